/* wdro export to a C header. */
#ifndef WDRO_CLI_COMMANDS_EXPORT_HEADER_H
#define WDRO_CLI_COMMANDS_EXPORT_HEADER_H

#include "cli/job.h"

int export_header(Job *job);

#endif

/* The table of commands. */
#ifndef WDRO_CLI_COMMANDS_TABLE_H
#define WDRO_CLI_COMMANDS_TABLE_H

#include "cli/options.h"

/* Ends with a command whose name is NULL. */
extern const Command commands[];

#endif

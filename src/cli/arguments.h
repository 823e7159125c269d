/* The command line's grammar, and the help that describes it. */
#ifndef WDRO_CLI_ARGUMENTS_H
#define WDRO_CLI_ARGUMENTS_H

#include "cli/options.h"

/* Returns 0, or an exit code after saying what is wrong. `options` must not move afterwards. */
int parse_options(int count, char **arguments, Options *options);

/* The help of a command, or for NULL the overview. */
void print_help(const Command *command);

#endif

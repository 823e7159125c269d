/* What the program says on standard error, and its exit codes. Each fail function prints a
 * message and returns the exit code that goes with it. */
#ifndef WDRO_CLI_CONSOLE_H
#define WDRO_CLI_CONSOLE_H

#include "cli/options.h"
#include "io/text/message.h"

enum {
    EXIT_DONE = 0,
    EXIT_SYSTEM = 1,     /* I/O or memory */
    EXIT_USAGE = 2,      /* bad usage or input */
    EXIT_NO_OPTIMUM = 3, /* infeasible or unbounded */
    EXIT_UNFINISHED = 4  /* a limit, or numerical trouble */
};

int exit_code_of(wdro_status status);

/* Messages whose warnings go to standard error. */
wdro_messages console_messages(void);

/* Passes on what a reader or an output file returned: 0 for WDRO_OK, which prints nothing. */
int report_error(wdro_error error, const wdro_messages *messages);

/* "wdro: text" */
int fail(wdro_error error, const char *format, ...) WDRO_PRINTF(2, 3);
/* "file:line:column: text" */
int fail_at(wdro_error error, const char *file, wdro_position position, const char *format, ...)
    WDRO_PRINTF(4, 5);
/* Also points to the help of the command, which may be NULL. */
int fail_usage(const Command *command, const char *format, ...) WDRO_PRINTF(2, 3);
int fail_memory(void);
int fail_workspace(const char *file, size_t bytes);

/* "wdro: text", unless --quiet. */
void note(const Options *options, const char *format, ...) WDRO_PRINTF(2, 3);

#endif

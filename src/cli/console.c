/* Errors, warnings and notes on standard error. */
#include "cli/console.h"

#include "cli/host.h"

int exit_code_of(wdro_status status) {
    if (status == WDRO_OPTIMAL || status == WDRO_UNCERTIFIED) {
        return EXIT_DONE;
    }
    return status == WDRO_INFEASIBLE || status == WDRO_UNBOUNDED ? EXIT_NO_OPTIMUM
                                                                 : EXIT_UNFINISHED;
}

static int exit_code_of_error(wdro_error error) {
    bool system =
        error == WDRO_ERROR_IO || error == WDRO_ERROR_MEMORY || error == WDRO_ERROR_BUFFER;
    return system ? EXIT_SYSTEM : EXIT_USAGE;
}

static void print_line(bool warning, const char *text) {
    const Host *host = current_host();
    if (host) {
        host->say(host->context, warning, text);
        return;
    }
    fflush(stdout); /* keeps the order where both streams go to one place */
    fprintf(stderr, "%s\n", text);
}

static void print_warning(void *context, const char *text) {
    (void)context;
    print_line(true, text);
}

WDRO_PRINTF(3, 0)
static void say(const char *file, wdro_position position, const char *format, va_list arguments) {
    wdro_messages messages;
    wdro_complain_with(&messages, file ? file : "wdro", position, format, arguments);
    print_line(false, messages.error);
}

wdro_messages console_messages(void) {
    return (wdro_messages){.warn = print_warning};
}

int report_error(wdro_error error, const wdro_messages *messages) {
    if (error == WDRO_OK) {
        return 0;
    }
    print_line(false, messages->error);
    return exit_code_of_error(error);
}

int fail(wdro_error error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(NULL, WDRO_NOWHERE, format, arguments);
    va_end(arguments);
    return exit_code_of_error(error);
}

int fail_at(wdro_error error, const char *file, wdro_position position, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(file, position, format, arguments);
    va_end(arguments);
    return exit_code_of_error(error);
}

int fail_usage(const Command *command, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(NULL, WDRO_NOWHERE, format, arguments);
    va_end(arguments);
    if (!current_host()) {
        fprintf(stderr, "See 'wdro %s%s--help'.\n", command ? command->name : "",
                command ? " " : "");
    }
    return EXIT_USAGE;
}

int fail_workspace(const char *file, size_t bytes) {
    return fail_at(WDRO_ERROR_MEMORY, file, WDRO_NOWHERE,
                   "there is not enough memory: the solver needs %.0f MB",
                   ceil((double)bytes / (1 << 20)));
}

int fail_memory(void) {
    return fail(WDRO_ERROR_MEMORY, "there is not enough memory");
}

void note(const Options *options, const char *format, ...) {
    if (!options->quiet) {
        va_list arguments;
        va_start(arguments, format);
        say(NULL, WDRO_NOWHERE, format, arguments);
        va_end(arguments);
    }
}

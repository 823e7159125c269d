/* The text of --help, made from the tables of commands and options. */
#include "cli/arguments.h"
#include "cli/commands/table.h"
#include "cli/option_table.h"

enum { HELP_COLUMN = 24 };

static void print_overview(void) {
    puts("wdro solves two-stage linear programs that hold up against every distribution\n"
         "within a Wasserstein ball around the samples.\n\n"
         "usage: wdro COMMAND FILES [options]\n");
    for (const Command *command = commands; command->name; command++) {
        printf("  %-10s %s\n", command->name, command->summary);
    }
    puts("\nFor example:\n"
         "  wdro solve material.wdro material.csv --radius 0.2\n\n"
         "'wdro COMMAND --help' lists a command's options, and 'man wdro' has the formats.\n"
         "Exit codes: 0 done, 1 I/O or memory failure, 2 bad usage or input,\n"
         "3 infeasible or unbounded, 4 stopped by a limit or by numerical trouble.");
}

static void print_option(const Option *option) {
    int width = printf("  %s %s", option->name, option->value ? option->value : "");
    if (width >= HELP_COLUMN) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", option->help);
}

void print_help(const Command *command) {
    if (!command) {
        print_overview();
        return;
    }
    printf("usage: wdro %s %s [options]\n\n%s\noptions:\n", command->name, command->usage,
           command->description);
    for (const Option *option = option_table; option->name; option++) {
        if (option->commands & command->bit) {
            print_option(option);
        }
    }
}

/* From the arguments to Options. Nothing is ignored: what does not apply is an error. */
#include "cli/arguments.h"

#include "cli/commands/table.h"
#include "cli/console.h"
#include "cli/option_table.h"
#include "io/text/names.h"

typedef struct {
    char **next, **end;
    bool given[MOST_OPTIONS];
} Arguments;

static const Option *find_option(Span name, Suggestion *suggestion) {
    static const char *const short_forms[][2] = {{"-h", "--help"},   {"-V", "--version"},
                                                 {"-q", "--quiet"},  {"-v", "--verbose"},
                                                 {"-r", "--radius"}, {"-o", "--output"}};
    for (size_t k = 0; k < sizeof short_forms / sizeof *short_forms; k++) {
        if (wdro_span_equal(name, wdro_span(short_forms[k][0]))) {
            name = wdro_span(short_forms[k][1]);
        }
    }
    for (const Option *option = option_table; option->name; option++) {
        Span known = wdro_span(option->name);
        if (wdro_span_equal(name, known)) {
            return option;
        }
        wdro_suggest(suggestion, known);
        size_t size = wdro_span_size(name);
        if (size > 3 && strncmp(name.start, option->name, size) == 0) {
            *suggestion = (Suggestion){.wanted = name, .best = known};
        }
    }
    return NULL;
}

/* Reads "--name", "--name value" or "--name=value". */
static int read_option(const char *argument, Arguments *arguments, Options *options) {
    Span name = {argument, argument + strcspn(argument, "=")};
    Suggestion suggestion = {.wanted = name};
    const Option *option = find_option(name, &suggestion);
    if (!option) {
        return fail_usage(options->command, "unknown option '%.*s'%s", WDRO_SHOW(name),
                          wdro_suggestion_text(&suggestion, ""));
    }
    const char *value = *name.end == '=' ? name.end + 1 : NULL;
    if (!option->value && value) {
        return fail_usage(options->command, "%s takes no value", option->name);
    }
    if (option->value && !value) {
        if (arguments->next == arguments->end || strncmp(*arguments->next, "--", 2) == 0) {
            return fail_usage(options->command, "%s needs a value: %s %s", option->name,
                              option->name, option->value);
        }
        value = *arguments->next++;
    }
    bool *given = &arguments->given[option - option_table];
    if (*given && value && !may_repeat(option)) {
        return fail_usage(options->command, "%s is given twice; keep one", option->name);
    }
    *given = true;
    const char *wanted = option->read(option, value, options);
    return wanted ? fail_usage(options->command, "%s takes %s, not '%s'", option->name, wanted,
                               value ? value : "")
                  : 0;
}

/* The first plain word is the command, and the others are its files. */
static int read_word(const char *word, Options *options) {
    if (options->command) {
        if (options->file_count < MOST_FILES) {
            options->files[options->file_count] = word;
        }
        options->file_count++;
        return 0;
    }
    if (strcmp(word, "help") == 0) {
        options->help = true;
        return 0;
    }
    Suggestion suggestion = {.wanted = wdro_span(word)};
    for (const Command *command = commands; command->name; command++) {
        if (strcmp(word, command->name) == 0) {
            options->command = command;
            return 0;
        }
        wdro_suggest(&suggestion, wdro_span(command->name));
    }
    return fail_usage(NULL, "unknown command '%s'%s", word,
                      wdro_suggestion_text(&suggestion, "; a command such as 'solve' comes first"));
}

/* NULL if the need is met, or else the condition under which it would be. */
static const char *unmet(Need need, const Options *options) {
    bool tuning = options->radius_is_auto;
    switch (need) {
    case NEEDS_BALL:
        return has_ball(options) ? NULL : "with --radius";
    case NEEDS_TUNING:
        return tuning ? NULL : "with --radius auto";
    case NEEDS_RANDOMNESS:
        return options->draw > 0 ||
                       (tuning && !options->tuning.contiguous && !options->tuning.rolling)
                   ? NULL
                   : "with --draw, or to shuffled folds (tune, --radius auto)";
    case NEEDS_CVAR:
        return options->cvar_given ? NULL : "with --cvar";
    case NEEDS_SMPS:
        return options->smps ? NULL : "with --smps";
    case NEEDS_MODEL:
        return options->smps ? "to a model, not to SMPS" : NULL;
    case NEEDS_CSV:
    case NEEDS_TABLE:
        return !options->smps || (need == NEEDS_TABLE && options->decision) ? NULL : "to CSV files";
    case NEEDS_C_OUTPUT:
        return has_extension(options->output, ".h") ? NULL : "with --output FILE.h";
    default:
        return NULL;
    }
}

static int check_options_apply(const Arguments *arguments, const Options *options) {
    const Command *command = options->command;
    for (const Option *option = option_table; option->name; option++) {
        if (!arguments->given[option - option_table]) {
            continue;
        }
        if (!(option->commands & command->bit)) {
            return fail_usage(command, "%s does not apply to '%s'", option->name, command->name);
        }
        const char *condition = unmet(option->need, options);
        if (condition) {
            return fail_usage(command, "%s applies only %s", option->name, condition);
        }
    }
    return options->quiet && options->verbose
               ? fail_usage(command, "--quiet and --verbose contradict each other; keep one")
               : 0;
}

/* Whether the path has this extension or none, as "-" and devices do. */
static bool may_hold(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return !dot || strchr(dot, '/') || has_extension(path, extension);
}

/* What the command lacks or cannot use, or NULL. */
static const char *objection_to(const Options *options) {
    unsigned command = options->command->bit;
    bool header = has_extension(options->output, ".h");
    if ((command == COMMAND_SOLVE || (command == COMMAND_EXPORT && !header)) &&
        !options->radius_given) {
        return "--radius is needed: a number, 0 for the sample average, or 'auto' to choose one";
    }
    if (command == COMMAND_EVALUATE && !options->decision) {
        return "--decision FILE is needed; 'wdro solve --save-decision FILE' writes one";
    }
    if (command == COMMAND_EVALUATE && options->radius_is_auto) {
        return "--radius auto does not apply to 'evaluate'; give a number";
    }
    if (command == COMMAND_EXPORT &&
        (!options->output || !(header || may_hold(options->output, ".cbf")))) {
        return "--output FILE.cbf (a cone program) or --output FILE.h (C data) is needed";
    }
    if (options->relax && options->relax_second_stage) {
        return "--relax and --relax-second-stage contradict each other; keep one";
    }
    if (options->plot && !may_hold(options->plot, ".svg")) {
        return "--plot writes SVG; give a file name that ends in .svg";
    }
    if ((options->plot_costs && !may_hold(options->plot_costs, ".svg")) ||
        (options->plot_moves && !may_hold(options->plot_moves, ".svg"))) {
        return "--plot-costs and --plot-moves write SVG; give a file name that ends in .svg";
    }
    return NULL;
}

static int check_files(const Options *options) {
    const Command *command = options->command;
    int wanted = options->smps ? MOST_FILES : command->file_count;
    if (options->file_count != wanted) {
        return fail_usage(command, "expected %d file%s, not %d: wdro %s %s", wanted,
                          wanted == 1 ? "" : "s", options->file_count, command->name,
                          options->smps ? "--smps CORE TIME STOCH ..." : command->usage);
    }
    int piped = options->decision && strcmp(options->decision, "-") == 0;
    for (int i = 0; i < wanted; i++) {
        piped += strcmp(options->files[i], "-") == 0;
    }
    return piped > 1 ? fail_usage(command, "only one file can be '-', standard input") : 0;
}

int parse_options(int count, char **arguments, Options *options) {
    *options =
        (Options){.settings = wdro_default_settings(), .tuning = wdro_default_tune_settings()};
    Arguments rest = {.next = arguments + (count > 0), .end = arguments + count};
    bool only_files = false;
    int code = 0;
    while (code == 0 && rest.next < rest.end) {
        const char *argument = *rest.next++;
        if (only_files || argument[0] != '-' || argument[1] == '\0') {
            code = read_word(argument, options);
        } else if (strcmp(argument, "--") == 0) {
            only_files = true;
        } else {
            code = read_option(argument, &rest, options);
        }
    }
    if (code != 0 || options->help || options->version) {
        return code;
    }
    if (!options->command) {
        return fail_usage(NULL, "a command is needed, as in: wdro solve MODEL SAMPLES --radius R");
    }
    options->smps =
        options->smps || (options->command->bit == COMMAND_CONVERT && options->file_count != 1);
    options->radius_is_auto = options->radius_is_auto || options->command->bit == COMMAND_TUNE;
    code = check_options_apply(&rest, options);
    code = code != 0 ? code : check_files(options);
    const char *objection = code == 0 ? objection_to(options) : NULL;
    return objection ? fail_usage(options->command, "%s", objection) : code;
}

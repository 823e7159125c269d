/* The table of options, and a reader for each kind of value. */
#include "cli/option_table.h"

#include "io/text/number.h"

#include <limits.h>

enum { MOST_THREADS = 256 };

static void *member_of(const Option *option, Options *options) {
    return (char *)options + option->member;
}

/* A finite number, or "inf". */
static bool parse_extended(const char *text, double *value) {
    *value = WDRO_INFINITY;
    return wdro_span_among(wdro_span(text), "inf infinity") ||
           wdro_parse_number(wdro_span(text), value);
}

static bool parse_count(const char *text, int least, int most, int *count) {
    double value = 0;
    bool valid = wdro_parse_number(wdro_span(text), &value) && value >= least && value <= most &&
                 value == floor(value);
    *count = valid ? (int)value : 0;
    return valid;
}

/* Which of the choices between '|' the text is, or WDRO_NONE. */
static int choice_of(const char *choices, const char *text) {
    for (int index = 0;; index++) {
        size_t size = strcspn(choices, "|");
        if (wdro_span_is((Span){choices, choices + size}, text)) {
            return index;
        }
        if (choices[size] == '\0') {
            return WDRO_NONE;
        }
        choices += size + 1;
    }
}

static const char *read_flag(const Option *option, const char *value, Options *options) {
    (void)value;
    *(bool *)member_of(option, options) = true;
    return NULL;
}

static const char *read_path(const Option *option, const char *value, Options *options) {
    *(const char **)member_of(option, options) = value;
    return value[0] == '\0' ? "a file name" : NULL;
}

/* The member is an int, or an enum whose constants are in the order of the choices. */
static const char *read_choice(const Option *option, const char *value, Options *options) {
    _Static_assert(sizeof(wdro_method) == sizeof(int), "an enum is stored as an int");
    int choice = choice_of(option->value, value);
    memcpy(member_of(option, options), &choice, sizeof choice);
    return choice == WDRO_NONE ? option->value : NULL;
}

static const char *read_count(const Option *option, const char *value, Options *options) {
    bool valid = parse_count(value, 1, INT_MAX, member_of(option, options));
    return valid ? NULL : "a whole number from 1 to 2147483647";
}

static const char *read_threads(const Option *option, const char *value, Options *options) {
    bool valid = parse_count(value, 1, MOST_THREADS, member_of(option, options));
    return valid ? NULL : "a whole number from 1 to 256";
}

static const char *read_folds(const Option *option, const char *value, Options *options) {
    bool valid = parse_count(value, 2, WDRO_MAX_FOLDS, member_of(option, options));
    return valid ? NULL : "a whole number from 2 to 64";
}

static const char *read_seed(const Option *option, const char *value, Options *options) {
    int64_t seed = 0;
    bool valid = wdro_parse_integer(wdro_span(value), &seed) && seed >= 0;
    *(uint64_t *)member_of(option, options) = (uint64_t)seed;
    return valid ? NULL : "a whole number, 0 or more, of up to 18 digits";
}

static const char *read_radius(const Option *option, const char *value, Options *options) {
    double *radius = member_of(option, options);
    options->radius_given = true;
    options->radius_is_auto = wdro_span_is(wdro_span(value), "auto");
    bool valid =
        options->radius_is_auto || (wdro_parse_number(wdro_span(value), radius) && *radius >= 0);
    return valid ? NULL : "a number that is 0 or more, such as 0.25, or 'auto'";
}

static const char *read_radii(const Option *option, const char *value, Options *options) {
    double *radii = member_of(option, options);
    options->tuning.radii = radii;
    for (int count = 0; count < WDRO_MAX_RADII - 1; count++) {
        Span item = {value, value + strcspn(value, ",")};
        if (!wdro_parse_number(wdro_span_trim(item), &radii[count]) || radii[count] < 0) {
            break;
        }
        if (*item.end == '\0') {
            options->tuning.radius_count = count + 1;
            return NULL;
        }
        value = item.end + 1;
    }
    return "up to 63 numbers that are 0 or more, such as 0.1,0.3,1";
}

static const char *read_norm(const Option *option, const char *value, Options *options) {
    double *norm = member_of(option, options);
    return parse_extended(value, norm) && *norm >= 1 ? NULL
                                                     : "a number that is 1 or more, or 'inf'";
}

static const char *read_order(const Option *option, const char *value, Options *options) {
    double *order = member_of(option, options);
    bool valid = parse_extended(value, order) && (*order == 1 || *order == 2 || isinf(*order));
    return valid ? NULL : option->value;
}

static const char *read_cvar(const Option *option, const char *value, Options *options) {
    double *level = member_of(option, options);
    options->cvar_given = true;
    options->settings.cvar_weight = options->cvar_weight_given ? options->settings.cvar_weight : 1;
    bool valid = parse_extended(value, level) && *level >= 0 && *level < 1;
    return valid ? NULL : "a level that is at least 0 and below 1, such as 0.95";
}

static const char *read_cvar_weight(const Option *option, const char *value, Options *options) {
    double *weight = member_of(option, options);
    options->cvar_weight_given = true;
    bool valid = parse_extended(value, weight) && *weight >= 0 && *weight <= 1;
    return valid ? NULL : "a number from 0 to 1";
}

static const char *read_tolerance(const Option *option, const char *value, Options *options) {
    double *tolerance = member_of(option, options);
    options->tolerance_given = true;
    bool valid = parse_extended(value, tolerance) && *tolerance > 0 && *tolerance < 1;
    return valid ? NULL : "a number between 0 and 1, such as 1e-6";
}

static const char *read_seconds(const Option *option, const char *value, Options *options) {
    double *seconds = member_of(option, options);
    return parse_extended(value, seconds) && *seconds >= 0 ? NULL
                                                           : "a number of seconds, 0 or more";
}

static const char *read_delimiter(const Option *option, const char *value, Options *options) {
    static const char named[] = ",;\t |\t";
    int choice = choice_of("comma|semicolon|tab|space|bar|\\t", value);
    const char *delimiter = choice == WDRO_NONE ? value : &named[choice];
    *(char *)member_of(option, options) = *delimiter;
    bool valid = choice != WDRO_NONE || (strlen(value) == 1 && strchr(",;\t |:~^!/", *value));
    return valid ? NULL : "comma, semicolon, tab, space, bar, or one of the characters ,;|:~^!/";
}

static const char *read_decimal(const Option *option, const char *value, Options *options) {
    static const char marks[] = ".,.,.";
    int choice = choice_of("point|comma|.|,|dot", value);
    if (choice == WDRO_NONE) {
        return option->value;
    }
    *(char *)member_of(option, options) = marks[choice];
    return NULL;
}

static const char *read_mapping(const Option *option, const char *value, Options *options) {
    const char **mappings = member_of(option, options);
    const char *equals = strchr(value, '=');
    if (options->csv.mapping_count == MOST_REPEATS) {
        return "at most 1024 mappings";
    }
    options->csv.mappings = mappings;
    mappings[options->csv.mapping_count++] = value;
    return equals && equals != value && equals[1] ? NULL : "NAME=HEADER, such as 'price=Adj Close'";
}

static const char *read_constant(const Option *option, const char *value, Options *options) {
    const char **constants = member_of(option, options);
    const char *equals = strrchr(value, '=');
    double number = 0;
    if (options->constant_count == MOST_REPEATS) {
        return "at most 1024 constants";
    }
    constants[options->constant_count++] = value;
    return equals && equals != value && parse_extended(equals + 1, &number)
               ? NULL
               : "NAME=VALUE, such as fee=0.01";
}

static const char *read_missing(const Option *option, const char *value, Options *options) {
    const char **missing = member_of(option, options);
    if (options->csv.missing_count == MOST_REPEATS) {
        return "at most 1024 spellings";
    }
    options->csv.missing = missing;
    missing[options->csv.missing_count++] = value;
    return NULL;
}

static const char *read_patterns(const Option *option, const char *value, Options *options) {
    *(const char **)member_of(option, options) = value;
    return value[strspn(value, ", ")] == '\0' ? "names between commas, such as 'x*,y'" : NULL;
}

static const char *read_support(const Option *option, const char *value, Options *options) {
    *(bool *)member_of(option, options) = true;
    return choice_of(option->value, value) == WDRO_NONE ? "'samples'" : NULL;
}

bool may_repeat(const Option *option) {
    return option->read == read_mapping || option->read == read_constant ||
           option->read == read_missing;
}

enum {
    ROBUST = COMMAND_SOLVE | COMMAND_EVALUATE | COMMAND_TUNE | COMMAND_EXPORT,
    ENGINES = COMMAND_LP | COMMAND_CONE,
    EVERY = ROBUST | ENGINES | COMMAND_CONVERT,
    TUNING = COMMAND_SOLVE | COMMAND_TUNE | COMMAND_EXPORT
};

#define AT(member) offsetof(Options, member)

const Option option_table[MOST_OPTIONS] = {
    {"--radius", "R", ROBUST & ~COMMAND_TUNE, NEEDS_NOTHING, read_radius, AT(settings.radius),
     "the ball's radius; 0 is the sample average"},
    {"--decision", "FILE", COMMAND_EVALUATE, NEEDS_NOTHING, read_path, AT(decision),
     "the decision to judge, as CSV name,value"},
    {"--output", "FILE", COMMAND_EXPORT | COMMAND_CONVERT, NEEDS_NOTHING, read_path, AT(output),
     "where to write"},
    {"--solver", "simplex|ipm", COMMAND_LP, NEEDS_NOTHING, read_choice, AT(lp_solver),
     "the simplex (default) or the interior-point method"},
    {"--norm", "1|2|inf|P", ROBUST, NEEDS_BALL, read_norm, AT(settings.norm),
     "the ground norm on the parameters (default 2)"},
    {"--order", "1|2|inf", ROBUST, NEEDS_BALL, read_order, AT(settings.order),
     "the Wasserstein order (default 1)"},
    {"--method", "wasserstein|static|moment", ROBUST, NEEDS_BALL, read_choice, AT(settings.method),
     "exact (default); one recourse for all samples; moments"},
    {"--norm-max", "auto|enumerate|admm", ROBUST, NEEDS_BALL, read_choice, AT(settings.norm_max),
     "certified (default); all extreme points; local search"},
    {"--support", "samples", ROBUST, NEEDS_BALL, read_support, AT(sample_support),
     "bound each parameter by its least and greatest sample"},
    {"--standardize", NULL, ROBUST, NEEDS_BALL, read_flag, AT(settings.standardize),
     "measure distance in sample standard deviations"},
    {"--cvar", "LEVEL", ROBUST, NEEDS_NOTHING, read_cvar, AT(settings.cvar_level),
     "judge by the mean of the worst 1 - LEVEL of the mass"},
    {"--cvar-weight", "W", ROBUST, NEEDS_CVAR, read_cvar_weight, AT(settings.cvar_weight),
     "judge by (1 - W) mean + W CVaR (default 1)"},
    {"--radii", "A,B,...", TUNING, NEEDS_TUNING, read_radii, AT(radii),
     "the radii to try (default: a grid scaled to the data)"},
    {"--folds", "K", TUNING, NEEDS_TUNING, read_folds, AT(tuning.folds),
     "folds of the cross-validation (default 5)"},
    {"--contiguous", NULL, TUNING, NEEDS_TUNING, read_flag, AT(tuning.contiguous),
     "folds of consecutive samples, for time series"},
    {"--rolling", NULL, TUNING, NEEDS_TUNING, read_flag, AT(tuning.rolling),
     "test each fold on samples after all that it trained on"},
    {"--choose", "best|cautious", TUNING, NEEDS_TUNING, read_choice, AT(tuning.choose),
     "the best radius, or the least within one standard error"},
    {"--seed", "S", ROBUST | COMMAND_CONVERT, NEEDS_RANDOMNESS, read_seed, AT(tuning.seed),
     "the seed for shuffling folds and for --draw"},
    {"--const", "NAME=VALUE", ROBUST | COMMAND_CONVERT, NEEDS_MODEL, read_constant, AT(constants),
     "replace a constant of the model"},
    {"--first", "PATTERNS", ROBUST | COMMAND_CONVERT, NEEDS_MODEL, read_patterns, AT(first),
     "the first-stage variables of an LP or MPS model: 'x*,y'"},
    {"--uncertain", "PATTERNS", ROBUST | COMMAND_CONVERT, NEEDS_MODEL, read_patterns, AT(uncertain),
     "its variables that stand for the parameters"},
    {"--column", "NAME=HEADER", ROBUST, NEEDS_CSV, read_mapping, AT(mappings),
     "read a parameter from this column (header or number)"},
    {"--skip-missing", NULL, ROBUST, NEEDS_CSV, read_flag, AT(csv.skip_missing),
     "drop rows that lack a value"},
    {"--missing", "TEXT", ROBUST, NEEDS_CSV, read_missing, AT(missing),
     "a word or a number, such as -999, that means no value"},
    {"--no-weights", NULL, ROBUST, NEEDS_CSV, read_flag, AT(csv.ignore_weights),
     "ignore a column headed 'weight'"},
    {"--header-line", "N", ROBUST, NEEDS_CSV, read_count, AT(csv.header_line),
     "read the table whose header is on line N"},
    {"--delimiter", "C", ROBUST, NEEDS_TABLE, read_delimiter, AT(csv.delimiter),
     "comma, semicolon, tab, space or bar (default: detected)"},
    {"--decimal", "point|comma", ROBUST, NEEDS_TABLE, read_decimal, AT(csv.decimal),
     "the decimal mark (default: detected)"},
    {"--smps", NULL, ROBUST | COMMAND_CONVERT, NEEDS_NOTHING, read_flag, AT(smps),
     "the files are CORE TIME STOCH, in SMPS"},
    {"--draw", "N", ROBUST | COMMAND_CONVERT, NEEDS_SMPS, read_count, AT(draw),
     "draw N scenarios (default: all of them)"},
    {"--relax", NULL, EVERY, NEEDS_NOTHING, read_flag, AT(relax),
     "treat integer variables as continuous"},
    {"--relax-second-stage", NULL, ROBUST | COMMAND_CONVERT, NEEDS_NOTHING, read_flag,
     AT(relax_second_stage), "likewise, but keep those of the first stage integer"},
    {"--tolerance", "T", ROBUST | ENGINES, NEEDS_NOTHING, read_tolerance, AT(settings.tolerance),
     "the relative gap at which to stop"},
    {"--time-limit", "S", ROBUST | ENGINES, NEEDS_NOTHING, read_seconds, AT(settings.time_limit),
     "stop after S seconds with the best so far"},
    {"--max-iterations", "K", ROBUST | ENGINES, NEEDS_NOTHING, read_count,
     AT(settings.max_iterations), "stop after K iterations with the best so far"},
    {"--threads", "K", ROBUST, NEEDS_NOTHING, read_threads, AT(settings.threads),
     "threads across the samples (default 1)"},
    {"--max-cuts", "K", ROBUST, NEEDS_NOTHING, read_count, AT(settings.max_cuts),
     "room for cuts (default: from the problem's size)"},
    {"--max-vertices", "K", ROBUST, NEEDS_NOTHING, read_count, AT(settings.max_vertices),
     "room for extreme points (default: likewise)"},
    {"--max-samples", "N", COMMAND_EXPORT, NEEDS_C_OUTPUT, read_count, AT(max_samples),
     "size the header's workspace for N samples"},
    {"--save-decision", "FILE", COMMAND_SOLVE | COMMAND_TUNE, NEEDS_NOTHING, read_path,
     AT(save_decision), "write the decision as CSV name,value"},
    {"--worst-case", "FILE", ROBUST & ~COMMAND_EXPORT, NEEDS_BALL, read_path, AT(worst_case),
     "write the worst-case distribution as CSV"},
    {"--recourse", "FILE", ROBUST & ~COMMAND_EXPORT, NEEDS_NOTHING, read_path, AT(recourse),
     "write each sample's cost and second stage as CSV"},
    {"--duals", "FILE", ROBUST & ~COMMAND_EXPORT, NEEDS_NOTHING, read_path, AT(duals),
     "write each sample's second-stage duals as CSV"},
    {"--trace", "FILE", COMMAND_SOLVE, NEEDS_NOTHING, read_path, AT(trace),
     "write both bounds at each iteration as CSV"},
    {"--plot", "FILE.svg", ROBUST & ~COMMAND_EXPORT, NEEDS_NOTHING, read_path, AT(plot),
     "draw the bounds, the tuning, or (evaluate) the costs"},
    {"--plot-costs", "FILE.svg", ROBUST & ~COMMAND_EXPORT, NEEDS_NOTHING, read_path, AT(plot_costs),
     "draw the distribution of the decision's cost"},
    {"--plot-moves", "FILE.svg", ROBUST & ~COMMAND_EXPORT, NEEDS_BALL, read_path, AT(plot_moves),
     "draw the samples with the worst case's moves"},
    {"--json", NULL, EVERY, NEEDS_NOTHING, read_flag, AT(json), "print one JSON object"},
    {"--quiet", NULL, EVERY, NEEDS_NOTHING, read_flag, AT(quiet), "no progress and no notes"},
    {"--verbose", NULL, EVERY, NEEDS_NOTHING, read_flag, AT(verbose),
     "log each iteration on standard error"},
    {"--help", NULL, EVERY, NEEDS_NOTHING, read_flag, AT(help), "print this help"},
    {"--version", NULL, EVERY, NEEDS_NOTHING, read_flag, AT(version), "print the version"},
};

/* The command line, parsed and checked. */
#ifndef WDRO_CLI_OPTIONS_H
#define WDRO_CLI_OPTIONS_H

#include "wdro_io.h"

/* Bits, so that an option can name the commands that take it. */
enum {
    COMMAND_SOLVE = 1,
    COMMAND_EVALUATE = 2,
    COMMAND_TUNE = 4,
    COMMAND_EXPORT = 8,
    COMMAND_LP = 16,
    COMMAND_CONE = 32,
    COMMAND_CONVERT = 64
};

enum { LP_SOLVER_SIMPLEX = 0, LP_SOLVER_IPM };
enum { MOST_FILES = 3, MOST_REPEATS = 1024 };

typedef struct Command Command;

/* A path that was not given is NULL. */
typedef struct {
    const Command *command;        /* NULL only beside --help or --version */
    const char *files[MOST_FILES]; /* as many as the command takes; with --smps, CORE TIME STOCH */
    int file_count;
    bool help, version, json, quiet, verbose;

    wdro_settings settings; /* all but the monitor */
    bool tolerance_given;   /* or else an engine keeps its own default */
    bool radius_given, radius_is_auto;
    bool cvar_given, cvar_weight_given;
    wdro_tune_settings tuning;    /* its seed also serves --draw */
    double radii[WDRO_MAX_RADII]; /* behind tuning.radii */
    wdro_csv_options csv;
    const char *mappings[MOST_REPEATS];  /* behind csv.mappings */
    const char *constants[MOST_REPEATS]; /* NAME=VALUE */
    int constant_count;
    bool sample_support;               /* --support samples */
    const char *missing[MOST_REPEATS]; /* behind csv.missing */
    const char *first, *uncertain;     /* patterns */

    bool smps, relax, relax_second_stage;
    int draw;        /* 0: every scenario */
    int lp_solver;   /* LP_SOLVER_... */
    int max_samples; /* 0: as many as were read */
    const char *decision, *save_decision, *worst_case, *recourse, *duals, *trace, *output;
    const char *plot, *plot_costs, *plot_moves;
} Options;

struct Command {
    const char *name;
    unsigned bit;
    int file_count;                     /* without --smps */
    int (*run)(const Options *options); /* returns the exit code */
    const char *summary;                /* one line */
    const char *usage;                  /* what follows the name */
    const char *description;            /* whole lines, for its --help */
};

/* Whether the command works on a ball around the samples, as all do but `evaluate` without
 * --radius. */
bool has_ball(const Options *options);

/* Whether a file that was asked for needs the worst-case distribution. */
bool wants_worst_case(const Options *options);

/* Whether the path, which may be NULL, ends in this extension (".h") in any letter case. */
bool has_extension(const char *path, const char *extension);

#endif

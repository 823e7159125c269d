/* wdro's files: models, samples and decisions in; those, C data and charts out.
 *
 * Readers take bytes in memory, in UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends, and
 * give names in UTF-8. A reader that fails leaves its result empty, so freeing it is always safe.
 * Writers take a stream, which the caller checks with ferror or fclose. Nothing here depends on
 * the locale. */
#ifndef WDRO_IO_H
#define WDRO_IO_H

#include "wdro.h"

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Limits ---- */

#define WDRO_MAX_FILE_BYTES ((size_t)2000 * 1000 * 1000)
#define WDRO_MAX_LINE_BYTES (16 * 1000 * 1000)
#define WDRO_MAX_NAME_BYTES 255
#define WDRO_MAX_NESTING 100              /* parentheses in a model */
#define WDRO_MAX_DIMENSION (1000 * 1000)  /* names of one kind, rows, or columns of a file */
#define WDRO_MAX_TERMS (20 * 1000 * 1000) /* terms or matrix entries, multiplied out */
#define WDRO_MAX_CONSTANTS (5 * 1000 * 1000)
#define WDRO_STEPS_PER_TERM \
    10 /* expanding a model's loops takes at most so many, times the limit */

/* ---- Errors and warnings ---- */

/* Both count from 1, and the column counts characters; 0 means unknown. */
typedef struct {
    int line, column;
} wdro_position;

/* Start from {0}. Every function that takes a pointer to this accepts NULL. */
typedef struct {
    char error[1024];       /* after a failure: "file:line:column: what is wrong, and what to do" */
    wdro_position position; /* of that error */
    void (*warn)(void *context, const char *text); /* "file:line:column: warning: ..."; or NULL */
    void *context;
} wdro_messages;

/* ---- Bytes ---- */

typedef struct {
    const char *name;  /* for messages; it must outlive what is read from the source */
    const char *bytes; /* [size] with no need of a terminator */
    size_t size;
} wdro_source;

/* Reads a whole file, or standard input if the path is "-". The source's name is `path` itself.
 * A path that names no file is WDRO_ERROR_INPUT; a file that cannot be read is WDRO_ERROR_IO. */
WDRO_API wdro_error wdro_source_load(const char *path, wdro_source *source,
                                     wdro_messages *messages);
/* Frees the bytes of a source that wdro_source_load filled. */
WDRO_API void wdro_source_free(wdro_source *source);

/* ---- Models ---- */

/* A problem with its names and their places. It owns every array, the problem's too, and every
 * name; each comes from malloc. None of the problem's bound arrays is NULL. */
typedef struct {
    wdro_problem problem;
    char **variable_names;  /* [first + second] */
    char **parameter_names; /* [parameters] */
    char **row_names;       /* [rows]; an entry is NULL if its row has no label */
    const char *file;       /* the source's name; not owned */
    /* Any of these may be NULL. A name's place is its last bound, or else its declaration. */
    wdro_position *term_positions;      /* [term_count] */
    wdro_position *row_positions;       /* [rows] */
    wdro_position *variable_positions;  /* [first + second] */
    wdro_position *parameter_positions; /* [parameters] */
    /* What the solver takes through its settings: see wdro_model_settings. */
    bool *integer; /* [first]; NULL if no variable is integer */
    wdro_support_rows support;
    char **support_names;             /* [support.rows] as row_names */
    wdro_position *support_positions; /* [support.rows] */
    /* max, min and abs add the last so many variables of each stage, and the last so many rows. */
    int hidden_first, hidden_second, hidden_rows;
    int constant_count;      /* scalars and members of families, as they were declared */
    char **constant_names;   /* [constant_count] */
    double *constant_values; /* [constant_count] */
    uint64_t reserved[6];
} wdro_model;

/* Which integer variables are made continuous. The solver needs a continuous second stage. */
typedef enum { WDRO_RELAX_NONE = 0, WDRO_RELAX_SECOND_STAGE, WDRO_RELAX_ALL } wdro_relax;

/* New values for a constant, for one member such as "room[north]", or for a whole family in the
 * order of its declaration, with the last index running fastest. */
typedef struct {
    const char *name;
    int count;
    const double *values; /* [count] */
} wdro_constant;

/* Start from {0}. */
typedef struct {
    wdro_relax relax;
    int constant_count;
    const wdro_constant *constants; /* [constant_count] */
    const char *folder; /* where the tables' relative paths start; NULL: at the source's name */
    /* Stands in for wdro_source_load, or is NULL. The bytes must come from malloc. */
    wdro_error (*load_table)(void *context, const char *path, wdro_source *source,
                             wdro_messages *messages);
    void *context;
    /* For an LP or MPS file: its first-stage variables, and those that stand for parameters. Each
     * is a list of names between commas, in which '*' matches any text. */
    const char *first, *uncertain;
    int max_terms; /* lowers WDRO_MAX_TERMS, and every other count with it; 0: no change */
    uint64_t reserved[6];
} wdro_model_options;

/* Reads any model. Its `problem` may be only a part of it, so call wdro_model_settings. NULL
 * options are {0}. */
WDRO_API wdro_error wdro_read_model_with(const wdro_source *source,
                                         const wdro_model_options *options, wdro_model *model,
                                         wdro_messages *messages);
/* Points the settings at the model's integer variables and support rows. */
WDRO_API void wdro_model_settings(const wdro_model *model, wdro_settings *settings);

/* Reads a model that `problem` holds whole: it refuses integer variables and support rows, and
 * opens no tables. */
WDRO_API wdro_error wdro_read_model(const wdro_source *source, wdro_model *model,
                                    wdro_messages *messages);
WDRO_API void wdro_model_free(wdro_model *model);

/* Renames whatever a model file cannot hold (blanks, operators, a leading digit, a keyword, a name
 * used twice), changing as little as it can. `renamed` (or NULL) receives how many changed. */
WDRO_API wdro_error wdro_model_legalize_names(wdro_model *model, int *renamed);

/* Writes a model with legal names, such that wdro_read_model_with gives the same one back.
 * `comment` (one line, or NULL) heads the file. It fails only for want of memory. */
WDRO_API wdro_error wdro_write_model(FILE *file, const wdro_model *model, const char *comment);

/* ---- Samples ---- */

/* Samples and where they came from. It owns the arrays, which come from malloc. */
typedef struct {
    wdro_samples samples;
    const char *file; /* the source's name; not owned */
    int *lines;       /* [samples.count] each sample's line, or NULL */
    int skipped;      /* rows dropped for a missing value */
} wdro_table;

/* What settles an ambiguous file. {0}, like NULL, leaves everything to be detected. */
typedef struct {
    char delimiter;      /* such as ',', ';', '\t' or '|'; ' ' stands for runs of blanks */
    char decimal;        /* '.' or ',' */
    int header_line;     /* the header's line, from 1 */
    bool skip_missing;   /* drop rows that lack a value, with a warning */
    bool ignore_weights; /* a column headed "weight" is just another column */
    bool ignore_support; /* accept values beyond their parameter's bounds, with a warning */
    int mapping_count;
    const char *const *mappings; /* [mapping_count] "NAME=HEADER", or "NAME=3" for column 3 */
    int missing_count;
    const char *const *missing; /* [missing_count] more words or numbers that mean "no value" */
    uint64_t reserved[6];
} wdro_csv_options;

/* Reads one value for each of the model's parameters from each row. */
WDRO_API wdro_error wdro_read_samples(const wdro_source *source, const wdro_model *model,
                                      const wdro_csv_options *options, wdro_table *table,
                                      wdro_messages *messages);
WDRO_API void wdro_table_free(wdro_table *table);

/* Tightens each parameter's bounds to its least and greatest sample of positive weight. */
WDRO_API void wdro_model_bound_by_samples(wdro_model *model, const wdro_samples *samples);

/* Writes "[sample,][weight,]<parameters>" at full precision. `sources` ([count], 0-based, or NULL)
 * fills the sample column; the weight column is there if the samples have weights. */
WDRO_API void wdro_write_samples(FILE *file, const wdro_model *model, const wdro_samples *samples,
                                 const int *sources);

/* ---- Decisions ---- */

/* Sets the hidden variables of a decision ([first]) from the others. */
WDRO_API void wdro_complete_decision(const wdro_model *model, double *decision);

/* Reads "name,value" rows into `decision` ([first]); each visible variable needs one. Of the
 * options, only the delimiter and the decimal mark apply. */
WDRO_API wdro_error wdro_read_decision(const wdro_source *source, const wdro_model *model,
                                       const wdro_csv_options *options, double *decision,
                                       wdro_messages *messages);
WDRO_API void wdro_write_decision(FILE *file, const wdro_model *model, const double *decision);

/* ---- C data ---- */

/* A problem for firmware, which then needs no parser. */
typedef struct {
    const char *name; /* starts every identifier, after what C does not allow is replaced */
    const wdro_model *model;
    const wdro_samples *samples;
    /* With what wdro_model_settings adds. The monitor, time limit and extreme points are left out.
     */
    const wdro_settings *settings;
    int max_samples;
    size_t workspace_bytes; /* from wdro_workspace_size */
} wdro_c_data;

/* Writes a header, valid as C99 and as C++, that defines NAME_problem, NAME_samples,
 * NAME_settings() and NAME_first_names, and the macros NAME_FIRST, NAME_PARAMETERS,
 * NAME_MAX_SAMPLES and NAME_WORKSPACE_BYTES, and an index for each name, such as NAME_ROW_LABEL. */
WDRO_API void wdro_write_c_data(FILE *file, const wdro_c_data *data);

/* ---- Charts ---- */

typedef struct {
    const char *label; /* for the legend, or NULL */
    int count;
    const double *x, *y;  /* [count]; a point that cannot be drawn leaves a gap in the line */
    const double *errors; /* [count] half the height of each error bar, or NULL */
    bool dashed;          /* a dashed line without dots, as for a baseline */
} wdro_series;

/* On a logarithmic x axis, points at x = 0 stand apart at the left, under a tick of their own. */
typedef struct {
    const char *title, *x_label, *y_label; /* UTF-8; any may be NULL */
    bool log_x, log_y;
    int series_count;
    const wdro_series *series; /* [series_count] */
} wdro_chart;

/* Writes a line chart as a self-contained SVG picture. */
WDRO_API void wdro_write_chart(FILE *file, const wdro_chart *chart);

#ifdef __cplusplus
}
#endif
#endif

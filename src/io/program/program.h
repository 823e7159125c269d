/* A program as an LP or MPS file states it, row by row and column by column. It becomes a linear
 * program, a model, or the core of a stochastic program. */
#ifndef WDRO_IO_PROGRAM_PROGRAM_H
#define WDRO_IO_PROGRAM_PROGRAM_H

#include "io/text/entries.h"
#include "io/text/names.h"
#include "io/text/text.h"

/* In both formats, a bound this large means none. */
#define WDRO_INFINITE_BOUND 1e20

typedef struct {
    char type;         /* 'n', 'l', 'g' or 'e' */
    double rhs, range; /* the range is NAN if there is none */
    bool has_rhs, unnamed;
    wdro_position position;
} ProgramRow;

typedef struct {
    double lower, upper;
    bool has_lower, has_bound; /* among the bounds */
    bool integer, semicontinuous;
    wdro_position position;    /* where it is first named */
    wdro_position discrete_at; /* where it became integer or semicontinuous */
} ProgramColumn;

/* value * left * right, in a row. Repeated ones add up. */
typedef struct {
    int row, left, right;
    double value;
    wdro_position position;
} Product;

/* An MPS section may hold several named vectors, of which the first is used. */
typedef struct {
    char *name;    /* NULL until the first card */
    bool skipping; /* the last card was another vector's */
    bool warned;
} ProgramVector;

typedef struct {
    Names row_names, column_names;
    WDRO_LIST(ProgramRow) rows; /* those of type N too */
    WDRO_LIST(ProgramColumn) columns;
    Entries entries; /* merged */
    WDRO_LIST(Product) products;
    int objective; /* a row of type N, or WDRO_NONE; it reads cost'x - rhs */
    bool maximize;
    wdro_position maximize_comment; /* PuLP's "*SENSE:Maximize", if that is all the file says */
    int discrete;                   /* how many columns are integer or semicontinuous */
    ProgramVector rhs, ranges, bounds;
} Program;

void wdro_program_free(Program *program);

/* The interval that a row's right-hand side and range allow. */
void wdro_program_row_bounds(ProgramRow row, double *lower, double *upper);

/* ---- For the readers, which fail as in text.h ---- */

/* The name's number in a table of some `kind`, such as "row", to which it is added if need be. */
int wdro_add_name(Text *text, Names *names, Span name, const char *kind);
/* The column's number; a new one lies between 0 and infinity. */
int wdro_program_column(Program *program, Text *text, Span name, wdro_position position);
bool wdro_program_add_entry(Program *program, Text *text, wdro_entry entry);
bool wdro_program_add_product(Program *program, Text *text, Product product);
/* Keeps the column within 0 and 1, and within the bounds that it has. */
void wdro_make_binary(ProgramColumn *column);
/* Merges the entries, and widens each semicontinuous column to include 0. */
bool wdro_program_finish(Program *program, Text *text, bool warn_of_repeats);

/* ---- For those who cannot take all of it ---- */

/* An input error that ends in `advice`, if the column is integer or semicontinuous. */
wdro_error wdro_program_refuse_discrete(const Program *program, int column, const char *file,
                                        const char *advice, wdro_messages *messages);
/* An input error if it has products. It also warns that PuLP's comment has no effect. */
wdro_error wdro_program_check_linear(const Program *program, const char *file,
                                     wdro_messages *messages);

#endif

/* What the three SMPS files say: a core program, the period of each row and column, and independent
 * distributions of some of the core's entries. */
#ifndef WDRO_IO_SMPS_SMPS_H
#define WDRO_IO_SMPS_SMPS_H

#include "io/mps/mps_cards.h"
#include "io/program/program.h"
#include "wdro_formats.h"

/* ---- The time file ---- */

typedef struct {
    Names names;         /* the two periods */
    int *rows, *columns; /* [the core's] period 1 or 2; a row of type N may have 0 */
} Periods;

/* Call wdro_periods_free whether or not it succeeds. */
wdro_error wdro_read_periods(const wdro_source *source, const Program *core, Periods *periods,
                             wdro_messages *messages);
void wdro_periods_free(Periods *periods);

/* If a period's name with blanks starts at this field, makes it one field. */
void wdro_join_period_name(Cards *cards, const Periods *periods, int field);

/* ---- The stoch file ---- */

typedef enum { PLACE_MATRIX, PLACE_RHS, PLACE_LOWER, PLACE_UPPER, PLACE_FIXED } PlaceKind;

/* A number in the core. A right-hand side has no column, and a bound no row. */
typedef struct {
    PlaceKind kind;
    int row, column;
} Place;

/* Reads "column row", "vector row" or "type vector column" from a card of three fields or more.
 * Returns how many fields that took, or 0 on failure. If the core's right-hand side has no name,
 * *rhs_name, which starts as {0}, keeps the one that the file gives it. */
int wdro_read_place(Cards *cards, const Program *core, Span *rhs_name, Place *place);
double wdro_place_value(const Program *core, Place place);

typedef struct {
    Place place;
    wdro_position position; /* its first card */
    double core_value;
    int distribution, slot; /* the entry is this one among those of its distribution */
    int last_outcome;       /* the last that set it */
    bool early;             /* the file reveals it in the first period */
    int parameter;          /* WDRO_NONE if it makes none */
} RandomEntry;

typedef struct {
    int slot;
    double value;
} Change;

/* A realization or a scenario: the parent's values, or else the core's, with some changed. */
typedef struct {
    double probability;
    int parent; /* an earlier outcome, or WDRO_NONE */
    int first_change, change_count;
} Outcome;

typedef enum { LAW_DISCRETE, LAW_NORMAL, LAW_UNIFORM } Law;

/* The joint law of one INDEP entry, of one block, or of all the scenarios. */
typedef struct {
    Law law;
    wdro_position position; /* its first card */
    int width;              /* how many entries it covers */
    double centre, spread;  /* a continuous law is centre + spread * (N(0, 1) or U(-1, 1)) */
    WDRO_LIST(Outcome) outcomes;
    double *values;     /* [outcomes * width] from wdro_tabulate_stoch */
    double *cumulative; /* [outcomes] the probability up to and including each, likewise */
} Distribution;

typedef struct {
    const char *file;
    WDRO_LIST(RandomEntry) entries;
    WDRO_LIST(Distribution) distributions;
    WDRO_LIST(Change) changes;
} Stoch;

/* Call wdro_stoch_free whether or not it succeeds. */
wdro_error wdro_read_stoch(const wdro_source *source, const Program *core, const Periods *periods,
                           Stoch *stoch, wdro_messages *messages);
void wdro_stoch_free(Stoch *stoch);

/* ---- Samples ---- */

/* Rescales the probabilities to sum to 1 and writes out the values of each outcome. */
bool wdro_tabulate_stoch(Text *text, Stoch *stoch);

/* Whether the entry takes one value only. `value` receives one that it takes. */
bool wdro_entry_is_constant(const Stoch *stoch, const RandomEntry *entry, double *value);

/* Samples of the entries that make parameters. Out of memory, it leaves the message to the caller,
 * who also frees the table after any failure. */
wdro_error wdro_sample_stoch(const Stoch *stoch, int parameters, const wdro_smps_options *options,
                             wdro_table *table, wdro_messages *messages);

#endif

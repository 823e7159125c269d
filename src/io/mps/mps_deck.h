/* What an MPS file says, row by row and column by column. It becomes a linear program, or the core
 * of a stochastic one. */
#ifndef WDRO_IO_MPS_MPS_DECK_H
#define WDRO_IO_MPS_MPS_DECK_H

#include "io/mps/mps_cards.h"
#include "io/text/entries.h"

typedef struct {
    char type;         /* 'n', 'l', 'g' or 'e' */
    double rhs, range; /* the range is NAN if there is none */
    bool has_rhs;
} DeckRow;

typedef struct {
    double lower, upper;
    bool has_lower, has_bound; /* in the BOUNDS section */
    bool integer, semicontinuous;
    wdro_position discrete_at; /* where it became one of those */
} DeckColumn;

/* A section may hold several named vectors, of which the first is used. */
typedef struct {
    char *name;    /* NULL until the first card */
    bool skipping; /* the last card was another vector's */
    bool warned;
} DeckVector;

typedef struct {
    Names row_names, column_names;
    WDRO_LIST(DeckRow) rows; /* those of type N too */
    WDRO_LIST(DeckColumn) columns;
    Entries entries; /* merged */
    int objective;   /* a row of type N, or WDRO_NONE */
    bool maximize;
    int relaxed; /* columns */
    DeckVector rhs, ranges, bounds;
} Deck;

wdro_error wdro_read_deck(const wdro_source *source, Deck *deck, wdro_messages *messages);
void wdro_deck_free(Deck *deck);

/* An input error that ends in `advice`, if the column is integer or semicontinuous. */
wdro_error wdro_deck_refuse_discrete(const Deck *deck, int column, const char *file,
                                     const char *advice, wdro_messages *messages);

/* The interval that a row's right-hand side and range allow. */
void wdro_deck_row_bounds(DeckRow row, double *lower, double *upper);

#endif

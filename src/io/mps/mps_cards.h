/* The lines of an MPS or SMPS file as cards: lists of fields, in sections that end with ENDATA.
 *
 * In the free layout blanks separate the fields. In the fixed layout they start in columns 2, 5,
 * 15, 25, 40 and 50, and a name may hold blanks. Empty fields are left out, so that a reader sees
 * the same card in both. Functions return false on failure, as in text.h. */
#ifndef WDRO_IO_MPS_MPS_CARDS_H
#define WDRO_IO_MPS_MPS_CARDS_H

#include "io/text/names.h"
#include "io/text/text.h"

enum { MAX_CARD_FIELDS = 8 };

typedef struct {
    Text text;
    const char *keywords; /* those that open a section, separated by blanks */
    bool fixed;
    Span section; /* the keyword of the current section; empty before the first */
    bool header;  /* the card is the one that opens it */
    int count;    /* at least 1; no card needs as many as MAX_CARD_FIELDS */
    Span fields[MAX_CARD_FIELDS];
    wdro_position maximize_comment; /* where "*SENSE:Maximize" was met */
} Cards;

/* What reads one kind of file into `state`. */
typedef struct {
    const char *keywords;
    bool (*read_card)(Cards *cards, void *state); /* gets every card before ENDATA */
    bool (*finish)(Cards *cards, void *state);    /* runs on ENDATA */
    void (*reset)(void *state);                   /* frees and undoes what those two did */
} CardReader;

/* Reads the source in the free layout and, failing that, in the fixed one. If both fail, the error
 * is that of the reading which came further, and the state has been reset. */
wdro_error wdro_read_cards(const wdro_source *source, const CardReader *reader, void *state,
                           wdro_messages *messages);

/* Whether the current section is one of these. */
bool wdro_card_in(const Cards *cards, const char *keywords);

/* From the field `first` on, one that starts with '$' begins a remark, unless it is among `names`.
 */
void wdro_card_drop_remark(Cards *cards, int first, const Names *names);

/* Makes one field, with its blanks, of the fields from `first` to `last`. */
void wdro_card_join(Cards *cards, int first, int last);

/* Fails unless `fits`, showing the form that the card should have. */
bool wdro_card_has_form(Cards *cards, bool fits, const char *form);

bool wdro_card_is_number(const Cards *cards, int field);
/* A finite number, whose exponent may be Fortran's D. */
bool wdro_card_number(Cards *cards, int field, double *value);
/* The same, or infinite: "inf", "infinity", or 1e20 or more in size. */
bool wdro_card_bound(Cards *cards, int field, double *value);

/* The number of a name of some `kind`, such as "row"; WDRO_NONE after a failure. To find it, it
 * must be known already; adding it makes it so. */
int wdro_card_find(Cards *cards, int field, const Names *names, const char *kind);
int wdro_card_add(Cards *cards, int field, Names *names, const char *kind);

#endif

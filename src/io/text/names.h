/* A table of distinct names, numbered in the order they came, and the nearest to a misspelt one. */
#ifndef WDRO_IO_TEXT_NAMES_H
#define WDRO_IO_TEXT_NAMES_H

#include "io/text/memory.h"
#include "io/text/span.h"

typedef struct {
    uint32_t hash;
    int taken; /* 1 + a name's number, or 0 */
} NameSlot;

/* Start from {0}. */
typedef struct {
    WDRO_LIST(char *) list; /* list.items[i] is name i, terminated and owned */
    NameSlot *slots;        /* [slot_count] */
    size_t slot_count;
} Names;

/* The name's number, or WDRO_NONE. Letter case counts. */
int wdro_names_find(const Names *names, Span name);
static inline bool wdro_names_has(const Names *names, Span name) {
    return wdro_names_find(names, name) >= 0;
}
/* The name's number, which is the next one if the name is new; WDRO_NONE if memory ran out. */
int wdro_names_add(Names *names, Span name);
void wdro_names_free(Names *names);
/* Empties the table and hands over list.items (NULL if there were none) for wdro_strings_free. */
char **wdro_names_release(Names *names);
void wdro_strings_free(char **strings, int count);

/* The best "did you mean" so far. Start from {.wanted = name}, and offer each candidate. */
typedef struct {
    Span wanted, best;
    int distance;
    char text[96];
} Suggestion;

void wdro_suggest(Suggestion *suggestion, Span candidate);
/* "; did you mean 'best'?" if some candidate was near enough, or else `otherwise`. */
const char *wdro_suggestion_text(Suggestion *suggestion, const char *otherwise);

#endif

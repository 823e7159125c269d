/* What a model file has declared: sets, and names that may be members of a family.
 *
 * A member such as ship[north,2] is an ordinary symbol under that name. An indexed reference
 * spells the name out, and looks it up. */
#ifndef WDRO_IO_LANGUAGE_SCOPE_H
#define WDRO_IO_LANGUAGE_SCOPE_H

#include "io/model/builder.h"

/* An element of a set: a number, a label, or both. */
typedef struct {
    Span label;    /* starts at NULL for a plain number */
    double number; /* NAN for a plain label */
} Element;

/* The labels, or if there are none, the whole numbers first .. first + count - 1. */
typedef struct {
    Names labels;
    double first;
    int64_t count;
} Set;

typedef struct {
    ModelBuilder builder;
    WDRO_LIST(Set) sets; /* by their symbols' indices */
    Names labels;        /* of all sets */
    int listed;          /* the sum of their sizes, but for ranges */
    Names stems;
    WDRO_LIST(int) last_members; /* for each stem */
} Scope;

void wdro_scope_free(Scope *scope);

/* A name under construction. One that is too long stops at one byte over the limit. */
typedef struct {
    size_t size;
    char bytes[WDRO_MAX_NAME_BYTES + 1];
} Name;

static inline Span wdro_name_text(const Name *name) {
    return (Span){name->bytes, name->bytes + name->size};
}

void wdro_name_append(Name *name, Span text);
/* Appends `opener`, which is "[" or ",", and then the element. */
void wdro_name_append_element(Name *name, const char *opener, Element element);
bool wdro_check_name_size(Scope *scope, const Name *name, wdro_position position);

/* The element that a text stands for. Blanks, commas and brackets become '_' in `room`. A number
 * has one spelling, so 1.0 is 1; but one with leading zeros is a code, and keeps them. */
Element wdro_element_of(Span text, Name *room);
bool wdro_elements_equal(Element a, Element b);

Element wdro_set_element(const Set *set, int64_t i);
bool wdro_set_has(const Set *set, Element element);
/* Adds to a set of labels, unless it has the element. */
bool wdro_set_add(Scope *scope, Set *set, Element element, wdro_position position);

/* A name without its brackets. */
Span wdro_stem(Span name);
/* wdro_declare, and if the name has brackets, makes it the last member of its family. */
int wdro_declare_member(Scope *scope, Span name, SymbolKind kind, wdro_position position);
/* WDRO_NONE if there is no such family. */
int wdro_last_member(const Scope *scope, Span stem);
/* The symbol's kind, or SYMBOL_KINDS for WDRO_NONE. */
SymbolKind wdro_kind_of(const Scope *scope, int symbol);

/* Fails, saying which index is outside its set, or which name may have been meant. */
bool wdro_fail_unknown(Scope *scope, Span name, wdro_position position, bool starts_line);
/* Offers the keywords, for a misspelt word that starts a line. */
void wdro_suggest_keywords(Suggestion *suggestion);

#endif

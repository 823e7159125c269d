/* A syntax tree, multiplied out into monomials: number * variable * parameter. */
#ifndef WDRO_IO_LANGUAGE_EXPAND_H
#define WDRO_IO_LANGUAGE_EXPAND_H

#include "io/language/parser.h"
#include "io/model/monomials.h"

typedef struct {
    Parser parser;
    Monomials stack;
    WDRO_LIST(int) arguments; /* where those of the open calls to max and min start on the stack */
    bool linear;              /* max, min and abs may hold only numbers */
    double steps;             /* of all the expansions so far */
} Expansion;

/* Pushes the node's monomials, collected. Only a lone number or constant may be infinite. */
bool wdro_expand(Expansion *expansion, int node);
/* The node's value, which must hold no variable or parameter. */
bool wdro_evaluate_number(Expansion *expansion, int node, double *value);
/* The same, or a label, which may be kept in `room`. */
bool wdro_evaluate_element(Expansion *expansion, int node, Name *room, Element *element);
/* The set that the node names or spans. The scope still owns its labels. */
bool wdro_evaluate_set(Expansion *expansion, int node, Set *set);
/* The full name of a NODE_NAME or a NODE_MEMBER. */
bool wdro_evaluate_name(Expansion *expansion, int node, Name *name);

typedef bool Visit(Expansion *expansion, int body, void *context);
/* Visits a loop's body for each combination of its indices, and any other node once. */
bool wdro_for_each(Expansion *expansion, int node, Visit *visit, void *context);

/* ---- Limits (expansion_size.c) ---- */

/* Refuses a statement whose expansion would break a limit, before any of it is stored. `room` is
 * how often its loop may run, and `what` names the things that it makes. */
bool wdro_check_size(Expansion *expansion, int node, int room, const char *what);
/* Counts work that no tree shows. */
bool wdro_spend_steps(Expansion *expansion, double steps, wdro_position position);

/* ---- max, min and abs (hidden.c) ---- */

/* Replaces the arguments from `first` on by the call's value: a number, or a hidden variable. */
bool wdro_apply_function(Expansion *expansion, const Node *call, int first);

#endif

/* Sums of monomials, as runs on one stack. */
#ifndef WDRO_IO_MODEL_MONOMIALS_H
#define WDRO_IO_MODEL_MONOMIALS_H

#include "io/model/builder.h"

typedef struct {
    ModelBuilder *builder;
    Monomial *items;
    int count, capacity;
} Monomials;

bool wdro_push_monomial(Monomials *stack, Monomial monomial);

/* Adds up like monomials from `start` to the top, and drops zeros. They end in order of variable
 * and parameter, so a constant comes first. */
bool wdro_collect(Monomials *stack, int start);

/* Replaces the runs [left, right) and [right, top) by their product. */
bool wdro_multiply(Monomials *stack, int left, int right);

/* Whether the collected run [start, end) is a number, which *value then receives. */
bool wdro_run_is_number(const Monomials *stack, int start, int end, double *value);

/* Removes the constant from the collected monomials from `start` to the top, and returns it. */
double wdro_take_constant(Monomials *stack, int start);

#endif

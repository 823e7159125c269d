/* The problem as the user wrote it, as linear forms in wide numbers. Nothing is scaled.
 *
 * A form has one coefficient for each entry of
 *
 *     (s, y, gamma, x, tau, lambda, 1)
 *
 * s bounds a sample's payment, gamma holds a multiplier for each side of the support, and tau is
 * the threshold of CVaR. The part from x on is a point. A direction has 0 for its last entry. */
#ifndef WDRO_ROBUST_EXTENDED_FORMS_H
#define WDRO_ROBUST_EXTENDED_FORMS_H

#include "robust/extended/dictionary.h"
#include "robust/problem/instance.h"

typedef struct {
    const Instance *instance; /* whose ambiguity set is fitted to the radius */
    double radius;
    bool lenient;           /* sums of rounded data cancel as they would in doubles (wide.h) */
    int gamma, x, width;    /* where gamma and x start, and a form's length */
    int point_size, lambda; /* a point's length, and lambda's place in it */
    /* Each row and then each variable has two inequalities, for its lower and its upper bound. */
    int inequalities;
    Wide *terms;  /* [term_count] with the objective to be minimized */
    Wide *sample; /* [parameters] where the forms are taken */
    /* The function that is being summed, and its derivative in each parameter. */
    Wide *value, *slopes; /* [width] and [parameters * width] */
    WorkLimit work;
} Forms;

/* Given the instance, the radius, the leniency and the work, it takes its arrays, and fills them if
 * there was room. */
void wdro_forms_create(Forms *forms, Arena *arena);

static inline Wide wdro_wide_datum(const Forms *forms, double value) {
    Wide datum = wdro_wide_as_written(value);
    datum.rounded = datum.rounded && forms->lenient;
    return datum;
}

/* Sample i; under a static policy, the mean. Returns its weight. */
Wide wdro_forms_set_sample(Forms *forms, int i);

static inline Wide *wdro_slope_form(const Forms *forms, int k) {
    return forms->slopes + wdro_at(k, forms->width);
}

/* Whether the inequality has a finite bound, and belongs to this stage. */
bool wdro_is_in_stage(const Forms *forms, int inequality, bool second);

void wdro_forms_clear(Forms *forms);

/* These add a multiple of the objective, or of an inequality's slack, to the function. */
void wdro_forms_add_objective(Forms *forms, Wide factor);
void wdro_forms_add_slack(Forms *forms, int inequality, Wide factor);

/* Adds gamma'(the slacks of the support), which no move within the support makes negative. */
void wdro_forms_add_support(Forms *forms);

/* Turns the derivatives in the parameters into those in the move (ambiguity.h), of which the
 * radius measures the length. */
void wdro_take_slopes_in_move(Forms *forms);

#endif

/* The textbook simplex method on a dense dictionary of wide numbers:
 *
 *     minimize v_0   subject to   form'(v, parameters) >= 0 for each form that was added
 *
 * The variables v are free. The parameters have given values, but the dictionary also carries them
 * as symbols. So an optimum comes with its Benders cut, and so does a proof of infeasibility. */
#ifndef WDRO_ROBUST_EXTENDED_DICTIONARY_H
#define WDRO_ROBUST_EXTENDED_DICTIONARY_H

#include "base/arena.h"
#include "base/status.h"
#include "robust/extended/wide.h"

/* How much more may be done, counted in products of wide numbers. */
typedef struct {
    double left;
    const Stop *stop;
} WorkLimit;

/* Charges this much. False once the work or the time is used up. */
bool wdro_may_work(WorkLimit *work, double products);

/* Each row gives a quantity in terms of the nonbasic slacks, then the parameters, and ends with its
 * value. The first rows are the variables, and the others the basic slacks. */
typedef struct {
    int variables, width; /* width = variables + parameters */
    int rows, capacity;
    Wide *cells;                     /* [capacity * (width + 1)] */
    int *row_labels, *column_labels; /* each slack's; WDRO_NONE for a variable that rests at 0 */
    const Wide *parameters;
    int blocked; /* the row that proves infeasibility, or the column that is a ray */
    WorkLimit *work;
} Dictionary;

void wdro_dictionary_carve(Dictionary *lp, Arena *arena, int variables, int parameters, int forms,
                           WorkLimit *work);

/* Drops all forms. The parameters' values must stay as they are until the next reset. */
void wdro_dictionary_reset(Dictionary *lp, const Wide *parameters);

/* Labels must differ, and not be negative. False, with nothing added, if there is no room. */
bool wdro_dictionary_add(Dictionary *lp, const Wide *form, int label);

/* Goes on from the last basis. Unbounded means feasible too. */
wdro_status wdro_dictionary_solve(Dictionary *lp);

/* point[width] = the variables and the parameters; or, after an unbounded solve, the ray. */
void wdro_dictionary_point(const Dictionary *lp, bool ray, Wide *point);

/* A linear function of the parameters. After an optimum it is a lower bound on v_0 that is tight at
 * their values. After infeasibility it is negative there, and at no feasible values. */
const Wide *wdro_dictionary_cut(const Dictionary *lp, wdro_status status);

/* For j from 0 to `variables`: the labels of the forms that conflict, and else WDRO_NONE. */
int wdro_dictionary_conflict(const Dictionary *lp, int j);

#endif

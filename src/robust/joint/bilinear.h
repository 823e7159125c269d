/* One sample's payment when second-stage costs and rows are both uncertain. With the recourse LP's
 * dual p and the move delta, it is the bilinear program
 *
 *     maximize    offset(p, delta) + p'g(x, xi) + sum_k delta_k t_k - lambda transport(delta)
 *     subject to  p dual feasible at the costs z(xi + delta),   t = C(x) p,   xi + delta in the
 * support.
 *
 * The constraints are convex in (p, delta) together, so only the products delta_k t_k are not
 * concave. There is one for each parameter that stands in a row, whether or not it stands in a cost
 * too. Every feasible point gives a cut. */
#ifndef WDRO_ROBUST_JOINT_BILINEAR_H
#define WDRO_ROBUST_JOINT_BILINEAR_H

#include "robust/joint/outer_lp.h"
#include "robust/recourse/dual_function.h"

/* Where a parameter stands. */
enum { IN_ROWS = 1, IN_COSTS = 2, IN_SUPPORT_ROWS = 4 };

/* The LP's columns begin with a dual (two_stage.h), whose last entry, 1, also carries the rows'
 * constants. So each row compares its terms with 0, and stays valid when all columns are scaled. */
typedef struct {
    const Instance *instance;
    DualFunction *function;
    OuterLp lp;
    OuterSize size;        /* of the program itself; a relaxation appends to it */
    int one;               /* the columns: the constant, */
    int moves;             /* [parameters] delta, */
    int slopes;            /* [parameters] t, right after them, */
    int shares;            /* [parameters] each coordinate's share of the norm, */
    int length;            /* the sum of the shares, */
    int transport;         /* and what lambda is paid on */
    int scale;             /* the shares' cones are scaled by `one` or by `length` */
    int dual_rows;         /* the rows before those of the support and the norm */
    double exponent;       /* the ground norm's */
    unsigned char *places; /* [parameters] at the current decision */
    double *sample;        /* [parameters + 1] */
    double *linear;        /* by column: the objective without the products and the transport, */
    double *offsets;       /* and the part of that which holds no g */
    Interval *box;         /* [2 * parameters] the bounds on delta and t */
    double lambda;
} Bilinear;

/* The size of the program itself. */
OuterSize wdro_bilinear_size(const Instance *instance);

void wdro_bilinear_carve(Bilinear *program, Arena *arena, DualFunction *function, OuterSize room);

/* Finds the parameters' places at the recourse's decision. */
void wdro_bilinear_set_decision(Bilinear *program);

/* Writes the program for program->sample and program->box. Without `priced`, moves are free, and
 * are not held to the ball of order infinity. */
void wdro_bilinear_build(Bilinear *program, double lambda, bool priced);

/* Takes the LP back to the program itself, within the box, with the products left out. */
void wdro_bilinear_restore(Bilinear *program);

/* The cone of the share of parameter k, on any columns. */
PowerCone wdro_share_cone(const Bilinear *program, int k, int value);

/* If not, the program's constraints are all linear. */
bool wdro_has_curved_cones(const Bilinear *program);

/* Puts each cone's first tangent where this move is. */
void wdro_bilinear_hint(Bilinear *program, const double *move);

double wdro_move_length(const Bilinear *program, const double *point);
double wdro_bilinear_value(const Bilinear *program, const double *point);

/* The moved sample of a point, and its cut. For a ray, the cut is its slope from that sample. */
void wdro_bilinear_sample(const Bilinear *program, const double *point, double *sample);
void wdro_bilinear_cut(const Bilinear *program, const double *point, const double *sample,
                       double *cut);

#endif

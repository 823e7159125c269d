/* Local search on the bilinear program. With the moves of the rows' parameters held, it is concave
 * in the rest, and so it is with the dual held; the two steps alternate. */
#ifndef WDRO_ROBUST_JOINT_ASCENT_H
#define WDRO_ROBUST_JOINT_ASCENT_H

#include "robust/joint/bilinear.h"
#include "robust/oracles/feasibility_cuts.h"
#include "robust/oracles/payment.h"

typedef struct {
    Bilinear *program;
    FeasibilityCuts *feasibility;
    const PaymentRequest *request;
    Recession *recession;
    double *best, *current;  /* points of the program */
    double best_value;       /* minus infinity until there is a best point */
    double *move;            /* [parameters] where the next search starts */
    double *origin, *target; /* [parameters] the ends of a gradient step */
    double *ray;             /* scratch for a point */
    int turn;                /* the parameter at which the next sweep begins */
} Alternation;

void wdro_ascent_carve(Alternation *ascent, Arena *arena, Bilinear *program,
                       FeasibilityCuts *feasibility);

/* Keeps a point of the program if it is in the ball and the best so far. Returns whether it did. */
bool wdro_offer_point(Alternation *ascent, const double *point);

/* How far a cone may be violated, within the request's tolerance. */
double wdro_tangent_tolerance(const Alternation *ascent);

/* After an unbounded LP whose ray rises by mere rounding: lets such rays pass, and returns true. */
bool wdro_tolerate_ray(OuterLp *lp);

/* Sets ascent->recession to the direction of a ray of the program, or of its move alone, from a
 * point. The slope may be of any size. */
void wdro_take_recession(Alternation *ascent, const double *point, const double *ray);

/* Whether a ray that moves nothing cuts the decision off. */
bool wdro_cut_by_dual_ray(Alternation *ascent, const double *ray);

/* Loads the program and ascends from ascent->move. Infeasible: the decision has been cut off, or
 * ascent->recession is steeper than lambda. */
wdro_status wdro_ascend(Alternation *ascent);

/* The same on the program that is loaded. */
wdro_status wdro_climb(Alternation *ascent);

/* The two steps in turn, from ascent->move. They also find the rays that climbing passes by. */
wdro_status wdro_alternate(Alternation *ascent);

/* After an ascent under a curved norm: goes on from the best point with tangents, which pass kinks.
 */
wdro_status wdro_polish(Alternation *ascent);

/* After an ascent: tries this many parameters at the ends of their ranges, and ascends again. */
wdro_status wdro_sweep_moves(Alternation *ascent, int parameters);

#endif

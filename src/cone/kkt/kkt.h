/* The linear algebra of the interior-point method. A Kkt holds a scaled block-angular program, the
 * vectors of an iterate and of a direction, and the factored Newton (KKT) system. The caller holds
 * the scalars, and never sees a vector. */
#ifndef WDRO_CONE_KKT_KKT_H
#define WDRO_CONE_KKT_KKT_H

#include "base/status.h"
#include "cone/kkt/newton.h"
#include "cone/program.h"

typedef struct Kkt Kkt;

/* ---- The program and its solution: load.c ---- */

/* Huge numbers that stand for "no limit" and for "never". */
enum { OUTLYING_OFFSETS = 1, OUTLYING_COSTS = 2 };

typedef struct {
    unsigned outliers; /* the kinds to set aside */
    const double
        *around; /* [link columns] a point whose scaled entries are to be at most 1; or NULL */
} ScalingRequest;

typedef struct {
    double objective;                    /* scaled objective = this * the program's */
    double largest_offset, largest_cost; /* scaled, without the outliers */
    double max_cost;                     /* with them */
    unsigned outliers;                   /* the kinds that were found and set aside */
} Scales;

typedef struct {
    bool loaded; /* otherwise it was stopped, or did not fit */
    Scales scales;
    int blocks;
    double degree;       /* the number of products that mu is the mean of */
    bool warm;           /* the last iterate was carried over to the new scales */
    bool mean_costs_pay; /* there are many blocks, and they differ only in their costs */
} ScaledProgram;

/* NULL while measuring, or if the arena is exhausted. */
Kkt *wdro_kkt_carve(Arena *arena, const IpmShape *shape);

/* See wdro_ipm_measure. */
size_t wdro_kkt_measure(const BlockAngularProgram *given, int threads, Arena scratch);

/* Analyses, stores and scales the program. With `warm`, it
 * keeps the iterate if the pattern is the last program's. This and all later calls poll `stop`. */
ScaledProgram wdro_kkt_load(Kkt *kkt, const BlockAngularProgram *given, bool warm,
                            ScalingRequest scaling, const Stop *stop);

/* Which iterate is the answer, and the factors on its x and z. */
typedef struct {
    bool saved; /* that of wdro_kkt_save_previous, not the current one */
    double x_factor, z_factor;
} Readout;

/* In the program's units. The block WDRO_NONE is the linking variables and their rows. */
void wdro_kkt_read(const Kkt *kkt, int block, const Readout *readout, double *x, double *z);

/* ---- Starting points: start_points.c ---- */

/* The cold point has x = 0, tau = 1, and s and z on their cones' axes. */
void wdro_kkt_set_cold_point(Kkt *kkt, Iterate *iterate);
void wdro_kkt_add_cold_point(Kkt *kkt, double multiple, Iterate *iterate);

/* From here on, one block with the mean costs stands for all. Returns the largest standard
 * deviation of a cost. */
double wdro_kkt_use_mean_costs(Kkt *kkt);

/* Gives every block its own costs again, and that one's iterate. */
void wdro_kkt_use_own_costs(Kkt *kkt);

/* ---- The iteration: kkt.c ---- */

/* Whether a poll has stopped the work. From then on the calls return at once, with numbers that
 * mean nothing; but a step is always completed, and the previous iterate can be saved. */
bool wdro_kkt_stopped(const Kkt *kkt);

/* Computes the residuals, and with them all of the iterate but tau and kappa. */
void wdro_kkt_update_residuals(Kkt *kkt, Iterate *iterate);

/* Computes the Nesterov-Todd scaling and factors. With `tau_fixed`, directions have dtau = 0. */
void wdro_kkt_factor(Kkt *kkt, const Iterate *iterate, Regularization regularization,
                     bool tau_fixed);

/* The predictor comes first after a factorization, and only once. */
void wdro_kkt_solve(Kkt *kkt, const Iterate *iterate, Rhs rhs, Direction *direction);

/* Takes back what the last solve added. */
void wdro_kkt_undo_solve(Kkt *kkt, const Iterate *iterate, Direction *direction);

/* The most by which the direction misses a linear equation. A solve for RHS_REFINEMENT may follow.
 */
PrimalDual wdro_kkt_direction_errors(Kkt *kkt, const Direction *direction);

/* Moves the iterate, and updates the residuals. */
void wdro_kkt_take_step(Kkt *kkt, const Direction *direction, PrimalDual step, Iterate *iterate);

/* That and wdro_kkt_factor, with one pass through memory. */
void wdro_kkt_take_step_and_factor(Kkt *kkt, const Direction *direction, PrimalDual step,
                                   Iterate *iterate, Regularization regularization, bool tau_fixed);

/* Saves x and z as they were before the last step. No solve may have come between. */
void wdro_kkt_save_previous(Kkt *kkt);

typedef struct {
    PrimalDual excess;   /* the most by which a residual exceeds the tolerance times its terms */
    double ray_error;    /* max |A x - s| */
    double farkas_error; /* max |A'z| */
} RelativeResiduals;

/* With `program_units`, an excess counts in those wherever it is larger there. */
RelativeResiduals wdro_kkt_relative_residuals(Kkt *kkt, double tolerance, bool program_units);

#endif

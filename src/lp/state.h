/* What the files of the simplex method share.
 *
 * The variables are z = (x, r): the n columns, then the m row activities. The program reads
 *
 *     minimize c'z   subject to   [A  -I] z = 0,   lower <= z <= upper
 *
 * A basis B is m columns of [A -I]. With B'y = c_B the reduced costs are d = c - [A -I]'y, so the
 * reduced cost of a row's activity is that row's dual. */
#ifndef WDRO_LP_STATE_H
#define WDRO_LP_STATE_H

#include "base/random.h"
#include "base/vector.h"
#include "lp/bitset.h"
#include "lp/lu/lu.h"
#include "lp/simplex.h"

/* B as it was last factored (factor.c), and one elementary matrix for each pivot since. The
 * position of a variable in that B is the row in which it pivots. */
typedef struct {
    LuPivot *pivots; /* [order] of the basic columns, in the order of substitution */
    SparseLu lu;     /* of the nucleus */
    double *scratch; /* [2 * order] */
    /* The nonzeros of the vector being solved for, as bits: `order` for the pivots, then m for the
     * positions, then n for the columns. */
    Bitset nonzeros;
    int *bit;            /* [n + m] the pivot of a row or column, or else its own bit */
    PackedLines etas;    /* the one column in which each differs from the identity */
    int *eta_positions;  /* [max_updates] which column that is */
    uint64_t *eta_masks; /* [m] or NULL; bit k: an eta numbered k modulo 64 has this entry */
    int order, nucleus_first, nucleus_end;
    int updates, max_updates, eta_capacity;
    float wear; /* the work that the etas have cost since the factorization */
    bool valid;
    bool primal_current; /* z solves [A -I] z = 0, whatever the bounds are now */
    bool duals_current;  /* d belongs to this basis and the present costs */
    bool strict; /* accuracy was lost once, so pivots are chosen for size rather than sparsity */
} BasisInverse;

/* The nonzeros of a vector, by increasing index. */
typedef struct {
    int count;
    int *index;
    double *value;
} PackedVector;

struct Simplex {
    SimplexShape shape;
    int m, n;
    int max_iterations; /* WDRO_NONE: a limit that grows with the program */

    /* The program, scaled: a variable is the caller's divided by 2^exponent. */
    PackedLines by_row, by_column;
    double *given_cost;                /* [n] */
    double *given_lower, *given_upper; /* [n + m] */
    signed char *exponent;             /* [n + m] */
    double cost_scale, given_primal_tolerance, given_dual_tolerance;

    /* The program being solved: the given one, unless shifted or perturbed. */
    double *cost, *lower, *upper; /* [n + m] */
    double primal_tolerance, dual_tolerance;
    bool costs_moved, bounds_moved;
    bool scaled, columns_current; /* whether it was equilibrated, and `by_column` is up to date */
    bool bounds_may_cross;
    bool
        steepest_edge; /* the dual weights stem from the slack basis, and are worth keeping exact */
    unsigned char care; /* how often this solve has had to start over with more of it */

    /* The basis and its solution. */
    unsigned char *status; /* [n + m] */
    int *basic;            /* [m] the variable at each position of B */
    BasisInverse inverse;
    double *z, *d; /* [n + m] */
    float *weight; /* [n + m] squared edge lengths: dual for basic variables, primal for others */
    /* For pricing: holds the positions that violate a bound, in the dual method; the variables
     * whose reduced cost has the wrong sign, in the primal one. */
    Bitset infeasible;

    /* One iteration. With rho' the leaving position's row of the inverse of B: */
    double *row;              /* [n + m] the pivot row rho'[A -I]; zero but at `row_nonzeros` */
    int *row_nonzeros;        /* [row_count] nonbasic variables, the row activities first */
    int row_count, rho_count; /* at most n; and those that are row activities */
    int column_count;         /* of the pivot column's nonzeros */
    int stalled;              /* consecutive pivots that left the objective where it was */
    int *candidates;          /* [n + 1] of the dual ratio test */
    double *work;             /* [m] FTRAN's vector and BTRAN's right-hand side; otherwise zero */

    Random random;
    Poller poller;
    SimplexSolution solution;
};

/* factor.c */

BasisInverse wdro_basis_carve(Arena *arena, SimplexShape shape);
/* Factors the basis in `status`, after repairing it if need be. False if there is no room, or on a
 * stop. */
bool wdro_basis_factor(Simplex *lp);

/* basis.c: solves with B, and its update. */

/* Starts a right-hand side, and adds factor times a variable's column of [A -I] to it. */
void wdro_basis_begin(Simplex *lp, bool sparse);
void wdro_basis_add_column(Simplex *lp, int variable, double factor);
/* FTRAN: lp->work = the inverse of B times that sum, which wdro_basis_next_entry visits. */
void wdro_basis_solve(Simplex *lp);
/* BTRAN: lp->row = y'[A -I], where B'y = lp->work, or the unit vector at a position other than
 * WDRO_NONE. lp->row must be zero before, and lp->work is zero after. */
void wdro_basis_solve_transposed(Simplex *lp, int position);
/* Puts `entering`, whose solved column is the pivot column, at this position. The inverse stops
 * being valid when factoring afresh is due. */
void wdro_basis_exchange(Simplex *lp, int position, double pivot, int entering,
                         BasisStatus leaving_to);

/* Whether the last pivot column was so full that the next vectors are best taken for dense. */
static inline bool wdro_is_dense_pivot(const Simplex *lp) {
    return !WDRO_HYPERSPARSE || lp->column_count > lp->m / 4;
}

/* The first position from i on at which the last solve may have left a nonzero; or at least m. */
static inline int wdro_basis_next_entry(const Simplex *lp, int i) {
    int first = lp->inverse.order;
    return wdro_bitset_next(&lp->inverse.nonzeros, first + i, first + lp->m) - first;
}

/* tableau.c: the basic solution, and single rows and columns of the tableau. */

void wdro_tableau_column(Simplex *lp, int variable);
/* Its result, which lies where the next eta will. */
static inline PackedVector wdro_pivot_column(const Simplex *lp) {
    const PackedLines *etas = &lp->inverse.etas;
    int first = etas->start[lp->inverse.updates];
    return (PackedVector){lp->column_count, etas->index + first, etas->value + first};
}
/* The pivot column's entry at a position. */
double wdro_tableau_entry(const Simplex *lp, int position);
void wdro_tableau_row(Simplex *lp, int position);
/* Whether the pivot, taken from its column, is the same number in its row. */
bool wdro_tableau_agrees(const Simplex *lp, int entering, double pivot);
/* Moves the basic variables by -step times the pivot column. */
void wdro_tableau_step_primal(Simplex *lp, double step);
/* Moves the reduced costs along lp->row until the entering one is zero. */
void wdro_tableau_step_dual(Simplex *lp, int position, int entering);
/* Puts the nonbasic variables on their bounds, and moves the basic ones to match. */
void wdro_tableau_primal_values(Simplex *lp);
/* Computes d from the basis, and returns the relative residual that it had to refine. */
double wdro_tableau_dual_values(Simplex *lp);
/* One step of iterative refinement, if it is needed. Each returns the relative residual. */
double wdro_tableau_refine_primal(Simplex *lp);
double wdro_tableau_refine_dual(Simplex *lp);
bool wdro_tableau_is_dual_feasible(const Simplex *lp);
/* Factors B and computes both. False if there is no room, or on a stop. */
bool wdro_tableau_rebuild(Simplex *lp);

/* scaling.c: chooses the scales and applies them to lp->by_row. */
void wdro_simplex_equilibrate(Simplex *lp, const wdro_lp_problem *problem);
/* The exponent of the power of two nearest to a positive size; 0 for 0. */
signed char wdro_exponent_near(double size);

/* crash.c. Both are for a program that has just been loaded. */

/* Makes free columns basic, as they will be in the end, where that needs no elimination. */
void wdro_crash_free_columns(Simplex *lp);
/* Replaces the bounds by ones under which an optimal basis is dual feasible for the old bounds, if
 * any basis is. */
void wdro_pose_phase_one(Simplex *lp);

/* dual_ratio.c */

typedef struct {
    int entering; /* WDRO_NONE if the dual objective rises without end */
    int flips;    /* the first of lp->candidates go to their other bounds */
    double pivot; /* its magnitude */
    double slope; /* the violation that is left when all the candidates have flipped */
} DualStep;

/* The ratio test on lp->row, whose entries up to `zero` are ignored. `sign` is 1 if the leaving
 * variable is too high and -1 if it is too low. */
DualStep wdro_dual_ratio_test(Simplex *lp, double sign, double violation, double zero);

/* dual.c and primal.c. Either may move costs or bounds; its outcome is the moved program's.
 * WDRO_UNCERTIFIED: it may be cycling. */
wdro_status wdro_dual_simplex(Simplex *lp);
wdro_status wdro_primal_simplex(Simplex *lp);

/* solve.c */

/* The two halves of wdro_simplex_solve. Between them the solution is in scaled units, with a ray in
 * lp->row or a Farkas vector in lp->work. */
wdro_status wdro_simplex_run(Simplex *lp, const Stop *stop);
wdro_status wdro_simplex_finish(Simplex *lp, wdro_status status);
/* Sets those two to zero, as the solves with B expect. */
void wdro_simplex_clear_vectors(Simplex *lp);

/* degeneracy.c */
bool wdro_simplex_must_stop(Simplex *lp);
/* Whether a method that began at this iteration has gone on for so long that it may be chasing
 * rounding errors, which return with every factorization. */
bool wdro_simplex_may_cycle(const Simplex *lp, int first_iteration);
/* A small random amount by which to move a cost or a bound of this size. */
double wdro_perturbation(Simplex *lp, double size, double tolerance);
/* Counts a pivot. True when so many in a row were degenerate that it is time to perturb. */
bool wdro_simplex_count_pivot(Simplex *lp, bool degenerate);

/* A smaller pivot loses too many digits, so another row or column is tried first, this often. */
#define SIMPLEX_SMALL_PIVOT 1e-7
enum { SIMPLEX_MAX_POSTPONED = 4 };
/* Weights are floats, and must not overflow. */
#define SIMPLEX_MAX_WEIGHT 1e30

/* Makes pricing pass over a variable, unless there is no other. */
static inline void wdro_simplex_postpone(Simplex *lp, int variable) {
    lp->weight[variable] = (float)wdro_min(1e6 * lp->weight[variable], SIMPLEX_MAX_WEIGHT);
}

/* The size up to which an entry of a solved vector of this length is taken for rounding error. */
static inline double wdro_drop_tolerance(double length) {
    return wdro_min(1e-11 + 1e-14 * length, 1e-6);
}

/* A variable in the caller's units is its scaled value times this. */
static inline double wdro_scale_of(const Simplex *lp, int variable) {
    uint64_t bits = (uint64_t)(1023 + lp->exponent[variable]) << 52; /* ldexp, without a call */
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* How far a variable lies outside its bounds; not positive if it is inside. */
static inline double wdro_bound_violation(const Simplex *lp, int variable) {
    return wdro_max(lp->lower[variable] - lp->z[variable], lp->z[variable] - lp->upper[variable]);
}

/* Whether the objective falls, faster than the tolerance allows, as a variable leaves its place.
 * Few do, so the test is one branch at the end. */
static inline bool wdro_is_dual_infeasible(const Simplex *lp, int variable) {
    int status = lp->status[variable];
    bool rising = (lp->d[variable] < -lp->dual_tolerance) & (status != AT_UPPER);
    bool falling = (lp->d[variable] > lp->dual_tolerance) & (status != AT_LOWER);
    return (rising | falling) & (lp->lower[variable] < lp->upper[variable]);
}

#endif

/* The maximum of f over signs under GAIN_BOX, by secants and reduced costs.
 *
 * The signs that are still open give each t_k a range, on which its term lies below its secant. The
 * secants are linear in those signs, so their maximum is a sum of absolute values. A sign whose
 * reversal would bring that bound below the best is fixed, which narrows the ranges for the rest.
 */
#include "base/simd.h"
#include "normmax/box/box_problem.h"

/* One sign: set if it is among the first `depth`, and open otherwise. */
typedef struct {
    int index;           /* in the BoxProblem */
    bool pending;        /* its other value is still to be searched */
    double reduced_cost; /* its slope under the secants; once it is set, its value */
} FixingStep;

typedef struct {
    const BoxProblem *box;
    int depth;
    FixingStep *steps; /* [count] */
    double *linear;    /* [count + 1] the linear term, at each depth */
    double *ranges;    /* [(count + 1) * 2 * width] the middle and the radius of t, likewise */
    double *slopes;    /* [width] of the secants */
} Fixing;

static Fixing fixing_carve(Arena *arena, NormShape shape) {
    int width = wdro_box_width(shape);
    Fixing fixing = {0};
    fixing.steps = WDRO_TAKE(arena, FixingStep, shape.columns);
    fixing.linear = WDRO_TAKE(arena, double, shape.columns + 1);
    fixing.ranges = WDRO_TAKE(arena, double, wdro_at(2 * shape.columns + 2, width));
    fixing.slopes = WDRO_TAKE(arena, double, width);
    return fixing;
}

void wdro_fixing_measure(Arena *arena, NormShape shape) {
    fixing_carve(arena, shape);
}

static double *fixing_middle(const Fixing *fixing) {
    return fixing->ranges + wdro_at(2 * fixing->depth, fixing->box->width);
}

static void fixing_begin(Fixing *fixing) {
    const BoxProblem *box = fixing->box;
    double *radius = fixing->ranges + box->width;
    fixing->linear[0] = box->constant;
    wdro_copy(box->width, box->center, fixing->ranges);
    wdro_fill(box->width, 0, radius);
    wdro_fill(box->width, 0, fixing->slopes);
    for (int i = 0; i < box->count; i++) {
        fixing->steps[i] = (FixingStep){.index = i};
        for (int k = 0; k < box->width; k++) {
            radius[k] += fabs(wdro_box_generator(box, i)[k]);
        }
    }
}

WDRO_INLINE double fixing_dot(int width, const double *x, const double *y) {
    double sums[BOX_PACK] = {0};
    for (int k = 0; k < width; k += BOX_PACK) {
        WDRO_INDEPENDENT
        for (int l = 0; l < BOX_PACK; l++) {
            sums[l] += x[k + l] * y[k + l];
        }
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* A bound on f over the open signs; sets their reduced costs. */
WDRO_KERNEL static double fixing_relax(const Fixing *fixing) {
    const BoxProblem *box = fixing->box;
    const NormObjective objective = *box->global->objective;
    const double *middle = fixing_middle(fixing);
    const double *radius = middle + box->width;
    double bound = fixing->linear[fixing->depth];
    for (int k = 0; k < box->global->search->dimension; k++) {
        double left = wdro_box_gain(&objective, k, middle[k] - radius[k]);
        double right = wdro_box_gain(&objective, k, middle[k] + radius[k]);
        fixing->slopes[k] = radius[k] > 0 ? (right - left) / (2 * radius[k]) : 0;
        bound += (left + right) / 2;
    }
    for (int i = fixing->depth; i < box->count; i++) {
        FixingStep *step = &fixing->steps[i];
        step->reduced_cost =
            box->linear[step->index] +
            fixing_dot(box->width, fixing->slopes, wdro_box_generator(box, step->index));
        bound += fabs(step->reduced_cost);
    }
    return bound;
}

/* Sets the open sign at `place` to that of its reduced cost, as the next step. */
static void fixing_set(Fixing *fixing, int place, bool pending) {
    const BoxProblem *box = fixing->box;
    int width = box->width;
    int index = fixing->steps[place].index;
    double sign = copysign(1, fixing->steps[place].reduced_cost);
    const double *generator = wdro_box_generator(box, index);
    const double *before = fixing_middle(fixing);
    int depth = fixing->depth++;
    double *after = fixing_middle(fixing);
    fixing->steps[place] = fixing->steps[depth];
    fixing->steps[depth] = (FixingStep){index, pending, sign};
    fixing->linear[depth + 1] = fixing->linear[depth] + sign * box->linear[index];
    WDRO_INDEPENDENT
    for (int k = 0; k < width; k++) {
        after[k] = before[k] + sign * generator[k];
        after[width + k] = before[width + k] - fabs(generator[k]);
    }
}

/* Fixes the signs whose reversal costs at least `excess`. If there is none, branches on the most
 * influential. */
static void fixing_advance(Fixing *fixing, double excess) {
    int depth = fixing->depth;
    int chosen = depth;
    for (int i = depth; i < fixing->box->count; i++) {
        chosen = fixing->steps[i].index < fixing->steps[chosen].index ? i : chosen;
        if (2 * fabs(fixing->steps[i].reduced_cost) >= excess) {
            fixing_set(fixing, i, false);
        }
    }
    if (fixing->depth == depth) {
        fixing_set(fixing, chosen, true);
    }
}

/* Reverses the last sign that is pending; false if there is none. */
static bool fixing_backtrack(Fixing *fixing) {
    while (fixing->depth > 0) {
        FixingStep *step = &fixing->steps[--fixing->depth];
        if (step->pending) {
            step->reduced_cost = -step->reduced_cost;
            fixing_set(fixing, fixing->depth, false);
            return true;
        }
    }
    return false;
}

static void fixing_offer(const Fixing *fixing) {
    for (int i = 0; i < fixing->box->count; i++) {
        wdro_box_set_sign(fixing->box, fixing->steps[i].index, fixing->steps[i].reduced_cost);
    }
    wdro_global_offer(fixing->box->global, fixing->box->corner);
}

double wdro_fixing_search(const BoxProblem *box, Arena arena) {
    GlobalSearch *global = box->global;
    Fixing fixing = fixing_carve(&arena, global->search->shape);
    fixing.box = box;
    fixing_begin(&fixing);
    double whole = fixing_relax(&fixing);
    for (unsigned nodes = 1; nodes % BOX_NODES_PER_CHECK != 0 || !wdro_global_halted(global);
         nodes++) {
        double excess = fixing_relax(&fixing) - global->cutoff;
        if (excess > 0 && fixing.depth < box->count) {
            fixing_advance(&fixing, excess);
            continue;
        }
        if (excess > 0) {
            fixing_offer(&fixing);
        }
        if (!fixing_backtrack(&fixing)) {
            return global->cutoff;
        }
    }
    return whole;
}

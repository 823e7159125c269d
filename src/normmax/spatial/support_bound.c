/* The bound on one box of ranges for GAIN_SUPPORT: a few LPs, as the multipliers improve. */
#include "normmax/spatial/branch.h"

enum { BRANCH_MULTIPLIER_STEPS = 6 };
/* The cone's bound guides the split once it leaves no more than this share of the other's excess.
 */
#define BRANCH_CONE_SHARE 0.7

/* The bound for the current multipliers. The LP's solution that attains it is left in `t`. */
static double branch_relax_support(Branch *branch) {
    Lagrangian *relaxation = branch->relaxation;
    double least;
    if (!wdro_lagrangian_fit(relaxation)) {
        wdro_fill(branch->secants.count, 0, branch->secants.slopes);
        return wdro_branch_solve(branch) == WDRO_INFEASIBLE ? -HUGE_VAL : HUGE_VAL;
    }
    double bound = wdro_branch_relax(branch, &least);
    if (wdro_lagrangian_has_two_ends(relaxation) && bound <= branch->global->cutoff) {
        relaxation->far_end = !relaxation->far_end;
        wdro_lagrangian_fit(relaxation);
        return wdro_max(wdro_branch_relax(branch, &least), bound);
    }
    return bound;
}

/* The larger of the cone's bounds at the two ends of L's range. If the secants in t are what keeps
 * it above the cutoff, a split of theirs replaces one of L. */
static double branch_bound_by_cone(Branch *branch, double excess, SecantSplit *split) {
    Lagrangian *relaxation = branch->relaxation;
    double cutoff = branch->global->cutoff;
    double highest = -HUGE_VAL;
    for (int end = 1; end >= 0; end--) {
        double least;
        if (!wdro_lagrangian_fit_cone(relaxation, end)) {
            return HUGE_VAL;
        }
        double bound = wdro_branch_relax(branch, &least);
        if (bound > cutoff && bound - cutoff < BRANCH_CONE_SHARE * excess &&
            split->axis == branch->secants.count) {
            wdro_copy(branch->secants.count, branch->t, relaxation->mean);
            SecantSplit better = wdro_lagrangian_split(relaxation, bound - cutoff);
            *split = better.axis == WDRO_NONE ? *split : better;
        }
        if (!(bound <= cutoff)) {
            return HUGE_VAL;
        }
        highest = wdro_max(bound, highest);
    }
    return highest;
}

double wdro_branch_bound_support_box(Branch *branch, SecantSplit *split) {
    GlobalSearch *global = branch->global;
    Lagrangian *relaxation = branch->relaxation;
    wdro_map_apply(global->search, global->incumbent, global->search->image);
    wdro_lagrangian_enter(relaxation, global->search->image);
    double bound = HUGE_VAL;
    double excess = HUGE_VAL;
    for (int step = 0, failures = 0; step < BRANCH_MULTIPLIER_STEPS && failures < 2; step++) {
        double next = branch_relax_support(branch);
        bool whole = next <= global->cutoff || !wdro_lagrangian_has_two_ends(relaxation);
        bound = whole ? wdro_min(next, bound) : bound;
        if (next - global->cutoff < excess) {
            excess = next - global->cutoff;
            wdro_lagrangian_keep(relaxation);
        } else {
            failures++;
        }
        if (excess <= 0 || isinf(next) ||
            !wdro_lagrangian_step(relaxation, branch->t, next - global->component_value)) {
            break;
        }
    }
    if (bound > global->cutoff) {
        wdro_lagrangian_restore(relaxation);
        *split = wdro_lagrangian_split(relaxation, excess);
        bound =
            isfinite(excess) ? wdro_min(branch_bound_by_cone(branch, excess, split), bound) : bound;
    }
    return bound;
}

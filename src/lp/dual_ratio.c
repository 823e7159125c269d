/* The bound-flipping ratio test. Along a dual step the dual objective is concave and piecewise
 * linear. Its slope starts at the leaving variable's violation. At the breakpoint d_j / a_j, where
 * a reduced cost changes sign, variable j flips to its other bound and the slope falls by
 * |a_j| (upper_j - lower_j). The variable at which it turns negative enters. */
#include "lp/state.h"

/* A pivot this much smaller than an earlier one is not worth the longer step. */
#define RATIO_PIVOT_SHARE 0.01

/* After this many groups of breakpoints, selection is faster than one pass for each. */
enum { RATIO_FEW_GROUPS = 4 };

typedef struct {
    const Simplex *lp;
    double sign;
    int passed, count; /* of lp->candidates: those that have flipped, and all */
} RatioTest;

static void ratio_swap(int *list, int a, int b) {
    int variable = list[a];
    list[a] = list[b];
    list[b] = variable;
}

static double ratio_breakpoint(const RatioTest *test, int v) {
    return test->lp->d[v] / (test->sign * test->lp->row[v]);
}

static double ratio_slope_change(const Simplex *lp, int v) {
    return fabs(lp->row[v]) * (lp->upper[v] - lp->lower[v]);
}

/* Lists the variables whose move would lessen the violation. */
static int ratio_gather_candidates(const Simplex *lp, double sign, double zero) {
    const double directions[] = {0, sign, -sign, 0}; /* by status */
    int count = 0;
    for (int first = 0; first < lp->row_count; first += FILTER_STRETCH) {
        const int *items = lp->row_nonzeros + first;
        uint64_t verdicts = 0;
        for (int k = wdro_min_int(lp->row_count - first, FILTER_STRETCH) - 1; k >= 0; k--) {
            int v = items[k];
            bool helps = (directions[lp->status[v]] * lp->row[v] >= 0) & (fabs(lp->row[v]) > zero);
            verdicts = 2 * verdicts + (helps & (lp->lower[v] < lp->upper[v]));
        }
        count = wdro_append_passed(verdicts, items, lp->candidates, count);
    }
    return count;
}

/* Passes the next group of nearly tied breakpoints, of which the largest pivot would enter. They
 * lie within Harris's bound: the longest step after which no candidate's sign is wrong beyond
 * tolerance. That bound only falls during the first pass, which can therefore set aside all that
 * lie beyond. */
static DualStep ratio_pass_group(RatioTest *test, double slope) {
    const Simplex *lp = test->lp;
    const double *d = lp->d, *row = lp->row, sign = test->sign, slack = 0.5 * lp->dual_tolerance;
    int *candidates = lp->candidates, near = test->passed;
    double longest = HUGE_VAL;
    for (int k = near, count = test->count; k < count; k++) {
        int v = candidates[k];
        double entry = sign * row[v], breakpoint = d[v] / entry;
        if (!(breakpoint > longest)) {
            ratio_swap(candidates, k, near++);
            longest = wdro_clamp(breakpoint + slack / fabs(entry), 0, longest);
        }
    }
    DualStep group = {WDRO_NONE, test->passed, 0, slope};
    for (int k = test->passed; k < near; k++) {
        int v = candidates[k];
        if (!(ratio_breakpoint(test, v) > longest)) {
            ratio_swap(candidates, k, test->passed++);
            group.slope -= ratio_slope_change(lp, v);
            if (fabs(row[v]) > group.pivot) {
                group.entering = v;
                group.pivot = fabs(row[v]);
            }
        }
    }
    return group;
}

/* Passes nearly all the breakpoints at which the slope stays positive, in linear time: this is the
 * search for a weighted median by partitioning. Returns the slope after them. */
static double ratio_pass_many(RatioTest *test, double slope) {
    const Simplex *lp = test->lp;
    for (int end = test->count; end - test->passed > RATIO_FEW_GROUPS;) {
        double median = ratio_breakpoint(test, lp->candidates[(test->passed + end) / 2]);
        double after = slope;
        int below = test->passed;
        for (int k = test->passed; k < end; k++) {
            if (ratio_breakpoint(test, lp->candidates[k]) < median) {
                after -= ratio_slope_change(lp, lp->candidates[k]);
                ratio_swap(lp->candidates, k, below++);
            }
        }
        if (below == test->passed) {
            break;
        }
        if (after > lp->primal_tolerance) {
            slope = after;
            test->passed = below;
        } else {
            end = below;
        }
    }
    return slope;
}

DualStep wdro_dual_ratio_test(Simplex *lp, double sign, double violation, double zero) {
    RatioTest test = {lp, sign, 0, ratio_gather_candidates(lp, sign, zero)};
    DualStep step = {WDRO_NONE, 0, 0, violation};
    for (int groups = 1; test.passed < test.count && step.slope > lp->primal_tolerance; groups++) {
        if (WDRO_FULL_BUILD && groups % (2 * RATIO_FEW_GROUPS) == RATIO_FEW_GROUPS) {
            step.slope = ratio_pass_many(&test, step.slope);
        }
        DualStep group = ratio_pass_group(&test, step.slope);
        if (group.pivot >= RATIO_PIVOT_SHARE * wdro_min(step.pivot, 1)) {
            step = group;
        }
        step.slope = group.slope;
    }
    if (step.slope > lp->primal_tolerance) {
        step.entering = WDRO_NONE;
    }
    return step;
}

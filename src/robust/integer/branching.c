/* A variable's score is the product of the gains in its two children. Pseudo-costs predict the
 * gains; until they rest on enough branchings, both children are solved (strong branching). */
#include "robust/integer/branching.h"

/* The branchings that make a pseudo-cost reliable. */
#define BRANCHING_RELIABLE 4
/* Strong branching ends after this many variables in a row that are no better. */
#define BRANCHING_LOOKAHEAD 4
/* It gets this share of the work, and this much to begin with. */
#define BRANCHING_WORK_SHARE 0.5
#define BRANCHING_FREE_WORK 200
/* A gain counts as no less than this share of the mean, so that one side's 0 does not hide the
 * other side. */
#define BRANCHING_LEAST_GAIN 1e-4

void wdro_reset_pseudo_costs(Search *search) {
    for (int j = 0; j <= search->instance->model.first; j++) {
        search->pseudo_costs[j] = (PseudoCost){0};
    }
}

static void add_gain(PseudoCost *cost, bool up, double gain) {
    cost->sum[up] += gain;
    cost->count[up]++;
}

void wdro_record_gain(Search *search, const TreeBranch *branch, double gain) {
    if (isfinite(gain) && branch->distance > INTEGER_TOLERANCE) {
        gain = wdro_max(gain, 0) / branch->distance;
        add_gain(&search->pseudo_costs[branch->variable], branch->up, gain);
        add_gain(&search->pseudo_costs[search->instance->model.first], branch->up, gain);
    }
}

/* A variable without a history is taken to be like the others. */
static double pseudo_cost(const Search *search, int j, bool up) {
    const PseudoCost *cost = &search->pseudo_costs[j];
    cost = cost->count[up] > 0 ? cost : &search->pseudo_costs[search->instance->model.first];
    return cost->count[up] > 0 ? cost->sum[up] / cost->count[up] : 1;
}

static bool needs_probing(const Search *search, int j) {
    const int *count = search->pseudo_costs[j].count;
    return wdro_min_int(count[0], count[1]) < BRANCHING_RELIABLE &&
           search->probe_work < BRANCHING_WORK_SHARE * search->work + BRANCHING_FREE_WORK;
}

static double score_gains(const Search *search, double down, double up) {
    int all = search->instance->model.first;
    double mean = (pseudo_cost(search, all, false) + pseudo_cost(search, all, true)) / 2;
    double least = BRANCHING_LEAST_GAIN * mean + ZERO_TOLERANCE;
    return wdro_max(down, least) * wdro_max(up, least);
}

/* Down first. Neither child is the whole box, even if the point is whole. */
static NodeSplit split_at(const Search *search, int j, double bound) {
    double step = search->domain.step[j];
    double x = search->point[j];
    double below =
        wdro_clamp(floor(x / step) * step, search->box.lower[j], search->box.upper[j] - step);
    double distance = (x - below) / step;
    return (NodeSplit){
        {{below, (float)distance, j, false}, {below + step, (float)(1 - distance), j, true}},
        {bound, bound}};
}

static double predicted_gain(const Search *search, const TreeBranch *branch) {
    return branch->distance * pseudo_cost(search, branch->variable, branch->up);
}

/* Sets the split's bounds by solving its children. */
static void branch_strongly(Search *search, NodeSplit *split) {
    for (int side = 0; side < 2; side++) {
        const TreeBranch *branch = &split->branches[side];
        wdro_copy_box(&search->domain, search->box, search->saved);
        wdro_narrow(&search->domain, search->saved, branch->variable, wdro_branch_interval(branch));
        double bound = wdro_propagate(&search->domain, search->saved)
                           ? wdro_bound_box(search, search->saved)
                           : WDRO_INFINITY;
        search->probe_work++;
        wdro_record_gain(search, branch, bound - split->bounds[side]);
        split->bounds[side] = bound > split->bounds[side] ? bound : split->bounds[side];
    }
}

/* Takes the variable with the best score that is left, or returns WDRO_NONE. */
static int take_best_scored(Search *search) {
    int best = WDRO_NONE;
    for (int k = 0; k < search->domain.count; k++) {
        int j = search->domain.integers[k];
        if (search->scores[j] >= 0 &&
            (best == WDRO_NONE || search->scores[j] > search->scores[best])) {
            best = j;
        }
    }
    if (best != WDRO_NONE) {
        search->scores[best] = -1;
    }
    return best;
}

/* If the point is whole to the tolerance, what is left of a fraction may be what a big-M turns into
 * a gap. */
static void score_variables(Search *search) {
    const Domain *domain = &search->domain;
    bool whole = wdro_count_fractional(search, search->point) == 0;
    for (int k = 0; k < domain->count; k++) {
        int j = domain->integers[k];
        double fraction = wdro_fraction(domain, j, search->point[j]);
        search->scores[j] = -1;
        if (search->box.lower[j] == search->box.upper[j]) {
            continue;
        }
        if (whole) {
            search->scores[j] = wdro_min(fraction, 1 - fraction);
        } else if (wdro_is_fractional(domain, j, search->point[j])) {
            search->scores[j] = score_gains(search, fraction * pseudo_cost(search, j, false),
                                            (1 - fraction) * pseudo_cost(search, j, true));
        }
    }
}

static void put_better_child_first(const Search *search, NodeSplit *split) {
    double down = split->bounds[0];
    double up = split->bounds[1];
    bool up_first = down != up ? up < down
                               : predicted_gain(search, &split->branches[1]) <=
                                     predicted_gain(search, &split->branches[0]);
    if (up_first) {
        *split = (NodeSplit){{split->branches[1], split->branches[0]}, {up, down}};
    }
}

bool wdro_choose_split(Search *search, double bound, NodeSplit *split) {
    double best_score = -1;
    score_variables(search);
    for (int idle = 0; idle < BRANCHING_LOOKAHEAD; idle++) {
        int j = take_best_scored(search);
        if (j == WDRO_NONE) {
            break;
        }
        NodeSplit tried = split_at(search, j, bound);
        double score = score_gains(search, predicted_gain(search, &tried.branches[0]),
                                   predicted_gain(search, &tried.branches[1]));
        bool fractional = wdro_is_fractional(&search->domain, j, search->point[j]);
        if (fractional && isfinite(bound) && needs_probing(search, j)) {
            branch_strongly(search, &tried);
            score = score_gains(search, tried.bounds[0] - bound, tried.bounds[1] - bound);
        }
        bool settles = wdro_max(tried.bounds[0], tried.bounds[1]) >= wdro_target(search);
        if (score > best_score || settles) {
            *split = tried;
            best_score = score;
            idle = -1;
        }
        if (settles || !fractional || wdro_should_stop(&search->instance->stop)) {
            break;
        }
    }
    if (best_score >= 0) {
        put_better_child_first(search, split);
    }
    return best_score >= 0;
}

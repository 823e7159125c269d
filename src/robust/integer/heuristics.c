/* Rounding, diving and a search near the best decision. */
#include "robust/integer/heuristics.h"

#include "robust/integer/incumbent.h"
#include "robust/integer/nodes.h"

/* A neighbourhood is worth a search of its own if it fixes this share of the open variables. */
#define NEIGHBOURHOOD_LEAST_FIXED 0.5
/* A relaxed value this near to a decision's agrees with it. */
#define NEIGHBOURHOOD_AGREEMENT 0.1
/* Such a search ends after this much work without a better decision. */
#define NEIGHBOURHOOD_WORK 400

/* Narrows search->box, unless that leaves it empty. */
static bool try_narrowing(Search *search, int j, Interval interval) {
    Domain *domain = &search->domain;
    if (interval.lower <= search->box.lower[j] && interval.upper >= search->box.upper[j]) {
        return true;
    }
    wdro_copy_box(domain, search->box, search->saved);
    bool feasible = wdro_narrow(domain, search->box, j, interval);
    feasible = wdro_propagate(domain, search->box) && feasible;
    if (!feasible) {
        wdro_copy_box(domain, search->saved, search->box);
    }
    return feasible;
}

static bool try_fixing(Search *search, int j, double value) {
    value = wdro_clamp(value, search->box.lower[j], search->box.upper[j]);
    return try_narrowing(search, j, (Interval){value, value});
}

/* What goes up comes first, since it tends to force others: one unit that runs, runs for hours. */
void wdro_round_point(Search *search, const double *point, double threshold) {
    const Domain *domain = &search->domain;
    wdro_copy_box(domain, search->tree.root, search->box);
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < domain->count; k++) {
            int j = domain->integers[k];
            double step = domain->step[j];
            double value = floor(point[j] / step + 1 - threshold) * step;
            double other = value + (value > point[j] ? -step : step);
            bool is_due = pass == 1 || value > search->tree.root.lower[j];
            if (is_due && !try_fixing(search, j, value) && !try_fixing(search, j, other)) {
                return;
            }
        }
    }
    wdro_try_decision(search, search->box.lower, false);
}

/* The variable is WDRO_NONE if the point is whole. */
static TreeBranch choose_dive_step(const Search *search, DiveRule rule) {
    const Domain *domain = &search->domain;
    const double *guide = rule == DIVE_GUIDED ? wdro_best_decision(search) : NULL;
    TreeBranch best = {.distance = 2, .variable = WDRO_NONE};
    for (int k = 0; k < domain->count; k++) {
        int j = domain->integers[k];
        double x = search->point[j];
        double fraction = wdro_fraction(domain, j, x);
        bool up = guide ? guide[j] > x : rule == DIVE_UP || fraction >= 0.5;
        float distance = (float)(up ? 1 - fraction : fraction);
        if (wdro_is_fractional(domain, j, x) && distance < best.distance) {
            best =
                (TreeBranch){(floor(x / domain->step[j]) + up) * domain->step[j], distance, j, up};
        }
    }
    return best;
}

/* Takes the step if the relaxation can then still beat the best decision. */
static bool try_dive_step(Search *search, TreeBranch step) {
    if (!try_narrowing(search, step.variable, wdro_branch_interval(&step))) {
        return false;
    }
    if (wdro_bound_node(search) < wdro_target(search)) {
        return true;
    }
    wdro_copy_box(&search->domain, search->saved, search->box);
    return false;
}

void wdro_dive(Search *search, DiveRule rule) {
    wdro_copy_box(&search->domain, search->tree.root, search->box);
    bool alive = wdro_bound_node(search) < wdro_target(search);
    for (int depth = 0; alive && depth <= 2 * search->domain.count; depth++) {
        TreeBranch step = choose_dive_step(search, rule);
        if (step.variable == WDRO_NONE) {
            wdro_try_decision(search, search->point, false);
            return;
        }
        TreeBranch opposite = step;
        opposite.up = !step.up;
        opposite.value += (step.up ? -1 : 1) * search->domain.step[step.variable];
        alive = !wdro_search_is_over(search) &&
                (try_dive_step(search, step) || try_dive_step(search, opposite));
    }
}

/* Between the whole numbers around the point and, if there is one, the decision. Returns whether
 * that is small enough to search. */
static bool set_neighbourhood(Search *search, const double *point, const double *decision) {
    Domain *domain = &search->domain;
    Box box = search->neighbourhood.root;
    bool feasible = true;
    int open = 0;
    int fixed = 0;
    wdro_copy_box(domain, search->tree.root, box);
    for (int k = 0; k < domain->count; k++) {
        int j = domain->integers[k];
        double step = domain->step[j];
        double reach = (decision ? NEIGHBOURHOOD_AGREEMENT : INTEGER_TOLERANCE) * step;
        double other = decision ? decision[j] : point[j];
        double lower =
            floor(wdro_min(point[j] + reach, other + INTEGER_TOLERANCE * step) / step) * step;
        double upper =
            ceil(wdro_max(point[j] - reach, other - INTEGER_TOLERANCE * step) / step) * step;
        open += box.lower[j] < box.upper[j];
        fixed += box.lower[j] < box.upper[j] && lower == upper;
        feasible =
            wdro_narrow(domain, box, j,
                        (Interval){wdro_min(lower, box.upper[j]), wdro_max(upper, box.lower[j])}) &&
            feasible;
    }
    return wdro_propagate(domain, box) && feasible && fixed > NEIGHBOURHOOD_LEAST_FIXED * open;
}

void wdro_search_neighbourhood(Search *search, const double *point, const double *decision) {
    Tree *tree = &search->neighbourhood;
    if (!set_neighbourhood(search, point, decision)) {
        return;
    }
    wdro_tree_reset(tree, search->solution->lower);
    double end = search->work + NEIGHBOURHOOD_WORK;
    while (search->work < end && wdro_has_open_nodes(tree) &&
           !wdro_next_node_is_beaten(search, tree) && !wdro_search_is_over(search)) {
        double target = wdro_target(search);
        wdro_plunge(search, tree);
        end = wdro_target(search) < target ? search->work + NEIGHBOURHOOD_WORK : end;
    }
}

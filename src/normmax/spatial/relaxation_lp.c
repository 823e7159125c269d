/* The LP that bounds f on one box of ranges, once the secants are fitted. */
#include "normmax/spatial/branch.h"

wdro_status wdro_branch_solve(const Branch *branch) {
    const GlobalSearch *global = branch->global;
    const Secants *secants = &branch->secants;
    NormMax *search = global->search;
    for (int j = 0; j < search->columns; j++) {
        search->slope[j] =
            wdro_global_has_column(global, j) ? wdro_linear_term(global->objective, j) : 0;
    }
    wdro_fill(search->dimension, 0, search->gradient);
    for (int i = 0; i < secants->count; i++) {
        double slope = secants->rate * secants->slopes[i];
        search->gradient[secants->axis[i]] = slope;
        wdro_axpy(search->columns, slope, wdro_branch_axis(branch, i), search->slope);
    }
    double scale = wdro_slope_scale(search, global->objective, search->gradient);
    return wdro_polyhedron_solve(&search->set, search->slope, scale, search->trial);
}

bool wdro_trial_grows(const GlobalSearch *global) {
    NormMax *search = global->search;
    const double *linear = global->objective->linear;
    double rise = linear ? wdro_dot(search->columns, linear, search->trial) : 0;
    wdro_map_apply(search, search->trial, search->image);
    return wdro_objective_grows(search, global->objective, rise, search->image);
}

double wdro_branch_relax(Branch *branch, double *least) {
    GlobalSearch *global = branch->global;
    const Secants *secants = &branch->secants;
    NormMax *search = global->search;
    wdro_status status = wdro_branch_solve(branch);
    /* Far out, the secants have the gain's own slopes; those of a relaxation may be steeper. */
    if (status == WDRO_UNBOUNDED &&
        (!wdro_gain_has_support(global->objective) || wdro_trial_grows(global))) {
        global->status = status;
    }
    if (status != WDRO_OPTIMAL) {
        return *least = status == WDRO_INFEASIBLE ? -HUGE_VAL : HUGE_VAL;
    }
    wdro_global_offer(global, search->trial);
    for (int i = 0; i < secants->count; i++) {
        branch->t[i] = wdro_dot(search->columns, wdro_branch_axis(branch, i), search->trial);
    }
    double sum = wdro_secants_sum(secants, branch->t);
    double linear = wdro_global_linear_value(global, search->trial);
    *least = linear + secants->factor * pow(wdro_max(sum, 0), secants->power);
    /* Without a linear term, the largest sum is also the largest power. */
    return global->objective->linear || branch->relaxation
               ? linear + secants->base + secants->rate * sum
               : *least;
}

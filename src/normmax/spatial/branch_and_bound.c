/* The maximum of f over any polyhedron, by branch and bound on the ranges of t = C p.
 *
 * On a box of ranges the gain lies below its secants, so one LP bounds f there, and its solution is
 * a candidate. A box whose bound beats the incumbent is tightened, and then split where the
 * secants are worst. The search is depth first, so that it holds only the current path and the
 * simplex stays warm. */
#include "normmax/spatial/branch.h"

/* The factor by which one probe tries to bring an end of a range closer to the LP's solution. */
#define BRANCH_TIGHTENING 2.5
/* An end this close to the LP's solution, as a share of the widest range, is not probed. */
#define BRANCH_LEAST_ROOM 1e-8
enum { BRANCH_STEPS_PER_AXIS = 16, BRANCH_TANGENTS = 8 };

static Branch branch_carve(Arena *arena, NormShape shape) {
    int d = shape.dimension;
    Branch branch = {.capacity =
                         BRANCH_STEPS_PER_AXIS * (wdro_min_int(d, shape.columns) + 1) + 2 * d};
    branch.secants.axis = WDRO_TAKE(arena, int, d);
    branch.secants.low = WDRO_TAKE(arena, double, d);
    branch.secants.high = WDRO_TAKE(arena, double, d);
    branch.secants.slopes = WDRO_TAKE(arena, double, d);
    branch.secants.heights = WDRO_TAKE(arena, double, d);
    branch.t = WDRO_TAKE(arena, double, d);
    branch.row = WDRO_TAKE(arena, int, d);
    branch.identity = WDRO_TAKE(arena, int, shape.columns);
    branch.drop = WDRO_TAKE(arena, bool, shape.rows + d);
    branch.path = WDRO_TAKE(arena, BranchStep, branch.capacity);
    return branch;
}

void wdro_branch_measure(Arena *arena, NormShape shape) {
    branch_carve(arena, shape);
}

static bool branch_is_length(const Branch *branch, int i) {
    return WDRO_WITH_ANY_SUPPORT && i == branch->secants.count;
}

/* Tells the LP the range of axis i. The ends of the whole range are implied by P and left out. */
static void branch_impose(Branch *branch, int i) {
    NormMax *search = branch->global->search;
    if (branch_is_length(branch, i)) {
        return;
    }
    int n = search->columns;
    int k = branch->secants.axis[i];
    double size = wdro_max_abs(n, wdro_branch_axis(branch, i));
    double low = branch->secants.low[i];
    double high = branch->secants.high[i];
    low = low > search->axes.low[k] ? low / size : -HUGE_VAL;
    high = high < search->axes.high[k] ? high / size : HUGE_VAL;
    if (branch->row[i] != WDRO_NONE) {
        wdro_simplex_set_row_bounds(search->set.lp, branch->row[i], low, high);
        return;
    }
    int count = 0;
    for (int j = 0; j < n; j++) {
        branch->identity[count] = j;
        search->slope[count] = wdro_branch_axis(branch, i)[j] / size;
        count += search->slope[count] != 0;
    }
    branch->row[i] = wdro_simplex_rows(search->set.lp);
    wdro_simplex_add_row(search->set.lp, count, branch->identity, search->slope, low, high);
}

static void branch_remove_rows(const Branch *branch) {
    const Polyhedron *set = &branch->global->search->set;
    int rows = wdro_simplex_rows(set->lp);
    for (int i = 0; i < rows; i++) {
        branch->drop[i] = i >= set->rows;
    }
    if (rows > set->rows) {
        wdro_simplex_remove_rows(set->lp, branch->drop);
    }
}

/* A bound on f over the current box, and where to split it. While another tangent to a concave
 * power might close the box, its point of contact is sought by bisection. */
static double branch_bound_box(Branch *branch, SecantSplit *split) {
    const GlobalSearch *global = branch->global;
    Secants *secants = &branch->secants;
    for (int i = 0; i < secants->count; i++) {
        if (isinf(secants->low[i]) && isinf(secants->high[i])) { /* it has no secant */
            *split = (SecantSplit){i, 0};
            branch->t[i] = 0;
            return HUGE_VAL;
        }
    }
    *split = (SecantSplit){WDRO_NONE, 0};
    if (wdro_gain_has_support(global->objective)) {
        return wdro_branch_bound_support_box(branch, split);
    }
    wdro_secants_fit(secants);
    double bound = HUGE_VAL;
    double least = -HUGE_VAL;
    for (int tangent = 0; tangent < BRANCH_TANGENTS; tangent++) {
        bound = wdro_min(bound, wdro_branch_relax(branch, &least));
        if (bound <= global->cutoff || least > global->cutoff || secants->power >= 1) {
            break;
        }
        wdro_secants_move_tangent(secants, branch->t);
    }
    if (isfinite(least)) {
        *split = wdro_secants_split(secants, branch->t, least <= global->cutoff);
    }
    return bound;
}

/* The end of its axis's range that a step has moved. */
static double *branch_moved_end(const Branch *branch, const BranchStep *step) {
    if (branch_is_length(branch, step->axis)) {
        return step->took_upper ? &branch->relaxation->low : &branch->relaxation->high;
    }
    return (step->took_upper ? branch->secants.low : branch->secants.high) + step->axis;
}

static void branch_take_half(Branch *branch, BranchStep *step, double at) {
    step->outer = *branch_moved_end(branch, step);
    *branch_moved_end(branch, step) = at;
    branch_impose(branch, step->axis);
}

/* The last step has no half left to search. If an earlier one with nothing pending since moved the
 * same end, that one will restore it, and the last can go. */
static void branch_shorten_path(Branch *branch) {
    const BranchStep *last = &branch->path[branch->depth - 1];
    for (int depth = branch->depth - 2; depth >= 0 && !branch->path[depth].pending; depth--) {
        if (branch_moved_end(branch, &branch->path[depth]) == branch_moved_end(branch, last)) {
            branch->depth--;
            return;
        }
    }
}

/* Starts with the half that holds the LP's solution, where better points are likelier. Deep down,
 * leaves the half with the incumbent for last: the other closes quickly, and then the step need
 * not be kept. */
static void branch_divide(Branch *branch, SecantSplit split, double bound) {
    const GlobalSearch *global = branch->global;
    bool upper = branch_is_length(branch, split.axis) || branch->t[split.axis] > split.at;
    if (!branch_is_length(branch, split.axis) && branch->depth > branch->capacity / 4) {
        upper = wdro_dot(global->search->columns, wdro_branch_axis(branch, split.axis),
                         global->incumbent) < split.at;
    }
    BranchStep *step = &branch->path[branch->depth++];
    *step = (BranchStep){split.axis, true, upper, 0, bound};
    branch_take_half(branch, step, split.at);
}

/* Moves to the next half that is still to be searched; false if there is none. */
static bool branch_backtrack(Branch *branch) {
    for (; branch->depth > 0; branch->depth--) {
        BranchStep *step = &branch->path[branch->depth - 1];
        double at = *branch_moved_end(branch, step);
        *branch_moved_end(branch, step) = step->outer;
        if (step->pending) {
            step->pending = false;
            step->took_upper = !step->took_upper;
            branch_take_half(branch, step, at);
            branch_shorten_path(branch);
            return true;
        }
        branch_impose(branch, step->axis);
    }
    return false;
}

/* A point that beats the cutoff does so under the secants too. So if the secants plus tilt t_i have
 * the maximum M, that point has tilt t_i <= M - cutoff, and one end of axis i can move in. */
static void branch_probe(Branch *branch, int i, double tilt, double bound) {
    Secants *secants = &branch->secants;
    double least;
    secants->slopes[i] += tilt / secants->rate;
    double tilted = wdro_branch_relax(branch, &least);
    double at = (tilted - branch->global->cutoff) / tilt;
    if (secants->low[i] < at && at < secants->high[i]) {
        BranchStep *step = &branch->path[branch->depth++];
        *step = (BranchStep){i, false, tilt < 0, 0, bound};
        branch_take_half(branch, step, at);
        branch_shorten_path(branch);
    }
    if (wdro_gain_has_support(branch->global->objective)) {
        wdro_lagrangian_fit(branch->relaxation);
    } else {
        wdro_secants_fit(secants);
    }
}

/* Probes both ends of every axis. If the LP's solution stays put, each end comes BRANCH_TIGHTENING
 * times closer to it. */
static void branch_tighten(Branch *branch, double bound) {
    const Secants *secants = &branch->secants;
    double excess = bound - branch->global->cutoff;
    for (int side = 0; side < 2 * secants->count && branch->global->status == WDRO_OPTIMAL;
         side++) {
        int i = side / 2;
        double sign = side % 2 ? -1 : 1;
        double room = sign * ((side % 2 ? secants->low : secants->high)[i] - branch->t[i]);
        if (isfinite(room) && room > BRANCH_LEAST_ROOM * secants->unit) {
            branch_probe(branch, i, sign * BRANCH_TIGHTENING * excess / room, bound);
        }
    }
}

/* Bound tightening repays its LPs where a linear term holds the solution in place, and the gain has
 * no flat piece. It leaves half of the path for splits. */
static bool branch_may_tighten(const Branch *branch) {
    const NormObjective *objective = branch->global->objective;
    bool flat = objective->kind == GAIN_BOX ||
                (wdro_gain_has_support(objective) && !wdro_gain_is_huber(objective));
    return objective->linear && !flat &&
           branch->depth + 2 * branch->secants.count <= branch->capacity / 2;
}

/* Returns the highest bound among the boxes that were closed or are left open. */
static double branch_search(Branch *branch) {
    GlobalSearch *global = branch->global;
    double highest = -HUGE_VAL;
    double last_excess = HUGE_VAL; /* of this box, before it was last tightened */
    for (bool open = true; open;) {
        SecantSplit split;
        double bound = branch_bound_box(branch, &split);
        if (branch->depth > 0) {
            bound = wdro_min(bound, branch->path[branch->depth - 1].bound);
        }
        bool halted = wdro_global_halted(global);
        bool promising = bound > global->cutoff && split.axis != WDRO_NONE && !halted;
        if (promising && bound - global->cutoff < last_excess / 2 && branch_may_tighten(branch)) {
            last_excess = bound - global->cutoff;
            branch_tighten(branch, bound);
            highest = wdro_max(highest, global->cutoff);
            open = global->status != WDRO_UNBOUNDED;
            continue;
        }
        last_excess = HUGE_VAL;
        if (promising && branch->depth < branch->capacity) {
            branch_divide(branch, split, bound);
        } else {
            highest = wdro_max(highest, bound);
            open = !halted && highest < HUGE_VAL && branch_backtrack(branch);
        }
    }
    for (int depth = 0; depth < branch->depth; depth++) {
        const BranchStep *step = &branch->path[depth];
        highest = step->pending ? wdro_max(highest, step->bound) : highest;
    }
    branch_remove_rows(branch);
    return global->status == WDRO_UNBOUNDED ? HUGE_VAL : highest;
}

/* Searches with the component's coordinates in [first, last) as the axes of an `exponent`-norm. */
static double branch_on_axes(GlobalSearch *global, int first, int last, double exponent) {
    NormMax *search = global->search;
    const NormObjective *objective = global->objective;
    Arena arena = wdro_normmax_scratch(search);
    Branch branch = branch_carve(&arena, search->shape);
    Secants *secants = &branch.secants;
    branch.global = global;
    for (int k = first; k < last; k++) {
        bool idle = objective->kind == GAIN_BOX && objective->up[k] + objective->down[k] == 0;
        if (wdro_global_has_coordinate(global, k) && !idle) {
            int i = secants->count++;
            secants->axis[i] = k;
            secants->low[i] = search->axes.low[k];
            secants->high[i] = search->axes.high[k];
            branch.row[i] = WDRO_NONE;
        }
    }
    Lagrangian relaxation;
    if (wdro_gain_has_support(objective)) {
        relaxation = wdro_lagrangian_start(secants, objective);
        branch.relaxation = &relaxation;
    } else {
        wdro_secants_begin(secants, objective, exponent);
    }
    return branch_search(&branch);
}

/* Whether the component's ranges are all finite. If f grows along a ray that shows otherwise, the
 * search ends with that ray. */
static bool branch_has_bounded_image(GlobalSearch *global) {
    NormMax *search = global->search;
    bool bounded = true;
    for (int side = 0; side < 2 * search->dimension; side++) {
        int k = side / 2;
        double end = side % 2 ? search->axes.high[k] : search->axes.low[k];
        if (isfinite(end) || !wdro_global_has_coordinate(global, k)) {
            continue;
        }
        bounded = false;
        if (wdro_axes_maximize(search, k, copysign(1, end)) == WDRO_UNBOUNDED &&
            wdro_trial_grows(global)) {
            global->status = WDRO_UNBOUNDED;
            break;
        }
    }
    return bounded;
}

double wdro_branch_and_bound(GlobalSearch *global) {
    const NormObjective *objective = global->objective;
    int d = global->search->dimension;
    bool box = objective->kind == GAIN_BOX || wdro_gain_has_support(objective);
    double q = box ? 1 : objective->exponent;
    bool piecewise_linear = q == 1 && objective->kind != GAIN_SQUARE;
    if (!wdro_axes_prepare(global->search, q == 2 ? AXES_ROTATED : AXES_PLAIN, box) ||
        (!piecewise_linear && !branch_has_bounded_image(global))) {
        return HUGE_VAL;
    }
    if (wdro_gain_has_support(objective) && !branch_has_bounded_image(global) &&
        global->status == WDRO_UNBOUNDED) {
        return HUGE_VAL;
    }
    if (isfinite(q)) {
        return branch_on_axes(global, 0, d, q);
    }
    double highest = -HUGE_VAL; /* |t|_inf^2 is the largest t_k^2 */
    for (int k = 0; k < d && global->status != WDRO_UNBOUNDED; k++) {
        highest = wdro_max(highest, branch_on_axes(global, k, k + 1, 2));
    }
    return highest;
}

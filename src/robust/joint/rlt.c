/* Chooses each product's breakpoints and neighbourhood, and writes the copies of the rows. */
#include "robust/joint/rlt.h"

enum { ROW_FAR, ROW_NEAR, ROW_BLOCKED };
/* The rows that a relaxation may have, where fewer would leave it short of its full depth. */
enum { RLT_ROWS = 8000, RLT_LEAST_ROWS_EACH = 6 * MAX_BREAKPOINTS };

static const Interval AT_LEAST_ZERO = {0, WDRO_INFINITY};

/* At least the number of parameters that stand in rows. */
static int most_products(const wdro_problem *problem) {
    int count = 0;
    for (int t = 0; t < problem->term_count; t++) {
        count +=
            problem->terms[t].row != WDRO_OBJECTIVE && problem->terms[t].parameter != WDRO_NONE;
    }
    return wdro_min_int(count, problem->parameters);
}

OuterSize wdro_rlt_room(const Instance *instance) {
    OuterSize size = wdro_bilinear_size(instance);
    double d = most_products(&instance->problem);
    double full = d * MAX_BREAKPOINTS * (size.rows + 2.0 * size.columns + 2);
    int extra = (int)wdro_min(d * RLT_LEAST_ROWS_EACH, 1 << 24) +
                wdro_table_size(instance, (int)wdro_min(full, RLT_ROWS));
    return (OuterSize){size.rows + extra, size.columns + extra, size.entries + 4 * extra,
                       size.cones + extra / 4};
}

void wdro_rlt_carve(Rlt *rlt, Arena *arena, Bilinear *program) {
    OuterSize size = wdro_bilinear_size(program->instance);
    *rlt = (Rlt){.program = program};
    rlt->mixtures = WDRO_TAKE(arena, Mixture, program->instance->model.parameters);
    rlt->near = WDRO_TAKE(arena, bool, size.columns);
    rlt->state = WDRO_TAKE(arena, signed char, size.rows);
    rlt->column_copy = WDRO_TAKE(arena, int, size.columns);
    rlt->row_copy = WDRO_TAKE(arena, int, size.rows);
    rlt->sum_row = WDRO_TAKE(arena, int, size.columns);
}

static bool is_curved(const Bilinear *program) {
    return program->exponent > 1 && isfinite(program->exponent);
}

static void add_breakpoint(Mixture *mixture, double move, double height, bool ray) {
    const Breakpoint *last = &mixture->points[wdro_max_int(mixture->count - 1, 0)];
    if (mixture->count == 0 || ray || last->ray || move > last->move) {
        mixture->points[mixture->count++] = (Breakpoint){move, wdro_max(height, 0), ray, 0, 0};
    }
}

/* Goes on along the curve from the last point to `move`, by way of the tangents' meeting point. */
static void follow_curve(const Bilinear *program, Mixture *mixture, double from, double move) {
    double q = program->exponent;
    if (is_curved(program) && move > from) {
        double from_slope = copysign(q * pow(fabs(from), q - 1), from);
        double slope = copysign(q * pow(fabs(move), q - 1), move);
        double meeting = (q - 1) * (pow(fabs(move), q) - pow(fabs(from), q)) / (slope - from_slope);
        meeting = isfinite(meeting) ? wdro_clamp(meeting, from, move) : from;
        double height = wdro_min(pow(fabs(from), q) + from_slope * (meeting - from),
                                 pow(fabs(move), q) + slope * (meeting - move));
        add_breakpoint(mixture, meeting, height, false);
    }
}

/* The polygon touches the curve at the range's ends, at 0 and at the known move. */
static void choose_breakpoints(const Bilinear *program, Interval range, double known,
                               Mixture *mixture) {
    double q = is_curved(program) ? program->exponent : 1;
    double anchor = wdro_clamp(0, range.lower, range.upper);
    double reach = is_curved(program) ? wdro_max(wdro_max(fabs(anchor), 2 * fabs(known)), 1) : 0;
    double lower = isfinite(range.lower) ? range.lower : anchor - reach;
    double upper = isfinite(range.upper) ? range.upper : anchor + reach;
    known = wdro_clamp(known, lower, upper);
    mixture->count = 0;
    if (isinf(range.lower)) {
        add_breakpoint(mixture, -1, q * pow(fabs(lower), q - 1), true);
    }
    add_breakpoint(mixture, lower, pow(fabs(lower), q), false);
    follow_curve(program, mixture, lower, wdro_min(known, anchor));
    follow_curve(program, mixture, wdro_min(known, anchor), anchor);
    add_breakpoint(mixture, anchor, pow(fabs(anchor), q), false);
    follow_curve(program, mixture, anchor, wdro_max(known, anchor));
    follow_curve(program, mixture, wdro_max(known, anchor), upper);
    add_breakpoint(mixture, upper, pow(fabs(upper), q), false);
    if (isinf(range.upper)) {
        add_breakpoint(mixture, 1, q * pow(fabs(upper), q - 1), true);
    }
}

/* Takes in the columns of the dual rows that hold a near one. Returns whether any is new. */
static bool widen_neighbourhood(Rlt *rlt) {
    const Bilinear *program = rlt->program;
    const wdro_entry *entries = program->lp.entries;
    bool grew = false;
    for (int e = 0; e < program->size.entries; e++) {
        if (entries[e].row < program->dual_rows && rlt->near[entries[e].column] &&
            entries[e].column != program->one) {
            rlt->state[entries[e].row] = ROW_NEAR;
        }
    }
    for (int e = 0; e < program->size.entries; e++) {
        if (rlt->state[entries[e].row] == ROW_NEAR) {
            grew = grew || !rlt->near[entries[e].column];
            rlt->near[entries[e].column] = true;
        }
    }
    return grew;
}

/* Whether the row stays valid without this entry. */
static bool entry_only_tightens(const OuterLp *lp, const wdro_entry *entry) {
    bool positive = entry->value > 0;
    bool raises = positive ? lp->upper[entry->column] > 0 : lp->lower[entry->column] < 0;
    bool lowers = positive ? lp->lower[entry->column] < 0 : lp->upper[entry->column] > 0;
    return !(raises && lp->row_lower[entry->row] == 0) &&
           !(lowers && lp->row_upper[entry->row] == 0);
}

static void find_neighbourhood(Rlt *rlt, int k, int depth) {
    const Bilinear *program = rlt->program;
    const OuterLp *lp = &program->lp;
    bool *near = rlt->near;
    for (int j = 0; j < program->size.columns; j++) {
        near[j] = j == program->slopes + k || j == program->one;
    }
    for (int r = 0; r < program->size.rows; r++) {
        rlt->state[r] = ROW_FAR;
    }
    bool grew = true;
    for (int step = 0; step < depth + (depth > 0) && grew; step++) { /* the first step reaches p */
        grew = widen_neighbourhood(rlt);
    }
    rlt->saturated = rlt->saturated && !grew;
    near[program->scale] = near[program->scale] || is_curved(program);
    for (int c = program->size.cones; c-- > 0;) { /* the cone of the length's square comes first */
        near[lp->cones[c].bound] = near[lp->cones[c].bound] || near[lp->cones[c].value];
        near[lp->cones[c].scale] = near[lp->cones[c].scale] || near[lp->cones[c].value];
    }
    for (int e = 0; e < program->size.entries; e++) {
        const wdro_entry *entry = &lp->entries[e];
        signed char *state = &rlt->state[entry->row];
        if (!near[entry->column] && !entry_only_tightens(lp, entry)) {
            *state = ROW_BLOCKED;
        } else if (near[entry->column] && entry->column != program->one && *state == ROW_FAR) {
            *state = ROW_NEAR;
        }
    }
}

/* sign * (copy - bound * weight) >= 0, for a bound that the copy's own sign does not give. */
static void copy_bound(OuterLp *lp, int copy, int weight, double bound, int sign) {
    if (isfinite(bound) && bound != 0) {
        int row = wdro_outer_row(lp, AT_LEAST_ZERO);
        wdro_outer_entry(lp, row, copy, sign);
        wdro_outer_entry(lp, row, weight, -sign * bound);
    }
}

/* A breakpoint has weight only while the move lies between its neighbours. */
static Interval range_of_weight(const Mixture *mixture, int j) {
    const Breakpoint *below = &mixture->points[wdro_max_int(j - 1, 0)];
    const Breakpoint *above = &mixture->points[wdro_min_int(j + 1, mixture->count - 1)];
    return (Interval){below->ray ? -WDRO_INFINITY : below->move,
                      above->ray ? WDRO_INFINITY : above->move};
}

/* For breakpoint b of parameter k. */
static void copy_columns(Rlt *rlt, int k, int b) {
    Bilinear *program = rlt->program;
    OuterLp *lp = &program->lp;
    Breakpoint *point = &rlt->mixtures[k].points[b];
    point->weight = wdro_outer_column(lp, AT_LEAST_ZERO);
    for (int j = 0; j < program->size.columns; j++) {
        if (!rlt->near[j]) {
            continue;
        }
        int copy = point->weight;
        if (j != program->one) {
            Interval range = j == program->moves + k ? range_of_weight(&rlt->mixtures[k], b)
                                                     : (Interval){lp->lower[j], lp->upper[j]};
            copy = wdro_outer_column(lp, (Interval){range.lower >= 0 ? 0 : -WDRO_INFINITY,
                                                    range.upper <= 0 ? 0 : WDRO_INFINITY});
            copy_bound(lp, copy, point->weight, range.lower, 1);
            copy_bound(lp, copy, point->weight, range.upper, -1);
        }
        rlt->column_copy[j] = copy;
        wdro_outer_entry(lp, rlt->sum_row[j], copy, !point->ray);
    }
}

static void copy_rows(Rlt *rlt) {
    Bilinear *program = rlt->program;
    OuterLp *lp = &program->lp;
    for (int r = 0; r < program->size.rows; r++) {
        if (rlt->state[r] == ROW_NEAR) {
            rlt->row_copy[r] = wdro_outer_row(lp, (Interval){lp->row_lower[r], lp->row_upper[r]});
        }
    }
    for (int e = 0; e < program->size.entries; e++) {
        wdro_entry entry = lp->entries[e];
        if (rlt->state[entry.row] == ROW_NEAR && rlt->near[entry.column]) {
            wdro_outer_entry(lp, rlt->row_copy[entry.row], rlt->column_copy[entry.column],
                             entry.value);
        }
    }
}

/* A ray's copy adds to no sum, so its transport is free. At order 2 its weight is at most
 * |delta_k|, which bounds its copy of delta_l by |delta_k delta_l|. */
static void copy_cones(Rlt *rlt, int k, bool ray) {
    Bilinear *program = rlt->program;
    const int *copy = rlt->column_copy;
    bool square = wdro_has_quadratic_transport(&program->instance->ambiguity);
    for (int c = 0; c < program->size.cones; c++) {
        PowerCone cone = program->lp.cones[c];
        if (!rlt->near[cone.value]) {
            continue;
        }
        if (!ray) {
            cone.bound = copy[cone.bound];
            cone.scale = copy[cone.scale];
        } else if (square && program->scale == program->one) {
            cone = (PowerCone){cone.bound, program->shares + k, cone.value, 1, 2, WDRO_INFINITY, 0};
        } else if (square && cone.value != program->length) {
            cone = (PowerCone){program->transport, program->one, cone.value, 1, 1, 1, 0};
        } else {
            continue;
        }
        cone.value = copy[cone.value];
        wdro_outer_cone(&program->lp, cone);
    }
}

/* Takes the breakpoint's part of parameter k's share out of `row`. */
static void charge_height(Rlt *rlt, const Breakpoint *point, int row) {
    Bilinear *program = rlt->program;
    OuterLp *lp = &program->lp;
    if (program->scale == program->one) {
        wdro_outer_entry(lp, row, point->weight, -point->height);
    } else if (!point->ray && point->height > 0) {
        int share = wdro_outer_column(lp, AT_LEAST_ZERO);
        double q = program->exponent;
        wdro_outer_entry(lp, row, share, -1);
        wdro_outer_cone(lp, (PowerCone){share, rlt->column_copy[program->scale], point->weight,
                                        pow(point->height, 1 / q), q, 1, 0});
    }
}

static int add_row_on(OuterLp *lp, Interval bounds, int column, double value) {
    int row = wdro_outer_row(lp, bounds);
    wdro_outer_entry(lp, row, column, value);
    return row;
}

/* The mixture pays for the mean of |b_j|, and on a curve for that of the heights too. */
static void relax_product(Rlt *rlt, int k, double known) {
    Bilinear *program = rlt->program;
    OuterLp *lp = &program->lp;
    Mixture *mixture = &rlt->mixtures[k];
    int move = program->moves + k;
    choose_breakpoints(program, (Interval){lp->lower[move], lp->upper[move]}, known, mixture);
    for (int j = 0; j < program->size.columns; j++) {
        rlt->sum_row[j] = rlt->near[j] ? add_row_on(lp, (Interval){0, 0}, j, -1) : 0;
    }
    int size = wdro_outer_column(lp, AT_LEAST_ZERO);
    int move_row = add_row_on(lp, (Interval){0, 0}, move, -1);
    int size_row = add_row_on(lp, (Interval){0, 0}, size, -1);
    int share_row = is_curved(program) ? add_row_on(lp, AT_LEAST_ZERO, program->shares + k, 1) : 0;
    wdro_outer_cone(lp, wdro_share_cone(program, k, size));
    for (int j = 0; j < mixture->count; j++) {
        Breakpoint *point = &mixture->points[j];
        copy_columns(rlt, k, j);
        copy_rows(rlt);
        copy_cones(rlt, k, point->ray);
        point->slope = rlt->column_copy[program->slopes + k];
        lp->cost[point->slope] -= point->move;
        wdro_outer_entry(lp, move_row, point->weight, point->move);
        wdro_outer_entry(lp, size_row, point->weight, fabs(point->move));
        if (is_curved(program)) {
            charge_height(rlt, point, share_row);
        }
    }
}

bool wdro_rlt_build(Rlt *rlt, int depth, const double *known) {
    Bilinear *program = rlt->program;
    OuterLp *lp = &program->lp;
    rlt->saturated = true;
    for (int k = 0; k < program->instance->model.parameters && !lp->overflow; k++) {
        int move = program->moves + k;
        int slope = program->slopes + k;
        rlt->mixtures[k].count = 0;
        if (lp->lower[move] == lp->upper[move]) {
            lp->cost[slope] -= lp->lower[move];
        } else if (lp->lower[slope] == lp->upper[slope]) {
            lp->cost[move] -= lp->lower[slope];
        } else {
            find_neighbourhood(rlt, k, depth);
            relax_product(rlt, k, known[k]);
        }
    }
    return !lp->overflow;
}

double wdro_rlt_product(const Rlt *rlt, int k, const double *point) {
    const Mixture *mixture = &rlt->mixtures[k];
    double product = 0;
    for (int j = 0; j < mixture->count; j++) {
        product += mixture->points[j].move * point[mixture->points[j].slope];
    }
    return product;
}

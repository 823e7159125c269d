/* Finds directions by an LP over Y = Y+ - Y-, and keeps them as sparse columns. */
#include "robust/rules/directions.h"

#include <string.h>

/* What the pool has room for: directions of one side, entries of one direction, and in all. */
enum { POOL_PER_SIDE = 1024, POOL_COLUMN_LENGTH = 32, POOL_MAX_ENTRIES = 1 << 22 };
/* Among directions of one price, this prefers those that are short and use what is plentiful. */
#define PRICING_TIE_BREAK 1e-7
/* The start that has taken more pivots is tried again once in so many solves. */
enum { PRICING_TRIAL_PERIOD = 16 };

SimplexShape wdro_standard_shape(const Instance *instance) {
    const StageCount *stage = &instance->dimensions.second;
    int slacks = stage->rows - stage->row_sides.equalities;
    int ranges = stage->row_sides.two_sided + stage->variable_sides.two_sided;
    return (SimplexShape){stage->rows + ranges, instance->model.second + slacks,
                          stage->y_terms + slacks + ranges};
}

void wdro_directions_carve(Directions *directions, Arena *arena, const Instance *instance,
                           const Recourse *recourse) {
    const TwoStageLp *model = &instance->model;
    SimplexShape shape = wdro_standard_shape(instance);
    int sides = 2 * model->parameters;
    double wanted = (double)sides * wdro_min(POOL_PER_SIDE, 32.0 * instance->samples.capacity + 64);
    int length = wdro_min_int(shape.rows, POOL_COLUMN_LENGTH);
    int spare = (int)wdro_min(wanted, (double)POOL_MAX_ENTRIES / (length + 1));
    *directions = (Directions){instance, recourse, .capacity = sides + spare,
                               .entry_capacity = spare * length + shape.rows};
    directions->matrix = wdro_packed_carve(arena, (size_t)shape.columns + 1, (size_t)shape.entries);
    directions->cost = WDRO_TAKE(arena, double, shape.columns);
    directions->lower = WDRO_TAKE(arena, double, shape.columns);
    directions->upper = WDRO_TAKE(arena, double, shape.columns);
    directions->range_row = WDRO_TAKE(arena, int, shape.columns);
    directions->lp = wdro_simplex_carve(
        arena, (SimplexShape){model->rows, 2 * shape.columns, 2 * shape.entries});
    directions->bases =
        WDRO_TAKE(arena, unsigned char, wdro_at(sides, 2 * shape.columns + model->rows));
    directions->prices = WDRO_TAKE(arena, double, 2 * shape.columns);
    directions->gradients = WDRO_TAKE(arena, double, wdro_at(model->parameters, model->rows + 1));
    directions->recession_slope = WDRO_TAKE(arena, double, sides);
    directions->pool = WDRO_TAKE(arena, RuleDirection, directions->capacity);
    directions->columns =
        wdro_packed_carve(arena, (size_t)directions->capacity, (size_t)directions->entry_capacity);
    directions->dense = WDRO_TAKE(arena, double, shape.rows);
}

static void add_standard_variable(Directions *directions, double cost, double lower, double upper) {
    int j = directions->variables++;
    directions->cost[j] = cost;
    directions->lower[j] = lower;
    directions->upper[j] = upper;
    bool ranged = isfinite(upper - lower) && lower < upper;
    directions->range_row[j] = ranged ? directions->rows++ : WDRO_NONE;
}

/* Writes the entries of [W, -I], without the slacks of equations, and returns their count. */
static int write_standard_form(Directions *directions, wdro_entry *entries) {
    const TwoStageLp *model = &directions->instance->model;
    int count = model->recourse_entry_count;
    memcpy(entries, model->recourse_entries, (size_t)count * sizeof *entries);
    directions->variables = 0;
    directions->rows = model->rows;
    for (int j = model->first; j < model->first + model->second; j++) {
        add_standard_variable(directions, model->cost[j], model->lower[j], model->upper[j]);
    }
    for (int r = 0; r < model->rows; r++) {
        if (model->row_lower[r] != model->row_upper[r]) {
            entries[count++] = (wdro_entry){r, directions->variables, -1};
            add_standard_variable(directions, 0, model->row_lower[r], model->row_upper[r]);
        }
    }
    return count;
}

/* A counting sort. Repeated entries stay apart, which no use of them minds. */
static void sort_by_column(PackedLines *matrix, int columns, int count, const wdro_entry *entries) {
    memset(matrix->start, 0, ((size_t)columns + 2) * sizeof *matrix->start);
    for (int e = 0; e < count; e++) {
        matrix->start[entries[e].column + 2]++;
    }
    for (int j = 2; j <= columns; j++) {
        matrix->start[j] += matrix->start[j - 1];
    }
    for (int e = 0; e < count; e++) {
        int at = matrix->start[entries[e].column + 1]++;
        matrix->index[at] = entries[e].row;
        matrix->value[at] = entries[e].value;
    }
}

static void empty_pool(Directions *directions) {
    directions->count = 2 * directions->instance->model.parameters;
    directions->columns.start[0] = 0;
    for (int side = 0; side < directions->count; side++) {
        directions->pool[side].next = WDRO_NONE;
        directions->columns.start[side + 1] = 0;
    }
}

void wdro_directions_load(Directions *directions, wdro_entry *entries) {
    int rows = directions->instance->model.rows;
    int count = write_standard_form(directions, entries);
    int n = directions->variables;
    sort_by_column(&directions->matrix, n, count, entries);
    for (int e = 0; e < count; e++) {
        entries[count + e] = (wdro_entry){entries[e].row, n + entries[e].column, -entries[e].value};
    }
    wdro_fill(2 * n, 0, directions->prices);
    wdro_fill(rows, 0, directions->dense);
    wdro_lp_problem lp = {rows,
                          2 * n,
                          2 * count,
                          entries,
                          .lower = directions->prices,
                          .upper = directions->prices,
                          .row_lower = directions->dense,
                          .row_upper = directions->dense};
    wdro_simplex_load(directions->lp, &lp, false);
    directions->has_decision = false;
    directions->solves = 0;
    wdro_fill(2, 0, directions->pivots);
    empty_pool(directions);
}

bool wdro_directions_make_room(Directions *directions) {
    bool full = directions->count > 0.9 * directions->capacity ||
                directions->columns.start[directions->count] > 0.9 * directions->entry_capacity;
    if (full) {
        empty_pool(directions);
    }
    return full;
}

/* Lets Y move towards bounds, or with `recession` only away from them. */
static void allow_directions(Directions *directions, bool recession) {
    int n = directions->variables;
    for (int j = 0; j < n; j++) {
        bool fixed = directions->lower[j] == directions->upper[j];
        bool rises = recession ? isinf(directions->upper[j]) : !fixed;
        bool falls = recession ? isinf(directions->lower[j]) : !fixed;
        wdro_simplex_set_bounds(directions->lp, j, 0, rises ? WDRO_INFINITY : 0);
        wdro_simplex_set_bounds(directions->lp, n + j, 0, falls ? WDRO_INFINITY : 0);
    }
}

/* Solves for the side's unit move. `slope` gets that of the objective's own uncertain terms. */
static wdro_status solve_for_side(Directions *directions, int side, const Stop *stop,
                                  double *slope) {
    int rows = directions->instance->model.rows;
    const double *gradient = directions->gradients + wdro_at(side / 2, rows + 1);
    for (int r = 0; r < rows; r++) {
        double move = wdro_side_sign(side) * gradient[r];
        wdro_simplex_set_row_bounds(directions->lp, r, move, move);
    }
    *slope = wdro_side_sign(side) * gradient[rows];
    return wdro_simplex_solve(directions->lp, stop);
}

/* Returns whether the gradient has changed. */
static bool update_gradient(Directions *directions, int k) {
    const Instance *instance = directions->instance;
    int rows = instance->model.rows;
    double *gradient = directions->gradients + wdro_at(k, rows + 1);
    bool changed = !directions->has_decision;
    for (int r = 0; r <= rows; r++) {
        double entry =
            instance->ambiguity.step[k] *
            directions->recourse->map[wdro_at(r, instance->model.parameters + 1) + (size_t)k];
        changed = changed || gradient[r] != entry;
        gradient[r] = entry;
    }
    return changed;
}

static bool find_recession_direction(Directions *directions, int side, const Stop *stop) {
    for (int c = directions->pool[side].next; c != WDRO_NONE; c = directions->pool[c].next) {
        directions->pool[c].side = WDRO_NONE;
    }
    double slope = 0;
    wdro_status status = solve_for_side(directions, side, stop, &slope);
    slope +=
        status == WDRO_OPTIMAL ? wdro_simplex_solution(directions->lp)->objective : WDRO_INFINITY;
    directions->recession_slope[side] = slope;
    directions->pool[side] = (RuleDirection){side, WDRO_NONE, slope, 0};
    return status == WDRO_OPTIMAL || status == WDRO_INFEASIBLE;
}

bool wdro_directions_set_decision(Directions *directions, const Stop *stop) {
    int n = directions->variables;
    bool found = true;
    for (int j = 0; j < n; j++) {
        directions->prices[j] = directions->cost[j];
        directions->prices[n + j] = -directions->cost[j];
    }
    wdro_simplex_set_costs(directions->lp, directions->prices);
    allow_directions(directions, true);
    for (int k = 0; k < directions->instance->model.parameters && found; k++) {
        if (update_gradient(directions, k)) {
            found = !wdro_should_stop(stop) && find_recession_direction(directions, 2 * k, stop) &&
                    find_recession_direction(directions, 2 * k + 1, stop);
        }
    }
    allow_directions(directions, false);
    return directions->has_decision = found;
}

/* With reduced costs d = z - W'p, the slope is z'Y = d'Y + a constant, and a costs d'a. So no price
 * is negative. */
static void set_direction_prices(Directions *directions, double weight, const double *duals,
                                 const double *w) {
    const PackedLines *matrix = &directions->matrix;
    int n = directions->variables;
    for (int j = 0; j < n; j++) {
        double reduced_cost = directions->cost[j] - wdro_packed_gather(matrix, matrix->start[j],
                                                                       matrix->start[j + 1], duals);
        double range = directions->range_row[j] == WDRO_NONE ? 0 : -duals[directions->range_row[j]];
        double share = isfinite(directions->lower[j]) ? weight : weight - 1;
        double rise = range + share * reduced_cost;
        double fall = rise + (1 - 2 * weight) * reduced_cost;
        directions->prices[j] =
            wdro_max(rise, 0) +
            PRICING_TIE_BREAK * (1 + 1 / (fabs(directions->upper[j] - w[j]) + 0.01));
        directions->prices[n + j] =
            wdro_max(fall, 0) +
            PRICING_TIE_BREAK * (1 + 1 / (fabs(w[j] - directions->lower[j]) + 0.01));
    }
    wdro_simplex_set_costs(directions->lp, directions->prices);
}

/* Writes the pricing problem's solution as the pool's next entry. */
static void write_direction(Directions *directions, int side, double slope) {
    const double *parts = wdro_simplex_solution(directions->lp)->x;
    const PackedLines *matrix = &directions->matrix;
    RuleDirection direction = {side, WDRO_NONE, slope, 0};
    wdro_fill(directions->rows, 0, directions->dense);
    for (int j = 0; j < directions->variables; j++) {
        double y = parts[j] - parts[directions->variables + j];
        if (y == 0) {
            continue;
        }
        double a = isfinite(directions->lower[j])   ? wdro_max(-y, 0)
                   : isfinite(directions->upper[j]) ? wdro_min(-y, 0)
                                                    : 0;
        direction.slope += directions->cost[j] * y;
        direction.cost += directions->cost[j] * a;
        wdro_packed_scatter(matrix, matrix->start[j], matrix->start[j + 1], a, directions->dense);
        if (directions->range_row[j] != WDRO_NONE) {
            directions->dense[directions->range_row[j]] = fabs(y);
        }
    }
    PackedLines *columns = &directions->columns;
    double noise = SUM_ROUNDING * wdro_max_abs(directions->rows, directions->dense);
    int end = columns->start[directions->count];
    for (int r = 0; r < directions->rows; r++) {
        if (fabs(directions->dense[r]) > noise) {
            columns->index[end] = r;
            columns->value[end++] = directions->dense[r];
        }
    }
    columns->start[directions->count + 1] = end;
    directions->pool[directions->count] = direction;
}

/* The last basis suits the prices, and the side's own suits its move. Which start is the better one
 * depends on the model, so it is measured. */
static wdro_status solve_pricing_problem(Directions *directions, int side, const Stop *stop,
                                         double *slope) {
    int length = 2 * directions->variables + directions->instance->model.rows;
    unsigned char *basis = directions->bases + wdro_at(side, length);
    bool trial = ++directions->solves % PRICING_TRIAL_PERIOD == 0;
    bool own = directions->pool[side].next != WDRO_NONE &&
               (directions->pivots[1] < directions->pivots[0]) != trial;
    if (own) {
        wdro_simplex_set_basis(directions->lp, basis);
    }
    wdro_status status = solve_for_side(directions, side, stop, slope);
    directions->pivots[own] +=
        0.1 * (wdro_simplex_solution(directions->lp)->iterations - directions->pivots[own]);
    wdro_simplex_get_basis(directions->lp, basis);
    return status;
}

int wdro_price_direction(Directions *directions, int side, double weight, const double *duals,
                         const double *w, const Stop *stop) {
    int used = directions->columns.start[directions->count];
    if (directions->count == directions->capacity ||
        used + directions->rows > directions->entry_capacity) {
        return WDRO_NONE;
    }
    double slope = 0;
    set_direction_prices(directions, weight, duals, w);
    if (solve_pricing_problem(directions, side, stop, &slope) != WDRO_OPTIMAL) {
        return WDRO_NONE;
    }
    write_direction(directions, side, slope);
    return directions->count;
}

static void put_first(Directions *directions, int direction) {
    RuleDirection *head = &directions->pool[directions->pool[direction].side];
    directions->pool[direction].next = head->next;
    head->next = direction;
}

void wdro_keep_direction(Directions *directions) {
    put_first(directions, directions->count++);
}

void wdro_promote_direction(Directions *directions, int previous) {
    int direction = directions->pool[previous].next;
    directions->pool[previous].next = directions->pool[direction].next;
    put_first(directions, direction);
}

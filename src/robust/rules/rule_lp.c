/* Builds the restricted master afresh for each solve, and reads a rule from its solution.
 *
 * Its columns are w, t and the directions. Its rows are those of the standard form, one for each
 * side's length, and those of the slopes. Where the transport cost is linear, the worst move is
 * none or the longest, and one row  t_k >= sum_c length_c (slope_c - kappa)  does for all slopes.
 */
#include "robust/rules/rule_lp.h"

#include <string.h>

/* A direction leaves after this many solves outside the basis. */
enum { RULE_MAX_AGE = 3, RULE_COLUMN_LENGTH = 64 };
/* Without a recession direction, an artificial one makes up a side's length, at this multiple of
 * the largest cost. A rule that uses it is none. */
#define RULE_ARTIFICIAL_COST 1e4

void wdro_rule_lp_carve(RuleLp *lp, Arena *arena, const Instance *instance,
                        const Recourse *recourse) {
    SimplexShape standard = wdro_standard_shape(instance);
    int d = instance->model.parameters;
    int capacity = 2 * standard.rows + 16 * d;
    int length = wdro_min_int(standard.rows + 16, RULE_COLUMN_LENGTH);
    SimplexShape shape = {standard.rows + 2 * d + capacity, standard.columns + d + capacity,
                          2 * standard.entries + capacity * length};
    *lp = (RuleLp){.shape = shape, .capacity = capacity, .rule.parameters = d};
    wdro_directions_carve(&lp->directions, arena, instance, recourse);
    lp->lp = wdro_simplex_carve(arena, shape);
    lp->rule.pieces = WDRO_TAKE(arena, RulePiece, capacity);
    lp->mean_move = WDRO_TAKE(arena, double, 2 * d);
    lp->probability = WDRO_TAKE(arena, double, 2 * d);
    lp->shifts = WDRO_TAKE(arena, double, 2 * d);
    lp->spread = WDRO_TAKE(arena, double, 2 * d);
    lp->side_start = WDRO_TAKE(arena, int, 2 * d + 1);
    lp->slope_row = WDRO_TAKE(arena, int, capacity);
    lp->lengths = WDRO_TAKE(arena, double, 2 * d);
    lp->spare = WDRO_TAKE(arena, RuleColumn, capacity);
    lp->entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    lp->cost = WDRO_TAKE(arena, double, shape.columns);
    lp->lower = WDRO_TAKE(arena, double, shape.columns);
    lp->upper = WDRO_TAKE(arena, double, shape.columns);
    lp->row_lower = WDRO_TAKE(arena, double, shape.rows);
    lp->row_upper = WDRO_TAKE(arena, double, shape.rows);
    lp->statuses = WDRO_TAKE(arena, unsigned char, shape.rows + shape.columns);
}

static int first_direction_column(const RuleLp *lp) {
    return lp->directions.variables + lp->rule.parameters;
}

static int first_slope_row(const RuleLp *lp) {
    return lp->directions.rows + 2 * lp->rule.parameters;
}

void wdro_clear_rule_basis(const RuleLp *lp, RuleBasis *basis) {
    int columns = first_direction_column(lp);
    basis->kappa = 0;
    basis->count = 2 * lp->rule.parameters;
    for (int side = 0; side < basis->count; side++) {
        basis->columns[side] = (RuleColumn){side, BASIC, BASIC, 0};
    }
    memset(basis->statuses, AT_LOWER, (size_t)columns + (size_t)first_slope_row(lp));
    memset(basis->statuses + columns, BASIC, (size_t)lp->directions.rows);
}

static bool is_linear(SeparableCost cost) {
    return cost.p == 1 || cost.kappa == 0;
}

static const RuleDirection *direction_at(const RuleLp *lp, const RuleBasis *basis, int c) {
    return &lp->directions.pool[basis->columns[c].direction];
}

/* What a unit of a direction's length takes off t_k, in the row of the slope sigma. */
static double slope_credit(SeparableCost cost, double shift, double sigma, double slope) {
    return isinf(slope)      ? 0
           : is_linear(cost) ? cost.kappa - shift - slope
                             : wdro_max(sigma - slope, 0);
}

static void put_rule_entry(RuleLp *lp, int row, int column, double value) {
    if (value != 0 && lp->entry_count++ < lp->shape.entries) {
        lp->entries[lp->entry_count - 1] = (wdro_entry){row, column, value};
    }
}

/* The columns w and t, and the standard form's rows. */
static void write_start(RuleLp *lp, const double *sample) {
    const Directions *directions = &lp->directions;
    const TwoStageLp *model = &directions->instance->model;
    for (int r = 0; r < model->rows; r++) {
        double constant = model->row_lower[r] == model->row_upper[r] ? model->row_lower[r] : 0;
        lp->row_lower[r] = lp->row_upper[r] =
            constant + wdro_rhs_at(directions->recourse, r, sample);
    }
    for (int j = 0; j < directions->variables; j++) {
        int range = directions->range_row[j];
        lp->cost[j] = directions->cost[j];
        lp->lower[j] = directions->lower[j];
        lp->upper[j] = range == WDRO_NONE ? directions->upper[j] : WDRO_INFINITY;
        for (int e = directions->matrix.start[j]; e < directions->matrix.start[j + 1]; e++) {
            put_rule_entry(lp, directions->matrix.index[e], j, directions->matrix.value[e]);
        }
        if (range != WDRO_NONE) {
            put_rule_entry(lp, range, j, 1);
            lp->row_lower[range] = -WDRO_INFINITY;
            lp->row_upper[range] = directions->upper[j];
        }
    }
    wdro_fill(model->parameters, 1, lp->cost + directions->variables);
    wdro_fill(model->parameters, 0, lp->lower + directions->variables);
    wdro_fill(model->parameters, WDRO_INFINITY, lp->upper + directions->variables);
}

static void write_direction_column(RuleLp *lp, const RuleBasis *basis, int c, double dearest) {
    const PackedLines *columns = &lp->directions.columns;
    const RuleDirection *direction = direction_at(lp, basis, c);
    int line = basis->columns[c].direction;
    int column = first_direction_column(lp) + c;
    lp->cost[column] = isinf(direction->slope) ? RULE_ARTIFICIAL_COST * dearest : direction->cost;
    lp->lower[column] = 0;
    lp->upper[column] = WDRO_INFINITY;
    lp->statuses[column] = basis->columns[c].status;
    for (int e = columns->start[line]; e < columns->start[line + 1]; e++) {
        put_rule_entry(lp, columns->index[e], column, columns->value[e]);
    }
    put_rule_entry(lp, lp->directions.rows + direction->side, column, 1);
}

static bool needs_slope_row(const RuleLp *lp, SeparableCost cost, const RuleBasis *basis, int c) {
    const RuleDirection *direction = direction_at(lp, basis, c);
    int first = lp->side_start[direction->side];
    if (is_linear(cost)) {
        return c == first;
    }
    for (int earlier = first; earlier < c; earlier++) {
        if (fabs(direction_at(lp, basis, earlier)->slope - direction->slope) <=
            LP_ROUNDING * fabs(direction->slope)) {
            return false;
        }
    }
    return isfinite(direction->slope);
}

static void write_slope_row(RuleLp *lp, const RuleRequest *request, const RuleBasis *basis, int c,
                            int row) {
    int side = direction_at(lp, basis, c)->side;
    double sigma = direction_at(lp, basis, c)->slope;
    put_rule_entry(lp, row, lp->directions.variables + side / 2, 1);
    for (int other = lp->side_start[side]; other < lp->side_start[side + 1]; other++) {
        put_rule_entry(lp, row, first_direction_column(lp) + other,
                       slope_credit(request->cost, lp->shifts[side], sigma,
                                    direction_at(lp, basis, other)->slope));
    }
    lp->row_lower[row] =
        is_linear(request->cost)
            ? 0
            : wdro_side_gain(request->cost, request->ranges[side], sigma + lp->shifts[side]);
    lp->row_upper[row] = WDRO_INFINITY;
}

/* Beyond the longest move that can pay, the recession direction goes on by itself. False if some
 * side would need a rule without end. */
static bool write_lengths(RuleLp *lp, const RuleRequest *request) {
    for (int side = 0; side < 2 * lp->rule.parameters; side++) {
        double slope = lp->directions.recession_slope[side] + lp->shifts[side];
        SideRange range = request->ranges[side];
        int row = lp->directions.rows + side;
        lp->row_lower[row] = lp->row_upper[row] = lp->lengths[side] =
            isinf(slope) ? range.room : wdro_best_length(request->cost, range, slope);
        if (isinf(lp->lengths[side])) {
            return false;
        }
    }
    return true;
}

/* Also drops the directions that x has outdated. */
static void find_side_starts(RuleLp *lp, RuleBasis *basis) {
    int kept = 0;
    for (int c = 0; c < basis->count; c++) {
        int direction = basis->columns[c].direction;
        if (direction < 2 * lp->rule.parameters) {
            lp->side_start[direction] = kept;
        }
        if (lp->directions.pool[direction].side != WDRO_NONE) {
            basis->columns[kept++] = basis->columns[c];
        }
    }
    lp->side_start[wdro_at(2, lp->rule.parameters)] = basis->count = kept;
}

static bool load_restricted_master(RuleLp *lp, const RuleRequest *request, RuleBasis *basis) {
    double dearest = wdro_max(wdro_max_abs(lp->directions.variables, lp->directions.cost), 1);
    int columns = first_direction_column(lp);
    int rows = first_slope_row(lp);
    find_side_starts(lp, basis);
    lp->entry_count = 0;
    write_start(lp, request->sample);
    unsigned char *row_statuses = lp->statuses + columns + basis->count;
    memcpy(lp->statuses, basis->statuses, (size_t)columns);
    memcpy(row_statuses, basis->statuses + columns, (size_t)rows);
    for (int c = 0; c < basis->count; c++) {
        write_direction_column(lp, basis, c, dearest + request->cost.kappa);
        lp->slope_row[c] = needs_slope_row(lp, request->cost, basis, c) ? rows++ : WDRO_NONE;
        if (lp->slope_row[c] != WDRO_NONE) {
            write_slope_row(lp, request, basis, c, lp->slope_row[c]);
            row_statuses[lp->slope_row[c]] = basis->columns[c].slope_status;
        }
    }
    if (!write_lengths(lp, request) || lp->entry_count > lp->shape.entries) {
        return false;
    }
    wdro_lp_problem problem = {
        rows,      columns + basis->count, lp->entry_count, lp->entries, lp->cost, lp->lower,
        lp->upper, lp->row_lower,          lp->row_upper,   0,           false};
    wdro_simplex_load(lp->lp, &problem, false);
    wdro_simplex_set_tolerances(lp->lp, lp->directions.recourse->tolerance, FEASIBILITY_TOLERANCE);
    wdro_simplex_set_basis(lp->lp, lp->statuses);
    return true;
}

static void save_rule_basis(RuleLp *lp, RuleBasis *basis) {
    int columns = first_direction_column(lp);
    const unsigned char *row_statuses = lp->statuses + columns + basis->count;
    wdro_simplex_get_basis(lp->lp, lp->statuses);
    memcpy(basis->statuses, lp->statuses, (size_t)columns);
    memcpy(basis->statuses + columns, row_statuses, (size_t)first_slope_row(lp));
    for (int c = 0; c < basis->count; c++) {
        RuleColumn *column = &basis->columns[c];
        column->status = lp->statuses[columns + c];
        column->slope_status =
            lp->slope_row[c] == WDRO_NONE ? BASIC : row_statuses[lp->slope_row[c]];
        bool used = column->status == BASIC || column->slope_status != BASIC;
        column->age = used ? 0 : (unsigned char)wdro_min_int(column->age + 1, RULE_MAX_AGE);
    }
}

static double slope_row_dual(const RuleLp *lp, int c) {
    return lp->slope_row[c] == WDRO_NONE
               ? 0
               : wdro_max(wdro_simplex_solution(lp->lp)->row_duals[lp->slope_row[c]], 0);
}

/* The move at which the adversary meets column c's slope. */
static double move_at_slope(const RuleLp *lp, const RuleRequest *request, const RuleBasis *basis,
                            int c) {
    const RuleDirection *direction = direction_at(lp, basis, c);
    return is_linear(request->cost)
               ? lp->lengths[direction->side]
               : wdro_best_length(request->cost, request->ranges[direction->side],
                                  direction->slope + lp->shifts[direction->side]);
}

static void read_moves(RuleLp *lp, const RuleRequest *request, const RuleBasis *basis, int side) {
    double start = request->ranges[side].start;
    double least_power = wdro_real_power(start, request->cost.p);
    lp->rule.mean_power += least_power;
    lp->probability[side] = lp->mean_move[side] = 0;
    for (int c = lp->side_start[side]; c < lp->side_start[side + 1]; c++) {
        if (slope_row_dual(lp, c) > 0) {
            lp->probability[side] += slope_row_dual(lp, c);
            double move = move_at_slope(lp, request, basis, c);
            lp->mean_move[side] += slope_row_dual(lp, c) * move;
            lp->rule.mean_power += slope_row_dual(lp, c) *
                                   (wdro_real_power(start + move, request->cost.p) - least_power);
        }
    }
    lp->spread[side] = (1 - lp->probability[side]) * lp->mean_move[side];
    for (int c = lp->side_start[side]; c < lp->side_start[side + 1]; c++) {
        if (slope_row_dual(lp, c) > 0) {
            lp->spread[side] += slope_row_dual(lp, c) *
                                fabs(move_at_slope(lp, request, basis, c) - lp->mean_move[side]);
        }
    }
}

/* False if the side has no answer but the artificial direction. The adversary then moves all the
 * way. */
static bool read_pieces(RuleLp *lp, const RuleBasis *basis, int side) {
    const double *lengths = wdro_simplex_solution(lp->lp)->x + first_direction_column(lp);
    int first = lp->side_start[side];
    int end = lp->side_start[side + 1];
    if (isinf(lp->directions.recession_slope[side]) &&
        lengths[first] > lp->directions.recourse->tolerance) {
        lp->mean_move[side] = lp->spread[side] = lp->lengths[side];
        return false;
    }
    for (int c = first; c < end; c++) {
        RulePiece piece = {side, direction_at(lp, basis, c)->slope, 0};
        if (isfinite(piece.slope) && (c == first || lengths[c] > 0)) {
            for (int other = first; other < end; other++) {
                piece.deficit += wdro_max(lengths[other], 0) *
                                 wdro_max(piece.slope - direction_at(lp, basis, other)->slope, 0);
            }
            piece.slope += lp->shifts[side];
            lp->rule.pieces[lp->rule.count++] = piece;
        }
    }
    return true;
}

double wdro_solve_restricted_master(RuleLp *lp, const RuleRequest *request, RuleBasis *basis) {
    const Directions *directions = &lp->directions;
    lp->rule.cost = WDRO_INFINITY;
    lp->rule.count = 0;
    lp->rule.mean_power = 0;
    basis->kappa = request->cost.kappa;
    if (!load_restricted_master(lp, request, basis) ||
        wdro_simplex_solve(lp->lp, request->stop) != WDRO_OPTIMAL) {
        return WDRO_INFINITY;
    }
    const SimplexSolution *optimum = wdro_simplex_solution(lp->lp);
    double constant = lp->offset + wdro_rhs_at(directions->recourse,
                                               directions->instance->model.rows, request->sample);
    double cost = constant + wdro_dot(directions->variables, directions->cost, optimum->x);
    for (int c = 0; c < basis->count; c++) {
        cost += optimum->x[first_direction_column(lp) + c] * direction_at(lp, basis, c)->cost;
    }
    bool feasible = true;
    for (int side = 0; side < 2 * lp->rule.parameters; side++) {
        read_moves(lp, request, basis, side);
        feasible &= read_pieces(lp, basis, side);
    }
    save_rule_basis(lp, basis);
    lp->rule.cost = feasible ? cost : WDRO_INFINITY;
    return constant + optimum->objective;
}

double wdro_direction_reduced_cost(const RuleLp *lp, const RuleRequest *request,
                                   const RuleBasis *basis, int direction) {
    const double *duals = wdro_simplex_solution(lp->lp)->row_duals;
    const RuleDirection *candidate = &lp->directions.pool[direction];
    double reduced_cost = wdro_direction_price(&lp->directions, direction, duals) -
                          duals[lp->directions.rows + candidate->side];
    for (int c = lp->side_start[candidate->side]; c < lp->side_start[candidate->side + 1]; c++) {
        if (slope_row_dual(lp, c) > 0) {
            reduced_cost -= slope_row_dual(lp, c) *
                            slope_credit(request->cost, lp->shifts[candidate->side],
                                         direction_at(lp, basis, c)->slope, candidate->slope);
        }
    }
    return reduced_cost;
}

double wdro_slope_probability(const RuleLp *lp, const RuleBasis *basis, int side, double slope) {
    double probability = 0;
    for (int c = lp->side_start[side]; c < lp->side_start[side + 1]; c++) {
        probability += direction_at(lp, basis, c)->slope >= slope ? slope_row_dual(lp, c) : 0;
    }
    return wdro_min(probability, 1);
}

int wdro_exchange_directions(RuleLp *lp, RuleBasis *basis, const int *added) {
    const PackedLines *columns = &lp->directions.columns;
    int count = 0;
    int taken = 0;
    for (int side = 0; side < 2 * lp->rule.parameters; side++) {
        int first = count;
        for (int c = lp->side_start[side]; c < lp->side_start[side + 1]; c++) {
            if (c == lp->side_start[side] || basis->columns[c].age < RULE_MAX_AGE) {
                lp->spare[count++] = basis->columns[c];
            }
        }
        int direction = added[side];
        if (direction == WDRO_NONE || basis->count + taken == lp->capacity) {
            continue;
        }
        lp->entry_count +=
            columns->start[direction + 1] - columns->start[direction] + 3 + count - first;
        if (lp->entry_count <= lp->shape.entries) {
            lp->spare[count++] = (RuleColumn){direction, AT_LOWER, BASIC, 0};
            taken++;
        }
    }
    memcpy(basis->columns, lp->spare, (size_t)count * sizeof *lp->spare);
    basis->count = count;
    return taken;
}

/* The best move within a polyhedron, by outer approximation.
 *
 * The columns are the move's upward and downward parts, its length L, and for order 2 the square of
 * L. Under the norms 1 and infinity, |m| <= L is linear. Under any other it is  sum z_k <= L  with
 * z_k >= L (|m_k| / L)^p. That and the square are replaced by tangents, which are added until the
 * LP's bound meets what its own move earns. */
#include "normmax/moves/moves.h"

/* Of the simplex method, on slopes and lengths near 1. */
#define MOVE_LP_TOLERANCE 1e-11
/* At order 1, a move this many times as long as any finite room counts as endless. */
#define MOVE_ENDLESS 1e5
enum { MOVE_MAX_ROUNDS = 400, MOVE_TANGENTS_PER_AXIS = 8, MOVE_CAP_GROWTH = 16 };

typedef struct {
    const NormObjective *gain;
    MoveSet *set;
    const double *slope;
    double p;
    double unit; /* of the slopes */
    double cap;  /* on L */
    int fixed_rows;
    bool endless; /* the price is too low for a recession direction */
} MoveSearch;

static int length_column(int dimension) {
    return 2 * dimension; /* then its square, and then the z_k */
}

static SimplexShape move_program_shape(int d, int rows, int entries) {
    int tangents = MOVE_TANGENTS_PER_AXIS * (d + 2);
    return (SimplexShape){rows + 1 + tangents, 3 * d + 2, 2 * entries + 2 * d + 1 + 4 * tangents};
}

MoveProgram wdro_move_program_carve(Arena *arena, int dimension, int rows, int entries) {
    SimplexShape shape = move_program_shape(dimension, rows, entries);
    MoveProgram program = {.simplex = wdro_simplex_carve(arena, shape)};
    program.entries = WDRO_TAKE(arena, wdro_entry, 2 * entries + 3 * dimension + 1);
    program.cost = WDRO_TAKE(arena, double, shape.columns);
    program.lower = WDRO_TAKE(arena, double, shape.columns);
    program.upper = WDRO_TAKE(arena, double, shape.columns);
    program.row_lower = WDRO_TAKE(arena, double, rows + dimension + 1);
    program.row_upper = WDRO_TAKE(arena, double, rows + dimension + 1);
    program.drop = WDRO_TAKE(arena, bool, shape.rows);
    return program;
}

static bool move_norm_is_curved(const MoveSearch *search) {
    return search->p > 1 && isfinite(search->p);
}

/* Appends the rows that tie L to the move: one for each coordinate under the maximum norm. */
static void write_length_rows(const MoveSearch *search, wdro_lp_problem *lp) {
    const MoveProgram *program = &search->set->program;
    int d = search->set->dimension;
    int length = length_column(d);
    for (int k = 0; k < d; k++) {
        if (k == 0 || isinf(search->p)) {
            program->row_lower[lp->rows] = -HUGE_VAL;
            program->row_upper[lp->rows] = 0;
            program->entries[lp->entry_count++] = (wdro_entry){lp->rows++, length, -1};
        }
        if (move_norm_is_curved(search)) {
            program->entries[lp->entry_count++] = (wdro_entry){lp->rows - 1, length + 2 + k, 1};
        } else {
            program->entries[lp->entry_count++] = (wdro_entry){lp->rows - 1, k, 1};
            program->entries[lp->entry_count++] = (wdro_entry){lp->rows - 1, d + k, 1};
        }
    }
}

static void load_move_program(MoveSearch *search) {
    const NormObjective *gain = search->gain;
    const MoveSet *set = search->set;
    const MoveProgram *program = &set->program;
    int d = set->dimension;
    int length = length_column(d);
    wdro_lp_problem lp = {.rows = set->rows,
                          .columns = length + 2 + (move_norm_is_curved(search) ? d : 0),
                          .entries = program->entries,
                          .cost = program->cost,
                          .lower = program->lower,
                          .upper = program->upper,
                          .row_lower = program->row_lower,
                          .row_upper = program->row_upper};
    wdro_fill(lp.columns, 0, program->cost);
    wdro_fill(lp.columns, 0, program->lower);
    wdro_fill(lp.columns, HUGE_VAL, program->upper);
    for (int j = 0; j < length; j++) {
        double sign = j < d ? 1 : -1;
        program->cost[j] = -sign * search->slope[j % d] / search->unit;
        program->upper[j] = wdro_move_room(gain, j % d, sign);
    }
    program->upper[length] = search->cap;
    program->cost[length + (gain->order == 2)] =
        isinf(gain->order) ? 0 : gain->price / search->unit;
    for (int r = 0; r < set->rows; r++) {
        program->row_lower[r] = -wdro_row_room(gain, r, -1);
        program->row_upper[r] = wdro_row_room(gain, r, 1);
    }
    for (int e = 0; e < set->entry_count; e++) {
        wdro_entry entry = program->entries[lp.entry_count++] = set->entries[e];
        program->entries[lp.entry_count++] =
            (wdro_entry){entry.row, d + entry.column, -entry.value};
    }
    write_length_rows(search, &lp);
    search->fixed_rows = lp.rows;
    wdro_simplex_load(program->simplex, &lp, false);
    wdro_simplex_set_tolerances(program->simplex, MOVE_LP_TOLERANCE, MOVE_LP_TOLERANCE);
}

/* Adds  values'columns <= upper  unless x keeps it. Returns whether it did. */
static bool add_move_tangent(const MoveSearch *search, const double *x, int count,
                             const int *columns, const double *values, double upper) {
    double excess = -upper;
    for (int e = 0; e < count && x; e++) {
        excess += values[e] * x[columns[e]];
    }
    return (!x || excess > 2 * MOVE_LP_TOLERANCE) &&
           wdro_simplex_add_row(search->set->program.simplex, count, columns, values, -HUGE_VAL,
                                upper);
}

/* The tangent of z_k where |m_k| / L has this ratio. */
static bool add_share_tangent(const MoveSearch *search, const double *x, int k, double ratio) {
    int d = search->set->dimension;
    double rate = pow(ratio, search->p - 1);
    const int columns[] = {k, d + k, length_column(d), length_column(d) + 2 + k};
    const double values[] = {search->p * rate, search->p * rate, (1 - search->p) * rate * ratio,
                             -1};
    return rate > MOVE_LP_TOLERANCE && add_move_tangent(search, x, 4, columns, values, 0);
}

/* Adds those tangents at a move that cut x off. Returns whether there are any. */
static bool add_move_tangents(const MoveSearch *search, const double *x, const double *move) {
    int d = search->set->dimension;
    double length = wdro_norm(d, move, search->p);
    bool added = false;
    if (search->gain->order == 2 && length > 0) {
        const int columns[] = {length_column(d), length_column(d) + 1};
        added = add_move_tangent(search, x, 2, columns, (const double[]){2 * length, -1},
                                 length * length);
    }
    for (int k = 0; k < d && move_norm_is_curved(search) && length > 0; k++) {
        added |= add_share_tangent(search, x, k, fabs(move[k]) / length);
    }
    return added;
}

/* Makes room for a round of tangents, by dropping those that are farthest from x. */
static void drop_slack_tangents(const MoveSearch *search, const double *x) {
    const MoveProgram *program = &search->set->program;
    int rows = wdro_simplex_rows(program->simplex);
    int room = (MOVE_TANGENTS_PER_AXIS - 2) * (search->set->dimension + 2);
    int kept = rows - search->fixed_rows;
    for (int n = 0; kept > room && ldexp(1, -n) > MOVE_LP_TOLERANCE; n += 2) {
        kept = 0;
        for (int r = 0; r < rows; r++) {
            program->drop[r] = r >= search->fixed_rows &&
                               wdro_simplex_row_excess(program->simplex, r, x) < -ldexp(1, -n);
            kept += r >= search->fixed_rows && !program->drop[r];
        }
    }
    if (kept < rows - search->fixed_rows) {
        wdro_simplex_remove_rows(program->simplex, program->drop);
    }
}

/* Cuts the LP's solution off: at its own move, and at the box's best move for its multipliers,
 * which is usually much closer to the optimum. */
static bool refine_move_program(const MoveSearch *search) {
    MoveSet *set = search->set;
    double *x = set->program.cost; /* free since the load, and the solution may not last */
    int columns = length_column(set->dimension) + 2;
    wdro_copy(columns + (move_norm_is_curved(search) ? set->dimension : 0),
              wdro_simplex_solution(set->program.simplex)->x, x);
    drop_slack_tangents(search, x);
    if (!add_move_tangents(search, x, set->trial)) {
        return false;
    }
    wdro_price_rows(search->gain, set->multipliers, search->slope, set->shifted);
    wdro_box_move(search->gain, set->shifted, set->trial);
    add_move_tangents(search, x, set->trial);
    return true;
}

/* Reads the LP's move into set->trial, and makes it the best one if it earns more. */
static void read_move_program(const MoveSearch *search, BestMove *best, double *move) {
    MoveSet *set = search->set;
    const SimplexSolution *solution = wdro_simplex_solution(set->program.simplex);
    int d = set->dimension;
    for (int k = 0; k < d; k++) {
        set->trial[k] = solution->x[k] - solution->x[d + k];
    }
    for (int r = 0; r < set->rows; r++) {
        set->multipliers[r] = -search->unit * solution->row_duals[r];
    }
    if (isinf(search->gain->order)) {
        wdro_scale(d, 1 / wdro_max(wdro_norm(d, set->trial, search->p) / search->cap, 1),
                   set->trial);
    }
    BestMove found = wdro_evaluate_move(search->gain, search->slope, set->trial);
    if (found.gain > best->gain) {
        *best = (BestMove){found.gain, best->bound, found.length};
        wdro_copy(d, set->trial, move);
    }
}

static double largest_finite_room(const NormObjective *gain) {
    const MoveSet *set = gain->moves;
    double largest = 1;
    for (int side = 0; side < 2 * (set->dimension + set->rows); side++) {
        int i = side / 2;
        double sign = side % 2 ? -1 : 1;
        double room = i < set->dimension ? wdro_move_room(gain, i, sign)
                                         : wdro_row_room(gain, i - set->dimension, sign);
        largest = isfinite(room) ? wdro_max(room, largest) : largest;
    }
    return largest;
}

/* At order 1 the approximation alone may be unbounded, so L has a cap, which grows as needed. */
static BestMove iterate_move_program(MoveSearch *search, double cutoff, double *move) {
    Simplex *lp = search->set->program.simplex;
    int length = length_column(search->set->dimension);
    BestMove best = {.bound = HUGE_VAL};
    for (int round = 0; round < MOVE_MAX_ROUNDS; round++) {
        if (wdro_simplex_solve(lp, NULL) != WDRO_OPTIMAL) {
            break;
        }
        const SimplexSolution *solution = wdro_simplex_solution(lp);
        double bound = -search->unit * solution->objective;
        bool capped =
            search->gain->order == 1 && solution->reduced_costs[length] < -MOVE_LP_TOLERANCE;
        best.bound = capped ? best.bound : wdro_min(bound, best.bound);
        read_move_program(search, &best, move);
        bool closed = bound - best.gain <= MOVE_GAP * search->unit * (1 + best.length) ||
                      !refine_move_program(search);
        if (best.bound <= cutoff || (closed && !capped)) {
            break;
        }
        if (closed) {
            search->endless = search->cap > MOVE_ENDLESS * largest_finite_room(search->gain);
            if (search->endless) {
                break;
            }
            search->cap *= MOVE_CAP_GROWTH;
            wdro_simplex_set_bounds(lp, length, 0, search->cap);
        }
    }
    return best;
}

BestMove wdro_solve_move_program(const NormObjective *gain, const double *slope, double cutoff,
                                 double *move) {
    MoveSet *set = gain->moves;
    int d = set->dimension;
    MoveSearch search = {gain,
                         set,
                         slope,
                         wdro_dual_exponent(gain->exponent),
                         wdro_max_abs(d, slope),
                         .cap = isinf(gain->order) ? wdro_move_radius(gain) : 1};
    if (gain->order == 2) { /* a longer move costs more than it gains */
        search.cap = wdro_norm(d, slope, gain->exponent) / gain->price;
    }
    load_move_program(&search);
    for (int k = 0; k < d && move_norm_is_curved(&search); k++) {
        add_share_tangent(&search, NULL, k, 1); /* which keeps |m_k| <= L */
    }
    wdro_box_move(gain, slope, move);
    add_move_tangents(&search, NULL, move);
    wdro_fill(d, 0, move);
    BestMove best = iterate_move_program(&search, cutoff, move);
    if (search.endless) { /* a moderate part of it will do */
        double factor = largest_finite_room(gain) / best.length;
        wdro_scale(d, factor, move);
        best.gain *= factor;
        best.length *= factor;
    }
    return best;
}

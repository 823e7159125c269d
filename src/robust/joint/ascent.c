/* Each step is one concave program, on the LP that stays loaded. */
#include "robust/joint/ascent.h"

enum { ASCENT_MAX_STEPS = 12, ASCENT_MAX_ROUNDS = 60, ASCENT_RAY_ROUNDS = 8 };
/* The share of the tolerance that the tangents may take. */
#define ASCENT_TANGENT_SHARE 0.1
#define ASCENT_SHORTEST_STEP 0.05

/* What a step may change. */
typedef enum { FREE_DUAL, FREE_DUAL_AND_COSTS, FREE_MOVES, FREE_ALL } AscentStep;

void wdro_ascent_carve(Alternation *ascent, Arena *arena, Bilinear *program,
                       FeasibilityCuts *feasibility) {
    int columns = wdro_bilinear_size(program->instance).columns;
    *ascent = (Alternation){.program = program, .feasibility = feasibility};
    ascent->best = WDRO_TAKE(arena, double, columns);
    ascent->current = WDRO_TAKE(arena, double, columns);
    ascent->ray = WDRO_TAKE(arena, double, columns);
    ascent->move = WDRO_TAKE(arena, double, program->instance->model.parameters + 1);
    ascent->origin = WDRO_TAKE(arena, double, program->instance->model.parameters + 1);
    ascent->target = WDRO_TAKE(arena, double, program->instance->model.parameters + 1);
}

static bool leaves_ball(const Bilinear *program, double length) {
    return !wdro_has_lambda(&program->instance->ambiguity) && length > 1 + FEASIBILITY_TOLERANCE;
}

bool wdro_offer_point(Alternation *ascent, const double *point) {
    const Bilinear *program = ascent->program;
    double value = wdro_bilinear_value(program, point);
    if (!(value > ascent->best_value) || leaves_ball(program, wdro_move_length(program, point))) {
        return false;
    }
    wdro_copy(program->size.columns, point, ascent->best);
    ascent->best_value = value;
    return true;
}

double wdro_tangent_tolerance(const Alternation *ascent) {
    const Instance *instance = ascent->program->instance;
    double price = wdro_has_lambda(&instance->ambiguity)
                       ? ascent->program->lambda
                       : wdro_typical_slope(&instance->ambiguity, &instance->model);
    return ASCENT_TANGENT_SHARE * ascent->request->tolerance /
           (price * instance->model.parameters + ZERO_TOLERANCE);
}

bool wdro_tolerate_ray(OuterLp *lp) {
    const double *ray = wdro_simplex_solution(lp->simplex)->ray;
    double rise = -wdro_dot(lp->size.columns, lp->cost, ray) / wdro_max_abs(lp->size.columns, ray);
    bool tolerable = rise <= DECISION_TOLERANCE && lp->dual_tolerance < DECISION_TOLERANCE / 2;
    lp->dual_tolerance *= tolerable ? 10 : 1;
    return tolerable;
}

/* One of the two factors of each product stays as it is along the ray, so the slope is constant. */
void wdro_take_recession(Alternation *ascent, const double *point, const double *ray) {
    const Bilinear *program = ascent->program;
    const TwoStageLp *model = &program->instance->model;
    Recession *recession = ascent->recession;
    int size = wdro_point_size(model);
    double length = wdro_move_length(program, ray);
    wdro_bilinear_sample(program, point, recession->origin);
    wdro_bilinear_cut(program, ray, recession->origin, recession->cut);
    wdro_axpy(size, 1, wdro_slope_cut(program->function, point, ray + program->moves),
              recession->cut);
    wdro_scale(size, 1 / length, recession->cut);
    recession->cut[wdro_lambda_index(model)] = 0;
    wdro_copy(model->parameters, ray + program->moves, recession->move);
    wdro_scale(model->parameters, 1 / length, recession->move);
    recession->slope = wdro_dot(size, recession->cut, ascent->feasibility->point);
}

bool wdro_cut_by_dual_ray(Alternation *ascent, const double *ray) {
    int rows = ascent->program->one;
    double largest = wdro_max_abs(rows, ray);
    if (!(wdro_move_length(ascent->program, ray) < FEASIBILITY_TOLERANCE * largest)) {
        return false;
    }
    for (int r = 0; r < rows; r++) {
        ascent->ray[r] = ray[r] / largest;
    }
    ascent->ray[rows] = 0;
    return wdro_cut_by_ray(ascent->feasibility, ascent->ray);
}

/* Whether the LP's ray shows that the payment is infinite. */
static bool ray_is_real(Alternation *ascent) {
    const Bilinear *program = ascent->program;
    const SimplexSolution *solution = wdro_simplex_solution(program->lp.simplex);
    if (wdro_cut_by_dual_ray(ascent, solution->ray)) {
        return true;
    }
    if (!wdro_has_linear_transport(&program->instance->ambiguity) ||
        wdro_move_length(program, solution->ray) <=
            FEASIBILITY_TOLERANCE * wdro_max_abs(program->one, solution->ray)) {
        return false;
    }
    wdro_take_recession(ascent, solution->x, solution->ray);
    bool steeper =
        ascent->recession->slope > program->lambda * (1 + FEASIBILITY_TOLERANCE) + MASTER_TOLERANCE;
    ascent->recession->slope = steeper ? ascent->recession->slope : 0;
    return steeper;
}

/* Holds what the step does not free: the dual at the current point, or moves at ascent->move. */
static void prepare_step(Alternation *ascent, AscentStep step) {
    Bilinear *program = ascent->program;
    OuterLp *lp = &program->lp;
    wdro_bilinear_restore(program);
    for (int r = 0; r < program->one; r++) {
        bool held = step == FREE_MOVES;
        wdro_simplex_set_bounds(lp->simplex, r, held ? ascent->current[r] : lp->lower[r],
                                held ? ascent->current[r] : lp->upper[r]);
    }
    for (int k = 0; k < program->instance->model.parameters; k++) {
        int move = program->moves + k;
        int slope = program->slopes + k;
        bool held =
            step == FREE_DUAL || (step == FREE_DUAL_AND_COSTS && program->places[k] & IN_ROWS);
        wdro_simplex_set_bounds(lp->simplex, move, held ? ascent->move[k] : lp->lower[move],
                                held ? ascent->move[k] : lp->upper[move]);
        lp->cost[slope] -= held ? ascent->move[k] : 0;
        lp->cost[move] -= step == FREE_MOVES ? ascent->current[slope] : 0;
    }
    if (step == FREE_ALL) {
        wdro_fill(lp->size.columns, 0, lp->cost);
    }
    wdro_simplex_set_costs(lp->simplex, lp->cost);
}

/* Whether the step's LP promises more than the best point has, by more than the tolerance. */
static bool can_gain(const Alternation *ascent, AscentStep step) {
    double bound = -wdro_simplex_solution(ascent->program->lp.simplex)->objective;
    return step == FREE_ALL ||
           bound > ascent->best_value + ASCENT_TANGENT_SHARE * ascent->request->tolerance;
}

/* Optimal: ascent->current is the step's point. Unbounded: the step has none. */
static wdro_status take_step(Alternation *ascent, AscentStep step) {
    Bilinear *program = ascent->program;
    OuterLp *lp = &program->lp;
    double tolerance = step == FREE_DUAL ? WDRO_INFINITY : wdro_tangent_tolerance(ascent);
    wdro_status status = WDRO_NUMERICAL_TROUBLE;
    prepare_step(ascent, step);
    for (int round = 0; round < ASCENT_MAX_ROUNDS; round++) {
        int added = wdro_outer_round(lp, tolerance, ascent->request->stop, &status);
        if (status == WDRO_OPTIMAL) {
            wdro_copy(program->size.columns, wdro_simplex_solution(lp->simplex)->x,
                      ascent->current);
            wdro_offer_point(ascent, ascent->current);
            added = can_gain(ascent, step) ? added : 0;
        } else if (status == WDRO_UNBOUNDED && (added == 0 || round >= ASCENT_RAY_ROUNDS) &&
                   ray_is_real(ascent)) {
            return WDRO_INFEASIBLE;
        }
        if (added == 0 && !(status == WDRO_UNBOUNDED && wdro_tolerate_ray(lp))) {
            break;
        }
    }
    return status == WDRO_INFEASIBLE  ? WDRO_UNBOUNDED
           : status == WDRO_UNBOUNDED ? WDRO_NUMERICAL_TROUBLE
                                      : status;
}

/* Scales ascent->move into the ball of order infinity, and returns whether it had to. */
static bool pull_into_ball(Alternation *ascent) {
    int d = ascent->program->instance->model.parameters;
    double length = wdro_norm(d, ascent->move, ascent->program->exponent);
    bool outside = leaves_ball(ascent->program, length);
    wdro_scale(d, outside ? 1 / length : 1, ascent->move);
    return outside;
}

/* Tangents let a move end slightly outside the ball. */
static wdro_status step_within_ball(Alternation *ascent, AscentStep step) {
    const Bilinear *program = ascent->program;
    wdro_status status = take_step(ascent, step);
    if (status == WDRO_OPTIMAL) {
        wdro_copy(program->instance->model.parameters, ascent->current + program->moves,
                  ascent->move);
    }
    return status == WDRO_OPTIMAL && pull_into_ball(ascent) ? take_step(ascent, FREE_DUAL) : status;
}

static wdro_status alternate_steps(Alternation *ascent) {
    double value = -WDRO_INFINITY;
    wdro_status status = WDRO_OPTIMAL;
    for (int s = 0; s < ASCENT_MAX_STEPS && status == WDRO_OPTIMAL; s++) {
        status = step_within_ball(ascent, s % 2 ? FREE_MOVES : FREE_DUAL_AND_COSTS);
        double before = value;
        value =
            status == WDRO_OPTIMAL ? wdro_bilinear_value(ascent->program, ascent->current) : value;
        if (!(value > before + ASCENT_TANGENT_SHARE * ascent->request->tolerance)) {
            break;
        }
    }
    return status;
}

/* A step without a point, or one that failed, matters only if there is no point at all. */
static wdro_status ascent_outcome(const Alternation *ascent, wdro_status status) {
    bool decisive = status == WDRO_INFEASIBLE || status == WDRO_LIMIT || isinf(ascent->best_value);
    return decisive ? status : WDRO_OPTIMAL;
}

/* After a step: sets ascent->target to the best move for the cost's gradient at the current point.
 * The multipliers of the dual's rows are y, so the gradient is t + Z y. */
static void aim_along_gradient(Alternation *ascent) {
    const Bilinear *program = ascent->program;
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    const double *y = wdro_simplex_solution(program->lp.simplex)->row_duals;
    double *gradient = ascent->ray;
    int d = program->instance->model.parameters;
    wdro_copy(d, program->linear + program->moves, gradient);
    wdro_axpy(d, 1, ascent->current + program->slopes, gradient);
    for (int e = 0; e < program->size.entries; e++) {
        const wdro_entry *entry = &program->lp.entries[e];
        if (entry->row < program->dual_rows && entry->column >= program->moves &&
            entry->column < program->slopes) {
            gradient[entry->column - program->moves] += entry->value * y[entry->row];
        }
    }
    NormObjective gain = wdro_gain_at(ambiguity, program->sample, program->lambda);
    wdro_best_move(ambiguity, &gain, gradient, ascent->target);
    wdro_copy(d, ascent->move, ascent->origin);
}

/* Conditional gradient steps from ascent->move, which ends at the best of them. They need no
 * tangents, and are exact where the cost is smooth. */
static wdro_status follow_gradient(Alternation *ascent) {
    const Bilinear *program = ascent->program;
    int d = program->instance->model.parameters;
    wdro_status status = take_step(ascent, FREE_DUAL);
    if (status != WDRO_OPTIMAL) {
        return status;
    }
    double value = wdro_bilinear_value(program, ascent->current);
    double length = 1;
    aim_along_gradient(ascent);
    for (int s = 0; s < ASCENT_MAX_STEPS && length >= ASCENT_SHORTEST_STEP; s++) {
        for (int k = 0; k < d; k++) {
            double move = ascent->origin[k] + length * (ascent->target[k] - ascent->origin[k]);
            ascent->move[k] = wdro_clamp(move, program->box[k].lower, program->box[k].upper);
        }
        status = take_step(ascent, FREE_DUAL);
        if (status == WDRO_INFEASIBLE || status == WDRO_LIMIT) {
            return status;
        }
        double gain = status == WDRO_OPTIMAL ? wdro_bilinear_value(program, ascent->current) - value
                                             : -WDRO_INFINITY;
        if (gain > 0) {
            value += gain;
            aim_along_gradient(ascent);
        }
        if (fabs(gain) <= ASCENT_TANGENT_SHARE * ascent->request->tolerance) {
            break;
        }
        length = gain > 0 ? wdro_min(2 * length, 1) : length / 3;
    }
    wdro_copy(d, ascent->origin, ascent->move);
    return WDRO_OPTIMAL;
}

wdro_status wdro_climb(Alternation *ascent) {
    const Bilinear *program = ascent->program;
    for (int k = 0; k < program->instance->model.parameters; k++) {
        ascent->move[k] = wdro_clamp(ascent->move[k], program->box[k].lower, program->box[k].upper);
    }
    pull_into_ball(ascent);
    wdro_status status =
        wdro_has_curved_cones(program) ? follow_gradient(ascent) : alternate_steps(ascent);
    if (status == WDRO_UNBOUNDED && isinf(ascent->best_value)) { /* the start's costs will not do */
        status = alternate_steps(ascent);
    }
    if (status == WDRO_UNBOUNDED && isinf(ascent->best_value)) {
        status = step_within_ball(ascent, FREE_ALL);
        status = status == WDRO_OPTIMAL ? alternate_steps(ascent) : status;
    }
    return ascent_outcome(ascent, status);
}

wdro_status wdro_alternate(Alternation *ascent) {
    return ascent_outcome(ascent, alternate_steps(ascent));
}

wdro_status wdro_polish(Alternation *ascent) {
    Bilinear *program = ascent->program;
    if (!wdro_has_curved_cones(program)) {
        return WDRO_OPTIMAL;
    }
    wdro_copy(program->instance->model.parameters, ascent->best + program->moves, ascent->move);
    wdro_bilinear_hint(program, ascent->move);
    wdro_outer_add_hints(&program->lp);
    return wdro_alternate(ascent);
}

wdro_status wdro_ascend(Alternation *ascent) {
    Bilinear *program = ascent->program;
    wdro_bilinear_restore(program);
    wdro_outer_load(&program->lp);
    return wdro_climb(ascent);
}

/* The best move, with parameter k elsewhere. */
static wdro_status try_move(Alternation *ascent, int k, double move, AscentStep step) {
    const Bilinear *program = ascent->program;
    if (!(move >= program->box[k].lower && move <= program->box[k].upper) || isinf(move) ||
        move == ascent->best[program->moves + k]) {
        return WDRO_OPTIMAL;
    }
    wdro_copy(program->instance->model.parameters, ascent->best + program->moves, ascent->move);
    ascent->move[k] = move;
    pull_into_ball(ascent);
    return ascent_outcome(ascent, take_step(ascent, step));
}

wdro_status wdro_sweep_moves(Alternation *ascent, int parameters) {
    const Bilinear *program = ascent->program;
    int d = program->instance->model.parameters;
    AscentStep step = wdro_has_curved_cones(program) ? FREE_DUAL : FREE_DUAL_AND_COSTS;
    double before = ascent->best_value;
    wdro_status status = WDRO_OPTIMAL;
    for (int seen = 0; seen < d && parameters > 0 && status == WDRO_OPTIMAL; seen++) {
        int k = ascent->turn = (ascent->turn + 1) % d;
        double other = step == FREE_DUAL ? -ascent->best[program->moves + k] : 0;
        const double moves[] = {other, program->box[k].lower, program->box[k].upper};
        for (int m = 0; m < 3 && program->places[k] & IN_ROWS && status == WDRO_OPTIMAL; m++) {
            bool tried = m > 0 && moves[m] == other;
            status = tried ? status : try_move(ascent, k, moves[m], step);
        }
        parameters -= program->places[k] & IN_ROWS;
    }
    if (status == WDRO_OPTIMAL && ascent->best_value > before + ascent->request->tolerance) {
        wdro_copy(d, ascent->best + program->moves, ascent->move);
        status = wdro_climb(ascent);
    }
    return status;
}

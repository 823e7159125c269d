/* At the optimal price lambda, each sample makes its best move, and the budget is just used up.
 *
 * The moves jump as lambda passes that value, so they are taken from slightly above it and then
 * switched, one sample after another, to those from slightly below. At order 1, lambda cannot fall
 * below the slope of a recession direction, and budget that is left goes into that move. The second
 * stage has that slope only far out, unless its vertex is already optimal at some atom. In that
 * case the supremum is attained; otherwise a small mass is sent far. */
#include "robust/decomposition/worst_case.h"

#include "robust/payments/mixture.h"

enum { WORST_MAX_LAMBDAS = 200 };
/* The relative loss that is accepted after a limit. */
#define WORST_ROUGH_TOLERANCE 1e-3
/* The search then starts at this share of lambda, where a quick one finds the moves that nearly
 * pay. */
#define WORST_FIRST_SHARE 0.75

typedef struct {
    Decomposition *decomposition;
    const Instance *instance;
    const double *point;
    wdro_distribution *worst;
    double gap_tolerance; /* what each of the approximations may lose */
    double least_value;   /* no lambda gives less */
    bool stopped;         /* the solve was, so the distribution need not be the worst */
} Atoms;

static double *atom_at(const Atoms *atoms, int a) {
    return atoms->worst->values + wdro_at(a, atoms->instance->model.parameters);
}

/* Returns the moves' mean transport cost. Unless `first` is WDRO_NONE, they become the atoms
 * from there on, with their transport costs in place of weights. */
static double place_moves(Atoms *atoms, double lambda, int first) {
    const SampleSet *samples = &atoms->instance->samples;
    MovedSamples *moved = &atoms->decomposition->moved;
    DualFunction *function = &atoms->decomposition->function;
    double mean = 0;
    for (int i = 0; i < samples->count; i++) {
        double transport = 0;
        wdro_get_sample(samples, i, function->sample);
        if (wdro_uses_moved_samples(&atoms->instance->ambiguity)) {
            const double *vertex = wdro_nth_dual(moved, moved->vertices, i);
            transport = wdro_worst_perturbation(function, vertex, lambda, function->sample);
        }
        mean += samples->weights[i] * transport;
        if (first != WDRO_NONE) {
            wdro_copy(samples->parameters, function->sample, atom_at(atoms, first + i));
            atoms->worst->weights[first + i] = transport;
        }
    }
    return mean;
}

/* Every lambda gives at least the worst case, so a local search that reaches that value has missed
 * nothing that matters. After a limit, whatever it has found in its time is taken. */
static wdro_status search_at_lambda(Atoms *atoms, double lambda) {
    Decomposition *decomposition = atoms->decomposition;
    const Stop *stop = &atoms->instance->stop;
    OracleRequest request = {.point = atoms->point,
                             .sink = &decomposition->master.pool,
                             .final = true,
                             .gap_tolerance = atoms->gap_tolerance / 16,
                             .gap_wanted = atoms->gap_tolerance / 16,
                             .stop = stop,
                             .abandon = stop};
    OracleResult result = wdro_search_moved_samples(&decomposition->moved, &request, lambda);
    /* The result prices the moves at the point's own lambda. */
    double rise = lambda - atoms->point[wdro_lambda_index(&atoms->instance->model)];
    if (result.status == WDRO_OPTIMAL && !result.exact &&
        !(result.value - rise * place_moves(atoms, lambda, WDRO_NONE) >= atoms->least_value)) {
        request.effort = atoms->stopped ? EFFORT_THOROUGH : EFFORT_GLOBAL;
        result = wdro_search_moved_samples(&decomposition->moved, &request, lambda);
    }
    return atoms->stopped ? WDRO_OPTIMAL : wdro_should_stop(stop) ? WDRO_LIMIT : result.status;
}

/* Places moves that fit the budget as the first N atoms, and, if `*two_sets`, ones that exceed
 * it as the next N. Their lambdas are so close that mixing them loses no more than the tolerance.
 */
static wdro_status bracket_lambda(Atoms *atoms, double lambda, double *spent, bool *two_sets) {
    double budget = atoms->instance->ambiguity.budget;
    double least_lambda = atoms->decomposition->moved.least.slope;
    double low = -1;
    double high = WDRO_INFINITY;
    double step = atoms->gap_tolerance / budget;
    lambda += step;
    for (int attempt = 0; attempt < WORST_MAX_LAMBDAS; attempt++, step *= 8) {
        wdro_status status = search_at_lambda(atoms, lambda);
        if (status != WDRO_OPTIMAL) {
            return status;
        }
        if (place_moves(atoms, lambda, WDRO_NONE) <= budget) {
            high = lambda;
            *spent = place_moves(atoms, lambda, 0);
        } else {
            low = lambda;
            place_moves(atoms, lambda, atoms->instance->samples.count);
        }
        *two_sets = low >= 0;
        double width = high - wdro_max(low, least_lambda);
        if (width * (budget - *spent) <= 2 * atoms->gap_tolerance ||
            width <= SUM_ROUNDING * lambda) {
            return WDRO_OPTIMAL;
        }
        lambda = isinf(high) ? low + step
                 : *two_sets ? (low + high) / 2
                             : wdro_max(high - step, least_lambda + width / 16);
    }
    return WDRO_NUMERICAL_TROUBLE;
}

static void append_atom(Atoms *atoms, const double *values, int from, double mass) {
    wdro_distribution *worst = atoms->worst;
    wdro_copy(atoms->instance->model.parameters, values, atom_at(atoms, worst->count));
    worst->weights[from] -= mass;
    worst->weights[worst->count] = mass;
    worst->sources[worst->count++] = worst->sources[from];
}

/* Turns the placed moves into a distribution, with `left` of the budget going into switches to
 * the second set. At most one sample is split. */
static void mix_moves(Atoms *atoms, double left) {
    wdro_distribution *worst = atoms->worst;
    const SampleSet *samples = &atoms->instance->samples;
    int count = worst->count = samples->count;
    for (int i = 0; i < count; i++) {
        double extra = left > 0 ? worst->weights[count + i] - worst->weights[i] : 0;
        worst->weights[i] = samples->weights[i];
        worst->sources[i] = i;
        if (extra > 0 && extra * samples->weights[i] <= left) {
            wdro_copy(samples->parameters, atom_at(atoms, count + i), atom_at(atoms, i));
        } else if (extra > 0) {
            append_atom(atoms, atom_at(atoms, count + i), i, left / extra);
        }
        left -= wdro_max(extra, 0) * samples->weights[i];
    }
}

/* Sends mass from atom a along function->move, as far as `left` of the budget takes it. */
static void send_mass(Atoms *atoms, int a, double mass, double left) {
    if (mass < atoms->worst->weights[a]) {
        append_atom(atoms, atom_at(atoms, a), a, mass);
        a = atoms->worst->count - 1;
    }
    wdro_apply_move(&atoms->instance->ambiguity, left / mass, atoms->decomposition->function.move,
                    atom_at(atoms, a));
}

static double steepest_recession_slope(Atoms *atoms, const double *dual) {
    DualFunction *function = &atoms->decomposition->function;
    return wdro_steepest_recession_direction(&atoms->instance->ambiguity,
                                             wdro_slope_in_move(function, dual), function->move);
}

/* Mass that leaves an atom along the steepest vertex's move gains that slope for each unit of the
 * budget, less the amount by which the vertex falls short of the optimum at the atom. */
static wdro_status spend_on_recession(Atoms *atoms, const double *steepest, double left) {
    DualFunction *function = &atoms->decomposition->function;
    RecourseWorker *worker = function->recourse->workers;
    int d = atoms->instance->model.parameters;
    double slope = steepest_recession_slope(atoms, steepest);
    double least_shortfall = WDRO_INFINITY;
    int chosen = 0;
    for (int a = 0; a < atoms->worst->count && slope > 0 && least_shortfall > 0; a++) {
        wdro_copy(d, atom_at(atoms, a), worker->sample);
        worker->sample[d] = 1;
        wdro_status status =
            wdro_solve_leniently(function->recourse, worker, &atoms->instance->stop);
        if (status == WDRO_LIMIT && atoms->stopped && a > 0) {
            break;
        }
        if (status != WDRO_OPTIMAL) {
            return status == WDRO_LIMIT ? status : WDRO_NUMERICAL_TROUBLE;
        }
        if (steepest_recession_slope(atoms, worker->dual) >= slope * (1 - LP_ROUNDING)) {
            send_mass(atoms, a, atoms->worst->weights[a], left);
            return WDRO_OPTIMAL;
        }
        double shortfall = worker->value - wdro_dual_value(function, steepest, worker->sample);
        shortfall = shortfall > LP_ROUNDING * (1 + fabs(worker->value)) ? shortfall : 0;
        chosen = shortfall < least_shortfall ? a : chosen;
        least_shortfall = wdro_min(shortfall, least_shortfall);
    }
    if (slope > 0) {
        atoms->worst->attained = least_shortfall == 0;
        steepest_recession_slope(atoms, steepest);
        double mass = atoms->worst->weights[chosen];
        send_mass(atoms, chosen,
                  mass * least_shortfall <= atoms->gap_tolerance
                      ? mass
                      : atoms->gap_tolerance / least_shortfall,
                  left);
    }
    return WDRO_OPTIMAL;
}

static const double *steepest_known_vertex(Decomposition *decomposition) {
    if (wdro_is_lipschitz_penalty(&decomposition->instance->ambiguity) &&
        decomposition->lipschitz.count == 0) {
        return NULL;
    }
    if (wdro_is_lipschitz_penalty(&decomposition->instance->ambiguity)) {
        return wdro_pool_vertex(&decomposition->lipschitz,
                                wdro_steepest_vertex(&decomposition->lipschitz));
    }
    return decomposition->moved.least.steepest;
}

/* Tells the payments of the steepest vertex's direction, which has its slope from any point on. */
static void hand_over_recession(Atoms *atoms) {
    const Instance *instance = atoms->instance;
    Recession *steepest = &atoms->decomposition->payments->steepest;
    const double *vertex = steepest_known_vertex(atoms->decomposition);
    steepest->slope = vertex ? steepest_recession_slope(atoms, vertex) : 0;
    steepest->origin[instance->model.parameters] = 0;
    wdro_copy(instance->model.parameters, atoms->decomposition->function.move, steepest->move);
}

/* A stopped solve has last looked at some other decision. Its vertices stay, as starts. */
static void return_to_incumbent(Atoms *atoms) {
    Decomposition *decomposition = atoms->decomposition;
    OracleRequest request = {.point = atoms->point, .sink = &decomposition->master.pool};
    wdro_feasibility_cuts_begin(&decomposition->feasibility, &request);
    if (wdro_uses_moved_samples(&atoms->instance->ambiguity)) {
        wdro_sample_search_begin(&decomposition->moved.search, &atoms->instance->stop);
    }
}

wdro_status wdro_decomposition_worst_case(Decomposition *decomposition, const Solution *solution,
                                          wdro_distribution *worst) {
    const Instance *instance = decomposition->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    bool stopped = solution->status == WDRO_LIMIT;
    /* An objective near 0 still has terms near 1, which keeps the far atom within reason. */
    double size = isfinite(solution->lower) ? wdro_max(fabs(solution->lower), 1 / FAR_BOUND) : 1;
    double tolerance =
        stopped ? WORST_ROUGH_TOLERANCE * size : 0.2 * wdro_allowed_gap(instance, size);
    Atoms atoms = {decomposition,
                   instance,
                   solution->point,
                   worst,
                   tolerance,
                   solution->lower - wdro_first_stage_cost(&instance->model, solution->point) -
                       tolerance,
                   stopped};
    if (stopped) {
        return_to_incumbent(&atoms);
    }
    if (wdro_uses_payments(instance)) {
        if (wdro_has_linear_transport(ambiguity) && !wdro_moves_jointly(ambiguity)) {
            hand_over_recession(&atoms);
        }
        return wdro_payments_worst_case(decomposition->payments, solution, worst);
    }
    double spent = 0;
    bool two_sets = false;
    wdro_status status = WDRO_OPTIMAL;
    worst->attained = true;
    if (wdro_uses_moved_samples(ambiguity) && wdro_has_lambda(ambiguity)) {
        status = bracket_lambda(
            &atoms,
            stopped
                ? WORST_FIRST_SHARE *
                      decomposition->master.pool.center.point[wdro_lambda_index(&instance->model)]
                : solution->point[wdro_lambda_index(&instance->model)],
            &spent, &two_sets);
    } else {
        place_moves(&atoms, 0, 0);
    }
    if (status != WDRO_OPTIMAL) {
        return status;
    }
    double left = ambiguity->budget - spent;
    mix_moves(&atoms, two_sets ? left : 0);
    const double *steepest =
        wdro_has_linear_transport(ambiguity) ? steepest_known_vertex(decomposition) : NULL;
    return steepest && !two_sets && left > 0 ? spend_on_recession(&atoms, steepest, left) : status;
}

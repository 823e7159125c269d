/* At one lambda, the best tau says which share of each sample is in the tail, and each piece has
 * its move. Those from slightly above and below the optimal lambda are mixed so that the budget is
 * used up. The mixture keeps the tail's mass. Within a piece of a sample either move will do, so
 * all but one piece take just one, and there are at most 2 N + 1 atoms. Budget that is left at
 * order 1 goes into the steepest recession direction. */
#include "robust/payments/mixture.h"

#include "robust/payments/payment_cuts.h"

enum { MIXTURE_MAX_LAMBDAS = 200, MIXTURE_MASS_STEP = 8 };
/* The relative gap that will do for the worst distribution found by a solve that was stopped. */
#define MIXTURE_STOPPED_GAP 1e-3

/* The moves at one lambda. */
typedef struct {
    double lambda, transport;
    double value;   /* the Lagrangian dual at the best tau */
    double *shares; /* [samples] in the tail */
} MoveSide;

/* The moves that fit the budget are in payments->kept. Those that exceed it wait in the
 * distribution's storage, with their transport as weights. Piece p of sample i has the place p N +
 * i. */
typedef struct {
    Payments *payments;
    const Instance *instance;
    wdro_distribution *worst;
    OracleRequest request;
    double tolerance; /* what each of the approximations may lose */
    MoveSide high, low;
} Mixer;

static double *mixed_atom(const Mixer *mixer, int a) {
    return mixer->worst->values + wdro_at(a, mixer->instance->model.parameters);
}

/* Where the pieces do not depend on lambda they move alike; a body without weight rests. */
static double piece_transport(const Payments *payments, int piece, int i) {
    return piece < payments->pieces ? -wdro_payment_of(payments, piece, i)
                                           ->cut[wdro_lambda_index(&payments->instance->model)]
                                    : 0;
}

/* The tail takes the samples whose pieces cross at the highest taus. */
static void share_out_tail(const Mixer *mixer, double *shares) {
    const Payments *payments = mixer->payments;
    const wdro_settings *settings = &mixer->instance->settings;
    const SampleSet *samples = &mixer->instance->samples;
    double tail = wdro_tail_factor(settings);
    double body = wdro_piece_factor(settings, PIECE_BODY);
    if (!wdro_is_risk_averse(settings)) {
        wdro_fill(samples->count, 1, shares);
        return;
    }
    for (int i = 0; i < samples->count; i++) {
        shares[i] = (tail * wdro_payment_of(payments, PIECE_TAIL, i)->value -
                     body * wdro_payment_of(payments, PIECE_BODY, i)->value) /
                    (tail - body);
    }
    double tau = wdro_quantile(shares, samples->weights, samples->count, settings->cvar_level);
    double left = 1 - settings->cvar_level;
    for (int i = 0; i < samples->count; i++) {
        left -= shares[i] > tau ? samples->weights[i] : 0;
    }
    for (int i = 0; i < samples->count; i++) {
        double tied =
            shares[i] == tau && left > LP_ROUNDING ? wdro_min(left / samples->weights[i], 1) : 0;
        left -= tied * samples->weights[i];
        shares[i] = shares[i] > tau || tied > 1 - LP_ROUNDING ? 1 : tied;
    }
}

static double piece_mass(const Mixer *mixer, const double *shares, int piece, int i) {
    return mixer->instance->samples.weights[i] * (piece == PIECE_TAIL ? shares[i] : 1 - shares[i]);
}

/* Makes the payments' present moves one side of the bracket. */
static void keep_side(Mixer *mixer) {
    Payments *payments = mixer->payments;
    const Instance *instance = mixer->instance;
    int count = instance->samples.count;
    int d = instance->model.parameters;
    double *shares = payments->shares;
    MoveSide side = {.lambda = payments->lambda,
                     .value = instance->ambiguity.budget * payments->lambda};
    share_out_tail(mixer, shares);
    for (int a = 0; a < RISK_PIECES * count; a++) {
        double mass = piece_mass(mixer, shares, a / count, a % count);
        side.transport += mass * piece_transport(payments, a / count, a % count);
        side.value += mass * wdro_piece_factor(&instance->settings, a / count) *
                      wdro_payment_of(payments, a / count, a % count)->value;
    }
    bool fits = side.transport <= instance->ambiguity.budget;
    side.shares = shares + wdro_at(1 + fits, count);
    wdro_copy(count, shares, side.shares);
    *(fits ? &mixer->high : &mixer->low) = side;
    for (int a = 0; a < payments->pieces * count; a++) {
        double *kept = payments->kept + wdro_at(a, d + 1);
        wdro_copy(d, wdro_payment_of(payments, a / count, a % count)->sample,
                  fits ? kept : mixed_atom(mixer, a));
        *(fits ? kept + d : mixer->worst->weights + a) =
            piece_transport(payments, a / count, a % count);
    }
}

static double least_price(const Mixer *mixer) {
    return wdro_tail_factor(&mixer->instance->settings) * mixer->payments->steepest.slope;
}

/* Until the two lambdas are so close that mixing their moves loses no more than the tolerance. */
static wdro_status bracket_price(Mixer *mixer, double lambda) {
    double budget = mixer->instance->ambiguity.budget;
    bool priced = wdro_payments_are_priced(mixer->instance);
    double step = priced ? mixer->tolerance / budget : 0;
    mixer->high = (MoveSide){.lambda = WDRO_INFINITY};
    mixer->low = (MoveSide){.lambda = -1};
    lambda += step;
    for (int attempt = 0; attempt < MIXTURE_MAX_LAMBDAS; attempt++, step *= 8) {
        OracleResult result = wdro_search_payments_at(mixer->payments, &mixer->request, lambda);
        if (result.status == WDRO_OPTIMAL) {
            keep_side(mixer);
        } else if (result.lambda == 0) {
            return result.status == WDRO_LIMIT ? WDRO_LIMIT : WDRO_NUMERICAL_TROUBLE;
        }
        double floor = wdro_max(mixer->low.lambda, least_price(mixer));
        double width = mixer->high.lambda - floor;
        if (!priced || width * (budget - mixer->high.transport) <= 2 * mixer->tolerance ||
            width <= SUM_ROUNDING * lambda) {
            return WDRO_OPTIMAL;
        }
        lambda = isinf(width) ? floor + step
                              : wdro_max(mixer->high.lambda - step,
                                         floor + width / (mixer->low.shares ? 2 : 16));
    }
    return WDRO_NUMERICAL_TROUBLE;
}

/* The weight of the low side in the mixture. */
static double low_share(const Mixer *mixer) {
    double left = mixer->instance->ambiguity.budget - mixer->high.transport;
    return mixer->low.shares && mixer->low.lambda >= least_price(mixer)
               ? left / (mixer->low.transport - mixer->high.transport)
               : 0;
}

/* What the mixture, and the recession direction, will make of the second stage. */
static double mixture_value(const Mixer *mixer) {
    double budget = mixer->instance->ambiguity.budget;
    double left = budget - mixer->high.transport;
    double share = low_share(mixer);
    double high = mixer->high.value - mixer->high.lambda * left;
    double low = mixer->low.value - mixer->low.lambda * (budget - mixer->low.transport);
    return share > 0 ? high + share * (low - high) : high + least_price(mixer) * left;
}

/* Gives each place its mass, and switches places to the low side while the budget lasts. The one
 * that is split gets the place 2 N too. Returns the budget that is left. */
static double switch_moves(Mixer *mixer) {
    const Payments *payments = mixer->payments;
    const SampleSet *samples = &mixer->instance->samples;
    wdro_distribution *worst = mixer->worst;
    int count = samples->count;
    int spare = RISK_PIECES * count;
    int d = samples->parameters;
    double share = low_share(mixer);
    double left = mixer->instance->ambiguity.budget;
    for (int i = 0; i < count && mixer->low.shares; i++) {
        mixer->high.shares[i] += share * (mixer->low.shares[i] - mixer->high.shares[i]);
    }
    for (int a = 0; a < payments->pieces * count; a++) {
        left -= piece_mass(mixer, mixer->high.shares, a / count, a % count) *
                payments->kept[wdro_at(a, d + 1) + (size_t)d];
    }
    worst->weights[spare] = 0;
    for (int a = 0; a < spare; a++) {
        const double *kept = payments->kept + wdro_at(a % (payments->pieces * count), d + 1);
        double mass = piece_mass(mixer, mixer->high.shares, a / count, a % count);
        double extra = share > 0 && a < payments->pieces * count ? worst->weights[a] - kept[d] : 0;
        double switched = extra > 0 && left > 0 ? wdro_min(mass, left / extra) : 0;
        if (switched > 0 && switched < mass) {
            wdro_copy(d, mixed_atom(mixer, a), mixed_atom(mixer, spare));
            worst->weights[spare] = switched;
            worst->sources[spare] = a % count;
        }
        bool whole = switched == mass;
        wdro_copy(whole ? 0 : d, kept, mixed_atom(mixer, a));
        for (int k = 0;
             k < d && a >= payments->pieces * count && wdro_payments_are_priced(mixer->instance);
             k++) {
            mixed_atom(mixer, a)[k] =
                samples->values[wdro_at(k, samples->capacity) + (size_t)(a % count)];
        }
        left = switched > 0 && !whole ? 0 : left - switched * extra;
        worst->weights[a] = whole ? mass : mass - switched;
        worst->sources[a] = a % count;
    }
    return share > 0 ? 0 : left;
}

/* The cost at values + length * the steepest direction, which the recourse's worker then holds. */
static double cost_along_recession(const Mixer *mixer, const double *values, double length) {
    Recourse *recourse = mixer->payments->feasibility->function->recourse;
    RecourseWorker *worker = recourse->workers;
    wdro_copy(recourse->model->parameters, values, worker->sample);
    worker->sample[recourse->model->parameters] = 1;
    wdro_apply_move(&mixer->instance->ambiguity, length, mixer->payments->steepest.move,
                    worker->sample);
    return wdro_solve_leniently(recourse, worker, &mixer->instance->stop) == WDRO_OPTIMAL
               ? worker->value
               : NAN;
}

/* How far `values` is from sample i, in moves. */
static double distance_from_sample(const Mixer *mixer, int i, const double *values) {
    const Ambiguity *ambiguity = &mixer->instance->ambiguity;
    int d = mixer->instance->model.parameters;
    double *move = mixer->payments->found.origin;
    wdro_get_sample(&mixer->instance->samples, i, move);
    for (int k = 0; k < d; k++) {
        move[k] = ambiguity->step[k] > 0 ? (values[k] - move[k]) / ambiguity->step[k] : 0;
    }
    return wdro_norm(d, move, wdro_move_exponent(ambiguity));
}

/* Sends mass from tail atom a to `origin` and on along the direction, as far as the budget that is
 * left takes it. It does so, and returns true, only if that earns the slope to within `loss`. */
static bool send_along_recession(Mixer *mixer, int a, double mass, const double *origin,
                                 double left, double loss) {
    wdro_distribution *worst = mixer->worst;
    double *atom = mixed_atom(mixer, a);
    double length =
        left / mass + distance_from_sample(mixer, a, atom) - distance_from_sample(mixer, a, origin);
    double before = cost_along_recession(mixer, atom, 0);
    double gain = length > 0 ? mass * (cost_along_recession(mixer, origin, length) - before) : NAN;
    double rounding = FEASIBILITY_TOLERANCE * (fabs(gain) + mass * fabs(before));
    if (!(gain >= mixer->payments->steepest.slope * left - loss - rounding)) {
        return false;
    }
    int to = mass < worst->weights[a] ? RISK_PIECES * mixer->instance->samples.count : a;
    wdro_copy(mixer->instance->model.parameters,
              mixer->payments->feasibility->function->recourse->workers->sample,
              mixed_atom(mixer, to));
    worst->weights[a] -= mass;
    worst->weights[to] = mass;
    worst->sources[to] = a;
    return true;
}

/* The supremum is attained if the cost has the slope from some tail atom on. Otherwise ever less
 * mass goes ever farther. */
static wdro_status spend_budget_left(Mixer *mixer, double left) {
    const Recession *steepest = &mixer->payments->steepest;
    const double *weights = mixer->worst->weights;
    double loss = mixer->tolerance / wdro_tail_factor(&mixer->instance->settings);
    int heaviest = 0;
    for (int a = 0; a < mixer->instance->samples.count; a++) {
        if (weights[a] > 0 &&
            send_along_recession(mixer, a, weights[a], mixed_atom(mixer, a), left, 0)) {
            return WDRO_OPTIMAL;
        }
        heaviest = weights[a] > weights[heaviest] ? a : heaviest;
    }
    bool from_atom = steepest->origin[mixer->instance->model.parameters] == 0;
    const double *origin = from_atom ? mixed_atom(mixer, heaviest) : steepest->origin;
    mixer->worst->attained = false;
    double mass = weights[heaviest] / 2;
    while (!send_along_recession(mixer, heaviest, mass, origin, left, loss)) {
        mass /= MIXTURE_MASS_STEP;
        if (mass < SUM_ROUNDING * weights[heaviest]) {
            return wdro_should_stop(&mixer->instance->stop) ? WDRO_LIMIT : WDRO_NUMERICAL_TROUBLE;
        }
    }
    return WDRO_OPTIMAL;
}

/* Joins a sample's two pieces where they lie together, and drops the places without mass. */
static void gather_atoms(Mixer *mixer) {
    wdro_distribution *worst = mixer->worst;
    int count = mixer->instance->samples.count;
    int d = mixer->instance->model.parameters;
    for (int i = 0; i < count; i++) {
        bool together = true;
        for (int k = 0; k < d && worst->weights[i] > 0; k++) {
            together = together && mixed_atom(mixer, i)[k] == mixed_atom(mixer, count + i)[k];
        }
        if (together && worst->weights[count + i] > 0) {
            wdro_copy(d, mixed_atom(mixer, count + i), mixed_atom(mixer, i));
            worst->weights[i] += worst->weights[count + i];
            worst->weights[count + i] = 0;
        }
    }
    worst->count = 0;
    for (int a = 0; a <= RISK_PIECES * count; a++) {
        if (worst->weights[a] > 0) {
            wdro_copy(a > worst->count ? d : 0, mixed_atom(mixer, a),
                      mixed_atom(mixer, worst->count));
            worst->sources[worst->count] = worst->sources[a];
            worst->weights[worst->count++] = worst->weights[a];
        }
    }
}

/* After a stop, the moves of the last searches are one side. If they exceed the budget, the samples
 * at rest are the other. Returns whether every sample has a move. */
static bool keep_moves_found(Mixer *mixer) {
    Payments *payments = mixer->payments;
    const SampleSet *samples = &mixer->instance->samples;
    int d = samples->parameters;
    for (int a = 0; a < payments->pieces * samples->count; a++) {
        if (payments->table[a].sample[d] == 0) {
            return false;
        }
    }
    if (!mixer->high.shares) {
        keep_side(mixer);
    }
    if (!mixer->high.shares) {
        mixer->high.shares = payments->shares;
        for (int a = 0; a < payments->pieces * samples->count; a++) {
            wdro_get_sample(samples, a % samples->count, payments->kept + wdro_at(a, d + 1));
            payments->kept[wdro_at(a, d + 1) + (size_t)d] = 0;
        }
    }
    return true;
}

/* The upper bound is known, so local searches will do if their mixture comes up to it. */
static wdro_status find_both_sides(Mixer *mixer, const Solution *solution, double allowed) {
    const TwoStageLp *model = &mixer->instance->model;
    double lambda = solution->point[wdro_lambda_index(model)];
    double enough = solution->upper - wdro_first_stage_cost(model, solution->point) - 2 * allowed;
    wdro_status status = bracket_price(mixer, lambda);
    if (solution->status == WDRO_LIMIT) {
        return status == WDRO_LIMIT && keep_moves_found(mixer) ? WDRO_OPTIMAL : status;
    }
    if (status == WDRO_OPTIMAL && mixture_value(mixer) < enough) {
        mixer->request.effort = EFFORT_GLOBAL;
        status = bracket_price(mixer, lambda);
    }
    return status;
}

wdro_status wdro_payments_worst_case(Payments *payments, const Solution *solution,
                                     wdro_distribution *worst) {
    const Instance *instance = payments->instance;
    bool stopped = solution->status == WDRO_LIMIT;
    /* An objective near 0 still has terms near 1, which keeps the far atom within reason. */
    double size = wdro_max(fabs(stopped ? solution->lower : solution->upper), 1 / FAR_BOUND);
    double allowed = stopped ? MIXTURE_STOPPED_GAP * (isfinite(size) ? size : 1)
                             : wdro_allowed_gap(instance, size);
    Mixer mixer = {payments, instance, worst, .tolerance = 0.2 * allowed};
    mixer.request = (OracleRequest){.point = solution->point,
                                    .effort = stopped ? EFFORT_LOCAL : EFFORT_THOROUGH,
                                    .final = true,
                                    .gap_tolerance = mixer.tolerance / 4,
                                    .gap_wanted = mixer.tolerance / 4,
                                    .center_value = payments->last_value,
                                    .stop = &instance->stop,
                                    .abandon = &instance->stop};
    wdro_status status = find_both_sides(&mixer, solution, allowed);
    if (status != WDRO_OPTIMAL || !mixer.high.shares) {
        return status == WDRO_OPTIMAL ? WDRO_NUMERICAL_TROUBLE : status;
    }
    double left = switch_moves(&mixer);
    worst->attained = true;
    if (left * least_price(&mixer) > mixer.tolerance) {
        status = spend_budget_left(&mixer, left);
    }
    gather_atoms(&mixer);
    return stopped ? WDRO_OPTIMAL : status;
}

/* Keeps the table of payments, and fills it from the search that suits the model. */
#include "robust/payments/payments.h"

enum { PAYMENTS_POLL_INTERVAL = 64 };

static int searched_pieces(const Instance *instance) {
    bool has_body = wdro_is_risk_averse(&instance->settings) && instance->settings.cvar_weight < 1;
    return has_body && wdro_payments_are_priced(instance) ? RISK_PIECES : 1;
}

/* While the solver is carved, its ambiguity set is that of a positive radius. */
void wdro_payments_carve(Payments *payments, Arena *arena, int max_thetas, bool robust) {
    const Instance *instance = payments->instance;
    const TwoStageLp *model = &instance->model;
    size_t samples = (size_t)instance->samples.capacity;
    size_t count = wdro_times(samples, robust ? (size_t)searched_pieces(instance) : 1);
    size_t length = (size_t)model->parameters + 1;
    size_t size = (size_t)wdro_point_size(model);
    payments->max_thetas = max_thetas;
    payments->table = WDRO_TAKE(arena, SamplePayment, count);
    double *numbers = WDRO_TAKE(arena, double, wdro_times(count, length + size));
    for (size_t e = 0; e < count && payments->table && numbers; e++) {
        payments->table[e].sample = numbers + e * (length + size);
        payments->table[e].cut = payments->table[e].sample + length;
    }
    payments->cut = WDRO_TAKE(arena, double, size);
    payments->kept = WDRO_TAKE(arena, double, wdro_times(count, length));
    payments->shares = WDRO_TAKE(arena, double, wdro_times(3, samples));
    wdro_recession_carve(&payments->steepest, arena, model);
    wdro_recession_carve(&payments->found, arena, model);
    if (robust && wdro_moves_jointly(&instance->ambiguity)) {
        Joint measured;
        payments->joint = WDRO_TAKE(arena, Joint, 1);
        wdro_joint_carve(payments->joint ? payments->joint : &measured, arena,
                         payments->feasibility);
    } else if (count > samples) {
        payments->body_vertices =
            WDRO_TAKE(arena, double, wdro_times(samples, (size_t)model->rows + 1));
    }
}

void wdro_payments_reset(Payments *payments) {
    const Instance *instance = payments->instance;
    int count = instance->samples.count;
    payments->pieces = searched_pieces(instance);
    payments->clusters = wdro_min_int(payments->max_thetas, count);
    payments->deepest = LEVEL_FIRST_BOUND + 1;
    payments->marks_up = false;
    payments->last_value = WDRO_INFINITY;
    for (int i = 0; i < count; i++) {
        for (int piece = 0; piece < payments->pieces; piece++) {
            wdro_payment_of(payments, piece, i)->sample[instance->model.parameters] = 0;
        }
        if (payments->body_vertices) {
            wdro_fill(instance->model.rows + 1, 0,
                      wdro_nth_dual(payments->moved, payments->body_vertices, i));
        }
    }
    if (wdro_moves_jointly(&instance->ambiguity)) {
        wdro_joint_reset(payments->joint);
    }
}

/* The cut of a dual at the payment's sample, with the offset that makes it worth payment->value. */
static void cut_through_value(const Payments *payments, const double *dual,
                              SamplePayment *payment) {
    const TwoStageLp *model = &payments->instance->model;
    wdro_dual_rhs(model, dual, payment->sample, payment->cut);
    payment->cut[wdro_constant_index(model)] +=
        payment->value -
        wdro_dot(wdro_point_size(model), payment->cut, payments->feasibility->point);
}

/* A sample that is infeasible by too little to be cut off gets a wider tolerance. */
static wdro_status pay_at_rest(Payments *payments, const PaymentRequest *request,
                               SamplePayment *payment) {
    Recourse *recourse = payments->feasibility->function->recourse;
    RecourseWorker *worker = recourse->workers;
    for (; recourse->tolerance <= 2 * DECISION_TOLERANCE; recourse->tolerance *= 10) {
        worker->value = 0;
        wdro_get_sample(&payments->instance->samples, request->sample, worker->sample);
        wdro_status status =
            recourse->component_count > 0
                ? wdro_solve_sample(payments->bases, 0, request->sample, request->stop)
                : WDRO_OPTIMAL;
        if (status == WDRO_OPTIMAL) {
            wdro_add_simple_rows(recourse, worker);
            wdro_copy(recourse->model->parameters + 1, worker->sample, payment->sample);
            payment->value = payment->bound = worker->value;
            payment->exhausted = true;
            cut_through_value(payments, worker->dual, payment);
        }
        if (status != WDRO_INFEASIBLE || wdro_cut_by_ray(payments->feasibility, worker->dual)) {
            return status;
        }
    }
    return WDRO_NUMERICAL_TROUBLE;
}

static int depth_of_level(const SampleSearch *search, int level) {
    if (level < LEVEL_FIRST_BOUND) {
        return level == LEVEL_LOCAL ? DEPTH_LOCAL : DEPTH_THOROUGH;
    }
    return wdro_has_rules(search) ? wdro_min_int(DEPTH_KNOWN_RULE + level, DEPTH_GLOBAL)
                                  : DEPTH_GLOBAL;
}

static wdro_status pay_by_vertex(Payments *payments, const PaymentRequest *request, double *vertex,
                                 SamplePayment *payment) {
    const TwoStageLp *model = &payments->instance->model;
    SampleSearch *search = &payments->moved->search;
    SampleRequest one = {request->sample,    depth_of_level(search, request->level),
                         request->lambda,    request->final_tolerance,
                         request->tolerance, request->stop};
    double gap = isfinite(payment->bound) ? payment->bound - payment->value : WDRO_INFINITY;
    OracleResult result = wdro_search_sample(search, &one, vertex, &gap);
    if (vertex[model->rows] != 0) {
        wdro_get_sample(&payments->instance->samples, request->sample, payment->sample);
        double transport =
            wdro_worst_perturbation(search->function, vertex, request->lambda, payment->sample);
        payment->value = wdro_dual_value(search->function, vertex, payment->sample);
        cut_through_value(payments, vertex, payment);
        payment->cut[wdro_lambda_index(model)] = -transport;
        payment->value -= request->lambda * transport;
        payment->bound = payment->value + gap;
        payment->exhausted = result.exact && isfinite(gap);
    }
    return result.status;
}

static wdro_status pay(Payments *payments, const PaymentRequest *request, int piece) {
    SamplePayment *payment = wdro_payment_of(payments, piece, request->sample);
    if (WDRO_WITH_CVAR && wdro_samples_rest(payments->instance)) {
        return pay_at_rest(payments, request, payment);
    }
    if (wdro_moves_jointly(&payments->instance->ambiguity)) {
        return wdro_joint_payment(payments->joint, request, payment, &payments->found);
    }
    double *vertices = piece == PIECE_TAIL ? payments->moved->vertices : payments->body_vertices;
    return WDRO_WITH_CVAR && WDRO_WITH_MOVED_SAMPLES
               ? pay_by_vertex(payments, request,
                               wdro_nth_dual(payments->moved, vertices, request->sample), payment)
               : WDRO_NUMERICAL_TROUBLE;
}

int wdro_larger_piece(const Payments *payments, int i, double tau, double *value) {
    const wdro_settings *settings = &payments->instance->settings;
    double values[RISK_PIECES];
    for (int piece = 0; piece < RISK_PIECES; piece++) {
        values[piece] = wdro_piece_value(wdro_piece_factor(settings, piece),
                                         wdro_payment_of(payments, piece, i)->value, tau);
    }
    *value = wdro_max(values[PIECE_TAIL], values[PIECE_BODY]);
    return values[PIECE_BODY] > values[PIECE_TAIL] ? PIECE_BODY : PIECE_TAIL;
}

/* The body moves at the higher price, so the tail's bound is one of its own too. */
static double piece_bound(const Payments *payments, int piece, int i, double tau) {
    double bound = wdro_min(wdro_payment_of(payments, piece, i)->bound,
                            wdro_payment_of(payments, PIECE_TAIL, i)->bound);
    return wdro_piece_value(wdro_piece_factor(&payments->instance->settings, piece), bound, tau);
}

static double sample_bound(const Payments *payments, int i, double tau) {
    return wdro_max(piece_bound(payments, PIECE_TAIL, i, tau),
                    piece_bound(payments, PIECE_BODY, i, tau));
}

/* A piece that is the smaller one needs a bound only as low as the larger. */
static wdro_status search_pieces(Payments *payments, PaymentRequest request, double tau) {
    const wdro_settings *settings = &payments->instance->settings;
    double tolerance = request.final_tolerance;
    double wanted = request.tolerance;
    wdro_status status = WDRO_OPTIMAL;
    for (int piece = 0; piece < payments->pieces && status == WDRO_OPTIMAL; piece++) {
        SamplePayment *payment = wdro_payment_of(payments, piece, request.sample);
        double factor = wdro_piece_factor(settings, piece);
        double slack = 0;
        if (request.level < LEVEL_FIRST_BOUND) {
            payment->bound = WDRO_INFINITY;
            payment->exhausted = false;
        } else {
            double value = 0;
            wdro_larger_piece(payments, request.sample, tau, &value);
            double bound = payments->pieces == 1
                               ? sample_bound(payments, request.sample, tau)
                               : piece_bound(payments, piece, request.sample, tau);
            if (payment->exhausted || (isfinite(bound) && bound <= value + wanted)) {
                continue;
            }
            slack = payments->pieces == 1 && wdro_piece_factor(settings, PIECE_BODY) > 0
                        ? 0
                        : value - wdro_piece_value(factor, payment->value, tau);
        }
        request.lambda = payments->lambda / factor;
        request.tolerance = (wanted + slack) / factor;
        request.final_tolerance = (tolerance + slack) / factor;
        status = pay(payments, &request, piece);
    }
    return status;
}

static void add_sample_to_result(const Payments *payments, int i, double tau, double tolerance,
                                 OracleResult *total) {
    double weight = payments->instance->samples.weights[i];
    double value = 0;
    wdro_larger_piece(payments, i, tau, &value);
    total->value += weight * value;
    total->bound += weight * sample_bound(payments, i, tau);
    for (int piece = 0; piece < RISK_PIECES; piece++) {
        bool closed = piece_bound(payments, piece, i, tau) <= value + tolerance;
        total->exact = total->exact && (closed || wdro_payment_of(payments, piece, i)->exhausted);
    }
}

/* A stop in a level that bounds leaves the bounds as they are. So does one infinite bound. */
OracleResult wdro_search_payments(Payments *payments, const OracleRequest *request, int level,
                                  double wanted) {
    const Instance *instance = payments->instance;
    double tau = wdro_has_threshold(&instance->model)
                     ? request->point[wdro_threshold_index(&instance->model)]
                     : 0;
    bool bounds = level >= LEVEL_FIRST_BOUND;
    bool owed = request->final && level <= LEVEL_FIRST_BOUND;
    PaymentRequest one = {.level = level,
                          .tolerance = wanted,
                          .final_tolerance = request->gap_tolerance,
                          .stop = owed || !bounds ? request->abandon : request->stop};
    int interval = wdro_samples_rest(instance) ? PAYMENTS_POLL_INTERVAL : 1;
    OracleResult total = {.status = WDRO_OPTIMAL, .exact = true};
    bool skips = false;
    payments->found.slope = 0;
    for (int i = 0; i < instance->samples.count; i++) {
        one.sample = i;
        bool stopped = skips || (i % interval == 0 && wdro_should_stop(one.stop));
        wdro_status status = stopped ? WDRO_LIMIT : search_pieces(payments, one, tau);
        if (status != WDRO_OPTIMAL && !(status == WDRO_LIMIT && bounds)) {
            total = wdro_oracle_status(status);
            break;
        }
        add_sample_to_result(payments, i, tau, request->gap_tolerance, &total);
        skips = bounds && (stopped || isinf(total.bound));
    }
    if (payments->found.slope > 0) {
        wdro_copy_recession(&instance->model, &payments->found, &payments->steepest);
        total.lambda = wdro_tail_factor(&instance->settings) * payments->found.slope;
    }
    return total;
}

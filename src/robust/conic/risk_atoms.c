/* The worst case under CVaR, from the cone program's multipliers. That of u_i's row is the share of
 * sample i in the tail, and those of a piece's slope are its share times its move.
 *
 * An interior point gives every piece some share, and may spend budget on one that is all but 0. So
 * the shares are rounded, and the other moves stretched. If that falls short of the objective, the
 * supremum needs such a piece, and is only approached. */
#include "robust/conic/conic.h"

#define ATOMS_LEAST_SHARE 1e-5
/* In allowed gaps: how far the rounded distribution may fall short. */
#define ATOMS_SHORTFALL 10

/* Reads a block's multipliers, and returns its share in the tail. */
static double read_tail_share(ConicReformulation *conic, int i, double least) {
    const wdro_settings *settings = &conic->instance->settings;
    wdro_ipm_block_solution(conic->ipm, i, NULL, conic->multipliers);
    double share = conic->multipliers[conic->risk->row] /
                   (wdro_tail_factor(settings) - wdro_piece_factor(settings, PIECE_BODY));
    return share < least ? 0 : share > 1 - least ? 1 : share;
}

/* Sets conic->slope to the move of a copy whose cost has this weight. Returns its length. */
static double read_copy_move(ConicReformulation *conic, int copy, double weight) {
    const Instance *instance = conic->instance;
    const Reformulation *piece = &conic->risk->pieces[copy];
    bool moves = piece->has_gain && copy < conic->risk->copies && weight > 0;
    for (int k = 0; k < instance->model.parameters; k++) {
        conic->slope[k] = moves ? -wdro_norm_multiplier(piece->norm, conic->multipliers, k) /
                                      (piece->slope_unit * weight)
                                : 0;
    }
    return wdro_norm(instance->model.parameters, conic->slope,
                     wdro_move_exponent(&instance->ambiguity));
}

/* The largest multiple of conic->slope, up to `stretch`, that keeps the sample in the support's
 * rows. */
static double stretch_within_rows(const ConicReformulation *conic, const double *sample,
                                  double stretch) {
    const Ambiguity *ambiguity = &conic->instance->ambiguity;
    for (int r = 0; r < wdro_support_row_count(ambiguity); r++) {
        const MoveSet *moves = &ambiguity->support->moves;
        double rise = 0;
        double terms = 0;
        for (int e = moves->start[r]; e < moves->start[r + 1]; e++) {
            rise += moves->entries[e].value * conic->slope[moves->entries[e].column];
            terms += fabs(moves->entries[e].value * conic->slope[moves->entries[e].column]);
        }
        double room = wdro_distance_to_row(ambiguity->support, r, sample, 1, rise > 0 ? 1 : -1);
        bool leaves = stretch * fabs(rise) > room + DECISION_CUT_TOLERANCE * terms;
        stretch = leaves ? room / fabs(rise) : stretch;
    }
    return stretch;
}

static void add_risk_atom(ConicReformulation *conic, int i, double share, double stretch,
                          wdro_distribution *worst) {
    const SampleSet *samples = &conic->instance->samples;
    double *atom = worst->values + wdro_at(worst->count, samples->parameters);
    if (share > 0) {
        for (int k = 0; k < samples->parameters; k++) {
            atom[k] = samples->values[wdro_at(k, samples->capacity) + (size_t)i];
        }
        wdro_apply_move(&conic->instance->ambiguity, stretch_within_rows(conic, atom, stretch),
                        conic->slope, atom);
        worst->weights[worst->count] = share * samples->weights[i];
        worst->sources[worst->count++] = i;
    }
}

/* Returns the share of the budget that the moves take before they are stretched. */
static double place_risk_atoms(ConicReformulation *conic, double least, double stretch,
                               wdro_distribution *worst) {
    const Instance *instance = conic->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    double factors[] = {wdro_tail_factor(&instance->settings),
                        wdro_piece_factor(&instance->settings, PIECE_BODY)};
    double spent = 0;
    worst->count = 0;
    for (int i = 0; i < instance->samples.count; i++) {
        double tail = read_tail_share(conic, i, least);
        double shares[] = {tail, 1 - tail};
        if (!wdro_has_lambda(ambiguity)) { /* one move serves both pieces */
            double length =
                read_copy_move(conic, PIECE_TAIL, wdro_dot(RISK_PIECES, factors, shares));
            add_risk_atom(conic, i, 1, 1 / wdro_max(length, 1), worst);
        }
        for (int piece = 0; piece < RISK_PIECES && wdro_has_lambda(ambiguity); piece++) {
            double length = read_copy_move(conic, piece, factors[piece] * shares[piece]);
            spent += instance->samples.weights[i] * shares[piece] *
                     wdro_transport_cost(ambiguity, length) / ambiguity->budget;
            add_risk_atom(conic, i, shares[piece], stretch, worst);
        }
    }
    return spent;
}

/* Returns the share of the budget that the moves took as they were. */
static double use_whole_budget(ConicReformulation *conic, double least, wdro_distribution *worst) {
    double spent = place_risk_atoms(conic, least, 1, worst);
    double length = wdro_has_quadratic_transport(&conic->instance->ambiguity) ? sqrt(spent) : spent;
    if (spent > 0) {
        place_risk_atoms(conic, least, 1 / (least > ZERO_TOLERANCE ? length : wdro_max(length, 1)),
                         worst);
    }
    return spent;
}

static double risk_of_atoms(ConicReformulation *conic, Recourse *recourse,
                            const wdro_distribution *worst) {
    const wdro_settings *settings = &conic->instance->settings;
    int d = conic->instance->model.parameters;
    RecourseWorker *worker = recourse->workers;
    double *costs = conic->risk->costs;
    for (int a = 0; a < worst->count; a++) {
        wdro_copy(d, worst->values + wdro_at(a, d), worker->sample);
        worker->sample[d] = 1;
        bool solved =
            wdro_solve_leniently(recourse, worker, &conic->instance->stop) == WDRO_OPTIMAL;
        costs[a] = solved ? worker->value : NAN;
    }
    double tau = wdro_quantile(costs, worst->weights, worst->count, settings->cvar_level);
    double risk = 0;
    for (int a = 0; a < worst->count; a++) {
        double factor = wdro_piece_factor(settings, costs[a] > tau ? PIECE_TAIL : PIECE_BODY);
        risk += worst->weights[a] * wdro_piece_value(factor, costs[a], tau);
    }
    return risk;
}

void wdro_conic_risk_worst_case(ConicReformulation *conic, Recourse *recourse,
                                const Solution *solution, wdro_distribution *worst) {
    const Instance *instance = conic->instance;
    double rounded = use_whole_budget(conic, ATOMS_LEAST_SHARE, worst);
    worst->attained = true;
    if (!wdro_has_lambda(&instance->ambiguity)) {
        return;
    }
    wdro_recourse_set_decision(recourse, solution->point);
    double risk = wdro_first_stage_cost(&instance->model, solution->point) +
                  risk_of_atoms(conic, recourse, worst);
    if (!(risk >=
          solution->lower - ATOMS_SHORTFALL * wdro_allowed_gap(instance, solution->lower))) {
        worst->attained =
            use_whole_budget(conic, ZERO_TOLERANCE, worst) - rounded < sqrt(ATOMS_LEAST_SHARE);
    }
}

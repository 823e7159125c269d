/* Checks of a worst-case distribution that share no code with src/robust. */
#include "support/worst.h"

#include "support/test.h"

void find_worst(const Toy *toy, const wdro_settings *settings, const double *decision,
                Worst *worst) {
    wdro_solver *solver = toy_solver(toy, settings);
    worst->distribution =
        (wdro_distribution){worst->values, worst->weights, worst->sources, 0, false};
    ck_assert_int_eq(wdro_worst_case(solver, decision, &worst->result, &worst->distribution, NULL),
                     WDRO_OK);
    wdro_destroy(solver);
}

void assert_in_ball(const Toy *toy, const wdro_settings *settings, const Worst *worst) {
    double masses[TOY_SAMPLES] = {0};
    double total = 0;
    for (int a = 0; a < worst->distribution.count; a++) {
        ck_assert(worst->weights[a] > 0);
        masses[worst->sources[a]] += worst->weights[a];
        for (int k = 0; k < toy->parameters; k++) {
            double value = worst->values[a * toy->parameters + k];
            ck_assert(value >= toy->support_lower[k] && value <= toy->support_upper[k]);
        }
    }
    for (int i = 0; i < toy->samples; i++) {
        total += toy->weights[i];
    }
    for (int i = 0; i < toy->samples; i++) {
        assert_close(masses[i], toy->weights[i] / total, 1e-12);
    }
    ck_assert_double_le(wasserstein_distance(toy, settings, &worst->distribution),
                        settings->radius * (1 + 1e-8));
}

/* With uncertain costs, an atom may lie on the edge of where the second stage is bounded, and
 * rounding may put it outside. A box on y then shows how far: a real slope would lower the cost. */
static double atom_cost(const Toy *toy, const double *decision, const double *atom) {
    Reference cost = cost_at(toy, decision, atom);
    if (cost.status == WDRO_UNBOUNDED) {
        Toy boxed = *toy;
        for (int j = toy->first; j < toy->first + toy->second; j++) {
            boxed.lower[j] = fmax(toy->lower[j], -50);
            boxed.upper[j] = fmin(toy->upper[j], 50);
        }
        cost = cost_at(&boxed, decision, atom);
    }
    ck_assert_int_eq(cost.status, WDRO_OPTIMAL);
    return cost.objective;
}

double risk_measure(const Toy *toy, const wdro_settings *settings, const double *costs,
                    const double *weights, int count) {
    double sense = toy->maximize ? -1 : 1;
    double mean = 0;
    double cvar = WDRO_INFINITY;
    for (int t = 0; t < count; t++) {
        double excess = 0;
        for (int a = 0; a < count; a++) {
            excess += weights[a] * fmax(sense * (costs[a] - costs[t]), 0);
        }
        cvar = fmin(cvar, sense * costs[t] + excess / (1 - settings->cvar_level));
        mean += weights[t] * costs[t];
    }
    return (1 - settings->cvar_weight) * mean + settings->cvar_weight * sense * cvar;
}

double risk_under(const Toy *toy, const wdro_settings *settings, const double *decision,
                  const Worst *worst) {
    double costs[MOST_ATOMS] = {0};
    for (int a = 0; a < worst->distribution.count; a++) {
        const double *atom = worst->values + (size_t)a * (size_t)toy->parameters;
        costs[a] = atom_cost(toy, decision, atom);
    }
    double cost = risk_measure(toy, settings, costs, worst->weights, worst->distribution.count);
    wdro_settings measure = wdro_default_settings();
    measure.cvar_level = settings->cvar_level;
    measure.cvar_weight = settings->cvar_weight;
    wdro_problem problem = toy_problem(toy);
    wdro_samples atoms = {worst->distribution.count, worst->values, worst->weights};
    wdro_solver *solver = NULL;
    wdro_evaluation evaluation;
    ck_assert_int_eq(wdro_create(&problem, 1, &measure, &solver, NULL), WDRO_OK);
    ck_assert_int_eq(wdro_evaluate(solver, decision, &atoms, costs, &evaluation, NULL), WDRO_OK);
    wdro_destroy(solver);
    ck_assert_int_eq(evaluation.status, WDRO_OPTIMAL);
    assert_close(evaluation.risk, cost, 3e-7);
    return cost;
}

double checked_worst_cost(const Toy *toy, const wdro_settings *settings, const double *decision) {
    Worst worst;
    find_worst(toy, settings, decision, &worst);
    ck_assert_msg(worst.result.status == WDRO_OPTIMAL, "%s", wdro_status_name(worst.result.status));
    assert_in_ball(toy, settings, &worst);
    assert_close(risk_under(toy, settings, decision, &worst), worst.result.objective, 5e-7);
    return worst.result.objective;
}

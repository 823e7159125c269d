/* Values, slopes and worst perturbations, from a dual vector. */
#include "robust/recourse/dual_function.h"

void wdro_dual_function_carve(DualFunction *function, Arena *arena, const Instance *instance,
                              Recourse *recourse) {
    const TwoStageLp *model = &instance->model;
    *function = (DualFunction){.instance = instance, .recourse = recourse};
    function->cut = WDRO_TAKE(arena, double, wdro_point_size(model));
    function->slope = WDRO_TAKE(arena, double, model->parameters + 1);
    function->move = WDRO_TAKE(arena, double, model->parameters + 1);
    function->sample = WDRO_TAKE(arena, double, model->parameters + 1);
    function->reduced_costs = WDRO_TAKE(arena, double, model->second);
}

double wdro_dual_value(DualFunction *function, const double *dual, const double *sample) {
    const TwoStageLp *model = &function->instance->model;
    double value = wdro_dual_offset(model, dual, function->reduced_costs);
    for (int r = 0; r <= model->rows; r++) {
        value += dual[r] * wdro_rhs_at(function->recourse, r, sample);
    }
    return value;
}

const double *wdro_slope_in_move(DualFunction *function, const double *dual) {
    wdro_dual_slope(function->recourse, dual, function->slope);
    for (int k = 0; k < function->instance->model.parameters; k++) {
        function->slope[k] *= function->instance->ambiguity.step[k];
    }
    return function->slope;
}

double wdro_worst_perturbation(DualFunction *function, const double *dual, double lambda,
                               double *sample) {
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    NormObjective gain = wdro_gain_at(ambiguity, sample, lambda);
    double transport =
        wdro_best_move(ambiguity, &gain, wdro_slope_in_move(function, dual), function->move);
    wdro_apply_move(ambiguity, 1, function->move, sample);
    return transport;
}

double *wdro_slope_cut(DualFunction *function, const double *dual, const double *move) {
    const TwoStageLp *model = &function->instance->model;
    for (int k = 0; k < model->parameters; k++) {
        function->sample[k] = function->instance->ambiguity.step[k] * move[k];
    }
    function->sample[model->parameters] = 0;
    wdro_dual_rhs(model, dual, function->sample, function->cut);
    return function->cut;
}

/* The cuts of one ray: on its slope in the recession directions, and at the worst finite point. */
#include "robust/oracles/feasibility_cuts.h"

#include "robust/recourse/dual_hash.h"

void wdro_feasibility_cuts_carve(FeasibilityCuts *cuts, Arena *arena, DualFunction *function) {
    const TwoStageLp *model = &function->instance->model;
    *cuts = (FeasibilityCuts){.function = function};
    cuts->equality_rays =
        WDRO_TAKE(arena, double, wdro_times((size_t)model->first + 2, (size_t)model->rows + 1));
}

void wdro_feasibility_cuts_begin(FeasibilityCuts *cuts, const OracleRequest *request) {
    cuts->point = request->point;
    cuts->sink = request->sink;
    if (!request->countered) {
        wdro_recourse_set_decision(cuts->function->recourse, request->point);
        cuts->ray_count = 0;
    }
}

static int largest_entry(int count, const double *values) {
    int largest = 0;
    for (int i = 1; i < count; i++) {
        largest = fabs(values[i]) > fabs(values[largest]) ? i : largest;
    }
    return largest;
}

/* The largest coefficient that parameter k has in a row. */
static double parameter_weight(const TwoStageLp *model, int k) {
    double weight = 0;
    for (int t = 0; t < model->rhs_start[model->rows]; t++) {
        if (model->rhs[t].parameter == k) {
            weight = wdro_max(weight, fabs(model->rhs[t].value));
        }
    }
    return weight;
}

/* Where a parameter can move without end, the ray's slope in it must not be positive. */
static bool cut_recession_directions(FeasibilityCuts *cuts, const double *ray) {
    DualFunction *function = cuts->function;
    const TwoStageLp *model = &function->instance->model;
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    bool violated = false;
    wdro_dual_slope(function->recourse, ray, function->slope);
    for (int k = 0; k < model->parameters; k++) {
        int sign = function->slope[k] > 0 ? 1 : -1;
        if (function->slope[k] != 0 && wdro_is_recession_direction(ambiguity, k, sign)) {
            wdro_fill(model->parameters + 1, 0, function->sample);
            function->sample[k] = sign / parameter_weight(model, k);
            wdro_dual_rhs(model, ray, function->sample, function->cut);
            violated |= wdro_add_feasibility_cut(cuts->sink, function->cut,
                                                 (CutOrigin){WDRO_NONE, WDRO_NONE, k}, ray,
                                                 wdro_is_recession_direction(ambiguity, k, -sign));
        }
    }
    return violated;
}

/* Rows of the support give it recession directions other than the axes. Under the norm 1 the
 * steepest is one of finitely many. */
static bool cut_oblique_direction(FeasibilityCuts *cuts, const double *ray) {
    DualFunction *function = cuts->function;
    const TwoStageLp *model = &function->instance->model;
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    int d = model->parameters;
    NormObjective steepest = wdro_recession_slope_gain(ambiguity);
    steepest.exponent = WDRO_INFINITY;
    if (!(wdro_find_move(&steepest, wdro_slope_in_move(function, ray), 0, function->move).gain >
          0)) {
        return false;
    }
    double weight = 0;
    for (int k = 0; k < d; k++) {
        weight = wdro_max(fabs(function->move[k]) * ambiguity->step[k] * parameter_weight(model, k),
                          weight);
        function->slope[k] *= function->move[k];
    }
    wdro_scale(d, 1 / weight, function->move);
    CutOrigin origin = {WDRO_NONE, WDRO_NONE, largest_entry(d, function->slope)};
    return wdro_add_feasibility_cut(cuts->sink, wdro_slope_cut(function, ray, function->move),
                                    origin, ray, false);
}

/* function->sample = sample i, after the finite move that raises the slope's function most. */
static void push_sample(DualFunction *function, int i) {
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    wdro_get_sample(&function->instance->samples, i, function->sample);
    wdro_farthest_move(ambiguity, function->sample, function->slope, function->move);
    wdro_apply_move(ambiguity, 1, function->move, function->sample);
}

/* Among all the places that finite moves lead to, only the worst one needs a cut. */
static bool cut_finite_moves(FeasibilityCuts *cuts, const double *ray) {
    DualFunction *function = cuts->function;
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    int d = model->parameters;
    double *gradient = function->recourse->workers[0].sample;
    CutOrigin origin = {WDRO_NONE, 0, WDRO_NONE};
    double worst = -WDRO_INFINITY;
    wdro_dual_slope(function->recourse, ray, gradient);
    wdro_slope_in_move(function, ray);

    for (int i = 0; i < instance->samples.count; i++) {
        push_sample(function, i);
        double value = wdro_dot(d, gradient, function->sample);
        origin.source = value > worst ? i : origin.source;
        worst = wdro_max(value, worst);
    }
    push_sample(function, origin.source);
    for (int k = 0; k < d; k++) {
        function->move[k] *= function->slope[k];
    }
    if (wdro_max_abs(d, function->move) > 0) {
        origin.parameter = largest_entry(d, function->move);
    }
    int size = wdro_point_size(model);
    wdro_dual_rhs(model, ray, function->sample, function->cut);
    function->cut[wdro_constant_index(model)] +=
        wdro_dual_offset(model, ray, function->reduced_costs);
    cuts->excess = wdro_dot(size, function->cut, cuts->point);
    return wdro_add_feasibility_cut(cuts->sink, function->cut, origin, ray, false);
}

bool wdro_cut_by_ray(FeasibilityCuts *cuts, const double *ray) {
    DualFunction *function = cuts->function;
    int rows = function->instance->model.rows;
    uint32_t hash = wdro_dual_hash(rows, ray);
    bool known = cuts->ray_count == FEASIBILITY_MAX_RAYS;
    for (int r = 0; r < cuts->ray_count; r++) {
        known = known || cuts->rays[r] == hash;
    }
    if (known) {
        return true;
    }
    bool violated = cut_recession_directions(cuts, ray);
    if (violated && cuts->equality_ray_count < function->instance->model.first + 2) {
        wdro_copy(rows + 1, ray,
                  cuts->equality_rays + wdro_at(cuts->equality_ray_count++, rows + 1));
    }
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    if (!violated && wdro_support_row_count(ambiguity) > 0 && wdro_has_lambda(ambiguity)) {
        violated = cut_oblique_direction(cuts, ray);
    }
    violated |= cut_finite_moves(cuts, ray);
    if (violated) {
        cuts->rays[cuts->ray_count++] = hash;
    }
    return violated;
}

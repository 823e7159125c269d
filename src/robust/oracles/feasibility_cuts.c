/* Slopes, best responses and feasibility cuts, from a dual vector. */
#include "robust/oracles/feasibility_cuts.h"

#include "robust/recourse/dual_hash.h"

void wdro_separator_carve(Separator *separator, Arena *arena, const Instance *instance,
                          Recourse *recourse, Master *master) {
    const TwoStageLp *model = &instance->model;
    *separator = (Separator){.instance = instance, .recourse = recourse, .master = master};
    separator->cut = WDRO_TAKE(arena, double, wdro_point_size(model));
    separator->equality_rays =
        WDRO_TAKE(arena, double, wdro_times((size_t)model->first + 2, (size_t)model->rows + 1));
    separator->slope = WDRO_TAKE(arena, double, model->parameters + 1);
    separator->move = WDRO_TAKE(arena, double, model->parameters + 1);
    separator->sample = WDRO_TAKE(arena, double, model->parameters + 1);
    separator->reduced_costs = WDRO_TAKE(arena, double, model->second);
}

void wdro_separator_begin(Separator *separator) {
    wdro_recourse_set_decision(separator->recourse, separator->master->trial.point);
    separator->ray_count = 0;
}

const double *wdro_slope_in_move(Separator *separator, const double *dual) {
    wdro_dual_slope(separator->recourse, dual, separator->slope);
    for (int k = 0; k < separator->instance->model.parameters; k++) {
        separator->slope[k] *= separator->instance->ambiguity.step[k];
    }
    return separator->slope;
}

double wdro_dual_value(Separator *separator, const double *dual, const double *sample) {
    const TwoStageLp *model = &separator->instance->model;
    double value = wdro_dual_offset(model, dual, separator->reduced_costs);
    for (int r = 0; r <= model->rows; r++) {
        value += dual[r] * wdro_rhs_at(separator->recourse, r, sample);
    }
    return value;
}

double wdro_worst_perturbation(Separator *separator, const double *dual, double lambda,
                               double *sample) {
    const Ambiguity *ambiguity = &separator->instance->ambiguity;
    NormObjective gain = wdro_gain_at(ambiguity, sample, lambda);
    double transport =
        wdro_best_move(ambiguity, &gain, wdro_slope_in_move(separator, dual), separator->move);
    wdro_apply_move(ambiguity, 1, separator->move, sample);
    return transport;
}

double *wdro_slope_cut(Separator *separator, const double *dual, const double *move) {
    const TwoStageLp *model = &separator->instance->model;
    for (int k = 0; k < model->parameters; k++) {
        separator->sample[k] = separator->instance->ambiguity.step[k] * move[k];
    }
    separator->sample[model->parameters] = 0;
    wdro_dual_rhs(model, dual, separator->sample, separator->cut);
    return separator->cut;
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
static bool cut_endless_moves(Separator *separator, const double *ray) {
    const TwoStageLp *model = &separator->instance->model;
    const Ambiguity *ambiguity = &separator->instance->ambiguity;
    bool violated = false;
    wdro_dual_slope(separator->recourse, ray, separator->slope);
    for (int k = 0; k < model->parameters; k++) {
        int side = separator->slope[k] > 0 ? 1 : -1;
        if (separator->slope[k] != 0 && wdro_is_recession_direction(ambiguity, k, side)) {
            wdro_fill(model->parameters + 1, 0, separator->sample);
            separator->sample[k] = side / parameter_weight(model, k);
            wdro_dual_rhs(model, ray, separator->sample, separator->cut);
            violated |= wdro_master_add_ray_cut(separator->master, separator->cut,
                                                (CutOrigin){WDRO_NONE, WDRO_NONE, k}, ray,
                                                wdro_is_recession_direction(ambiguity, k, -side));
        }
    }
    return violated;
}

/* separator->sample = sample i, after the finite move that raises the slope's function most. */
static void push_sample(Separator *separator, int i) {
    const Ambiguity *ambiguity = &separator->instance->ambiguity;
    wdro_get_sample(&separator->instance->samples, i, separator->sample);
    if (ambiguity->order == ORDER_INFINITY || ambiguity->bounded) {
        NormObjective gain = wdro_gain_at(ambiguity, separator->sample, 0);
        wdro_best_move(ambiguity, &gain, separator->slope, separator->move);
        wdro_apply_move(ambiguity, 1, separator->move, separator->sample);
    }
}

/* Among all the places that finite moves reach, only the worst one needs a cut. */
static bool cut_finite_moves(Separator *separator, const double *ray) {
    const Instance *instance = separator->instance;
    const TwoStageLp *model = &instance->model;
    int d = model->parameters;
    double *gradient = separator->recourse->workers[0].sample;
    CutOrigin origin = {WDRO_NONE, 0, WDRO_NONE};
    double worst = -WDRO_INFINITY;
    wdro_dual_slope(separator->recourse, ray, gradient);
    wdro_slope_in_move(separator, ray);
    wdro_fill(d + 1, 0, separator->move);
    for (int i = 0; i < instance->samples.count; i++) {
        push_sample(separator, i);
        double value = wdro_dot(d, gradient, separator->sample);
        origin.source = value > worst ? i : origin.source;
        worst = wdro_max(value, worst);
    }
    push_sample(separator, origin.source);
    for (int k = 0; k < d; k++) {
        separator->move[k] *= separator->slope[k];
    }
    if (wdro_max_abs(d, separator->move) > 0) {
        origin.parameter = largest_entry(d, separator->move);
    }
    int size = wdro_point_size(model);
    wdro_dual_rhs(model, ray, separator->sample, separator->cut);
    separator->cut[size - 1] += wdro_dual_offset(model, ray, separator->reduced_costs);
    separator->excess = wdro_dot(size, separator->cut, separator->master->trial.point);
    return wdro_master_add_ray_cut(separator->master, separator->cut, origin, ray, false);
}

bool wdro_cut_by_ray(Separator *separator, const double *ray) {
    int rows = separator->instance->model.rows;
    uint32_t hash = wdro_dual_hash(rows, ray);
    bool known = separator->ray_count == SEPARATOR_MAX_RAYS;
    for (int r = 0; r < separator->ray_count; r++) {
        known = known || separator->rays[r] == hash;
    }
    if (known) {
        return true;
    }
    bool violated = cut_endless_moves(separator, ray);
    if (violated && separator->equality_ray_count < separator->instance->model.first + 2) {
        wdro_copy(rows + 1, ray,
                  separator->equality_rays + wdro_at(separator->equality_ray_count++, rows + 1));
    }
    violated |= cut_finite_moves(separator, ray);
    if (violated) {
        separator->rays[separator->ray_count++] = hash;
    }
    return violated;
}

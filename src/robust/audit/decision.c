/* Scaling is by powers of two, so a row stands to its own terms as it does in the user's units. */
#include "robust/audit/decision.h"

bool wdro_find_broken_rows(const Instance *instance, const double *point, double tolerance,
                           bool *broken) {
    const TwoStageLp *model = &instance->model;
    double *activities = model->scaling.sums;
    double *terms = model->scaling.weights;
    bool any = false;
    wdro_fill(model->first_rows, 0, activities);
    wdro_fill(model->first_rows, 0, terms);
    for (int e = 0; e < model->first_entry_count; e++) {
        const wdro_entry *entry = &model->first_entries[e];
        activities[entry->row] += entry->value * point[entry->column];
        terms[entry->row] += fabs(entry->value * point[entry->column]);
    }
    for (int r = 0; r < instance->problem.rows; r++) {
        int at = model->position[r];
        Interval sides = {model->row_lower[at], model->row_upper[at]};
        bool misses = at >= model->rows && wdro_misses_interval(activities[at - model->rows], sides,
                                                                terms[at - model->rows],
                                                                model->scaling.row[r], tolerance);
        any = any || misses;
        if (broken) {
            broken[r] = misses;
        }
    }
    return any;
}

bool wdro_clean_decision(const Instance *instance, double *point) {
    const TwoStageLp *model = &instance->model;
    for (int j = 0; j < model->first; j++) {
        double x = wdro_clamp(point[j], model->lower[j], model->upper[j]);
        double nearest =
            x - model->lower[j] < model->upper[j] - x ? model->lower[j] : model->upper[j];
        point[j] = fabs(x - nearest) <= LP_ROUNDING * wdro_max(fabs(x), 1) ? nearest : x;
        double whole = round(x * model->scaling.variable[j]);
        if (point[j] != nearest && fabs(whole) < 1e6 &&
            fabs(x * model->scaling.variable[j] - whole) <= SUM_ROUNDING * fabs(whole)) {
            point[j] = whole / model->scaling.variable[j];
        }
    }
    return !wdro_find_broken_rows(instance, point, DECISION_CUT_TOLERANCE, NULL);
}

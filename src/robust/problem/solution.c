/* A solution's life from empty to reported. */
#include "robust/problem/solution.h"

void wdro_solution_carve(Solution *solution, Arena *arena, const TwoStageLp *model) {
    *solution = (Solution){0};
    solution->point = WDRO_TAKE(arena, double, wdro_point_size(model));
    solution->rows = WDRO_TAKE(arena, bool, model->rows + model->first_rows);
    solution->direction = WDRO_TAKE(arena, double, model->first + model->second);
}

void wdro_solution_clear(Solution *solution, const TwoStageLp *model) {
    solution->status = WDRO_LIMIT;
    solution->lower = -WDRO_INFINITY;
    solution->upper = WDRO_INFINITY;
    solution->objective = NAN;
    solution->decided = false;
    solution->iterations = solution->extreme_points = solution->nodes = 0;
    solution->cause = WDRO_CAUSE_NONE;
    solution->sample = solution->parameter = solution->variable = WDRO_NONE;
    for (int r = 0; r < model->rows + model->first_rows; r++) {
        solution->rows[r] = false;
    }
    wdro_fill(model->first + model->second, 0, solution->direction);
}

wdro_progress wdro_solution_bounds(const Solution *solution, const TwoStageLp *model) {
    /* Bounds that have met may cross by rounding. Adding 0 turns -0 into 0. */
    double lower = wdro_min(solution->lower, solution->upper) * model->scaling.cost + 0.0;
    double upper = solution->upper * model->scaling.cost + 0.0;
    return (wdro_progress){solution->iterations, wdro_min(lower, upper), wdro_max(lower, upper)};
}

void wdro_report_progress(const Instance *instance, const Request *request,
                          const Solution *solution) {
    const wdro_monitor *monitor = &instance->settings.monitor;
    if (monitor->progress && !request->silent) {
        Solution shown = *solution;
        shown.upper = request->relaxation ? WDRO_INFINITY : shown.upper;
        wdro_progress progress = wdro_solution_bounds(&shown, &instance->model);
        if (WDRO_WITH_INTEGERS && !request->fixed && wdro_count_integers(instance) > 0) {
            progress.iteration = solution->nodes;
        }
        monitor->progress(monitor->context, &progress);
    }
}

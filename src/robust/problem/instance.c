/* An answer's life from empty to reported. */
#include "robust/problem/instance.h"

void wdro_answer_carve(Answer *answer, Arena *arena, const wdro_problem *problem) {
    *answer = (Answer){0};
    answer->point = WDRO_TAKE(arena, double, problem->first + 2);
    answer->rows = WDRO_TAKE(arena, bool, problem->rows);
    answer->direction = WDRO_TAKE(arena, double, problem->first + problem->second);
}

void wdro_answer_clear(Answer *answer, const Model *model) {
    answer->status = WDRO_LIMIT;
    answer->lower = -WDRO_INFINITY;
    answer->upper = WDRO_INFINITY;
    answer->objective = NAN;
    answer->decided = false;
    answer->iterations = answer->extreme_points = 0;
    answer->cause = WDRO_CAUSE_NONE;
    answer->sample = answer->parameter = answer->variable = WDRO_NONE;
    for (int r = 0; r < model->rows + model->first_rows; r++) {
        answer->rows[r] = false;
    }
    wdro_fill(model->first + model->second, 0, answer->direction);
}

wdro_progress wdro_answer_bounds(const Answer *answer, const Model *model) {
    /* Bounds that have met may cross by rounding. Adding 0 turns -0 into 0. */
    double lower = wdro_min(answer->lower, answer->upper) * model->units.cost + 0.0;
    double upper = answer->upper * model->units.cost + 0.0;
    return (wdro_progress){answer->iterations, wdro_min(lower, upper), wdro_max(lower, upper)};
}

void wdro_report_progress(const Instance *instance, const Answer *answer) {
    const wdro_monitor *monitor = &instance->settings.monitor;
    if (monitor->progress && !answer->silent) {
        wdro_progress progress = wdro_answer_bounds(answer, &instance->model);
        monitor->progress(monitor->context, &progress);
    }
}

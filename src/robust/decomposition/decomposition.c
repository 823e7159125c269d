/* Lays out the master's levels for the ambiguity set, and calls the parts that cut them. */
#include "robust/decomposition/decomposition.h"

/* A second stage with more entries than this takes most of a round's time. */
enum { ROW_SIDE_LARGE_RECOURSE = 256 };

/* More levels save rounds, and make each master dearer. */
static int choose_max_levels(const Instance *instance) {
    double for_each_variable = instance->census.second.y_terms > ROW_SIDE_LARGE_RECOURSE ? 2 : 1;
    double wanted = wdro_clamp(for_each_variable * instance->model.first, 4, 128);
    if (instance->settings.max_cuts > 0) {
        wanted = wdro_min(wanted, (instance->settings.max_cuts - instance->model.first) / 4.0);
    }
    double pieces = (double)instance->samples.capacity * (instance->model.rows + 1);
    return (int)wdro_max(wdro_min(wanted, pieces), 1);
}

void wdro_row_side_carve(RowSide *side, Arena *arena, const Instance *instance, Recourse *recourse,
                         bool robust) {
    int max_levels = choose_max_levels(instance);
    *side = (RowSide){.instance = instance};
    wdro_master_carve(&side->master, arena, instance, max_levels + 1);
    wdro_separator_carve(&side->separator, arena, instance, recourse, &side->master);
    wdro_expectation_carve(&side->expectation, arena, &side->separator, max_levels);
    if (robust) {
        wdro_dual_set_carve(&side->duals, arena, &side->separator);
    }
    if (robust && wdro_uses_lipschitz(&instance->ambiguity)) {
        wdro_lipschitz_carve(&side->lipschitz, arena, &side->duals);
    } else if (robust) {
        wdro_responses_carve(&side->responses, arena, &side->duals, max_levels);
    }
    double vertices = (double)instance->samples.capacity + side->lipschitz.capacity;
    wdro_tally_carve(&side->tally, arena, wdro_min(vertices, wdro_generator_bound(instance)));
}

static void price_the_budget(RowSide *side) {
    const Ambiguity *ambiguity = &side->instance->ambiguity;
    int n = side->instance->model.first;
    int column = wdro_uses_lipschitz(ambiguity) ? n + 1 + side->lipschitz.level : n;
    side->master.cost[column] = ambiguity->budget;
}

void wdro_row_side_start(RowSide *side, const double *point, bool fixed) {
    const Instance *instance = side->instance;
    const Ambiguity *ambiguity = &instance->ambiguity;
    Master *master = &side->master;
    int n = instance->model.first;
    int groups = 0;
    int levels = 0;
    wdro_recourse_load(side->separator.recourse);
    if (wdro_uses_responses(ambiguity)) {
        wdro_responses_reset(&side->responses);
        levels = groups = side->responses.groups;
    } else {
        wdro_expectation_reset(&side->expectation);
        groups = side->expectation.groups;
        levels = groups * side->expectation.bands;
    }
    if (ambiguity->ball != BALL_POINT) {
        wdro_dual_set_load(&side->duals);
    }
    side->separator.level_ray_count = 0;
    wdro_lipschitz_reset(&side->lipschitz, levels);
    wdro_master_reset(master, levels + wdro_uses_lipschitz(ambiguity), fixed ? point : NULL);
    wdro_fill(levels, 1.0 / groups, master->cost + n + 1);
    price_the_budget(side);
    wdro_copy(n + 2, point, master->trial.point);
    master->trial.point[n] = 0;
    if (wdro_uses_responses(ambiguity) && ambiguity->budget > 0) {
        master->upper[n] = WDRO_INFINITY;
        master->trial.point[n] = wdro_typical_slope(ambiguity, &instance->model);
        /* At order 2 the responses grow without end as lambda falls to 0. */
        master->price_unit = ambiguity->ball == BALL_ORDER_TWO ? master->trial.point[n] : 0;
    }
    wdro_master_start_at(master, master->trial.point);
}

void wdro_row_side_resume(RowSide *side) {
    price_the_budget(side);
    wdro_master_start_at(&side->master, side->master.center.point);
}

Verdict wdro_judge_trial(RowSide *side, const Effort *effort, bool again) {
    const Ambiguity *ambiguity = &side->instance->ambiguity;
    wdro_separator_begin(&side->separator);
    if (wdro_uses_responses(ambiguity)) {
        return wdro_judge_responses(&side->responses, effort);
    }
    Verdict mean = {WDRO_OPTIMAL, 0, true};
    if (!again) {
        mean = wdro_judge_expectation(&side->expectation, effort->abandon);
    }
    if (!wdro_uses_lipschitz(ambiguity) ||
        (mean.status != WDRO_OPTIMAL && mean.status != WDRO_INFEASIBLE)) {
        return mean;
    }
    Verdict verdict = wdro_judge_lipschitz(&side->lipschitz, effort);
    verdict.status = verdict.status == WDRO_OPTIMAL ? mean.status : verdict.status;
    return verdict;
}

int wdro_count_extreme_points(RowSide *side, const double *point) {
    const Instance *instance = side->instance;
    int rows = instance->model.rows;
    wdro_tally_clear(&side->tally);
    if (wdro_uses_responses(&instance->ambiguity)) {
        for (int i = 0; i < instance->samples.count; i++) {
            const double *vertex = wdro_nth_dual(&side->responses, side->responses.vertices, i);
            wdro_tally_add(&side->tally, wdro_dual_signature(rows, vertex));
        }
        return side->tally.count;
    }
    wdro_recourse_set_decision(side->separator.recourse, point);
    wdro_tally_expectation(&side->expectation, &side->tally);
    for (int v = 0; v < side->lipschitz.count; v++) {
        const double *vertex = wdro_pool_vertex(&side->lipschitz, v);
        wdro_tally_add(&side->tally, wdro_dual_signature(rows, vertex));
    }
    return side->tally.count;
}

/* One round over the samples. With p_i optimal for sample i, the cut is
 *
 *     sum_i w_i [ offset(p_i) + p_i'g(x, xi_i) ],
 *
 * which is affine in x, exact at the trial point and below the true cost elsewhere. */
#include "robust/oracles/sample_average.h"

#ifdef _OPENMP
#include <omp.h>
#endif

enum { EXPECTATION_POLL_INTERVAL = 64, EXPECTATION_PARALLEL_WORK = 20000 };

void wdro_expectation_carve(Expectation *expectation, Arena *arena, Separator *separator,
                            int max_levels) {
    const Instance *instance = separator->instance;
    *expectation = (Expectation){.separator = separator, .max_levels = max_levels};
    wdro_pattern_carve(&expectation->pattern, arena, instance);
    wdro_warm_starts_carve(&expectation->starts, arena, instance, separator->recourse);
    expectation->cuts =
        WDRO_TAKE(arena, double, wdro_at(max_levels, wdro_point_size(&instance->model)));
    expectation->outcomes = WDRO_TAKE(arena, GroupOutcome, max_levels);
    expectation->missed = WDRO_TAKE(arena, bool, instance->samples.capacity);
}

void wdro_expectation_reset(Expectation *expectation) {
    const Separator *separator = expectation->separator;
    const Recourse *recourse = separator->recourse;
    int pieces = recourse->simple_count - 1 + recourse->part_count;
    expectation->bands = wdro_max_int(wdro_min_int(pieces, expectation->max_levels), 1);
    expectation->groups = wdro_min_int(expectation->max_levels / expectation->bands,
                                       separator->instance->samples.count);
    wdro_pattern_load(&expectation->pattern, recourse->model, separator->sample);
    wdro_warm_starts_reset(&expectation->starts);
}

static double *level_cut(const Expectation *expectation, int group, int band) {
    int size = wdro_point_size(&expectation->separator->instance->model);
    return expectation->cuts + wdro_at(group * expectation->bands + band, size);
}

static int first_of_group(const Expectation *expectation, int group) {
    int samples = expectation->separator->instance->samples.count;
    return wdro_group_start(group, expectation->groups, samples);
}

/* The general LP's parts, and then the simple rows, take the bands in turn. */
static void add_simple_rows(const Expectation *expectation, int group, double *moment) {
    const Recourse *recourse = expectation->separator->recourse;
    const SampleSet *samples = &expectation->separator->instance->samples;
    for (int s = 0; s < recourse->simple_count; s++) {
        const SimpleRow *row = &recourse->simple[s];
        if (row->low < row->high) {
            wdro_simple_moment(recourse, &expectation->pattern, row, samples,
                               first_of_group(expectation, group),
                               first_of_group(expectation, group + 1), moment);
        } else { /* a linear cost depends on the mean alone */
            wdro_copy(samples->parameters + 1, samples->mean, moment);
            wdro_scale(samples->parameters + 1, row->low / expectation->groups, moment);
        }
        int band = (s + recourse->part_count) % expectation->bands;
        double *cut = level_cut(expectation, group, band);
        wdro_add_shift(recourse->model, row->row, 1, moment, cut);
        cut[recourse->model->first + 1] += row->offset * moment[samples->parameters];
    }
}

/* The cut that a row of the general LP goes to; its columns count on from its rows. */
static double *general_cut(const Expectation *expectation, int group, int member) {
    const Recourse *recourse = expectation->separator->recourse;
    return level_cut(expectation, group,
                     recourse->part_count > 1 ? recourse->parts[member] % expectation->bands : 0);
}

/* The offset is the optimal value less p'g, part by part. */
static void add_general_sample(const Expectation *expectation, int group,
                               const RecourseWorker *worker, double weight) {
    const Recourse *recourse = expectation->separator->recourse;
    const wdro_lp_problem *general = &recourse->general;
    int constant = recourse->model->first + 1;
    for (int r = 0; r < general->rows; r++) {
        double dual = weight * worker->dual[recourse->general_rows[r]];
        if (dual != 0) {
            double *cut = general_cut(expectation, group, r);
            wdro_add_shift(recourse->model, recourse->general_rows[r], dual, worker->sample, cut);
            cut[constant] -= dual * worker->shift[r];
        }
    }
    if (recourse->part_count == 1) {
        level_cut(expectation, group, 0)[constant] += weight * worker->value;
        return;
    }
    const double *y = wdro_simplex_solution(worker->lp)->x;
    for (int j = 0; j < general->columns; j++) {
        general_cut(expectation, group, general->rows + j)[constant] +=
            weight * general->cost[j] * y[j];
    }
}

/* Solves the group's samples that the cache has not served, until one has no optimum. */
static void add_solved_samples(Expectation *expectation, int group, int worker, const Stop *stop) {
    const Recourse *recourse = expectation->separator->recourse;
    const double *weights = expectation->separator->instance->samples.weights;
    int end = first_of_group(expectation, group + 1);
    for (int i = first_of_group(expectation, group), solves = 0; i < end; i++) {
        if (wdro_uses_cache(&expectation->starts) && !expectation->missed[i]) {
            continue;
        }
        bool stopped = solves++ % EXPECTATION_POLL_INTERVAL == 0 && wdro_should_stop(stop);
        wdro_status status =
            stopped ? WDRO_LIMIT : wdro_solve_sample(&expectation->starts, worker, i, stop);
        if (status != WDRO_OPTIMAL) {
            expectation->outcomes[group] = (GroupOutcome){status, i};
            return;
        }
        add_general_sample(expectation, group, &recourse->workers[worker], weights[i]);
    }
}

/* All that can be done for one group while other threads do other groups. */
static void add_group(Expectation *expectation, int group, int worker, const Stop *stop) {
    const Recourse *recourse = expectation->separator->recourse;
    double *cuts = level_cut(expectation, group, 0);
    expectation->outcomes[group] = (GroupOutcome){WDRO_OPTIMAL, WDRO_NONE};
    wdro_fill(expectation->bands * wdro_point_size(recourse->model), 0, cuts);
    add_simple_rows(expectation, group, recourse->workers[worker].sample);
    if (wdro_uses_cache(&expectation->starts)) {
        wdro_add_cached_samples(&expectation->starts, worker, first_of_group(expectation, group),
                                first_of_group(expectation, group + 1), cuts, expectation->missed);
    } else if (recourse->part_count > 0) {
        add_solved_samples(expectation, group, worker, stop);
    }
}

static void add_all_groups(Expectation *expectation, const Stop *stop) {
#ifdef _OPENMP
    const Instance *instance = expectation->separator->instance;
    const Recourse *recourse = expectation->separator->recourse;
    double work = (double)instance->samples.count *
                  (recourse->simple_count + 10 * recourse->general.entry_count);
    if (recourse->worker_count > 1 && work > EXPECTATION_PARALLEL_WORK) {
#pragma omp parallel for num_threads(recourse->worker_count) schedule(dynamic)
        for (int group = 0; group < expectation->groups; group++) {
            /* Only the caller's thread may use the monitor. */
            int worker = omp_get_thread_num();
            add_group(expectation, group, worker, worker == 0 ? stop : NULL);
        }
        return;
    }
#endif
    for (int group = 0; group < expectation->groups; group++) {
        add_group(expectation, group, 0, stop);
    }
}

/* Adds the group's cuts. Optimal with a failed group: its sample is infeasible by too little to be
 * cut off. */
static wdro_status submit_group(Expectation *expectation, int group, const Stop *stop) {
    Separator *separator = expectation->separator;
    const GroupOutcome *outcome = &expectation->outcomes[group];
    /* The cache's misses change it, so they come in order. */
    if (wdro_uses_cache(&expectation->starts)) {
        add_solved_samples(expectation, group, 0, stop);
    }
    int unfinished = outcome->status == WDRO_OPTIMAL ? 0 : separator->recourse->part_count;
    for (int band = unfinished; band < expectation->bands; band++) {
        double *cut = level_cut(expectation, group, band);
        CutOrigin origin = {group * expectation->bands + band, WDRO_NONE, WDRO_NONE};
        wdro_scale(wdro_point_size(&separator->instance->model), expectation->groups, cut);
        wdro_master_add_cut(separator->master, cut, origin);
    }
    if (outcome->status != WDRO_INFEASIBLE) {
        return outcome->status;
    }
    wdro_status status = wdro_solve_sample(&expectation->starts, 0, outcome->sample, stop);
    if (status == WDRO_INFEASIBLE &&
        !wdro_cut_by_ray(separator, separator->recourse->workers->dual)) {
        return WDRO_OPTIMAL;
    }
    return status;
}

Verdict wdro_judge_expectation(Expectation *expectation, const Stop *stop) {
    Recourse *recourse = expectation->separator->recourse;
    for (; recourse->tolerance <= 2 * RECOURSE_LOOSEST_TOLERANCE; recourse->tolerance *= 10) {
        if (recourse->part_count > 0) {
            wdro_warm_starts_begin(&expectation->starts, stop);
        }
        add_all_groups(expectation, stop);
        Verdict verdict = {WDRO_OPTIMAL, 0, true};
        bool solved = true;
        for (int group = 0; group < expectation->groups; group++) {
            wdro_status status = submit_group(expectation, group, stop);
            if (status != WDRO_OPTIMAL && status != WDRO_INFEASIBLE) {
                return (Verdict){status, WDRO_INFINITY, false};
            }
            verdict.status = status == WDRO_INFEASIBLE ? status : verdict.status;
            solved = solved && expectation->outcomes[group].status == WDRO_OPTIMAL;
        }
        if (solved || verdict.status == WDRO_INFEASIBLE) {
            return verdict;
        }
    }
    return (Verdict){WDRO_NUMERICAL_TROUBLE, WDRO_INFINITY, false};
}

static uint32_t general_signature(Expectation *expectation, int i) {
    const Recourse *recourse = expectation->separator->recourse;
    uint32_t signature = 0;
    wdro_solve_sample(&expectation->starts, 0, i, NULL);
    for (int r = 0; r < recourse->general.rows; r++) {
        int row = recourse->general_rows[r];
        signature += wdro_entry_signature(row, recourse->workers->dual[row]);
    }
    return signature;
}

void wdro_tally_expectation(Expectation *expectation, Tally *tally) {
    const Recourse *recourse = expectation->separator->recourse;
    const SampleSet *samples = &expectation->separator->instance->samples;
    for (int from = 0; from < samples->count; from += SIMPLE_CHUNK) {
        int count = wdro_min_int(SIMPLE_CHUNK, samples->count - from);
        uint32_t signatures[SIMPLE_CHUNK] = {0};
        for (int s = 0; s + 1 < recourse->simple_count; s++) {
            const SimpleRow *row = &recourse->simple[s];
            uint32_t low = wdro_entry_signature(row->row, row->low);
            uint32_t high = wdro_entry_signature(row->row, row->high);
            double duals[SIMPLE_CHUNK];
            wdro_simple_duals(recourse, &expectation->pattern, row, samples, from, count, duals);
            for (int i = 0; i < count; i++) {
                signatures[i] += duals[i] == row->high ? high : low;
            }
        }
        for (int i = 0; i < count; i++) {
            uint32_t general =
                recourse->general.rows > 0 ? general_signature(expectation, from + i) : 0;
            wdro_tally_add(tally, signatures[i] + general);
        }
    }
}

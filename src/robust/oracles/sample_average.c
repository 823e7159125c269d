/* One round over the samples. With p_i optimal for sample i, the cut is
 *
 *     sum_i w_i [ offset(p_i) + p_i'g(x, xi_i) ],
 *
 * which is affine in x, exact at the trial point and below the true cost elsewhere. */
#include "robust/oracles/sample_average.h"

#ifdef _OPENMP
#include <omp.h>
#endif

enum { AVERAGE_POLL_INTERVAL = 64, AVERAGE_PARALLEL_WORK = 20000 };
enum { AVERAGE_LONG_CUT = 128, AVERAGE_FEW_CLUSTERS = 32 };

void wdro_sample_average_carve(SampleAverage *average, Arena *arena, FeasibilityCuts *feasibility,
                               int max_thetas) {
    DualFunction *function = feasibility->function;
    const Instance *instance = function->instance;
    *average =
        (SampleAverage){.function = function, .feasibility = feasibility, .max_thetas = max_thetas};
    wdro_pattern_carve(&average->pattern, arena, instance);
    wdro_sample_bases_carve(&average->bases, arena, instance, function->recourse);
    average->cuts =
        WDRO_TAKE(arena, double, wdro_at(max_thetas, wdro_point_size(&instance->model)));
    average->outcomes = WDRO_TAKE(arena, ClusterOutcome, max_thetas);
    average->missed = WDRO_TAKE(arena, bool, instance->samples.capacity);
}

/* Each round brings the master a cut and a pivot for each cluster, and a pivot reads all the cuts.
 * So where those are long, clusters^2 * length is held to about the work of the samples. */
static int affordable_clusters(const SampleAverage *average) {
    const Instance *instance = average->function->instance;
    const TwoStageLp *model = &instance->model;
    int length = model->first / average->blocks;
    if (!WDRO_FULL_BUILD || average->exact_clusters || length <= AVERAGE_LONG_CUT) {
        return instance->samples.count;
    }
    double work = (double)instance->samples.count *
                  (model->recourse_entry_count + model->rows + model->second);
    return (int)wdro_min(wdro_max(sqrt(4 * work / length), AVERAGE_FEW_CLUSTERS),
                         instance->samples.count);
}

void wdro_sample_average_reset(SampleAverage *average) {
    const DualFunction *function = average->function;
    const Recourse *recourse = function->recourse;
    const Ambiguity *ambiguity = &function->instance->ambiguity;
    average->exact_clusters = wdro_has_radius(ambiguity) && !wdro_is_lipschitz_penalty(ambiguity);
    int pieces = recourse->simple_count - 1 + recourse->component_count;
    average->blocks = wdro_max_int(wdro_min_int(pieces, average->max_thetas), 1);
    average->clusters =
        wdro_min_int(average->max_thetas / average->blocks, affordable_clusters(average));
    wdro_pattern_load(&average->pattern, recourse->model, function->sample);
    wdro_sample_bases_reset(&average->bases);
}

static double *theta_cut(const SampleAverage *average, int cluster, int block) {
    int size = wdro_point_size(&average->function->instance->model);
    return average->cuts + wdro_at(cluster * average->blocks + block, size);
}

static int first_of_cluster(const SampleAverage *average, int cluster) {
    int samples = average->function->instance->samples.count;
    return wdro_cluster_start(cluster, average->clusters, samples);
}

static void add_simple_rows(const SampleAverage *average, int cluster, double *moment) {
    const Recourse *recourse = average->function->recourse;
    const SampleSet *samples = &average->function->instance->samples;
    for (int s = 0; s < recourse->simple_count; s++) {
        const SimpleRow *row = &recourse->simple[s];
        if (row->low < row->high || average->exact_clusters) {
            wdro_simple_moment(recourse, &average->pattern, row, samples,
                               first_of_cluster(average, cluster),
                               first_of_cluster(average, cluster + 1), moment);
        } else { /* the sum of a linear cost depends on the mean alone */
            wdro_copy(samples->parameters + 1, samples->mean, moment);
            wdro_scale(samples->parameters + 1, row->low / average->clusters, moment);
        }
        int block = wdro_simple_block(recourse, s, average->blocks);
        double *cut = theta_cut(average, cluster, block);
        wdro_add_rhs(recourse->model, row->row, 1, moment, cut);
        cut[wdro_constant_index(recourse->model)] += row->offset * moment[samples->parameters];
    }
}

static double *general_cut(const SampleAverage *average, int cluster, int member) {
    return theta_cut(average, cluster,
                     wdro_general_block(average->function->recourse, member, average->blocks));
}

/* The offset is the optimal value less p'g, component by component. */
static void add_general_sample(const SampleAverage *average, int cluster,
                               const RecourseWorker *worker, double weight) {
    const Recourse *recourse = average->function->recourse;
    const wdro_lp_problem *general = &recourse->general;
    int constant = wdro_constant_index(recourse->model);
    for (int r = 0; r < general->rows; r++) {
        double dual = weight * worker->dual[recourse->general_rows[r]];
        if (dual != 0) {
            double *cut = general_cut(average, cluster, r);
            wdro_add_rhs(recourse->model, recourse->general_rows[r], dual, worker->sample, cut);
            cut[constant] -= dual * worker->rhs[r];
        }
    }
    if (recourse->component_count == 1) {
        theta_cut(average, cluster, 0)[constant] += weight * worker->value;
        return;
    }
    const double *y = wdro_sample_response(&average->bases, (int)(worker - recourse->workers));
    for (int j = 0; j < general->columns; j++) {
        general_cut(average, cluster, general->rows + j)[constant] +=
            weight * general->cost[j] * y[j];
    }
}

/* Solves the cluster's samples that bunching has not served, until one has no optimum. */
static void add_solved_samples(SampleAverage *average, int cluster, int worker, const Stop *stop) {
    const Recourse *recourse = average->function->recourse;
    const double *weights = average->function->instance->samples.weights;
    int end = first_of_cluster(average, cluster + 1);
    for (int i = first_of_cluster(average, cluster), solves = 0; i < end; i++) {
        if (wdro_uses_bunching(&average->bases) && !average->missed[i]) {
            continue;
        }
        bool stopped = solves++ % AVERAGE_POLL_INTERVAL == 0 && wdro_should_stop(stop);
        wdro_status status =
            stopped ? WDRO_LIMIT : wdro_solve_sample(&average->bases, worker, i, stop);
        if (status != WDRO_OPTIMAL) {
            average->outcomes[cluster] = (ClusterOutcome){status, i};
            return;
        }
        add_general_sample(average, cluster, &recourse->workers[worker], weights[i]);
    }
}

/* All that can be done for one cluster while other threads do other clusters. */
static void add_cluster(SampleAverage *average, int cluster, int worker, const Stop *stop) {
    const Recourse *recourse = average->function->recourse;
    double *cuts = theta_cut(average, cluster, 0);
    average->outcomes[cluster] = (ClusterOutcome){WDRO_OPTIMAL, WDRO_NONE};
    wdro_fill(average->blocks * wdro_point_size(recourse->model), 0, cuts);
    add_simple_rows(average, cluster, recourse->workers[worker].sample);
    if (wdro_uses_bunching(&average->bases)) {
        wdro_add_bunched_samples(&average->bases, worker, first_of_cluster(average, cluster),
                                 first_of_cluster(average, cluster + 1), cuts, average->missed);
    } else if (recourse->component_count > 0) {
        add_solved_samples(average, cluster, worker, stop);
    }
}

static void add_all_clusters(SampleAverage *average, const Stop *stop) {
#ifdef _OPENMP
    const Instance *instance = average->function->instance;
    const Recourse *recourse = average->function->recourse;
    double work = (double)instance->samples.count *
                  (recourse->simple_count + 10 * recourse->general.entry_count);
    if (recourse->worker_count > 1 && work > AVERAGE_PARALLEL_WORK) {
#pragma omp parallel for num_threads(recourse->worker_count) schedule(dynamic)
        for (int cluster = 0; cluster < average->clusters; cluster++) {
            /* Only the caller's thread may use the monitor. */
            int worker = omp_get_thread_num();
            add_cluster(average, cluster, worker, worker == 0 ? stop : NULL);
        }
        return;
    }
#endif
    for (int cluster = 0; cluster < average->clusters; cluster++) {
        add_cluster(average, cluster, 0, stop);
    }
}

/* Adds the cluster's cuts, and their value. Optimal with a failed cluster: its sample is infeasible
 * by too little to be cut off. */
static wdro_status submit_cluster(SampleAverage *average, int cluster, const OracleRequest *request,
                                  double *value) {
    const Stop *stop = request->abandon;
    int size = wdro_point_size(&average->function->instance->model);
    DualFunction *function = average->function;
    const ClusterOutcome *outcome = &average->outcomes[cluster];
    /* Bunching's misses change its bases, so they come in order. */
    if (wdro_uses_bunching(&average->bases)) {
        add_solved_samples(average, cluster, 0, stop);
    }
    int unfinished = outcome->status == WDRO_OPTIMAL ? 0 : function->recourse->component_count;
    for (int block = unfinished; block < average->blocks; block++) {
        double *cut = theta_cut(average, cluster, block);
        *value += wdro_dot(size, cut, request->point);
        wdro_scale(size, average->clusters, cut);
        wdro_add_optimality_cut(request->sink, cut, cluster * average->blocks + block, WDRO_NONE);
    }
    if (outcome->status != WDRO_INFEASIBLE) {
        return outcome->status;
    }
    wdro_status status = wdro_solve_sample(&average->bases, 0, outcome->sample, stop);
    if (status == WDRO_INFEASIBLE &&
        !wdro_cut_by_ray(average->feasibility, function->recourse->workers->dual)) {
        return WDRO_OPTIMAL;
    }
    return status;
}

OracleResult wdro_separate_sample_average(SampleAverage *average, const OracleRequest *request) {
    const Stop *stop = request->abandon;
    Recourse *recourse = average->function->recourse;
    for (; recourse->tolerance <= 2 * DECISION_TOLERANCE; recourse->tolerance *= 10) {
        if (recourse->component_count > 0) {
            wdro_sample_bases_begin(&average->bases, stop);
        }
        add_all_clusters(average, stop);
        OracleResult result = {.status = WDRO_OPTIMAL, .exact = true};
        bool solved = true;
        for (int cluster = 0; cluster < average->clusters; cluster++) {
            wdro_status status = submit_cluster(average, cluster, request, &result.value);
            if (!wdro_has_separated(status)) {
                return wdro_oracle_status(status);
            }
            result.status = status == WDRO_INFEASIBLE ? status : result.status;
            solved = solved && average->outcomes[cluster].status == WDRO_OPTIMAL;
        }
        if (solved || result.status == WDRO_INFEASIBLE) {
            result.bound = result.value;
            return result;
        }
    }
    return wdro_oracle_status(WDRO_NUMERICAL_TROUBLE);
}

static uint32_t general_hash(SampleAverage *average, int i) {
    const Recourse *recourse = average->function->recourse;
    uint32_t hash = 0;
    wdro_solve_sample(&average->bases, 0, i, NULL);
    for (int r = 0; r < recourse->general.rows; r++) {
        int row = recourse->general_rows[r];
        hash += wdro_entry_hash(row, recourse->workers->dual[row]);
    }
    return hash;
}

void wdro_hash_sample_duals(SampleAverage *average, DualHashSet *set) {
    const Recourse *recourse = average->function->recourse;
    const SampleSet *samples = &average->function->instance->samples;
    for (int from = 0; from < samples->count; from += SIMPLE_CHUNK) {
        int count = wdro_min_int(SIMPLE_CHUNK, samples->count - from);
        uint32_t hashes[SIMPLE_CHUNK] = {0};
        for (int s = 0; s + 1 < recourse->simple_count; s++) {
            const SimpleRow *row = &recourse->simple[s];
            uint32_t low = wdro_entry_hash(row->row, row->low);
            uint32_t high = wdro_entry_hash(row->row, row->high);
            double duals[SIMPLE_CHUNK];
            wdro_simple_duals(recourse, &average->pattern, row, samples, from, count, duals);
            for (int i = 0; i < count; i++) {
                hashes[i] += duals[i] == row->high ? high : low;
            }
        }
        for (int i = 0; i < count; i++) {
            uint32_t general = recourse->general.rows > 0 ? general_hash(average, from + i) : 0;
            wdro_hash_set_add(set, hashes[i] + general);
        }
    }
}

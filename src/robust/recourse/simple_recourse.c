/* A simple row's dual is one end of its interval, chosen by the sign of g_row + offset. */
#include "robust/recourse/simple_recourse.h"

#include "base/simd.h"

void wdro_pattern_carve(RowPattern *pattern, Arena *arena, const Instance *instance) {
    pattern->start = WDRO_TAKE(arena, int, instance->model.rows + 2);
    pattern->parameters = WDRO_TAKE(arena, int, instance->dimensions.rhs_terms);
}

void wdro_pattern_load(RowPattern *pattern, const TwoStageLp *model, double *marks) {
    int count = 0;
    wdro_fill(model->parameters, WDRO_NONE, marks);
    for (int r = 0; r <= model->rows; r++) {
        pattern->start[r] = count;
        for (int t = model->rhs_start[r]; t < model->rhs_start[r + 1]; t++) {
            int k = model->rhs[t].parameter;
            if (k < model->parameters && marks[k] != r) {
                marks[k] = r;
                pattern->parameters[count++] = k;
            }
        }
    }
    pattern->start[model->rows + 1] = count;
}

WDRO_INLINE const double *parameter_column(const SampleSet *samples, int k, int from) {
    return samples->values + wdro_at(k, samples->capacity) + from;
}

WDRO_INLINE void choose_simple_duals(const Recourse *recourse, const RowPattern *pattern,
                                     const SimpleRow *row, const SampleSet *samples, int from,
                                     int count, double *restrict duals) {
    const double *map = recourse->map + wdro_at(row->row, samples->parameters + 1);
    double *excess = duals;
    wdro_fill(count, map[samples->parameters] + row->offset, excess);
    for (int e = pattern->start[row->row]; e < pattern->start[row->row + 1]; e++) {
        int k = pattern->parameters[e];
        wdro_axpy(count, map[k], parameter_column(samples, k, from), excess);
    }
    double low = row->low;
    double high = row->high;
    for (int i = 0; i < count; i++) {
        duals[i] = excess[i] > 0 ? high : low;
    }
}

void wdro_simple_duals(const Recourse *recourse, const RowPattern *pattern, const SimpleRow *row,
                       const SampleSet *samples, int from, int count, double *duals) {
    choose_simple_duals(recourse, pattern, row, samples, from, count, duals);
}

/* One partial sum for each lane lets the compiler vectorize without reordering a sum. */
WDRO_INLINE double dot_by_lanes(int count, const double *a, const double *b) {
    double sums[WDRO_LANES] = {0};
    int i = 0;
    for (; i + WDRO_LANES <= count; i += WDRO_LANES) {
        WDRO_INDEPENDENT
        for (int l = 0; l < WDRO_LANES; l++) {
            sums[l] += a[i + l] * b[i + l];
        }
    }
    double sum = wdro_dot(count - i, a + i, b + i);
    for (int l = 0; l < WDRO_LANES; l++) {
        sum += sums[l];
    }
    return sum;
}

WDRO_KERNEL static void add_chunk_moment(const Recourse *recourse, const RowPattern *pattern,
                                         const SimpleRow *row, const SampleSet *samples, int from,
                                         int count, double *moment) {
    double duals[SIMPLE_CHUNK];
    const double *weights = samples->weights + from;
    choose_simple_duals(recourse, pattern, row, samples, from, count, duals);
    moment[samples->parameters] += dot_by_lanes(count, duals, weights);
    for (int i = 0; i < count; i++) {
        duals[i] *= weights[i];
    }
    for (int e = pattern->start[row->row]; e < pattern->start[row->row + 1]; e++) {
        int k = pattern->parameters[e];
        moment[k] += dot_by_lanes(count, duals, parameter_column(samples, k, from));
    }
}

void wdro_simple_moment(const Recourse *recourse, const RowPattern *pattern, const SimpleRow *row,
                        const SampleSet *samples, int from, int to, double *moment) {
    wdro_fill(samples->parameters + 1, 0, moment);
    for (; from < to; from += SIMPLE_CHUNK) {
        int count = wdro_min_int(SIMPLE_CHUNK, to - from);
        add_chunk_moment(recourse, pattern, row, samples, from, count, moment);
    }
}

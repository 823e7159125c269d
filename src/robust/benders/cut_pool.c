/* The master's cuts: which are kept, for how long, and what they say about a point. */
#include "robust/benders/cut_pool.h"

#include <string.h>

/* A cut without a multiplier for this many solves is dropped. */
enum { CUT_MAX_AGE = 8, CUT_RECALL_PASSES = 32 };
/* Every pivot of the master reads every cut, so cuts with more entries than this go sooner. */
enum { CUT_LONG = 64, CUT_LONG_MAX_AGE = 3 };
/* A cut is scaled down to terms of this size, whose rounding is the master's tolerance. */
#define CUT_LARGEST_TERMS (MASTER_TOLERANCE / SUM_ROUNDING)

static int ray_rows_length(const TwoStageLp *model) {
    return (model->rows + 7) / 8;
}

/* Up to one cut for each column binds. The rest is memory of earlier rounds, of which a master in
 * two dimensions needs little. */
static int default_capacity(const Instance *instance, int columns) {
    int rounds = instance->model.first <= 2 ? 2 : wdro_min_int(columns / 2, 12);
    rounds = instance->economy == ECONOMY_UTMOST ? wdro_max_int(rounds / 2, 2) : rounds;
    return columns * rounds + wdro_min_int(rounds, 4);
}

static void carve_model_point(ModelPoint *at, Arena *arena, const TwoStageLp *model, int thetas) {
    at->point = WDRO_TAKE(arena, double, wdro_point_size(model));
    at->theta = WDRO_TAKE(arena, double, thetas);
}

void wdro_cut_pool_carve(CutPool *pool, Arena *arena, const Instance *instance, int max_thetas) {
    const TwoStageLp *model = &instance->model;
    int columns = wdro_theta_column(model, max_thetas);
    int capacity = instance->settings.max_cuts > 0 ? instance->settings.max_cuts
                                                   : default_capacity(instance, columns);
    int length =
        wdro_min_int(model->first, instance->dimensions.rhs_terms) + 2 + wdro_has_threshold(model);
    double entries = (double)capacity * length + instance->dimensions.first.x_terms;
    *pool = (CutPool){.model = model, .capacity = capacity};
    if (entries > 1 << 30) {
        arena->exhausted = true;
        return;
    }
    int tenders = wdro_max_tenders(instance);
    SimplexShape shape = {model->first_rows + tenders + capacity, columns + tenders,
                          (int)entries + 2 * wdro_min_int(tenders, 1) * model->first};
    pool->tenders = wdro_tenders_carve(arena, instance);
    pool->lp = wdro_simplex_carve(arena, shape);
    carve_model_point(&pool->center, arena, model, max_thetas);
    carve_model_point(&pool->trial, arena, model, max_thetas);
    pool->cuts = WDRO_TAKE(arena, PooledCut, capacity);
    pool->has_cut = WDRO_TAKE(arena, bool, max_thetas);
    pool->ray_rows = WDRO_TAKE(arena, unsigned char,
                               wdro_times((size_t)capacity, (size_t)ray_rows_length(model)));
    pool->drop = WDRO_TAKE(arena, bool, shape.rows);
    pool->columns = WDRO_TAKE(arena, int, wdro_point_size(model));
    pool->values = WDRO_TAKE(arena, double, shape.columns);
    if (WDRO_WITH_INTEGERS && wdro_count_integers(instance) > 0) {
        pool->archive = wdro_cut_archive_carve(arena, instance, max_thetas);
    }
}

void wdro_cut_pool_reset(CutPool *pool, int own_rows, int theta_count, double ray_tolerance) {
    if (WDRO_FULL_BUILD && pool->tenders) {
        wdro_find_tenders(pool->tenders, pool->model, wdro_theta_column(pool->model, theta_count));
    }
    pool->first_row = own_rows + wdro_tender_count(pool);
    pool->theta_count = theta_count;
    pool->count = pool->added = pool->refused = 0;
    pool->tolerance = MASTER_TOLERANCE;
    pool->ray_tolerance = ray_tolerance;
    memset(pool->has_cut, 0, (size_t)theta_count * sizeof(bool));
    if (WDRO_WITH_INTEGERS && pool->archive) {
        pool->archive->count = 0;
    }
}

void wdro_copy_model_point(const CutPool *pool, const ModelPoint *from, ModelPoint *to) {
    wdro_copy(wdro_point_size(pool->model), from->point, to->point);
    wdro_copy(pool->theta_count, from->theta, to->theta);
    to->feasible = from->feasible;
}

void wdro_evaluate_trial(CutPool *pool) {
    int thetas = wdro_theta_column(pool->model, 0);
    wdro_copy(thetas, pool->trial.point, pool->values);
    wdro_fill(pool->theta_count, 0, pool->values + thetas);
    wdro_fill(pool->theta_count, -WDRO_INFINITY, pool->trial.theta);
    if (wdro_tender_count(pool) > 0) {
        wdro_evaluate_tenders(pool->tenders, pool->values);
    }
    for (int c = 0; c < pool->count; c++) {
        int theta = pool->cuts[c].origin.theta;
        if (theta != WDRO_NONE) {
            double value = wdro_simplex_row_excess(pool->lp, pool->first_row + c, pool->values);
            pool->trial.theta[theta] =
                wdro_max(value * pool->cuts[c].scale, pool->trial.theta[theta]);
        }
    }
}

/* Returns whether the point violated the cut by more than `allowed`. */
static bool raise_model(const CutPool *pool, ModelPoint *at, const double *cut, int theta,
                        bool equality, double allowed) {
    double value = wdro_dot(wdro_point_size(pool->model), cut, at->point);
    if (theta == WDRO_NONE) {
        bool violated = (equality ? fabs(value) : value) > allowed;
        at->feasible = at->feasible && !violated;
        return violated;
    }
    double known = at->theta[theta];
    at->theta[theta] = wdro_max(value, known);
    return value > known + allowed;
}

static unsigned char *ray_rows_of(const CutPool *pool, int cut) {
    return pool->ray_rows + wdro_at(cut, ray_rows_length(pool->model));
}

static void drop_marked_cuts(CutPool *pool) {
    int kept = 0;
    for (int r = 0; r < pool->first_row; r++) {
        pool->drop[r] = false;
    }
    for (int c = 0; c < pool->count; c++) {
        if (!pool->drop[pool->first_row + c]) {
            memmove(ray_rows_of(pool, kept), ray_rows_of(pool, c),
                    (size_t)ray_rows_length(pool->model));
            pool->cuts[kept++] = pool->cuts[c];
        }
    }
    pool->count = kept;
    wdro_simplex_remove_rows(pool->lp, pool->drop);
}

static bool has_long_cuts(const CutPool *pool) {
    return WDRO_FULL_BUILD &&
           wdro_simplex_entries(pool->lp, pool->first_row) / CUT_LONG > pool->count;
}

/* Feasibility cuts are dear to find again, so they go only when the pool is short of room. */
static bool is_old(const CutPool *pool, int cut, int max_age) {
    bool spared = pool->cuts[cut].origin.theta == WDRO_NONE && max_age == CUT_MAX_AGE;
    bool shortened = max_age == CUT_MAX_AGE && has_long_cuts(pool);
    return pool->cuts[cut].age >= (shortened ? CUT_LONG_MAX_AGE : max_age) && !spared;
}

/* Drops the cuts that have been idle for so long, if there are at least `least` of them. */
static void drop_old_cuts(CutPool *pool, int max_age, int least) {
    int old = 0;
    for (int c = 0; c < pool->count; c++) {
        pool->drop[pool->first_row + c] = is_old(pool, c, max_age);
        old += pool->drop[pool->first_row + c];
    }
    if (old >= least) {
        drop_marked_cuts(pool);
    }
}

static void make_room(CutPool *pool) {
    int max_age = CUT_MAX_AGE;
    while (pool->count == pool->capacity && max_age > 0) {
        drop_old_cuts(pool, max_age--, 1);
    }
}

/* The LP's tolerance is absolute, and finer than the rounding in a row with huge terms. */
static double row_scale(const CutPool *pool, const double *cut) {
    double terms = 0;
    for (int j = 0; j < wdro_point_size(pool->model); j++) {
        terms += fabs(cut[j] * pool->trial.point[j]);
    }
    int exponent = 0;
    frexp(wdro_clamp(terms / CUT_LARGEST_TERMS, 0.5, 1e30), &exponent);
    return ldexp(1, exponent);
}

/* As the row  (cut - theta) / scale <= 0. */
static bool append_cut(CutPool *pool, const double *cut, int theta, bool equality, double scale) {
    int n = pool->model->first;
    double noise = SUM_ROUNDING * wdro_max_abs(n, cut);
    int thetas = wdro_theta_column(pool->model, 0), count = 0;
    double *row = pool->values; /* in full, and then its nonzeros */
    wdro_copy(thetas, cut, row);
    for (int l = 0; l < pool->theta_count; l++) {
        row[thetas + l] = l == theta ? -1 : 0;
    }
    if (wdro_tender_count(pool) > 0) {
        wdro_substitute_tenders(pool->tenders, row);
    }
    for (int j = 0; j < thetas + pool->theta_count + wdro_tender_count(pool); j++) {
        if (fabs(row[j]) > (j < n || j >= thetas + pool->theta_count ? noise : 0)) {
            pool->columns[count] = j;
            row[count++] = row[j] / scale;
        }
    }
    double bound = -cut[wdro_constant_index(pool->model)] / scale;
    return pool->count < pool->capacity &&
           wdro_simplex_add_row(pool->lp, count, pool->columns, pool->values,
                                equality ? bound : -WDRO_INFINITY, bound);
}

static void store_cut(CutPool *pool, const double *cut, CutOrigin origin, const double *ray,
                      bool equality, double scale) {
    make_room(pool);
    if (!append_cut(pool, cut, origin.theta, equality, scale)) {
        pool->refused++;
        return;
    }
    pool->added++;
    unsigned char *bits = ray_rows_of(pool, pool->count);
    memset(bits, 0, (size_t)ray_rows_length(pool->model));
    for (int r = 0; ray && r < pool->model->rows; r++) {
        bits[r / 8] |= (unsigned char)((fabs(ray[r]) > FEASIBILITY_TOLERANCE) << r % 8);
    }
    pool->cuts[pool->count++] = (PooledCut){origin, 0, (float)scale};
    if (origin.theta != WDRO_NONE && !pool->has_cut[origin.theta]) {
        pool->has_cut[origin.theta] = true;
        wdro_simplex_set_bounds(pool->lp, wdro_theta_column(pool->model, origin.theta),
                                -WDRO_INFINITY, WDRO_INFINITY);
    }
}

/* Keeps a cut of either kind if the trial point violates it, and returns whether it does. */
static bool offer_cut(CutPool *pool, const double *cut, CutOrigin origin, const double *ray,
                      bool equality) {
    double scale = row_scale(pool, cut);
    double allowed = scale * (ray ? pool->ray_tolerance : pool->tolerance);
    raise_model(pool, &pool->center, cut, origin.theta, equality, allowed);
    bool violated = raise_model(pool, &pool->trial, cut, origin.theta, equality, allowed);
    if (violated) {
        store_cut(pool, cut, origin, ray, equality, scale);
    }
    if (WDRO_WITH_INTEGERS && violated && pool->archive) {
        wdro_archive_cut(pool->archive, cut, origin.theta);
    }
    return violated;
}

void wdro_add_optimality_cut(CutSink *sink, const double *cut, int theta, int source) {
    offer_cut(sink, cut, (CutOrigin){theta, source, WDRO_NONE}, NULL, false);
}

bool wdro_add_feasibility_cut(CutSink *sink, const double *cut, CutOrigin origin, const double *ray,
                              bool equality) {
    return offer_cut(sink, cut, origin, ray, equality);
}

void wdro_keep_cut(CutSink *sink, const double *cut, int theta) {
    double scale = row_scale(sink, cut);
    raise_model(sink, &sink->center, cut, theta, false, scale * sink->tolerance);
    store_cut(sink, cut, (CutOrigin){theta, WDRO_NONE, WDRO_NONE}, NULL, false, scale);
}

bool wdro_recall_cuts(CutPool *pool, int pass) {
    CutArchive *archive = pool->archive;
    if (!archive || pass == CUT_RECALL_PASSES) {
        return false;
    }
    bool changed = false;
    wdro_search_archive(archive, pool->trial.point, pool->trial.theta, pool->theta_count);
    for (int l = 0; l <= pool->theta_count; l++) {
        if (archive->violations[l] > FEASIBILITY_TOLERANCE) {
            const double *cut = wdro_recall_cut(archive, archive->violated[l]);
            if (archive->violations[l] > FEASIBILITY_TOLERANCE * row_scale(pool, cut)) {
                wdro_keep_cut(pool, cut, l < pool->theta_count ? l : WDRO_NONE);
                changed = true;
            }
        }
    }
    return changed;
}

double wdro_ray_tolerance(const CutSink *sink) {
    return sink->ray_tolerance;
}

double wdro_cut_tolerance(const CutSink *sink) {
    return sink->tolerance;
}

void wdro_mark_binding_cuts(const CutSink *sink, int theta, bool *binding) {
    for (int c = 0; c < sink->count; c++) {
        const PooledCut *cut = &sink->cuts[c];
        if (cut->origin.theta == theta && cut->origin.source != WDRO_NONE && cut->age == 0) {
            binding[cut->origin.source] = true;
        }
    }
}

void wdro_remove_cuts(CutSink *sink, int theta, int source) {
    for (int c = 0; c < sink->count; c++) {
        const CutOrigin *origin = &sink->cuts[c].origin;
        sink->drop[sink->first_row + c] = origin->theta == theta && origin->source == source;
    }
    drop_marked_cuts(sink);
}

void wdro_remove_optimality_cuts(CutPool *pool) {
    for (int c = 0; c < pool->count; c++) {
        pool->drop[pool->first_row + c] = pool->cuts[c].origin.theta != WDRO_NONE;
    }
    drop_marked_cuts(pool);
    for (int l = 0; l < pool->theta_count; l++) {
        pool->has_cut[l] = false;
        wdro_simplex_set_bounds(pool->lp, wdro_theta_column(pool->model, l), 0, 0);
    }
}

void wdro_age_cuts(CutPool *pool, const double *row_duals) {
    for (int c = 0; c < pool->count; c++) {
        bool binds = row_duals[pool->first_row + c] != 0;
        pool->cuts[c].age = binds ? 0 : pool->cuts[c].age + 1;
    }
    bool archived = WDRO_WITH_INTEGERS && pool->archive && pool->archive->count > 0;
    /* Fewer would not be worth a new factorization. */
    drop_old_cuts(pool, archived ? CUT_MAX_AGE / 2 : CUT_MAX_AGE,
                  pool->count / (has_long_cuts(pool) ? 8 : 4) + 1);
}

void wdro_explain_infeasibility(const CutPool *pool, Solution *solution) {
    const double *ray = wdro_simplex_solution(pool->lp)->ray;
    double noise = FEASIBILITY_TOLERANCE * wdro_max_abs(pool->first_row + pool->count, ray);
    for (int r = 0; r < pool->first_row - wdro_tender_count(pool); r++) {
        solution->rows[pool->model->rows + r] = fabs(ray[r]) > noise;
    }
    solution->cause = WDRO_CAUSE_RECOURSE;
    for (int c = 0; c < pool->count; c++) {
        const CutOrigin *origin = &pool->cuts[c].origin;
        if (origin->theta != WDRO_NONE || !(fabs(ray[pool->first_row + c]) > noise)) {
            continue;
        }
        for (int r = 0; r < pool->model->rows; r++) {
            solution->rows[r] = solution->rows[r] || (ray_rows_of(pool, c)[r / 8] >> r % 8 & 1);
        }
        if (origin->parameter != WDRO_NONE) {
            solution->cause = WDRO_CAUSE_PARAMETER;
            solution->parameter = origin->parameter;
            solution->sample = origin->source;
        } else if (origin->source != WDRO_NONE && solution->cause != WDRO_CAUSE_PARAMETER) {
            solution->cause = WDRO_CAUSE_SAMPLE;
            solution->sample = origin->source;
        }
    }
}

/* The dual of  min z'y  subject to  L <= W y - g <= U,  l <= y <= u.
 *
 * A row's multiplier p earns L p, or U p if it has no L. A y with reduced cost r = z - W'p earns
 * l r, or u r if it has no l. Two-sided ones pay (upper - lower) mu for mu >= max(0, -multiplier).
 */
#include "robust/recourse/dual_polyhedron.h"

enum { DUAL_TABLE_MAX = 32768, DUAL_TABLE_MAX_ON_REQUEST = 1 << 21 };
enum { DUAL_FEW_DIMENSIONS = 8, DUAL_COUNTABLE_GENERATORS = 50000 };
enum { DUAL_TABLE_MAX_NUMBERS = 1 << 21, DUAL_TABLE_MAX_NUMBERS_ON_REQUEST = 1 << 25 };
enum { FIRST_ARTIFICIAL_BOUND = 1024 };

static int two_sided_count(const Dimensions *dimensions) {
    return dimensions->second.row_sides.two_sided + dimensions->second.variable_sides.two_sided;
}

double wdro_generator_bound(const Instance *instance) {
    const StageCount *stage = &instance->dimensions.second;
    int dimension = stage->rows + two_sided_count(&instance->dimensions);
    int inequalities = stage->row_sides.sides + stage->variable_sides.sides + 1;
    int tight = wdro_min_int(dimension, inequalities / 2);
    double choices = 1; /* inequalities choose tight */
    for (int t = 1; t <= tight && isfinite(choices); t++) {
        choices *= (double)(inequalities - tight + t) / t;
    }
    return floor(choices + 0.5) + 2 * dimension;
}

static int choose_table_capacity(const Instance *instance, int columns) {
    if (instance->settings.max_vertices > 0) {
        return instance->settings.max_vertices;
    }
    bool requested = instance->settings.norm_max == WDRO_NORM_MAX_ENUMERATE;
    double numbers = requested ? DUAL_TABLE_MAX_NUMBERS_ON_REQUEST : DUAL_TABLE_MAX_NUMBERS;
    double most =
        wdro_min(requested ? DUAL_TABLE_MAX_ON_REQUEST : DUAL_TABLE_MAX, numbers / columns);
    int useful = (int)wdro_min(wdro_generator_bound(instance), most);
    return requested ? useful : wdro_table_size(instance, useful);
}

void wdro_dual_polyhedron_carve(DualPolyhedron *set, Arena *arena, DualFunction *function) {
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    int ranged = instance->dimensions.second.row_sides.two_sided;
    int extra = two_sided_count(&instance->dimensions);
    NormShape shape = {.rows = model->second + ranged,
                       .columns = model->rows + 1 + extra,
                       .entries = instance->dimensions.second.y_terms + extra + ranged,
                       .dimension = model->parameters};

    shape.projective = wdro_gain_is_curved_norm(&instance->ambiguity);
    shape.table_capacity = choose_table_capacity(instance, shape.columns + shape.dimension);
    *set = (DualPolyhedron){.function = function, .table_capacity = shape.table_capacity};
    set->search = wdro_normmax_carve(arena, shape);
    set->base = WDRO_TAKE(arena, double, shape.columns);
    set->linear = WDRO_TAKE(arena, double, shape.columns);
    set->point = WDRO_TAKE(arena, double, shape.columns);
    set->map = WDRO_TAKE(arena, double, wdro_times((size_t)shape.columns, (size_t)shape.dimension));
    set->entries = WDRO_TAKE(arena, wdro_entry, shape.entries);
    set->lower = WDRO_TAKE(arena, double, shape.columns);
    set->upper = WDRO_TAKE(arena, double, shape.columns);
    set->row_lower = WDRO_TAKE(arena, double, shape.rows);
    set->row_upper = WDRO_TAKE(arena, double, shape.rows);
}

/* The bound that a multiplier is paid on. */
static double paid_bound(Interval bounds) {
    return isfinite(bounds.lower) ? bounds.lower : isfinite(bounds.upper) ? bounds.upper : 0;
}

static bool is_two_sided(Interval bounds) {
    return isfinite(bounds.lower) && isfinite(bounds.upper) && bounds.lower < bounds.upper;
}

/* Gives a row of P the column mu, with this coefficient. */
static void add_upper_multiplier(DualPolyhedron *set, int row, double coefficient) {
    int column = set->polyhedron.columns++;
    set->entries[set->polyhedron.entry_count++] = (wdro_entry){row, column, coefficient};
    set->lower[column] = 0;
    set->upper[column] = WDRO_INFINITY;
}

static void add_dual_column(DualPolyhedron *set, int r, Interval bounds) {
    set->lower[r] = isfinite(bounds.upper) ? -WDRO_INFINITY : 0;
    set->upper[r] = isfinite(bounds.lower) ? WDRO_INFINITY : 0;
    if (is_two_sided(bounds)) { /* p + mu >= 0 */
        int row = set->polyhedron.rows++;
        set->row_lower[row] = 0;
        set->row_upper[row] = WDRO_INFINITY;
        set->entries[set->polyhedron.entry_count++] = (wdro_entry){row, r, 1};
        add_upper_multiplier(set, row, 1);
    }
}

static Interval recourse_bounds(const TwoStageLp *model, int j) {
    return (Interval){model->lower[model->first + j], model->upper[model->first + j]};
}

/* Row j of P is W_j'p - mu <= z_j, or >= or =, as y_j's bounds require. */
static void add_dual_row(DualPolyhedron *set, const TwoStageLp *model, int j) {
    Interval bounds = recourse_bounds(model, j);
    double cost = model->cost[model->first + j];
    bool fixed = bounds.lower == bounds.upper;
    set->row_lower[j] = isfinite(bounds.lower) ? -WDRO_INFINITY : cost;
    set->row_upper[j] =
        fixed || (isfinite(bounds.upper) && !isfinite(bounds.lower)) ? WDRO_INFINITY : cost;
    if (is_two_sided(bounds)) {
        add_upper_multiplier(set, j, -1);
    }
}

/* Pulls a far bound in to the artificial bound. */
static Interval within_artificial_bound(DualPolyhedron *set, Interval bounds) {
    double anchor = wdro_clamp(0, bounds.lower, bounds.upper);
    Interval near = {isfinite(bounds.lower) ? wdro_max(bounds.lower, anchor - set->artificial_bound)
                                            : bounds.lower,
                     isfinite(bounds.upper) ? wdro_min(bounds.upper, anchor + set->artificial_bound)
                                            : bounds.upper};
    set->restricted = set->restricted || near.lower > bounds.lower || near.upper < bounds.upper;
    return near;
}

static void write_base(DualPolyhedron *set) {
    const TwoStageLp *model = &set->function->instance->model;
    int m = model->rows;
    int mu = m + 1;
    set->restricted = false;
    set->base[m] = 0;
    for (int i = 0; i < m + model->second; i++) {
        Interval bounds = within_artificial_bound(
            set, i < m ? (Interval){model->row_lower[i], model->row_upper[i]}
                       : recourse_bounds(model, i - m));
        if (i < m) {
            set->base[i] = paid_bound(bounds);
        } else {
            set->base[m] += model->cost[model->first + i - m] * paid_bound(bounds);
        }
        if (is_two_sided(bounds)) {
            set->base[mu++] = bounds.lower - bounds.upper;
        }
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        set->base[entry->row] -=
            entry->value *
            paid_bound(within_artificial_bound(set, recourse_bounds(model, entry->column)));
    }
}

/* The bound on the number of generators is crude, so where it is moderate they are counted. */
static bool has_few_generators(DualPolyhedron *set) {
    const Instance *instance = set->function->instance;
    set->listed = NULL;
    if (set->function->recourse->general.rows == 0) { /* P is a box */
        return instance->model.rows <= DUAL_FEW_DIMENSIONS;
    }
    const VertexTable *table =
        WDRO_WITH_VERTEX_TABLE && wdro_generator_bound(instance) <= DUAL_COUNTABLE_GENERATORS
            ? wdro_normmax_enumerate(set->search, &instance->stop)
            : NULL;
    if (table && table->vertex_count + table->ray_count <= NORMMAX_SHORT_LIST) {
        set->listed = table;
    }
    return set->listed != NULL;
}

/* Fowler, Noll and Vo's hash. */
static uint64_t hash_bytes(uint64_t hash, const void *items, int count, size_t size) {
    for (size_t b = 0; b < (size_t)count * size; b++) {
        hash = (hash ^ ((const unsigned char *)items)[b]) * UINT64_C(0x100000001b3);
    }
    return hash;
}

static uint64_t polyhedron_fingerprint(const wdro_lp_problem *set) {
    uint64_t hash = hash_bytes(UINT64_C(0xcbf29ce484222325), set->entries, set->entry_count,
                               sizeof(wdro_entry));
    hash = hash_bytes(hash, set->lower, set->columns, sizeof(double));
    hash = hash_bytes(hash, set->upper, set->columns, sizeof(double));
    hash = hash_bytes(hash, set->row_lower, set->rows, sizeof(double));
    return hash_bytes(hash, set->row_upper, set->rows, sizeof(double));
}

void wdro_dual_polyhedron_load(DualPolyhedron *set) {
    const TwoStageLp *model = &set->function->instance->model;
    int m = model->rows;
    set->polyhedron = (wdro_lp_problem){.rows = model->second,
                                        .columns = m + 1,
                                        .entries = set->entries,
                                        .lower = set->lower,
                                        .upper = set->upper,
                                        .row_lower = set->row_lower,
                                        .row_upper = set->row_upper};
    set->lower[m] = set->upper[m] = 1;
    for (int r = 0; r < m; r++) {
        add_dual_column(set, r, (Interval){model->row_lower[r], model->row_upper[r]});
    }
    for (int j = 0; j < model->second; j++) {
        add_dual_row(set, model, j);
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        wdro_entry entry = model->recourse_entries[e];
        set->entries[set->polyhedron.entry_count++] =
            (wdro_entry){entry.column, entry.row, entry.value};
    }
    for (int j = 0; j < set->polyhedron.columns; j++) {
        wdro_fill(model->parameters, 0, set->map + wdro_at(j, model->parameters));
    }
    set->artificial_bound = FIRST_ARTIFICIAL_BOUND;
    write_base(set);
    uint64_t fingerprint = polyhedron_fingerprint(&set->polyhedron);
    if (fingerprint != set->fingerprint) { /* otherwise its vertices stay listed */
        wdro_normmax_load(set->search, &set->polyhedron);
        set->fingerprint = fingerprint;
    }
    wdro_normmax_set_map(set->search, set->map);
    set->few_vertices = has_few_generators(set);
}

bool wdro_dual_polyhedron_set_decision(DualPolyhedron *set) {
    const Instance *instance = set->function->instance;
    int d = instance->model.parameters;
    bool changed = false;
    for (int r = 0; r <= instance->model.rows; r++) {
        const double *slopes = set->function->recourse->map + wdro_at(r, d + 1);
        double *column = set->map + wdro_at(r, d);
        for (int k = 0; k < d; k++) {
            double entry = instance->ambiguity.step[k] * slopes[k];
            changed = changed || column[k] != entry;
            column[k] = entry;
        }
    }
    if (changed) {
        wdro_normmax_set_map(set->search, set->map);
    }
    return changed;
}

const double *wdro_sample_objective(DualPolyhedron *set, const double *sample) {
    set->linear_has_base = true;
    wdro_copy(set->polyhedron.columns, set->base, set->linear);
    for (int r = 0; r <= set->function->instance->model.rows; r++) {
        set->linear[r] += wdro_rhs_at(set->function->recourse, r, sample);
    }
    return set->linear;
}

const double *wdro_slope_objective(DualPolyhedron *set, int k, int sign) {
    int d = set->function->instance->model.parameters;
    set->linear_has_base = false;
    for (int j = 0; j < set->polyhedron.columns; j++) {
        set->linear[j] = sign * set->map[wdro_at(j, d) + (size_t)k];
    }
    return set->linear;
}

bool wdro_widen_artificial_bound(DualPolyhedron *set) {
    DualFunction *function = set->function;
    int columns = set->polyhedron.columns;
    if (!set->restricted || !set->linear_has_base) {
        return false;
    }
    double offset =
        wdro_dual_offset(&function->instance->model, set->point, function->reduced_costs);
    double rounding = LP_ROUNDING * set->artificial_bound * wdro_max_abs(columns, set->point);
    if (wdro_dot(columns, set->base, set->point) <= offset + rounding) {
        return false;
    }
    wdro_axpy(columns, -1, set->base, set->linear);
    set->artificial_bound *= 16;
    write_base(set);
    wdro_axpy(columns, 1, set->base, set->linear);
    return true;
}

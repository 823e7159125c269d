/* Bound propagation. In a row  sum_j a_j x_j <= b,  no term can exceed b less the least that the
 * others add up to. For an integer variable that bound is rounded, which the LP cannot do. */
#include "robust/integer/domain.h"

/* Rows can narrow each other for ever, so each gets this many visits on average. */
enum { PROPAGATION_VISITS = 8 };
/* A continuous variable's interval must shrink by this share to be worth following up. */
#define PROPAGATION_LEAST_SHARE 0.05

void wdro_carve_box(Box *box, Arena *arena, const TwoStageLp *model) {
    box->lower = WDRO_TAKE(arena, double, model->first);
    box->upper = WDRO_TAKE(arena, double, model->first);
}

void wdro_copy_box(const Domain *domain, Box from, Box to) {
    wdro_copy(domain->model->first, from.lower, to.lower);
    wdro_copy(domain->model->first, from.upper, to.upper);
}

void wdro_domain_carve(Domain *domain, Arena *arena, const Instance *instance) {
    const TwoStageLp *model = &instance->model;
    *domain = (Domain){.model = model, .count = wdro_count_integers(instance)};
    domain->integers = WDRO_TAKE(arena, int, domain->count);
    domain->step = WDRO_TAKE(arena, double, model->first);
    domain->row_start = WDRO_TAKE(arena, int, model->first_rows + 2);
    domain->by_row = WDRO_TAKE(arena, int, instance->dimensions.first.x_terms);
    domain->column_start = WDRO_TAKE(arena, int, model->first + 2);
    domain->by_column = WDRO_TAKE(arena, int, instance->dimensions.first.x_terms);
    domain->pending = WDRO_TAKE(arena, int, model->first_rows);
    domain->is_pending = WDRO_TAKE(arena, bool, model->first_rows);
}

/* A counting sort of the first-stage entries. */
static void index_first_entries(const TwoStageLp *model, bool by_row, int *start, int *order) {
    const wdro_entry *entries = model->first_entries;
    int lines = by_row ? model->first_rows : model->first;
    for (int line = 0; line < lines + 2; line++) {
        start[line] = 0;
    }
    for (int e = 0; e < model->first_entry_count; e++) {
        start[(by_row ? entries[e].row : entries[e].column) + 2]++;
    }
    for (int line = 2; line < lines + 2; line++) {
        start[line] += start[line - 1];
    }
    for (int e = 0; e < model->first_entry_count; e++) {
        order[start[(by_row ? entries[e].row : entries[e].column) + 1]++] = e;
    }
}

void wdro_domain_load(Domain *domain, const Instance *instance) {
    const TwoStageLp *model = domain->model;
    for (int j = 0, count = 0; j < model->first; j++) {
        domain->step[j] = wdro_is_integer(instance, j) ? 1 / model->scaling.variable[j] : 0;
        if (domain->step[j] > 0) {
            domain->integers[count++] = j;
        }
    }
    index_first_entries(model, true, domain->row_start, domain->by_row);
    index_first_entries(model, false, domain->column_start, domain->by_column);
    domain->pending_count = 0;
    for (int r = 0; r < model->first_rows; r++) {
        domain->is_pending[r] = false;
    }
}

static void note_row(Domain *domain, int row) {
    if (!domain->is_pending[row]) {
        domain->is_pending[row] = true;
        domain->pending[domain->pending_count++] = row;
    }
}

bool wdro_narrow(Domain *domain, Box box, int j, Interval interval) {
    double step = domain->step[j];
    if (step > 0) {
        interval.lower = ceil(interval.lower / step - FEASIBILITY_TOLERANCE) * step;
        interval.upper = floor(interval.upper / step + FEASIBILITY_TOLERANCE) * step;
    }
    if (interval.lower > box.lower[j] || interval.upper < box.upper[j]) {
        box.lower[j] = wdro_max(interval.lower, box.lower[j]);
        box.upper[j] = wdro_min(interval.upper, box.upper[j]);
        for (int e = domain->column_start[j]; e < domain->column_start[j + 1]; e++) {
            note_row(domain, domain->model->first_entries[domain->by_column[e]].row);
        }
    }
    return box.lower[j] <= box.upper[j];
}

static double least_term(Box box, int j, double coefficient) {
    return coefficient * (coefficient > 0 ? box.lower[j] : box.upper[j]);
}

/* Takes  coefficient x_j <= most,  if that says enough. */
static bool limit_term(Domain *domain, Box box, int j, double coefficient, double most) {
    double bound = most / coefficient;
    double gain = coefficient > 0 ? box.upper[j] - bound : bound - box.lower[j];
    double width = wdro_min(box.upper[j] - box.lower[j], fabs(bound) + 1);
    double least_gain = domain->step[j] > 0 ? 0 : PROPAGATION_LEAST_SHARE * width;
    Interval implied = {coefficient > 0 ? -WDRO_INFINITY : bound,
                        coefficient > 0 ? bound : WDRO_INFINITY};
    return !(gain > least_gain && fabs(bound) < LONGEST_STEP) ||
           wdro_narrow(domain, box, j, implied);
}

/* One side of a row, as  sign * row <= side. */
static bool propagate_side(Domain *domain, Box box, int row, double sign, double side) {
    const wdro_entry *entries = domain->model->first_entries;
    double slack = side + FEASIBILITY_TOLERANCE;
    int unbounded = 0; /* the terms that have no least value */
    for (int e = domain->row_start[row]; e < domain->row_start[row + 1]; e++) {
        const wdro_entry *entry = &entries[domain->by_row[e]];
        double term = least_term(box, entry->column, sign * entry->value);
        unbounded += isinf(term) != 0;
        slack += isinf(term) ? 0 : LP_ROUNDING * fabs(term) - term;
    }
    bool feasible = unbounded > 0 || slack >= 0;
    for (int e = domain->row_start[row]; e < domain->row_start[row + 1] && feasible; e++) {
        const wdro_entry *entry = &entries[domain->by_row[e]];
        double term = least_term(box, entry->column, sign * entry->value);
        if (unbounded == (isinf(term) != 0)) {
            feasible = limit_term(domain, box, entry->column, sign * entry->value,
                                  isinf(term) ? slack : slack + term);
        }
    }
    return feasible;
}

bool wdro_propagate(Domain *domain, Box box) {
    const TwoStageLp *model = domain->model;
    bool feasible = true;
    for (int visits = 0; domain->pending_count > 0; visits++) {
        int row = domain->pending[--domain->pending_count];
        double lower = model->row_lower[model->rows + row];
        double upper = model->row_upper[model->rows + row];
        domain->is_pending[row] = false;
        if (feasible && visits / PROPAGATION_VISITS <= model->first_rows) {
            feasible = (isinf(upper) || propagate_side(domain, box, row, 1, upper)) &&
                       (isinf(lower) || propagate_side(domain, box, row, -1, -lower));
        }
    }
    return feasible;
}

/* Euclid's algorithm, which is exact in floating point. */
static double common_divisor(double a, double b) {
    while (b != 0) {
        double rest = fmod(a, b);
        a = b;
        b = rest;
    }
    return fabs(a);
}

/* A row of integer variables only takes multiples of its coefficients' greatest common divisor.
 * Branching would never find out that 2 x - 2 y = 1 has no solution. */
static bool row_holds_a_multiple(const Domain *domain, int row) {
    const TwoStageLp *model = domain->model;
    double divisor = 0;
    for (int e = domain->row_start[row]; e < domain->row_start[row + 1]; e++) {
        const wdro_entry *entry = &model->first_entries[domain->by_row[e]];
        if (domain->step[entry->column] == 0) {
            return true;
        }
        divisor = common_divisor(divisor, entry->value * domain->step[entry->column]);
    }
    double lower = model->row_lower[model->rows + row];
    double upper = model->row_upper[model->rows + row];
    return divisor == 0 || ceil((lower - FEASIBILITY_TOLERANCE * (1 + fabs(lower))) / divisor) <=
                               floor((upper + FEASIBILITY_TOLERANCE * (1 + fabs(upper))) / divisor);
}

bool wdro_start_box(Domain *domain, Box box, const double *lower, const double *upper) {
    const TwoStageLp *model = domain->model;
    bool feasible = true;
    wdro_fill(model->first, -WDRO_INFINITY, box.lower);
    wdro_fill(model->first, WDRO_INFINITY, box.upper);
    for (int j = 0; j < model->first; j++) {
        feasible = wdro_narrow(domain, box, j, (Interval){lower[j], upper[j]}) && feasible;
    }
    for (int r = 0; r < model->first_rows; r++) {
        note_row(domain, r);
        feasible = feasible && row_holds_a_multiple(domain, r);
    }
    return wdro_propagate(domain, box) && feasible;
}

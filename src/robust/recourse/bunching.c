/* With slacks s, the LP is W y - s = g. A basis B gives the basic values B^-1 (g - N v), where the
 * nonbasic columns N rest at their bounds v. */
#include "robust/recourse/bunching.h"

#include "base/simd.h"

enum { BUNCHING_MAX_BASES = 1024 };
/* A smaller pivot would magnify rounding beyond the feasibility tolerance. */
#define BUNCHING_LEAST_PIVOT (SUM_ROUNDING / FEASIBILITY_TOLERANCE)

void wdro_bunches_carve(Bunches *bunches, Arena *arena, const Instance *instance) {
    const TwoStageLp *model = &instance->model;
    int rows = wdro_min_int(model->rows, BUNCHING_MAX_ROWS);
    double bases = 1; /* (rows + columns) choose rows */
    for (int r = 1; r <= rows; r++) {
        bases *= (double)(model->second + r) / r;
    }
    int useful =
        (int)wdro_min(bases + 0.5, wdro_min(BUNCHING_MAX_BASES, 4.0 * instance->samples.capacity));
    int capacity = WDRO_FULL_BUILD ? wdro_table_size(instance, useful) : 0;
    rows = capacity > 0 ? rows : 0;
    *bunches = (Bunches){.capacity = capacity};
    bunches->statuses = WDRO_TAKE(
        arena, unsigned char, wdro_times((size_t)capacity, (size_t)rows + (size_t)model->second));
    bunches->feasibility_checks = WDRO_TAKE(arena, double, wdro_at(capacity, rows * (rows + 2)));
    bunches->duals = WDRO_TAKE(arena, double, wdro_at(capacity, rows));
    bunches->offsets = WDRO_TAKE(arena, double, capacity);
    bunches->matrix = WDRO_TAKE(arena, double, wdro_at(rows, 2 * rows + 1));
}

static bool basis_fits(const Bunches *bunches, const Recourse *recourse, int basis,
                       const double *rhs) {
    int rows = recourse->general.rows;
    const double *test = bunches->feasibility_checks + wdro_at(basis, rows * (rows + 2));
    for (int r = 0; r < rows; r++, test += rows + 2) {
        double value = wdro_dot(rows, test, rhs);
        if (value < test[rows] - recourse->tolerance ||
            value > test[rows + 1] + recourse->tolerance) {
            return false;
        }
    }
    return true;
}

/* values[b] = the dual objective of basis b. Returns the largest. */
WDRO_KERNEL static double value_bases(const Bunches *bunches, int rows, const double *rhs,
                                      double *restrict values) {
    double best[WDRO_LANES];
    wdro_fill(WDRO_LANES, -WDRO_INFINITY, best);
    int b = 0;
    for (; b + WDRO_LANES <= bunches->count; b += WDRO_LANES) {
        double sums[WDRO_LANES];
        wdro_copy(WDRO_LANES, bunches->offsets + b, sums);
        for (int r = 0; r < rows; r++) {
            const double *duals = bunches->duals + wdro_at(r, bunches->capacity) + b;
            WDRO_INDEPENDENT
            for (int l = 0; l < WDRO_LANES; l++) {
                sums[l] += rhs[r] * duals[l];
            }
        }
        WDRO_INDEPENDENT
        for (int l = 0; l < WDRO_LANES; l++) {
            values[b + l] = sums[l];
            best[l] = wdro_max(sums[l], best[l]);
        }
    }
    for (; b < bunches->count; b++) {
        values[b] = bunches->offsets[b];
        for (int r = 0; r < rows; r++) {
            values[b] += rhs[r] * wdro_bunch_dual(bunches, b, r);
        }
        best[0] = wdro_max(values[b], best[0]);
    }
    for (int l = 1; l < WDRO_LANES; l++) {
        best[0] = wdro_max(best[l], best[0]);
    }
    return best[0];
}

bool wdro_bunches_find(const Bunches *bunches, const Recourse *recourse, const double *rhs,
                       double *values, int *basis) {
    if (*basis != WDRO_NONE && basis_fits(bunches, recourse, *basis, rhs)) {
        return true;
    }
    /* Only a basis with the largest dual objective can be optimal. */
    double best = value_bases(bunches, recourse->general.rows, rhs, values);
    double tied = best - LP_ROUNDING * (1 + fabs(best));
    for (int b = 0; b < bunches->count; b++) {
        if (values[b] >= tied) {
            *basis = b;
            if (basis_fits(bunches, recourse, b, rhs)) {
                return true;
            }
        }
    }
    return false;
}

/* Of column j, or of the slack of row j - columns. */
static Interval column_bounds(const wdro_lp_problem *lp, int j) {
    return j < lp->columns
               ? (Interval){lp->lower[j], lp->upper[j]}
               : (Interval){lp->row_lower[j - lp->columns], lp->row_upper[j - lp->columns]};
}

/* Adds an entry of column j to the matrix [B | I | N v]. `basics` lists the basic columns. */
static void add_to_tableau(const wdro_lp_problem *lp, const unsigned char *statuses,
                           const int *basics, wdro_entry entry, double *matrix) {
    double *row = matrix + wdro_at(entry.row, 2 * lp->rows + 1);
    Interval bounds = column_bounds(lp, entry.column);
    if (statuses[entry.column] == BASIC) {
        for (int b = 0; b < lp->rows; b++) {
            row[b] += basics[b] == entry.column ? entry.value : 0;
        }
    } else if (statuses[entry.column] != FREE_AT_ZERO) {
        bool at_lower = statuses[entry.column] == AT_LOWER;
        row[lp->rows + lp->rows] += entry.value * (at_lower ? bounds.lower : bounds.upper);
    }
}

/* Gauss-Jordan elimination, which turns [B | I | N v] into [I | B^-1 | B^-1 N v]. It gives up on a
 * basis so ill-conditioned that its checks could not be trusted. */
static bool reduce_tableau(int rows, double *matrix) {
    int width = 2 * rows + 1;
    for (int c = 0; c < rows; c++) {
        double *pivot = matrix + wdro_at(c, width);
        for (int r = c + 1; r < rows; r++) {
            double *other = matrix + wdro_at(r, width);
            for (int k = fabs(other[c]) > fabs(pivot[c]) ? c : width; k < width; k++) {
                double swapped = pivot[k];
                pivot[k] = other[k];
                other[k] = swapped;
            }
        }
        if (!(fabs(pivot[c]) > BUNCHING_LEAST_PIVOT)) {
            return false;
        }
        wdro_scale(width, 1 / pivot[c], pivot);
        for (int r = 0; r < rows; r++) {
            double *other = matrix + wdro_at(r, width);
            if (r != c && other[c] != 0) {
                wdro_axpy(width, -other[c], pivot, other);
            }
        }
    }
    return true;
}

/* Writes the feasibility checks of the basis in `slot`; ones that always fail if it cannot be
 * inverted. */
static void write_feasibility_checks(Bunches *bunches, const wdro_lp_problem *lp, int slot) {
    int rows = lp->rows;
    int width = 2 * rows + 1;
    const unsigned char *statuses = bunches->statuses + wdro_at(slot, lp->columns + rows);
    int basics[BUNCHING_MAX_ROWS] = {0};
    for (int j = 0, b = 0; j < lp->columns + rows && b < rows; j++) {
        if (statuses[j] == BASIC) {
            basics[b++] = j;
        }
    }
    wdro_fill(rows * width, 0, bunches->matrix);
    for (int e = 0; e < lp->entry_count; e++) {
        add_to_tableau(lp, statuses, basics, lp->entries[e], bunches->matrix);
    }
    for (int r = 0; r < rows; r++) {
        add_to_tableau(lp, statuses, basics, (wdro_entry){r, lp->columns + r, -1}, bunches->matrix);
        bunches->matrix[r * width + rows + r] = 1;
    }
    bool inverted = reduce_tableau(rows, bunches->matrix);
    double *test = bunches->feasibility_checks + wdro_at(slot, rows * (rows + 2));
    for (int r = 0; r < rows; r++, test += rows + 2) {
        const double *inverse = bunches->matrix + wdro_at(r, width) + rows;
        Interval bounds = column_bounds(lp, basics[r]);
        wdro_copy(rows, inverse, test);
        test[rows] = inverted ? bounds.lower + inverse[rows] : WDRO_INFINITY;
        test[rows + 1] = bounds.upper + inverse[rows];
    }
}

wdro_status wdro_bunches_solve(Bunches *bunches, const Recourse *recourse, RecourseWorker *worker,
                               int *basis) {
    const wdro_lp_problem *lp = &recourse->general;
    int length = lp->columns + lp->rows;
    if (*basis != WDRO_NONE) {
        wdro_simplex_set_basis(worker->lp, bunches->statuses + wdro_at(*basis, length));
    }
    wdro_status status = wdro_solve_general(recourse, worker, NULL);
    if (status != WDRO_OPTIMAL) {
        return status;
    }
    int slot = bunches->count < bunches->capacity ? bunches->count++ : bunches->oldest++;
    bunches->oldest %= bunches->capacity;
    wdro_simplex_get_basis(worker->lp, bunches->statuses + wdro_at(slot, length));
    write_feasibility_checks(bunches, lp, slot);
    bunches->offsets[slot] = worker->value;
    for (int r = 0; r < lp->rows; r++) {
        double dual = worker->dual[recourse->general_rows[r]];
        bunches->duals[wdro_at(r, bunches->capacity) + (size_t)slot] = dual;
        bunches->offsets[slot] -= dual * worker->rhs[r];
    }
    *basis = slot;
    return status;
}

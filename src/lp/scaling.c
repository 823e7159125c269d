/* Scales that bring a program's numbers near 1: a_ij becomes a_ij s_j / s_i. They are powers of
 * two, so scaling and unscaling round nothing. */
#include "lp/state.h"

/* Users write numbers from here on for infinity. */
#define SCALING_HUGE_BOUND 1e9

enum { SCALING_PASSES = 6, SCALING_MAX_EXPONENT = 120 };

signed char wdro_exponent_near(double size) {
    int exponent = 0;
    if (!(size > 0 && size < HUGE_VAL)) {
        return 0;
    }
    if (frexp(size, &exponent) < 0.7071) {
        exponent--;
    }
    exponent = wdro_max_int(wdro_min_int(exponent, SCALING_MAX_EXPONENT), -SCALING_MAX_EXPONENT);
    return (signed char)exponent;
}

/* Sets each line's factor so that its typical entry, times the factors across, is 1. Typical is the
 * geometric mean of the smallest and the largest, or the largest alone. */
static void scaling_balance(const PackedLines *lines, int count, const double *across,
                            bool geometric, double *factors) {
    for (int line = 0; line < count; line++) {
        double smallest = HUGE_VAL, largest = 0;
        for (int k = lines->start[line]; k < lines->start[line + 1]; k++) {
            double size = fabs(lines->value[k]) * across[lines->index[k]];
            smallest = wdro_min(size, smallest);
            largest = wdro_max(size, largest);
        }
        /* One stray tiny entry must not drag its whole line along. */
        smallest = geometric ? wdro_max(smallest, 1e-8 * largest) : largest;
        factors[line] = largest > 0 ? 1 / (sqrt(smallest) * sqrt(largest)) : 1;
    }
}

/* The median magnitude of the finite nonzero values, to within a factor of two, by bisection on the
 * exponent.  Unlike a mean, it ignores a few outliers. */
static double scaling_median(int count, const double *values) {
    int low = -SCALING_MAX_EXPONENT, high = SCALING_MAX_EXPONENT;
    while (low < high) {
        int middle = low + (high - low) / 2, below = 0, all = 0;
        double threshold = ldexp(1, middle);
        for (int k = 0; k < count; k++) {
            bool counts = values[k] != 0 && isfinite(values[k]);
            all += counts;
            below += counts && fabs(values[k]) <= threshold;
        }
        if (all == 0) {
            return 1;
        }
        if (2 * below >= all) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return ldexp(1, low);
}

/* What a pair of bounds says about its variable's magnitude; 0 if nothing. A huge bound that allows
 * zero is more likely a stand-in for infinity than a size. */
static double scaling_bound_size(double lower, double upper) {
    if (lower > 0 || upper < 0) {
        return wdro_max(lower, -upper);
    }
    double size = lower == 0 || upper == 0 ? upper - lower : wdro_min(-lower, upper);
    return size < SCALING_HUGE_BOUND ? size : 0;
}

void wdro_simplex_equilibrate(Simplex *lp, const wdro_lp_problem *problem) {
    int m = lp->m, n = lp->n;
    double *of_column = lp->cost, *of_row = lp->cost + n, *sizes = lp->row;
    wdro_packed_transpose(m, n, &lp->by_row, &lp->by_column);
    wdro_fill(n, 1, of_column);
    for (int pass = 0; pass <= SCALING_PASSES; pass++) {
        scaling_balance(&lp->by_row, m, of_column, pass < SCALING_PASSES, of_row);
        scaling_balance(&lp->by_column, n, of_row, pass < SCALING_PASSES, of_column);
    }

    /* A factor common to all the variables leaves the matrix alone and sizes the bounds. */
    for (int j = 0; j < n; j++) {
        sizes[j] = scaling_bound_size(problem->lower[j], problem->upper[j]) / of_column[j];
    }
    for (int i = 0; i < m; i++) {
        sizes[n + i] = scaling_bound_size(problem->row_lower[i], problem->row_upper[i]) * of_row[i];
    }
    double unit = scaling_median(n + m, sizes);
    for (int j = 0; j < n; j++) {
        lp->exponent[j] = wdro_exponent_near(unit * of_column[j]);
        sizes[j] = problem->cost ? problem->cost[j] * wdro_scale_of(lp, j) : 0;
    }
    lp->cost_scale = scaling_median(n, sizes);
    for (int i = 0; i < m; i++) {
        lp->exponent[n + i] = wdro_exponent_near(unit / of_row[i]);
        for (int k = lp->by_row.start[i]; k < lp->by_row.start[i + 1]; k++) {
            lp->by_row.value[k] *=
                wdro_scale_of(lp, lp->by_row.index[k]) / wdro_scale_of(lp, n + i);
        }
    }
}

/* A linear program as a cone program. Each row a'x and each variable x_j is a quantity v with
 * bounds l <= v <= u, and becomes
 *
 *     v - l in {0}    if l = u,   else   v - l >= 0  and  u - v >= 0  where the bound is finite.
 *
 * Its multiplier in the linear program is the lower side's minus the upper side's. */
#include "cli/commands/lp_as_cone.h"

#include <limits.h>
#include <stdlib.h>

/* The cone rows of a quantity's two bounds, or WDRO_NONE. */
typedef struct {
    int lower, upper;
} Sides;

typedef struct {
    wdro_cone_problem problem;
    wdro_cone cones[2];
    Sides *sides; /* [rows + columns] of the linear program */
    wdro_entry *entries;
    double *offset, *duals;
} Conversion;

static int add_row(Conversion *conversion, double offset) {
    conversion->offset[conversion->problem.rows] = offset;
    return conversion->problem.rows++;
}

/* Adds one cone: that of all the equalities, or that of all the inequalities. */
static void add_cone(Conversion *conversion, const wdro_lp_problem *lp, wdro_cone_kind kind) {
    int start = conversion->problem.rows;
    for (int v = 0; v < lp->rows + lp->columns; v++) {
        double lower = v < lp->rows ? lp->row_lower[v] : lp->lower[v - lp->rows];
        double upper = v < lp->rows ? lp->row_upper[v] : lp->upper[v - lp->rows];
        bool equal = lower == upper;
        if (equal == (kind == WDRO_CONE_ZERO)) {
            Sides *sides = &conversion->sides[v];
            sides->lower = isfinite(lower) ? add_row(conversion, -lower) : WDRO_NONE;
            sides->upper = isfinite(upper) && !equal ? add_row(conversion, upper) : WDRO_NONE;
        }
    }
    if (conversion->problem.rows > start) {
        conversion->cones[conversion->problem.cone_count++] =
            (wdro_cone){kind, conversion->problem.rows - start};
    }
}

static void add_entry(Conversion *conversion, Sides sides, int column, double value) {
    int *count = &conversion->problem.entry_count;
    if (sides.lower != WDRO_NONE) {
        conversion->entries[(*count)++] = (wdro_entry){sides.lower, column, value};
    }
    if (sides.upper != WDRO_NONE) {
        conversion->entries[(*count)++] = (wdro_entry){sides.upper, column, -value};
    }
}

static void convert(Conversion *conversion, const wdro_lp_problem *lp) {
    conversion->problem = (wdro_cone_problem){.columns = lp->columns,
                                              .entries = conversion->entries,
                                              .offset = conversion->offset,
                                              .cost = lp->cost,
                                              .cones = conversion->cones,
                                              .constant = lp->constant,
                                              .maximize = lp->maximize};
    add_cone(conversion, lp, WDRO_CONE_ZERO);
    add_cone(conversion, lp, WDRO_CONE_NONNEGATIVE);
    for (int k = 0; k < lp->entry_count; k++) {
        wdro_entry entry = lp->entries[k];
        add_entry(conversion, conversion->sides[entry.row], entry.column, entry.value);
    }
    for (int j = 0; j < lp->columns; j++) {
        add_entry(conversion, conversion->sides[lp->rows + j], j, 1);
    }
}

static double side_dual(const Conversion *conversion, int row) {
    return row == WDRO_NONE ? 0 : conversion->duals[row];
}

static void recover(const Conversion *conversion, const wdro_lp_problem *lp,
                    const wdro_cone_solution *found, wdro_lp_solution *solution) {
    /* A maximum has A'z = -cost. A proof of infeasibility does not involve the cost. */
    double sign = lp->maximize && found->status != WDRO_INFEASIBLE ? -1 : 1;
    for (int v = 0; v < lp->rows + lp->columns; v++) {
        Sides sides = conversion->sides[v];
        double *dual =
            v < lp->rows ? &solution->row_duals[v] : &solution->reduced_costs[v - lp->rows];
        *dual = sign * (side_dual(conversion, sides.lower) - side_dual(conversion, sides.upper));
    }
    solution->status = found->status;
    solution->objective = found->objective;
    solution->primal_residual = found->primal_residual;
    solution->dual_residual = found->dual_residual;
    solution->gap = found->gap;
    solution->iterations = found->iterations;
}

wdro_error solve_lp_as_cone(const wdro_lp_problem *lp, const wdro_cone_settings *settings,
                            wdro_lp_solution *solution, wdro_fault *fault) {
    size_t quantities = (size_t)lp->rows + (size_t)lp->columns + 1;
    size_t entries = (size_t)lp->entry_count + (size_t)lp->columns + 1;
    Conversion conversion = {.sides = calloc(quantities, sizeof(Sides)),
                             .entries = calloc(2 * entries, sizeof(wdro_entry)),
                             .offset = calloc(2 * quantities, sizeof(double)),
                             .duals = calloc(2 * quantities, sizeof(double))};
    wdro_error error = WDRO_ERROR_MEMORY;
    if (conversion.sides && conversion.entries && conversion.offset && conversion.duals &&
        quantities + entries <= INT_MAX / 2) {
        convert(&conversion, lp);
        wdro_cone_solution found = {
            .x = solution->x, .duals = conversion.duals, .ray = solution->ray};
        error = wdro_cone_solve(&conversion.problem, settings, &found, fault);
        if (error == WDRO_OK) {
            recover(&conversion, lp, &found, solution);
        }
    }
    free(conversion.sides);
    free(conversion.entries);
    free(conversion.offset);
    free(conversion.duals);
    return error;
}

/* Checks a caller's cone program. */
#include "cone/check.h"

#include "base/status.h"

static wdro_error cone_refuse(wdro_fault *fault, const char *message, int row, int column,
                              int term) {
    wdro_fault found = wdro_fault_saying(message);
    found.row = row;
    found.variable = column;
    found.term = term;
    return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
}

static wdro_error cone_check_cones(const wdro_cone_problem *problem, wdro_fault *fault) {
    int row = 0;
    for (int k = 0; k < problem->cone_count; k++) {
        wdro_cone cone = problem->cones[k];
        const char *message = NULL;
        if ((unsigned)cone.kind > WDRO_CONE_ROTATED) {
            message = "a cone's kind is unknown";
        } else if (cone.size <
                   (cone.kind == WDRO_CONE_ROTATED ? 2 : cone.kind == WDRO_CONE_SECOND_ORDER)) {
            message = "a cone is too small for its kind";
        } else if (cone.size > problem->rows - row) {
            message = "the cones' sizes add up to more than the rows";
        }
        if (message) {
            return cone_refuse(fault, message, row, WDRO_NONE, WDRO_NONE);
        }
        row += cone.size;
    }
    return row == problem->rows
               ? WDRO_OK
               : cone_refuse(fault, "a row belongs to no cone", row, WDRO_NONE, WDRO_NONE);
}

wdro_error wdro_check_cone_problem(const wdro_cone_problem *problem, wdro_fault *fault) {
    if (!problem) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the problem is NULL");
    }
    if (problem->rows < 0 || problem->columns < 0 || problem->entry_count < 0 ||
        problem->cone_count < 0) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "a dimension is negative");
    }
    if ((problem->rows && !problem->offset) || (problem->columns && !problem->cost) ||
        (problem->entry_count && !problem->entries) || (problem->cone_count && !problem->cones)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "one of the problem's arrays is NULL");
    }
    if (!isfinite(problem->constant)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the objective's constant is not finite");
    }
    for (int j = 0; j < problem->columns; j++) {
        if (!isfinite(problem->cost[j])) {
            return cone_refuse(fault, "a cost is not finite", WDRO_NONE, j, WDRO_NONE);
        }
    }
    for (int r = 0; r < problem->rows; r++) {
        if (!isfinite(problem->offset[r])) {
            return cone_refuse(fault, "an offset is not finite", r, WDRO_NONE, WDRO_NONE);
        }
    }
    for (int e = 0; e < problem->entry_count; e++) {
        wdro_entry entry = problem->entries[e];
        if (entry.row < 0 || entry.row >= problem->rows || entry.column < 0 ||
            entry.column >= problem->columns) {
            return cone_refuse(fault, "an entry lies outside the matrix", WDRO_NONE, WDRO_NONE, e);
        }
        if (!isfinite(entry.value)) {
            return cone_refuse(fault, "an entry is not finite", entry.row, entry.column, e);
        }
    }
    return cone_check_cones(problem, fault);
}

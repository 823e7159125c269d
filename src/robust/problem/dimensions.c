/* Checks a problem's dimensions and numbers, and counts its rows and terms by stage. */
#include "robust/problem/dimensions.h"

#include "base/status.h"
#include "base/vector.h"

/* Rows are classified this many at a time, on the stack. */
enum { ROW_WINDOW = 1024 };
/* Small enough that sums of a few counts cannot overflow an int. */
enum { MAX_DIMENSION = 1 << 26 };

static Interval interval_at(const double *lower, const double *upper, int index, double floor) {
    return (Interval){lower ? lower[index] : floor, upper ? upper[index] : WDRO_INFINITY};
}

Interval wdro_row_interval(const wdro_problem *problem, int row) {
    return interval_at(problem->row_lower, problem->row_upper, row, -WDRO_INFINITY);
}

Interval wdro_variable_interval(const wdro_problem *problem, int variable) {
    return interval_at(problem->lower, problem->upper, variable, 0);
}

Interval wdro_support_interval(const wdro_problem *problem, int parameter) {
    return interval_at(problem->support_lower, problem->support_upper, parameter, -WDRO_INFINITY);
}

static bool is_interval(Interval interval) {
    return interval.lower < WDRO_INFINITY && interval.upper > -WDRO_INFINITY;
}

static wdro_error check_intervals(const wdro_problem *problem, wdro_fault *fault) {
    wdro_fault found = wdro_fault_saying("a bound is NaN, or infinite on the wrong side");
    for (int r = 0; r < problem->rows; r++) {
        if (!is_interval(wdro_row_interval(problem, r))) {
            found.row = r;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
    }
    for (int j = 0; j < problem->first + problem->second; j++) {
        if (!is_interval(wdro_variable_interval(problem, j))) {
            found.variable = j;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
    }
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        if (!is_interval(support) || support.lower > support.upper) {
            found.message = "the bounds on a parameter leave it no value";
            found.parameter = k;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
    }
    return WDRO_OK;
}

static const char *term_defect(const wdro_problem *problem, const wdro_term *term) {
    if (term->row < WDRO_OBJECTIVE || term->row >= problem->rows) {
        return "a term's row is out of range";
    }
    if (term->variable < WDRO_NONE || term->variable >= problem->first + problem->second) {
        return "a term's variable is out of range";
    }
    if (term->parameter < WDRO_NONE || term->parameter >= problem->parameters) {
        return "a term's parameter is out of range";
    }
    if (!isfinite(term->value)) {
        return "a term's value is not finite";
    }
    if (term->row != WDRO_OBJECTIVE && term->variable >= problem->first &&
        term->parameter != WDRO_NONE && term->value != 0) {
        return "a parameter may multiply a second-stage variable in the objective only";
    }
    return NULL;
}

static wdro_error check_problem(const wdro_problem *problem, wdro_fault *fault) {
    if (!problem || (problem->term_count > 0 && !problem->terms)) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "the problem or its terms are NULL");
    }
    const int counts[] = {problem->first, problem->second, problem->parameters, problem->rows,
                          problem->term_count};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        if (counts[i] < 0 || counts[i] > MAX_DIMENSION) {
            return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "a dimension is negative or above 2^26");
        }
    }
    for (int t = 0; t < problem->term_count; t++) {
        wdro_fault found = wdro_fault_saying(term_defect(problem, &problem->terms[t]));
        if (found.message) {
            found.term = t;
            return wdro_fail_with(fault, WDRO_ERROR_ARGUMENT, found);
        }
    }
    return check_intervals(problem, fault);
}

void wdro_mark_second_stage(const wdro_problem *problem, int from, int count, bool *second) {
    for (int r = 0; r < count; r++) {
        second[r] = false;
    }
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row >= from && term->row < from + count && term->value != 0 &&
            (term->variable >= problem->first || term->parameter != WDRO_NONE)) {
            second[term->row - from] = true;
        }
    }
}

/* Returns how many cone rows the interval takes. */
static int tally_sides(Interval interval, SideCount *count) {
    if (interval.lower == interval.upper) {
        count->equalities++;
        return 1;
    }
    int sides = (isfinite(interval.lower) ? 1 : 0) + (isfinite(interval.upper) ? 1 : 0);
    count->sides += sides;
    count->two_sided += sides == 2;
    return sides;
}

static void count_row_window(const wdro_problem *problem, int from, int count,
                             Dimensions *dimensions) {
    bool second[ROW_WINDOW];
    wdro_mark_second_stage(problem, from, count, second);
    for (int r = 0; r < count; r++) {
        StageCount *stage = second[r] ? &dimensions->second : &dimensions->first;
        stage->rows++;
        tally_sides(wdro_row_interval(problem, from + r), &stage->row_sides);
    }
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row < from || term->row >= from + count || term->value == 0) {
            continue;
        }
        bool in_second = second[term->row - from];
        StageCount *stage = in_second ? &dimensions->second : &dimensions->first;
        SideCount unused = {0};
        int sides = tally_sides(wdro_row_interval(problem, term->row), &unused);
        if (term->variable >= problem->first) {
            stage->y_terms++;
            stage->y_entries += sides;
        } else if (term->variable != WDRO_NONE) {
            stage->x_terms++;
            stage->x_entries += sides;
            dimensions->rhs_terms += in_second;
        } else {
            dimensions->rhs_terms += term->parameter != WDRO_NONE;
        }
    }
}

/* Backwards, so that the first term of each kind is the one remembered. */
static void count_uncertain_terms(const wdro_problem *problem, Dimensions *dimensions) {
    for (int t = problem->term_count - 1; t >= 0; t--) {
        const wdro_term *term = &problem->terms[t];
        if (term->parameter == WDRO_NONE || term->value == 0) {
            continue;
        }
        dimensions->uncertain_slopes |= term->variable != WDRO_NONE;
        dimensions->objective_terms += term->row == WDRO_OBJECTIVE;
        if (term->row != WDRO_OBJECTIVE) {
            dimensions->uncertain_row_term = t;
        } else if (term->variable >= problem->first) {
            dimensions->uncertain_cost_term = t;
            dimensions->cost_terms++;
        } else {
            dimensions->rhs_terms++;
        }
    }
}

wdro_error wdro_measure_problem(const wdro_problem *problem, Dimensions *dimensions,
                                wdro_fault *fault) {
    wdro_error error = check_problem(problem, fault);
    if (error) {
        return error;
    }
    *dimensions = (Dimensions){.uncertain_row_term = WDRO_NONE, .uncertain_cost_term = WDRO_NONE};
    for (int from = 0; from < problem->rows; from += ROW_WINDOW) {
        count_row_window(problem, from, wdro_min_int(ROW_WINDOW, problem->rows - from), dimensions);
    }
    for (int j = 0; j < problem->first + problem->second; j++) {
        StageCount *stage = j < problem->first ? &dimensions->first : &dimensions->second;
        tally_sides(wdro_variable_interval(problem, j), &stage->variable_sides);
    }
    for (int k = 0; k < problem->parameters; k++) {
        Interval support = wdro_support_interval(problem, k);
        dimensions->support_sides += !isinf(support.lower) + !isinf(support.upper);
    }
    count_uncertain_terms(problem, dimensions);
    return WDRO_OK;
}

bool wdro_has_uncertain_rows(const wdro_problem *problem) {
    Dimensions dimensions;
    return wdro_measure_problem(problem, &dimensions, NULL) == WDRO_OK &&
           dimensions.uncertain_row_term != WDRO_NONE;
}

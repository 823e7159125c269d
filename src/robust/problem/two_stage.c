/* Compiles a problem's terms into the model, and evaluates the model's bilinear maps. */
#include "robust/problem/two_stage.h"

#include "base/vector.h"

void wdro_two_stage_carve(TwoStageLp *model, Arena *arena, const wdro_problem *problem,
                          const Dimensions *dimensions, const wdro_settings *settings) {
    int variables = problem->first + problem->second;
    *model = (TwoStageLp){.first = problem->first,
                          .second = problem->second,
                          .parameters = problem->parameters,
                          .rows = dimensions->second.rows,
                          .first_rows = dimensions->first.rows,
                          .has_threshold = wdro_is_risk_averse(settings)};
    wdro_scaling_carve(&model->scaling, arena, problem);
    model->position = WDRO_TAKE(arena, int, problem->rows);
    model->row_lower = WDRO_TAKE(arena, double, problem->rows);
    model->row_upper = WDRO_TAKE(arena, double, problem->rows);
    model->lower = WDRO_TAKE(arena, double, variables);
    model->upper = WDRO_TAKE(arena, double, variables);
    model->cost = WDRO_TAKE(arena, double, variables);
    model->first_entries = WDRO_TAKE(arena, wdro_entry, dimensions->first.x_terms);
    model->recourse_entries = WDRO_TAKE(arena, wdro_entry, dimensions->second.y_terms);
    model->cost_terms = WDRO_TAKE(arena, Monomial, dimensions->cost_terms);
    model->rhs_start = WDRO_TAKE(arena, int, model->rows + 3);
    model->rhs = WDRO_TAKE(arena, Monomial, dimensions->rhs_terms);
    model->is_second = WDRO_TAKE(arena, bool, problem->rows);
}

static double scaled_bound(double bound, double unit, AuxiliaryProblem auxiliary) {
    return auxiliary == PROBLEM_RECESSION && isfinite(bound) ? 0 : bound / unit;
}

static void compile_bounds(TwoStageLp *model, const wdro_problem *problem,
                           AuxiliaryProblem auxiliary) {
    int next_second = 0;
    int next_first = model->rows;
    wdro_mark_second_stage(problem, 0, problem->rows, model->is_second);
    for (int r = 0; r < problem->rows; r++) {
        Interval row = wdro_row_interval(problem, r);
        int at = model->position[r] = model->is_second[r] ? next_second++ : next_first++;
        model->row_lower[at] = scaled_bound(row.lower, model->scaling.row[r], auxiliary);
        model->row_upper[at] = scaled_bound(row.upper, model->scaling.row[r], auxiliary);
    }
    for (int j = 0; j < model->first + model->second; j++) {
        Interval bounds = wdro_variable_interval(problem, j);
        double box = auxiliary == PROBLEM_RECESSION && j < model->first ? 1 : WDRO_INFINITY;
        double unit = model->scaling.variable[j];
        model->lower[j] = wdro_max(scaled_bound(bounds.lower, unit, auxiliary), -box);
        model->upper[j] = wdro_min(scaled_bound(bounds.upper, unit, auxiliary), box);
    }
}

/* The term's value in the model; 0 if the auxiliary problem leaves it out. */
static double scaled_value(const TwoStageLp *model, const wdro_term *term,
                           AuxiliaryProblem auxiliary) {
    bool constant = term->variable == WDRO_NONE;
    bool objective = term->row == WDRO_OBJECTIVE;
    if ((auxiliary == PROBLEM_RECESSION && constant) ||
        (auxiliary == PROBLEM_FEASIBILITY && objective)) {
        return 0;
    }
    return term->value * (constant ? 1 : model->scaling.variable[term->variable]) /
           (objective ? model->scaling.cost : model->scaling.row[term->row]);
}

/* The entry of g that a nonzero term belongs to, or WDRO_NONE. */
static int rhs_row_of(const TwoStageLp *model, const wdro_term *term) {
    bool certain = term->parameter == WDRO_NONE;
    if (term->variable >= model->first || (certain && term->variable == WDRO_NONE)) {
        return WDRO_NONE;
    }
    if (term->row == WDRO_OBJECTIVE) {
        return certain ? WDRO_NONE : model->rows;
    }
    return model->is_second[term->row] ? model->position[term->row] : WDRO_NONE;
}

static void place_objective_term(TwoStageLp *model, const wdro_term *term, double value) {
    if (term->variable == WDRO_NONE) {
        model->constant += value;
    } else if (term->parameter == WDRO_NONE) {
        model->cost[term->variable] += value;
    } else {
        model->cost_terms[model->cost_term_count++] =
            (Monomial){term->variable - model->first, term->parameter, value};
    }
}

static void place_row_term(TwoStageLp *model, const wdro_term *term, double value) {
    int row = model->position[term->row];
    if (term->variable == WDRO_NONE) {
        model->row_lower[row] -= value;
        model->row_upper[row] -= value;
    } else if (term->variable >= model->first) {
        model->recourse_entries[model->recourse_entry_count++] =
            (wdro_entry){row, term->variable - model->first, value};
    } else {
        model->first_entries[model->first_entry_count++] =
            (wdro_entry){row - model->rows, term->variable, value};
    }
}

/* A counting sort: afterwards rhs_start[r + 1] is where g_r's first term goes. */
static void reserve_rhs_rows(TwoStageLp *model, const wdro_problem *problem,
                             AuxiliaryProblem auxiliary) {
    for (int r = 0; r < model->rows + 3; r++) {
        model->rhs_start[r] = 0;
    }
    for (int t = 0; t < problem->term_count; t++) {
        int row = rhs_row_of(model, &problem->terms[t]);
        if (row != WDRO_NONE && scaled_value(model, &problem->terms[t], auxiliary) != 0) {
            model->rhs_start[row + 2]++;
        }
    }
    for (int r = 2; r < model->rows + 3; r++) {
        model->rhs_start[r] += model->rhs_start[r - 1];
    }
}

void wdro_two_stage_compile(TwoStageLp *model, const wdro_problem *problem,
                            AuxiliaryProblem auxiliary) {
    compile_bounds(model, problem, auxiliary);
    reserve_rhs_rows(model, problem, auxiliary);
    wdro_fill(model->first + model->second, 0, model->cost);
    model->constant = 0;
    model->first_entry_count = model->recourse_entry_count = model->cost_term_count = 0;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        double value = scaled_value(model, term, auxiliary);
        if (value == 0) {
            continue;
        }
        int row = rhs_row_of(model, term);
        if (row != WDRO_NONE) {
            model->rhs[model->rhs_start[row + 1]++] = (Monomial){
                term->variable == WDRO_NONE ? wdro_constant_index(model) : term->variable,
                term->parameter == WDRO_NONE ? model->parameters : term->parameter,
                row == model->rows ? value : -value};
        } else if (term->row == WDRO_OBJECTIVE) {
            place_objective_term(model, term, value);
        } else {
            place_row_term(model, term, value);
        }
    }
}

double wdro_first_stage_cost(const TwoStageLp *model, const double *point) {
    return model->constant + wdro_dot(model->first, model->cost, point);
}

void wdro_rhs_map(const TwoStageLp *model, const double *point, double *map) {
    for (int r = 0; r <= model->rows; r++) {
        double *row = map + wdro_at(r, model->parameters + 1);
        wdro_fill(model->parameters + 1, 0, row);
        for (int t = model->rhs_start[r]; t < model->rhs_start[r + 1]; t++) {
            double term = model->rhs[t].value * point[model->rhs[t].variable];
            double sum = row[model->rhs[t].parameter] + term;
            /* What is left of a cancellation is rounding, and must not pass for a slope. */
            row[model->rhs[t].parameter] = fabs(sum) > SUM_ROUNDING * fabs(term) ? sum : 0;
        }
    }
}

void wdro_add_rhs(const TwoStageLp *model, int row, double factor, const double *sample,
                  double *cut) {
    for (int t = model->rhs_start[row]; t < model->rhs_start[row + 1]; t++) {
        const Monomial *term = &model->rhs[t];
        cut[term->variable] += factor * term->value * sample[term->parameter];
    }
}

void wdro_dual_rhs(const TwoStageLp *model, const double *dual, const double *sample, double *cut) {
    wdro_fill(wdro_point_size(model), 0, cut);
    for (int r = 0; r <= model->rows; r++) {
        if (dual[r] != 0) {
            wdro_add_rhs(model, r, dual[r], sample, cut);
        }
    }
}

const double *wdro_reduce_costs(const TwoStageLp *model, const double *dual,
                                double *reduced_costs) {
    for (int j = 0; j < model->second; j++) {
        reduced_costs[j] = dual[model->rows] * model->cost[model->first + j];
    }
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        reduced_costs[entry->column] -= entry->value * dual[entry->row];
    }
    return reduced_costs;
}

double wdro_dual_offset(const TwoStageLp *model, const double *dual, double *scratch) {
    const double *reduced_costs = wdro_reduce_costs(model, dual, scratch);
    double offset = 0;
    for (int r = 0; r < model->rows; r++) {
        offset += wdro_bound_worth(dual[r], model->row_lower[r], model->row_upper[r]);
    }
    for (int j = 0; j < model->second; j++) {
        offset += wdro_bound_worth(reduced_costs[j], model->lower[model->first + j],
                                   model->upper[model->first + j]);
    }
    return offset;
}

static double unsupported_part(double multiplier, double lower, double upper) {
    return isfinite(multiplier > 0 ? lower : upper) ? 0 : fabs(multiplier);
}

double wdro_dual_defect(const TwoStageLp *model, const double *dual, double *scratch) {
    const double *reduced_costs = wdro_reduce_costs(model, dual, scratch);
    double defect = 0;
    for (int r = 0; r < model->rows; r++) {
        defect =
            wdro_max(defect, unsupported_part(dual[r], model->row_lower[r], model->row_upper[r]));
    }
    for (int j = 0; j < model->second; j++) {
        defect = wdro_max(defect, unsupported_part(reduced_costs[j], model->lower[model->first + j],
                                                   model->upper[model->first + j]));
    }
    return defect;
}

void wdro_recourse_costs(const TwoStageLp *model, const double *sample, double *cost) {
    wdro_copy(model->second, model->cost + model->first, cost);
    for (int t = 0; t < model->cost_term_count; t++) {
        const Monomial *term = &model->cost_terms[t];
        cost[term->variable] += term->value * sample[term->parameter];
    }
}

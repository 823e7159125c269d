/* Sums the problem's terms into forms. */
#include "robust/extended/forms.h"

static double side_bound(Interval interval, int side) {
    return side % 2 ? interval.upper : interval.lower;
}

/* The support's sides are those of each parameter, and then those of each of its rows. */
static double support_side_bound(const Instance *instance, int side) {
    const wdro_support_rows *rows = &instance->settings.support;
    int row = side / 2 - instance->problem.parameters;
    return side_bound(row < 0 ? wdro_support_interval(&instance->problem, side / 2)
                              : (Interval){rows->lower[row], rows->upper[row]},
                      side);
}

static int support_side_count(const Instance *instance) {
    bool moves = instance->ambiguity.order != RADIUS_ZERO;
    return moves ? 2 * (instance->problem.parameters + instance->settings.support.rows) : 0;
}

void wdro_forms_create(Forms *forms, Arena *arena) {
    const Instance *instance = forms->instance;
    const wdro_problem *problem = &instance->problem;
    forms->point_size = problem->first + 3;
    forms->lambda = problem->first + 1;
    forms->inequalities = 2 * (problem->rows + problem->first + problem->second);
    forms->x = forms->gamma = 1 + problem->second;
    for (int side = 0; side < support_side_count(instance); side++) {
        forms->x += isfinite(support_side_bound(instance, side)) != 0;
    }
    forms->width = forms->x + forms->point_size;
    forms->sample = WDRO_TAKE(arena, Wide, problem->parameters);
    forms->value = WDRO_TAKE(arena, Wide, forms->width);
    forms->slopes = WDRO_TAKE(arena, Wide, wdro_at(problem->parameters, forms->width));
    forms->terms = WDRO_TAKE(arena, Wide, problem->term_count);
    if (forms->sample) { /* a first-stage row may name a parameter, in terms that are or sum to 0 */
        wdro_wide_clear(problem->parameters, forms->sample);
    }
    for (int t = 0; forms->terms && t < problem->term_count; t++) {
        bool turned = problem->maximize && problem->terms[t].row == WDRO_OBJECTIVE;
        forms->terms[t] = wdro_wide_datum(forms, (turned ? -1 : 1) * problem->terms[t].value);
    }
}

Wide wdro_forms_set_sample(Forms *forms, int i) {
    const SampleSet *samples = &forms->instance->samples;
    bool mean = forms->instance->ambiguity.static_policy;
    Wide weight = {0};
    wdro_wide_clear(samples->parameters, forms->sample);
    for (int from = mean ? 0 : i; from < (mean ? samples->count : i + 1); from++) {
        weight = wdro_wide_datum(forms, samples->weights[from]);
        for (int k = 0; k < samples->parameters; k++) {
            Wide value = wdro_wide_datum(
                forms, samples->values[wdro_at(k, samples->capacity) + (size_t)from]);
            wdro_wide_axpy(1, mean ? weight : wdro_wide(1), &value, &forms->sample[k]);
        }
        wdro_may_work(&forms->work, 10.0 * (samples->parameters + 1));
    }
    return mean ? wdro_wide(1) : weight;
}

static double inequality_bound(const wdro_problem *problem, int inequality) {
    int line = inequality / 2;
    return side_bound(line < problem->rows ? wdro_row_interval(problem, line)
                                           : wdro_variable_interval(problem, line - problem->rows),
                      inequality);
}

bool wdro_is_in_stage(const Forms *forms, int inequality, bool second) {
    const wdro_problem *problem = &forms->instance->problem;
    int line = inequality / 2;
    bool is_second = line < problem->rows ? forms->instance->model.is_second[line]
                                          : line - problem->rows >= problem->first;
    return is_second == second && isfinite(inequality_bound(problem, inequality));
}

void wdro_forms_clear(Forms *forms) {
    int parameters = forms->instance->problem.parameters;
    wdro_wide_clear(forms->width, forms->value);
    wdro_wide_clear(parameters * forms->width, forms->slopes);
    wdro_may_work(&forms->work, (parameters + 1) * (forms->width / 16.0));
}

static int column_in_form(const Forms *forms, int variable) {
    int first = forms->instance->problem.first;
    return variable == WDRO_NONE ? forms->width - 1
           : variable < first    ? forms->x + variable
                                 : 1 + variable - first;
}

/* Adds  coefficient * (the column's entry) * (parameter k, if there is one). */
static void add_to_forms(Forms *forms, int column, int k, Wide coefficient) {
    if (k != WDRO_NONE) {
        Wide *slope = &wdro_slope_form(forms, k)[column];
        *slope = wdro_wide_add(*slope, coefficient);
        coefficient = wdro_wide_multiply(coefficient, forms->sample[k]);
    }
    forms->value[column] = wdro_wide_add(forms->value[column], coefficient);
    forms->work.left -= 2;
}

static void add_row_to_forms(Forms *forms, int row, Wide factor) {
    const wdro_problem *problem = &forms->instance->problem;
    for (int t = 0; t < problem->term_count; t++) {
        const wdro_term *term = &problem->terms[t];
        if (term->row == row) {
            add_to_forms(forms, column_in_form(forms, term->variable), term->parameter,
                         wdro_wide_multiply(factor, forms->terms[t]));
        }
    }
    wdro_may_work(&forms->work, problem->term_count / 100.0);
}

void wdro_forms_add_objective(Forms *forms, Wide factor) {
    add_row_to_forms(forms, WDRO_OBJECTIVE, factor);
}

void wdro_forms_add_slack(Forms *forms, int inequality, Wide factor) {
    const wdro_problem *problem = &forms->instance->problem;
    int line = inequality / 2;
    factor = wdro_wide_signed(inequality % 2 ? -1 : 1, factor);
    if (line < problem->rows) {
        add_row_to_forms(forms, line, factor);
    } else {
        add_to_forms(forms, column_in_form(forms, line - problem->rows), WDRO_NONE, factor);
    }
    Wide bound = wdro_wide_datum(forms, -inequality_bound(problem, inequality));
    add_to_forms(forms, forms->width - 1, WDRO_NONE, wdro_wide_multiply(factor, bound));
}

void wdro_forms_add_support(Forms *forms) {
    const Instance *instance = forms->instance;
    const wdro_support_rows *rows = &instance->settings.support;
    int d = instance->problem.parameters;
    for (int side = 0, column = forms->gamma; column < forms->x; side++) {
        double bound = support_side_bound(instance, side);
        double sign = side % 2 ? -1 : 1;
        if (isinf(bound)) {
            continue;
        }
        add_to_forms(forms, column, WDRO_NONE, wdro_wide_datum(forms, -sign * bound));
        if (side / 2 < d) {
            add_to_forms(forms, column, side / 2, wdro_wide(sign));
        }
        for (int e = 0; e < rows->entry_count; e++) {
            if (rows->entries[e].row == side / 2 - d) {
                add_to_forms(forms, column, rows->entries[e].column,
                             wdro_wide_datum(forms, sign * rows->entries[e].value));
            }
        }
        /* A sample may lie outside by rounding. */
        forms->value[column] = wdro_wide_max(forms->value[column], (Wide){0});
        column++;
    }
}

void wdro_take_slopes_in_move(Forms *forms) {
    const Instance *instance = forms->instance;
    const double *root = instance->ambiguity.root;
    int d = instance->problem.parameters;
    for (int k = 0; k < d && (root || instance->settings.standardize); k++) {
        const double *row = root ? root + wdro_at(k, d) : instance->samples.deviation;
        wdro_wide_scale(forms->width, wdro_wide(row[k]), wdro_slope_form(forms, k));
        for (int l = k + 1; root && l < d; l++) { /* R is upper triangular */
            wdro_wide_axpy(forms->width, wdro_wide(row[l]), wdro_slope_form(forms, l),
                           wdro_slope_form(forms, k));
        }
    }
}

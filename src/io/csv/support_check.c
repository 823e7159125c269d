/* A sample against the parameters' bounds and the support's rows. */
#include "io/csv/support_check.h"

#include "io/text/number.h"

/* A sample that adds up to a row's limit may miss it by this share of its terms. */
static const double ROUNDING = 1e-9;

/* The first row that the sample breaks, or WDRO_NONE. */
static int broken_row(const wdro_support_rows *support, const double *sample, double *sums) {
    double *sizes = sums + support->rows;
    memset(sums, 0, 2 * (size_t)support->rows * sizeof *sums);
    for (int k = 0; k < support->entry_count; k++) {
        wdro_entry entry = support->entries[k];
        sums[entry.row] += entry.value * sample[entry.column];
        sizes[entry.row] += fabs(entry.value * sample[entry.column]);
    }
    for (int r = 0; r < support->rows; r++) {
        if (fmax(support->lower[r] - sums[r], sums[r] - support->upper[r]) > ROUNDING * sizes[r]) {
            return r;
        }
    }
    return WDRO_NONE;
}

static bool report(SupportCheck *check, Sheet *sheet, const char *at, const char *fact,
                   double lower, double upper) {
    char whole[900];
    snprintf(whole, sizeof whole, "%s, outside its bounds [%s, %s]", fact,
             wdro_number_text(lower).text, wdro_number_text(upper).text);
    if (!sheet->options.ignore_support) {
        return wdro_text_fail(&sheet->text, at,
                              "%s; correct the sample, or widen the support in the model", whole);
    }
    WDRO_TEXT_WARN(&sheet->text, at, "%s; such samples are used as they are", whole);
    check->warned = true;
    return true;
}

bool wdro_check_sample_in_support(SupportCheck *check, Sheet *sheet, const double *sample,
                                  int number) {
    const wdro_model *model = check->model;
    const double *lower = model->problem.support_lower;
    const double *upper = model->problem.support_upper;
    char fact[700];
    for (int k = 0; k < model->problem.parameters && !check->warned; k++) {
        if (sample[k] < lower[k] || sample[k] > upper[k]) {
            Span cell = wdro_sheet_cell(sheet, sheet->columns[k]);
            snprintf(fact, sizeof fact, "'%s' (column %d) is %.*s in sample %d",
                     model->parameter_names[k], sheet->columns[k] + 1, WDRO_SHOW(cell), number);
            return report(check, sheet, cell.start, fact, lower[k], upper[k]);
        }
    }
    int row = check->warned ? WDRO_NONE : broken_row(&model->support, sample, check->sums);
    if (row == WDRO_NONE) {
        return true;
    }
    char unnamed[16];
    snprintf(unnamed, sizeof unnamed, "#%d", row + 1);
    snprintf(fact, sizeof fact, "the support's row '%s' is %s in sample %d",
             model->support_names && model->support_names[row] ? model->support_names[row]
                                                               : unnamed,
             wdro_rounded_text(check->sums[row], 12).text, number);
    return report(check, sheet, NULL, fact, model->support.lower[row], model->support.upper[row]);
}

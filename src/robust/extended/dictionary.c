/* The dual and then the primal simplex method. Bland's rule, which takes the lowest label among
 * equals, keeps both from cycling and needs no units. */
#include "robust/extended/dictionary.h"

#include <string.h>

/* The clock is read about once in this many products. */
#define WORK_BETWEEN_POLLS 16384.0

bool wdro_may_work(WorkLimit *work, double products) {
    double polls = floor(work->left / WORK_BETWEEN_POLLS);
    work->left -= products;
    if (work->left < polls * WORK_BETWEEN_POLLS && wdro_should_stop(work->stop)) {
        work->left = -1;
    }
    return work->left >= 0;
}

void wdro_dictionary_carve(Dictionary *lp, Arena *arena, int variables, int parameters, int forms,
                           WorkLimit *work) {
    *lp = (Dictionary){variables, variables + parameters, .capacity = variables + forms,
                       .work = work};
    lp->cells = WDRO_TAKE(arena, Wide, wdro_times((size_t)lp->capacity, (size_t)lp->width + 1));
    lp->row_labels = WDRO_TAKE(arena, int, lp->capacity);
    lp->column_labels = WDRO_TAKE(arena, int, variables);
}

static Wide *dictionary_row(const Dictionary *lp, int r) {
    return lp->cells + (size_t)r * (size_t)(lp->width + 1);
}

void wdro_dictionary_reset(Dictionary *lp, const Wide *parameters) {
    lp->rows = lp->variables;
    lp->parameters = parameters;
    for (int j = 0; j < lp->variables; j++) {
        wdro_wide_clear(lp->width + 1, dictionary_row(lp, j));
        dictionary_row(lp, j)[j] = wdro_wide(1);
        lp->column_labels[j] = WDRO_NONE;
    }
}

static void charge_row(const Dictionary *lp, const Wide *row, int times) {
    int nonzeros = 0;
    for (int j = 0; j <= lp->width; j++) {
        nonzeros += row[j].sign != 0;
    }
    wdro_may_work(lp->work, times * (nonzeros + lp->width / 16.0));
}

/* Solves row r for the column's quantity, and substitutes that everywhere. */
static void exchange_in_dictionary(Dictionary *lp, int r, int column) {
    Wide *source = dictionary_row(lp, r);
    Wide factor = wdro_wide_divide(wdro_wide(-1), source[column]);
    source[column] = wdro_wide(-1);
    wdro_wide_scale(lp->width + 1, factor, source);
    int touched = 2;
    for (int i = 0; i < lp->rows; i++) {
        Wide *row = dictionary_row(lp, i);
        if (i != r && row[column].sign != 0) {
            factor = row[column];
            row[column] = (Wide){0};
            wdro_wide_axpy(lp->width + 1, factor, source, row);
            touched++;
        }
    }
    charge_row(lp, source, touched);
    int label = lp->column_labels[column];
    lp->column_labels[column] = lp->row_labels[r];
    lp->row_labels[r] = label;
    if (label == WDRO_NONE) { /* a variable has its row already */
        lp->row_labels[r] = lp->row_labels[--lp->rows];
        memmove(source, dictionary_row(lp, lp->rows), (size_t)(lp->width + 1) * sizeof *source);
    }
}

bool wdro_dictionary_add(Dictionary *lp, const Wide *form, int label) {
    if (lp->rows == lp->capacity) {
        return false;
    }
    int n = lp->variables;
    lp->row_labels[lp->rows] = label;
    Wide *row = dictionary_row(lp, lp->rows++);
    wdro_wide_clear(n, row);
    memcpy(row + n, form + n, (size_t)(lp->width - n) * sizeof *row);
    row[lp->width] = wdro_wide_dot(lp->width - n, form + n, lp->parameters);
    for (int j = 0; j < n; j++) {
        if (form[j].sign != 0) {
            wdro_wide_axpy(lp->width + 1, form[j], dictionary_row(lp, j), row);
            charge_row(lp, dictionary_row(lp, j), 1);
        }
    }
    /* A form with room to spare pins no variable, so none starts out at a far bound. */
    for (int j = 0; j < n && row[lp->width].sign <= 0; j++) {
        if (lp->column_labels[j] == WDRO_NONE && row[j].sign != 0) {
            exchange_in_dictionary(lp, lp->rows - 1, j);
            break;
        }
    }
    return true;
}

/* Whether the column can change the row in the direction `sign`. A resting variable can do either,
 * and is turned round if need be. */
static bool can_move_row(Dictionary *lp, int r, int column, int sign) {
    if (lp->column_labels[column] == WDRO_NONE && dictionary_row(lp, r)[column].sign == -sign) {
        for (int i = 0; i < lp->rows; i++) {
            dictionary_row(lp, i)[column] = wdro_wide_signed(-1, dictionary_row(lp, i)[column]);
        }
    }
    return dictionary_row(lp, r)[column].sign == sign;
}

/* The ratio test's best so far: the least |top / bottom|, and among equals the lowest label. */
typedef struct {
    int index, label;
    Wide top, bottom;
} LeastRatio;

static void offer_ratio(LeastRatio *best, int index, int label, Wide top, Wide bottom) {
    top = wdro_wide_signed(top.sign, top);
    bottom = wdro_wide_signed(bottom.sign, bottom);
    int order = best->index == WDRO_NONE ? -1
                                         : wdro_wide_compare(wdro_wide_multiply(top, best->bottom),
                                                             wdro_wide_multiply(best->top, bottom));
    if (order < 0 || (order == 0 && label < best->label)) {
        *best = (LeastRatio){index, label, top, bottom};
    }
}

/* The column that raises row r (sign 1) or lowers it, at the least cost if `priced`. */
static int entering_column(Dictionary *lp, int r, int sign, bool priced) {
    LeastRatio best = {.index = WDRO_NONE};
    for (int j = 0; j < lp->variables; j++) {
        if (can_move_row(lp, r, j, sign)) {
            offer_ratio(&best, j, lp->column_labels[j], priced ? lp->cells[j] : (Wide){0},
                        dictionary_row(lp, r)[j]);
        }
    }
    return best.index;
}

/* The slack that a rise of the column takes to 0 first. For the column of values: a negative one.
 */
static int leaving_row(const Dictionary *lp, int column) {
    LeastRatio best = {.index = WDRO_NONE};
    for (int r = lp->variables; r < lp->rows; r++) {
        const Wide *row = dictionary_row(lp, r);
        if (row[column].sign < 0) {
            offer_ratio(&best, r, lp->row_labels[r],
                        column < lp->width ? row[lp->width] : (Wide){0}, row[column]);
        }
    }
    return best.index;
}

wdro_status wdro_dictionary_solve(Dictionary *lp) {
    /* Without dual feasibility, the dual method runs as if there were no costs. */
    bool priced = entering_column(lp, 0, -1, false) == WDRO_NONE;
    while (wdro_may_work(lp->work, lp->rows / 4.0)) {
        int r = leaving_row(lp, lp->width);
        int column = WDRO_NONE;
        if (r != WDRO_NONE) {
            column = entering_column(lp, r, 1, priced);
            if (column == WDRO_NONE) {
                lp->blocked = r;
                return WDRO_INFEASIBLE;
            }
        } else {
            column = lp->blocked = entering_column(lp, 0, -1, false);
            r = column == WDRO_NONE ? WDRO_NONE : leaving_row(lp, column);
            if (r == WDRO_NONE) {
                return column == WDRO_NONE ? WDRO_OPTIMAL : WDRO_UNBOUNDED;
            }
        }
        exchange_in_dictionary(lp, r, column);
    }
    return WDRO_LIMIT;
}

void wdro_dictionary_point(const Dictionary *lp, bool ray, Wide *point) {
    for (int j = 0; j < lp->variables; j++) {
        point[j] = dictionary_row(lp, j)[ray ? lp->blocked : lp->width];
    }
    for (int j = lp->variables; j < lp->width; j++) {
        point[j] = ray ? (Wide){0} : lp->parameters[j - lp->variables];
    }
}

const Wide *wdro_dictionary_cut(const Dictionary *lp, wdro_status status) {
    return dictionary_row(lp, status == WDRO_INFEASIBLE ? lp->blocked : 0) + lp->variables;
}

int wdro_dictionary_conflict(const Dictionary *lp, int j) {
    if (j == lp->variables) {
        return lp->row_labels[lp->blocked];
    }
    return dictionary_row(lp, lp->blocked)[j].sign != 0 ? lp->column_labels[j] : WDRO_NONE;
}

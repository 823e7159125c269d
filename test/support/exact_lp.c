/* The simplex method with Bland's rule, on a dictionary of integers. Each finite side of a row or a
 * variable gets a slack that must not be negative, and the variables themselves are eliminated.
 *
 * Row r says   row[SCALE] * basic_r = row[CONSTANT] + sum_j row[j] * nonbasic_j,   row[SCALE] > 0.
 * Row 0 is the objective. */
#include "support/exact_lp.h"

#include "support/big_integer.h"

#include <stdlib.h>

enum { SCALE, CONSTANT, FIRST_COLUMN };
enum { FRACTION_BITS = 120 }; /* of any number in the program */
enum { FREE = -1 };           /* the label of a variable; a slack's is its first row */

typedef struct {
    int rows, width;
    Big *cells;
    int *row_labels, *column_labels;
} Dictionary;

static Big *row_of(const Dictionary *table, int r) {
    return table->cells + (size_t)r * (size_t)table->width;
}

static void reduce_row(const Dictionary *table, Big *row) {
    Big divisor;
    big_copy(&divisor, &row[SCALE]);
    for (int j = CONSTANT; j < table->width; j++) {
        if (row[j].sign != 0) {
            big_gcd(&divisor, &row[j]);
        }
        if (divisor.length == 1 && divisor.digits[0] == 1) {
            return;
        }
    }
    for (int j = 0; j < table->width; j++) {
        if (row[j].sign != 0) {
            big_divide(&row[j], NULL, &row[j], &divisor);
        }
    }
}

static void add_product(Big *cell, double value, double factor) {
    Big a;
    Big b;
    big_from_double(&a, value, FRACTION_BITS);
    big_from_double(&b, factor, FRACTION_BITS);
    big_multiply(&a, &a, &b);
    big_add(cell, cell, 1, &a);
}

/* Appends the slack  side * (line - bound),  where the lines are the rows and then the columns. */
static void add_slack(Dictionary *table, const ExactLp *lp, int line, int side, double bound) {
    if (isinf(bound)) {
        return;
    }
    table->row_labels[table->rows] = table->rows;
    Big *row = row_of(table, table->rows++);
    add_product(&row[SCALE], 1, 1);
    add_product(&row[CONSTANT], -side, bound);
    if (line >= lp->rows) {
        add_product(&row[FIRST_COLUMN + line - lp->rows], side, 1);
    }
    for (const ProductEntry *entry = lp->entries; entry < lp->entries + lp->entry_count; entry++) {
        if (entry->row == line) {
            add_product(&row[FIRST_COLUMN + entry->column], side * entry->value, entry->factor);
        }
    }
    reduce_row(table, row);
}

static void load(Dictionary *table, const ExactLp *lp) {
    add_product(&table->cells[SCALE], 1, 1);
    for (int j = 0; j < lp->columns; j++) {
        add_product(&table->cells[FIRST_COLUMN + j], lp->cost[j], 1);
        table->column_labels[FIRST_COLUMN + j] = FREE;
        add_slack(table, lp, lp->rows + j, 1, lp->lower[j]);
        add_slack(table, lp, lp->rows + j, -1, lp->upper[j]);
    }
    for (int r = 0; r < lp->rows; r++) {
        add_slack(table, lp, r, 1, lp->row_lower[r]);
        add_slack(table, lp, r, -1, lp->row_upper[r]);
    }
}

/* Replaces the row's variable of this column by what `source` says of it. */
static void substitute(const Dictionary *table, Big *row, const Big *source, int column) {
    Big factor;
    Big term;
    big_copy(&factor, &row[column]);
    row[column].sign = row[column].length = 0;
    for (int j = 0; j < table->width; j++) {
        if (row[j].sign != 0) {
            big_multiply(&row[j], &row[j], &source[SCALE]);
        }
        if (j != SCALE && source[j].sign != 0) {
            big_multiply(&term, &factor, &source[j]);
            big_add(&row[j], &row[j], 1, &term);
        }
    }
    reduce_row(table, row);
}

static void pivot(Dictionary *table, int r, int column) {
    Big *source = row_of(table, r);
    Big entry = source[column];
    source[column] = source[SCALE];
    source[SCALE] = entry;
    for (int j = 0; j < table->width; j++) {
        source[j].sign *= j == SCALE || j == column ? entry.sign : -entry.sign;
    }
    int label = table->row_labels[r];
    table->row_labels[r] = table->column_labels[column];
    table->column_labels[column] = label;
    for (int i = 0; i < table->rows; i++) {
        if (i != r && table->row_labels[i] != FREE && row_of(table, i)[column].sign != 0) {
            substitute(table, row_of(table, i), source, column);
        }
    }
}

/* Returns whether a variable that no slack holds has a cost. */
static bool eliminate_variables(Dictionary *table) {
    bool loose = false;
    for (int j = FIRST_COLUMN; j < table->width; j++) {
        for (int r = 1; r < table->rows && table->column_labels[j] == FREE; r++) {
            if (table->row_labels[r] != FREE && row_of(table, r)[j].sign != 0) {
                pivot(table, r, j);
            }
        }
        loose = loose || (table->column_labels[j] == FREE && table->cells[j].sign != 0);
    }
    return loose;
}

/* The column of the lowest label whose entry in row r has this sign, or 0. */
static int lowest_column(const Dictionary *table, int r, int sign) {
    int best = 0;
    for (int j = FIRST_COLUMN; j < table->width; j++) {
        bool lower = best == 0 || table->column_labels[j] < table->column_labels[best];
        best = lower && row_of(table, r)[j].sign == sign ? j : best;
    }
    return best;
}

/* The sign of the difference between the steps in `column` that two rows allow. */
static int compare_steps(const Big *row, const Big *other, int column) {
    Big left;
    Big right;
    big_multiply(&left, &other[CONSTANT], &row[column]);
    big_multiply(&right, &row[CONSTANT], &other[column]);
    big_add(&left, &left, -1, &right);
    return left.sign;
}

/* Of the slacks with a negative entry in the column, the one that first blocks it, and of those the
 * one of the lowest label; or 0. In the column of constants, all of them tie. */
static int blocking_row(const Dictionary *table, int column) {
    int best = 0;
    for (int r = 1; r < table->rows; r++) {
        if (table->row_labels[r] != FREE && row_of(table, r)[column].sign < 0) {
            int order = best ? compare_steps(row_of(table, r), row_of(table, best), column) : -1;
            bool lower = table->row_labels[r] < table->row_labels[best];
            best = order < 0 || (order == 0 && lower) ? r : best;
        }
    }
    return best;
}

static wdro_status run_simplex(Dictionary *table) {
    bool loose = eliminate_variables(table);
    for (int r = blocking_row(table, CONSTANT); r; r = blocking_row(table, CONSTANT)) {
        if (!lowest_column(table, r, 1)) {
            return WDRO_INFEASIBLE;
        }
        pivot(table, r, lowest_column(table, r, 1));
    }
    for (int j = lowest_column(table, 0, -1); j && !loose; j = lowest_column(table, 0, -1)) {
        int r = blocking_row(table, j);
        if (!r) {
            return WDRO_UNBOUNDED;
        }
        pivot(table, r, j);
    }
    return loose ? WDRO_UNBOUNDED : WDRO_OPTIMAL;
}

wdro_status solve_exactly(const ExactLp *lp, double *optimum) {
    size_t height = 1 + 2 * (size_t)(lp->rows + lp->columns);
    size_t width = FIRST_COLUMN + (size_t)lp->columns;
    Dictionary table = {1, (int)width, calloc(height * width, sizeof(Big)),
                        calloc(height, sizeof(int)), calloc(width, sizeof(int))};
    if (!table.cells || !table.row_labels || !table.column_labels) {
        abort();
    }
    load(&table, lp);
    wdro_status status = run_simplex(&table);
    *optimum = big_ratio(&table.cells[CONSTANT], &table.cells[SCALE]);
    free(table.cells);
    free(table.row_labels);
    free(table.column_labels);
    return status;
}

/* A short decision is listed whole. A long one goes family by family and without its zeros: as a
 * table where the members fill a grid that fits the page, and otherwise as a list in columns. */
#include "cli/report/decision_table.h"

#include "base/vector.h"
#include "cli/console.h"
#include "cli/report/layout.h"

enum { LISTED_WHOLE = 30, NAME_WIDTH = 20, PAGE_WIDTH = 100, FAMILY_LINES = 30, DIGITS = 7 };

/* Neighbours with one stem, such as ship[north,paris] and ship[north,rome]; or with none. */
typedef struct {
    char *const *names;
    const double *values;
    int count;
} Family;

/* The family as a matrix: member (r, c) is number r * row_step + c * column_step. */
typedef struct {
    const Family *family;
    int rows, columns, row_step, column_step;
    Span (*row_label)(const char *name), (*column_label)(const char *name);
} Grid;

static Span stem_of(const char *name) {
    const char *bracket = strchr(name, '[');
    return (Span){name, bracket && name[strlen(name) - 1] == ']' ? bracket : name};
}

/* "north" of ship[north,paris]: all indices but the last. Empty unless there are several. */
static Span leading_indices(const char *name) {
    Span stem = stem_of(name);
    const char *comma = wdro_span_empty(stem) ? NULL : strrchr(stem.end, ',');
    return comma ? (Span){stem.end + 1, comma} : (Span){name, name};
}

/* "paris"; the name must have leading indices. */
static Span last_index(const char *name) {
    return (Span){leading_indices(name).end + 1, name + strlen(name) - 1};
}

static int count_nonzeros(const Family *family) {
    int count = 0;
    for (int j = 0; j < family->count; j++) {
        count += family->values[j] != 0;
    }
    return count;
}

static int value_width(double value) {
    return (int)strlen(wdro_rounded_text(value, DIGITS).text);
}

/* ---- Tables ---- */

static int member_at(const Grid *grid, int r, int c) {
    return r * grid->row_step + c * grid->column_step;
}

static Grid transposed(const Grid *grid) {
    return (Grid){grid->family,   grid->columns,      grid->rows,     grid->column_step,
                  grid->row_step, grid->column_label, grid->row_label};
}

/* Whether every value of the leading indices comes with the same run of last ones. */
static bool find_grid(const Family *family, Grid *grid) {
    char *const *names = family->names;
    int columns = 1;
    while (columns < family->count &&
           wdro_span_equal(leading_indices(names[columns]), leading_indices(names[0]))) {
        columns++;
    }
    for (int j = 0; j < family->count; j++) {
        Span leading = leading_indices(names[j]);
        if (wdro_span_empty(leading) ||
            !wdro_span_equal(leading, leading_indices(names[j - j % columns])) ||
            !wdro_span_equal(last_index(names[j]), last_index(names[j % columns]))) {
            return false;
        }
    }
    *grid =
        (Grid){family, family->count / columns, columns, columns, 1, leading_indices, last_index};
    return family->count % columns == 0;
}

static Span label_of_row(const Grid *grid, int r) {
    return grid->row_label(grid->family->names[member_at(grid, r, 0)]);
}

static Span label_of_column(const Grid *grid, int c) {
    return grid->column_label(grid->family->names[member_at(grid, 0, c)]);
}

/* 0 for a column of zeros, which is left out. */
static int column_width(const Grid *grid, int c) {
    int width = 0;
    for (int r = 0; r < grid->rows; r++) {
        double value = grid->family->values[member_at(grid, r, c)];
        width = value != 0 ? wdro_max_int(width, value_width(value)) : width;
    }
    return width > 0 ? 2 + wdro_max_int(width, span_width(label_of_column(grid, c))) : 0;
}

static bool row_is_shown(const Grid *grid, int r) {
    Grid other = transposed(grid);
    return column_width(&other, r) > 0;
}

static int label_width(const Grid *grid) {
    int width = 0;
    for (int r = 0; r < grid->rows; r++) {
        width = wdro_max_int(width, span_width(label_of_row(grid, r)));
    }
    return width;
}

static bool fits_page(const Grid *grid) {
    int width = 4 + label_width(grid);
    for (int c = 0; c < grid->columns && width <= PAGE_WIDTH; c++) {
        width += column_width(grid, c);
    }
    int lines = 0;
    for (int r = 0; r < grid->rows && width <= PAGE_WIDTH; r++) {
        lines += row_is_shown(grid, r);
    }
    return width <= PAGE_WIDTH && lines <= 2 * FAMILY_LINES;
}

/* Row r, or for WDRO_NONE the header. */
static void print_grid_line(const Grid *grid, int r) {
    print("    ");
    print_span(r == WDRO_NONE ? wdro_span("") : label_of_row(grid, r), label_width(grid));
    for (int c = 0; c < grid->columns; c++) {
        int width = column_width(grid, c);
        if (width > 0 && r == WDRO_NONE) {
            print("%*s", width - span_width(label_of_column(grid, c)), "");
            print_span(label_of_column(grid, c), 0);
        } else if (width > 0) {
            double value = grid->family->values[member_at(grid, r, c)];
            print("%*s", width, value == 0 ? "." : wdro_rounded_text(value, DIGITS).text);
        }
    }
    print("\n");
}

static void print_grid(const Grid *grid) {
    print_grid_line(grid, WDRO_NONE);
    for (int r = 0; r < grid->rows; r++) {
        if (row_is_shown(grid, r)) {
            print_grid_line(grid, r);
        }
    }
}

/* ---- Lists ---- */

/* Returns how many nonzeros found no room. */
static int print_in_columns(const Family *family, const char *indent) {
    int names = 0;
    int values = 0;
    for (int j = 0; j < family->count; j++) {
        if (family->values[j] != 0) {
            names = wdro_max_int(names, span_width(wdro_span(family->names[j])));
            values = wdro_max_int(values, value_width(family->values[j]));
        }
    }
    int across = wdro_max_int(1, PAGE_WIDTH / (names + values + 5));
    int nonzeros = count_nonzeros(family);
    int shown = wdro_min_int(nonzeros, across * FAMILY_LINES);
    for (int j = 0, printed = 0; printed < shown; j++) {
        if (family->values[j] != 0) {
            print("%s", printed++ % across == 0 ? indent : "    ");
            print_name(family->names[j], names);
            print(" %*s%s", values, wdro_rounded_text(family->values[j], DIGITS).text,
                  printed % across == 0 || printed == shown ? "\n" : "");
        }
    }
    return nonzeros - shown;
}

/* ---- Families ---- */

static void print_family_heading(const Family *family, Span stem, const char *layout) {
    int zeros = family->count - count_nonzeros(family);
    print("  ");
    print_span(stem, 0);
    if (zeros == family->count) {
        print(": all %d at 0\n", zeros);
    } else if (zeros > 0) {
        print(": %d of %d at 0%s\n", zeros, family->count, layout);
    } else {
        print(": %d member%s%s\n", family->count, plural(family->count), layout);
    }
}

/* Returns how many nonzeros were left out. */
static int print_family(const Family *family) {
    Span stem = stem_of(family->names[0]);
    int nonzeros = count_nonzeros(family);
    if (wdro_span_empty(stem)) {
        int left_out = print_in_columns(family, "  ");
        if (nonzeros < family->count) {
            print("  (%d of %d at 0)\n", family->count - nonzeros, family->count);
        }
        return left_out;
    }
    Grid grid;
    if (nonzeros > 1 && find_grid(family, &grid)) {
        Grid other = transposed(&grid);
        bool upright = fits_page(&grid);
        if (upright || fits_page(&other)) {
            print_family_heading(family, stem,
                                 upright ? "; the last index runs across"
                                         : "; the last index runs down");
            print_grid(upright ? &grid : &other);
            return 0;
        }
    }
    print_family_heading(family, stem, "");
    return print_in_columns(family, "    ");
}

void print_decision(const Job *job) {
    char *const *names = job->model.variable_names;
    int count = job->model.problem.first - job->model.hidden_first;
    if (!job->result.decision || count == 0) {
        return;
    }
    print("\n%s\n",
          exit_code_of(job->result.status) == EXIT_DONE ? "decision" : "best decision so far");
    for (int j = 0; j < count && count <= LISTED_WHOLE; j++) {
        print("  ");
        print_name(names[j], NAME_WIDTH);
        print(" %s\n", wdro_rounded_text(job->decision[j], DIGITS).text);
    }
    for (int from = 0, to = 0; from < count && count > LISTED_WHOLE; from = to) {
        while (to < count && wdro_span_equal(stem_of(names[to]), stem_of(names[from]))) {
            to++;
        }
        int left_out = print_family(&(Family){names + from, job->decision + from, to - from});
        if (left_out > 0) {
            print("    and %d more; --save-decision FILE writes them all\n", left_out);
        }
    }
}

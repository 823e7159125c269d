/* The linear program of an LP or MPS file. */
#include "base/traps.h"
#include "io/import/program_read.h"
#include "wdro_formats.h"

#include <stdlib.h>

/* Moves the constraints and their names out of the program. `places` ([program's rows]) receives
 * each one's number, or WDRO_NONE for a row of type N. */
static void take_rows(Program *program, wdro_mps *mps, double *lower, double *upper, int *places) {
    mps->row_names = wdro_names_release(&program->row_names);
    for (int r = 0; r < program->rows.count; r++) {
        if (program->rows.items[r].type == 'n') {
            places[r] = WDRO_NONE;
            free(mps->row_names[r]);
        } else {
            int place = places[r] = mps->problem.rows++;
            mps->row_names[place] = mps->row_names[r];
            wdro_program_row_bounds(program->rows.items[r], &lower[place], &upper[place]);
        }
    }
}

static void take_columns(Program *program, wdro_mps *mps, double *lower, double *upper) {
    mps->column_names = wdro_names_release(&program->column_names);
    mps->problem.columns = program->columns.count;
    for (int j = 0; j < program->columns.count; j++) {
        lower[j] = program->columns.items[j].lower;
        upper[j] = program->columns.items[j].upper;
    }
}

static void take_entries(Program *program, wdro_lp_problem *problem, const int *places,
                         double *cost) {
    wdro_entry *entries = program->entries.items;
    for (int k = 0; k < program->entries.count; k++) {
        wdro_entry entry = entries[k];
        if (entry.row == program->objective) {
            cost[entry.column] = entry.value;
        } else if (places[entry.row] != WDRO_NONE) {
            entry.row = places[entry.row];
            entries[problem->entry_count++] = entry;
        }
    }
    problem->entries = entries;
    program->entries = (Entries){0};
}

static bool take_program(Program *program, wdro_mps *mps) {
    double *cost = WDRO_NEW(double, program->columns.count);
    double *lower = WDRO_NEW(double, program->columns.count);
    double *upper = WDRO_NEW(double, program->columns.count);
    double *row_lower = WDRO_NEW(double, program->rows.count);
    double *row_upper = WDRO_NEW(double, program->rows.count);
    int *places = WDRO_NEW(int, program->rows.count);
    mps->problem = (wdro_lp_problem){.cost = cost,
                                     .lower = lower,
                                     .upper = upper,
                                     .row_lower = row_lower,
                                     .row_upper = row_upper,
                                     .maximize = program->maximize};
    bool allocated = cost && lower && upper && row_lower && row_upper && places;
    if (allocated) {
        take_rows(program, mps, row_lower, row_upper, places);
        take_columns(program, mps, lower, upper);
        take_entries(program, &mps->problem, places, cost);
        if (program->objective != WDRO_NONE) { /* the row reads cost'x - rhs */
            mps->problem.constant -= program->rows.items[program->objective].rhs;
        }
        mps->relaxed = program->discrete;
    }
    free(places);
    return allocated;
}

wdro_error wdro_read_mps(const wdro_source *source, bool relax, wdro_mps *mps,
                         wdro_messages *messages) {
    HOLD_TRAPS;
    Program program;
    *mps = (wdro_mps){0};
    wdro_error error = wdro_read_program(source, &program, messages);
    if (error == WDRO_OK) {
        error = wdro_program_check_linear(&program, source->name, messages);
    }
    for (int j = 0; error == WDRO_OK && !relax && j < program.columns.count; j++) {
        error = wdro_program_refuse_discrete(
            &program, j, source->name,
            "this must be a linear program; --relax solves the continuous relaxation", messages);
    }
    if (error == WDRO_OK && !take_program(&program, mps)) {
        wdro_mps_free(mps);
        error = wdro_complain(messages, WDRO_ERROR_MEMORY, source->name, WDRO_NOWHERE,
                              "there is not enough memory to read this file");
    }
    wdro_program_free(&program);
    return error;
}

void wdro_mps_free(wdro_mps *mps) {
    const wdro_lp_problem *problem = &mps->problem;
    wdro_strings_free(mps->row_names, problem->rows);
    wdro_strings_free(mps->column_names, problem->columns);
    free((void *)problem->entries);
    free((void *)problem->cost);
    free((void *)problem->lower);
    free((void *)problem->upper);
    free((void *)problem->row_lower);
    free((void *)problem->row_upper);
    *mps = (wdro_mps){0};
}

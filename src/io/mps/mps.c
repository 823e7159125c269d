/* The linear program of an MPS file. */
#include "io/mps/mps_deck.h"
#include "wdro_formats.h"

#include <stdlib.h>

/* Moves the constraints and their names out of the deck. `places` ([deck's rows]) receives each
 * one's number, or WDRO_NONE for a row of type N. */
static void take_rows(Deck *deck, wdro_mps *mps, double *lower, double *upper, int *places) {
    mps->row_names = wdro_names_release(&deck->row_names);
    for (int r = 0; r < deck->rows.count; r++) {
        if (deck->rows.items[r].type == 'n') {
            places[r] = WDRO_NONE;
            free(mps->row_names[r]);
        } else {
            int place = places[r] = mps->problem.rows++;
            mps->row_names[place] = mps->row_names[r];
            wdro_deck_row_bounds(deck->rows.items[r], &lower[place], &upper[place]);
        }
    }
}

static void take_columns(Deck *deck, wdro_mps *mps, double *lower, double *upper) {
    mps->column_names = wdro_names_release(&deck->column_names);
    mps->problem.columns = deck->columns.count;
    for (int j = 0; j < deck->columns.count; j++) {
        lower[j] = deck->columns.items[j].lower;
        upper[j] = deck->columns.items[j].upper;
    }
}

static void take_entries(Deck *deck, wdro_lp_problem *problem, const int *places, double *cost) {
    wdro_entry *entries = deck->entries.items;
    for (int k = 0; k < deck->entries.count; k++) {
        wdro_entry entry = entries[k];
        if (entry.row == deck->objective) {
            cost[entry.column] = entry.value;
        } else if (places[entry.row] != WDRO_NONE) {
            entry.row = places[entry.row];
            entries[problem->entry_count++] = entry;
        }
    }
    problem->entries = entries;
    deck->entries = (Entries){0};
}

static bool take_program(Deck *deck, wdro_mps *mps) {
    double *cost = WDRO_NEW(double, deck->columns.count);
    double *lower = WDRO_NEW(double, deck->columns.count);
    double *upper = WDRO_NEW(double, deck->columns.count);
    double *row_lower = WDRO_NEW(double, deck->rows.count);
    double *row_upper = WDRO_NEW(double, deck->rows.count);
    int *places = WDRO_NEW(int, deck->rows.count);
    mps->problem = (wdro_lp_problem){.cost = cost,
                                     .lower = lower,
                                     .upper = upper,
                                     .row_lower = row_lower,
                                     .row_upper = row_upper,
                                     .maximize = deck->maximize};
    bool allocated = cost && lower && upper && row_lower && row_upper && places;
    if (allocated) {
        take_rows(deck, mps, row_lower, row_upper, places);
        take_columns(deck, mps, lower, upper);
        take_entries(deck, &mps->problem, places, cost);
        if (deck->objective != WDRO_NONE) { /* the row reads cost'x - rhs */
            mps->problem.constant -= deck->rows.items[deck->objective].rhs;
        }
        mps->relaxed = deck->relaxed;
    }
    free(places);
    return allocated;
}

wdro_error wdro_read_mps(const wdro_source *source, bool relax, wdro_mps *mps,
                         wdro_messages *messages) {
    Deck deck;
    *mps = (wdro_mps){0};
    wdro_error error = wdro_read_deck(source, &deck, messages);
    for (int j = 0; error == WDRO_OK && !relax && j < deck.columns.count; j++) {
        error = wdro_deck_refuse_discrete(
            &deck, j, source->name,
            "this must be a linear program; --relax solves the continuous relaxation", messages);
    }
    if (error == WDRO_OK && !take_program(&deck, mps)) {
        wdro_mps_free(mps);
        error = wdro_complain(messages, WDRO_ERROR_MEMORY, source->name, WDRO_NOWHERE,
                              "there is not enough memory to read this file");
    }
    wdro_deck_free(&deck);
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

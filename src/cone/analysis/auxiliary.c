/* Chooses the sums to replace, and copies the program with them replaced. */
#include "cone/analysis/auxiliary.h"

#include "cone/analysis/pattern.h"

enum {
    AUXILIARY_LONG_SUM = 16,   /* in a cone; a shorter one is condensed faster than it is kept */
    AUXILIARY_WIDE_BORDER = 32 /* a narrower one costs little */
};

/* The sums in some entries that are replaced: one for each chosen row. */
typedef struct {
    int count, entries;
    int *of_row; /* its number among them, or WDRO_NONE; until they are chosen, its length */
} AuxiliarySums;

/* A stage's arrays, while they are written. */
typedef struct {
    wdro_cone_problem *problem;
    wdro_entry *entries;
} AuxiliaryStage;

static AuxiliarySums auxiliary_count(Arena *arena, int rows, int count, const wdro_entry *entries) {
    AuxiliarySums sums = {.of_row = WDRO_TAKE(arena, int, rows)};
    if (!arena->exhausted) {
        wdro_fill_int(rows, 0, sums.of_row);
        for (int e = 0; e < count; e++) {
            sums.of_row[entries[e].row]++;
        }
    }
    return sums;
}

static void auxiliary_decide(AuxiliarySums *sums, int row, bool replaced) {
    sums->entries += replaced ? sums->of_row[row] : 0;
    sums->of_row[row] = replaced ? sums->count++ : WDRO_NONE;
}

static AuxiliarySums auxiliary_choose_cone_rows(Arena *arena, const wdro_cone_problem *problem) {
    AuxiliarySums sums =
        auxiliary_count(arena, problem->rows, problem->entry_count, problem->entries);
    for (int k = 0, row = 0; k < problem->cone_count && !arena->exhausted; k++) {
        for (int end = row + problem->cones[k].size; row < end; row++) {
            auxiliary_decide(&sums, row,
                             wdro_is_quadratic(problem->cones[k]) &&
                                 sums.of_row[row] >= AUXILIARY_LONG_SUM);
        }
    }
    return sums;
}

/* The border's size if the sums of at least this length become tenders. */
static int auxiliary_border_size(const BlockAngularProgram *program, const int *lengths, int least,
                                 int *is_used) {
    int size = 0;
    wdro_fill_int(program->link.columns, 0, is_used);
    for (int r = 0; r < program->block.rows; r++) {
        size += lengths[r] >= least;
    }
    for (int e = 0; e < program->coupling_count; e++) {
        wdro_entry entry = program->coupling[e];
        if (lengths[entry.row] < least && !is_used[entry.column]) {
            is_used[entry.column] = 1;
            size++;
        }
    }
    return size;
}

/* Takes the least length that gives the smallest border, if that halves it. */
static AuxiliarySums auxiliary_choose_tenders(Arena *arena, const BlockAngularProgram *program) {
    int count = program->coupling_count, never = count + 1;
    AuxiliarySums sums = auxiliary_count(arena, program->block.rows, count, program->coupling);
    int *is_used = WDRO_TAKE(arena, int, program->link.columns);
    if (arena->exhausted) {
        return sums;
    }
    int chosen = never, smallest = auxiliary_border_size(program, sums.of_row, never, is_used) / 2;
    bool pays = !program->coupling_varies && 2 * smallest >= AUXILIARY_WIDE_BORDER;
    for (int least = 2; pays && least <= program->link.columns; least *= 2) {
        int size = auxiliary_border_size(program, sums.of_row, least, is_used);
        chosen = size < smallest ? least : chosen;
        smallest = wdro_min_int(size, smallest);
    }
    for (int r = 0; r < program->block.rows; r++) {
        auxiliary_decide(&sums, r, sums.of_row[r] >= chosen);
    }
    return sums;
}

static const double *auxiliary_pad(Arena *arena, int count, const double *given, int zeros) {
    double *padded = given || count == 0 ? WDRO_TAKE(arena, double, count + zeros) : NULL;
    if (padded) {
        wdro_copy(count, given, padded);
        wdro_fill(zeros, 0, padded + count);
    }
    return padded;
}

/* Gives the problem arrays with room for so many new variables, equalities and entries. */
static AuxiliaryStage auxiliary_enlarge(Arena *arena, wdro_cone_problem *problem, int variables,
                                        int entries) {
    AuxiliaryStage stage = {problem, WDRO_TAKE(arena, wdro_entry, problem->entry_count + entries)};
    wdro_cone *cones = WDRO_TAKE(arena, wdro_cone, problem->cone_count + 1);
    problem->offset = auxiliary_pad(arena, problem->rows, problem->offset, variables);
    problem->cost = auxiliary_pad(arena, problem->columns, problem->cost, variables);
    if (!arena->exhausted) {
        for (int k = 0; k < problem->cone_count; k++) {
            cones[k] = problem->cones[k];
        }
        cones[problem->cone_count++] = (wdro_cone){WDRO_CONE_ZERO, variables};
        problem->cones = cones;
    }
    return stage;
}

/* Copies the entries to `rest`, with each chosen sum replaced by a new variable of the stage. Its
 * equality is appended to the stage's entries, which `rest` may be. */
static void auxiliary_replace(AuxiliaryStage stage, const AuxiliarySums *sums, int rows, int count,
                              const wdro_entry *entries, wdro_entry *rest, int *rest_count) {
    wdro_cone_problem *problem = stage.problem;
    for (int e = 0; e < count; e++) {
        wdro_entry entry = entries[e];
        if (sums->of_row[entry.row] == WDRO_NONE) {
            rest[(*rest_count)++] = entry;
        } else {
            entry.row = problem->rows + sums->of_row[entry.row];
            stage.entries[problem->entry_count++] = entry;
        }
    }
    for (int r = 0; r < rows; r++) {
        if (sums->of_row[r] != WDRO_NONE) {
            rest[(*rest_count)++] = (wdro_entry){r, problem->columns, 1};
            stage.entries[problem->entry_count++] =
                (wdro_entry){problem->rows++, problem->columns++, -1};
        }
    }
}

static void auxiliary_replace_own(AuxiliaryStage stage, const AuxiliarySums *sums) {
    wdro_cone_problem given = *stage.problem;
    stage.problem->entries = stage.entries;
    stage.problem->entry_count = 0;
    auxiliary_replace(stage, sums, given.rows, given.entry_count, given.entries, stage.entries,
                      &stage.problem->entry_count);
}

bool wdro_add_auxiliary_variables(BlockAngularProgram *program, Arena *arena) {
    AuxiliarySums link_sums = auxiliary_choose_cone_rows(arena, &program->link);
    AuxiliarySums block_sums = auxiliary_choose_cone_rows(arena, &program->block);
    AuxiliarySums tenders = auxiliary_choose_tenders(arena, program);
    if (arena->exhausted || link_sums.count + block_sums.count + tenders.count == 0) {
        return false;
    }
    BlockAngularProgram sparse = *program;
    AuxiliaryStage link = auxiliary_enlarge(arena, &sparse.link, link_sums.count + tenders.count,
                                            2 * link_sums.count + tenders.count + tenders.entries);
    AuxiliaryStage block =
        auxiliary_enlarge(arena, &sparse.block, block_sums.count, 2 * block_sums.count);
    wdro_entry *coupling =
        WDRO_TAKE(arena, wdro_entry, program->coupling_count + tenders.count - tenders.entries);
    if (arena->exhausted) {
        return false;
    }
    auxiliary_replace_own(link, &link_sums);
    auxiliary_replace_own(block, &block_sums);
    sparse.coupling = coupling;
    sparse.coupling_count = 0;
    auxiliary_replace(link, &tenders, program->block.rows, program->coupling_count,
                      program->coupling, coupling, &sparse.coupling_count);
    *program = sparse;
    return true;
}

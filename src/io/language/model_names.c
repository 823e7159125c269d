/* Turns any names, such as those of an SMPS file, into names that a model file can hold. */
#include "io/language/lexer.h"
#include "io/language/scope.h"

#include <stdlib.h>

enum { SUFFIX_ROOM = 16 };

static bool is_legal(Span name) {
    return !wdro_span_empty(name) && wdro_span_size(name) <= WDRO_MAX_NAME_BYTES &&
           wdro_name_at(name).end == name.end && !wdro_is_reserved(name) &&
           !wdro_span_find((Span){wdro_stem(name).end, name.end}, "..");
}

/* Whether the character may stand inside a name. */
static bool continues_name(Span character) {
    char trial[8];
    snprintf(trial, sizeof trial, "_%.*s", WDRO_SHOW(character));
    return is_legal(wdro_span(trial));
}

/* Replaces each character that cannot stand by '_'. Returns the size. */
static size_t repair(Span name, char *repaired) {
    size_t size = 0;
    if (wdro_span_empty(wdro_name_at(name)) || wdro_is_reserved(name)) {
        repaired[size++] = '_';
    }
    for (bool first = true; !wdro_span_empty(name) && size < WDRO_MAX_NAME_BYTES - SUFFIX_ROOM;
         first = false) {
        Span character = {name.start, name.start};
        wdro_next_character(&character.end, name.end);
        name.start = character.end;
        if (continues_name(character)) {
            memcpy(repaired + size, character.start, wdro_span_size(character));
            size += wdro_span_size(character);
        } else if (!first) {
            repaired[size++] = '_';
        }
    }
    repaired[size] = '\0';
    return size;
}

/* Names that must differ from each other: variables with parameters, or row labels. */
typedef struct {
    Names taken;
    WDRO_LIST(char **) unfit;
    int next_suffix;
} Namespace;

static bool keep_fit_names(Namespace *space, char **names, int count) {
    for (int i = 0; i < count; i++) {
        if (!names[i]) {
            continue;
        }
        Span name = wdro_span(names[i]);
        bool fit = is_legal(name) && wdro_names_find(&space->taken, name) == WDRO_NONE;
        if (fit ? wdro_names_add(&space->taken, name) == WDRO_NONE
                : !WDRO_PUSH(space->unfit, &names[i])) {
            return false;
        }
    }
    return true;
}

static bool replace_name(Namespace *space, char **name) {
    char fresh[WDRO_MAX_NAME_BYTES + 1];
    size_t size = repair(wdro_span(*name), fresh);
    while (wdro_names_find(&space->taken, wdro_span(fresh)) != WDRO_NONE ||
           !is_legal(wdro_span(fresh))) {
        snprintf(fresh + size, sizeof fresh - size, "_%d", 2 + space->next_suffix++);
    }
    char *copy = wdro_span_copy(wdro_span(fresh));
    if (!copy) {
        return false;
    }
    free(*name);
    *name = copy;
    return wdro_names_add(&space->taken, wdro_span(fresh)) != WDRO_NONE;
}

/* Names that are already fit keep their spelling, so they are entered first. */
static bool legalize(char **names, int count, char **more_names, int more, int *renamed) {
    Namespace space = {.next_suffix = 0};
    bool done = keep_fit_names(&space, names, count) && keep_fit_names(&space, more_names, more);
    for (int i = 0; done && i < space.unfit.count; i++) {
        done = replace_name(&space, space.unfit.items[i]);
    }
    *renamed += space.unfit.count;
    wdro_names_free(&space.taken);
    free(space.unfit.items);
    return done;
}

wdro_error wdro_model_legalize_names(wdro_model *model, int *renamed) {
    const wdro_problem *problem = &model->problem;
    int count = 0;
    bool done = legalize(model->variable_names, problem->first + problem->second,
                         model->parameter_names, problem->parameters, &count) &&
                legalize(model->row_names, problem->rows, model->support_names, model->support.rows,
                         &count);
    if (renamed) {
        *renamed = count;
    }
    return done ? WDRO_OK : WDRO_ERROR_MEMORY;
}

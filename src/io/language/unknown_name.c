/* The message for a name that was not declared. */
#include "io/language/lexer.h"
#include "io/language/scope.h"

void wdro_suggest_keywords(Suggestion *suggestion) {
    static const char keywords[][12] = {"first",      "second", "uncertain", "minimize", "maximize",
                                        "subject to", "bounds", "support",   "integer",  "binary",
                                        "const",      "set",    "end"};
    for (size_t k = 0; k < sizeof keywords / sizeof *keywords; k++) {
        wdro_suggest(suggestion, wdro_span(keywords[k]));
    }
    Span wanted = suggestion->wanted;
    const char *meant = wdro_span_among(wanted, "subject subjet subjct such constraints")
                            ? "subject to"
                        : wdro_span_among(wanted, "int gen")        ? "integer"
                        : wdro_span_is(wanted, "bin")               ? "binary"
                        : wdro_span_among(wanted, "param constant") ? "const"
                                                                    : NULL;
    if (meant) {
        *suggestion = (Suggestion){.wanted = wanted, .best = wdro_span(meant)};
    }
}

/* Index k of a member's name; it starts at NULL if there are fewer. */
static Span index_of(Span name, int k) {
    const char *at = wdro_stem(name).end;
    for (; at < name.end && *at != ']'; k--) {
        Span index = {at + 1, at + 1};
        while (index.end < name.end && *index.end != ',' && *index.end != ']') {
            index.end++;
        }
        if (k == 0) {
            return index;
        }
        at = index.end;
    }
    return (Span){NULL, NULL};
}

static int count_indices(Span name) {
    int count = 0;
    while (index_of(name, count).start) {
        count++;
    }
    return count;
}

static Span name_of(const Scope *scope, int symbol) {
    return wdro_span(wdro_symbol_name(&scope->builder, symbol));
}

static bool fail_outside_family(Scope *scope, Span name, int last, wdro_position position) {
    Text *text = scope->builder.text;
    const Symbol *symbols = scope->builder.symbols.items;
    Span stem = wdro_stem(name);
    int count = count_indices(name_of(scope, last));
    if (count_indices(name) != count) {
        return wdro_text_fail_at(text, position, "'%.*s' takes %d ind%s, as in '%.*s'%s",
                                 WDRO_SHOW(stem), count, count == 1 ? "ex" : "ices",
                                 WDRO_SHOW(name_of(scope, last)),
                                 stem.end == name.end ? "; 'for' goes through a set" : "");
    }
    for (int k = 0; k < count; k++) {
        Suggestion suggestion = {.wanted = index_of(name, k)};
        int first = last;
        int member = last;
        for (; member != WDRO_NONE; member = symbols[member].previous_member) {
            Span index = index_of(name_of(scope, member), k);
            if (wdro_span_equal(index, suggestion.wanted)) {
                break;
            }
            first = member;
            if (!wdro_span_empty(index) && !wdro_is_digit(*index.start)) {
                wdro_suggest(&suggestion, index);
            }
        }
        Span index = suggestion.wanted;
        if (member == WDRO_NONE && !suggestion.best.start &&
            !wdro_span_empty(wdro_name_at(index)) && !wdro_names_has(&scope->labels, index)) {
            return wdro_text_fail_at(text, position,
                                     "there is no '%.*s': '%.*s' is neither a label nor an index; "
                                     "is 'for %.*s in SET' missing after this?",
                                     WDRO_SHOW(name), WDRO_SHOW(index), WDRO_SHOW(index));
        }
        if (member == WDRO_NONE) {
            return wdro_text_fail_at(
                text, position,
                "there is no '%.*s': the index %.*s is outside its set, which gives '%.*s' to "
                "'%.*s'%s",
                WDRO_SHOW(name), WDRO_SHOW(suggestion.wanted), WDRO_SHOW(name_of(scope, first)),
                WDRO_SHOW(name_of(scope, last)),
                wdro_suggestion_text(&suggestion, "; a condition with 'if' can leave it out"));
        }
    }
    return wdro_text_fail_at(text, position,
                             "there is no '%.*s', since its declaration leaves it out; a condition "
                             "with 'if' can do so here too",
                             WDRO_SHOW(name));
}

bool wdro_fail_unknown(Scope *scope, Span name, wdro_position position, bool starts_line) {
    int last = wdro_last_member(scope, wdro_stem(name));
    if (last != WDRO_NONE) {
        return fail_outside_family(scope, name, last, position);
    }
    Suggestion suggestion = {.wanted = wdro_stem(name)};
    const Names *tables[] = {&scope->builder.names, &scope->stems, &scope->labels};
    for (size_t k = 0; k < sizeof tables / sizeof(const Names *); k++) {
        for (int i = 0; i < tables[k]->list.count; i++) {
            wdro_suggest(&suggestion, wdro_span(tables[k]->list.items[i]));
        }
    }
    if (starts_line) {
        wdro_suggest_keywords(&suggestion);
    }
    const char *advice = wdro_suggestion_text(
        &suggestion, "; declare it above with 'first', 'second', 'uncertain', 'const' or 'set'");
    if (wdro_span_among(name, "sum max min abs")) {
        advice = "; a function's arguments go in parentheses, and a keyword must start its line";
    } else if (wdro_span_among(name, "for forall foreach in")) {
        advice = "; a loop follows what it repeats, as in 'sum(x[i] for i in S)' and 'x[i] <= 1 "
                 "for i in S'";
    } else if (wdro_is_reserved(name)) {
        advice = "; a keyword must start its line";
    } else if (wdro_names_has(&scope->builder.names, suggestion.wanted)) {
        advice = "; it was declared without an index";
    } else if (wdro_names_has(&scope->labels, name)) {
        advice = "; a set's label can only be an index, or be compared with one";
    }
    return wdro_text_fail_at(scope->builder.text, position, "unknown name '%.*s'%s",
                             WDRO_SHOW(name), advice);
}

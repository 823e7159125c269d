/* Elements, sets, and the names of members. */
#include "io/language/scope.h"

#include "io/text/number.h"

#include <stdlib.h>

void wdro_scope_free(Scope *scope) {
    wdro_builder_free(&scope->builder);
    for (int s = 0; s < scope->sets.count; s++) {
        wdro_names_free(&scope->sets.items[s].labels);
    }
    free(scope->sets.items);
    wdro_names_free(&scope->labels);
    wdro_names_free(&scope->stems);
    free(scope->last_members.items);
}

/* ---- Names ---- */

void wdro_name_append(Name *name, Span text) {
    while (text.start < text.end && name->size < sizeof name->bytes) {
        name->bytes[name->size++] = *text.start++;
    }
}

static void append_number(Name *name, double number) {
    if (number >= 0 && number < 1e15 && number == floor(number)) { /* far faster than printf */
        char digits[16];
        char *start = digits + sizeof digits;
        for (uint64_t rest = (uint64_t)number; rest > 0 || start == digits + sizeof digits;
             rest /= 10) {
            *--start = (char)('0' + rest % 10);
        }
        wdro_name_append(name, (Span){start, digits + sizeof digits});
    } else {
        wdro_name_append(name, wdro_span(wdro_number_text(number).text));
    }
}

void wdro_name_append_element(Name *name, const char *opener, Element element) {
    wdro_name_append(name, wdro_span(opener));
    if (element.label.start) {
        wdro_name_append(name, element.label);
    } else {
        append_number(name, element.number);
    }
}

bool wdro_check_name_size(Scope *scope, const Name *name, wdro_position position) {
    return name->size <= WDRO_MAX_NAME_BYTES ||
           wdro_text_fail_at(scope->builder.text, position,
                             "the name '%.*s...' is longer than the limit of %d bytes",
                             WDRO_SHOW(wdro_name_text(name)), WDRO_MAX_NAME_BYTES);
}

/* ---- Sets ---- */

static double number_in(Span label) {
    double number = 0;
    return wdro_parse_number(label, &number) ? number : NAN;
}

Element wdro_element_of(Span text, Name *room) {
    double number = number_in(text);
    bool code = wdro_span_size(text) > 1 &&
                ((text.start[0] == '0' && wdro_is_digit(text.start[1])) ||
                 memchr(text.start, 'E', wdro_span_size(text)) || !(fabs(number) < 1e15));
    if (!isnan(number) && !code) {
        return (Element){{NULL, NULL}, number};
    }
    room->size = 0;
    while (!wdro_span_empty(text)) {
        Span character = {text.start, text.start};
        uint32_t c = wdro_next_character(&character.end, text.end);
        bool unfit = wdro_is_blank(c) || c < ' ' || (c >= 0x7F && c < 0xA0) || c == ',' ||
                     c == '[' || c == ']';
        wdro_name_append(room, unfit ? wdro_span("_") : character);
        text.start = character.end;
    }
    return (Element){wdro_name_text(room), number};
}

bool wdro_elements_equal(Element a, Element b) {
    return a.label.start && b.label.start ? wdro_span_equal(a.label, b.label)
                                          : a.number == b.number;
}

Element wdro_set_element(const Set *set, int64_t i) {
    if (set->labels.list.count == 0) {
        return (Element){{NULL, NULL}, set->first + (double)i};
    }
    Span label = wdro_span(set->labels.list.items[i]);
    return (Element){label, number_in(label)};
}

bool wdro_set_has(const Set *set, Element element) {
    if (set->labels.list.count == 0) {
        double i = element.number - set->first;
        return i >= 0 && i < (double)set->count && i == floor(i);
    }
    Name label;
    label.size = 0;
    wdro_name_append_element(&label, "", element);
    return wdro_names_has(&set->labels, wdro_name_text(&label));
}

bool wdro_set_add(Scope *scope, Set *set, Element element, wdro_position position) {
    Text *text = scope->builder.text;
    Name label;
    label.size = 0;
    wdro_name_append_element(&label, "", element);
    if (!wdro_check_name_size(scope, &label, position) ||
        !wdro_text_allocated(
            text, wdro_names_add(&set->labels, wdro_name_text(&label)) != WDRO_NONE &&
                      wdro_names_add(&scope->labels, wdro_name_text(&label)) != WDRO_NONE)) {
        return false;
    }
    scope->listed += set->labels.list.count - (int)set->count;
    set->count = set->labels.list.count;
    return scope->listed <= WDRO_MAX_DIMENSION ||
           wdro_text_fail_at(text, position, "the sets list more than the limit of %d elements",
                             WDRO_MAX_DIMENSION);
}

/* ---- Families ---- */

Span wdro_stem(Span name) {
    const char *bracket = memchr(name.start, '[', wdro_span_size(name));
    return (Span){name.start, bracket ? bracket : name.end};
}

int wdro_declare_member(Scope *scope, Span name, SymbolKind kind, wdro_position position) {
    int symbol = wdro_declare(&scope->builder, name, kind, position);
    Span stem = wdro_stem(name);
    if (symbol == WDRO_NONE || stem.end == name.end) {
        return symbol;
    }
    int family = wdro_names_add(&scope->stems, stem);
    if (!wdro_text_allocated(scope->builder.text,
                             family != WDRO_NONE && (family < scope->last_members.count ||
                                                     WDRO_PUSH(scope->last_members, WDRO_NONE)))) {
        return WDRO_NONE;
    }
    scope->builder.symbols.items[symbol].previous_member = scope->last_members.items[family];
    scope->last_members.items[family] = symbol;
    return symbol;
}

int wdro_last_member(const Scope *scope, Span stem) {
    int family = wdro_names_find(&scope->stems, stem);
    return family == WDRO_NONE ? WDRO_NONE : scope->last_members.items[family];
}

SymbolKind wdro_kind_of(const Scope *scope, int symbol) {
    return symbol == WDRO_NONE ? SYMBOL_KINDS : scope->builder.symbols.items[symbol].kind;
}

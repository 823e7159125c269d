/* The items of a CBF file: a keyword, and then lines whose number is known or announced. */
#include "io/cbf/cbf_items.h"

#include "io/text/names.h"
#include "io/text/number.h"

#define CBF_KEYWORDS "VER OBJSENSE VAR INT CON OBJACOORD OBJBCOORD ACOORD BCOORD"
#define SEMIDEFINITE_KEYWORDS "PSDVAR PSDCON OBJFCOORD FCOORD HCOORD DCOORD"
#define POWER_KEYWORDS "POWCONES POW*CONES"

enum { LATEST_VERSION = 4 };

typedef struct {
    Text *text;
    CbfItems *items;
    Span keyword;  /* of the current item */
    Span rest;     /* of the current line */
    unsigned seen; /* one bit for each of CBF_KEYWORDS, from the lowest */
    bool relax, has_sense;
} CbfReader;

/* ---- Lines and fields ---- */

/* Moves to the next line that holds more than a comment. */
static bool next_line(CbfReader *reader) {
    Span line;
    while (wdro_text_next_line(reader->text, &line)) {
        const char *comment = memchr(line.start, '#', wdro_span_size(line));
        reader->rest = wdro_span_trim((Span){line.start, comment ? comment : line.end});
        if (!wdro_span_empty(reader->rest)) {
            return true;
        }
    }
    return false;
}

static bool end_line(CbfReader *reader) {
    Span extra = wdro_span_word(&reader->rest);
    return wdro_span_empty(extra) ||
           wdro_text_fail(reader->text, extra.start,
                          "expected the end of this line of %.*s, but found '%.*s'",
                          WDRO_SHOW(reader->keyword), WDRO_SHOW(extra));
}

/* Finishes one line of an item and starts the next. */
static bool advance(CbfReader *reader) {
    return end_line(reader) &&
           (next_line(reader) ||
            wdro_text_fail(reader->text, NULL,
                           "the file ends inside %.*s; it may have been cut short",
                           WDRO_SHOW(reader->keyword)));
}

static bool fail_expecting(CbfReader *reader, Span word, const char *what) {
    if (wdro_span_empty(word)) {
        return wdro_text_fail(reader->text, word.start, "this line of %.*s lacks %s",
                              WDRO_SHOW(reader->keyword), what);
    }
    return wdro_text_fail(
        reader->text, word.start, "expected %s in %.*s, but found '%.*s'%s", what,
        WDRO_SHOW(reader->keyword), WDRO_SHOW(word),
        wdro_span_among(word, CBF_KEYWORDS) ? "; there are fewer lines than were announced" : "");
}

static bool read_integer(CbfReader *reader, const char *what, int least, int most, int *value) {
    Span word = wdro_span_word(&reader->rest);
    int64_t found = 0;
    if (!wdro_parse_integer(word, &found)) {
        return fail_expecting(reader, word, what);
    }
    if (found < least || found > most) {
        return wdro_text_fail(reader->text, word.start,
                              "%s in %.*s is %.*s, beyond its limits of %d to %d", what,
                              WDRO_SHOW(reader->keyword), WDRO_SHOW(word), least, most);
    }
    *value = (int)found;
    return true;
}

static bool read_index(CbfReader *reader, const Space *space, int *index) {
    bool variable = space == &reader->items->variables;
    if (space->size == 0) {
        return wdro_text_fail(reader->text, NULL, "%.*s needs a %s item before it",
                              WDRO_SHOW(reader->keyword), variable ? "VAR" : "CON");
    }
    return read_integer(reader, variable ? "a variable's index" : "a constraint's index", 0,
                        space->size - 1, index);
}

static bool read_count(CbfReader *reader, int most, int *count) {
    return advance(reader) && read_integer(reader, "the number of lines", 0, most, count);
}

/* ---- Items ---- */

static bool read_version(CbfReader *reader) {
    int version = 0;
    return advance(reader) && read_integer(reader, "the version", 1, LATEST_VERSION, &version);
}

static bool read_sense(CbfReader *reader) {
    if (!advance(reader)) {
        return false;
    }
    Span word = wdro_span_word(&reader->rest);
    reader->has_sense = true;
    reader->items->maximize = wdro_span_is(word, "MAX");
    return reader->items->maximize || wdro_span_is(word, "MIN") ||
           fail_expecting(reader, word, "MIN or MAX");
}

static bool read_domain(CbfReader *reader, Domain *domain) {
    static const struct {
        char name[3];
        signed char sign;
        wdro_cone_kind kind;
    } cones[] = {{"F", 0, WDRO_CONE_ZERO},         {"L=", 1, WDRO_CONE_ZERO},
                 {"L+", 1, WDRO_CONE_NONNEGATIVE}, {"L-", -1, WDRO_CONE_NONNEGATIVE},
                 {"Q", 1, WDRO_CONE_SECOND_ORDER}, {"QR", 1, WDRO_CONE_ROTATED}};
    Span name = wdro_span_word(&reader->rest);
    for (size_t k = 0; k < sizeof cones / sizeof *cones; k++) {
        if (wdro_span_is(name, cones[k].name)) {
            *domain = (Domain){{cones[k].kind, 0}, cones[k].sign};
            int least = cones[k].kind == WDRO_CONE_ROTATED ? 2 : 1;
            return read_integer(reader, "the cone's size", cones[k].name[0] == 'Q' ? least : 0,
                                WDRO_MAX_DIMENSION, &domain->cone.size);
        }
    }
    if (wdro_span_among(name, CBF_KEYWORDS)) {
        return fail_expecting(reader, name, "a cone");
    }
    return wdro_text_fail(reader->text, name.start,
                          "the cone '%.*s' is not supported; wdro has F, L+, L-, L=, Q and QR",
                          WDRO_SHOW(name));
}

static bool read_space(CbfReader *reader, Space *space) {
    int count = 0;
    if (!advance(reader) ||
        !read_integer(reader, "the dimension", 0, WDRO_MAX_DIMENSION, &space->size) ||
        !read_integer(reader, "the number of cones", 0, WDRO_MAX_DIMENSION, &count)) {
        return false;
    }
    const char *header = reader->text->cursor.line.start;
    long long total = 0;
    for (int k = 0; k < count; k++) {
        Domain domain = {0};
        if (!advance(reader) || !read_domain(reader, &domain) ||
            !wdro_text_allocated(reader->text, WDRO_PUSH(space->domains, domain))) {
            return false;
        }
        total += domain.cone.size;
    }
    return total == space->size ||
           wdro_text_fail(reader->text, header,
                          "%.*s has dimension %d, but the sizes of its cones add up to %lld",
                          WDRO_SHOW(reader->keyword), space->size, total);
}

static bool read_integers(CbfReader *reader) {
    if (!read_count(reader, WDRO_MAX_DIMENSION, &reader->items->relaxed)) {
        return false;
    }
    for (int k = 0; k < reader->items->relaxed; k++) {
        int variable = 0;
        if (!advance(reader) || !read_index(reader, &reader->items->variables, &variable)) {
            return false;
        }
        if (!reader->relax) {
            return wdro_text_fail(reader->text, NULL,
                                  "variable x%d is integer (INT), and wdro solves continuous "
                                  "problems only; --relax solves the continuous relaxation",
                                  variable);
        }
    }
    return true;
}

/* Lines of "[constraint] [variable] value". With neither index there is one, and no count. */
static bool read_coordinates(CbfReader *reader, bool has_row, bool has_column) {
    int count = 1;
    if ((has_row || has_column) && !read_count(reader, WDRO_MAX_TERMS, &count)) {
        return false;
    }
    for (int k = 0; k < count; k++) {
        wdro_entry entry = {COST_ROW, OFFSET_COLUMN, 0};
        if (!advance(reader) ||
            (has_row && !read_index(reader, &reader->items->constraints, &entry.row)) ||
            (has_column && !read_index(reader, &reader->items->variables, &entry.column))) {
            return false;
        }
        Span word = wdro_span_word(&reader->rest);
        if (!wdro_parse_number(word, &entry.value)) {
            return fail_expecting(reader, word, "a finite number");
        }
        if (!wdro_text_allocated(reader->text, WDRO_PUSH(reader->items->entries, entry))) {
            return false;
        }
    }
    return true;
}

/* An item for another kind of problem is harmless if it is empty. */
static bool read_unsupported(CbfReader *reader, const char *cones) {
    if (!advance(reader)) {
        return false;
    }
    bool empty = wdro_span_is(wdro_span_word(&reader->rest), "0");
    reader->rest.start = reader->rest.end;
    return empty || wdro_text_fail(reader->text, reader->keyword.start,
                                   "%.*s is not supported: wdro has no %s cones",
                                   WDRO_SHOW(reader->keyword), cones);
}

/* Accepts each keyword once, and VER first. */
static bool note_keyword(CbfReader *reader) {
    Span keyword = reader->keyword;
    Span others = wdro_span(CBF_KEYWORDS);
    Suggestion suggestion = {.wanted = keyword};
    if (reader->seen == 0 && !wdro_span_is(keyword, "VER")) {
        return wdro_text_fail(reader->text, keyword.start, "a CBF file starts with VER, not '%.*s'",
                              WDRO_SHOW(keyword));
    }
    for (unsigned bit = 1; !wdro_span_empty(others); bit *= 2) {
        Span known = wdro_span_word(&others);
        if (wdro_span_equal(keyword, known)) {
            bool repeated = (reader->seen & bit) != 0;
            reader->seen |= bit;
            return !repeated ||
                   wdro_text_fail(reader->text, keyword.start,
                                  "%.*s appears twice; merge the two items", WDRO_SHOW(keyword));
        }
        wdro_suggest(&suggestion, known);
    }
    return wdro_text_fail(
        reader->text, keyword.start, "expected a keyword, but found '%.*s'%s", WDRO_SHOW(keyword),
        wdro_suggestion_text(&suggestion,
                             "; the item above may have more lines than it announced"));
}

static bool read_item(CbfReader *reader) {
    Span keyword = reader->keyword = wdro_span_word(&reader->rest);
    if (wdro_span_among(keyword, SEMIDEFINITE_KEYWORDS)) {
        return read_unsupported(reader, "semidefinite");
    }
    if (wdro_span_among(keyword, POWER_KEYWORDS)) {
        return read_unsupported(reader, "power");
    }
    if (wdro_span_is(keyword, "CHANGE")) {
        return wdro_text_fail(reader->text, keyword.start,
                              "CHANGE is not supported; cut the file here for its first problem");
    }
    if (!note_keyword(reader)) {
        return false;
    }
    if (wdro_span_is(keyword, "VER")) {
        return read_version(reader);
    }
    if (wdro_span_is(keyword, "OBJSENSE")) {
        return read_sense(reader);
    }
    if (wdro_span_among(keyword, "VAR CON")) {
        return read_space(reader, wdro_span_is(keyword, "VAR") ? &reader->items->variables
                                                               : &reader->items->constraints);
    }
    if (wdro_span_is(keyword, "INT")) {
        return read_integers(reader);
    }
    return read_coordinates(reader, wdro_span_among(keyword, "ACOORD BCOORD"),
                            wdro_span_among(keyword, "ACOORD OBJACOORD"));
}

bool wdro_read_cbf_items(Text *text, bool relax, CbfItems *items) {
    CbfReader reader = {.text = text, .items = items, .relax = relax};
    while (next_line(&reader) && read_item(&reader)) {
        end_line(&reader);
    }
    if (!reader.has_sense) {
        wdro_text_fail(text, NULL, "%s",
                       reader.seen ? "the file has no OBJSENSE item" : "the file holds no data");
    }
    if (text->error != WDRO_OK) {
        return false;
    }
    wdro_entry repeated = wdro_merge_entries(&items->entries);
    if (repeated.row != WDRO_NONE) {
        wdro_warn(text->messages, text->name, WDRO_NOWHERE,
                  "some coordinates are given more than once; their values are added up");
    }
    return isfinite(repeated.value) ||
           wdro_text_fail(text, NULL, "the sum of a repeated coordinate's values overflows");
}

/* Lines, positions and failures in a decoded source. */
#include "io/text/text.h"

#include "io/text/encoding.h"

#include <stdlib.h>

/* Where the line that `at` is on ends. It looks a window at a time, so that a file with only one
 * kind of line end is not searched to its end for the other. */
static const char *end_of_line(const char *at, const char *end) {
    enum { WINDOW = 256 };
    while (at < end) {
        size_t size = end - at < WINDOW ? (size_t)(end - at) : WINDOW;
        const char *feed = memchr(at, '\n', size);
        const char *carriage = memchr(at, '\r', feed ? (size_t)(feed - at) : size);
        if (feed || carriage) {
            return carriage ? carriage : feed;
        }
        at += size;
    }
    return end;
}

/* Steps over LF, CR, CR LF, or the CR CR LF that comes of converting line ends twice. */
static const char *after_line_end(const char *at, const char *end) {
    Span rest = {at, end};
    if (at == end || *at == '\n') {
        return at + (at < end);
    }
    return wdro_span_take(&rest, "\r\n") || wdro_span_take(&rest, "\r\r\n") ? rest.start : at + 1;
}

static bool refuse_packed_file(Text *text) {
    static const struct {
        char signature[8], advice[72];
    } kinds[] = {{"\x1F\x8B", "compressed with gzip; unpack it first"},
                 {"BZh91AY", "compressed with bzip2; unpack it first"},
                 {"\3757zXZ", "compressed with xz; unpack it first"},
                 {"PK\3\4", "a workbook or a zip archive; save the sheet as CSV, or unpack it"},
                 {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
                 {"%PDF-", "a PDF document; a plain text file is needed"},
                 {"{\\rtf", "rich text; save it as plain text"}};
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        Span bytes = text->all;
        if (wdro_span_take(&bytes, kinds[k].signature)) {
            return wdro_text_fail(text, NULL, "this file is %s", kinds[k].advice);
        }
    }
    return true;
}

static void go_to_start(Text *text) {
    const char *start = text->all.start;
    text->cursor = (Cursor){{start, start}, 0, start};
    text->counted = start;
    text->counted_position = (wdro_position){1, 1};
}

bool wdro_text_open(Text *text, const wdro_source *source, wdro_messages *messages) {
    const char *bytes = source->size > 0 ? source->bytes : "";
    *text = (Text){.name = source->name, .all = {bytes, bytes + source->size}};
    text->messages = messages;
    go_to_start(text);
    if (source->size > WDRO_MAX_FILE_BYTES) {
        return wdro_text_fail(text, NULL, "the file is larger than the limit of %zu MB",
                              WDRO_MAX_FILE_BYTES / 1000000);
    }
    if (!refuse_packed_file(text) ||
        !wdro_text_allocated(text, wdro_decode(&text->all, &text->converted))) {
        return false;
    }
    go_to_start(text);
    const char *damage = memchr(text->all.start, 0, wdro_span_size(text->all));
    return !damage || wdro_text_fail(text, damage,
                                     "this is not text: the file is binary or damaged; "
                                     "save it again as UTF-8");
}

wdro_error wdro_text_close(Text *text) {
    free(text->converted);
    text->converted = NULL;
    return text->error;
}

bool wdro_text_next_line(Text *text, Span *line) {
    Cursor *cursor = &text->cursor;
    if (text->error != WDRO_OK || cursor->next == text->all.end) {
        return false;
    }
    *line = (Span){cursor->next, end_of_line(cursor->next, text->all.end)};
    *cursor = (Cursor){*line, cursor->number + 1, after_line_end(line->end, text->all.end)};
    return wdro_span_size(*line) <= (size_t)WDRO_MAX_LINE_BYTES ||
           wdro_text_fail(text, NULL, "the line is longer than the limit of %d MB; break it up",
                          WDRO_MAX_LINE_BYTES / 1000000);
}

wdro_position wdro_text_position(Text *text, const char *at) {
    const Cursor *cursor = &text->cursor;
    at = at ? at : cursor->line.start;
    /* Count on from the nearest known place: the last one, the current line, or the start. */
    if (at < text->counted) {
        text->counted = text->all.start;
        text->counted_position = (wdro_position){1, 1};
    }
    if (text->counted < cursor->line.start && cursor->line.start <= at) {
        text->counted = cursor->line.start;
        text->counted_position = (wdro_position){cursor->number, 1};
    }
    while (text->counted < at) {
        if (*text->counted == '\n' || *text->counted == '\r') {
            text->counted = after_line_end(text->counted, text->all.end);
            text->counted_position = (wdro_position){text->counted_position.line + 1, 1};
        } else {
            wdro_next_character(&text->counted, text->all.end);
            text->counted_position.column++;
        }
    }
    return text->counted_position;
}

WDRO_PRINTF(3, 0)
static void keep_failure(Text *text, wdro_position position, const char *format,
                         va_list arguments) {
    if (text->error == WDRO_OK) {
        text->error = WDRO_ERROR_INPUT;
        wdro_complain_with(text->messages, text->name, position, format, arguments);
    }
}

bool wdro_text_fail(Text *text, const char *at, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    keep_failure(text, wdro_text_position(text, at), format, arguments);
    va_end(arguments);
    return false;
}

bool wdro_text_fail_at(Text *text, wdro_position position, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    keep_failure(text, position, format, arguments);
    va_end(arguments);
    return false;
}

void wdro_text_out_of_memory(Text *text) {
    if (text->error == WDRO_OK) {
        text->error = wdro_complain(text->messages, WDRO_ERROR_MEMORY, text->name, WDRO_NOWHERE,
                                    "there is not enough memory to read this file");
    }
}

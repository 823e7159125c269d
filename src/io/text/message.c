/* The text of a located message. */
#include "io/text/message.h"

#include "io/text/span.h"

static void make_printable(char *text) {
    Span rest = wdro_span(text);
    while (!wdro_span_empty(rest)) {
        char *start = text + (rest.start - text);
        uint32_t c = wdro_next_character(&rest.start, rest.end);
        if (c < ' ' || (c >= 0x7F && c < 0xA0) || c == WDRO_NOT_UTF8) {
            memset(start, c == '\t' ? ' ' : '?', (size_t)(rest.start - start));
        }
    }
}

/* Writes "file:line:column: " and `kind`, which fill at most half of the message. */
static size_t write_place(wdro_messages *message, const char *file, const char *kind) {
    char line[16] = "";
    char column[16] = "";
    if (file && message->position.line > 0) {
        snprintf(line, sizeof line, ":%d", message->position.line);
        if (message->position.column > 0) {
            snprintf(column, sizeof column, ":%d", message->position.column);
        }
    }
    snprintf(message->error, sizeof message->error, "%.440s%s%s%s%s", file ? file : "", line,
             column, file ? ": " : "", kind);
    return strlen(message->error);
}

WDRO_PRINTF(4, 0)
static void compose(wdro_messages *message, const char *file, const char *kind, const char *format,
                    va_list arguments) {
    size_t used = write_place(message, file, kind);
    vsnprintf(message->error + used, sizeof message->error - used, format, arguments);
    make_printable(message->error);
}

void wdro_complain_with(wdro_messages *messages, const char *file, wdro_position position,
                        const char *format, va_list arguments) {
    if (messages) {
        messages->position = position;
        compose(messages, file, "", format, arguments);
    }
}

wdro_error wdro_complain(wdro_messages *messages, wdro_error error, const char *file,
                         wdro_position position, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    wdro_complain_with(messages, file, position, format, arguments);
    va_end(arguments);
    return error;
}

void wdro_warn(const wdro_messages *messages, const char *file, wdro_position position,
               const char *format, ...) {
    if (!messages || !messages->warn) {
        return;
    }
    wdro_messages warning = {.position = position};
    va_list arguments;
    va_start(arguments, format);
    compose(&warning, file, "warning: ", format, arguments);
    va_end(arguments);
    messages->warn(messages->context, warning.error);
}

/* JSON text (RFC 8259). */
#include "io/write/json.h"

#include "io/text/number.h"

#include <math.h>

static void write_string(FILE *file, const char *string) {
    fputc('"', file);
    for (Span rest = wdro_span(string); !wdro_span_empty(rest);) {
        const char *start = rest.start;
        uint32_t c = wdro_next_character(&rest.start, rest.end);
        if (c == '"' || c == '\\') {
            fprintf(file, "\\%c", (char)c);
        } else if (c < ' ' || (c >= 0x7F && c < 0xA0) || c == WDRO_NOT_UTF8) {
            fprintf(file, "\\u%04x", c == WDRO_NOT_UTF8 ? 0xFFFDU : (unsigned)c);
        } else {
            fwrite(start, 1, (size_t)(rest.start - start), file);
        }
    }
    fputc('"', file);
}

static void start_member(Json *json, const char *key) {
    if (json->depth > 0) {
        fprintf(json->file, "%s\n%*s", json->filled ? "," : "", 2 * json->depth, "");
    }
    if (key) {
        write_string(json->file, key);
        fputs(": ", json->file);
    }
    json->filled = true;
}

void wdro_json_open(Json *json, const char *key, char bracket) {
    start_member(json, key);
    fputc(bracket, json->file);
    json->depth++;
    json->filled = false;
}

void wdro_json_close(Json *json, char bracket) {
    json->depth--;
    if (json->filled) {
        fprintf(json->file, "\n%*s", 2 * json->depth, "");
    }
    fprintf(json->file, "%c%s", bracket, json->depth == 0 ? "\n" : "");
    json->filled = true;
}

void wdro_json_number(Json *json, const char *key, double value) {
    start_member(json, key);
    NumberText number = wdro_number_text(value);
    fputs(isfinite(value) ? number.text : "null", json->file);
}

void wdro_json_string(Json *json, const char *key, const char *value) {
    start_member(json, key);
    if (value) {
        write_string(json->file, value);
    } else {
        fputs("null", json->file);
    }
}

void wdro_json_bool(Json *json, const char *key, bool value) {
    start_member(json, key);
    fputs(value ? "true" : "false", json->file);
}

void wdro_json_named_numbers(Json *json, const char *key, int count, char *const *names,
                             const double *values) {
    if (!values) {
        wdro_json_string(json, key, NULL);
        return;
    }
    wdro_json_open(json, key, '{');
    for (int i = 0; i < count; i++) {
        wdro_json_number(json, names[i], values[i]);
    }
    wdro_json_close(json, '}');
}

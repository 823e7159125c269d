/* Fields, names and lists as a person reads them. */
#include "cli/report/layout.h"

#include "cli/host.h"

enum { LABEL_WIDTH = 22 };

static FILE *text_stream(void) {
    return current_host() ? current_host()->text : stdout;
}

void print(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(text_stream(), format, arguments);
    va_end(arguments);
}

void print_field(const char *label, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print("%-*s ", LABEL_WIDTH, label);
    vfprintf(text_stream(), format, arguments);
    print("\n");
    va_end(arguments);
}

void print_amount(const char *label, double value) {
    if (!isnan(value)) {
        print_field(label, "%s", wdro_rounded_text(value, 8).text);
    }
}

void print_time(double seconds) {
    bool brief = seconds < 1;
    print_field("time", "%.2f %s", brief ? 1000 * seconds : seconds, brief ? "ms" : "s");
}

void print_name(const char *name, int width) {
    print_span(wdro_span(name), width);
}

int span_width(Span name) {
    int width = 0;
    for (; !wdro_span_empty(name); width++) {
        wdro_next_character(&name.start, name.end);
    }
    return width;
}

void print_span(Span name, int width) {
    for (Span rest = name; !wdro_span_empty(rest); width--) {
        const char *start = rest.start;
        uint32_t c = wdro_next_character(&rest.start, rest.end);
        bool control = c < ' ' || (c >= 0x7F && c < 0xA0);
        print("%.*s", control ? 1 : (int)(rest.start - start), control ? "?" : start);
    }
    print("%*s", width > 0 ? width : 0, "");
}

const char *plural(int count) {
    return count == 1 ? "" : "s";
}

void listing_add(Listing *listing, const char *format, ...) {
    if (listing->count < MOST_LISTED) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(listing->items[listing->count], LISTED_BYTES, format, arguments);
        va_end(arguments);
    }
    listing->count++;
}

const char *listing_text(Listing *listing) {
    char *end = listing->text + sizeof listing->text;
    char *at = listing->text;
    *at = '\0';
    for (int i = 0; i < listing->count && i < MOST_LISTED; i++) {
        const char *joint = i + 1 == listing->count ? " and " : ", ";
        at += snprintf(at, (size_t)(end - at), "%s%s", i > 0 ? joint : "", listing->items[i]);
    }
    if (listing->count > MOST_LISTED) {
        snprintf(at, (size_t)(end - at), " and %d more", listing->count - MOST_LISTED);
    }
    return listing->text;
}

/* Detects UTF-16 and UTF-32 by their byte-order mark or their zero bytes, keeps valid UTF-8 in
 * place, and reads any byte that is not UTF-8 as Windows-1252. */
#include "io/text/encoding.h"

#include "io/text/memory.h"

typedef struct {
    int width; /* bytes in a code unit */
    bool big_endian;
} Encoding;

static uint32_t unit_at(const char *at, Encoding encoding) {
    uint32_t unit = 0;
    for (int i = 0; i < encoding.width; i++) {
        unit = unit << 8 | (unsigned char)at[encoding.big_endian ? i : encoding.width - 1 - i];
    }
    return unit;
}

/* Whether the text opens with a byte-order mark, or mostly with ASCII, in this wide encoding. */
static bool looks_like(Span text, Encoding encoding) {
    size_t width = (size_t)encoding.width;
    size_t units = wdro_span_size(text) / width;
    units = units > 256 ? 256 : units;
    size_t ascii = 0;
    for (size_t i = 0; i < units; i++) {
        uint32_t unit = unit_at(text.start + i * width, encoding);
        ascii += unit > 0 && unit < 0x80;
    }
    return units > 0 && (unit_at(text.start, encoding) == 0xFEFF || 2 * ascii > units);
}

static Encoding detect(Span text) {
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t k = 0; k < sizeof wide / sizeof *wide; k++) {
        if (looks_like(text, wide[k])) {
            return wide[k];
        }
    }
    return (Encoding){1, false};
}

static uint32_t next_narrow(Span *rest) {
    /* Where Windows-1252 differs from Latin-1: the bytes 0x80 to 0x9F. */
    static const uint16_t windows[] = {
        0x20AC, 0x81,   0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x8D,   0x017D, 0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x9D,   0x017E, 0x0178};
    uint32_t byte = (unsigned char)*rest->start;
    uint32_t character = wdro_next_character(&rest->start, rest->end);
    if (character != WDRO_NOT_UTF8) {
        return character;
    }
    return byte >= 0x80 && byte < 0xA0 ? windows[byte - 0x80] : byte;
}

static uint32_t next_unit(Span *rest, Encoding encoding) {
    if (wdro_span_size(*rest) < (size_t)encoding.width) {
        rest->start = rest->end;
        return 0;
    }
    rest->start += encoding.width;
    return unit_at(rest->start - encoding.width, encoding);
}

static uint32_t next_wide(Span *rest, Encoding encoding) {
    uint32_t unit = next_unit(rest, encoding);
    if (unit < 0xD800 || unit >= 0xE000) {
        return unit <= 0x10FFFF ? unit : 0;
    }
    uint32_t low = next_unit(rest, encoding);
    bool paired = unit < 0xDC00 && low >= 0xDC00 && low < 0xE000;
    return paired ? 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00) : 0;
}

size_t wdro_encode(uint32_t c, char *bytes) {
    static const uint32_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    for (int i = 0; i <= more; i++) {
        uint32_t bits = c >> 6 * (more - i);
        bytes[i] = (char)(i == 0 ? leads[more] | bits : 0x80 | (bits & 0x3F));
    }
    return (size_t)more + 1;
}

/* Writes the text as UTF-8, or only measures it if `out` is NULL. Returns its size. */
static size_t convert(Span rest, Encoding encoding, char *out) {
    size_t size = 0;
    while (!wdro_span_empty(rest)) {
        char unused[4];
        uint32_t c = encoding.width == 1 ? next_narrow(&rest) : next_wide(&rest, encoding);
        size += wdro_encode(c, out ? out + size : unused);
    }
    return size;
}

static bool is_utf8(Span rest) {
    while (!wdro_span_empty(rest)) {
        uint64_t eight = 0x80;
        if (wdro_span_size(rest) >= sizeof eight) {
            memcpy(&eight, rest.start, sizeof eight);
        }
        if ((eight & UINT64_C(0x8080808080808080)) == 0) {
            rest.start += sizeof eight;
        } else if (wdro_next_character(&rest.start, rest.end) == WDRO_NOT_UTF8) {
            return false;
        }
    }
    return true;
}

bool wdro_decode(Span *text, char **converted) {
    Encoding encoding = detect(*text);
    if (encoding.width > 1 || !is_utf8(*text)) {
        size_t size = convert(*text, encoding, NULL);
        *converted = WDRO_NEW(char, size);
        if (!*converted) {
            return false;
        }
        convert(*text, encoding, *converted);
        *text = (Span){*converted, *converted + size};
    }
    while (wdro_span_take(text, "\xEF\xBB\xBF")) {
        /* A file that was converted twice has two marks. */
    }
    while (!wdro_span_empty(*text) && text->end[-1] == '\x1A') {
        text->end--;
    }
    return true;
}

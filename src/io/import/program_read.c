/* Which reader a file needs. */
#include "io/import/program_read.h"

#include "io/lp/lp_read.h"
#include "io/mps/mps_read.h"

wdro_error wdro_detect_format(const wdro_source *source, Format *format, wdro_messages *messages) {
    Text text;
    Span line;
    *format = FORMAT_OTHER;
    wdro_text_open(&text, source, messages);
    while (wdro_text_next_line(&text, &line)) {
        Span word = wdro_span_word(&line);
        const char *comment = wdro_span_find(word, "\\");
        word.end = comment ? comment : word.end;
        if (!wdro_span_empty(word) && *word.start != '*' && *word.start != '$') {
            *format = wdro_starts_lp(word)    ? FORMAT_LP
                      : wdro_starts_mps(word) ? FORMAT_MPS
                                              : FORMAT_OTHER;
            break;
        }
    }
    return wdro_text_close(&text);
}

wdro_error wdro_read_program(const wdro_source *source, Program *program, wdro_messages *messages) {
    Format format = FORMAT_OTHER;
    *program = (Program){0};
    wdro_error error = wdro_detect_format(source, &format, messages);
    if (error != WDRO_OK) {
        return error;
    }
    const char *dot = source->name ? strrchr(source->name, '.') : NULL;
    bool lp = format == FORMAT_LP ||
              (format == FORMAT_OTHER && dot && wdro_span_is(wdro_span(dot), ".lp"));
    return (lp ? wdro_read_lp_program : wdro_read_mps_program)(source, program, messages);
}

/* Which lines open a section. Writers do not keep variables from being called `bin` or `gen`. */
#include "io/lp/lp_reader.h"

Section wdro_lp_keyword(Span line, Span *keyword) {
    static const struct {
        char first[64], second[16];
        Section section;
    } keywords[] = {{"subject", "to to:", SECTION_ROWS},
                    {"such", "that that:", SECTION_ROWS},
                    {"lazy", "constraints", SECTION_ROWS},
                    {"user", "cuts", SECTION_OTHER},
                    {"general", "constraints", SECTION_OTHER},
                    {"minimize minimise minimum min", "", SECTION_MINIMIZE},
                    {"maximize maximise maximum max", "", SECTION_MAXIMIZE},
                    {"st st. s.t s.t.", "", SECTION_ROWS},
                    {"bounds bound", "", SECTION_BOUNDS},
                    {"generals general gen integers integer", "", SECTION_GENERAL},
                    {"binaries binary bin", "", SECTION_BINARY},
                    {"semi-continuous semicontinuous semis semi", "", SECTION_SEMICONTINUOUS},
                    {"sos pwl pwlobj scenario", "", SECTION_OTHER},
                    {"end", "", SECTION_END}};
    enum { LONGEST = 40 };
    line.end = wdro_span_size(line) > LONGEST ? line.start + LONGEST : line.end;
    Span first = wdro_span_word(&line);
    Span second = wdro_span_word(&line);
    for (size_t k = 0; k < sizeof keywords / sizeof *keywords; k++) {
        bool paired = keywords[k].second[0] != '\0';
        if (wdro_span_among(first, keywords[k].first) &&
            (!paired || wdro_span_among(second, keywords[k].second))) {
            *keyword = (Span){first.start, paired ? second.end : first.end};
            return keywords[k].section;
        }
    }
    return SECTION_NONE;
}

/* In a list, a variable may stand alone on its line, just as a keyword does. HiGHS indents the
 * names and abbreviates the keywords; PuLP does neither. */
static bool is_listed_name(const LpReader *reader, Section section) {
    const LpTokens *tokens = &reader->tokens;
    if (section == SECTION_END) {
        LpTokens ahead = *tokens;
        wdro_lp_advance(&ahead);
        return ahead.token.kind != LP_NO_MORE;
    }
    return tokens->token.position.column > 1 || wdro_span_size(reader->keyword) > strlen("semi");
}

Section wdro_lp_section_at(const LpReader *reader, Span *keyword) {
    const LpTokens *tokens = &reader->tokens;
    const LpToken *token = &tokens->token;
    if (token->kind != LP_NAME || !token->starts_line) {
        return SECTION_NONE;
    }
    Section section = wdro_lp_keyword((Span){token->text.start, tokens->rest.end}, keyword);
    if (section == SECTION_NONE || reader->section == SECTION_NONE ||
        keyword->end != token->text.end) {
        return section;
    }
    Span rest = wdro_span_trim(tokens->rest);
    bool known = wdro_names_has(&reader->program->column_names, token->text);
    bool in_list = reader->section >= SECTION_GENERAL && reader->section <= SECTION_SEMICONTINUOUS;
    if (wdro_span_empty(rest)) {
        return known && in_list && is_listed_name(reader, section) ? SECTION_NONE : section;
    }
    bool after_objective = reader->section < SECTION_ROWS && section == SECTION_ROWS;
    bool operand =
        strchr(after_objective ? "*^" : "+-*^<>=:", *rest.start) || wdro_span_is(rest, "free");
    return known || operand ? SECTION_NONE : section;
}

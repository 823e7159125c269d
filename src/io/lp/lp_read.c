/* The sections of an LP file. */
#include "io/lp/lp_read.h"

#include "io/lp/lp_reader.h"

bool wdro_starts_lp(Span word) {
    Span keyword;
    const char *colon = wdro_span_find(word, ":"); /* lp_solve's, which the reader explains */
    Section section = wdro_lp_keyword((Span){word.start, colon ? colon : word.end}, &keyword);
    return section == SECTION_MINIMIZE || section == SECTION_MAXIMIZE;
}

static bool read_listed_name(LpReader *reader) {
    wdro_position position = reader->tokens.token.position;
    int number = wdro_lp_read_column(reader);
    if (number == WDRO_NONE) {
        return false;
    }
    ProgramColumn *column = &reader->program->columns.items[number];
    if (reader->section == SECTION_BINARY) {
        wdro_make_binary(column);
    }
    column->integer |= reader->section == SECTION_GENERAL;
    column->semicontinuous |= reader->section == SECTION_SEMICONTINUOUS;
    column->discrete_at = position;
    return true;
}

static bool read_statement(LpReader *reader) {
    Text *text = &reader->tokens.text;
    switch (reader->section) {
    case SECTION_ROWS:
        return wdro_lp_read_row(reader);
    case SECTION_BOUNDS:
        return wdro_lp_read_bound(reader);
    case SECTION_OTHER:
        return wdro_text_fail(text, reader->keyword.start,
                              "the %.*s section is not supported; rows must be linear, and "
                              "variables continuous or integer",
                              WDRO_SHOW(reader->keyword));
    case SECTION_END:
        return wdro_text_fail_at(text, reader->tokens.token.position,
                                 "text after 'End'; move it up, or make it a comment with '\\'");
    default:
        return read_listed_name(reader);
    }
}

static bool open_section(LpReader *reader, Section section, Span keyword) {
    LpTokens *tokens = &reader->tokens;
    bool objective = section == SECTION_MINIMIZE || section == SECTION_MAXIMIZE;
    Span rest = {keyword.end, tokens->rest.end};
    if (objective && (reader->section != SECTION_NONE ||
                      wdro_span_is(wdro_span_word(&rest), "multi-objectives"))) {
        return wdro_text_fail(&tokens->text, keyword.start,
                              "several objectives are not supported; keep one");
    }
    reader->section = section;
    reader->keyword = keyword;
    reader->program->maximize |= section == SECTION_MAXIMIZE;
    tokens->rest.start = keyword.end;
    wdro_lp_advance(tokens);
    return !objective || wdro_lp_read_objective(reader);
}

static bool read_sections(LpReader *reader) {
    LpTokens *tokens = &reader->tokens;
    tokens->rest = tokens->text.cursor.line;
    wdro_lp_advance(tokens);
    if (tokens->token.kind != LP_NAME || !wdro_starts_lp(tokens->token.text)) {
        return wdro_lp_fail_expecting(tokens, "'Minimize' or 'Maximize'");
    }
    if (!wdro_span_empty(tokens->rest) && *tokens->rest.start == ':') {
        return wdro_text_fail(&tokens->text, tokens->token.text.start,
                              "this looks like the LP format of lp_solve, but that of CPLEX is "
                              "needed; write the model as MPS");
    }
    Span keyword;
    bool read =
        open_section(reader, wdro_lp_keyword(tokens->token.text, &keyword), tokens->token.text);
    while (read && tokens->token.kind != LP_NO_MORE) {
        Section section = wdro_lp_section_at(reader, &keyword);
        read = section == SECTION_NONE ? read_statement(reader)
                                       : open_section(reader, section, keyword);
    }
    return read && (reader->section == SECTION_END || wdro_lp_fail_expecting(tokens, "'End'"));
}

wdro_error wdro_read_lp_program(const wdro_source *source, Program *program,
                                wdro_messages *messages) {
    LpReader reader = {.program = program};
    Text *text = &reader.tokens.text;
    *program = (Program){0};
    if (wdro_text_open(text, source, messages) && read_sections(&reader)) {
        wdro_program_finish(program, text, false);
    }
    return wdro_text_close(text);
}

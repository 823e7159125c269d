/* Splits a model file into names, numbers, operators and keywords. */
#include "io/language/lexer.h"

#include "io/text/number.h"

/* Longer spellings come first. The escapes are what word processors put in an operator's place. */
static const struct {
    char spelling[4];
    TokenKind kind;
} operators[] = {{"+", TOKEN_PLUS},           {"-", TOKEN_MINUS},
                 {"(", TOKEN_OPEN},           {")", TOKEN_CLOSE},
                 {"*", TOKEN_TIMES},          {"/", TOKEN_DIVIDE},
                 {",", TOKEN_COMMA},          {":", TOKEN_COLON},
                 {"<=", TOKEN_AT_MOST},       {"=<", TOKEN_AT_MOST},
                 {">=", TOKEN_AT_LEAST},      {"=>", TOKEN_AT_LEAST},
                 {"==", TOKEN_EQUAL},         {"=", TOKEN_EQUAL},
                 {"<", TOKEN_AT_MOST},        {">", TOKEN_AT_LEAST},
                 {u8"\u2212", TOKEN_MINUS},   {u8"\u2010", TOKEN_MINUS},
                 {u8"\u2011", TOKEN_MINUS},   {u8"\u2013", TOKEN_MINUS},
                 {u8"\u2014", TOKEN_MINUS},   {u8"\u00D7", TOKEN_TIMES},
                 {u8"\u00B7", TOKEN_TIMES},   {u8"\u22C5", TOKEN_TIMES},
                 {u8"\u2217", TOKEN_TIMES},   {u8"\u00F7", TOKEN_DIVIDE},
                 {u8"\u2264", TOKEN_AT_MOST}, {u8"\u2265", TOKEN_AT_LEAST},
                 {u8"\u2A7D", TOKEN_AT_MOST}, {u8"\u2A7E", TOKEN_AT_LEAST},
                 {u8"\u221E", TOKEN_INFINITY}};

/* TOKEN_NAME if the word is no keyword. */
static TokenKind keyword_kind(Span word) {
    static const struct {
        char spellings[48];
        TokenKind kind;
    } keywords[] = {{"inf infinity", TOKEN_INFINITY},
                    {"free", TOKEN_FREE},
                    {"first", TOKEN_FIRST},
                    {"second", TOKEN_SECOND},
                    {"uncertain", TOKEN_UNCERTAIN},
                    {"minimize minimise min", TOKEN_MINIMIZE},
                    {"maximize maximise max", TOKEN_MAXIMIZE},
                    {"st st. s.t s.t.", TOKEN_SUBJECT_TO},
                    {"bounds", TOKEN_BOUNDS},
                    {"end", TOKEN_END}};
    bool plain = wdro_span_size(word) <= 9 && !wdro_is_digit(word.end[-1]);
    for (size_t k = 0; plain && k < sizeof keywords / sizeof *keywords; k++) {
        if (wdro_span_among(word, keywords[k].spellings)) {
            return keywords[k].kind;
        }
    }
    return TOKEN_NAME;
}

bool wdro_is_reserved(Span word) {
    return keyword_kind(word) != TOKEN_NAME;
}

static bool is_letter(uint32_t c) {
    if (c < 0x80) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
    }
    /* Beyond ASCII everything is a letter but blanks, controls, punctuation and operators. */
    bool latin_sign = (c < 0xC0 && c != 0xAA && c != 0xB5 && c != 0xBA) || c == 0xD7 || c == 0xF7;
    bool punctuation = (c >= 0x2000 && c < 0x2070) || (c >= 0x2190 && c < 0x2C00 && c != 0x2206);
    return !latin_sign && !punctuation && !wdro_is_blank(c) && c != WDRO_NOT_UTF8;
}

Span wdro_name_at(Span span) {
    Span name = {span.start, span.start};
    bool in_brackets = false; /* as in ship[1,2] */
    for (const char *at = span.start; at < span.end;) {
        bool first = at == span.start;
        uint32_t c = wdro_next_character(&at, span.end);
        bool inner = (c >= '0' && c <= '9') || c == '.' || c == '\'' || (in_brackets && c == ',');
        if (!first && c == (in_brackets ? ']' : '[')) {
            in_brackets = !in_brackets;
        } else if (!is_letter(c) && (first || !inner)) {
            break;
        }
        name.end = in_brackets ? name.end : at;
    }
    return name;
}

/* Skips blanks, and the whole of the rest if it is a comment or a closing semicolon. */
static Span skip_blanks(Span rest) {
    bool closed = false;
    for (const char *at = rest.start; at < rest.end;) {
        Span here = {at, rest.end};
        uint32_t c = wdro_next_character(&at, rest.end);
        if (c == '#' || c == '\\' || wdro_span_take(&here, "//")) {
            break;
        }
        if (c == ';') {
            closed = true;
        } else if (!wdro_is_blank(c)) {
            return closed ? rest : here;
        } else if (!closed) {
            rest.start = at;
        }
    }
    return (Span){rest.end, rest.end};
}

bool wdro_lexer_at_label(const Lexer *lexer) {
    Span rest = skip_blanks(lexer->rest);
    TokenKind kind = lexer->token.kind;
    return kind >= TOKEN_NAME && kind <= TOKEN_FREE && wdro_span_take(&rest, ":");
}

/* The keyword that a line's first word begins, with the token stretched over all of it. */
static TokenKind scan_keyword(const Lexer *lexer, Token *token) {
    TokenKind kind = keyword_kind(token->text);
    Span after = skip_blanks((Span){token->text.end, lexer->rest.end});
    Span second = wdro_name_at(after);
    if ((wdro_span_is(token->text, "subject") && wdro_span_is(second, "to")) ||
        (wdro_span_is(token->text, "such") && wdro_span_is(second, "that"))) {
        token->text.end = second.end;
        return TOKEN_SUBJECT_TO;
    }
    if (kind == TOKEN_NAME && lexer->previous.kind != TOKEN_COMMA &&
        wdro_span_among(token->text, "support integer integers general generals binary binaries") &&
        wdro_names_find(lexer->declared, token->text) == WDRO_NONE &&
        !wdro_span_take(&after, ":")) {
        kind = wdro_span_among(token->text, "binary binaries") ? TOKEN_BINARY : TOKEN_INTEGER;
        return wdro_span_is(token->text, "support") ? TOKEN_SUPPORT : kind;
    }
    bool labels = lexer->wants_labels && kind != TOKEN_BOUNDS && wdro_span_take(&after, ":") &&
                  !wdro_span_empty(skip_blanks(after));
    return labels ? TOKEN_NAME : kind;
}

static void scan_word(Lexer *lexer, Token *token) {
    if (wdro_span_size(token->text) > WDRO_MAX_NAME_BYTES) {
        wdro_text_fail_at(&lexer->text, token->position,
                          "this name is longer than the limit of %d bytes", WDRO_MAX_NAME_BYTES);
    }
    token->kind = token->starts_line ? scan_keyword(lexer, token) : keyword_kind(token->text);
    if (!token->starts_line && token->kind >= TOKEN_FIRST) {
        token->kind = TOKEN_NAME;
    }
}

static void refuse_character(Lexer *lexer) {
    Span character = {lexer->rest.start, lexer->rest.start};
    uint32_t c = wdro_next_character(&character.end, lexer->rest.end);
    const char *advice = "write names, numbers, + - * / ( ) and <= = >=";
    if (c == '^' || c == 0xB2 || c == 0xB3) {
        advice = "a model is linear, and has no powers";
    } else if (c == ';') {
        advice = "write one statement a line";
    } else if (c == '[' || c == ']' || c == '{' || c == '}') {
        advice = "group with parentheses, and write an index without blanks, as in x[1,2]";
    }
    wdro_text_fail(&lexer->text, character.start, "unexpected character '%.*s' (U+%04X); %s",
                   WDRO_SHOW(character), (unsigned)c, advice);
}

static void scan_token(Lexer *lexer, Token *token) {
    Span rest = lexer->rest;
    token->text = wdro_name_at(rest);
    if (!wdro_span_empty(token->text)) {
        scan_word(lexer, token);
        return;
    }
    for (size_t k = 0; k < sizeof operators / sizeof *operators; k++) {
        if (wdro_span_take(&rest, operators[k].spelling)) {
            token->kind = operators[k].kind;
            token->text.end = rest.start;
            return;
        }
    }
    token->kind = TOKEN_NUMBER;
    token->text.end = wdro_scan_number(rest, '.', &token->value);
    if (wdro_span_empty(token->text)) {
        refuse_character(lexer);
    } else if (isinf(token->value)) {
        wdro_text_fail_at(&lexer->text, token->position,
                          "the number %.*s is too large; change the units", WDRO_SHOW(token->text));
    }
}

static bool statement_goes_on(const Lexer *lexer) {
    TokenKind last = lexer->previous.kind;
    return last == TOKEN_BREAK || (last >= TOKEN_OPEN && last <= TOKEN_EQUAL) || lexer->depth > 0 ||
           lexer->joins_lines;
}

void wdro_lexer_advance(Lexer *lexer) {
    lexer->previous = lexer->token;
    Token *token = &lexer->token;
    *token = (Token){.kind = TOKEN_BREAK, .position = lexer->previous.position};
    while (wdro_span_empty(lexer->rest = skip_blanks(lexer->rest))) {
        if (lexer->text.error == WDRO_OK && !statement_goes_on(lexer)) {
            return;
        }
        if (!wdro_text_next_line(&lexer->text, &lexer->rest)) {
            token->kind = TOKEN_NO_MORE;
            return;
        }
        token->starts_line = true;
    }
    token->position = wdro_text_position(&lexer->text, lexer->rest.start);
    scan_token(lexer, token);
    lexer->rest.start = token->text.end;
    lexer->depth += (token->kind == TOKEN_OPEN) - (token->kind == TOKEN_CLOSE);
    if (lexer->text.error != WDRO_OK) {
        token->kind = TOKEN_NO_MORE;
    }
}

bool wdro_lexer_accept(Lexer *lexer, TokenKind kind) {
    bool found = lexer->token.kind == kind;
    if (found) {
        wdro_lexer_advance(lexer);
    }
    return found;
}

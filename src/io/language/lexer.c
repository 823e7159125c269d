/* Splits a model file into names, numbers, operators and keywords. */
#include "io/language/lexer.h"

#include "io/text/number.h"

/* Longer spellings come first. The escapes are what word processors put in an operator's place. */
static const struct {
    char spelling[4];
    TokenKind kind;
} operators[] = {{"+", TOKEN_PLUS},
                 {"-", TOKEN_MINUS},
                 {"(", TOKEN_OPEN},
                 {")", TOKEN_CLOSE},
                 {"*", TOKEN_TIMES},
                 {"/", TOKEN_DIVIDE},
                 {",", TOKEN_COMMA},
                 {":", TOKEN_COLON},
                 {"[", TOKEN_OPEN_BRACKET},
                 {"]", TOKEN_CLOSE_BRACKET},
                 {"..", TOKEN_DOTS},
                 {"!=", TOKEN_UNEQUAL},
                 {"<>", TOKEN_UNEQUAL},
                 {u8"\u2260", TOKEN_UNEQUAL},
                 {u8"\u2026", TOKEN_DOTS},
                 {"<=", TOKEN_AT_MOST},
                 {"=<", TOKEN_AT_MOST},
                 {">=", TOKEN_AT_LEAST},
                 {"=>", TOKEN_AT_LEAST},
                 {"==", TOKEN_EQUAL},
                 {"=", TOKEN_EQUAL},
                 {"<", TOKEN_AT_MOST},
                 {">", TOKEN_AT_LEAST},
                 {u8"\u2212", TOKEN_MINUS},
                 {u8"\u2010", TOKEN_MINUS},
                 {u8"\u2011", TOKEN_MINUS},
                 {u8"\u2013", TOKEN_MINUS},
                 {u8"\u2014", TOKEN_MINUS},
                 {u8"\u00D7", TOKEN_TIMES},
                 {u8"\u00B7", TOKEN_TIMES},
                 {u8"\u22C5", TOKEN_TIMES},
                 {u8"\u2217", TOKEN_TIMES},
                 {u8"\u00F7", TOKEN_DIVIDE},
                 {u8"\u2264", TOKEN_AT_MOST},
                 {u8"\u2265", TOKEN_AT_LEAST},
                 {u8"\u2A7D", TOKEN_AT_MOST},
                 {u8"\u2A7E", TOKEN_AT_LEAST},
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
    bool plain = wdro_span_size(word) <= 9 && !wdro_is_digit(word.end[-1]) && word.end[-1] != ']';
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

bool wdro_lexer_before(const Lexer *lexer, const char *text) {
    Span rest = skip_blanks(lexer->rest);
    return wdro_span_take(&rest, text);
}

bool wdro_lexer_at_label(const Lexer *lexer) {
    TokenKind kind = lexer->token.kind;
    return kind >= TOKEN_NAME && kind <= TOKEN_FREE && wdro_lexer_before(lexer, ":");
}

void wdro_lexer_cut(Lexer *lexer, const char *end) {
    lexer->rest.start = lexer->token.text.end = end;
}

bool wdro_lexer_knows(const Lexer *lexer, Span word) {
    return wdro_names_has(lexer->names, word) || wdro_names_has(lexer->stems, word);
}

TokenKind wdro_yielding_keyword(const Lexer *lexer, Span word) {
    static const struct {
        char spellings[40];
        TokenKind kind;
    } keywords[] = {{"set", TOKEN_SET},
                    {"const", TOKEN_CONST},
                    {"support", TOKEN_SUPPORT},
                    {"integer integers general generals", TOKEN_INTEGER},
                    {"binary binaries", TOKEN_BINARY}};
    for (size_t k = 0; k < sizeof keywords / sizeof *keywords; k++) {
        if (wdro_span_among(word, keywords[k].spellings) && !wdro_lexer_knows(lexer, word)) {
            return keywords[k].kind;
        }
    }
    return TOKEN_NAME;
}

/* The keyword that a line's first word begins, with the token stretched over all of it. */
static TokenKind scan_keyword(const Lexer *lexer, Token *token) {
    TokenKind kind = keyword_kind(token->text);
    TokenKind before = lexer->previous.kind;
    Span after = skip_blanks((Span){token->text.end, lexer->rest.end});
    Span second = wdro_name_at(after);
    if ((wdro_span_is(token->text, "subject") && wdro_span_is(second, "to")) ||
        (wdro_span_is(token->text, "such") && wdro_span_is(second, "that"))) {
        token->text.end = second.end;
        return TOKEN_SUBJECT_TO;
    }
    bool in_expression = lexer->after_objective || lexer->depth > 0 ||
                         (before >= TOKEN_DOTS && before <= TOKEN_EQUAL);
    if (in_expression && wdro_span_among(token->text, "max min") && wdro_span_take(&after, "(")) {
        return TOKEN_NAME;
    }
    bool colon = wdro_span_take(&after, ":");
    if (kind == TOKEN_NAME) {
        bool label = colon && (lexer->wants_labels || before == TOKEN_COLON ||
                               before == TOKEN_MINIMIZE || before == TOKEN_MAXIMIZE);
        return label || lexer->declaring || lexer->depth > 0
                   ? kind
                   : wdro_yielding_keyword(lexer, token->text);
    }
    bool label = lexer->wants_labels && kind != TOKEN_BOUNDS && colon &&
                 !wdro_span_empty(skip_blanks(after));
    return label ? TOKEN_NAME : kind;
}

static void scan_word(Lexer *lexer, Token *token) {
    if (wdro_span_size(token->text) > WDRO_MAX_NAME_BYTES) {
        wdro_text_fail_at(&lexer->text, token->position,
                          "this name is longer than the limit of %d bytes", WDRO_MAX_NAME_BYTES);
    }
    if (token->text.end < lexer->rest.end && *token->text.end == '[') {
        token->kind = TOKEN_NAME;
    } else if (token->starts_line) {
        token->kind = scan_keyword(lexer, token);
    } else {
        token->kind = keyword_kind(token->text);
        token->kind = token->kind >= TOKEN_FIRST ? TOKEN_NAME : token->kind;
    }
}

/* Word processors curl the quotes. */
static bool is_quote(uint32_t c, bool doubled) {
    return doubled ? c == '"' || (c >= 0x201C && c <= 0x201E)
                   : c == '\'' || c == 0x2018 || c == 0x2019;
}

/* Returns whether the token is a string, closed or not. */
static bool scan_string(Lexer *lexer, Token *token) {
    Span rest = lexer->rest;
    uint32_t opener = wdro_next_character(&rest.start, rest.end);
    if (!is_quote(opener, true) && !is_quote(opener, false)) {
        return false;
    }
    token->kind = TOKEN_STRING;
    while (!wdro_span_empty(rest)) {
        if (is_quote(wdro_next_character(&rest.start, rest.end), is_quote(opener, true))) {
            token->text.end = rest.start;
            return true;
        }
    }
    wdro_text_fail_at(&lexer->text, token->position, "this quote is not closed on its line");
    return true;
}

Span wdro_unquoted(Span text) {
    wdro_next_character(&text.start, text.end);
    text.end -= (unsigned char)text.end[-1] < 0x80 ? 1 : 3;
    return text;
}

static void refuse_character(Lexer *lexer) {
    Span character = {lexer->rest.start, lexer->rest.start};
    uint32_t c = wdro_next_character(&character.end, lexer->rest.end);
    const char *advice = "write names, numbers, + - * / ( ) and <= = >=";
    if (c == '^' || c == 0xB2 || c == 0xB3) {
        advice = "a model is linear, and has no powers";
    } else if (c == ';') {
        advice = "write one statement a line";
    } else if (c == '{' || c == '}') {
        advice =
            "group with parentheses, write a set without braces, and a sum as sum(x[i] for i in S)";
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
    bool digit = wdro_is_digit(*rest.start);
    for (size_t k = 0; !digit && k < sizeof operators / sizeof *operators; k++) {
        if (wdro_span_take(&rest, operators[k].spelling)) {
            token->kind = operators[k].kind;
            token->text.end = rest.start;
            return;
        }
    }
    if (scan_string(lexer, token)) {
        return;
    }
    token->kind = TOKEN_NUMBER;
    token->text.end = wdro_scan_number(rest, '.', &token->value);
    if (digit && token->text.end[-1] == '.' && token->text.end < rest.end &&
        *token->text.end == '.') {
        token->text.end--; /* as in 1..n */
    }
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
    lexer->depth += (token->kind == TOKEN_OPEN || token->kind == TOKEN_OPEN_BRACKET) -
                    (token->kind == TOKEN_CLOSE || token->kind == TOKEN_CLOSE_BRACKET);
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

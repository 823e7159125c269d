/* Splits an LP file into names, numbers and operators. Line ends only separate them. */
#include "io/lp/lp_tokens.h"

#include "io/text/number.h"

/* A name runs to a blank or an operator. Gurobi also writes x[1,a-b], with anything in brackets. */
static const char *end_of_name(Span rest) {
    const char *end = rest.start;
    int depth = 0;
    for (const char *at = rest.start; at < rest.end;) {
        bool first = at == rest.start;
        uint32_t c = wdro_next_character(&at, rest.end);
        bool plain = c >= 0x80 || !strchr("+-*^<>=:[]", (int)c);
        if (wdro_is_blank(c) || (first && (!plain || c == '/')) ||
            (depth == 0 && !plain && c != '[')) {
            break;
        }
        depth += (c == '[') - (c == ']');
        end = depth == 0 ? at : end;
    }
    return end;
}

static void scan_token(LpToken *token, Span rest) {
    static const struct {
        char spelling[3];
        LpTokenKind kind;
        double value;
    } operators[] = {{"->", LP_SYMBOL, 0},    {"+", LP_SIGN, 1},       {"-", LP_SIGN, -1},
                     {"<=", LP_RELATION, -1}, {"=<", LP_RELATION, -1}, {"<", LP_RELATION, -1},
                     {">=", LP_RELATION, 1},  {"=>", LP_RELATION, 1},  {">", LP_RELATION, 1},
                     {"==", LP_RELATION, 0},  {"=", LP_RELATION, 0}};
    for (size_t k = 0; k < sizeof operators / sizeof *operators; k++) {
        if (wdro_span_take(&rest, operators[k].spelling)) {
            token->kind = operators[k].kind;
            token->value = operators[k].value;
            token->text.end = rest.start;
            return;
        }
    }
    token->kind = LP_NUMBER;
    token->text.end = wdro_scan_number(rest, '.', &token->value);
    if (wdro_span_empty(token->text)) {
        token->kind = LP_NAME;
        token->text.end = end_of_name(rest);
    }
    if (wdro_span_empty(token->text)) {
        token->kind = LP_SYMBOL;
        token->text.end++;
    }
}

void wdro_lp_advance(LpTokens *tokens) {
    LpToken *token = &tokens->token;
    *token = (LpToken){.kind = LP_NO_MORE, .position = token->position};
    while (wdro_span_empty(tokens->rest = wdro_span_trim(tokens->rest))) {
        if (!wdro_text_next_line(&tokens->text, &tokens->rest)) {
            return;
        }
        const char *comment = memchr(tokens->rest.start, '\\', wdro_span_size(tokens->rest));
        tokens->rest.end = comment ? comment : tokens->rest.end;
        token->starts_line = true;
    }
    if (tokens->text.error == WDRO_OK) {
        token->text.start = tokens->rest.start;
        token->position = wdro_text_position(&tokens->text, token->text.start);
        scan_token(token, tokens->rest);
        tokens->rest.start = token->text.end;
    }
}

bool wdro_lp_accept(LpTokens *tokens, const char *symbol) {
    bool found = tokens->token.kind == LP_SYMBOL && wdro_span_is(tokens->token.text, symbol);
    if (found) {
        wdro_lp_advance(tokens);
    }
    return found;
}

/* Writers pass on whatever the user called a row, so a label is any word before a colon. */
Span wdro_lp_accept_label(LpTokens *tokens) {
    Span none = {NULL, NULL};
    if (tokens->token.kind == LP_NO_MORE) {
        return none;
    }
    Span label = {tokens->token.text.start, tokens->token.text.start};
    for (int depth = 0;
         label.end < tokens->rest.end && (unsigned char)*label.end > ' ' &&
         (*label.end != ':' || depth > 0) && wdro_span_size(label) <= WDRO_MAX_NAME_BYTES;
         label.end++) {
        depth += (*label.end == '[') - (*label.end == ']');
    }
    Span rest = wdro_span_trim((Span){label.end, tokens->rest.end});
    if (!wdro_span_take(&rest, ":")) {
        return none;
    }
    tokens->rest = rest;
    wdro_lp_advance(tokens);
    return wdro_span_empty(label) ? none : label;
}

bool wdro_lp_fail_expecting(LpTokens *tokens, const char *what) {
    const LpToken *token = &tokens->token;
    if (token->kind == LP_NO_MORE) {
        return wdro_text_fail_at(&tokens->text, token->position,
                                 "expected %s, but the file ends; it may have been cut short",
                                 what);
    }
    return wdro_text_fail_at(&tokens->text, token->position, "expected %s, not '%.*s'", what,
                             WDRO_SHOW(token->text));
}

/* The grammar
 *
 *     sum     = product { ("+" | "-") product }
 *     product = factor { ["*" | "/"] factor }
 *     factor  = { "+" | "-" } (number | name | "(" sum ")")
 *
 * parsed without recursion: each open parenthesis has a Level, and all levels keep their monomials
 * on one stack. */
#include "io/language/expression.h"

#include <float.h>
#include <stdlib.h>

/* A sum in progress. Its current product is (the monomials from `product` on) * times / over, or
 * just the number if there are none; so a long sum is scaled once, however many numbers follow. */
typedef struct {
    int sum, product;
    double times, over;
    bool dividing;        /* by the next factor */
    wdro_position opened; /* where its parenthesis is */
    wdro_position begun;  /* where its product starts */
} Level;

void wdro_suggest_keywords(Suggestion *suggestion) {
    static const char keywords[][12] = {"first",    "second",     "uncertain", "minimize",
                                        "maximize", "subject to", "bounds",    "end"};
    for (size_t k = 0; k < sizeof keywords / sizeof *keywords; k++) {
        wdro_suggest(suggestion, wdro_span(keywords[k]));
    }
    Span wanted = suggestion->wanted;
    if (wdro_span_among(wanted, "subject subjet subjct such constraints")) {
        *suggestion = (Suggestion){.wanted = wanted, .best = wdro_span("subject to")};
    }
}

int wdro_find_symbol(Parser *parser) {
    const Token *token = &parser->lexer.token;
    int symbol = wdro_names_find(&parser->names, token->text);
    if (symbol != WDRO_NONE) {
        return symbol;
    }
    Suggestion suggestion = {.wanted = token->text};
    for (int i = 0; i < parser->names.list.count; i++) {
        wdro_suggest(&suggestion, wdro_span(parser->names.list.items[i]));
    }
    if (token->starts_line) {
        wdro_suggest_keywords(&suggestion);
    }
    const char *advice = wdro_suggestion_text(
        &suggestion, "; declare it above with 'first', 'second' or 'uncertain'");
    if (wdro_is_reserved(token->text)) {
        advice = "; a keyword must start its line";
    }
    wdro_text_fail_at(&parser->lexer.text, token->position, "unknown name '%.*s'%s",
                      WDRO_SHOW(token->text), advice);
    return WDRO_NONE;
}

bool wdro_fail_expecting(Parser *parser, const char *what) {
    Lexer *lexer = &parser->lexer;
    if (wdro_ends_statement(lexer->token.kind)) {
        return wdro_text_fail_at(&lexer->text, lexer->previous.position, "expected %s after '%.*s'",
                                 what, WDRO_SHOW(lexer->previous.text));
    }
    bool in_number = lexer->token.kind == TOKEN_COMMA && lexer->previous.kind == TOKEN_NUMBER;
    return wdro_text_fail_at(&lexer->text, lexer->token.position, "expected %s, not '%.*s'%s", what,
                             WDRO_SHOW(lexer->token.text),
                             in_number ? "; write numbers as in 1234.5, without commas" : "");
}

static int compare(int a, int b) {
    return (a > b) - (a < b);
}

static int compare_factors(const Monomial *a, const Monomial *b) {
    int order = compare(a->variable, b->variable);
    return order != 0 ? order : compare(a->parameter, b->parameter);
}

/* Like monomials stay in reading order, so that their sum does not depend on qsort. */
static int compare_monomials(const void *left, const void *right) {
    const Monomial *a = left;
    const Monomial *b = right;
    int order = compare_factors(a, b);
    order = order != 0 ? order : compare(a->position.line, b->position.line);
    return order != 0 ? order : compare(a->position.column, b->position.column);
}

bool wdro_collect(Parser *parser, int start) {
    Monomial *items = parser->stack.items;
    int end = parser->stack.count;
    if (end - start > 1) {
        qsort(items + start, (size_t)(end - start), sizeof *items, compare_monomials);
    }
    parser->stack.count = start;
    for (int i = start; i < end;) {
        Monomial sum = items[i];
        double noise = DBL_EPSILON * fabs(sum.value);
        while (++i < end && compare_factors(&items[i], &sum) == 0) {
            sum.value += items[i].value;
            noise += DBL_EPSILON * fabs(items[i].value);
        }
        if (!isfinite(sum.value)) {
            return wdro_text_fail_at(&parser->lexer.text, sum.position,
                                     "this term's coefficient overflows; change the units");
        }
        if (fabs(sum.value) > noise) { /* 0.1 + 0.2 - 0.3 is 0 */
            items[parser->stack.count++] = sum;
        }
    }
    return true;
}

static bool reserve(Parser *parser, size_t extra) {
    Text *text = &parser->lexer.text;
    if ((size_t)parser->stack.count + extra > (size_t)WDRO_MAX_TERMS) {
        return wdro_text_fail_at(text, parser->lexer.previous.position,
                                 "multiplied out, this has more than the limit of %d terms",
                                 WDRO_MAX_TERMS);
    }
    return wdro_text_allocated(text, WDRO_RESERVE(parser->stack, extra));
}

static bool push(Parser *parser, Monomial monomial) {
    if (!reserve(parser, 1)) {
        return false;
    }
    parser->stack.items[parser->stack.count++] = monomial;
    return true;
}

static bool refuse_product(Parser *parser, const Monomial *a, const Monomial *b) {
    char *const *names = parser->names.list.items;
    bool variables = a->variable != WDRO_NONE && b->variable != WDRO_NONE;
    return wdro_text_fail_at(
        &parser->lexer.text, b->position, "nonlinear term: the %s '%s' and '%s' are multiplied; %s",
        variables ? "variables" : "uncertain parameters",
        names[variables ? a->variable : a->parameter],
        names[variables ? b->variable : b->parameter],
        variables ? "a term may hold only one (is a '+' missing?)"
                  : "a term may hold only one, so make their product a parameter of its own");
}

/* Replaces the runs [left, right) and [right, top) by their product. */
static bool multiply_runs(Parser *parser, int left, int right) {
    int top = parser->stack.count;
    size_t size = (size_t)(right - left) * (size_t)(top - right);
    if (!reserve(parser, size)) {
        return false;
    }
    Monomial *items = parser->stack.items;
    Monomial *product = items + top;
    for (const Monomial *a = items + left; a < items + right; a++) {
        for (const Monomial *b = items + right; b < items + top; b++) {
            if ((a->variable != WDRO_NONE && b->variable != WDRO_NONE) ||
                (a->parameter != WDRO_NONE && b->parameter != WDRO_NONE)) {
                return refuse_product(parser, a, b);
            }
            *product++ = (Monomial){
                a->variable != WDRO_NONE ? a->variable : b->variable,
                a->parameter != WDRO_NONE ? a->parameter : b->parameter, a->value * b->value,
                a->parameter != WDRO_NONE || wdro_is_constant(b) ? a->position : b->position};
        }
    }
    memmove(items + left, items + top, size * sizeof *items);
    parser->stack.count = left + (int)size;
    return true;
}

/* Takes the monomials from `factor` on into the level's product. */
static bool apply_factor(Parser *parser, Level *level, int factor, wdro_position position) {
    int size = parser->stack.count - factor;
    bool dividing = level->dividing;
    level->dividing = false;
    if (size == 0 || (size == 1 && wdro_is_constant(&parser->stack.items[factor]))) {
        double number = size == 0 ? 0 : parser->stack.items[factor].value;
        parser->stack.count = factor;
        *(dividing ? &level->over : &level->times) *= number;
        return (level->over != 0 && isfinite(level->over)) ||
               wdro_text_fail_at(&parser->lexer.text, position,
                                 number == 0 ? "division by zero" : "the divisor is out of range");
    }
    if (dividing) {
        return wdro_text_fail_at(&parser->lexer.text, position,
                                 "nonlinear term: only a number can be a divisor");
    }
    return factor == level->product || multiply_runs(parser, level->product, factor);
}

static void begin_product(const Parser *parser, Level *level) {
    level->product = parser->stack.count;
    level->times = level->over = 1;
    level->begun = parser->lexer.token.position;
}

static bool end_product(Parser *parser, const Level *level) {
    if (parser->stack.count == level->product &&
        !push(parser, (Monomial){WDRO_NONE, WDRO_NONE, 1, level->begun})) {
        return false;
    }
    for (int i = level->product; i < parser->stack.count; i++) {
        parser->stack.items[i].value = parser->stack.items[i].value * level->times / level->over;
    }
    return true;
}

/* "2e1" is 20, but would be twice e1 to someone who declared that name. */
static bool check_exponent(Parser *parser) {
    const Token *token = &parser->lexer.token;
    const char *at = token->text.start;
    while (at < token->text.end && *at != 'e' && *at != 'E') {
        at++;
    }
    Span name = wdro_name_at((Span){at, parser->lexer.rest.end});
    return at == token->text.end || name.end < token->text.end ||
           wdro_names_find(&parser->names, name) == WDRO_NONE ||
           wdro_text_fail_at(&parser->lexer.text, token->position,
                             "'%.*s' is a number, or a multiple of '%.*s'; put a blank before the "
                             "name, or a sign in the exponent",
                             WDRO_SHOW(token->text), WDRO_SHOW(name));
}

static bool parse_atom(Parser *parser, Level *level) {
    const Token *token = &parser->lexer.token;
    Monomial atom = {WDRO_NONE, WDRO_NONE, 1, token->position};
    if (token->kind == TOKEN_NUMBER) {
        atom.value = token->value;
        check_exponent(parser);
    } else if (token->kind == TOKEN_NAME) {
        int symbol = wdro_find_symbol(parser);
        if (symbol == WDRO_NONE) {
            return false;
        }
        bool uncertain = parser->symbols.items[symbol].kind == TOKEN_UNCERTAIN;
        *(uncertain ? &atom.parameter : &atom.variable) = symbol;
    } else {
        return wdro_fail_expecting(parser, "a finite number, a name or '('");
    }
    wdro_lexer_advance(&parser->lexer);
    return push(parser, atom) &&
           apply_factor(parser, level, parser->stack.count - 1, atom.position);
}

/* Whether another factor follows. Two numbers in a row, or two lines with nothing between them,
 * are more likely a slip than a product. */
static bool product_goes_on(Lexer *lexer, Level *level) {
    level->dividing = wdro_lexer_accept(lexer, TOKEN_DIVIDE);
    if (level->dividing || wdro_lexer_accept(lexer, TOKEN_TIMES)) {
        return true;
    }
    const Token *token = &lexer->token;
    bool after_number = lexer->previous.kind == TOKEN_NUMBER;
    if ((token->kind != TOKEN_NUMBER && token->kind != TOKEN_NAME && token->kind != TOKEN_OPEN) ||
        (token->starts_line && !after_number && lexer->depth == (token->kind == TOKEN_OPEN))) {
        return false;
    }
    return !after_number || token->kind != TOKEN_NUMBER ||
           wdro_text_fail_at(&lexer->text, token->position,
                             "two numbers in a row; put an operator between them, or write one "
                             "number as in 1234.5");
}

/* Reads the signs and opening parentheses before an atom. Returns the innermost level, or NULL. */
static Level *open_levels(Parser *parser, Level *level, const Level *deepest) {
    Lexer *lexer = &parser->lexer;
    for (;;) {
        if (wdro_lexer_accept(lexer, TOKEN_MINUS)) {
            level->times = -level->times;
        } else if (wdro_lexer_accept(lexer, TOKEN_OPEN)) {
            if (level == deepest) {
                wdro_text_fail_at(&lexer->text, lexer->previous.position,
                                  "parentheses are nested deeper than the limit of %d",
                                  WDRO_MAX_NESTING);
                return NULL;
            }
            *++level = (Level){.sum = parser->stack.count, .opened = lexer->previous.position};
            begin_product(parser, level);
        } else if (!wdro_lexer_accept(lexer, TOKEN_PLUS)) {
            return level;
        }
    }
}

/* Makes the level's finished sum a factor of the level outside it. */
static bool close_level(Parser *parser, Level *level) {
    Lexer *lexer = &parser->lexer;
    if (wdro_ends_statement(lexer->token.kind) || wdro_is_relation(lexer->token.kind)) {
        return wdro_text_fail_at(&lexer->text, level->opened, "this '(' is not closed; add a ')'");
    }
    if (!wdro_lexer_accept(lexer, TOKEN_CLOSE)) {
        return wdro_fail_expecting(parser, "an operator or ')'");
    }
    return wdro_collect(parser, level->sum) &&
           apply_factor(parser, level - 1, level->sum, level->opened);
}

bool wdro_parse_sum(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    Level levels[WDRO_MAX_NESTING + 1];
    Level *level = levels;
    *level = (Level){.sum = parser->stack.count};
    begin_product(parser, level);
    while ((level = open_levels(parser, level, levels + WDRO_MAX_NESTING)) != NULL &&
           parse_atom(parser, level)) {
        while (!product_goes_on(lexer, level)) {
            if (lexer->text.error != WDRO_OK || !end_product(parser, level)) {
                return false;
            }
            if (lexer->token.kind == TOKEN_PLUS || lexer->token.kind == TOKEN_MINUS) {
                begin_product(parser, level);
                break;
            }
            if (level == levels) {
                return wdro_collect(parser, level->sum);
            }
            if (!close_level(parser, level--)) {
                return false;
            }
        }
    }
    return false;
}

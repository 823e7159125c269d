/* The objective, the rows and the bounds of a model file. Rows and bounds share one form:
 *
 *     side relation side [relation side]   ->   lower <= monomials <= upper */
#include "io/language/model_builder.h"

/* As in LP and MPS files, a bound this large means none. */
static const double INFINITE_BOUND = 1e20;

/* A constant, and the monomials [start, end) of the stack. */
typedef struct {
    double constant;
    int start, end;
} Side;

/* Limits on the monomials that are left on the stack. */
typedef struct {
    double lower, upper;
    bool has_lower, has_upper;
} Limits;

static Span read_label(Lexer *lexer) {
    Span label = {NULL, NULL};
    if (wdro_lexer_at_label(lexer)) {
        label = lexer->token.text;
        wdro_lexer_advance(lexer);
        wdro_lexer_advance(lexer);
    }
    return label;
}

/* Reads [sign] "inf" if that comes next. */
static bool accept_infinity(Lexer *lexer, double *value) {
    Lexer before = *lexer;
    bool negative = wdro_lexer_accept(lexer, TOKEN_MINUS);
    if (!negative) {
        wdro_lexer_accept(lexer, TOKEN_PLUS);
    }
    if (wdro_lexer_accept(lexer, TOKEN_INFINITY)) {
        *value = negative ? -WDRO_INFINITY : WDRO_INFINITY;
        return true;
    }
    if (lexer->text.error == WDRO_OK) {
        *lexer = before;
    }
    return false;
}

/* Removes the constant from the collected monomials that begin at `start`, and returns it. */
static double take_constant(Parser *parser, int start) {
    if (start == parser->stack.count || !wdro_is_constant(&parser->stack.items[start])) {
        return 0;
    }
    Monomial *first = &parser->stack.items[start];
    double constant = first->value;
    memmove(first, first + 1, (size_t)(--parser->stack.count - start) * sizeof *first);
    return constant;
}

static bool read_side(Parser *parser, Side *side) {
    *side = (Side){0, parser->stack.count, parser->stack.count};
    if (accept_infinity(&parser->lexer, &side->constant)) {
        return true;
    }
    if (!wdro_parse_sum(parser)) {
        return false;
    }
    side->constant = take_constant(parser, side->start);
    side->end = parser->stack.count;
    return true;
}

static TokenKind reversed(TokenKind relation) {
    if (relation == TOKEN_EQUAL) {
        return relation;
    }
    return relation == TOKEN_AT_MOST ? TOKEN_AT_LEAST : TOKEN_AT_MOST;
}

/* Imposes `body relation other`, moving the other side's monomials into the body. */
static void impose(Parser *parser, Side body, TokenKind relation, Side other, Limits *limits) {
    for (int i = other.start; i < other.end; i++) {
        parser->stack.items[i].value = -parser->stack.items[i].value;
    }
    if (relation != TOKEN_AT_MOST) {
        limits->lower = other.constant - body.constant;
        limits->has_lower = true;
    }
    if (relation != TOKEN_AT_LEAST) {
        limits->upper = other.constant - body.constant;
        limits->has_upper = true;
    }
}

static bool is_number(Side side) {
    return side.start == side.end;
}

/* Reads two or three sides and the relations between them. Returns how many, or 0 on failure. */
static int read_sides(Parser *parser, Side sides[3], TokenKind relations[2]) {
    Lexer *lexer = &parser->lexer;
    int count = 0;
    while (read_side(parser, &sides[count++])) {
        if (count < 3 && wdro_is_relation(lexer->token.kind)) {
            relations[count - 1] = lexer->token.kind;
            wdro_lexer_advance(lexer);
            continue;
        }
        if (!wdro_ends_statement(lexer->token.kind)) {
            return wdro_fail_expecting(parser, "an operator or the end of the line");
        }
        if (count == 1) {
            return wdro_text_fail_at(&lexer->text, lexer->previous.position,
                                     "this statement has no <=, = or >=; if it spans lines, end "
                                     "each but the last with an operator");
        }
        return count;
    }
    return 0;
}

static bool read_comparison(Parser *parser, Limits *limits) {
    Text *text = &parser->lexer.text;
    wdro_position position = parser->lexer.token.position;
    Side sides[3] = {0};
    TokenKind relations[2] = {TOKEN_EQUAL, TOKEN_EQUAL};
    parser->stack.count = 0;
    *limits = (Limits){-WDRO_INFINITY, WDRO_INFINITY, false, false};
    int count = read_sides(parser, sides, relations);
    if (count == 0) {
        return false;
    }
    if (count == 3) {
        if (relations[0] != relations[1] || relations[0] == TOKEN_EQUAL || !is_number(sides[0]) ||
            !is_number(sides[2])) {
            return wdro_text_fail_at(text, position,
                                     "a range reads 'number <= expression <= number'; write "
                                     "anything else as two rows");
        }
        impose(parser, sides[1], relations[1], sides[2], limits);
    }
    if (is_number(sides[0])) {
        impose(parser, sides[1], reversed(relations[0]), sides[0], limits);
    } else {
        impose(parser, sides[0], relations[0], sides[1], limits);
    }
    if (!(limits->lower < WDRO_INFINITY && limits->upper > -WDRO_INFINITY)) {
        return wdro_text_fail_at(text, position,
                                 "no finite value satisfies this; check the sign of the infinity");
    }
    return wdro_collect(parser, 0);
}

static bool add_term(ModelBuilder *builder, int row, const Monomial *monomial) {
    Parser *parser = &builder->parser;
    Text *text = &parser->lexer.text;
    if (monomial->parameter != WDRO_NONE) {
        parser->symbols.items[monomial->parameter].used = true;
        if (row != WDRO_OBJECTIVE && monomial->variable != WDRO_NONE &&
            parser->symbols.items[monomial->variable].kind == TOKEN_SECOND) {
            return wdro_text_fail_at(
                text, monomial->position,
                "the uncertain '%s' multiplies the second-stage variable '%s' in a row, but the "
                "recourse matrix must be fixed; that product may stand only in the objective",
                parser->names.list.items[monomial->parameter],
                parser->names.list.items[monomial->variable]);
        }
    }
    if (builder->terms.count == WDRO_MAX_TERMS) {
        return wdro_text_fail_at(text, monomial->position,
                                 "the model has more than the limit of %d terms", WDRO_MAX_TERMS);
    }
    wdro_term term = {row, monomial->variable, monomial->parameter, monomial->value};
    return wdro_text_allocated(text, WDRO_PUSH(builder->terms, term) &&
                                         WDRO_PUSH(builder->term_positions, monomial->position));
}

static bool add_terms(ModelBuilder *builder, int row) {
    bool added = true;
    for (int i = 0; added && i < builder->parser.stack.count; i++) {
        added = add_term(builder, row, &builder->parser.stack.items[i]);
    }
    return added;
}

bool wdro_read_objective(ModelBuilder *builder) {
    Parser *parser = &builder->parser;
    Lexer *lexer = &parser->lexer;
    read_label(lexer);
    parser->stack.count = 0;
    if (!wdro_ends_statement(lexer->token.kind) && !wdro_parse_sum(parser)) {
        return false;
    }
    if (wdro_ends_statement(lexer->token.kind)) {
        return add_terms(builder, WDRO_OBJECTIVE);
    }
    if (lexer->token.kind == TOKEN_NAME && !wdro_lexer_at_label(lexer)) {
        wdro_find_symbol(parser); /* a misspelt keyword fails here */
    }
    bool row_like = lexer->token.starts_line || wdro_is_relation(lexer->token.kind);
    return wdro_fail_expecting(parser, row_like ? "more of the objective after '+' or '-', or else "
                                                  "'subject to' above the first row"
                                                : "an operator");
}

static bool add_label(ModelBuilder *builder, Rows *rows, Span label, wdro_position position) {
    Text *text = &builder->parser.lexer.text;
    int number = WDRO_NONE;
    if (label.start) {
        if (wdro_names_find(&builder->labels, label) != WDRO_NONE) {
            return wdro_text_fail_at(text, position,
                                     "an earlier row is labelled '%.*s' too; rename one of them",
                                     WDRO_SHOW(label));
        }
        number = wdro_names_add(&builder->labels, label);
    }
    return wdro_text_allocated(text, (!label.start || number != WDRO_NONE) &&
                                         WDRO_PUSH(rows->labels, number));
}

static bool add_support_entries(ModelBuilder *builder, int row) {
    Parser *parser = &builder->parser;
    Text *text = &parser->lexer.text;
    for (int i = 0; i < parser->stack.count; i++) {
        const Monomial *monomial = &parser->stack.items[i];
        if (monomial->variable != WDRO_NONE) {
            return wdro_text_fail_at(text, monomial->position,
                                     "'%s' is a variable, but a row of the support holds "
                                     "parameters alone; move the row under 'subject to'",
                                     parser->names.list.items[monomial->variable]);
        }
        Symbol *symbol = &parser->symbols.items[monomial->parameter];
        symbol->used = true;
        wdro_entry entry = {row, symbol->index, monomial->value};
        if (!wdro_text_allocated(text, WDRO_PUSH(builder->support_entries, entry))) {
            return false;
        }
    }
    return true;
}

static void warn_of_parameters_alone(ModelBuilder *builder, wdro_position position) {
    const Parser *parser = &builder->parser;
    int count = parser->stack.count;
    if (!builder->warned_of_support && count > 0 &&
        parser->stack.items[count - 1].variable == WDRO_NONE) {
        builder->warned_of_support = true;
        wdro_warn(parser->lexer.text.messages, parser->lexer.text.name, position,
                  "this row holds only parameters, so the model is infeasible if the ball can "
                  "break it; to limit the values that they take, move it under 'support'");
    }
}

bool wdro_read_row(ModelBuilder *builder, bool in_support) {
    Lexer *lexer = &builder->parser.lexer;
    wdro_position position = lexer->token.position;
    Rows *rows = in_support ? &builder->support : &builder->rows;
    int row = rows->labels.count;
    if (row == WDRO_MAX_DIMENSION) {
        return wdro_text_fail_at(&lexer->text, position,
                                 "the model has more than the limit of %d rows",
                                 WDRO_MAX_DIMENSION);
    }
    Limits limits;
    if (!add_label(builder, rows, read_label(lexer), position) ||
        !read_comparison(&builder->parser, &limits)) {
        return false;
    }
    if (!in_support) {
        warn_of_parameters_alone(builder, position);
    }
    return (in_support ? add_support_entries(builder, row) : add_terms(builder, row)) &&
           wdro_text_allocated(&lexer->text, WDRO_PUSH(rows->lower, limits.lower) &&
                                                 WDRO_PUSH(rows->upper, limits.upper) &&
                                                 WDRO_PUSH(rows->positions, position));
}

static bool set_bounds(Parser *parser, int number, Limits limits, wdro_position position) {
    Text *text = &parser->lexer.text;
    Symbol *symbol = &parser->symbols.items[number];
    const char *name = parser->names.list.items[number];
    if ((limits.has_lower && symbol->lower_given && isfinite(symbol->lower)) ||
        (limits.has_upper && symbol->upper_given && isfinite(symbol->upper))) {
        wdro_warn(text->messages, text->name, position, "this replaces an earlier bound on '%s'",
                  name);
    }
    if (limits.has_lower) {
        symbol->lower = limits.lower <= -INFINITE_BOUND ? -WDRO_INFINITY : limits.lower;
        symbol->lower_given = true;
    }
    if (limits.has_upper) {
        symbol->upper = limits.upper >= INFINITE_BOUND ? WDRO_INFINITY : limits.upper;
        symbol->upper_given = true;
    }
    symbol->position = position;
    return symbol->kind != TOKEN_UNCERTAIN || symbol->lower <= symbol->upper ||
           wdro_text_fail_at(text, position,
                             "the lower bound on '%s' exceeds its upper bound, so it has no "
                             "possible value; correct one of them",
                             name);
}

/* Whether the statement is names and then "free". */
static bool at_free_names(const Lexer *lexer) {
    Lexer ahead = *lexer;
    while (ahead.token.kind == TOKEN_NAME || ahead.token.kind == TOKEN_COMMA) {
        wdro_lexer_advance(&ahead);
    }
    return lexer->token.kind == TOKEN_NAME && ahead.token.kind == TOKEN_FREE;
}

static bool read_free_names(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    const Limits none = {-WDRO_INFINITY, WDRO_INFINITY, true, true};
    while (lexer->token.kind == TOKEN_NAME) {
        int symbol = wdro_find_symbol(parser);
        if (symbol == WDRO_NONE || !set_bounds(parser, symbol, none, lexer->token.position)) {
            return false;
        }
        wdro_lexer_advance(lexer);
        wdro_lexer_accept(lexer, TOKEN_COMMA);
    }
    return (wdro_lexer_accept(lexer, TOKEN_FREE) && wdro_ends_statement(lexer->token.kind)) ||
           wdro_fail_expecting(parser, "the end of the line");
}

bool wdro_read_bound(ModelBuilder *builder) {
    Parser *parser = &builder->parser;
    wdro_position position = parser->lexer.token.position;
    read_label(&parser->lexer);
    if (at_free_names(&parser->lexer)) {
        return read_free_names(parser);
    }
    Limits limits;
    if (!read_comparison(parser, &limits)) {
        return false;
    }
    const Monomial *only = parser->stack.items;
    if (parser->stack.count != 1 || only->value != 1 ||
        (only->variable != WDRO_NONE && only->parameter != WDRO_NONE)) {
        return wdro_text_fail_at(&parser->lexer.text, position,
                                 "a bound compares one name with numbers, as in '0 <= x <= 5'; "
                                 "anything else belongs under 'subject to'");
    }
    return set_bounds(parser, only->variable != WDRO_NONE ? only->variable : only->parameter,
                      limits, position);
}

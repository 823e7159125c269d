/* The objective, the rows and the bounds of an LP file:
 *
 *     sum   = term { sign term }
 *     term  = number | [number] name | "[" product { sign product } "]" ["/" number]
 *     row   = [label ":"] [number relation] sum [relation number]
 *     bound = name "free" | [number relation] name [relation number] */
#include "io/lp/lp_reader.h"

static bool at_infinity(const LpTokens *tokens) {
    return tokens->token.kind == LP_NAME && wdro_span_among(tokens->token.text, "inf infinity");
}

static bool at_section(const LpReader *reader) {
    Span keyword;
    return reader->tokens.token.kind == LP_NO_MORE ||
           wdro_lp_section_at(reader, &keyword) != SECTION_NONE;
}

static double read_signs(LpTokens *tokens) {
    double sign = 1;
    for (; tokens->token.kind == LP_SIGN; wdro_lp_advance(tokens)) {
        sign *= tokens->token.value;
    }
    return sign;
}

/* Multiplies *value by the number that comes next, if one does. */
static bool accept_number(LpTokens *tokens, double *value) {
    if (tokens->token.kind != LP_NUMBER) {
        return false;
    }
    *value *= tokens->token.value;
    if (isinf(*value)) {
        wdro_text_fail_at(&tokens->text, tokens->token.position, "this number is too large");
    }
    wdro_lp_advance(tokens);
    return true;
}

/* Takes a signed number or infinity, if one comes next. */
static bool accept_limit(LpTokens *tokens, double *limit) {
    LpTokens ahead = *tokens;
    double sign = read_signs(&ahead);
    if (ahead.token.kind != LP_NUMBER && !at_infinity(&ahead)) {
        return false;
    }
    bool finite = ahead.token.kind == LP_NUMBER && ahead.token.value < WDRO_INFINITE_BOUND;
    *limit = sign * (finite ? ahead.token.value : WDRO_INFINITY) + 0;
    *tokens = ahead;
    wdro_lp_advance(tokens);
    return true;
}

int wdro_lp_read_column(LpReader *reader) {
    LpTokens *tokens = &reader->tokens;
    if (tokens->token.kind != LP_NAME || at_infinity(tokens) ||
        wdro_span_is(tokens->token.text, "nan")) {
        wdro_lp_fail_expecting(tokens, "a variable or a finite number");
        return WDRO_NONE;
    }
    int column = wdro_program_column(reader->program, &tokens->text, tokens->token.text,
                                     tokens->token.position);
    wdro_lp_advance(tokens);
    return column;
}

/* ---- Sums ---- */

/* product = [number] name ("*" name | "^" "2") */
static bool read_product(LpReader *reader, int row, double sign) {
    LpTokens *tokens = &reader->tokens;
    Product product = {.row = row, .value = sign * read_signs(tokens)};
    accept_number(tokens, &product.value);
    product.position = tokens->token.position;
    product.right = product.left = wdro_lp_read_column(reader);
    double power = 1;
    if (wdro_lp_accept(tokens, "*")) {
        product.right = wdro_lp_read_column(reader);
    } else if (!wdro_lp_accept(tokens, "^") || !accept_number(tokens, &power) || power != 2) {
        return wdro_lp_fail_expecting(tokens, "a product 'x * y' or a square 'x ^ 2'");
    }
    return tokens->text.error == WDRO_OK &&
           wdro_program_add_product(reader->program, &tokens->text, product);
}

/* After "[". */
static bool read_products(LpReader *reader, int row, double sign) {
    LpTokens *tokens = &reader->tokens;
    Program *program = reader->program;
    int start = program->products.count;
    for (bool first = true; !wdro_lp_accept(tokens, "]"); first = false) {
        if ((!first && tokens->token.kind != LP_SIGN &&
             !wdro_lp_fail_expecting(tokens, "'+', '-' or ']'")) ||
            !read_product(reader, row, sign)) {
            return false;
        }
    }
    double divisor = 1;
    if (wdro_lp_accept(tokens, "/") && (!accept_number(tokens, &divisor) || divisor != 2)) {
        return wdro_lp_fail_expecting(tokens, "'/ 2'");
    }
    for (int k = start; k < program->products.count; k++) {
        program->products.items[k].value /= divisor;
    }
    return true;
}

/* A constant is added to *constant. */
static bool read_term(LpReader *reader, int row, double *constant) {
    LpTokens *tokens = &reader->tokens;
    double value = read_signs(tokens);
    if (wdro_lp_accept(tokens, "[")) {
        return read_products(reader, row, value);
    }
    if (accept_number(tokens, &value) && !wdro_lp_accept(tokens, "*") &&
        (tokens->token.kind != LP_NAME || at_section(reader))) {
        if (tokens->token.kind == LP_NUMBER && !tokens->token.starts_line) {
            return wdro_lp_fail_expecting(tokens,
                                          "a name, which in this format starts with no digit");
        }
        *constant += value;
        return isfinite(*constant) || wdro_text_fail(&tokens->text, NULL, "the constants overflow");
    }
    int column = wdro_lp_read_column(reader);
    return column != WDRO_NONE &&
           wdro_program_add_entry(reader->program, &tokens->text, (wdro_entry){row, column, value});
}

/* It may be empty. */
static bool read_sum(LpReader *reader, int row, double *constant) {
    const LpToken *token = &reader->tokens.token;
    if (token->kind == LP_RELATION || at_section(reader)) {
        return true;
    }
    bool read = read_term(reader, row, constant);
    while (read && token->kind == LP_SIGN) {
        read = read_term(reader, row, constant);
    }
    return read;
}

/* ---- Rows ---- */

/* Labels may be absent or repeat. Such a row is named by its number, as "#3" or "label#3". */
static bool add_row(LpReader *reader, char type, const char *otherwise) {
    Program *program = reader->program;
    Text *text = &reader->tokens.text;
    ProgramRow row = {.type = type, .range = NAN, .position = reader->tokens.token.position};
    Span label = at_section(reader) ? (Span){NULL, NULL} : wdro_lp_accept_label(&reader->tokens);
    Span name = label.start ? label : wdro_span(otherwise);
    char numbered[WDRO_MAX_NAME_BYTES + 1];
    Span stem = name;
    row.unnamed = !label.start;
    for (int number = program->rows.count;
         wdro_span_empty(name) || wdro_names_has(&program->row_names, name); number++) {
        snprintf(numbered, sizeof numbered, "%.*s#%d", WDRO_SHOW(stem), number);
        name = wdro_span(numbered);
    }
    return wdro_add_name(text, &program->row_names, name, "row") != WDRO_NONE &&
           wdro_text_allocated(text, WDRO_PUSH(program->rows, row));
}

bool wdro_lp_read_objective(LpReader *reader) {
    Program *program = reader->program;
    double constant = 0;
    program->objective = program->rows.count;
    if (!add_row(reader, 'n', "obj") || !read_sum(reader, program->objective, &constant)) {
        return false;
    }
    program->rows.items[program->objective].rhs = 0 - constant;
    return at_section(reader) ||
           wdro_lp_fail_expecting(&reader->tokens, "'+', '-' or 'Subject To'");
}

/* The limits of a row or a variable; NAN where none is given. */
typedef struct {
    double lower, upper;
} Limits;

/* `relation` is a token's value, with the limit on its right. */
static bool set_limit(Limits *limits, double relation, double limit) {
    bool fresh = (relation < 0 || isnan(limits->lower)) && (relation > 0 || isnan(limits->upper));
    limits->lower = relation >= 0 ? limit : limits->lower;
    limits->upper = relation <= 0 ? limit : limits->upper;
    return fresh;
}

/* Takes "number relation", if that comes next. */
static bool accept_left_limit(LpTokens *tokens, Limits *limits) {
    LpTokens ahead = *tokens;
    double limit = 0;
    if (!accept_limit(&ahead, &limit) || ahead.token.kind != LP_RELATION) {
        return false;
    }
    set_limit(limits, -ahead.token.value, limit);
    *tokens = ahead;
    wdro_lp_advance(tokens);
    return true;
}

/* Takes "relation number", which is needed unless there is a limit already. */
static bool read_right_limit(LpTokens *tokens, Limits *limits, wdro_position position) {
    double relation = tokens->token.value;
    double limit = 0;
    if (tokens->token.kind == LP_RELATION) {
        wdro_lp_advance(tokens);
        if (!accept_limit(tokens, &limit)) {
            return wdro_lp_fail_expecting(tokens, "a number (variables go on the left)");
        }
        if (!set_limit(limits, relation, limit)) {
            return wdro_text_fail_at(&tokens->text, position,
                                     "a range reads 'number <= ... <= number'");
        }
    } else if (isnan(limits->lower) && isnan(limits->upper)) {
        return wdro_lp_fail_expecting(tokens, "'+', '-', '<=', '=' or '>='");
    }
    return (limits->lower != WDRO_INFINITY && limits->upper != -WDRO_INFINITY) ||
           wdro_text_fail_at(&tokens->text, position,
                             "no finite value satisfies this; check the sign of the infinity");
}

/* A range is measured from the end that is nearer to 0, which therefore stays exact. */
static void store_limits(ProgramRow *row, double lower, double upper) {
    bool from_lower = fabs(lower) < fabs(upper);
    row->type = (char)(lower == upper ? 'e' : from_lower ? 'g' : 'l');
    row->rhs = from_lower ? lower : upper;
    row->range = isfinite(lower) && isfinite(upper) && lower < upper ? upper - lower : NAN;
}

/* Whether the row is two numbers, as in "0 >= -1", and so has no sum between limits. */
static bool at_constant_row(const LpTokens *tokens) {
    LpTokens ahead = *tokens;
    Limits limits = {NAN, NAN};
    double limit = 0;
    return accept_left_limit(&ahead, &limits) && accept_limit(&ahead, &limit) &&
           ahead.token.starts_line && ahead.token.kind != LP_RELATION;
}

bool wdro_lp_read_row(LpReader *reader) {
    LpTokens *tokens = &reader->tokens;
    const LpToken *token = &tokens->token;
    int row = reader->program->rows.count;
    wdro_position position = token->position;
    Limits limits = {NAN, NAN};
    double constant = 0;
    if (!add_row(reader, 'e', "")) {
        return false;
    }
    if (!at_constant_row(tokens)) {
        accept_left_limit(tokens, &limits);
    }
    if (!read_sum(reader, row, &constant) || !read_right_limit(tokens, &limits, position)) {
        return false;
    }
    if (wdro_lp_accept(tokens, "->")) {
        return wdro_text_fail_at(&tokens->text, position,
                                 "indicator constraints are not supported");
    }
    LpTokens ahead = *tokens;
    if (!token->starts_line && token->kind != LP_NO_MORE && !wdro_lp_accept_label(&ahead).start) {
        return wdro_lp_fail_expecting(tokens, "the end of the line (variables go on the left)");
    }
    double lower = isnan(limits.lower) ? -WDRO_INFINITY : limits.lower - constant;
    double upper = isnan(limits.upper) ? WDRO_INFINITY : limits.upper - constant;
    store_limits(&reader->program->rows.items[row], lower, upper);
    return lower <= upper || wdro_text_fail_at(&tokens->text, position,
                                               "this range's lower end is above its upper end");
}

bool wdro_lp_read_bound(LpReader *reader) {
    LpTokens *tokens = &reader->tokens;
    wdro_position position = tokens->token.position;
    Limits limits = {NAN, NAN};
    bool left = accept_left_limit(tokens, &limits);
    int number = wdro_lp_read_column(reader);
    if (number == WDRO_NONE) {
        return false;
    }
    if (!left && tokens->token.kind == LP_NAME && wdro_span_is(tokens->token.text, "free")) {
        limits = (Limits){-WDRO_INFINITY, WDRO_INFINITY};
        wdro_lp_advance(tokens);
    } else if (!left && tokens->token.kind != LP_RELATION) {
        return wdro_lp_fail_expecting(tokens, "'<=', '=', '>=' or 'free' in this bound");
    } else if (!read_right_limit(tokens, &limits, position)) {
        return false;
    }
    ProgramColumn *column = &reader->program->columns.items[number];
    column->has_bound = true;
    column->has_lower |= !isnan(limits.lower);
    column->lower = isnan(limits.lower) ? column->lower : limits.lower;
    column->upper = isnan(limits.upper) ? column->upper : limits.upper;
    return true;
}

/* Patterns sort a program's columns into the stages and the parameters. */
#include "io/import/as_model.h"

#include "io/import/auxiliary.h"
#include "io/import/program_read.h"
#include "io/model/monomials.h"
#include "io/text/number.h"

#include <stdlib.h>

/* ---- Patterns ---- */

/* Takes the next pattern off a list. A comma in brackets, as in x[1,*], is part of it. */
static Span next_pattern(const char **list) {
    Span pattern = {*list, *list};
    for (int depth = 0; *pattern.end && (*pattern.end != ',' || depth > 0); pattern.end++) {
        depth += (*pattern.end == '[' || *pattern.end == '(') -
                 (*pattern.end == ']' || *pattern.end == ')');
    }
    *list = pattern.end + (*pattern.end == ',');
    return wdro_span_trim(pattern);
}

/* '*' stands for any text, and a family's stem for its members x[...] or x(...). */
static bool matches(Span pattern, const char *name) {
    const char *at = pattern.start;
    const char *star = NULL;  /* just after the last '*' */
    const char *retry = NULL; /* where the name goes on if that takes one more byte */
    while (*name) {
        if (at < pattern.end && *at == '*') {
            star = ++at;
            retry = name;
        } else if (at < pattern.end && *at == *name) {
            at++;
            name++;
        } else if (at == pattern.end && !star && (*name == '[' || *name == '(')) {
            return true;
        } else if (star) {
            at = star;
            name = ++retry;
        } else {
            return false;
        }
    }
    while (at < pattern.end && *at == '*') {
        at++;
    }
    return at == pattern.end;
}

static bool refuse_pattern(const Program *program, Text *text, const char *option, Span pattern) {
    const Names *names = &program->column_names;
    Suggestion suggestion = {.wanted = pattern};
    char examples[3 * 64 + 32] = "; the file has";
    for (int j = 0; j < names->list.count; j++) {
        wdro_suggest(&suggestion, wdro_span(names->list.items[j]));
        if (j < 2 || j == names->list.count - 1) {
            size_t used = strlen(examples);
            snprintf(examples + used, sizeof examples - used, "%s '%.*s'",
                     j > 2   ? ", ...,"
                     : j > 0 ? ","
                             : "",
                     WDRO_SHOW(wdro_span(names->list.items[j])));
        }
    }
    return wdro_text_fail_at(
        text, WDRO_NOWHERE, "%s '%.*s' matches no variable%s", option, WDRO_SHOW(pattern),
        wdro_suggestion_text(&suggestion, names->list.count > 0 ? examples : ""));
}

/* Gives this kind to the columns that the patterns match. The others keep SYMBOL_SECOND. */
static bool classify(const Program *program, Text *text, const char *patterns, SymbolKind kind,
                     SymbolKind *kinds) {
    while (patterns && *patterns) {
        Span pattern = next_pattern(&patterns);
        bool found = wdro_span_empty(pattern);
        for (int j = 0; j < program->columns.count; j++) {
            const char *name = program->column_names.list.items[j];
            if (wdro_span_empty(pattern) || !matches(pattern, name)) {
                continue;
            }
            if (kinds[j] != SYMBOL_SECOND && kinds[j] != kind) {
                return wdro_text_fail_at(
                    text, WDRO_NOWHERE,
                    "both --first and --uncertain match '%s'; narrow one of them", name);
            }
            kinds[j] = kind;
            found = true;
        }
        if (!found) {
            return refuse_pattern(program, text, kind == SYMBOL_FIRST ? "--first" : "--uncertain",
                                  pattern);
        }
    }
    return true;
}

/* ---- Columns and rows ---- */

static bool declare_column(ModelBuilder *builder, const Program *program, int j, SymbolKind kind) {
    const ProgramColumn *column = &program->columns.items[j];
    const char *name = program->column_names.list.items[j];
    bool relaxed = builder->relax == WDRO_RELAX_ALL ||
                   (kind == SYMBOL_SECOND && builder->relax != WDRO_RELAX_NONE);
    if (column->semicontinuous && !relaxed) {
        return wdro_text_fail_at(builder->text, column->discrete_at,
                                 "variable '%s' is semicontinuous, which is not supported; --relax "
                                 "solves the continuous relaxation",
                                 name);
    }
    int symbol = wdro_declare(builder, wdro_span(name), kind, column->position);
    return symbol != WDRO_NONE &&
           wdro_set_bounds(builder, symbol, column->lower, column->upper, column->position) &&
           (!column->integer || relaxed ||
            wdro_set_integer(builder, symbol, false, column->discrete_at));
}

static bool declare_columns(ModelBuilder *builder, Program *program,
                            const wdro_model_options *options) {
    SymbolKind *kinds = WDRO_NEW(SymbolKind, program->columns.count);
    bool *dropped = WDRO_NEW(bool, program->columns.count);
    bool declared = wdro_text_allocated(builder->text, kinds && dropped);
    for (int j = 0; declared && j < program->columns.count; j++) {
        kinds[j] = SYMBOL_SECOND;
    }
    declared = declared && classify(program, builder->text, options->first, SYMBOL_FIRST, kinds) &&
               classify(program, builder->text, options->uncertain, SYMBOL_PARAMETER, kinds);
    if (declared) {
        wdro_drop_auxiliary_columns(program, dropped);
    }
    for (int j = 0; declared && j < program->columns.count; j++) {
        declared = dropped[j] || declare_column(builder, program, j, kinds[j]);
    }
    free(kinds);
    free(dropped);
    return declared;
}

static bool push_column(Monomials *stack, const Program *program, int column, double value,
                        wdro_position position) {
    int symbol = wdro_names_find(&stack->builder->names,
                                 wdro_span(program->column_names.list.items[column]));
    bool uncertain = stack->builder->symbols.items[symbol].kind == SYMBOL_PARAMETER;
    return wdro_push_monomial(stack, (Monomial){uncertain ? WDRO_NONE : symbol,
                                                uncertain ? symbol : WDRO_NONE, value, position});
}

static bool push_product(Monomials *stack, const Program *program, const Product *product) {
    int start = stack->count;
    return push_column(stack, program, product->left, product->value, product->position) &&
           push_column(stack, program, product->right, 1, product->position) &&
           wdro_multiply(stack, start, start + 1);
}

/* The stack holds its monomials. One of parameters alone is a row of the support. */
static bool add_row(Monomials *stack, const Program *program, int r) {
    const ProgramRow *given = &program->rows.items[r];
    if (r == program->objective) {
        return wdro_push_monomial(stack,
                                  (Monomial){WDRO_NONE, WDRO_NONE, -given->rhs, given->position}) &&
               wdro_collect(stack, 0) &&
               wdro_add_objective(stack->builder, stack->items, stack->count);
    }
    if (given->type == 'n' || !wdro_collect(stack, 0)) {
        return given->type == 'n';
    }
    bool alone = stack->count > 0 && stack->items[stack->count - 1].variable == WDRO_NONE;
    Row row = {.kind = alone ? ROW_SUPPORT : ROW_CONSTRAINT, .position = given->position};
    wdro_program_row_bounds(*given, &row.lower, &row.upper);
    Span label = given->unnamed ? (Span){NULL, NULL} : wdro_span(program->row_names.list.items[r]);
    return wdro_add_row(stack->builder, row, label, stack->items, stack->count);
}

static int compare_rows(const void *left, const void *right) {
    const Product *a = left;
    const Product *b = right;
    return (a->row > b->row) - (a->row < b->row);
}

static bool add_rows(ModelBuilder *builder, Program *program) {
    Monomials stack = {.builder = builder};
    const Entries *entries = &program->entries;
    Product *products = program->products.items;
    if (products) {
        qsort(products, (size_t)program->products.count, sizeof *products, compare_rows);
    }
    bool added = true;
    for (int r = 0, k = 0, p = 0; added && r < program->rows.count; r++) {
        stack.count = 0;
        for (; added && k < entries->count && entries->items[k].row == r; k++) {
            added = entries->items[k].value == 0 ||
                    push_column(&stack, program, entries->items[k].column, entries->items[k].value,
                                program->rows.items[r].position);
        }
        for (; added && products && p < program->products.count && products[p].row == r; p++) {
            added = push_product(&stack, program, &products[p]);
        }
        added = added && add_row(&stack, program, r);
    }
    free(stack.items);
    return added;
}

/* ---- What the user should know ---- */

/* A variable's default bound is 0, but someone who means a parameter may think it free. */
static void report_support(const wdro_model *model, const wdro_messages *messages) {
    enum { SHOWN = 3 };
    const wdro_problem *problem = &model->problem;
    char text[512] = "";
    size_t used = 0;
    int bounded = 0;
    bool zero = false;
    for (int k = 0; k < problem->parameters; k++) {
        double lower = problem->support_lower[k];
        double upper = problem->support_upper[k];
        zero = zero || lower == 0;
        if ((isfinite(lower) || isfinite(upper)) && ++bounded <= SHOWN) {
            used += (size_t)snprintf(text + used, sizeof text - used, "%s%s <= %.*s <= %s",
                                     bounded > 1 ? ", " : "", wdro_number_text(lower).text,
                                     WDRO_SHOW(wdro_span(model->parameter_names[k])),
                                     wdro_number_text(upper).text);
        }
    }
    if (bounded > SHOWN) {
        used += (size_t)snprintf(text + used, sizeof text - used, ", and bounds on %d more",
                                 bounded - SHOWN);
    }
    if (model->support.rows > 0) {
        snprintf(text + used, sizeof text - used, "%s%d row%s of parameters alone",
                 used > 0 ? ", and " : "", model->support.rows,
                 model->support.rows == 1 ? "" : "s");
    }
    if (*text) {
        wdro_warn(messages, model->file, WDRO_NOWHERE, "the support is taken from the file: %s%s",
                  text,
                  zero ? "; a lower bound is 0 by default, so declare a parameter free if it can "
                         "be negative"
                       : "");
    }
}

wdro_error wdro_read_program_as_model(const wdro_source *source, const wdro_model_options *options,
                                      wdro_model *model, wdro_messages *messages) {
    Program program;
    Text text = {.name = source->name, .messages = messages};
    text.error = wdro_read_program(source, &program, messages);
    ModelBuilder builder = wdro_builder_start(&text, options);
    builder.maximize = program.maximize || program.maximize_comment.line > 0;
    if (text.error == WDRO_OK && declare_columns(&builder, &program, options) &&
        add_rows(&builder, &program) && wdro_finish_model(&builder, model)) {
        report_support(model, messages);
        if (!options->first) {
            wdro_warn(
                messages, source->name, WDRO_NOWHERE,
                "without --first, every variable is second-stage, and nothing is decided now");
        }
    }
    wdro_builder_free(&builder);
    wdro_program_free(&program);
    return text.error;
}

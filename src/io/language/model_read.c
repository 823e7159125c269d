/* A model file's sections and declarations, and the wdro_model that they add up to. */
#include "io/language/model_builder.h"

#include <stdlib.h>

static bool declare(ModelBuilder *builder, TokenKind kind, int *count) {
    Parser *parser = &builder->parser;
    Text *text = &parser->lexer.text;
    const Token *token = &parser->lexer.token;
    bool word =
        token->kind == TOKEN_NAME || token->kind == TOKEN_FREE || token->kind == TOKEN_INFINITY;
    if (!word) {
        return wdro_fail_expecting(parser, "a name (a letter, then letters, digits or '_')");
    }
    if (token->kind != TOKEN_NAME || wdro_is_reserved(token->text)) {
        return wdro_text_fail_at(text, token->position, "'%.*s' is a keyword; choose another name",
                                 WDRO_SHOW(token->text));
    }
    int earlier = wdro_names_find(&parser->names, token->text);
    if (earlier != WDRO_NONE) {
        return wdro_text_fail_at(
            text, token->position, "'%.*s' is already declared (see line %d); declare it once",
            WDRO_SHOW(token->text), parser->symbols.items[earlier].position.line);
    }
    if (*count == WDRO_MAX_DIMENSION) {
        return wdro_text_fail_at(text, token->position,
                                 "there are more than the limit of %d names of this kind",
                                 WDRO_MAX_DIMENSION);
    }
    Symbol symbol = {.kind = kind, .index = (*count)++, .position = token->position};
    symbol.lower = kind == TOKEN_UNCERTAIN ? -WDRO_INFINITY : 0;
    symbol.upper = WDRO_INFINITY;
    return wdro_text_allocated(text, WDRO_PUSH(parser->symbols, symbol) &&
                                         wdro_names_add(&parser->names, token->text) != WDRO_NONE);
}

static bool read_declaration(ModelBuilder *builder, TokenKind kind) {
    Lexer *lexer = &builder->parser.lexer;
    int *variables = kind == TOKEN_FIRST ? &builder->first : &builder->second;
    while (!wdro_ends_statement(lexer->token.kind)) {
        if (!declare(builder, kind, kind == TOKEN_UNCERTAIN ? &builder->parameters : variables)) {
            return false;
        }
        wdro_lexer_advance(lexer);
        wdro_lexer_accept(lexer, TOKEN_COMMA);
    }
    return true;
}

static bool read_integer(ModelBuilder *builder, bool binary) {
    Lexer *lexer = &builder->parser.lexer;
    if (lexer->token.kind != TOKEN_NAME) {
        return wdro_fail_expecting(&builder->parser, "the name of a variable");
    }
    int number = wdro_find_symbol(&builder->parser);
    if (number == WDRO_NONE) {
        return false;
    }
    Symbol *symbol = &builder->parser.symbols.items[number];
    wdro_relax relax = builder->options->relax;
    if (symbol->kind == TOKEN_UNCERTAIN || (symbol->kind == TOKEN_SECOND && !relax)) {
        return wdro_text_fail_at(&lexer->text, lexer->token.position,
                                 "only first-stage variables can be integer, and '%.*s' is none; "
                                 "--relax-second-stage makes second-stage ones continuous",
                                 WDRO_SHOW(lexer->token.text));
    }
    symbol->integer = symbol->kind == TOKEN_FIRST && relax != WDRO_RELAX_ALL;
    symbol->binary |= binary;
    wdro_lexer_advance(lexer);
    wdro_lexer_accept(lexer, TOKEN_COMMA);
    return true;
}

/* Reads a keyword, and the declaration or the objective that belongs to it. */
static bool read_keyword(ModelBuilder *builder, TokenKind *section) {
    Lexer *lexer = &builder->parser.lexer;
    TokenKind keyword = lexer->token.kind;
    bool objective = keyword == TOKEN_MINIMIZE || keyword == TOKEN_MAXIMIZE;
    if (objective && builder->has_objective) {
        return wdro_text_fail_at(&lexer->text, lexer->token.position,
                                 "this is a second objective; a model has one");
    }
    if (keyword >= TOKEN_SUPPORT && keyword <= TOKEN_BINARY && !builder->options) {
        return wdro_text_fail_at(&lexer->text, lexer->token.position,
                                 "a wdro_problem cannot hold this section; read the model with "
                                 "wdro_read_model_with");
    }
    *section = keyword <= TOKEN_UNCERTAIN ? *section : keyword;
    lexer->joins_lines = objective;
    lexer->wants_labels = *section >= TOKEN_SUBJECT_TO && *section <= TOKEN_SUPPORT;
    wdro_lexer_advance(lexer);
    wdro_lexer_accept(lexer, TOKEN_COLON);
    if (objective) {
        builder->has_objective = true;
        builder->maximize = keyword == TOKEN_MAXIMIZE;
        return wdro_read_objective(builder);
    }
    return keyword > TOKEN_UNCERTAIN || read_declaration(builder, keyword);
}

static bool refuse_stray_line(Lexer *lexer) {
    Suggestion suggestion = {.wanted = lexer->token.text};
    wdro_suggest_keywords(&suggestion);
    return wdro_text_fail_at(
        &lexer->text, lexer->token.position, "expected a keyword, not '%.*s'%s",
        WDRO_SHOW(lexer->token.text),
        wdro_suggestion_text(&suggestion,
                             "; a model file goes 'first', 'second', 'uncertain', "
                             "'minimize', 'subject to', and a comment starts with '#'"));
}

static bool read_statements(ModelBuilder *builder) {
    Lexer *lexer = &builder->parser.lexer;
    TokenKind section = TOKEN_FIRST;
    lexer->rest = lexer->text.cursor.line;
    wdro_lexer_advance(lexer);
    if (lexer->token.kind == TOKEN_NO_MORE) {
        return wdro_text_fail_at(&lexer->text, (wdro_position){1, 1},
                                 "the file is empty; a model needs declarations and an objective");
    }
    for (bool read = true; read && lexer->token.kind != TOKEN_NO_MORE;) {
        if (wdro_lexer_accept(lexer, TOKEN_BREAK)) {
            continue;
        }
        if (section == TOKEN_END) {
            read = wdro_text_fail_at(&lexer->text, lexer->token.position,
                                     "text after 'end'; move it up, or make it a comment with '#'");
        } else if (lexer->token.kind >= TOKEN_FIRST) {
            read = read_keyword(builder, &section);
        } else if (section == TOKEN_SUBJECT_TO || section == TOKEN_SUPPORT) {
            read = wdro_read_row(builder, section == TOKEN_SUPPORT);
        } else if (section == TOKEN_INTEGER || section == TOKEN_BINARY) {
            read = read_integer(builder, section == TOKEN_BINARY);
        } else {
            read = section == TOKEN_BOUNDS ? wdro_read_bound(builder) : refuse_stray_line(lexer);
        }
    }
    return lexer->text.error == WDRO_OK;
}

static bool check_complete(ModelBuilder *builder) {
    Parser *parser = &builder->parser;
    Text *text = &parser->lexer.text;
    if (!builder->has_objective) {
        return wdro_text_fail(text, NULL,
                              "the model has no objective; add 'minimize' or 'maximize'");
    }
    if (builder->first + builder->second == 0) {
        return wdro_text_fail(text, NULL,
                              "the model has no variables; declare them with 'first' or 'second'");
    }
    if (builder->parameters == 0) {
        return wdro_text_fail(text, NULL,
                              "the model has no parameters; declare them with 'uncertain'");
    }
    for (int i = 0; i < parser->symbols.count; i++) {
        const Symbol *symbol = &parser->symbols.items[i];
        if (symbol->kind == TOKEN_UNCERTAIN && !symbol->used) {
            wdro_warn(text->messages, text->name, symbol->position,
                      "'%s' is in neither the objective nor a row", parser->names.list.items[i]);
        }
    }
    return true;
}

static int final_index(const ModelBuilder *builder, int number) {
    if (number == WDRO_NONE) {
        return WDRO_NONE;
    }
    const Symbol *symbol = &builder->parser.symbols.items[number];
    return symbol->index + (symbol->kind == TOKEN_SECOND ? builder->first : 0);
}

/* Moves the variables, or else the parameters, from the symbol table into the model. */
static bool move_symbols(ModelBuilder *builder, bool parameters, wdro_model *model) {
    int count = parameters ? builder->parameters : builder->first + builder->second;
    char **names = WDRO_NEW(char *, count);
    double *lower = WDRO_NEW(double, count);
    double *upper = WDRO_NEW(double, count);
    wdro_position *positions = WDRO_NEW(wdro_position, count);
    *(parameters ? &model->parameter_names : &model->variable_names) = names;
    *(parameters ? &model->problem.support_lower : &model->problem.lower) = lower;
    *(parameters ? &model->problem.support_upper : &model->problem.upper) = upper;
    *(parameters ? &model->parameter_positions : &model->variable_positions) = positions;
    if (!names || !lower || !upper || !positions) {
        return false;
    }
    for (int i = 0; i < builder->parser.symbols.count; i++) {
        const Symbol *symbol = &builder->parser.symbols.items[i];
        if ((symbol->kind == TOKEN_UNCERTAIN) == parameters) {
            int index = final_index(builder, i);
            names[index] = builder->parser.names.list.items[i];
            builder->parser.names.list.items[i] = NULL;
            lower[index] = symbol->binary ? fmax(symbol->lower, 0) : symbol->lower;
            upper[index] = symbol->binary ? fmin(symbol->upper, 1) : symbol->upper;
            positions[index] = symbol->position;
        }
    }
    return true;
}

static char **move_labels(ModelBuilder *builder, const Rows *rows) {
    char **names = WDRO_NEW(char *, rows->labels.count);
    for (int row = 0; names && row < rows->labels.count; row++) {
        int label = rows->labels.items[row];
        if (label != WDRO_NONE) {
            names[row] = builder->labels.list.items[label];
            builder->labels.list.items[label] = NULL;
        }
    }
    return names;
}

static bool mark_integers(const ModelBuilder *builder, wdro_model *model) {
    for (int i = 0; i < builder->parser.symbols.count; i++) {
        const Symbol *symbol = &builder->parser.symbols.items[i];
        if (symbol->integer) {
            model->integer = model->integer ? model->integer : WDRO_NEW(bool, builder->first);
            if (!model->integer) {
                return false;
            }
            model->integer[symbol->index] = true;
        }
    }
    return true;
}

static bool finish(ModelBuilder *builder, wdro_model *model) {
    for (int k = 0; k < builder->terms.count; k++) {
        wdro_term *term = &builder->terms.items[k];
        term->variable = final_index(builder, term->variable);
        term->parameter = final_index(builder, term->parameter);
    }
    return move_symbols(builder, false, model) && move_symbols(builder, true, model) &&
           mark_integers(builder, model) &&
           (model->row_names = move_labels(builder, &builder->rows)) != NULL &&
           (model->support_names = move_labels(builder, &builder->support)) != NULL;
}

static wdro_error read_model(const wdro_source *source, const wdro_model_options *options,
                             wdro_model *model, wdro_messages *messages) {
    ModelBuilder builder = {.options = options};
    builder.parser.lexer.declared = &builder.parser.names;
    Text *text = &builder.parser.lexer.text;
    bool read = wdro_text_open(text, source, messages) && read_statements(&builder) &&
                check_complete(&builder) &&
                wdro_text_allocated(text, WDRO_RESERVE(builder.rows.lower, 1) &&
                                              WDRO_RESERVE(builder.rows.upper, 1));
    *model = (wdro_model){.problem = {.first = builder.first,
                                      .second = builder.second,
                                      .parameters = builder.parameters,
                                      .rows = builder.rows.labels.count,
                                      .term_count = builder.terms.count,
                                      .terms = builder.terms.items,
                                      .row_lower = builder.rows.lower.items,
                                      .row_upper = builder.rows.upper.items,
                                      .maximize = builder.maximize},
                          .file = source->name,
                          .term_positions = builder.term_positions.items,
                          .row_positions = builder.rows.positions.items,
                          .support = {builder.support.labels.count, builder.support_entries.count,
                                      builder.support_entries.items, builder.support.lower.items,
                                      builder.support.upper.items},
                          .support_positions = builder.support.positions.items};
    if (!read || !wdro_text_allocated(text, finish(&builder, model))) {
        wdro_model_free(model);
    }
    free(builder.rows.labels.items);
    free(builder.support.labels.items);
    free(builder.parser.symbols.items);
    free(builder.parser.stack.items);
    wdro_names_free(&builder.labels);
    wdro_names_free(&builder.parser.names);
    return wdro_text_close(text);
}

wdro_error wdro_read_model(const wdro_source *source, wdro_model *model, wdro_messages *messages) {
    return read_model(source, NULL, model, messages);
}

wdro_error wdro_read_model_with(const wdro_source *source, const wdro_model_options *options,
                                wdro_model *model, wdro_messages *messages) {
    return read_model(source, options ? options : &(wdro_model_options){0}, model, messages);
}

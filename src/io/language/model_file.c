/* A model file's sections, and which statement each line starts. */
#include "io/language/model_file.h"

#include "io/language/statements.h"

#include <stdlib.h>

typedef struct {
    ModelReader reader;
    TokenKind section; /* TOKEN_FIRST before there is one */
    bool problem_only; /* integer variables and support rows would be lost */
} File;

static bool is_declaration(TokenKind keyword) {
    return keyword >= TOKEN_FIRST && keyword <= TOKEN_CONST;
}

static bool read_declaration(ModelReader *reader, TokenKind keyword) {
    switch (keyword) {
    case TOKEN_SET:
        return wdro_read_set(reader);
    case TOKEN_CONST:
        return wdro_read_constant(reader);
    case TOKEN_UNCERTAIN:
        return wdro_read_declarations(&reader->expansion, SYMBOL_PARAMETER);
    default:
        return wdro_read_declarations(&reader->expansion,
                                      keyword == TOKEN_FIRST ? SYMBOL_FIRST : SYMBOL_SECOND);
    }
}

/* Reads a keyword, and the declaration or the objective that belongs to it. */
static bool read_keyword(File *file) {
    Expansion *expansion = &file->reader.expansion;
    Lexer *lexer = &expansion->parser.lexer;
    TokenKind keyword = lexer->token.kind;
    bool objective = keyword == TOKEN_MINIMIZE || keyword == TOKEN_MAXIMIZE;
    if (objective && lexer->after_objective) {
        return wdro_text_fail_at(&lexer->text, lexer->token.position,
                                 "this is a second objective; a model has one");
    }
    if (keyword >= TOKEN_SUPPORT && keyword <= TOKEN_BINARY && file->problem_only) {
        return wdro_text_fail_at(&lexer->text, lexer->token.position,
                                 "a wdro_problem cannot hold this section; read the model with "
                                 "wdro_read_model_with");
    }
    file->section = is_declaration(keyword) ? file->section : keyword;
    lexer->joins_lines = objective;
    lexer->after_objective |= objective;
    lexer->declaring = is_declaration(keyword);
    lexer->wants_labels = file->section >= TOKEN_SUBJECT_TO && file->section <= TOKEN_SUPPORT;
    wdro_lexer_advance(lexer);
    wdro_lexer_accept(lexer, TOKEN_COLON);
    if (objective) {
        expansion->stack.builder->maximize = keyword == TOKEN_MAXIMIZE;
        wdro_begin_statement(&expansion->parser, false);
        return wdro_read_objective(expansion);
    }
    bool read = !lexer->declaring || read_declaration(&file->reader, keyword);
    lexer->declaring = false;
    return read;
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

static bool read_statement(File *file) {
    Expansion *expansion = &file->reader.expansion;
    Lexer *lexer = &expansion->parser.lexer;
    if (file->section == TOKEN_END) {
        return wdro_text_fail_at(&lexer->text, lexer->token.position,
                                 "text after 'end'; move it up, or make it a comment with '#'");
    }
    if (wdro_lexer_at_label(lexer)) { /* "binary:" is a label only if a row follows */
        Lexer ahead = *lexer;
        TokenKind keyword = wdro_yielding_keyword(lexer, lexer->token.text);
        bool heading = keyword != TOKEN_NAME && !wdro_skim_line(&expansion->parser, &ahead);
        lexer->token.kind = heading ? keyword : lexer->token.kind;
    }
    if (lexer->token.kind >= TOKEN_FIRST) {
        return read_keyword(file);
    }
    switch (file->section) {
    case TOKEN_SUBJECT_TO:
        return wdro_read_row(expansion, ROW_CONSTRAINT);
    case TOKEN_SUPPORT:
        return wdro_read_row(expansion, ROW_SUPPORT);
    case TOKEN_BOUNDS:
        return wdro_read_bound(expansion);
    case TOKEN_INTEGER:
    case TOKEN_BINARY:
        return wdro_read_integers(expansion, file->section == TOKEN_BINARY);
    default:
        return refuse_stray_line(lexer);
    }
}

/* Adds the values of the loops' indices to the error that stopped them. */
static void note_indices(const Parser *parser) {
    const Text *text = &parser->lexer.text;
    if (text->error != WDRO_ERROR_INPUT || !text->messages) {
        return;
    }
    char *error = text->messages->error;
    size_t used = strlen(error);
    const char *opener = " (at ";
    for (int k = parser->bindings.count - 1; k >= 0; k--) {
        const Binding *binding = &parser->bindings.items[k];
        Name value = {.size = 0};
        wdro_name_append_element(&value, "", binding->value);
        if (binding->active && !wdro_span_empty(binding->name) &&
            used + 140 < sizeof text->messages->error) {
            used += (size_t)snprintf(error + used, 140, "%s%.*s = %.*s)", opener,
                                     WDRO_SHOW(binding->name), WDRO_SHOW(wdro_name_text(&value))) -
                    1;
            opener = ", ";
        }
    }
}

static bool read_statements(File *file) {
    Parser *parser = &file->reader.expansion.parser;
    Lexer *lexer = &parser->lexer;
    lexer->rest = lexer->text.cursor.line;
    wdro_lexer_advance(lexer);
    if (lexer->token.kind == TOKEN_NO_MORE) {
        return wdro_text_fail_at(&lexer->text, (wdro_position){1, 1},
                                 "the file is empty; a model needs declarations and an objective");
    }
    while (lexer->token.kind != TOKEN_NO_MORE) {
        if (!wdro_lexer_accept(lexer, TOKEN_BREAK) && !read_statement(file)) {
            note_indices(parser);
            return false;
        }
    }
    return lexer->text.error == WDRO_OK &&
           (lexer->after_objective ||
            wdro_text_fail(&lexer->text, NULL,
                           "the model has no objective; add 'minimize' or 'maximize'"));
}

static wdro_error refuse_table(void *context, const char *path, wdro_source *source,
                               wdro_messages *messages) {
    (void)context;
    (void)source;
    return wdro_complain(messages, WDRO_ERROR_INPUT, path, WDRO_NOWHERE,
                         "wdro_read_model opens no files; call wdro_read_model_with");
}

wdro_error wdro_read_model_file(const wdro_source *source, const wdro_model_options *options,
                                wdro_model *model, wdro_messages *messages) {
    const wdro_model_options plain = {.load_table = refuse_table};
    File file = {.reader.options = options ? options : &plain,
                 .section = TOKEN_FIRST,
                 .problem_only = !options};
    ModelReader *reader = &file.reader;
    Parser *parser = &reader->expansion.parser;
    Text *text = &parser->lexer.text;
    ModelBuilder *builder = &parser->scope.builder;
    *builder = wdro_builder_start(text, reader->options);
    reader->expansion.stack.builder = builder;
    parser->lexer.names = &builder->names;
    parser->lexer.stems = &parser->scope.stems;
    if (wdro_text_open(text, source, messages) && wdro_index_replacements(reader) &&
        read_statements(&file) && wdro_check_replacements(reader)) {
        wdro_finish_model(builder, model);
    }
    wdro_scope_free(&parser->scope);
    free(parser->nodes.items);
    free(parser->bindings.items);
    free(reader->expansion.stack.items);
    free(reader->expansion.arguments.items);
    wdro_names_free(&reader->replaced);
    free(reader->taken);
    return wdro_text_close(text);
}

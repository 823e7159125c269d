/* Sets and constants from CSV files. A constant with n indices is found
 *
 *     in the column that its name heads, by the labels in the first n columns, or for n = 2,
 *     in a matrix, by the labels in the first column and in the header.
 *
 * Rows and columns that it has no use for are passed over. */
#include "io/csv/data_table.h"
#include "io/language/statements.h"

#include <stdlib.h>

/* "file" ["column" "heading"] ["default" value] */
typedef struct {
    Span file, heading; /* the heading starts at NULL if it is not given */
    wdro_position position;
    double otherwise; /* NAN if every value must be there */
} Reference;

typedef struct {
    char path[FILENAME_MAX];
    wdro_source source;
    DataTable data;
} Table;

static bool parse_quoted(Parser *parser, const char *what, Span *text) {
    if (parser->lexer.token.kind != TOKEN_STRING) {
        return wdro_fail_expecting(parser, what);
    }
    *text = wdro_unquoted(parser->lexer.token.text);
    return wdro_accept(parser, TOKEN_STRING);
}

static bool parse_reference(Parser *parser, Reference *reference) {
    *reference = (Reference){.position = parser->lexer.token.position, .otherwise = NAN};
    return parse_quoted(parser, "a file's name in quotes", &reference->file) &&
           (!wdro_span_is(parser->lexer.token.text, "column") ||
            (wdro_accept(parser, TOKEN_NAME) &&
             parse_quoted(parser, "a heading in quotes", &reference->heading)));
}

/* A relative path starts at the model's folder. It is never "-", which is standard input. */
static bool make_path(const ModelReader *reader, const char *model, Span file, char *path) {
    const char *slash = model ? strrchr(model, '/') : NULL;
    Span folder = slash ? (Span){model, slash + (slash == model)} : wdro_span("");
    folder = reader->options->folder ? wdro_span(reader->options->folder) : folder;
    if (!wdro_span_empty(file) && *file.start == '/') {
        folder = wdro_span("");
    } else if (wdro_span_empty(folder) && wdro_span_equal(file, wdro_span("-"))) {
        folder = wdro_span(".");
    }
    size_t size = wdro_span_size(folder) + !wdro_span_empty(folder);
    if (size + wdro_span_size(file) >= FILENAME_MAX) {
        return false;
    }
    snprintf(path, FILENAME_MAX, "%.*s/", (int)wdro_span_size(folder), folder.start);
    for (; file.start < file.end; file.start++) {
        path[size++] = (char)(*file.start == '\\' ? '/' : *file.start);
    }
    path[size] = '\0';
    return true;
}

/* Call close_table if it succeeds. */
static bool open_table(ModelReader *reader, const Reference *reference, Table *table) {
    Text *text = &reader->expansion.parser.lexer.text;
    const wdro_model_options *options = reader->options;
    if (!make_path(reader, text->name, reference->file, table->path)) {
        return wdro_text_fail_at(text, reference->position, "this path is too long");
    }
    wdro_messages cause = {.error = "the table cannot be loaded"};
    wdro_error error = options->load_table ? options->load_table(options->context, table->path,
                                                                 &table->source, &cause)
                                           : wdro_source_load(table->path, &table->source, &cause);
    if (error != WDRO_OK) {
        text->error = wdro_complain(text->messages, error, text->name, reference->position, "%s",
                                    cause.error);
        return false;
    }
    wdro_data_table_open(&table->data, &table->source, text->messages);
    return true;
}

static bool close_table(ModelReader *reader, Table *table) {
    Text *text = &reader->expansion.parser.lexer.text;
    wdro_error error = wdro_data_table_close(&table->data);
    wdro_source_free(&table->source);
    text->error = text->error == WDRO_OK ? error : text->error;
    return text->error == WDRO_OK;
}

bool wdro_read_set_table(ModelReader *reader, Set *set) {
    Parser *parser = &reader->expansion.parser;
    Reference reference;
    Table table;
    if (!parse_reference(parser, &reference) || !open_table(reader, &reference, &table)) {
        return false;
    }
    Sheet *sheet = &table.data.sheet;
    int column = reference.heading.start
                     ? wdro_data_table_column(&table.data, reference.heading, 0, true)
                     : 0;
    bool read = column != WDRO_NONE;
    while (read && wdro_data_table_next_row(&table.data)) {
        Name room;
        Span label = wdro_sheet_name(sheet, column);
        read = wdro_span_empty(label)
                   ? wdro_text_fail(&sheet->text, label.start, "this row has no label; fill it in")
                   : wdro_set_add(&parser->scope, set, wdro_element_of(label, &room),
                                  reference.position);
    }
    if (read && set->count == 0) {
        wdro_text_fail(&sheet->text, NULL, "the table has no rows under its header");
    }
    return close_table(reader, &table);
}

/* ---- Constants ---- */

typedef struct {
    ModelBuilder *builder;
    DataTable *table;
    Span stem;
    int first;   /* symbol */
    int indices; /* how many */
    bool matrix;
    bool sparse; /* there is a default, which would hide a misspelt label */
    int found;   /* members, in the current row */
    /* The members' names as headings are matched, once a label has failed to match exactly. */
    bool is_folded;
    Names folded;
    WDRO_LIST(int) folded_members; /* WDRO_NONE where two fold alike */
} Family;

static int find_folded(Family *family, Span name) {
    const ModelBuilder *builder = family->builder;
    Text *text = &family->table->sheet.text;
    HeadingKey room;
    for (int symbol = family->first; !family->is_folded && symbol < builder->symbols.count;
         symbol++) {
        int key =
            wdro_names_add(&family->folded,
                           wdro_fold_heading(wdro_span(wdro_symbol_name(builder, symbol)), &room));
        bool known = key < family->folded_members.count;
        if (!wdro_text_allocated(text, key != WDRO_NONE &&
                                           (known || WDRO_PUSH(family->folded_members, symbol)))) {
            return WDRO_NONE;
        }
        family->folded_members.items[key] = known ? WDRO_NONE : symbol;
    }
    family->is_folded = true;
    int key = wdro_names_find(&family->folded, wdro_fold_heading(name, &room));
    return key == WDRO_NONE || !family->folded_members.items ? WDRO_NONE
                                                             : family->folded_members.items[key];
}

/* The member of this row and column, or WDRO_NONE. If `loose`, 07 stands for 7, and North for
 * north. */
static int find_member(Family *family, int column, bool loose) {
    Name name;
    name.size = 0;
    wdro_name_append(&name, family->stem);
    for (int k = 0; k < family->indices; k++) {
        Name room;
        Span label = family->matrix && k == 1 ? wdro_span(family->table->headings.items[column])
                                              : wdro_sheet_name(&family->table->sheet, k);
        Element index = wdro_element_of(label, &room);
        index.label.start = loose && !isnan(index.number) ? NULL : index.label.start;
        wdro_name_append_element(&name, k == 0 ? "[" : ",", index);
    }
    wdro_name_append(&name, wdro_span("]"));
    int symbol = wdro_names_find(&family->builder->names, wdro_name_text(&name));
    if (symbol == WDRO_NONE && loose) {
        return find_folded(family, wdro_name_text(&name));
    }
    return symbol >= family->first ? symbol : WDRO_NONE;
}

static bool read_cell(Family *family, int column) {
    Sheet *sheet = &family->table->sheet;
    int symbol = find_member(family, column, false);
    symbol = symbol == WDRO_NONE ? find_member(family, column, true) : symbol;
    if (symbol == WDRO_NONE) {
        return true;
    }
    Symbol *constant = &family->builder->symbols.items[symbol];
    const char *name = wdro_symbol_name(family->builder, symbol);
    Span cell = wdro_sheet_cell(sheet, column);
    family->found++;
    if (family->sparse && wdro_span_empty(cell)) {
        return true;
    }
    if (!isnan(constant->lower)) {
        return wdro_text_fail(&sheet->text, cell.start, "this is a second value for '%s'; keep one",
                              name);
    }
    if (wdro_span_among(cell, "inf +inf -inf infinity -infinity")) {
        constant->lower = *cell.start == '-' ? -WDRO_INFINITY : WDRO_INFINITY;
    } else if (!wdro_sheet_number(sheet, column, name, &constant->lower)) {
        return false;
    }
    constant->upper = constant->lower;
    return true;
}

static bool read_cells(Family *family, const Reference *reference) {
    DataTable *table = family->table;
    Span heading = reference->heading.start ? reference->heading : family->stem;
    bool may_be_matrix = family->indices == 2 && !reference->heading.start;
    int column = wdro_data_table_column(table, heading, family->indices, !may_be_matrix);
    family->matrix = column == WDRO_NONE;
    int first = family->matrix ? 1 : column;
    int end = family->matrix ? table->headings.count : column + 1;
    bool read = wdro_data_table_select(table, first, end);
    for (bool warned = false; read && wdro_data_table_next_row(table);) {
        family->found = 0;
        for (column = first; read && column < end; column++) {
            read = read_cell(family, column);
        }
        if (family->sparse && family->found == 0 && !warned) {
            warned = true;
            WDRO_TEXT_WARN(
                &table->sheet.text, NULL,
                "this row's labels are not those of a member of '%.*s'; such rows are not read",
                WDRO_SHOW(family->stem));
        }
    }
    return read;
}

static bool parse_default(Expansion *expansion, double *value) {
    Parser *parser = &expansion->parser;
    if (!wdro_span_is(parser->lexer.token.text, "default") || !wdro_accept(parser, TOKEN_NAME)) {
        return true;
    }
    wdro_begin_statement(parser, false);
    int node = wdro_parse_sum(parser);
    return node != WDRO_NONE && wdro_check_names(parser, 0) &&
           wdro_check_size(expansion, node, 1, "values") &&
           wdro_evaluate_number(expansion, node, value);
}

bool wdro_read_constant_table(ModelReader *reader, Span stem, int first, int indices, bool needed) {
    ModelBuilder *builder = reader->expansion.stack.builder;
    Reference reference;
    Table table;
    bool parsed = parse_reference(&reader->expansion.parser, &reference) &&
                  parse_default(&reader->expansion, &reference.otherwise);
    if (!parsed || !needed || !open_table(reader, &reference, &table)) {
        return parsed && !needed;
    }
    Family family = {.builder = builder,
                     .table = &table.data,
                     .stem = stem,
                     .first = first,
                     .indices = indices,
                     .sparse = !isnan(reference.otherwise)};
    read_cells(&family, &reference);
    wdro_names_free(&family.folded);
    free(family.folded_members.items);
    if (!close_table(reader, &table)) {
        return false;
    }
    for (int symbol = first; symbol < builder->symbols.count; symbol++) {
        Symbol *constant = &builder->symbols.items[symbol];
        constant->lower = constant->upper =
            isnan(constant->lower) ? reference.otherwise : constant->lower;
        if (isnan(constant->lower)) {
            return wdro_text_fail_at(
                builder->text, reference.position, "'%.*s' has no value for '%s'; %s",
                WDRO_SHOW(reference.file), wdro_symbol_name(builder, symbol),
                family.matrix
                    ? "with no column of its name, the table is a matrix: the first index labels a "
                      "row, and the second heads a column"
                    : "add a row that starts with its labels, or end this line with 'default 0'");
        }
    }
    return true;
}

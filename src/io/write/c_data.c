/* A problem, its samples and its settings as constants in a C header. */
#include "io/write/c_header.h"

#include "io/text/names.h"
#include "io/text/number.h"

enum { NAME_ROOM = 48, NUMBERS_ON_A_LINE = 4 };

typedef struct {
    FILE *file;
    char lower[NAME_ROOM], upper[NAME_ROOM]; /* the prefix of identifiers, and of macros */
} Header;

static void make_prefixes(const char *name, Header *header) {
    Span rest = wdro_span(name);
    uint32_t first = wdro_lower_case((unsigned char)name[0]);
    bool usable = first >= 'a' && first <= 'z' && !wdro_span_is(rest, "wdro");
    size_t size = (size_t)snprintf(header->lower, NAME_ROOM, "%s", usable ? "" : "model_");
    while (!wdro_span_empty(rest) && size + 1 < NAME_ROOM) {
        uint32_t c = wdro_lower_case(wdro_next_character(&rest.start, rest.end));
        header->lower[size++] = (char)((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') ? c : '_');
    }
    header->lower[size] = '\0';
    for (size_t i = 0; i <= size; i++) {
        char c = header->lower[i];
        header->upper[i] = (char)(c >= 'a' ? c - 'a' + 'A' : c);
    }
}

/* A floating constant: digits alone would be an integer, which C++ may refuse to narrow. */
static NumberText constant(double value) {
    NumberText number = wdro_number_text(value);
    size_t size = strlen(number.text);
    if (isinf(value)) {
        snprintf(number.text, sizeof number.text, "%sWDRO_INFINITY", value < 0 ? "-" : "");
    } else if (!strpbrk(number.text, ".e")) {
        snprintf(number.text + size, sizeof number.text - size, ".0");
    }
    return number;
}

/* C has no empty arrays, so an absent one is left out here and is NULL in write_member. */
static void write_array(const Header *header, const char *name, const double *values, size_t count,
                        size_t on_a_line) {
    if (!values || count == 0) {
        return;
    }
    fprintf(header->file, "static const double %s_%s[%zu] = {", header->lower, name, count);
    for (size_t i = 0; i < count; i++) {
        fprintf(header->file, "%s%s,", i % on_a_line == 0 ? "\n    " : " ",
                constant(values[i]).text);
    }
    fputs("\n};\n", header->file);
}

static void write_member(const Header *header, const char *name, bool present) {
    fprintf(header->file, "    %s%s%s,\n", present ? header->lower : "NULL", present ? "_" : "",
            present ? name : "");
}

ProblemArray wdro_problem_array(const wdro_problem *problem, int array) {
    const ProblemArray arrays[PROBLEM_ARRAYS] = {
        {"terms", NULL, problem->term_count},
        {"row_lower", problem->row_lower, problem->rows},
        {"row_upper", problem->row_upper, problem->rows},
        {"lower", problem->lower, problem->first + problem->second},
        {"upper", problem->upper, problem->first + problem->second},
        {"support_lower", problem->support_lower, problem->parameters},
        {"support_upper", problem->support_upper, problem->parameters}};
    return arrays[array];
}

static void write_problem(const Header *header, const wdro_problem *problem) {
    FILE *file = header->file;
    if (problem->term_count > 0) {
        fprintf(file,
                "/* row, variable, parameter, value */\nstatic const wdro_term %s_terms[%d] = {\n",
                header->lower, problem->term_count);
        for (int k = 0; k < problem->term_count; k++) {
            const wdro_term *term = &problem->terms[k];
            fprintf(file, "    {%d, %d, %d, %s},\n", term->row, term->variable, term->parameter,
                    constant(term->value).text);
        }
        fputs("};\n", file);
    }
    for (int k = 1; k < PROBLEM_ARRAYS; k++) {
        ProblemArray array = wdro_problem_array(problem, k);
        write_array(header, array.name, array.values, (size_t)array.count, NUMBERS_ON_A_LINE);
    }
    fprintf(file,
            "\nstatic const wdro_problem %s_problem = {\n"
            "    %d, %d, %d, %d, %d, /* first, second, parameters, rows, terms */\n",
            header->lower, problem->first, problem->second, problem->parameters, problem->rows,
            problem->term_count);
    write_member(header, "terms", problem->term_count > 0);
    for (int k = 1; k < PROBLEM_ARRAYS; k++) {
        ProblemArray array = wdro_problem_array(problem, k);
        write_member(header, array.name, array.values && array.count > 0);
    }
    fprintf(file, "    %s, /* maximize */\n};\n\n", problem->maximize ? "true" : "false");
}

static void write_samples(const Header *header, const wdro_samples *samples, int parameters) {
    size_t count = (size_t)samples->count;
    size_t values = count * (size_t)parameters;
    write_array(header, "values", samples->values, values, (size_t)parameters);
    write_array(header, "weights", samples->weights, count, NUMBERS_ON_A_LINE);
    fprintf(header->file, "\nstatic const wdro_samples %s_samples = {\n    %d,\n", header->lower,
            samples->count);
    write_member(header, "values", samples->values && values > 0);
    write_member(header, "weights", samples->weights && count > 0);
    fputs("};\n\n", header->file);
}

/* Octal escapes keep any name from ending its string or forming a trigraph. */
static void write_names(const Header *header, const char *kind, char *const *names, int count) {
    fprintf(header->file, "static const char *const %s_%s_names[%d] = {\n", header->lower, kind,
            count + 1);
    for (int i = 0; i < count; i++) {
        fputs("    \"", header->file);
        for (const char *at = names[i]; *at; at++) {
            unsigned char c = (unsigned char)*at;
            bool plain = c >= ' ' && c < 0x7F && !strchr("\"\\?", c);
            fprintf(header->file, plain ? "%c" : "\\%03o", c);
        }
        fputs("\",\n", header->file);
    }
    fputs("    NULL,\n};\n\n", header->file);
}

typedef struct {
    char text[3 * NAME_ROOM + 32];
} Identifier;

/* ship[north,2] becomes PREFIX_KIND_SHIP_NORTH_2. One that is taken gets its index appended. */
static Identifier make_identifier(const Header *header, const char *kind, const char *name,
                                  int index, Names *taken) {
    Identifier made;
    size_t size = (size_t)snprintf(made.text, sizeof made.text, "%s_%s_", header->upper, kind);
    for (const char *at = name; *at && size < (size_t)3 * NAME_ROOM; at++) {
        int c = *at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at;
        bool plain = (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
        if (plain || made.text[size - 1] != '_') {
            made.text[size++] = (char)(plain ? c : '_');
        }
    }
    size -= made.text[size - 1] == '_';
    made.text[size] = '\0';
    if (wdro_names_has(taken, wdro_span(made.text))) {
        snprintf(made.text + size, sizeof made.text - size, "_at%d", index);
    }
    wdro_names_add(taken, wdro_span(made.text));
    return made;
}

static void write_indices(const Header *header, const char *kind, char *const *names, int count) {
    Names taken = {0};
    bool any = false;
    for (int i = 0; names && i < count; i++) {
        if (names[i]) {
            fprintf(header->file, "%s    %s = %d,\n", any ? "" : "enum {\n",
                    make_identifier(header, kind, names[i], i, &taken).text, i);
            any = true;
        }
    }
    fputs(any ? "};\n\n" : "", header->file);
    wdro_names_free(&taken);
}

static bool starts_constant(const HeaderExtras *extras, int s) {
    return s == 0 || extras->slopes.items[s].constant != extras->slopes.items[s - 1].constant;
}

static void write_constant_list(const Header *header, const wdro_model *model,
                                const HeaderExtras *extras) {
    FILE *file = header->file;
    Names taken = {0};
    fputs("enum {\n", file);
    for (int s = 0; s < extras->slopes.count; s++) {
        int c = extras->slopes.items[s].constant;
        if (starts_constant(extras, s)) {
            fprintf(file, "    %s,\n",
                    make_identifier(header, "CONSTANT", model->constant_names[c], c, &taken).text);
        }
    }
    wdro_names_free(&taken);
    fprintf(file, "    %s_CONSTANTS\n};\n\nstatic const double %s_constants[%s_CONSTANTS] = {\n",
            header->upper, header->lower, header->upper);
    for (int s = 0; s < extras->slopes.count; s++) {
        if (starts_constant(extras, s)) {
            fprintf(file, "    %s,\n",
                    constant(model->constant_values[extras->slopes.items[s].constant]).text);
        }
    }
    fputs("};\n\n", file);
}

/* Only the arrays that a constant changes are copied out of flash. */
static void write_problem_with_constants(const Header *header, const wdro_model *model,
                                         const HeaderExtras *extras) {
    FILE *file = header->file;
    const char *prefix = header->lower;
    bool varies[PROBLEM_ARRAYS] = {false};
    for (int s = 0; s < extras->slopes.count; s++) {
        varies[extras->slopes.items[s].array] = true;
    }
    fputs("typedef struct {\n    wdro_problem problem;\n", file);
    for (int k = 0; k < PROBLEM_ARRAYS; k++) {
        ProblemArray array = wdro_problem_array(&model->problem, k);
        if (varies[k]) {
            fprintf(file, "    %s %s[%d];\n", k == 0 ? "wdro_term" : "double", array.name,
                    array.count);
        }
    }
    fprintf(file,
            "} %s_storage;\n\n"
            "/* The problem with other constants, for wdro_update. The storage must outlive the "
            "solver. */\n"
            "static inline const wdro_problem *%s_problem_with(const double *constants, %s_storage "
            "*storage) {\n"
            "    storage->problem = %s_problem;\n",
            prefix, prefix, prefix, prefix);
    for (int k = 0; k < PROBLEM_ARRAYS; k++) {
        ProblemArray array = wdro_problem_array(&model->problem, k);
        if (varies[k]) {
            fprintf(
                file,
                "    for (int i = 0; i < %d; i++) {\n        storage->%s[i] = %s_%s[i];\n    }\n"
                "    storage->problem.%s = storage->%s;\n",
                array.count, array.name, prefix, array.name, array.name, array.name);
        }
    }
    for (int s = 0, place = -1; s < extras->slopes.count; s++) {
        ConstantSlope slope = extras->slopes.items[s];
        place += starts_constant(extras, s);
        fprintf(file, "    storage->%s[%d]%s += %s * (constants[%d] - %s_constants[%d]);\n",
                wdro_problem_array(&model->problem, slope.array).name, slope.index,
                slope.array == 0 ? ".value" : "", constant(slope.slope).text, place, prefix, place);
    }
    fputs("    return &storage->problem;\n}\n\n", file);
}

static bool has_integers(const wdro_c_data *data) {
    return data->settings->integer && data->model->problem.first > 0;
}

/* The arrays that the settings point at. */
static void write_settings_arrays(const Header *header, const wdro_c_data *data) {
    enum { FLAGS_ON_A_LINE = 12 };
    FILE *file = header->file;
    const wdro_support_rows *support = &data->settings->support;
    if (has_integers(data)) {
        int first = data->model->problem.first;
        fprintf(file, "static const bool %s_integer[%d] = {", header->lower, first);
        for (int j = 0; j < first; j++) {
            fprintf(file, "%s%s,", j % FLAGS_ON_A_LINE == 0 ? "\n    " : " ",
                    data->settings->integer[j] ? "true" : "false");
        }
        fputs("\n};\n\n", file);
    }
    if (support->rows == 0) {
        return;
    }
    if (support->entry_count > 0) {
        fprintf(file,
                "/* row, parameter, value */\nstatic const wdro_entry %s_support_entries[%d] = {\n",
                header->lower, support->entry_count);
        for (int k = 0; k < support->entry_count; k++) {
            const wdro_entry *entry = &support->entries[k];
            fprintf(file, "    {%d, %d, %s},\n", entry->row, entry->column,
                    constant(entry->value).text);
        }
        fputs("};\n", file);
    }
    size_t rows = (size_t)support->rows;
    write_array(header, "support_row_lower", support->lower, rows, NUMBERS_ON_A_LINE);
    write_array(header, "support_row_upper", support->upper, rows, NUMBERS_ON_A_LINE);
    fprintf(file, "\nstatic const wdro_support_rows %s_support = {\n    %d, %d,\n", header->lower,
            support->rows, support->entry_count);
    write_member(header, "support_entries", support->entry_count > 0);
    write_member(header, "support_row_lower", support->lower != NULL);
    write_member(header, "support_row_upper", support->upper != NULL);
    fputs("};\n\n", file);
}

static void write_settings(const Header *header, const wdro_c_data *data) {
    const wdro_settings *settings = data->settings;
    static const char methods[][12] = {"WASSERSTEIN", "STATIC", "MOMENT"};
    static const char searches[][12] = {"AUTO", "ENUMERATE", "ADMM"};
    fprintf(header->file,
            "/* Any change but to the radius, the tolerance or the monitor may need a larger "
            "workspace. */\n"
            "static inline wdro_settings %s_settings(void) {\n"
            "    wdro_settings settings = wdro_default_settings();\n"
            "    settings.radius = %s;\n"
            "    settings.norm = %s;\n"
            "    settings.order = %s;\n"
            "    settings.method = WDRO_METHOD_%s;\n"
            "    settings.norm_max = WDRO_NORM_MAX_%s;\n"
            "    settings.standardize = %s;\n"
            "    settings.tolerance = %s;\n"
            "    settings.max_iterations = %d;\n"
            "    settings.threads = %d;\n"
            "    settings.max_cuts = %d;\n"
            "    settings.max_vertices = %d;\n",
            header->lower, constant(settings->radius).text, constant(settings->norm).text,
            constant(settings->order).text, methods[settings->method], searches[settings->norm_max],
            settings->standardize ? "true" : "false", constant(settings->tolerance).text,
            settings->max_iterations, settings->threads, settings->max_cuts,
            settings->max_vertices);
    if (settings->cvar_level > 0 || settings->cvar_weight > 0) {
        fprintf(header->file, "    settings.cvar_level = %s;\n    settings.cvar_weight = %s;\n",
                constant(settings->cvar_level).text, constant(settings->cvar_weight).text);
    }
    if (has_integers(data)) {
        fprintf(header->file, "    settings.integer = %s_integer;\n", header->lower);
    }
    if (settings->support.rows > 0) {
        fprintf(header->file, "    settings.support = %s_support;\n", header->lower);
    }
    fputs("    return settings;\n}\n\n", header->file);
}

void wdro_write_c_header(FILE *file, const wdro_c_data *data, const HeaderExtras *extras) {
    const wdro_model *model = data->model;
    Header header = {.file = file};
    make_prefixes(data->name, &header);
    const char *macro = header.upper;
    fprintf(file,
            "/* A problem as constant data, written by wdro " WDRO_VERSION ". */\n"
            "#ifndef WDRO_DATA_%s_H\n#define WDRO_DATA_%s_H\n\n#include \"wdro.h\"\n\n",
            macro, macro);
    if (*extras->flags) {
        fprintf(file, "/* The smallest build of wdro.c for it: %s */\n\n", extras->flags);
    }
    fprintf(file, "#define %s_FIRST %d\n", macro, model->problem.first);
    fprintf(file, "#define %s_PARAMETERS %d\n", macro, model->problem.parameters);
    fprintf(file, "#define %s_MAX_SAMPLES %d\n", macro, data->max_samples);
    fprintf(file,
            "/* For wdro_setup with that many samples, where pointers have at most %zu bits. */\n"
            "#define %s_WORKSPACE_BYTES %zu\n\n",
            8 * sizeof(void *), macro, data->workspace_bytes);
    write_problem(&header, &model->problem);
    write_samples(&header, data->samples, model->problem.parameters);
    write_names(&header, "first", model->variable_names, model->problem.first);
    write_names(&header, "parameter", model->parameter_names, model->problem.parameters);
    write_indices(&header, "VARIABLE", model->variable_names,
                  model->problem.first + model->problem.second);
    write_indices(&header, "ROW", model->row_names, model->problem.rows);
    write_indices(&header, "PARAMETER", model->parameter_names, model->problem.parameters);
    if (extras->slopes.count > 0) {
        write_constant_list(&header, model, extras);
        write_problem_with_constants(&header, model, extras);
    }
    write_settings_arrays(&header, data);
    write_settings(&header, data);
    fputs("#endif\n", file);
}

void wdro_write_c_data(FILE *file, const wdro_c_data *data) {
    wdro_write_c_header(file, data, &(HeaderExtras){.flags = ""});
}

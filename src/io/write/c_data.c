/* A problem, its samples and its settings as constants in a C header. */
#include "wdro_io.h"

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

static void write_problem(const Header *header, const wdro_problem *problem) {
    FILE *file = header->file;
    const struct {
        const char *name;
        const double *values;
        int count;
    } arrays[] = {{"row_lower", problem->row_lower, problem->rows},
                  {"row_upper", problem->row_upper, problem->rows},
                  {"lower", problem->lower, problem->first + problem->second},
                  {"upper", problem->upper, problem->first + problem->second},
                  {"support_lower", problem->support_lower, problem->parameters},
                  {"support_upper", problem->support_upper, problem->parameters}};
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
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) {
        write_array(header, arrays[k].name, arrays[k].values, (size_t)arrays[k].count,
                    NUMBERS_ON_A_LINE);
    }
    fprintf(file,
            "\nstatic const wdro_problem %s_problem = {\n"
            "    %d, %d, %d, %d, %d, /* first, second, parameters, rows, terms */\n",
            header->lower, problem->first, problem->second, problem->parameters, problem->rows,
            problem->term_count);
    write_member(header, "terms", problem->term_count > 0);
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) {
        write_member(header, arrays[k].name, arrays[k].values && arrays[k].count > 0);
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

void wdro_write_c_data(FILE *file, const wdro_c_data *data) {
    const wdro_model *model = data->model;
    Header header = {.file = file};
    make_prefixes(data->name, &header);
    const char *macro = header.upper;
    fprintf(file,
            "/* A problem as constant data, written by wdro " WDRO_VERSION ". */\n"
            "#ifndef WDRO_DATA_%s_H\n#define WDRO_DATA_%s_H\n\n#include \"wdro.h\"\n\n",
            macro, macro);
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
    write_settings_arrays(&header, data);
    write_settings(&header, data);
    fputs("#endif\n", file);
}

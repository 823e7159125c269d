/* A line chart in SVG: grid, axes, one line for each series, and a legend at the right. */
#include "wdro_io.h"

#include "base/vector.h"
#include "io/text/number.h"
#include "io/write/axis.h"

/* In pixels. */
enum { PLOT_WIDTH = 560, PLOT_HEIGHT = 330, TOP = 44, BOTTOM = 58, LEGEND_STEP = 20 };
enum { LETTER_WIDTH = 8, MOST_DOTS = 60 };

typedef struct {
    FILE *file;
    Axis x, y;
    int left, width, height;
} Canvas;

/* Okabe and Ito's colours, which colour-blind readers can tell apart. */
static const char *colour_of(int series) {
    static const char colours[][8] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                      "#E69F00", "#56B4E9", "#000000", "#999999"};
    return colours[(size_t)series % (sizeof colours / sizeof *colours)];
}

static NumberText pixels(double value) {
    return wdro_rounded_text(round(10 * value) / 10, 8);
}

static double x_of(const Canvas *canvas, double value) {
    return canvas->left + PLOT_WIDTH * wdro_axis_fraction(&canvas->x, value);
}

static double y_of(const Canvas *canvas, double value) {
    return TOP + PLOT_HEIGHT * (1 - wdro_axis_fraction(&canvas->y, value));
}

static int text_width(const char *text) {
    int letters = 0;
    for (Span rest = wdro_span(text ? text : ""); !wdro_span_empty(rest) && letters < 200;
         letters++) {
        wdro_next_character(&rest.start, rest.end);
    }
    return letters * LETTER_WIDTH;
}

static void write_escaped(FILE *file, const char *text) {
    for (Span rest = wdro_span(text); !wdro_span_empty(rest);) {
        const char *start = rest.start;
        uint32_t c = wdro_next_character(&rest.start, rest.end);
        if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'') {
            fprintf(file, "&#%u;", (unsigned)c);
        } else if (c < ' ' || c == 0xFFFE || c == 0xFFFF || c == WDRO_NOT_UTF8) {
            fputc('?', file); /* XML has no way to write these */
        } else {
            fwrite(start, 1, (size_t)(rest.start - start), file);
        }
    }
}

static void draw_text(FILE *file, double x, double y, const char *attributes, const char *text) {
    if (text) {
        fprintf(file, "<text x=\"%s\" y=\"%s\" %s>", pixels(x).text, pixels(y).text, attributes);
        write_escaped(file, text);
        fputs("</text>\n", file);
    }
}

static void draw_grid(const Canvas *canvas) {
    FILE *file = canvas->file;
    for (int k = 0; k < canvas->x.tick_count; k++) {
        double x = x_of(canvas, canvas->x.ticks[k]);
        fprintf(file, "<path d=\"M%s %dv%d\" stroke=\"#E4E4E4\"/>\n", pixels(x).text, TOP,
                PLOT_HEIGHT);
        draw_text(file, x, TOP + PLOT_HEIGHT + 19, "text-anchor=\"middle\"",
                  wdro_rounded_text(canvas->x.ticks[k], canvas->x.digits).text);
    }
    for (int k = 0; k < canvas->y.tick_count; k++) {
        double y = y_of(canvas, canvas->y.ticks[k]);
        fprintf(file, "<path d=\"M%d %sh%d\" stroke=\"#E4E4E4\"/>\n", canvas->left, pixels(y).text,
                PLOT_WIDTH);
        draw_text(file, canvas->left - 7, y + 4, "text-anchor=\"end\"",
                  wdro_rounded_text(canvas->y.ticks[k], canvas->y.digits).text);
    }
    fprintf(file, "<path d=\"M%d %dh%dv%dh-%dz\" fill=\"none\" stroke=\"#666\"/>\n", canvas->left,
            TOP, PLOT_WIDTH, PLOT_HEIGHT, PLOT_WIDTH);
    if (canvas->x.has_zero) { /* a break in the axis, between 0 and the logarithmic part */
        fprintf(file, "<path d=\"M%s %dl4 -10m1 10l4 -10\" stroke=\"#666\"/>\n",
                pixels(x_of(canvas, 0) + 20).text, TOP + PLOT_HEIGHT + 5);
    }
}

static bool can_draw(const Canvas *canvas, const wdro_series *series, int i) {
    return i >= 0 && i < series->count && wdro_axis_can_show(&canvas->x, series->x[i]) &&
           wdro_axis_can_show(&canvas->y, series->y[i]);
}

static bool has_error_bar(const wdro_series *series, int i) {
    return series->errors && series->errors[i] > 0 && isfinite(series->errors[i]);
}

static void end_line(FILE *file, const wdro_series *series) {
    fprintf(file, "\" fill=\"none\" stroke-width=\"2\" stroke-linejoin=\"round\"%s/>\n",
            series->dashed ? " stroke-dasharray=\"6 4\"" : "");
}

static void draw_dot(FILE *file, double x, double y) {
    fprintf(file, "<circle cx=\"%s\" cy=\"%s\" r=\"2.5\"/>\n", pixels(x).text, pixels(y).text);
}

static void draw_series(const Canvas *canvas, const wdro_series *series) {
    FILE *file = canvas->file;
    fputs("<path d=\"", file);
    for (int i = 0; i < series->count; i++) {
        if (can_draw(canvas, series, i)) {
            fprintf(file, "%c%s %s", can_draw(canvas, series, i - 1) ? 'L' : 'M',
                    pixels(x_of(canvas, series->x[i])).text,
                    pixels(y_of(canvas, series->y[i])).text);
        }
    }
    end_line(file, series);
    for (int i = 0; i < series->count; i++) {
        if (!can_draw(canvas, series, i)) {
            continue;
        }
        double x = x_of(canvas, series->x[i]);
        if (has_error_bar(series, i)) {
            fprintf(file, "<path d=\"M%s %sh6m-3 0V%sm-3 0h6\" fill=\"none\"/>\n",
                    pixels(x - 3).text, pixels(y_of(canvas, series->y[i] + series->errors[i])).text,
                    pixels(y_of(canvas, series->y[i] - series->errors[i])).text);
        }
        bool alone = !can_draw(canvas, series, i - 1) && !can_draw(canvas, series, i + 1);
        if (alone || (!series->dashed && series->count <= MOST_DOTS)) {
            draw_dot(file, x, y_of(canvas, series->y[i]));
        }
    }
}

static void draw_legend_entry(const Canvas *canvas, const wdro_series *series, int place) {
    int x = canvas->left + PLOT_WIDTH + 14;
    int y = TOP + 10 + place * LEGEND_STEP;
    fprintf(canvas->file, "<path d=\"M%d %dh24", x, y);
    end_line(canvas->file, series);
    if (!series->dashed) {
        draw_dot(canvas->file, x + 12, y);
    }
    draw_text(canvas->file, x + 30, y + 4, "fill=\"#222\" stroke=\"none\"", series->label);
}

static void fit_axes(Canvas *canvas, const wdro_chart *chart) {
    canvas->x = (Axis){.logarithmic = chart->log_x, .admits_zero = true};
    canvas->y = (Axis){.logarithmic = chart->log_y};
    for (int s = 0; s < chart->series_count; s++) {
        const wdro_series *series = &chart->series[s];
        for (int i = 0; i < series->count; i++) {
            if (can_draw(canvas, series, i)) {
                double error = has_error_bar(series, i) ? series->errors[i] : 0;
                wdro_axis_include(&canvas->x, series->x[i]);
                wdro_axis_include(&canvas->y, series->y[i]);
                wdro_axis_include(&canvas->y, series->y[i] - error);
                wdro_axis_include(&canvas->y, series->y[i] + error);
            }
        }
    }
    wdro_axis_finish(&canvas->x);
    wdro_axis_finish(&canvas->y);
}

/* Leaves room for the widest tick at the left, and for the legend and the title at the right. */
static void fit_margins(Canvas *canvas, const wdro_chart *chart) {
    int ticks = 0;
    for (int k = 0; k < canvas->y.tick_count; k++) {
        ticks = wdro_max_int(
            ticks, text_width(wdro_rounded_text(canvas->y.ticks[k], canvas->y.digits).text));
    }
    int right = wdro_max_int(30, text_width(chart->title) * 9 / 8 - PLOT_WIDTH);
    for (int s = 0; s < chart->series_count; s++) {
        if (chart->series[s].label) {
            right = wdro_max_int(right, 60 + text_width(chart->series[s].label));
        }
    }
    canvas->left = 42 + ticks;
    canvas->width = canvas->left + PLOT_WIDTH + right;
    canvas->height =
        TOP + wdro_max_int(PLOT_HEIGHT + BOTTOM, (chart->series_count + 1) * LEGEND_STEP);
}

void wdro_write_chart(FILE *file, const wdro_chart *chart) {
    Canvas canvas = {.file = file};
    fit_axes(&canvas, chart);
    fit_margins(&canvas, chart);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
            "%d\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
            canvas.width, canvas.height, canvas.width, canvas.height);
    draw_text(file, canvas.left, TOP - 16, "font-size=\"16\"", chart->title);
    draw_text(file, canvas.left + 0.5 * PLOT_WIDTH, TOP + PLOT_HEIGHT + 44,
              "text-anchor=\"middle\"", chart->x_label);
    draw_text(file, -(TOP + 0.5 * PLOT_HEIGHT), 22,
              "text-anchor=\"middle\" transform=\"rotate(-90)\"", chart->y_label);
    draw_grid(&canvas);
    for (int s = 0, place = 0; s < chart->series_count; s++) {
        fprintf(file, "<g stroke=\"%s\" fill=\"%s\">\n", colour_of(s), colour_of(s));
        draw_series(&canvas, &chart->series[s]);
        if (chart->series[s].label) {
            draw_legend_entry(&canvas, &chart->series[s], place++);
        }
        fputs("</g>\n", file);
    }
    fputs("</svg>\n", file);
}

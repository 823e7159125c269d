/* A chart in SVG: grid, axes, the marks of each series, and a legend at the right. */
#include "io/write/chart.h"

#include "base/traps.h"
#include "base/vector.h"
#include "io/text/number.h"
#include "io/write/axis.h"

/* In pixels. */
enum { PLOT_WIDTH = 560, PLOT_HEIGHT = 330, TOP = 44, BOTTOM = 58, LEGEND_STEP = 20 };
enum { SUBTITLE_HEIGHT = 20, STACKED_HEIGHT = 210, PANEL_GAP = 34 };
enum { LETTER_WIDTH = 8, MOST_DOTS = 60 };

typedef struct {
    FILE *file;
    const Panel *panel;
    Axis x, y;
    int left, top, height; /* of the plotting area */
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
    return canvas->top + canvas->height * (1 - wdro_axis_fraction(&canvas->y, value));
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
        fprintf(file, "<path d=\"M%s %dv%d\" stroke=\"#E4E4E4\"/>\n", pixels(x).text, canvas->top,
                canvas->height);
        draw_text(file, x, canvas->top + canvas->height + 19, "text-anchor=\"middle\"",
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
            canvas->top, PLOT_WIDTH, canvas->height, PLOT_WIDTH);
    if (canvas->x.has_zero) { /* a break in the axis, between 0 and the logarithmic part */
        fprintf(file, "<path d=\"M%s %dl4 -10m1 10l4 -10\" stroke=\"#666\"/>\n",
                pixels(x_of(canvas, 0) + 20).text, canvas->top + canvas->height + 5);
    }
}

static Mark mark_of(const Panel *panel, int series) {
    return panel->marks && panel->marks[series] != MARK_BACK_LINE ? panel->marks[series]
                                                                  : MARK_LINE;
}

static bool can_draw(const Canvas *canvas, const wdro_series *series, int i) {
    return i >= 0 && i < series->count && wdro_axis_can_show(&canvas->x, series->x[i]) &&
           wdro_axis_can_show(&canvas->y, series->y[i]);
}

/* 1 above the panel's window, -1 below it, and 0 within. */
static int side_of_window(const Panel *panel, double y) {
    return panel->y_least < panel->y_most ? (y > panel->y_most) - (y < panel->y_least) : 0;
}

static bool has_error_bar(const wdro_series *series, int i) {
    return series->errors && series->errors[i] > 0 && isfinite(series->errors[i]);
}

static void end_line(FILE *file, bool dashed) {
    fprintf(file, "\" fill=\"none\" stroke-width=\"2\" stroke-linejoin=\"round\"%s/>\n",
            dashed ? " stroke-dasharray=\"6 4\"" : "");
}

static void draw_point(FILE *file, Mark mark, double x, double y) {
    const char *style = mark == MARK_RING   ? "r=\"7\" fill=\"none\" stroke-width=\"2\""
                        : mark == MARK_DOTS ? "r=\"2.5\" stroke=\"none\" fill-opacity=\"0.55\""
                                            : "r=\"2.5\"";
    fprintf(file, "<circle cx=\"%s\" cy=\"%s\" %s/>\n", pixels(x).text, pixels(y).text, style);
}

/* A triangle with its tip at (x, y), pointing along the unit vector (dx, dy). */
static void draw_tip(FILE *file, double x, double y, double dx, double dy) {
    fprintf(file, "<path d=\"M%s %sl%s %sl%s %sz\"/>\n", pixels(x).text, pixels(y).text,
            pixels(-7 * dx + 3 * dy).text, pixels(-7 * dy - 3 * dx).text, pixels(-6 * dy).text,
            pixels(6 * dx).text);
}

static void draw_arrow(FILE *file, double x, double y, double dx, double dy) {
    double length = hypot(dx, dy);
    if (length > 0) {
        fprintf(file, "<path d=\"M%s %sl%s %s\" stroke-opacity=\"0.6\"/>\n", pixels(x).text,
                pixels(y).text, pixels(dx).text, pixels(dy).text);
        draw_tip(file, x + dx, y + dy, dx / length, dy / length);
    }
}

static void draw_bar(FILE *file, double left, double right, double top, double bottom) {
    fprintf(file, "<path d=\"M%s %sV%sH%sV%sz\" stroke=\"white\" fill-opacity=\"0.55\"/>\n",
            pixels(left).text, pixels(bottom).text, pixels(top).text, pixels(right).text,
            pixels(bottom).text);
}

static double half_bar(const wdro_series *series) {
    return (series->x[1] - series->x[0]) / 2;
}

static void draw_line(const Canvas *canvas, const wdro_series *series) {
    fputs("<path d=\"", canvas->file);
    for (int i = 0, side = 0; i < series->count; i++) {
        if (can_draw(canvas, series, i)) {
            int before = side;
            side = side_of_window(canvas->panel, series->y[i]);
            bool joined = can_draw(canvas, series, i - 1) && (side == 0 || side != before);
            fprintf(canvas->file, "%c%s %s", joined ? 'L' : 'M',
                    pixels(x_of(canvas, series->x[i])).text,
                    pixels(y_of(canvas, series->y[i])).text);
        }
    }
    end_line(canvas->file, series->dashed);
}

static void draw_mark(const Canvas *canvas, const wdro_series *series, Mark mark, int i) {
    FILE *file = canvas->file;
    double x = x_of(canvas, series->x[i]);
    double y = y_of(canvas, series->y[i]);
    int side = side_of_window(canvas->panel, series->y[i]);
    bool ends = !can_draw(canvas, series, i + 1);
    bool dotted = series->dashed ? ends && !can_draw(canvas, series, i - 1)
                                 : ends || series->count <= MOST_DOTS;
    if (side != 0) {
        draw_tip(file, x, canvas->top + (side > 0 ? 0 : canvas->height), 0, -side);
    } else if (mark == MARK_BARS) {
        draw_bar(file, x_of(canvas, series->x[i] - half_bar(series)),
                 x_of(canvas, series->x[i] + half_bar(series)), y, y_of(canvas, 0));
    } else if (mark == MARK_ARROWS) {
        if (i % 2 == 0 && can_draw(canvas, series, i + 1)) {
            draw_arrow(file, x, y, x_of(canvas, series->x[i + 1]) - x,
                       y_of(canvas, series->y[i + 1]) - y);
        }
    } else if (mark != MARK_LINE || dotted) {
        draw_point(file, mark, x, y);
    }
    if (side == 0 && has_error_bar(series, i)) {
        fprintf(file, "<path d=\"M%s %sh6m-3 0V%sm-3 0h6\" fill=\"none\"/>\n", pixels(x - 3).text,
                pixels(y_of(canvas, series->y[i] + series->errors[i])).text,
                pixels(y_of(canvas, series->y[i] - series->errors[i])).text);
    }
}

static void draw_series(const Canvas *canvas, const wdro_series *series, Mark mark) {
    if (mark == MARK_LINE) {
        draw_line(canvas, series);
    }
    for (int i = 0; i < series->count; i++) {
        if (mark == MARK_RULE && wdro_axis_can_show(&canvas->x, series->x[i])) {
            fprintf(canvas->file, "<path d=\"M%s %dv%d", pixels(x_of(canvas, series->x[i])).text,
                    canvas->top, canvas->height);
            end_line(canvas->file, series->dashed);
        } else if (mark != MARK_RULE && can_draw(canvas, series, i)) {
            draw_mark(canvas, series, mark, i);
        }
    }
}

static void draw_legend_entry(const Canvas *canvas, const wdro_series *series, Mark mark,
                              int place) {
    FILE *file = canvas->file;
    int x = canvas->left + PLOT_WIDTH + 14;
    int y = canvas->top + 10 + place * LEGEND_STEP;
    if (mark == MARK_LINE || mark == MARK_RULE) {
        fprintf(file, "<path d=\"M%d %dh24", x, y);
        end_line(file, series->dashed);
    }
    if (mark == MARK_ARROWS) {
        draw_arrow(file, x, y, 24, 0);
    } else if (mark == MARK_BARS) {
        draw_bar(file, x + 4, x + 20, y - 6, y + 6);
    } else if (mark != MARK_RULE && !series->dashed) {
        draw_point(file, mark, x + 12, y);
    }
    draw_text(file, x + 30, y + 4, "fill=\"#222\" stroke=\"none\"", series->label);
}

static void include_y(Canvas *canvas, double y) {
    const Panel *panel = canvas->panel;
    int side = side_of_window(panel, y);
    wdro_axis_include(&canvas->y, side > 0 ? panel->y_most : side < 0 ? panel->y_least : y);
}

static void include_series(Canvas *canvas, const wdro_series *series, Mark mark) {
    for (int i = 0; i < series->count; i++) {
        if (mark == MARK_RULE) {
            wdro_axis_include(&canvas->x, series->x[i]);
        } else if (can_draw(canvas, series, i)) {
            double width = mark == MARK_BARS ? half_bar(series) : 0;
            bool shown = side_of_window(canvas->panel, series->y[i]) == 0;
            double error = shown && has_error_bar(series, i) ? series->errors[i] : 0;
            wdro_axis_include(&canvas->x, series->x[i] - width);
            wdro_axis_include(&canvas->x, series->x[i] + width);
            include_y(canvas, series->y[i]);
            include_y(canvas, mark == MARK_BARS ? 0 : series->y[i] - error);
            include_y(canvas, series->y[i] + error);
        }
    }
}

/* Each panel has its own y axis, and all have the same x axis. */
static void fit_axes(Canvas *canvases, int count) {
    Axis x = {.logarithmic = canvases->panel->chart.log_x, .admits_zero = true};
    for (Canvas *canvas = canvases; canvas < canvases + count; canvas++) {
        const wdro_chart *chart = &canvas->panel->chart;
        canvas->x = x;
        canvas->y = (Axis){.logarithmic = chart->log_y};
        for (int s = 0; s < chart->series_count; s++) {
            include_series(canvas, &chart->series[s], mark_of(canvas->panel, s));
        }
        if (chart->log_y) {
            wdro_axis_include(&canvas->y, canvas->panel->y_most);
        }
        wdro_axis_finish(&canvas->y);
        x = canvas->x;
    }
    wdro_axis_finish(&x);
    for (int p = 0; p < count; p++) {
        canvases[p].x = x;
    }
}

/* Room for the widest tick. */
static int left_margin(const Canvas *canvas) {
    int ticks = 0;
    for (int k = 0; k < canvas->y.tick_count; k++) {
        ticks = wdro_max_int(
            ticks, text_width(wdro_rounded_text(canvas->y.ticks[k], canvas->y.digits).text));
    }
    return 42 + ticks;
}

/* Room for the legend and the titles. */
static int right_margin(const Panel *panel) {
    const wdro_chart *chart = &panel->chart;
    int titles =
        wdro_max_int(text_width(chart->title) * 9 / 8, text_width(panel->subtitle) * 7 / 8);
    int right = wdro_max_int(30, titles - PLOT_WIDTH);
    for (int s = 0; s < chart->series_count; s++) {
        if (chart->series[s].label) {
            right = wdro_max_int(right, 60 + text_width(chart->series[s].label));
        }
    }
    return right;
}

static void draw_panel(const Canvas *canvas) {
    const wdro_chart *chart = &canvas->panel->chart;
    draw_text(canvas->file, -(canvas->top + 0.5 * canvas->height), 22,
              "text-anchor=\"middle\" transform=\"rotate(-90)\"", chart->y_label);
    draw_grid(canvas);
    for (int s = 0, place = 0; s < chart->series_count; s++) {
        bool back = canvas->panel->marks && canvas->panel->marks[s] == MARK_BACK_LINE;
        fprintf(canvas->file, "<g stroke=\"%s\" fill=\"%s\"%s>\n", colour_of(s), colour_of(s),
                back ? " stroke-width=\"4\"" : "");
        draw_series(canvas, &chart->series[s], mark_of(canvas->panel, s));
        if (chart->series[s].label) {
            draw_legend_entry(canvas, &chart->series[s], mark_of(canvas->panel, s), place++);
        }
        fputs("</g>\n", canvas->file);
    }
}

void wdro_write_panels(FILE *file, int count, const Panel *panels) {
    Canvas canvases[MOST_PANELS] = {{.panel = panels}};
    int height = count > 1 ? STACKED_HEIGHT : PLOT_HEIGHT;
    int top = TOP + (panels->subtitle ? SUBTITLE_HEIGHT : 0);
    for (int p = 0; p < count; p++, top += height + PANEL_GAP) {
        canvases[p] = (Canvas){.file = file, .panel = &panels[p], .top = top, .height = height};
    }
    fit_axes(canvases, count);
    int left = 0;
    int right = 0;
    for (int p = 0; p < count; p++) {
        left = wdro_max_int(left, left_margin(&canvases[p]));
        right = wdro_max_int(right, right_margin(&panels[p]));
    }
    const wdro_chart *last = &panels[count - 1].chart;
    int width = left + PLOT_WIDTH + right;
    top = canvases[count - 1].top;
    int bottom = top + wdro_max_int(height + BOTTOM, (last->series_count + 1) * LEGEND_STEP);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
            "%d\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
            width, bottom, width, bottom);
    draw_text(file, left, TOP - 16, "font-size=\"16\"", panels->chart.title);
    draw_text(file, left, TOP + 6, "fill=\"#555\"", panels->subtitle);
    draw_text(file, left + 0.5 * PLOT_WIDTH, top + height + 44, "text-anchor=\"middle\"",
              last->x_label);
    for (int p = 0; p < count; p++) {
        canvases[p].left = left;
        draw_panel(&canvases[p]);
    }
    fputs("</svg>\n", file);
}

void wdro_write_chart(FILE *file, const wdro_chart *chart) {
    HOLD_TRAPS;
    wdro_write_panels(file, 1, &(Panel){.chart = *chart});
}

/* The worst case's transport, parameter by parameter. */
#include "cli/report/moves.h"

#include "base/statistics.h"
#include "cli/report/layout.h"

#include <stdlib.h>

enum { MOVES_SHOWN = 5, MOVE_NAME_WIDTH = 20 };
static const double LEAST_SHARE_SHOWN = 0.005;

const double *source_of_atom(const Job *job, int atom) {
    size_t parameters = (size_t)job->model.problem.parameters;
    return job->table.samples.values + (size_t)job->worst.sources[atom] * parameters;
}

static double standard_deviation(const Job *job, int parameter) {
    const wdro_samples *samples = &job->table.samples;
    size_t parameters = (size_t)job->model.problem.parameters;
    Average average = {0};
    for (int i = 0; i < samples->count; i++) {
        double weight = samples->weights ? samples->weights[i] : 1;
        if (weight > 0) {
            wdro_average_in(&average, weight,
                            samples->values[(size_t)i * parameters + (size_t)parameter]);
        }
    }
    return sqrt(average.scatter / average.weight);
}

/* Its share is not yet divided by the total. The moment model moves the mean alone. */
static Move measure_move(const Job *job, int parameter) {
    const wdro_settings *settings = &job->options->settings;
    const wdro_distribution *worst = &job->worst;
    size_t parameters = (size_t)job->model.problem.parameters;
    Move move = {.parameter = parameter};
    for (int a = 0; a < worst->count; a++) {
        double step = worst->values[(size_t)a * parameters + (size_t)parameter] -
                      source_of_atom(job, a)[parameter];
        move.shift += worst->weights[a] * step;
        move.distance += worst->weights[a] * fabs(step);
    }
    bool moment = settings->method == WDRO_METHOD_MOMENT;
    double unit = settings->standardize || moment ? standard_deviation(job, parameter) : 1;
    move.distance = moment ? fabs(move.shift) : move.distance;
    move.share = unit > 0 ? move.distance / unit : 0;
    return move;
}

static int compare_moves(const void *left, const void *right) {
    const Move *a = left;
    const Move *b = right;
    return a->share != b->share ? (a->share < b->share) - (a->share > b->share)
                                : a->parameter - b->parameter;
}

Move *rank_moves(const Job *job) {
    int parameters = job->model.problem.parameters;
    Move *moves = WDRO_NEW(Move, parameters);
    if (!moves) {
        return NULL;
    }
    double total = 0;
    for (int k = 0; k < parameters; k++) {
        moves[k] = measure_move(job, k);
        total += moves[k].share;
    }
    for (int k = 0; k < parameters && total > 0; k++) {
        moves[k].share /= total;
    }
    qsort(moves, (size_t)parameters, sizeof *moves, compare_moves);
    return moves;
}

void print_moves(const Job *job) {
    Move *moves = job->worst.count > 0 ? rank_moves(job) : NULL;
    int parameters = job->model.problem.parameters;
    int shown = 0;
    double rest = 1;
    for (; moves && shown < parameters && shown < MOVES_SHOWN; shown++) {
        const Move *move = &moves[shown];
        if (move->share < LEAST_SHARE_SHOWN && (shown > 0 || move->share == 0)) {
            break;
        }
        if (shown == 0) {
            print("\n%-*s %11s %14s %6s\n", MOVE_NAME_WIDTH + 2, "the worst case moves",
                  "mean shift", "mean distance", "share");
        }
        print("  ");
        print_name(job->model.parameter_names[move->parameter], MOVE_NAME_WIDTH);
        print(" %11s %14s %5.0f%%\n", wdro_rounded_text(move->shift, 3).text,
              wdro_rounded_text(move->distance, 3).text, 100 * move->share);
        rest -= move->share;
    }
    if (shown > 0 && rest >= LEAST_SHARE_SHOWN) {
        print("  (%.0f%% in the other %d)\n", 100 * rest, parameters - shown);
    }
    free(moves);
}

void write_moves(Json *json, const Job *job) {
    Move *moves = job->worst.count > 0 ? rank_moves(job) : NULL;
    if (!moves) {
        return;
    }
    wdro_json_open(json, "moves", '[');
    for (int k = 0; k < job->model.problem.parameters && moves[k].share > 0; k++) {
        wdro_json_open(json, NULL, '{');
        wdro_json_string(json, "parameter", job->model.parameter_names[moves[k].parameter]);
        wdro_json_number(json, "shift", moves[k].shift);
        wdro_json_number(json, "distance", moves[k].distance);
        wdro_json_number(json, "share", moves[k].share);
        wdro_json_close(json, '}');
    }
    wdro_json_close(json, ']');
    free(moves);
}

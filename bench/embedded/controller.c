/* A battery controller (data/battery.wdro). Each hour it measures the state of charge, slides its
 * window of demands and its prices on, and plans again. Then it is given deadlines. */
#include "board.h"
#include "print.h"

#include "battery.h"

enum { HOURS = 100, HORIZON = BATTERY_PARAMETERS, DEADLINES = 40, DEADLINE_STEP = 499979 };

static unsigned char workspace[BATTERY_WORKSPACE_BYTES];
static battery_storage storage;
static double constants[BATTERY_CONSTANTS];
static double window[BATTERY_MAX_SAMPLES * HORIZON]; /* a ring of samples */
static wdro_solver *solver;

static uint32_t started, allowed = UINT32_MAX; /* instructions */

static bool is_late(void *context) {
    (void)context;
    return board_instructions() - started >= allowed;
}

/* Stands in for a sensor: from -1.5 to 1.5, and the same on every machine. */
static double disturbance(void) {
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    return (state >> 16) * (3.0 / 65536) - 1.5;
}

/* The newest sample is the last four hours' demand, and replaces the oldest. */
static void measure(int hour) {
    size_t slot = (size_t)hour % BATTERY_MAX_SAMPLES;
    double *newest = window + slot * HORIZON;
    const double *last = window + (slot > 0 ? slot - 1 : BATTERY_MAX_SAMPLES - 1) * HORIZON;
    for (int t = 0; t < HORIZON; t++) {
        newest[t] = t + 1 < HORIZON ? last[t + 1] : 1.5 + last[t] / 2 + disturbance();
        constants[BATTERY_CONSTANT_PRICE_1 + t] =
            battery_constants[BATTERY_CONSTANT_PRICE_1 + (hour + t) % HORIZON];
    }
    double stored = constants[BATTERY_CONSTANT_STORED] + disturbance();
    constants[BATTERY_CONSTANT_STORED] = stored < 0 ? 0 : stored > 10 ? 10 : stored;
}

/* Returns the instructions that it took. */
static uint32_t plan(wdro_result *result) {
    const wdro_samples samples = {BATTERY_MAX_SAMPLES, window, NULL};
    started = board_instructions();
    if (wdro_update(solver, battery_problem_with(constants, &storage), &samples, NULL) ||
        wdro_solve(solver, result, NULL)) {
        *result = (wdro_result){.status = WDRO_NUMERICAL_TROUBLE};
    }
    return board_instructions() - started;
}

static bool control(void) {
    uint32_t most = 0;
    uint32_t mean = 0;
    for (int hour = 0; hour <= HOURS; hour++) {
        wdro_result result;
        measure(hour);
        uint32_t used = plan(&result);
        if (result.status != WDRO_OPTIMAL) {
            print_line("status", "battery", wdro_status_name(result.status), hour);
            return false;
        }
        print_line("step", "battery", "objective", (int64_t)(1e9 * result.objective));
        print_line("step", "battery", "charge",
                   (int64_t)(1e9 * result.decision[BATTERY_VARIABLE_CHARGE_1]));
        if (hour == 0) {
            print_line("instructions", "first", "step", used);
        } else {
            most = used > most ? used : most;
            mean += used / HOURS;
        }
    }
    print_line("instructions", "warm", "mean", mean);
    print_line("instructions", "warm", "most", most);
    return true;
}

/* A stopped plan must have a decision, and bounds around the optimum. */
static bool keep_deadlines(void) {
    uint32_t latest = 0;
    for (int k = 0; k < DEADLINES; k++) {
        wdro_result stopped;
        wdro_result finished;
        measure(HOURS + 1 + k);
        allowed = (uint32_t)(k + 1) * DEADLINE_STEP;
        uint32_t used = plan(&stopped);
        latest = used > allowed && used - allowed > latest ? used - allowed : latest;
        allowed = UINT32_MAX;
        plan(&finished);
        if (!stopped.decision || finished.status != WDRO_OPTIMAL ||
            !(stopped.lower_bound <= finished.upper_bound + 1e-9 &&
              stopped.upper_bound >= finished.lower_bound - 1e-9)) {
            print_line("deadline", "battery", wdro_status_name(stopped.status), k);
            return false;
        }
    }
    print_line("instructions", "deadline", "overrun", latest);
    return true;
}

int main(void) {
    for (int k = 0; k < BATTERY_CONSTANTS; k++) {
        constants[k] = battery_constants[k];
    }
    for (int k = 0; k < BATTERY_MAX_SAMPLES * HORIZON; k++) {
        window[k] = battery_samples.values[k];
    }
    wdro_settings settings = battery_settings();
    settings.monitor.cancelled = is_late;
    print_line("bytes", "battery", "workspace", sizeof workspace);
    bool ready = wdro_setup(&battery_problem, BATTERY_MAX_SAMPLES, &settings, workspace,
                            sizeof workspace, &solver, NULL) == WDRO_OK;
    return ready && control() && keep_deadlines() ? 0 : 1;
}

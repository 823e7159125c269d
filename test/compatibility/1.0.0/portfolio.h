/* A problem as constant data, written by wdro 1.0.0. */
#ifndef WDRO_DATA_PORTFOLIO_H
#define WDRO_DATA_PORTFOLIO_H

#include "wdro.h"

#define PORTFOLIO_FIRST 4
#define PORTFOLIO_PARAMETERS 4
#define PORTFOLIO_MAX_SAMPLES 8
/* For wdro_setup with that many samples, where pointers have at most 64 bits. */
#define PORTFOLIO_WORKSPACE_BYTES 74528

/* row, variable, parameter, value */
static const wdro_term portfolio_terms[40] = {
    {-1, 0, -1, 1.000584},
    {-1, 1, -1, 1.000804},
    {-1, 2, -1, 1.000338},
    {-1, 3, -1, 1.000432},
    {-1, 4, -1, 1.0},
    {-1, 4, 0, 1.0},
    {-1, 5, -1, 1.0},
    {-1, 5, 1, 1.0},
    {-1, 6, -1, 1.0},
    {-1, 6, 2, 1.0},
    {-1, 7, -1, 1.0},
    {-1, 7, 3, 1.0},
    {0, 0, -1, 1.0},
    {0, 1, -1, 1.0},
    {0, 2, -1, 1.0},
    {0, 3, -1, 1.0},
    {1, 8, -1, 1.0},
    {1, 9, -1, 1.0},
    {1, 10, -1, 1.0},
    {1, 11, -1, 1.0},
    {1, 12, -1, -1.0},
    {1, 13, -1, -1.0},
    {1, 14, -1, -1.0},
    {1, 15, -1, -1.0},
    {2, 0, -1, -1.000584},
    {2, 4, -1, 1.0},
    {2, 8, -1, -0.998},
    {2, 12, -1, 1.002},
    {3, 1, -1, -1.000804},
    {3, 5, -1, 1.0},
    {3, 9, -1, -0.998},
    {3, 13, -1, 1.002},
    {4, 2, -1, -1.000338},
    {4, 6, -1, 1.0},
    {4, 10, -1, -0.998},
    {4, 14, -1, 1.002},
    {5, 3, -1, -1.000432},
    {5, 7, -1, 1.0},
    {5, 11, -1, -0.998},
    {5, 15, -1, 1.002},
};
static const double portfolio_row_lower[6] = {
    1.0, 0.0, 0.0, 0.0,
    0.0, 0.0,
};
static const double portfolio_row_upper[6] = {
    1.0, 0.0, 0.0, 0.0,
    0.0, 0.0,
};
static const double portfolio_lower[16] = {
    0.0, 0.0, 0.0, 0.0,
    0.0, 0.0, 0.0, 0.0,
    0.0, 0.0, 0.0, 0.0,
    0.0, 0.0, 0.0, 0.0,
};
static const double portfolio_upper[16] = {
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
};
static const double portfolio_support_lower[4] = {
    -WDRO_INFINITY, -WDRO_INFINITY, -WDRO_INFINITY, -WDRO_INFINITY,
};
static const double portfolio_support_upper[4] = {
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
};

static const wdro_problem portfolio_problem = {
    4, 12, 4, 6, 40, /* first, second, parameters, rows, terms */
    portfolio_terms,
    portfolio_row_lower,
    portfolio_row_upper,
    portfolio_lower,
    portfolio_upper,
    portfolio_support_lower,
    portfolio_support_upper,
    true, /* maximize */
};

static const double portfolio_values[32] = {
    -0.0104922, 0.00467475, 0.00184977, -0.00394001,
    0.00327572, -0.00209385, 0.00818188, 0.00448009,
    0.0155408, 0.0154768, 0.029661, 0.00950765,
    0.00016756, 0.00132453, 0.0091372, 0.00385776,
    -0.00268052, 0.00536165, -0.000898535, -0.00377853,
    -0.0112942, -0.0139817, -0.011311, -0.00769347,
    0.0180388, 0.00608476, 0.0299829, 0.0268644,
    0.00852448, 0.0034484, -0.0117188, 0.00488548,
};

static const wdro_samples portfolio_samples = {
    8,
    portfolio_values,
    NULL,
};

static const char *const portfolio_first_names[5] = {
    "dax",
    "smi",
    "cac",
    "ftse",
    NULL,
};

static const char *const portfolio_parameter_names[5] = {
    "DAX",
    "SMI",
    "CAC",
    "FTSE",
    NULL,
};

/* Any change but to the radius, the tolerance or the monitor may need a larger workspace. */
static inline wdro_settings portfolio_settings(void) {
    wdro_settings settings = wdro_default_settings();
    settings.radius = 0.001;
    settings.norm = 2.0;
    settings.order = 1.0;
    settings.method = WDRO_METHOD_WASSERSTEIN;
    settings.norm_max = WDRO_NORM_MAX_AUTO;
    settings.standardize = false;
    settings.tolerance = 1e-07;
    settings.max_iterations = 0;
    settings.threads = 1;
    settings.max_cuts = 0;
    settings.max_vertices = 0;
    return settings;
}

#endif

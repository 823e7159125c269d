/* A problem as constant data, written by wdro 1.0.0. */
#ifndef WDRO_DATA_MATERIAL_H
#define WDRO_DATA_MATERIAL_H

#include "wdro.h"

#define MATERIAL_FIRST 2
#define MATERIAL_PARAMETERS 4
#define MATERIAL_MAX_SAMPLES 10
/* For wdro_setup with that many samples, where pointers have at most 64 bits. */
#define MATERIAL_WORKSPACE_BYTES 26896

/* row, variable, parameter, value */
static const wdro_term material_terms[16] = {
    {-1, 0, -1, 2.0},
    {-1, 1, -1, 3.0},
    {-1, 2, -1, 7.0},
    {-1, 3, -1, 12.0},
    {0, 0, -1, 1.0},
    {0, 1, -1, 1.0},
    {1, -1, 2, -1.0},
    {1, 0, -1, 2.0},
    {1, 0, 0, 1.0},
    {1, 1, -1, 3.0},
    {1, 2, -1, 1.0},
    {2, -1, 3, -1.0},
    {2, 0, -1, 6.0},
    {2, 1, -1, 3.4},
    {2, 1, 1, 1.0},
    {2, 3, -1, 1.0},
};
static const double material_row_lower[3] = {
    -WDRO_INFINITY, 180.0, 162.0,
};
static const double material_row_upper[3] = {
    100.0, WDRO_INFINITY, WDRO_INFINITY,
};
static const double material_lower[4] = {
    0.0, 0.0, 0.0, 0.0,
};
static const double material_upper[4] = {
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
};
static const double material_support_lower[4] = {
    -WDRO_INFINITY, -WDRO_INFINITY, -WDRO_INFINITY, -WDRO_INFINITY,
};
static const double material_support_upper[4] = {
    WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY, WDRO_INFINITY,
};

static const wdro_problem material_problem = {
    2, 2, 4, 3, 16, /* first, second, parameters, rows, terms */
    material_terms,
    material_row_lower,
    material_row_upper,
    material_lower,
    material_upper,
    material_support_lower,
    material_support_upper,
    false, /* maximize */
};

static const double material_values[40] = {
    1.03675, 2.84617, 0.151425, -0.521263,
    2.71607, 1.54629, -0.246063, 0.232447,
    1.09372, 1.0189, 0.0130247, 0.218685,
    -2.20936, -0.564337, -0.220935, 0.239538,
    0.119166, -1.0131, -0.358315, -0.102877,
    0.0244265, -0.954716, 0.593015, 0.40269,
    -8.13349, -6.54373, -0.0800906, -0.168876,
    0.640929, 0.752825, 0.970516, -0.444808,
    -1.13282, 7.07637, 0.296357, 0.265225,
    -1.54202, -5.7091, 0.076742, 0.0436056,
};

static const wdro_samples material_samples = {
    10,
    material_values,
    NULL,
};

static const char *const material_first_names[3] = {
    "x1",
    "x2",
    NULL,
};

static const char *const material_parameter_names[5] = {
    "xi1",
    "xi2",
    "xi3",
    "xi4",
    NULL,
};

/* Any change but to the radius, the tolerance or the monitor may need a larger workspace. */
static inline wdro_settings material_settings(void) {
    wdro_settings settings = wdro_default_settings();
    settings.radius = 0.21;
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

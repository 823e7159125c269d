/* The box around the samples as a model's support. */
#include "base/traps.h"
#include "wdro_io.h"

void wdro_model_bound_by_samples(wdro_model *model, const wdro_samples *samples) {
    HOLD_TRAPS;
    size_t parameters = (size_t)model->problem.parameters;
    double *lower = (double *)model->problem.support_lower; /* the model owns both */
    double *upper = (double *)model->problem.support_upper;
    for (size_t k = 0; k < parameters; k++) {
        double least = WDRO_INFINITY;
        double greatest = -WDRO_INFINITY;
        for (size_t i = 0; i < (size_t)samples->count; i++) {
            if (!samples->weights || samples->weights[i] > 0) {
                least = fmin(least, samples->values[i * parameters + k]);
                greatest = fmax(greatest, samples->values[i * parameters + k]);
            }
        }
        if (least <= greatest) { /* a sample outside the bounds does not widen them */
            lower[k] = fmin(fmax(lower[k], least), upper[k]);
            upper[k] = fmax(fmin(upper[k], greatest), lower[k]);
        }
    }
}

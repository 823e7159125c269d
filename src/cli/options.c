/* What follows from the options. */
#include "cli/options.h"

#include "io/text/span.h"

bool has_extension(const char *path, const char *extension) {
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && wdro_span_is(wdro_span(dot), extension);
}

bool has_ball(const Options *options) {
    return options->command->bit != COMMAND_EVALUATE || options->radius_given;
}

bool wants_worst_case(const Options *options) {
    return options->worst_case || options->plot_moves;
}

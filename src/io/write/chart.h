/* Charts with more kinds of marks than wdro_write_chart has, in panels above one another. */
#ifndef WDRO_IO_WRITE_CHART_H
#define WDRO_IO_WRITE_CHART_H

#include "wdro_io.h"

typedef enum {
    MARK_LINE = 0,
    MARK_BACK_LINE, /* with larger dots, which show from under those of a later line */
    MARK_DOTS,
    MARK_RING,   /* around each point, to single it out */
    MARK_ARROWS, /* from each point of even index to the next */
    MARK_BARS,   /* from 0 up to y, side by side; the x are evenly spaced, and at least two */
    MARK_RULE    /* a vertical line at each x; y is not read */
} Mark;

typedef struct {
    wdro_chart chart;
    const char *subtitle; /* or NULL */
    const Mark *marks;    /* [chart.series_count]; NULL: lines */
    /* If these differ, the y axis stays between them. A point beyond is a triangle at the edge.
     * A logarithmic axis always reaches up to y_most. */
    double y_least, y_most;
} Panel;

enum { MOST_PANELS = 2 };

/* The panels share the first one's title and subtitle, and the last one's x label. */
void wdro_write_panels(FILE *file, int count, const Panel *panels);

#endif

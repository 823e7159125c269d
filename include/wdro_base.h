/* What every part of wdro shares: errors, outcomes, sparse entries and callbacks.
 *
 * A struct that ends in `reserved` has room there for the members of later versions. Leave it zero,
 * as the wdro_default_* functions and every initializer do. The other structs never change. */
#ifndef WDRO_BASE_H
#define WDRO_BASE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WDRO_VERSION "1.1.0"

#if defined(__GNUC__)
#define WDRO_API __attribute__((visibility("default")))
#else
#define WDRO_API
#endif

/* An absent bound. */
#define WDRO_INFINITY HUGE_VAL
/* An absent index. */
#define WDRO_NONE (-1)

#ifdef __cplusplus
extern "C" {
#endif

/* Whether a call could do its work. What a solve found is a wdro_status. */
typedef enum {
    WDRO_OK = 0,
    WDRO_ERROR_ARGUMENT,    /* a dimension, an index, a number or a setting is invalid */
    WDRO_ERROR_BUFFER,      /* the caller's buffer is too small */
    WDRO_ERROR_MEMORY,      /* an allocation failed, or a size does not fit its type */
    WDRO_ERROR_UNSUPPORTED, /* valid, but no exact method exists for this combination */
    WDRO_ERROR_INPUT,       /* a file's content is wrong */
    WDRO_ERROR_IO           /* a file could not be read or written */
} wdro_error;

/* What a solve found. */
typedef enum {
    WDRO_OPTIMAL = 0,      /* the gap between proven bounds is closed */
    WDRO_UNCERTIFIED,      /* converged, but one bound rests on a local search */
    WDRO_INFEASIBLE,       /* proven by a certificate */
    WDRO_UNBOUNDED,        /* proven by a feasible point and a ray */
    WDRO_LIMIT,            /* out of time, iterations or pool space, or cancelled */
    WDRO_NUMERICAL_TROUBLE /* no more progress in double precision */
} wdro_status;

/* Why a call failed, and where. An index that does not apply is WDRO_NONE.
 * Every function that takes a wdro_fault pointer accepts NULL. */
typedef struct {
    const char *message; /* a string constant */
    int row, variable, parameter, sample;
    int term;       /* index into the problem's terms or entries */
    int other_term; /* the second of two terms that conflict */
} wdro_fault;

/* One entry of a sparse matrix. Entries come in any order; repeated ones add up. */
typedef struct {
    int row, column;
    double value;
} wdro_entry;

/* The state after one iteration, in the problem's own sense and units. The robust solver reports
 * bounds that hold; an engine reports its current primal and dual objective values. */
typedef struct {
    int iteration;                   /* in branch and bound: the nodes so far */
    double lower_bound, upper_bound; /* infinite while unknown */
} wdro_progress;

/* The library's only contact with the outside. Any member may be NULL. The functions are called
 * from the thread that called the library. */
typedef struct {
    double (*clock)(void *context);   /* seconds from any origin; a time limit needs it */
    bool (*cancelled)(void *context); /* true stops the solve with WDRO_LIMIT */
    void (*progress)(void *context, const wdro_progress *progress);
    void *context;
} wdro_monitor;

/* The linked library's WDRO_VERSION. */
WDRO_API const char *wdro_version(void);
/* "optimal", "uncertified", "infeasible", "unbounded", "limit" or "numerical_trouble". */
WDRO_API const char *wdro_status_name(wdro_status status);
/* A short description of an error code. */
WDRO_API const char *wdro_error_name(wdro_error error);

#ifdef __cplusplus
}
#endif
#endif

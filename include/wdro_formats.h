/* The field's file formats: MPS and LP for linear programs, CBF for cone programs, and SMPS for
 * two-stage stochastic programs. Encodings, limits, messages and streams are as in wdro_io.h; in
 * particular, a reader that fails leaves its result empty.
 *
 * Integer variables are refused by name unless `relax` is true, which makes them continuous. */
#ifndef WDRO_FORMATS_H
#define WDRO_FORMATS_H

#include "wdro_io.h"
#include "wdro_lp.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- MPS and LP ---- */

/* A linear program with its names. It owns every array, the problem's too. */
typedef struct {
    wdro_lp_problem problem;
    char **row_names;    /* [rows]; rows of type N are not among them */
    char **column_names; /* [columns] */
    int relaxed;         /* how many integer or semicontinuous columns were made continuous */
} wdro_mps;

/* Reads the free layout, the fixed one, or the LP format of CPLEX, whichever the file has. */
WDRO_API wdro_error wdro_read_mps(const wdro_source *source, bool relax, wdro_mps *mps,
                                  wdro_messages *messages);
WDRO_API void wdro_mps_free(wdro_mps *mps);

/* ---- CBF ---- */

/* A cone program. The file puts its constraints and its variables in cones. Taken in that order,
 * each becomes a row of the problem after multiplication by its sign: -1 in the cone L-, 0 in the
 * cone F (which makes no row), and otherwise 1. It owns every array, the problem's too. */
typedef struct {
    wdro_cone_problem problem;
    int constraints;    /* the file's own count */
    signed char *signs; /* [constraints + columns] */
    int relaxed;        /* how many integer variables were made continuous */
} wdro_cbf;

WDRO_API wdro_error wdro_read_cbf(const wdro_source *source, bool relax, wdro_cbf *cbf,
                                  wdro_messages *messages);
WDRO_API void wdro_cbf_free(wdro_cbf *cbf);

/* Writes a valid problem at full precision, with repeated entries merged. `comment` (one line, or
 * NULL) heads the file. It fails only for want of memory. */
WDRO_API wdro_error wdro_write_cbf(FILE *file, const wdro_cone_problem *problem,
                                   const char *comment);

/* ---- SMPS ---- */

/* Independent distributions are multiplied out to at most this many scenarios. */
#define WDRO_MAX_SCENARIOS (100 * 1000)
/* Samples times (random entries + 1), whether listed or drawn. */
#define WDRO_MAX_SAMPLE_VALUES (50 * 1000 * 1000)

/* {0}, like NULL, asks for every scenario. */
typedef struct {
    bool relax;
    int draws; /* if positive, this many independent draws of equal weight */
    uint64_t seed;
    /* Without `relax`: */
    bool keep_integers;      /* first-period integer columns go to the model's `integer` */
    bool relax_second_stage; /* those of the second period are made continuous */
    uint64_t reserved[6];
} wdro_smps_options;

/* Each random entry becomes an uncertain parameter whose value is the entry's own, and each
 * scenario a weighted sample. Variables and rows keep their names, which a model file may not
 * allow: see wdro_model_legalize_names. Positions refer to the stoch file. */
WDRO_API wdro_error wdro_read_smps(const wdro_source *core, const wdro_source *time,
                                   const wdro_source *stoch, const wdro_smps_options *options,
                                   wdro_model *model, wdro_table *table, wdro_messages *messages);

#ifdef __cplusplus
}
#endif
#endif

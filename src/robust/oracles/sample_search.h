/* The separation problem of one sample at one lambda:
 *
 *     max over p in P and moves of  offset(p) + p'g(x, moved sample) - lambda transport.
 *
 * Local searches give a vertex, and so a cut. Decision rules and the global search over P give
 * upper bounds. A caller asks for one depth after another, until the gap is small enough. */
#ifndef WDRO_ROBUST_ORACLES_SAMPLE_SEARCH_H
#define WDRO_ROBUST_ORACLES_SAMPLE_SEARCH_H

#include "robust/oracles/local_search.h"
#include "robust/oracles/separation.h"
#include "robust/oracles/vertex_pool.h"
#include "robust/recourse/sample_bases.h"
#include "robust/rules/rule_search.h"

enum {
    DEPTH_LOCAL,
    DEPTH_THOROUGH,   /* local, from many starts */
    DEPTH_KNOWN_RULE, /* a bound from the directions that the sample had last */
    DEPTH_BEST_RULE,  /* from the best directions */
    DEPTH_BRANCH,     /* branch and bound; each depth beyond this may work twice as long */
    DEPTH_GLOBAL = 40 /* the global search over P, to its end */
};

typedef struct {
    int sample, depth;
    double lambda;
    double gap_tolerance; /* for the global search */
    double gap_wanted;    /* for the rules */
    const Stop *stop;     /* ends the search early, with a looser bound */
} SampleRequest;

/* What the searches of large second stages need. */
typedef struct {
    LocalSearch local;
    RuleSearch rules;
    SampleBases *bases;
    bool ready;           /* the rules know the decision */
    bool global_is_cheap; /* the global search has so far always ended soon */
    int next_side;        /* the local searches take the sides in turn */
} PrimalSearch;

typedef struct {
    Separation *separation;
    DualFunction *function;
    PrimalSearch *primal; /* NULL if the build or the buffer has no room for it */
    VertexPool pool;
    int listed_count;       /* from wdro_price_listed_vertices, at the pool's lambda */
    double *sample, *start; /* scratch: a sample, and a dual */
} SampleSearch;

/* Where P may have too many vertices to list, and the buffer is not short. */
bool wdro_has_room_for_rules(const Instance *instance);

void wdro_sample_search_carve(SampleSearch *search, Arena *arena, Separation *separation,
                              SampleBases *bases);

/* Call it whenever the dual polyhedron has been loaded. */
void wdro_sample_search_reset(SampleSearch *search);

/* Call it whenever the decision has changed. */
void wdro_sample_search_begin(SampleSearch *search, const Stop *stop);

/* Whether there are depths between DEPTH_THOROUGH and DEPTH_GLOBAL. */
static inline bool wdro_has_rules(const SampleSearch *search) {
    return WDRO_WITH_RULES && search->primal && !search->separation->set.few_vertices &&
           search->separation->method == WDRO_NORM_MAX_AUTO;
}

/* Improves vertex[rows + 1], which is all 0 until there is one. *gap is how much more than the
 * vertex the sample may pay: infinite at a new point, and lowered here. The result's status and
 * `exact` are set. */
OracleResult wdro_search_sample(SampleSearch *search, const SampleRequest *request, double *vertex,
                                double *gap);

#endif

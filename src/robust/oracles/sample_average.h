/* Cuts on the samples' mean second-stage cost, sum_i w_i [ g_m + Q ](x, xi_i).
 *
 * The sum is split by clusters of samples and by blocks of rows, and each piece is one of the
 * master's thetas. More pieces mean fewer iterations and a larger master; their number depends on
 * the dimension of x and not on the number of samples. */
#ifndef WDRO_ROBUST_ORACLES_SAMPLE_AVERAGE_H
#define WDRO_ROBUST_ORACLES_SAMPLE_AVERAGE_H

#include "robust/oracles/feasibility_cuts.h"
#include "robust/recourse/dual_hash.h"
#include "robust/recourse/sample_bases.h"
#include "robust/recourse/simple_recourse.h"

typedef struct {
    wdro_status status;
    int sample; /* the one that was not optimal */
} ClusterOutcome;

typedef struct {
    DualFunction *function;
    FeasibilityCuts *feasibility;
    int max_thetas, clusters, blocks; /* theta = cluster * blocks + block */
    bool exact_clusters; /* each cut must hold for its own cluster, as the moved samples take it
                            over */
    RowPattern pattern;
    SampleBases bases;
    double *cuts;             /* [max_thetas] cuts */
    ClusterOutcome *outcomes; /* [max_thetas] */
    bool *missed;             /* [samples] by bunching, in this round */
} SampleAverage;

/* Where a cluster of samples starts; the last cluster ends where cluster `clusters` would start. */
static inline int wdro_cluster_start(int cluster, int clusters, int samples) {
    return cluster * (samples / clusters) + cluster * (samples % clusters) / clusters;
}

/* The general LP's components, and then the simple rows, take the blocks in turn. A member is one
 * of that LP's rows; its columns count on from them. */
static inline int wdro_general_block(const Recourse *recourse, int member, int blocks) {
    return recourse->component_count > 1 ? recourse->components[member] % blocks : 0;
}

static inline int wdro_simple_block(const Recourse *recourse, int s, int blocks) {
    return (s + recourse->component_count) % blocks;
}

void wdro_sample_average_carve(SampleAverage *average, Arena *arena, FeasibilityCuts *feasibility,
                               int max_thetas);

/* Call it whenever the recourse has been loaded. Each theta then costs 1 / clusters. */
void wdro_sample_average_reset(SampleAverage *average);

/* Solves every sample at the point, and adds the cuts. */
OracleResult wdro_separate_sample_average(SampleAverage *average, const OracleRequest *request);

/* Adds each sample's optimal dual at the current decision. */
void wdro_hash_sample_duals(SampleAverage *average, DualHashSet *set);

#endif

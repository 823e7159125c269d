/* The maximum of f over signs under a norm, by Russian doll search.
 *
 * Let reach_i be the largest length of a signed sum of the arms from i on. Once the signs before i
 * have given t, the triangle inequality bounds the final length by |t| + reach_i. Each reach is the
 * same problem on fewer arms, so they are found from the last arm backward, each search pruned by
 * those before it. */
#include "base/simd.h"
#include "normmax/box/box_search.h"

/* The reaches of the longest tails prune too little to repay their own searches. */
#define DOLLS_SEARCHED_SHARE 0.55
/* Lengths this close are ties. */
#define DOLLS_TIE 1e-13
enum { DOLLS_MOST_HALVES = 6 };

/* The two ways to set one sign. Index 0 is +1. */
typedef struct {
    double linear[2]; /* the linear term so far */
    double size[2];   /* of t: its length to the power halves / 2 */
    int taken;
    bool pending; /* the other is still to be searched */
} DollLevel;

typedef struct {
    const Signs *signs;
    double *reach;     /* [count + 1] */
    double *rest;      /* [count + 1] the sum of |rise| from each sign on */
    double *sums;      /* [count * 2 * width] t after each level's two choices */
    DollLevel *levels; /* [count] */
    bool inner;        /* whether the search is for a reach, rather than for f */
    double longest;    /* the best length so far, in the search for a reach */
    int halves;        /* 2q if the kernel has that power; else 2, and lengths come from pow */
    bool by_kernel;
    unsigned nodes;
} Dolls;

static Dolls dolls_carve(Arena *arena, NormShape shape) {
    Dolls dolls = {0};
    dolls.reach = WDRO_TAKE(arena, double, shape.columns + 1);
    dolls.rest = WDRO_TAKE(arena, double, shape.columns + 1);
    dolls.sums = WDRO_TAKE(arena, double, wdro_at(2 * shape.columns, wdro_signs_width(shape)));
    dolls.levels = WDRO_TAKE(arena, DollLevel, shape.columns);
    return dolls;
}

void wdro_dolls_measure(Arena *arena, NormShape shape) {
    dolls_carve(arena, shape);
}

/* x^(halves / 2), for halves from 2 to 6, at a fraction of the cost of pow. */
static inline double dolls_power(double x, int halves) {
    double root = halves % 2 ? sqrt(x) : 1;
    return x * (halves >= 4 ? x : 1) * (halves >= 6 ? x : root);
}

static inline void dolls_fork_with(int width, const double *restrict t, const double *restrict arm,
                                   double *restrict sums, int halves, double *restrict sizes) {
    double plus[SIGNS_PACK] = {0};
    double minus[SIGNS_PACK] = {0};
    for (int k = 0; k < width; k += SIGNS_PACK) {
#ifdef _OPENMP
#pragma omp simd
#endif
        for (int l = 0; l < SIGNS_PACK; l++) {
            plus[l] += dolls_power(fabs(sums[k + l] = t[k + l] + arm[k + l]), halves);
            minus[l] += dolls_power(fabs(sums[width + k + l] = t[k + l] - arm[k + l]), halves);
        }
    }
    sizes[0] = (plus[0] + plus[2]) + (plus[1] + plus[3]);
    sizes[1] = (minus[0] + minus[2]) + (minus[1] + minus[3]);
}

/* Writes t + arm and then t - arm to `sums`, and the sums of their entries' powers to `sizes`.
 * The common powers get loops of their own. */
WDRO_KERNEL static void dolls_fork(int width, const double *t, const double *arm, double *sums,
                                   int halves, double *sizes) {
    if (halves == 2) {
        dolls_fork_with(width, t, arm, sums, 2, sizes);
    } else if (halves == 3) {
        dolls_fork_with(width, t, arm, sums, 3, sizes);
    } else if (halves == 6) {
        dolls_fork_with(width, t, arm, sums, 6, sizes);
    } else {
        dolls_fork_with(width, t, arm, sums, halves, sizes);
    }
}

static double *dolls_sum(const Dolls *dolls, int i, int side) {
    return dolls->sums + wdro_at(2 * i + side, dolls->signs->width);
}

/* Prepares both choices of sign i, given what the signs before it have added up to. */
static void dolls_expand(Dolls *dolls, int i, const double *t, double linear) {
    const Signs *signs = dolls->signs;
    DollLevel *level = &dolls->levels[i];
    dolls_fork(signs->width, t, wdro_signs_arm(signs, i), dolls_sum(dolls, i, 0), dolls->halves,
               level->size);
    for (int side = 0; side < 2 && !dolls->by_kernel; side++) {
        level->size[side] = wdro_signs_length(signs, dolls_sum(dolls, i, side));
    }
    level->linear[0] = linear + signs->rises[i];
    level->linear[1] = linear - signs->rises[i];
    level->taken = level->size[1] > level->size[0];
    level->pending = true;
}

/* Whether the choice taken at level i may still beat the best. It asks how long t must be for that,
 * which needs a power where the bound itself would need a root. */
static bool dolls_promising(const Dolls *dolls, int i) {
    const Proof *proof = dolls->signs->proof;
    const DollLevel *level = &dolls->levels[i];
    double needed = dolls->longest;
    if (!dolls->inner) {
        needed = proof->cutoff - level->linear[level->taken] - dolls->rest[i + 1];
        needed /= proof->objective->weight;
        needed = proof->objective->kind == GAIN_SQUARE && needed > 0 ? sqrt(needed) : needed;
    }
    needed -= dolls->reach[i + 1];
    return needed < 0 || level->size[level->taken] > dolls_power(needed, dolls->halves);
}

/* All the signs are set, and they beat the best. */
static void dolls_record(Dolls *dolls) {
    const Signs *signs = dolls->signs;
    int last = signs->count - 1;
    if (dolls->inner) {
        const double *t = dolls_sum(dolls, last, dolls->levels[last].taken);
        dolls->longest = wdro_signs_length(signs, t) * (1 + DOLLS_TIE);
        return;
    }
    for (int i = 0; i <= last; i++) {
        wdro_signs_set(signs, i, dolls->levels[i].taken ? -1 : 1);
    }
    wdro_proof_offer(signs->proof, signs->corner);
}

/* Searches the signs from `first` on, depth first. False if it was halted. */
static bool dolls_descend(Dolls *dolls, int first, const double *t) {
    const Signs *signs = dolls->signs;
    dolls_expand(dolls, first, t, signs->constant);
    for (int i = first; i >= first;) {
        const DollLevel *level = &dolls->levels[i];
        if (dolls_promising(dolls, i)) {
            if (++dolls->nodes % SIGNS_NODES_PER_CHECK == 0 && wdro_proof_halted(signs->proof)) {
                return false;
            }
            if (i + 1 < signs->count) {
                dolls_expand(dolls, i + 1, dolls_sum(dolls, i, level->taken),
                             level->linear[level->taken]);
                i++;
                continue;
            }
            dolls_record(dolls);
        }
        while (i >= first && !dolls->levels[i].pending) {
            i--;
        }
        if (i >= first) {
            dolls->levels[i].pending = false;
            dolls->levels[i].taken ^= 1;
        }
    }
    return true;
}

double wdro_dolls_search(const Signs *signs, Arena arena) {
    Proof *proof = signs->proof;
    const NormObjective *objective = proof->objective;
    int count = signs->count;
    Dolls dolls = dolls_carve(&arena, proof->search->shape);
    double twice = 2 * objective->exponent;
    dolls.signs = signs;
    dolls.by_kernel = twice <= DOLLS_MOST_HALVES && twice == floor(twice);
    dolls.halves = dolls.by_kernel ? (int)twice : 2;
    dolls.inner = true;
    dolls.reach[count] = dolls.rest[count] = 0;
    for (int i = count - 1; i >= 0; i--) {
        const double *arm = wdro_signs_arm(signs, i);
        dolls.rest[i] = dolls.rest[i + 1] + fabs(signs->rises[i]);
        dolls.reach[i] = dolls.reach[i + 1] + wdro_signs_length(signs, arm);
        /* By symmetry, sign i may be taken as +1. */
        if (i + 1 < count && count - i <= DOLLS_SEARCHED_SHARE * count &&
            proof->status == WDRO_OPTIMAL && dolls_descend(&dolls, i + 1, arm)) {
            dolls.reach[i] = dolls.longest;
        }
    }
    dolls.inner = false;
    if (dolls_descend(&dolls, 0, signs->centre)) {
        return proof->cutoff;
    }
    double longest = wdro_signs_length(signs, signs->centre) + dolls.reach[0];
    return signs->constant + dolls.rest[0] + wdro_norm_gain(objective, longest);
}

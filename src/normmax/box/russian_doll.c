/* The maximum of f over signs under a norm, by Russian doll search.
 *
 * Let R_i be the largest length of a signed sum of the generators from i on. Once the signs before
 * i have given t, the triangle inequality bounds the final length by |t| + R_i. Each R_i is the
 * same problem on fewer generators, so they are found from the last generator backward, each search
 * pruned by those before it. */
#include "base/simd.h"
#include "normmax/box/box_problem.h"

/* The bounds of the longest suffixes prune too little to repay their own searches. */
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
} DollNode;

typedef struct {
    const BoxProblem *box;
    double *suffix_bound;  /* [count + 1] */
    double *suffix_linear; /* [count + 1] the sum of |linear_i| from each sign on */
    double *sums;          /* [count * 2 * width] t after each sign's two choices */
    DollNode *path;        /* [count] */
    bool on_suffix;        /* whether the search is for a suffix bound, rather than for f */
    double longest;        /* the best length so far, in the search for a suffix bound */
    int halves;            /* 2q if the kernel has that power; else 2, and lengths come from pow */
    bool by_kernel;
    unsigned nodes;
} Dolls;

static Dolls dolls_carve(Arena *arena, NormShape shape) {
    Dolls dolls = {0};
    dolls.suffix_bound = WDRO_TAKE(arena, double, shape.columns + 1);
    dolls.suffix_linear = WDRO_TAKE(arena, double, shape.columns + 1);
    dolls.sums = WDRO_TAKE(arena, double, wdro_at(2 * shape.columns, wdro_box_width(shape)));
    dolls.path = WDRO_TAKE(arena, DollNode, shape.columns);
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

static inline void dolls_fork_with(int width, const double *restrict t,
                                   const double *restrict generator, double *restrict sums,
                                   int halves, double *restrict sizes) {
    double plus[BOX_PACK] = {0};
    double minus[BOX_PACK] = {0};
    for (int k = 0; k < width; k += BOX_PACK) {
#ifdef _OPENMP
#pragma omp simd
#endif
        for (int l = 0; l < BOX_PACK; l++) {
            plus[l] += dolls_power(fabs(sums[k + l] = t[k + l] + generator[k + l]), halves);
            minus[l] +=
                dolls_power(fabs(sums[width + k + l] = t[k + l] - generator[k + l]), halves);
        }
    }
    sizes[0] = (plus[0] + plus[2]) + (plus[1] + plus[3]);
    sizes[1] = (minus[0] + minus[2]) + (minus[1] + minus[3]);
}

/* Writes t + generator and then t - generator to `sums`, and the sums of their entries' powers to
 * `sizes`. The common powers get loops of their own. */
WDRO_KERNEL static void dolls_fork(int width, const double *t, const double *generator,
                                   double *sums, int halves, double *sizes) {
    if (halves == 2) {
        dolls_fork_with(width, t, generator, sums, 2, sizes);
    } else if (halves == 3) {
        dolls_fork_with(width, t, generator, sums, 3, sizes);
    } else if (halves == 6) {
        dolls_fork_with(width, t, generator, sums, 6, sizes);
    } else {
        dolls_fork_with(width, t, generator, sums, halves, sizes);
    }
}

static double *dolls_sum(const Dolls *dolls, int i, int choice) {
    return dolls->sums + wdro_at(2 * i + choice, dolls->box->width);
}

/* Prepares both choices of sign i, given what the signs before it have added up to. */
static void dolls_expand(Dolls *dolls, int i, const double *t, double linear) {
    const BoxProblem *box = dolls->box;
    DollNode *node = &dolls->path[i];
    dolls_fork(box->width, t, wdro_box_generator(box, i), dolls_sum(dolls, i, 0), dolls->halves,
               node->size);
    for (int choice = 0; choice < 2 && !dolls->by_kernel; choice++) {
        node->size[choice] = wdro_box_length(box, dolls_sum(dolls, i, choice));
    }
    node->linear[0] = linear + box->linear[i];
    node->linear[1] = linear - box->linear[i];
    node->taken = node->size[1] > node->size[0];
    node->pending = true;
}

/* Whether the choice taken for sign i may still beat the incumbent. It asks how long t must be for
 * that, which needs a power where the bound itself would need a root. */
static bool dolls_promising(const Dolls *dolls, int i) {
    const GlobalSearch *global = dolls->box->global;
    const DollNode *node = &dolls->path[i];
    double needed = dolls->longest;
    if (!dolls->on_suffix) {
        needed = global->cutoff - node->linear[node->taken] - dolls->suffix_linear[i + 1];
        needed /= global->objective->weight;
        needed = global->objective->kind == GAIN_SQUARE && needed > 0 ? sqrt(needed) : needed;
    }
    needed -= dolls->suffix_bound[i + 1];
    return needed < 0 || node->size[node->taken] > dolls_power(needed, dolls->halves);
}

/* All the signs are set, and they beat the incumbent. */
static void dolls_record(Dolls *dolls) {
    const BoxProblem *box = dolls->box;
    int last = box->count - 1;
    if (dolls->on_suffix) {
        const double *t = dolls_sum(dolls, last, dolls->path[last].taken);
        dolls->longest = wdro_box_length(box, t) * (1 + DOLLS_TIE);
        return;
    }
    for (int i = 0; i <= last; i++) {
        wdro_box_set_sign(box, i, dolls->path[i].taken ? -1 : 1);
    }
    wdro_global_offer(box->global, box->corner);
}

/* Searches the signs from `first` on, depth first. False if it was halted. */
static bool dolls_descend(Dolls *dolls, int first, const double *t) {
    const BoxProblem *box = dolls->box;
    dolls_expand(dolls, first, t, box->constant);
    for (int i = first; i >= first;) {
        const DollNode *node = &dolls->path[i];
        if (dolls_promising(dolls, i)) {
            if (++dolls->nodes % BOX_NODES_PER_CHECK == 0 && wdro_global_halted(box->global)) {
                return false;
            }
            if (i + 1 < box->count) {
                dolls_expand(dolls, i + 1, dolls_sum(dolls, i, node->taken),
                             node->linear[node->taken]);
                i++;
                continue;
            }
            dolls_record(dolls);
        }
        while (i >= first && !dolls->path[i].pending) {
            i--;
        }
        if (i >= first) {
            dolls->path[i].pending = false;
            dolls->path[i].taken ^= 1;
        }
    }
    return true;
}

double wdro_dolls_search(const BoxProblem *box, Arena arena) {
    GlobalSearch *global = box->global;
    const NormObjective *objective = global->objective;
    int count = box->count;
    Dolls dolls = dolls_carve(&arena, global->search->shape);
    double twice = 2 * objective->exponent;
    dolls.box = box;
    dolls.by_kernel = twice <= DOLLS_MOST_HALVES && twice == floor(twice);
    dolls.halves = dolls.by_kernel ? (int)twice : 2;
    dolls.on_suffix = true;
    dolls.suffix_bound[count] = dolls.suffix_linear[count] = 0;
    for (int i = count - 1; i >= 0; i--) {
        const double *generator = wdro_box_generator(box, i);
        dolls.suffix_linear[i] = dolls.suffix_linear[i + 1] + fabs(box->linear[i]);
        dolls.suffix_bound[i] = dolls.suffix_bound[i + 1] + wdro_box_length(box, generator);
        /* By symmetry, sign i may be taken as +1. */
        if (i + 1 < count && count - i <= DOLLS_SEARCHED_SHARE * count &&
            global->status == WDRO_OPTIMAL && dolls_descend(&dolls, i + 1, generator)) {
            dolls.suffix_bound[i] = dolls.longest;
        }
    }
    dolls.on_suffix = false;
    if (dolls_descend(&dolls, 0, box->center)) {
        return global->cutoff;
    }
    double longest = wdro_box_length(box, box->center) + dolls.suffix_bound[0];
    return box->constant + dolls.suffix_linear[0] + wdro_norm_gain(objective, longest);
}

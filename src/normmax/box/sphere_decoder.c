/* The maximum of f over signs, by a semidefinite bound and a sphere decoder.
 *
 * With one more sign to carry the center, f lies below constant + s'Q s. For any diagonal D with
 * D - Q = L'L,
 *
 *     s'Q s = trace D - |L s|^2,
 *
 * so trace D is a bound, and the signs that can beat the incumbent have a short L s. L is
 * triangular: each sign adds one square to |L s|^2, and a depth-first search stops where the sum is
 * too large. The least trace D is the dual of the semidefinite relaxation. */
#include "base/random.h"
#include "normmax/box/box_problem.h"

/* D grows by this share of its mean, the first at which D - Q can be factored. */
#define SPHERE_LEAST_SHIFT 1e-13
#define SPHERE_NEXT_SHIFT 1e-4
/* The relative change of trace D that ends the sweeps. Stopping early only loosens the bound. */
#define SPHERE_CONVERGED 1e-5
/* Weights that followed the relaxation at full speed would oscillate. */
#define SPHERE_DAMPING 0.3
enum { SPHERE_SWEEPS = 200, SPHERE_REWEIGHTINGS = 20, SPHERE_SHORT_SWEEPS = 2, SPHERE_SHIFTS = 30 };

typedef struct {
    const BoxProblem *box;
    int size, rank;   /* count + 1, and the length of the vectors that relax the signs */
    double *form;     /* [size * size] Q; while decoding, the partial sums of L s */
    double *factor;   /* [size * size] L */
    double *vectors;  /* [(size + 1) * rank] unit vectors, and one for scratch */
    double *diagonal; /* [size] D; while decoding, the partial sums of |L s|^2 */
    double *weights;  /* [dimension] |t|_q^2 <= sum of weights_k t_k^2 */
    double *typical;  /* [dimension] the size of each coordinate in the relaxation */
    double *sign;     /* [size] in the order of L */
    int *order;       /* [size] the row of Q behind each row of L */
    int *fresh;       /* [size + 1] how many of each row's partial sums are current */
    bool *pending;    /* [size] the other sign is still to be searched */
} Sphere;

/* The relaxation has a solution of rank sqrt(2 size). */
static int sphere_rank(int size) {
    return ((int)sqrt(2.0 * size) / BOX_PACK + 1) * BOX_PACK;
}

static Sphere sphere_carve(Arena *arena, NormShape shape) {
    int size = wdro_min_int(shape.columns, SPHERE_MOST_SIGNS) + 1;
    Sphere sphere = {0};
    sphere.form = WDRO_TAKE(arena, double, size *size);
    sphere.factor = WDRO_TAKE(arena, double, size *size);
    sphere.vectors = WDRO_TAKE(arena, double, (size + 1) * sphere_rank(size));
    sphere.diagonal = WDRO_TAKE(arena, double, size);
    sphere.weights = WDRO_TAKE(arena, double, shape.dimension);
    sphere.typical = WDRO_TAKE(arena, double, shape.dimension);
    sphere.sign = WDRO_TAKE(arena, double, size);
    sphere.order = WDRO_TAKE(arena, int, size);
    sphere.fresh = WDRO_TAKE(arena, int, size + 1);
    sphere.pending = WDRO_TAKE(arena, bool, size);
    return sphere;
}

void wdro_sphere_measure(Arena *arena, NormShape shape) {
    if (shape.columns >= SPHERE_FEWEST_SIGNS) {
        sphere_carve(arena, shape);
    }
}

/* The last sign multiplies the center. */
static const double *sphere_generator(const Sphere *sphere, int i) {
    return i + 1 < sphere->size ? wdro_box_generator(sphere->box, i) : sphere->box->center;
}

static double *sphere_vector(const Sphere *sphere, int i) {
    return sphere->vectors + wdro_at(i, sphere->rank);
}

/* Sets the weights, from the sizes r_k that the coordinates have in the relaxation; returns |r|_q.
 * Up to q = 2, Hoelder's inequality allows (|r|_q / r_k)^(2 - q), which is exact at t = r. */
static double sphere_weigh(const Sphere *sphere, double q, double step) {
    int d = sphere->box->global->search->dimension;
    double *sum = sphere_vector(sphere, sphere->size);
    for (int k = 0; k < d; k++) {
        double squares = 0;
        wdro_fill(sphere->rank, 0, sum);
        for (int i = 0; i < sphere->size; i++) {
            double entry = sphere_generator(sphere, i)[k];
            wdro_axpy(sphere->rank, entry, sphere_vector(sphere, i), sum);
            squares += entry * entry;
        }
        /* The floor keeps the weight finite wherever the coordinate can be nonzero. */
        double size = sqrt(wdro_max(wdro_dot(sphere->rank, sum, sum), squares / 100));
        sphere->typical[k] += step * (size - sphere->typical[k]);
    }
    double norm = wdro_norm(d, sphere->typical, q);
    for (int k = 0; k < d; k++) {
        sphere->weights[k] = sphere->typical[k] > 0 ? pow(norm / sphere->typical[k], 2 - q) : 0;
    }
    return norm;
}

/* s'Q s = curvature (sum of weights_k t_k^2) + slope (sum of linear_i s_i) */
static void sphere_build_form(const Sphere *sphere, double curvature, double slope) {
    const NormMax *search = sphere->box->global->search;
    int size = sphere->size;
    for (int i = 0; i < size; i++) {
        for (int k = 0; k < search->dimension; k++) {
            search->image[k] = curvature * sphere->weights[k] * sphere_generator(sphere, i)[k];
        }
        for (int j = 0; j <= i; j++) {
            double entry = wdro_dot(search->dimension, search->image, sphere_generator(sphere, j));
            entry += i + 1 == size && j < i ? slope * sphere->box->linear[j] / 2 : 0;
            sphere->form[i * size + j] = sphere->form[j * size + i] = entry;
        }
    }
}

/* Maximizes the sum of Q_ij v_i'v_j over unit vectors, one vector at a time. At the maximum,
 * (Q V)_i = D_i v_i gives the least D. */
static void sphere_relax(const Sphere *sphere, int sweeps) {
    int size = sphere->size;
    double *gradient = sphere_vector(sphere, size);
    double last = -HUGE_VAL;
    for (int sweep = 0; sweep < sweeps; sweep++) {
        double trace = 0;
        for (int i = 0; i < size; i++) {
            const double *row = sphere->form + wdro_at(i, size);
            wdro_fill(sphere->rank, 0, gradient);
            for (int j = 0; j < size; j++) {
                wdro_axpy(sphere->rank, j == i ? 0 : row[j], sphere_vector(sphere, j), gradient);
            }
            double length = wdro_norm(sphere->rank, gradient, 2);
            if (length > 0) {
                wdro_scale(sphere->rank, 1 / length, gradient);
                wdro_copy(sphere->rank, gradient, sphere_vector(sphere, i));
            }
            sphere->diagonal[i] = row[i] + length;
            trace += sphere->diagonal[i];
        }
        if (fabs(trace - last) <= SPHERE_CONVERGED * trace) {
            break;
        }
        last = trace;
    }
}

static void sphere_swap(double *a, double *b) {
    double held = *a;
    *a = *b;
    *b = held;
}

/* Exchanges rows and columns a and b of the matrix being factored. */
static void sphere_exchange(const Sphere *sphere, int a, int b) {
    int size = sphere->size;
    int held = sphere->order[a];
    sphere->order[a] = sphere->order[b];
    sphere->order[b] = held;
    for (int j = 0; j < size; j++) {
        sphere_swap(&sphere->factor[a * size + j], &sphere->factor[b * size + j]);
    }
    for (int i = 0; i < size; i++) {
        sphere_swap(&sphere->factor[i * size + a], &sphere->factor[i * size + b]);
    }
}

/* D + shift I - Q = L'L, from the last row up; false if it is not positive definite. The smallest
 * pivots go last, so that the search meets the large ones, which prune, first. */
static bool sphere_factor(const Sphere *sphere, double shift) {
    int size = sphere->size;
    double *factor = sphere->factor;
    wdro_fill(size * size, 0, factor);
    wdro_axpy(size * size, -1, sphere->form, factor);
    for (int i = 0; i < size; i++) {
        factor[i * size + i] += sphere->diagonal[i] + shift;
        sphere->order[i] = i;
    }
    for (int i = size - 1; i >= 0; i--) {
        int pivot = i;
        for (int j = 0; j < i; j++) {
            pivot = factor[j * size + j] < factor[pivot * size + pivot] ? j : pivot;
        }
        sphere_exchange(sphere, pivot, i);
        double *row = factor + wdro_at(i, size);
        if (!(row[i] > 0)) {
            return false;
        }
        wdro_scale(i + 1, 1 / sqrt(row[i]), row);
        for (int j = 0; j < i; j++) {
            wdro_axpy(i, -row[j], row, factor + wdro_at(j, size));
        }
    }
    return true;
}

/* A proven bound on s'Q s, with its L. */
static double sphere_certify(const Sphere *sphere) {
    double trace = 0;
    for (int i = 0; i < sphere->size; i++) {
        trace += sphere->diagonal[i];
    }
    double share = SPHERE_LEAST_SHIFT;
    for (int attempt = 0; attempt < SPHERE_SHIFTS; attempt++) {
        if (sphere_factor(sphere, share * trace / sphere->size)) {
            return trace * (1 + share);
        }
        share = wdro_max(2 * share, SPHERE_NEXT_SHIFT);
    }
    return HUGE_VAL;
}

/* s and -s are the same corner: the one whose last sign is +1. */
static void sphere_offer(const Sphere *sphere) {
    double last = 1;
    for (int i = 0; i < sphere->size; i++) {
        last = sphere->order[i] + 1 == sphere->size ? sphere->sign[i] : last;
    }
    for (int i = 0; i < sphere->size; i++) {
        if (sphere->order[i] + 1 < sphere->size) {
            wdro_box_set_sign(sphere->box, sphere->order[i], last * sphere->sign[i]);
        }
    }
    wdro_global_offer(sphere->box->global, sphere->box->corner);
}

/* Row i of L times the signs before i. Only the terms of signs that changed are added again. */
static double sphere_row_sum(const Sphere *sphere, int i) {
    const double *row = sphere->factor + wdro_at(i, sphere->size);
    double *sums = sphere->form + wdro_at(i, sphere->size);
    int from = sphere->fresh[i];
    double sum = sums[from];
    for (int j = from; j < i; j++) {
        sums[j + 1] = sum += row[j] * sphere->sign[j];
    }
    sphere->fresh[i + 1] = wdro_min_int(sphere->fresh[i + 1], from);
    sphere->fresh[i] = i - 1;
    return sum;
}

/* Offers every corner with top - |L s|^2 above the cutoff. False if it was halted. */
static bool sphere_decode(const Sphere *sphere, double top) {
    GlobalSearch *global = sphere->box->global;
    int size = sphere->size;
    double *squares = sphere->diagonal;
    for (int i = 0; i < size; i++) {
        sphere->form[wdro_at(i, size)] = 0;
        sphere->fresh[i] = sphere->fresh[i + 1] = 0;
    }
    sphere->sign[0] = 1;
    squares[0] = sphere->factor[0] * sphere->factor[0];
    bool entering = true;
    unsigned nodes = 0;
    for (int i = 1; i > 0;) {
        double pivot = sphere->factor[i * size + i];
        double sum = entering ? sphere_row_sum(sphere, i) : sphere->form[i * size + i];
        double radius = top - global->cutoff - squares[i - 1];
        double near = fabs(sum) - pivot;
        double far = fabs(sum) + pivot;
        double square = entering ? near * near : far * far;
        sphere->sign[i] = entering ? -copysign(1, sum) : -sphere->sign[i];
        sphere->pending[i] = entering && far * far < radius;
        if (++nodes % BOX_NODES_PER_CHECK == 0 && wdro_global_halted(global)) {
            return false;
        }
        entering = square < radius && i + 1 < size;
        if (entering) {
            squares[i] = squares[i - 1] + square;
            i++;
            continue;
        }
        if (square < radius) {
            sphere_offer(sphere);
        }
        while (i > 0 && !sphere->pending[i]) {
            i--;
        }
    }
    return true;
}

/* For q > 2: the sum of |t_k|^q is at most that of largest_k^(q - 2) t_k^2. */
static double sphere_bound_high_norm(const Sphere *sphere) {
    const BoxProblem *box = sphere->box;
    const NormObjective *objective = box->global->objective;
    int d = box->global->search->dimension;
    double linear = box->constant + wdro_norm(box->count, box->linear, 1);
    wdro_fill(d, 0, sphere->weights);
    for (int i = 0; i < sphere->size; i++) {
        for (int k = 0; k < d; k++) {
            sphere->weights[k] += fabs(sphere_generator(sphere, i)[k]);
        }
    }
    double unit = wdro_max_abs(d, sphere->weights);
    for (int k = 0; k < d; k++) {
        sphere->weights[k] = pow(sphere->weights[k] / unit, objective->exponent - 2);
    }
    sphere_build_form(sphere, 1 / (unit * unit), 0);
    sphere_relax(sphere, SPHERE_SWEEPS);
    double norm = unit * pow(sphere_certify(sphere), 1 / objective->exponent);
    return linear + wdro_norm_gain(objective, norm);
}

/* For q <= 2: finds a form and its D with f <= constant + s'Q s, and returns the constant. The
 * weights and the relaxation depend on each other, so they are improved in turn. */
static double sphere_majorize(const Sphere *sphere) {
    const GlobalSearch *global = sphere->box->global;
    const NormObjective *objective = global->objective;
    bool square = objective->kind == GAIN_SQUARE;
    bool euclidean = objective->exponent == 2;
    int rounds = euclidean ? 1 + 2 * !square : SPHERE_REWEIGHTINGS;
    double r = 0;
    wdro_fill(global->search->dimension, 0, sphere->typical);
    for (int round = 1; round <= rounds; round++) {
        r = sphere_weigh(sphere, objective->exponent, round == 1 || euclidean ? 1 : SPHERE_DAMPING);
        /* |t| <= |t|^2 / 2r + r / 2 for any r > 0 */
        sphere_build_form(sphere, objective->weight / (square ? 1 : 2 * r), 1);
        sphere_relax(sphere, round < rounds ? SPHERE_SHORT_SWEEPS : SPHERE_SWEEPS);
    }
    return sphere->box->constant + (square ? 0 : objective->weight * r / 2);
}

double wdro_sphere_search(const BoxProblem *box, Arena arena, bool decode) {
    GlobalSearch *global = box->global;
    const NormObjective *objective = global->objective;
    Sphere sphere = sphere_carve(&arena, global->search->shape);
    Random random = {0};
    sphere.box = box;
    sphere.size = box->count + 1;
    sphere.rank = sphere_rank(sphere.size);
    for (int e = 0; e < sphere.size * sphere.rank; e++) {
        sphere.vectors[e] = wdro_random_uniform(&random, -1, 1) * sqrt(3.0 / sphere.rank);
    }
    if (objective->exponent > 2) {
        return sphere_bound_high_norm(&sphere);
    }
    double top = sphere_majorize(&sphere);
    top += sphere_certify(&sphere);
    return decode && isfinite(top) && sphere_decode(&sphere, top) ? global->cutoff : top;
}

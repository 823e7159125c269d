/* A node's relaxation gives its bound, a start for the ascent, and the product to branch on. */
#include "robust/joint/box_tree.h"

enum { BOX_TREE_MAX_NODES = 1 << 14, BOX_TREE_LEAST_NODES = 64, BOX_TREE_NODE_GROWTH = 8 };
enum { BOX_TREE_MAX_ROUNDS = 60, BOX_TREE_IDLE_ROUNDS = 2 };
/* A round of tangents is idle if it closes less than this share of the node's gap. */
#define BOX_TREE_IDLE_SHARE 0.05
/* No child gets less than this share of a range. */
#define BOX_TREE_LEAST_SHARE 0.2

void wdro_box_tree_carve(BoxTree *tree, Arena *arena, Alternation *ascent) {
    *tree = (BoxTree){.ascent = ascent};
    tree->capacity =
        BOX_TREE_LEAST_NODES + wdro_table_size(ascent->program->instance, BOX_TREE_MAX_NODES);
    tree->nodes = WDRO_TAKE(arena, BoxNode, tree->capacity);
    wdro_rlt_carve(&tree->rlt, arena, ascent->program);
}

static bool relax_node(BoxTree *tree, int node, int depth) {
    Bilinear *program = tree->ascent->program;
    OuterLp *lp = &program->lp;
    const double *known = tree->ascent->best + program->moves;
    wdro_bilinear_restore(program);
    wdro_bilinear_hint(program, known);
    for (; node > 0; node = tree->nodes[node].parent) {
        const BoxNode *box = &tree->nodes[node];
        lp->lower[box->column] = wdro_max(lp->lower[box->column], box->range.lower);
        lp->upper[box->column] = wdro_min(lp->upper[box->column], box->range.upper);
    }
    return wdro_rlt_build(&tree->rlt, depth, known);
}

/* The parameter whose product the relaxation overstates most, or WDRO_NONE. */
static int worst_product(const BoxTree *tree, const double *at, bool ray, double *total) {
    const Bilinear *program = tree->ascent->program;
    int worst = WDRO_NONE;
    double largest = LP_ROUNDING;
    *total = 0;
    for (int k = 0; k < program->instance->model.parameters; k++) {
        double product = ray ? 0 : at[program->moves + k] * at[program->slopes + k];
        double error =
            tree->rlt.mixtures[k].count == 0 ? 0 : wdro_rlt_product(&tree->rlt, k, at) - product;
        worst = error > largest ? k : worst;
        largest = wdro_max(error, largest);
        *total += wdro_max(error, 0);
    }
    return worst;
}

/* Adds tangents until the node can be pruned, or branching is what it needs. */
static wdro_status solve_box(BoxTree *tree, BoxNode *node) {
    Alternation *ascent = tree->ascent;
    OuterLp *lp = &ascent->program->lp;
    double tolerance = wdro_tangent_tolerance(ascent);
    double last = WDRO_INFINITY;
    wdro_status status = WDRO_NUMERICAL_TROUBLE;
    wdro_outer_load(lp);
    wdro_outer_add_hints(lp);
    for (int round = 0, idle = 0; round < BOX_TREE_MAX_ROUNDS && idle < BOX_TREE_IDLE_ROUNDS;
         round++) {
        int added = wdro_outer_round(lp, tolerance, ascent->request->stop, &status);
        const SimplexSolution *solution = wdro_simplex_solution(lp->simplex);
        if (status == WDRO_OPTIMAL) {
            double error = 0;
            double gap = -solution->objective - ascent->best_value;
            worst_product(tree, solution->x, false, &error);
            idle += last + solution->objective < BOX_TREE_IDLE_SHARE * gap && error > gap / 2;
            last = -solution->objective;
            node->bound = wdro_min(node->bound, last);
        }
        if (node->bound <= ascent->best_value + ascent->request->tolerance ||
            (added == 0 && !(status == WDRO_UNBOUNDED && wdro_tolerate_ray(lp)))) {
            break;
        }
    }
    node->bound = status == WDRO_INFEASIBLE ? -WDRO_INFINITY : node->bound;
    return status;
}

/* Whether the payment is convex in the move on each side of 0, so that only the ends matter. */
static bool ends_suffice(const Bilinear *program, int k) {
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    return program->places[k] == IN_ROWS &&
           (wdro_has_lambda(ambiguity)
                ? wdro_has_linear_transport(ambiguity) && program->exponent == 1
                : isinf(program->exponent));
}

/* The upper end of the lower child, and the lower end of the upper one. */
static Interval split_range(Interval range, double at, bool ends) {
    double width = range.upper - range.lower;
    bool holds_zero = range.lower < 0 && range.upper > 0;
    if (ends && isfinite(width)) {
        return (Interval){holds_zero ? 0 : range.lower, range.upper};
    }
    if (holds_zero) {
        return (Interval){0, 0};
    }
    if (isinf(width)) {
        at = copysign(wdro_max(2 * fabs(at), 1), isinf(range.upper) ? 1 : -1);
    } else {
        at = wdro_clamp(at, range.lower + BOX_TREE_LEAST_SHARE * width,
                        range.upper - BOX_TREE_LEAST_SHARE * width);
    }
    return (Interval){at, at};
}

static bool uses_endless_edge(const Mixture *mixture, const double *at) {
    bool uses = false;
    for (int j = 0; j < mixture->count; j++) {
        uses = uses ||
               (mixture->points[j].ray && at[mixture->points[j].weight] > FEASIBILITY_TOLERANCE);
    }
    return uses;
}

/* A move without end leaves the relaxation free to pick its t_k, so there t_k is split in turn. */
static void split_node(BoxTree *tree, int node, int k, const SimplexSolution *solution, bool ray) {
    const Bilinear *program = tree->ascent->program;
    const OuterLp *lp = &program->lp;
    BoxNode *parent = &tree->nodes[node];
    int slope = program->slopes + k;
    bool on_slope = uses_endless_edge(&tree->rlt.mixtures[k], ray ? solution->ray : solution->x) &&
                    isfinite(lp->upper[slope] - lp->lower[slope]) &&
                    (ray || parent->column != slope);
    int column = on_slope ? slope : program->moves + k;
    Interval range = {lp->lower[column], lp->upper[column]};
    Interval inner =
        split_range(range, on_slope ? (range.lower + range.upper) / 2 : solution->x[column],
                    !on_slope && ends_suffice(program, k));
    tree->nodes[tree->count++] =
        (BoxNode){node, column, {range.lower, inner.lower}, parent->bound, true};
    tree->nodes[tree->count++] =
        (BoxNode){node, column, {inner.upper, range.upper}, parent->bound, true};
    parent->bound = -WDRO_INFINITY;
}

/* The start of an ascent: the relaxation's moves, rounded where the ends suffice. Along a ray, each
 * goes to the breakpoint that gains most. */
static void round_moves(BoxTree *tree, const SimplexSolution *solution, bool ray) {
    Alternation *ascent = tree->ascent;
    const Bilinear *program = ascent->program;
    for (int k = 0; k < program->instance->model.parameters; k++) {
        const Mixture *mixture = &tree->rlt.mixtures[k];
        double start = ascent->move[k] = solution->x[program->moves + k];
        double most = 0;
        for (int j = 0; j < mixture->count && (ray || ends_suffice(program, k)); j++) {
            const Breakpoint *point = &mixture->points[j];
            double merit =
                ray ? point->move * solution->ray[point->slope] : solution->x[point->weight];
            double move = point->ray ? point->move * FAR_BOUND * (1 + fabs(start)) : point->move;
            ascent->move[k] = merit > most ? move : ascent->move[k];
            most = wdro_max(merit, most);
        }
    }
}

/* A node that can be neither pruned nor split keeps its bound. */
static wdro_status explore_node(BoxTree *tree, int index, int depth, bool with_ascent) {
    Alternation *ascent = tree->ascent;
    BoxNode *node = &tree->nodes[index];
    node->open = false;
    wdro_status status = relax_node(tree, index, depth) || relax_node(tree, index, depth / 2)
                             ? solve_box(tree, node)
                             : WDRO_NUMERICAL_TROUBLE;
    if (status != WDRO_OPTIMAL && status != WDRO_UNBOUNDED) {
        return status == WDRO_LIMIT ? status : WDRO_OPTIMAL;
    }
    const SimplexSolution *solution = wdro_simplex_solution(ascent->program->lp.simplex);
    bool ray = status == WDRO_UNBOUNDED;
    double enough = ascent->best_value + ascent->request->tolerance;
    bool promising = wdro_bilinear_value(ascent->program, solution->x) > enough;
    wdro_offer_point(ascent, solution->x);
    if (node->bound <= enough) {
        return WDRO_OPTIMAL;
    }
    double error = 0;
    int k = worst_product(tree, ray ? solution->ray : solution->x, ray, &error);
    round_moves(tree, solution, ray);
    if (k != WDRO_NONE) {
        split_node(tree, index, k, solution, ray);
    }
    if (!with_ascent && !promising && k != WDRO_NONE) {
        return WDRO_OPTIMAL;
    }
    double before = ascent->best_value;
    status = wdro_ascend(ascent);
    bool improved = promising || ascent->best_value > before || k == WDRO_NONE;
    return status == WDRO_OPTIMAL && improved ? wdro_polish(ascent) : status;
}

/* The node with the highest bound, among all or among the open ones; WDRO_NONE if there is none. */
static int highest_node(const BoxTree *tree, bool open) {
    int highest = WDRO_NONE;
    for (int n = 0; n < tree->count; n++) {
        if ((tree->nodes[n].open || !open) &&
            (highest == WDRO_NONE || tree->nodes[n].bound > tree->nodes[highest].bound)) {
            highest = n;
        }
    }
    return highest;
}

/* The depth doubles with each level until it is full or too large; later levels get more nodes. */
static int choose_depth(BoxTree *tree, int level, double *nodes) {
    int depth = 0;
    bool deepens = true;
    *nodes = 1;
    for (int l = LEVEL_FIRST_BOUND; l < level; l++) {
        int deeper = wdro_max_int(2 * depth, 1);
        bool fits = deepens && relax_node(tree, 0, deeper);
        deepens = fits && !tree->rlt.saturated;
        depth = fits ? deeper : depth;
        *nodes *= deepens ? 1 : BOX_TREE_NODE_GROWTH;
    }
    return depth;
}

wdro_status wdro_bound_payment(BoxTree *tree, SamplePayment *payment) {
    Alternation *ascent = tree->ascent;
    double nodes = 0;
    int depth = choose_depth(tree, ascent->request->level, &nodes);
    wdro_status status = WDRO_OPTIMAL;
    tree->nodes[0] = (BoxNode){.column = WDRO_NONE, .bound = WDRO_INFINITY, .open = true};
    tree->count = 1;
    for (int explored = 0; status == WDRO_OPTIMAL; explored++) {
        int node = highest_node(tree, true);
        bool finished = node == WDRO_NONE ||
                        tree->nodes[node].bound <= ascent->best_value + ascent->request->tolerance;
        if (finished || tree->count + 2 > tree->capacity || explored >= nodes) {
            break;
        }
        bool is_power_of_two = (explored & (explored - 1)) == 0;
        status = wdro_should_stop(ascent->request->stop)
                     ? WDRO_LIMIT
                     : explore_node(tree, node, depth, is_power_of_two);
    }
    const BoxNode *highest = &tree->nodes[highest_node(tree, false)];
    bool stuck = !highest->open && highest->bound > ascent->best_value + ascent->request->tolerance;
    payment->bound = wdro_min(highest->bound, payment->bound);
    payment->exhausted = (stuck && nodes > 1) || tree->count + 2 > tree->capacity;
    return status;
}

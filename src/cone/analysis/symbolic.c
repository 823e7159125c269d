/* The symbolic factorization.
 *
 * Row i of L is a subtree of the elimination tree: the paths from the first node of each of i's
 * cliques up to i. Walking those paths for i = 0, 1, ... builds the tree, and visits each column's
 * entries in the order of their ranks. */
#include "cone/analysis/symbolic.h"

#include "base/dense.h"

#include <limits.h>

enum {
    /* Interleaved blocks are vectorized already. Dense kernels win if columns are this long, on an
     * average that is weighted by their length. */
    SYMBOLIC_LONG_COLUMN = 128,
    SYMBOLIC_WIDE_PANEL = 4,     /* a narrower one is not worth a dense kernel */
    SYMBOLIC_RELAXED_COLUMN = 12 /* a shorter column is never padded to join a supernode */
};

/* A padded column has at least this share of nonzeros. Its zeros cost memory, but a dense kernel
 * updates ten entries in the time that scattering takes for one. */
#define SYMBOLIC_LEAST_DENSITY 0.6

void wdro_symbolic_carve(SymbolicFactor *symbolic, Arena *arena, const PatternLimits *limits) {
    symbolic->rank = WDRO_TAKE(arena, int, limits->nodes);
    symbolic->pivots = WDRO_TAKE(arena, Pivot, limits->nodes - limits->border);
}

void wdro_elimination_tree_carve(EliminationTree *tree, Arena *arena, int nodes) {
    tree->order = WDRO_TAKE(arena, int, nodes);
    tree->parent = WDRO_TAKE(arena, int, nodes);
    tree->count = WDRO_TAKE(arena, int, nodes);
    tree->top = WDRO_TAKE(arena, int, nodes);
    tree->mark = WDRO_TAKE(arena, int, nodes);
}

/* A small build has no supernodes. */
static int symbolic_top(const EliminationTree *tree, int k) {
    return WDRO_FULL_BUILD ? tree->top[k] : k;
}

static void symbolic_rank_nodes(const SymbolicFactor *symbolic, const int *order) {
    for (int i = 0; i < symbolic->nodes; i++) {
        symbolic->rank[order[i]] = i;
    }
}

/* Puts each clique's first node in the order of elimination at its start. */
static void symbolic_find_first_nodes(const SymbolicFactor *symbolic, const Graph *graph) {
    for (int c = 0; c < graph->cliques; c++) {
        int *members = graph->member + graph->start[c];
        for (int m = 1; m < graph->size[c]; m++) {
            members[0] =
                symbolic->rank[members[m]] < symbolic->rank[members[0]] ? members[m] : members[0];
        }
    }
}

/* Walks the subtrees of the rows first .. end-1, by supernodes. Each one on the way counts the row,
 * and lists it too if there are indices. One that has no parent yet gets the row as its parent. */
static void symbolic_walk_rows(const SymbolicFactor *symbolic, const Graph *graph,
                               const EliminationTree *tree, int first, int end, Poll *poll) {
    for (int i = first; i < end && !poll->stopped; i++) {
        int node = tree->order[i], limit = wdro_min_int(i, symbolic->pivot_count);
        const int *list = graph->list + graph->list_start[node];
        size_t work = 0;
        tree->mark[i] = i;
        for (int c = 0; c < graph->length[node]; c++) {
            int k = symbolic->rank[graph->member[graph->start[list[c]]]];
            for (; k < limit && symbolic_top(tree, k) < i && tree->mark[symbolic_top(tree, k)] != i;
                 work++) {
                k = symbolic_top(tree, k);
                tree->mark[k] = i;
                if (symbolic->indices) {
                    symbolic->indices[symbolic->pivots[k].indices + tree->count[k]] = node;
                }
                tree->count[k]++;
                if (tree->parent[k] == symbolic->nodes && i < symbolic->pivot_count) {
                    tree->parent[k] = i;
                }
                k = tree->parent[k];
            }
        }
        wdro_poll_after(poll, work);
    }
}

static void symbolic_walk(const SymbolicFactor *symbolic, const Graph *graph,
                          const EliminationTree *tree, Poll *poll) {
    wdro_fill_int(symbolic->pivot_count, 0, tree->count);
    symbolic_walk_rows(symbolic, graph, tree, 0, symbolic->nodes, poll);
}

/* Builds the tree of single columns. Returns whether they are long, without their border. */
static bool symbolic_build_tree(const SymbolicFactor *symbolic, const Graph *graph,
                                const EliminationTree *tree, Poll *poll) {
    int n = symbolic->pivot_count;
    for (int k = 0; k < n; k++) {
        tree->parent[k] = symbolic->nodes;
        tree->count[k] = 0;
        tree->top[k] = k;
    }
    symbolic_walk_rows(symbolic, graph, tree, 0, n, poll);
    double excess = 0;
    for (int k = 0; k < n && WDRO_FULL_BUILD; k++) {
        excess += (tree->count[k] + 1.0) * (tree->count[k] - SYMBOLIC_LONG_COLUMN);
    }
    symbolic_walk_rows(symbolic, graph, tree, n, symbolic->nodes, poll);
    return excess > 0;
}

/* Renumbers the columns so that each subtree is contiguous, which changes no fill. A column's last
 * child then comes just before it. The tail stays together, since it makes wide supernodes. */
static void symbolic_postorder(const SymbolicFactor *symbolic, const EliminationTree *tree) {
    int n = symbolic->pivot_count, *size = tree->mark, *place = tree->top;
    wdro_fill_int(n, 1, size);
    for (int k = 0; k < n; k++) {
        if (tree->parent[k] < n) {
            size[tree->parent[k]] += size[k];
        }
    }
    int *free_place = size, free_for_roots = tree->tail - 1; /* the last that a subtree has left */
    for (int k = n - 1; k >= 0; k--) {
        int parent = tree->parent[k],
            *next = parent < tree->tail ? &free_place[parent] : &free_for_roots;
        place[k] = k < tree->tail ? *next : k;
        *next -= k < tree->tail ? size[k] : 0;
        free_place[k] = place[k] - 1;
        /* The pivots hold the renumbered tree meanwhile, with the parent as `indices`. */
        symbolic->pivots[place[k]] = (Pivot){.node = tree->order[k],
                                             .indices = parent < n ? place[parent] : parent,
                                             .count = tree->count[k]};
    }
    for (int k = 0; k < n; k++) {
        tree->order[k] = symbolic->pivots[k].node;
        tree->parent[k] = symbolic->pivots[k].indices;
        tree->count[k] = symbolic->pivots[k].count;
    }
    symbolic_rank_nodes(symbolic, tree->order);
}

/* A column joins the supernode after it if its parent is there and it has the same pattern. For the
 * dense kernels most of the pattern will do, and it may also be a sibling of the last column. */
static void symbolic_find_supernodes(const SymbolicFactor *symbolic, const EliminationTree *tree) {
    int n = symbolic->pivot_count;
    for (int k = n - 2, last = n - 1, below = tree->count[n - 1]; k >= 0; k--) {
        int parent = tree->parent[k], count = tree->count[k];
        bool relaxed = symbolic->dense && count >= SYMBOLIC_RELAXED_COLUMN;
        bool sibling = relaxed && parent < n && parent == tree->parent[last];
        below = sibling ? tree->count[parent] + 1 : below;
        int padded = last - k + below;
        if (!(parent <= last || sibling) ||
            count < (relaxed ? SYMBOLIC_LEAST_DENSITY * padded : padded)) {
            last = k;
            below = count;
        }
        tree->top[k] = last;
    }
    tree->top[n - 1] = n - 1;
}

/* Gives the columns their panels, indices and slots. False if an int cannot count those. */
static bool symbolic_lay_out(SymbolicFactor *symbolic, const Pattern *pattern,
                             const EliminationTree *tree) {
    symbolic->size = symbolic->index_count = 0;
    symbolic->height = 1;
    for (int k = 0, width = 1; k < symbolic->pivot_count; k += width) {
        int last = symbolic_top(tree, k), height = 1 + last - k + tree->count[last];
        bool positive = tree->order[k] < pattern->variables;
        for (width = 1; width < wdro_min_int(last + 1 - k, DENSE_PANEL) &&
                        positive == (tree->order[k + width] < pattern->variables);) {
            width++;
        }
        if (wdro_at(width + 1, height) > (size_t)(INT_MAX - symbolic->size)) {
            return false;
        }
        bool rectangle = symbolic->dense && width >= SYMBOLIC_WIDE_PANEL;
        for (int c = 0; c < width; c++) {
            symbolic->size += rectangle ? c : 0;
            symbolic->pivots[k + c] = (Pivot){tree->order[k + c],
                                              symbolic->size,
                                              symbolic->index_count,
                                              height - 1 - c,
                                              (unsigned char)(width - c),
                                              (unsigned char)c,
                                              rectangle};
            symbolic->size += height - c;
            symbolic->index_count += k + c < last ? 1 : tree->count[last];
        }
        symbolic->height = wdro_max_int(height, symbolic->height);
    }
    return true;
}

void wdro_symbolic_factor(SymbolicFactor *symbolic, const Pattern *pattern, const Graph *graph,
                          const EliminationTree *tree, DenseChoice choice, Arena *arena,
                          Poll *poll) {
    int n = pattern->nodes - pattern->border;
    symbolic->nodes = pattern->nodes;
    symbolic->pivot_count = n;
    symbolic->indices = NULL;
    for (int a = 0; a < pattern->border; a++) {
        tree->order[n + a] = a;
    }
    symbolic_rank_nodes(symbolic, tree->order);
    symbolic_find_first_nodes(symbolic, graph);
    bool is_long = symbolic_build_tree(symbolic, graph, tree, poll);
    symbolic->dense = choice == DENSE_ALWAYS || (choice == DENSE_IF_LONG && is_long);
    if (WDRO_FULL_BUILD && n > 0) {
        symbolic_postorder(symbolic, tree);
        symbolic_find_supernodes(symbolic, tree);
        symbolic_walk(symbolic, graph, tree, poll);
    }
    arena->exhausted = arena->exhausted || !symbolic_lay_out(symbolic, pattern, tree);
    symbolic->indices = WDRO_TAKE(arena, int, symbolic->index_count);
    if (arena->exhausted) {
        return;
    }
    for (int k = 0; k < n; k++) {
        if (k < symbolic_top(tree, k)) {
            symbolic->indices[symbolic->pivots[k].indices] = tree->order[k + 1];
        }
    }
    symbolic_walk(symbolic, graph, tree, poll);
}

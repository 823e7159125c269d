/* The nodes of branch and bound, in a fixed amount of memory.
 *
 * A node holds one bound and its parent. Open nodes wait in a heap, the lowest bound first. When
 * room runs short, new ones go on a stack instead: depth first, a search needs room for one path
 * only. If even that is lacking, a node is abandoned, and its bound stays in the tree's. */
#ifndef WDRO_ROBUST_INTEGER_TREE_H
#define WDRO_ROBUST_INTEGER_TREE_H

#include "robust/integer/domain.h"

/* x[variable] >= value if `up`, and otherwise <= value. */
typedef struct {
    double value;
    float distance; /* from the parent's fractional value, in whole units */
    int variable;
    bool up;
} TreeBranch;

static inline Interval wdro_branch_interval(const TreeBranch *branch) {
    return branch->up ? (Interval){branch->value, WDRO_INFINITY}
                      : (Interval){-WDRO_INFINITY, branch->value};
}

typedef struct {
    TreeBranch branch;
    double bound;   /* on the objective, from below */
    int parent;     /* WDRO_NONE at the root; in a free node, the next free one */
    short holders;  /* the node itself while it is open, and its children */
    bool postponed; /* it has waited once for the proof of a candidate */
} TreeNode;

typedef struct {
    Box root;
    int capacity, reserve; /* with fewer than `reserve` nodes free, the search is depth first */
    int used, live;        /* nodes that were ever taken, and that are now */
    int next_free;
    TreeNode *nodes;
    int *open; /* the heap from the front, and the stack from the back */
    int heap_count, stack_count;
    double closed, abandoned; /* the lowest bounds of such nodes */
} Tree;

void wdro_tree_carve(Tree *tree, Arena *arena, const TwoStageLp *model, int capacity, int reserve);

/* Leaves the root as the only node, and open. The caller sets its box. */
void wdro_tree_reset(Tree *tree, double bound);

static inline bool wdro_is_depth_first(const Tree *tree) {
    return tree->capacity - tree->live < tree->reserve;
}

static inline bool wdro_has_open_nodes(const Tree *tree) {
    return tree->heap_count + tree->stack_count > 0;
}

/* A child, which the caller must push or close. WDRO_NONE if there is no room; it is then
 * abandoned. */
int wdro_add_child(Tree *tree, int parent, TreeBranch branch, double bound);

/* A node that is to `wait` goes into the heap in any case. */
void wdro_push_node(Tree *tree, int node, bool wait);

/* The open node that is next in turn; wdro_pop_node takes it. */
int wdro_next_node(const Tree *tree);
int wdro_pop_node(Tree *tree);

/* Frees a node that is done with, and the ancestors that nothing else holds. */
void wdro_release_node(Tree *tree, int node);

/* Sets the box to the node's. False if that is empty. */
bool wdro_node_box(const Tree *tree, int node, Domain *domain, Box box);

/* The lowest bound of any leaf, while none is being worked on. */
double wdro_tree_bound(const Tree *tree);

#endif

/* A free list of nodes, a binary heap and a stack. */
#include "robust/integer/tree.h"

void wdro_tree_carve(Tree *tree, Arena *arena, const TwoStageLp *model, int capacity, int reserve) {
    *tree = (Tree){.capacity = capacity, .reserve = reserve};
    wdro_carve_box(&tree->root, arena, model);
    tree->nodes = WDRO_TAKE(arena, TreeNode, capacity);
    tree->open = WDRO_TAKE(arena, int, capacity);
}

void wdro_tree_reset(Tree *tree, double bound) {
    tree->used = tree->live = tree->heap_count = tree->stack_count = 0;
    tree->next_free = WDRO_NONE;
    tree->closed = tree->abandoned = WDRO_INFINITY;
    wdro_push_node(tree, wdro_add_child(tree, WDRO_NONE, (TreeBranch){0}, bound), true);
}

int wdro_add_child(Tree *tree, int parent, TreeBranch branch, double bound) {
    if (tree->live == tree->capacity) {
        tree->abandoned = wdro_min(tree->abandoned, bound);
        return WDRO_NONE;
    }
    int node = tree->next_free;
    if (node == WDRO_NONE) {
        node = tree->used++;
    } else {
        tree->next_free = tree->nodes[node].parent;
    }
    tree->live++;
    tree->nodes[node] = (TreeNode){branch, bound, parent, 1, false};
    if (parent != WDRO_NONE) {
        tree->nodes[parent].holders++;
    }
    return node;
}

void wdro_release_node(Tree *tree, int node) {
    while (node != WDRO_NONE && --tree->nodes[node].holders == 0) {
        int parent = tree->nodes[node].parent;
        tree->nodes[node].parent = tree->next_free;
        tree->next_free = node;
        tree->live--;
        node = parent;
    }
}

static double open_bound(const Tree *tree, int position) {
    return tree->nodes[tree->open[position]].bound;
}

void wdro_push_node(Tree *tree, int node, bool wait) {
    if (wdro_is_depth_first(tree) && !wait) {
        tree->open[tree->capacity - ++tree->stack_count] = node;
        return;
    }
    int at = tree->heap_count++;
    for (; at > 0 && open_bound(tree, (at - 1) / 2) >= tree->nodes[node].bound; at = (at - 1) / 2) {
        tree->open[at] = tree->open[(at - 1) / 2];
    }
    tree->open[at] = node;
}

int wdro_next_node(const Tree *tree) {
    return tree->open[tree->stack_count > 0 ? tree->capacity - tree->stack_count : 0];
}

int wdro_pop_node(Tree *tree) {
    int node = wdro_next_node(tree);
    if (tree->stack_count > 0) {
        tree->stack_count--;
        return node;
    }
    int last = --tree->heap_count;
    int at = 0;
    for (int child = 1; child < last; at = child, child = 2 * at + 1) {
        child += child + 1 < last && open_bound(tree, child + 1) < open_bound(tree, child);
        if (open_bound(tree, child) >= open_bound(tree, last)) {
            break;
        }
        tree->open[at] = tree->open[child];
    }
    tree->open[at] = tree->open[last];
    return node;
}

bool wdro_node_box(const Tree *tree, int node, Domain *domain, Box box) {
    bool feasible = true;
    wdro_copy_box(domain, tree->root, box);
    for (; tree->nodes[node].parent != WDRO_NONE; node = tree->nodes[node].parent) {
        const TreeBranch *branch = &tree->nodes[node].branch;
        feasible =
            wdro_narrow(domain, box, branch->variable, wdro_branch_interval(branch)) && feasible;
    }
    return wdro_propagate(domain, box) && feasible;
}

double wdro_tree_bound(const Tree *tree) {
    double bound = wdro_min(tree->closed, tree->abandoned);
    for (int s = 1; s <= tree->stack_count; s++) {
        bound = wdro_min(bound, open_bound(tree, tree->capacity - s));
    }
    return tree->heap_count > 0 ? wdro_min(bound, open_bound(tree, 0)) : bound;
}

/* Disjoint sets of the integers below n. Each member points to a lower one of its set, so a set's
 * representative is its least member. */
#ifndef WDRO_BASE_UNION_FIND_H
#define WDRO_BASE_UNION_FIND_H

static inline void wdro_sets_reset(int n, int *parent) {
    for (int member = 0; member < n; member++) {
        parent[member] = member;
    }
}

/* With path halving. */
static inline int wdro_sets_find(int *parent, int member) {
    while (parent[member] != member) {
        member = parent[member] = parent[parent[member]];
    }
    return member;
}

/* Returns the representative of the union. */
static inline int wdro_sets_union(int *parent, int a, int b) {
    a = wdro_sets_find(parent, a);
    b = wdro_sets_find(parent, b);
    return parent[a] = parent[b] = a < b ? a : b;
}

#endif

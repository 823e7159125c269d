/* The textbook loop of branch and bound, over one tree. */
#ifndef WDRO_ROBUST_INTEGER_NODES_H
#define WDRO_ROBUST_INTEGER_NODES_H

#include "robust/integer/search.h"

/* Whether the next node cannot beat the best decision known. If it came from the heap, none can. */
bool wdro_next_node_is_beaten(const Search *search, const Tree *tree);

/* Takes the next open node, and goes on into its children for as long as they are promising: they
 * start from their parent's basis, and lead to decisions. Returns the number of nodes solved. */
int wdro_plunge(Search *search, Tree *tree);

#endif

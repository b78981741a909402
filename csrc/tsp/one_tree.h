/* Which edges a short tour is likely to use, by Held and Karp's relaxation.
 *
 * A 1-tree is a spanning tree of all cities but the first, with two edges to that one. Penalties on
 * the cities are raised and lowered until the cheapest 1-tree is nearly a tour. An edge's alpha
 * (Helsgaun) is then what forcing it into that tree would cost. */
#ifndef LAM_TSP_ONE_TREE_H
#define LAM_TSP_ONE_TREE_H

#include <stddef.h>
#include <stdint.h>

/* Edge k joins ends[2 k] and ends[2 k + 1]. The edges include those of some tour, and their
 * lengths are positive. */
typedef struct lam_sparse_graph {
    int32_t n;
    size_t edges;
    const int32_t *ends;
    const double *lengths;
    uint32_t forced; /* so many of the first edges, which meet the first city, are in every tour */
} lam_sparse_graph;

typedef struct lam_one_tree lam_one_tree;

/* NULL if there is no memory. It keeps the graph, and the n penalties, which are zero at first. */
lam_one_tree *lam_one_tree_create(const lam_sparse_graph *, double *penalties);
void lam_one_tree_destroy(lam_one_tree *);
/* One round of the ascent. Each cluster of cities, single ones included, has its penalties moved by
 * `step` times the gap around it, for each edge that it has too many or too few. Returns the bound
 * on the tours' lengths that the penalties gave before. */
double lam_one_tree_ascend(lam_one_tree *, double step);
/* Gives each city a number for the largest cluster that holds it, has at most `most` cities, and
 * lies `ratio` times further from the rest than its own cities do from each other. */
void lam_one_tree_groups(lam_one_tree *, double ratio, int32_t most, int32_t *groups);
/* For each city, the `count` others whose edges have the least alpha for their length. Alpha alone
 * would keep a cluster's cities among themselves. Each must have that many edges. */
void lam_one_tree_options(lam_one_tree *, int32_t count, int32_t *options, float *working_memory);

#endif

/* A tour's problem as the large steps see it.
 *
 * They go by costs, which add a penalty for each of an edge's cities to its length. That changes
 * every tour by the same amount, and makes a partial gain a far better guide. */
#ifndef LAM_TSP_GUIDED_H
#define LAM_TSP_GUIDED_H

#include "tsp_tour.h"

/* As OPTIONS in lamanneal/problems/_tsp_guide.py. */
enum { OPTIONS = 5 };

/* An edge that may enter the tour at a city. */
typedef struct option {
    double cost;
    int32_t city;
} option;

typedef struct guided_tsp {
    tsp cities; /* first, so that tsp_cost can read this as a tsp */
    tsp even;   /* what the search sees: the same, or the symmetric part of a matrix */
    int is_directed;
    const double *penalties;
    const option *options; /* the cheapest first */
    const int32_t *first_tour;
    size_t links_offset; /* in a state, which is the tour, its positions, and each city's links */
} guided_tsp;

/* A city's two edges. At rest, the one to the lower number comes first. */
typedef struct links {
    int32_t city[2];
    double cost[2];
} links;

LAM__INLINE double edge_cost(const guided_tsp *self, tsp_metric metric, int32_t a, int32_t b) {
    return tsp_distance(&self->even, metric, a, b) + (self->penalties[a] + self->penalties[b]);
}

LAM__INLINE const option *options_of(const guided_tsp *self, int32_t city) {
    return self->options + (size_t)city * OPTIONS;
}

LAM__INLINE links *links_of(const guided_tsp *self, const void *state) {
    return (links *)((char *)state + self->links_offset);
}

/* Completes it from its cities and penalties, and OPTIONS near cities for each. 0 on failure. */
int guide(lam_setup *, guided_tsp *, const int32_t *near);
/* From the tour and its positions. */
void link_city(const guided_tsp *, void *state, int32_t city);

/* The cities before and after each of four cuts. A double bridge joins end k to end k + 5. */
LAM__INLINE void bridge_ends(const int32_t *tour, int32_t n, int32_t origin, const int32_t *cuts,
                             int32_t *ends) {
    for (int k = 0; k < 8; k++)
        ends[k] = tour[tour_wrap(origin + cuts[k / 2] + k % 2, n)];
}

#endif

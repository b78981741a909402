/* What the kernels with near moves share. Further arguments: `near`, at least three other cities
 * for each city, the nearest first; `tour`, a good one to start from; and `steepest`, past which a
 * move has taken a missing road. */
#ifndef LAM_TSP_CANDIDATES_H
#define LAM_TSP_CANDIDATES_H

#include "tsp_tour.h"

typedef struct candidate {
    double distance;
    int32_t city;
} candidate;

typedef struct near_tsp {
    tsp cities; /* first, so that tsp_cost can read this as a tsp */
    const candidate *near;
    int32_t near_count;
    const int32_t *first_tour;
    double steepest;
} near_tsp;

/* Near cities never lead out of a cluster, and the moves that reorder clusters trade long edges
 * for long edges. So a run remembers where it last saw some, and aims there from the next. */
enum { LONG_EDGES = 32 };
typedef struct near_scratch {
    int32_t cursor;
    uint32_t long_edges_seen;
    int32_t long_edge_end[LONG_EDGES];
} near_scratch;

/* Either a reconnection, or from its origin and direction a chain of reversed prefixes. */
enum { MOST_LINKS = 11 };
typedef struct near_move {
    reconnection cuts;
    int32_t links, prefix[MOST_LINKS];
} near_move;

void near_tsp_create(lam_setup *);
void near_tsp_initial(lam_context *, void *state);
void near_tsp_prepare(lam_context *, void *state);
void near_tsp_apply(lam_context *, void *state, const void *move);

#define NEAR_TSP                                                                                   \
    LAM_HEADER, .create = near_tsp_create, .initial = near_tsp_initial,                            \
        .prepare = near_tsp_prepare, .cost = tsp_cost, .apply = near_tsp_apply

/* The tour as seen from one position, in one direction. A city's rank is how far along it lies. */
typedef struct view {
    const int32_t *tour;
    int32_t n, origin, direction;
} view;

LAM__INLINE int32_t city_at(view from, int32_t rank) {
    return from.tour[tour_wrap(from.origin + rank * from.direction, from.n)];
}

LAM__INLINE int32_t rank_of(view from, int32_t city) {
    int32_t rank = (from.tour[from.n + city] - from.origin) * from.direction;
    return rank + (from.n & -(rank < 0));
}

LAM__INLINE const candidate *near_to(const near_tsp *self, int32_t city) {
    return self->near + (size_t)city * (size_t)self->near_count;
}

/* A difference of minus infinity, or NaN, comes from a move that has handled a fixed edge. */
LAM__INLINE double if_allowed(const near_tsp *self, double delta) {
    return delta > -INFINITY && delta <= self->steepest ? delta : INFINITY;
}

/* Walking along the tour keeps a large instance's data in the cache. */
LAM__INLINE int32_t next_position(lam_context *context, int32_t n) {
    near_scratch *scratch = context->scratch;
    return scratch->cursor = scratch->cursor + 1 < n ? scratch->cursor + 1 : 0;
}

/* Notes that a long edge ends at `city`, and returns the end of another. */
LAM__INLINE int32_t trade_long_edge(lam_context *context, int32_t city, uint64_t random) {
    near_scratch *scratch = context->scratch;
    int32_t other = scratch->long_edge_end[random % LONG_EDGES];
    scratch->long_edge_end[scratch->long_edges_seen++ % LONG_EDGES] = city;
    return other;
}

#endif

/* What the travelling salesperson kernels share: distances, and a tour at the head of the state.
 * Arguments: `metric`, `n`, and `values`: the points row by row, or the matrix; and `ends`.
 *
 * `ends` is empty for a round trip. For an open path it is the first and the last city, or -1 for
 * any. The path is then a tour through one more city, the gap, which is at no distance from any. */
#ifndef LAM_TSP_H
#define LAM_TSP_H

#include "problems/problems.h"

/* In the order of METRICS in lamanneal/problems/_metrics.py. */
typedef enum tsp_metric {
    TSP_EUCLIDEAN_2D,
    TSP_EUC_2D,
    TSP_CEIL_2D,
    TSP_MATRIX,
    TSP_EUCLIDEAN,
    TSP_MANHATTAN,
    TSP_CHEBYSHEV,
    TSP_EUC,
    TSP_MAN,
    TSP_MAX,
    TSP_ATT,
    TSP_GEO,
    TSP_XRAY1,
    TSP_XRAY2,
    TSP_GREAT_CIRCLE,
    TSP_GEOM,
    TSP_WITH_GAP /* and between the other cities, `inner` */
} tsp_metric;

typedef struct tsp {
    tsp_metric metric, inner;
    int32_t n, dimensions; /* n includes the gap, which is the last city */
    const double *values;
    int32_t first, last;
} tsp;

/* Reads the arguments and describes a state that is a tour alone. NULL on failure. */
tsp *tsp_create(lam_setup *);
void tsp_shuffle(lam_context *, void *state);
double tsp_cost(lam_context *, const void *state);
double tsp_uncommon_distance(const tsp *, int32_t a, int32_t b);

/* Python has checked that no distance can overflow these conversions. */
LAM__INLINE double tsp_nearest(double x) {
    return (double)(int64_t)(x + 0.5);
}

LAM__INLINE double tsp_ceiling(double x) {
    int64_t whole = (int64_t)x;
    return (double)(whole + ((double)whole < x));
}

/* Pass a constant `metric` to compile its case alone. An edge between the gap and a fixed end is at
 * minus infinity, so that a move that removes it is refused. */
LAM__INLINE double tsp_distance(const tsp *self, tsp_metric metric, int32_t a, int32_t b) {
    if (metric == TSP_WITH_GAP) {
        const int32_t gap = self->n - 1, other = a + b - gap;
        if (LAM__RARELY((a == gap) | (b == gap)))
            return other == self->first || other == self->last ? -INFINITY : 0;
        metric = self->inner;
    }
    if (metric == TSP_MATRIX)
        return self->values[(size_t)a * (size_t)self->dimensions + (size_t)b];
    if (metric > TSP_MATRIX)
        return tsp_uncommon_distance(self, a, b);
    const double *p = self->values + 2 * (size_t)a, *q = self->values + 2 * (size_t)b;
    double dx = p[0] - q[0], dy = p[1] - q[1];
    double length = sqrt(dx * dx + dy * dy);
    if (metric == TSP_EUCLIDEAN_2D)
        return length;
    return metric == TSP_EUC_2D ? tsp_nearest(length) : tsp_ceiling(length);
}

/* What the edge adds to a tour's cost. */
LAM__INLINE double tsp_length(const tsp *self, int32_t a, int32_t b) {
    const double distance = tsp_distance(self, self->metric, a, b);
    return distance == -INFINITY ? 0 : distance;
}

#endif

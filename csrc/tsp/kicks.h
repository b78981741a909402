/* Chooses the four edges of a double bridge. */
#ifndef LAM_TSP_KICKS_H
#define LAM_TSP_KICKS_H

#include "guided.h"

enum { MOST_LONG_ENDS = 400 };

/* Near cities never lead out of a cluster, and the moves that reorder clusters trade long edges for
 * long edges. So a run keeps a list of some cities at long edges, the longest first. */
typedef struct long_edges {
    int32_t ends[MOST_LONG_ENDS];
    uint32_t count, kicks_left; /* until it is made anew */
    uint32_t stand_out;
} long_edges;

typedef struct kick {
    int32_t origin;  /* the position after one of the edges */
    int32_t cuts[4]; /* the place before each, ascending to n - 1 */
    int is_long;
} kick;

kick choose_kick(const guided_tsp *, const void *state, long_edges *, lam_rng *);
int long_edges_fit(const long_edges *, int32_t n);

#endif

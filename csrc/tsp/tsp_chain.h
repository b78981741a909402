/* A Lin-Kernighan chain as one move. The tour is opened at t1-t2 into a path that starts at t2,
 * and each link reverses a prefix of that path, which joins its head to a near city.
 * Nothing is written while a chain is tried: a rank is passed through the reversals instead. */
#ifndef LAM_TSP_CHAIN_H
#define LAM_TSP_CHAIN_H

#include <stdlib.h>

#include "tsp_candidates.h"

LAM__INLINE int32_t mirrored(int32_t rank, int32_t prefix) {
    return rank < prefix ? prefix - 1 - rank : rank;
}

/* Goes on from the first link, which has made `head` the head and changed the length by `opened`,
 * each time by the link that gains most. Returns the difference of the first closed tour that is
 * within the allowance, with its links in `move`; or INFINITY. */
LAM__INLINE double follow_chain(const near_tsp *self, tsp_metric metric, view from, int32_t r3,
                                double opened, double allowance, near_move *move) {
    const int32_t t1 = city_at(from, -1);
    int32_t *prefix = move->prefix, head_rank = r3 - 1, head = city_at(from, head_rank);
    prefix[0] = r3;
    for (int32_t links = 1; links < MOST_LINKS; links++) {
        const candidate *near = near_to(self, head), *end = near + self->near_count;
        double best = INFINITY;
        int32_t best_rank = 0;
        for (; near < end && opened + near->distance <= allowance; near++) {
            int32_t rank = rank_of(from, near->city), now = rank;
            for (int32_t k = 0; k < links; k++)
                now = mirrored(now, prefix[k]);
            int32_t before = now - 1;
            for (int32_t k = links - 1; k >= 0; k--)
                before = mirrored(before, prefix[k]);
            /* Only an old edge may leave, and only a new one may enter. */
            if ((now < 2) | (near->city == t1) | (abs(before - rank) != 1) |
                (abs(head_rank - rank) == 1))
                continue;
            double change = near->distance -
                            tsp_distance(&self->cities, metric, near->city, city_at(from, before));
            if (change < best) {
                best = change;
                best_rank = before;
                prefix[links] = now;
            }
        }
        if (best == INFINITY)
            break;
        opened += best;
        head = city_at(from, head_rank = best_rank);
        double delta = opened + tsp_distance(&self->cities, metric, head, t1);
        if (delta <= allowance) {
            move->links = links + 1;
            return delta;
        }
    }
    return INFINITY;
}

#endif

/* Merges several states into one that is no worse. What they agree on is contracted, and the small
 * problem that is left is annealed in lanes. The states of those are merged in turn. */
#ifndef LAM_MERGE_H
#define LAM_MERGE_H

#include "contraction.h"
#include "lanes/lanes.h"

typedef struct lam_merge {
    lam_contraction contraction; /* its reference is the best state so far */
    lam_lanes *lanes;            /* NULL unless they are at work */
    lam_rng rng;
    uint32_t size_before;
    double work; /* in visits */
} lam_merge;

/* Merges `state` with the best states of some of the lanes. Without memory a merge ends early. */
void lam_merge_begin(lam_merge *, const lam_lanes *, const uint8_t *state, lam_rng);
/* Works for a moment. Returns whether there is more to do. */
int lam_merge_advance(lam_merge *);
void lam_merge_destroy(lam_merge *);

/* The best state so far, or NULL. */
static inline const uint8_t *lam_merge_best(const lam_merge *self) {
    return self->contraction.clusters.reference;
}

#endif

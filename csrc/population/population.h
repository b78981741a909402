/* An engine for one run of a quadratic problem under UphillLam, which uses all 32 replicas.
 *
 * The problem is reduced first. On the way down, worse replicas give way to copies of better ones.
 * Near the end, merges take turns with the sweeps. An iteration is one visit of the sweeps. */
#ifndef LAM_POPULATION_H
#define LAM_POPULATION_H

#include "merge.h"

typedef struct lam_population_state {
    lam_rng rng;
    double summed_costs[LAM_LANES], sweeps_summed; /* since the last resampling, */
    double resampled_in;                           /* which was in this part of the descent */
    double merge_credit;                           /* in visits; a merge is due if it is positive */
    double others_to_merge;                        /* before the leader's next turn */
    double stop_cost;
} lam_population_state;

/* Nothing in the state changes while a merge is under way. So one that a checkpoint cuts short is
 * simply made again. */
typedef struct lam_population {
    lam_engine engine; /* first, so that an engine leads to its population */
    const quadratic *whole;
    lam_contraction reduction;
    lam_lanes *lanes; /* on the reduced problem */
    lam_population_state state;
    lam_merge merge;
    int merging, resamples;
    size_t merged_lane;

    /* Solutions of the whole problem. The kept one came from outside, or from the reduction. */
    uint8_t *kept, *put_best, *spare;
    double kept_cost;
    int has_put_best;
} lam_population;

/* NULL if there is no memory. */
lam_engine *lam_population_create(const quadratic *, const lam_plan *, lam_rng);

/* The rest is shared among the files of this folder. */
void lam_population_iterate(lam_engine *, uint64_t count);
const void *lam_population_best(lam_engine *, size_t run, double *cost, const char **error);
/* A running sum. */
double lam_population_best_cost(const lam_population *);
/* Ends the engine if it has reached the target. */
void lam_population_check_target(lam_population *);

#endif

/* An engine for up to 32 runs of a quadratic problem under UphillLam: each is one of the replicas.
 * They share the temperature, which their pooled counts steer, and nothing else. */
#ifndef LAM_LANES_H
#define LAM_LANES_H

#include "replicas.h"
#include "run/engine.h"

typedef struct lam_lanes_state {
    double best_cost[LAM_LANES];
    double stop_cost;
} lam_lanes_state;

/* All the lanes run, however few the runs, so that their number changes none of them. */
typedef struct lam_lanes {
    lam_engine engine; /* first, so that an engine leads to its lanes */
    lam_replicas replicas;
    lam_lanes_state state;
    lam_schedule schedule;
    lam__control control;
    lam_rng stream;
    uint64_t ring_seed;
    /* Then the schedule sees the lowest cost and not the first lane's, and a checkpoint takes
     * every lane from the regions. */
    int is_population;

    void *best;       /* as replicas.high, at each lane's best end of a sweep */
    uint32_t *packed; /* for a checkpoint: the present states and then the best, a bit a lane */
    uint8_t *spare;   /* one solution, on its way in or out */
    uint8_t *start;   /* the user's, if `given` */
    int given;
    void *memory;
} lam_lanes;

/* NULL if there is no memory. */
lam_engine *lam_lanes_create(const quadratic *, const lam_plan *, lam_rng, size_t runs);

/* Makes the present solutions the best where they are, and looks for the target. */
void lam_lanes_keep_best(lam_lanes *);
/* The lane whose best cost is lowest. */
size_t lam_lanes_leader(const lam_lanes *);

/* The rest is shared among the files of this folder. */
void lam_lanes_iterate(lam_engine *, uint64_t count);
const void *lam_lanes_best(lam_engine *, size_t lane, double *cost, const char **error);
/* Ends the engine if a run has reached the target. */
void lam_lanes_check_target(lam_lanes *);

#endif

/* Up to 32 runs of a quadratic problem under UphillLam, side by side in vector lanes.
 * Each lane has its own random stream and schedule, and so does not depend on the others. */
#ifndef LAM_LANES_H
#define LAM_LANES_H

#include "problems/quadratic.h"
#include "run/engine.h"

enum { LAM_LANES = 32 };

/* What a sweep reads and writes. Arrays hold LAM_LANES values for each variable. */
typedef struct lam_sweep {
    const quadratic *problem;
    const void *weights; /* the scaled couplings, in units, of the lanes' type */
    void *fields;        /* local fields, in units, of the lanes' type */
    int8_t *high;        /* 0 or -1 */
    uint32_t a[LAM_LANES], b[LAM_LANES], c[LAM_LANES], counter; /* SFC32 generators */
    double temperature[LAM_LANES];                              /* in units */
    double change[LAM_LANES];                                   /* of the cost, in units */
    uint64_t uphill[LAM_LANES], uphill_accepted[LAM_LANES];
    int8_t accepted[LAM_LANES];
} lam_sweep;

/* Visits variables first..end-1, at most LAM_SWEEP_CHUNK of them. */
enum { LAM_SWEEP_CHUNK = 64 };
typedef void (*lam_sweeper)(lam_sweep *, uint32_t first, uint32_t end);

/* The narrowest type of lane that holds every field exactly, as a multiple of `unit`. */
typedef struct lam_lane_type {
    size_t size; /* 1, 2 or 4 for integers, 8 for doubles */
    double unit;
} lam_lane_type;

lam_lane_type lam_lane_type_of(const quadratic *);
void lam_lane_store(lam_lane_type, void *array, size_t index, double value);
double lam_lane_load(lam_lane_type, const void *array, size_t index);
lam_sweeper lam_sweeper_for(lam_lane_type);

typedef struct lam_lanes_state {
    double first_cost[LAM_LANES], best_cost[LAM_LANES];
    double stop_cost;
} lam_lanes_state;

/* Lanes past the engine's runs repeat the first, so they flip nothing that it would not. */
typedef struct lam_lanes {
    lam_engine engine; /* first, so that an engine leads to its lanes */
    lam_sweep sweep;
    lam_lanes_state state;
    lam_schedule schedule[LAM_LANES];
    lam__control control[LAM_LANES];
    lam_rng streams[LAM_LANES];
    lam_lane_type type;
    lam_sweeper sweeper;
    int8_t *best;   /* as sweep.high, at each lane's best end of a sweep */
    uint8_t *spare; /* one solution, on its way in or out */
    uint8_t *start; /* the user's, if `given` */
    int given;
    void *memory;
} lam_lanes;

/* NULL if there is no memory. There is a stream for each of the runs. */
lam_engine *lam_lanes_create(const quadratic *, const lam_plan *, const lam_rng *streams,
                             size_t runs);

/* The rest is shared among the files of this folder. */
void lam_lanes_iterate(lam_engine *, uint64_t count);
const void *lam_lanes_best(lam_engine *, size_t lane, double *cost, const char **error);
/* Copies one lane's solution out of `lanes`, which is laid out as sweep.high, into `spare`. */
const uint8_t *lam_lanes_extract(lam_lanes *, const int8_t *lanes, size_t lane);
/* Makes the present solutions the best where they are, and looks for the target. */
void lam_lanes_keep_best(lam_lanes *);
/* Ends the engine if a lane has reached the target. */
void lam_lanes_check_target(lam_lanes *);
/* A lane's present cost, as a running sum. */
double lam_lanes_cost(const lam_lanes *, size_t lane);

#endif

/* Up to 32 runs of a quadratic problem under UphillLam, side by side in vector lanes.
 * Each lane has its own random stream and schedule, and so does not depend on the others. */
#ifndef LAM_LANES_H
#define LAM_LANES_H

#include "course.h"
#include "problems/quadratic.h"

enum { LAM_LANES = 32 };

/* What a sweep reads and writes. Arrays hold LAM_LANES values for each variable. */
typedef struct lam_sweep {
    const quadratic *problem;
    const void *weights; /* pull times the couplings, in units, of the lanes' type */
    void *rises;         /* in units, of the lanes' type */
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

/* The narrowest type of lane that holds every rise exactly, as a multiple of `unit`. */
typedef struct lam_lane_type {
    size_t size; /* 1, 2 or 4 for integers, 8 for doubles */
    double unit;
} lam_lane_type;

lam_lane_type lam_lane_type_of(const quadratic *);
void lam_lane_store(lam_lane_type, void *array, size_t index, double value);
double lam_lane_load(lam_lane_type, const void *array, size_t index);
lam_sweeper lam_sweeper_for(lam_lane_type);

/* All that changes in a run of lanes, but for its arrays. */
typedef struct lam_lanes_state {
    lam_schedule schedule[LAM_LANES];
    lam__control control[LAM_LANES];
    double first_cost[LAM_LANES], best_cost[LAM_LANES];
    double stop_cost;
    uint32_t cursor;
} lam_lanes_state;

typedef struct lam_lanes {
    lam_course course;
    lam_sweep sweep;
    lam_lanes_state state;
    size_t count;
    lam_lane_type type;
    lam_sweeper sweeper;
    int8_t *best;   /* as sweep.high, at each lane's best end of a sweep */
    uint8_t *start; /* a solution that the caller may write before lam_lanes_begin */
    uint8_t *spare;
    int given;
    void *memory;
    size_t arrays_size; /* of rises, high and best, which follow each other */
} lam_lanes;

/* These mirror run.h. */
int lam_lanes_create(lam_lanes *, const quadratic *, const lam_plan *, size_t count);
void lam_lanes_destroy(lam_lanes *);
lam_status lam_lanes_begin(lam_lanes *, const lam_rng *streams, int given);
lam_status lam_lanes_advance(lam_lanes *, double seconds, uint64_t count);
const uint8_t *lam_lanes_best(lam_lanes *, size_t lane, double *cost);
/* Ends the course if a lane has reached the target. */
void lam_lanes_check_target(lam_lanes *);
/* A lane's present cost, as a running sum. */
double lam_lanes_cost(const lam_lanes *, size_t lane);

#endif

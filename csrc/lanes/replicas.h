/* 32 states of one quadratic problem, which Metropolis sweeps visit side by side in vector lanes,
 * at one temperature.
 *
 * Drawing 32 allowances would take most of a visit. So a ring holds ready ones, and a visit takes
 * the lesser of two stretches that begin at random places. The lesser of two exponentials is
 * exponential, and so the ring gives the square of its length in different pairs. */
#ifndef LAM_REPLICAS_H
#define LAM_REPLICAS_H

#include "lane_type.h"

enum { LAM_LANES = 32, LAM_RING_BITS = 12, LAM_RING = 1 << LAM_RING_BITS };
/* So few visits can be counted in a signed byte. */
enum { LAM_SWEEP_CHUNK = 127 };

#define EACH_LANE for (int l = 0; l < LAM_LANES; l++)

typedef struct lam_replicas lam_replicas;

/* The loops for one type of lane and one instruction set. */
typedef struct lam_sweeper {
    /* Makes the visits first..end-1 of a sweep, at most LAM_SWEEP_CHUNK of them. */
    void (*visit)(lam_replicas *, uint32_t first, uint32_t end);
    void (*fill_ring)(lam_replicas *, double temperature_in_units);
    /* Works out the fields, and each lane's `change` since all variables were low. */
    void (*refresh)(lam_replicas *);
    /* Makes `to` as `from` in the lanes whose bit is set. Both are laid out as `high`. */
    void (*blend)(void *to, const void *from, uint32_t lanes, size_t n);
} lam_sweeper;

/* The plain numbers that change as the sweeps go on. */
typedef struct lam_sweep_state {
    uint64_t offsets;              /* a linear congruential generator of places in the ring */
    int64_t change[LAM_LANES];     /* of the cost since all variables were low, in units */
    int8_t refused[LAM_LANES * 8]; /* the latest visit's masks, as wide as the lanes */
} lam_sweep_state;

struct lam_replicas {
    const quadratic *problem;
    lam_lane_type type;
    lam_sweeper sweeper;
    const void *weights, *base; /* as the problem's, in units, of the lanes' type */
    double all_low_cost;

    /* Both hold LAM_LANES values of the lanes' type for each variable. */
    void *high;   /* 0 or -1 */
    void *fields; /* NULL if it is quicker to sum a field at each visit */

    float *exponentials; /* the ring at a temperature of 1 */
    void *ring;          /* ends with its first LAM_LANES entries again */
    double temperature;

    lam_sweep_state state;
    uint64_t uphill, uphill_accepted; /* over all lanes */
    void *memory;
};

/* Returns 0 if there is no memory. Then seed them, write the states, and refresh. */
int lam_replicas_create(lam_replicas *, const quadratic *);
void lam_replicas_destroy(lam_replicas *);
void lam_replicas_seed(lam_replicas *, lam_rng for_the_ring, uint64_t offsets);
void lam_replicas_set_temperature(lam_replicas *, double temperature);
/* What flipping the variable would add to the lane's cost. */
double lam_replicas_difference(const lam_replicas *, size_t lane, uint32_t variable);

/* A running sum. */
static inline double lam_replicas_cost(const lam_replicas *self, size_t lane) {
    return self->all_low_cost + self->type.unit * (double)self->state.change[lane];
}

/* These move one solution between its plain form and states that are laid out as `high`. */
void lam_lane_read(const lam_replicas *, const void *states, size_t lane, uint8_t *solution);
void lam_lane_write(const lam_replicas *, void *states, size_t lane, const uint8_t *solution);

/* These do so for all the lanes at once, or those chosen, with a bit for each. */
void lam_lanes_pack(const lam_replicas *, const void *states, uint32_t *bits);
void lam_lanes_unpack(const lam_replicas *, void *states, const uint32_t *bits, uint32_t lanes);

static inline size_t lam_replicas_bytes(const lam_replicas *self) {
    return self->problem->n * self->type.size * LAM_LANES;
}

lam_sweeper lam_sweeper_for(lam_lane_type, int caches_fields);

#endif

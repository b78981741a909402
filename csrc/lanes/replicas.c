#include "replicas.h"

#include <stdlib.h>

#include "run/blocks.h"

/* One entry of the ring in this many refuses a tie, and so one visit in half as many does. If all
 * ties were taken, and always in the same order, the walls between a chain's domains would move in
 * step and never meet. */
enum { ENTRIES_A_REFUSAL = 128 };

/* Cached fields cost nothing at a visit that flips no lane, and more than summing at the others.
 * By the size of a lane: the mean number of neighbours from which they pay. */
static int caching_pays(const quadratic *problem, size_t size) {
    const double least = size == 1 ? 22 : size == 2 ? 16 : 8;
    return (double)problem->starts[problem->n] >= least * problem->n;
}

int lam_replicas_create(lam_replicas *self, const quadratic *problem) {
    const lam_lane_type type = lam_lane_type_of(problem);
    const size_t n = problem->n, couplings = (size_t)problem->starts[n], size = type.size;
    const int caches = caching_pays(problem, size);
    *self = (lam_replicas){.problem = problem, .type = type, .temperature = NAN};
    if ((double)n * LAM_LANES * 32 + (double)couplings * 8 > (double)(SIZE_MAX / 2))
        return 0;
    const size_t ring = LAM_RING + LAM_LANES, states = lam_replicas_bytes(self);
    self->memory = calloc(1, (caches ? 2 : 1) * states + (n + couplings + ring) * size +
                                 ring * sizeof(float) + 8 * LAM_LINE);
    if (!self->memory)
        return 0;
    char *cursor = lam_aligned(self->memory);
    self->high = lam_take(&cursor, states);
    self->fields = caches ? lam_take(&cursor, states) : NULL;
    self->exponentials = lam_take(&cursor, ring * sizeof(float));
    self->ring = lam_take(&cursor, ring * size);
    void *weights = lam_take(&cursor, couplings * size), *base = lam_take(&cursor, n * size);
    for (size_t k = 0; k < couplings; k++)
        lam_lane_store(type, weights, k,
                       lam_in_units(type, problem->coupling_scale * problem->couplings[k]));
    for (size_t i = 0; i < n; i++)
        lam_lane_store(type, base, i, lam_in_units(type, problem->base[i]));
    self->weights = weights;
    self->base = base;
    self->all_low_cost = quadratic_cost(problem, (const uint8_t *)self->high);
    self->sweeper = lam_sweeper_for(type, caches);
    return 1;
}

void lam_replicas_destroy(lam_replicas *self) {
    free(self->memory);
}

/* The ring holds what LAM_RING sorted exponentials are on average, in a random order. They are
 * doubled, since the lesser of two has half their mean. */
void lam_replicas_seed(lam_replicas *self, lam_rng rng, uint64_t offsets) {
    float *ring = self->exponentials;
    double value = 0;
    for (uint32_t k = 0; k < LAM_RING; k++) {
        uint32_t other = lam_below(&rng, k + 1);
        value += 2.0 / (LAM_RING - k);
        ring[k] = ring[other];
        ring[other] = k < LAM_RING / ENTRIES_A_REFUSAL ? -INFINITY : (float)value;
    }
    memcpy(ring + LAM_RING, ring, LAM_LANES * sizeof *ring);
    self->state.offsets = offsets;
    self->temperature = NAN;
}

void lam_replicas_set_temperature(lam_replicas *self, double temperature) {
    if (temperature != self->temperature)
        self->sweeper.fill_ring(self, temperature / self->type.unit);
    self->temperature = temperature;
}

/* A mask has the same value in all its bytes. */
static int is_high(const lam_replicas *self, const void *states, size_t lane, size_t variable) {
    return ((const uint8_t *)states)[(variable * LAM_LANES + lane) * self->type.size] & 1;
}

double lam_replicas_difference(const lam_replicas *self, size_t lane, uint32_t variable) {
    const quadratic *problem = self->problem;
    int64_t field = lam_lane_load(self->type, self->base, variable);
    for (int64_t k = problem->starts[variable]; k < problem->starts[variable + 1]; k++)
        field += lam_lane_load(self->type, self->weights, (size_t)k) *
                 is_high(self, self->high, lane, (size_t)problem->columns[k]);
    if (llabs(field) <= self->type.flip_error)
        return 0;
    return self->type.unit * (double)(is_high(self, self->high, lane, variable) ? -field : field);
}

void lam_lane_read(const lam_replicas *self, const void *states, size_t lane,
                   uint8_t *restrict solution) {
    for (size_t i = 0, n = self->problem->n; i < n; i++)
        solution[i] = (uint8_t)is_high(self, states, lane, i);
}

void lam_lane_write(const lam_replicas *self, void *states, size_t lane, const uint8_t *solution) {
    const lam_lane_type type = self->type;
    for (size_t i = 0, n = self->problem->n; i < n; i++)
        lam_lane_store(type, states, i * LAM_LANES + lane, -(int64_t)solution[i]);
}

#define FOUR_BITS(first) 1u << (first), 2u << (first), 4u << (first), 8u << (first)
static const uint32_t LANE_BITS[LAM_LANES] = {FOUR_BITS(0),  FOUR_BITS(4),  FOUR_BITS(8),
                                              FOUR_BITS(12), FOUR_BITS(16), FOUR_BITS(20),
                                              FOUR_BITS(24), FOUR_BITS(28)};

/* Bytes, the usual case, get loops of their own that compilers can vectorise. */
LAM__INLINE void pack(const int8_t *states, uint32_t *bits, size_t n, size_t size) {
    for (size_t i = 0; i < n; i++, states += LAM_LANES * size) {
        uint32_t word = 0;
        EACH_LANE word |= (uint32_t)states[(size_t)l * size] & LANE_BITS[l];
        bits[i] = word;
    }
}

void lam_lanes_pack(const lam_replicas *self, const void *states, uint32_t *bits) {
    if (self->type.size == 1)
        pack(states, bits, self->problem->n, 1);
    else
        pack(states, bits, self->problem->n, self->type.size);
}

LAM__INLINE void unpack(void *states, const uint32_t *bits, uint32_t lanes, size_t n,
                        lam_lane_type type) {
    for (size_t i = 0; i < n; i++) {
        const uint32_t word = bits[i];
        EACH_LANE if (lanes & LANE_BITS[l])
            lam_lane_store(type, states, i * LAM_LANES + (size_t)l, -((word & LANE_BITS[l]) != 0));
    }
}

void lam_lanes_unpack(const lam_replicas *self, void *states, const uint32_t *bits,
                      uint32_t lanes) {
    if (self->type.size == 1 && lanes == UINT32_MAX)
        unpack(states, bits, UINT32_MAX, self->problem->n, (lam_lane_type){.size = 1});
    else
        unpack(states, bits, lanes, self->problem->n, self->type);
}

#include "merge.h"

#include <stdlib.h>

#include "constants.h"
#include "run/seed.h"

/* A slice ends after this long. Slicing changes nothing. */
#define SLICE_SECONDS 2e-4

static uint32_t choose_lanes(lam_rng *rng, uint32_t count) {
    uint32_t chosen = 0;
    for (uint32_t l = 0; l < LAM_LANES; l++)
        if (lam_below(rng, LAM_LANES - l) < count) {
            chosen |= (uint32_t)1 << l;
            count--;
        }
    return chosen;
}

/* Where the best states of some lanes differ from `state`. NULL if there is no memory. */
static uint32_t *differences_from(const uint8_t *state, const lam_lanes *lanes, uint32_t chosen) {
    const size_t n = lanes->replicas.problem->n;
    uint32_t *differences = malloc(n * sizeof *differences);
    if (!differences)
        return NULL;
    lam_lanes_pack(&lanes->replicas, lanes->best, differences);
    for (size_t i = 0; i < n; i++)
        differences[i] = (differences[i] ^ (0u - state[i])) & chosen;
    return differences;
}

/* Contracts the present problem around `state`, and returns whether any of it is left. */
static int contract(lam_merge *self, const lam_lanes *lanes, const uint8_t *state,
                    uint32_t parents) {
    lam_contraction *contraction = &self->contraction;
    self->size_before = contraction->problem.n;
    self->work += CONTRACTION_SWEEPS * (double)self->size_before;
    uint32_t *differences = differences_from(state, lanes, choose_lanes(&self->rng, parents));
    int has_memory = differences && lam_contract_agreement(contraction, state, differences) &&
                     lam_reduce(contraction);
    free(differences);
    return has_memory && contraction->problem.n > 0;
}

static void begin_annealing(lam_merge *self) {
    const quadratic *problem = &self->contraction.problem;
    const lam_plan plan = {
        .spec = {LAM_UPHILL_LAM, {MERGE_FIRST_RATE, MERGE_LAST_RATE, problem->n}},
        .iterations = (uint64_t)MERGE_SWEEPS * problem->n,
        .target_cost = -INFINITY};
    const lam_rng stream = lam_seeded(lam_bits(&self->rng), 0, 0);
    self->lanes = (lam_lanes *)lam_lanes_create(problem, &plan, stream, LAM_LANES);
    if (!self->lanes)
        return;
    self->work += (double)plan.iterations * (double)self->lanes->replicas.type.size;
    memset(self->lanes->spare, 0, problem->n);
    lam_engine_begin(&self->lanes->engine, 1);
}

void lam_merge_begin(lam_merge *self, const lam_lanes *lanes, const uint8_t *state, lam_rng rng) {
    *self = (lam_merge){.rng = rng};
    const uint32_t parents = FEWEST_PARENTS + lam_below(&self->rng, MOST_PARENTS - FEWEST_PARENTS);
    if (lam_contraction_create(&self->contraction, lanes->replicas.problem) &&
        contract(self, lanes, state, parents))
        begin_annealing(self);
}

int lam_merge_advance(lam_merge *self) {
    lam_lanes *lanes = self->lanes;
    if (!lanes)
        return 0;
    if (lam_engine_advance(&lanes->engine, SLICE_SECONDS, LAM_ENDLESS) == LAM_RUNNING)
        return 1;
    const uint32_t n = self->contraction.problem.n;
    const int goes_on = n > SURELY_SOLVED && n < LEAST_SHRINKING * self->size_before;
    lam_lane_read(&lanes->replicas, lanes->best, lam_lanes_leader(lanes), lanes->spare);
    /* With no other parent, all is contracted into the best state. */
    const int is_left = contract(self, lanes, lanes->spare, goes_on ? INNER_PARENTS : 0);
    lanes->engine.type->destroy(&lanes->engine);
    self->lanes = NULL;
    if (goes_on && is_left)
        begin_annealing(self);
    return self->lanes != NULL;
}

void lam_merge_destroy(lam_merge *self) {
    if (self->lanes)
        self->lanes->engine.type->destroy(&self->lanes->engine);
    lam_contraction_destroy(&self->contraction);
    *self = (lam_merge){0};
}

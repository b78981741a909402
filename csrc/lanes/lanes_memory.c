/* Lays out the lanes' arrays, and fills them from each lane's first solution. */
#include <stdlib.h>

#include "clock.h"
#include "lanes.h"

int lam_lanes_create(lam_lanes *self, const quadratic *problem, const lam_plan *plan,
                     size_t count) {
    memset(self, 0, sizeof *self);
    self->course.plan = *plan;
    self->count = count;
    self->type = lam_lane_type_of(problem);
    self->sweeper = lam_sweeper_for(self->type);

    size_t n = problem->n, couplings = (size_t)problem->starts[n], size = self->type.size;
    if ((double)n * LAM_LANES * 12 + (double)couplings * 8 > (double)(SIZE_MAX / 2))
        return 0;
    self->arrays_size = n * LAM_LANES * (size + 2);
    self->memory = calloc(1, 64 + self->arrays_size + couplings * size + 2 * n);
    if (!self->memory)
        return 0;
    char *rises = (char *)self->memory + 64 - (uintptr_t)self->memory % 64;
    char *weights = rises + self->arrays_size;
    self->sweep = (lam_sweep){.problem = problem, .rises = rises, .weights = weights};
    self->sweep.high = (int8_t *)rises + n * LAM_LANES * size;
    self->best = self->sweep.high + n * LAM_LANES;
    self->start = (uint8_t *)weights + couplings * size;
    self->spare = self->start + n;
    for (size_t k = 0; k < couplings; k++)
        lam_lane_store(self->type, weights, k, problem->pull * problem->couplings[k]);
    return 1;
}

void lam_lanes_destroy(lam_lanes *self) {
    free(self->memory);
    self->memory = NULL;
}

/* All lanes at once, since a lane at a time would take as long as dozens of sweeps. */
static void fill_rises(lam_lanes *self) {
    const quadratic *problem = self->sweep.problem;
    const int8_t *all_high = self->sweep.high;
    double all_low = quadratic_cost(problem, memset(self->spare, 0, problem->n));
    double cost[LAM_LANES] = {0};
    for (size_t i = 0; i < problem->n; i++) {
        double sum[LAM_LANES] = {0}, base = problem->base[i];
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            const int8_t *high = all_high + (size_t)problem->columns[k] * LAM_LANES;
            double weight = problem->pull * problem->couplings[k];
            for (int l = 0; l < LAM_LANES; l++)
                sum[l] -= weight * high[l];
        }
        for (int l = 0; l < LAM_LANES; l++) {
            lam_lane_store(self->type, self->sweep.rises, i * LAM_LANES + l, base + sum[l]);
            cost[l] -= all_high[i * LAM_LANES + l] * (base + sum[l] / 2);
        }
    }
    for (int l = 0; l < LAM_LANES; l++)
        self->state.first_cost[l] = self->state.best_cost[l] = all_low + cost[l];
}

lam_status lam_lanes_begin(lam_lanes *self, const lam_rng *streams, int given) {
    lam_sweep *sweep = &self->sweep;
    size_t n = sweep->problem->n;
    double begun = lam_now();
    lam_rng rngs[LAM_LANES];
    uint64_t bits[LAM_LANES] = {0};
    /* Spare lanes repeat the first, so they flip nothing that it would not. */
    for (size_t l = 0; l < LAM_LANES; l++) {
        rngs[l] = streams[l < self->count ? l : 0];
        uint64_t seed = lam_bits(&rngs[l]);
        sweep->a[l] = (uint32_t)seed;
        sweep->b[l] = (uint32_t)(seed >> 32);
        sweep->c[l] = (uint32_t)lam_bits(&rngs[l]);
        lam_schedule_begin(&self->state.schedule[l], &self->state.control[l],
                           &self->course.plan.recipe, lam_course_left(&self->course));
    }
    for (size_t i = 0; i < n; i++)
        for (size_t l = 0; l < LAM_LANES; l++) {
            bits[l] = i % 64 ? bits[l] >> 1 : lam_bits(&rngs[l]);
            sweep->high[i * LAM_LANES + l] = (int8_t)-(given ? self->start[i] : (int)(bits[l] & 1));
        }
    memcpy(self->best, sweep->high, n * LAM_LANES);
    fill_rises(self);
    self->given = given;
    self->state.stop_cost = lam_course_near_target(&self->course);
    lam_lanes_check_target(self);
    lam_course_begin(&self->course, begun);
    return self->course.status;
}

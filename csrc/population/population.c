/* What a population does between its sweeps. */
#include "population.h"

#include "constants.h"
#include "run/seed.h"

double lam_population_best_cost(const lam_population *self) {
    double of_lanes = self->lanes->state.best_cost[lam_lanes_leader(self->lanes)];
    return lam__min(of_lanes, self->kept_cost);
}

/* The best that the lanes have seen, even within this sweep. */
static const uint8_t *best_of_lanes(lam_lanes *lanes) {
    const lam_replicas *replicas = &lanes->replicas;
    size_t lane = lam_lanes_leader(lanes);
    double lowest = lanes->state.best_cost[lane];
    const void *states = lanes->best;
    for (size_t l = 0; l < LAM_LANES; l++)
        if (lam_replicas_cost(replicas, l) < lowest) {
            lowest = lam_replicas_cost(replicas, lane = l);
            states = replicas->high;
        }
    lam_lane_read(replicas, states, lane, lanes->spare);
    return lanes->spare;
}

const void *lam_population_best(lam_engine *engine, size_t run, double *cost, const char **error) {
    (void)run;
    lam_population *self = (lam_population *)engine;
    const uint8_t *const found[] = {best_of_lanes(self->lanes),
                                    self->merging ? lam_merge_best(&self->merge) : NULL};
    const uint8_t *best = NULL;
    *error = NULL;
    *cost = self->kept_cost;
    for (size_t k = 0; k < sizeof found / sizeof *found; k++) {
        if (!found[k])
            continue;
        lam_expand(&self->reduction, found[k], self->spare);
        const double true_cost = quadratic_cost(self->whole, self->spare);
        if (true_cost < *cost) {
            best = found[k];
            *cost = true_cost;
        }
    }
    if (!best)
        return self->kept;
    lam_expand(&self->reduction, best, self->spare);
    return self->spare;
}

void lam_population_check_target(lam_population *self) {
    double lowest = lam_population_best_cost(self), cost;
    const char *error;
    if (lowest > self->state.stop_cost)
        return;
    lam_population_best(&self->engine, 0, &cost, &error);
    if (cost <= self->engine.plan.target_cost)
        self->engine.status = LAM_TARGET_REACHED;
    else
        self->state.stop_cost = nextafter(lowest, -INFINITY);
}

/* Each replica keeps its own best state, so the merges still find variety there. */
static void resample(lam_population *self) {
    const double *costs = self->state.summed_costs;
    lam_replicas *replicas = &self->lanes->replicas;
    size_t order[LAM_LANES];
    for (size_t l = 0; l < LAM_LANES; l++) {
        size_t at = l;
        for (; at > 0 && costs[order[at - 1]] > costs[l]; at--)
            order[at] = order[at - 1];
        order[at] = l;
    }
    for (size_t k = 0; k < REPLACED; k++) {
        lam_lane_read(replicas, replicas->high, order[k], self->lanes->spare);
        lam_lane_write(replicas, replicas->high, order[LAM_LANES - 1 - k], self->lanes->spare);
    }
    replicas->sweeper.refresh(replicas);
}

static void end_sweep(lam_population *self) {
    lam_population_state *state = &self->state;
    const lam_schedule *schedule = &self->lanes->schedule;
    const double n = self->reduction.problem.n, length = (double)schedule->length;
    EACH_LANE state->summed_costs[l] += (double)self->lanes->replicas.state.change[l];
    const double part = floor(lam_uphill_along_descent(schedule) * RESAMPLINGS);
    if (++state->sweeps_summed >= FEWEST_SWEEPS_AVERAGED && part != state->resampled_in) {
        if (self->resamples && part > state->resampled_in) /* less in a new descent */
            resample(self);
        state->resampled_in = part;
        state->sweeps_summed = 0;
        EACH_LANE state->summed_costs[l] = 0;
    }
    if ((double)schedule->position >= MERGING_BEGINS * length &&
        (double)self->engine.iterations >= FEWEST_SWEEPS_TO_MERGE * n)
        state->merge_credit += MERGING_SHARE * n;
}

static void begin_merge(lam_population *self) {
    lam_lanes *lanes = self->lanes;
    lam_rng copy = self->state.rng, rng = lam_seeded(lam_bits(&copy), 0, 0);
    self->merged_lane =
        self->state.others_to_merge > 0 ? lam_below(&rng, LAM_LANES) : lam_lanes_leader(lanes);
    lam_lane_read(&lanes->replicas, lanes->best, self->merged_lane, lanes->spare);
    lam_merge_begin(&self->merge, lanes, lanes->spare, rng);
    self->merging = 1;
}

static void end_merge(lam_population *self) {
    lam_population_state *state = &self->state;
    lam_lanes *lanes = self->lanes;
    const uint8_t *merged = lam_merge_best(&self->merge);
    double *best_cost = &lanes->state.best_cost[self->merged_lane];
    const double cost = merged ? quadratic_cost(&self->reduction.problem, merged) : INFINITY;
    if (state->others_to_merge > 0)
        state->others_to_merge--;
    else if (!(cost < *best_cost - lanes->replicas.type.cost_error))
        state->others_to_merge = MERGES_OF_OTHERS;
    if (merged && cost <= *best_cost) {
        lam_lane_write(&lanes->replicas, lanes->best, self->merged_lane, merged);
        *best_cost = cost;
    }
    state->merge_credit = -lam__max(self->merge.work, self->reduction.problem.n);
    lam_bits(&state->rng);
    lam_merge_destroy(&self->merge);
    self->merging = 0;
}

void lam_population_iterate(lam_engine *engine, uint64_t count) {
    lam_population *self = (lam_population *)engine;
    if (self->merging) {
        if (!lam_merge_advance(&self->merge))
            end_merge(self);
    } else if (self->state.merge_credit > 0) {
        begin_merge(self);
    } else {
        lam_engine *lanes = &self->lanes->engine;
        const uint64_t n = self->reduction.problem.n;
        lanes->iterations = engine->iterations;
        lanes->type->iterate(lanes, lam_fewer(count, n - engine->iterations % n));
        engine->iterations = lanes->iterations;
        if (engine->iterations % n)
            return;
        end_sweep(self);
    }
    if (!self->merging)
        lam_population_check_target(self);
}

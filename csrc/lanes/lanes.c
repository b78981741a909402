/* Takes the lanes from one event to the next: the end of a block, or of a sweep. */
#include "lanes.h"

const void *lam_lanes_best(lam_engine *engine, size_t lane, double *cost, const char **error) {
    lam_lanes *self = (lam_lanes *)engine;
    const lam_replicas *replicas = &self->replicas;
    int better_now = lam_replicas_cost(replicas, lane) < self->state.best_cost[lane];
    lam_lane_read(replicas, better_now ? replicas->high : self->best, lane, self->spare);
    *error = NULL;
    *cost = quadratic_cost(replicas->problem, self->spare);
    double start_cost = self->given ? quadratic_cost(replicas->problem, self->start) : INFINITY;
    if (*cost <= start_cost)
        return self->spare;
    *cost = start_cost; /* the running sum was misled by rounding */
    return self->start;
}

size_t lam_lanes_leader(const lam_lanes *self) {
    size_t leader = 0;
    for (size_t l = 1; l < LAM_LANES; l++)
        leader = self->state.best_cost[l] < self->state.best_cost[leader] ? l : leader;
    return leader;
}

void lam_lanes_check_target(lam_lanes *self) {
    double cost, stop_cost = self->state.stop_cost;
    const char *error;
    for (size_t l = 0; l < self->engine.runs; l++) {
        if (self->state.best_cost[l] > stop_cost)
            continue;
        lam_lanes_best(&self->engine, l, &cost, &error);
        if (cost <= self->engine.plan.target_cost)
            self->engine.status = LAM_TARGET_REACHED;
        else
            self->state.stop_cost =
                lam__min(self->state.stop_cost, nextafter(self->state.best_cost[l], -INFINITY));
    }
}

/* Once a sweep, so that this copy too is a constant time a move. */
void lam_lanes_keep_best(lam_lanes *self) {
    const lam_replicas *replicas = &self->replicas;
    uint32_t better = 0;
    EACH_LANE {
        double cost = lam_replicas_cost(replicas, (size_t)l);
        better |= (uint32_t)(cost < self->state.best_cost[l]) << l;
        self->state.best_cost[l] = lam__min(cost, self->state.best_cost[l]);
    }
    if (!better)
        return;
    replicas->sweeper.blend(self->best, replicas->high, better, replicas->problem->n);
    lam_lanes_check_target(self);
}

static void return_strays_to_best(lam_lanes *self) {
    lam_replicas *replicas = &self->replicas;
    uint32_t strays = 0;
    EACH_LANE strays |=
        (uint32_t)(lam_replicas_cost(replicas, (size_t)l) - self->state.best_cost[l] >
                   self->schedule.most_excess)
        << l;
    if (!strays)
        return;
    replicas->sweeper.blend(replicas->high, self->best, strays, replicas->problem->n);
    replicas->sweeper.refresh(replicas);
}

/* A sweep reports no differences, so a probe is shown one at the end of each of its phases. */
static double probe(lam_lanes *self, uint32_t visit) {
    const uint32_t variable = self->replicas.problem->visits[visit] >> 1;
    const size_t lane = self->schedule.phase_end % LAM_LANES;
    double delta = lam_replicas_difference(&self->replicas, lane, variable);
    lam__sample(&self->control, delta);
    return delta;
}

static double followed_cost(const lam_lanes *self) {
    double cost = lam_replicas_cost(&self->replicas, 0);
    for (size_t l = 1; self->is_population && l < LAM_LANES; l++)
        cost = lam__min(cost, lam_replicas_cost(&self->replicas, l));
    return cost;
}

void lam_lanes_iterate(lam_engine *engine, uint64_t count) {
    lam_lanes *self = (lam_lanes *)engine;
    lam_replicas *replicas = &self->replicas;
    lam_schedule *schedule = &self->schedule;
    const uint32_t n = replicas->problem->n;
    count = lam_fewer(count, schedule->phase_end - schedule->position);
    lam_replicas_set_temperature(replicas, self->control.temperature);
    replicas->uphill = replicas->uphill_accepted = 0;

    uint32_t cursor = (uint32_t)(engine->iterations % n);
    uint64_t done = 0;
    while (done < count && engine->status == LAM_RUNNING) {
        uint32_t chunk = (uint32_t)lam_fewer(lam_fewer(count - done, LAM_SWEEP_CHUNK), n - cursor);
        replicas->sweeper.visit(replicas, cursor, cursor + chunk);
        done += chunk;
        cursor = cursor + chunk == n ? 0 : cursor + chunk;
        if (cursor == 0)
            lam_lanes_keep_best(self);
    }

    engine->iterations += done;
    double delta = 0;
    if (self->control.rule == LAM__STEADY) {
        self->control.uphill += replicas->uphill;
        self->control.uphill_accepted += replicas->uphill_accepted;
    } else if (schedule->position + done == schedule->phase_end) {
        delta = probe(self, cursor);
    }
    schedule->pooled_chains = LAM_LANES;
    lam_schedule_count(schedule, &self->control, done, followed_cost(self), delta);
    if (schedule->most_excess > 0)
        return_strays_to_best(self);
}

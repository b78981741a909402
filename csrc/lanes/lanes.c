/* Takes the lanes from one event to the next: the end of a block, or of a sweep. */
#include "lanes.h"

double lam_lanes_cost(const lam_lanes *self, size_t lane) {
    return self->state.first_cost[lane] + self->type.unit * self->sweep.change[lane];
}

const uint8_t *lam_lanes_extract(lam_lanes *self, const int8_t *lanes, size_t lane) {
    for (size_t i = 0, n = self->sweep.problem->n; i < n; i++)
        self->spare[i] = lanes[i * LAM_LANES + lane] & 1;
    return self->spare;
}

const void *lam_lanes_best(lam_engine *engine, size_t lane, double *cost, const char **error) {
    lam_lanes *self = (lam_lanes *)engine;
    const quadratic *problem = self->sweep.problem;
    int better_now = lam_lanes_cost(self, lane) < self->state.best_cost[lane];
    const uint8_t *best = lam_lanes_extract(self, better_now ? self->sweep.high : self->best, lane);
    *error = NULL;
    *cost = quadratic_cost(problem, best);
    double start_cost = self->given ? quadratic_cost(problem, self->start) : INFINITY;
    if (*cost <= start_cost)
        return best;
    *cost = start_cost; /* the running sum was misled by rounding */
    return self->start;
}

void lam_lanes_check_target(lam_lanes *self) {
    double target = self->engine.plan.target_cost, cost;
    const char *error;
    for (size_t l = 0; l < self->engine.runs; l++) {
        if (self->state.best_cost[l] > self->state.stop_cost)
            continue;
        lam_lanes_best(&self->engine, l, &cost, &error);
        if (cost <= target)
            self->engine.status = LAM_TARGET_REACHED;
        else
            self->state.stop_cost =
                lam__min(target, nextafter(self->state.best_cost[l], -INFINITY));
    }
}

/* Once a sweep, so that this copy too is a constant time a move. */
void lam_lanes_keep_best(lam_lanes *self) {
    int8_t better[LAM_LANES], any = 0;
    for (size_t l = 0; l < LAM_LANES; l++) {
        double cost = lam_lanes_cost(self, l);
        any |= better[l] = (int8_t)-(cost < self->state.best_cost[l]);
        self->state.best_cost[l] = lam__min(cost, self->state.best_cost[l]);
    }
    if (!any)
        return;
    int8_t *restrict best = self->best;
    const int8_t *restrict high = self->sweep.high;
    for (size_t i = 0, n = self->sweep.problem->n; i < n; i++)
        for (size_t l = 0; l < LAM_LANES; l++)
            best[i * LAM_LANES + l] ^=
                (best[i * LAM_LANES + l] ^ high[i * LAM_LANES + l]) & better[l];
    lam_lanes_check_target(self);
}

/* Flip by flip, which leaves the other lanes' sums as they are to the last bit. */
static void return_to_best(lam_lanes *self, size_t lane) {
    const quadratic *problem = self->sweep.problem;
    for (size_t i = 0, at = lane; i < problem->n; i++, at += LAM_LANES) {
        if (self->sweep.high[at] == self->best[at])
            continue;
        self->sweep.high[at] = self->best[at];
        double scale = self->best[at] ? problem->coupling_scale : -problem->coupling_scale;
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            size_t other = (size_t)problem->columns[k] * LAM_LANES + lane;
            double field = lam_lane_load(self->type, self->sweep.fields, other);
            lam_lane_store(self->type, self->sweep.fields, other,
                           field + scale * problem->couplings[k]);
        }
    }
    self->state.first_cost[lane] = self->state.best_cost[lane];
    self->sweep.change[lane] = 0;
}

/* A sweep reports no differences, so a probe is shown one at the end of each of its phases. */
static double probe(lam_lanes *self, size_t lane, uint32_t variable) {
    size_t at = (size_t)variable * LAM_LANES + lane;
    double field = lam_lane_load(self->type, self->sweep.fields, at);
    double delta = self->sweep.high[at] ? -field : field;
    lam__sample(&self->control[lane], delta);
    return delta;
}

void lam_lanes_iterate(lam_engine *engine, uint64_t count) {
    lam_lanes *self = (lam_lanes *)engine;
    lam_sweep *sweep = &self->sweep;
    const uint32_t n = sweep->problem->n;
    for (size_t l = 0; l < engine->runs; l++)
        count = lam_fewer(count, self->schedule[l].phase_end - self->schedule[l].position);
    for (size_t l = 0; l < LAM_LANES; l++) {
        double temperature = self->control[l < engine->runs ? l : 0].temperature;
        sweep->temperature[l] = temperature / self->type.unit;
        sweep->uphill[l] = sweep->uphill_accepted[l] = 0;
    }

    uint32_t cursor = (uint32_t)(engine->iterations % n);
    uint64_t done = 0;
    while (done < count && engine->status == LAM_RUNNING) {
        uint32_t chunk = (uint32_t)lam_fewer(lam_fewer(count - done, LAM_SWEEP_CHUNK), n - cursor);
        self->sweeper(sweep, cursor, cursor + chunk);
        done += chunk;
        cursor = cursor + chunk == n ? 0 : cursor + chunk;
        if (cursor == 0)
            lam_lanes_keep_best(self);
    }

    engine->iterations += done;
    for (size_t l = 0; l < engine->runs; l++) {
        lam_schedule *schedule = &self->schedule[l];
        lam__control *control = &self->control[l];
        double delta = 0;
        if (control->rule == LAM__STEADY) {
            control->uphill += sweep->uphill[l];
            control->uphill_accepted += sweep->uphill_accepted[l];
        } else if (schedule->position + done == schedule->phase_end) {
            delta = probe(self, l, cursor);
        }
        lam_schedule_count(schedule, control, done, lam_lanes_cost(self, l), delta);
        if (!lam_schedule_wants_best(schedule, self->state.best_cost[l]))
            continue;
        return_to_best(self, l);
        for (size_t spare = engine->runs; l == 0 && spare < LAM_LANES; spare++)
            return_to_best(self, spare);
    }
}

/* Takes the lanes from one event to the next: the end of a block, or of a sweep. */
#include "lanes.h"

double lam_lanes_cost(const lam_lanes *self, size_t lane) {
    return self->state.first_cost[lane] + self->type.unit * self->sweep.change[lane];
}

const uint8_t *lam_lanes_best(lam_lanes *self, size_t lane, double *cost) {
    const quadratic *problem = self->sweep.problem;
    int better_now = lam_lanes_cost(self, lane) < self->state.best_cost[lane];
    const int8_t *high = better_now ? self->sweep.high : self->best;
    for (size_t i = 0; i < problem->n; i++)
        self->spare[i] = high[i * LAM_LANES + lane] & 1;
    *cost = quadratic_cost(problem, self->spare);
    double start_cost = self->given ? quadratic_cost(problem, self->start) : INFINITY;
    if (*cost <= start_cost)
        return self->spare;
    *cost = start_cost; /* the running sum was misled by rounding */
    return self->start;
}

void lam_lanes_check_target(lam_lanes *self) {
    double target = self->course.plan.target_cost, cost;
    for (size_t l = 0; l < self->count; l++) {
        if (self->state.best_cost[l] > self->state.stop_cost)
            continue;
        lam_lanes_best(self, l, &cost);
        if (cost <= target)
            self->course.status = LAM_TARGET_REACHED;
        else
            self->state.stop_cost =
                lam__min(target, nextafter(self->state.best_cost[l], -INFINITY));
    }
}

/* Once a sweep, so that this copy too is a constant time a move. */
static void keep_best(lam_lanes *self) {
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

/* Shows each schedule that is still measuring the difference that the next visit will see. */
static int probe(lam_lanes *self) {
    int probing = 0;
    for (size_t l = 0; l < LAM_LANES; l++) {
        if (self->state.control[l].law != LAM__PROBING)
            continue;
        size_t at = (size_t)self->state.cursor * LAM_LANES + l;
        double rise = lam_lane_load(self->type, self->sweep.rises, at);
        lam__sample(&self->state.control[l], self->sweep.high[at] ? -rise : rise);
        probing = 1;
    }
    return probing;
}

static void iterate(void *lanes, uint64_t count) {
    lam_lanes *self = lanes;
    lam_lanes_state *state = &self->state;
    lam_sweep *sweep = &self->sweep;
    if (probe(self))
        count = 1;
    for (size_t l = 0; l < LAM_LANES; l++) {
        count = lam_fewer(count, state->schedule[l].phase_end - state->schedule[l].position);
        sweep->temperature[l] = state->control[l].temperature / self->type.unit;
        sweep->uphill[l] = sweep->uphill_accepted[l] = 0;
    }

    uint64_t done = 0;
    while (done < count && self->course.status == LAM_RUNNING) {
        uint32_t to_the_end = sweep->problem->n - state->cursor;
        uint32_t chunk = (uint32_t)lam_fewer(lam_fewer(count - done, LAM_SWEEP_CHUNK), to_the_end);
        self->sweeper(sweep, state->cursor, state->cursor + chunk);
        done += chunk;
        state->cursor = chunk == to_the_end ? 0 : state->cursor + chunk;
        if (state->cursor == 0)
            keep_best(self);
    }

    self->course.iterations += done;
    for (size_t l = 0; l < LAM_LANES; l++) {
        lam__control *control = &state->control[l];
        if (control->law == LAM__STEADY) {
            control->uphill += sweep->uphill[l];
            control->uphill_accepted += sweep->uphill_accepted[l];
        }
        state->schedule[l].cost = lam_lanes_cost(self, l);
        lam_schedule_count(&state->schedule[l], control, done);
    }
}

static void sample(void *lanes) {
    lam_lanes *self = lanes;
    const lam_course *course = &self->course;
    for (size_t l = 0; l < self->count; l++) {
        lam_reading now = lam_schedule_read(&self->state.schedule[l], &self->state.control[l]);
        double cost = lam_lanes_cost(self, l), best = self->state.best_cost[l];
        if (course->traced + 1 == course->plan.trace_length)
            best = lam__min(best, cost); /* a run may end within a sweep */
        course->plan.trace[l * course->plan.trace_length + course->traced] =
            (lam_sample){(int64_t)course->iterations,
                         self->sweep.accepted[l] != 0,
                         now.acceptance_rate,
                         now.target_rate,
                         now.temperature,
                         cost,
                         best};
    }
}

static void rescale(void *lanes, double fraction, uint64_t length) {
    lam_lanes_state *state = &((lam_lanes *)lanes)->state;
    for (size_t l = 0; l < LAM_LANES; l++)
        lam_schedule_rescale(&state->schedule[l], &state->control[l], fraction, length);
}

lam_status lam_lanes_advance(lam_lanes *self, double seconds, uint64_t count) {
    static const lam_runner runner = {iterate, sample, rescale};
    return lam_course_advance(&self->course, &runner, self, seconds, count);
}

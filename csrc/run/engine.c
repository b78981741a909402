#include "engine.h"

#include "clock.h"

/* The most iterations between two looks at the clock, for slow problems and for others. */
enum { SLOW_STRIDE = 32, LONGEST_STRIDE = 1 << 20 };

static int fits_time(const lam_engine *self) {
    return self->plan.iterations == LAM_ENDLESS;
}

uint64_t lam_engine_left(const lam_engine *self) {
    return fits_time(self) ? LAM_ENDLESS / 4 : self->plan.iterations - self->iterations;
}

double lam_engine_near_target(const lam_engine *self) {
    double target = self->plan.target_cost;
    return lam__min(isfinite(target) ? target + 1e-9 * fabs(target) : target, DBL_MAX);
}

void lam_engine_fail(lam_engine *self, const char *error) {
    if (error) {
        self->error = error;
        self->status = LAM_FAILED;
    }
}

static void check_iterations(lam_engine *self) {
    if (self->status == LAM_RUNNING && self->iterations == self->plan.iterations)
        self->status = LAM_OUT_OF_ITERATIONS;
}

lam_status lam_engine_limit_time(lam_engine *self, double spent, double left) {
    self->pace =
        lam_pace_begin(lam_now(0), spent + left, self->plan.slow ? SLOW_STRIDE : LONGEST_STRIDE,
                       fits_time(self) ? self->plan.trace_length : 0);
    self->pace.begun -= spent;
    check_iterations(self);
    if (self->status == LAM_RUNNING && left <= 0)
        self->status = LAM_OUT_OF_TIME;
    return self->status;
}

lam_status lam_engine_begin(lam_engine *self, int given) {
    self->type->begin(self, given);
    return lam_engine_limit_time(self, 0, INFINITY);
}

static uint64_t sample_iteration(const lam_engine *self, uint64_t number) {
    uint64_t samples = self->plan.trace_length, length = self->plan.iterations;
    if (number > samples || fits_time(self))
        return LAM_ENDLESS;
    return length / samples * number + length % samples * number / samples;
}

/* Whether numbers from a file are safe to go on from. */
static int fits_budget(lam_engine *self) {
    uint64_t longest = fits_time(self) ? LAM_LONGEST : self->plan.iterations;
    lam_chain chain = self->type->chain(self, 0);
    chain.schedule->spec = self->plan.spec;
    return self->iterations <= longest && self->traced <= self->plan.trace_length &&
           self->iterations < sample_iteration(self, self->traced + 1) &&
           lam_schedule_is_sound(chain.schedule, chain.control) &&
           chain.schedule->length <= longest + 1 &&
           chain.schedule->position <= (fits_time(self) ? longest : self->iterations);
}

lam_status lam_engine_resume(lam_engine *self, int exact) {
    if (!fits_budget(self))
        lam_engine_fail(self, "the counters do not fit the budget");
    if (self->status != LAM_FAILED)
        self->type->settle(self, exact);
    return lam_engine_limit_time(self, 0, INFINITY);
}

static void take_sample(lam_engine *self) {
    const size_t length = self->plan.trace_length;
    for (size_t run = 0; run < self->runs; run++) {
        lam_chain chain = self->type->chain(self, run);
        lam_reading reading = lam_schedule_read(chain.schedule, chain.control);
        if (self->type->trace_costs)
            self->type->trace_costs(self, &chain);
        double *sample = self->plan.trace + run * LAM_TRACE_COLUMNS * length + self->traced;
        double *best = sample + LAM_TRACE_BEST_COST * length;
        memcpy(sample + LAM_TRACE_ITERATION * length, &self->iterations, sizeof *sample);
        sample[LAM_TRACE_ACCEPTED * length] = chain.accepted;
        sample[LAM_TRACE_ACCEPTANCE_RATE * length] = reading.acceptance_rate;
        sample[LAM_TRACE_TARGET_RATE * length] = reading.target_rate;
        sample[LAM_TRACE_TEMPERATURE * length] = reading.temperature;
        sample[LAM_TRACE_COST * length] = chain.cost;
        if (self->plan.ranking)
            sample[LAM_TRACE_OBJECTIVE * length] = chain.objective;
        *best = self->traced ? lam__min(chain.best_cost, best[-1]) : chain.best_cost;
    }
    self->traced++;
}

/* Makes up to `count` iterations, with the samples that fall among them. */
static void stride(lam_engine *self, uint64_t count) {
    const lam_plan *plan = &self->plan;
    /* A Python function may turn slow at any call, and a time limit has to hold even so. */
    int wary = plan->slow && self->pace.duration < INFINITY;
    double deadline = self->pace.begun + self->pace.duration;
    uint32_t beats = plan->heartbeat ? lam__read_shared(plan->heartbeat) : 0;
    uint64_t end = lam_fewer(self->iterations + count, plan->iterations);
    do {
        uint64_t sample_at = sample_iteration(self, self->traced + 1), before = self->iterations;
        self->type->iterate(self, wary ? 1 : lam_fewer(end, sample_at) - before);
        if (self->iterations == before)
            return;
        if (self->iterations == sample_at)
            take_sample(self);
        check_iterations(self);
    } while (self->status == LAM_RUNNING && self->iterations < end &&
             !(wary && lam_now(0) >= deadline) &&
             !(plan->heartbeat && lam__read_shared(plan->heartbeat) != beats));
}

static void follow_clock(lam_engine *self) {
    int expired = lam_pace_expired(&self->pace);
    if (fits_time(self)) {
        double fraction = expired ? 1 : lam_pace_fraction(&self->pace);
        lam_chain chain = self->type->chain(self, 0);
        lam_schedule_rescale(chain.schedule, chain.control, fraction, lam_pace_length(&self->pace));
        while ((double)self->traced + 1 <= fraction * (double)self->plan.trace_length)
            take_sample(self);
    }
    if (expired && self->status == LAM_RUNNING)
        self->status = LAM_OUT_OF_TIME;
}

lam_status lam_engine_advance(lam_engine *self, double seconds, uint64_t count) {
    double since = lam_now(0), slice_end = since + seconds;
    while (self->status == LAM_RUNNING && count) {
        uint64_t before = self->iterations;
        stride(self, lam_fewer(self->pace.stride, count));
        count -= self->iterations - before;
        double now = lam_now(self->iterations - before);
        if (self->iterations > before)
            lam_pace_record(&self->pace, self->iterations - before, since, now);
        else
            self->pace.last_look = now; /* other work says nothing of the iterations' speed */
        if (self->status == LAM_RUNNING)
            follow_clock(self);
        if (now >= slice_end)
            break;
        since = now;
    }
    return self->status;
}

double lam_engine_fraction(const lam_engine *self) {
    double of_time = lam_pace_fraction(&self->pace);
    if (fits_time(self))
        return self->status == LAM_OUT_OF_TIME ? 1 : of_time;
    if (self->plan.iterations == 0)
        return 1;
    return lam__max((double)self->iterations / (double)self->plan.iterations, of_time);
}

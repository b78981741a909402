/* Makes the lanes, and moves solutions in and out of them. */
#include <stdlib.h>

#include "lanes.h"

/* All lanes at once, since a lane at a time would take as long as dozens of sweeps. */
static void fill_fields(lam_lanes *self) {
    const quadratic *problem = self->sweep.problem;
    const int8_t *all_high = self->sweep.high;
    double all_low = quadratic_cost(problem, memset(self->spare, 0, problem->n));
    double cost[LAM_LANES] = {0};
    for (size_t i = 0; i < problem->n; i++) {
        double sum[LAM_LANES] = {0}, base = problem->base[i];
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            const int8_t *high = all_high + (size_t)problem->columns[k] * LAM_LANES;
            double weight = problem->coupling_scale * problem->couplings[k];
            for (int l = 0; l < LAM_LANES; l++)
                sum[l] -= weight * high[l];
        }
        for (int l = 0; l < LAM_LANES; l++) {
            lam_lane_store(self->type, self->sweep.fields, i * LAM_LANES + l, base + sum[l]);
            cost[l] -= all_high[i * LAM_LANES + l] * (base + sum[l] / 2);
        }
    }
    for (int l = 0; l < LAM_LANES; l++) {
        self->state.first_cost[l] = all_low + cost[l];
        self->sweep.change[l] = 0;
    }
}

/* The first run also fills the lanes past the engine's runs. */
static int belongs_to(const lam_engine *engine, size_t lane, size_t run) {
    return lane < engine->runs ? lane == run : run == 0;
}

static lam_rng generator(const lam_engine *engine, size_t run) {
    const lam_sweep *sweep = &((const lam_lanes *)engine)->sweep;
    return (lam_rng){sweep->a[run], sweep->b[run], sweep->c[run], sweep->counter};
}

static void set_generator(lam_engine *engine, size_t run, lam_rng rng) {
    lam_sweep *sweep = &((lam_lanes *)engine)->sweep;
    for (size_t l = 0; l < LAM_LANES; l++)
        if (belongs_to(engine, l, run)) {
            sweep->a[l] = (uint32_t)rng.a;
            sweep->b[l] = (uint32_t)rng.b;
            sweep->c[l] = (uint32_t)rng.c;
        }
    sweep->counter = (uint32_t)rng.counter;
}

static void begin(lam_engine *engine, int given) {
    lam_lanes *self = (lam_lanes *)engine;
    const size_t n = self->sweep.problem->n;
    int8_t *high = self->sweep.high;
    uint64_t bits[LAM_LANES] = {0};
    if ((self->given = given))
        memcpy(self->start, self->spare, n);
    for (size_t l = 0; l < engine->runs; l++) {
        uint64_t first = lam_bits(&self->streams[l]), second = lam_bits(&self->streams[l]);
        set_generator(engine, l, (lam_rng){first, first >> 32, second, 0});
        lam_schedule_begin(&self->schedule[l], &self->control[l], &engine->plan.spec,
                           lam_engine_left(engine));
    }
    for (size_t i = 0; i < n; i++, high += LAM_LANES) {
        for (size_t l = 0; l < engine->runs; l++) {
            bits[l] = i % 64 ? bits[l] >> 1 : lam_bits(&self->streams[l]);
            high[l] = (int8_t)-(given ? self->start[i] : (int)(bits[l] & 1));
        }
        memset(high + engine->runs, high[0], LAM_LANES - engine->runs);
    }
    fill_fields(self);
    lam_lanes_keep_best(self);
}

static lam_chain chain(lam_engine *engine, size_t run) {
    lam_lanes *self = (lam_lanes *)engine;
    return (lam_chain){.schedule = &self->schedule[run],
                       &self->control[run],
                       lam_lanes_cost(self, run),
                       self->state.best_cost[run],
                       self->sweep.accepted[run] != 0};
}

static void trace_costs(lam_engine *engine, lam_chain *chain) {
    if (engine->traced + 1 == engine->plan.trace_length) /* a run may end within a sweep */
        chain->best_cost = lam__min(chain->best_cost, chain->cost);
}

/* The candidate is the user's start, which all lanes share and so the first alone holds. */
static const void *get(lam_engine *engine, size_t run, lam_role role, const char **error) {
    lam_lanes *self = (lam_lanes *)engine;
    *error = NULL;
    if (role == LAM_CANDIDATE)
        return self->given && run == 0 ? self->start : NULL;
    return lam_lanes_extract(self, role == LAM_PRESENT ? self->sweep.high : self->best, run);
}

static void *slot(lam_engine *engine, lam_role role) {
    (void)role;
    return ((lam_lanes *)engine)->spare;
}

static void put(lam_engine *engine, size_t run, lam_role role) {
    lam_lanes *self = (lam_lanes *)engine;
    const size_t n = self->sweep.problem->n;
    if (role == LAM_CANDIDATE) {
        memcpy(self->start, self->spare, n);
        self->given = 1;
        return;
    }
    int8_t *lanes = role == LAM_PRESENT ? self->sweep.high : self->best;
    double best_cost = role == LAM_BEST ? quadratic_cost(self->sweep.problem, self->spare) : 0;
    for (size_t l = 0; l < LAM_LANES; l++) {
        if (!belongs_to(engine, l, run))
            continue;
        for (size_t i = 0; i < n; i++)
            lanes[i * LAM_LANES + l] = (int8_t)-self->spare[i];
        if (role == LAM_BEST)
            self->state.best_cost[l] = best_cost;
    }
}

/* Fields of whole numbers come out the same when they are worked out anew. Real ones do not. */
static int has_real_fields(const lam_lanes *self) {
    return self->type.size == sizeof(double);
}

static size_t regions(lam_engine *engine, lam_region *listed) {
    lam_lanes *self = (lam_lanes *)engine;
    size_t fields = has_real_fields(self) ? (size_t)self->sweep.problem->n * LAM_LANES : 0;
    const lam_region all[] = {
        {self->schedule, engine->runs * sizeof *self->schedule},
        {self->control, engine->runs * sizeof *self->control},
        {self->sweep.fields, fields * sizeof(double)},
        LAM_REGION(self->state),
        LAM_REGION(self->sweep.change),
        LAM_REGION(self->sweep.accepted),
    };
    memcpy(listed, all, sizeof all);
    return sizeof all / sizeof *all;
}

static void settle(lam_engine *engine, int exact) {
    lam_lanes *self = (lam_lanes *)engine;
    if (!exact) {
        fill_fields(self);
        lam_lanes_keep_best(self);
    } else if (!has_real_fields(self)) {
        const lam_lanes_state state = self->state;
        const lam_sweep sweep = self->sweep;
        fill_fields(self);
        self->state = state;
        self->sweep = sweep;
    }
    lam_lanes_check_target(self);
}

static void destroy(lam_engine *engine) {
    free(((lam_lanes *)engine)->memory);
    free(engine);
}

static const lam_engine_type type = {
    .begin = begin,
    .iterate = lam_lanes_iterate,
    .chain = chain,
    .trace_costs = trace_costs,
    .best = lam_lanes_best,
    .get = get,
    .slot = slot,
    .put = put,
    .settle = settle,
    .generator = generator,
    .set_generator = set_generator,
    .regions = regions,
    .destroy = destroy,
};

lam_engine *lam_lanes_create(const quadratic *problem, const lam_plan *plan, const lam_rng *streams,
                             size_t runs) {
    const lam_lane_type lane_type = lam_lane_type_of(problem);
    size_t n = problem->n, couplings = (size_t)problem->starts[n], size = lane_type.size;
    if ((double)n * LAM_LANES * 12 + (double)couplings * 8 > (double)(SIZE_MAX / 2))
        return NULL;
    size_t arrays_size = n * LAM_LANES * (size + 2);
    lam_lanes *self = calloc(1, sizeof *self);
    if (!self || !(self->memory = calloc(1, 64 + arrays_size + couplings * size + 2 * n))) {
        free(self);
        return NULL;
    }
    self->engine = (lam_engine){.type = &type, .runs = runs, .plan = *plan};
    self->type = lane_type;
    self->sweeper = lam_sweeper_for(lane_type);
    memcpy(self->streams, streams, runs * sizeof *streams);
    self->state.stop_cost = lam_engine_near_target(&self->engine);
    for (size_t l = 0; l < LAM_LANES; l++)
        self->state.best_cost[l] = INFINITY;

    char *fields = (char *)self->memory + 64 - (uintptr_t)self->memory % 64;
    char *weights = fields + arrays_size;
    self->sweep = (lam_sweep){.problem = problem, .fields = fields, .weights = weights};
    self->sweep.high = (int8_t *)fields + n * LAM_LANES * size;
    self->best = self->sweep.high + n * LAM_LANES;
    self->start = (uint8_t *)weights + couplings * size;
    self->spare = self->start + n;
    for (size_t k = 0; k < couplings; k++)
        lam_lane_store(lane_type, weights, k, problem->coupling_scale * problem->couplings[k]);
    return &self->engine;
}

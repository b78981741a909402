/* Makes the lanes, and moves solutions in and out of them. */
#include <stdlib.h>

#include "lanes.h"
#include "run/blocks.h"
#include "run/seed.h"

/* The lanes share one generator, which goes by the first run's. */
static lam_rng generator(const lam_engine *engine, size_t run) {
    (void)run;
    const lam_lanes *self = (const lam_lanes *)engine;
    return (lam_rng){.a = self->ring_seed, .b = self->replicas.state.offsets};
}

static void set_generator(lam_engine *engine, size_t run, lam_rng rng) {
    lam_lanes *self = (lam_lanes *)engine;
    if (run == 0)
        lam_replicas_seed(&self->replicas, lam_seeded(self->ring_seed = rng.a, 0, 0), rng.b);
}

static void begin(lam_engine *engine, int given) {
    lam_lanes *self = (lam_lanes *)engine;
    lam_replicas *replicas = &self->replicas;
    const size_t n = replicas->problem->n;
    const uint64_t ring_seed = lam_bits(&self->stream), offsets = lam_bits(&self->stream);
    set_generator(engine, 0, (lam_rng){.a = ring_seed, .b = offsets});
    lam_schedule_begin(&self->schedule, &self->control, &engine->plan.spec,
                       lam_engine_left(engine));
    if ((self->given = given))
        memcpy(self->start, self->spare, n);
    for (size_t i = 0; i < n; i++)
        self->packed[i] = given ? 0u - self->start[i] : (uint32_t)lam_bits(&self->stream);
    lam_lanes_unpack(replicas, replicas->high, self->packed, UINT32_MAX);
    replicas->sweeper.refresh(replicas);
    lam_lanes_keep_best(self);
}

static lam_chain chain(lam_engine *engine, size_t run) {
    lam_lanes *self = (lam_lanes *)engine;
    const lam_replicas *replicas = &self->replicas;
    return (lam_chain){.schedule = &self->schedule,
                       &self->control,
                       lam_replicas_cost(replicas, run),
                       self->state.best_cost[run],
                       engine->iterations && !replicas->state.refused[run * replicas->type.size]};
}

static void trace_costs(lam_engine *engine, lam_chain *chain) {
    if (engine->traced + 1 == engine->plan.trace_length) /* a run may end within a sweep */
        chain->best_cost = lam__min(chain->best_cost, chain->cost);
}

/* The candidate is the user's start, which all lanes share and so the first alone holds. */
static const void *get(lam_engine *engine, size_t run, lam_role role, const char **error) {
    lam_lanes *self = (lam_lanes *)engine;
    const lam_replicas *replicas = &self->replicas;
    *error = NULL;
    if (role == LAM_CANDIDATE)
        return self->given && run == 0 ? self->start : NULL;
    lam_lane_read(replicas, role == LAM_PRESENT ? replicas->high : self->best, run, self->spare);
    return self->spare;
}

static void *slot(lam_engine *engine, lam_role role) {
    (void)role;
    return ((lam_lanes *)engine)->spare;
}

/* A bit for each lane past the engine's runs. */
static uint32_t spare_lanes(const lam_engine *engine) {
    return (uint32_t)(UINT64_MAX << engine->runs);
}

/* The first run also fills the spare lanes. */
static void put(lam_engine *engine, size_t run, lam_role role) {
    lam_lanes *self = (lam_lanes *)engine;
    const lam_replicas *replicas = &self->replicas;
    if (role == LAM_CANDIDATE) {
        memcpy(self->start, self->spare, replicas->problem->n);
        self->given = 1;
        return;
    }
    const uint32_t lanes = (uint32_t)1 << run | (run == 0 ? spare_lanes(engine) : 0);
    double best_cost = role == LAM_BEST ? quadratic_cost(replicas->problem, self->spare) : 0;
    EACH_LANE {
        if (!(lanes >> l & 1))
            continue;
        lam_lane_write(replicas, role == LAM_PRESENT ? replicas->high : self->best, (size_t)l,
                       self->spare);
        if (role == LAM_BEST)
            self->state.best_cost[l] = best_cost;
    }
}

static size_t regions(lam_engine *engine, lam_region *listed) {
    lam_lanes *self = (lam_lanes *)engine;
    const size_t n = spare_lanes(engine) ? self->replicas.problem->n : 0;
    if (n) {
        lam_lanes_pack(&self->replicas, self->replicas.high, self->packed);
        lam_lanes_pack(&self->replicas, self->best, self->packed + n);
    }
    const lam_region all[] = {
        LAM_REGION(self->schedule),
        LAM_REGION(self->control),
        LAM_REGION(self->state),
        LAM_REGION(self->replicas.state),
        {self->packed, 2 * n * sizeof *self->packed},
    };
    memcpy(listed, all, sizeof all);
    return sizeof all / sizeof *all;
}

static void settle(lam_engine *engine, int exact) {
    lam_lanes *self = (lam_lanes *)engine;
    lam_replicas *replicas = &self->replicas;
    if (exact && spare_lanes(engine)) {
        const uint32_t lanes = self->is_population ? UINT32_MAX : spare_lanes(engine);
        lam_lanes_unpack(replicas, replicas->high, self->packed, lanes);
        lam_lanes_unpack(replicas, self->best, self->packed + replicas->problem->n, lanes);
    }
    replicas->sweeper.refresh(replicas);
    if (!exact)
        lam_lanes_keep_best(self);
    lam_lanes_check_target(self);
}

static void destroy(lam_engine *engine) {
    lam_replicas_destroy(&((lam_lanes *)engine)->replicas);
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

lam_engine *lam_lanes_create(const quadratic *problem, const lam_plan *plan, lam_rng stream,
                             size_t runs) {
    lam_lanes *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    const size_t n = problem->n;
    if (lam_replicas_create(&self->replicas, problem))
        self->memory = calloc(1, LAM_LINE + lam_replicas_bytes(&self->replicas) +
                                     n * 2 * (sizeof *self->packed + 1));
    if (!self->memory) {
        destroy(&self->engine);
        return NULL;
    }
    self->engine = (lam_engine){.type = &type, .runs = runs, .plan = *plan};
    self->stream = stream;
    self->state.stop_cost = lam_engine_near_target(&self->engine) + self->replicas.type.cost_error;
    EACH_LANE self->state.best_cost[l] = INFINITY;
    self->best = lam_aligned(self->memory);
    self->packed = (uint32_t *)((char *)self->best + lam_replicas_bytes(&self->replicas));
    self->start = (uint8_t *)(self->packed + 2 * n);
    self->spare = self->start + n;
    return &self->engine;
}

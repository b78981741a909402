/* Makes a population, and moves solutions in and out of it. */
#include <stdlib.h>

#include "constants.h"
#include "population.h"
#include "run/seed.h"

/* A reduced problem's costs may be off by this share of its constant. */
#define OFFSET_ROUNDING 1e-12

static lam_engine *lanes_of(const lam_engine *engine) {
    return &((const lam_population *)engine)->lanes->engine;
}

static void keep_if_best(lam_population *self, const uint8_t *solution) {
    const double cost = quadratic_cost(self->whole, solution);
    if (cost <= self->kept_cost) {
        memcpy(self->kept, solution, self->whole->n);
        self->kept_cost = cost;
    }
}

static void begin(lam_engine *engine, int given) {
    lam_population *self = (lam_population *)engine;
    if (given) {
        keep_if_best(self, self->spare);
        lam_project(&self->reduction, self->spare, self->lanes->spare);
    }
    lam_engine_begin(lanes_of(engine), given);
    lam_population_check_target(self);
}

/* The first replica stands for the run. */
static lam_chain chain(lam_engine *engine, size_t run) {
    lam_engine *lanes = lanes_of(engine);
    lam_chain first = lanes->type->chain(lanes, run);
    first.best_cost = lam_population_best_cost((lam_population *)engine);
    return first;
}

static void trace_costs(lam_engine *engine, lam_chain *chain) {
    const char *error;
    if (engine->traced + 1 == engine->plan.trace_length) /* a run may end within a sweep */
        lam_population_best(engine, 0, &chain->best_cost, &error);
}

static const void *get(lam_engine *engine, size_t run, lam_role role, const char **error) {
    lam_population *self = (lam_population *)engine;
    lam_engine *lanes = lanes_of(engine);
    double cost;
    *error = NULL;
    if (role == LAM_BEST)
        return lam_population_best(engine, run, &cost, error);
    if (role == LAM_CANDIDATE)
        return self->kept_cost < INFINITY ? self->kept : NULL;
    lam_expand(&self->reduction, lanes->type->get(lanes, run, role, error), self->spare);
    return self->spare;
}

static void *slot(lam_engine *engine, lam_role role) {
    (void)role;
    return ((lam_population *)engine)->spare;
}

static void put(lam_engine *engine, size_t run, lam_role role) {
    lam_population *self = (lam_population *)engine;
    if (role == LAM_CANDIDATE) {
        keep_if_best(self, self->spare);
        return;
    }
    if (role == LAM_BEST) {
        memcpy(self->put_best, self->spare, self->whole->n);
        self->has_put_best = 1;
    }
    lam_project(&self->reduction, self->spare, self->lanes->spare);
    lanes_of(engine)->type->put(lanes_of(engine), run, role);
}

static size_t regions(lam_engine *engine, lam_region *listed) {
    lam_population *self = (lam_population *)engine;
    const size_t count = lanes_of(engine)->type->regions(lanes_of(engine), listed);
    listed[count] = (lam_region)LAM_REGION(self->state);
    return count + 1;
}

static void settle(lam_engine *engine, int exact) {
    lam_population *self = (lam_population *)engine;
    lam_engine *lanes = lanes_of(engine);
    lam_merge_destroy(&self->merge);
    if (!exact && self->has_put_best) /* another build may reduce it to a worse one */
        keep_if_best(self, self->put_best);
    self->merging = self->has_put_best = 0;
    lanes->iterations = engine->iterations;
    lanes->type->settle(lanes, exact);
    lam_population_check_target(self);
}

static lam_rng generator(const lam_engine *engine, size_t run) {
    return lanes_of(engine)->type->generator(lanes_of(engine), run);
}

static void set_generator(lam_engine *engine, size_t run, lam_rng rng) {
    lanes_of(engine)->type->set_generator(lanes_of(engine), run, rng);
}

static void destroy(lam_engine *engine) {
    lam_population *self = (lam_population *)engine;
    lam_merge_destroy(&self->merge);
    if (self->lanes)
        lanes_of(engine)->type->destroy(lanes_of(engine));
    lam_contraction_destroy(&self->reduction);
    free(self->kept);
    free(self);
}

static const lam_engine_type type = {
    .begin = begin,
    .iterate = lam_population_iterate,
    .chain = chain,
    .trace_costs = trace_costs,
    .best = lam_population_best,
    .get = get,
    .slot = slot,
    .put = put,
    .settle = settle,
    .generator = generator,
    .set_generator = set_generator,
    .regions = regions,
    .destroy = destroy,
};

/* A problem that vanishes is solved. The run still has its budget to spend, on the whole of it. */
static int reduce(lam_population *self) {
    if (!lam_contraction_create(&self->reduction, self->whole) || !lam_reduce(&self->reduction))
        return 0;
    if (self->reduction.problem.n > 0)
        return 1;
    keep_if_best(self, self->reduction.clusters.reference);
    lam_contraction_destroy(&self->reduction);
    return lam_contraction_create(&self->reduction, self->whole);
}

static int create_lanes(lam_population *self, lam_rng stream) {
    const quadratic *reduced = &self->reduction.problem;
    self->engine.plan.spec.parameters[LAM_UPHILL_PERIOD] = reduced->n;
    const lam_plan plan = {.spec = self->engine.plan.spec,
                           .iterations = self->engine.plan.iterations,
                           .target_cost = -INFINITY};
    self->state.rng = lam_seeded(lam_bits(&stream), 0, 0);
    if (!(self->lanes = (lam_lanes *)lam_lanes_create(reduced, &plan, stream, 1)))
        return 0;
    self->lanes->is_population = 1;
    self->resamples = lam_widest_front(reduced) > NARROW_FRONT * reduced->n;
    self->state.stop_cost = lam_engine_near_target(&self->engine) +
                            self->lanes->replicas.type.cost_error +
                            OFFSET_ROUNDING * fabs(reduced->offset);
    return 1;
}

lam_engine *lam_population_create(const quadratic *whole, const lam_plan *plan, lam_rng stream) {
    lam_population *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->engine = (lam_engine){.type = &type, .runs = 1, .plan = *plan};
    self->whole = whole;
    self->kept_cost = INFINITY;
    if (!(self->kept = calloc(3, whole->n)) || !reduce(self) || !create_lanes(self, stream)) {
        destroy(&self->engine);
        return NULL;
    }
    self->put_best = self->kept + whole->n;
    self->spare = self->put_best + whole->n;
    return &self->engine;
}

/* A single run and the lanes keep one interface, and can be acted on between sweeps. */
#include "harness.h"
#include "lanes/lanes.h"
#include "run/run.h"

enum { N = 30, SWEEPS = 50, RUNS = 5, PLANTED_AT = 20 };

typedef struct {
    uint8_t planted[N];
    uint64_t calls;
} gardener;

/* Plants a solution in the last run, and spoils it again a sweep later. */
static void between_sweeps(lam_engine *engine, void *data) {
    gardener *self = data;
    const size_t run = engine->runs - 1;
    CHECK(engine->iterations == ++self->calls * N);
    if (self->calls != PLANTED_AT && self->calls != PLANTED_AT + 1)
        return;
    uint8_t *slot = engine->type->slot(engine, LAM_PRESENT);
    for (int i = 0; i < N; i++)
        slot[i] = self->calls == PLANTED_AT ? self->planted[i] : 0;
    engine->type->put(engine, run, LAM_PRESENT);
    engine->type->settle(engine, 0);
    CHECK(engine->type->chain(engine, run).cost == (self->calls == PLANTED_AT ? 3 - 1000 : 3));
}

static void check_planting(const example *needle, int in_lanes, uint64_t slice) {
    snprintf(subject, sizeof subject, "lanes %d, slices of %d", in_lanes, (int)slice);
    gardener self = {0};
    memset(self.planted, 1, N);
    lam_plan plan = {.spec = {LAM_UPHILL_LAM, {0.01, 0.001, N, 0}},
                     .iterations = N * SWEEPS,
                     .target_cost = -INFINITY,
                     .between_sweeps = between_sweeps,
                     .between_sweeps_data = &self,
                     .sweep_length = N};
    lam_rng streams[RUNS];
    for (size_t run = 0; run < RUNS; run++)
        streams[run] = lam_seeded(1, 0, run);
    lam_engine *engine = in_lanes
                             ? lam_lanes_create(needle->setup.data, &plan, streams, RUNS)
                             : lam_run_create(needle->problem, &needle->setup, &plan, streams[0]);
    memset(engine->type->slot(engine, LAM_PRESENT), 0, N);
    lam_engine_begin(engine, 1);
    while (lam_engine_advance(engine, INFINITY, slice) == LAM_RUNNING)
        ;
    CHECK(engine->status == LAM_OUT_OF_ITERATIONS && self.calls == SWEEPS);
    for (size_t run = 0; run < engine->runs; run++) {
        const char *error;
        double cost;
        const uint8_t *best = engine->type->best(engine, run, &cost, &error);
        CHECK(cost == (run + 1 == engine->runs ? 3 - 1000 : 3));
        CHECK(cost == quadratic_cost(needle->setup.data, best));
    }
    engine->type->destroy(engine);
}

int main(void) {
    /* All ones is best by 1000, behind a barrier that no cold run crosses from all zeros. */
    double linear[N], matrix[N * N];
    for (int i = 0; i < N; i++) {
        linear[i] = 100 * (N - 1) / 2 - (i < 20 ? 50 : 0);
        for (int k = 0; k < N; k++)
            matrix[i * N + k] = i == k ? 0 : -100;
    }
    example needle;
    quadratic_example(&needle, "quadratic", QUADRATIC_BITS, N, linear, matrix, 0);
    for (int in_lanes = 0; in_lanes < 2; in_lanes++) {
        check_planting(&needle, in_lanes, LAM_ENDLESS);
        check_planting(&needle, in_lanes, 7);
    }
    example_destroy(&needle);
    return 0;
}

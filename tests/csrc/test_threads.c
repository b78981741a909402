/* Threads that share an instance get what one thread gets. ThreadSanitizer watches them in CI. */
#define _POSIX_C_SOURCE 200112L
#include "harness.h"

#if defined(__unix__) || defined(__APPLE__)
#include <pthread.h>

#include "population/population.h"
#include "run/run.h"

enum { THREADS = 3, ITERATIONS = 600, SPINS = 40 };

typedef struct {
    const example *shared;
    uint64_t stream;
    double cost;
    void *best;
} job;

static lam_plan plan_with(lam_schedule_spec spec) {
    return (lam_plan){.spec = spec, .iterations = ITERATIONS, .target_cost = -INFINITY};
}

static void *finish(job *self, lam_engine *engine, size_t size) {
    CHECK(engine && lam_engine_begin(engine, 0) == LAM_RUNNING);
    CHECK(lam_engine_advance(engine, INFINITY, LAM_ENDLESS) == LAM_OUT_OF_ITERATIONS);
    const char *error;
    memcpy(self->best, engine->type->best(engine, engine->runs - 1, &self->cost, &error), size);
    CHECK(!error);
    engine->type->destroy(engine);
    return NULL;
}

static void *run_alone(void *given) {
    job *self = given;
    const lam_setup *setup = &self->shared->setup;
    lam_schedule_kind kind = self->stream ? LAM_SELF_TUNING_LAM : LAM_UPHILL_LAM;
    lam_plan plan = plan_with((lam_schedule_spec){kind, {NAN, NAN, NAN, NAN}});
    lam_rng rng = lam_seeded(9, 0, self->stream);
    return finish(self, lam_run_create(self->shared->problem, setup, &plan, rng),
                  setup->state_size);
}

static void *run_in_lanes(void *given) {
    job *self = given;
    lam_plan plan = plan_with((lam_schedule_spec){LAM_UPHILL_LAM, {0.6, 0.01, SPINS, 0}});
    const quadratic *problem = self->shared->setup.data;
    lam_rng rng = lam_seeded(9, 0, self->stream);
    return finish(self,
                  self->stream % 2 ? lam_population_create(problem, &plan, rng)
                                   : lam_lanes_create(problem, &plan, rng, LAM_LANES),
                  SPINS);
}

/* The threads go first, so that anything set up on first use is set up by them. */
static void compare(const example *shared, void *(*work)(void *)) {
    size_t size = shared->setup.state_size;
    pthread_t threads[THREADS];
    job jobs[THREADS];
    for (size_t t = 0; t < THREADS; t++) {
        jobs[t] = (job){shared, t, NAN, zeroed(size)};
        CHECK(pthread_create(&threads[t], NULL, work, &jobs[t]) == 0);
    }
    for (size_t t = 0; t < THREADS; t++)
        CHECK(pthread_join(threads[t], NULL) == 0);
    for (size_t t = 0; t < THREADS; t++) {
        job again = {shared, t, NAN, zeroed(size)};
        work(&again);
        CHECK(again.cost == jobs[t].cost && memcmp(again.best, jobs[t].best, size) == 0);
        free(again.best);
        free(jobs[t].best);
    }
}

static void check_runs(const example *shared) {
    compare(shared, run_alone);
}

static void check_lanes(int dense, double unit) {
    double linear[SPINS] = {0}, matrix[SPINS * SPINS] = {0};
    lam_rng rng = lam_seeded(8, 0, 0);
    for (int i = 0; i < SPINS; i++)
        for (int j = 0; j < i; j++)
            matrix[i * SPINS + j] = matrix[j * SPINS + i] = unit * lam_below(&rng, 3);
    snprintf(subject, sizeof subject, "lanes, dense %d, unit %g", dense, unit);
    example shared;
    quadratic_example(&shared, "quadratic", QUADRATIC_CUT, SPINS, linear, matrix, dense);
    compare(&shared, run_in_lanes);
    example_destroy(&shared);
}

int main(void) {
    const double units[] = {1, 150, 1000000, 1e11}; /* for lanes of every width */
    for (size_t i = 0; i < 2 * COUNT(units); i++)
        check_lanes(i % 2, units[i / 2]);
    for_each_example(check_runs);
    return 0;
}
#else
int main(void) {
    puts("skipped: needs POSIX threads");
    return 0;
}
#endif

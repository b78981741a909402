/* Threads that share an instance get what one thread gets. ThreadSanitizer watches them in CI. */
#define _POSIX_C_SOURCE 200112L
#include "harness.h"

#if defined(__unix__) || defined(__APPLE__)
#include <pthread.h>

#include "lanes/lanes.h"
#include "run.h"

enum { THREADS = 3, ITERATIONS = 600, SPINS = 40 };

typedef struct {
    const example *shared;
    uint64_t stream;
    double cost;
    void *best;
} job;

static lam_plan plan_with(lam_recipe recipe, uint64_t stream) {
    return (lam_plan){.recipe = recipe,
                      .iterations = ITERATIONS,
                      .seconds = INFINITY,
                      .target_cost = -INFINITY,
                      .rng = lam_seeded(9, 0, stream)};
}

static void *run_alone(void *given) {
    job *self = given;
    lam_recipe recipe = {self->stream ? LAM_SELF_TUNING_LAM : LAM_UPHILL_LAM, {NAN, NAN, NAN, NAN}};
    lam_plan plan = plan_with(recipe, self->stream);
    lam_run run;
    CHECK(lam_run_create(&run, self->shared->problem, &self->shared->setup, &plan));
    CHECK(lam_run_begin(&run, 0) == LAM_RUNNING);
    CHECK(lam_run_advance(&run, INFINITY, LAM_ENDLESS) == LAM_OUT_OF_ITERATIONS);
    const char *error;
    const void *best = lam_run_best(&run, &self->cost, &error);
    CHECK(!error);
    memcpy(self->best, best, self->shared->setup.state_size);
    lam_run_destroy(&run);
    return NULL;
}

static void *run_in_lanes(void *given) {
    job *self = given;
    lam_plan plan = plan_with((lam_recipe){LAM_UPHILL_LAM, {0.6, 0.01, SPINS, 0}}, 0);
    lam_rng streams[LAM_LANES];
    for (size_t l = 0; l < LAM_LANES; l++)
        streams[l] = lam_seeded(9, 0, self->stream * LAM_LANES + l);
    lam_lanes lanes;
    CHECK(lam_lanes_create(&lanes, self->shared->setup.data, &plan, LAM_LANES));
    CHECK(lam_lanes_begin(&lanes, streams, 0) == LAM_RUNNING);
    CHECK(lam_lanes_advance(&lanes, INFINITY, LAM_ENDLESS) == LAM_OUT_OF_ITERATIONS);
    memcpy(self->best, lam_lanes_best(&lanes, LAM_LANES - 1, &self->cost), SPINS);
    lam_lanes_destroy(&lanes);
    return NULL;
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
    const double units[] = {1, 150, 1000000, 0.37}; /* for lanes of every width */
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

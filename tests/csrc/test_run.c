/* A run's best state is the best that it saw, and its course depends on the seed alone. */
#include "harness.h"
#include "problems/problems.h"
#include "run/run.h"

enum { ITERATIONS = 1500, LONG_RUN = 12000 }; /* the latter is long enough for audits */

static const lam_schedule_spec specs[] = {
    {LAM_SELF_TUNING_LAM, {NAN, NAN, NAN}}, {LAM_MODIFIED_LAM, {NAN, NAN, NAN}},
    {LAM_EXPONENTIAL, {100, NAN, 0.01}},    {LAM_LINEAR, {50, NAN, 0.1}},
    {LAM_LOGARITHMIC, {20, 1, NAN}},        {LAM_UPHILL_LAM, {NAN, NAN, NAN, NAN}},
};

static lam_run *begin(const example *self, const lam_problem *problem, lam_plan plan) {
    plan.target_cost = -INFINITY;
    lam_engine *engine = lam_run_create(problem, &self->setup, &plan, lam_seeded(3, 0, 0));
    CHECK(engine && lam_engine_begin(engine, 0) == LAM_RUNNING);
    return (lam_run *)engine;
}

static const void *best_of(lam_run *run, double *cost) {
    const char *error;
    const void *best = run->engine.type->best(&run->engine, 0, cost, &error);
    CHECK(!error);
    return best;
}

static void check_journal(const example *self, size_t page_moves) {
    size_t size = self->setup.state_size;
    lam_run *run =
        begin(self, self->problem,
              (lam_plan){.spec = specs[0], .iterations = ITERATIONS, .page_moves = page_moves});
    void *naive = memcpy(zeroed(size), run->walk.state, size), *replayed = zeroed(size);
    double naive_cost = run->walk.cost;
    while (run->engine.status == LAM_RUNNING) {
        lam_engine_advance(&run->engine, INFINITY, 1);
        if (run->walk.cost < naive_cost) {
            naive_cost = run->walk.cost;
            memcpy(naive, run->walk.state, size);
        }
        CHECK(run->walk.best_cost == naive_cost);
        if (run->engine.iterations % 25)
            continue;
        lam_context context = run->walk.context;
        int held = lam_journal_replay(&run->journal, &run->walk, &context, replayed);
        CHECK(memcmp(held ? replayed : run->audited, naive, size) == 0);
        double cost;
        CHECK(is_valid_solution(self, best_of(run, &cost)));
        CHECK(fabs(cost - naive_cost) <= 1e-9 * (1 + run->audits.largest_cost));
    }
    free(naive);
    free(replayed);
    run->engine.type->destroy(&run->engine);
}

static void check_same_end(lam_run *a, lam_run *b, size_t size) {
    CHECK(a->engine.status == LAM_OUT_OF_ITERATIONS && b->engine.status == LAM_OUT_OF_ITERATIONS);
    CHECK(a->engine.iterations == a->engine.plan.iterations &&
          b->engine.iterations == a->engine.iterations);
    CHECK(a->audits.drift == 0 && b->audits.drift == 0);
    CHECK(a->walk.cost == b->walk.cost);
    CHECK(a->walk.control.temperature == b->walk.control.temperature);
    CHECK(a->walk.control.rate == b->walk.control.rate);
    CHECK(memcmp(&a->walk.context.rng, &b->walk.context.rng, sizeof(lam_rng)) == 0);
    CHECK(memcmp(a->walk.state, b->walk.state, size) == 0);
    double cost_a, cost_b;
    CHECK(memcmp(best_of(a, &cost_a), best_of(b, &cost_b), size) == 0);
    CHECK(cost_a == cost_b);
}

static void check_course(const example *self, lam_plan plan) {
    lam_run *whole = begin(self, self->problem, plan);
    lam_engine_advance(&whole->engine, INFINITY, LAM_ENDLESS);

    lam_problem plain = *self->problem;
    plain.loop = NULL;
    lam_run *indirect = begin(self, &plain, plan);
    CHECK(indirect->loop != self->problem->loop);
    lam_engine_advance(&indirect->engine, INFINITY, LAM_ENDLESS);
    if (self->problem != lam_builtin("adaptive_box")) /* it learns in its inlined loop only */
        check_same_end(whole, indirect, self->setup.state_size);

    /* Neither slices, nor a trace, nor a look at the best state may change anything. */
    enum { SAMPLES = 7 };
    double trace[SAMPLES * LAM_TRACE_COLUMNS];
    plan.trace = trace;
    plan.trace_length = SAMPLES;
    lam_run *sliced = begin(self, self->problem, plan);
    lam_rng rng = lam_seeded(4, 0, 0);
    double cost;
    while (lam_engine_advance(&sliced->engine, INFINITY,
                              1 + lam_below(&rng, 1u << lam_below(&rng, 10))) == LAM_RUNNING)
        best_of(sliced, &cost);
    check_same_end(whole, sliced, self->setup.state_size);
    CHECK(sliced->engine.traced == SAMPLES);

    whole->engine.type->destroy(&whole->engine);
    sliced->engine.type->destroy(&sliced->engine);
    indirect->engine.type->destroy(&indirect->engine);
}

static void check_runs(const example *self) {
    check_journal(self, 0);
    check_journal(self, 1);
    check_journal(self, 5);
    check_course(self, (lam_plan){.spec = specs[0], .iterations = LONG_RUN});
    for (size_t i = 1; i < COUNT(specs); i++)
        check_course(self, (lam_plan){.spec = specs[i], .iterations = ITERATIONS / 3});
}

int main(void) {
    for_each_example(check_runs);
    return 0;
}

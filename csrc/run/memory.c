/* Makes a run, with its states and moves in one block. */
#include <stdlib.h>

#include "blocks.h"
#include "run.h"

enum { STATES = 6 };

static lam_chain chain(lam_engine *engine, size_t index) {
    (void)index;
    lam_run *run = (lam_run *)engine;
    lam__walk *walk = &run->walk;
    return (lam_chain){
        .schedule = &run->schedule, &walk->control, walk->cost, walk->best_cost, walk->accepted};
}

static lam_rng generator(const lam_engine *engine, size_t index) {
    (void)index;
    return ((const lam_run *)engine)->walk.context.rng;
}

static void set_generator(lam_engine *engine, size_t index, lam_rng rng) {
    (void)index;
    ((lam_run *)engine)->walk.context.rng = rng;
}

static void destroy(lam_engine *engine) {
    free(((lam_run *)engine)->memory);
    free(engine);
}

static const lam_engine_type type = {
    .begin = lam_run_begin,
    .iterate = lam_run_iterate,
    .chain = chain,
    .trace_costs = lam_run_trace_costs,
    .best = lam_run_best,
    .get = lam_run_get,
    .slot = lam_run_slot,
    .put = lam_run_put,
    .settle = lam_run_settle,
    .generator = generator,
    .set_generator = set_generator,
    .regions = lam_run_regions,
    .destroy = destroy,
};

lam_engine *lam_run_create(const lam_problem *problem, const lam_setup *setup, const lam_plan *plan,
                           lam_rng rng) {
    static const volatile uint32_t no_heartbeat;
    const size_t too_large = SIZE_MAX / 64; /* keeps the sums below from overflowing */
    if (setup->state_size > too_large || setup->move_size > too_large ||
        setup->scratch_size > too_large)
        return NULL;
    size_t state_size = setup->state_size;
    size_t move_size = lam_round_up(setup->move_size ? setup->move_size : 1, 8);
    size_t moves = plan->page_moves ? plan->page_moves : lam_journal_moves(state_size, move_size);
    size_t page_size = moves * move_size;

    /* A spare line at each end keeps runs on different threads out of each other's cache lines. */
    size_t memory_size = STATES * lam_round_up(state_size, LAM_LINE) +
                         2 * lam_round_up(page_size, LAM_LINE) +
                         lam_round_up(setup->scratch_size, LAM_LINE) + 2 * LAM_LINE;
    lam_run *run = calloc(1, sizeof *run);
    if (!run || !(run->memory = calloc(1, memory_size))) {
        free(run);
        return NULL;
    }
    run->memory_size = memory_size;
    run->engine = (lam_engine){.type = &type, .runs = 1, .plan = *plan};
    run->loop = lam_run_loop(problem, plan);

    char *cursor = lam_aligned(run->memory);
    lam__walk *walk = &run->walk;
    *walk = (lam__walk){.problem = problem, .move_size = move_size};
    walk->context = (lam_context){.data = setup->data, .rng = rng};
    walk->context.scratch = lam_take(&cursor, setup->scratch_size);
    walk->state = lam_take(&cursor, state_size);
    walk->heartbeat = plan->heartbeat ? plan->heartbeat : &no_heartbeat;
    walk->cost = walk->best_cost = run->audits.best_cost = INFINITY;
    walk->stop_cost = lam_engine_near_target(&run->engine);
    run->journal = (lam_journal){.state_size = state_size, .page_size = page_size};
    run->journal.copy = plan->copy;
    run->journal.open.moves = walk->next_move = lam_take(&cursor, page_size);
    run->journal.kept.moves = lam_take(&cursor, page_size);
    run->journal.open.base = lam_take(&cursor, state_size);
    run->journal.kept.base = lam_take(&cursor, state_size);
    run->audited = lam_take(&cursor, state_size);
    run->spare = lam_take(&cursor, state_size);
    run->start = lam_schedule_has_contest(&plan->spec) ? lam_take(&cursor, state_size) : NULL;
    return &run->engine;
}

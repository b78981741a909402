/* Lays out a run's states and moves in one block. */
#include <stdlib.h>

#include "run.h"

enum { LINE = 64, STATES = 5 };

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static char *take(char **cursor, size_t size) {
    char *taken = *cursor;
    *cursor += round_up(size, LINE);
    return taken;
}

int lam_run_create(lam_run *run, const lam_problem *problem, const lam_setup *setup,
                   const lam_plan *plan) {
    *run = (lam_run){.course.plan = *plan, .audited_cost = INFINITY};
    const size_t too_large = SIZE_MAX / 64; /* keeps the sums below from overflowing */
    if (setup->state_size > too_large || setup->move_size > too_large ||
        setup->scratch_size > too_large)
        return 0;
    size_t state_size = setup->state_size;
    size_t move_size = round_up(setup->move_size ? setup->move_size : 1, 8);
    size_t moves = plan->page_moves ? plan->page_moves : lam_journal_moves(state_size, move_size);
    size_t page_size = moves * move_size;

    /* A spare line at each end keeps runs on different threads out of each other's cache lines. */
    run->memory_size = STATES * round_up(state_size, LINE) + 2 * round_up(page_size, LINE) +
                       round_up(setup->scratch_size, LINE) + 2 * LINE;
    run->memory = calloc(1, run->memory_size);
    if (!run->memory)
        return 0;
    char *cursor = (char *)run->memory + LINE - (uintptr_t)run->memory % LINE;

    run->walk = (lam__walk){.problem = problem, .move_size = move_size};
    run->walk.context = (lam_context){.data = setup->data, .rng = plan->rng};
    run->walk.context.scratch = take(&cursor, setup->scratch_size);
    run->walk.state = take(&cursor, state_size);
    run->journal = (lam_journal){.state_size = state_size, .page_size = page_size};
    run->journal.copy = plan->copy;
    run->journal.open.moves = take(&cursor, page_size);
    run->journal.kept.moves = take(&cursor, page_size);
    run->journal.open.base = take(&cursor, state_size);
    run->journal.kept.base = take(&cursor, state_size);
    run->audited = take(&cursor, state_size);
    run->spare = take(&cursor, state_size);

    run->loop = lam_run_loop(problem, plan->check);
    return 1;
}

void lam_run_destroy(lam_run *run) {
    free(run->memory);
    run->memory = NULL;
}

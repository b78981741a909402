#include "large.h"

/* No large move takes more than this share of a run, nor this much work: a fifth of a second. */
#define LONGEST_SHARE 0.01
#define MOST_WORK 3e7

large_move large_begin(lam__walk *walk) {
    workspace *space = workspace_at(&walk->context);
    const history *known = space->history;
    const lam_schedule *schedule = &lam_run_of(walk)->schedule;
    const double moves = LONGEST_SHARE * (double)schedule->length;
    const double temperature = large_temperature(
        known->typical_difference, lam_uphill_along_descent(schedule), walk->control.temperature);
    model_drop_pending(&walk->context);
    return (large_move){.walk = walk,
                        .of = walk->context.data,
                        .space = space,
                        .most_work = lam__min(moves * known->mix.work_a_move, MOST_WORK),
                        .temperature = temperature};
}

void large_take(large_move *self) {
    lam__walk *walk = self->walk;
    lam_run *run = lam_run_of(walk);
    const lam_steering *now = self->space->penalties.steering;
    const double objective = self->space->history->objective;
    walk->cost = self->of->constraints.count
                     ? lam_rank(objective, !now->violated_count, now->violation)
                     : objective;
    lam_journal_turn(&run->journal, walk);
    lam_run_keep_if_best(run);
    self->space->history->mix.work += self->of->program.cells / 4;
}

void model_make_large_move(lam__walk *walk) {
    large_move self = large_begin(walk);
    history *known = self.space->history;
    known->mix.left = 0, known->mix.length = 1;
    if (self.space->source.kind->type == MOVE_HOP ? large_hop(&self) : large_regroup(&self))
        large_take(&self);
    const double moves = ceil(known->mix.work / known->mix.work_a_move);
    known->idle = (uint64_t)lam__min(lam__max(moves, 1), MOST_WORK);
    large_count(&self.space->records[known->mix.kind].large,
                (double)known->idle / (double)lam_run_of(walk)->schedule.length, self.is_success,
                known->typical_difference);
    known->mix.payoff = 0;
}

/* Makes the changes of a move on groups one by one, and takes them back if the whole is refused. */
#include "large.h"

/* Weights are only as heavy as small moves need. Greedy changes get this many times as much. */
#define HEAVIER 100

typedef struct building {
    const large_move *move;
    model_change *undo; /* the end of the changes that would take it back */
    model_move tried;
} building;

static double try_anyway(building *self, model_change change, double limit) {
    lam__walk *walk = self->move->walk;
    self->tried.count = 1, self->tried.changes[0] = change;
    walk->context.allowance = limit;
    self->move->space->is_whole_difference = 0;
    const double delta = model_try(&walk->context, walk->state, &self->tried);
    if (model_is_checked(self->move->space))
        model_check_proposal(&walk->context, walk->state, &self->tried, delta);
    return delta;
}

static void keep_tried(building *self) {
    lam__walk *walk = self->move->walk;
    model_apply_move(&self->tried, walk->state);
    *stamp_of(self->move->of, walk->state) = self->tried.stamp;
    model_keep_move(&walk->context, &self->tried, walk->state);
}

static int is_spent(const building *self) {
    const large_move *move = self->move;
    return move->space->history->mix.work > move->most_work ||
           self->undo == move->space->undo + UNDOS_A_CELL * move->of->program.cells;
}

static double try_change(void *self, model_change change, double limit) {
    return is_spent(self) ? INFINITY : try_anyway(self, change, limit);
}

static int make_change(void *context, model_change change) {
    building *self = context;
    const workspace *space = self->move->space;
    const model_change *tried = self->tried.changes;
    const int is_tried = space->is_pending && space->is_whole_difference &&
                         tried->cell == change.cell && tried->value == change.value;
    if (!is_tried)
        try_anyway(self, change, INFINITY);
    if (!(fabs(space->delta) <= DBL_MAX))
        return 0;
    *self->undo++ = (model_change){change.cell, space->source.x[change.cell]};
    keep_tried(self);
    return 1;
}

static int build(building *self) {
    workspace *space = self->move->space;
    lam_steering *steering = space->penalties.steering;
    const double level = steering->level;
    const move_builder builder = {self, try_change, make_change};
    steering->level *= HEAVIER;
    model_renew_slack(space);
    const int is_valid =
        model_regroup(&space->source, &builder, &self->move->walk->context.rng, space->group_room);
    steering->level = level;
    model_renew_slack(space);
    space->history->mix.work += space->source.member_count + (double)space->source.kind->parameter;
    return is_valid && self->undo > space->undo;
}

/* It may add no more violation than a small move does: the weights would allow far more. */
int large_regroup(large_move *move) {
    workspace *space = move->space;
    history *known = space->history;
    const double distance = lam_penalties_distance(&space->penalties);
    const double before = large_penalized_cost(space), objective = known->objective;
    building self = {.move = move, .undo = space->undo};
    if (build(&self) && lam_penalties_distance(&space->penalties) <= distance + 1) {
        const large_outcome outcome = {.delta = large_penalized_cost(space) - before,
                                       .rise_of_objective = known->objective - objective,
                                       .changes = (double)(self.undo - space->undo),
                                       .walk_temperature = move->walk->control.temperature,
                                       .temperature = move->temperature};
        move->is_success = large_learn_from_group(&known->typical_difference, &outcome);
        if (large_accepts(&outcome, lam_exponential(&move->walk->context.rng)))
            return 1;
    }
    while (self.undo > space->undo) {
        try_anyway(&self, *--self.undo, INFINITY);
        keep_tried(&self);
    }
    return 0;
}

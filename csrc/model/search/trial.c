/* Tries a move out in the evaluator, repairs what it breaks, and keeps it. */
#include "model/graph/aim.h"
#include "model/graph/profile.h"
#include "workspace.h"

/* An accepted move pays the temperatures by which it changes the cost, up to this many. */
#define LARGEST_PAYOFF 10
/* From a forbidden state, one move in this many is made though it breaks more. */
enum { RECKLESS = 16 };
/* The work of trying a move out, beside what the evaluator counts. */
enum { TRIAL_WORK = 6 };
/* Running sums that have held this many times the objective and the threshold have lost the digits
 * that now matter. */
#define SWAMPING 1e9

typedef struct faults {
    double cycles;
    int32_t infinite_terms;
} faults;

static faults faults_of(const model_evaluator *evaluator) {
    return (faults){model_cycles(evaluator), model_infinite_terms(evaluator)};
}

/* No difference means anything here, so moves are judged by the cycles and infinite terms they
 * leave. The engine makes any move that is not forbidden, so one that is refused is made empty. */
static double escape(lam_context *context, workspace *space, model_move *move, faults before) {
    const faults now = faults_of(&space->evaluator);
    /* Most moves close a cycle, and few open one. */
    const uint32_t cells = space->evaluator.program->cells;
    if (now.cycles != before.cycles
            ? now.cycles > before.cycles && lam_below(&context->rng, RECKLESS * cells)
            : now.infinite_terms > before.infinite_terms && lam_below(&context->rng, RECKLESS)) {
        model_drop_pending(context);
        move->count = move->length = 0;
    }
    return NAN;
}

static int find_change(workspace *space, lam_rng *rng, const model_move *move, size_t residual,
                       model_change *found) {
    const model_aim aim = {&space->evaluator, move, space->source.x, rng,
                           space->source.kind->contestants};
    return model_find_change(&aim, residual, -space->evaluator.present.values[residual].value,
                             found);
}

int model_draw_aimed(lam_context *context, model_move *move) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    lam_rng *rng = &context->rng;
    const lam_penalties *penalties = &space->penalties;
    const size_t chosen = penalties->violated[lam_below(rng, penalties->steering->violated_count)];
    model_change change;
    model_drop_pending(context);
    move->count = move->length = 0;
    space->evaluator.work = 0;
    const int is_found = find_change(space, rng, move, first_residual(self) + chosen, &change);
    space->history->mix.work += (double)space->evaluator.work;
    return is_found && model_draw_move_for(&space->source, rng, change, move);
}

/* Adds the residuals that the latest propagation has changed to the trial. Returns the node of the
 * one whose violation weighs most, or 0 if none is violated. */
static size_t add_residuals(const model *self, workspace *space, const model_entry *round) {
    const size_t first = first_residual(self);
    const model_value *values = space->evaluator.present.values;
    lam_trial trial = space->trial;
    size_t worst = 0;
    double heaviest = 0;
    model_mark(&self->program, ACTIVITY_PENALTIES);
    for (const model_entry *entry = space->evaluator.log_end;
         entry > round && entry[-1].id >= first;) {
        entry--;
        lam_penalty *of = &space->penalties.of[entry->id - first];
        const double weight = lam_trial_add(&trial, space->penalties.steering, of, entry->value,
                                            values[entry->id].value) *
                              of->weight;
        worst = weight > heaviest ? entry->id : worst;
        heaviest = lam__max(weight, heaviest);
        space->evaluator.work++;
    }
    model_mark(&self->program, ACTIVITY_SEARCH);
    space->trial = trial;
    return worst;
}

LAM__INLINE double penalized(const workspace *space) {
    return lam_penalized(space->penalties.steering, &space->trial, space->history->objective,
                         space->evaluator.delta);
}

/* Returns the difference with its penalties. A real equality is repaired even if the move would
 * pass, since no later move could land on it by chance. */
static double penalize_and_repair(lam_context *context, workspace *space, model_move *move) {
    const model *self = context->data;
    model_evaluator *evaluator = &space->evaluator;
    size_t worst = add_residuals(self, space, evaluator->log);
    double delta = penalized(space);
    for (int64_t left = move->length ? 0 : space->source.kind->repairs; left-- && worst;) {
        const int is_thin = self->constraints.is_equality[worst - first_residual(self)] &&
                            !self->program.whole[move->changes[0].cell];
        const uint32_t made = move->count;
        model_change change;
        if ((delta <= context->allowance && !is_thin) || !(fabs(evaluator->delta) <= DBL_MAX) ||
            !find_change(space, &context->rng, move, worst, &change) ||
            !model_extend_move(&space->source, &context->rng, change, move))
            break;
        if (self->moves.links)
            model_follow_links(&space->source, move, made);
        const model_entry *round = evaluator->log_end;
        const double before = evaluator->delta;
        space->detour = lam__max(space->detour, fabs(before));
        for (uint32_t k = made; k < move->count; k++)
            model_set(evaluator, move->changes[k].cell, move->changes[k].value);
        space->direct += evaluator->delta - before;
        model_propagate(evaluator);
        worst = add_residuals(self, space, round);
        delta = penalized(space);
    }
    model_renew_slack(space); /* the first changes of anything measure its scale */
    return delta;
}

LAM__INLINE uint64_t next_stamp(const lam_context *context, const workspace *space) {
    return space->stamp * 0x9e3779b97f4a7c15u + context->rng.c;
}

void model_undo_list_move(workspace *space) {
    model_evaluator *evaluator = &space->evaluator;
    list_draft *draft = &space->lists.draft;
    if (space->is_pending == PENDING_SPLICED) {
        model_undo(evaluator);
        list_draft_take_back(draft, draft->log);
        return;
    }
    model_keep(evaluator); /* its log is only the list of residuals */
    list_draft_revert(draft);
    evaluator->hopeless = INFINITY;
    model_propagate(evaluator);
    model_keep(evaluator);
}

/* The residuals that it has changed are logged as if by one step. Taking it back is counted as
 * work beforehand, since a resumed run would not have to. */
double model_offer_rebuilt(lam_context *context, model_move *move, double delta, double direct,
                           double travel) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_evaluator *evaluator = &space->evaluator;
    list_room *room = &space->lists;
    while (room->changed_residuals.count) {
        const size_t k = (size_t)listed_pop(&room->changed_residuals),
                     id = first_residual(self) + k;
        if (evaluator->present.values[id].value != room->old_residuals[k])
            *evaluator->log_end++ = (model_entry){id, room->old_residuals[k], 0};
    }
    move->stamp = next_stamp(context, space);
    evaluator->delta = delta;
    space->direct = direct, space->detour = travel, space->trial = (lam_trial){0};
    space->is_pending = PENDING_REBUILT, space->is_whole_difference = 1;
    space->delta = self->constraints.count ? penalize_and_repair(context, space, move) : delta;
    space->history->mix.work +=
        (double)evaluator->work + (double)(room->draft.log_end - room->draft.log);
    return fabs(space->delta) <= DBL_MAX ? space->delta : INFINITY;
}

double model_try(lam_context *context, const double *x, model_move *move) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_evaluator *evaluator = &space->evaluator;
    model_drop_pending(context);
    move->stamp = next_stamp(context, space);
    const int can_escape = LAM__RARELY(space->is_forbidden) && self->program.unbounded >= 0;
    const faults before = can_escape ? faults_of(evaluator) : (faults){0};
    evaluator->work = TRIAL_WORK;
    for (uint32_t k = 0; k < move->count; k++)
        model_set(evaluator, move->changes[k].cell, move->changes[k].value);
    space->is_pending = model_is_of_lists(move) ? PENDING_SPLICED : PENDING_TRIED;
    if (space->is_pending == PENDING_SPLICED)
        list_draft_splice(&space->lists.draft, move->shape, move->splices, move->length);
    else if (move->length)
        model_reorder(evaluator, move, x);
    space->direct = evaluator->delta;
    space->detour = 0;
    space->trial = (lam_trial){0};
    const double slack = space->history->slack;
    evaluator->hopeless = space->may_cut_short ? context->allowance + slack : INFINITY;
    /* Below infinity, a cycle ends the proposal at once. */
    if (self->program.has_networks && !space->is_forbidden && !space->source.kind->repairs &&
        context->allowance < INFINITY)
        evaluator->hopeless = lam__min(evaluator->hopeless, DBL_MAX);
    double delta;
    if (evaluator->delta > evaluator->hopeless || !model_propagate(evaluator)) {
        delta = evaluator->delta < INFINITY ? evaluator->delta - slack : INFINITY;
        delta = delta > context->allowance ? delta : nextafter(context->allowance, INFINITY);
    } else {
        space->is_whole_difference = 1;
        delta =
            self->constraints.count ? penalize_and_repair(context, space, move) : evaluator->delta;
    }
    space->delta = delta;
    evaluator->work += 2 * (uint64_t)(evaluator->log_end - evaluator->log);
    space->history->mix.work += (double)evaluator->work;
    if (LAM__RARELY(space->is_forbidden))
        return can_escape ? escape(context, space, move, before) : NAN;
    return fabs(delta) <= DBL_MAX ? delta : INFINITY;
}

static void keep_residuals(const model *self, workspace *space) {
    const model_evaluator *evaluator = &space->evaluator;
    const size_t first = first_residual(self);
    for (const model_entry *entry = evaluator->log; entry < evaluator->log_end; entry++)
        if (entry->id >= first)
            lam_penalties_keep(&space->penalties, entry->id - first,
                               evaluator->present.values[entry->id].value);
    lam_penalties_keep_trial(&space->penalties, &space->trial);
    model_renew_slack(space);
}

void model_keep_move(const lam_context *context, const model_move *move, const double *x) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_evaluator *evaluator = &space->evaluator;
    history *known = space->history;
    known->mix.payoff += lam__min(fabs(space->delta) / known->mix.temperature, LARGEST_PAYOFF);
    known->largest = lam__max(lam__max(known->largest, space->detour),
                              lam__max(fabs(known->objective), fabs(evaluator->delta)));
    known->objective += evaluator->delta, known->kept_moves++;
    known->slack = known->objective_slack += evaluator->delta - space->direct;
    for (uint32_t k = 0; self->constraints.count && k < move->count; k++)
        recent_add(&known->recent, (uint32_t)move->changes[k].cell);
    if (self->constraints.count)
        keep_residuals(self, space);
    evaluator->work = move->length / 8;
    model_keep(evaluator);
    known->mix.work += (double)evaluator->work;
    model_retally(&self->moves, &space->tallies, move, x);
    space->stamp = move->stamp;
    space->is_pending = NOT_PENDING;
    space->lists.draft.log_end = space->lists.draft.log, space->lists.path_guide = NULL;
    const int is_swamped =
        known->largest > SWAMPING * (fabs(known->objective) + known->mix.temperature);
    const int has_escaped = LAM__RARELY(space->is_forbidden) &&
                            (self->program.unbounded < 0 || !model_infinite_terms(evaluator));
    if (LAM__RARELY(has_escaped || (is_swamped && !space->is_forbidden))) {
        known->objective = NAN; /* or it might pass for right */
        model_follow(self, context->scratch, x);
    }
    if (model_is_checked(space))
        model_check_kept(context, x);
}

/* The kernel of a model. */
#include "model.h"

#include "estimates.h"
#include "large.h"
#include "model/moves/domains.h"
#include "model/nodes/kinds.h"
#include "problems/problems.h"
#include "run/seed.h"

static void create(lam_setup *setup) {
    model *self = setup->allocate(setup, 1, sizeof *self);
    if (!self)
        return;
    const model_program *program = &self->program;
    model_program_create(&self->program, model_kinds, setup);
    self->moves = model_moves_create(setup);
    self->constraints = lam_constraints_create(setup);
    self->constraints.highs = setup->array(setup, "highs", LAM_FLOAT64, NULL);
    if (setup->error)
        return;
    self->moves.are_previews_exact = !self->constraints.count;
    for (size_t id = 0; id < program->count; id++) {
        const double size = lam__max(-program->low[id], program->high[id]);
        self->moves.are_previews_exact &= !model_is_indirect_term(&program->nodes[id]);
        self->range_of_terms += size < INFINITY ? fabs(program->nodes[id].gain) * size : 0;
    }
    self->previews = model_previews_create(program, setup);
    if (self->constraints.count)
        model_narrow_domains(&self->moves, program, &self->constraints, setup);
    self->guides = list_guides_create(program, &self->moves, &self->constraints, setup);
    self->constraints.has_greedy_moves = self->moves.has_favored;
    if (setup->error)
        return;
    model_size_scratch(self, setup);
    setup->data = self;
    setup->state_size = (program->cells + 1) * sizeof(double);
    setup->move_size = sizeof(model_move);
    setup->x_length = program->cells;
    setup->x_type = LAM_FLOAT64;
}

static void initial(lam_context *context, void *state) {
    const model *self = context->data;
    model_draw_initial(&self->moves, &context->rng, state);
    if (self->guides.of)
        model_build_lists(context, state);
}

static void prepare(lam_context *context, void *state) {
    const model *self = context->data;
    uint64_t stamp = 1;
    for (size_t cell = 0; cell < self->program.cells; cell++)
        stamp = lam_scramble(stamp ^ lam__bits(((const double *)state)[cell]));
    *stamp_of(self, state) = stamp;
}

static double cost(lam_context *context, const void *state) {
    const model *self = context->data;
    workspace *space = model_workspace(self, context->scratch);
    if (space->is_forbidden && model_is_followed(self, space, state))
        return INFINITY;
    const double objective = model_evaluate(&self->program, space->spare, state);
    if (self->constraints.count)
        return lam_rank_of(&self->constraints, objective, residuals_in(self, space->spare));
    return fabs(objective) <= DBL_MAX ? objective : INFINITY;
}

/* For a move of one or two changes: a number that its difference cannot be below. */
LAM__INLINE double least_delta(const workspace *space, const model_change *changes,
                               uint32_t count) {
    const move_source *source = &space->source;
    const double margin = source->previews[changes[0].cell].margin;
    double least = model_preview_of(source, changes[0]) - space->history->slack;
    if (count == 1)
        return margin < INFINITY ? least : -INFINITY;
    return least + model_preview_of(source, changes[1]) -
           lam__max(margin, source->previews[changes[1].cell].margin);
}

/* The same for the next change of a sweep. This is most of the time of a quadratic model, so its
 * two commonest cases are written out. */
LAM__INLINE double next_in_sweep(const workspace *space, uint64_t bits, model_change *change) {
    const move_source *source = &space->source;
    const size_t cell = model_next_cell(source, bits);
    const model_preview *preview = &source->previews[cell];
    const double *field = source->fields + preview->field, old = source->x[cell] - preview->low;
    if (preview->is_plain_bit) {
        *change = (model_change){cell, preview->low + (1 - old)};
        return (1 - 2 * old) * (preview->gain + preview->field_gain * *field) -
               space->history->slack;
    }
    if (preview->is_plain_label) {
        const int64_t from = (int64_t)old,
                      other = (int64_t)(bits >> 32) * (int64_t)preview->span >> 32;
        const int64_t to = other + (other >= from);
        *change = (model_change){cell, preview->low + (double)to};
        return preview->field_gain * (field[to] - field[from]) - space->history->slack;
    }
    *change = model_any_change(source, cell, bits);
    return least_delta(space, change, 1);
}

static double propose_guided(lam_context *context, const void *state, model_move *move) {
    const workspace *space = workspace_at(context);
    move->count = move->length = 0;
    if (space->is_forbidden)
        return NAN;
    model_drop_pending(context);
    const int is_rebuild = space->source.kind->type == MOVE_REBUILD;
    return (is_rebuild ? list_rebuild : list_move_critical)(context, state, move);
}

/* The loop's context stays in registers only if its address goes nowhere, hence the copies.
 * A move that is cut short is written only if `is_checked`. */
LAM__INLINE double draw_and_try(lam_context *context, const void *state, model_move *move,
                                int is_checked) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    if (LAM__RARELY(!model_is_followed(self, space, state)))
        model_follow(self, context->scratch, state);
    if (space->is_sweeping) {
        model_change change;
        const double least = next_in_sweep(space, lam_bits(&context->rng), &change);
        if (!is_checked && least > context->allowance)
            return least;
        move->length = 0, move->changes[0] = change;
        move->count = change.value != space->source.x[change.cell] &&
                      model_is_allowed(&self->moves, change.cell, change.value);
        if (is_checked && least > context->allowance)
            return least;
        if (LAM__RARELY(!move->count))
            return INFINITY;
    } else if (LAM__RARELY(model_is_guided(space->source.kind))) {
        lam_context copy = *context;
        const double delta = propose_guided(&copy, state, move);
        context->rng = copy.rng;
        return delta;
    } else {
        int is_drawn;
        if (space->source.kind->is_aimed && space->penalties.steering->violated_count) {
            lam_context copy = *context;
            is_drawn = model_draw_aimed(&copy, move);
            context->rng = copy.rng;
        } else {
            lam_rng rng = context->rng;
            is_drawn = model_draw_move(&space->source, &rng, move);
            context->rng = rng;
        }
        if (!is_drawn) {
            move->count = move->length = 0;
            return space->is_forbidden ? NAN : INFINITY;
        }
        if (LAM__RARELY(self->moves.links != NULL))
            model_follow_links(&space->source, move, 0);
        if (space->may_cut_short && move->count - 1 < 2) {
            const double least = least_delta(space, move->changes, move->count);
            if (least > context->allowance)
                return least;
        }
    }
    lam_context copy = *context;
    const double delta = model_try(&copy, state, move);
    context->rng = copy.rng;
    return delta;
}

LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    return draw_and_try(context, state, move, 0);
}

static void report_fault(lam_context *context) {
    const model_check *check = &workspace_at(context)->check;
    if (*check->fault)
        context->error = check->fault;
}

static double checked_propose(lam_context *context, const void *state, void *move) {
    workspace_at(context)->is_whole_difference = 0;
    const double reported = draw_and_try(context, state, move, 1);
    model_check_proposal(context, state, move, reported);
    report_fault(context);
    return reported;
}

LAM__INLINE void apply(lam_context *context, void *state, const void *given) {
    const model *self = context->data;
    const workspace *space = workspace_at(context);
    const model_move *move = given;
    if (!move->count && !move->length)
        return;
    const int is_live = space->is_pending && model_is_followed(self, space, state);
    model_apply_move(move, state);
    *stamp_of(self, state) = move->stamp;
    if (is_live) {
        const lam_context copy = *context;
        model_keep_move(&copy, move, state);
    }
}

static void checked_apply(lam_context *context, void *state, const void *move) {
    apply(context, state, move);
    report_fault(context);
}

LAM__INLINE double cost_after(lam__walk *walk, const lam_context *context, char *move, double sum) {
    const workspace *space = workspace_at(context);
    if (!space->penalties.constraints.count)
        return sum;
    const lam_steering *now = space->penalties.steering;
    const double objective = space->history->objective;
    return lam_run_note_rank(walk, move, lam_rank(objective, !now->violated_count, now->violation),
                             objective);
}

#define LAM_LOOP plain_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#define LAM__LOOP_COST_AFTER(context, state, sum) cost_after(walk, context, move, sum)
#include "lamanneal/loop.h"

#define LAM_LOOP loop_with_checks
#define LAM_LOOP_PROPOSE checked_propose
#define LAM_LOOP_APPLY checked_apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#define LAM__LOOP_COST_AFTER(context, state, sum) cost_after(walk, context, move, sum)
#include "lamanneal/loop.h"

static int must_hand_back(const lam__walk *walk) {
    return walk->context.error || walk->swamped || walk->next_move == walk->journal_end ||
           walk->best_cost <= walk->stop_cost;
}

/* The first moves measure the scales. Blind ones on greedy lists would all be far too large, so
 * this many bursts are of favoured ones. */
enum { FIRST_BURSTS = 64 };

static void begin_burst(lam__walk *walk, uint64_t made) {
    workspace *space = workspace_at(&walk->context);
    history *known = space->history;
    const lam_schedule *schedule = &lam_run_of(walk)->schedule;
    const int is_ending = lam_schedule_is_ending(schedule, made);
    known->mix.temperature = walk->control.temperature;
    if (is_ending && space->descent.x && !known->is_polished && !space->source.symmetric) {
        known->is_polished = 1;
        model_polish(walk);
    }
    const int can_be_large = space->is_steady && !lam_schedule_is_settling(schedule) &&
                             !is_ending && !space->is_forbidden && known->mix.work_a_move > 0;
    mix_choice choice = can_be_large ? ANY_MOVE : ONLY_SMALL;
    if (((const model *)walk->context.data)->moves.has_favored && known->mix.bursts < FIRST_BURSTS)
        choice = ONLY_FAVORED;
    model_between_bursts(&walk->context, space->source.symmetric ? ONLY_SYMMETRIC : choice);
    if (model_is_large(space->source.kind))
        model_make_large_move(walk);
    report_fault(&walk->context);
}

/* Up to `count` iterations of one kind, after `made` in this call of the loop. */
static uint64_t burst(lam__walk *walk, uint64_t made, uint64_t count) {
    workspace *space = workspace_at(&walk->context);
    history *known = space->history;
    if (!known->idle && !known->mix.left)
        begin_burst(walk, made);
    if (walk->context.error)
        return 0;
    if (known->idle) {
        known->idle -= count = lam_fewer(count, known->idle);
        walk->accepted = 0, walk->delta = 0;
        return count;
    }
    count = lam_fewer(count, known->mix.left);
    const uint64_t uphill = walk->control.uphill, accepted = walk->control.uphill_accepted;
    count = model_is_checked(space) ? loop_with_checks(walk, count) : plain_loop(walk, count);
    known->mix.burst_uphill += (double)(walk->control.uphill - uphill);
    known->mix.burst_accepted += (double)(walk->control.uphill_accepted - accepted);
    if (known->mix.is_unheeded)
        walk->control.uphill = uphill, walk->control.uphill_accepted = accepted;
    known->mix.left -= (uint32_t)count;
    return count;
}

static uint64_t loop(lam__walk *walk, uint64_t count) {
    const model *self = walk->context.data;
    workspace *space = model_workspace(self, walk->context.scratch);
    const lam__rule rule = walk->control.rule;
    /* Who sets the temperature may count on Boltzmann's distribution, unless weights change. */
    space->source.symmetric =
        (rule == LAM__AFFINE || rule == LAM__LOGARITHMIC) && !self->constraints.count;
    space->is_steady = rule == LAM__STEADY;
    if (!model_is_followed(self, space, walk->state))
        model_follow(self, walk->context.scratch, walk->state);
    model_use_kind(self, space);
    uint64_t made = 0;
    do
        made += burst(walk, made, count - made);
    while (made < count && !must_hand_back(walk));
    space->is_steady = space->may_cut_short = space->is_sweeping = 0;
    return made;
}

static uint64_t checked_loop(lam__walk *walk, uint64_t count) {
    const model *self = walk->context.data;
    workspace *space = model_workspace(self, walk->context.scratch);
    if (!space->check.is_on)
        model_check_begin(self, space, walk->state);
    space->check.is_on = 1;
    return loop(walk, count);
}

/* Out of the loop, where the engine wanders from a forbidden state. */
static double propose_one(lam_context *context, const void *state, void *move) {
    workspace *space = model_workspace(context->data, context->scratch);
    if (!model_is_followed(context->data, space, state))
        model_follow(context->data, context->scratch, state);
    space->history->mix.temperature = LAM__HOTTEST;
    if (!space->history->mix.left)
        model_between_bursts(context, ONLY_SMALL);
    space->history->mix.left--;
    return model_is_checked(space) ? checked_propose(context, state, move)
                                   : propose(context, state, move);
}

const lam_problem lam_model = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,       .initial = initial,
    .prepare = prepare, .cost = cost,      .propose = propose_one, .apply = apply,
};

const lam_checker lam_model_checker = {checked_loop, model_audit};

static double objective(lam_context *context, const void *state) {
    const model *self = context->data;
    workspace *space = model_workspace(self, context->scratch);
    return model_is_followed(self, space, state) && !space->is_forbidden
               ? space->history->objective
               : model_evaluate(&self->program, space->spare, state);
}

static lam_outlook outlook(lam_context *context) {
    return lam_penalties_outlook(
        model_workspace(context->data, context->scratch)->penalties.steering);
}

static void tighten(lam_context *context) {
    workspace *space = model_workspace(context->data, context->scratch);
    lam_penalties_tighten(&space->penalties);
    model_renew_slack(space);
}

const lam_ranking *lam_model_ranking(const void *data) {
    static const lam_ranking ranking = {objective, outlook, NULL, tighten};
    return ((const model *)data)->constraints.count ? &ranking : NULL;
}

void lam_model_forget(lam_context *context) {
    const model *self = context->data;
    model_workspace(self, context->scratch)->live = NULL;
    memset(context->scratch, 0, self->kept_size);
}

size_t lam_model_kept_size(const void *data) {
    return ((const model *)data)->kept_size;
}

double lam_model_values(lam_context *context, const double *x, const int32_t *nodes, size_t count,
                        double *values) {
    const model_evaluation spare = model_workspace(context->data, context->scratch)->spare;
    const double found = model_evaluate(&((const model *)context->data)->program, spare, x);
    for (size_t k = 0; k < count; k++)
        values[k] = spare.values[nodes[k]].value;
    return found;
}

void lam_model_slopes(lam_context *context, const double *x, double *slopes) {
    const model_program *program = &((const model *)context->data)->program;
    workspace *space = model_workspace(context->data, context->scratch);
    if (!space->descent.x)
        return;
    model_evaluate(program, space->spare, x);
    for (size_t id = 0; id < program->count; id++)
        space->descent.slopes.of[id] = program->nodes[id].gain;
    model_reverse(program, space->spare, &space->descent.slopes);
    memcpy(slopes, space->descent.slopes.of, program->cells * sizeof *slopes);
}

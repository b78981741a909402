/* The kernel of a model. */
#include "model.h"

#include "model/moves/domains.h"
#include "model/nodes/kinds.h"
#include "problems/problems.h"
#include "run/seed.h"
#include "workspace.h"

static void create(lam_setup *setup) {
    model *self = setup->allocate(setup, 1, sizeof *self);
    if (!self)
        return;
    const model_program *program = &self->program;
    model_program_create(&self->program, model_kinds, setup);
    self->moves = model_moves_create(setup);
    self->constraints = lam_constraints_create(setup);
    if (setup->error)
        return;
    self->moves.is_constrained = self->constraints.count > 0;
    self->moves.are_previews_exact = !self->moves.is_constrained;
    for (size_t id = 0; id < program->count; id++)
        self->moves.are_previews_exact &= !model_is_indirect_term(&program->nodes[id]);
    self->previews = model_previews_create(program, setup);
    self->strips.work = INFINITY;
    if (self->constraints.count)
        model_narrow_domains(&self->moves, program, &self->constraints, setup);
    else
        model_strips_create(&self->strips, program, setup);
    model_size_scratch(self, setup);
    setup->data = self;
    setup->state_size = (program->cells + 1) * sizeof(double);
    setup->move_size = sizeof(model_move);
    setup->x_length = program->cells;
    setup->x_type = LAM_FLOAT64;
}

static void initial(lam_context *context, void *state) {
    model_draw_initial(&((const model *)context->data)->moves, &context->rng, state);
}

static void prepare(lam_context *context, void *state) {
    const model *self = context->data;
    uint64_t stamp = 1;
    for (size_t cell = 0; cell < self->program.cells; cell++)
        stamp = lam_scramble(stamp ^ lam__bits(((const double *)state)[cell]));
    *stamp_of(self, state) = stamp;
}

static int is_followed(const model *self, const workspace *space, const void *state) {
    return state == space->live && *stamp_of(self, state) == space->stamp;
}

static double cost(lam_context *context, const void *state) {
    const model *self = context->data;
    workspace *space = model_workspace(self, context->scratch);
    if (space->is_forbidden && is_followed(self, space, state))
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

/* The loop's context stays in registers only if its address goes nowhere, hence the copies. */
LAM__INLINE double propose(lam_context *context, const void *state, void *out) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_move *move = out;
    if (LAM__RARELY(!is_followed(self, space, state)))
        model_follow(self, context->scratch, state);
    if (LAM__RARELY(!space->history->mix.left)) {
        lam_rng rng = context->rng;
        model_between_bursts(self, space, &rng, context->allowance);
        context->rng = rng;
    }
    space->history->mix.left--;
    if (space->is_sweeping) {
        model_change change;
        const double least = next_in_sweep(space, lam_bits(&context->rng), &change);
        if (least > context->allowance)
            return least;
        if (LAM__RARELY(change.value == space->source.x[change.cell] ||
                        !model_is_allowed(&self->moves, change.cell, change.value)))
            return INFINITY;
        move->count = 1, move->length = 0, move->changes[0] = change;
    } else {
        lam_rng rng = context->rng;
        const int is_drawn =
            space->source.kind->is_aimed && space->penalties.steering->violated_count
                ? model_draw_aimed(self, space, &rng, move)
                : model_draw_move(&space->source, &rng, move);
        context->rng = rng;
        if (!is_drawn) {
            move->count = move->length = 0;
            return space->is_forbidden ? NAN : INFINITY;
        }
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

LAM__INLINE void apply(lam_context *context, void *state, const void *given) {
    const model *self = context->data;
    const workspace *space = workspace_at(context);
    const model_move *move = given;
    if (!move->count && !move->length)
        return;
    const int is_live = space->is_pending && is_followed(self, space, state);
    model_apply_move(move, state);
    *stamp_of(self, state) = move->stamp;
    if (is_live) {
        const lam_context copy = *context;
        model_keep_move(&copy, move, state);
    }
}

LAM__INLINE double cost_after(const lam_context *context, double sum) {
    const workspace *space = workspace_at(context);
    if (!space->penalties.constraints.count)
        return sum;
    const lam_steering *now = space->penalties.steering;
    return lam_rank(space->history->objective, !now->violated_count, now->violation);
}

#define LAM_LOOP annealing_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#define LAM__LOOP_COST_AFTER(context, state, sum) cost_after(context, sum)
#include "lamanneal/loop.h"

static uint64_t loop(lam__walk *walk, uint64_t count) {
    const model *self = walk->context.data;
    workspace *space = model_workspace(self, walk->context.scratch);
    const lam__rule rule = walk->control.rule;
    /* Who sets the temperature may count on Boltzmann's distribution, unless weights change. */
    space->source.symmetric =
        (rule == LAM__AFFINE || rule == LAM__LOGARITHMIC) && !self->constraints.count;
    space->is_steady = rule == LAM__STEADY;
    space->history->mix.temperature = space->is_steady ? walk->control.temperature : 0;
    if (!is_followed(self, space, walk->state))
        model_follow(self, walk->context.scratch, walk->state);
    model_use_kind(self, space);
    if (fabs(walk->cost) <= LAM_LARGEST_OBJECTIVE) /* an audit may have corrected it */
        space->history->objective = walk->cost;
    count = annealing_loop(walk, count);
    space->is_steady = space->may_cut_short = space->is_sweeping = 0;
    return count;
}

const lam_problem lam_model = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = initial,
    .prepare = prepare, .cost = cost,      .propose = propose, .apply = apply,
};

static double objective(lam_context *context, const void *state) {
    const model *self = context->data;
    workspace *space = model_workspace(self, context->scratch);
    return is_followed(self, space, state) && !space->is_forbidden
               ? space->history->objective
               : model_evaluate(&self->program, space->spare, state);
}

static double rank_after(lam_context *context, const void *move) {
    (void)move;
    const model *self = context->data;
    const workspace *space = workspace_at(context);
    return lam_rank_of(&self->constraints, space->history->objective + space->evaluator.delta,
                       residuals_in(self, space->evaluator.present));
}

static lam_outlook outlook(lam_context *context) {
    return lam_penalties_outlook(
        model_workspace(context->data, context->scratch)->penalties.steering);
}

static void follow_plan(lam_context *context, double temperature) {
    workspace *space = model_workspace(context->data, context->scratch);
    lam_penalties_follow_plan(&space->penalties, temperature);
}

const lam_ranking *lam_model_ranking(const void *data) {
    static const lam_ranking ranking = {objective, rank_after, outlook, follow_plan};
    return ((const model *)data)->constraints.count ? &ranking : NULL;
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

double lam_model_change_in_strips(lam_context *context, const double *x, const double *next) {
    const model *self = context->data;
    workspace *space = model_workspace(self, context->scratch);
    if (!self->strips.strips)
        return NAN;
    model_evaluator_reset(&space->evaluator, x);
    memcpy(space->stripped, next, self->program.cells * sizeof *next);
    return model_strips_delta(&self->strips, &self->program, space->stripped,
                              space->evaluator.present.values);
}

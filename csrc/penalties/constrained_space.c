#include "constrained_space.h"

#include "run/run.h"

static void create(lam_setup *setup) {
    lam_constrained_space *self = setup->allocate(setup, 1, sizeof *self);
    if (self)
        self->constraints = lam_constraints_create(setup);
    setup->data = self;
    setup->x_type = LAM_FLOAT64;
}

static double no_objective(lam_context *context, const void *x) {
    (void)context, (void)x;
    return 0;
}

void lam_constrain_space(lam_setup *setup, const lam_problem *moves, const lam_setup *of_moves,
                         lam_measure measure, void *owner) {
    lam_constrained_space *self = (lam_constrained_space *)setup->data;
    ((lam_space *)of_moves->data)->objective = no_objective;
    *self = (lam_constrained_space){measure, owner, self->constraints, moves, of_moves->data};
    setup->x_length = of_moves->x_length;
    setup->x_type = of_moves->x_type;
    setup->state_size = setup->move_size = 8 * (self->space->n + 1 + self->constraints.count);
    setup->scratch_size = lam_penalties_size(&self->constraints) + of_moves->scratch_size;
}

static double *values_of(const lam_context *context, const void *state) {
    return (double *)state + ((const lam_constrained_space *)context->data)->space->n;
}

static lam_context of_space(const lam_context *context) {
    const lam_constrained_space *self = context->data;
    void *scratch = (char *)context->scratch + lam_penalties_size(&self->constraints);
    return (lam_context){self->space, scratch, context->rng, context->allowance, NULL};
}

static void initial(lam_context *context, void *state) {
    lam_context inner = of_space(context);
    ((const lam_constrained_space *)context->data)->moves->initial(&inner, state);
    context->rng = inner.rng;
}

static void prepare(lam_context *context, void *state) {
    const lam_constrained_space *self = context->data;
    lam_context inner = of_space(context);
    if (self->moves->prepare)
        self->moves->prepare(&inner, state);
    if (!(context->error = inner.error)) {
        lam_context copy = *context;
        copy.allowance = NAN; /* no proposal, so the state is left as it is */
        self->measure(&copy, state, values_of(context, state));
        context->error = copy.error;
    }
}

static double cost(lam_context *context, const void *state) {
    const double *values = values_of(context, state);
    return lam_rank_of(&((const lam_constrained_space *)context->data)->constraints, values[0],
                       (lam_residuals){values + 1, 1});
}

static double objective(lam_context *context, const void *state) {
    return *values_of(context, state);
}

static double propose(lam_context *context, const void *state, void *move) {
    const lam_constrained_space *self = context->data;
    const double *old = values_of(context, state), *values = values_of(context, move);
    lam_penalties penalties = lam_penalties_view(&self->constraints, context->scratch);
    lam_context inner = of_space(context);
    self->moves->propose(&inner, state, move);
    context->rng = inner.rng;
    self->measure(context, move, values_of(context, move));
    if (context->error)
        return INFINITY;

    double delta = INFINITY;
    if (cost(context, state) < INFINITY && cost(context, move) < INFINITY) {
        lam_penalties_follow(&penalties, (lam_residuals){old + 1, 1});
        if (lam_penalties_count(&penalties, 1))
            lam_penalties_steer(&penalties, (lam_residuals){old + 1, 1}, context->allowance);
        lam_trial trial = {0};
        for (size_t k = 0; k < self->constraints.count; k++)
            lam_trial_add(&trial, penalties.steering, &penalties.of[k], old[k + 1], values[k + 1]);
        delta = lam_penalized(penalties.steering, &trial, old[0], values[0] - old[0]);
    }
    if (self->space->learn && context->allowance < INFINITY)
        self->space->learn(&inner, delta);
    return delta;
}

static void apply(lam_context *context, void *state, const void *move) {
    const lam_constrained_space *self = context->data;
    memcpy(state, move, 8 * (self->space->n + 1 + self->constraints.count));
}

static double rank_after(lam__walk *walk, lam_context *context, const void *state, char *move) {
    return lam_run_note_rank(walk, move, cost(context, state), objective(context, state));
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_WHOLE_COST 0
#define LAM__LOOP_COST_AFTER(context, state, sum)                                                  \
    ((void)(sum), rank_after(walk, context, state, move))
#include "lamanneal/loop.h"

static lam_outlook outlook(lam_context *context) {
    return lam_penalties_outlook(context->scratch);
}

static lam_difference difference(lam_context *context, const void *before, const void *after) {
    const lam_constrained_space *self = context->data;
    const lam_penalties penalties = lam_penalties_view(&self->constraints, context->scratch);
    const double *old = values_of(context, before), *values = values_of(context, after);
    lam_difference found = lam_penalty_difference(&penalties, (lam_residuals){old + 1, 1},
                                                  (lam_residuals){values + 1, 1});
    lam_difference_add(&found, 1, old[0], values[0]);
    return found;
}

const lam_ranking lam_constrained_space_ranking = {objective, outlook, difference, NULL};

const lam_problem lam_constrained = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = initial,
    .prepare = prepare, .cost = cost,      .propose = propose, .apply = apply,
};

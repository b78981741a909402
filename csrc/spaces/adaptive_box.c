/* The moves of `minimize`: real and integer variables between bounds, with steps that learn.
 * Arguments: `low`, `high`, and `integral`, which is 1 for an integer variable.
 * All lengths are shares of a variable's range, so that ranges of any size work alike. */
#include "lamanneal/control.h"
#include "shaped_step.h"
#include "space.h"

/* Past this many variables a covariance is too slow to learn, and to draw from. */
enum { MOST_SHAPED = 100 };

typedef struct adaptive_box {
    lam_space space;
    const double *low, *high;
    const uint8_t *integral;
    size_t shaped; /* how many variables move together: all the free ones, or none */
} adaptive_box;

typedef enum move_kind {
    STEP,        /* one variable, by a size that holds its acceptance rate near a third */
    JUMP,        /* one variable, to anywhere */
    SHAPED_STEP, /* all variables */
    SHAPED_LEAP, /* the same, 2 to 64 times as far, to cross barriers */
    MOVE_KINDS
} move_kind;

/* What a run has learned. It follows the space's own scratch, and a shaped_step follows it. */
typedef struct adaptation {
    int begun;
    move_kind kind; /* of the latest move */
    size_t variable;
    double gain[MOVE_KINDS]; /* fading sums of the improvements */
    struct {
        double step, last_jump;
    } of[];
} adaptation;

static adaptation *adaptation_of(lam_context *context) {
    return (adaptation *)((double *)context->scratch + ((const lam_space *)context->data)->n);
}

static shaped_step *shaped_of(lam_context *context) {
    return (shaped_step *)(adaptation_of(context)->of + ((const lam_space *)context->data)->n);
}

static void learn(lam_context *, double delta);

static void create(lam_setup *setup) {
    size_t n = 0;
    const double *low = setup->array(setup, "low", LAM_FLOAT64, &n);
    const double *high = setup->array(setup, "high", LAM_FLOAT64, &n);
    const uint8_t *integral = setup->array(setup, "integral", LAM_UINT8, &n);
    adaptive_box *self = lam_space_create(setup, sizeof *self, n, LAM_FLOAT64);
    if (!self)
        return;
    lam_space_find_free(setup, &self->space, low, high);
    size_t free = self->space.free_count, shaped = free > 1 && free <= MOST_SHAPED ? free : 0;
    *self = (adaptive_box){self->space, low, high, integral, shaped};
    self->space.learn = learn;
    setup->scratch_size += sizeof(adaptation) + 2 * n * sizeof(double) + shaped_step_bytes(shaped);
}

static double allowed(const adaptive_box *self, size_t i, double x) {
    double inside = lam__min(lam__max(x, self->low[i]), self->high[i]);
    return self->integral[i] ? round(inside) + 0.0 : inside; /* the sum turns -0 into 0 */
}

static double at_share(const adaptive_box *self, size_t i, double share) {
    double offset = (self->high[i] - self->low[i] + self->integral[i]) * share;
    return allowed(self, i, self->low[i] + (self->integral[i] ? floor(offset) : offset));
}

static void initial(lam_context *context, void *state) {
    const adaptive_box *self = context->data;
    for (size_t i = 0; i < self->space.n; i++)
        ((double *)state)[i] = at_share(self, i, lam_uniform(&context->rng));
}

static void prepare(lam_context *context, void *state) {
    (void)state;
    const adaptive_box *self = context->data;
    const adaptation *known = adaptation_of(context);
    int fits = (known->variable == 0 || known->variable < self->space.n) &&
               (!known->begun || shaped_of(context)->m == self->shaped);
    if (!fits)
        context->error = lam_bad_scratch;
}

static void begin_learning(lam_context *context, adaptation *known) {
    const adaptive_box *self = context->data;
    known->begun = 1;
    for (size_t i = 0; i < self->space.n; i++) {
        known->of[i].step = 0.3;
        known->of[i].last_jump = lam_uniform(&context->rng);
    }
    shaped_step_begin(shaped_of(context), self->shaped);
}

static move_kind choose_kind(lam_context *context, const adaptation *known) {
    double jumps = 0.2, leaps = 0.1, shaped_among_steps = 0.8;
    if (context->allowance < 1e3 * LAM__COLDEST) {
        /* In the quench only jumps can leave the basin, and the steps that pay get the turns. */
        int converged = shaped_of(context)->size < 1e-7 && known->of[known->variable].step < 1e-6;
        double gains = known->gain[STEP] + known->gain[SHAPED_STEP];
        jumps = converged ? 0.8 : 0.6;
        leaps = 0.05;
        shaped_among_steps = gains > 0 ? 0.1 + 0.8 * known->gain[SHAPED_STEP] / gains : 0.5;
    }
    double choice = lam_uniform(&context->rng);
    if (choice < jumps)
        return JUMP;
    if (choice < jumps + leaps)
        return SHAPED_LEAP;
    return lam_uniform(&context->rng) < shaped_among_steps ? SHAPED_STEP : STEP;
}

/* The moves return whether x has changed, which rounding and the bounds can prevent. */
static int move_together(lam_context *context, const adaptation *known, double *x) {
    const adaptive_box *self = context->data;
    const double *direction = shaped_step_draw(shaped_of(context), &context->rng);
    double size = shaped_of(context)->size;
    if (known->kind == SHAPED_LEAP)
        size *= exp2(1 + 5 * lam_uniform(&context->rng));
    int changed = 0;
    for (size_t k = 0; k < self->shaped; k++) {
        size_t i = self->space.free[k];
        double share = lam__min(lam__max(size * direction[k], -1), 1);
        double moved = allowed(self, i, x[i] + share * (self->high[i] - self->low[i]));
        changed |= moved != x[i];
        x[i] = moved;
    }
    return changed;
}

/* Golden-ratio steps around the range leave no wide gap, as random points would. */
static int jump(lam_context *context, adaptation *known, double *x) {
    size_t i = lam_space_pick_free(context);
    double old = x[i], share = known->of[i].last_jump + 0.6180339887498949;
    known->of[i].last_jump = share - (share >= 1);
    x[i] = at_share(context->data, i, known->of[i].last_jump);
    return x[i] != old;
}

static void step(lam_context *context, adaptation *known, double *x) {
    const adaptive_box *self = context->data;
    size_t i = known->variable = lam_space_pick_free(context);
    double length = (self->high[i] - self->low[i]) * known->of[i].step * lam_normal(&context->rng);
    if (self->integral[i])
        length = copysign(lam__max(fabs(length), 1), length);
    double moved = allowed(self, i, x[i] + length);
    x[i] = moved != x[i] ? moved : allowed(self, i, x[i] - length);
}

/* Needs a free variable. */
static double propose(lam_context *context, const void *state, void *move) {
    adaptation *known = adaptation_of(context);
    if (!known->begun)
        begin_learning(context, known);
    lam_space_copy(context, move, state);
    known->kind = choose_kind(context, known);
    int moved = known->kind == JUMP ? jump(context, known, move)
                                    : known->kind != STEP && move_together(context, known, move);
    if (!moved) {
        known->kind = STEP;
        step(context, known, move);
    }
    return lam_space_cost(context, move);
}

static void learn(lam_context *context, double delta) {
    if (context->allowance == DBL_MAX)
        return; /* a random walk teaches nothing */
    adaptation *known = adaptation_of(context);
    int accepted = delta <= context->allowance;
    double gain = 0.99 * known->gain[known->kind] + lam__max(-delta, 0);
    known->gain[known->kind] = gain < LAM__COLDEST ? 0 : lam__min(gain, LAM__HOTTEST);
    if (known->kind == STEP) {
        double *size = &known->of[known->variable].step;
        *size = lam__min(lam__max(*size * (accepted ? 1.6 : 0.78), 1e-30), 0.5);
    } else if (known->kind == SHAPED_STEP) {
        shaped_step_learn(shaped_of(context), delta, accepted);
    }
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY lam_space_copy
#define LAM__LOOP_LEARN learn
#define LAM__LOOP_WHOLE_COST 1
#include "lamanneal/loop.h"

const lam_problem lam_adaptive_box_space = {LAM_SPACE,          LAM_INLINED(loop),
                                            .create = create,   .initial = initial,
                                            .prepare = prepare, .propose = propose};

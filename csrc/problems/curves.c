/* The paper's functions of one variable. Arguments: `scale`, `low` and `high`, and for Forrester
 * `low_fidelity`. A state is x, and a move is the next x. */
#include <float.h>

#include "problems.h"

#define PI 3.14159265358979323846
#define STEP_DEVIATION 0.05

typedef struct instance {
    double scale, low, high;
    double weight, slope; /* Forrester: weight f1(x) + slope x */
} instance;

/* sin(pi z) for |z| < 2^51, within 5e-16. The library's sine takes half of an iteration's time;
 * this is a Taylor series, in Estrin's order so that its terms are worked out side by side. */
LAM__INLINE double sin_pi(double z) {
    const double rounder = 6755399441055744.0; /* adding 1.5 * 2^52 leaves no fraction */
#if FLT_EVAL_METHOD == 0
    double shifted = z + rounder;
#else
    volatile double shifted = z + rounder; /* drops x87's extra bits */
#endif
    double r = PI * (z - (shifted - rounder));
    double r2 = r * r, r4 = r2 * r2, r8 = r4 * r4;
    double low = (1 - r2 * (1 / 6.0)) + r4 * (1 / 120.0 - r2 * (1 / 5040.0));
    double middle = (1 / 362880.0 - r2 * (1 / 39916800.0)) +
                    r4 * (1 / 6227020800.0 - r2 * (1 / 1307674368000.0));
    double high = 1 / 355687428096000.0 - r2 * (1 / 121645100408832000.0);
    double signed_r = lam__from_bits(lam__bits(r) ^ lam__bits(shifted) << 63);
    return signed_r * ((low + r8 * middle) + (r8 * r8) * high);
}

LAM__INLINE double forrester(const instance *self, double x) {
    double root = 6 * x - 2;
    return (self->weight * root * root) * sin_pi(x * (12 / PI) - 4 / PI) + self->slope * x;
}

LAM__INLINE double gramacy_lee(const instance *self, double x) {
    double square = (x - 1) * (x - 1);
    return sin_pi(10 * x) * (self->scale / (2 * x)) + self->scale * square * square;
}

static void create(lam_setup *setup) {
    instance *self = setup->allocate(setup, 1, sizeof *self);
    if (!self)
        return;
    self->scale = setup->number(setup, "scale");
    self->low = setup->number(setup, "low");
    self->high = setup->number(setup, "high");
    setup->data = self;
    setup->state_size = setup->move_size = sizeof(double);
    setup->x_length = 1;
    setup->x_type = LAM_FLOAT64;
}

static void create_forrester(lam_setup *setup) {
    create(setup);
    int low_fidelity = setup->number(setup, "low_fidelity") != 0;
    if (setup->error)
        return;
    instance *self = (instance *)setup->data;
    /* The low-fidelity form is 0.5 f1 + 10 (x - 0.5) + 5. */
    self->weight = self->scale * (low_fidelity ? 0.5 : 1);
    self->slope = self->scale * (low_fidelity ? 10 : 0);
}

static void initial(lam_context *context, void *state) {
    const instance *self = context->data;
    *(double *)state = self->low + (self->high - self->low) * lam_uniform(&context->rng);
}

LAM__INLINE double step(lam_context *context, const void *state, void *move) {
    const instance *self = context->data;
    double x = *(const double *)state + STEP_DEVIATION * lam_normal(&context->rng);
    return *(double *)move = lam__min(lam__max(x, self->low), self->high);
}

static void apply(lam_context *context, void *state, const void *move) {
    (void)context;
    *(double *)state = *(const double *)move;
}

LAM__INLINE void apply_if(lam_context *context, void *state, const void *move, int64_t mask) {
    (void)context;
    *(double *)state = lam__if_mask(mask, *(const double *)move, *(double *)state);
}

static double forrester_cost(lam_context *context, const void *state) {
    return forrester(context->data, *(const double *)state);
}

LAM__INLINE double forrester_propose(lam_context *context, const void *state, void *move) {
    return forrester(context->data, step(context, state, move));
}

static double gramacy_lee_cost(lam_context *context, const void *state) {
    return gramacy_lee(context->data, *(const double *)state);
}

LAM__INLINE double gramacy_lee_propose(lam_context *context, const void *state, void *move) {
    return gramacy_lee(context->data, step(context, state, move));
}

#define LAM_LOOP forrester_loop
#define LAM_LOOP_PROPOSE forrester_propose
#define LAM_LOOP_APPLY_IF apply_if
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 1
#include "lamanneal/loop.h"

#define LAM_LOOP gramacy_lee_loop
#define LAM_LOOP_PROPOSE gramacy_lee_propose
#define LAM_LOOP_APPLY_IF apply_if
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 1
#include "lamanneal/loop.h"

const lam_problem lam_forrester = {
    LAM_HEADER,
    LAM_INLINED(forrester_loop),
    .flags = LAM_WHOLE_COST,
    .create = create_forrester,
    .initial = initial,
    .cost = forrester_cost,
    .propose = forrester_propose,
    .apply = apply,
    .apply_if = apply_if,
};

const lam_problem lam_gramacy_lee = {
    LAM_HEADER,
    LAM_INLINED(gramacy_lee_loop),
    .flags = LAM_WHOLE_COST,
    .create = create,
    .initial = initial,
    .cost = gramacy_lee_cost,
    .propose = gramacy_lee_propose,
    .apply = apply,
    .apply_if = apply_if,
};

/* Real variables between bounds. Arguments: `low` and `high`.
 *
 * A move changes one variable by a normal step whose size is itself drawn, from the variable's
 * whole range down to a millionth of it. So there is no step size to choose, and since moves are
 * symmetric and learn nothing, a fixed temperature gives Boltzmann's distribution. */
#include "space.h"

typedef struct box {
    lam_space space;
    const double *low, *high;
} box;

static void create(lam_setup *setup) {
    size_t n = 0;
    const double *low = setup->array(setup, "low", LAM_FLOAT64, &n);
    const double *high = setup->array(setup, "high", LAM_FLOAT64, &n);
    box *self = lam_space_create(setup, sizeof *self, n, LAM_FLOAT64);
    if (!self)
        return;
    self->low = low;
    self->high = high;
    lam_space_find_free(setup, &self->space, low, high);
}

static void initial(lam_context *context, void *state) {
    const box *self = context->data;
    for (size_t i = 0; i < self->space.n; i++) {
        double x = self->low[i] + (self->high[i] - self->low[i]) * lam_uniform(&context->rng);
        ((double *)state)[i] = lam__min(x, self->high[i]);
    }
}

/* 2^-k for k in 1..20. The smaller of two draws favours the long steps that explore. */
static double step_share(lam_rng *rng) {
    uint64_t bits = lam_bits(rng);
    uint64_t first = (bits >> 32) * 20 >> 32, second = (bits & 0xffffffffu) * 20 >> 32;
    return lam__from_bits((1022 - (first < second ? first : second)) << 52);
}

/* Needs a free variable. */
static double propose(lam_context *context, const void *state, void *move) {
    const box *self = context->data;
    uint32_t i = lam_space_pick_free(context);
    double low = self->low[i], high = self->high[i];
    double size = (high - low) * step_share(&context->rng);
    double x = ((const double *)state)[i] + size * lam_normal(&context->rng);
    while (LAM__RARELY(x < low || x > high))
        x = x < low ? low + (low - x) : high - (x - high);

    lam_space_copy(context, move, state);
    ((double *)move)[i] = x;
    return lam_space_cost(context, move);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY lam_space_copy
#define LAM__LOOP_WHOLE_COST 1
#include "lamanneal/loop.h"

const lam_problem lam_box_space = {LAM_SPACE, LAM_INLINED(loop), .create = create,
                                   .initial = initial, .propose = propose};

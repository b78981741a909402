/* Number partitioning, whose cost is read from a cached sum in single precision. */
#include <lamanneal.h>
#include <math.h>

#ifndef OFFSET
#define OFFSET 0
#endif
#ifndef SCRATCH
#define SCRATCH 4
#endif

enum { N = 24 };

typedef struct {
    int8_t side[N];
    float sum;
} split;

static void create(lam_setup *setup) {
    size_t n;
    setup->data = setup->array(setup, "weights", LAM_FLOAT64, &n);
    setup->x_type = LAM_INT8;
    setup->x_length = N;
    setup->state_size = sizeof(split);
    setup->move_size = sizeof(uint32_t);
    setup->scratch_size = SCRATCH;
}

static float term(lam_context *context, const split *self, uint32_t i) {
    return (float)((const double *)context->data)[i] * (self->side[i] ? 1 : -1);
}

static void initial(lam_context *context, void *state) {
    for (int i = 0; i < N; i++)
        ((split *)state)->side[i] = (int8_t)lam_below(&context->rng, 2);
}

static void prepare(lam_context *context, void *state) {
    split *self = state;
    self->sum = 0;
    for (uint32_t i = 0; i < N; i++)
        self->sum += term(context, self, i);
}

static double cost(lam_context *context, const void *state) {
    (void)context;
    return OFFSET + (double)fabsf(((const split *)state)->sum);
}

static double propose(lam_context *context, const void *state, void *move) {
    const split *self = state;
    uint32_t *cursor = context->scratch;
    *cursor += 1 + lam_below(&context->rng, 3);
    uint32_t i = *(uint32_t *)move = *cursor % N;
    return (double)fabsf(self->sum - 2 * term(context, self, i)) - fabsf(self->sum);
}

static void apply(lam_context *context, void *state, const void *move) {
    split *self = state;
    uint32_t i = *(const uint32_t *)move;
    self->sum -= 2 * term(context, self, i);
    self->side[i] = !self->side[i];
}

LAM_EXPORT const lam_problem problem = {LAM_HEADER,         .create = create, .initial = initial,
                                        .prepare = prepare, .cost = cost,     .propose = propose,
                                        .apply = apply};

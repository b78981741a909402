/* Bit strings whose cost depends only on how many bits are set: OneMax, TwoMax and Trap.
 * Argument: `costs`, for 0 to n ones. */
#include "problems.h"

typedef struct instance {
    const double *costs;
    uint32_t n;
    size_t count_offset; /* the state is n bytes, then the number of ones */
} instance;

typedef struct flip {
    uint32_t bit;
    int32_t change;
} flip;

static void create(lam_setup *setup) {
    size_t length = 0;
    const double *costs = setup->array(setup, "costs", LAM_FLOAT64, &length);
    instance *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return;
    if (length < 1 || length > INT32_MAX) {
        setup->error = "the number of bits is out of range";
        return;
    }
    *self = (instance){costs, (uint32_t)length - 1, (length + 7) / 8 * 8};
    setup->data = self;
    setup->state_size = self->count_offset + sizeof(int64_t);
    setup->move_size = sizeof(flip);
    setup->x_length = self->n;
    setup->x_type = LAM_UINT8;
}

LAM__INLINE int64_t *ones_of(const instance *self, const void *state) {
    return (int64_t *)((char *)state + self->count_offset);
}

static int64_t count_ones(const instance *self, const uint8_t *bits) {
    int64_t ones = 0;
    for (uint32_t i = 0; i < self->n; i++)
        ones += bits[i];
    return ones;
}

static void initial(lam_context *context, void *state) {
    const instance *self = context->data;
    uint64_t pool = 0;
    for (uint32_t i = 0; i < self->n; i++, pool >>= 1) {
        if (i % 64 == 0)
            pool = lam_bits(&context->rng);
        ((uint8_t *)state)[i] = pool & 1;
    }
}

static void prepare(lam_context *context, void *state) {
    *ones_of(context->data, state) = count_ones(context->data, state);
}

static double cost(lam_context *context, const void *state) {
    const instance *self = context->data;
    return self->costs[count_ones(self, state)];
}

LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    const instance *self = context->data;
    uint32_t bit = lam_below(&context->rng, self->n);
    int32_t change = 1 - 2 * ((const uint8_t *)state)[bit];
    *(flip *)move = (flip){bit, change};
    return (self->costs + change)[*ones_of(self, state)];
}

LAM__INLINE void apply_if(lam_context *context, void *state, const void *move, int64_t mask) {
    const flip chosen = *(const flip *)move;
    int64_t *ones = ones_of(context->data, state);
    *ones += chosen.change & mask;
    ((uint8_t *)state)[chosen.bit] ^= (uint8_t)(mask & 1);
}

static void apply(lam_context *context, void *state, const void *move) {
    apply_if(context, state, move, -1);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY_IF apply_if
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 1
#include "lamanneal/loop.h"

const lam_problem lam_ones_count = {
    LAM_HEADER,           LAM_INLINED(loop),  .flags = LAM_WHOLE_COST,
    .create = create,     .initial = initial, .prepare = prepare,
    .cost = cost,         .propose = propose, .apply = apply,
    .apply_if = apply_if,
};

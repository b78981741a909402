/* Whole numbers between bounds, both included. Arguments: `low` and `high`.
 *
 * A move changes one variable: half the time to any other value, which suits labels, and half the
 * time by a step of a random order of magnitude, which suits amounts. Steps wrap around the range,
 * so that moves are symmetric. */
#include "space.h"

typedef struct integers {
    lam_space space;
    const int64_t *low, *high;
} integers;

static void create(lam_setup *setup) {
    size_t n = 0;
    const int64_t *low = setup->array(setup, "low", LAM_INT64, &n);
    const int64_t *high = setup->array(setup, "high", LAM_INT64, &n);
    integers *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (!self)
        return;
    self->low = low;
    self->high = high;
    lam_space_find_free(setup, &self->space, low, high);
}

/* The least 2^k - 1 that is at least x. */
static uint64_t smear(uint64_t x) {
    for (int shift = 1; shift < 64; shift *= 2)
        x |= x >> shift;
    return x;
}

static uint64_t up_to(lam_rng *rng, uint64_t most) {
    if (most < UINT32_MAX)
        return lam_below(rng, (uint32_t)most + 1);
    uint64_t drawn;
    do
        drawn = lam_bits(rng) & smear(most);
    while (drawn > most);
    return drawn;
}

static void initial(lam_context *context, void *state) {
    const integers *self = context->data;
    for (size_t i = 0; i < self->space.n; i++) {
        uint64_t low = (uint64_t)self->low[i];
        ((uint64_t *)state)[i] = low + up_to(&context->rng, (uint64_t)self->high[i] - low);
    }
}

/* Needs a free variable. */
static double propose(lam_context *context, const void *state, void *move) {
    const integers *self = context->data;
    uint32_t i = lam_space_pick_free(context);
    uint64_t low = (uint64_t)self->low[i], span = (uint64_t)self->high[i] - low;
    uint64_t offset = ((const uint64_t *)state)[i] - low, coins = lam_bits(&context->rng);

    uint64_t longest = span - 1;
    if (coins & 1) {
        uint32_t width = 1;
        while (width < 64 && span >> width)
            width++;
        longest >>= 1 + lam_below(&context->rng, width) % 63;
    }
    uint64_t step = 1 + up_to(&context->rng, longest);
    if (coins & 2)
        step = span - step + 1;
    offset = step <= span - offset ? offset + step : step - (span - offset) - 1;

    lam_space_copy(context, move, state);
    ((uint64_t *)move)[i] = low + offset;
    return lam_space_cost(context, move);
}

const lam_problem lam_integers_space = {LAM_SPACE, .create = create, .initial = initial,
                                        .propose = propose};

/* Rows that are each an order of 0..length-1. Arguments: `n`, `length`, and `moves`: the kinds to
 * draw from, each equally likely. */
#include "space.h"

enum { SWAP, INSERTION, REVERSAL };

typedef struct permutations {
    lam_space space;
    const int32_t *kinds;
    size_t kind_count;
    uint32_t length;
} permutations;

static void create(lam_setup *setup) {
    size_t n = (size_t)setup->number(setup, "n");
    permutations *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (!self)
        return;
    self->kinds = setup->array(setup, "moves", LAM_INT32, &self->kind_count);
    self->length = (uint32_t)setup->number(setup, "length");
}

static void initial(lam_context *context, void *state) {
    const permutations *self = context->data;
    for (size_t first = 0; first < self->space.n; first += self->length) {
        int64_t *order = (int64_t *)state + first;
        for (uint32_t i = 0; i < self->length; i++) {
            uint32_t other = lam_below(&context->rng, i + 1);
            order[i] = order[other];
            order[other] = i;
        }
    }
}

/* Needs two items. */
static double propose(lam_context *context, const void *state, void *move) {
    const permutations *self = context->data;
    const size_t first = lam_space_pick_row(context, self->length);
    const int64_t *old = (const int64_t *)state + first;
    int64_t *next = (int64_t *)move + first;
    uint32_t from = lam_below(&context->rng, self->length);
    uint32_t to = lam_below(&context->rng, self->length - 1);
    to += to >= from;
    uint32_t low = from < to ? from : to, high = from < to ? to : from;

    lam_space_copy(context, move, state);
    switch (self->kinds[lam_below(&context->rng, (uint32_t)self->kind_count)]) {
    case SWAP:
        next[from] = old[to];
        break;
    case INSERTION:
        memcpy(next + low + (to < from), old + low + (from < to), (high - low) * sizeof *old);
        break;
    default:
        for (uint32_t i = low; i <= high; i++)
            next[i] = old[low + high - i];
    }
    next[to] = old[from];
    return lam_space_cost(context, move);
}

const lam_problem lam_permutations_space = {LAM_SPACE, .create = create, .initial = initial,
                                            .propose = propose};

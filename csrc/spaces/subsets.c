/* Zeros and ones, with exactly k ones in each row. A move exchanges a one and a zero.
 * Arguments: `n`, `k`, and the rows' `length`. */
#include "space.h"

typedef struct subsets {
    lam_space space;
    uint32_t k, length;
} subsets;

static void create(lam_setup *setup) {
    size_t n = (size_t)setup->number(setup, "n");
    subsets *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (!self)
        return;
    self->k = (uint32_t)setup->number(setup, "k");
    self->length = (uint32_t)setup->number(setup, "length");
}

static void initial(lam_context *context, void *state) {
    const subsets *self = context->data;
    for (size_t first = 0; first < self->space.n; first += self->length) {
        int64_t *row = (int64_t *)state + first;
        for (uint32_t i = 0; i < self->length; i++) {
            uint32_t other = lam_below(&context->rng, i + 1);
            row[i] = row[other];
            row[other] = i < self->k;
        }
    }
}

/* Needs a one and a zero. The search takes no longer than the copy that a move makes anyway. */
static double propose(lam_context *context, const void *state, void *move) {
    const subsets *self = context->data;
    const int64_t *old = state;
    const size_t first = lam_space_pick_row(context, self->length);
    uint32_t skipped[2];
    skipped[0] = lam_below(&context->rng, self->length - self->k);
    skipped[1] = lam_below(&context->rng, self->k);
    if (self->length < self->space.n)
        lam_space_copy(context, move, old);
    for (size_t i = first; i < first + self->length; i++)
        ((int64_t *)move)[i] = old[i] ^ (skipped[old[i] & 1]-- == 0);
    return lam_space_cost(context, move);
}

const lam_problem lam_subsets_space = {LAM_SPACE, .create = create, .initial = initial,
                                       .propose = propose};

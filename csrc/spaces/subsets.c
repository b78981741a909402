/* Zeros and ones, with exactly k ones. A move exchanges a one and a zero. Arguments: `n` and `k`.
 */
#include "space.h"

typedef struct subsets {
    lam_space space;
    uint32_t k;
} subsets;

static void create(lam_setup *setup) {
    size_t n = (size_t)setup->number(setup, "n");
    subsets *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (self)
        self->k = (uint32_t)setup->number(setup, "k");
}

static void initial(lam_context *context, void *state) {
    const subsets *self = context->data;
    int64_t *x = state;
    for (uint32_t i = 0; i < self->space.n; i++) {
        uint32_t other = lam_below(&context->rng, i + 1);
        x[i] = x[other];
        x[other] = i < self->k;
    }
}

/* Needs a one and a zero. The search takes no longer than the copy that a move makes anyway. */
static double propose(lam_context *context, const void *state, void *move) {
    const subsets *self = context->data;
    const int64_t *old = state;
    uint32_t skipped[2];
    skipped[0] = lam_below(&context->rng, (uint32_t)self->space.n - self->k);
    skipped[1] = lam_below(&context->rng, self->k);
    for (size_t i = 0; i < self->space.n; i++)
        ((int64_t *)move)[i] = old[i] ^ (skipped[old[i] & 1]-- == 0);
    return lam_space_cost(context, move);
}

const lam_problem lam_subsets_space = {LAM_SPACE, .create = create, .initial = initial,
                                       .propose = propose};

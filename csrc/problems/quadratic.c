/* One run at a time: proposes each variable's flip in turn, from cached fields.
 *
 * Variables come in groups that share no coupling. So the loop can note a group's flips without a
 * branch, and bring the neighbours' fields up to date when the group ends. */
#include "quadratic.h"

#include "run/cpu.h"

typedef struct sweep {
    size_t cursor, pending;
    uint32_t flipped[QUADRATIC_WINDOW];
} sweep;

void quadratic_complete(quadratic *self, double *base, uint32_t *visits) {
    for (uint32_t i = 0; i < self->n; i++) {
        double sum = quadratic_row_sum(self, i);
        base[i] = self->form == QUADRATIC_SPINS ? 2 * (self->linear[i] - sum)
                  : self->form == QUADRATIC_CUT ? -sum
                                                : self->linear[i];
    }
    self->base = base;
    self->visits = visits;
    quadratic_order(self, visits);
    self->coupling_scale = self->form == QUADRATIC_SPINS ? 4 : self->form == QUADRATIC_CUT ? 2 : 1;
}

static void create(lam_setup *setup) {
    size_t n = 0;
    quadratic given = {.form = (quadratic_form)setup->number(setup, "form")};
    given.offset = setup->number(setup, "offset");
    given.linear = setup->array(setup, "linear", LAM_FLOAT64, &n);
    given.starts = setup->array(setup, "starts", LAM_INT64, NULL);
    given.columns = setup->array(setup, "columns", LAM_INT32, NULL);
    given.couplings = setup->array(setup, "couplings", LAM_FLOAT64, NULL);
    double *base = setup->allocate(setup, n, sizeof *base);
    uint32_t *visits = setup->allocate(setup, n, sizeof *visits);
    quadratic *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return;
    *self = given;
    self->n = (uint32_t)n;
    quadratic_complete(self, base, visits);
    self->fields_offset = (n + 31) / 32 * 32;
    setup->data = self;
    setup->state_size = self->fields_offset + n * sizeof(double);
    setup->move_size = sizeof(uint64_t);
    setup->scratch_size = sizeof(sweep);
    setup->x_length = n;
    setup->x_type = LAM_UINT8;
}

/* Each form is summed in its own terms, so that no constant has to cancel. */
double quadratic_cost(const quadratic *self, const uint8_t *high) {
    static const double factors[3][2][2] = {
        [QUADRATIC_SPINS] = {{1, -1}, {-1, 1}},
        [QUADRATIC_BITS] = {{0, 0}, {0, 1}},
        [QUADRATIC_CUT] = {{0, -1}, {-1, 0}},
    };
    double single = 0, twice_the_pairs = 0;
    for (uint32_t i = 0; i < self->n; i++) {
        const double *factor = factors[self->form][high[i]];
        double row = 0;
        for (int64_t k = self->starts[i]; k < self->starts[i + 1]; k++)
            row += self->couplings[k] * factor[high[self->columns[k]]];
        single += self->linear[i] * factor[1];
        twice_the_pairs += row;
    }
    return self->offset + single + twice_the_pairs / 2;
}

double quadratic_field(const quadratic *self, const uint8_t *high, uint32_t i) {
    double sum = 0;
    for (int64_t k = self->starts[i]; k < self->starts[i + 1]; k++)
        sum += self->couplings[k] * high[self->columns[k]];
    return self->base[i] + self->coupling_scale * sum;
}

LAM__INLINE double *fields_of(const quadratic *self, const void *state) {
    return (double *)((char *)state + self->fields_offset);
}

static void initial(lam_context *context, void *state) {
    for (uint32_t i = 0; i < ((const quadratic *)context->data)->n; i++)
        ((uint8_t *)state)[i] = (uint8_t)(lam_bits(&context->rng) >> 63);
}

static void check_scratch(lam_context *context, void *state) {
    (void)state;
    const quadratic *self = context->data;
    sweep *now = context->scratch;
    if (self->n && (now->cursor >= self->n || now->pending))
        context->error = lam_bad_scratch;
}

static void prepare(lam_context *context, void *state) {
    const quadratic *self = context->data;
    check_scratch(context, state);
    for (uint32_t i = 0; i < self->n; i++)
        fields_of(self, state)[i] = quadratic_field(self, state, i);
}

static double cost(lam_context *context, const void *state) {
    return quadratic_cost(context->data, state);
}

LAM__INLINE double propose_flip(lam_context *context, const void *state, void *move, int cached) {
    const quadratic *self = context->data;
    sweep *now = context->scratch;
    const size_t cursor = now->cursor;
    const uint64_t visit = self->visits[cursor], i = visit >> 1;
    uint64_t sign = (uint64_t)((const uint8_t *)state)[i] << 63;
    double field = cached ? fields_of(self, state)[i] : quadratic_field(self, state, (uint32_t)i);
    now->cursor = cursor + 1 == self->n ? 0 : cursor + 1;
    *(uint64_t *)move = visit;
    /* One tie in 32 is refused. If all were taken, and always in the same order, the walls between
     * a chain's domains would move in step and never meet. */
    if (LAM__RARELY((lam__bits(field) << 1 | context->rng.c >> 59) == 0))
        return INFINITY;
    return lam__from_bits(lam__bits(field) ^ sign);
}

LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    return propose_flip(context, state, move, 1);
}

/* Variable i has been flipped. */
LAM__INLINE void update_neighbours(const quadratic *self, void *state, size_t i) {
    const int64_t first = self->starts[i], count = self->starts[i + 1] - first;
    const int32_t *restrict columns = self->columns + first;
    const double *restrict couplings = self->couplings + first;
    double *restrict fields = fields_of(self, state);
    const uint64_t lowered = ((const uint8_t *)state)[i] ^ 1;
    const double scale = lam__from_bits(lam__bits(self->coupling_scale) ^ lowered << 63);
    int64_t k = 0;
    if (count == self->n)
        for (; k < count; k++)
            fields[k] += scale * couplings[k];
    for (; k + 4 <= count; k += 4) {
        size_t a = (size_t)columns[k], b = (size_t)columns[k + 1];
        size_t c = (size_t)columns[k + 2], d = (size_t)columns[k + 3];
        LAM_ADDRESSES_FIRST();
        fields[a] += scale * couplings[k];
        fields[b] += scale * couplings[k + 1];
        fields[c] += scale * couplings[k + 2];
        fields[d] += scale * couplings[k + 3];
    }
    for (; k < count; k++)
        fields[columns[k]] += scale * couplings[k];
}

static void apply(lam_context *context, void *state, const void *move) {
    size_t i = (size_t)(*(const uint64_t *)move >> 1);
    ((uint8_t *)state)[i] ^= 1;
    update_neighbours(context->data, state, i);
}

LAM__INLINE void catch_up(const quadratic *self, sweep *now, void *state) {
    for (size_t k = 0, pending = now->pending; k < pending; k++)
        update_neighbours(self, state, now->flipped[k]);
    now->pending = 0;
}

LAM__INLINE void note_if(lam_context *context, void *state, const void *move, int64_t mask) {
    sweep *now = context->scratch;
    const uint64_t visit = *(const uint64_t *)move;
    now->flipped[now->pending] = (uint32_t)(visit >> 1);
    now->pending -= (size_t)mask;
    ((uint8_t *)state)[visit >> 1] ^= (uint8_t)(mask & 1);
    if (visit & 1)
        catch_up(context->data, now, state);
}

#define LAM_LOOP lagging_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY_IF note_if
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

static uint64_t loop(lam__walk *walk, uint64_t count) {
    count = lagging_loop(walk, count);
    catch_up(walk->context.data, walk->context.scratch, walk->state);
    return count;
}

const lam_problem lam_quadratic = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = initial,
    .prepare = prepare, .cost = cost,      .propose = propose, .apply = apply,
};

/* For weights so unlike that a cached field would lose the small ones whenever a large one came and
 * went: each field is summed anew. */
static void create_uncached(lam_setup *setup) {
    create(setup);
    setup->state_size = setup->x_length;
}

LAM__INLINE double propose_uncached(lam_context *context, const void *state, void *move) {
    return propose_flip(context, state, move, 0);
}

LAM__INLINE void flip(lam_context *context, void *state, const void *move) {
    (void)context;
    ((uint8_t *)state)[*(const uint64_t *)move >> 1] ^= 1;
}

#define LAM_LOOP uncached_loop
#define LAM_LOOP_PROPOSE propose_uncached
#define LAM_LOOP_APPLY flip
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

const lam_problem lam_quadratic_uncached = {
    LAM_HEADER,   LAM_INLINED(uncached_loop), .create = create_uncached,   .initial = initial,
    .cost = cost, .prepare = check_scratch,   .propose = propose_uncached, .apply = flip,
};

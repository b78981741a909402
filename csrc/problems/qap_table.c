/* The QAP with a table of what each facility would cost at each place, the others staying put.
 * A proposal then takes constant time, and an accepted swap n * n: right for a cold walk.
 *
 * Entries are whole numbers modulo 2^32. Python has checked that every difference fits. */
#include "qap.h"
#include "run/cpu.h"

enum { PAD = 8 };
/* Replaying a swap takes about as long as copying the state. So moves are padded, until a page of
 * the journal, which is a quarter of a state, holds this many. */
enum { MOVES_A_PAGE = 16 };

/* The table is a sum of one or two products of a flow matrix and a distance matrix. */
typedef struct tabled_qap {
    qap_matrices given;
    size_t width, terms;
    const uint32_t *flows[2], *distances[2];
    const uint32_t *both_flows, *both_distances; /* each entry with its mirror image */
    int avx2;
} tabled_qap;

static uint32_t wrapped(double whole) {
    return (uint32_t)(int64_t)whole;
}

static const uint32_t *copied(lam_setup *setup, const tabled_qap *self, const double *matrix,
                              int fold, int transpose) {
    const size_t n = self->given.n;
    uint32_t *copy = setup->allocate(setup, n * self->width, sizeof *copy);
    for (size_t i = 0; copy && i < n; i++)
        for (size_t k = 0; k < n; k++)
            copy[i * self->width + k] =
                wrapped(qap_folded(n, matrix, transpose ? k : i, transpose ? i : k, fold));
    return copy;
}

static void create(lam_setup *setup) {
    const qap_matrices given = qap_read(setup);
    tabled_qap *self = setup->allocate(setup, 1, sizeof *self);
    if (given.n > QAP_MOST_TABLED)
        setup->error = "too many facilities for a table";
    if (setup->error)
        return;
    *self = (tabled_qap){.given = given, .avx2 = lam_use_avx2()};
    self->width = (given.n + PAD - 1) / PAD * PAD;
    self->terms = given.even_flow || given.even_distance ? 1 : 2;
    for (size_t term = 0; term < self->terms; term++) {
        const int fold_distance = given.even_flow && !given.even_distance;
        self->flows[term] = copied(setup, self, given.flow, given.even_distance, (int)term);
        self->distances[term] = copied(setup, self, given.distance, fold_distance, (int)term);
    }
    self->both_flows = copied(setup, self, given.flow, 1, 0);
    self->both_distances = copied(setup, self, given.distance, 1, 0);
    setup->data = self;
    setup->state_size = (given.n + 1) * self->width * sizeof(uint32_t);
    setup->move_size += setup->state_size / 4 / MOVES_A_PAGE;
}

LAM__INLINE uint32_t *table_of(const tabled_qap *self, const void *state) {
    return (uint32_t *)state + self->width;
}

LAM__INLINE void add_multiple(uint32_t *restrict row, uint32_t factor,
                              const uint32_t *restrict values, size_t width) {
    if (factor)
        for (size_t at = 0; at < width / PAD * PAD; at++)
            row[at] += factor * values[at];
}

static void prepare(lam_context *context, void *state) {
    const tabled_qap *self = context->data;
    const size_t n = self->given.n, width = self->width;
    const int32_t *place = state;
    qap_check_scratch(context);
    memset((int32_t *)state + n, 0, ((n + 1) * width - n) * sizeof(uint32_t));
    for (size_t i = 0; i < n; i++) {
        uint32_t *row = table_of(self, state) + i * width;
        for (size_t at = 0; at < n; at++)
            row[at] = wrapped(self->given.flow[i * (n + 1)]) *
                      wrapped(self->given.distance[at * (n + 1)]);
        for (size_t term = 0; term < self->terms; term++)
            for (size_t k = 0; k < n; k++)
                add_multiple(row, self->flows[term][k * width + i],
                             self->distances[term] + (size_t)place[k] * width, width);
    }
}

LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    const tabled_qap *self = context->data;
    const swap pair = *(swap *)move = qap_next_pair(context);
    const size_t r = pair.first, s = pair.second, width = self->width;
    const size_t at_r = ((const uint32_t *)state)[r], at_s = ((const uint32_t *)state)[s];
    const uint32_t *of_r = table_of(self, state) + r * width, *of_s = of_r + (s - r) * width;
    /* The table has each of the two moving onto the other; the product makes up for that. */
    return (int32_t)(of_r[at_s] - of_r[at_r] + of_s[at_r] - of_s[at_s] +
                     self->both_flows[r * width + s] * self->both_distances[at_r * width + at_s]);
}

LAM__INLINE void carry_out(const tabled_qap *self, void *state, swap pair) {
    const size_t n = self->given.n, width = self->width;
    uint32_t *place = state, further[QAP_MOST_TABLED];
    const size_t at_r = place[pair.first], at_s = place[pair.second];
    place[pair.first] = (uint32_t)at_s;
    place[pair.second] = (uint32_t)at_r;
    for (size_t term = 0; term < self->terms; term++) {
        const uint32_t *distances = self->distances[term];
        const uint32_t *of_r = self->flows[term] + pair.first * width;
        const uint32_t *of_s = self->flows[term] + pair.second * width;
        for (size_t at = 0; at < width; at++)
            further[at] = distances[at_s * width + at] - distances[at_r * width + at];
        for (size_t i = 0; i < n; i++)
            add_multiple(table_of(self, state) + i * width, of_r[i] - of_s[i], further, width);
    }
}

LAM_AVX2 static void carry_out_avx2(const tabled_qap *self, void *state, swap pair) {
    carry_out(self, state, pair);
}

static void carry_out_portably(const tabled_qap *self, void *state, swap pair) {
    carry_out(self, state, pair);
}

LAM__INLINE void apply(lam_context *context, void *state, const void *move) {
    const tabled_qap *self = context->data;
    (self->avx2 ? carry_out_avx2 : carry_out_portably)(self, state, *(const swap *)move);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

const lam_problem lam_qap_table = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = qap_initial,
    .prepare = prepare, .cost = qap_cost,  .propose = propose, .apply = apply,
};

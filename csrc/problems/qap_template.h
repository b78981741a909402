/* The QAP kernel for one type of entry. Define NAME(x), which decorates a name, ENTRY, and
 * NAME(dot) and NAME(dot_avx2): the sum of (a[k] - b[k]) (c[k] - d[k]) over a multiple of PAD
 * entries. */

static void NAME(create)(lam_setup *setup) {
    qap *self = create(setup, sizeof(ENTRY));
    ENTRY *flows = self ? setup->allocate(setup, self->given.n * self->width, sizeof *flows) : NULL;
    if (!flows)
        return;
    for (size_t i = 0; i < self->given.n; i++)
        for (size_t k = 0; k < self->given.n; k++) {
            ENTRY *row = flows + i * self->width;
            row[k] = (ENTRY)qap_folded(self->given.n, self->given.flow, i, k, self->fold_flow);
            if (self->width > self->half)
                row[self->half + k] = (ENTRY)qap_folded(self->given.n, self->given.flow, k, i, 0);
        }
    self->flow_rows = flows;
}

static void NAME(prepare)(lam_context *context, void *state) {
    const qap *self = context->data;
    const int32_t *place = state;
    ENTRY *rows = (ENTRY *)((char *)state + self->rows_offset);
    qap_check_scratch(context);
    memset(rows, 0, self->given.n * self->width * sizeof *rows);
    for (size_t i = 0; i < self->given.n; i++)
        for (size_t k = 0; k < self->given.n; k++) {
            ENTRY *row = rows + i * self->width;
            size_t from = (size_t)place[i], to = (size_t)place[k];
            row[k] = (ENTRY)qap_folded(self->given.n, self->given.distance, from, to,
                                       self->fold_distance);
            if (self->width > self->half)
                row[self->half + k] =
                    (ENTRY)qap_folded(self->given.n, self->given.distance, to, from, 0);
        }
}

typedef double (*NAME(product))(const ENTRY *, const ENTRY *, const ENTRY *, const ENTRY *, size_t);

LAM__INLINE double NAME(propose_by)(lam_context *context, const void *state, void *move,
                                    NAME(product) dot) {
    const qap *self = context->data;
    const swap pair = qap_next_pair(context);
    const size_t r = pair.first, s = pair.second, width = self->width;
    const ENTRY *flows = self->flow_rows;
    const ENTRY *distances = (const ENTRY *)((const char *)state + self->rows_offset);
    const ENTRY *fr = flows + r * width, *fs = flows + s * width;
    const ENTRY *dr = distances + r * width, *ds = distances + s * width;
    *(swap *)move = pair;
    /* The dot product treats r and s as any other k; the rest makes up for that. */
    double others = dot(fr, fs, ds, dr, width);
    double between = ((double)fr[s] + fs[r]) * ((double)dr[s] + ds[r]);
    double delta = width > self->half ? others + between : self->weight * (others + between / 2);
    return self->has_diagonal ? delta + diagonal_change(self, state, r, s) : delta;
}

LAM__INLINE double NAME(propose)(lam_context *context, const void *state, void *move) {
    return NAME(propose_by)(context, state, move, NAME(dot));
}

LAM__INLINE void NAME(apply)(lam_context *context, void *state, const void *move) {
    const qap *self = context->data;
    const size_t r = ((const swap *)move)->first, s = ((const swap *)move)->second;
    const size_t width = self->width, half = self->half, size = self->given.n * width;
    int32_t *place = state, moved = place[r];
    place[r] = place[s];
    place[s] = moved;
    ENTRY *rows = (ENTRY *)((char *)state + self->rows_offset);
    ENTRY *first = rows + r * width, *second = rows + s * width;
    for (size_t k = 0; k < width; k++) {
        ENTRY entry = first[k];
        first[k] = second[k];
        second[k] = entry;
    }
    for (size_t at = 0; at < size; at += half) {
        ENTRY entry = rows[at + r];
        rows[at + r] = rows[at + s];
        rows[at + s] = entry;
    }
}

#define LAM_LOOP NAME(loop)
#define LAM_LOOP_PROPOSE NAME(propose)
#define LAM_LOOP_APPLY NAME(apply)
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

#define LAM_LOOP NAME(loop_avx2)
#define LAM_LOOP_PROPOSE(context, state, move)                                                     \
    NAME(propose_by)(context, state, move, NAME(dot_avx2))
#define LAM_LOOP_APPLY NAME(apply)
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#define LAM__LOOP_TARGET LAM_AVX2
#include "lamanneal/loop.h"

static uint64_t NAME(chosen_loop)(lam__walk *walk, uint64_t count) {
    int avx2 = ((const qap *)walk->context.data)->avx2;
    return avx2 ? NAME(loop_avx2)(walk, count) : NAME(loop)(walk, count);
}

const lam_problem NAME(lam_qap) = {
    LAM_HEADER,
    LAM_INLINED(NAME(chosen_loop)),
    .create = NAME(create),
    .initial = qap_initial,
    .prepare = NAME(prepare),
    .cost = qap_cost,
    .propose = NAME(propose),
    .apply = NAME(apply),
};

#undef NAME
#undef ENTRY

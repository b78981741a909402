/* The paper's move: replace two edges, chosen blindly, by reversing the path between them. */
#include "tsp.h"

typedef struct reversal {
    int32_t first, last; /* positions; the path wraps if first > last */
} reversal;

static void create(lam_setup *setup) {
    tsp_create(setup);
    setup->move_size = sizeof(reversal);
}

/* Needs four cities. Each pair of edges that share no city is equally likely. */
LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    const tsp *self = context->data;
    const int32_t *tour = state, n = self->n;
    int32_t first = (int32_t)lam_below(&context->rng, (uint32_t)n);
    int32_t last = first + 1 + (int32_t)lam_below(&context->rng, (uint32_t)n - 3);
    int32_t short_path = -(2 * (last - first + 1) <= n);
    last -= n & -(last >= n);
    int32_t before = first - 1 + (n & -(first == 0)), after = (last + 1) & -(last + 1 != n);

    /* Reversing the rest of the tour instead gives the same cycle. */
    *(reversal *)move = (reversal){(first & short_path) | (after & ~short_path),
                                   (last & short_path) | (before & ~short_path)};
    int32_t a = tour[before], b = tour[first], c = tour[last], d = tour[after];
    tsp_metric metric = self->metric;
    return (tsp_distance(self, metric, a, c) + tsp_distance(self, metric, b, d)) -
           (tsp_distance(self, metric, a, b) + tsp_distance(self, metric, c, d));
}

/* Swaps left[0], left[1], ... with right[0], right[-1], ... */
LAM__INLINE void swap_mirrored(int32_t *left, int32_t *right, int32_t count) {
    int32_t i = 0;
#ifdef LAM__SSE2
    for (; i + 4 <= count; i += 4) {
        __m128i *low = (__m128i *)(left + i), *high = (__m128i *)(right - i - 3);
        __m128i from_low = _mm_loadu_si128(low), from_high = _mm_loadu_si128(high);
        _mm_storeu_si128(low, _mm_shuffle_epi32(from_high, 0x1b));
        _mm_storeu_si128(high, _mm_shuffle_epi32(from_low, 0x1b));
    }
#endif
    for (; i < count; i++) {
        int32_t city = left[i];
        left[i] = right[-i];
        right[-i] = city;
    }
}

LAM__INLINE void apply(lam_context *context, void *state, const void *move) {
    const int32_t n = ((const tsp *)context->data)->n;
    int32_t *tour = state;
    int32_t first = ((const reversal *)move)->first, last = ((const reversal *)move)->last;
    if (first > last) {
        int32_t count = n - first < last + 1 ? n - first : last + 1;
        swap_mirrored(tour + first, tour + last, count);
        first += count;
        last -= count;
        if (first == n && last < 0)
            return;
        first = first == n ? 0 : first;
        last = last < 0 ? n - 1 : last;
    }
    swap_mirrored(tour + first, tour + last, (last - first + 1) / 2);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

const lam_problem lam_tsp_two_change = {
    LAM_HEADER,       LAM_INLINED(loop),  .create = create, .initial = tsp_shuffle,
    .cost = tsp_cost, .propose = propose, .apply = apply,
};

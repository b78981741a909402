/* The quadratic assignment problem. Arguments: `n`, `flow` and `distance`.
 *
 * A state is each facility's place, then the distances in the facilities' order, so that a swap's
 * difference is one dot product of whole rows. Rows leave out the diagonal. If one matrix is
 * symmetric, the other is folded onto its transpose; otherwise a row is followed by its column.
 * lam_qap_narrow is for whole numbers whose dot products fit 32 bits, which Python has checked. */
#include "problems.h"
#include "run/cpu.h"

enum { PAD = 16 };

typedef struct qap {
    size_t n, half, width; /* a row has `width` entries: `half`, or twice that */
    const double *flow, *distance;
    const void *flow_rows;
    size_t rows_offset;
    int fold_flow, fold_distance, has_diagonal, avx2;
    double weight;
} qap;

typedef struct swap {
    uint32_t first, second;
} swap;

static int is_symmetric(const double *matrix, size_t n) {
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < i; k++)
            if (matrix[i * n + k] != matrix[k * n + i])
                return 0;
    return 1;
}

static int has_diagonal(const double *matrix, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (matrix[i * n + i] != 0)
            return 1;
    return 0;
}

static double folded(const qap *self, const double *matrix, size_t i, size_t k, int fold) {
    return i == k ? 0 : matrix[i * self->n + k] + (fold ? matrix[k * self->n + i] : 0);
}

static qap *create(lam_setup *setup, size_t entry_size) {
    size_t n = (size_t)setup->number(setup, "n"), half = (n + PAD - 1) / PAD * PAD;
    const double *flow = setup->array(setup, "flow", LAM_FLOAT64, NULL);
    const double *distance = setup->array(setup, "distance", LAM_FLOAT64, NULL);
    qap *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return NULL;
    int even_flow = is_symmetric(flow, n), even_distance = is_symmetric(distance, n);
    *self = (qap){.n = n, .half = half, .flow = flow, .distance = distance, .avx2 = lam_use_avx2()};
    self->width = even_flow || even_distance ? half : 2 * half;
    self->fold_flow = even_distance && !even_flow;
    self->fold_distance = even_flow && !even_distance;
    self->weight = even_flow && even_distance ? 2 : 1;
    self->has_diagonal = has_diagonal(flow, n) && has_diagonal(distance, n);
    self->rows_offset = half * sizeof(int32_t);
    setup->data = self;
    setup->state_size = self->rows_offset + n * self->width * entry_size;
    setup->move_size = setup->scratch_size = sizeof(swap);
    setup->x_length = n;
    setup->x_type = LAM_INT32;
    return self;
}

static void initial(lam_context *context, void *state) {
    lam_shuffled(&context->rng, state, (uint32_t)((const qap *)context->data)->n);
}

static double cost(lam_context *context, const void *state) {
    const qap *self = context->data;
    const int32_t *place = state;
    double sum = 0;
    for (size_t i = 0; i < self->n; i++) {
        const double *distances = self->distance + (size_t)place[i] * self->n;
        for (size_t k = 0; k < self->n; k++)
            sum += self->flow[i * self->n + k] * distances[place[k]];
    }
    return sum;
}

static double diagonal_change(const qap *self, const int32_t *place, size_t r, size_t s) {
    size_t step = self->n + 1;
    return (self->flow[r * step] - self->flow[s * step]) *
           (self->distance[(size_t)place[s] * step] - self->distance[(size_t)place[r] * step]);
}

/* Every pair in turn, which finds the rare good swap sooner than random pairs. Needs n >= 2. */
LAM__INLINE swap next_pair(lam_context *context) {
    swap *cursor = context->scratch;
    if (++cursor->second >= ((const qap *)context->data)->n) {
        cursor->first = cursor->first + 2 < cursor->second ? cursor->first + 1 : 0;
        cursor->second = cursor->first + 1;
    }
    return *cursor;
}

LAM__INLINE double dot_narrow(const int16_t *a, const int16_t *b, const int16_t *c,
                              const int16_t *d, size_t count) {
    int32_t sum = 0;
    for (size_t k = 0; k < count / PAD * PAD; k++)
        sum += (int16_t)(a[k] - b[k]) * (int16_t)(c[k] - d[k]);
    return sum;
}

/* Separate sums fix the order of the additions, however wide the vectors are. */
LAM__INLINE double dot_wide(const double *a, const double *b, const double *c, const double *d,
                            size_t count) {
    double sum[8] = {0};
    for (size_t k = 0; k < count; k += 8)
        for (size_t l = 0; l < 8; l++)
            sum[l] += (a[k + l] - b[k + l]) * (c[k + l] - d[k + l]);
    return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

#define NAME(name) name##_narrow
#define ENTRY int16_t
#include "qap_template.h"

#define NAME(name) name##_wide
#define ENTRY double
#include "qap_template.h"

/* The QAP with proposals and swaps that each take time in proportion to n.
 *
 * A state is each facility's place, then the distances in the facilities' order, so that a swap's
 * difference is one dot product of whole rows. Rows leave out the diagonal. If one matrix is
 * symmetric, the other is folded onto its transpose; otherwise a row is followed by its column.
 * lam_qap_narrow is for whole numbers whose dot products fit 32 bits, which Python has checked. */
#include "qap.h"
#include "run/cpu.h"

enum { PAD = 16 };

typedef struct qap {
    qap_matrices given;
    size_t half, width; /* a row has `width` entries: `half`, or twice that */
    const void *flow_rows;
    size_t rows_offset;
    int fold_flow, fold_distance, has_diagonal, avx2;
    double weight;
} qap;

static int has_diagonal(const double *matrix, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (matrix[i * n + i] != 0)
            return 1;
    return 0;
}

static qap *create(lam_setup *setup, size_t entry_size) {
    const qap_matrices given = qap_read(setup);
    const size_t n = given.n, half = (n + PAD - 1) / PAD * PAD;
    const int even_flow = given.even_flow, even_distance = given.even_distance;
    qap *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return NULL;
    *self = (qap){.given = given, .half = half, .avx2 = lam_use_avx2()};
    self->width = even_flow || even_distance ? half : 2 * half;
    self->fold_flow = even_distance && !even_flow;
    self->fold_distance = even_flow && !even_distance;
    self->weight = even_flow && even_distance ? 2 : 1;
    self->has_diagonal = has_diagonal(given.flow, n) && has_diagonal(given.distance, n);
    self->rows_offset = half * sizeof(int32_t);
    setup->data = self;
    setup->state_size = self->rows_offset + n * self->width * entry_size;
    return self;
}

static double diagonal_change(const qap *self, const int32_t *place, size_t r, size_t s) {
    size_t step = self->given.n + 1;
    return (self->given.flow[r * step] - self->given.flow[s * step]) *
           (self->given.distance[(size_t)place[s] * step] -
            self->given.distance[(size_t)place[r] * step]);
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

#ifdef LAM_HAS_AVX2
#include <immintrin.h>

/* The same two, spelt out: clang makes half as much of the loops as gcc. */
#define SHORTS(at) _mm256_loadu_si256((const __m256i *)(at))
LAM_AVX2 LAM__INLINE double dot_avx2_narrow(const int16_t *a, const int16_t *b, const int16_t *c,
                                            const int16_t *d, size_t count) {
    __m256i sums = _mm256_setzero_si256();
    for (size_t k = 0; k < count; k += PAD)
        sums = _mm256_add_epi32(sums,
                                _mm256_madd_epi16(_mm256_sub_epi16(SHORTS(a + k), SHORTS(b + k)),
                                                  _mm256_sub_epi16(SHORTS(c + k), SHORTS(d + k))));
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    half = _mm_add_epi32(half, _mm_shuffle_epi32(half, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_shuffle_epi32(half, 0xb1)));
}

#define GAPS(x, y, at) _mm256_sub_pd(_mm256_loadu_pd((x) + (at)), _mm256_loadu_pd((y) + (at)))
LAM_AVX2 LAM__INLINE double dot_avx2_wide(const double *a, const double *b, const double *c,
                                          const double *d, size_t count) {
    __m256d low = _mm256_setzero_pd(), high = low;
    for (size_t k = 0; k < count; k += 8) {
        low = _mm256_add_pd(low, _mm256_mul_pd(GAPS(a, b, k), GAPS(c, d, k)));
        high = _mm256_add_pd(high, _mm256_mul_pd(GAPS(a, b, k + 4), GAPS(c, d, k + 4)));
    }
    const __m256d four = _mm256_add_pd(low, high);
    const __m128d two = _mm_add_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1));
    return _mm_cvtsd_f64(_mm_add_sd(two, _mm_unpackhi_pd(two, two)));
}
#else
#define dot_avx2_narrow dot_narrow
#define dot_avx2_wide dot_wide
#endif

#define NAME(name) name##_narrow
#define ENTRY int16_t
#include "qap_template.h"

#define NAME(name) name##_wide
#define ENTRY double
#include "qap_template.h"

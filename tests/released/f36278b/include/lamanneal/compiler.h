/* Spellings that differ between compilers. Private to lamanneal's headers. */
#ifndef LAMANNEAL_COMPILER_H
#define LAMANNEAL_COMPILER_H

#include <stdint.h>
#include <string.h>

#if defined(__GNUC__) || defined(__clang__)
#define LAM__INLINE static inline __attribute__((always_inline))
#define LAM__COLD static __attribute__((noinline, cold, unused))
#define LAM__RARELY(condition) __builtin_expect(!!(condition), 0)
#elif defined(_MSC_VER)
#define LAM__INLINE static __forceinline
#define LAM__COLD static __declspec(noinline)
#define LAM__RARELY(condition) (condition)
#else
#define LAM__INLINE static inline
#define LAM__COLD static
#define LAM__RARELY(condition) (condition)
#endif

#if defined(__x86_64__) || defined(_M_X64)
#define LAM__SSE2 1
#include <emmintrin.h>
#endif

#define LAM__PASTE(a, b) a##b
#define LAM__JOIN(a, b) LAM__PASTE(a, b)

LAM__INLINE uint64_t lam__bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

LAM__INLINE double lam__from_bits(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* A counter that another thread raises. */
LAM__INLINE uint32_t lam__read_shared(const volatile uint32_t *counter) {
#if defined(__GNUC__) || defined(__clang__)
    return __atomic_load_n(counter, __ATOMIC_RELAXED);
#else
    return *counter;
#endif
}

/* Unlike fmin and fmax these are one instruction each, since they ignore NaN's rules. */
LAM__INLINE double lam__min(double a, double b) {
    return a < b ? a : b;
}

LAM__INLINE double lam__max(double a, double b) {
    return a > b ? a : b;
}

#ifdef LAM__SSE2
LAM__INLINE __m128d lam__compare(double a, double b) {
    __m128d mask = _mm_cmple_pd(_mm_set1_pd(a), _mm_set1_pd(b));
#ifdef __clang__
    __asm__("" : "+x"(mask)); /* or it sees through the masks, and branches after all */
#endif
    return mask;
}
#endif

/* All ones if a <= b, and else zero. */
LAM__INLINE int64_t lam__mask_at_most(double a, double b) {
#ifdef LAM__SSE2
    return _mm_cvtsi128_si64(_mm_castpd_si128(lam__compare(a, b)));
#else
    return -(int64_t)(a <= b);
#endif
}

LAM__INLINE double lam__if_mask(int64_t mask, double yes, double no) {
    return lam__from_bits(lam__bits(no) ^ ((lam__bits(yes) ^ lam__bits(no)) & (uint64_t)mask));
}

/* a <= b ? yes : no. Compilers would branch, and an annealer's decisions are unpredictable. */
LAM__INLINE double lam__if_at_most(double a, double b, double yes, double no) {
#ifdef LAM__SSE2
    __m128d mask = lam__compare(a, b);
    return _mm_cvtsd_f64(
        _mm_or_pd(_mm_and_pd(mask, _mm_set1_pd(yes)), _mm_andnot_pd(mask, _mm_set1_pd(no))));
#else
    return lam__if_mask(lam__mask_at_most(a, b), yes, no);
#endif
}

#endif

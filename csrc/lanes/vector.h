/* Operations on a VECTOR of integers of BITS bits, for the instruction set that is AVX2 (1) or the
 * baseline (0). Sums wrap, and a comparison gives a mask of all ones. Each inclusion replaces the
 * last. Compilers do not vectorise the sweeps well enough from plain loops. */
#undef VECTOR
#undef TARGET
#undef INTRINSIC
#undef BITWISE
#undef SPLAT
#undef ADD
#undef SUBTRACT
#undef GREATER
#undef AND
#undef OR
#undef XOR
#undef UNLESS
#undef TIMES_SIGN

#if AVX2
#define TARGET LAM_AVX2
#else
#define TARGET
#endif

#if defined(LAM__SSE2) && BITS < 64 && !defined(LAM_SCALAR_LANES)

#if AVX2
#include <immintrin.h>
#define VECTOR __m256i
#define INTRINSIC(name) LAM__JOIN(_mm256_##name##_epi, BITS)
#define BITWISE(name) _mm256_##name##_si256
#define TIMES_SIGN INTRINSIC(sign)
#else
#define VECTOR __m128i
#define INTRINSIC(name) LAM__JOIN(_mm_##name##_epi, BITS)
#define BITWISE(name) _mm_##name##_si128
#endif
#define SPLAT INTRINSIC(set1)
#define ADD INTRINSIC(add)
#define SUBTRACT INTRINSIC(sub)
#define GREATER INTRINSIC(cmpgt)
#define AND BITWISE(and)
#define OR BITWISE(or)
#define XOR BITWISE(xor)
#define UNLESS BITWISE(andnot)

#else

#define VECTOR NAME(vector)
#if defined(__GNUC__) && !defined(LAM_SCALAR_LANES)
typedef UNSIGNED_LANE VECTOR __attribute__((vector_size(AVX2 ? 32 : 16), may_alias));
typedef LANE NAME(signed_vector) __attribute__((vector_size(AVX2 ? 32 : 16)));
#define SPLAT(value) ((VECTOR){0} + (UNSIGNED_LANE)(value))
#define GREATER(a, b) ((VECTOR)((NAME(signed_vector))(a) > (NAME(signed_vector))(b)))
#else
typedef UNSIGNED_LANE VECTOR;
#define SPLAT(value) ((VECTOR)(value))
#define GREATER(a, b) ((VECTOR)(0 - ((LANE)(a) > (LANE)(b))))
#endif
#define ADD(a, b) ((VECTOR)((a) + (b)))
#define SUBTRACT(a, b) ((VECTOR)((a) - (b)))
#define AND(a, b) ((VECTOR)((a) & (b)))
#define OR(a, b) ((VECTOR)((a) | (b)))
#define XOR(a, b) ((VECTOR)((a) ^ (b)))
#define UNLESS(mask, value) ((VECTOR)(~(mask) & (value)))

#endif

/* `value` times -1, 0 or 1. */
#ifndef TIMES_SIGN
#define TIMES_SIGN(value, sign)                                                                    \
    SUBTRACT(AND(value, GREATER(sign, SPLAT(0))), AND(value, GREATER(SPLAT(0), sign)))
#endif

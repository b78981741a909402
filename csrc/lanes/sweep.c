/* The inner sweeps of the lanes, and their random numbers. */
#include "lanes.h"
#include "run/cpu.h"

#define EACH_LANE for (int l = 0; l < LAM_LANES; l++)

/* -ln(uniform / 2^31), to within 1e-4. A float is 2^e (1 + m), and read as an integer it is
 * 2^23 (127 + e + m). So with 158 = 127 + 31, `lines` is (31 - e - m) ln 2: the answer, but for
 * m ln 2 in place of ln(1 + m). The gap between those two is zero at m = 0 and m = 1, so it is
 * m (1 - m) times a smooth function, which the quadratic fits with the least largest error. */
LAM__INLINE float minus_log(float uniform) {
    int32_t word;
    memcpy(&word, &uniform, sizeof word);
    float lines = (float)((158 << 23) - word) * (0.69314718f / (1 << 23));
    float m = (float)(word & 0x7fffff) * (1.0f / (1 << 23)), square = m * m;
    return fabsf(lines - (m - square) * ((0.303649f - m * 0.164063f) + square * 0.055665f));
}

/* In two passes, since short chains of instructions overlap better than one long chain. */
LAM__INLINE void draw_exponentials(lam_sweep *sweep, float (*draws)[LAM_LANES], uint32_t count) {
    uint32_t a[LAM_LANES], b[LAM_LANES], c[LAM_LANES], counter = sweep->counter;
    EACH_LANE a[l] = sweep->a[l], b[l] = sweep->b[l], c[l] = sweep->c[l];
    for (uint32_t i = 0; i < count; i++, counter++)
        EACH_LANE {
            uint32_t bits = a[l] + b[l] + counter;
            a[l] = b[l] ^ (b[l] >> 9);
            b[l] = c[l] + (c[l] << 3);
            c[l] = ((c[l] << 21) | (c[l] >> 11)) + bits;
            draws[i][l] = (float)(int32_t)(bits >> 1 | 1);
        }
    EACH_LANE sweep->a[l] = a[l], sweep->b[l] = b[l], sweep->c[l] = c[l];
    sweep->counter = counter;
    for (uint32_t i = 0; i < count; i++)
        EACH_LANE draws[i][l] = minus_log(draws[i][l]);
}

/* For a positive limit, as one integer instruction: compilers make several of a float's `?:`. */
LAM__INLINE float at_most(float value, float limit) {
    int32_t bits, limit_bits;
    memcpy(&bits, &value, sizeof bits);
    memcpy(&limit_bits, &limit, sizeof bits);
    bits = bits < limit_bits ? bits : limit_bits;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

/* Which of the 64 visits from number `first` on is left out. If none were, every tie would be taken
 * in the same order, and the walls between a chain's domains would move in step and never meet. */
LAM__INLINE uint32_t idle_visit(uint32_t first) {
    uint32_t hash = first * 0x9e3779b9u;
    return first + ((hash ^ hash >> 15) * 0x85ebca6bu >> 26);
}

#define KEPT_WHERE(value, mask) ((value) & (mask))
#define SIGNED(value, mask) (((value) ^ (mask)) - (mask))

#define SWEEP sweep_int8
#define LANE int8_t
#define SUM int16_t
#define LANE_MIN INT8_MIN
#define LANE_MAX 127.0f
#include "sweep_template.h"

#define SWEEP sweep_int16
#define LANE int16_t
#define SUM int32_t
#define LANE_MIN INT16_MIN
#define LANE_MAX 32767.0f
#include "sweep_template.h"

#define SWEEP sweep_int32
#define LANE int32_t
#define SUM int64_t
#define LANE_MIN INT32_MIN
#define LANE_MAX 2147483520.0f /* the largest float below 2^31 */
#include "sweep_template.h"

#undef KEPT_WHERE
#undef SIGNED
#define KEPT_WHERE(value, mask) ((value) * (double)((int32_t)(mask) & 1))
#define SIGNED(value, mask) ((value) * (double)((int32_t)(mask) | 1))

#define SWEEP sweep_double
#define LANE double
#define SUM double
#define LANE_MIN (-DBL_MAX)
#define LANE_MAX 1e38f
#include "sweep_template.h"

lam_sweeper lam_sweeper_for(lam_lane_type type) {
    int avx2 = lam_use_avx2();
    switch (type.size) {
    case 1:
        return avx2 ? sweep_int8_avx2 : sweep_int8_portable;
    case 2:
        return avx2 ? sweep_int16_avx2 : sweep_int16_portable;
    case 4:
        return avx2 ? sweep_int32_avx2 : sweep_int32_portable;
    default:
        return avx2 ? sweep_double_avx2 : sweep_double_portable;
    }
}

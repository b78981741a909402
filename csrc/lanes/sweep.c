/* The inner loops of the replicas, for each width of lane and each instruction set. */
#include "replicas.h"
#include "run/cpu.h"

typedef struct graph {
    const int64_t *starts;
    const int32_t *columns;
    const void *weights, *base;
} graph;

LAM__INLINE graph graph_of(const lam_replicas *self) {
    return (graph){self->problem->starts, self->problem->columns, self->weights, self->base};
}

/* Knuth's multiplier and increment for 64 bits. Only the top bits of such a generator are used. */
LAM__INLINE uint64_t next_offsets(uint64_t offsets) {
    return offsets * 6364136223846793005u + 1442695040888963407u;
}

/* To at least -1, and at most `most`. Floats of one sign order as their bits do, and compilers
 * make one instruction of an integer's `?:` but several of a float's. */
LAM__INLINE float clamped(float value, float most) {
    const uint32_t minus_one = 0xbf800000;
    int32_t bits, most_bits;
    memcpy(&bits, &value, sizeof bits);
    memcpy(&most_bits, &most, sizeof bits);
    uint32_t word = (uint32_t)(bits < most_bits ? bits : most_bits);
    word = word < minus_one ? word : minus_one;
    memcpy(&value, &word, sizeof word);
    return value;
}

#define NAME(name) LAM__JOIN(LAM__JOIN(name##_, BITS), LAM__JOIN(_set, AVX2))
#define LANE LAM__JOIN(LAM__JOIN(int, BITS), _t)
#define UNSIGNED_LANE LAM__JOIN(LAM__JOIN(uint, BITS), _t)
#define LARGEST_LANE LAM__JOIN(LAM__JOIN(INT, BITS), _MAX)
/* A variable's lanes fill this many vectors. */
#define PARTS ((int)(LAM_LANES * sizeof(LANE) / sizeof(VECTOR)))
#define EACH_PART LAM_UNROLLED for (int p = 0; p < PARTS; p++)

#define AVX2 0
#include "sweep_widths.h"
#undef AVX2
#ifdef LAM_HAS_AVX2
#define AVX2 1
#include "sweep_widths.h"
#endif

lam_sweeper lam_sweeper_for(lam_lane_type type, int caches_fields) {
#ifdef LAM_HAS_AVX2
    if (lam_use_avx2())
        return sweeper_of_set1(type.size, caches_fields);
#endif
    return sweeper_of_set0(type.size, caches_fields);
}

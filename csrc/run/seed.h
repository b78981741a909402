#ifndef LAM_SEED_H
#define LAM_SEED_H

#include "lamanneal/random.h"

/* SplitMix64's finaliser: a bijection that sends neighbouring numbers far apart. */
static inline uint64_t lam_scramble(uint64_t x) {
    x += 0x9e3779b97f4a7c15u;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9u;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebu;
    return x ^ (x >> 31);
}

/* Each 128-bit seed has 2^64 streams. The counter keeps any two from meeting within 2^64 draws. */
static inline lam_rng lam_seeded(uint64_t low, uint64_t high, uint64_t stream) {
    lam_rng rng = {lam_scramble(low), lam_scramble(high), lam_scramble(stream), 1};
    for (int round = 0; round < 18; round++)
        lam_bits(&rng);
    return rng;
}

#endif

/* Random draws: Doty-Humphrey's SFC64 generator, and exact distributions on top of it. */
#ifndef LAMANNEAL_RANDOM_H
#define LAMANNEAL_RANDOM_H

#include <math.h>

#include "compiler.h"
#include "ziggurat_tables.h"

typedef struct lam_rng {
    uint64_t a, b, c, counter;
} lam_rng;

/* 64 random bits. */
LAM__INLINE uint64_t lam_bits(lam_rng *rng) {
    uint64_t bits = rng->a + rng->b + rng->counter++;
    rng->a = rng->b ^ (rng->b >> 11);
    rng->b = rng->c + (rng->c << 3);
    rng->c = ((rng->c << 24) | (rng->c >> 40)) + bits;
    return bits;
}

LAM__INLINE double lam__unit(uint64_t bits) {
    return (double)(int64_t)(bits >> 11) * (1.0 / 9007199254740992.0);
}

/* Uniform on [0, 1). */
LAM__INLINE double lam_uniform(lam_rng *rng) {
    return lam__unit(lam_bits(rng));
}

/* Uniform on 0..n-1, for n >= 1, by Lemire's multiplication with rejection. */
LAM__INLINE uint32_t lam_below(lam_rng *rng, uint32_t n) {
    uint64_t product;
    do
        product = (lam_bits(rng) >> 32) * n;
    while (LAM__RARELY((uint32_t)product < n) && (uint32_t)product < (0 - n) % n);
    return (uint32_t)(product >> 32);
}

/* The rest of a ziggurat draw whose point `x` fell past the part of its layer that lies wholly
 * under the density. */
LAM__COLD double lam__exponential_rest(lam_rng *rng, unsigned layer, double x) {
    const double *edge = lam__exponential_edge, *height = lam__exponential_height;
    do {
        if (layer == 0)
            return edge[1] - log(1 - lam_uniform(rng));
        if (height[layer] + lam_uniform(rng) * (height[layer + 1] - height[layer]) < exp(-x))
            return x;
        uint64_t bits = lam_bits(rng);
        layer = bits & 255;
        x = lam__unit(bits) * edge[layer];
    } while (x >= edge[layer + 1]);
    return x;
}

LAM__COLD double lam__normal_rest(lam_rng *rng, unsigned layer, double x) {
    const double *edge = lam__normal_edge, *height = lam__normal_height;
    do {
        while (layer == 0) {
            double beyond = -log(1 - lam_uniform(rng)) / edge[1];
            if (-2 * log(1 - lam_uniform(rng)) > beyond * beyond)
                return edge[1] + beyond;
        }
        double y = height[layer] + lam_uniform(rng) * (height[layer + 1] - height[layer]);
        if (y < exp(-0.5 * x * x))
            return x;
        uint64_t bits = lam_bits(rng);
        layer = bits & 255;
        x = lam__unit(bits) * edge[layer];
    } while (x >= edge[layer + 1]);
    return x;
}

/* Exponential with mean 1. */
LAM__INLINE double lam_exponential(lam_rng *rng) {
    uint64_t bits = lam_bits(rng);
    unsigned layer = bits & 255;
    double x = lam__unit(bits) * lam__exponential_edge[layer];
    if (LAM__RARELY(x >= lam__exponential_edge[layer + 1])) {
        lam_rng copy = *rng; /* so that the caller's generator can stay in registers */
        x = lam__exponential_rest(&copy, layer, x);
        *rng = copy;
    }
    return x;
}

/* Normal with mean 0 and standard deviation 1. */
LAM__INLINE double lam_normal(lam_rng *rng) {
    uint64_t bits = lam_bits(rng);
    unsigned layer = bits & 255;
    double x = lam__unit(bits) * lam__normal_edge[layer];
    if (LAM__RARELY(x >= lam__normal_edge[layer + 1])) {
        lam_rng copy = *rng;
        x = lam__normal_rest(&copy, layer, x);
        *rng = copy;
    }
    return lam__from_bits(lam__bits(x) | (bits & 256) << 55);
}

#endif

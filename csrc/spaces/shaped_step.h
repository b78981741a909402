/* A normal step in m variables at once, which learns its size and its covariance from how its
 * draws fare. The updates follow the ideas of the (1+1)-CMA-ES of Igel, Suttorp and Hansen, with
 * Arnold and Hansen's shrinking along bad steps. */
#ifndef LAM_SHAPED_STEP_H
#define LAM_SHAPED_STEP_H

#include "lamanneal/random.h"

/* Flat, so that it can live in a run's scratch. */
typedef struct shaped_step {
    size_t m;
    double size;
    double typical_uphill; /* a running geometric mean of the uphill differences */
    double numbers[];      /* laid out in shaped_step.c */
} shaped_step;

size_t shaped_step_bytes(size_t m);
void shaped_step_begin(shaped_step *, size_t m);
/* Returns m numbers, to be multiplied by `size`. */
const double *shaped_step_draw(shaped_step *, lam_rng *);
/* Tells how the latest draw fared. */
void shaped_step_learn(shaped_step *, double delta, int accepted);

#endif

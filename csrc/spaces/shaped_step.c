#include "shaped_step.h"

#include <float.h>

#define WANTED_RATE 0.2

/* DRAW is a standard normal vector and IMAGE is the shape times it. PATH sums the accepted draws.
 * SHAPE is an m by m square root of the covariance, column by column, with determinant 1. */
enum { DRAW, IMAGE, PATH, SHAPE };

static double *part(shaped_step *self, size_t which) {
    return self->numbers + which * self->m;
}

size_t shaped_step_bytes(size_t m) {
    return sizeof(shaped_step) + (SHAPE + m) * m * sizeof(double);
}

void shaped_step_begin(shaped_step *self, size_t m) {
    self->m = m;
    self->size = 0.2;
    memset(self->numbers, 0, (SHAPE + m) * m * sizeof(double));
    for (size_t i = 0; i < m; i++)
        part(self, SHAPE + i)[i] = 1;
}

static void find_image(shaped_step *self, const double *vector) {
    const size_t m = self->m;
    double *image = part(self, IMAGE);
    const double *shape = part(self, SHAPE);
    for (size_t row = 0; row < m; row++) {
        double sum = 0;
        for (size_t column = 0; column < m; column++)
            sum += shape[column * m + row] * vector[column];
        image[row] = sum;
    }
}

const double *shaped_step_draw(shaped_step *self, lam_rng *rng) {
    double *draw = part(self, DRAW), *image = part(self, IMAGE), square = 0;
    for (size_t i = 0; i < self->m; i++)
        draw[i] = lam_normal(rng);
    find_image(self, draw);
    for (size_t i = 0; i < self->m; i++)
        square += image[i] * image[i];
    /* Along a direction that the cost ignores, the shape grows without end: start afresh. */
    if (LAM__RARELY(!(square < 1e24))) {
        shaped_step_begin(self, self->m);
        return shaped_step_draw(self, rng);
    }
    return image;
}

/* Adds `gain` times the outer product of IMAGE, the image of `vector`, to the covariance. */
static void stretch(shaped_step *self, const double *vector, double gain) {
    const size_t m = self->m;
    const double *image = part(self, IMAGE);
    double square = DBL_MIN;
    for (size_t i = 0; i < m; i++)
        square += vector[i] * vector[i];
    double growth = sqrt(1 + lam__max(gain * square, -0.5));
    double unit = pow(growth, -1 / (double)m), weight = unit * (growth - 1) / square;
    for (size_t column = 0; column < m; column++) {
        double *entries = part(self, SHAPE + column), share = weight * vector[column];
        for (size_t row = 0; row < m; row++)
            entries[row] = unit * entries[row] + share * image[row];
    }
}

void shaped_step_learn(shaped_step *self, double delta, int accepted) {
    const double m = (double)self->m, pace = 2 / (m * m + 6), fade = 2 / (m + 2);
    self->size *= exp((accepted - WANTED_RATE) / (1 - WANTED_RATE) * fade);
    self->size = lam__min(lam__max(self->size, 1e-30), 0.5);
    if (delta == 0 || !(delta <= DBL_MAX))
        return;

    double *draw = part(self, DRAW), *path = part(self, PATH);
    if (accepted) {
        stretch(self, draw, pace);
        for (size_t i = 0; i < self->m; i++)
            path[i] = (1 - fade) * path[i] + sqrt(fade * (2 - fade)) * draw[i];
        find_image(self, path);
        stretch(self, path, 0.3 * pace); /* at the full pace its noise spoils the shape */
    } else if (delta > 1.5 * self->typical_uphill) {
        stretch(self, draw, -0.24 / (pow(m, 1.6) + 1));
    }
    if (delta > 0) {
        double old = self->typical_uphill > 0 ? self->typical_uphill : delta;
        self->typical_uphill = exp(0.85 * log(old) + 0.15 * log(delta));
    }
}

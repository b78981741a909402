/* A sum from which terms can be taken away again. It is exact while all terms lie within a factor
 * of about 1e16 of each other; beyond that, `lost` bounds its error. */
#ifndef LAM_MODEL_COMPENSATED_H
#define LAM_MODEL_COMPENSATED_H

#include <float.h>

#include "lamanneal.h"

typedef struct compensated_sum {
    double high, low, lost;
    int32_t up, down; /* terms that are +inf, and -inf; NaN counts as both */
} compensated_sum;

/* Knuth's sum with its exact rounding error. */
LAM__INLINE double two_sum(double a, double b, double *error) {
    double sum = a + b, part = sum - a;
    *error = (a - (sum - part)) + (b - part);
    return sum;
}

/* Adds a term if `sign` is 1, and takes it away if -1. */
LAM__INLINE void compensated_add(compensated_sum *self, double term, int sign) {
    if (LAM__RARELY(!(fabs(term) <= DBL_MAX))) {
        self->up += sign * !(term < 0);
        self->down += sign * !(term > 0);
        return;
    }
    double error, lost;
    self->high = two_sum(self->high, sign * term, &error);
    self->low = two_sum(self->low, error, &lost);
    self->lost += fabs(lost);
}

LAM__INLINE double compensated_value(compensated_sum *self) {
    if (fabs(self->high) <= DBL_MAX)
        self->high = two_sum(self->high, self->low, &self->low);
    if (LAM__RARELY(self->up | self->down))
        return !self->down ? INFINITY : self->up ? NAN : -INFINITY;
    return self->high;
}

LAM__INLINE int compensated_is_spoilt(const compensated_sum *self) {
    return !(self->lost <= 1e-17 * fabs(self->high));
}

#endif

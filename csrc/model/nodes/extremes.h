/* The lesser and the greater of two. NaN wins, as in numpy: it alone is not at most itself. */
#ifndef LAM_MODEL_EXTREMES_H
#define LAM_MODEL_EXTREMES_H

#include "lamanneal.h"

LAM__INLINE double model_minimum(double a, double b) {
    return lam__if_at_most(a, a, lam__min(a, b), a);
}

LAM__INLINE double model_maximum(double a, double b) {
    return lam__if_at_most(a, a, lam__max(a, b), a);
}

#endif

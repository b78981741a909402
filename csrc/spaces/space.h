/* A space makes the moves for a cost function that it knows nothing about.
 * A state is n values of 8 bytes, and a move is the whole next state. */
#ifndef LAM_SPACE_H
#define LAM_SPACE_H

#include "problems/problems.h"

typedef double (*lam_objective)(lam_context *, const void *x);

/* Every space's data begins with this. Whoever creates the space then fills in the objective. */
typedef struct lam_space {
    lam_objective objective;
    void *owner; /* for the objective */
    size_t n;
} lam_space;

/* Allocates `size` bytes of data that begin with a lam_space. NULL on failure. */
void *lam_space_create(lam_setup *, size_t size, size_t n, lam_type type);

/* A cost that is not finite forbids the state. */
LAM__INLINE double lam_space_cost(lam_context *context, const void *x) {
    double cost = ((const lam_space *)context->data)->objective(context, x);
    return cost > -INFINITY ? cost : INFINITY;
}

LAM__INLINE void lam_space_copy(lam_context *context, void *to, const void *from) {
    memcpy(to, from, 8 * ((const lam_space *)context->data)->n);
}

#define LAM_SPACE                                                                                  \
    LAM_HEADER, .flags = LAM_WHOLE_COST, .cost = lam_space_cost, .apply = lam_space_copy

#endif

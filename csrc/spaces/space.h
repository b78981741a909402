/* A space makes the moves for a cost function that it knows nothing about.
 * A state is n values of 8 bytes, and a move is the whole next state. */
#ifndef LAM_SPACE_H
#define LAM_SPACE_H

#include "problems/problems.h"

typedef double (*lam_objective)(lam_context *, const void *x);

/* Every space's data begins with this. Whoever creates the space then fills in the objective. */
typedef struct lam_space {
    lam_objective objective;
    void *owner;                                /* for the objective */
    void (*learn)(lam_context *, double delta); /* optional: told how each proposal came out */
    size_t n;
    uint32_t *free, free_count; /* the variables whose bounds differ, if there are bounds */
} lam_space;

/* Allocates `size` bytes of data that begin with a lam_space. NULL on failure. */
void *lam_space_create(lam_setup *, size_t size, size_t n, lam_type type);

/* Lists the variables whose bounds, 8 bytes each and of the state's type, differ. */
void lam_space_find_free(lam_setup *, lam_space *, const void *low, const void *high);

LAM__INLINE uint32_t lam_space_pick_free(lam_context *context) {
    const lam_space *self = context->data;
    return self->free[lam_below(&context->rng, self->free_count)];
}

/* The first entry of one of the rows of this length. */
LAM__INLINE size_t lam_space_pick_row(lam_context *context, uint32_t length) {
    const uint32_t rows = (uint32_t)(((const lam_space *)context->data)->n / length);
    return rows > 1 ? (size_t)lam_below(&context->rng, rows) * length : 0;
}

enum { LAM_OF_INTEGERS = 1, LAM_WIDE_COUNT = 2, LAM_COUNT_FIRST = 4, LAM_WITH_DATA = 8 };

typedef struct lam_compiled {
    void (*function)(void);
    void *data;
    unsigned form; /* the flags above describe the function's parameters */
} lam_compiled;

/* The objective whose owner is a lam_compiled. It uses the first 8 n bytes of the scratch. */
double lam_compiled_objective(lam_context *, const void *x);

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

/* The values of all of a program's nodes, worked out from the cells alone. */
#ifndef LAM_MODEL_EVALUATE_H
#define LAM_MODEL_EVALUATE_H

#include "compensated.h"
#include "program.h"

typedef struct model_value {
    double value;
    double total;   /* or another number of its kind's, which is logged with the value */
    double pending; /* what the total has yet to take in */
    uint64_t queued;
} model_value;

typedef struct model_evaluation {
    model_value *values;
    compensated_sum *sums;
    char *arrays;   /* of the kinds whose nodes stand for arrays */
    int is_on_grid; /* whether it uses the weights that moves use, or those that were given */
} model_evaluation;

/* Hands out parts of a block of memory. With no block, it only adds up their sizes. */
typedef struct model_arena {
    char *block;
    size_t size;
} model_arena;

static inline void *model_take(model_arena *arena, size_t count, size_t size) {
    size_t taken = arena->size;
    arena->size += (count * size + 63) / 64 * 64;
    return arena->block ? arena->block + taken : NULL;
}

model_evaluation model_evaluation_place(const model_program *, model_arena *, int is_on_grid);
/* Works out every value, and returns the objective. */
double model_evaluate(const model_program *, model_evaluation, const double *x);

#endif

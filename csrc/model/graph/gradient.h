/* The slopes of a weighted sum of nodes along every real cell, by one pass back through the
 * program. Whole numbers have no slope, and pass none on. */
#ifndef LAM_MODEL_GRADIENT_H
#define LAM_MODEL_GRADIENT_H

#include "evaluate.h"

typedef struct model_slopes {
    double *of;            /* by node: the weights go in, and the slopes come out */
    double *room;          /* program->reverse_room numbers, for the kinds */
    uint64_t work, latest; /* of all passes, with the evaluation before each; and of the latest */
} model_slopes;

model_slopes model_slopes_place(const model_program *, model_arena *);
/* At the state that has been evaluated. A slope that is not finite comes out as 0. */
void model_reverse(const model_program *, model_evaluation, model_slopes *);

/* The chain rule. What does not count passes nothing on, however steep it is. */
LAM__INLINE double model_chain(double outer, double inner) {
    const double product = outer * inner;
    return fabs(product) <= DBL_MAX ? product : 0;
}

#endif

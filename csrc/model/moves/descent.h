/* A local descent of the real cells by their slopes, within their bounds and the constraints.
 * The whole cells stay as they are. */
#ifndef LAM_MODEL_DESCENT_H
#define LAM_MODEL_DESCENT_H

#include "model/graph/gradient.h"
#include "moves.h"
#include "penalties/penalties.h"

typedef struct model_descent {
    const model_program *program;
    const model_moves *moves;
    const lam_penalties *penalties; /* for the constraints, and their scales */
    model_evaluation evaluation;
    model_slopes slopes;
    double *x; /* all cells: the start goes in, and the end comes out */
    int32_t *free;
    double *vectors, *multipliers;
} model_descent;

typedef struct descent_terms {
    double precision; /* a step that gains less than this ends it */
    uint64_t most_work;
    /* Whether cells at a bound or at 0 stay there. No slope tells of a cost that jumps beside them.
     */
    int keeps_face;
} descent_terms;

/* Takes no room if no cell is real. */
void model_descent_place(model_descent *, const model_program *, const model_moves *,
                         size_t constraints, model_arena *);
/* Returns the work. */
uint64_t model_descend(model_descent *, descent_terms);

#endif

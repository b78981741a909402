/* Tells the evaluator of a reordered stretch of a permutation. A cell that only a path reads is
 * left out, and the path is mended at the ends of the stretch. */
#ifndef LAM_MODEL_STRETCHES_H
#define LAM_MODEL_STRETCHES_H

#include "evaluator.h"
#include "moves.h"

/* For each cell, the first from there on that anything but a path reads. NULL on failure. */
uint32_t *model_next_used(const model_program *, lam_setup *);
void model_reorder(model_evaluator *, const uint32_t *next_used, const model_move *,
                   const double *x);

#endif

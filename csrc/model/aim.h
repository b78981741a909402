/* Finds a change of one cell that should move a node by some amount, such as a violated
 * constraint's gap to zero. It goes down the program at random, along what can move that way. */
#ifndef LAM_MODEL_AIM_H
#define LAM_MODEL_AIM_H

#include "evaluator.h"
#include "moves.h"

typedef struct model_aim {
    model_evaluator *evaluator; /* with the proposal so far */
    const model_move *move;     /* whose cells are left alone */
    const double *x;            /* before that move */
    lam_rng *rng;
    int64_t contestants; /* this many terms of a sum compete, and the cheapest wins */
} model_aim;

/* Returns 0 if it finds none. The value may lie outside the cell's domain. */
int model_find_change(const model_aim *, size_t node, double amount, model_change *);

#endif

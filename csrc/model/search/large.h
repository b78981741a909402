/* Large moves: many changes that are accepted or refused as one, at a temperature of their own.
 *
 * They are made between two calls of the loop, on the walk's state itself. Each counts as the
 * iterations that small moves would have made meanwhile. */
#ifndef LAM_MODEL_LARGE_H
#define LAM_MODEL_LARGE_H

#include "run/run.h"
#include "workspace.h"

typedef struct large_move {
    lam__walk *walk;
    const model *of;
    workspace *space;
    double most_work, temperature;
    int is_success;
} large_move;

/* large.c */
/* Makes the move of the present burst, and sets the history's `idle`. */
void model_make_large_move(lam__walk *);
large_move large_begin(lam__walk *);
/* Tells the engine of the walk's new state. */
void large_take(large_move *);

/* regroup.c and hops.c. These return whether the walk has a new state. */
int large_regroup(large_move *);
int large_hop(large_move *);
/* Goes back to the best state, and descends from there. */
void model_polish(lam__walk *);

/* Multipliers would reward a large move for all the slack that it makes, so here they price only
 * violations. */
LAM__INLINE double large_penalized_cost(const workspace *space) {
    return space->history->objective + lam_exact_penalty(&space->penalties, NULL);
}

#endif

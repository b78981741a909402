/* Shows what a program's evaluator is busy with, for another thread to take samples of.
 * A program with a profile serves one run at a time. */
#ifndef LAM_MODEL_PROFILE_H
#define LAM_MODEL_PROFILE_H

#include "kind.h"

/* lamanneal/_model/reports/sampling.py repeats these. */
enum {
    ACTIVITY_SEARCH,                         /* anything but the evaluator */
    ACTIVITY_QUEUE,                          /* waking and restoring nodes of any kind */
    ACTIVITY_PENALTIES,                      /* weighing the residuals that have changed */
    ACTIVITY_OP,                             /* plus an operation: its kind, at any of its nodes */
    ACTIVITY_NODE = ACTIVITY_OP + MODEL_OPS, /* plus a node */
};

struct model_profile {
    volatile uint32_t activity;
    uint32_t random;
    uint64_t block_ops; /* whose nodes take long, and each its own time */
    uint64_t *visits;   /* by node: an estimate of how often it was woken */
    const node_kind *const *plain_kinds;
    const node_kind *kinds[MODEL_OPS];
    node_kind marking[MODEL_OPS];
};

/* For good: puts functions that set `activity` in the place of those of the program's kinds. */
void model_profile_attach(model_profile *, model_program *, uint64_t block_ops, uint64_t *visits);

/* For the activities that no kind's function can tell. */
LAM__INLINE void model_mark(const model_program *program, uint64_t activity) {
    if (LAM__RARELY(program->profile != NULL))
        program->profile->activity = (uint32_t)activity;
}

#endif

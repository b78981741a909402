/* Checks a run against values that are worked out from scratch: every move of it under `check`, and
 * its running sums at each audit. Neither changes the walk. */
#ifndef LAM_MODEL_CHECK_H
#define LAM_MODEL_CHECK_H

#include "model/graph/changes.h"
#include "model/graph/evaluate.h"

/* Builds with sanitizers define this as 1, and check every run. */
#ifndef LAM_ALWAYS_CHECK
#define LAM_ALWAYS_CHECK 0
#endif

typedef struct model_check {
    int is_on;
    model_evaluation before, after; /* the latest proposal */
    double *cells;
    /* The largest that these running sums have been, which bounds their rounding. */
    double violation, weighted;
    double steps;    /* the size of all that the steps of the latest rebuild went through */
    char fault[400]; /* empty if there is none */
} model_check;

void model_check_place(model_check *, const model_program *, model_arena *);

/* Each of these notes the first fault. */
/* `reported` may be less than the true difference if the proposal was cut short. */
void model_check_proposal(const lam_context *, const double *x, const model_move *,
                          double reported);
void model_check_kept(const lam_context *, const double *x);
void model_check_undone(const lam_context *);

/* Returns how far a cache or a running sum had strayed, beyond rounding, and mends it. */
double model_audit(lam_context *, const void *state);

#endif

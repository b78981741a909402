/* A space's moves, for a function that gives an objective and the residuals of constraints.
 * A state, like a move, is the space's solution and then those numbers. */
#ifndef LAM_CONSTRAINED_SPACE_H
#define LAM_CONSTRAINED_SPACE_H

#include "penalties.h"
#include "spaces/space.h"

/* Writes the objective and the residuals, which must be finite. It may mend `x` first, unless the
 * allowance is NaN. Failure shows in the context. */
typedef int (*lam_measure)(lam_context *, void *x, double *values);

typedef struct lam_constrained_space {
    lam_measure measure;
    void *owner; /* for that function */
    lam_constraints constraints;
    const lam_problem *moves;
    const lam_space *space;
} lam_constrained_space;

/* Completes what the kernel's `create` began. The space's own objective is replaced. */
void lam_constrain_space(lam_setup *, const lam_problem *moves, const lam_setup *of_moves,
                         lam_measure, void *owner);

extern const lam_ranking lam_constrained_space_ranking;

#endif

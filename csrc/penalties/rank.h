/* Under constraints, the engine's cost is a rank: the objective of a feasible state, and for any
 * other a multiple of its violation that exceeds every objective. So the best state, audits, the
 * target and checkpoints need no second number. lamanneal/_result.py repeats these. */
#ifndef LAM_RANK_H
#define LAM_RANK_H

#include "lamanneal.h"

#define LAM_LARGEST_OBJECTIVE 1e150 /* a state with a larger one is forbidden */
#define LAM_RANK_A_VIOLATION 1e200

LAM__INLINE double lam_rank(double objective, int is_feasible, double violation) {
    if (!(fabs(objective) <= LAM_LARGEST_OBJECTIVE))
        return INFINITY;
    return is_feasible ? objective
                       : LAM_RANK_A_VIOLATION * lam__min(lam__max(violation, 1e-40), 1e100);
}

/* Of the objective's changes. A few huge ones set the mean, but hardly move the geometric mean. */
typedef struct lam_objective_scale {
    double mean, geometric_mean;
} lam_objective_scale;

/* What a schedule is told under constraints. */
typedef struct lam_outlook {
    lam_objective_scale changes;
    double latest_change;  /* the size of a proposal's, or 0 if that was only rounding */
    int is_trapped;        /* in a long spell of infeasible states */
    int has_been_feasible; /* the engine fills this in */
} lam_outlook;

/* What the engine cannot read from a rank. A kernel's differences then include its penalties. */
typedef struct lam_ranking {
    double (*objective)(lam_context *, const void *state); /* of the walk's present state */
    double (*rank_after)(lam_context *, const void *move); /* the latest proposal */
    lam_outlook (*outlook)(lam_context *);
    void (*follow_plan)(lam_context *, double temperature); /* of a planned cooling, or 0 */
} lam_ranking;

#endif

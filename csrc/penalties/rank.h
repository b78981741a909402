/* Under constraints, the engine's cost is a rank: the objective of a feasible state, and for any
 * other a multiple of its violation that exceeds every objective. So audits, the target and
 * checkpoints need no second number; only among equally violating states does the objective decide.
 * lamanneal/_result.py repeats these. */
#ifndef LAM_RANK_H
#define LAM_RANK_H

#include "lamanneal.h"

#define LAM_LARGEST_OBJECTIVE 1e150 /* a state with a larger one is forbidden */
#define LAM_RANK_A_VIOLATION 1e200

/* Violations tie if they differ in only so many last bits, as running sums of the same terms do. */
#define LAM_RANK_ROUNDED_BITS 12

LAM__INLINE double lam_rank(double objective, int is_feasible, double violation) {
    if (!(fabs(objective) <= LAM_LARGEST_OBJECTIVE))
        return INFINITY;
    if (is_feasible)
        return objective;
    const uint64_t bits = lam__bits(lam__min(lam__max(violation, 1e-40), 1e100));
    const uint64_t unit = (uint64_t)1 << LAM_RANK_ROUNDED_BITS;
    return LAM_RANK_A_VIOLATION * lam__from_bits((bits + unit / 2) & ~(unit - 1));
}

LAM__INLINE int lam_rank_is_infeasible(double rank) {
    return rank > LAM_LARGEST_OBJECTIVE && rank < INFINITY;
}

/* A difference that is worked out from scratch, and the size of all that went into it. */
typedef struct lam_difference {
    double amount, size;
} lam_difference;

LAM__INLINE void lam_difference_add(lam_difference *self, double weight, double before,
                                    double after) {
    if (before == after)
        return;
    self->amount += weight * (after - before);
    self->size += fabs(weight) * (fabs(before) + fabs(after));
}

/* Of the objective's changes. A few huge ones set the mean, but hardly move the geometric mean. */
typedef struct lam_objective_scale {
    double mean, geometric_mean;
} lam_objective_scale;

/* What a schedule is told under constraints. */
typedef struct lam_outlook {
    lam_objective_scale changes;
    double latest_change; /* the size of a proposal's, or 0 if that was only rounding */
} lam_outlook;

/* What the engine cannot read from a rank. A kernel's differences then include its penalties. */
typedef struct lam_ranking {
    double (*objective)(lam_context *, const void *state);
    lam_outlook (*outlook)(lam_context *);
    /* With the penalties, for `check`. A kernel with a checker of its own needs none. */
    lam_difference (*difference)(lam_context *, const void *before, const void *after);
    /* Optional. The walk has jumped to a state that should be mended before anything else. */
    void (*tighten)(lam_context *);
} lam_ranking;

#endif

/* Steers the weights of constraints by feedback, as Lam steers the temperature.
 *
 * A constraint is a residual that must be at most zero, or zero. Its penalty is a weight times its
 * violation, plus a multiplier times the residual: an augmented Lagrangian. The first changes of
 * the objective and of each residual measure their scales, so that no unit matters. From then on,
 *   - the level of all weights follows a target share of feasible states,
 *   - a constraint that is violated gains weight against the others, and
 *   - an inequality's multiplier rises while it is tight, and falls while it is slack. */
#ifndef LAM_PENALTIES_H
#define LAM_PENALTIES_H

#include "penalty_constants.h"
#include "rank.h"

typedef struct lam_constraints {
    size_t count;
    const double *tolerances;
    const uint8_t *is_equality;
    const double *highs;  /* the most that each residual can be; NULL if that is not known */
    int has_greedy_moves; /* which put each item in its best place, by these very weights */
} lam_constraints;

typedef struct lam_penalty {
    double weight;           /* for a unit of violation, before the level */
    double multiplier;       /* for a unit of residual */
    double tolerance, below; /* `below` is -1 for an equality, and else 0 */
    double floor; /* slack counts only as far as a violation can go, so a big M changes nothing */
    double scale; /* the mean size of a change of the residual */
    double violation; /* in the present state */
    uint32_t samples;
    uint8_t is_uneven; /* its changes differ in size */
    uint32_t place;    /* in the list of violated constraints, counted from 1 */
} lam_penalty;

typedef struct lam_steering {
    lam_objective_scale changes;
    double level;               /* the factor of all weights, in mean changes */
    double violation, weighted; /* running sums of the present state */
    double violation_at_step;
    double temperature;         /* a running mean */
    double moves, due, hottest; /* since steering last began anew */
    double latest_change;       /* of the objective */
    uint32_t change_samples, violated_count, steps, has_multipliers, is_begun;
    uint32_t is_near_border; /* a proposal since the last step would have violated more */
    uint32_t is_contested; /* in one, the objective or the heat weighed as much as the penalties */
    uint32_t infeasible_streak; /* in steps */
} lam_steering;

/* A view of one run's memory, which holds only numbers and can be saved. */
typedef struct lam_penalties {
    lam_constraints constraints;
    lam_steering *steering;
    lam_penalty *of;
    uint32_t *violated;
} lam_penalties;

/* The residuals of a state: constraint k has first[k * stride]. */
typedef struct lam_residuals {
    const double *first;
    size_t stride;
} lam_residuals;

/* What a proposal adds up to. */
typedef struct lam_trial {
    double violation, weighted, linear;
} lam_trial;

/* Reads the arguments `tolerances` and `is_equality`. */
lam_constraints lam_constraints_create(lam_setup *);
size_t lam_penalties_size(const lam_constraints *);
lam_penalties lam_penalties_view(const lam_constraints *, void *memory);
double lam_rank_of(const lam_constraints *, double objective, lam_residuals);

/* Goes on from the state with these residuals, and makes memory that came from a file safe. */
void lam_penalties_follow(lam_penalties *, lam_residuals);
/* Takes note of each residual that a move has changed for good, and then of its trial. */
void lam_penalties_keep(lam_penalties *, size_t constraint, double residual);
void lam_penalties_keep_trial(lam_penalties *, const lam_trial *);
/* Takes back what the level of the weights has fallen since the run began. */
void lam_penalties_tighten(lam_penalties *);
/* Of the penalties alone, from scratch. */
lam_difference lam_penalty_difference(const lam_penalties *, lam_residuals before,
                                      lam_residuals after);
/* The violations of the present state, in their constraints' scales. */
double lam_penalties_distance(const lam_penalties *);
/* Of a state, or else the present one: its violations, each at its weight and its multiplier. */
double lam_exact_penalty(const lam_penalties *, const lam_residuals *);
/* Counts moves, and returns whether it is time to steer. */
int lam_penalties_count(lam_penalties *, double moves);
/* A random threshold can stand in for the temperature. */
void lam_penalties_steer(lam_penalties *, lam_residuals, double temperature);

/* Returns how much the weight has risen. */
double lam_penalty_measure(lam_penalty *, double change);
void lam_penalties_measure(lam_steering *, double objective_change);

LAM__INLINE double lam_violation(double residual, double below, double tolerance) {
    const double size = lam__max(residual, below * residual);
    return lam__if_at_most(size, tolerance, 0, size);
}

/* Of all weights. */
LAM__INLINE double lam_penalty_factor(const lam_steering *self) {
    return self->changes.mean * self->level;
}

/* Adds a residual's change, and returns its new violation. */
LAM__INLINE double lam_trial_add(lam_trial *self, lam_steering *steering, lam_penalty *of,
                                 double old, double residual) {
    old = lam__max(of->floor, old), residual = lam__max(of->floor, residual);
    const double old_violation = lam_violation(old, of->below, of->tolerance);
    if (LAM__RARELY(of->samples < SCALE_SAMPLES)) {
        const double rise = lam_penalty_measure(of, residual - old);
        steering->weighted += rise * of->violation;
        self->weighted += rise * (old_violation - of->violation); /* from an earlier round */
    }
    const double violation = lam_violation(residual, of->below, of->tolerance);
    const double change = violation - old_violation;
    self->violation += change;
    self->weighted += of->weight * change;
    self->linear += of->multiplier * (residual - old);
    return violation;
}

/* The difference that the schedule decides on, if `objective` would change by `change`. */
LAM__INLINE double lam_penalized(lam_steering *self, const lam_trial *trial, double objective,
                                 double change) {
    const double size = lam__if_at_most(fabs(change), LAM_LARGEST_OBJECTIVE, fabs(change), 0);
    if (LAM__RARELY(self->change_samples < SCALE_SAMPLES) && size > 0)
        lam_penalties_measure(self, size);
    self->latest_change = lam__if_at_most(size, ROUNDING * fabs(objective), 0, size);
    self->is_near_border |= trial->violation > 0;
    const double penalty = lam_penalty_factor(self) * trial->weighted;
    self->is_contested |=
        (penalty != 0) & (fabs(penalty) <= fabs(change) + SLACK_WORTH * self->temperature);
    return change + penalty + trial->linear;
}

LAM__INLINE lam_outlook lam_penalties_outlook(const lam_steering *self) {
    return (lam_outlook){self->changes, self->latest_change};
}

/* The most by which any move can lower the penalties. */
LAM__INLINE double lam_penalties_slack(const lam_steering *self) {
    return self->has_multipliers ? INFINITY : lam_penalty_factor(self) * self->weighted;
}

#endif

/* The true costs of a run's states, as opposed to its running sums. */
#include "run.h"

static int sums_differences(const lam_run *run) {
    return !(run->walk.problem->flags & LAM_WHOLE_COST);
}

const void *lam_run_best(lam_run *run, double *cost, const char **error) {
    lam_context context = run->walk.context;
    context.error = NULL;
    const void *best = run->audited;
    *cost = run->audited_cost;
    if (lam_journal_replay(&run->journal, &run->walk, &context, run->spare)) {
        double found = sums_differences(run) ? run->walk.problem->cost(&context, run->spare)
                                             : run->walk.best_cost;
        if (!context.error && isfinite(found) && found < *cost) {
            best = run->spare;
            *cost = found;
        }
    }
    *error = context.error;
    return best;
}

void lam_run_read_costs(lam_run *run, double *cost, double *best_cost) {
    lam__walk *walk = &run->walk;
    *cost = walk->cost;
    *best_cost = walk->best_cost;
    double largest = lam__max(run->largest_cost, walk->control.largest);
    double smallest = lam__min(fabs(*cost), fabs(*best_cost));
    if (!sums_differences(run) || largest < 1e6 * smallest || walk->context.error)
        return;
    lam_run_best(run, best_cost, &walk->context.error);
    if (!walk->context.error)
        *cost = walk->problem->cost(&walk->context, walk->state);
    *best_cost = lam__min(*best_cost, *cost);
}

/* Wide enough for single precision, whose errors can add up with every move. */
static double rounding(const lam_run *run, double cost) {
    double largest = run->walk.control.largest, of_cost = 4e-6 * run->largest_cost;
    if (!lam_fits_float(cost)) /* then a large offset is no excuse */
        of_cost = lam__min(of_cost, 1e-10 * run->largest_cost + 0.1 * largest);
    return of_cost + (1e-4 + 3e-8 * (double)run->course.iterations) * largest;
}

static void audit_present_cost(lam_run *run) {
    lam__walk *walk = &run->walk;
    double cost = walk->problem->cost(&walk->context, walk->state);
    if (walk->context.error)
        return;
    if (isfinite(cost))
        run->largest_cost = lam__max(run->largest_cost, fabs(cost));
    else
        cost = INFINITY;
    double gap = cost == walk->cost ? 0 : fabs(cost - walk->cost);
    if (gap > rounding(run, cost))
        run->drift = lam__max(run->drift, gap);
    walk->cost = cost;
}

void lam_run_keep_if_best(lam_run *run) {
    lam__walk *walk = &run->walk;
    if (!(walk->cost < walk->best_cost))
        return;
    lam_journal_copy(&run->journal, &walk->context, run->audited, walk->state);
    if (walk->context.error)
        return;
    lam_journal_forget(&run->journal, walk);
    run->audited_cost = walk->best_cost = walk->cost;
}

void lam_run_audit(lam_run *run) {
    lam__walk *walk = &run->walk;
    double cost;
    if (walk->context.error)
        return;
    if (lam_run_best(run, &cost, &walk->context.error) == run->spare) {
        void *replaced = run->audited;
        run->audited = run->spare;
        run->audited_cost = cost;
        run->spare = replaced;
    }
    if (walk->context.error)
        return;
    lam_journal_forget(&run->journal, walk);
    walk->best_cost = cost;
    if (sums_differences(run))
        audit_present_cost(run);
    if (!walk->context.error)
        lam_run_keep_if_best(run);
}

/* The true costs of a run's states, as opposed to its running sums. */
#include "run.h"

static int sums_differences(const lam_run *run) {
    return !(run->walk.problem->flags & LAM_WHOLE_COST);
}

/* Audits come about 16 times in a run, and never so often that they take a noticeable time. */
void lam_run_plan_audit(lam_run *run) {
    const lam_journal *journal = &run->journal;
    uint64_t least = 4096 + 16 * (uint64_t)journal->state_size + 2 * (uint64_t)journal->page_size;
    int length_known = run->engine.plan.iterations != LAM_ENDLESS || run->schedule.position > 0;
    uint64_t gap = length_known ? run->schedule.length / 16 : 0;
    run->audits.next =
        sums_differences(run) ? run->engine.iterations + (gap > least ? gap : least) : LAM_ENDLESS;
}

/* What decides between states of this cost; the same for all, unless they are infeasible. */
static double tie_breaker(const lam_run *run, lam_context *context, const void *state,
                          double cost) {
    const lam_ranking *ranking = run->engine.plan.ranking;
    return ranking && lam_rank_is_infeasible(cost) ? ranking->objective(context, state) : 0;
}

const void *lam_run_best(lam_engine *engine, size_t index, double *cost, const char **error) {
    (void)index;
    lam_run *run = (lam_run *)engine;
    lam_context context = run->walk.context;
    context.error = NULL;
    const void *best = run->audited;
    *cost = run->audits.best_cost;
    if (lam_journal_replay(&run->journal, &run->walk, &context, run->spare)) {
        double found = sums_differences(run) ? run->walk.problem->cost(&context, run->spare)
                                             : run->walk.best_cost;
        const int wins_tie = found == *cost && tie_breaker(run, &context, run->spare, found) <
                                                   tie_breaker(run, &context, best, found);
        if (!context.error && isfinite(found) && (found < *cost || wins_tie)) {
            best = run->spare;
            *cost = found;
        }
    }
    *error = context.error;
    return best;
}

/* The running sums serve, unless huge differences have swamped them. */
void lam_run_trace_costs(lam_engine *engine, lam_chain *chain) {
    lam_run *run = (lam_run *)engine;
    lam__walk *walk = &run->walk;
    if (engine->plan.ranking) {
        chain->objective = engine->plan.ranking->objective(&walk->context, walk->state);
        return;
    }
    double largest = lam__max(run->audits.largest_cost, walk->control.largest);
    double smallest = lam__min(fabs(chain->cost), fabs(chain->best_cost));
    if (!sums_differences(run) || largest < 1e6 * smallest || walk->context.error)
        return;
    lam_run_best(engine, 0, &chain->best_cost, &walk->context.error);
    if (!walk->context.error)
        chain->cost = walk->problem->cost(&walk->context, walk->state);
    chain->best_cost = lam__min(chain->best_cost, chain->cost);
    lam_engine_fail(engine, walk->context.error);
}

/* Wide enough for single precision, whose errors can add up with every move. */
static double rounding(const lam_run *run, double cost) {
    double largest = run->walk.control.largest, of_cost = 4e-6 * run->audits.largest_cost;
    if (!lam_fits_float(cost)) /* then a large offset is no excuse */
        of_cost = lam__min(of_cost, 1e-10 * run->audits.largest_cost + 0.1 * largest);
    return of_cost + (1e-4 + 3e-8 * (double)run->engine.iterations) * largest;
}

static void audit_present_cost(lam_run *run) {
    lam__walk *walk = &run->walk;
    double cost = walk->problem->cost(&walk->context, walk->state);
    if (walk->context.error)
        return;
    if (isfinite(cost))
        run->audits.largest_cost = lam__max(run->audits.largest_cost, fabs(cost));
    else
        cost = INFINITY;
    const lam_plan *plan = &run->engine.plan;
    double drift = cost == walk->cost ? 0 : fabs(cost - walk->cost);
    if (plan->checker)
        drift = plan->checker->audit(&walk->context, walk->state);
    else if (!(drift > rounding(run, cost)))
        drift = 0;
    run->audits.drift = lam__max(run->audits.drift, drift);
    walk->cost = cost;
}

void lam_run_keep_if_best(lam_run *run) {
    lam__walk *walk = &run->walk;
    if (!(walk->cost <= walk->best_cost))
        return;
    const double objective = tie_breaker(run, &walk->context, walk->state, walk->cost);
    if (walk->cost == walk->best_cost && !(objective < run->audits.leading_objective))
        return;
    lam_journal_copy(&run->journal, &walk->context, run->audited, walk->state);
    if (walk->context.error)
        return;
    lam_journal_forget(&run->journal, walk);
    run->audits.best_cost = walk->best_cost = walk->cost;
    run->audits.leading_objective = objective;
}

void lam_run_adopt_best(lam_run *run) {
    lam__walk *walk = &run->walk;
    double cost;
    if (walk->context.error)
        return;
    if (lam_run_best(&run->engine, 0, &cost, &walk->context.error) == run->spare) {
        void *replaced = run->audited;
        run->audited = run->spare;
        run->audits.best_cost = cost;
        run->spare = replaced;
    }
    if (walk->context.error)
        return;
    lam_journal_forget(&run->journal, walk);
    walk->best_cost = cost;
    run->audits.leading_objective = tie_breaker(run, &walk->context, run->audited, cost);
}

void lam_run_audit(lam_run *run) {
    lam__walk *walk = &run->walk;
    lam_run_adopt_best(run);
    if (!walk->context.error && sums_differences(run))
        audit_present_cost(run);
    if (!walk->context.error)
        lam_run_keep_if_best(run);
}

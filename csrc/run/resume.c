/* Takes a run's solutions out and puts them back. */
#include "run.h"

const void *lam_run_get(lam_engine *engine, size_t index, lam_role role, const char **error) {
    (void)index;
    lam_run *run = (lam_run *)engine;
    *error = NULL;
    if (role == LAM_PRESENT)
        return run->walk.state;
    if (role == LAM_BEST)
        return run->audits.best_cost < INFINITY ? run->audited : NULL;
    lam_context context = run->walk.context;
    context.error = NULL;
    int held = lam_journal_replay(&run->journal, &run->walk, &context, run->spare);
    *error = context.error;
    return held ? run->spare : NULL;
}

void *lam_run_slot(lam_engine *engine, lam_role role) {
    lam_run *run = (lam_run *)engine;
    if (run->walk.best_end) /* the present state may be the only copy of the best one */
        lam_journal_turn(&run->journal, &run->walk);
    return role == LAM_PRESENT ? run->walk.state
           : role == LAM_BEST  ? run->audited
                               : run->journal.kept.base;
}

void lam_run_put(lam_engine *engine, size_t index, lam_role role) {
    (void)index;
    lam_run *run = (lam_run *)engine;
    lam__walk *walk = &run->walk;
    if (!walk->context.error && walk->problem->prepare)
        walk->problem->prepare(&walk->context, lam_run_slot(engine, role));
    if (role == LAM_CANDIDATE)
        run->journal.kept_end = run->journal.kept.moves;
    run->unsettled |= 1u << role;
    lam_engine_fail(engine, walk->context.error);
}

static double true_cost(lam_run *run, lam_role role) {
    lam__walk *walk = &run->walk;
    if (walk->context.error || !(run->unsettled >> role & 1))
        return INFINITY;
    double cost = walk->problem->cost(&walk->context, lam_run_slot(&run->engine, role));
    if (walk->context.error || !isfinite(cost))
        return INFINITY;
    run->audits.largest_cost = lam__max(run->audits.largest_cost, fabs(cost));
    return cost;
}

static void work_out_costs(lam_run *run) {
    lam__walk *walk = &run->walk;
    if (run->unsettled >> LAM_BEST & 1)
        walk->best_cost = run->audits.best_cost = true_cost(run, LAM_BEST);
    walk->best_cost = lam__min(walk->best_cost, true_cost(run, LAM_CANDIDATE));
    if (run->engine.plan.ranking) /* a candidate of the same rank may be the better */
        lam_run_adopt_best(run);
    else if (walk->best_cost == run->audits.best_cost)
        lam_journal_forget(&run->journal, walk);
    walk->cost = true_cost(run, LAM_PRESENT);
    if (!walk->context.error)
        lam_run_keep_if_best(run);
    if (run->audits.next <= run->engine.iterations)
        lam_run_plan_audit(run);
}

void lam_run_settle(lam_engine *engine, int exact) {
    lam_run *run = (lam_run *)engine;
    lam__walk *walk = &run->walk;
    if (!exact)
        work_out_costs(run);
    else if (run->audits.next <= engine->iterations ||
             (run->audits.best_cost < INFINITY) != (run->unsettled >> LAM_BEST & 1))
        walk->context.error = "the audits do not fit the run";
    run->unsettled = 0;
    if (!walk->context.error)
        lam_journal_turn(&run->journal, walk);
    walk->stop_cost = lam__min(walk->stop_cost, lam_engine_near_target(engine));
    if (run->audits.best_cost < INFINITY && run->audits.best_cost <= engine->plan.target_cost)
        engine->status = LAM_TARGET_REACHED;
    lam_engine_fail(engine, walk->context.error);
}

size_t lam_run_regions(lam_engine *engine, lam_region *regions) {
    lam_run *run = (lam_run *)engine;
    const lam_region all[] = {
        LAM_REGION(run->schedule),       LAM_REGION(run->walk.control),
        LAM_REGION(run->audits),         LAM_REGION(run->walk.cost),
        LAM_REGION(run->walk.best_cost), LAM_REGION(run->walk.stop_cost),
        LAM_REGION(run->walk.accepted),  LAM_REGION(run->given),
    };
    memcpy(regions, all, sizeof all);
    return sizeof all / sizeof *all;
}

/* Takes a run from one event to the next: a phase's end, a full page, an audit. */
#include "run.h"

/* A forbidden start of the problem's own is drawn again after this many forbidden moves in a row.
 */
enum { PATIENCE = 100 };

static void begin_schedule(lam_run *run) {
    lam_schedule_begin(&run->schedule, &run->walk.control, &run->engine.plan.spec,
                       lam_engine_left(&run->engine));
    lam_run_plan_audit(run);
}

/* The schedule counts from the first finite state. */
static void stand_on(lam_run *run, double cost) {
    lam__walk *walk = &run->walk;
    walk->cost = isfinite(cost) ? cost : INFINITY;
    run->audits.forbidden_moves = 0;
    if (!isfinite(cost))
        return;
    lam_run_keep_if_best(run);
    if (walk->context.error)
        return;
    run->audits.largest_cost = lam__max(run->audits.largest_cost, fabs(cost));
    lam_journal_turn(&run->journal, walk);
    begin_schedule(run);
}

static void start(lam_run *run, int given) {
    lam__walk *walk = &run->walk;
    const lam_problem *problem = walk->problem;
    if (!given)
        problem->initial(&walk->context, walk->state);
    if (!walk->context.error && problem->prepare)
        problem->prepare(&walk->context, walk->state);
    double cost = walk->context.error ? INFINITY : problem->cost(&walk->context, walk->state);
    if (!walk->context.error)
        stand_on(run, cost);
}

/* From a forbidden state no difference means anything: walk at random until a cost is finite. */
static void wander(lam_run *run) {
    lam__walk *walk = &run->walk;
    const lam_problem *problem = walk->problem;
    if (walk->next_move != run->journal.open.moves)
        lam_journal_turn(&run->journal, walk);
    if (walk->context.error)
        return;
    walk->context.allowance = INFINITY;
    double cost = problem->propose(&walk->context, walk->state, walk->next_move);
    if (walk->context.error)
        return;
    walk->accepted = cost != INFINITY || run->engine.plan.moves_stay_valid;
    if (!walk->accepted) {
        run->engine.iterations++;
        if (++run->audits.forbidden_moves >= PATIENCE && !run->given && problem->initial)
            start(run, 0);
        return;
    }
    problem->apply(&walk->context, walk->state, walk->next_move);
    if (!walk->context.error && !(problem->flags & LAM_WHOLE_COST))
        cost = problem->cost(&walk->context, walk->state);
    if (walk->context.error)
        return;
    run->engine.iterations++;
    stand_on(run, cost);
}

/* While no state has been feasible, the best one's rank exceeds every objective. */
static int is_too_far_above_best(lam_run *run) {
    lam__walk *walk = &run->walk;
    const lam_ranking *ranking = run->engine.plan.ranking;
    if (!(run->schedule.most_excess > 0))
        return 0;
    const double cost = ranking ? ranking->objective(&walk->context, walk->state) : walk->cost;
    return cost - walk->best_cost > run->schedule.most_excess;
}

void lam_run_return_to_best(lam_run *run) {
    lam__walk *walk = &run->walk;
    lam_run_audit(run);
    if (!walk->context.error)
        lam_journal_copy(&run->journal, &walk->context, walk->state, run->audited);
    if (walk->context.error)
        return;
    walk->cost = run->audits.best_cost;
    lam_journal_turn(&run->journal, walk);
}

/* Goes on from the spare state, unless that is forbidden. */
static void jump_to_spare(lam_run *run) {
    lam__walk *walk = &run->walk;
    walk->problem->prepare(&walk->context, run->spare);
    const double cost = walk->problem->cost(&walk->context, run->spare);
    if (walk->context.error || !isfinite(cost))
        return;
    lam_journal_copy(&run->journal, &walk->context, walk->state, run->spare);
    walk->cost = cost;
    lam_journal_turn(&run->journal, walk);
    lam_run_keep_if_best(run);
}

static void return_to_start(lam_run *run) {
    lam_run_audit(run);
    lam_journal_copy(&run->journal, &run->walk.context, run->spare, run->start);
    jump_to_spare(run);
    const lam_ranking *ranking = run->engine.plan.ranking;
    if (ranking && ranking->tighten)
        ranking->tighten(&run->walk.context);
}

/* What a kernel has learned in the cold would mislead it in the heat. */
static void start_afresh(lam_run *run) {
    lam_run_audit(run);
    if (run->engine.plan.forget)
        run->engine.plan.forget(&run->walk.context);
    run->walk.problem->initial(&run->walk.context, run->spare);
    jump_to_spare(run);
}

static void anneal(lam_run *run, uint64_t count) {
    lam__walk *walk = &run->walk;
    lam_audits *audits = &run->audits;
    /* The loop keeps no count of forbidden moves, so it makes one at a time until one is not. */
    count = lam_fewer(audits->any_allowed ? count : 1, audits->next - run->engine.iterations);
    count = run->loop(walk, lam_fewer(count, run->schedule.phase_end - run->schedule.position));
    if (count && !audits->any_allowed) {
        audits->any_allowed = walk->delta < INFINITY;
        audits->forbidden_moves = audits->any_allowed ? 0 : audits->forbidden_moves + 1;
    }
    run->engine.iterations += count;
    if (run->engine.plan.ranking)
        run->schedule.outlook = run->engine.plan.ranking->outlook(&walk->context);
    lam_schedule_count(&run->schedule, &walk->control, count, walk->cost, walk->delta);
    if (!walk->context.error && walk->next_move == walk->journal_end)
        lam_journal_turn(&run->journal, walk);
    if (run->schedule.jump == LAM_TO_START && run->start)
        return_to_start(run);
    else if (run->schedule.jump == LAM_AFRESH && run->start)
        start_afresh(run);
    else if (is_too_far_above_best(run))
        lam_run_return_to_best(run);
    int audit_due = run->engine.iterations == audits->next;
    if (audit_due || walk->swamped)
        lam_run_audit(run);
    if (audit_due)
        lam_run_plan_audit(run);
    walk->swamped = 0;
}

static void update_status(lam_run *run) {
    lam__walk *walk = &run->walk;
    if (walk->best_cost <= walk->stop_cost) {
        lam_run_audit(run);
        if (walk->best_cost <= run->engine.plan.target_cost)
            run->engine.status = LAM_TARGET_REACHED;
        else if (walk->best_cost <= walk->stop_cost)
            walk->stop_cost = run->engine.plan.target_cost;
    }
    lam_engine_fail(&run->engine, walk->context.error);
}

void lam_run_iterate(lam_engine *engine, uint64_t count) {
    lam_run *run = (lam_run *)engine;
    if (run->walk.cost == INFINITY)
        wander(run);
    else
        anneal(run, count);
    update_status(run);
}

void lam_run_begin(lam_engine *engine, int given) {
    lam_run *run = (lam_run *)engine;
    begin_schedule(run);
    start(run, run->given = given);
    if (run->start && run->walk.cost < INFINITY && lam_engine_left(engine))
        start_afresh(run);
    update_status(run);
}

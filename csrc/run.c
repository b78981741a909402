/* Takes a run from one event to the next: a phase's end, a full page, an audit. */
#include "run.h"

#include "clock.h"

/* Audits come about 16 times in a run, and never so often that they take a noticeable time. */
static void plan_audit(lam_run *run) {
    const lam_journal *journal = &run->journal;
    uint64_t least = 4096 + 16 * (uint64_t)journal->state_size + 2 * (uint64_t)journal->page_size;
    int length_known = run->course.plan.iterations != LAM_ENDLESS || run->schedule.position > 0;
    uint64_t gap = length_known ? run->schedule.length / 16 : 0;
    run->next_audit = run->walk.problem->flags & LAM_WHOLE_COST
                          ? LAM_ENDLESS
                          : run->course.iterations + (gap > least ? gap : least);
}

static void begin_schedule(lam_run *run) {
    lam_schedule_begin(&run->schedule, &run->walk.control, &run->course.plan.recipe,
                       lam_course_left(&run->course));
    plan_audit(run);
}

/* The schedule counts from the first finite state. */
static void stand_on(lam_run *run, double cost) {
    lam__walk *walk = &run->walk;
    walk->cost = isfinite(cost) ? cost : INFINITY;
    if (!isfinite(cost))
        return;
    lam_run_keep_if_best(run);
    if (walk->context.error)
        return;
    run->largest_cost = lam__max(run->largest_cost, fabs(cost));
    lam_journal_turn(&run->journal, walk);
    begin_schedule(run);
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
    if (!walk->context.error)
        problem->apply(&walk->context, walk->state, walk->next_move);
    if (!walk->context.error && !(problem->flags & LAM_WHOLE_COST))
        cost = problem->cost(&walk->context, walk->state);
    if (walk->context.error)
        return;
    run->course.iterations++;
    walk->accepted = 1;
    stand_on(run, cost);
}

static void anneal(lam_run *run, uint64_t count) {
    lam__walk *walk = &run->walk;
    count = lam_fewer(count, run->schedule.phase_end - run->schedule.position);
    count = run->loop(walk, lam_fewer(count, run->next_audit - run->course.iterations));
    run->course.iterations += count;
    run->schedule.cost = walk->cost;
    lam_schedule_count(&run->schedule, &walk->control, count);
    if (!walk->context.error && walk->next_move == walk->journal_end)
        lam_journal_turn(&run->journal, walk);
    int audit_due = run->course.iterations == run->next_audit;
    if (audit_due || walk->swamped)
        lam_run_audit(run);
    if (audit_due)
        plan_audit(run);
    walk->swamped = 0;
}

static void update_status(lam_run *run) {
    lam__walk *walk = &run->walk;
    if (walk->best_cost <= walk->stop_cost) {
        lam_run_audit(run);
        if (walk->best_cost <= run->course.plan.target_cost)
            run->course.status = LAM_TARGET_REACHED;
        else if (walk->best_cost <= walk->stop_cost)
            walk->stop_cost = run->course.plan.target_cost;
    }
    if (walk->context.error)
        run->course.status = LAM_FAILED;
}

static void iterate(void *self, uint64_t count) {
    lam_run *run = self;
    if (run->walk.cost == INFINITY)
        wander(run);
    else
        anneal(run, count);
    update_status(run);
}

static void sample(void *self) {
    lam_run *run = self;
    lam_reading reading = lam_schedule_read(&run->schedule, &run->walk.control);
    lam_sample *taken = run->course.plan.trace + run->course.traced;
    *taken = (lam_sample){(int64_t)run->course.iterations,
                          run->walk.accepted,
                          reading.acceptance_rate,
                          reading.target_rate,
                          reading.temperature,
                          0,
                          0};
    lam_run_read_costs(run, &taken->cost, &taken->best_cost);
    if (run->course.traced)
        taken->best_cost = lam__min(taken->best_cost, taken[-1].best_cost);
    if (run->walk.context.error)
        run->course.status = LAM_FAILED;
}

static void rescale(void *self, double fraction, uint64_t length) {
    lam_run *run = self;
    lam_schedule_rescale(&run->schedule, &run->walk.control, fraction, length);
}

lam_status lam_run_begin(lam_run *run, int given) {
    lam__walk *walk = &run->walk;
    const lam_problem *problem = walk->problem;
    double begun = lam_now();
    walk->cost = walk->best_cost = INFINITY;
    walk->stop_cost = lam_course_near_target(&run->course);
    walk->next_move = run->journal.open.moves;
    begin_schedule(run);

    if (!given)
        problem->initial(&walk->context, walk->state);
    if (!walk->context.error && problem->prepare)
        problem->prepare(&walk->context, walk->state);
    double cost = walk->context.error ? INFINITY : problem->cost(&walk->context, walk->state);
    if (!walk->context.error)
        stand_on(run, cost);
    update_status(run);
    lam_course_begin(&run->course, begun);
    return run->course.status;
}

lam_status lam_run_advance(lam_run *run, double seconds, uint64_t count) {
    static const lam_runner runner = {iterate, sample, rescale};
    return lam_course_advance(&run->course, &runner, run, seconds, count);
}

/* Takes a run from one event to the next: a phase's end, a full page, an audit, a sample. */
#include "run.h"

#include "clock.h"

static uint64_t fewer(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static int fits_time(const lam_run *run) {
    return run->plan.iterations == LAM_ENDLESS;
}

/* Audits come about 16 times in a run, and never so often that they take a noticeable time. */
static void plan_audit(lam_run *run) {
    uint64_t gap = run->schedule.length / 16;
    uint64_t least =
        4096 + 16 * (uint64_t)run->journal.state_size + 2 * (uint64_t)run->journal.page_size;
    if (fits_time(run) && run->schedule.position == 0)
        gap = 0;
    run->next_audit = run->walk.problem->flags & LAM_WHOLE_COST
                          ? LAM_ENDLESS
                          : run->iterations + (gap > least ? gap : least);
}

/* Called when the walk stands on its first finite state, from which the schedule counts. */
static void begin_annealing(lam_run *run) {
    lam__walk *walk = &run->walk;
    uint64_t length = fits_time(run) ? LAM_ENDLESS / 4 : run->plan.iterations - run->iterations;
    lam_schedule_begin(&run->schedule, &walk->control, &run->plan.recipe, length);
    plan_audit(run);
}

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
    begin_annealing(run);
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
    run->iterations++;
    walk->accepted = 1;
    stand_on(run, cost);
}

static uint64_t next_sample_iteration(const lam_run *run) {
    uint64_t k = run->traced + 1, samples = run->plan.trace_length, length = run->plan.iterations;
    if (k > samples || fits_time(run))
        return LAM_ENDLESS;
    return length / samples * k + length % samples * k / samples;
}

static void take_sample(lam_run *run) {
    const lam__walk *walk = &run->walk;
    lam_reading reading = lam_schedule_read(&run->schedule, &walk->control);
    double cost, best_cost;
    lam_run_read_costs(run, &cost, &best_cost);
    if (run->traced)
        best_cost = lam__min(best_cost, run->plan.trace[run->traced - 1].best_cost);
    run->plan.trace[run->traced++] = (lam_sample){(int64_t)run->iterations,
                                                  walk->accepted,
                                                  reading.acceptance_rate,
                                                  reading.target_rate,
                                                  reading.temperature,
                                                  cost,
                                                  best_cost};
}

/* The running sum may miss the target by a rounding error either way, so a sum that comes close
 * calls an audit, and the audit decides. */
static void check_target(lam_run *run) {
    lam__walk *walk = &run->walk;
    if (walk->best_cost > walk->stop_cost)
        return;
    lam_run_audit(run);
    if (walk->best_cost <= run->plan.target_cost)
        run->status = LAM_TARGET_REACHED;
    else if (walk->best_cost <= walk->stop_cost)
        walk->stop_cost = run->plan.target_cost;
}

static void anneal(lam_run *run, uint64_t count) {
    lam__walk *walk = &run->walk;
    count = fewer(count, run->schedule.phase_end - run->schedule.position);
    count = run->loop(walk, fewer(count, run->next_audit - run->iterations));
    run->iterations += count;
    lam_schedule_count(&run->schedule, &walk->control, count);
    if (!walk->context.error && walk->next_move == walk->journal_end)
        lam_journal_turn(&run->journal, walk);
    if (!walk->context.error && run->iterations == run->next_audit) {
        lam_run_audit(run);
        plan_audit(run);
    }
}

static void update_status(lam_run *run) {
    if (!run->walk.context.error)
        check_target(run);
    if (run->walk.context.error)
        run->status = LAM_FAILED;
    else if (run->status == LAM_RUNNING && run->iterations == run->plan.iterations)
        run->status = LAM_OUT_OF_ITERATIONS;
}

static void iterate(lam_run *run, uint64_t count) {
    uint64_t end = run->iterations + fewer(count, run->plan.iterations - run->iterations);
    while (run->status == LAM_RUNNING && run->iterations < end) {
        uint64_t sample_at = next_sample_iteration(run);
        if (run->walk.cost == INFINITY)
            wander(run);
        else
            anneal(run, fewer(end, sample_at) - run->iterations);
        if (run->iterations == sample_at)
            take_sample(run);
        update_status(run);
    }
}

/* A function of the user's may turn slow at any call, and a time limit has to hold even so. */
static void stride(lam_run *run, uint64_t count) {
    if (!run->plan.unpredictable || run->plan.seconds == INFINITY) {
        iterate(run, count);
        return;
    }
    double deadline = run->pace.begun + run->pace.duration;
    do
        iterate(run, 1);
    while (--count && run->status == LAM_RUNNING && lam_now() < deadline);
}

static void follow_clock(lam_run *run) {
    int expired = lam_pace_expired(&run->pace);
    if (fits_time(run)) {
        double fraction = expired ? 1 : lam_pace_fraction(&run->pace);
        lam_schedule_rescale(&run->schedule, &run->walk.control, fraction,
                             lam_pace_length(&run->pace));
        double due = fraction * (double)run->plan.trace_length;
        while ((double)run->traced + 1 <= due)
            take_sample(run);
    }
    if (expired)
        run->status = LAM_OUT_OF_TIME;
}

lam_status lam_run_begin(lam_run *run, int given) {
    lam__walk *walk = &run->walk;
    const lam_problem *problem = walk->problem;
    double begun = lam_now(), target = run->plan.target_cost;
    walk->cost = walk->best_cost = INFINITY;
    walk->stop_cost = isfinite(target) ? target + 1e-9 * fabs(target) : target;
    walk->stop_cost = lam__min(walk->stop_cost, DBL_MAX);
    walk->next_move = run->journal.open.moves;
    begin_annealing(run);

    if (!given)
        problem->initial(&walk->context, walk->state);
    if (!walk->context.error && problem->prepare)
        problem->prepare(&walk->context, walk->state);
    double cost = walk->context.error ? INFINITY : problem->cost(&walk->context, walk->state);
    if (!walk->context.error)
        stand_on(run, cost);
    update_status(run);

    double now = lam_now();
    uint64_t longest = run->plan.unpredictable ? 32 : 1 << 20;
    run->pace = lam_pace_begin(now, run->plan.seconds - (now - begun), longest,
                               fits_time(run) ? run->plan.trace_length : 0);
    if (run->status == LAM_RUNNING && lam_pace_expired(&run->pace))
        run->status = LAM_OUT_OF_TIME;
    return run->status;
}

lam_status lam_run_advance(lam_run *run, double seconds, uint64_t count) {
    double since = lam_now(), slice_end = since + seconds;
    while (run->status == LAM_RUNNING && count) {
        uint64_t before = run->iterations;
        stride(run, fewer(run->pace.stride, count));
        count -= run->iterations - before;
        double now = lam_now();
        lam_pace_record(&run->pace, run->iterations - before, since, now);
        if (run->status == LAM_RUNNING)
            follow_clock(run);
        if (now >= slice_end)
            break;
        since = now;
    }
    return run->status;
}

double lam_run_fraction(const lam_run *run) {
    double of_time = lam_pace_fraction(&run->pace);
    if (fits_time(run))
        return run->status == LAM_OUT_OF_TIME ? 1 : of_time;
    if (run->plan.iterations == 0)
        return 1;
    return lam__max((double)run->iterations / (double)run->plan.iterations, of_time);
}

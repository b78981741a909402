/* The loop of the checking mode, which compares each difference with the whole cost. */
#include "run.h"

const char lam_wrong_difference[] = "a move reported a wrong difference";

static double cost_after(lam_run *run, lam_context *context, const void *state, const void *move) {
    const lam_problem *problem = run->walk.problem;
    lam_journal_copy(&run->journal, context, run->spare, state);
    if (!context->error)
        problem->apply(context, run->spare, move);
    if (!context->error && problem->prepare)
        problem->prepare(context, run->spare); /* so that a stale cache cannot hide a fault */
    return context->error ? NAN : problem->cost(context, run->spare);
}

/* How far rounding can part a difference from the two costs. The numbers themselves show whether
 * they may have been worked out in single precision. */
static double rounding(const lam_run *run, double before, double after) {
    double size = lam__max(fabs(before), fabs(after)), largest = run->walk.control.largest;
    /* Large terms that cancel leave their rounding errors in a small cost, and in caches. */
    double terms = lam__max(run->audits.largest_checked, run->engine.plan.largest_term);
    double in_double = 1e-5 * fabs(run->reported) + 1e-11 * size + 1e-13 * terms;
    int whole = run->reported == floor(run->reported) && run->actual == floor(run->actual);
    if (lam_fits_float(before) && lam_fits_float(after))
        return in_double + (whole ? 4e-7 * size : 4e-6 * (size + largest));
    if (whole || !lam_fits_float(run->reported))
        return in_double;
    /* Only the difference is single. Once its scale is known, an offset need not widen this. */
    double in_single = 1e-6 * (size + largest);
    return in_double +
           (run->engine.iterations < 64 ? in_single : lam__min(in_single, 0.01 * largest));
}

static int agrees(const lam_run *run, double reported, double before, double after) {
    if (!isfinite(before))
        return 1; /* no difference leads out of a forbidden state */
    if (!isfinite(after))
        return !isfinite(reported);
    return isfinite(reported) && fabs(run->reported - run->actual) <= rounding(run, before, after);
}

/* `run->spare` is the state after the move. */
static int agrees_with_penalties(lam_run *run, lam_context *context, const void *state,
                                 double after) {
    const lam_difference truth = run->engine.plan.ranking->difference(context, state, run->spare);
    run->actual = after < INFINITY ? truth.amount : INFINITY;
    return fabs(run->reported - run->actual) <= 1e-9 * truth.size;
}

/* Tries each move on a copy of the state, whether or not it will be accepted. */
static double checked_propose(lam_run *run, lam_context *context, const void *state, void *move) {
    const lam_problem *problem = run->walk.problem;
    double before = problem->cost(context, state);
    double reported = context->error ? NAN : problem->propose(context, state, move);
    if (context->error || reported == INFINITY)
        return reported;
    double after = cost_after(run, context, state, move);
    if (run->engine.plan.ranking) {
        run->reported = reported;
        if (!context->error && isfinite(before) &&
            !agrees_with_penalties(run, context, state, after))
            context->error = lam_wrong_difference;
        return reported;
    }
    run->reported = problem->flags & LAM_WHOLE_COST ? reported - before : reported;
    run->actual = after - before;
    if (isfinite(run->actual))
        run->audits.largest_checked =
            lam__max(run->audits.largest_checked, lam__max(fabs(before), fabs(after)));
    if (!context->error && !agrees(run, reported, before, after))
        context->error = lam_wrong_difference;
    return reported;
}

static double cost_after_applying(lam__walk *walk, lam_context *context, char *move, double sum) {
    const lam_ranking *ranking = lam_run_of(walk)->engine.plan.ranking;
    if (!ranking)
        return sum;
    return lam_run_note_rank(walk, move, walk->problem->cost(context, walk->state),
                             ranking->objective(context, walk->state));
}

#define LAM_LOOP checked_loop
#define LAM_LOOP_PROPOSE(context, state, move)                                                     \
    checked_propose(lam_run_of(walk), context, state, move)
#define LAM_LOOP_APPLY walk->problem->apply
#define LAM__LOOP_COST_AFTER(context, state, sum) cost_after_applying(walk, context, move, sum)
#include "lamanneal/loop.h"

uint64_t lam_checked_loop(lam__walk *walk, uint64_t count) {
    return checked_loop(walk, count);
}

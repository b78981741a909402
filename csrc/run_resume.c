/* Takes a run out of memory and puts it back, without changing its course. */
#include "run.h"

const void *lam_run_candidate(lam_run *run, const char **error) {
    lam_context context = run->walk.context;
    context.error = NULL;
    int held = lam_journal_replay(&run->journal, &run->walk, &context, run->spare);
    *error = context.error;
    return held ? run->spare : NULL;
}

static void check_state(lam_run *run, void *state, int keep_caches) {
    lam__walk *walk = &run->walk;
    if (walk->context.error || !walk->problem->prepare)
        return;
    if (keep_caches)
        state = memcpy(run->spare, state, run->journal.state_size);
    walk->problem->prepare(&walk->context, state);
}

lam_status lam_run_resume(lam_run *run, int has_candidate, int keep_caches, double spent) {
    lam__walk *walk = &run->walk;
    check_state(run, walk->state, keep_caches);
    if (run->audited_cost < INFINITY)
        check_state(run, run->audited, keep_caches);
    if (has_candidate) {
        check_state(run, run->journal.kept.base, keep_caches);
        run->journal.kept_end = run->journal.kept.moves;
    }
    if (!walk->context.error)
        lam_journal_turn(&run->journal, walk);
    if (walk->context.error)
        run->course.status = LAM_FAILED;
    else if (run->audited_cost < INFINITY && run->audited_cost <= run->course.plan.target_cost)
        run->course.status = LAM_TARGET_REACHED;
    walk->stop_cost = lam__min(walk->stop_cost, lam_course_near_target(&run->course));
    lam_course_resume(&run->course, spent);
    return run->course.status;
}

/* The loop for problems that bring none of their own. */
#include "run.h"

#define LAM_LOOP indirect_loop
#define LAM_LOOP_PROPOSE walk->problem->propose
#define LAM_LOOP_APPLY walk->problem->apply
#include "lamanneal/loop.h"

#define LAM_LOOP indirect_branchless_loop
#define LAM_LOOP_PROPOSE walk->problem->propose
#define LAM_LOOP_APPLY_IF walk->problem->apply_if
#include "lamanneal/loop.h"

lam_loop lam_run_loop(const lam_problem *problem, const lam_plan *plan) {
    if (plan->check)
        return plan->checker ? plan->checker->loop : lam_checked_loop;
    if (problem->loop && problem->loop_version == LAM__LOOP_VERSION)
        return problem->loop;
    return problem->apply_if ? indirect_branchless_loop : indirect_loop;
}

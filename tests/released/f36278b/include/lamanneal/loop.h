/* The annealing loop, as a template. Each inclusion writes it out for one problem, so that the
 * compiler can inline the problem's functions:
 *
 *     #define LAM_LOOP my_loop
 *     #define LAM_LOOP_PROPOSE my_propose
 *     #define LAM_LOOP_APPLY my_apply
 *     #include <lamanneal/loop.h>
 *
 *     const lam_problem my_problem = {LAM_HEADER, LAM_INLINED(my_loop), ...};
 *
 * A problem with an `apply_if` defines LAM_LOOP_APPLY_IF in place of LAM_LOOP_APPLY.
 *
 * Private options of the built-in problems:
 *   LAM__LOOP_TRUSTED     no move is slow, and `apply_if` can be given a forbidden one
 *   LAM__LOOP_WHOLE_COST  0 or 1, to settle the LAM_WHOLE_COST flag at compile time
 *   LAM__LOOP_LEARN       (context, delta): told how each proposal came out
 *   LAM__LOOP_COST_AFTER  (context, state, sum): the cost after a move, where it is not that sum
 *   LAM__LOOP_TARGET      function attributes, such as an instruction set
 */
#include "walk.h"

#ifndef LAM__LOOP_WHOLE_COST
#define LAM__LOOP_WHOLE_COST (walk->problem->flags & LAM_WHOLE_COST)
#endif
#ifdef LAM__LOOP_TRUSTED
#define LAM__LOOP_WARY 0
#else
#define LAM__LOOP_WARY 1
#endif
#ifndef LAM__LOOP_TARGET
#define LAM__LOOP_TARGET
#endif
#ifndef LAM__LOOP_COST_AFTER
#define LAM__LOOP_COST_AFTER(context, state, sum) (sum)
#endif
#define LAM__LOOP_UNDER LAM__JOIN(LAM_LOOP, _under_rule)

LAM__LOOP_TARGET LAM__INLINE uint64_t LAM__LOOP_UNDER(lam__walk *walk, uint64_t count,
                                                      const lam__rule rule) {
    /* Local copies, which no store of the problem's can alias, stay in registers. */
    lam_context context = walk->context;
    lam__control control = walk->control;
    void *const state = walk->state;
    char *move = walk->next_move;
    const int whole_cost = LAM__LOOP_WHOLE_COST;
    const volatile uint32_t *const heartbeat = walk->heartbeat;
    const uint32_t beats = LAM__LOOP_WARY ? lam__read_shared(heartbeat) : 0;
    double cost = walk->cost, delta = walk->delta;
    int accepted = walk->accepted;
    uint64_t left = count;

    context.error = NULL;
    do {
        const double allowance = lam__allowance(&control, rule, &context.rng);
        context.allowance = allowance;
        const double proposed = LAM_LOOP_PROPOSE(&context, state, move);
        if (LAM__RARELY(context.error))
            break;
        delta = whole_cost ? proposed - cost : proposed;
        const double next_cost = whole_cost ? proposed : cost + proposed;
        accepted = delta <= allowance;
#ifdef LAM__LOOP_LEARN
        LAM__LOOP_LEARN(&context, delta);
#endif
#ifdef LAM_LOOP_APPLY_IF
        const int64_t mask = lam__mask_at_most(delta, allowance);
        if (!LAM__LOOP_WARY || proposed != INFINITY)
            LAM_LOOP_APPLY_IF(&context, state, move, mask);
        if (LAM__RARELY(context.error))
            break;
        cost = lam__if_at_most(delta, allowance, next_cost, cost);
        move += walk->move_size & (size_t)mask;
#else
        if (accepted) {
            LAM_LOOP_APPLY(&context, state, move);
            if (LAM__RARELY(context.error))
                break;
            cost = LAM__LOOP_COST_AFTER(&context, state, next_cost);
            move += walk->move_size;
            /* Back from a huge cost, the running sum has lost the digits that now matter. */
            if (!whole_cost && LAM__RARELY(-delta > 1e9 * (fabs(cost) + control.smallest))) {
                walk->swamped = 1;
                lam__observe(&control, rule, delta, allowance);
                left--;
                break;
            }
        }
#endif
        lam__observe(&control, rule, delta, allowance);
        left--;
        if (LAM__RARELY(cost < walk->best_cost)) {
            walk->best_cost = cost;
            walk->best_end = move;
            if (cost <= walk->stop_cost)
                break;
        }
    } while (left && move != walk->journal_end &&
             !(LAM__LOOP_WARY && lam__read_shared(heartbeat) != beats));

    walk->context = context;
    walk->control = control;
    walk->next_move = move;
    walk->cost = cost;
    walk->accepted = accepted;
    walk->delta = delta;
    return count - left;
}

/* Makes up to `count` >= 1 iterations, and returns how many it made. */
LAM__LOOP_TARGET static uint64_t LAM_LOOP(lam__walk *walk, uint64_t count) {
    switch (walk->control.rule) {
    case LAM__FEEDBACK:
        return LAM__LOOP_UNDER(walk, count, LAM__FEEDBACK);
    case LAM__STEADY:
        return LAM__LOOP_UNDER(walk, count, LAM__STEADY);
    default:
        return LAM__LOOP_UNDER(walk, count, walk->control.rule);
    }
}

#undef LAM_LOOP
#undef LAM_LOOP_PROPOSE
#undef LAM_LOOP_APPLY
#undef LAM__LOOP_WHOLE_COST
#undef LAM_LOOP_APPLY_IF
#undef LAM__LOOP_LEARN
#undef LAM__LOOP_COST_AFTER
#undef LAM__LOOP_TARGET
#undef LAM__LOOP_TRUSTED
#undef LAM__LOOP_WARY
#undef LAM__LOOP_UNDER

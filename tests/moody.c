/* Code of a user's that is quick for a while and then slow, and a board that must not be left. */
#define _POSIX_C_SOURCE 200112L
#include <lamanneal.h>
#include <math.h>
#include <time.h>

LAM_EXPORT int64_t calls;
LAM_EXPORT const int64_t quick_calls = 100000;

static double dawdle(void) {
    if (++calls > quick_calls)
        nanosleep(&(struct timespec){0, 2000000}, NULL);
    return (double)(calls % 7);
}

LAM_EXPORT double moody_cost(double *x, int n) {
    return x[n - 1] + dawdle();
}

static void create(lam_setup *setup) {
    setup->x_type = LAM_INT32;
    setup->x_length = 1;
    setup->state_size = setup->move_size = sizeof(int32_t);
}

static void initial(lam_context *context, void *state) {
    (void)context;
    *(int32_t *)state = 9;
}

/* Squares 0 to 9, of which the first four are forbidden. */
static double cost_of(int32_t square) {
    return square < 4 ? INFINITY : (double)square;
}

static double cost(lam_context *context, const void *state) {
    (void)context;
    return cost_of(*(const int32_t *)state);
}

static double propose(lam_context *context, const void *state, void *move) {
    int32_t from = *(const int32_t *)state,
            to = from + 2 * (int32_t)lam_below(&context->rng, 2) - 1;
    *(int32_t *)move = to;
    return to < 0 || to > 9 ? INFINITY : cost_of(to) - cost_of(from);
}

static double moody_propose(lam_context *context, const void *state, void *move) {
    dawdle();
    return propose(context, state, move);
}

static void apply_if(lam_context *context, void *state, const void *move, int64_t mask) {
    int32_t to = *(const int32_t *)move;
    if (to < 0 || to > 9)
        context->error = "the piece left the board";
    if (mask)
        *(int32_t *)state = to;
}

static void apply(lam_context *context, void *state, const void *move) {
    apply_if(context, state, move, -1);
}

#define LAM_LOOP moody_loop
#define LAM_LOOP_PROPOSE moody_propose
#define LAM_LOOP_APPLY apply
#include <lamanneal/loop.h>

#define LAM_LOOP branchless_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY_IF apply_if
#include <lamanneal/loop.h>

#define PROBLEM LAM_EXPORT const lam_problem
#define COMMON LAM_HEADER, .create = create, .initial = initial, .cost = cost, .apply = apply

PROBLEM problem = {COMMON, .propose = moody_propose};
PROBLEM inlined = {COMMON, .propose = moody_propose, LAM_INLINED(moody_loop)};
PROBLEM board = {COMMON, .propose = propose};
PROBLEM branchless_board = {COMMON, .propose = propose, .apply_if = apply_if};
PROBLEM inlined_branchless_board = {COMMON, .propose = propose, .apply_if = apply_if,
                                    LAM_INLINED(branchless_loop)};

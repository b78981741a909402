/* Every built-in problem keeps the contract of lamanneal.h. */
#include "harness.h"

enum { STEPS = 600 };

static void check_walk(const example *self, double allowance) {
    const lam_problem *problem = self->problem;
    const lam_setup *setup = &self->setup;
    size_t size = setup->state_size;
    size_t x_size = setup->x_length * (setup->x_type <= LAM_UINT8   ? 1
                                       : setup->x_type == LAM_INT32 ? 4
                                                                    : 8);
    void *state = zeroed(size), *copy = zeroed(size), *move = zeroed(setup->move_size);
    lam_context context = {
        .data = setup->data, .scratch = zeroed(setup->scratch_size), .rng = lam_seeded(2, 0, 0)};
    problem->initial(&context, state);
    CHECK(is_valid_solution(self, state));
    if (problem->prepare)
        problem->prepare(&context, state);

    int changes = 0;
    double cost = problem->cost(&context, state);
    for (int step = 0; step < STEPS; step++) {
        memcpy(copy, state, size);
        context.allowance = allowance;
        double proposed = problem->propose(&context, state, move);
        CHECK(memcmp(copy, state, size) == 0);
        double base = problem->flags & LAM_WHOLE_COST ? cost : 0,
               rounding = 1e-9 * (1 + fabs(cost));
        if (proposed == INFINITY) /* a kernel may give up on a move past the allowance */
            continue;

        lam_rng before = context.rng;
        problem->apply(&context, copy, move);
        CHECK(memcmp(&before, &context.rng, sizeof before) == 0);
        CHECK(is_valid_solution(self, copy));
        double next_cost = problem->cost(&context, copy);
        CHECK(fabs((proposed - base) - (next_cost - cost)) <= rounding);
        changes += memcmp(copy, state, x_size) != 0;

        /* Rejected moves are followed too, so that the walk never settles. */
        problem->apply(&context, state, move);
        cost = next_cost;
        if (problem->prepare) {
            memset((char *)copy + x_size, 0, size - x_size);
            problem->prepare(&context, copy);
        }
        CHECK(memcmp(copy, state, size) == 0);
        CHECK(!context.error);
    }
    CHECK(allowance < 1e300 || changes > (strstr(subject, "large_steps") ? 0 : STEPS / 10));
    free(state);
    free(copy);
    free(move);
    free(context.scratch);
}

static void check_contract(const example *self) {
    const double allowances[] = {INFINITY, 1e300, 30, 1e-9};
    for (size_t i = 0; i < COUNT(allowances); i++)
        check_walk(self, allowances[i]);
}

int main(void) {
    for_each_example(check_contract);
    return 0;
}

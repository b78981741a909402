/* Each rule of the weights, against its formula in docs/maintainers/search.md. */
#include "harness.h"
#include "penalties/penalties.h"

/* Two inequalities and an equality. */
enum { RESIDUALS = 3, EQUALITY = 2 };
static const double tolerances[RESIDUALS] = {0}, highs[RESIDUALS] = {10, 10, 10};
static const uint8_t is_equality[RESIDUALS] = {0, 0, 1};
static const lam_constraints constraints = {RESIDUALS, tolerances, is_equality, highs, 0};

static double residuals[RESIDUALS];
static void *memory;
static lam_penalties penalties;
static lam_steering *steering;

/* Late in a run at T = 0.01, with all scales and weights 1. */
static void stand_at(double first, double second) {
    free(memory);
    penalties = lam_penalties_view(&constraints, memory = zeroed(lam_penalties_size(&constraints)));
    steering = penalties.steering;
    residuals[0] = first, residuals[1] = second;
    lam_penalties_follow(&penalties, (lam_residuals){residuals, 1});
    steering->moves = 1e15, steering->temperature = 0.01, steering->change_samples = SCALE_SAMPLES;
    for (int k = 0; k < RESIDUALS; k++)
        penalties.of[k].samples = SCALE_SAMPLES;
}

/* Returns the difference of a proposal that changes the objective and the first residual. */
static double propose(double change, double residual) {
    lam_trial trial = {0};
    lam_trial_add(&trial, steering, &penalties.of[0], residuals[0], residual);
    return lam_penalized(steering, &trial, 0, change);
}

static void steer(void) {
    lam_penalties_steer(&penalties, (lam_residuals){residuals, 1}, steering->temperature);
}

static void test_greedy_moves(void) {
    stand_at(2, -1);
    penalties.constraints.has_greedy_moves = 1, penalties.of[0].is_uneven = 1;
    propose(0.001, 5), steer(); /* anti-windup would lower the level here */
    CHECK(CLOSE(steering->level, exp(0.04 * 0.8 * (1 + 1 / 200.0))));
    CHECK(penalties.of[0].multiplier == 0);
    steering->is_begun = 0, residuals[0] = -1;
    lam_penalties_follow(&penalties, (lam_residuals){residuals, 1});
    CHECK(steering->level == 100);
}

static void test_scales(void) {
    lam_penalty of = {.weight = 1, .scale = 1};
    lam_penalty_measure(&of, -4), lam_penalty_measure(&of, 0), lam_penalty_measure(&of, 4);
    CHECK(of.scale == 4 && of.weight == 0.25 && !of.is_uneven);
    lam_penalty_measure(&of, 7);
    CHECK(CLOSE(of.scale, 5) && CLOSE(of.weight, 0.2) && of.is_uneven);
}

static void test_level(void) {
    stand_at(-1, -1), propose(0, -2), steer();
    CHECK(steering->level == 1);
    propose(0, 1), steer();
    CHECK(CLOSE(steering->level, exp(-0.99 * 0.015)));
    stand_at(1, -1), propose(-5, 2), steer();
    CHECK(CLOSE(steering->level, exp(0.01 * 1.005 * 0.015)));
}

static void test_own_weights_and_haste(void) {
    stand_at(1, -1), steer();
    CHECK(CLOSE(penalties.of[0].weight, 1 + 0.004 * 1.005) && penalties.of[1].weight == 1);
    stand_at(1, -1), steering->infeasible_streak = 199, steer();
    CHECK(CLOSE(penalties.of[0].weight, 1 + 0.004 * 2));
    stand_at(1, -1), steering->infeasible_streak = 99999, steer();
    CHECK(CLOSE(penalties.of[0].weight, 1 + 0.004 * 8));
}

static void test_anti_windup(void) {
    stand_at(1, -1), propose(0.9, 2), steer();
    CHECK(CLOSE(steering->level, 1 / (1 + 0.004 * 1.005)));
    propose(0.9, 2), steer(); /* the walk is stuck */
    CHECK(CLOSE(steering->level, 1 / (1 + 0.004 * 1.005) / (1 + 2 * 0.004 * 1.01)));
    stand_at(1, -1), propose(0.93, 2), steer(); /* with eight temperatures, more than the penalty */
    CHECK(steering->level > 1);
    stand_at(1, -1), steer(); /* no proposal has met the constraint */
    CHECK(steering->level > 1);
}

static void test_youth(void) {
    stand_at(-1, -1), steering->moves = 600, propose(0, 1), steer();
    CHECK(CLOSE(steering->level, exp(-0.75 * 4 * 0.015)));
}

static void test_a_weight_at_its_limit_hands_over_to_the_level(void) {
    stand_at(-1, -1), penalties.of[0].weight = 1e6, penalties.of[1].weight = 8, steer();
    CHECK(penalties.of[0].weight == 5e5 && penalties.of[1].weight == 4 && steering->level == 2);
    CHECK(penalties.of[EQUALITY].weight == 1);
}

static double steered_multiplier(double multiplier, double residual) {
    stand_at(residual, -1);
    penalties.of[0].is_uneven = penalties.of[EQUALITY].is_uneven = 1;
    penalties.of[0].multiplier = multiplier;
    steer();
    CHECK(penalties.of[1].multiplier == 0 && penalties.of[EQUALITY].multiplier == 0);
    return penalties.of[0].multiplier;
}

static void test_multipliers(void) {
    CHECK(CLOSE(steered_multiplier(0, 0), 0.004 * 0.5));
    CHECK(CLOSE(steered_multiplier(1, 0), 1 + 0.004 * 0.08));
    CHECK(CLOSE(steered_multiplier(1, -0.08), 1)); /* a slack that is worth eight temperatures */
    CHECK(CLOSE(steered_multiplier(1, -9), 1 - 0.004));
    CHECK(steered_multiplier(0, -9) == 0 && steered_multiplier(99, 0) == 5);
}

static void test_slack_counts_only_as_far_as_a_violation_can_go(void) {
    stand_at(0, -1), penalties.of[0].multiplier = 2;
    CHECK(propose(0, -3) == -6 && propose(0, -1e6) == -20 && propose(1, 3) == 1 + 3 + 6);
}

static void test_a_new_scale(void) {
    for (int fall = 29; fall < 32; fall += 2) {
        stand_at(-1, -1), penalties.of[0].multiplier = 3, steering->hottest = 0.01 * fall, steer();
        CHECK(CLOSE(penalties.of[0].multiplier, fall < 30 ? 3 : 0.1));
        CHECK((steering->moves == 0) == (fall > 30));
    }
}

static void test_pauses(void) {
    const double moves[] = {1, 1e4, 1e9}, pauses[] = {1, 20, 500};
    for (size_t k = 0; k < 3; k++) {
        stand_at(-1, -1), steering->moves = 0;
        CHECK(lam_penalties_count(&penalties, moves[k]));
        CHECK(!lam_penalties_count(&penalties, pauses[k] - 1) &&
              lam_penalties_count(&penalties, 1));
    }
}

int main(void) {
    test_scales();
    test_level();
    test_own_weights_and_haste();
    test_anti_windup();
    test_youth();
    test_a_weight_at_its_limit_hands_over_to_the_level();
    test_multipliers();
    test_slack_counts_only_as_far_as_a_violation_can_go();
    test_a_new_scale();
    test_pauses();
    test_greedy_moves();
    free(memory);
    return 0;
}

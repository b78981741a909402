/* Each rule of the large moves, against its formula in docs/maintainers/search.md. */
#include "harness.h"
#include "model/search/large_rule.h"

/* Ten changes, in a walk at T = 0.1: a heat of 3. */
static large_outcome outcome(double delta) {
    return (large_outcome){delta, delta, 10, 0.1, 20};
}

static void test_temperature(void) {
    CHECK(CLOSE(large_temperature(100, 0, 1), 70));
    CHECK(CLOSE(large_temperature(100, 0.5, 1), 35));
    CHECK(large_temperature(100, 1, 1) == 1 && large_temperature(0, 0, 1) == 1);
}

static void test_acceptance_and_heat(void) {
    const large_outcome rise = outcome(19);
    CHECK(large_accepts(&rise, 1) && !large_accepts(&rise, 0.9));
    CHECK(large_is_drowned(2.9, &rise) && !large_is_drowned(3.1, &rise));
}

static int learn(double *typical, large_outcome move) {
    return large_learn_from_group(typical, &move);
}

static void test_typical_difference(void) {
    double typical = 0;
    CHECK(!learn(&typical, outcome(50)) && !learn(&typical, outcome(-2.9)) && typical == 0);
    large_outcome by_penalties = outcome(-50), lone = outcome(-50);
    by_penalties.rise_of_objective = 1, lone.changes = 1;
    CHECK(!learn(&typical, by_penalties) && !learn(&typical, lone) && typical == 0);
    CHECK(learn(&typical, outcome(-100)) && typical == 100);
    CHECK(learn(&typical, outcome(-3200)) && CLOSE(typical, 200));
    CHECK(!learn(&typical, outcome(1e9)) && CLOSE(typical, 200));
    CHECK(!learn(&typical, outcome(6.25)) && CLOSE(typical, 100));
}

static void test_kick(void) {
    const large_outcome back = outcome(-1), higher = outcome(500);
    double typical = 100, octave = 1;
    CHECK(!large_learn_from_hop(&typical, &octave, &back, 1) && CLOSE(octave, 0.6));
    CHECK(large_learn_from_hop(&typical, &octave, &higher, 1) && CLOSE(octave, 0.6));
    CHECK(large_learn_from_hop(&typical, &octave, &higher, 0) && CLOSE(octave, 0.8));
    for (int k = 0; k < 99; k++)
        large_learn_from_hop(&typical, &octave, &back, 1);
    CHECK(CLOSE(exp2(-octave), sqrt(10))); /* each real then steps by its whole range */
}

static void test_doubt(void) {
    large_record unproven = {0}, proven = {0};
    large_count(&unproven, 0.002, 0, 0);
    large_count(&proven, 0.02, 0, 1);
    CHECK(CLOSE(unproven.doubt, 0.5) && CLOSE(proven.doubt, 0.5));
    large_count(&proven, 0.02, 1, 1);
    CHECK(proven.doubt == 0);
    large_count(&proven, 0.02, 0, 1);
    CHECK(CLOSE(proven.doubt, 0.25));
}

int main(void) {
    test_temperature();
    test_acceptance_and_heat();
    test_typical_difference();
    test_kick();
    test_doubt();
    return 0;
}

/* A model shares out its work by what pays now, not by what paid at a far higher temperature. */
#include "harness.h"
#include "model/search/mix.h"

enum { KINDS = 2, BURSTS = 3000 };
static const move_kind kinds[KINDS] = {{.type = MOVE_CHANGE, .blocks = 1},
                                       {.type = MOVE_SWAP, .blocks = 1}};
static const model_block block = {.count = 2};
static const model_moves moves = {.kinds = kinds, .blocks = &block, .kind_count = KINDS};
static kind_record records[KINDS];
static model_mix mix;

/* Only one kind pays. Returns its share of the bursts. */
static double share_of(uint32_t paying, double temperature) {
    lam_rng rng = {1, 2, 3, 4};
    int count = 0;
    mix.temperature = temperature;
    for (int burst = 0; burst < BURSTS; burst++) {
        model_next_burst(&mix, records, &moves, 0, &rng);
        count += mix.kind == paying;
        mix.payoff = mix.kind == paying ? temperature : 0;
    }
    return (double)count / BURSTS;
}

int main(void) {
    CHECK(share_of(0, 1e9) > 0.85);
    share_of(1, 1);
    CHECK(share_of(1, 1) > 0.5);
    return 0;
}

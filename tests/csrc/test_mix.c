/* Each rule of the mix of moves, against docs/maintainers/search.md. */
#include "harness.h"
#include "model/search/mix.h"

enum { KINDS = 2, BURSTS = 30000 };
static move_kind kinds[KINDS];
static const model_block block = {.count = 2};
static const int32_t members[] = {0, 1};
static model_moves moves = {
    .kinds = kinds, .blocks = &block, .members = members, .kind_count = KINDS};
static kind_record records[KINDS];
static model_mix mix;
static lam_rng rng = {1, 2, 3, 4};

static void begin(move_type first, move_type second) {
    kinds[0] = (move_kind){.type = first, .blocks = 1, .is_symmetric = 1};
    kinds[1] = (move_kind){.type = second, .blocks = 1};
    memset(records, 0, sizeof records);
    mix = (model_mix){0};
}

/* The second kind's share of the work that is done, once the run has learned these payoffs. */
static double share_of_second(double first, double second, mix_choice choice) {
    double work[KINDS] = {0};
    for (int burst = 0; burst < 2 * BURSTS; burst++) {
        model_next_burst(&mix, records, &moves, choice, &rng);
        mix.work = 1e4, mix.length = 0;
        mix.payoff = mix.kind ? second : first;
        work[mix.kind] += burst >= BURSTS;
    }
    return work[1] / BURSTS;
}

static int is_about(double share, double expected) {
    return fabs(share - expected) < 0.01;
}

/* The part that is earned, by a kind that pays this many times as much as the other. */
static double earned(double ratio) {
    return 0.05 + 0.9 * pow(ratio, 1.5) / (1 + pow(ratio, 1.5));
}

static void test_shares_follow_what_pays_now(void) {
    begin(MOVE_SWAP, MOVE_STEP);
    CHECK(is_about(share_of_second(0, 0, ANY_MOVE), 0.5));
    CHECK(is_about(share_of_second(1, 0, ANY_MOVE), 0.05));
    CHECK(is_about(share_of_second(1, 4, ANY_MOVE), earned(4)));
    CHECK(share_of_second(1, 4, ONLY_SYMMETRIC) == 0);
}

static void test_recent_swaps_count_for_less(void) {
    begin(MOVE_SWAP, MOVE_SWAP_RECENT);
    CHECK(is_about(share_of_second(1, 1, ANY_MOVE), earned(0.3)));
}

static void test_cheap_sweeps_come_first(void) {
    moves.are_previews_exact = 1;
    begin(MOVE_CHANGE, MOVE_SWAP);
    CHECK(is_about(share_of_second(1, 1, ANY_MOVE), 0.1));
    moves.are_previews_exact = 0;
}

static void test_large_moves_have_a_share_until_they_are_doubted(void) {
    begin(MOVE_SWAP, MOVE_HOP);
    CHECK(is_about(share_of_second(1, 0, ANY_MOVE), 0.7));
    records[1].large.doubt = 0.9;
    CHECK(is_about(share_of_second(1, 0, ANY_MOVE), 0.07));
    CHECK(share_of_second(1, 0, ONLY_SMALL) == 0);
}

static void test_recent_cells(void) {
    recent_cells recent = {0};
    for (uint32_t cell = 1; cell <= RECENT_CELLS + 1; cell++)
        recent_add(&recent, cell), recent_add(&recent, cell);
    CHECK(recent.cells[0] == RECENT_CELLS + 1 && recent.cells[1] == 2);
}

static void test_favored_moves_lose_their_favor_only_in_doubt_and_behind(void) {
    begin(MOVE_RELOCATE, MOVE_REBUILD);
    moves.has_favored = 1, kinds[1].is_favored = 1;
    mix.uphill[0] = mix.uphill[1] = 1000, mix.uphill_accepted[0] = 100, mix.uphill_accepted[1] = 10;
    CHECK(is_about(share_of_second(1, 1, ANY_MOVE), 0.9) && mix.is_unheeded == !mix.kind);
    mix.doubt = 0.3;
    CHECK(is_about(share_of_second(1, 1, ANY_MOVE), 0.5) && mix.is_unheeded == (int)mix.kind);
    mix.kind = 1, mix.burst_uphill = 1000, mix.burst_accepted = 900;
    CHECK(is_about(share_of_second(1, 1, ANY_MOVE), 0.9));
    moves.has_favored = 0;
}

int main(void) {
    test_favored_moves_lose_their_favor_only_in_doubt_and_behind();
    test_shares_follow_what_pays_now();
    test_recent_swaps_count_for_less();
    test_cheap_sweeps_come_first();
    test_large_moves_have_a_share_until_they_are_doubted();
    test_recent_cells();
    return 0;
}

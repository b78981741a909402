/* Moves that reorder a stretch of a permutation. */
#include "families.h"

static void span(model_move *move, uint32_t one_end, uint32_t other_end) {
    move->first = one_end < other_end ? one_end : other_end;
    move->length = one_end == other_end ? 0 : one_end + other_end - 2 * move->first + 1;
}

/* Spans two members. Returns 0 if a pinned cell lies between them. */
static int span_members(const move_source *from, model_move *move, uint32_t one, uint32_t other) {
    span(move, (uint32_t)from->members[one], (uint32_t)from->members[other]);
    return move->length <= (one < other ? other - one : one - other) + 1;
}

/* Swaps an item with a near one, or brings that next to it. */
static int choose_near_stretch(const move_source *from, lam_rng *rng, model_move *move,
                               int *is_from_the_right) {
    const uint32_t member = lam_below(rng, from->member_count);
    const int32_t cell = from->members[member];
    const uint32_t item = move_near_to(from, rng, (uint32_t)from->x[cell]);
    const int32_t other = from->tallies->place[from->block->first_cell + item];
    if (other < 0) /* it is pinned */
        return 1;
    const int32_t step = from->kind->type == MOVE_SWAP_PLACES ? 0 : (other > cell) - (other < cell);
    span(move, (uint32_t)from->members[(int32_t)member + step], (uint32_t)other);
    *is_from_the_right = other > cell;
    const uint32_t without_gaps = member + (uint32_t)(other - cell);
    return without_gaps < from->member_count && from->members[without_gaps] == other;
}

/* The kind's parameter is the greatest length. */
static int choose_any_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    const uint32_t n = from->member_count;
    const uint32_t longest = from->kind->parameter < n ? (uint32_t)from->kind->parameter : n;
    uint32_t first, length;
    do {
        length = 2 + lam_below(rng, longest - 1);
        first = lam_below(rng, n - 1);
    } while (first + length > n);
    return span_members(from, move, first, first + length - 1);
}

/* Across a pinned cell, only the ends can change places. */
int move_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    const uint64_t bits = lam_bits(rng);
    int is_from_the_right = !(bits & 2);
    const int is_unbroken = from->kind->is_near
                                ? choose_near_stretch(from, rng, move, &is_from_the_right)
                                : choose_any_stretch(from, rng, move);
    if (!is_unbroken || from->kind->type == MOVE_SWAP_PLACES) {
        move->shift = STRETCH_ENDS_SWAPPED;
    } else if (from->kind->type == MOVE_REVERSE) {
        move->shift = STRETCH_REVERSED;
    } else {
        uint32_t block = from->kind->type == MOVE_INSERT ? 1 : 2 + (bits & 1);
        block = block < move->length ? block : 1;
        move->shift = (int32_t)(is_from_the_right ? move->length - block : block);
    }
    return 1;
}

int move_fetch_item(const move_source *from, model_change change, model_move *move) {
    const model_block *block = &from->moves->blocks[from->moves->block_of[change.cell]];
    const int32_t other = from->tallies->place[block->first_cell + (int64_t)change.value];
    span(move, (uint32_t)change.cell, other < 0 ? (uint32_t)change.cell : (uint32_t)other);
    move->shift = STRETCH_ENDS_SWAPPED;
    return move->length != 0;
}

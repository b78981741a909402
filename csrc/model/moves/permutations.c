/* Moves that reorder a stretch of a permutation. */
#include "families.h"

static void span(model_move *move, uint32_t one_end, uint32_t other_end) {
    move->first = one_end < other_end ? one_end : other_end;
    move->length = one_end == other_end ? 0 : one_end + other_end - 2 * move->first + 1;
}

/* Swaps an item with a near one, or brings that next to it. Returns whether it comes from the
 * right.
 */
static int choose_near_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    const uint32_t cell = (uint32_t)move_any_cell(from, rng);
    const uint32_t item = move_near_to(from, rng, (uint32_t)from->x[cell]);
    const uint32_t other = (uint32_t)from->tallies->place[(uint32_t)from->members[0] + item];
    const uint32_t beside = other > cell ? cell + 1 : cell - (other < cell);
    span(move, from->kind->type == MOVE_SWAP_PLACES ? cell : beside, other);
    return other > cell;
}

/* The kind's parameter is the greatest length. */
static void choose_any_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    const uint32_t n = from->member_count, start = (uint32_t)from->members[0];
    const uint32_t longest = from->kind->parameter < n ? (uint32_t)from->kind->parameter : n;
    uint32_t first;
    do {
        move->length = 2 + lam_below(rng, longest - 1);
        first = lam_below(rng, n - 1);
    } while (first + move->length > n);
    move->first = start + first;
}

int move_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    uint64_t bits = lam_bits(rng);
    if (from->kind->is_near)
        bits = (bits & 1) | (choose_near_stretch(from, rng, move) ? 0 : 2);
    else
        choose_any_stretch(from, rng, move);
    if (from->kind->type == MOVE_SWAP_PLACES || from->kind->type == MOVE_REVERSE) {
        move->shift = from->kind->type == MOVE_REVERSE ? STRETCH_REVERSED : STRETCH_ENDS_SWAPPED;
        return 1;
    }
    uint32_t block = from->kind->type == MOVE_INSERT ? 1 : 2 + (bits & 1);
    block = block < move->length ? block : 1;
    move->shift = (int32_t)(bits & 2 ? block : move->length - block);
    return 1;
}

int move_fetch_item(const move_source *from, model_change change, model_move *move) {
    const model_block *block = &from->moves->blocks[from->moves->block_of[change.cell]];
    const int32_t *place = from->tallies->place + from->moves->members[block->first];
    span(move, (uint32_t)change.cell, (uint32_t)place[(size_t)change.value]);
    move->shift = STRETCH_ENDS_SWAPPED;
    return move->length != 0;
}

/* Moves that reorder a stretch of a permutation. */
#include "families.h"

/* The kind's parameter is the longest stretch. */
int move_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    const uint32_t n = (uint32_t)from->block->count;
    const uint32_t longest = from->kind->parameter < n ? (uint32_t)from->kind->parameter : n;
    uint32_t first;
    do {
        move->length = 2 + lam_below(rng, longest - 1);
        first = lam_below(rng, n - 1);
    } while (first + move->length > n);
    move->first = (uint32_t)from->moves->members[from->block->first] + first;
    if (from->kind->type == MOVE_SWAP_PLACES || from->kind->type == MOVE_REVERSE) {
        move->shift = from->kind->type == MOVE_REVERSE ? STRETCH_REVERSED : STRETCH_ENDS_SWAPPED;
        return 1;
    }
    const uint64_t bits = lam_bits(rng);
    uint32_t block = from->kind->type == MOVE_INSERT ? 1 : 2 + (bits & 1);
    block = block < move->length ? block : 1;
    move->shift = (int32_t)(bits & 2 ? block : move->length - block);
    return 1;
}

int move_fetch_item(const move_source *from, model_change change, model_move *move) {
    const model_block *block = &from->moves->blocks[from->moves->block_of[change.cell]];
    size_t other = (size_t)from->moves->members[block->first];
    const size_t last = other + (size_t)block->count - 1;
    while (other < last && from->x[other] != change.value)
        other++;
    move->first = (uint32_t)(other < change.cell ? other : change.cell);
    move->length = (uint32_t)(other + change.cell - 2 * move->first + 1);
    move->shift = STRETCH_ENDS_SWAPPED;
    return other != change.cell;
}

/* Moves to near values: a neighbour's, or one that is near the present one in the model's tables.
 */
#include "families.h"
#include "model/graph/neighbors.h"

/* It looks a random number of halvings down the value's list. */
uint32_t move_near_to(const move_source *from, lam_rng *rng, uint32_t value) {
    const uint32_t length = (uint32_t)from->block->near_length;
    const double reach = length * exp2(-log2(length) * lam_uniform(rng));
    const uint32_t rank = (uint32_t)(reach * lam_uniform(rng));
    return (uint32_t)from->moves->near[from->block->near_lists + (int64_t)value * length + rank];
}

int move_change_near(const move_source *from, lam_rng *rng, model_move *move) {
    const size_t cell = model_next_cell(from, lam_bits(rng));
    return move_put(from, move, cell, move_near_to(from, rng, (uint32_t)from->x[cell]));
}

/* Any cell stands in for a neighbour that is missing, so its value is at least one in use. */
int move_copy(const move_source *from, lam_rng *rng, model_move *move) {
    const size_t cell = model_next_cell(from, lam_bits(rng));
    const int32_t found = model_any_neighbor(from->program, cell, rng);
    const int32_t *block_of = from->moves->block_of;
    const int is_alike = found >= 0 && block_of[found] == block_of[cell];
    return move_put(from, move, cell, from->x[is_alike ? (size_t)found : move_any_cell(from, rng)]);
}

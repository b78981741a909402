/* Moves of bits. Each block's members are kept sorted into ones and zeros, so either can be drawn.
 */
#include "families.h"

void model_tally(const model_moves *moves, model_tallies *tallies, const double *x) {
    const size_t cells = moves->cells;
    memset(tallies->place, -1, cells * sizeof(int32_t));
    for (int32_t number = 0; (size_t)number < moves->block_count; number++) {
        const model_block *block = &moves->blocks[number];
        const int32_t first = (int32_t)block->first, end = first + (int32_t)block->count;
        int32_t ones = 0, fits = 1;
        for (int32_t k = first; k < end && block->is_binary; k++)
            ones += x[moves->members[k]] != 0;
        for (int32_t k = first; k < end && block->is_binary && fits; k++) {
            const int32_t cell = tallies->order[k];
            fits = (size_t)cell < cells && moves->block_of[cell] == number &&
                   tallies->place[cell] < 0 && (x[cell] != 0) == (k < first + ones);
            if (fits)
                tallies->place[cell] = k;
        }
        for (int32_t k = first, one = first, zero = first + ones; k < end && !fits; k++) {
            const int32_t cell = moves->members[k];
            tallies->order[tallies->place[cell] = x[cell] != 0 ? one++ : zero++] = cell;
        }
        tallies->ones[number] = ones;
        for (int32_t k = first; k < end && moves->is_permuted[number]; k++)
            tallies->place[block->first_cell + (int32_t)x[moves->members[k]]] = moves->members[k];
    }
}

static void retally_bit(const model_moves *moves, model_tallies *tallies, model_change change) {
    const int32_t number = moves->block_of[change.cell];
    if (!moves->blocks[number].is_binary)
        return;
    const int32_t from = tallies->place[change.cell], rises = change.value != 0;
    const int32_t to = (int32_t)moves->blocks[number].first + tallies->ones[number] - !rises;
    tallies->ones[number] += 2 * rises - 1;
    tallies->place[tallies->order[from] = tallies->order[to]] = from;
    tallies->place[tallies->order[to] = (int32_t)change.cell] = to;
}

void model_retally(const model_moves *moves, model_tallies *tallies, const model_move *move,
                   const double *x) {
    for (uint32_t k = 0; k < move->count; k++)
        retally_bit(moves, tallies, move->changes[k]);
    if (!move->length || model_is_of_lists(move))
        return;
    int32_t *place = tallies->place + moves->blocks[moves->block_of[move->first]].first_cell;
    const uint32_t stride = move->shift == STRETCH_ENDS_SWAPPED ? move->length - 1 : 1;
    for (uint32_t cell = move->first; cell < move->first + move->length; cell += stride)
        place[(int32_t)x[cell]] = (int32_t)cell;
}

typedef struct cell_list {
    const int32_t *cells;
    uint32_t count;
} cell_list;

LAM__INLINE cell_list cells_with(const move_source *from, int value) {
    const uint32_t ones = (uint32_t)from->tallies->ones[from->block - from->moves->blocks];
    return (cell_list){from->tallies->order + from->block->first + (value ? 0 : ones),
                       value ? ones : (uint32_t)from->block->count - ones};
}

int move_flip_any_with(const move_source *from, lam_rng *rng, model_move *move, int value) {
    const cell_list list = cells_with(from, value);
    return list.count &&
           move_put(from, move, (size_t)list.cells[lam_below(rng, list.count)], !value);
}

/* Of some cells with this value, the one whose flip costs least. When few flips are likely, two
 * that are drawn blindly almost never both are. */
static int flip_likely_with(const move_source *from, lam_rng *rng, model_move *move, int value) {
    const cell_list list = cells_with(from, value);
    if (!list.count)
        return 0;
    uint32_t at = lam_below(rng, list.count), best = at;
    double least = INFINITY;
    for (int64_t k = 0; k < from->kind->parameter; k++, at = at + 1 == list.count ? 0 : at + 1) {
        const double delta = model_preview_of(from, (model_change){(size_t)list.cells[at], !value});
        best = delta < least ? at : best;
        least = lam__min(delta, least);
    }
    return move_put(from, move, (size_t)list.cells[best], !value);
}

int move_flip_evenly(const move_source *from, lam_rng *rng, model_move *move) {
    return move_flip_any_with(from, rng, move, (int)(lam_bits(rng) >> 63));
}

int move_exchange(const move_source *from, lam_rng *rng, model_move *move) {
    return move_flip_any_with(from, rng, move, 1) && move_flip_any_with(from, rng, move, 0);
}

int move_exchange_likely(const move_source *from, lam_rng *rng, model_move *move) {
    return flip_likely_with(from, rng, move, 1) && flip_likely_with(from, rng, move, 0);
}

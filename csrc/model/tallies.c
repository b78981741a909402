#include "tallies.h"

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
    }
}

void model_retally(const model_moves *moves, model_tallies *tallies, model_change change) {
    const int32_t number = moves->block_of[change.cell];
    if (!moves->blocks[number].is_binary)
        return;
    const int32_t from = tallies->place[change.cell], rises = change.value != 0;
    const int32_t to = (int32_t)moves->blocks[number].first + tallies->ones[number] - !rises;
    tallies->ones[number] += 2 * rises - 1;
    tallies->place[tallies->order[from] = tallies->order[to]] = from;
    tallies->place[tallies->order[to] = (int32_t)change.cell] = to;
}

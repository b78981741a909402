/* Draws a move from its family. */
#include "families.h"

static move_drawer *const drawers[] = {
    [MOVE_CHANGE] = move_change,
    [MOVE_SWAP] = move_swap_any,
    [MOVE_SWAP_RECENT] = move_swap_recent,
    [MOVE_FLIP_EVENLY] = move_flip_evenly,
    [MOVE_EXCHANGE] = move_exchange,
    [MOVE_EXCHANGE_LIKELY] = move_exchange_likely,
    [MOVE_STEP] = move_step,
    [MOVE_TRANSFER] = move_transfer,
    [MOVE_COPY] = move_copy,
    [MOVE_CHANGE_NEAR] = move_change_near,
    [MOVE_SWAP_IN_LINE] = move_on_table,
    [MOVE_SWAP_IN_TWO_LINES] = move_on_table,
    [MOVE_SWAP_RUNS_ACROSS] = move_on_table,
    [MOVE_SWAP_RUNS_ALONG] = move_on_table,
    [MOVE_FILL_RUN] = move_on_table,
    [MOVE_SWAP_PLACES] = move_stretch,
    [MOVE_INSERT] = move_stretch,
    [MOVE_INSERT_BLOCK] = move_stretch,
    [MOVE_REVERSE] = move_stretch,
    [MOVE_RELOCATE] = move_on_lists,
    [MOVE_SWAP_STRETCHES] = move_on_lists,
    [MOVE_REVERSE_STRETCH] = move_on_lists,
    [MOVE_EXCHANGE_TAILS] = move_on_lists,
    [MOVE_SWAP_LISTS] = move_on_lists,
};

int model_draw_move(const move_source *from, lam_rng *rng, model_move *move) {
    move_drawer *const draw = drawers[from->kind->type];
    for (int tries = from->symmetric ? 1 : MOVE_TRIES; tries--;) {
        move->count = move->length = 0;
        if (draw(from, rng, move) && (move->count || move->length))
            return 1;
    }
    move->count = 0;
    return 0;
}

static int is_changed(const model_move *move, size_t cell) {
    for (uint32_t k = 0; k < move->count; k++)
        if (move->changes[k].cell == cell)
            return 1;
    return 0;
}

static model_change within_bounds(const model_moves *moves, model_change change) {
    change.value =
        lam__min(lam__max(change.value, moves->low[change.cell]), moves->high[change.cell]);
    return change;
}

int model_extend_move(const move_source *from, lam_rng *rng, model_change change,
                      model_move *move) {
    const model_moves *moves = from->moves;
    const int32_t number = moves->block_of[change.cell];
    const uint32_t made = move->count;
    if (number < 0 || moves->is_permuted[number] || made + 2 > MOST_CHANGES)
        return 0;
    change = within_bounds(moves, change);
    int valid = move_put(from, move, change.cell, change.value) && move->count > made;
    if (valid && moves->subset_sizes[number] >= 0) {
        move_source own = *from;
        own.block = &moves->blocks[number];
        valid = move_flip_any_with(&own, rng, move, change.value != 0);
        move->count -= (uint32_t)valid;
        valid = valid && !is_changed(move, move->changes[move->count].cell);
        move->count++;
    }
    move->count = valid ? move->count : made;
    return valid;
}

int model_draw_move_for(const move_source *from, lam_rng *rng, model_change change,
                        model_move *move) {
    const model_moves *moves = from->moves;
    const int32_t number = moves->block_of[change.cell], table = moves->table_of[change.cell];
    if (number >= 0 && moves->is_permuted[number])
        return move_fetch_item(from, within_bounds(moves, change), move);
    if (drawers[from->kind->type] != move_on_table || !model_works_on(from->kind, table))
        return model_extend_move(from, rng, change, move);
    move_source focused = *from;
    model_source_aim(&focused, from->kind, (size_t)(table - from->kind->first_block));
    focused.focus = change.cell + 1;
    return model_draw_move(&focused, rng, move);
}

/* What the families of move share. Each is a file of this folder, and has its rows in moves.c. */
#ifndef LAM_MODEL_FAMILIES_H
#define LAM_MODEL_FAMILIES_H

#include "moves.h"

/* A draw that would change nothing is repeated this often. */
enum { MOVE_TRIES = 4 };

/* Fills in an empty move. Returns 0 if it would leave a cell's domain. */
typedef int move_drawer(const move_source *, lam_rng *, model_move *);

/* entries.c */
move_drawer move_change, move_swap_any, move_swap_recent, move_step, move_transfer;
/* near.c */
move_drawer move_change_near, move_copy;
uint32_t move_near_to(const move_source *, lam_rng *, uint32_t value);
/* bits.c */
move_drawer move_flip_evenly, move_exchange, move_exchange_likely;
/* Adds the flip of a cell of the source's block that has this value. */
int move_flip_any_with(const move_source *, lam_rng *, model_move *, int value);
/* tables.c */
move_drawer move_on_table;
/* lists.c */
move_drawer move_on_lists;
/* permutations.c */
move_drawer move_stretch;
/* The item that a change asks for comes from wherever it is, by a swap. */
int move_fetch_item(const move_source *, model_change, model_move *);

LAM__INLINE size_t move_any_cell(const move_source *from, lam_rng *rng) {
    return (size_t)from->members[lam_below(rng, from->member_count)];
}

/* Returns whether the value is within the cell's domain. */
LAM__INLINE int move_put(const move_source *from, model_move *move, size_t cell, double value) {
    move->changes[move->count] = (model_change){cell, value};
    move->count += value != from->x[cell];
    return value == from->x[cell] || model_is_allowed(from->moves, cell, value);
}

LAM__INLINE int move_swap(const move_source *from, model_move *move, size_t a, size_t b) {
    return move_put(from, move, a, from->x[b]) && move_put(from, move, b, from->x[a]);
}

#endif

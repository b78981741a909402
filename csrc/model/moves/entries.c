/* Moves of one or two single entries. */
#include "families.h"

int move_change(const move_source *from, lam_rng *rng, model_move *move) {
    const uint64_t bits = lam_bits(rng);
    const model_change change = model_any_change(from, model_next_cell(from, bits), bits);
    return move_put(from, move, change.cell, change.value);
}

/* Retrying keeps the move symmetric, since a swap leaves the number of unlike pairs as it is. */
int move_swap_any(const move_source *from, lam_rng *rng, model_move *move) {
    size_t a, b;
    int tries = MOVE_TRIES;
    do
        a = move_any_cell(from, rng), b = move_any_cell(from, rng);
    while (from->x[a] == from->x[b] && --tries);
    return move_swap(from, move, a, b);
}

static size_t recent_cell(const move_source *from, lam_rng *rng) {
    const model_moves *moves = from->moves;
    const size_t cell = from->recent->cells[lam_below(rng, RECENT_CELLS)];
    const int is_member =
        cell < moves->cells && moves->block_of[cell] == from->block - moves->blocks;
    return is_member ? cell : move_any_cell(from, rng);
}

int move_swap_recent(const move_source *from, lam_rng *rng, model_move *move) {
    const size_t cell = recent_cell(from, rng);
    return move_swap(from, move, cell, recent_cell(from, rng));
}

/* All sizes are equally likely, down to as many halvings of the range as the kind's parameter says.
 */
static double step_length(const move_source *from, lam_rng *rng, size_t cell) {
    const double octave = (double)from->kind->parameter * lam_uniform(rng);
    const double size = (from->moves->high[cell] - from->moves->low[cell]) * exp2(-1 - octave);
    double length = size * lam_normal(rng);
    return from->block->is_real ? length : copysign(floor(fabs(length)) + 1, length);
}

/* A step past a bound stops there, where optima often lie; but that is not symmetric. */
static double shortened(const move_source *from, size_t cell, double length) {
    if (from->symmetric)
        return length;
    const double x = from->x[cell];
    return lam__min(lam__max(length, from->moves->low[cell] - x), from->moves->high[cell] - x);
}

static int put_step(const move_source *from, model_move *move, size_t cell, double length) {
    double value = from->x[cell] + length;
    if (!from->symmetric) /* the sum may round past the bound */
        value = lam__min(lam__max(value, from->moves->low[cell]), from->moves->high[cell]);
    return move_put(from, move, cell, value);
}

int move_step(const move_source *from, lam_rng *rng, model_move *move) {
    const size_t cell = move_any_cell(from, rng);
    const double x = from->x[cell], length = step_length(from, rng, cell);
    const int stops_at_zero = !from->symmetric && x * (x + length) < 0 && lam_bits(rng) >> 63;
    return put_step(from, move, cell, stops_at_zero ? -x : length);
}

int move_transfer(const move_source *from, lam_rng *rng, model_move *move) {
    size_t to = move_any_cell(from, rng), away = move_any_cell(from, rng);
    double length = shortened(from, to, step_length(from, rng, lam_bits(rng) >> 63 ? to : away));
    length = -shortened(from, away, -length);
    return to != away && put_step(from, move, to, length) && put_step(from, move, away, -length);
}

/* Completes a move, so that each bit and the amounts that it switches agree. */
#include "families.h"

/* The latest change of the cell, from `first` on; or NULL. */
static model_change *change_of(model_move *move, uint32_t first, size_t cell) {
    for (uint32_t k = move->count; k-- > first;)
        if (move->changes[k].cell == cell)
            return &move->changes[k];
    return NULL;
}

static double value_of(const move_source *from, model_move *move, size_t cell) {
    const model_change *change = change_of(move, 0, cell);
    return change ? change->value : from->x[cell];
}

static void add(model_move *move, size_t cell, double value) {
    if (move->count < MOST_CHANGES)
        move->changes[move->count++] = (model_change){cell, value};
}

/* The value of the bit that leaves the amount the narrower range. */
LAM__INLINE int off_of(const model_link *link) {
    return link->high[1] - link->low[1] < link->high[0] - link->low[0];
}

/* The bit takes the value whose range is nearer; on a tie it goes off, if it has no other amount.
 */
static void follow_amount(const move_source *from, model_move *move, uint32_t first,
                          model_change *change) {
    const model_moves *moves = from->moves;
    const model_link *link = &moves->links[change->cell];
    const size_t cell = (size_t)link->bit;
    int bit = value_of(from, move, cell) != 0;
    const double miss = fabs(model_within_link(link, bit, change->value) - change->value);
    const double other = fabs(model_within_link(link, !bit, change->value) - change->value);
    const int is_only = link->next < 0 && moves->links[cell].next == (int32_t)change->cell;
    if ((other < miss || (other == miss && is_only && bit != off_of(link))) &&
        moves->subset_sizes[moves->block_of[cell]] < 0 && model_is_allowed(moves, cell, !bit) &&
        !change_of(move, first, cell))
        add(move, cell, bit = !bit);
    change->value = model_within_link(link, bit, change->value);
}

/* What a bit that goes off has taken from its amount, the next one that goes on gets. */
static void follow_bit(const move_source *from, model_move *move, uint32_t first,
                       model_change change, double *freed) {
    const model_link *links = from->moves->links;
    for (int32_t cell = links[change.cell].next; cell >= 0; cell = links[cell].next) {
        if (change_of(move, first, (size_t)cell))
            continue;
        const double old = value_of(from, move, (size_t)cell);
        const int is_on = change.value != off_of(&links[cell]);
        const double given = from->program->whole[cell] ? rint(*freed) : *freed;
        const double value =
            model_within_link(&links[cell], change.value, is_on && given != 0 ? given : old);
        *freed = is_on ? 0 : old;
        if (value != old && model_is_allowed(from->moves, (size_t)cell, value))
            add(move, (size_t)cell, value);
    }
}

void model_follow_links(const move_source *from, model_move *move, uint32_t first) {
    double freed = 0;
    for (uint32_t k = first, end = move->count; k < end; k++) {
        model_change *change = &move->changes[k];
        if (from->moves->links[change->cell].bit >= 0)
            follow_amount(from, move, first, change);
        else
            follow_bit(from, move, first, *change, &freed);
    }
}

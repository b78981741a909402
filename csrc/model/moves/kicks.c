/* Where the descent of a hop begins. */
#include "families.h"

/* The length of the whole step is the same however many reals there are. */
static void step_all(const move_source *from, lam_rng *rng, double *x) {
    const double size = exp2(-from->memory->octave) / sqrt(from->member_count);
    for (uint32_t k = 0; k < from->member_count; k++) {
        const size_t cell = (size_t)from->members[k];
        const double low = from->moves->low[cell], high = from->moves->high[cell];
        x[cell] = lam__min(lam__max(x[cell] + size * (high - low) * lam_normal(rng), low), high);
    }
}

static void make_any_small_move(move_source from, lam_rng *rng, double *x) {
    const model_moves *moves = from.moves;
    const move_kind *kind;
    do /* every block has a symmetric kind, and the others are mostly variants of those */
        kind = &moves->kinds[lam_below(rng, (uint32_t)moves->kind_count)];
    while (!kind->is_symmetric);
    move_memory memory = {.cursor = (uint32_t)(lam_bits(rng) >> 33)};
    model_move move;
    from.memory = &memory;
    model_source_aim(&from, kind, model_any_block(moves, kind, rng));
    if (!model_draw_move(&from, rng, &move))
        return;
    if (moves->links)
        model_follow_links(&from, &move, 0);
    model_apply_move(&move, x);
}

void model_kick(const move_source *from, lam_rng *rng, double *x) {
    memcpy(x, from->x, from->moves->cells * sizeof *x);
    if (from->kind->parameter)
        make_any_small_move(*from, rng, x);
    else
        step_all(from, rng, x);
}

/* Several variables of any spaces, as one vector of reals, with the moves of a model.
 * The arguments are those of model_moves_create. */
#include "model/moves/moves.h"
#include "space.h"

typedef struct cells {
    lam_space space;
    model_moves moves;
} cells;

static void create(lam_setup *setup) {
    const model_moves moves = model_moves_create(setup);
    cells *self = lam_space_create(setup, sizeof *self, moves.cells, LAM_FLOAT64);
    if (!self)
        return;
    self->moves = moves;
    setup->scratch_size += (moves.member_count + moves.block_count + moves.cells) * sizeof(int32_t);
}

static void initial(lam_context *context, void *state) {
    model_draw_initial(&((const cells *)context->data)->moves, &context->rng, state);
}

/* Steps are of any size, and get one more share for each so many octaves. */
enum { OCTAVES_A_SHARE = 3 };

/* A cell is drawn, and then a kind of move for its block. Needs a cell that can change. */
static void choose_kind(move_source *source, lam_rng *rng) {
    const model_moves *moves = source->moves;
    const int32_t cell = moves->members[lam_below(rng, (uint32_t)moves->member_count)];
    uint32_t seen = 0;
    for (const move_kind *kind = moves->kinds; kind < moves->kinds + moves->kind_count; kind++) {
        const int64_t table = moves->table_of[cell];
        const int64_t block = model_works_on(kind, table) ? table : moves->block_of[cell];
        const int is_step = kind->type == MOVE_STEP || kind->type == MOVE_TRANSFER;
        const uint32_t weight = is_step ? 1 + (uint32_t)kind->parameter / OCTAVES_A_SHARE : 1;
        if (model_works_on(kind, block) && kind->is_symmetric &&
            lam_below(rng, seen += weight) < weight)
            model_source_aim(source, kind, (size_t)(block - kind->first_block));
    }
}

/* A draw that changes nothing would waste a call of the cost, so it is repeated this often. */
enum { TRIES = 16 };

static double propose(lam_context *context, const void *state, void *next) {
    const model_moves *moves = &((const cells *)context->data)->moves;
    model_tallies tallies = {.order = (int32_t *)((double *)context->scratch + moves->cells)};
    tallies.ones = tallies.order + moves->member_count;
    tallies.place = tallies.ones + moves->block_count;
    model_tally(moves, &tallies, state);
    lam_space_copy(context, next, state);
    for (int tries = TRIES; tries--;) {
        move_memory memory = {.cursor = (uint32_t)(lam_bits(&context->rng) >> 33)};
        move_source source = {.moves = moves, .tallies = &tallies, .x = state, .memory = &memory};
        model_move move;
        choose_kind(&source, &context->rng);
        if (source.kind && model_draw_move(&source, &context->rng, &move)) {
            model_apply_move(&move, next);
            break;
        }
    }
    return lam_space_cost(context, next);
}

const lam_problem lam_cells_space = {LAM_SPACE, .create = create, .initial = initial,
                                     .propose = propose};

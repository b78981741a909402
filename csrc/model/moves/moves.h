/* The moves of a model. lamanneal/_moves.py lists the kinds that suit its variables. */
#ifndef LAM_MODEL_MOVES_H
#define LAM_MODEL_MOVES_H

#include "chains.h"
#include "links.h"
#include "model/graph/preview.h"
#include "recent.h"

/* As in lamanneal/_moves.py, which says what each does. */
typedef enum move_type {
    MOVE_CHANGE,
    MOVE_SWAP,
    MOVE_SWAP_RECENT,
    MOVE_FLIP_EVENLY,
    MOVE_EXCHANGE,
    MOVE_EXCHANGE_LIKELY,
    MOVE_STEP,
    MOVE_TRANSFER,
    MOVE_COPY,
    MOVE_CHANGE_NEAR,
    MOVE_SWAP_IN_LINE,
    MOVE_SWAP_IN_TWO_LINES,
    MOVE_SWAP_RUNS_ACROSS,
    MOVE_SWAP_RUNS_ALONG,
    MOVE_FILL_RUN,
    MOVE_SWAP_PLACES,
    MOVE_INSERT,
    MOVE_INSERT_BLOCK,
    MOVE_REVERSE,
    MOVE_RELOCATE,
    MOVE_SWAP_STRETCHES,
    MOVE_REVERSE_STRETCH,
    MOVE_EXCHANGE_TAILS,
    MOVE_SWAP_LISTS,
    MOVE_REBUILD,
    MOVE_SHIFT_CRITICAL,
    MOVE_TRANSFER_CRITICAL,
    MOVE_EMPTY_GROUP,
    MOVE_OPEN_GROUP,
    MOVE_REPLACE_GROUP,
    MOVE_HOP
} move_type;

/* Cells among which a move works: those of one variable or row, or a pool of many of one space.
 * Each variable in a pool is a block too, for the moves along its axes alone. */
enum { MOST_AXES = 3 };
typedef struct model_block {
    int64_t first, count; /* in `members`, which leaves out the cells that cannot change */
    int64_t first_cell;   /* of all the variable's, which follow each other */
    int64_t is_real, is_binary, is_in_pool;
    int64_t is_amount;               /* whether its values are ordered, and not mere labels */
    int64_t near_lists, near_length; /* where its lists begin, and the length of each */
    /* Of lists, whose members are the owners; else 0. Its parts of `barred` and `chains` begin
     * there, or at -1. */
    int64_t list_count, is_optional, first_barred, first_chain;
    int64_t axes, lengths[MOST_AXES], strides[MOST_AXES];
} model_block;

/* A type of move, with its reach or its axis, on some blocks. */
typedef struct move_kind {
    int64_t type, parameter, first_block, blocks;
    int64_t is_symmetric;
    /* Under constraints: whether it starts from a violated one, how many changes may follow to
     * mend what it breaks, and how many cells compete for each of those. */
    int64_t is_aimed, repairs, contestants;
    int64_t is_near; /* whether it draws from the lists of near values */
    /* For groups: the first cell of some bits, one for each value, that may say which values are in
     * use; or -1. */
    int64_t first_switch;
    int64_t is_level;   /* whether it draws places at about an item's position, in any list */
    int64_t is_favored; /* whether it gets most of the work, whatever it seems to pay */
} move_kind;

enum { MOST_REPAIRS = 4 };

/* What a kind keeps from move to move. */
typedef struct move_memory {
    uint32_t cursor;
    double octave; /* a hop's kick is this many halvings of the ranges long */
} move_memory;

typedef struct model_moves {
    const move_kind *kinds;
    const model_block *blocks;
    const int32_t *members;
    const int32_t *items;       /* beside those: a permutation's that are not pinned */
    const uint8_t *is_permuted; /* by block */
    const int32_t *subset_sizes;
    int32_t *block_of; /* by cell; -1 if it cannot change, or only with its list */
    int32_t *table_of; /* the same, but within a pool its variable's block, if it has one */
    double *low, *high;
    uint64_t *banned;      /* bit k rules out the value low + k */
    model_link *links;     /* by cell; NULL if there is none */
    const int32_t *near;   /* for each value of a block, the nearest others */
    const uint8_t *barred; /* for each item of lists, whether each owner is ruled out */
    const int32_t *chains;
    size_t most_values; /* of a kind that regroups */
    size_t cells, kind_count, block_count, member_count;
    int has_favored, has_critical;
    int are_previews_exact; /* whether every term of the objective is direct */
} model_moves;

/* The members of each binary block, with its ones first. */
typedef struct model_tallies {
    int32_t *order, *ones;
    /* By cell: its place in that order. In a permutation, by its first cell plus an item: the cell
     * that holds the item. */
    int32_t *place;
} model_tallies;

/* What a move is drawn from. */
typedef struct move_source {
    const model_program *program; /* NULL for a Python cost */
    const model_moves *moves;
    const move_kind *kind;
    const model_block *block;
    const model_tallies *tallies;
    const model_preview *previews;
    const double *x, *fields;
    const int32_t *members; /* of the block */
    uint32_t member_count;
    move_memory *memory;
    const recent_cells *recent;
    size_t focus;  /* a cell that the move must touch, counted from 1 */
    int symmetric; /* whether every move must be as likely as its reverse */
} move_source;

/* Reads the arguments that lamanneal/_moves.py makes. Failure shows in the setup. */
model_moves model_moves_create(lam_setup *);
void model_draw_initial(const model_moves *, lam_rng *, double *x);
/* The same for one block of lists. */
void move_deal_items(const model_block *, lam_rng *, double *x);

/* The order is kept if it fits `x`, since a resumed run must draw as if it had never stopped. */
void model_tally(const model_moves *, model_tallies *, const double *x);
/* After a move that has led to `x`. */
void model_retally(const model_moves *, model_tallies *, const model_move *, const double *x);

/* One of the kind's blocks, counted from its first; each as often as it has cells. */
uint32_t model_any_block(const model_moves *, const move_kind *, lam_rng *);

LAM__INLINE int model_is_large(const move_kind *kind) {
    return kind->type >= MOVE_EMPTY_GROUP;
}

/* The search draws these itself, since they need the evaluator. */
LAM__INLINE int model_is_guided(const move_kind *kind) {
    return kind->type >= MOVE_REBUILD && kind->type < MOVE_EMPTY_GROUP;
}

LAM__INLINE list_shape model_list_shape(const model_block *block) {
    return (list_shape){(int32_t)block->first_cell, (int32_t)block->count,
                        (int32_t)block->list_count, (int32_t)block->is_optional};
}

LAM__INLINE const uint8_t *model_barred(const model_moves *self, const model_block *block) {
    return block->first_barred < 0 ? NULL : self->barred + block->first_barred;
}

LAM__INLINE list_chains model_chains(const model_moves *self, const model_block *block) {
    if (block->first_chain < 0)
        return (list_chains){0};
    return list_chains_in(self->chains + block->first_chain, (size_t)block->count);
}

LAM__INLINE int model_is_barred(const uint8_t *barred, list_shape shape, int32_t item,
                                int32_t list) {
    return barred[(size_t)item * ((size_t)shape.k + 1) + (size_t)list];
}

LAM__INLINE int model_works_on(const move_kind *kind, int64_t block) {
    return block >= kind->first_block && block < kind->first_block + kind->blocks;
}

LAM__INLINE void model_source_aim(move_source *self, const move_kind *kind, size_t block) {
    self->kind = kind;
    self->block = &self->moves->blocks[(size_t)kind->first_block + block];
    self->members = self->moves->members + self->block->first;
    self->member_count = (uint32_t)self->block->count;
}

LAM__INLINE int model_is_allowed(const model_moves *self, size_t cell, double value) {
    const uint64_t banned = self->banned[cell];
    return value >= self->low[cell] && value <= self->high[cell] &&
           !(banned && banned >> (int)(value - self->low[cell]) & 1);
}

/* These return 0 if the draw would change nothing, or leave a cell's domain. */
int model_draw_move(const move_source *, lam_rng *, model_move *);
/* A move that makes this change; or, if the kind works on a table, that touches its cell. */
int model_draw_move_for(const move_source *, lam_rng *, model_change, model_move *);
/* Adds a change, and a second one where the cell's space needs it. */
int model_extend_move(const move_source *, lam_rng *, model_change, model_move *);
/* Adds what the links ask of the changes from `first` on. Needs moves->links. */
void model_follow_links(const move_source *, model_move *, uint32_t first);

/* How a large move changes the state, one cell at a time. */
typedef struct move_builder {
    void *context;
    /* Returns the difference, or any number from `limit` on if it is no lower. */
    double (*try_change)(void *context, model_change, double limit);
    int (*make_change)(void *context, model_change); /* returns whether it could */
} move_builder;

/* Needs room for two numbers a value. Returns 0 if its changes must be taken back. */
int model_regroup(const move_source *, const move_builder *, lam_rng *, int32_t *room);
/* Writes the cells from which a hop descends. */
void model_kick(const move_source *, lam_rng *, double *x);

LAM__INLINE double model_preview_of(const move_source *from, model_change change) {
    return model_preview_change(&from->previews[change.cell], from->fields, from->x[change.cell],
                                change.value);
}

/* Each cell in turn, but one in 32 is passed over, so that ties cannot fall into step. */
LAM__INLINE size_t model_next_cell(const move_source *from, uint64_t bits) {
    uint32_t cursor = from->memory->cursor + 1 + !(bits & 31);
    if (LAM__RARELY(cursor >= from->member_count))
        cursor %= from->member_count;
    from->memory->cursor = cursor;
    return (size_t)from->members[cursor];
}

/* Any other value, if there is one. */
LAM__INLINE model_change model_any_change(const move_source *from, size_t cell, uint64_t bits) {
    const double low = from->moves->low[cell], span = from->moves->high[cell] - low;
    const double other = low + (double)(int64_t)(lam__unit(bits) * span);
    return (model_change){cell, lam__if_at_most(from->x[cell], other, other + (span > 0), other)};
}

#endif

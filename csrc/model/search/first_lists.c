/* A run's first lists: what a start lacks goes in greedily, and without a start that is all. */
#include "model.h"
#include "recreate.h"

/* The level of the weights meanwhile. */
#define FIRST_LEVEL 1e40

static void take_out(list_editor *editor, int32_t item) {
    const list_splice splice = list_splice_of(item, item, editor->shape.k, NO_ITEM);
    lists_edit(editor, &splice, 1, 0);
    if (editor->shape.is_optional) /* it may stay out, where no renumbering would reach it */
        editor->x[list_cell(editor->shape, LIST_POSITION, item)] = -1;
}

static int is_misplaced(const list_guide *guide, const double *x, int32_t item) {
    const list_shape shape = guide->shape;
    const list_chains *chains = &guide->chains;
    const int32_t list = list_read(shape, x, LIST_HOLDER, item);
    if (guide->barred && model_is_barred(guide->barred, shape, item, list))
        return 1;
    if (chains_is_single(chains, item))
        return list == shape.k && !shape.is_optional;
    const int32_t before = chains->previous[item], after = chains->next[item];
    return list == shape.k ||
           (before != UNPINNED && before != list_read(shape, x, LIST_PREVIOUS, item)) ||
           (after != UNPINNED && after != list_read(shape, x, LIST_NEXT, item));
}

LAM__INLINE int32_t pinned_behind(const list_guide *guide, int32_t item) {
    return guide->chains.next && guide->chains.next[item] >= 0 ? guide->chains.next[item] : NO_ITEM;
}

/* Takes out each chain that is not as its pins say, or every chain; joins it; and marks it. */
static void lift_chains(const list_guide *guide, double *x, uint8_t *is_lifted, int lifts_all) {
    list_editor editor = {guide->shape, x, NULL, 0};
    const list_shape shape = guide->shape;
    for (int32_t head = 0; head < shape.n; head++) {
        is_lifted[head] = 0;
        if (guide->chains.previous && guide->chains.previous[head] >= 0)
            continue;
        for (int32_t item = head; item != NO_ITEM; item = pinned_behind(guide, item))
            is_lifted[head] |= lifts_all || is_misplaced(guide, x, item);
    }
    for (int32_t head = 0; head < shape.n; head++)
        for (int32_t item = head, before = NO_ITEM; is_lifted[head] && item != NO_ITEM;
             before = item, item = pinned_behind(guide, item)) {
            take_out(&editor, item);
            x[list_cell(shape, LIST_PREVIOUS, item)] = before;
            if (before != NO_ITEM)
                x[list_cell(shape, LIST_NEXT, before)] = item;
        }
}

/* Those with the least choice go in first, while there is room for them. */
enum { TURNS = 4 };

static int turn_of(const list_guide *guide, int32_t item) {
    int32_t lists = guide->barred ? 0 : 2;
    for (int32_t list = 0; list < guide->shape.k && lists < 2; list++)
        lists += !model_is_barred(guide->barred, guide->shape, item, list);
    return 2 * !chains_is_anchored(&guide->chains, item) + (lists > 1);
}

static void put_in(const model *of, workspace *space, size_t block, lam_rng *rng) {
    double doubt = 0;
    rebuilding building = {list_search_begin(of, space, block, rng), .doubt = &doubt,
                           .is_first = 1};
    list_draft *draft = &space->lists.draft;
    const int32_t n = building.search.shape.n;
    int32_t *order = space->lists.path;
    building.search.level = FIRST_LEVEL, building.delta = space->is_forbidden ? NAN : 0;
    list_search_renew(&building.search);
    /* Near items come one after another, or every list would be filled with scattered ones. */
    const list_guide *guide = building.search.guide;
    const int32_t offset = (int32_t)lam_below(rng, (uint32_t)n);
    for (int32_t item = 0; item < n; item++) {
        const int32_t other =
            guide->near_length ? item : (int32_t)lam_below(rng, (uint32_t)item + 1);
        order[item] = order[other], order[other] = guide->by_number[(item + offset) % n];
    }
    for (int turn = 0; turn < TURNS; turn++)
        for (const int32_t *item = order; item < order + n; item++) {
            if (!*rebuilding_is_lifted(&building, *item) || turn_of(guide, *item) != turn)
                continue;
            list_splice splices[MOST_SPLICES];
            building.open.count = 0;
            rebuilding_open_empty_lists(&building);
            rebuilding_put_back(&building, *item, 1, splices);
            draft->log_end = draft->log;
        }
    listed_clear(&space->lists.changed_residuals);
}

/* Returns 0, and leaves `x` as it is, if what stays has a cycle: no step could be seen to avoid
 * one.
 */
static int build(lam_context *context, double *x, int lifts_all) {
    const model *of = context->data;
    const list_guide *guides = of->guides.of;
    workspace *space = model_workspace(of, context->scratch);
    uint8_t *is_lifted = space->lists.is_lifted;
    const size_t size = of->program.cells * sizeof *x, blocks = of->moves.block_count;
    double *rest = memcpy(space->check.cells, x, size);
    for (const list_guide *guide = guides; guide < guides + blocks; guide++) {
        if (lifts_all)
            lists_clear(guide->shape, rest);
        lift_chains(guide, rest, is_lifted + guide->shape.first_cell, lifts_all);
    }
    if (!memchr(is_lifted, 1, of->program.cells))
        return 1;
    model_evaluator_reset(&space->evaluator, rest);
    space->live = NULL;
    if (model_cycles(&space->evaluator)) {
        memset(is_lifted, 0, of->program.cells);
        return 0;
    }
    model_follow(of, context->scratch, memcpy(x, rest, size));
    for (size_t block = 0; block < blocks; block++)
        if (of->moves.blocks[block].list_count)
            put_in(of, space, block, &context->rng);
    memcpy(x, space->lists.draft.x, size);
    for (const list_guide *guide = guides; guide < guides + blocks; guide++)
        lists_renumber(guide->shape, x);
    space->live = NULL;
    return 1;
}

void model_build_lists(lam_context *context, double *x) {
    build(context, x, 1);
}

void lam_model_complete(lam_context *context, double *x) {
    const model *of = context->data;
    if (!of->guides.of || build(context, x, 0) || build(context, x, 1))
        return;
    for (size_t block = 0; block < of->moves.block_count; block++)
        if (of->moves.blocks[block].list_count)
            move_deal_items(&of->moves.blocks[block], &context->rng, x);
}

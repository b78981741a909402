/* Ruin and recreate, as one move: strings of near items are taken out of a few lists, and each item
 * is put back in its best place. The ruin is that of Christiaens and Vanden Berghe's SISR. */
#include "recreate.h"

/* So many items are taken out on average, in strings of up to so many. */
enum { MEAN_RUIN = 10, LONGEST_STRING = 15 };
/* A string may spare some items in its middle; each further one with this chance. */
#define SPARING 0.8
/* A ruin lies up to so many items on from the one before; but this share of them go to a violated
 * constraint, if there is one. */
enum { LONGEST_STRIDE = 4 };
#define AIMED_SHARE 0.2
/* In this share, an optional item goes in even if that does not pay: the first in a list seldom
 * does. */
#define FORCED_SHARE 0.1

typedef struct ruin {
    rebuilding *building;
    const double *x; /* with the positions */
    int32_t items[MOST_SPLICES];
    uint32_t count;
} ruin;

/* With all that are tied to it, or not at all. A chain is known by its first item. */
static void lift(ruin *self, int32_t item) {
    const list_search *search = &self->building->search;
    const list_chains *chains = &search->guide->chains;
    const int32_t *partners = search->guide->partners;
    if (chains_is_anchored(chains, item))
        return;
    item = list_end_of_chain(search, LIST_PREVIOUS, item);
    uint32_t size = 1;
    for (int32_t each = partners[item]; each != item; each = partners[each])
        size++;
    if (*rebuilding_is_lifted(self->building, item) || self->count + size > MOST_SPLICES)
        return;
    for (; size--; item = partners[item])
        if (!chains_is_anchored(chains, item))
            *rebuilding_is_lifted(self->building, self->items[self->count++] = item) = 1;
}

/* Where items are pinned, a string grows by whole chains, to one side or the other. */
static void lift_chains(ruin *self, int32_t center, double longest) {
    const list_search *search = &self->building->search;
    int32_t ends[] = {center, center};
    lift(self, center);
    for (int32_t more = (int32_t)(lam_uniform(search->rng) * longest); more--;) {
        const int side = (int)(lam_bits(search->rng) >> 63);
        const list_array way = side ? LIST_NEXT : LIST_PREVIOUS;
        const int32_t next = list_get(search, way, list_end_of_chain(search, way, ends[side]));
        if (next != NO_ITEM)
            lift(self, ends[side] = next);
    }
}

static void lift_string(ruin *self, int32_t center, int32_t list, double longest) {
    const list_search *search = &self->building->search;
    const int32_t size = list_length(search->shape, self->x, list);
    const int32_t length = 1 + (int32_t)(lam_uniform(search->rng) * lam__min(longest, size));
    int32_t spared = length > 1 && length < size && lam_bits(search->rng) >> 63;
    while (spared && length + spared < size && lam_uniform(search->rng) < SPARING)
        spared++;
    const int32_t span = length + spared;
    const int32_t position = list_read(search->shape, self->x, LIST_POSITION, center);
    const int32_t least = position + span > size ? position + span - size : 0;
    const int32_t most = position < span - 1 ? position : span - 1;
    for (int32_t back = least + (int32_t)lam_below(search->rng, (uint32_t)(most - least + 1));
         back--;)
        center = list_get(search, LIST_PREVIOUS, center);
    const int32_t gap = spared ? 1 + (int32_t)lam_below(search->rng, (uint32_t)length - 1) : 0;
    for (int32_t at = 0; at < span; at++, center = list_get(search, LIST_NEXT, center))
        if (at < gap || at >= gap + spared)
            lift(self, center);
}

static void lift_strings(ruin *self, int32_t center) {
    rebuilding *building = self->building;
    const list_search *search = &building->search;
    const list_guide *guide = search->guide;
    const int32_t own = list_get(search, LIST_HOLDER, center), k = search->shape.k;
    const double typical = own < k ? list_length(search->shape, self->x, own) : LONGEST_STRING;
    const double longest = lam__min(typical, LONGEST_STRING);
    int32_t strings = 1 + (int32_t)(lam_uniform(search->rng) * (4 * MEAN_RUIN / (1 + longest) - 1));
    const int32_t *near = list_near(guide, center);
    const int32_t most = guide->near_length ? guide->near_length : 2 * strings;
    for (int32_t at = 0, item = center, taken_in = 0; strings && self->count < MOST_SPLICES; at++) {
        const int32_t list = list_get(search, LIST_HOLDER, item);
        if (list == k && taken_in++ < MEAN_RUIN) {
            lift(self, item);
        } else if (list < k && !*rebuilding_is_lifted(building, item) &&
                   (!rebuilding_is_open(building, list) || building->open.count == k)) {
            if (guide->chains.previous)
                lift_chains(self, item, longest);
            else
                lift_string(self, item, list, longest);
            rebuilding_open(building, list);
            strings--;
        }
        if (at == most)
            break;
        item = guide->near_length ? near[at]
                                  : chains_any_mover(&guide->chains, search->shape, search->rng);
    }
}

/* An item that a violated constraint is about, or none. */
static int32_t item_at_fault(const list_search *self) {
    const lam_penalties *penalties = &self->space->penalties;
    const uint32_t k =
        penalties->violated[lam_below(self->rng, penalties->steering->violated_count)];
    const int32_t item = self->of->guides.residual_items[2 * k] - self->shape.first_cell;
    if (item >= 0 && item < self->shape.n)
        return item;
    for (size_t at = 0; at < self->guide->load_count * (size_t)self->shape.k; at++) {
        if (self->guide->load_residuals[at] != (int32_t)k)
            continue;
        int32_t chosen = NO_ITEM, seen = 0;
        for (int32_t each = list_get(self, LIST_FIRST, (int32_t)(at % (size_t)self->shape.k));
             each != NO_ITEM; each = list_get(self, LIST_NEXT, each))
            chosen = lam_below(self->rng, (uint32_t)++seen) ? chosen : each;
        return chosen;
    }
    return NO_ITEM;
}

static int32_t choose_center(const list_search *self, move_memory *memory) {
    const list_guide *guide = self->guide;
    const uint32_t n = (uint32_t)self->shape.n, length = (uint32_t)guide->near_length;
    if (self->space->penalties.steering->violated_count && lam_uniform(self->rng) < AIMED_SHARE) {
        const int32_t item = item_at_fault(self);
        if (item != NO_ITEM)
            return item;
    }
    if (!length || guide->chains.previous)
        return chains_any_mover(&guide->chains, self->shape, self->rng);
    /* The ruins sweep through the items, each near the one before, whose memory is still at hand.
     */
    memory->cursor = (memory->cursor % n + 1 + lam_below(self->rng, LONGEST_STRIDE)) % n;
    return guide->by_number[memory->cursor];
}

/* The items go back at random, or the largest first, or the furthest, the nearest or the most
 * urgent. The odds are SISR's. */
static void sort_items(const list_search *self, int32_t *items, uint32_t count) {
    enum { AT_RANDOM, BY_SIZE, FAR_FIRST, NEAR_FIRST, BY_DEADLINE };
    static const uint8_t orders[] = {AT_RANDOM, AT_RANDOM, AT_RANDOM,  AT_RANDOM,
                                     BY_SIZE,   BY_SIZE,   BY_SIZE,    BY_SIZE,
                                     FAR_FIRST, FAR_FIRST, NEAR_FIRST, BY_DEADLINE};
    const int order = orders[lam_below(self->rng, sizeof orders)];
    double keys[MOST_SPLICES];
    for (uint32_t done = 0; done < count; done++) {
        const int32_t item = items[done];
        double key = 1e-9 * lam_uniform(self->rng);
        if (order == BY_SIZE && self->guide->load_count)
            key -= self->guide->load_sizes[item];
        else if (order == BY_DEADLINE && self->timeline_count)
            key -= self->networks[0]->tails[item];
        else if (order == FAR_FIRST || order == NEAR_FIRST)
            key += (order == FAR_FIRST ? -1 : 1) * list_arc_of(self, 0, item, NO_ITEM, 0)->cost;
        uint32_t at = done;
        for (; at && keys[at - 1] > key; at--)
            keys[at] = keys[at - 1], items[at] = items[at - 1];
        keys[at] = key, items[at] = item;
    }
}

/* The least that the items from each on are likely to add, if all penalties that there were went
 * away. Nothing is known where the estimates are in doubt. */
static void bound_the_rest(const ruin *self, double *least) {
    const list_search *search = &self->building->search;
    const int is_known = *self->building->doubt <= MOST_DOUBT && search->space->is_steady;
    least[self->count] =
        is_known ? -search->level * search->space->penalties.steering->weighted : -INFINITY;
    for (uint32_t k = self->count; k--;) {
        const int32_t item = self->items[k];
        double own = list_least_cost(search, item) - list_cost_now(search, item);
        own = search->shape.is_optional || search->guide->partners[item] != item ? lam__min(own, 0)
                                                                                 : own;
        least[k] = chains_is_single(&search->guide->chains, item) ? least[k + 1] + own : -INFINITY;
    }
}

static void give_up(const ruin *self, model_move *move) {
    workspace *space = self->building->search.space;
    for (uint32_t k = 0; k < self->count; k++)
        *rebuilding_is_lifted(self->building, self->items[k]) = 0;
    move->length = 0;
    listed_clear(&space->lists.changed_residuals);
    space->is_pending = PENDING_REBUILT;
    space->history->mix.work += (double)space->evaluator.work;
}

static int has_changed(const list_draft *draft, const double *x) {
    for (const list_edit *edit = draft->log; edit < draft->log_end; edit++)
        if (draft->x[edit->cell] != x[edit->cell])
            return 1;
    return 0;
}

double list_rebuild(lam_context *context, const double *x, model_move *move) {
    const model *of = context->data;
    workspace *space = workspace_at(context);
    const size_t block = (size_t)(space->source.block - of->moves.blocks);
    rebuilding building = {list_search_begin(of, space, block, &context->rng),
                           .doubt = &space->history->mix.doubt};
    const list_shape shape = building.search.shape;
    ruin ruined = {.building = &building, .x = x};
    space->evaluator.work = 0;
    lift_strings(&ruined, choose_center(&building.search, space->source.memory));
    for (uint32_t k = 0; k < ruined.count; k++)
        move->splices[k] = rebuilding_splice(&building, ruined.items[k], shape.k, NO_ITEM);
    rebuilding_step(&building, move->splices, ruined.count);
    rebuilding_open_empty_lists(&building);
    sort_items(&building.search, ruined.items, ruined.count);
    int is_forced = shape.is_optional && lam_uniform(&context->rng) < FORCED_SHARE;
    double least[MOST_SPLICES + 1];
    bound_the_rest(&ruined, least);
    for (uint32_t k = 0; k < ruined.count; k++, is_forced = 0) {
        if (!*rebuilding_is_lifted(&building, ruined.items[k]))
            continue;
        const double bound = building.delta + building.penalty + least[k];
        if (bound > context->allowance)
            return give_up(&ruined, move), bound;
        move->length += rebuilding_put_back(&building, ruined.items[k], is_forced,
                                            move->splices + move->length);
    }
    move->shift = LISTS_REBUILT, move->shape = shape;
    list_draft *draft = &space->lists.draft;
    if (has_changed(draft, x))
        return model_offer_rebuilt(context, move, building.delta, building.direct, building.travel);
    draft->log_end = draft->log;
    give_up(&ruined, move);
    return INFINITY;
}

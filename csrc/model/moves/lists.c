/* Small moves of lists. Each has an item, and a place that it draws for that.
 *
 * A place is any of the n + k, so that a move is as likely as its reverse; or beside a near item;
 * or at about the item's own position, in any list. A chain of pinned items counts as one. */
#include "families.h"
#include "model/graph/evaluator.h"

typedef struct lists {
    const move_source *from;
    list_shape shape;
    list_chains chains;
} lists;

/* Behind an item, or at the front. The list k has the items that are left out. */
typedef struct place {
    int32_t list, item;
} place;

typedef struct stretch {
    int32_t list, first, last;
} stretch;

LAM__INLINE int32_t get(const lists *self, list_array array, int32_t index) {
    return list_read(self->shape, self->from->x, array, index);
}

LAM__INLINE place behind(const lists *self, int32_t item) {
    return (place){get(self, LIST_OWNER, item), item};
}

LAM__INLINE int32_t end_of_chain(const lists *self, list_array way, int32_t item) {
    return item == NO_ITEM ? item
                           : chains_end(&self->chains, self->shape, self->from->x, way, item);
}

LAM__INLINE int is_open(const lists *self, place at) {
    return !self->chains.previous || at.list == self->shape.k ||
           chains_may_part(&self->chains, at.item,
                           list_after(self->shape, self->from->x, at.list, at.item));
}

static place any_place(const lists *self, lam_rng *rng, int32_t fronts) {
    const int32_t *tails = self->chains.tails;
    const int32_t count = tails ? self->chains.tail_count : self->shape.n;
    const int32_t drawn = (int32_t)lam_below(rng, (uint32_t)(count + fronts + !(count + fronts)));
    if (drawn >= count)
        return (place){drawn - count, NO_ITEM};
    return behind(self, tails ? tails[drawn] : drawn);
}

/* It is off by a number of places that is half as likely to be one more. */
static place level_place(const lists *self, lam_rng *rng, int32_t item) {
    const uint64_t bits = lam_bits(rng);
    const int32_t own = get(self, LIST_OWNER, item), k = self->shape.k;
    const int32_t list = own < k && bits >> 63 ? own : (int32_t)lam_below(rng, (uint32_t)k);
    int32_t steps = (int32_t)model_lowest_bit(bits | 1 << 8) + (list == own);
    steps = bits >> 62 & 1 ? steps : -steps;
    place found = {list, list == own ? item : NO_ITEM};
    steps += list == own ? 0 : get(self, LIST_POSITION, item) + 1;
    for (; steps < 0 && found.item != NO_ITEM; steps++)
        found.item = get(self, LIST_PREVIOUS, found.item);
    for (int32_t next; steps-- > 0 && (next = list_after(self->shape, self->from->x, list,
                                                         found.item)) != NO_ITEM;)
        found.item = next;
    return found;
}

/* There are so many places that are behind no item. */
static place place_for(const lists *self, lam_rng *rng, int32_t item, int32_t fronts) {
    if (self->from->kind->is_near)
        return behind(self, (int32_t)move_near_to(self->from, rng, (uint32_t)item));
    return self->from->kind->is_level ? level_place(self, rng, item) : any_place(self, rng, fronts);
}

static place before(const lists *self, place at) {
    return (place){at.list, at.item == NO_ITEM ? NO_ITEM : get(self, LIST_PREVIOUS, at.item)};
}

/* Its last item is missing if the list ends too soon. */
static stretch stretch_from(const lists *self, lam_rng *rng, int32_t first) {
    const uint32_t longest = (uint32_t)self->from->kind->parameter;
    stretch found = {get(self, LIST_OWNER, first), first, end_of_chain(self, LIST_NEXT, first)};
    for (uint32_t more = longest > 1 ? lam_below(rng, longest) : 0;
         more-- && found.last != NO_ITEM;)
        found.last = end_of_chain(self, LIST_NEXT, get(self, LIST_NEXT, found.last));
    return found;
}

static int may_leave(const lists *self, stretch each) {
    return !self->chains.previous ||
           (is_open(self, (place){each.list, get(self, LIST_PREVIOUS, each.first)}) &&
            is_open(self, (place){each.list, each.last}));
}

static int may_turn(const lists *self, stretch each) {
    for (int32_t item = each.first; self->chains.previous; item = get(self, LIST_NEXT, item)) {
        if (!chains_is_single(&self->chains, item))
            return 0;
        if (item == each.last)
            break;
    }
    return 1;
}

static int holds(const lists *self, stretch of, int32_t item) {
    if (item == NO_ITEM || get(self, LIST_OWNER, item) != of.list || of.list == self->shape.k)
        return item == of.first;
    const int32_t position = get(self, LIST_POSITION, item);
    return position >= get(self, LIST_POSITION, of.first) &&
           position <= get(self, LIST_POSITION, of.last);
}

/* Adds a splice, unless the stretch is empty. Returns whether its items may go there. */
static int send(const lists *self, model_move *move, stretch each, place to) {
    if (each.first == NO_ITEM)
        return 1;
    move->shift = LISTS_SPLICED, move->shape = self->shape;
    move->splices[move->length++] = list_splice_of(each.first, each.last, to.list, to.item);
    if (to.list == self->shape.k && each.first != each.last)
        return 0;
    const uint8_t *barred = model_barred(self->from->moves, self->from->block);
    for (int32_t item = each.first; barred && to.list != each.list;
         item = get(self, LIST_NEXT, item)) {
        if (model_is_barred(barred, self->shape, item, to.list))
            return 0;
        if (item == each.last)
            break;
    }
    return 1;
}

static int relocate(const lists *self, lam_rng *rng, int32_t item, model_move *move) {
    const stretch moved = stretch_from(self, rng, item);
    const uint64_t bits = lam_bits(rng);
    place to = place_for(self, rng, item, self->shape.k + self->shape.is_optional);
    if (moved.last == NO_ITEM)
        return 0;
    const int is_reversed = moved.first != moved.last && bits >> 63 && may_turn(self, moved);
    if (self->from->kind->is_near && (bits >> 63 || !is_open(self, to)))
        to = before(self, to);
    if (holds(self, moved, to.item) || !is_open(self, to) || !may_leave(self, moved))
        return 0;
    /* There is one way out, as there is one way back to each place. */
    if (to.list == self->shape.k && to.item != NO_ITEM && !self->from->kind->is_near)
        return 0;
    if (to.list == moved.list && !is_reversed &&
        (to.list == self->shape.k || to.item == get(self, LIST_PREVIOUS, item)))
        return 0;
    const int is_allowed = send(self, move, moved, to);
    move->splices[0].is_reversed = is_reversed & 1;
    return is_allowed;
}

static int exchange(const lists *self, model_move *move, stretch a, place of_a, stretch b,
                    place of_b) {
    const place behind_b = {b.list, b.first == NO_ITEM ? of_b.item : b.last};
    if (b.list == self->shape.k)
        return send(self, move, a, of_b) && send(self, move, b, of_a);
    return send(self, move, a, behind_b) && send(self, move, b, of_a);
}

static int swap_stretches(const lists *self, lam_rng *rng, int32_t item, model_move *move) {
    place other = place_for(self, rng, item, 0);
    /* The item then comes to lie beside its near one, and not in its place. */
    if (self->from->kind->is_near && lam_bits(rng) >> 63)
        other.item = get(self, LIST_NEXT, other.item);
    if (other.item == NO_ITEM || chains_is_anchored(&self->chains, other.item))
        return 0;
    stretch a = stretch_from(self, rng, item);
    stretch b = stretch_from(self, rng, end_of_chain(self, LIST_PREVIOUS, other.item));
    if (a.last == NO_ITEM || b.last == NO_ITEM || holds(self, a, b.first) ||
        holds(self, b, a.first) || !may_leave(self, a) || !may_leave(self, b))
        return 0;
    if (a.list == self->shape.k || get(self, LIST_PREVIOUS, a.first) == b.last) {
        const stretch first = b;
        b = a, a = first;
    }
    return a.list != self->shape.k && exchange(self, move, a, before(self, behind(self, a.first)),
                                               b, before(self, behind(self, b.first)));
}

static int reverse_stretch(const lists *self, lam_rng *rng, int32_t item, model_move *move) {
    const place other = place_for(self, rng, item, 0);
    if (other.item == NO_ITEM || other.item == item || other.list != get(self, LIST_OWNER, item) ||
        other.list == self->shape.k)
        return 0;
    const int is_ahead = get(self, LIST_POSITION, other.item) > get(self, LIST_POSITION, item);
    stretch turned = {other.list, is_ahead ? item : other.item, is_ahead ? other.item : item};
    if (self->from->kind->is_near && is_ahead) /* the two then lie side by side */
        turned.first = get(self, LIST_NEXT, item);
    else if (self->from->kind->is_near)
        turned.last = get(self, LIST_PREVIOUS, item);
    send(self, move, turned, before(self, behind(self, turned.first)));
    move->splices[0].is_reversed = 1;
    return turned.first != turned.last && may_turn(self, turned);
}

static stretch tail_of(const lists *self, place cut) {
    return (stretch){cut.list, list_after(self->shape, self->from->x, cut.list, cut.item),
                     get(self, LIST_LAST, cut.list)};
}

static int exchange_tails_at(const lists *self, model_move *move, place a, place b) {
    const int are_fronts = a.item == NO_ITEM && b.item == NO_ITEM;
    return a.list != b.list && a.list < self->shape.k && b.list < self->shape.k &&
           (are_fronts || (is_open(self, a) && is_open(self, b))) &&
           exchange(self, move, tail_of(self, a), a, tail_of(self, b), b);
}

static int exchange_tails(const lists *self, lam_rng *rng, int32_t item, model_move *move) {
    const move_kind *kind = self->from->kind;
    const place other = place_for(self, rng, item, self->shape.k);
    if (kind->is_symmetric)
        return exchange_tails_at(self, move, any_place(self, rng, self->shape.k), other);
    return exchange_tails_at(self, move, behind(self, end_of_chain(self, LIST_NEXT, item)),
                             kind->is_near ? before(self, other) : other);
}

/* The chain that is pinned to the front of a list, if there is one. */
static stretch anchored_front(const lists *self, int32_t list) {
    const int32_t first = get(self, LIST_FIRST, list);
    const int is_anchored = first != NO_ITEM && chains_is_anchored(&self->chains, first);
    return (stretch){list, is_anchored ? first : NO_ITEM, end_of_chain(self, LIST_NEXT, first)};
}

/* Or only their anchored fronts, which no other move takes to another list. */
static int swap_lists(const lists *self, lam_rng *rng, int32_t item, model_move *move) {
    (void)item;
    const place a = {(int32_t)lam_below(rng, (uint32_t)self->shape.k), NO_ITEM};
    const place b = {(int32_t)lam_below(rng, (uint32_t)self->shape.k), NO_ITEM};
    if (!self->chains.previous || lam_bits(rng) >> 63)
        return exchange_tails_at(self, move, a, b);
    const stretch of_a = anchored_front(self, a.list), of_b = anchored_front(self, b.list);
    return a.list != b.list && of_a.first != NO_ITEM && exchange(self, move, of_a, a, of_b, b);
}

int move_on_lists(const move_source *from, lam_rng *rng, model_move *move) {
    static int (*const by_type[])(const lists *, lam_rng *, int32_t, model_move *) = {
        relocate, swap_stretches, reverse_stretch, exchange_tails, swap_lists};
    const lists self = {from, model_list_shape(from->block),
                        model_chains(from->moves, from->block)};
    const int32_t item = chains_any_mover(&self.chains, self.shape, rng);
    if (by_type[from->kind->type - MOVE_RELOCATE](&self, rng, item, move))
        return 1;
    move->length = 0;
    return 0;
}

void move_deal_items(const model_block *block, lam_rng *rng, double *x) {
    list_editor editor = {model_list_shape(block), x, NULL, 0};
    const list_shape shape = editor.shape;
    lists_clear(shape, x);
    for (int32_t item = 0; item < shape.n; item++) {
        /* Behind any earlier item or at any front, so that all states are equally likely. */
        const int32_t drawn =
            (int32_t)lam_below(rng, (uint32_t)(item + shape.k + shape.is_optional));
        const int32_t list = drawn < item ? list_read(shape, x, LIST_HOLDER, drawn) : drawn - item;
        const list_splice splice = list_splice_of(item, item, list, drawn < item ? drawn : NO_ITEM);
        lists_edit(&editor, &splice, 1, 0);
    }
    lists_renumber(shape, x);
}

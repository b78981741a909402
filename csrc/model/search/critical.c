/* Moves along the critical path of a peak. Only an item on it can lower the peak by moving, and
 * within a list only if it changes an end of its block: the stretch of the path in that list. An
 * estimate from heads and tails refuses most of these before the evaluator sees them. */
#include "estimates.h"
#include "run/seed.h"

/* The work of an item in the estimate of a shift. */
enum { SHIFTED_WORK = 3 };
/* So many items and lists are drawn before a move is given up. */
enum { DRAWS = 8 };

/* From the last item back, without the pinned ones. An item that follows the next one in its list
 * is marked by ~. Ties are broken by the count of moves, so the path is the same after a resume. */
static void trace_path(const list_search *self) {
    const model_network *network = self->networks[0];
    list_room *room = self->room;
    uint64_t bits = self->space->history->kept_moves;
    room->path_length = 0, room->path_guide = self->guide;
    for (int32_t vertex = network->peak; vertex != network->origin;) {
        int32_t chosen = -1;
        uint32_t ties = 0;
        for (int32_t k = network->read_starts[vertex]; k < network->read_starts[vertex + 1]; k++)
            if (network_arrival(network->heads, &network->reads[k]) == network->heads[vertex])
                chosen = !ties++ || (bits = lam_scramble(bits + 1)) % ties == 0 ? k : chosen;
        if (chosen < 0)
            return;
        const int32_t source = network->reads[chosen].source;
        const list_array link = self->guide->timelines->is_backward ? LIST_NEXT : LIST_PREVIOUS;
        if (vertex < self->shape.n && list_get(self, LIST_HOLDER, vertex) < self->shape.k &&
            chains_is_single(&self->guide->chains, vertex)) {
            const int follows = !network->is_fixed[chosen] &&
                                source == list_get(self, link, vertex) &&
                                chains_is_single(&self->guide->chains, source);
            room->path[room->path_length++] = follows ? ~vertex : vertex;
        }
        vertex = source;
    }
}

LAM__INLINE int32_t item_at(const list_room *room, int32_t at) {
    return room->path[at] < 0 ? ~room->path[at] : room->path[at];
}

typedef struct shifting {
    const list_search *search;
    int32_t list_class, earlier;
    double head, longest;
} shifting;

LAM__INLINE double head_behind(const shifting *self, int32_t item) {
    const int is_backward = (int)self->search->guide->timelines->is_backward;
    const list_arc *arc =
        list_arc_of(self->search, self->list_class, item, self->earlier, is_backward);
    return list_head_behind(arc, 0, self->head, self->search->guide->bases[item]);
}

LAM__INLINE void append(shifting *self, int32_t item) {
    const fixed_ways ways = list_fixed_ways(self->search->networks[0], item);
    self->head = lam__max(head_behind(self, item), ways.into), self->earlier = item;
    self->longest = lam__max(self->longest, self->head + ways.onward);
}

/* Moves the item at one place of the path to the far side of that at another. Returns the longest
 * path through those between them. */
static double shift(const list_search *self, int32_t from, int32_t to, list_splice *splice) {
    const list_room *room = self->room;
    const model_network *network = self->networks[0];
    const int is_backward = (int)self->guide->timelines->is_backward, goes_later = to < from;
    const int32_t item = item_at(room, from), list = list_get(self, LIST_HOLDER, item);
    const int32_t earliest = goes_later ? from : to, latest = goes_later ? to : from;
    const int32_t later =
        list_get(self, is_backward ? LIST_PREVIOUS : LIST_NEXT, item_at(room, latest));
    shifting line = {
        self, self->guide->class_of[list],
        list_get(self, is_backward ? LIST_NEXT : LIST_PREVIOUS, item_at(room, earliest)), 0,
        -INFINITY};
    line.head = list_value_at(network->heads, line.earlier);
    if (!goes_later)
        append(&line, item);
    for (int32_t at = earliest; at >= latest; at--)
        if (at != from)
            append(&line, item_at(room, at));
    if (goes_later)
        append(&line, item);
    const int32_t passed = item_at(room, to);
    *splice =
        list_splice_of(item, item, list,
                       goes_later != is_backward ? passed : list_get(self, LIST_PREVIOUS, passed));
    self->space->history->mix.work += SHIFTED_WORK * (earliest - latest + 1);
    return lam__max(line.longest, later == NO_ITEM
                                      ? line.head
                                      : head_behind(&line, later) + network->tails[later]);
}

/* An inner item goes to an end of its block, or that end comes to it. */
static double draw_shift(const list_search *self, list_splice *splice) {
    const list_room *room = self->room;
    for (int draws = DRAWS; draws--;) {
        const uint64_t bits = lam_bits(self->rng);
        const int32_t at = (int32_t)lam_below(self->rng, (uint32_t)room->path_length);
        int32_t end = at;
        while (bits & 1 ? room->path[end] < 0 && end + 1 < room->path_length
                        : end > 0 && room->path[end - 1] < 0)
            end += bits & 1 ? 1 : -1;
        if (end != at)
            return bits & 2 ? shift(self, at, end, splice) : shift(self, end, at, splice);
    }
    return NAN;
}

static double draw_transfer(const list_search *self, list_splice *splice) {
    const list_room *room = self->room;
    const int32_t k = self->shape.k;
    int32_t item = NO_ITEM, list = -1;
    for (int draws = DRAWS; draws-- && list < 0;) {
        item = item_at(room, (int32_t)lam_below(self->rng, (uint32_t)room->path_length));
        const int32_t own = list_get(self, LIST_HOLDER, item);
        for (int32_t each = 0, seen = 0; each < k; each++)
            if (each != own && !list_is_barred(self, item, each))
                list = !seen++ || !lam_below(self->rng, (uint32_t)seen) ? each : list;
        self->space->history->mix.work += k / 4;
    }
    if (list < 0)
        return NAN;
    visitor who;
    list_visit(self, item, &who);
    const arc_row row = list_row_of(self, self->class_of[list], item);
    double shortest = INFINITY;
    uint32_t ties = 0;
    for (list_place place = {list, NO_ITEM, NO_ITEM};; place.before = place.after) {
        place.after = list_behind(self, list, place.before);
        const double path = list_fits(self, &who, place)
                                ? list_path_through(self, &who, &row, 0, place, NULL)
                                : NAN;
        ties = path < shortest ? 1 : ties + (path == shortest);
        if (path < shortest || (path == shortest && !lam_below(self->rng, ties)))
            shortest = path, *splice = list_splice_of(item, item, list, place.before);
        self->space->history->mix.work += ESTIMATE_WORK;
        if (place.after == NO_ITEM)
            return shortest < INFINITY ? shortest : NAN;
    }
}

double list_move_critical(lam_context *context, const double *x, model_move *move) {
    const model *of = context->data;
    workspace *space = workspace_at(context);
    list_search self = list_search_begin(
        of, space, (size_t)(space->source.block - of->moves.blocks), &context->rng);
    list_search_renew(&self);
    if (!self.timeline_count)
        return INFINITY;
    if (self.room->path_guide != self.guide)
        trace_path(&self);
    if (!self.room->path_length)
        return INFINITY;
    const int is_shift = space->source.kind->type == MOVE_SHIFT_CRITICAL;
    const double path = (is_shift ? draw_shift : draw_transfer)(&self, move->splices);
    if (path != path)
        return INFINITY;
    const model_network *network = self.networks[0];
    const double gain = of->program.nodes[self.guide->timelines->peak].gain;
    const double rise = gain * (path - network->heads[network->peak]);
    if (gain > 0 && rise > context->allowance)
        return rise;
    move->length = 1, move->shift = LISTS_SPLICED, move->shape = self.shape;
    return model_try(context, x, move);
}

/* What putting an item in a place would add to the cost, without the evaluator: by the costs of
 * arcs, by limits on loads, and by heads and tails. */
#ifndef LAM_MODEL_ESTIMATES_H
#define LAM_MODEL_ESTIMATES_H

#include "workspace.h"

/* The work of an estimate. */
enum { ESTIMATE_WORK = 2 };
/* Of places that leave a peak alone, that of the shortest path comes first. */
#define TIE_SHARE 1e-3

/* A proposal on one variable of lists. */
typedef struct list_search {
    const model *of;
    workspace *space;
    list_room *room;
    const list_guide *guide;
    list_shape shape;
    const double *arrays[LIST_LAST + 1]; /* the draft's */
    place_memory *places;
    const int32_t *class_of, *numbers;
    lam_rng *rng;
    double level; /* of the weights */
    const model_network *networks[MOST_TIMELINES];
    size_t timeline_count; /* 0 while there is a cycle */
} list_search;

/* The longest ways into an item and on from it that do not depend on its place. */
typedef struct fixed_ways {
    double into, onward;
} fixed_ways;

/* An item that is looking for a place, as one timeline has it. */
typedef struct visit {
    const double *heads, *tails, *bases;
    fixed_ways ways;
    double earliest, end; /* its least head and tail, wherever it goes */
    double price, bound;  /* of a path, beyond that length */
    int is_backward, has_peak, is_bounded;
} visit;

typedef struct visitor {
    int32_t item, last; /* the ends of its chain */
    int32_t class_now;
    double cost_now;
    visit along[MOST_TIMELINES];
} visitor;

typedef struct list_place {
    int32_t list, before, after;
} list_place;

typedef struct estimate {
    double cost, penalty; /* the second is a part of the first */
    double key;           /* the cost, with ties broken */
} estimate;

/* estimates.c */
list_search list_search_begin(const model *, workspace *, size_t block, lam_rng *);
/* After any change of the evaluator has been kept. */
void list_search_renew(list_search *);
void list_visit(const list_search *, int32_t item, visitor *);
const list_arc *list_probe_into(const list_search *, list_arc *, int32_t list_class, int32_t item,
                                int32_t other, int is_outward);
double list_renew_place(const list_search *, list_place, int32_t list_class);
/* The ways of an item in lists of another class, in which its own lengths may differ. */
fixed_ways list_ways_in(const list_search *, const visitor *, size_t timeline, int32_t list_class);
double list_path_through_chain(const list_search *, const visitor *, int32_t list_class,
                               size_t timeline, list_place);

/* neighbors.c */
/* What an item costs wherever it is, such as a prize, in the terms of the first list's arcs. */
double list_least_cost(const list_search *, int32_t item);
/* Where there are time windows: the sides of near items that suit this one best, each as 4 times
 * the item plus its side, and then -1. Otherwise NULL. */
const int32_t *list_sides(const list_search *, int32_t item);
enum { SIDE_BEFORE = 1, SIDE_BEHIND = 2 };

/* rebuild.c and critical.c. Each is a whole proposal, or leaves the move empty. */
double list_rebuild(lam_context *, const double *x, model_move *);
double list_move_critical(lam_context *, const double *x, model_move *);

LAM__INLINE int32_t list_get(const list_search *self, list_array array, int32_t index) {
    return (int32_t)self->arrays[array][index];
}

LAM__INLINE int32_t list_behind(const list_search *self, int32_t list, int32_t item) {
    return item == NO_ITEM ? list_get(self, LIST_FIRST, list) : list_get(self, LIST_NEXT, item);
}

LAM__INLINE int32_t list_end_of_chain(const list_search *self, list_array way, int32_t item) {
    return chains_end(&self->guide->chains, self->shape, self->room->draft.x, way, item);
}

LAM__INLINE int list_fits(const list_search *self, const visitor *who, list_place place) {
    return chains_fit(&self->guide->chains, who->item, who->last, place.before, place.after);
}

LAM__INLINE int list_is_barred(const list_search *self, int32_t item, int32_t list) {
    return self->guide->barred && model_is_barred(self->guide->barred, self->shape, item, list);
}

LAM__INLINE place_memory *list_memory_of(const list_search *self, list_place place) {
    return self->places + (place.before == NO_ITEM ? self->shape.n + place.list : place.before);
}

/* An item's arcs in lists of one class. */
typedef struct arc_row {
    float *slots;
    const int32_t *numbers;
    uint32_t first_key, mask, stride;
    int32_t list_class, item;
} arc_row;

LAM__INLINE arc_row list_row_of(const list_search *self, int32_t list_class, int32_t item) {
    const list_guide *guide = self->guide;
    const size_t first = guide->first_arc + (size_t)item * guide->arcs_a_row * guide->arc_floats;
    return (arc_row){self->room->prober.arcs + first,
                     self->numbers,
                     2 * (uint32_t)list_class * (uint32_t)(self->shape.n + 1) + 1,
                     (uint32_t)guide->arcs_a_row - 1,
                     (uint32_t)guide->arc_floats,
                     list_class,
                     item};
}

LAM__INLINE uint32_t arc_key(const arc_row *row, int32_t other, int is_outward) {
    return row->first_key + 2 * (uint32_t)row->numbers[other] + (uint32_t)is_outward;
}

/* A new arc pushes out the one that was there. */
LAM__INLINE list_arc *arc_slot(const arc_row *row, uint32_t key) {
    return (list_arc *)(row->slots + (key & row->mask) * row->stride);
}

/* From the other item to the row's, or the other way. It lasts until the next is asked for. */
LAM__INLINE const list_arc *list_arc_in(const list_search *self, const arc_row *row, int32_t other,
                                        int is_outward) {
    const uint32_t key = arc_key(row, other, is_outward);
    list_arc *arc = arc_slot(row, key);
    if (LAM__RARELY(arc->key != key))
        return list_probe_into(self, arc, row->list_class, row->item, other, is_outward);
    return arc;
}

LAM__INLINE const list_arc *list_arc_of(const list_search *self, int32_t list_class, int32_t item,
                                        int32_t other, int is_outward) {
    const arc_row row = list_row_of(self, list_class, item);
    return list_arc_in(self, &row, other, is_outward);
}

LAM__INLINE int32_t list_class_now(const list_search *self, int32_t item) {
    const int32_t owner = list_get(self, LIST_OWNER, item);
    return self->class_of[owner < self->shape.k ? owner : 0];
}

/* Of an item that is lifted, beyond what it costs in the probes. */
LAM__INLINE double list_cost_now(const list_search *self, int32_t item) {
    const int32_t list_class = list_class_now(self, item);
    return list_class ? list_arc_of(self, list_class, item, item, 0)->cost : 0;
}

LAM__INLINE double list_price(const list_search *self, int32_t residual) {
    return self->level * self->space->penalties.of[residual].weight;
}

LAM__INLINE double list_overload(const list_search *self, int32_t item, int32_t list) {
    const list_guide *guide = self->guide;
    const model_value *residuals = self->space->evaluator.present.values + first_residual(self->of);
    double penalty = 0;
    for (size_t load = 0, at = (size_t)list; load < guide->load_count;
         load++, at += (size_t)self->shape.k) {
        const int32_t k = guide->load_residuals[at];
        if (k < 0)
            continue;
        const lam_penalty *of = &self->space->penalties.of[k];
        const double size = guide->load_sizes[load * (size_t)self->shape.n + (size_t)item];
        const double now = residuals[k].value, then = now + guide->load_slopes[at] * size;
        penalty += of->weight * (lam__if_at_most(then, of->tolerance, 0, then) -
                                 lam__if_at_most(now, of->tolerance, 0, now));
    }
    return self->level * penalty;
}

LAM__INLINE fixed_ways list_fixed_ways(const model_network *network, int32_t item) {
    fixed_ways ways = {-INFINITY, network->ends[item]};
    for (int32_t k = network->read_starts[item]; k < network->read_starts[item + 1]; k++)
        if (network->is_fixed[k] && network->reads[k].source != network->origin)
            ways.into = lam__max(ways.into, network_arrival(network->heads, &network->reads[k]));
    for (int32_t k = network->first_read_of[item]; k >= 0; k = network->links[k].next) {
        const network_read *read = &network->reads[k];
        if (network->is_fixed[k])
            ways.onward =
                lam__max(ways.onward, network_length(read) + network->tails[read->reader]);
    }
    return ways;
}

/* The head of an item with this base, behind one that has this head; -inf stands for none. */
LAM__INLINE double list_head_behind(const list_arc *arc, size_t t, double head, double base) {
    return lam__max(head + arc->along[t].lag, base + arc->along[t].floor);
}

LAM__INLINE double list_value_at(const double *values, int32_t item) {
    return item == NO_ITEM ? -INFINITY : values[item];
}

/* The longest path through the item, if it went there. `pushed` stands for the head before it. */
LAM__INLINE double list_path_through(const list_search *self, const visitor *who,
                                     const arc_row *row, size_t t, list_place place,
                                     const double *pushed) {
    const visit *line = &who->along[t];
    if (LAM__RARELY(who->last != who->item))
        return list_path_through_chain(self, who, row->list_class, t, place);
    const int32_t earlier = line->is_backward ? place.after : place.before;
    const int32_t later = line->is_backward ? place.before : place.after;
    const fixed_ways ways = LAM__RARELY(row->list_class != who->class_now)
                                ? list_ways_in(self, who, t, row->list_class)
                                : line->ways;
    double head = pushed && !line->is_backward ? pushed[t] : list_value_at(line->heads, earlier);
    head = list_head_behind(list_arc_in(self, row, earlier, line->is_backward), t, head,
                            line->bases[who->item]);
    head = lam__max(head, ways.into);
    if (later == NO_ITEM)
        return head + lam__max(ways.onward, line->has_peak ? 0 : -INFINITY);
    const list_arc *arc = list_arc_in(self, row, later, !line->is_backward);
    return lam__max(head + ways.onward,
                    list_head_behind(arc, t, head, line->bases[later]) + line->tails[later]);
}

/* The longest path through a place as it is, or the bound if that is more. */
LAM__INLINE double list_path_now(const visit *line, list_place place) {
    const int32_t later = line->is_backward ? place.before : place.after;
    return later == NO_ITEM ? line->bound
                            : lam__max(line->heads[later] + line->tails[later], line->bound);
}

/* Where no length is negative, this much lateness is certain before any arc is looked up. */
LAM__INLINE double list_least_penalty(const list_search *self, const visitor *who,
                                      list_place place) {
    double penalty = 0;
    for (const visit *line = who->along; line < who->along + self->timeline_count; line++) {
        if (!line->is_bounded)
            continue;
        const double head =
            list_value_at(line->heads, line->is_backward ? place.after : place.before);
        const double tail =
            list_value_at(line->tails, line->is_backward ? place.before : place.after);
        const double path = lam__max(head + line->end, line->earliest + tail);
        penalty += line->price * lam__max(path - list_path_now(line, place), 0);
    }
    return penalty;
}

/* `overload` is the list's, and the row is of its class. Any key from `limit` on may stand for a
 * higher one. */
LAM__INLINE estimate list_estimate(const list_search *self, const visitor *who, const arc_row *row,
                                   list_place place, double overload, double limit,
                                   const double *pushed) {
    const place_memory *known = list_memory_of(self, place);
    estimate found = {.penalty = overload};
    found.cost = overload - who->cost_now + list_arc_in(self, row, place.before, 0)->cost;
    found.cost += LAM__RARELY(who->last != who->item)
                      ? list_arc_of(self, row->list_class, who->last, place.after, 1)->cost
                      : list_arc_in(self, row, place.after, 1)->cost;
    found.cost -= known->after == place.after && known->list_class == row->list_class + 1
                      ? known->cost
                      : list_renew_place(self, place, row->list_class);
    found.key = found.cost;
    for (size_t t = 0; t < self->timeline_count && found.key < limit; t++) {
        const visit *line = &who->along[t];
        const double path = list_path_through(self, who, row, t, place, pushed);
        const double added = line->price * lam__max(path - list_path_now(line, place), 0);
        found.cost += added, found.penalty += line->has_peak ? 0 : added;
        found.key += added + (line->has_peak ? TIE_SHARE * line->price * lam__max(path, 0) : 0);
    }
    return found;
}

#endif

#include "estimates.h"

list_search list_search_begin(const model *of, workspace *space, size_t block, lam_rng *rng) {
    const list_guide *guide = &of->guides.of[block];
    list_search self = {.of = of,
                        .space = space,
                        .room = &space->lists,
                        .guide = guide,
                        .shape = guide->shape,
                        .places = space->lists.places + guide->first_place,
                        .class_of = guide->class_of,
                        .numbers = guide->numbers,
                        .rng = rng,
                        .level = lam_penalty_factor(space->penalties.steering)};
    for (int array = 0; array <= LIST_LAST; array++)
        self.arrays[array] = space->lists.draft.x + list_cell(guide->shape, (list_array)array, 0);
    return self;
}

void list_search_renew(list_search *self) {
    self->timeline_count = self->guide->timeline_count;
    for (size_t t = 0; t < self->guide->timeline_count; t++)
        if (!(self->networks[t] =
                  timeline_network(&self->guide->timelines[t], &self->space->evaluator, 1)))
            self->timeline_count = 0;
}

/* The other item's row may have it already. */
const list_arc *list_probe_into(const list_search *self, list_arc *arc, int32_t list_class,
                                int32_t item, int32_t other, int is_outward) {
    const arc_row row = list_row_of(self, list_class, other == NO_ITEM ? item : other);
    const uint32_t twin_key = arc_key(&row, item, !is_outward);
    const list_arc *twin = arc_slot(&row, twin_key);
    if (other != NO_ITEM && twin->key == twin_key)
        memmove(arc, twin, row.stride * sizeof(float));
    else
        list_probe_arc(&self->room->prober, &self->of->guides, self->guide,
                       self->guide->list_of_class[list_class], is_outward ? item : other,
                       is_outward ? other : item, arc);
    arc->key = arc_key(&row, other, is_outward);
    return arc;
}

double list_renew_place(const list_search *self, list_place place, int32_t list_class) {
    const int is_last = place.after == NO_ITEM;
    const int32_t item = is_last ? place.before : place.after;
    const int32_t other = is_last ? NO_ITEM : place.before;
    place_memory *known = list_memory_of(self, place);
    known->after = place.after, known->list_class = list_class + 1;
    return known->cost =
               item == NO_ITEM ? 0 : list_arc_of(self, list_class, item, other, is_last)->cost;
}

fixed_ways list_ways_in(const list_search *self, const visitor *who, size_t t, int32_t list_class) {
    fixed_ways ways = who->along[t].ways;
    for (int side = 0; side < 2; side++) {
        const double now =
            list_arc_of(self, who->class_now, who->item, NO_ITEM, side)->along[t].lag;
        *(side ? &ways.onward : &ways.into) +=
            list_arc_of(self, list_class, who->item, NO_ITEM, side)->along[t].lag - now;
    }
    return ways;
}

/* The chain is lifted, so the heads of its items are the least that they can be. */
double list_path_through_chain(const list_search *self, const visitor *who, int32_t list_class,
                               size_t t, list_place place) {
    const visit *line = &who->along[t];
    const int back = line->is_backward;
    const int32_t entry = back ? who->last : who->item, exit = back ? who->item : who->last;
    const int32_t earlier = back ? place.after : place.before;
    const int32_t later = back ? place.before : place.after;
    const double head = list_head_behind(list_arc_of(self, list_class, entry, earlier, back), t,
                                         list_value_at(line->heads, earlier), line->bases[entry]);
    if (later == NO_ITEM)
        return head + line->tails[entry];
    const double onward = list_head_behind(list_arc_of(self, list_class, exit, later, !back), t,
                                           line->heads[exit], line->bases[later]);
    return lam__max(head + line->tails[entry], onward + line->tails[later]);
}

static void visit_timeline(const list_search *self, size_t t, int32_t item, visit *own) {
    const model_network *network = self->networks[t];
    const timeline *line = &self->guide->timelines[t];
    const size_t first = t * (size_t)self->shape.n;
    own->heads = network->heads, own->tails = network->tails,
    own->bases = self->guide->bases + first;
    own->ways = list_fixed_ways(network, item), own->end = network->ends[item];
    own->is_backward = (int)line->is_backward, own->has_peak = line->peak >= 0;
    own->is_bounded = line->is_rising && !own->has_peak;
    own->earliest = -INFINITY;
    for (int32_t k = network->read_starts[item]; k < network->read_starts[item + 1]; k++)
        if (network->is_fixed[k])
            own->earliest =
                lam__max(own->earliest, network_arrival(own->heads, &network->reads[k]));
    if (own->has_peak) {
        const double gain = self->of->program.nodes[line->peak].gain;
        own->price = gain > 0 ? gain : 1, own->bound = network->heads[network->peak];
    } else {
        own->price = list_price(self, self->guide->deadlines[first + (size_t)item]), own->bound = 0;
    }
}

void list_visit(const list_search *self, int32_t item, visitor *who) {
    who->item = item, who->class_now = list_class_now(self, item);
    who->last = list_end_of_chain(self, LIST_NEXT, item);
    who->cost_now = list_cost_now(self, item);
    for (size_t t = 0; t < self->timeline_count; t++)
        visit_timeline(self, t, item, &who->along[t]);
}

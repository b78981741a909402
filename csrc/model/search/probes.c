/* Probes depend on nothing but the model, so what they find can be kept or found again at will. */
#include "guide.h"

/* The cost of an arc that is forbidden. Sums of a few stay finite. */
#define FORBIDDEN_ARC 1e36

void list_prober_place(list_prober *self, const list_guides *guides, const model_program *program,
                       model_arena *arena) {
    self->draft = list_draft_place(guides, program->cells, arena);
    model_evaluator_place(&self->evaluator, program, arena, 1);
    self->arcs = model_take(arena, guides->arc_floats + sizeof(list_arc), sizeof *self->arcs);
    self->lone_costs = model_take(arena, guides->places, sizeof *self->lone_costs);
    self->is_ready = 0;
}

int list_probe(list_prober *self, const list_guides *guides, const list_guide *guide, int32_t list,
               int32_t first, int32_t second) {
    model_evaluator *evaluator = self->draft.evaluator = &self->evaluator;
    if (!self->is_ready) {
        memcpy(self->draft.x, guides->reference, evaluator->program->cells * sizeof(double));
        model_evaluator_reset(evaluator, self->draft.x);
        self->is_ready = 1;
    }
    const list_splice splices[] = {list_splice_of(first, first, list, NO_ITEM),
                                   second == first
                                       ? list_splice_of(first, first, guide->shape.k, NO_ITEM)
                                       : list_splice_of(second, second, list, first)};
    list_draft_splice(&self->draft, guide->shape, splices, second == NO_ITEM ? 1 : 2);
    evaluator->hopeless = DBL_MAX;
    return model_propagate(evaluator);
}

void list_probe_end(list_prober *self) {
    model_undo(&self->evaluator);
    list_draft_take_back(&self->draft, self->draft.log);
}

double list_probe_cost(const list_prober *self, const list_guide *guide) {
    const model_evaluator *evaluator = &self->evaluator;
    double cost = evaluator->delta;
    for (size_t t = 0; t < guide->timeline_count; t++) {
        const int64_t peak = guide->timelines[t].peak;
        for (const model_entry *entry = evaluator->log; peak >= 0 && entry < evaluator->log_end;
             entry++)
            if (entry->id == (size_t)peak)
                cost -= evaluator->program->nodes[peak].gain *
                        (evaluator->present.values[peak].value - entry->value);
    }
    return cost;
}

static float as_float(double value) {
    return (float)lam__min(lam__max(value, -FORBIDDEN_ARC), FORBIDDEN_ARC);
}

/* The most that an item's reads of one source add; of fixed reads only for the origin. */
static double longest_read(const model_network *network, int32_t item, int32_t source) {
    double longest = -INFINITY;
    for (int32_t k = network->read_starts[item]; k < network->read_starts[item + 1]; k++)
        if (network->reads[k].source == source &&
            (source == network->origin || !network->is_fixed[k]))
            longest = lam__max(longest, network_length(&network->reads[k]));
    return longest;
}

static double fixed_length(const model_network *network, int32_t item, int is_into) {
    double longest = -INFINITY;
    for (int32_t k = network->read_starts[item]; is_into && k < network->read_starts[item + 1]; k++)
        if (network->is_fixed[k] && network->reads[k].source != network->origin)
            longest = lam__max(longest, network_length(&network->reads[k]));
    for (int32_t k = network->first_read_of[item]; !is_into && k >= 0; k = network->links[k].next)
        if (network->is_fixed[k])
            longest = lam__max(longest, network_length(&network->reads[k]));
    return longest > -INFINITY ? longest : 0;
}

static double cost_alone(list_prober *self, const list_guides *guides, const list_guide *guide,
                         int32_t list, int32_t item) {
    lone_cost *known = &self->lone_costs[guide->first_place + (size_t)item];
    if (known->list != list + 1) {
        list_arc found;
        list_probe_arc(self, guides, guide, list, NO_ITEM, item, &found);
        *known = (lone_cost){list + 1, found.cost};
    }
    return known->cost;
}

void list_probe_arc(list_prober *self, const list_guides *guides, const list_guide *guide,
                    int32_t list, int32_t from, int32_t to, list_arc *arc) {
    const int is_alone = from == NO_ITEM || to == NO_ITEM;
    const int32_t first = from == NO_ITEM ? to : from;
    const double halves = is_alone || from == to ? 0
                                                 : cost_alone(self, guides, guide, list, from) +
                                                       cost_alone(self, guides, guide, list, to);
    const int is_allowed = list_probe(self, guides, guide, list, first, is_alone ? NO_ITEM : to);
    const double cost = list_probe_cost(self, guide) / (1 + is_alone) - halves;
    arc->cost = is_allowed && cost == cost ? as_float(cost) : (float)FORBIDDEN_ARC;
    for (size_t t = 0; t < guide->timeline_count; t++) {
        const timeline *line = &guide->timelines[t];
        const model_network *network =
            is_allowed ? timeline_network(line, &self->evaluator, 0) : NULL;
        arc->along[t].lag = arc->along[t].floor = 0;
        if (!network)
            continue;
        const int32_t later = is_alone ? first : line->is_backward ? from : to;
        arc->along[t].lag = as_float(is_alone ? fixed_length(network, first, from == NO_ITEM)
                                              : longest_read(network, later, from + to - later));
        arc->along[t].floor = as_float(longest_read(network, later, network->origin) -
                                       guide->bases[t * (size_t)guide->shape.n + (size_t)later]);
    }
    list_probe_end(self);
}

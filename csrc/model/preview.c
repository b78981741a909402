#include "preview.h"

static int has_direct_slot(const model_program *program, const model_node *node) {
    for (uint32_t k = node->first_special; k < node[1].first_edge; k++)
        if (program->edges[k].bucket == TO_SLOT &&
            program->slots[program->edges[k].target].gain != 0)
            return 1;
    return 0;
}

static void add_slot(model_preview *self, const model_program *program, size_t cell, size_t id) {
    const model_slot *slot = &program->slots[id];
    if (slot->gain == 0)
        return;
    const double span = program->high[cell] - program->low[cell];
    double margin = self->slot_gain != 0 ? INFINITY : 0;
    for (int64_t k = program->partner_starts[id]; k < program->partner_starts[id + 1]; k++) {
        const int32_t other = program->slot_nodes[program->partners[k]];
        const double reach = slot->width ? 2 : span * (program->high[other] - program->low[other]);
        margin = lam__max(margin, fabs(slot->gain * program->grid_couplings[k]) * reach);
        if (program->nodes[other].op != OP_VARIABLE) /* it may be the cell's own indicator */
            margin = INFINITY;
    }
    self->margin = lam__max(self->margin, margin);
    self->slot_gain = slot->gain;
    self->has_equalities = slot->width != 0;
    self->cache = slot->cache + (slot->width ? (size_t)(program->low[cell] - slot->low) : 0);
}

/* Returns how many gains it has written. */
static size_t add_family(model_preview *self, const model_program *program,
                         const model_family *family, double *gains) {
    for (size_t place = 0; place < (size_t)family->count; place++) {
        if (family->indicators[place] < 0)
            continue;
        const model_node *indicator = &program->nodes[family->indicators[place]];
        if ((gains[place] = indicator->gain) != 0)
            self->by_value = gains;
        if (has_direct_slot(program, indicator))
            self->margin = INFINITY;
    }
    return (size_t)family->count;
}

model_preview *model_previews_create(const model_program *program, lam_setup *setup) {
    model_preview *previews = setup->allocate(setup, program->cells, sizeof *previews);
    double *gains = setup->allocate(setup, program->family_entries, sizeof *gains);
    for (size_t cell = 0; !setup->error && cell < program->cells; cell++) {
        const model_node *node = &program->nodes[cell];
        previews[cell].gain = node->gain;
        for (uint32_t k = node->first_special; k < node[1].first_edge; k++) {
            const model_edge edge = program->edges[k];
            if (edge.bucket == TO_SLOT)
                add_slot(&previews[cell], program, cell, edge.target);
            else if (edge.bucket == TO_INDICATORS)
                gains +=
                    add_family(&previews[cell], program, &program->families[edge.target], gains);
        }
        model_preview *self = &previews[cell];
        self->low = program->low[cell];
        self->span = program->high[cell] - program->low[cell];
        const int is_plain = !self->by_value && self->margin < INFINITY;
        self->is_plain_bit = is_plain && !self->has_equalities && self->span == 1;
        self->is_plain_label =
            is_plain && self->has_equalities && self->gain == 0 && self->span > 0;
    }
    return setup->error ? NULL : previews;
}

/* Reads a program, and turns what each node reads into the edges along which changes travel. */
#include "program.h"

#define READ(name, type) setup->array(setup, name, type, NULL)

static void read_nodes(model_program *self, lam_setup *setup) {
    size_t count = 0, starts = 0;
    const uint8_t *op = setup->array(setup, "op", LAM_UINT8, &count);
    const uint8_t *finish = READ("finish", LAM_UINT8), *total = READ("total", LAM_UINT8);
    const int32_t *operands = READ("operands", LAM_INT32);
    const double *gain = READ("gain", LAM_FLOAT64);
    self->bucket_starts = setup->array(setup, "bucket_starts", LAM_INT32, &starts);
    self->nodes = setup->allocate(setup, count + 1, sizeof *self->nodes);
    self->bucket_of = setup->allocate(setup, count, sizeof *self->bucket_of);
    if (setup->error)
        return;
    self->count = (uint32_t)count;
    self->buckets = (uint32_t)starts - 1;
    for (uint32_t bucket = 0; bucket < self->buckets; bucket++)
        for (int32_t id = self->bucket_starts[bucket]; id < self->bucket_starts[bucket + 1]; id++)
            self->bucket_of[id] = bucket;
    for (size_t id = 0; id < count; id++) {
        model_node *node = &self->nodes[id];
        *node = (model_node){.a = operands[3 * id], .b = operands[3 * id + 1]};
        node->c = operands[3 * id + 2];
        node->op = op[id], node->finish = finish[id], node->total = total[id];
        node->gain = gain[id];
        if (node->total == TOTAL_COMPENSATED)
            node->c = (int32_t)self->compensated++;
        if (node->op == OP_GATHER)
            node->c = (int32_t)self->gathers++;
        if (node->op == OP_GROUP || node->op == OP_PAIRS)
            node->b = 0;
        if (node->op == OP_BIN && !self->nodes[node->b].b++)
            self->nodes[node->b].a = (int32_t)id;
    }
}

static void link_groups(model_program *self) {
    uint32_t latest = UINT32_MAX;
    for (uint32_t id = 0; id < self->count; id++) {
        model_node *node = &self->nodes[id];
        if (node->op == OP_GROUP && node->b)
            for (int64_t k = self->term_starts[id]; k < self->term_starts[id + 1]; k++)
                self->nodes[self->term_nodes[k]].c = (int32_t)id;
        /* A group's own `c` says that its members have been marked. */
        if (node->op != OP_GATHER || self->nodes[latest = (uint32_t)node->b].c == 1)
            continue;
        self->nodes[latest].c = 1;
        for (int64_t k = self->term_starts[latest]; k < self->term_starts[latest + 1]; k++)
            self->nodes[self->term_nodes[k]].is_read = 1;
    }
    for (size_t path = 0; path < self->path_count; path++)
        self->nodes[self->paths[path].node].a = (int32_t)path;
}

static void read_slots(model_program *self, lam_setup *setup) {
    size_t count = 0, couplings = 0;
    const int32_t *form = setup->array(setup, "slot_form", LAM_INT32, &count);
    const int32_t *width = READ("slot_width", LAM_INT32);
    const double *low = READ("slot_low", LAM_FLOAT64), *rounder = READ("slot_rounder", LAM_FLOAT64);
    self->slot_nodes = READ("slot_node", LAM_INT32);
    self->partner_starts = READ("slot_starts", LAM_INT64);
    self->partners = READ("slot_partners", LAM_INT32);
    self->couplings = setup->array(setup, "slot_couplings", LAM_FLOAT64, &couplings);
    self->slots = setup->allocate(setup, count, sizeof *self->slots);
    self->grid_couplings = setup->allocate(setup, couplings, sizeof(double));
    if (setup->error)
        return;
    self->slot_count = (uint32_t)count;
    for (uint32_t slot = 0; slot < count; slot++) {
        self->slots[slot] =
            (model_slot){form[slot], (uint32_t)width[slot], self->cache_size, low[slot], 0};
        self->cache_size += width[slot] ? (size_t)width[slot] : 1;
        if (!self->nodes[form[slot]].b++)
            self->nodes[form[slot]].a = (int32_t)slot;
        for (int64_t k = self->partner_starts[slot]; k < self->partner_starts[slot + 1]; k++)
            self->grid_couplings[k] = model_on_grid(self->couplings[k], rounder[slot]);
    }
}

/* Returns each node's family, counted from 1. */
static uint32_t *make_families(model_program *self, lam_setup *setup) {
    uint32_t *family_of = setup->allocate(setup, self->count, sizeof *family_of), families = 0;
    for (uint32_t id = 0; family_of && id < self->count; id++)
        if (self->nodes[id].op == OP_INDICATOR && !family_of[self->nodes[id].a])
            family_of[self->nodes[id].a] = ++families;
    self->families = setup->allocate(setup, families, sizeof *self->families);
    size_t entries = 0;
    for (uint32_t id = 0; !setup->error && id < self->count; id++)
        if (family_of[id]) {
            double count = self->high[id] - self->low[id] + 1;
            self->families[family_of[id] - 1] = (model_family){self->low[id], count, NULL};
            entries += (size_t)count;
        }
    self->family_entries = entries;
    int32_t *table = setup->allocate(setup, entries, sizeof *table);
    if (setup->error)
        return NULL;
    memset(table, -1, entries * sizeof *table);
    for (uint32_t family = 0; family < families; table += (size_t)self->families[family++].count)
        self->families[family].indicators = table;
    for (uint32_t id = 0; id < self->count; id++)
        if (self->nodes[id].op == OP_INDICATOR) {
            model_family *family = &self->families[family_of[self->nodes[id].a] - 1];
            double place = self->offset[id] - family->low;
            if (place >= 0 && place < family->count)
                family->indicators[(size_t)place] = (int32_t)id;
        }
    return family_of;
}

/* The first pass counts each node's edges. The second fills them in, from the back. */
static void add_edge(model_program *self, int32_t from, int special, model_edge edge) {
    if (self->nodes[from].op == OP_CONSTANT)
        return;
    uint32_t *cursor = special ? &self->nodes[from].first_special : &self->nodes[from].first_edge;
    if (self->edges)
        self->edges[--*cursor] = edge;
    else
        ++*cursor;
}

static void add_edges(model_program *self, const uint32_t *family_of) {
    for (uint32_t slot = self->slot_count; slot--;)
        add_edge(self, self->slot_nodes[slot], 1, (model_edge){slot, TO_SLOT, 0});
    for (uint32_t id = self->count; id--;) {
        const model_node *node = &self->nodes[id];
        const model_edge wake = {id, self->bucket_of[id], 0};
        if (family_of[id])
            add_edge(self, (int32_t)id, 1, (model_edge){family_of[id] - 1, TO_INDICATORS, 0});
        int reads = model_is_elementwise(node->op)                        ? 3
                    : node->op == OP_ITEM                                 ? 2
                    : node->op == OP_GATHER || node->op >= OP_RUNNING_SUM ? node->op < OP_INDICATOR
                                                                          : 0;
        const int32_t operands[] = {node->a, node->b, node->c};
        for (int k = 0; k < reads && operands[k] >= 0; k++)
            add_edge(self, operands[k], 0, wake);
        if (node->op != OP_SUM)
            continue;
        const int special = node->total == TOTAL_COMPENSATED;
        for (int64_t k = self->term_starts[id]; k < self->term_starts[id + 1]; k++) {
            double weight = model_on_grid(self->term_weights[k], self->rounder[id]);
            add_edge(self, self->term_nodes[k], special,
                     (model_edge){id, special ? TO_COMPENSATED : wake.bucket, weight});
        }
    }
}

static void make_edges(model_program *self, lam_setup *setup, const uint32_t *family_of) {
    add_edges(self, family_of);
    size_t edges = 0;
    for (uint32_t id = 0; id <= self->count; id++) {
        model_node *node = &self->nodes[id];
        node->first_edge = (uint32_t)(edges += node->first_edge);
        node->first_special = (uint32_t)(edges += node->first_special);
    }
    if ((self->edges = setup->allocate(setup, edges + 1, sizeof *self->edges)))
        add_edges(self, family_of);
}

static int has_only_cells(const model_program *self, const model_node *form) {
    for (int32_t slot = form->a; slot < form->a + form->b; slot++)
        if (!model_is_set_at_once(self, &self->nodes[self->slot_nodes[slot]]))
            return 0;
    return 1;
}

void model_program_create(model_program *self, lam_setup *setup) {
    size_t entries = 0, path_numbers = 0;
    self->cells = (uint32_t)setup->number(setup, "cells");
    self->hazard = (int32_t)setup->number(setup, "hazard");
    self->constant = setup->number(setup, "constant");
    self->offset = READ("offset", LAM_FLOAT64), self->limits = READ("limits", LAM_FLOAT64);
    self->low = READ("low", LAM_FLOAT64), self->high = READ("high", LAM_FLOAT64);
    self->rounder = READ("rounder", LAM_FLOAT64), self->whole = READ("whole", LAM_UINT8);
    self->term_starts = READ("term_starts", LAM_INT64);
    self->term_nodes = READ("term_nodes", LAM_INT32);
    self->term_weights = READ("term_weights", LAM_FLOAT64);
    self->tables = setup->array(setup, "tables", LAM_FLOAT64, &entries);
    self->last_entry = (double)entries - 1;
    self->paths = setup->array(setup, "paths", LAM_INT64, &path_numbers);
    self->path_count = path_numbers / (sizeof(model_path) / sizeof(int64_t));
    read_nodes(self, setup);
    if (!setup->error)
        read_slots(self, setup);
    const uint32_t *family_of = setup->error ? NULL : make_families(self, setup);
    if (setup->error)
        return;
    link_groups(self);
    make_edges(self, setup, family_of);
    int is_direct = 0;
    for (uint32_t slot = 0; slot < self->slot_count; slot++) {
        const model_node *form = &self->nodes[self->slots[slot].form];
        if (slot == (uint32_t)form->a)
            is_direct = form->first_edge == form[1].first_edge && !form->is_read &&
                        has_only_cells(self, form);
        self->slots[slot].gain = is_direct ? form->gain : 0;
    }
}

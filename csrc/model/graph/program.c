/* Reads a program, and turns what each node reads into the edges along which changes travel. */
#include "kind.h"

#define READ(name, type) setup->array(setup, name, type, NULL)

static void read_columns(model_program *self, lam_setup *setup) {
    size_t entries = 0;
    self->cells = (uint32_t)setup->number(setup, "cells");
    self->unbounded = (int32_t)setup->number(setup, "unbounded");
    self->constant = setup->number(setup, "constant");
    self->offset = READ("offset", LAM_FLOAT64), self->limits = READ("limits", LAM_FLOAT64);
    self->low = READ("low", LAM_FLOAT64), self->high = READ("high", LAM_FLOAT64);
    self->rounder = READ("rounder", LAM_FLOAT64), self->whole = READ("whole", LAM_UINT8);
    self->term_starts = READ("term_starts", LAM_INT64);
    self->term_nodes = READ("term_nodes", LAM_INT32);
    self->term_weights = READ("term_weights", LAM_FLOAT64);
    self->tables = setup->array(setup, "tables", LAM_FLOAT64, &entries);
    self->last_entry = (double)entries - 1;
}

static void read_nodes(model_program *self, lam_setup *setup) {
    size_t count = 0;
    const uint8_t *op = setup->array(setup, "op", LAM_UINT8, &count);
    const uint8_t *variant = READ("finish", LAM_UINT8), *total = READ("total", LAM_UINT8);
    const int32_t *operands = READ("operands", LAM_INT32);
    const double *gain = READ("gain", LAM_FLOAT64);
    self->nodes = setup->allocate(setup, count + 1, sizeof *self->nodes);
    self->count = (uint32_t)count;
    for (size_t id = 0; !setup->error && id < count; id++) {
        model_node *node = &self->nodes[id];
        *node = (model_node){.a = operands[3 * id], .b = operands[3 * id + 1], .gain = gain[id]};
        node->op = op[id], node->variant = variant[id], node->total = total[id];
        node->c =
            node->total == TOTAL_COMPENSATED ? (int32_t)self->compensated++ : operands[3 * id + 2];
        node->traits = id < self->cells ? NODE_DIRECT : 0;
        if (node->op >= MODEL_OPS || !self->kinds[node->op])
            setup->error = "a node's operation has no kind";
        else
            self->ops |= (uint64_t)1 << node->op;
    }
}

static void read_buckets(model_program *self, lam_setup *setup) {
    size_t starts = 0;
    self->bucket_starts = setup->array(setup, "bucket_starts", LAM_INT32, &starts);
    self->bucket_of = setup->allocate(setup, self->count, sizeof *self->bucket_of);
    self->propagators = setup->allocate(setup, starts, sizeof *self->propagators);
    if (setup->error)
        return;
    self->buckets = (uint32_t)starts - 1;
    for (uint32_t bucket = 0; bucket < self->buckets; bucket++) {
        const int32_t first = self->bucket_starts[bucket];
        self->propagators[bucket] = model_kind_of(self, (size_t)first)->propagate;
        for (int32_t id = first; id < self->bucket_starts[bucket + 1]; id++)
            self->bucket_of[id] = bucket;
    }
}

uint32_t model_input_count(const model_program *self, size_t id) {
    const node_kind *kind = model_kind_of(self, id);
    return (uint32_t)(kind->has_terms ? self->term_starts[id + 1] - self->term_starts[id]
                                      : kind->operands);
}

model_input model_input_of(const model_program *self, size_t id, uint32_t k) {
    const model_node *node = &self->nodes[id];
    if (!model_kind_of(self, id)->has_terms)
        return (model_input){k == 0 ? node->a : k == 1 ? node->b : node->c, 1};
    const int64_t term = self->term_starts[id] + k;
    return (model_input){self->term_nodes[term],
                         model_on_grid(self->term_weights[term], self->rounder[id])};
}

/* The first pass counts each node's edges. The second fills them in, from the back. */
static void add_edge(model_program *self, int32_t source, int is_to_listener, model_edge edge) {
    model_node *node = &self->nodes[source];
    if ((uint32_t)source >= self->cells && !model_kind_of(self, (size_t)source)->propagate &&
        !model_kind_of(self, (size_t)source)->follow)
        return; /* it never changes */
    uint32_t *cursor = is_to_listener ? &node->first_listener : &node->first_edge;
    if (self->edges)
        self->edges[--*cursor] = edge;
    else
        ++*cursor;
}

void model_connect(model_program *self, int32_t source, size_t node, double weight) {
    add_edge(self, source, 0, (model_edge){(uint32_t)node, self->bucket_of[node], weight});
}

void model_listen(model_program *self, int32_t source, int op, uint32_t target, double weight) {
    add_edge(self, source, 1, (model_edge){target, (uint32_t)op, weight});
}

void model_connect_nothing(model_program *self, size_t node) {
    (void)self, (void)node;
}

void *model_number_nodes(model_program *self, int op, size_t *count, size_t size,
                         lam_setup *setup) {
    for (model_node *node = self->nodes; node < self->nodes + self->count; node++)
        if (node->op == op)
            node->c = (int32_t)(*count)++;
    return setup->allocate(setup, *count, size);
}

void model_make_unread_direct(model_program *self, int op) {
    for (size_t id = 0; id < self->count; id++) {
        model_node *node = &self->nodes[id];
        if (node->op != op || model_has_users(node))
            continue;
        uint8_t traits = NODE_DIRECT;
        for (uint32_t k = 0, count = model_input_count(self, id); k < count; k++)
            traits &= self->nodes[model_input_of(self, id, k).node].traits;
        node->traits |= traits ? NODE_DIRECT | NODE_UNTRACKED : 0;
    }
}

static void add_edges(model_program *self) {
    for (uint32_t id = self->count; id--;) {
        const node_kind *kind = model_kind_of(self, id);
        if (kind->connect) {
            kind->connect(self, id);
            continue;
        }
        for (uint32_t k = 0, count = model_input_count(self, id); k < count; k++) {
            const model_input input = model_input_of(self, id, k);
            if (input.node >= 0)
                model_connect(self, input.node, id, input.weight);
        }
    }
}

static void make_edges(model_program *self, lam_setup *setup) {
    add_edges(self);
    size_t edges = 0;
    for (uint32_t id = 0; id <= self->count; id++) {
        model_node *node = &self->nodes[id];
        node->first_edge = (uint32_t)(edges += node->first_edge);
        node->first_listener = (uint32_t)(edges += node->first_listener);
    }
    if ((self->edges = setup->allocate(setup, edges + 1, sizeof *self->edges)))
        add_edges(self);
}

static void find_used_cells(model_program *self, lam_setup *setup) {
    if (!(self->next_used = setup->allocate(setup, self->cells + 1, sizeof *self->next_used)))
        return;
    self->next_used[self->cells] = self->cells;
    for (uint32_t cell = self->cells; cell--;) {
        const int is_used = model_is_used(&self->nodes[cell]);
        self->next_used[cell] = is_used ? cell : self->next_used[cell + 1];
        self->nodes[cell].traits |= is_used ? 0 : NODE_UNTRACKED;
    }
}

void model_program_create(model_program *self, const node_kind *const kinds[MODEL_OPS],
                          lam_setup *setup) {
    self->kinds = kinds;
    read_columns(self, setup);
    read_nodes(self, setup);
    read_buckets(self, setup);
    for (int op = 0; op < MODEL_OPS && !setup->error; op++)
        if (kinds[op] && kinds[op]->create)
            self->data[op] = kinds[op]->create(self, setup);
    if (!setup->error)
        make_edges(self, setup);
    if (!setup->error)
        find_used_cells(self, setup);
    MODEL_FOR_EACH_OP(op, setup->error ? 0 : self->ops) {
        if (kinds[op]->settle)
            kinds[op]->settle(self);
        self->has_networks |= kinds[op]->network != NULL;
        self->reordering_ops |= (uint64_t)(kinds[op]->reorder != NULL) << op;
    }
}

/* Checks what an evaluator remembers of a recurrence. */
#include "recurrence.h"

static void validate_tails(const recurrence_memory *self, model_flaw *flaw) {
    const recurrence *of = self->of;
    for (int32_t vertex = 0; vertex < of->size; vertex++) {
        double tail = of->ends[vertex];
        RECURRENCE_FOR_EACH_READ_OF(read, self, vertex) {
            const network_read *each = &self->now.reads[read];
            tail = lam__max(tail, network_length(each) + self->tails[each->reader]);
        }
        if (vertex != of->origin && !self->stale_tails.has[vertex])
            model_compare(flaw, "the tail of vertex", (size_t)vertex, self->tails[vertex], tail, 0);
    }
}

/* Each value must follow exactly from those that it reads. The entries are compared as nodes. */
void recurrence_validate(const recurrence_memory *self, const model_value *nodes,
                         model_flaw *flaw) {
    const recurrence *of = self->of;
    int32_t listed = 0, sourced = 0;
    for (int32_t vertex = 0; vertex < of->size; vertex++) {
        const size_t index = (size_t)vertex;
        const double due = vertex == of->origin      ? 0
                           : !of->op                 ? recurrence_longest(of, &self->now, vertex)
                           : index < of->input_count ? nodes[of->inputs[vertex]].value
                                                     : recurrence_step(of, &self->now, vertex);
        model_compare(flaw, "the value of vertex", index, self->now.of[vertex], due, 0);
        model_compare(flaw, "the kept value of vertex", index, self->kept_values[vertex], due, 0);
        model_compare(flaw, "the rank of vertex", index, self->now.order[self->rank[vertex]],
                      vertex, 0);
        RECURRENCE_FOR_EACH_READ_OF(read, self, vertex) {
            model_compare(flaw, "the list of read", (size_t)read, vertex,
                          self->now.reads[read].source, 0);
            listed++;
        }
    }
    for (int32_t read = 0; read < of->read_count; read++) {
        const network_read now = self->now.reads[read];
        network_read due = of->op ? now : recurrence_read(of, nodes, read, now.reader);
        if (of->op && recurrence_is_choice(of, now.reader) && read > of->read_starts[now.reader])
            due.source = recurrence_choose(of, &self->now, now.reader);
        model_compare(flaw, "the source of read", (size_t)read, now.source, due.source, 0);
        model_compare(flaw, "the length of read", (size_t)read, network_length(&now),
                      network_length(&due), 0);
        model_compare(flaw, "the order of read", (size_t)read,
                      self->rank[now.source] < self->rank[now.reader], 1, 0);
        sourced += now.source != of->origin;
    }
    model_compare(flaw, "the listed reads of node", of->node, listed, sourced, 0);
    if (!of->op && !self->are_all_tails_stale)
        validate_tails(self, flaw);
}

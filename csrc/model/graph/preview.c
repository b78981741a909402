#include "kind.h"

model_preview model_preview_node(const model_program *program, size_t id) {
    const model_node *node = &program->nodes[id];
    model_preview self = {.gain = node->gain, .low = program->low[id]};
    self.span = program->high[id] - program->low[id];
    for (uint32_t k = node->first_listener; k < node[1].first_edge; k++) {
        const node_kind *kind = program->kinds[program->edges[k].place];
        if (kind->preview)
            kind->preview(program, &program->edges[k], id, &self);
    }
    const int is_plain = !self.by_value && self.margin < INFINITY;
    self.is_plain_bit = is_plain && !self.has_field_by_value && self.span == 1;
    self.is_plain_label = is_plain && self.has_field_by_value && self.gain == 0 && self.span > 0;
    return self;
}

model_preview *model_previews_create(const model_program *program, lam_setup *setup) {
    model_preview *previews = setup->allocate(setup, program->cells, sizeof *previews);
    for (size_t cell = 0; previews && cell < program->cells; cell++)
        previews[cell] = model_preview_node(program, cell);
    return previews;
}

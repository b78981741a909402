#include "guide.h"

list_draft list_draft_place(const list_guides *guides, size_t cells, model_arena *arena) {
    list_draft self = {.keeps_positions = guides->keeps_positions};
    self.x = model_take(arena, cells, sizeof *self.x);
    self.log = self.log_end = model_take(arena, guides->log_size, sizeof *self.log);
    return self;
}

/* A cell that nothing reads stays as it is in the evaluator. */
LAM__INLINE void set_cells(const list_draft *self, const list_edit *edit, const list_edit *end) {
    model_evaluator *evaluator = self->evaluator;
    const model_node *nodes = evaluator->program->nodes;
    for (; edit < end; edit++)
        if (!(nodes[edit->cell].traits & NODE_UNTRACKED) &&
            evaluator->present.values[edit->cell].value != self->x[edit->cell])
            model_set(evaluator, edit->cell, self->x[edit->cell]);
}

void list_draft_splice(list_draft *self, list_shape shape, const list_splice *splices,
                       uint32_t count) {
    list_editor editor = {shape, self->x, self->log_end, self->keeps_positions};
    lists_edit(&editor, splices, count, 0);
    set_cells(self, self->log_end, editor.log_end);
    self->evaluator->work += (uint64_t)(editor.log_end - self->log_end);
    self->log_end = editor.log_end;
}

void list_draft_take_back(list_draft *self, list_edit *since) {
    for (const list_edit *edit = self->log_end; edit-- > since;)
        self->x[edit->cell] = edit->old;
    self->log_end = since;
}

void list_draft_revert(list_draft *self) {
    const list_edit *end = self->log_end;
    list_draft_take_back(self, self->log);
    set_cells(self, self->log, end);
}

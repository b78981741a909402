#include "kind.h"

/* A compensated total may be off in its last digit, and a function of it by a few more. */
#define ROUNDING 1e-10
/* Where its terms cancel, it may be off by this share of them; and so may the truth. */
#define OF_CANCELLED_TERMS 1e-26
#define LARGEST_CANCELLED 1e14

void model_validate(const model_evaluator *self, model_evaluation truth, model_flaw *flaw) {
    const model_program *program = self->program;
    for (size_t id = 0; id < program->count; id++) {
        const model_value kept = self->present.values[id], due = truth.values[id];
        model_compare(flaw, "the mark in the queue of node", id, (double)kept.queued, 0, 0);
        if (program->nodes[id].total == TOTAL_EXACT)
            model_compare(flaw, "the pending change of node", id, kept.pending, 0, 0);
        if (program->nodes[id].traits & NODE_UNTRACKED)
            continue;
        const double size = lam__min(program->high[id] - program->low[id], LARGEST_CANCELLED);
        const double of_total = ROUNDING * fabs(due.total) + OF_CANCELLED_TERMS * size;
        model_compare(flaw, "the value of node", id, kept.value, due.value,
                      ROUNDING * fabs(due.value) + OF_CANCELLED_TERMS * size);
        model_compare(flaw, "the total of node", id, kept.total, due.total, of_total);
        if (program->nodes[id].total == TOTAL_COMPENSATED) {
            compensated_sum sum = self->present.sums[program->nodes[id].c];
            model_compare(flaw, "the compensated sum of node", id, compensated_value(&sum),
                          due.total, of_total);
        }
    }
    MODEL_FOR_EACH_OP(op, program->ops) {
        if (program->kinds[op]->validate)
            program->kinds[op]->validate(self, truth, flaw);
    }
}

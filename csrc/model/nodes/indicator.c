/* Whether the operand a, a whole number, equals the node's `offset`. The indicators of one node are
 * a family, of which a change sets only two, and at once. */
#include "table.h"

/* Both arrays go by the node's value less `low`. */
typedef struct family {
    double low, count;
    int32_t *indicators; /* -1 where there is none */
    double *gains;       /* NULL if none is a term of the objective */
} family;

typedef struct families {
    family *all;
    uint32_t *of_node;   /* counted from 1 */
    int32_t *connecting; /* by family: the one indicator that makes its edge */
} families;

static void enter(model_program *program, families *self, int32_t id, double *gains) {
    model_node *node = &program->nodes[id];
    const uint32_t number = self->of_node[node->a] - 1;
    family *own = &self->all[number];
    const double place = program->offset[id] - own->low;
    node->traits |= NODE_PROXY | ((uint32_t)node->a < program->cells ? NODE_DIRECT : 0);
    self->connecting[number] = id;
    if (!(place >= 0 && place < own->count))
        return;
    own->indicators[(size_t)place] = id;
    if (node->gain != 0) {
        own->gains = gains + (own->indicators - self->all[0].indicators);
        own->gains[(size_t)place] = node->gain;
    }
}

static void *create(model_program *program, lam_setup *setup) {
    families *self = setup->allocate(setup, 1, sizeof *self);
    if (!self || !(self->of_node = setup->allocate(setup, program->count, sizeof(uint32_t))))
        return NULL;
    uint32_t count = 0;
    size_t entries = 0;
    for (const model_node *node = program->nodes; node < program->nodes + program->count; node++)
        if (node->op == OP_INDICATOR && !self->of_node[node->a]) {
            self->of_node[node->a] = ++count;
            entries += (size_t)(program->high[node->a] - program->low[node->a] + 1);
        }
    self->all = setup->allocate(setup, count, sizeof *self->all);
    self->connecting = setup->allocate(setup, count, sizeof *self->connecting);
    int32_t *indicators = setup->allocate(setup, entries, sizeof *indicators);
    double *gains = setup->allocate(setup, entries, sizeof *gains);
    if (setup->error)
        return NULL;
    memset(indicators, -1, entries * sizeof *indicators);
    for (int32_t id = 0; (uint32_t)id < program->count; id++) {
        if (program->nodes[id].op != OP_INDICATOR)
            continue;
        const int32_t of = program->nodes[id].a;
        family *own = &self->all[self->of_node[of] - 1];
        if (!own->indicators) {
            const double values = program->high[of] - program->low[of] + 1;
            *own = (family){program->low[of], values, indicators, NULL};
            indicators += (size_t)values;
        }
        enter(program, self, id, gains);
    }
    return self;
}

static void connect(model_program *program, size_t id) {
    const families *self = program->data[OP_INDICATOR];
    const int32_t of = program->nodes[id].a;
    if ((size_t)self->connecting[self->of_node[of] - 1] == id)
        model_listen(program, of, OP_INDICATOR, self->of_node[of] - 1, 0);
}

LAM__INLINE const family *family_at(const model_program *program, const model_edge *edge) {
    return &((const families *)program->data[OP_INDICATOR])->all[edge->target];
}

static void preview(const model_program *program, const model_edge *edge, size_t cell,
                    model_preview *of_cell) {
    (void)cell;
    const family *own = family_at(program, edge);
    of_cell->by_value = own->gains;
    for (const int32_t *id = own->indicators; id < own->indicators + (size_t)own->count; id++)
        if (*id >= 0 && model_has_listeners(&program->nodes[*id])) {
            const model_preview further = model_preview_node(program, (size_t)*id);
            if (further.field_gain != 0 || further.by_value || further.margin == INFINITY)
                of_cell->margin = INFINITY;
        }
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++)
        into.values[id].value = into.values[program->nodes[id].a].value == program->offset[id];
}

LAM__INLINE void set(model_evaluator *evaluator, const family *own, double of, double value) {
    const int32_t id = own->indicators[model_place(of - own->low, own->count - 1)];
    if (id >= 0)
        model_set(evaluator, (size_t)id, value);
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    if (value == old)
        return;
    const family *own = family_at(evaluator->program, edge);
    set(evaluator, own, old, 0);
    set(evaluator, own, value, 1);
}

static model_wish aim(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const int32_t of = program->nodes[id].a;
    return amount > 0 ? (model_wish){of, program->offset[id] - aim_value_of(self, of)}
                      : aim_at_any_other_value(self, of);
}

const node_kind indicator_kind = {
    .operands = 1,
    .is_function = 1,
    .create = create,
    .connect = connect,
    .preview = preview,
    .evaluate = evaluate,
    .follow = follow,
    .aim = aim,
};

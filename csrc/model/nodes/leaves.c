/* Nodes that read nothing. A constant is its `offset`. A cell gets its value from the state. A
 * group has none: it only lists its terms, for the nodes that name it. */
#include "table.h"

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++)
        into.values[id].value = program->offset[id];
}

static void evaluate_strip(const model_program *program, const model_strip *strip,
                           const strip_source *sources, double *values) {
    (void)sources;
    memcpy(values + strip->first, program->offset + strip->first, strip->count * sizeof *values);
}

const node_kind constant_kind = {
    .is_function = 1, .evaluate = evaluate, .evaluate_strip = evaluate_strip};

const node_kind inert_kind = {0};

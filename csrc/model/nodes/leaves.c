/* Nodes that read nothing. A constant is its `offset`. A cell gets its value from the state. A
 * group has none: it only lists its terms, for the nodes that name it. */
#include "table.h"

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++)
        into.values[id].value = program->offset[id];
}

const node_kind constant_kind = {.is_function = 1, .evaluate = evaluate};

const node_kind inert_kind = {0};

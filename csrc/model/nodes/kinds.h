/* All that the rows above know of the kinds of node. */
#ifndef LAM_MODEL_KINDS_H
#define LAM_MODEL_KINDS_H

#include "model/graph/program.h"

extern const node_kind *const model_kinds[MODEL_OPS];

#endif

#include "kinds.h"

#include "table.h"

#define KIND_BY_OP(op, number, kind) [op] = &kind,
const node_kind *const model_kinds[MODEL_OPS] = {MODEL_OPERATIONS(KIND_BY_OP)};

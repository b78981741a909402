/* The table of operations: each one's number, as in lamanneal/_model/ops.py, and its kind.
 * A new kind of node is a file in this folder and a row here. */
#ifndef LAM_MODEL_TABLE_H
#define LAM_MODEL_TABLE_H

#include "model/graph/kind.h"

#define MODEL_OPERATIONS(ROW)                                                                      \
    ROW(OP_CONSTANT, 0, constant_kind)                                                             \
    ROW(OP_VARIABLE, 1, inert_kind)                                                                \
    ROW(OP_ADD, 2, elementwise_kind)                                                               \
    ROW(OP_SUBTRACT, 3, elementwise_kind)                                                          \
    ROW(OP_MULTIPLY, 4, elementwise_kind)                                                          \
    ROW(OP_DIVIDE, 5, elementwise_kind)                                                            \
    ROW(OP_FLOOR_DIVIDE, 6, elementwise_kind)                                                      \
    ROW(OP_REMAINDER, 7, elementwise_kind)                                                         \
    ROW(OP_WHOLE_DIVIDE, 8, elementwise_kind)                                                      \
    ROW(OP_WHOLE_REMAINDER, 9, elementwise_kind)                                                   \
    ROW(OP_POWER, 10, elementwise_kind)                                                            \
    ROW(OP_MINIMUM, 11, elementwise_kind)                                                          \
    ROW(OP_MAXIMUM, 12, elementwise_kind)                                                          \
    ROW(OP_HYPOT, 13, elementwise_kind)                                                            \
    ROW(OP_LESS, 14, elementwise_kind)                                                             \
    ROW(OP_LESS_EQUAL, 15, elementwise_kind)                                                       \
    ROW(OP_EQUAL, 16, elementwise_kind)                                                            \
    ROW(OP_BIT_AND, 17, elementwise_kind)                                                          \
    ROW(OP_BIT_OR, 18, elementwise_kind)                                                           \
    ROW(OP_BIT_XOR, 19, elementwise_kind)                                                          \
    ROW(OP_SQRT, 20, elementwise_kind)                                                             \
    ROW(OP_EXP, 21, elementwise_kind)                                                              \
    ROW(OP_LOG, 22, elementwise_kind)                                                              \
    ROW(OP_SIN, 23, elementwise_kind)                                                              \
    ROW(OP_COS, 24, elementwise_kind)                                                              \
    ROW(OP_TANH, 25, elementwise_kind)                                                             \
    ROW(OP_FLOOR, 26, elementwise_kind)                                                            \
    ROW(OP_TRUNC, 27, elementwise_kind)                                                            \
    ROW(OP_RINT, 28, elementwise_kind)                                                             \
    ROW(OP_WHERE, 29, elementwise_kind)                                                            \
    ROW(OP_SUM, 30, sum_kind)                                                                      \
    ROW(OP_GROUP, 31, inert_kind)                                                                  \
    ROW(OP_GATHER, 32, gather_kind)                                                                \
    ROW(OP_ITEM, 33, item_kind)                                                                    \
    ROW(OP_BIN, 34, bin_kind)                                                                      \
    ROW(OP_RUNNING_SUM, 35, running_kind)                                                          \
    ROW(OP_RUNNING_MAXIMUM, 36, running_kind)                                                      \
    ROW(OP_RUNNING_MINIMUM, 37, running_kind)                                                      \
    ROW(OP_INDICATOR, 38, indicator_kind)                                                          \
    ROW(OP_PAIRS, 39, pairs_kind)                                                                  \
    ROW(OP_PATH, 40, path_kind)                                                                    \
    ROW(OP_LOG2, 51, elementwise_kind)                                                             \
    ROW(OP_LOG10, 52, elementwise_kind)                                                            \
    ROW(OP_REDUCED, 53, reduced_kind)                                                              \
    ROW(OP_FUSED, 54, fused_kind)                                                                  \
    ROW(OP_PLACED_PAIRS, 55, placed_pairs_kind)                                                    \
    ROW(OP_PRECEDENCES, 56, precedences_kind)                                                      \
    ROW(OP_WINDOWS, 57, windows_kind)                                                              \
    ROW(OP_STRAYS, 58, strays_kind)                                                                \
    ROW(OP_RECURRENCE, 59, recurrence_kind)                                                        \
    ROW(OP_ENTRY, 60, entry_kind)                                                                  \
    ROW(OP_RANKED, 62, ranked_kind)                                                                \
    ROW(OP_ARCTAN2, 63, elementwise_kind)

#define MODEL_OP_NUMBER(op, number, kind) op = number,
typedef enum model_op {
    MODEL_OPERATIONS(MODEL_OP_NUMBER)
    /* These are compiled away, except within a recurrence. */
    OP_ABS = 41,
    OP_SQUARE,
    OP_LOOKUP,
    OP_NOT_EQUAL,
    OP_AND,
    OP_OR,
    OP_NOT,
    OP_ALL,
    OP_ANY,
    OP_CHECKED,
    OP_UNKNOWN = 61
} model_op;

#define MODEL_KIND_DECLARATION(op, number, kind) extern const node_kind kind;
MODEL_OPERATIONS(MODEL_KIND_DECLARATION)

#endif

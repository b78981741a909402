/* A compiled model: scalar nodes in an order in which each comes after all that it reads.
 * The variables' cells come first. The rest lie in buckets of one depth and one operation.
 * lamanneal/_model/compiler/program.py makes the arguments. */
#ifndef LAM_MODEL_PROGRAM_H
#define LAM_MODEL_PROGRAM_H

#include "lamanneal.h"

/* As in lamanneal/_model/ops.py. */
typedef enum model_op {
    OP_CONSTANT,
    OP_VARIABLE,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_FLOOR_DIVIDE,
    OP_REMAINDER,
    OP_WHOLE_DIVIDE,
    OP_WHOLE_REMAINDER,
    OP_POWER,
    OP_MINIMUM,
    OP_MAXIMUM,
    OP_HYPOT,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_EQUAL,
    OP_BIT_AND,
    OP_BIT_OR,
    OP_BIT_XOR,
    OP_SQRT,
    OP_EXP,
    OP_LOG,
    OP_SIN,
    OP_COS,
    OP_TANH,
    OP_FLOOR,
    OP_TRUNC,
    OP_RINT,
    OP_WHERE,
    OP_SUM,
    OP_GROUP,
    OP_GATHER,
    OP_ITEM,
    OP_BIN,
    OP_RUNNING_SUM,
    OP_RUNNING_MAXIMUM,
    OP_RUNNING_MINIMUM,
    OP_INDICATOR,
    OP_PAIRS,
    OP_PATH,
    /* These are compiled away. */
    OP_ABS,
    OP_SQUARE,
    OP_LOOKUP,
    OP_NOT_EQUAL,
    OP_AND,
    OP_OR,
    OP_NOT,
    OP_LOG2 = 51,
    OP_LOG10
} model_op;

static inline int model_is_elementwise(int op) {
    return op <= OP_WHERE || op >= OP_LOG2;
}

/* What a sum does with its total. */
typedef enum model_finish {
    FINISH_NONE,
    FINISH_CLAMP,
    FINISH_ABS,
    FINISH_SQUARE,
    FINISH_IS_ZERO,
    FINISH_IS_NONZERO,
    FINISH_LOOKUP
} model_finish;

/* How a sum keeps its total, so that it depends on the state alone and cannot drift. */
typedef enum model_total {
    TOTAL_NONE,
    TOTAL_EXACT,      /* adds differences, which are whole multiples of weights on a grid */
    TOTAL_ANEW,       /* adds up its few terms again */
    TOTAL_COMPENSATED /* adds and takes away terms, in a compensated_sum */
} model_total;

/* Three operands, of which some stand for other things:
 *   GATHER  the index, the group, and the gather's own number among all gathers
 *   ITEM    the bin's index, the weight, and the group
 *   GROUP   of items: the first bin, and how many there are
 *   PAIRS   the first slot, and how many there are
 *   PATH    its number among the paths
 * A node with a compensated total has that total's number in c. */
typedef struct model_node {
    int32_t a, b, c;
    uint8_t op, finish, total;
    uint8_t is_read; /* by a gather */
    /* Its edges: to nodes that a change must wake, then to others, up to the next node's first. */
    uint32_t first_edge, first_special;
    double gain; /* its weight in the objective */
} model_node;

/* What a special edge leads to, in place of a bucket. */
enum { TO_INDICATORS, TO_SLOT, TO_COMPENSATED };

typedef struct model_edge {
    uint32_t target, bucket;
    double weight;
} model_edge;

/* The indicators of one node, by its value less `low`. A missing one is -1. */
typedef struct model_family {
    double low, count;
    int32_t *indicators;
} model_family;

/* One node's part in a sum over pairs. */
typedef struct model_slot {
    int32_t form;   /* the PAIRS node */
    uint32_t width; /* 0 for products; for equalities, how many values there are from `low` on */
    size_t cache;   /* where its local field, or its amount for each value, lies */
    double low;
    double gain; /* the form's, if it changes at once and only the objective uses it; and else 0 */
} model_slot;

/* The sum of tables[start + from_stride x[i] + to_stride x[i + 1]] over a permutation x. */
typedef struct model_path {
    int64_t node, first_cell, length, start, from_stride, to_stride, symmetric;
} model_path;

typedef struct model_program {
    uint32_t cells, count, buckets;
    model_node *nodes; /* one more than `count` */
    model_edge *edges;
    uint32_t *bucket_of;
    const int32_t *bucket_starts;
    const double *offset, *limits, *rounder, *low, *high;
    const uint8_t *whole;
    const int64_t *term_starts;
    const int32_t *term_nodes;
    const double *term_weights;
    const double *tables;
    double last_entry;
    model_family *families;
    size_t family_entries;
    uint32_t compensated, gathers;

    uint32_t slot_count;
    model_slot *slots;
    const int32_t *slot_nodes, *partners;
    const int64_t *partner_starts;
    const double *couplings; /* as given */
    double *grid_couplings;
    size_t cache_size;

    const model_path *paths;
    size_t path_count;

    double constant; /* of the objective */
    int32_t hazard;  /* the sum of the objective's terms that may not be finite, or -1 */
} model_program;

/* Reads the arguments. Failure shows in the setup. */
void model_program_create(model_program *, lam_setup *);

/* Whether a node is a cell or one of its indicators, which change as soon as the cell is set. */
static inline int model_is_set_at_once(const model_program *program, const model_node *node) {
    return (node->op == OP_INDICATOR ? &program->nodes[node->a] : node)->op == OP_VARIABLE;
}

LAM__INLINE double model_on_grid(double weight, double rounder) {
    volatile double shifted = weight + rounder; /* drops x87's extra bits */
    return shifted - rounder;
}

/* `index` as a place in 0..last. Ranges are proved when compiling; this makes it certain. */
LAM__INLINE size_t model_place(double index, double last) {
    return (size_t)(int64_t)lam__min(lam__max(index, 0), last);
}

#endif

/* A compiled model: nodes in an order in which each comes after all that it reads.
 * The variables' cells come first. The rest lie in buckets of one depth and one operation.
 * lamanneal/_model/compiler/program.py makes the arguments. */
#ifndef LAM_MODEL_PROGRAM_H
#define LAM_MODEL_PROGRAM_H

#include "lamanneal.h"

/* Operations are numbered below this, so that a set of them is one word. */
enum { MODEL_OPS = 64 };

typedef struct node_kind node_kind;
typedef struct model_evaluator model_evaluator;
typedef struct model_profile model_profile;

/* How a node keeps a total, so that it depends on the state alone and cannot drift. */
typedef enum model_total {
    TOTAL_NONE,
    TOTAL_EXACT,      /* adds differences, which are whole multiples of weights on a grid */
    TOTAL_ANEW,       /* adds up its few terms again */
    TOTAL_COMPENSATED /* adds and takes away terms, in a compensated_sum */
} model_total;

enum {
    NODE_DIRECT = 1,   /* its part in a difference is known as soon as the cells are set */
    NODE_PROXY = 2,    /* to change it is to change its first operand */
    NODE_UNTRACKED = 4 /* the evaluator keeps only its changes, and not its value */
};

/* Its kind says what the operands and the variant mean. A missing operand is -1.
 * A node with a compensated total has that total's number in c. */
typedef struct model_node {
    int32_t a, b, c;
    uint8_t op, variant, total, traits;
    /* Its edges: to nodes that a change must wake, then to listeners, up to the next node's. */
    uint32_t first_edge, first_listener;
    double gain; /* its weight in the objective */
} model_node;

/* To a node, and its bucket. To a listener: whatever its kind chooses, and its operation. */
typedef struct model_edge {
    uint32_t target, place;
    double weight;
} model_edge;

typedef void model_propagator(model_evaluator *, const uint32_t *woken, const uint32_t *end);

typedef struct model_program {
    uint32_t cells, count, buckets;
    model_node *nodes; /* one more than `count` */
    model_edge *edges;
    uint32_t *bucket_of;
    const int32_t *bucket_starts;
    model_propagator **propagators; /* by bucket */
    model_profile *profile;         /* or NULL */
    uint32_t *next_used;            /* by cell: the first from there on that model_is_used */

    /* By node. */
    const double *offset, *limits, *rounder, *low, *high;
    const uint8_t *whole;
    const int64_t *term_starts;
    const int32_t *term_nodes;
    const double *term_weights;

    const double *tables;
    double last_entry;
    uint32_t compensated;
    size_t field_count;  /* kinds add to this for the local fields that they keep */
    size_t array_bytes;  /* and to this for the arrays that each evaluation has */
    size_t reverse_room; /* and raise this to the numbers that they need in a reverse pass */

    double constant; /* of the objective */
    int32_t
        unbounded; /* the compensated sum of the objective's terms that may be infinite, or -1 */

    int has_networks;
    uint64_t ops, reordering_ops;  /* those that occur; and of these, those with `reorder` */
    const node_kind *const *kinds; /* by operation, as is what their `create` returned */
    void *data[MODEL_OPS];
} model_program;

/* Reads the arguments. Failure shows in the setup. */
void model_program_create(model_program *, const node_kind *const kinds[MODEL_OPS], lam_setup *);

/* For a kind's `connect`. A change of `source` wakes `node`, and adds to its `pending`. */
void model_connect(model_program *, int32_t source, size_t node, double weight);
/* A change of `source` is passed at once to the `follow` of that operation's kind. */
void model_listen(model_program *, int32_t source, int op, uint32_t target, double weight);

/* For a kind that follows its terms only by `reorder`. */
void model_connect_nothing(model_program *, size_t node);
/* For a kind's `create`. Gives its nodes numbers, in c, and returns an item of this size for each.
 */
void *model_number_nodes(model_program *, int op, size_t *count, size_t size, lam_setup *);
/* For the `settle` of a kind whose changes are known at once: a node that only the objective reads
 * needs no place in the queue. */
void model_make_unread_direct(model_program *, int op);

typedef struct model_input {
    int32_t node; /* -1 for a missing operand */
    double weight;
} model_input;

/* What a node reads: its terms, with their weights on the grid, or its operands. */
uint32_t model_input_count(const model_program *, size_t node);
model_input model_input_of(const model_program *, size_t node, uint32_t k);

LAM__INLINE int model_has_users(const model_node *node) {
    return node->first_edge != node[1].first_edge;
}

LAM__INLINE int model_has_listeners(const model_node *node) {
    return node->first_listener != node[1].first_edge;
}

/* A cell that is not may still be read by a kind that has `reorder`. */
LAM__INLINE int model_is_used(const model_node *node) {
    return node->gain != 0 || model_has_users(node);
}

/* Whether it is a term of the objective whose change has to be propagated to it. */
LAM__INLINE int model_is_indirect_term(const model_node *node) {
    return node->gain != 0 && !(node->traits & NODE_DIRECT);
}

LAM__INLINE size_t model_bucket_start(const model_program *program, size_t node) {
    return (size_t)program->bucket_starts[program->bucket_of[node]];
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

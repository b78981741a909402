/* The one interface of all kinds of node. Each kind is a file in model/nodes, and has its rows in
 * the table there. Whatever a kind does not need is NULL. */
#ifndef LAM_MODEL_KIND_H
#define LAM_MODEL_KIND_H

#include "aim.h"
#include "gradient.h"
#include "preview.h"
#include "validate.h"

struct node_kind {
    /* What a node reads: its terms, or this many of its operands. */
    int has_terms, operands;
    int is_function; /* of those alone, whatever the other nodes of its bucket are */

    /* Once for a program, in this order. */
    /* Reads the kind's own arguments, also if no node is of it. Returns program->data[op]. */
    void *(*create)(model_program *, lam_setup *);
    /* Makes a node's edges, the same each time. By default, what it reads wakes it. */
    void (*connect)(model_program *, size_t node);
    /* When all edges are known. */
    void (*settle)(model_program *);
    /* Adds what a listener of `node` makes of a change, where that goes straight to the objective.
     */
    void (*preview)(const model_program *, const model_edge *, size_t node, model_preview *);

    /* Works out some nodes of one bucket from scratch. It is the truth that the rest must match. */
    void (*evaluate)(const model_program *, model_evaluation, size_t first, size_t end);
    /* Passes the slopes of those nodes on to what they read. */
    void (*reverse)(const model_program *, model_evaluation, size_t first, size_t end,
                    model_slopes *);

    /* For each run. */
    /* Lays out and returns evaluator->memory[op], for a proposal of so many rounds. */
    void *(*place)(const model_program *, model_arena *, size_t rounds);
    /* Fills that memory, once the evaluator has all values. */
    void (*reset)(model_evaluator *);

    /* In a proposal. */
    /* Hears of a change at once. It may wake nodes, or give them values with model_set. */
    void (*follow)(model_evaluator *, const model_edge *, double old, double value);
    /* Hears that a stretch of the cells `x` is reordered, without following each of them. */
    void (*reorder)(model_evaluator *, const model_move *, const double *x);
    /* Calls model_update for each node of one bucket that has been woken. */
    model_propagator *propagate;
    /* One of these ends a proposal in which the kind has called model_enlist. */
    void (*keep)(model_evaluator *);
    void (*undo)(model_evaluator *); /* the values are already as they were */

    /* Passes a wish to change a node on to one that it reads. */
    model_wish (*aim)(const model_aim *, size_t node, double amount);
    /* A node that the listener combines with the one that it hears, or -1. */
    int32_t (*partner)(const model_program *, const model_edge *, lam_rng *);
    /* The node as longest paths; NULL while it has a cycle, and its total then counts those. Tails
     * are of the state that was kept. */
    const model_network *(*network)(model_evaluator *, size_t node, int needs_tails);
    /* Compares the memory with what the true values imply, by model_compare. */
    void (*validate)(const model_evaluator *, model_evaluation truth, model_flaw *);
};

LAM__INLINE const node_kind *model_kind_of(const model_program *program, size_t node) {
    return program->kinds[program->nodes[node].op];
}

#endif

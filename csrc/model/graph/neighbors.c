#include "neighbors.h"

#include "kind.h"

/* Of the walk, each way. */
enum { MOST_STEPS = 4 };

/* Any but `known`, unless that is the only one. */
static int32_t other_input(const model_program *program, size_t id, int32_t known, lam_rng *rng) {
    const uint32_t count = model_input_count(program, id);
    for (uint32_t k = lam_below(rng, count + !count), left = count; left--; k = (k + 1) % count) {
        const int32_t input = model_input_of(program, id, k).node;
        if (input >= 0 && input != known && program->low[input] < program->high[input])
            return input;
    }
    return -1;
}

int32_t model_any_neighbor(const model_program *program, size_t cell, lam_rng *rng) {
    int32_t at = (int32_t)cell, met = -1;
    for (int steps = MOST_STEPS; steps-- && met < 0;) {
        const model_node *node = &program->nodes[at];
        if (!model_has_users(node))
            return -1;
        const uint32_t k = node->first_edge + lam_below(rng, node[1].first_edge - node->first_edge);
        const model_edge *edge = &program->edges[k];
        if (k >= node->first_listener) {
            const node_kind *kind = program->kinds[edge->place];
            if (!kind->partner)
                return -1;
            met = kind->partner(program, edge, rng);
            break;
        }
        met = other_input(program, edge->target, at, rng);
        at = (int32_t)edge->target;
    }
    for (int steps = MOST_STEPS; steps-- && met >= (int32_t)program->cells;)
        met = other_input(program, (size_t)met, -1, rng);
    return met < (int32_t)program->cells && met != (int32_t)cell ? met : -1;
}

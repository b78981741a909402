/* Graph colouring: as few edges as possible with one colour at both ends.
 * Arguments: `edges` (pairs of vertices, numbered from 0), `vertices` and `colors`. */
#include <lamanneal.h>
#include <string.h>

typedef struct {
    int32_t vertices, colors;
    const size_t *first; /* v's neighbours lie from first[v] up to first[v + 1] */
    const int32_t *neighbors;
} graph;

typedef struct {
    int32_t vertex, color;
} recoloring;

/* A state is each vertex's colour, then a row for each vertex: its neighbours of each colour. */
static inline size_t row(const graph *g, int32_t vertex) {
    return (size_t)g->vertices + (size_t)vertex * (size_t)g->colors;
}

static void create(lam_setup *setup) {
    size_t ends;
    const int32_t *edges = setup->array(setup, "edges", LAM_INT32, &ends);
    double n = setup->number(setup, "vertices"), colors = setup->number(setup, "colors");
    if (setup->error)
        return;
    if (!(n >= 1 && colors >= 2 && n * colors <= 1e9) || ends % 2) {
        setup->error = "needs pairs, vertices >= 1, colors >= 2 and vertices * colors <= 1e9";
        return;
    }
    graph *g = setup->allocate(setup, 1, sizeof *g);
    size_t *first = setup->allocate(setup, (size_t)n + 1, sizeof *first);
    int32_t *neighbors = setup->allocate(setup, ends, sizeof *neighbors);
    if (setup->error)
        return;
    *g = (graph){(int32_t)n, (int32_t)colors, first, neighbors};

    for (size_t i = 0; i < ends; i++) { /* i ^ 1 is the edge's other end */
        if (edges[i] < 0 || edges[i] >= g->vertices || edges[i] == edges[i ^ 1]) {
            setup->error = "an edge must join two different vertices of the graph";
            return;
        }
        first[edges[i]]++;
    }
    for (int32_t v = 0; v < g->vertices; v++)
        first[v + 1] += first[v];
    for (size_t i = 0; i < ends; i++)
        neighbors[--first[edges[i]]] = edges[i ^ 1];

    setup->data = g;
    setup->x_type = LAM_INT32;
    setup->x_length = (size_t)g->vertices;
    setup->state_size = row(g, g->vertices) * sizeof(int32_t);
    setup->move_size = sizeof(recoloring);
}

static void initial(lam_context *context, void *state) {
    const graph *g = context->data;
    int32_t *x = state;
    for (int32_t v = 0; v < g->vertices; v++)
        x[v] = (int32_t)lam_below(&context->rng, (uint32_t)g->colors);
}

static void prepare(lam_context *context, void *state) {
    const graph *g = context->data;
    int32_t *x = state;
    memset(x + row(g, 0), 0, (row(g, g->vertices) - row(g, 0)) * sizeof *x);
    for (int32_t v = 0; v < g->vertices; v++) {
        if (x[v] < 0 || x[v] >= g->colors) {
            context->error = "a color is out of range";
            return;
        }
        for (size_t i = g->first[v]; i < g->first[v + 1]; i++)
            x[row(g, g->neighbors[i]) + x[v]]++;
    }
}

static double cost(lam_context *context, const void *state) {
    const graph *g = context->data;
    const int32_t *x = state;
    double ends = 0;
    for (int32_t v = 0; v < g->vertices; v++)
        ends += x[row(g, v) + x[v]];
    return ends / 2;
}

static inline double propose(lam_context *context, const void *state, void *move) {
    const graph *g = context->data;
    const int32_t *x = state;
    int32_t v = (int32_t)lam_below(&context->rng, (uint32_t)g->vertices);
    int32_t color = (int32_t)lam_below(&context->rng, (uint32_t)g->colors - 1);
    color += color >= x[v]; /* any colour but its own */
    *(recoloring *)move = (recoloring){v, color};
    return x[row(g, v) + color] - x[row(g, v) + x[v]];
}

static inline void apply(lam_context *context, void *state, const void *move) {
    const graph g = *(const graph *)context->data; /* a copy, which stores to x cannot alias */
    const recoloring m = *(const recoloring *)move;
    int32_t *x = state, old = x[m.vertex];
    for (size_t i = g.first[m.vertex]; i < g.first[m.vertex + 1]; i++) {
        int32_t *seen = x + row(&g, g.neighbors[i]);
        seen[old]--;
        seen[m.color]++;
    }
    x[m.vertex] = m.color;
}

LAM_EXPORT const lam_problem problem = {
    LAM_HEADER,   .create = create,   .initial = initial, .prepare = prepare,
    .cost = cost, .propose = propose, .apply = apply,
};

/* The same problem, with the annealing loop compiled around its moves. */
#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#include <lamanneal/loop.h>

LAM_EXPORT const lam_problem inlined = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = initial,
    .prepare = prepare, .cost = cost,      .propose = propose, .apply = apply,
};

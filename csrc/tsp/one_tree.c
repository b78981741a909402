#include "one_tree.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The latest round's share in a penalty's direction. The rest damps its zigzag. */
#define NEWEST_SHARE 0.5
/* A large cluster may be far off, but its gap says nothing of how far it has to move. */
enum { MOST_EXCESS = 2 };

typedef struct edge {
    double cost;
    int32_t a, b;
} edge;

/* Between two parts of the forest, whose numbers change from round to round. */
typedef struct crossing {
    double cost;
    int32_t a, b;
    uint32_t index;
} crossing;

/* Joined in order of cost, the smaller part under the larger, the tree's edges make a shallow tree
 * with the same dearest edge between any two cities. */
typedef struct junction {
    double cost;
    int32_t parent, size, cluster;
} junction;

/* Of single linkage. The first n are the cities, and a cluster comes after its two parts. */
typedef struct cluster {
    double inside, gap, momentum, shift; /* inside: the longest edge that holds it together */
    int32_t parent, excess;              /* of edges over two a city */
} cluster;

struct lam_one_tree {
    lam_sparse_graph graph;
    double *penalties;
    edge *tree;
    cluster *clusters;
    junction *junctions;
    crossing *crossings;
    double *lowest; /* followed by three more arrays for the parts */
};

static int32_t root_of(int32_t *parent, int32_t part) {
    while (parent[part] != part)
        part = parent[part] = parent[parent[part]];
    return part;
}

static edge edge_at(const lam_sparse_graph *graph, const double *penalties, size_t k) {
    const int32_t a = graph->ends[2 * k], b = graph->ends[2 * k + 1];
    return (edge){graph->lengths[k] + (penalties[a] + penalties[b]), a, b};
}

/* Boruvka's rounds: each part takes its cheapest edge. Writes the n - 2 edges of the tree, and then
 * the first city's two, the dearer last. */
static void cheapest_one_tree(lam_one_tree *self) {
    const lam_sparse_graph *graph = &self->graph;
    const size_t n = (size_t)graph->n;
    const double *penalties = self->penalties;
    crossing *restrict crossings = self->crossings;
    double *restrict lowest = self->lowest;
    edge *tree = self->tree;
    int32_t *parent = (int32_t *)(lowest + n), *renamed = parent + n;
    uint32_t *cheapest = (uint32_t *)(renamed + n), count = 0;
    edge *first = tree + n - 2;
    first[0] = first[1] = (edge){INFINITY, 0, 0};
    for (uint32_t k = 0; k < graph->edges; k++) {
        const edge next = edge_at(graph, penalties, k);
        if (next.a && next.b) {
            crossings[count++] = (crossing){next.cost, next.a - 1, next.b - 1, k};
        } else if (k < graph->forced) {
            first[k] = next;
        } else if (graph->forced < 2 && next.cost < first[1].cost) {
            const int is_cheapest = !graph->forced && next.cost < first[0].cost;
            first[1] = is_cheapest ? first[0] : next;
            first[0] = is_cheapest ? next : first[0];
        }
    }
    for (int32_t parts = graph->n - 1; count;) {
        for (int32_t part = 0; part < parts; part++) {
            lowest[part] = INFINITY;
            cheapest[parent[part] = part] = 0;
        }
        for (uint32_t k = 0; k < count; k++)
            for (int side = 0; side < 2; side++) {
                const int32_t part = side ? crossings[k].b : crossings[k].a;
                const uint32_t is_lower = 0u - (crossings[k].cost < lowest[part]);
                cheapest[part] ^= (cheapest[part] ^ k) & is_lower;
                lowest[part] = crossings[k].cost < lowest[part] ? crossings[k].cost : lowest[part];
            }
        for (int32_t part = 0; part < parts; part++) {
            const crossing chosen = crossings[cheapest[part]];
            const int32_t a = root_of(parent, chosen.a), b = root_of(parent, chosen.b);
            if (a != b)
                *tree++ = edge_at(graph, penalties, chosen.index);
            parent[a] = b;
        }
        int32_t joined = 0;
        for (int32_t part = 0; part < parts; part++) {
            renamed[part] = joined;
            joined += parent[part] == part;
        }
        for (int32_t part = 0; part < parts; part++)
            renamed[part] = renamed[root_of(parent, part)];
        uint32_t kept = 0;
        for (uint32_t k = 0; k < count; k++) {
            const crossing old = crossings[k];
            crossings[kept] = (crossing){old.cost, renamed[old.a], renamed[old.b], old.index};
            kept += renamed[old.a] != renamed[old.b];
        }
        parts = joined;
        count = kept;
    }
}

static int cheaper_first(const void *a, const void *b) {
    const edge *left = a, *right = b;
    if (left->cost != right->cost)
        return left->cost > right->cost ? 1 : -1;
    return left->a != right->a ? left->a - right->a : left->b - right->b; /* alike everywhere */
}

static int32_t top_of(const junction *junctions, int32_t city) {
    while (junctions[city].parent != city)
        city = junctions[city].parent;
    return city;
}

/* Joins the tree's first `count` edges. If given, `clusters` get their parents and gaps. */
static void join_in_order(lam_one_tree *self, int32_t count, cluster *clusters) {
    junction *junctions = self->junctions;
    qsort(self->tree, (size_t)count, sizeof *self->tree, cheaper_first);
    for (int32_t city = 0; city < self->graph.n; city++)
        junctions[city] = (junction){0, city, 1, city};
    for (int32_t k = 0, joined = self->graph.n; k < count; k++, joined++) {
        const edge next = self->tree[k];
        const int32_t a = top_of(junctions, next.a), b = top_of(junctions, next.b);
        const int32_t smaller = junctions[a].size < junctions[b].size ? a : b;
        for (int side = 0; clusters && side < 2; side++) {
            const int32_t part = junctions[side ? a : b].cluster;
            const double inside = part < self->graph.n ? fmin(self->tree[0].cost, 0)
                                                       : self->tree[part - self->graph.n].cost;
            clusters[part] =
                (cluster){.inside = inside, .gap = next.cost - inside, .parent = joined};
        }
        junctions[smaller].parent = a + b - smaller;
        junctions[smaller].cost = next.cost;
        junctions[a + b - smaller].size += junctions[smaller].size;
        junctions[a + b - smaller].cluster = joined;
    }
}

lam_one_tree *lam_one_tree_create(const lam_sparse_graph *graph, double *penalties) {
    const size_t n = (size_t)graph->n;
    lam_one_tree *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (lam_one_tree){*graph,
                           penalties,
                           calloc(n, sizeof(edge)),
                           calloc(2 * n, sizeof(cluster)),
                           calloc(n, sizeof(junction)),
                           calloc(graph->edges, sizeof(crossing)),
                           calloc(n, sizeof(double) + 3 * sizeof(int32_t))};
    if (!self->tree || !self->clusters || !self->junctions || !self->crossings || !self->lowest) {
        lam_one_tree_destroy(self);
        return NULL;
    }
    cheapest_one_tree(self);
    join_in_order(self, graph->n - 1, self->clusters);
    return self;
}

void lam_one_tree_destroy(lam_one_tree *self) {
    free(self->tree);
    free(self->clusters);
    free(self->junctions);
    free(self->crossings);
    free(self->lowest);
    free(self);
}

double lam_one_tree_ascend(lam_one_tree *self, double step) {
    const int32_t n = self->graph.n, whole = 2 * n - 2;
    cluster *clusters = self->clusters;
    double bound = 0;
    cheapest_one_tree(self);
    for (int32_t k = 0; k <= whole; k++)
        clusters[k].excess = k < n ? -2 : 0;
    for (int32_t k = 0; k < n; k++) {
        clusters[self->tree[k].a].excess++;
        clusters[self->tree[k].b].excess++;
        bound += self->tree[k].cost - 2 * self->penalties[k];
    }
    for (int32_t k = 0; k < whole; k++)
        clusters[clusters[k].parent].excess += clusters[k].excess;
    for (int32_t k = whole - 1; k >= 0; k--) {
        cluster *next = clusters + k;
        const int32_t excess = next->excess < -MOST_EXCESS  ? -MOST_EXCESS
                               : next->excess > MOST_EXCESS ? MOST_EXCESS
                                                            : next->excess;
        next->momentum += NEWEST_SHARE * (excess - next->momentum);
        next->shift = clusters[next->parent].shift + step * next->gap * next->momentum;
    }
    for (int32_t city = 0; city < n; city++)
        self->penalties[city] += clusters[city].shift;
    return bound;
}

void lam_one_tree_groups(lam_one_tree *self, double ratio, int32_t most, int32_t *groups) {
    const int32_t n = self->graph.n, whole = 2 * n - 2;
    cluster *clusters = self->clusters; /* `excess` is first a size, and then a group or -1 */
    for (int32_t k = 0; k <= whole; k++)
        clusters[k].excess = k < n;
    for (int32_t k = 0; k < whole; k++)
        clusters[clusters[k].parent].excess += clusters[k].excess;
    clusters[whole].excess = -1;
    for (int32_t k = whole - 1; k >= 0; k--) {
        cluster *next = clusters + k;
        const int32_t outer = clusters[next->parent].excess;
        const int is_tight = k < n || (next->excess <= most && next->gap > ratio * next->inside);
        next->excess = outer >= 0 ? outer : is_tight ? k : -1;
    }
    for (int32_t city = 0; city < n; city++)
        groups[city] = clusters[city].excess;
}

static double dearest_between(const junction *junctions, int32_t a, int32_t b) {
    double dearest = -INFINITY;
    while (a != b) {
        int32_t *lower = junctions[a].size < junctions[b].size ? &a : &b;
        dearest = junctions[*lower].cost > dearest ? junctions[*lower].cost : dearest;
        *lower = junctions[*lower].parent;
    }
    return dearest;
}

static void offer(int32_t *cities, float *keys, int32_t count, int32_t city, float key) {
    int32_t at = count;
    for (; at > 0 && !(keys[at - 1] <= key); at--)
        if (at < count) {
            keys[at] = keys[at - 1];
            cities[at] = cities[at - 1];
        }
    if (at < count) {
        keys[at] = key;
        cities[at] = city;
    }
}

void lam_one_tree_options(lam_one_tree *self, int32_t count, int32_t *options, float *keys) {
    const int32_t n = self->graph.n;
    cheapest_one_tree(self);
    join_in_order(self, n - 2, NULL);
    for (size_t k = 0; k < (size_t)n * (size_t)count; k++)
        keys[k] = INFINITY;
    for (size_t k = 0; k < self->graph.edges; k++) {
        const edge next = edge_at(&self->graph, self->penalties, k);
        const double replaced = next.a && next.b ? dearest_between(self->junctions, next.a, next.b)
                                                 : self->tree[n - 1].cost;
        const double share = (next.cost - replaced) / self->graph.lengths[k];
        const float key = (float)(share > 0 ? fmin(share, FLT_MAX) : 0);
        const size_t a = (size_t)next.a * (size_t)count, b = (size_t)next.b * (size_t)count;
        offer(options + a, keys + a, count, next.b, key);
        offer(options + b, keys + b, count, next.a, key);
    }
}

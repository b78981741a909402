#include "kicks.h"

#include <float.h>

#include "constants.h"

typedef struct site {
    const guided_tsp *problem;
    const int32_t *tour;
    const links *links;
    int32_t n;
    lam_rng *rng;
} site;

/* Each octave between the two is equally likely. No library function, so that all platforms agree.
 */
static uint32_t log_uniform(lam_rng *rng, uint32_t least, uint32_t most) {
    uint32_t octaves = 1;
    while ((uint64_t)least << octaves < most)
        octaves++;
    const uint32_t low = least << lam_below(rng, octaves), value = low + lam_below(rng, low);
    return value < most ? value : most;
}

static double length_at(const site *self, int32_t city, int side) {
    const double *penalties = self->problem->penalties;
    return self->links[city].cost[side] -
           (penalties[city] + penalties[self->links[city].city[side]]);
}

static int longer_side(const site *self, int32_t city) {
    return length_at(self, city, 1) > length_at(self, city, 0);
}

/* An edge is known by the position after it. */
static int32_t edge_at(const site *self, int32_t city, int side) {
    const int32_t at = self->tour[self->n + city], next = tour_wrap(at + 1, self->n);
    return self->tour[next] == self->links[city].city[side] ? next : at;
}

static int is_among(const int32_t *edges, int count, int32_t edge) {
    int found = 0;
    for (int k = 0; k < count; k++)
        found |= edges[k] == edge;
    return found;
}

static int is_fixed(const site *self, int32_t edge) {
    const int32_t city = self->tour[edge], before = self->tour[tour_wrap(edge - 1, self->n)];
    return self->links[city].cost[self->links[city].city[0] != before] == -INFINITY;
}

/* Any edge stands in for one that is taken already, or fixed. */
static void add_edge(const site *self, int32_t *edges, int count, int32_t edge) {
    while (edge < 0 || is_among(edges, count, edge) || is_fixed(self, edge))
        edge = (int32_t)lam_below(self->rng, (uint32_t)self->n);
    edges[count] = edge;
}

/* Quarters of an octave, from the longest lengths down. */
enum { SIZE_CLASSES = 1024 };
static uint32_t size_class(const site *self, int32_t city) {
    const double length = lam__max(length_at(self, city, 0), length_at(self, city, 1));
    const float narrow = (float)lam__min(lam__max(length, 0), FLT_MAX);
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    return SIZE_CLASSES - 1 - (bits >> 21) % SIZE_CLASSES;
}

/* From a part of a large tour, so that the edges lie near each other. */
static void list_long_edges(const site *self, long_edges *list) {
    const uint32_t n = (uint32_t)self->n, first = lam_below(self->rng, n);
    const uint32_t window = n <= 2 * LEAST_WINDOW ? n : log_uniform(self->rng, LEAST_WINDOW, 2 * n);
    const uint32_t cities = window < n ? window : n, share = cities / LONG_SHARE;
    uint32_t places[SIZE_CLASSES + 1] = {0}, long_class = 0, middle_class = 0;
    for (uint32_t k = 0; k < cities; k++)
        places[size_class(self, self->tour[tour_wrap((int32_t)(first + k), self->n)]) + 1]++;
    for (uint32_t k = 1; k < SIZE_CLASSES; k++) {
        places[k] += places[k - 1];
        long_class += places[k] < FEWEST_LONG_ENDS;
        middle_class += places[k] < cities / 2;
    }
    list->count = share > MOST_LONG_ENDS      ? MOST_LONG_ENDS
                  : share > FEWEST_LONG_ENDS  ? share
                  : cities > FEWEST_LONG_ENDS ? FEWEST_LONG_ENDS
                                              : cities;
    for (uint32_t k = 0; k < cities; k++) {
        const int32_t city = self->tour[tour_wrap((int32_t)(first + k), self->n)];
        const uint32_t place = places[size_class(self, city)]++;
        if (place < list->count)
            list->ends[place] = city;
    }
    list->stand_out = middle_class >= long_class + CLASSES_TO_STAND_OUT;
    list->kicks_left = KICKS_A_LIST + cities / CITIES_A_KICK;
}

/* One of the list's longest edges, and three more of those that lie near it. */
static void near_long_edges(const site *self, const long_edges *list, int32_t *edges) {
    const tsp *cities = &self->problem->even;
    const uint32_t level = log_uniform(self->rng, FEWEST_LONG_ENDS, list->count);
    const int32_t centre = list->ends[lam_below(self->rng, level)];
    add_edge(self, edges, 0, edge_at(self, centre, longer_side(self, centre)));
    for (int count = 1; count < 4; count++) {
        int32_t nearest = -1;
        double least = INFINITY;
        for (uint32_t k = 0; k <= level / ENDS_A_SAMPLE; k++) {
            const int32_t city = list->ends[lam_below(self->rng, level)];
            const double distance = tsp_length(cities, centre, city);
            if (distance < least) {
                const int32_t edge = edge_at(self, city, longer_side(self, city));
                least = is_among(edges, count, edge) ? least : distance;
                nearest = is_among(edges, count, edge) ? nearest : edge;
            }
        }
        add_edge(self, edges, count, nearest);
    }
}

/* A random walk along the options and the tour. Each leg gives its last edge, or its longest. */
static void edges_along_a_walk(const site *self, int32_t *edges) {
    const int prefers_long = lam_bits(self->rng) >> 63;
    const uint32_t leg = log_uniform(self->rng, SHORTEST_LEG, LONGEST_LEG);
    uint32_t start = lam_below(self->rng, 2 * (uint32_t)self->n);
    for (uint32_t k = prefers_long ? log_uniform(self->rng, 2, MOST_STARTS) : 0; k; k--) {
        const uint32_t other = lam_below(self->rng, 2 * (uint32_t)self->n);
        if (length_at(self, (int32_t)(other / 2), other % 2) >
            length_at(self, (int32_t)(start / 2), start % 2))
            start = other;
    }
    int32_t city = (int32_t)(start / 2);
    add_edge(self, edges, 0, edge_at(self, city, start % 2));
    for (int count = 1; count < 4; count++) {
        int32_t chosen = -1;
        double longest = -INFINITY;
        for (uint32_t left = leg; left; left--) {
            const uint64_t bits = lam_bits(self->rng);
            const int32_t near = options_of(self->problem, city)[(bits >> 32) * OPTIONS >> 32].city;
            city = bits % 4 ? near : self->links[city].city[bits >> 2 & 1];
            const int side = bits >> 3 & 1;
            if ((prefers_long || left <= 2) && length_at(self, city, side) > longest &&
                !is_among(edges, count, edge_at(self, city, side))) {
                longest = length_at(self, city, side);
                chosen = edge_at(self, city, side);
            }
        }
        add_edge(self, edges, count, chosen);
    }
}

static kick kick_of(const int32_t *edges, int32_t n, int is_long) {
    kick made = {.origin = edges[0], .is_long = is_long};
    for (int k = 0; k < 4; k++) {
        const int32_t cut = tour_wrap(edges[k] - made.origin - 1, n);
        int at = k;
        for (; at && made.cuts[at - 1] > cut; at--)
            made.cuts[at] = made.cuts[at - 1];
        made.cuts[at] = cut;
    }
    return made;
}

/* What the bridge adds, for each unit of length that it removes. */
static double price(const site *self, const kick *bridge) {
    int32_t ends[8];
    double entering = 0, leaving = 0;
    bridge_ends(self->tour, self->n, bridge->origin, bridge->cuts, ends);
    for (int k = 0; k < 8; k += 2) {
        entering += tsp_length(&self->problem->even, ends[k], ends[(k + 5) % 8]);
        leaving += tsp_length(&self->problem->even, ends[k], ends[k + 1]);
    }
    return leaving > 0 ? entering / leaving : INFINITY;
}

kick choose_kick(const guided_tsp *problem, const void *state, long_edges *list, lam_rng *rng) {
    const site self = {problem, state, links_of(problem, state), problem->cities.n, rng};
    int32_t edges[4];
    if (!list->kicks_left || !list->count)
        list_long_edges(&self, list);
    list->kicks_left--;
    if (lam_uniform(rng) >= (list->stand_out ? LONG_KICKS_IN_CLUSTERS : LONG_KICKS_ELSEWHERE)) {
        edges_along_a_walk(&self, edges);
        return kick_of(edges, self.n, 0);
    }
    kick cheapest = {0};
    double lowest = INFINITY;
    for (int k = 0; k < LONG_KICKS_COMPARED; k++) {
        near_long_edges(&self, list, edges);
        const kick next = kick_of(edges, self.n, 1);
        const double cost = price(&self, &next);
        cheapest = k == 0 || cost < lowest ? next : cheapest;
        lowest = lam__min(cost, lowest);
    }
    return cheapest;
}

int long_edges_fit(const long_edges *list, int32_t n) {
    int fits = list->count <= MOST_LONG_ENDS;
    for (int k = 0; k < MOST_LONG_ENDS; k++)
        fits &= (uint32_t)list->ends[k] < (uint32_t)n;
    return fits;
}

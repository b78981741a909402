#include "guided.h"

int guide(lam_setup *setup, guided_tsp *self, const int32_t *near) {
    const size_t n = (size_t)self->cities.n;
    option *options = setup->allocate(setup, n, OPTIONS * sizeof *options);
    if (setup->error)
        return 0;
    for (size_t k = 0; k < n * OPTIONS; k++) {
        const int32_t city = (int32_t)(k / OPTIONS);
        const option next = {edge_cost(self, self->cities.metric, city, near[k]), near[k]};
        size_t at = k;
        for (; at % OPTIONS && options[at - 1].cost > next.cost; at--)
            options[at] = options[at - 1];
        options[at] = next;
    }
    self->options = options;
    self->links_offset = 2 * n * sizeof(int32_t);
    return 1;
}

void link_city(const guided_tsp *self, void *state, int32_t city) {
    const int32_t *tour = state, n = self->cities.n, at = tour[n + city];
    const int32_t before = tour[tour_wrap(at - 1, n)], after = tour[tour_wrap(at + 1, n)];
    links *own = links_of(self, state) + city;
    own->city[before > after] = before;
    own->city[before < after] = after;
    for (int side = 0; side < 2; side++)
        own->cost[side] = edge_cost(self, self->cities.metric, city, own->city[side]);
}

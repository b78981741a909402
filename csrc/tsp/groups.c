#include "groups.h"

static int32_t *starts_of(const grouping *self, const void *state) {
    return (int32_t *)(links_of(&self->coarse, coarse_state(self, state)) + self->coarse.cities.n);
}

size_t grouping_size(const grouping *self) {
    const size_t each = 3 * sizeof(int32_t) + sizeof(links);
    return self->group_of ? (size_t)self->coarse.cities.n * each : 0;
}

void follow_groups(const grouping *self, void *state, int32_t n) {
    if (!self->group_of)
        return;
    const int32_t *tour = state, count = self->coarse.cities.n;
    int32_t *order = coarse_state(self, state), *positions = order + count;
    int32_t *starts = starts_of(self, state), first = 0, met = 0;
    while (self->group_of[tour[first]] == self->group_of[tour[n - 1]])
        first++;
    memset(positions, 0xff, (size_t)count * sizeof *positions);
    for (int32_t k = 0; k < n; k++) {
        const int32_t at = tour_wrap(first + k, n), group = self->group_of[tour[at]];
        if (positions[group] < 0) {
            starts[positions[group] = met] = at;
            order[met++] = group;
        }
    }
    for (int32_t group = 0; group < count; group++)
        link_city(&self->coarse, order, group);
}

void draft_of_cities(const grouping *self, const void *state, int32_t n, const draft *coarse,
                     draft *result) {
    const int32_t *starts = starts_of(self, state), count = self->coarse.cities.n;
    result->origin = starts[coarse->origin];
    result->count = coarse->count;
    for (int32_t k = 0; k < coarse->count; k++) {
        const stretch next = coarse->stretches[k];
        const int32_t from = tour_wrap(coarse->origin + next.first, count);
        const int32_t after = starts[tour_wrap(from + magnitude(next.length), count)];
        const int32_t size = tour_wrap(after - starts[from], n);
        result->stretches[k] =
            (stretch){tour_wrap(starts[from] - result->origin, n), next.length > 0 ? size : -size};
    }
}

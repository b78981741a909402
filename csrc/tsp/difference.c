#include "difference.h"

static double *skews_of(const guided_tsp *self, const void *state) {
    return (double *)(links_of(self, state) + self->cities.n);
}

void sum_skews(const guided_tsp *self, void *state) {
    const int32_t *tour = state, n = self->cities.n;
    double *sums = skews_of(self, state), sum = 0;
    for (int32_t at = 0; self->is_directed && at <= n; at++) {
        const int32_t a = tour[tour_wrap(at, n)], b = tour[tour_wrap(at + 1, n)];
        sums[at] = sum;
        sum += tsp_length(&self->cities, b, a) - tsp_length(&self->cities, a, b);
    }
}

static double skew_of(const double *sums, int32_t n, int32_t at, int32_t cities) {
    const int32_t end = at + cities - 1;
    return end <= n ? sums[end] - sums[at] : sums[n] - sums[at] + sums[end - n];
}

/* Whether the draft leads out of the gap as the tour does. A fixed edge lies within a stretch, or
 * else between the draft's last stretch and its first. */
static int keeps_direction(const guided_tsp *self, const int32_t *tour, const draft *changed) {
    const int32_t n = self->cities.n, gap = tour[n + n - 1];
    const int32_t at = self->cities.first >= 0 ? gap : tour_wrap(gap - 1, n);
    int32_t ranks[4] = {tour_wrap(at - changed->origin, n),
                        tour_wrap(tour_wrap(at + 1, n) - changed->origin, n)};
    draft_ranks(changed, ranks);
    return tour_wrap(ranks[0] + 1, n) == ranks[1];
}

/* From the true lengths, so that the penalties leave no rounding in it. */
double step_difference(const guided_tsp *self, const void *state, large_step *step) {
    const tsp *cities = &self->cities;
    const draft *changed = &step->draft;
    const int32_t *tour = state, n = cities->n;
    double entered[2] = {0, 0}, left = 0; /* as the draft reads, and backward */
    for (int32_t k = 0; k < changed->count; k++) {
        const stretch next = changed->stretches[k];
        const int32_t at = tour_wrap(changed->origin + next.first, n);
        const int32_t from = stretch_end(changed, k, 1, tour, n);
        const int32_t to = stretch_end(changed, (k + 1) % changed->count, 0, tour, n);
        left += tsp_length(cities, tour[tour_wrap(at - 1, n)], tour[at]);
        entered[0] += tsp_length(cities, from, to);
        if (self->is_directed) {
            entered[1] += tsp_length(cities, to, from);
            entered[next.length > 0] +=
                skew_of(skews_of(self, state), n, at, magnitude(next.length));
        }
    }
    step->turns_round = 0;
    if (!self->is_directed)
        return entered[0] - left;
    const int has_fixed_end = cities->first >= 0 || cities->last >= 0;
    const int backward =
        has_fixed_end ? !keeps_direction(self, tour, changed) : entered[1] < entered[0];
    step->turns_round = backward != (changed->stretches[draft_longest(changed)].length < 0);
    return changed->count == 1 && !backward ? INFINITY : entered[backward] - left;
}

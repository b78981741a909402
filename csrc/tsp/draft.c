#include "draft.h"

/* Joins it to the last stretch if it goes on from there. A single city runs either way. */
LAM__INLINE void append(draft *self, int32_t first, int32_t length) {
    stretch *last = self->stretches + (self->count ? self->count - 1 : 0);
    const int32_t size = magnitude(length), last_size = self->count ? magnitude(last->length) : 0;
    if (self->count && first == last->first + last_size && length >= -1 && last->length >= -1)
        last->length = last_size + size;
    else if (self->count && first + size == last->first && length <= 1 && last->length <= 1)
        *last = (stretch){first, -(last_size + size)};
    else
        self->stretches[self->count++] = (stretch){first, length};
}

/* `ends` has the rank after each stretch. */
static void append_path(draft *result, const draft *from, const int32_t *ends, stretch path) {
    const int32_t low = path.first, high = low + magnitude(path.length);
    const int32_t step = path.length > 0 ? 1 : -1, entry = step > 0 ? low : high - 1;
    int32_t index = 0;
    if (low == high)
        return;
    for (int32_t k = 0; k < from->count; k++)
        index += ends[k] <= entry;
    for (int32_t left = high - low; left > 0; index += step) {
        const stretch whole = from->stretches[index];
        const int32_t start = ends[index] - magnitude(whole.length);
        const int32_t cut_before = low > start ? low - start : 0;
        const int32_t cut_after = high < ends[index] ? ends[index] - high : 0;
        const int32_t size = magnitude(whole.length) - cut_before - cut_after;
        append(result, whole.first + (whole.length > 0 ? cut_before : cut_after),
               whole.length > 0 ? step * size : -step * size);
        left -= size;
    }
}

void draft_rearrange(const draft *self, const stretch *paths, int count, draft *result) {
    int32_t ends[MOST_STRETCHES];
    for (int32_t k = 0, rank = 0; k < self->count; k++)
        ends[k] = rank += magnitude(self->stretches[k].length);
    result->origin = self->origin;
    result->count = 0;
    for (int k = 0; k < count; k++)
        append_path(result, self, ends, paths[k]);
}

void draft_turn(const draft *self, int32_t n, int32_t rank, int32_t direction, draft *result) {
    const stretch forward[] = {{rank, n - rank}, {0, rank}};
    const stretch backward[] = {{0, -(rank + 1)}, {rank + 1, -(n - rank - 1)}};
    draft_rearrange(self, direction > 0 ? forward : backward, 2, result);
}

/* Copies `count` cities from a position on, round the end of the tour if need be. */
static void copy_out(const int32_t *tour, int32_t n, int32_t from, int32_t count, int backward,
                     int32_t *restrict to) {
    const int32_t unwrapped = count < n - from ? count : n - from;
    if (!backward) {
        memcpy(to, tour + from, (size_t)unwrapped * sizeof *to);
        memcpy(to + unwrapped, tour, (size_t)(count - unwrapped) * sizeof *to);
        return;
    }
    for (int32_t k = 0; k < unwrapped; k++)
        to[count - 1 - k] = tour[from + k];
    for (int32_t k = unwrapped; k < count; k++)
        to[count - 1 - k] = tour[k - unwrapped];
}

int32_t draft_longest(const draft *self) {
    int32_t longest = 0;
    for (int32_t k = 1; k < self->count; k++)
        if (magnitude(self->stretches[k].length) > magnitude(self->stretches[longest].length))
            longest = k;
    return longest;
}

void draft_carry_out(const draft *self, int32_t *tour, int32_t n, int32_t *restrict spare) {
    const stretch *stretches = self->stretches;
    const int32_t longest = draft_longest(self);
    int32_t moved = 0;
    /* If that runs backward, the draft is read backward. */
    const int32_t step = stretches[longest].length > 0 ? 1 : -1;
    for (int32_t k = 1; k < self->count; k++) {
        const stretch next = stretches[tour_wrap(longest + step * k, self->count)];
        copy_out(tour, n, tour_wrap(self->origin + next.first, n), magnitude(next.length),
                 next.length * step < 0, spare + moved);
        moved += magnitude(next.length);
    }
    const int32_t to =
        tour_wrap(tour_wrap(self->origin + stretches[longest].first, n) + n - moved, n);
    const int32_t unwrapped = moved < n - to ? moved : n - to;
    memcpy(tour + to, spare, (size_t)unwrapped * sizeof *tour);
    memcpy(tour, spare + unwrapped, (size_t)(moved - unwrapped) * sizeof *tour);
    for (int32_t k = 0; k < unwrapped; k++)
        tour[n + spare[k]] = to + k;
    for (int32_t k = unwrapped; k < moved; k++)
        tour[n + spare[k]] = k - unwrapped;
}

/* A tour as it would be after some exchanges of edges: a list of stretches of the present one.
 * An exchange takes time in proportion to that list, however many cities it turns round. */
#ifndef LAM_TSP_DRAFT_H
#define LAM_TSP_DRAFT_H

#include "run/cpu.h"
#include "tsp_tour.h"

enum { MOST_STRETCHES = 128 };

/* Places are positions in the present tour, counted from the draft's origin. Ranks are positions
 * in the draft. */
typedef struct stretch {
    int32_t first, length; /* its lowest place; the length is negative if it runs backward */
} stretch;

typedef struct draft {
    int32_t origin, count;
    stretch stretches[MOST_STRETCHES];
} draft;

LAM__INLINE int32_t magnitude(int32_t length) {
    return length < 0 ? -length : length;
}

/* Turns four places into their ranks, side by side and with no branch. */
LAM__INLINE void draft_ranks(const draft *self, int32_t *restrict four) {
    int32_t ranks[4] = {0}, start = 0;
    for (int32_t k = 0; k < self->count; k++) {
        const int32_t first = self->stretches[k].first, size = magnitude(self->stretches[k].length);
        const int32_t backward = -(self->stretches[k].length < 0), base = start + (size & backward);
        LAM_VECTORISED for (int i = 0; i < 4; i++) {
            const int32_t along = four[i] - first;
            ranks[i] |= (base + (along ^ backward)) & -((along >= 0) & (along < size));
        }
        start += size;
    }
    memcpy(four, ranks, sizeof ranks);
}

/* Lays some paths of the draft end to end. They are stretches of ranks, and cover each rank once.
 * Each but the first may add a stretch. */
void draft_rearrange(const draft *, const stretch *paths, int count, draft *result);
/* The same cycle, read from one rank on in a direction, 1 or -1. */
void draft_turn(const draft *, int32_t n, int32_t rank, int32_t direction, draft *result);
int32_t draft_longest(const draft *);
/* Rewrites the tour and its positions, but for the longest stretch. `spare` holds n cities. */
void draft_carry_out(const draft *, int32_t *tour, int32_t n, int32_t *spare);

/* The city at the start or the end of a stretch, in the draft's direction. */
LAM__INLINE int32_t stretch_end(const draft *self, int32_t index, int is_last, const int32_t *tour,
                                int32_t n) {
    const stretch chosen = self->stretches[index];
    const int32_t along = is_last == (chosen.length > 0) ? magnitude(chosen.length) - 1 : 0;
    return tour[tour_wrap(self->origin + chosen.first + along, n)];
}

#endif

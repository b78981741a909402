/* What an item's near ones say of it. Each is worked out when it is first needed. */
#include <stdlib.h>

#include "estimates.h"

/* So many of the nearest items show the least that an item can cost. */
enum { NEAREST = 5 };
/* Time that must be spent waiting counts this much of time on the way, as Vidal and others have it.
 */
#define WAITING_WORTH 0.2

/* Between some two of its nearest items, an item is hardly a detour. */
double list_least_cost(const list_search *self, int32_t item) {
    const list_guide *guide = self->guide;
    const int32_t *near = list_near(guide, item);
    float *known = &self->room->least_costs[guide->first_place + (size_t)item];
    if (*known != 0)
        return *known;
    const int32_t count = guide->near_length < NEAREST ? guide->near_length : NEAREST;
    float least = count ? INFINITY : -INFINITY;
    for (int32_t a = 0; a < count; a++)
        for (int32_t b = -1; b < a; b++) {
            const int32_t other = b < 0 ? NO_ITEM : near[b];
            float cost = list_arc_of(self, 0, item, near[a], 0)->cost;
            cost += list_arc_of(self, 0, item, other, 1)->cost;
            cost -= list_arc_of(self, 0, near[a], other, 1)->cost;
            least = cost < least ? cost : least;
        }
    return *known = least == 0 ? -FLT_MIN : least;
}

typedef struct scored_side {
    double score;
    int32_t side;
} scored_side;

static int by_score(const void *first, const void *second) {
    const scored_side *a = first, *b = second;
    return a->score != b->score ? (a->score > b->score) - (a->score < b->score) : a->side - b->side;
}

/* The time of the arc, with some of the waiting that it makes certain; infinite if it is late. */
static double time_apart(const list_search *self, int32_t item, int32_t other, int is_outward) {
    const double *ends = self->networks[0]->ends, *bases = self->guide->bases;
    const int is_earlier = is_outward != self->guide->timelines->is_backward;
    const int32_t earlier = is_earlier ? item : other, later = is_earlier ? other : item;
    const list_arc *arc = list_arc_of(self, 0, item, other, is_outward);
    const double lag = arc->along[0].lag, opens = bases[later] + arc->along[0].floor;
    if (bases[earlier] + lag + ends[later] > 0)
        return INFINITY;
    return lag + WAITING_WORTH * lam__max(opens + ends[earlier] - lag, 0);
}

const int32_t *list_sides(const list_search *self, int32_t item) {
    const list_guide *guide = self->guide;
    if (!guide->has_windows || !self->timeline_count)
        return NULL;
    int32_t *sides = self->room->sides + (guide->first_place + (size_t)item) * MOST_SIDES;
    if (*sides)
        return sides;
    scored_side scored[2 * MOST_NEAR];
    const int32_t *near = list_near(guide, item);
    int32_t count = 0;
    for (int32_t at = 0; at < guide->near_length && at < MOST_NEAR; at++)
        for (int is_outward = 0; is_outward < 2; is_outward++) {
            scored[count].score = time_apart(self, item, near[at], is_outward);
            scored[count].side = 4 * near[at] + (is_outward ? SIDE_BEFORE : SIDE_BEHIND);
            count += scored[count].score < INFINITY;
        }
    qsort(scored, (size_t)count, sizeof *scored, by_score);
    for (int32_t at = 0; at < MOST_SIDES; at++)
        sides[at] = at < count && at < MOST_SIDES - 1 ? scored[at].side : -1;
    return sides;
}

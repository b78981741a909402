/* Tight clusters of cities, such as the parcels for one address.
 *
 * A search that goes by single cities seldom finds the two at which the tour enters a cluster. So
 * the state also holds the tour of the groups, each as one city, and steps are made on that too. */
#ifndef LAM_TSP_GROUPS_H
#define LAM_TSP_GROUPS_H

#include "draft.h"
#include "guided.h"

typedef struct grouping {
    guided_tsp coarse;       /* of one city from each group */
    const int32_t *group_of; /* each city; NULL if there are no groups */
    size_t offset;           /* in a state: a coarse state, and where each of its cities begins */
} grouping;

LAM__INLINE void *coarse_state(const grouping *self, const void *state) {
    return (char *)state + self->offset;
}

size_t grouping_size(const grouping *);
/* A group counts where the tour first meets it. */
void follow_groups(const grouping *, void *state, int32_t n);
/* The same change, as a draft of the n cities. */
void draft_of_cities(const grouping *, const void *state, int32_t n, const draft *coarse, draft *);

#endif

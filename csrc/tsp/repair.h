/* Shortens a draft by Lin and Kernighan's search, with a 3-opt move as each link of a chain. */
#ifndef LAM_TSP_REPAIR_H
#define LAM_TSP_REPAIR_H

#include "draft.h"
#include "guided.h"

enum { MOST_WAITING = 256, MOST_LOGGED = 1024 };

/* The state's links follow the draft, until the log takes them back. */
typedef struct repair {
    const guided_tsp *problem;
    const int32_t *tour;
    links *links;
    draft drafts[2], *present;     /* which begins at place 0, and runs forward from there */
    int32_t waiting[MOST_WAITING]; /* a ring of the cities to search from */
    uint32_t first_waiting, waiting_count;
    struct {
        int32_t city;
        links before;
    } log[MOST_LOGGED];
    int32_t logged, most_moves;
    uint32_t work; /* edges tried */
} repair;

/* The draft begins at the position `origin`. */
void repair_begin(repair *, const guided_tsp *, const void *state, int32_t origin,
                  int32_t most_moves);
void repair_wait_for(repair *, int32_t city);
/* Cuts the tour after four places, which ascend to n - 1, and joins the paths in the opposite
 * order. */
void repair_double_bridge(repair *, const int32_t cuts[4]);
/* In place of that: any draft of the present tour, from the same origin. */
void repair_from_draft(repair *, const draft *);
/* Searches from the waiting cities, until none is left, the draft is full, or it is the present
 * tour again. Then takes the links back. */
void repair_finish(repair *);

#endif

/* What the search knows of a variable of lists, beyond what the evaluator can tell it.
 *
 * All of it only guides: each move is judged by the evaluator in the end. Most is read off the
 * graph by lamanneal/_model/lists. The costs of arcs are found by probes, which try lists of one
 * or two items with all others taken out, so it does not matter how the model was written. */
#ifndef LAM_MODEL_GUIDE_H
#define LAM_MODEL_GUIDE_H

#include "model/graph/network.h"
#include "model/graph/sets.h"
#include "model/moves/moves.h"
#include "penalties/penalties.h"

/* lamanneal/_model/lists repeats the first two. */
enum { MOST_TIMELINES = 2, MOST_NEAR = 100, MOST_SIDES = 128 };

/* Longest paths in which each item's entry reads that of its neighbour in its list. */
typedef struct timeline {
    int64_t node, is_backward;
    int64_t peak;      /* the node of the maximum; or -1, and its ends are then deadlines */
    int64_t is_rising; /* whether no length is negative */
} timeline;

typedef struct list_guide {
    list_shape shape;
    const int32_t *near; /* a row for each item */
    int32_t near_length;
    const int32_t
        *numbers;       /* by item from -1 on: near ones have near numbers, and so share memory */
    int32_t *by_number; /* the items, in that order */
    const uint8_t *barred;
    list_chains chains;
    const int32_t *partners; /* items that must share a list form a ring */
    uint8_t *goes_second;    /* whether an item belongs behind its only partner */

    /* Limits on the total size in a list. Each has a residual or -1, and a slope, by list; and a
     * size by item. */
    size_t load_count;
    const int32_t *load_residuals;
    const double *load_slopes, *load_sizes;

    size_t timeline_count;
    const timeline *timelines;
    const int32_t *deadlines; /* for each timeline and item, a residual that prices lateness */
    int has_windows;          /* whether the first timeline has deadlines that differ */
    double *bases;            /* and its head while it is out, from which its floors count */

    /* Lists that the probes cannot tell apart form a class. The first list is of the first. */
    int32_t *class_of, *list_of_class;
    int32_t class_count;
    size_t arc_floats, arcs_a_row, first_arc; /* the last in floats, among all guides' */
    size_t first_place;                       /* likewise; there are n + k */
} list_guide;

typedef struct list_guides {
    list_guide *of;                /* by block; NULL if the model has no lists */
    const int32_t *residual_items; /* two for each: the owner cells of all that it reads, or -1 */
    double *reference;             /* the state that probes start from */
    size_t arc_floats, places, log_size;
    int keeps_positions;
} list_guides;

/* An evaluator, and lists that it is made to follow. */
typedef struct list_draft {
    model_evaluator *evaluator;
    double *x;
    list_edit *log, *log_end;
    int keeps_positions;
} list_draft;

/* An item's arc from or to another, or to the depot, in lists of one class. With f the objective of
 * a list alone, its cost is f([a, b]) - f([a]) / 2 - f([b]) / 2, and that with the depot is
 * f([a]) / 2. For costs that add up along a list, arcs then give the exact cost of an insertion.
 *
 * The later item's head is at least the earlier one's plus the lag, and at least its base plus the
 * floor. In place of a lag, an arc from the depot has the length of a fixed read into the item, and
 * an arc to it that of a fixed read of the item. An arc from an item to itself has what it costs
 * while it is taken out of such a list. */
typedef struct list_arc {
    uint32_t key; /* 0 if it has yet to be probed */
    float cost;
    struct {
        float lag, floor;
    } along[MOST_TIMELINES];
} list_arc;

/* The cost of an item's arc from the depot, in the list that was last asked for, counted from 1. */
typedef struct lone_cost {
    int32_t list;
    float cost;
} lone_cost;

typedef struct list_prober {
    list_draft draft;
    model_evaluator evaluator;
    int is_ready;
    float *arcs;
    lone_cost *lone_costs;
} list_prober;

/* guide.c. Failure shows in the setup. */
list_guides list_guides_create(const model_program *, const model_moves *, const lam_constraints *,
                               lam_setup *);

/* draft.c */
list_draft list_draft_place(const list_guides *, size_t cells, model_arena *);
/* Makes the splices, and sets the cells that they change. */
void list_draft_splice(list_draft *, list_shape, const list_splice *, uint32_t count);
/* Takes back the draft's changes since then. The evaluator is left to undo its own. */
void list_draft_take_back(list_draft *, list_edit *since);
/* Takes back all of them, and sets the cells in the evaluator too. */
void list_draft_revert(list_draft *);

/* probes.c */
void list_prober_place(list_prober *, const list_guides *, const model_program *, model_arena *);
/* Tries one item, or two, alone in a list; an item that is named twice is taken out again. Returns
 * 0 if that makes a cycle. */
int list_probe(list_prober *, const list_guides *, const list_guide *, int32_t list, int32_t first,
               int32_t second);
void list_probe_end(list_prober *);
/* Of the probe that is under way, apart from any peak. */
double list_probe_cost(const list_prober *, const list_guide *);
void list_probe_arc(list_prober *, const list_guides *, const list_guide *, int32_t list,
                    int32_t from, int32_t to, list_arc *);

LAM__INLINE const int32_t *list_near(const list_guide *self, int32_t item) {
    return self->near + (size_t)item * (size_t)self->near_length;
}

LAM__INLINE const model_network *timeline_network(const timeline *self, model_evaluator *evaluator,
                                                  int needs_tails) {
    return model_network_of(evaluator, (size_t)self->node, needs_tails);
}

#endif

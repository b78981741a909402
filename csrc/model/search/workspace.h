/* What the files of a model's kernel share.
 *
 * A state is only the cells and a stamp, so copies are cheap. The values of all other nodes lie in
 * the scratch, and follow the state on which moves are proposed: if its stamp is not theirs, they
 * are worked out anew. A proposal stays in them until it is applied, or the next one undoes it. */
#ifndef LAM_MODEL_WORKSPACE_H
#define LAM_MODEL_WORKSPACE_H

#include "check.h"
#include "guide.h"
#include "lamanneal/walk.h"
#include "mix.h"
#include "model/graph/evaluator.h"
#include "model/moves/descent.h"
#include "penalties/penalties.h"

typedef struct model {
    model_program program;
    model_moves moves;
    lam_constraints constraints; /* their residuals are the program's last nodes */
    list_guides guides;
    const model_preview *previews;
    double range_of_terms; /* the sum of the objective's, where finite */
    size_t kept_size;
} model;

/* The part of the scratch that a checkpoint keeps. Records, tallies and penalties follow it. */
typedef struct history {
    model_mix mix;
    /* Running sums: the objective; how far its terms that are not direct could fall in all; and
     * that together with the penalties. */
    double objective, objective_slack, slack;
    double largest; /* of the objective and its changes, since these were worked out anew */
    uint64_t idle;  /* iterations that the latest large move has yet to be counted as */
    double typical_difference; /* of a large move */
    recent_cells recent;
    uint64_t kept_moves;
    int is_polished;
} history;

/* A large move changes each cell at most this often, on average. */
enum { UNDOS_A_CELL = 3 };

/* The survey that last looked at a place of a list, and the arc that was last found there. Its
 * class counts from 1 here. */
typedef struct place_memory {
    uint64_t survey;
    int32_t after, list_class;
    float cost;
} place_memory;

typedef struct list_memory {
    uint64_t survey;
    double overload;
} list_memory;

/* What moves on lists need. None of it outlasts a proposal, except as a cache. */
typedef struct list_room {
    list_draft draft;
    list_prober prober;
    place_memory *places;
    float *least_costs; /* by item, as places are counted; 0 if it is not known */
    int32_t *sides;     /* MOST_SIDES for each likewise */
    list_memory *overloads;
    uint64_t surveys;
    uint8_t *is_lifted; /* by an item's owner cell, from -1 on */
    listed_set changed_residuals;
    double *old_residuals;
    int32_t *path, path_length;   /* the critical one */
    const list_guide *path_guide; /* NULL if that is out of date */
} list_room;

/* What it takes to undo the latest proposal. */
typedef enum pending { NOT_PENDING, PENDING_TRIED, PENDING_SPLICED, PENDING_REBUILT } pending;

typedef struct workspace {
    history *history;
    kind_record *records;
    model_tallies tallies;
    lam_penalties penalties;
    model_evaluator evaluator;
    model_evaluation spare; /* with the weights as they were given */
    move_source source;
    model_descent descent;
    model_change *undo; /* of a large move */
    int32_t *group_room;
    const void *live; /* the state that the evaluator follows */
    uint64_t stamp;
    pending is_pending;
    int is_forbidden;
    int is_steady;                  /* whether a difference may be any number above the threshold */
    int may_cut_short, is_sweeping; /* so, and the kind of move allows it; and that is a sweep */
    int is_whole_difference;        /* of the latest proposal: it was not cut short */
    /* Of the pending proposal: the difference; its part that needed no propagation; and the largest
     * change of the objective that a repair set out from. */
    double delta, direct, detour;
    lam_trial trial;
    model_check check;
    list_room lists;
} workspace;

LAM__INLINE workspace *workspace_at(const lam_context *context) {
    return (workspace *)((char *)context->scratch + ((const model *)context->data)->kept_size);
}

LAM__INLINE uint64_t *stamp_of(const model *self, const void *state) {
    return (uint64_t *)state + self->program.cells;
}

LAM__INLINE int model_is_followed(const model *self, const workspace *space, const void *state) {
    return state == space->live && *stamp_of(self, state) == space->stamp;
}

LAM__INLINE int model_is_checked(const workspace *space) {
    return LAM_ALWAYS_CHECK || LAM__RARELY(space->check.is_on);
}

/* trial.c */
void model_undo_list_move(workspace *);

/* Undoes the latest proposal, unless it was applied. */
LAM__INLINE void model_drop_pending(const lam_context *context) {
    workspace *space = workspace_at(context);
    if (!space->is_pending)
        return;
    if (LAM__RARELY(space->is_pending != PENDING_TRIED))
        model_undo_list_move(space);
    else
        model_undo(&space->evaluator);
    space->is_pending = NOT_PENDING;
    if (model_is_checked(space))
        model_check_undone(context);
}

LAM__INLINE void model_renew_slack(workspace *space) {
    space->history->slack =
        space->history->objective_slack + lam_penalties_slack(space->penalties.steering);
}

LAM__INLINE size_t first_residual(const model *self) {
    return self->program.count - self->constraints.count;
}

LAM__INLINE lam_residuals residuals_in(const model *self, model_evaluation of) {
    return (lam_residuals){&of.values[first_residual(self)].value,
                           sizeof(model_value) / sizeof(double)};
}

/* The truth about the running sums, and the size of the terms that make the objective. */
typedef struct model_sums {
    double objective, slack, size;
} model_sums;

/* workspace.c */
model_sums model_sums_of(const model_program *, const model_value *);
void model_take_sums(workspace *, model_sums);
void model_size_scratch(model *, lam_setup *);
workspace *model_workspace(const model *, void *scratch);
/* Makes the workspace follow this state. */
void model_follow(const model *, void *scratch, const void *state);
/* Brings the source of moves, and what may be cut short, into line with the mix. */
void model_use_kind(const model *, workspace *);
/* Ends a burst of moves: steers the penalties, and chooses the next kind. */
void model_between_bursts(lam_context *, mix_choice);

/* check.c */
/* Makes the checks go on from this state. */
void model_check_begin(const model *, workspace *, const double *x);
/* Takes note of a step of a rebuild, before it is kept. */
void model_check_step(const model *, workspace *);

/* first_lists.c */
/* Deals out the items of a random state's lists anew, and greedily; unless empty lists have a
 * cycle, which no step could then be seen to avoid. */
void model_build_lists(lam_context *, double *x);

/* trial.c */
/* Draws a move aimed at a violated constraint. Returns 0 if it finds none. */
int model_draw_aimed(lam_context *, model_move *);
/* The rest of a proposal whose move is drawn. Repairs may add to the move. */
double model_try(lam_context *, const double *x, model_move *);
/* The same for a rebuild, whose steps the evaluator has kept, and which add up to so much. */
double model_offer_rebuilt(lam_context *, model_move *, double delta, double direct, double travel);
void model_keep_move(const lam_context *, const model_move *, const double *x);

#endif

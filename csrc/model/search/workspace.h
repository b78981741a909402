/* What the files of a model's kernel share.
 *
 * A state is only the cells and a stamp, so copies are cheap. The values of all other nodes lie in
 * the scratch, and follow the state on which moves are proposed: if its stamp is not theirs, they
 * are worked out anew. A proposal stays in them until it is applied, or the next one undoes it. */
#ifndef LAM_MODEL_WORKSPACE_H
#define LAM_MODEL_WORKSPACE_H

#include "check.h"
#include "lamanneal/walk.h"
#include "mix.h"
#include "model/graph/evaluator.h"
#include "model/moves/descent.h"
#include "penalties/penalties.h"

typedef struct model {
    model_program program;
    model_moves moves;
    lam_constraints constraints; /* their residuals are the program's last nodes */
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
    int is_polished;
} history;

/* A large move changes each cell at most this often, on average. */
enum { UNDOS_A_CELL = 3 };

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
    int is_pending, is_forbidden;
    int is_steady;                  /* whether a difference may be any number above the threshold */
    int may_cut_short, is_sweeping; /* so, and the kind of move allows it; and that is a sweep */
    int is_whole_difference;        /* of the latest proposal: it was not cut short */
    /* Of the pending proposal: the difference; its part that needed no propagation; and the largest
     * change of the objective that a repair set out from. */
    double delta, direct, detour;
    lam_trial trial;
    model_check check;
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

/* Undoes the latest proposal, unless it was applied. */
LAM__INLINE void model_drop_pending(const lam_context *context) {
    workspace *space = workspace_at(context);
    if (!space->is_pending)
        return;
    model_undo(&space->evaluator);
    space->is_pending = 0;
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

/* trial.c */
/* Draws a move aimed at a violated constraint. Returns 0 if it finds none. */
int model_draw_aimed(lam_context *, model_move *);
/* The rest of a proposal whose move is drawn. Repairs may add to the move. */
double model_try(lam_context *, const double *x, model_move *);
void model_keep_move(const lam_context *, const model_move *, const double *x);

#endif

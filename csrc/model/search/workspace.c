#include "workspace.h"

static size_t lay_out(const model *self, char *block, workspace *placed, size_t *kept_size) {
    const model_moves *moves = &self->moves;
    model_arena arena = {block, 0};
    placed->history = model_take(&arena, 1, sizeof(history));
    placed->records = model_take(&arena, moves->kind_count, sizeof(kind_record));
    placed->tallies.order = model_take(&arena, moves->member_count, sizeof(int32_t));
    void *penalties = model_take(&arena, 1, lam_penalties_size(&self->constraints));
    if (block)
        placed->penalties = lam_penalties_view(&self->constraints, penalties);
    *kept_size = arena.size;
    model_take(&arena, 1, sizeof(workspace));
    placed->tallies.ones = model_take(&arena, moves->block_count, sizeof(int32_t));
    placed->tallies.place = model_take(&arena, self->program.cells, sizeof(int32_t));
    placed->spare = model_evaluation_place(&self->program, &arena, 0);
    placed->stripped = model_strips_place(&self->strips, &self->program, &arena);
    model_evaluator_place(&placed->evaluator, &self->program, &arena,
                          self->constraints.count ? 1 + MOST_REPAIRS : 1);
    return arena.size;
}

void model_size_scratch(model *self, lam_setup *setup) {
    workspace sizes;
    setup->scratch_size = lay_out(self, NULL, &sizes, &self->kept_size);
}

workspace *model_workspace(const model *self, void *scratch) {
    workspace *found = (workspace *)((char *)scratch + self->kept_size);
    size_t kept_size;
    if (found->history != scratch)
        lay_out(self, scratch, found, &kept_size);
    return found;
}

static double slack_of(const model_evaluator *evaluator) {
    const model_program *program = evaluator->program;
    double slack = 0;
    for (size_t id = program->cells; id < program->count; id++) {
        const model_node *node = &program->nodes[id];
        if (model_is_indirect_term(node))
            slack += node->gain * (evaluator->present.values[id].value -
                                   (node->gain > 0 ? program->low : program->high)[id]);
    }
    return slack;
}

static double size_of_terms(const model_evaluator *evaluator) {
    const model_program *program = evaluator->program;
    double size = fabs(program->constant);
    for (size_t id = 0; id < program->count; id++)
        if (program->nodes[id].gain != 0)
            size += fabs(program->nodes[id].gain) * (1 + fabs(evaluator->present.values[id].value));
    return size < INFINITY ? size : 0;
}

void model_use_kind(const model *self, workspace *space) {
    const model_mix *mix = &space->history->mix;
    const move_kind *kind = &self->moves.kinds[mix->kind];
    model_source_aim(&space->source, kind, mix->block);
    space->source.cursor = &space->records[mix->kind].cursor;
    space->may_cut_short = space->is_steady && !kind->repairs;
    space->is_sweeping = space->may_cut_short && kind->type == MOVE_CHANGE && !kind->is_aimed;
}

/* A running sum stays as it is if only rounding parts it from the truth, so a resume is exact. */
static void renew(double *sum, double truth, double terms) {
    if (!(fabs(*sum - truth) <= 1e-11 * terms))
        *sum = truth;
}

void model_follow(const model *self, void *scratch, const void *state) {
    workspace *space = model_workspace(self, scratch);
    history *known = space->history;
    const double objective = model_evaluator_reset(&space->evaluator, state);
    space->is_forbidden = !(fabs(objective) <= DBL_MAX);
    model_tally(&self->moves, &space->tallies, state);
    lam_penalties_follow(&space->penalties, residuals_in(self, space->evaluator.present));
    const double terms = size_of_terms(&space->evaluator);
    renew(&known->objective, objective, terms);
    renew(&known->objective_slack, slack_of(&space->evaluator), terms);
    known->slack = known->objective_slack + lam_penalties_slack(space->penalties.steering);
    model_mix_vet(&known->mix, &self->moves);
    space->source = (move_source){.moves = &self->moves,
                                  .tallies = &space->tallies,
                                  .previews = self->previews,
                                  .x = state,
                                  .fields = space->evaluator.fields,
                                  .symmetric = space->source.symmetric};
    model_use_kind(self, space);
    space->live = state;
    space->stamp = *stamp_of(self, state);
    space->is_pending = 0;
}

void model_between_bursts(const model *self, workspace *space, lam_rng *rng, double threshold) {
    history *known = space->history;
    if (self->constraints.count && lam_penalties_count(&space->penalties, known->mix.length)) {
        if (space->is_pending)
            model_undo(&space->evaluator);
        space->is_pending = 0;
        lam_penalties_steer(&space->penalties, residuals_in(self, space->evaluator.present),
                            threshold);
        known->slack = known->objective_slack + lam_penalties_slack(space->penalties.steering);
    }
    model_next_burst(&known->mix, space->records, &self->moves, space->source.symmetric, rng);
    const lam_steering *steering = space->penalties.steering;
    if (self->constraints.count && steering->due - steering->moves < known->mix.length)
        known->mix.left = known->mix.length =
            1 + (uint32_t)lam__max(steering->due - steering->moves, 0);
    model_use_kind(self, space);
}

#include "workspace.h"

#include "model/graph/validate.h"

static void place_lists(const model *self, list_room *room, model_arena *arena) {
    const list_guides *guides = &self->guides;
    room->draft = list_draft_place(guides, self->program.cells, arena);
    list_prober_place(&room->prober, guides, &self->program, arena);
    room->places = model_take(arena, guides->places, sizeof *room->places);
    room->least_costs = model_take(arena, guides->places, sizeof *room->least_costs);
    room->sides = model_take(arena, MOST_SIDES * guides->places, sizeof *room->sides);
    room->overloads = model_take(arena, guides->places, sizeof *room->overloads);
    uint8_t *is_lifted = model_take(arena, self->program.cells + 1, 1);
    room->is_lifted = is_lifted ? is_lifted + 1 : NULL;
    room->changed_residuals = listed_set_place(arena, self->constraints.count);
    room->old_residuals = model_take(arena, self->constraints.count, sizeof *room->old_residuals);
    room->path = model_take(arena, guides->places, sizeof *room->path);
}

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
    model_evaluator_place(&placed->evaluator, &self->program, &arena,
                          self->constraints.count ? 1 + MOST_REPAIRS : 1);
    model_descent_place(&placed->descent, &self->program, moves, self->constraints.count, &arena);
    placed->undo = model_take(&arena, moves->most_values ? UNDOS_A_CELL * moves->cells + 1 : 0,
                              sizeof(model_change));
    placed->group_room = model_take(&arena, 2 * moves->most_values, sizeof(int32_t));
    model_check_place(&placed->check, &self->program, &arena);
    if (self->guides.of)
        place_lists(self, &placed->lists, &arena);
    placed->lists.draft.evaluator = &placed->evaluator;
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

model_sums model_sums_of(const model_program *program, const model_value *values) {
    compensated_sum objective = {0};
    double slack = 0, size = fabs(program->constant);
    compensated_add(&objective, program->constant, 1);
    for (size_t id = 0; id < program->count; id++) {
        const model_node *node = &program->nodes[id];
        if (node->gain == 0)
            continue;
        compensated_add(&objective, node->gain * values[id].value, 1);
        size += fabs(node->gain) * (1 + fabs(values[id].value));
        if (model_is_indirect_term(node))
            slack += node->gain *
                     (values[id].value - (node->gain > 0 ? program->low : program->high)[id]);
    }
    return (model_sums){compensated_value(&objective), slack, size < INFINITY ? size : 0};
}

void model_take_sums(workspace *space, model_sums sums) {
    history *known = space->history;
    known->objective = sums.objective;
    known->objective_slack = sums.slack;
    known->largest = 0;
    model_renew_slack(space);
}

void model_use_kind(const model *self, workspace *space) {
    const model_mix *mix = &space->history->mix;
    const move_kind *kind = &self->moves.kinds[mix->kind];
    model_source_aim(&space->source, kind, mix->block);
    space->source.memory = &space->records[mix->kind].memory;
    space->may_cut_short = space->is_steady && !kind->repairs && !kind->is_aimed;
    space->is_sweeping = space->may_cut_short && kind->type == MOVE_CHANGE && !self->moves.links;
}

/* Then the running sums stay as they are, so that a resume is exact. */
static int is_only_rounded(const history *known, model_sums truth) {
    const double rounding = 1e-11 * (truth.size + known->largest);
    model_flaw flaw = {0};
    model_compare(&flaw, "objective", 0, known->objective, truth.objective, rounding);
    model_compare(&flaw, "slack", 0, known->objective_slack, truth.slack,
                  rounding + 1e-11 * fabs(truth.slack));
    return !flaw.what && fabs(truth.objective) < INFINITY;
}

void model_follow(const model *self, void *scratch, const void *state) {
    workspace *space = model_workspace(self, scratch);
    history *known = space->history;
    space->is_forbidden = !(fabs(model_evaluator_reset(&space->evaluator, state)) <= DBL_MAX);
    model_tally(&self->moves, &space->tallies, state);
    lam_penalties_follow(&space->penalties, residuals_in(self, space->evaluator.present));
    const model_sums sums = model_sums_of(&self->program, space->evaluator.present.values);
    if (is_only_rounded(known, sums))
        model_renew_slack(space);
    else
        model_take_sums(space, sums);
    model_mix_vet(&known->mix, &self->moves);
    space->source = (move_source){.program = &self->program,
                                  .moves = &self->moves,
                                  .tallies = &space->tallies,
                                  .previews = self->previews,
                                  .x = state,
                                  .recent = &known->recent,
                                  .fields = space->evaluator.fields,
                                  .symmetric = space->source.symmetric};
    model_use_kind(self, space);
    if (self->guides.of) {
        list_draft *draft = &space->lists.draft;
        memcpy(draft->x, state, self->program.cells * sizeof *draft->x);
        draft->log_end = draft->log, space->lists.path_guide = NULL;
    }
    space->live = state;
    space->stamp = *stamp_of(self, state);
    space->is_pending = NOT_PENDING;
    if (model_is_checked(space))
        model_check_begin(self, space, state);
}

void model_between_bursts(lam_context *context, mix_choice choice) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    history *known = space->history;
    if (space->is_pending == PENDING_REBUILT) /* previews read the fields of its steps */
        model_drop_pending(context);
    if (self->constraints.count && lam_penalties_count(&space->penalties, known->mix.length)) {
        model_drop_pending(context);
        lam_penalties_steer(&space->penalties, residuals_in(self, space->evaluator.present),
                            known->mix.temperature);
        model_renew_slack(space);
    }
    model_next_burst(&known->mix, space->records, &self->moves, choice, &context->rng);
    const lam_steering *steering = space->penalties.steering;
    if (self->constraints.count && steering->due - steering->moves < known->mix.length)
        known->mix.left = known->mix.length =
            1 + (uint32_t)lam__max(steering->due - steering->moves, 0);
    model_use_kind(self, space);
}

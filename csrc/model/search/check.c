#include <stdio.h>

#include "model/graph/validate.h"
#include "workspace.h"

/* What rounding may make of the size of all that went into one difference, and into a sum of very
 * many. Terms that cancel show in neither, and may each be off by a share of their range. */
#define OF_A_DIFFERENCE 1e-11
#define OF_A_RUNNING_SUM 1e-8
#define OF_A_RANGE 1e-13

#define BLAME ". This is a fault in lamanneal, and not in the model"

void model_check_place(model_check *self, const model_program *program, model_arena *arena) {
    self->before = model_evaluation_place(program, arena, 1);
    self->after = model_evaluation_place(program, arena, 1);
    self->cells = model_take(arena, program->cells, sizeof *self->cells);
}

static double drift_of(const model *self, const workspace *space, model_sums truth) {
    const double size = truth.size + space->history->largest;
    return OF_A_RUNNING_SUM * size + OF_A_RANGE * self->range_of_terms;
}

/* By the evaluator's residuals, which have been validated. */
static void compare_constraints(const model *self, const workspace *space, model_flaw *flaw) {
    const lam_penalties *penalties = &space->penalties;
    const model_value *kept = space->evaluator.present.values + first_residual(self);
    uint32_t violated = 0;
    for (size_t k = 0; k < self->constraints.count; k++) {
        const lam_penalty *of = &penalties->of[k];
        const double violation = lam_violation(kept[k].value, of->below, of->tolerance);
        const int is_listed = of->place && penalties->violated[of->place - 1] == k;
        model_compare(flaw, "the violation of constraint", k, of->violation, violation, 0);
        model_compare(flaw, "the listing of constraint", k, is_listed, violation != 0, 0);
        violated += violation != 0;
    }
    model_compare(flaw, "the count of violated constraints, of", self->constraints.count,
                  penalties->steering->violated_count, violated, 0);
}

static void compare_tallies(const model *self, const workspace *space, const double *x,
                            model_flaw *flaw) {
    const model_tallies *tallies = &space->tallies;
    for (size_t number = 0; number < self->moves.block_count; number++) {
        const model_block *block = &self->moves.blocks[number];
        for (int64_t k = 0; block->is_binary && k < block->count; k++) {
            const int32_t cell = tallies->order[block->first + k];
            model_compare(flaw, "the tally of cell", (size_t)cell, k < tallies->ones[number],
                          x[cell], 0);
            model_compare(flaw, "the place in the tally of cell", (size_t)cell,
                          tallies->place[cell], (double)(block->first + k), 0);
        }
    }
}

static void compare_draft(const model *self, const workspace *space, const double *x,
                          model_flaw *flaw) {
    const list_draft *draft = &space->lists.draft;
    for (size_t block = 0; self->guides.of && block < self->moves.block_count; block++) {
        const list_shape shape = self->guides.of[block].shape;
        const size_t positions = list_cell(shape, LIST_POSITION, 0);
        for (size_t cell = (size_t)shape.first_cell; cell < list_cell(shape, LIST_LAST, shape.k);
             cell++)
            if (draft->keeps_positions || cell - positions >= (size_t)shape.n)
                model_compare(flaw, "the draft of cell", cell, draft->x[cell], x[cell], 0);
    }
}

/* Between proposals: all that follows from the state `x`, of which `truth` has the values. */
static model_flaw find_flaw(const model *self, const workspace *space, const double *x,
                            model_evaluation truth) {
    model_flaw flaw = {0};
    model_validate(&space->evaluator, truth, &flaw);
    compare_constraints(self, space, &flaw);
    compare_tallies(self, space, x, &flaw);
    compare_draft(self, space, x, &flaw);
    if (space->is_forbidden)
        return flaw;
    const history *known = space->history;
    const model_sums sums = model_sums_of(&self->program, truth.values);
    const double drift = drift_of(self, space, sums);
    model_compare(&flaw, "the running sum of objective", 0, known->objective, sums.objective,
                  drift);
    model_compare(&flaw, "the slack of objective", 0, known->objective_slack, sums.slack,
                  drift + OF_A_RUNNING_SUM * fabs(sums.slack));
    return flaw;
}

double model_audit(lam_context *context, const void *state) {
    const model *self = context->data;
    workspace *space = model_workspace(self, context->scratch);
    if (!model_is_followed(self, space, state) || space->is_forbidden)
        return 0;
    model_drop_pending(context);
    model_evaluation truth = space->spare;
    truth.is_on_grid = 1;
    model_evaluate(&self->program, truth, state);
    const model_flaw flaw = find_flaw(self, space, state, truth);
    if (flaw.what)
        model_follow(self, context->scratch, state);
    model_take_sums(space, model_sums_of(&self->program, truth.values));
    return !flaw.what ? 0 : lam__min(fabs(flaw.kept - flaw.truth), INFINITY);
}

static void compare_penalties(workspace *space, model_flaw *flaw) {
    const lam_penalties *penalties = &space->penalties;
    model_check *check = &space->check;
    double violation = 0, weighted = 0;
    for (size_t k = 0; k < penalties->constraints.count; k++) {
        violation += penalties->of[k].violation;
        weighted += penalties->of[k].violation * penalties->of[k].weight;
    }
    check->violation = lam__max(check->violation, violation);
    check->weighted = lam__max(check->weighted, weighted);
    model_compare(flaw, "the summed violation of constraints:", penalties->constraints.count,
                  penalties->steering->violation, violation, OF_A_RUNNING_SUM * check->violation);
    model_compare(flaw, "the weighted violation of constraints:", penalties->constraints.count,
                  penalties->steering->weighted, weighted, OF_A_RUNNING_SUM * check->weighted);
}

void model_check_begin(const model *self, workspace *space, const double *x) {
    model_flaw unused = {0};
    model_evaluate(&self->program, space->check.before, x);
    compare_penalties(space, &unused); /* the first weights may soon fall by many digits */
}

static void check_caches(const lam_context *context, const double *x, const char *when) {
    workspace *space = workspace_at(context);
    model_check *check = &space->check;
    model_flaw flaw = find_flaw(context->data, space, x, check->before);
    compare_penalties(space, &flaw);
    if (flaw.what && !*check->fault)
        snprintf(check->fault, sizeof check->fault,
                 "wrong cache: after a move was %s, %s %lu is %.17g, not %.17g" BLAME, when,
                 flaw.what, (unsigned long)flaw.index, flaw.kept, flaw.truth);
}

void model_check_kept(const lam_context *context, const double *x) {
    model_check *check = &workspace_at(context)->check;
    model_evaluate(&((const model *)context->data)->program, check->before, x);
    check_caches(context, x, "kept");
}

void model_check_undone(const lam_context *context) {
    check_caches(context, workspace_at(context)->source.x, "undone");
}

/* What the proposal went through on its way, which may be far larger than either end. */
static double size_of_log(const model *self, workspace *space) {
    const model_evaluator *evaluator = &space->evaluator;
    const lam_steering *steering = space->penalties.steering;
    model_check *check = &space->check;
    double size = 0;
    for (const model_entry *entry = evaluator->log; entry < evaluator->log_end; entry++) {
        const double value = fabs(entry->value);
        if (self->program.nodes[entry->id].gain != 0)
            size += fabs(self->program.nodes[entry->id].gain) * value;
        if (entry->id < first_residual(self))
            continue;
        const lam_penalty *of = &space->penalties.of[entry->id - first_residual(self)];
        size += (lam_penalty_factor(steering) * of->weight + fabs(of->multiplier)) * value;
        if (of->samples < SCALE_SAMPLES) /* its weight may just have fallen by many digits */
            size += lam_penalty_factor(steering) * lam__max(check->weighted, value);
        check->violation = lam__max(check->violation, value);
        check->weighted = lam__max(check->weighted, of->weight * value);
    }
    return size;
}

void model_check_step(const model *self, workspace *space) {
    space->check.steps += size_of_log(self, space);
}

static lam_difference true_difference(const model *self, const workspace *space) {
    const model_program *program = &self->program;
    const model_check *check = &space->check;
    lam_difference found = lam_penalty_difference(
        &space->penalties, residuals_in(self, check->before), residuals_in(self, check->after));
    for (size_t id = 0; id < program->count; id++) {
        const model_node *node = &program->nodes[id];
        if (node->gain != 0)
            lam_difference_add(&found, node->gain, check->before.values[id].value,
                               check->after.values[id].value);
        if (node->gain != 0 && node->traits & NODE_UNTRACKED) /* its changes are in no log */
            found.size += fabs(node->gain) * (program->high[id] - program->low[id]) *
                          (OF_A_RANGE / OF_A_DIFFERENCE);
    }
    return found;
}

static void describe(const model_move *move, char *text, size_t size) {
    if (model_is_of_lists(move))
        snprintf(text, size, "moves item %ld, in %lu splices", (long)move->splices[0].first,
                 (unsigned long)move->length);
    else if (move->length)
        snprintf(text, size, "reorders cells %lu to %lu", (unsigned long)move->first,
                 (unsigned long)(move->first + move->length - 1));
    else
        snprintf(text, size, "sets cell %lu to %.17g, of %lu changes",
                 (unsigned long)move->changes[0].cell, move->changes[0].value,
                 (unsigned long)move->count);
}

void model_check_proposal(const lam_context *context, const double *x, const model_move *move,
                          double reported) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_check *check = &space->check;
    const double steps = check->steps;
    check->steps = 0;
    if (*check->fault || !(move->count || move->length))
        return;
    memcpy(check->cells, x, self->program.cells * sizeof *x);
    model_apply_move(move, check->cells);
    const int is_finite =
        fabs(model_evaluate(&self->program, check->after, check->cells)) <= DBL_MAX;
    const double on_the_way = space->is_pending ? steps + size_of_log(self, space) : 0;
    if (space->is_forbidden)
        return; /* no difference leads out of a forbidden state */
    const lam_difference truth = true_difference(self, space);
    const double actual = is_finite && fabs(truth.amount) <= DBL_MAX ? truth.amount : INFINITY;
    double rounding = OF_A_DIFFERENCE * (truth.size + on_the_way);
    int agrees = reported == actual || (actual < INFINITY && fabs(reported - actual) <= rounding);
    if (!space->is_whole_difference) {
        rounding += drift_of(self, space, model_sums_of(&self->program, check->before.values));
        rounding += OF_A_RUNNING_SUM * fabs(space->history->objective_slack);
        rounding +=
            OF_A_RUNNING_SUM * check->weighted * lam_penalty_factor(space->penalties.steering);
        agrees =
            reported > context->allowance && (actual == INFINITY || reported <= actual + rounding);
    }
    if (agrees)
        return;
    char what[96];
    describe(move, what, sizeof what);
    snprintf(check->fault, sizeof check->fault,
             "wrong difference: the move that %s was said to change the cost%s by %s%.17g, but "
             "changes it by %.17g" BLAME,
             what, self->constraints.count ? ", with its penalties," : "",
             space->is_whole_difference ? "" : "at least ", reported, actual);
}

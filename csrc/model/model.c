/* The kernel of a model.
 *
 * A state is only the cells and a stamp, so copies are cheap. The values of all other nodes lie in
 * the scratch, and follow the state on which moves are proposed: if its stamp is not theirs, they
 * are worked out anew. A proposal stays in them until it is applied, or the next one undoes it. */
#include "model.h"

#include "evaluator.h"
#include "mix.h"
#include "problems/problems.h"
#include "run/seed.h"
#include "stretches.h"
#include "strips.h"
#include "tallies.h"

/* A move that changes no cost pays this much of its allowance, for crossing a plateau. */
#define PLATEAU_PAYOFF 0.3
/* From a forbidden state, one move in this many is made though it breaks more. */
enum { RECKLESS = 16 };
/* The work of trying a move out, beside what the evaluator counts. */
enum { TRIAL_WORK = 6 };
/* A move that is accepted is evaluated twice if strips are used, so they must be this much quicker
 * than the evaluator has been on about this many of the latest moves of the kind. */
#define STRIPS_LEAD 1.2
#define USUAL_WORK_MEMORY 32

typedef struct model {
    model_program program;
    model_moves moves;
    const model_preview *previews;
    const uint8_t *is_permuted; /* by block */
    const int32_t *subset_sizes;
    const uint32_t *next_used;
    model_strips strips;
    size_t kept_size;
} model;

/* The part of the scratch that a checkpoint keeps. Records and tallies follow it. */
typedef struct lessons {
    model_mix mix;
    /* How far the terms that are not direct could fall in all: a running sum. */
    double slack;
} lessons;

typedef struct workspace {
    lessons *lessons;
    kind_record *records;
    model_tallies tallies;
    model_evaluator evaluator;
    model_sheet spare;
    double *stripped;
    move_source source;
    const void *live; /* the state that the evaluator follows */
    uint64_t stamp;
    int is_pending, is_forbidden, is_sweeping;
    int may_cut_short; /* whether a difference may be any number above the allowance */
    double direct;     /* the part of the pending difference that needed no propagation */
} workspace;

static size_t lay_out(const model *self, char *block, workspace *placed, size_t *kept_size) {
    const model_moves *moves = &self->moves;
    model_arena arena = {block, 0};
    placed->lessons = model_take(&arena, 1, sizeof(lessons));
    placed->records = model_take(&arena, moves->kind_count, sizeof(kind_record));
    placed->tallies.order = model_take(&arena, moves->member_count, sizeof(int32_t));
    *kept_size = arena.size;
    model_take(&arena, 1, sizeof(workspace));
    placed->tallies.ones = model_take(&arena, moves->block_count, sizeof(int32_t));
    placed->tallies.place = model_take(&arena, self->program.cells, sizeof(int32_t));
    placed->tallies.block_of = model_take(&arena, self->program.cells, sizeof(int32_t));
    placed->spare = model_sheet_place(&self->program, &arena);
    placed->stripped = model_strips_place(&self->strips, &self->program, &arena);
    model_evaluator_place(&placed->evaluator, &self->program, &arena, 1);
    return arena.size;
}

LAM__INLINE workspace *workspace_at(const lam_context *context) {
    return (workspace *)((char *)context->scratch + ((const model *)context->data)->kept_size);
}

static workspace *workspace_of(const model *self, void *scratch) {
    workspace *found = (workspace *)((char *)scratch + self->kept_size);
    size_t kept_size;
    if (found->lessons != scratch)
        lay_out(self, scratch, found, &kept_size);
    return found;
}

LAM__INLINE uint64_t *stamp_of(const model *self, const void *state) {
    return (uint64_t *)state + self->program.cells;
}

/* A term is direct if it changes as soon as cells are set. */
static int is_indirect_term(const model_program *program, const model_node *node) {
    return node->gain != 0 && (node->op == OP_PAIRS ? program->slots[node->a].gain == 0
                                                    : !model_is_set_at_once(program, node));
}

static void create(lam_setup *setup) {
    model *self = setup->allocate(setup, 1, sizeof *self);
    if (!self)
        return;
    model_moves *moves = &self->moves;
    const model_program *program = &self->program;
    model_program_create(&self->program, setup);
    moves->kinds = setup->array(setup, "kinds", LAM_INT64, &moves->kind_count);
    moves->blocks = setup->array(setup, "blocks", LAM_INT64, &moves->block_count);
    moves->members = setup->array(setup, "members", LAM_INT32, &moves->member_count);
    self->is_permuted = setup->array(setup, "is_permuted", LAM_UINT8, NULL);
    self->subset_sizes = setup->array(setup, "subset_sizes", LAM_INT32, NULL);
    moves->kind_count /= sizeof(move_kind) / sizeof(int64_t);
    moves->block_count /= sizeof(model_block) / sizeof(int64_t);
    moves->low = program->low, moves->high = program->high;
    if (!setup->error && moves->kind_count > MOST_KINDS)
        setup->error = "there are too many kinds of move";
    if (setup->error)
        return;
    moves->are_previews_exact = 1;
    for (size_t id = 0; id < program->count; id++)
        moves->are_previews_exact &= !is_indirect_term(program, &program->nodes[id]);
    self->next_used = model_next_used(program, setup);
    self->previews = model_previews_create(program, setup);
    model_strips_create(&self->strips, program, setup);
    workspace sizes;
    setup->data = self;
    setup->scratch_size = lay_out(self, NULL, &sizes, &self->kept_size);
    setup->state_size = (program->cells + 1) * sizeof(double);
    setup->move_size = sizeof(model_move);
    setup->x_length = program->cells;
    setup->x_type = LAM_FLOAT64;
}

static void initial(lam_context *context, void *state) {
    const model *self = context->data;
    const model_moves *moves = &self->moves;
    double *x = state;
    memcpy(x, moves->low, self->program.cells * sizeof *x);
    for (size_t number = 0; number < moves->block_count; number++) {
        const model_block *block = &moves->blocks[number];
        const int32_t *cells = moves->members + block->first, ones = self->subset_sizes[number];
        for (uint32_t k = 0; k < block->count; k++) {
            const double low = moves->low[cells[k]], high = moves->high[cells[k]];
            if (self->is_permuted[number] || ones >= 0) {
                const int32_t other = cells[lam_below(&context->rng, k + 1)];
                x[cells[k]] = x[other];
                x[other] = ones >= 0 ? (int32_t)k < ones : k;
            } else {
                double offset = lam_uniform(&context->rng) * (high - low + !block->is_real);
                x[cells[k]] = lam__min(low + (block->is_real ? offset : floor(offset)), high);
            }
        }
    }
}

static void prepare(lam_context *context, void *state) {
    const model *self = context->data;
    uint64_t stamp = 1;
    for (size_t cell = 0; cell < self->program.cells; cell++)
        stamp = lam_scramble(stamp ^ lam__bits(((const double *)state)[cell]));
    *stamp_of(self, state) = stamp;
}

/* How many of the objective's terms are not finite. */
static int32_t hazards(const model_evaluator *evaluator) {
    const model_program *program = evaluator->program;
    const compensated_sum *sum = &evaluator->sheet.sums[program->nodes[program->hazard].c];
    return sum->up + sum->down + !(fabs(sum->high) <= DBL_MAX);
}

static double cost(lam_context *context, const void *state) {
    const model *self = context->data;
    workspace *space = workspace_of(context->data, context->scratch);
    if (space->is_forbidden && state == space->live && *stamp_of(self, state) == space->stamp)
        return INFINITY;
    double objective = model_evaluate(&self->program, space->spare, state, 0);
    return fabs(objective) <= DBL_MAX ? objective : INFINITY;
}

static double slack_of(const model_evaluator *evaluator) {
    const model_program *program = evaluator->program;
    double slack = 0;
    for (size_t id = program->cells; id < program->count; id++) {
        const model_node *node = &program->nodes[id];
        if (is_indirect_term(program, node))
            slack += node->gain * (evaluator->sheet.values[id].value -
                                   (node->gain > 0 ? program->low : program->high)[id]);
    }
    return slack;
}

static void aim(const model *self, workspace *space) {
    const model_mix *mix = &space->lessons->mix;
    space->source.kind = &self->moves.kinds[mix->kind];
    space->source.block = &self->moves.blocks[space->source.kind->first_block + mix->block];
    space->source.members = self->moves.members + space->source.block->first;
    space->source.member_count = (uint32_t)space->source.block->count;
    space->is_sweeping = space->source.kind->type == MOVE_CHANGE;
    space->source.cursor = &space->records[mix->kind].cursor;
}

static void follow(const model *self, void *scratch, const void *state) {
    workspace *space = workspace_of(self, scratch);
    space->is_forbidden = !(fabs(model_evaluator_reset(&space->evaluator, state)) <= DBL_MAX);
    model_tally(&self->moves, &space->tallies, state, self->program.cells);
    const double slack = slack_of(&space->evaluator);
    if (!(fabs(space->lessons->slack - slack) <= 1e-9 * (1 + slack)))
        space->lessons->slack = slack;
    model_mix_vet(&space->lessons->mix, &self->moves);
    space->source = (move_source){.moves = &self->moves,
                                  .tallies = &space->tallies,
                                  .previews = self->previews,
                                  .x = state,
                                  .caches = space->evaluator.caches,
                                  .symmetric = space->source.symmetric};
    aim(self, space);
    space->live = state;
    space->stamp = *stamp_of(self, state);
    space->is_pending = 0;
}

/* No difference means anything here, so moves are judged by how many terms they leave infinite.
 * The engine makes any move that is not forbidden, so one that is refused is made empty. */
static double escape(lam_context *context, workspace *space, model_move *move, int32_t before) {
    if (hazards(&space->evaluator) > before && lam_below(&context->rng, RECKLESS)) {
        model_undo(&space->evaluator);
        move->count = move->length = 0;
    }
    return NAN;
}

static double delta_in_strips(const model *self, workspace *space, const double *x,
                              const model_move *move) {
    memcpy(space->stripped, x, self->program.cells * sizeof *x);
    model_apply_move(move, space->stripped);
    space->lessons->mix.work += self->strips.work;
    return model_strips_delta(&self->strips, &self->program, space->stripped,
                              space->evaluator.sheet.values);
}

/* The rest of a proposal whose move is drawn. */
static double try_move(lam_context *context, const double *x, model_move *move) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_evaluator *evaluator = &space->evaluator;
    if (space->is_pending)
        model_undo(evaluator);
    space->is_pending = 0;
    double *usual_work = &space->records[space->lessons->mix.kind].trial_work;
    if (LAM__RARELY(*usual_work > STRIPS_LEAD * self->strips.work) && space->may_cut_short) {
        const double delta = delta_in_strips(self, space, x, move);
        if (delta > context->allowance && !space->is_forbidden)
            return delta;
    }
    move->stamp = space->stamp * 0x9e3779b97f4a7c15u + context->rng.c;
    const int can_escape = LAM__RARELY(space->is_forbidden) && self->program.hazard >= 0;
    const int32_t hazards_before = can_escape ? hazards(evaluator) : 0;
    evaluator->work = TRIAL_WORK;
    for (uint32_t k = 0; k < move->count; k++)
        model_set(evaluator, move->changes[k].cell, move->changes[k].value);
    if (move->length)
        model_reorder(evaluator, self->next_used, move, x);
    space->is_pending = 1;
    space->direct = evaluator->delta;
    double delta = evaluator->delta - space->lessons->slack;
    if (!(delta > context->allowance && space->may_cut_short)) {
        model_propagate(evaluator);
        delta = evaluator->delta;
    }
    evaluator->work += 2 * (uint64_t)(evaluator->log_end - evaluator->log);
    space->lessons->mix.work += (double)evaluator->work;
    *usual_work += ((double)evaluator->work - *usual_work) / USUAL_WORK_MEMORY;
    if (LAM__RARELY(space->is_forbidden))
        return can_escape ? escape(context, space, move, hazards_before) : NAN;
    return fabs(delta) <= DBL_MAX ? delta : INFINITY;
}

/* For a move of one or two changes: a number that its difference cannot be below. */
LAM__INLINE double least_delta(const workspace *space, const model_change *changes,
                               uint32_t count) {
    const move_source *source = &space->source;
    const double margin = source->previews[changes[0].cell].margin;
    double least = model_preview_of(source, changes[0]) - space->lessons->slack;
    if (count == 1)
        return margin < INFINITY ? least : -INFINITY;
    return least + model_preview_of(source, changes[1]) -
           lam__max(margin, source->previews[changes[1].cell].margin);
}

/* The same for the next change of a sweep. This is most of the time of a quadratic model, so its
 * two commonest cases are written out. */
LAM__INLINE double next_in_sweep(const workspace *space, uint64_t bits, model_change *change) {
    const move_source *source = &space->source;
    const size_t cell = model_next_cell(source, bits);
    const model_preview *preview = &source->previews[cell];
    const double *cache = source->caches + preview->cache, old = source->x[cell] - preview->low;
    if (preview->is_plain_bit) {
        *change = (model_change){cell, preview->low + (1 - old)};
        return (1 - 2 * old) * (preview->gain + preview->slot_gain * *cache) -
               space->lessons->slack;
    }
    if (preview->is_plain_label) {
        const int64_t from = (int64_t)old,
                      other = (int64_t)(bits >> 32) * (int64_t)preview->span >> 32;
        const int64_t to = other + (other >= from);
        *change = (model_change){cell, preview->low + (double)to};
        return preview->slot_gain * (cache[to] - cache[from]) - space->lessons->slack;
    }
    *change = model_any_change(source, cell, bits);
    return least_delta(space, change, 1);
}

/* The loop's context stays in registers only if its address goes nowhere, hence the copies. */
LAM__INLINE double propose(lam_context *context, const void *state, void *out) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_move *move = out;
    if (LAM__RARELY(state != space->live || *stamp_of(self, state) != space->stamp))
        follow(self, context->scratch, state);
    model_mix *mix = &space->lessons->mix;
    if (LAM__RARELY(!mix->left)) {
        lam_rng rng = context->rng;
        model_next_burst(mix, space->records, &self->moves, space->source.symmetric, &rng);
        context->rng = rng;
        aim(self, space);
    }
    mix->left--;
    if (space->may_cut_short & space->is_sweeping) {
        model_change change;
        const double least = next_in_sweep(space, lam_bits(&context->rng), &change);
        if (least > context->allowance)
            return least;
        if (LAM__RARELY(change.value == space->source.x[change.cell]))
            return INFINITY;
        move->count = 1, move->length = 0, move->changes[0] = change;
    } else {
        lam_rng rng = context->rng;
        const int is_drawn = model_draw_move(&space->source, &rng, move);
        context->rng = rng;
        if (!is_drawn)
            return space->is_forbidden ? NAN : INFINITY;
        if (space->may_cut_short && move->count - 1 < 2) {
            const double least = least_delta(space, move->changes, move->count);
            if (least > context->allowance)
                return least;
        }
    }
    lam_context copy = *context;
    const double delta = try_move(&copy, state, move);
    context->rng = copy.rng;
    return delta;
}

static void keep(const lam_context *context, const model_move *move, const double *x) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_evaluator *evaluator = &space->evaluator;
    model_mix *mix = &space->lessons->mix;
    if (context->allowance < DBL_MAX)
        mix->payoff += fabs(evaluator->delta) + PLATEAU_PAYOFF * context->allowance;
    space->lessons->slack += evaluator->delta - space->direct;
    evaluator->work = move->length / 8;
    model_keep(evaluator);
    mix->work += (double)evaluator->work;
    for (uint32_t k = 0; k < move->count; k++)
        model_retally(&self->moves, &space->tallies, move->changes[k]);
    space->stamp = move->stamp;
    space->is_pending = 0;
    /* These are rare, and are mended by starting afresh. */
    int is_stale = space->is_forbidden && (self->program.hazard < 0 || !hazards(evaluator));
    for (size_t k = 0; k < self->program.path_count; k++)
        is_stale |= compensated_is_spoilt(
            &evaluator->sheet.sums[self->program.nodes[self->program.paths[k].node].c]);
    if (LAM__RARELY(is_stale))
        follow(self, context->scratch, x);
}

LAM__INLINE void apply(lam_context *context, void *state, const void *given) {
    const model *self = context->data;
    const workspace *space = workspace_at(context);
    const model_move *move = given;
    const int is_live =
        state == space->live && space->is_pending && *stamp_of(self, state) == space->stamp;
    model_apply_move(move, state);
    if (move->count || move->length)
        *stamp_of(self, state) = move->stamp;
    if (is_live && (move->count || move->length)) {
        const lam_context copy = *context;
        keep(&copy, move, state);
    }
}

#define LAM_LOOP annealing_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

static uint64_t loop(lam__walk *walk, uint64_t count) {
    workspace *space = workspace_of(walk->context.data, walk->context.scratch);
    const lam__rule rule = walk->control.rule;
    /* Who sets the temperature may count on Boltzmann's distribution. */
    space->source.symmetric = rule == LAM__AFFINE || rule == LAM__LOGARITHMIC;
    space->may_cut_short = rule == LAM__STEADY;
    count = annealing_loop(walk, count);
    space->may_cut_short = 0;
    return count;
}

const lam_problem lam_model = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = initial,
    .prepare = prepare, .cost = cost,      .propose = propose, .apply = apply,
};

size_t lam_model_kept_size(const void *data) {
    return ((const model *)data)->kept_size;
}

void lam_model_values(lam_context *context, const double *x, const int32_t *nodes, size_t count,
                      double *values) {
    const model_sheet sheet = workspace_of(context->data, context->scratch)->spare;
    model_evaluate(&((const model *)context->data)->program, sheet, x, 0);
    for (size_t k = 0; k < count; k++)
        values[k] = sheet.values[nodes[k]].value;
}

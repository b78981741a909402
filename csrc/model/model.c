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

/* A move that changes no cost pays this much of its allowance, for crossing a plateau. */
#include <stdlib.h>
#define TUNE(n, d)                                                                                 \
    ({                                                                                             \
        static double v = -1;                                                                      \
        if (v < 0) {                                                                               \
            const char *e = getenv(n);                                                             \
            v = e ? atof(e) : d;                                                                   \
        }                                                                                          \
        v;                                                                                         \
    })
#define PLATEAU_PAYOFF TUNE("PLATEAU_PAYOFF", 0.1)
/* From a forbidden state, one move in this many is made though it breaks more. */
enum { RECKLESS = 16 };
/* The work of trying a move out, beside what the evaluator counts. */
enum { TRIAL_WORK = 6 };

typedef struct model {
    model_program program;
    model_moves moves;
    const model_preview *previews;
    const uint8_t *is_permuted; /* by block */
    const int32_t *subset_sizes;
    uint32_t *next_used; /* the first cell from each on that anything but a path reads */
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
    move_source source;
    const void *live; /* the state that the evaluator follows */
    uint64_t stamp;
    int is_pending, is_forbidden;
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
    self->next_used = setup->allocate(setup, program->cells + 1, sizeof *self->next_used);
    moves->kind_count /= sizeof(move_kind) / sizeof(int64_t);
    moves->block_count /= sizeof(model_block) / sizeof(int64_t);
    moves->low = program->low, moves->high = program->high;
    if (!setup->error && moves->kind_count > MOST_KINDS)
        setup->error = "there are too many kinds of move";
    if (setup->error)
        return;
    self->next_used[program->cells] = program->cells;
    for (uint32_t cell = program->cells; cell--;) {
        const model_node *node = &program->nodes[cell];
        int used = node->gain != 0 || node->is_read || node->first_edge != node[1].first_edge;
        self->next_used[cell] = used ? cell : self->next_used[cell + 1];
    }
    self->previews = model_previews_create(program, setup);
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

/* The order is kept if it fits, since a resumed run must draw as if it had never stopped. */
static void tally(const model_moves *moves, model_tallies *tallies, const double *x, size_t cells) {
    memset(tallies->block_of, -1, cells * sizeof(int32_t));
    memset(tallies->place, -1, cells * sizeof(int32_t));
    for (int32_t number = 0; (size_t)number < moves->block_count; number++) {
        const model_block *block = &moves->blocks[number];
        const int32_t first = (int32_t)block->first, end = first + (int32_t)block->count;
        int32_t ones = 0, fits = 1;
        for (int32_t k = first; k < end && block->is_binary; k++) {
            tallies->block_of[moves->members[k]] = number;
            ones += x[moves->members[k]] != 0;
        }
        for (int32_t k = first; k < end && block->is_binary && fits; k++) {
            const int32_t cell = tallies->order[k];
            fits = (size_t)cell < cells && tallies->block_of[cell] == number &&
                   tallies->place[cell] < 0 && (x[cell] != 0) == (k < first + ones);
            if (fits)
                tallies->place[cell] = k;
        }
        for (int32_t k = first, one = first, zero = first + ones; k < end && !fits; k++) {
            const int32_t cell = moves->members[k];
            tallies->order[tallies->place[cell] = x[cell] != 0 ? one++ : zero++] = cell;
        }
        tallies->ones[number] = ones;
    }
}

static void retally(const model_moves *moves, model_tallies *tallies, model_change change) {
    const int32_t number = tallies->block_of[change.cell];
    if (number < 0)
        return;
    const int32_t from = tallies->place[change.cell], rises = change.value != 0;
    const int32_t to = (int32_t)moves->blocks[number].first + tallies->ones[number] - !rises;
    tallies->ones[number] += 2 * rises - 1;
    tallies->place[tallies->order[from] = tallies->order[to]] = from;
    tallies->place[tallies->order[to] = (int32_t)change.cell] = to;
}

static double slack_of(const model_evaluator *evaluator) {
    const model_program *program = evaluator->program;
    double slack = 0;
    for (size_t id = program->cells; id < program->count; id++) {
        const model_node *node = &program->nodes[id];
        const int is_direct = node->op == OP_PAIRS ? program->slots[node->a].gain != 0
                                                   : model_is_set_at_once(program, node);
        if (node->gain != 0 && !is_direct)
            slack += node->gain * (evaluator->sheet.values[id].value -
                                   (node->gain > 0 ? program->low : program->high)[id]);
    }
    return slack;
}

static void aim(const model *self, workspace *space) {
    const model_mix *mix = &space->lessons->mix;
    space->source.kind = &self->moves.kinds[mix->kind];
    space->source.block = &self->moves.blocks[space->source.kind->first_block + mix->block];
    space->source.cursor = &space->records[mix->kind].cursor;
}

static void follow(const model *self, void *scratch, const void *state) {
    workspace *space = workspace_of(self, scratch);
    space->is_forbidden = !(fabs(model_evaluator_reset(&space->evaluator, state)) <= DBL_MAX);
    tally(&self->moves, &space->tallies, state, self->program.cells);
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

/* The steps of a path that a reordered stretch changes. */
static void reorder_path(model_evaluator *evaluator, const model_path *path, const model_move *move,
                         const double *x) {
    const model_program *program = evaluator->program;
    const int64_t first = move->first, length = move->length, shift = move->shift;
    const int is_whole = shift == STRETCH_REVERSED && !path->symmetric;
    /* Step k leads into place k of the stretch: its old and its new ones. */
    const int64_t inner = shift > 0 ? 1 : shift == STRETCH_ENDS_SWAPPED ? 2 - (length == 2) : 0;
    const int64_t olds[] = {0, length, shift > 0 ? shift : 1, length - 1};
    const int64_t news[] = {0, length, shift > 0 ? length - shift : 1, length - 1};
    for (int64_t k = 0; k < (is_whole ? length + 1 : 2 + inner); k++) {
        const int64_t old = is_whole ? k : olds[k], to = is_whole ? k : news[k];
        if (first + old == path->first_cell || first + old == path->first_cell + path->length)
            continue;
        const double *stretch = x + first;
        const double from =
            to == 0 ? stretch[-1] : stretch[model_stretch_source(move, (uint32_t)to - 1)];
        const double onto =
            to == length ? stretch[to] : stretch[model_stretch_source(move, (uint32_t)to)];
        model_replace_term(evaluator, (size_t)path->node,
                           model_step(program, path, stretch[old - 1], stretch[old]),
                           model_step(program, path, from, onto));
        evaluator->work += 4;
    }
}

static void reorder(const model *self, model_evaluator *evaluator, const model_move *move,
                    const double *x) {
    const uint32_t first = move->first, end = first + move->length;
    for (uint32_t cell = self->next_used[first]; cell < end; cell = self->next_used[cell + 1]) {
        if (move->shift == STRETCH_ENDS_SWAPPED && cell > first && cell < end - 1 &&
            (cell = self->next_used[end - 1]) >= end)
            break;
        model_set(evaluator, cell, x[first + model_stretch_source(move, cell - first)]);
    }
    for (size_t k = 0; k < self->program.path_count; k++) {
        const model_path *path = &self->program.paths[k];
        if (first >= path->first_cell && first < path->first_cell + path->length)
            reorder_path(evaluator, path, move, x);
    }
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

/* The rest of a proposal whose move is drawn. */
static double try_move(lam_context *context, const double *x, model_move *move) {
    const model *self = context->data;
    workspace *space = workspace_at(context);
    model_evaluator *evaluator = &space->evaluator;
    if (space->is_pending)
        model_undo(evaluator);
    move->stamp = space->stamp * 0x9e3779b97f4a7c15u + context->rng.c;
    const int can_escape = LAM__RARELY(space->is_forbidden) && self->program.hazard >= 0;
    const int32_t hazards_before = can_escape ? hazards(evaluator) : 0;
    evaluator->work = TRIAL_WORK;
    for (uint32_t k = 0; k < move->count; k++)
        model_set(evaluator, move->changes[k].cell, move->changes[k].value);
    if (move->length)
        reorder(self, evaluator, move, x);
    space->is_pending = 1;
    space->direct = evaluator->delta;
    double delta = evaluator->delta - space->lessons->slack;
    if (!(delta > context->allowance && space->may_cut_short)) {
        model_propagate(evaluator);
        delta = evaluator->delta;
    }
    evaluator->work += 2 * (uint64_t)(evaluator->log_end - evaluator->log);
    space->lessons->mix.work += (double)evaluator->work;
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
    if (space->may_cut_short && space->source.kind->type == MOVE_CHANGE) {
        const model_change change = model_next_change(&space->source, lam_bits(&context->rng));
        const double least = least_delta(space, &change, 1);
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
        retally(&self->moves, &space->tallies, move->changes[k]);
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

/* A user's problem that can be told to misbehave: integers x, costing the sum of |x - goal|. */
#include <lamanneal.h>
#include <math.h>

/* The tests read and write these. A function fails once its fuse has counted down to 1. */
LAM_EXPORT int destroyed, own_loop_calls, scratch_calls;
LAM_EXPORT int create_fuse, initial_fuse, prepare_fuse, cost_fuse, propose_fuse, apply_fuse;
LAM_EXPORT int lie, forbid_negative;

static int blown(int *fuse) {
    *fuse -= *fuse > 1;
    return *fuse == 1;
}

typedef struct {
    const int32_t *goal;
    size_t n;
    double scale;
} instance;

typedef struct {
    int32_t index, step;
} change;

static void create(lam_setup *setup) {
    instance *self = setup->allocate(setup, 1, sizeof *self);
    if (!self)
        return;
    self->goal = setup->array(setup, "goal", LAM_INT32, &self->n);
    self->scale = setup->number(setup, "scale");
    if (blown(&create_fuse))
        setup->error = "create failed";
    setup->data = self;
    setup->x_type = LAM_INT32;
    setup->x_length = self->n;
    setup->state_size = self->n * sizeof(int32_t);
    setup->move_size = sizeof(change);
    setup->scratch_size = sizeof(int);
}

static void destroy(void *data) {
    destroyed += ((instance *)data)->goal != NULL; /* the memory must still be there */
}

static void initial(lam_context *context, void *state) {
    const instance *self = context->data;
    for (size_t i = 0; i < self->n; i++)
        ((int32_t *)state)[i] = (int32_t)lam_below(&context->rng, 100);
    if (blown(&initial_fuse))
        context->error = "initial failed";
}

static void prepare(lam_context *context, void *state) {
    const instance *self = context->data;
    for (size_t i = 0; i < self->n; i++)
        if (((int32_t *)state)[i] > 1000000)
            context->error = "a value is too large";
    if (blown(&prepare_fuse))
        context->error = "prepare failed";
}

static double cost(lam_context *context, const void *state) {
    const instance *self = context->data;
    double sum = 0;
    for (size_t i = 0; i < self->n; i++)
        sum += fabs((double)((const int32_t *)state)[i] - self->goal[i]);
    if (blown(&cost_fuse))
        context->error = "cost failed";
    return self->scale * sum;
}

static double propose(lam_context *context, const void *state, void *move) {
    const instance *self = context->data;
    int32_t index = (int32_t)lam_below(&context->rng, (uint32_t)self->n);
    int32_t step = lam_uniform(&context->rng) < 0.5 ? -1 : 1;
    int32_t value = ((const int32_t *)state)[index];
    *(change *)move = (change){index, step};
    scratch_calls = ++*(int *)context->scratch;
    if (blown(&propose_fuse))
        context->error = "propose failed";
    if (forbid_negative && value + step < 0)
        return INFINITY;
    double gap = (double)value - self->goal[index];
    return self->scale * (fabs(gap + step) - fabs(gap)) - (lie && index == 3 && step == 1);
}

static double propose_whole(lam_context *context, const void *state, void *move) {
    return cost(context, state) + propose(context, state, move);
}

static void apply_if(lam_context *context, void *state, const void *move, int64_t mask) {
    const change *m = move;
    ((int32_t *)state)[m->index] += m->step & (int32_t)mask;
    if (blown(&apply_fuse))
        context->error = "apply failed";
}

static void apply(lam_context *context, void *state, const void *move) {
    apply_if(context, state, move, -1);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#include <lamanneal/loop.h>

#define LAM_LOOP branchless_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY_IF apply_if
#include <lamanneal/loop.h>

static uint64_t counted_loop(struct lam__walk *walk, uint64_t count) {
    own_loop_calls++;
    return loop(walk, count);
}

#define COMMON .initial = initial, .prepare = prepare, .cost = cost, .destroy = destroy
#define MOVES .propose = propose, .apply = apply
#define ALL COMMON, MOVES, .create = create
#define PROBLEM LAM_EXPORT const lam_problem

PROBLEM problem = {LAM_HEADER, ALL};
PROBLEM inlined = {LAM_HEADER, ALL, LAM_INLINED(counted_loop)};
PROBLEM branchless = {LAM_HEADER, ALL, .apply_if = apply_if};
PROBLEM inlined_branchless = {LAM_HEADER, ALL, .apply_if = apply_if, LAM_INLINED(branchless_loop)};
PROBLEM foreign_loop = {LAM_HEADER, ALL, .loop = counted_loop, .loop_version = 999999};
PROBLEM whole = {LAM_HEADER,       COMMON,         .flags = LAM_WHOLE_COST,
                 .create = create, .apply = apply, .propose = propose_whole};

LAM_EXPORT const struct {
    lam_problem known;
    double appended[4];
} longer = {{.version = LAM_VERSION, .size = sizeof longer, ALL}, {0}};

/* As from a header that ended after `apply`. What lies beyond must not be read. */
PROBLEM shorter = {.version = LAM_VERSION,
                   .size = offsetof(lam_problem, apply_if),
                   ALL,
                   LAM_INLINED(counted_loop)};

PROBLEM no_header = {ALL};
PROBLEM future = {.version = LAM_VERSION + 1, .size = sizeof(lam_problem), ALL};
PROBLEM short_size = {.version = LAM_VERSION, .size = 16, ALL};
PROBLEM odd_flags = {LAM_HEADER, ALL, .flags = 64};
PROBLEM no_moves = {LAM_HEADER, COMMON, .create = create};
PROBLEM empty = {LAM_HEADER};

#define SPOILED(name, statement)                                                                   \
    static void create_##name(lam_setup *setup) {                                                  \
        create(setup);                                                                             \
        statement;                                                                                 \
    }                                                                                              \
    PROBLEM name = {LAM_HEADER, COMMON, MOVES, .create = create_##name}

SPOILED(no_type, setup->x_type = (lam_type)0);
SPOILED(small_state, setup->state_size--);
SPOILED(no_move_size, setup->move_size = 0);
SPOILED(huge_state, setup->state_size = SIZE_MAX);
SPOILED(huge_move, setup->move_size = SIZE_MAX);
SPOILED(huge_scratch, setup->scratch_size = SIZE_MAX);
SPOILED(huge_allocation, setup->allocate(setup, SIZE_MAX / 2 + 1, 2));

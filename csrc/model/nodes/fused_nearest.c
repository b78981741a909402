/* A source: for each entry, the least of many columns. An input picks each column from a table.
 *
 * Each entry remembers its two least columns. So a column that leaves costs no scan in a proposal,
 * and one of only the entries that had it when the move is kept. */
#include "fused.h"

typedef void merger(size_t count, double *out, const double *least, const double *second,
                    const double *owners, double leaving, const double *column);

typedef struct nearest {
    size_t count;             /* of the columns */
    const int32_t *input_of;  /* by column */
    const int64_t *starts;    /* by input, in `by_input` */
    const int32_t *by_input;  /* the columns */
    const int64_t *first_line; /* by column: its line in the table, were its input 0 */
    const double *table, *floors; /* and the least of each line */
    double last_line;
    merger *merge;
} nearest;

typedef struct memory {
    double *second, *owners; /* the column of each least, as a real so that it fits the vectors */
    int32_t *runners_up;
    int32_t *holdings; /* by column: how many entries remember it. Number `count` stands for none */
    int32_t *changed, *stale;
    uint8_t *is_changed;
    double highest; /* of the second least, so no column above it matters */
} memory;

/* The least of what is left without one column, and another column. */
LAM__INLINE void merge(size_t count, double *restrict out, const double *restrict least,
                       const double *restrict second, const double *restrict owners, double leaving,
                       const double *restrict column) {
    if (least)
        FOR_EACH_LANE(k, count) {
            const double first = least[k], next = second[k];
            out[k] = lam__min(owners[k] == leaving ? next : first, column[k]);
        }
    else
        FOR_EACH_LANE(k, count) out[k] = lam__min(out[k], column[k]);
}

#define MERGE(name)                                                                                \
    static void name(size_t count, double *out, const double *least, const double *second,         \
                     const double *owners, double leaving, const double *column) {                 \
        merge(count, out, least, second, owners, leaving, column);                                 \
    }
MERGE(merge_portable)
LAM_AVX2 MERGE(merge_avx2)

static void *create(lam_setup *setup, const char *name) {
    nearest *self = setup->allocate(setup, 1, sizeof *self);
    size_t lines = 0;
    if (!self)
        return NULL;
    self->input_of = fused_argument(setup, name, "input_of", LAM_INT32, &self->count);
    self->starts = fused_argument(setup, name, "starts", LAM_INT64, NULL);
    self->by_input = fused_argument(setup, name, "by_input", LAM_INT32, NULL);
    self->first_line = fused_argument(setup, name, "first_line", LAM_INT64, NULL);
    self->table = fused_argument(setup, name, "table", LAM_FLOAT64, NULL);
    self->floors = fused_argument(setup, name, "floors", LAM_FLOAT64, &lines);
    self->last_line = (double)lines - 1;
    self->merge = FORMULA_PICK(merge_portable, merge_avx2);
    return self;
}

LAM__INLINE size_t line_of(const nearest *self, const double *inputs, size_t column) {
    return model_place((double)self->first_line[column] + inputs[self->input_of[column]],
                       self->last_line);
}

static void evaluate(const void *data, const source_view *view) {
    const nearest *self = data;
    for (size_t entry = 0; entry < view->stride; entry++)
        view->kept_arrays[entry] = INFINITY;
    for (size_t column = 0; column < self->count; column++)
        self->merge(view->count, view->kept_arrays, NULL, NULL, NULL, 0,
                    self->table + line_of(self, view->kept_inputs, column) * view->stride);
}

static void *place(const void *data, size_t stride, model_arena *arena) {
    const size_t columns = ((const nearest *)data)->count + 1;
    memory *self = model_take(arena, 1, sizeof *self), placed = {0};
    placed.second = model_take(arena, stride, sizeof *placed.second);
    placed.owners = model_take(arena, stride, sizeof *placed.owners);
    placed.runners_up = model_take(arena, stride, sizeof *placed.runners_up);
    placed.stale = model_take(arena, stride, sizeof *placed.stale);
    placed.holdings = model_take(arena, columns, sizeof *placed.holdings);
    placed.changed = model_take(arena, columns, sizeof *placed.changed);
    placed.is_changed = model_take(arena, columns, sizeof *placed.is_changed);
    if (self)
        *self = placed;
    return self;
}

LAM__INLINE void offer(memory *known, double *least, size_t entry, size_t column, double value) {
    if (!(value < known->second[entry]))
        return;
    known->holdings[known->runners_up[entry]]--;
    known->holdings[column]++;
    const int is_least = value < least[entry];
    known->runners_up[entry] = is_least ? (int32_t)known->owners[entry] : (int32_t)column;
    known->second[entry] = is_least ? least[entry] : value;
    known->owners[entry] = is_least ? (double)column : known->owners[entry];
    least[entry] = lam__min(value, least[entry]);
}

/* Finds the two least columns of the stale entries, which must hold none. */
static void rescan(const nearest *self, const source_view *view, size_t stale_count) {
    memory *known = view->memory;
    double highest = INFINITY;
    for (const int32_t *entry = known->stale; entry < known->stale + stale_count; entry++) {
        view->kept_arrays[*entry] = known->second[*entry] = INFINITY;
        known->owners[*entry] = known->runners_up[*entry] = (int32_t)self->count;
        known->holdings[self->count] += 2;
    }
    for (size_t column = 0; column < self->count && stale_count; column++) {
        const size_t line = line_of(self, view->inputs, column);
        if (!(self->floors[line] < highest))
            continue;
        const double *values = self->table + line * view->stride;
        highest = -INFINITY;
        for (const int32_t *entry = known->stale; entry < known->stale + stale_count; entry++) {
            offer(known, view->kept_arrays, (size_t)*entry, column, values[*entry]);
            highest = lam__max(highest, known->second[*entry]);
        }
    }
    double most[LANES] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    FOR_EACH_LANE(k, view->count) most[lane] = lam__max(most[lane], known->second[k]);
    known->highest = lam__max(lam__max(most[0], most[1]), lam__max(most[2], most[3]));
}

static void reset(const void *data, const source_view *view) {
    const nearest *self = data;
    memory *known = view->memory;
    memset(known->holdings, 0, (self->count + 1) * sizeof *known->holdings);
    for (size_t entry = 0; entry < view->stride; entry++)
        known->stale[entry] = (int32_t)entry, known->second[entry] = -INFINITY;
    rescan(self, view, view->count);
}

static size_t mark_changed(const nearest *self, const source_view *view) {
    memory *known = view->memory;
    size_t count = 0;
    for (const int32_t *input = view->changed; input < view->changed + view->changed_count; input++)
        for (int64_t k = self->starts[*input]; k < self->starts[*input + 1]; k++)
            known->is_changed[known->changed[count++] = self->by_input[k]] = 1;
    return count;
}

static void unmark(memory *known, size_t count) {
    while (count--)
        known->is_changed[known->changed[count]] = 0;
}

/* The least of the unchanged columns, when several that are remembered have changed. */
static void leave_out_changed(const nearest *self, const source_view *view) {
    memory *known = view->memory;
    size_t stale_count = 0;
    for (size_t entry = 0; entry < view->count; entry++) {
        view->arrays[entry] = view->kept_arrays[entry];
        if (!known->is_changed[(int32_t)known->owners[entry]])
            continue;
        const int is_stale = known->is_changed[known->runners_up[entry]];
        view->arrays[entry] = is_stale ? INFINITY : known->second[entry];
        known->stale[stale_count] = (int32_t)entry;
        stale_count += (size_t)is_stale;
    }
    double highest = INFINITY;
    for (size_t column = 0; column < self->count && stale_count; column++) {
        const size_t line = line_of(self, view->inputs, column);
        if (known->is_changed[column] || !(self->floors[line] < highest))
            continue;
        const double *values = self->table + line * view->stride;
        highest = -INFINITY;
        for (const int32_t *entry = known->stale; entry < known->stale + stale_count; entry++) {
            view->arrays[*entry] = lam__min(view->arrays[*entry], values[*entry]);
            highest = lam__max(highest, view->arrays[*entry]);
        }
    }
}

/* Ties decide which columns are remembered, and a resumed run may have others. So the work that is
 * counted must not depend on them. */
static size_t propose(const void *data, const source_view *view) {
    const nearest *self = data;
    memory *known = view->memory;
    const size_t count = mark_changed(self, view);
    size_t held = 0, near = 0;
    double leaving = -1;
    for (const int32_t *column = known->changed; column < known->changed + count; column++) {
        if (known->holdings[*column])
            held++, leaving = *column;
        near += self->floors[line_of(self, view->kept_inputs, (size_t)*column)] < known->highest;
    }
    const double *least = held > 1 ? NULL : view->kept_arrays;
    if (!least)
        leave_out_changed(self, view);
    for (const int32_t *column = known->changed; column < known->changed + count; column++) {
        const size_t line = line_of(self, view->inputs, (size_t)*column);
        if (!(self->floors[line] < known->highest) && held <= 1)
            continue;
        self->merge(view->count, view->arrays, least, known->second, known->owners, leaving,
                    self->table + line * view->stride);
        least = NULL;
    }
    if (least)
        self->merge(view->count, view->arrays, least, known->second, known->owners, leaving,
                    known->second);
    unmark(known, count);
    return (count + 4 * (near > 1)) * view->count / 20;
}

static size_t keep(const void *data, const source_view *view) {
    const nearest *self = data;
    memory *known = view->memory;
    const size_t count = mark_changed(self, view);
    size_t stale_count = 0;
    for (size_t entry = 0; entry < view->count; entry++) {
        const int32_t owner = (int32_t)known->owners[entry], runner_up = known->runners_up[entry];
        if (LAM__RARELY(known->is_changed[owner] | known->is_changed[runner_up])) {
            known->stale[stale_count++] = (int32_t)entry;
            known->holdings[owner]--, known->holdings[runner_up]--;
            known->second[entry] = -INFINITY; /* which refuses all offers */
        }
    }
    for (const int32_t *column = known->changed; column < known->changed + count; column++) {
        const size_t line = line_of(self, view->inputs, (size_t)*column);
        const double *values = self->table + line * view->stride;
        for (size_t entry = 0; self->floors[line] < known->highest && entry < view->count; entry++)
            offer(known, view->kept_arrays, entry, (size_t)*column, values[entry]);
    }
    unmark(known, count);
    rescan(self, view, stale_count);
    return count * view->count / 2;
}

const source_kind nearest_source = {create, evaluate, propose, place, reset, keep};

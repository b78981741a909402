/* A source: for each entry, the least of many columns. An input picks each column from a table.
 *
 * Each entry remembers its two least columns. So a column that leaves costs no scan in a proposal,
 * and when the move is kept, only the entries that had it are scanned. It remembers them by their
 * seats, which columns that exchange their lines exchange too. */
#include "fused.h"

typedef void merger(size_t count, double *out, const double *least, const double *second,
                    const double *owners, double leaving, const double *column);

typedef struct nearest {
    size_t count;                 /* of the columns */
    const int32_t *input_of;      /* by column */
    const int64_t *starts;        /* by input, in `by_input` */
    const int32_t *by_input;      /* the columns */
    const int64_t *first_line;    /* by column: its line in the table, were its input 0 */
    const double *table, *floors; /* and the least of each line */
    double last_line;
    merger *merge;
} nearest;

typedef struct memory {
    double *second, *owners; /* the seat of each least, as a real so that it fits the vectors */
    int32_t *runners_up;     /* number `count` stands for none */
    int32_t *changed, *stale, *listed;
    int32_t *seat_of, *heirs; /* by column, and by place in `changed` */
    const double **lines;     /* of the listed columns */
    uint8_t *is_changed;      /* by seat */
    double highest; /* of the second least, so no column that lies above it is remembered */
} memory;

typedef struct two_least {
    double first, second;
    int64_t first_seat, second_seat;
} two_least;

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
    placed.listed = model_take(arena, columns, sizeof *placed.listed);
    placed.seat_of = model_take(arena, columns, sizeof *placed.seat_of);
    placed.heirs = model_take(arena, columns, sizeof *placed.heirs);
    placed.lines = model_take(arena, columns, sizeof *placed.lines);
    placed.changed = model_take(arena, columns, sizeof *placed.changed);
    placed.is_changed = model_take(arena, columns, sizeof *placed.is_changed);
    if (self)
        *self = placed;
    return self;
}

/* Without a branch, since none could be foreseen. */
LAM__INLINE two_least offered(two_least so_far, double value, int64_t seat) {
    const int64_t first_stays = lam__mask_at_most(so_far.first, value);
    const int64_t second_stays = lam__mask_at_most(so_far.second, value);
    const int64_t loser = (seat & first_stays) | (so_far.first_seat & ~first_stays);
    return (two_least){lam__min(so_far.first, value),
                       lam__min(so_far.second, lam__max(so_far.first, value)),
                       so_far.first_seat ^ seat ^ loser,
                       (so_far.second_seat & second_stays) | (loser & ~second_stays)};
}

LAM__INLINE void remember(const source_view *view, size_t entry, two_least found) {
    memory *known = view->memory;
    view->kept_arrays[entry] = found.first, known->second[entry] = found.second;
    known->owners[entry] = (double)found.first_seat;
    known->runners_up[entry] = (int32_t)found.second_seat;
}

/* Lists the unmarked columns that reach down to `height`. Returns their count, and how far down the
 * others reach. */
static size_t list_columns(const nearest *self, const source_view *view, double height,
                           double *rest) {
    memory *known = view->memory;
    size_t count = 0;
    double lowest = INFINITY;
    for (size_t column = 0; column < self->count; column++) {
        const size_t line = line_of(self, view->inputs, column);
        const double floor = self->floors[line];
        known->listed[count] = known->seat_of[column];
        known->lines[count] = self->table + line * view->stride;
        count += (floor <= height) & !known->is_changed[known->seat_of[column]];
        lowest = lam__min(lowest, lam__if_at_most(floor, height, INFINITY, floor));
    }
    *rest = lowest;
    return count;
}

/* Finds the two least unmarked columns of the stale entries: for good, or for a proposal.
 * Most columns may lie far above all that is remembered, and are read only where they might matter.
 */
LAM__INLINE void rescan(const nearest *self, const source_view *view, size_t stale_count,
                        int is_kept) {
    memory *known = view->memory;
    for (double height = known->highest, rest; stale_count; height = INFINITY) {
        const size_t count = list_columns(self, view, height, &rest), entries = stale_count;
        stale_count = 0;
        for (const int32_t *entry = known->stale; entry < known->stale + entries; entry++) {
            two_least found = {INFINITY, INFINITY, (int64_t)self->count, (int64_t)self->count};
            for (size_t k = 0; k < count; k++)
                found = offered(found, known->lines[k][*entry], known->listed[k]);
            if (is_kept)
                remember(view, (size_t)*entry, found);
            else
                view->arrays[*entry] = found.first;
            if (rest < (is_kept ? found.second : found.first))
                known->stale[stale_count++] = *entry;
        }
    }
}

static void rescan_for_good(const nearest *self, const source_view *view, size_t stale_count) {
    memory *known = view->memory;
    rescan(self, view, stale_count, 1);
    double most[LANES] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    FOR_EACH_LANE(k, view->count) most[lane] = lam__max(most[lane], known->second[k]);
    known->highest = lam__max(lam__max(most[0], most[1]), lam__max(most[2], most[3]));
}

static void reset(const void *data, const source_view *view) {
    memory *known = view->memory;
    known->highest = INFINITY;
    for (int32_t column = 0; (size_t)column <= ((const nearest *)data)->count; column++)
        known->seat_of[column] = column;
    for (size_t entry = 0; entry < view->stride; entry++)
        known->stale[entry] = (int32_t)entry, known->second[entry] = -INFINITY;
    rescan_for_good(data, view, view->count);
}

static size_t mark_changed(const nearest *self, const source_view *view) {
    memory *known = view->memory;
    size_t count = 0;
    for (const int32_t *input = view->changed; input < view->changed + view->changed_count; input++)
        for (int64_t k = self->starts[*input]; k < self->starts[*input + 1]; k++)
            known->is_changed[known->seat_of[known->changed[count++] = self->by_input[k]]] = 1;
    return count;
}

static void unmark(memory *known, size_t count) {
    for (const int32_t *column = known->changed; column < known->changed + count; column++)
        known->is_changed[known->seat_of[*column]] = 0;
}

/* Whether the changed columns have only exchanged their lines. Each then has an heir. */
static int are_exchanged(const nearest *self, const source_view *view, size_t count) {
    memory *known = view->memory;
    int32_t *left = memcpy(known->listed, known->changed, count * sizeof *left);
    for (; count; count--) {
        const int32_t column = known->changed[count - 1];
        const size_t line = line_of(self, view->kept_inputs, (size_t)column);
        size_t k = 0;
        while (k < count && line_of(self, view->inputs, (size_t)left[k]) != line)
            k++;
        if (k == count)
            return 0;
        known->heirs[count - 1] = left[k], left[k] = left[count - 1];
    }
    return 1;
}

static void pass_seats_to_heirs(memory *known, size_t count) {
    for (size_t k = 0; k < count; k++)
        known->listed[k] = known->seat_of[known->changed[k]];
    for (size_t k = 0; k < count; k++)
        known->seat_of[known->heirs[k]] = known->listed[k];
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
        view->arrays[entry] = known->second[entry];
        known->stale[stale_count] = (int32_t)entry;
        stale_count += (size_t)is_stale;
    }
    rescan(self, view, stale_count, 0);
}

/* Ties decide which columns are remembered, and a resumed run may have others. So the work that is
 * counted must not depend on them. */
static size_t propose(const void *data, const source_view *view) {
    const nearest *self = data;
    memory *known = view->memory;
    const size_t count = mark_changed(self, view);
    if (are_exchanged(self, view, count)) {
        memcpy(view->arrays, view->kept_arrays, view->count * sizeof *view->arrays);
        unmark(known, count);
        return count;
    }
    size_t held = 0;
    double leaving = -1;
    for (const int32_t *column = known->changed; column < known->changed + count; column++)
        if (self->floors[line_of(self, view->kept_inputs, (size_t)*column)] <= known->highest)
            held++, leaving = known->seat_of[*column];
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
    return (count + 8 * (held > 1)) * view->count / 20;
}

static size_t keep(const void *data, const source_view *view) {
    const nearest *self = data;
    memory *known = view->memory;
    const size_t count = mark_changed(self, view);
    if (are_exchanged(self, view, count)) {
        pass_seats_to_heirs(known, count);
        unmark(known, count);
        return count;
    }
    size_t stale_count = 0;
    for (size_t entry = 0; entry < view->count; entry++) {
        const int32_t owner = (int32_t)known->owners[entry], runner_up = known->runners_up[entry];
        if (LAM__RARELY(known->is_changed[owner] | known->is_changed[runner_up])) {
            known->stale[stale_count++] = (int32_t)entry;
            known->second[entry] = -INFINITY; /* which refuses all offers */
        }
    }
    for (const int32_t *column = known->changed; column < known->changed + count; column++) {
        const size_t line = line_of(self, view->inputs, (size_t)*column);
        const double *values = self->table + line * view->stride;
        if (!(self->floors[line] < known->highest))
            continue;
        for (size_t entry = 0; entry < view->count; entry++)
            if (LAM__RARELY(values[entry] < known->second[entry])) {
                const two_least old = {view->kept_arrays[entry], known->second[entry],
                                       (int64_t)known->owners[entry], known->runners_up[entry]};
                remember(view, entry, offered(old, values[entry], known->seat_of[*column]));
            }
    }
    unmark(known, count);
    rescan_for_good(self, view, stale_count);
    return count * view->count;
}

const source_kind nearest_source = {create, evaluate, propose, place, reset, keep, NULL};

/* The sum of one function over all windows of a permutation, whose cells are its terms. It sees
 * only each item's class, and is a table of a window's classes, the first in the highest bits. It
 * has no edges: a reordered stretch costs only the windows across its cuts. */
#include "fused.h"

typedef struct line {
    size_t node, first_cell;
    int64_t length, width, bits, is_symmetric;
    const int32_t *classes; /* by item */
    const double *table;
} line;

typedef struct lines {
    line *all;
    size_t count;
} lines;

enum { PLACES_A_WORK = 3 };

static void *create(model_program *program, lam_setup *setup) {
    lines *self = setup->allocate(setup, 1, sizeof *self);
    if (!self ||
        !(self->all = model_number_nodes(program, OP_WINDOWS, &self->count, sizeof(line), setup)))
        return NULL;
    for (size_t id = 0; id < program->count; id++) {
        if (program->nodes[id].op != OP_WINDOWS)
            continue;
        const fused_name name = fused_name_of(program, id);
        line *each = &self->all[program->nodes[id].c];
        each->node = id, each->length = model_input_count(program, id);
        each->first_cell = (size_t)program->term_nodes[program->term_starts[id]];
        each->width = (int64_t)fused_number(setup, name.text, "width");
        each->bits = (int64_t)fused_number(setup, name.text, "bits");
        each->is_symmetric = (int64_t)fused_number(setup, name.text, "is_symmetric");
        each->classes = fused_argument(setup, name.text, "classes", LAM_INT32, NULL);
        each->table = fused_argument(setup, name.text, "table", LAM_FLOAT64, NULL);
    }
    return self;
}

static void settle(model_program *program) {
    model_make_unread_direct(program, OP_WINDOWS);
}

LAM__INLINE uint32_t shifted_in(const line *self, uint32_t code, double item) {
    const uint32_t mask = ((uint32_t)1 << self->bits * self->width) - 1;
    return (code << self->bits | (uint32_t)self->classes[(int32_t)item]) & mask;
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (const lines *all = program->data[OP_WINDOWS]; id < end; id++) {
        const line *self = &all->all[program->nodes[id].c];
        const model_value *x = into.values + self->first_cell;
        compensated_sum total = {0};
        uint32_t code = 0;
        for (int64_t place = 0; place < self->length; place++) {
            code = shifted_in(self, code, x[place].value);
            compensated_add(&total, place + 1 < self->width ? 0 : self->table[code], 1);
        }
        into.values[id].value = into.values[id].total = compensated_value(&total);
    }
}

/* The places of a permutation, once a move is made in the stretch from `first` on; or before. */
typedef struct reading {
    const double *x;
    int64_t first, next; /* the place after those in `code` */
    uint32_t code;
    uint64_t places;
} reading;

/* Adds up the windows that span any cut from `cut` to `last_cut`, but none that an earlier call has
 * had. A cut lies before the place that it names. */
LAM__INLINE double across(const line *self, reading *from, const model_move *move, int64_t cut,
                          int64_t last_cut) {
    const int64_t start = cut >= self->width ? cut - self->width + 1 : 0;
    const int64_t reach = last_cut + self->width - 1, full = start + self->width - 1;
    const int64_t end = reach < self->length ? reach : self->length;
    int64_t place = from->next > start ? from->next : start;
    uint32_t code = from->code;
    double sum = 0;
    from->places += (uint64_t)(end > place ? end - place : 0);
    for (; place < end; place++) {
        const uint32_t within = (uint32_t)(place - from->first);
        const int is_moved = move && within < move->length;
        code = shifted_in(
            self, code,
            from->x[is_moved ? from->first + model_stretch_source(move, within) : place]);
        sum += place >= full ? self->table[code] : 0;
    }
    from->next = place, from->code = code;
    return sum;
}

/* Of the windows that the move changes: as it leaves them if `made` is the move, or as they are. */
LAM__INLINE double changed_windows(const line *self, reading *from, const model_move *move,
                                   const model_move *made) {
    const int64_t first = from->first, end = first + move->length;
    if (move->shift == STRETCH_REVERSED && !self->is_symmetric)
        return across(self, from, made, first, end);
    const int64_t is_swap = move->shift == STRETCH_ENDS_SWAPPED;
    double sum = across(self, from, made, first, first + is_swap);
    if (move->shift > 0) {
        const int64_t cut = made ? end - move->shift : first + move->shift;
        sum += across(self, from, made, cut, cut);
    }
    return sum + across(self, from, made, end - is_swap, end);
}

static void reorder(model_evaluator *evaluator, const model_move *move, const double *x) {
    const lines *all = evaluator->program->data[OP_WINDOWS];
    for (const line *self = all->all; self < all->all + all->count; self++) {
        const size_t first = move->first - self->first_cell;
        if (first >= (size_t)self->length)
            continue;
        reading old = {.x = x + self->first_cell, .first = (int64_t)first}, made = old;
        const double lost = changed_windows(self, &old, move, NULL);
        model_add_to_total(evaluator, self->node, changed_windows(self, &made, move, move) - lost);
        evaluator->work += (old.places + made.places) / PLACES_A_WORK;
    }
}

const node_kind windows_kind = {
    .has_terms = 1,
    .create = create,
    .connect = model_connect_nothing,
    .settle = settle,
    .evaluate = evaluate,
    .reorder = reorder,
    .propagate = model_propagate_totals,
};

/* A sum over pairs of nodes: of their products, or of whether they are equal. Each node that takes
 * part is a site, as in an Ising or a Potts model; a is the sum's first, and b their number.
 * A site's local field is what its partners add up to, as of the last move that was kept. */
#include "table.h"

/* With more sites changed than this, going through one's partners beats searching them. */
enum { MOST_SEARCHES = 4 };

typedef struct site {
    int32_t form;   /* the sum */
    uint32_t width; /* 0 for products; for equalities, a field for each value from `low` on */
    size_t field;
    double low;
    double gain; /* the sum's, if that is direct; and else 0 */
} site;

typedef struct pairs {
    site *sites;
    const int32_t *nodes, *partners;
    const int64_t *partner_starts;
    const double *given_couplings;
    double *couplings; /* on the grid */
    size_t count;
} pairs;

/* A site's node as the fields know it, and as the proposal has it. */
typedef struct site_value {
    double kept, proposed;
    uint64_t is_touched;
} site_value;

typedef struct pairs_run {
    pairs of;
    site_value *values;
    uint32_t *touched, touched_count;
    double *true_field; /* for `validate` */
} pairs_run;

#define READ(name, type) setup->array(setup, name, type, NULL)

static void *create(model_program *program, lam_setup *setup) {
    pairs read = {0};
    size_t couplings = 0;
    const int32_t *form = setup->array(setup, "site_form", LAM_INT32, &read.count);
    const int32_t *width = READ("site_width", LAM_INT32);
    const double *low = READ("site_low", LAM_FLOAT64), *rounder = READ("site_rounder", LAM_FLOAT64);
    read.nodes = READ("site_node", LAM_INT32);
    read.partner_starts = READ("site_starts", LAM_INT64);
    read.partners = READ("site_partners", LAM_INT32);
    read.given_couplings = setup->array(setup, "site_couplings", LAM_FLOAT64, &couplings);
    read.sites = setup->allocate(setup, read.count, sizeof *read.sites);
    read.couplings = setup->allocate(setup, couplings, sizeof *read.couplings);
    pairs *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return NULL;
    for (int32_t id = 0; (size_t)id < read.count; id++) {
        model_node *node = &program->nodes[form[id]];
        read.sites[id] = (site){form[id], (uint32_t)width[id], program->field_count, low[id], 0};
        program->field_count += width[id] ? (size_t)width[id] : 1;
        node->a = node->a < 0 ? id : node->a;
        node->b = id - node->a + 1;
        for (int64_t k = read.partner_starts[id]; k < read.partner_starts[id + 1]; k++)
            read.couplings[k] = model_on_grid(read.given_couplings[k], rounder[id]);
    }
    *self = read;
    return self;
}

static void connect(model_program *program, size_t form) {
    const pairs *self = program->data[OP_PAIRS];
    const model_node *node = &program->nodes[form];
    for (int32_t id = node->a + node->b; id-- > node->a;)
        model_listen(program, self->nodes[id], OP_PAIRS, (uint32_t)id, 0);
}

/* A sum of direct nodes that only the objective uses needs no place in the queue. */
static void settle(model_program *program) {
    const pairs *self = program->data[OP_PAIRS];
    for (size_t first = 0, end; first < self->count; first = end) {
        model_node *form = &program->nodes[self->sites[first].form];
        int is_direct = form->gain != 0 && !model_has_users(form);
        end = first + (size_t)form->b;
        for (size_t id = first; id < end; id++)
            is_direct &= (program->nodes[self->nodes[id]].traits & NODE_DIRECT) != 0;
        for (size_t id = first; id < end && is_direct; id++)
            self->sites[id].gain = form->gain;
        form->traits |= is_direct ? NODE_DIRECT | NODE_UNTRACKED : 0;
    }
}

static void preview(const model_program *program, const model_edge *edge, size_t cell,
                    model_preview *of_cell) {
    const pairs *self = program->data[OP_PAIRS];
    const size_t id = edge->target;
    const site *own = &self->sites[id];
    if (own->gain == 0)
        return;
    double margin = of_cell->field_gain != 0 ? INFINITY : 0; /* a preview has room for one field */
    for (int64_t k = self->partner_starts[id]; k < self->partner_starts[id + 1]; k++) {
        const int32_t other = self->nodes[self->partners[k]];
        const double reach =
            own->width ? 2 : of_cell->span * (program->high[other] - program->low[other]);
        margin = lam__max(margin, fabs(own->gain * self->couplings[k]) * reach);
        if ((uint32_t)other >= program->cells) /* it may be the cell's own indicator */
            margin = INFINITY;
    }
    of_cell->margin = lam__max(of_cell->margin, margin);
    of_cell->field_gain = own->gain;
    of_cell->has_field_by_value = own->width != 0;
    of_cell->field = own->field + (own->width ? (size_t)(program->low[cell] - own->low) : 0);
}

static double sum_of_pairs(const pairs *self, model_evaluation of, const model_node *form) {
    const double *couplings = of.is_on_grid ? self->couplings : self->given_couplings;
    compensated_sum twice = {0};
    for (int32_t id = form->a; id < form->a + form->b; id++) {
        const double own = of.values[self->nodes[id]].value;
        const int of_equalities = self->sites[id].width != 0;
        double row = 0;
        for (int64_t k = self->partner_starts[id]; k < self->partner_starts[id + 1]; k++) {
            double other = of.values[self->nodes[self->partners[k]]].value;
            row += couplings[k] * (of_equalities ? own == other : own * other);
        }
        compensated_add(&twice, row, 1);
    }
    return compensated_value(&twice) / 2;
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++)
        into.values[id].value = into.values[id].total =
            sum_of_pairs(program->data[OP_PAIRS], into, &program->nodes[id]);
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)rounds;
    pairs_run *self = model_take(arena, 1, sizeof *self);
    pairs_run placed = {.of = *(const pairs *)program->data[OP_PAIRS]};
    placed.values = model_take(arena, placed.of.count, sizeof *placed.values);
    placed.touched = model_take(arena, placed.of.count, sizeof *placed.touched);
    uint32_t widest = 1;
    for (size_t id = 0; id < placed.of.count; id++)
        widest = placed.of.sites[id].width > widest ? placed.of.sites[id].width : widest;
    placed.true_field = model_take(arena, widest, sizeof *placed.true_field);
    if (self)
        *self = placed;
    return self;
}

LAM__INLINE size_t place_of(const site *own, double value) {
    return model_place(value - own->low, own->width - 1);
}

LAM__INLINE int has_whole_row(const model_program *program, const pairs *self, size_t id) {
    const model_node *form = &program->nodes[self->sites[id].form];
    return self->partner_starts[id + 1] - self->partner_starts[id] == form->b;
}

/* Sites of one sum have equal widths, and their fields follow each other. */
static void add_to_partners(model_evaluator *evaluator, const pairs *self, size_t id, double value,
                            double amount) {
    const site *own = &self->sites[id];
    const size_t first = (size_t)self->partner_starts[id];
    const size_t count = (size_t)self->partner_starts[id + 1] - first;
    const int32_t *restrict partners = self->partners + first;
    const double *restrict couplings = self->couplings + first;
    double *restrict field =
        evaluator->fields + own->field + (own->width ? place_of(own, value) : 0);
    const ptrdiff_t stride = own->width ? (ptrdiff_t)own->width : 1;
    if (stride == 1 && has_whole_row(evaluator->program, self, id)) {
        field -= (ptrdiff_t)id - partners[0];
        for (size_t k = 0; k < count; k++)
            field[k] += amount * couplings[k];
        evaluator->work += count / 4;
        return;
    }
    for (size_t k = 0; k < count; k++)
        field[(partners[k] - (ptrdiff_t)id) * stride] += amount * couplings[k];
    evaluator->work += count / 2;
}

static void reset(model_evaluator *evaluator) {
    pairs_run *self = evaluator->memory[OP_PAIRS];
    self->touched_count = 0;
    for (size_t id = 0; id < self->of.count; id++) {
        const double value = evaluator->present.values[self->of.nodes[id]].value;
        self->values[id] = (site_value){value, value, 0};
        add_to_partners(evaluator, &self->of, id, value, self->of.sites[id].width ? 1 : value);
    }
}

static double coupling(const model_program *program, const pairs *self, size_t id, size_t other) {
    size_t first = (size_t)self->partner_starts[id];
    size_t count = (size_t)self->partner_starts[id + 1] - first;
    if (!count || self->sites[other].form != self->sites[id].form)
        return 0;
    if (has_whole_row(program, self, id))
        return self->couplings[first + other - (size_t)self->partners[first]];
    for (size_t half; (half = count / 2) > 0; count -= half)
        first += (size_t)self->partners[first + half] <= other ? half : 0;
    return (size_t)self->partners[first] == other ? self->couplings[first] : 0;
}

/* What the field misses for each unit of coupling, since the partner has changed too. */
LAM__INLINE double missed(const site *own, const site_value *partner, double old, double value) {
    if (!own->width)
        return (value - old) * (partner->proposed - partner->kept);
    return (value == partner->proposed) - (old == partner->proposed) - (value == partner->kept) +
           (old == partner->kept);
}

static double correction(model_evaluator *evaluator, const pairs_run *self, size_t id, double old,
                         double value) {
    const pairs *of = &self->of;
    const site *own = &of->sites[id];
    const int64_t first = of->partner_starts[id], end = of->partner_starts[id + 1];
    double sum = 0;
    if (self->touched_count > MOST_SEARCHES && 4 * (int64_t)self->touched_count > end - first) {
        for (int64_t k = first; k < end; k++)
            sum += of->couplings[k] * missed(own, &self->values[of->partners[k]], old, value);
        evaluator->work += (uint64_t)(end - first);
        return sum;
    }
    for (uint32_t k = 0; k < self->touched_count; k++)
        sum += coupling(evaluator->program, of, id, self->touched[k]) *
               missed(own, &self->values[self->touched[k]], old, value);
    evaluator->work += 3 * self->touched_count;
    return sum;
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    pairs_run *self = evaluator->memory[OP_PAIRS];
    const size_t id = edge->target;
    const site *own = &self->of.sites[id];
    site_value *now = &self->values[id];
    const double *field = evaluator->fields + own->field;
    double change = own->width ? field[place_of(own, value)] - field[place_of(own, old)]
                               : (value - old) * *field;
    if (self->touched_count)
        change += correction(evaluator, self, id, old, value);
    if (!now->is_touched)
        self->touched[self->touched_count++] = (uint32_t)id;
    now->is_touched = 1;
    now->proposed = value;
    model_enlist(evaluator, OP_PAIRS);
    if (own->gain != 0) {
        evaluator->delta += own->gain * change;
    } else {
        evaluator->present.values[own->form].pending += change;
        model_wake(evaluator, (size_t)own->form);
    }
}

static void move_among_partners(model_evaluator *evaluator, const pairs *self, size_t id,
                                double old, double value) {
    const site *own = &self->sites[id];
    const int64_t first = self->partner_starts[id], end = self->partner_starts[id + 1];
    const ptrdiff_t width = own->width, origin = (ptrdiff_t)own->field - (ptrdiff_t)id * width;
    const ptrdiff_t from = origin + (ptrdiff_t)place_of(own, old);
    const ptrdiff_t to = origin + (ptrdiff_t)place_of(own, value);
    double *restrict fields = evaluator->fields;
    for (int64_t k = first; k < end; k++) {
        const ptrdiff_t row = self->partners[k] * width;
        const double amount = self->couplings[k];
        fields[row + from] -= amount;
        fields[row + to] += amount;
    }
    evaluator->work += (uint64_t)(end - first) / 2;
}

static void keep(model_evaluator *evaluator) {
    pairs_run *self = evaluator->memory[OP_PAIRS];
    for (uint32_t k = 0; k < self->touched_count; k++) {
        const size_t id = self->touched[k];
        site_value *now = &self->values[id];
        if (self->of.sites[id].width)
            move_among_partners(evaluator, &self->of, id, now->kept, now->proposed);
        else
            add_to_partners(evaluator, &self->of, id, 0, now->proposed - now->kept);
        *now = (site_value){now->proposed, now->proposed, 0};
    }
    self->touched_count = 0;
}

static void undo(model_evaluator *evaluator) {
    pairs_run *self = evaluator->memory[OP_PAIRS];
    for (uint32_t k = 0; k < self->touched_count; k++) {
        site_value *now = &self->values[self->touched[k]];
        now->proposed = now->kept;
        now->is_touched = 0;
    }
    self->touched_count = 0;
}

static model_wish aim(const model_aim *self, size_t id, double amount) {
    (void)amount;
    const model_program *program = self->evaluator->program;
    const model_node *form = &program->nodes[id];
    const size_t chosen = (size_t)form->a + lam_below(self->rng, (uint32_t)form->b);
    return aim_at_any_other_value(self, ((const pairs *)program->data[OP_PAIRS])->nodes[chosen]);
}

static int32_t partner(const model_program *program, const model_edge *edge, lam_rng *rng) {
    const pairs *self = program->data[OP_PAIRS];
    const int64_t *starts = self->partner_starts + edge->target;
    if (starts[0] == starts[1])
        return -1;
    return self
        ->nodes[self->partners[starts[0] + lam_below(rng, (uint32_t)(starts[1] - starts[0]))]];
}

static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    const pairs_run *self = evaluator->memory[OP_PAIRS];
    const pairs *of = &self->of;
    for (size_t id = 0; id < of->count; id++) {
        const site *own = &of->sites[id];
        const site_value *now = &self->values[id];
        const size_t width = own->width ? own->width : 1;
        const double value = truth.values[of->nodes[id]].value;
        model_compare(flaw, "the kept value of site", id, now->kept, value, 0);
        model_compare(flaw, "the proposed value of site", id, now->proposed, value, 0);
        model_compare(flaw, "the mark of site", id, (double)now->is_touched, 0, 0);
        memset(self->true_field, 0, width * sizeof *self->true_field);
        for (int64_t k = of->partner_starts[id]; k < of->partner_starts[id + 1]; k++) {
            const double other = truth.values[of->nodes[of->partners[k]]].value;
            self->true_field[own->width ? place_of(own, other) : 0] +=
                of->couplings[k] * (own->width ? 1 : other);
        }
        for (size_t k = 0; k < width; k++)
            model_compare(flaw, "the local field of site", id, evaluator->fields[own->field + k],
                          self->true_field[k], 0);
    }
}

const node_kind pairs_kind = {
    .create = create,
    .connect = connect,
    .settle = settle,
    .preview = preview,
    .evaluate = evaluate,
    .place = place,
    .reset = reset,
    .follow = follow,
    .propagate = model_propagate_totals,
    .keep = keep,
    .undo = undo,
    .aim = aim,
    .partner = partner,
    .validate = validate,
};

/* The sum of weight[i, k] table[x[i], x[k]] over all pairs of sites, as in a quadratic assignment.
 * The sites are its terms, `offset` names its arguments, and c is its number among such sums.
 *
 * A pair counts from either end. If neither matrix is symmetric, their transposes are a second
 * layer. Each layer keeps table[v, x[k]] for every value v, so that a change is one dot product. */
#include "fused.h"

typedef double differ(size_t count, const void *weights, const void *a, const void *b);

typedef struct form {
    size_t node, sites, values, layers, stride;
    const int32_t *nodes;
    const double *weights;                 /* by layer and site, `stride` apart */
    const double *tables;                  /* by layer and two values */
    const double *own_weights, *own_table; /* of a site with itself */
    double lowest;                         /* of the values */
    /* The weights and the rows as `dot` reads them, with entries of this size. */
    const char *packed;
    size_t size;
    differ *dot;
} form;

typedef struct forms {
    form *all;
    size_t count;
} forms;

typedef struct form_run {
    char *rows; /* by layer and value, `stride` apart; as of the last move that was kept */
    int32_t *kept, *proposed, *touched;
    uint8_t *is_touched;
    size_t touched_count;
} form_run;

/* weights . (a - b) */
LAM__INLINE double dot_of_reals(size_t count, const double *restrict weights,
                                const double *restrict a, const double *restrict b) {
    double sums[2 * LANES] = {0};
    for (size_t base = 0; base < count; base += 2 * LANES)
        for (size_t k = 0; k < 2 * LANES; k++)
            sums[k] += weights[base + k] * (a[base + k] - b[base + k]);
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
           ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

/* For small whole numbers, whose differences and sums fit. `count` is a multiple of 16. */
LAM__INLINE double dot_of_small(size_t count, const int16_t *restrict weights,
                                const int16_t *restrict a, const int16_t *restrict b) {
    int32_t sum = 0;
    for (size_t k = 0; k < count / 16 * 16; k++)
        sum += weights[k] * (int16_t)(a[k] - b[k]);
    return sum;
}

#define DOT(name, dot)                                                                             \
    static double name(size_t count, const void *weights, const void *a, const void *b) {          \
        return dot(count, weights, a, b);                                                          \
    }
DOT(of_reals_portable, dot_of_reals)
DOT(of_small_portable, dot_of_small)
LAM_AVX2 DOT(of_reals_avx2, dot_of_reals)
LAM_AVX2 DOT(of_small_avx2, dot_of_small)

    static void pack_small(form *self, lam_setup *setup) {
    const size_t count = self->layers * self->sites * self->stride;
    int16_t *packed = setup->allocate(setup, count, sizeof *packed);
    for (size_t k = 0; !setup->error && k < count; k++)
        packed[k] = (int16_t)self->weights[k];
    self->packed = (const char *)packed, self->size = sizeof *packed;
    self->dot = FORMULA_PICK(of_small_portable, of_small_avx2);
}

static void read_form(form *self, const model_program *program, lam_setup *setup) {
    const fused_name name = fused_name_of(program, self->node);
    self->nodes = program->term_nodes + program->term_starts[self->node];
    self->weights = fused_argument(setup, name.text, "weights", LAM_FLOAT64, NULL);
    self->tables = fused_argument(setup, name.text, "tables", LAM_FLOAT64, NULL);
    self->own_weights = fused_argument(setup, name.text, "own_weights", LAM_FLOAT64, &self->sites);
    self->own_table = fused_argument(setup, name.text, "own_table", LAM_FLOAT64, &self->values);
    self->layers = fused_number(setup, name.text, "layers");
    self->stride = fused_number(setup, name.text, "stride");
    self->lowest = (double)(int64_t)fused_number(setup, name.text, "lowest");
    self->packed = (const char *)self->weights, self->size = sizeof(double);
    self->dot = FORMULA_PICK(of_reals_portable, of_reals_avx2);
    if (fused_number(setup, name.text, "is_small"))
        pack_small(self, setup);
}

static void *create(model_program *program, lam_setup *setup) {
    forms *self = setup->allocate(setup, 1, sizeof *self);
    if (!self || !(self->all = model_number_nodes(program, OP_PLACED_PAIRS, &self->count,
                                                  sizeof(form), setup)))
        return NULL;
    for (size_t id = 0; id < program->count && !setup->error; id++)
        if (program->nodes[id].op == OP_PLACED_PAIRS) {
            self->all[program->nodes[id].c].node = id;
            read_form(&self->all[program->nodes[id].c], program, setup);
        }
    return self;
}

LAM__INLINE const forms *forms_of(const model_program *program) {
    return program->data[OP_PLACED_PAIRS];
}

/* An edge's weight is the site. */
static void connect(model_program *program, size_t id) {
    const uint32_t number = (uint32_t)program->nodes[id].c;
    const form *self = &forms_of(program)->all[number];
    for (size_t site = 0; site < self->sites; site++)
        model_listen(program, self->nodes[site], OP_PLACED_PAIRS, number, (double)site);
}

static void settle(model_program *program) {
    model_make_unread_direct(program, OP_PLACED_PAIRS);
}

static void preview(const model_program *program, const model_edge *edge, size_t cell,
                    model_preview *of_cell) {
    (void)cell;
    if (program->nodes[forms_of(program)->all[edge->target].node].traits & NODE_DIRECT)
        of_cell->margin = INFINITY;
}

LAM__INLINE size_t value_of(const form *self, double value) {
    return model_place(value - self->lowest, (double)self->values - 1);
}

/* The first layer has the weights and the table as they were given, unless it is the only one. */
static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++) {
        const form *self = &forms_of(program)->all[program->nodes[id].c];
        compensated_sum total = {0};
        for (size_t site = 0; site < self->sites; site++) {
            const size_t own = value_of(self, into.values[self->nodes[site]].value);
            const double *weights = self->weights + site * self->stride;
            const double *line = self->tables + own * self->values;
            double sum = self->own_weights[site] * self->own_table[own];
            for (size_t k = 0; k < (self->layers == 1 ? site : self->sites); k++)
                sum += weights[k] * line[value_of(self, into.values[self->nodes[k]].value)];
            compensated_add(&total, sum, 1);
        }
        into.values[id].value = into.values[id].total = compensated_value(&total);
    }
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)rounds;
    const forms *all = forms_of(program);
    form_run *runs = model_take(arena, all->count, sizeof *runs);
    for (size_t number = 0; number < all->count; number++) {
        const form *self = &all->all[number];
        form_run run = {0};
        run.rows = model_take(arena, self->layers * self->values * self->stride, self->size);
        run.kept = model_take(arena, self->sites, sizeof *run.kept);
        run.proposed = model_take(arena, self->sites, sizeof *run.proposed);
        run.touched = model_take(arena, self->sites, sizeof *run.touched);
        run.is_touched = model_take(arena, self->sites, 1);
        if (runs)
            runs[number] = run;
    }
    return runs;
}

/* The other layer's table is this one's transpose, as is a lone layer's own. */
static void fill_column(const form *self, form_run *run, size_t site) {
    for (size_t layer = 0; layer < self->layers; layer++) {
        const double *line =
            self->tables +
            ((self->layers - 1 - layer) * self->values + (size_t)run->kept[site]) * self->values;
        const size_t first = layer * self->values * self->stride + site;
        const size_t count = self->values, stride = self->stride;
        if (self->size == sizeof(double))
            for (size_t value = 0; value < count; value++)
                ((double *)run->rows)[first + value * stride] = line[value];
        else
            for (size_t value = 0; value < count; value++)
                ((int16_t *)run->rows)[first + value * stride] = (int16_t)line[value];
    }
}

static void reset(model_evaluator *evaluator) {
    const forms *all = forms_of(evaluator->program);
    form_run *run = evaluator->memory[OP_PLACED_PAIRS];
    for (const form *self = all->all; self < all->all + all->count; self++, run++) {
        run->touched_count = 0;
        for (size_t site = 0; site < self->sites; site++) {
            const double value = evaluator->present.values[self->nodes[site]].value;
            run->kept[site] = run->proposed[site] = (int32_t)value_of(self, value);
            run->is_touched[site] = 0;
            fill_column(self, run, site);
        }
    }
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    (void)old;
    const form *self = &forms_of(evaluator->program)->all[edge->target];
    form_run *run = (form_run *)evaluator->memory[OP_PLACED_PAIRS] + edge->target;
    const size_t site = (size_t)(int32_t)edge->weight, stride = self->stride;
    const size_t from = (size_t)run->proposed[site], to = value_of(self, value);
    double change = self->own_weights[site] * (self->own_table[to] - self->own_table[from]);
    for (size_t layer = 0; layer < self->layers; layer++) {
        const double *weights = self->weights + (layer * self->sites + site) * stride;
        const size_t gained = layer * self->values + to, lost = layer * self->values + from;
        const size_t bytes = stride * self->size;
        change += self->dot(stride, self->packed + (layer * self->sites + site) * bytes,
                            run->rows + gained * bytes, run->rows + lost * bytes);
        const double *a = self->tables + gained * self->values;
        const double *b = self->tables + lost * self->values;
        for (const int32_t *k = run->touched; k < run->touched + run->touched_count; k++) {
            const int32_t now = run->proposed[*k], was = run->kept[*k];
            change += weights[*k] * ((a[now] - b[now]) - (a[was] - b[was]));
        }
    }
    evaluator->work += self->layers * (2 + stride * self->size / 192 + run->touched_count / 3);
    if (!run->is_touched[site])
        run->is_touched[run->touched[run->touched_count++] = (int32_t)site] = 1;
    run->proposed[site] = (int32_t)to;
    model_enlist(evaluator, OP_PLACED_PAIRS);
    model_add_to_total(evaluator, self->node, change);
}

static void keep(model_evaluator *evaluator) {
    const forms *all = forms_of(evaluator->program);
    form_run *run = evaluator->memory[OP_PLACED_PAIRS];
    for (const form *self = all->all; self < all->all + all->count; self++, run++)
        while (run->touched_count) {
            const size_t site = (size_t)run->touched[--run->touched_count];
            run->kept[site] = run->proposed[site];
            run->is_touched[site] = 0;
            fill_column(self, run, site);
            evaluator->work += self->layers * self->values / 5;
        }
}

static void undo(model_evaluator *evaluator) {
    form_run *run = evaluator->memory[OP_PLACED_PAIRS];
    for (size_t left = forms_of(evaluator->program)->count; left--; run++)
        while (run->touched_count) {
            const size_t site = (size_t)run->touched[--run->touched_count];
            run->proposed[site] = run->kept[site];
            run->is_touched[site] = 0;
        }
}

static model_wish aim(const model_aim *self, size_t id, double amount) {
    (void)amount;
    const model_program *program = self->evaluator->program;
    const form *own = &forms_of(program)->all[program->nodes[id].c];
    return aim_at_any_other_value(self, own->nodes[lam_below(self->rng, (uint32_t)own->sites)]);
}

static double row_entry(const form *self, const form_run *run, size_t at) {
    return self->size == sizeof(double) ? ((double *)run->rows)[at] : ((int16_t *)run->rows)[at];
}

static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    const forms *all = forms_of(evaluator->program);
    const form_run *run = evaluator->memory[OP_PLACED_PAIRS];
    for (const form *self = all->all; self < all->all + all->count; self++, run++)
        for (size_t site = 0; site < self->sites; site++) {
            const size_t own = value_of(self, truth.values[self->nodes[site]].value);
            model_compare(flaw, "the kept value of site", site, run->kept[site], (double)own, 0);
            model_compare(flaw, "the proposed value of site", site, run->proposed[site],
                          (double)own, 0);
            for (size_t row = 0; row < self->layers * self->values; row++)
                model_compare(flaw, "the column of site", site,
                              row_entry(self, run, row * self->stride + site),
                              self->tables[row * self->values + own], 0);
        }
}

const node_kind placed_pairs_kind = {
    .has_terms = 1,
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
    .validate = validate,
};

/* The reverse pass through a fused block. Tile by tile from the last, the formula is run again with
 * every step kept, and the slopes then go back through those. */
#include "derivatives.h"
#include "fused_block.h"

typedef struct tile_slopes {
    const fused_block *block;
    const formula_pass *pass;
    double *of_steps; /* a tile for each */
    double *carried;  /* by step: what the later tiles pass back along a running value */
    double *of_inputs;
} tile_slopes;

LAM__INLINE void add_chained(size_t count, double *restrict to, const double *restrict slopes,
                             const double *restrict a, const double *restrict b,
                             const double *restrict values, int op, int operand) {
    FOR_EACH_LANE(k, count) {
        const partials own = partials_of(op, a[k], b[k], values[k]);
        to[k] += model_chain(slopes[k], operand == 0 ? own.a : operand == 1 ? own.b : own.c);
    }
}

/* For a function of the step's first operands. Numbers need no slope. */
LAM__INLINE void through_function(const tile_slopes *self, size_t number, int op, int operands) {
    const formula_step *steps = self->block->steps_apart, *step = &steps[number];
    const double *const *results = self->pass->results;
    const int64_t read[] = {step->a, step->b, step->c};
    LAM_UNROLLED
    for (int k = 0; k < operands; k++)
        if (steps[read[k]].op != STEP_NUMBER && steps[read[k]].op != STEP_NUMBERS)
            add_chained(self->pass->count, self->of_steps + read[k] * TILE,
                        self->of_steps + number * TILE, results[step->a], results[step->b],
                        results[number], op, k);
}

static void through_running(const tile_slopes *self, size_t number) {
    const formula_step *step = &self->block->steps_apart[number];
    const double *values = self->pass->results[number], *taken = self->pass->results[step->a];
    double carried = self->carried[number];
    for (size_t k = self->pass->count; k--;) {
        carried += self->of_steps[number * TILE + k];
        if (step->op == OP_RUNNING_SUM || values[k] == taken[k]) {
            self->of_steps[(size_t)step->a * TILE + k] += carried;
            carried = step->op == OP_RUNNING_SUM ? carried : 0;
        }
    }
    self->carried[number] = carried;
}

static void to_source(const tile_slopes *self, size_t number) {
    const fused_block *block = self->block;
    for (const fused_source *source = block->sources; source < block->sources + block->source_count;
         source++)
        if (source->array == (size_t)block->steps_apart[number].offset && source->kind->reverse)
            source->kind->reverse(source->data, block->formula.stride, self->pass->first,
                                  self->pass->count, self->of_steps + number * TILE,
                                  self->of_inputs);
}

/* The common functions are written out, so that each gets a loop of its own. */
LAM__INLINE void through_step(const tile_slopes *self, size_t number) {
    const formula *of = &self->block->formula;
    const formula_step *step = &of->steps[number];
    const size_t count = self->pass->count;
    const double *slopes = self->of_steps + number * TILE;
    const double *a = self->pass->results[step->a], *b = self->pass->results[step->b];
    double *of_a = self->of_steps + step->a * TILE, *of_b = self->of_steps + step->b * TILE;
    switch (step->op) {
    case STEP_INPUT:
        for (size_t k = 0; k < count; k++)
            self->of_inputs[of->indices[(size_t)step->offset + self->pass->first + k]] += slopes[k];
        break;
    case STEP_ONE_INPUT:
        for (size_t k = 0; k < count; k++)
            self->of_inputs[step->offset] += slopes[k];
        break;
    case STEP_ARRAY:
        to_source(self, number);
        break;
    case STEP_NUMBER:
    case STEP_NUMBERS:
    case OP_LOOKUP:
        break;
    case OP_RUNNING_SUM:
    case OP_RUNNING_MAXIMUM:
    case OP_RUNNING_MINIMUM:
    case STEP_RUNNING_MOST:
        through_running(self, number);
        break;
    case STEP_SQUARED_DIFFERENCE:
        FOR_EACH_LANE(k, count) of_a[k] += model_chain(slopes[k], 2 * (a[k] - b[k]));
        FOR_EACH_LANE(k, count) of_b[k] -= model_chain(slopes[k], 2 * (a[k] - b[k]));
        break;
    case STEP_PRODUCT_PLUS:
        FOR_EACH_LANE(k, count) self->of_steps[(size_t)step->c * TILE + k] += slopes[k];
        /* fall through */
    case OP_MULTIPLY:
        through_function(self, number, OP_MULTIPLY, 2);
        break;
    case OP_ADD:
        through_function(self, number, OP_ADD, 2);
        break;
    case OP_SUBTRACT:
        through_function(self, number, OP_SUBTRACT, 2);
        break;
    case OP_DIVIDE:
        through_function(self, number, OP_DIVIDE, 2);
        break;
    case OP_SQUARE:
        through_function(self, number, OP_SQUARE, 1);
        break;
    case STEP_LEAST:
    case STEP_MOST:
        through_function(self, number, OP_MINIMUM, 2);
        break;
    case OP_WHERE:
        through_function(self, number, OP_WHERE, 3);
        break;
    default:
        through_function(self, number, (int)step->op, 2);
    }
}

LAM__INLINE void through_steps(const tile_slopes *self) {
    for (size_t number = self->block->formula.step_count; number--;)
        through_step(self, number);
}

static void through_steps_portable(const tile_slopes *self) {
    through_steps(self);
}

LAM_AVX2 static void through_steps_avx2(const tile_slopes *self) {
    through_steps(self);
}

void fused_prepare_reverse(fused_block *self, model_program *program, lam_setup *setup) {
    const size_t count = self->formula.step_count;
    int has_reals = 0;
    for (size_t input = 0; input < self->input_count; input++)
        has_reals |= !program->whole[self->inputs[input]];
    if (!has_reals || !(self->steps_apart = setup->allocate(setup, count, sizeof(formula_step))))
        return;
    for (size_t number = 0; number < count; number++) {
        self->steps_apart[number] = self->formula.steps[number];
        self->steps_apart[number].tile = (int64_t)number;
    }
    self->through_steps = FORMULA_PICK(through_steps_portable, through_steps_avx2);
    const size_t room = (2 * TILE + 1) * count + self->input_count;
    program->reverse_room = room > program->reverse_room ? room : program->reverse_room;
}

/* Of the terms. That of an extreme goes to one term that reaches it, and is then used up. */
static void take_from_rows(const fused_block *self, const formula_pass *pass,
                           const fused_state *state, double *of_rows, double *of_terms) {
    for (size_t k = 0; k < pass->count; k++) {
        const int32_t row = self->row_of ? self->row_of[pass->first + k] : 0;
        if (row < 0 || (self->reduction > SUM_OF_REALS &&
                        state->arrays[pass->first + k] != state->totals[row].high))
            continue;
        of_terms[k] = of_rows[row];
        if (self->reduction > SUM_OF_REALS)
            of_rows[row] = 0;
    }
}

void fused_reverse(const fused_block *self, const fused_state *state, model_slopes *slopes) {
    const size_t steps = self->formula.step_count;
    slopes->work += self->entry_count * (steps + self->source_count * self->input_count / 2) / 3;
    if (!self->steps_apart)
        return;
    formula apart = self->formula;
    apart.steps = self->steps_apart;
    formula_pass pass = {.inputs = state->inputs,
                         .arrays = state->arrays,
                         .arrays_before = state->arrays,
                         .tiles = slopes->room,
                         .terms = slopes->room + (steps - 1) * TILE,
                         .results = state->results};
    double *of_steps = pass.terms + TILE, *carried = of_steps + steps * TILE;
    const tile_slopes tile = {self, &pass, of_steps, carried, carried + steps};
    memset(carried, 0, (steps + self->input_count) * sizeof *carried);
    for (size_t end = self->entry_count; end; end = pass.first) {
        pass.first = (end - 1) / TILE * TILE, pass.count = end - pass.first;
        self->run(&apart, &pass);
        memset(of_steps, 0, steps * TILE * sizeof *of_steps);
        take_from_rows(self, &pass, state, slopes->of + self->first_row, carried - TILE);
        self->through_steps(&tile);
    }
    for (size_t input = 0; input < self->input_count; input++)
        slopes->of[self->inputs[input]] += tile.of_inputs[input];
}

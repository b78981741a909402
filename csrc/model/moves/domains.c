#include "domains.h"

#include <stdlib.h>

#include "model/graph/kind.h"

enum { NO_CELL = -1, MANY_CELLS = -2 };
/* Trying a constraint at one value may visit this many nodes. */
enum { MOST_VISITS = 200 };

typedef struct dependence {
    int32_t cell, visits;
} dependence;

static void add_operand(dependence *self, dependence operand) {
    if (operand.cell != NO_CELL)
        self->cell =
            self->cell == NO_CELL || self->cell == operand.cell ? operand.cell : MANY_CELLS;
    if ((self->visits += operand.visits) > MOST_VISITS)
        *self = (dependence){MANY_CELLS, 0};
}

static dependence dependence_of(const model_program *program, const dependence *of, size_t id) {
    if (id < program->cells)
        return (dependence){(int32_t)id, 1};
    if (!model_kind_of(program, id)->is_function)
        return (dependence){MANY_CELLS, 1};
    dependence self = {NO_CELL, 1};
    for (uint32_t k = 0, count = model_input_count(program, id); k < count; k++) {
        const int32_t input = model_input_of(program, id, k).node;
        if (input >= 0)
            add_operand(&self, of[input]);
    }
    return self;
}

/* Of a node that depends on one cell, if that has this value. */
static double value_at(const model_program *program, model_evaluation scratch, int32_t id,
                       double x) {
    if (id < (int32_t)program->cells)
        return id < 0 ? 0 : (scratch.values[id].value = x);
    for (uint32_t k = 0, count = model_input_count(program, (size_t)id); k < count; k++)
        value_at(program, scratch, model_input_of(program, (size_t)id, k).node, x);
    model_kind_of(program, (size_t)id)->evaluate(program, scratch, (size_t)id, (size_t)id + 1);
    return scratch.values[id].value;
}

static void ban_values(model_moves *moves, const model_program *program, model_evaluation scratch,
                       size_t cell, int32_t id, double below, double tolerance) {
    uint64_t banned = moves->banned[cell], all = 0;
    for (unsigned k = 0; k <= moves->high[cell] - moves->low[cell]; k++) {
        const double residual = value_at(program, scratch, id, moves->low[cell] + k);
        banned |= (uint64_t)(lam_violation(residual, below, tolerance) != 0) << k;
        all |= (uint64_t)1 << k;
    }
    if (banned != all)
        moves->banned[cell] = banned;
}

/* For a constraint that is a line through the cell itself. */
static void narrow_bounds(model_moves *moves, const model_program *program, size_t cell, int32_t id,
                          double below, double tolerance) {
    const int64_t term = program->term_starts[id];
    if (program->term_starts[id + 1] != term + 1 || (size_t)program->term_nodes[term] != cell)
        return;
    const double slope = program->term_weights[term], border = -program->offset[id] / slope;
    const double spare = tolerance / fabs(slope);
    double low = moves->low[cell], high = moves->high[cell];
    if (slope > 0 || below)
        high = lam__min(program->whole[cell] ? floor(border + spare) : border, high);
    if (slope < 0 || below)
        low = lam__max(program->whole[cell] ? ceil(border - spare) : border, low);
    if (low <= high)
        moves->low[cell] = low, moves->high[cell] = high;
}

void model_narrow_domains(model_moves *moves, const model_program *program,
                          const lam_constraints *constraints, lam_setup *setup) {
    model_arena arena = {NULL, 0};
    model_evaluation_place(program, &arena, 1);
    model_take(&arena, program->count, sizeof(dependence));
    arena = (model_arena){calloc(arena.size, 1), 0};
    if (!arena.block) {
        setup->error = "there is no memory to compile the constraints";
        return;
    }
    const model_evaluation scratch = model_evaluation_place(program, &arena, 1);
    dependence *of = model_take(&arena, program->count, sizeof *of);
    for (size_t id = 0; id < program->count; id++)
        of[id] = dependence_of(program, of, id);
    for (size_t k = 0; k < constraints->count; k++) {
        const int32_t id = (int32_t)(program->count - constraints->count + k), cell = of[id].cell;
        if (cell < 0 || moves->block_of[cell] < 0 || moves->is_permuted[moves->block_of[cell]])
            continue;
        const double below = -(double)constraints->is_equality[k];
        if (program->whole[cell] && program->high[cell] - program->low[cell] < 64)
            ban_values(moves, program, scratch, (size_t)cell, id, below,
                       constraints->tolerances[k]);
        else
            narrow_bounds(moves, program, (size_t)cell, id, below, constraints->tolerances[k]);
    }
    free(arena.block);
}

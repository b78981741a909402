#include "domains.h"

#include "arithmetic.h"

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
    const model_node *node = &program->nodes[id];
    dependence self = {node->op == OP_VARIABLE ? (int32_t)id : NO_CELL, 1};
    if (node->op == OP_SUM) {
        for (int64_t k = program->term_starts[id]; k < program->term_starts[id + 1]; k++)
            add_operand(&self, of[program->term_nodes[k]]);
    } else if (model_is_elementwise(node->op) || node->op == OP_INDICATOR) {
        const int32_t operands[] = {node->a, node->b, node->c};
        for (int k = 0; k < 3 && operands[k] >= 0; k++)
            add_operand(&self, of[operands[k]]);
    } else {
        self.cell = MANY_CELLS;
    }
    return self;
}

/* Of a node that depends on one cell, if that has this value. */
static double value_at(const model_program *program, int32_t id, double x) {
    if (id < 0)
        return 0;
    const model_node *node = &program->nodes[id];
    double sum = program->offset[id];
    switch (node->op) {
    case OP_VARIABLE:
        return x;
    case OP_CONSTANT:
        return sum;
    case OP_INDICATOR:
        return value_at(program, node->a, x) == sum;
    case OP_SUM:
        for (int64_t k = program->term_starts[id]; k < program->term_starts[id + 1]; k++)
            sum += program->term_weights[k] * value_at(program, program->term_nodes[k], x);
        return model_finished(program, node->finish, (size_t)id, sum);
    default:
        return model_compute(node->op, value_at(program, node->a, x), value_at(program, node->b, x),
                             value_at(program, node->c, x));
    }
}

static void ban_values(model_moves *moves, const model_program *program, size_t cell, int32_t id,
                       double below, double tolerance) {
    uint64_t banned = moves->banned[cell], all = 0;
    for (unsigned k = 0; k <= moves->high[cell] - moves->low[cell]; k++) {
        const double gap = value_at(program, id, moves->low[cell] + k);
        banned |= (uint64_t)(lam_violation(gap, below, tolerance) != 0) << k;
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
    dependence *of = setup->allocate(setup, program->count, sizeof *of);
    for (size_t id = 0; of && id < program->count; id++)
        of[id] = dependence_of(program, of, id);
    for (size_t k = 0; of && k < constraints->count; k++) {
        const int32_t id = (int32_t)(program->count - constraints->count + k), cell = of[id].cell;
        if (cell < 0 || moves->block_of[cell] < 0 || moves->is_permuted[moves->block_of[cell]])
            continue;
        const int is_small = program->whole[cell] && program->high[cell] - program->low[cell] < 64;
        (is_small ? ban_values : narrow_bounds)(moves, program, (size_t)cell, id,
                                                -(double)constraints->is_equality[k],
                                                constraints->tolerances[k]);
    }
}

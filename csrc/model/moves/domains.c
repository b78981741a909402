#include "domains.h"

#include "rules.h"

#include <stdlib.h>

#include "model/graph/kind.h"

enum { NO_CELL = -1, MANY_CELLS = -2 };
/* Trying a constraint at one value may visit this many nodes. */
enum { MOST_VISITS = 200 };
/* A link's range is checked at this many points. */
enum { SPOT_CHECKS = 8 };
/* A range that is narrower than this is one value, and a tolerance around it. */
#define HAIR 1e-9

typedef struct dependence {
    int32_t cells[2], visits;
} dependence;

static const dependence ON_MANY = {{MANY_CELLS, MANY_CELLS}, 0};

static void add_operand(dependence *self, dependence operand) {
    for (const int32_t *cell = operand.cells; cell < operand.cells + 2; cell++) {
        if (*cell == NO_CELL || *cell == self->cells[0] || *cell == self->cells[1])
            continue;
        if (*cell == MANY_CELLS || self->cells[1] != NO_CELL)
            *self = ON_MANY;
        else
            self->cells[self->cells[0] != NO_CELL] = *cell;
    }
    if ((self->visits += operand.visits) > MOST_VISITS)
        *self = ON_MANY;
}

static dependence dependence_of(const model_program *program, const dependence *of, size_t id) {
    if (id < program->cells)
        return (dependence){{(int32_t)id, NO_CELL}, 1};
    if (!model_kind_of(program, id)->is_function)
        return ON_MANY;
    dependence self = {{NO_CELL, NO_CELL}, 1};
    for (uint32_t k = 0, count = model_input_count(program, id); k < count; k++) {
        const int32_t input = model_input_of(program, id, k).node;
        if (input >= 0)
            add_operand(&self, of[input]);
    }
    return self;
}

/* A constraint as a function of one cell. Any other has its value in the scratch. */
typedef struct probe {
    const model_program *program;
    model_evaluation scratch;
    size_t cell, node;
    double below, tolerance;
} probe;

static void work_out(const probe *self, int32_t id) {
    const model_program *program = self->program;
    if (id < (int32_t)program->cells)
        return;
    for (uint32_t k = 0, count = model_input_count(program, (size_t)id); k < count; k++)
        work_out(self, model_input_of(program, (size_t)id, k).node);
    model_kind_of(program, (size_t)id)
        ->evaluate(program, self->scratch, (size_t)id, (size_t)id + 1);
}

static int holds_at(const probe *self, double x, double tolerance) {
    self->scratch.values[self->cell].value = x;
    work_out(self, (int32_t)self->node);
    return lam_violation(self->scratch.values[self->node].value, self->below, tolerance) == 0;
}

static void ban_values(model_moves *moves, const probe *at) {
    const size_t cell = at->cell;
    uint64_t banned = moves->banned[cell], all = 0;
    for (unsigned k = 0; k <= moves->high[cell] - moves->low[cell]; k++) {
        banned |= (uint64_t)!holds_at(at, moves->low[cell] + k, at->tolerance) << k;
        all |= (uint64_t)1 << k;
    }
    if (banned != all)
        moves->banned[cell] = banned;
}

/* For a constraint that is a line through the cell itself. */
static void narrow_bounds(model_moves *moves, const probe *at) {
    const model_program *program = at->program;
    const size_t cell = at->cell;
    const int64_t term = program->term_starts[at->node];
    if (program->term_starts[at->node + 1] != term + 1 || (size_t)program->term_nodes[term] != cell)
        return;
    const double slope = program->term_weights[term], border = -program->offset[at->node] / slope;
    const double spare = at->tolerance / fabs(slope);
    double low = moves->low[cell], high = moves->high[cell];
    if (slope > 0 || at->below)
        high = lam__min(program->whole[cell] ? floor(border + spare) : border, high);
    if (slope < 0 || at->below)
        low = lam__max(program->whole[cell] ? ceil(border - spare) : border, low);
    if (low <= high)
        moves->low[cell] = low, moves->high[cell] = high;
}

/* By bisection, the last value on the way to `outside` at which the constraint holds. It is found
 * to a share of the way, or an amount that is off would stop just beside 0. */
static double border_between(const probe *at, double inside, double outside) {
    if (holds_at(at, outside, 0))
        return outside;
    for (int step = 0; step < DBL_MANT_DIG; step++) {
        double middle = inside / 2 + outside / 2;
        middle = at->program->whole[at->cell] ? floor(middle) : middle;
        *(holds_at(at, middle, 0) ? &inside : &outside) = middle;
    }
    return inside;
}

/* Narrows a range to where the constraint holds. Returns 0 unless that is one stretch. */
static int narrow_range(const probe *at, double *low, double *high) {
    const double from = *low, to = *high, anchors[] = {from, to, lam__min(lam__max(0, from), to)};
    const double *anchor = anchors;
    while (!holds_at(at, *anchor, 0))
        if (++anchor == anchors + 3)
            return 0;
    *low = border_between(at, *anchor, from), *high = border_between(at, *anchor, to);
    for (int k = 0; k <= SPOT_CHECKS; k++) {
        double x = lam__min(from + (to - from) * k / SPOT_CHECKS, to);
        x = at->program->whole[at->cell] ? floor(x) : x;
        if (holds_at(at, x, 0) != (x >= *low && x <= *high))
            return 0;
    }
    if (*high - *low <= HAIR * lam__min(to - from, 1))
        *low = *high = *anchor;
    return 1;
}

static int is_bit(const model_moves *moves, int32_t cell) {
    return moves->blocks[moves->block_of[cell]].is_binary != 0;
}

static void add_link(model_moves *moves, const probe *at, int32_t bit, lam_setup *setup) {
    const size_t cell = at->cell;
    model_link link = {
        bit, -1, {moves->low[cell], moves->low[cell]}, {moves->high[cell], moves->high[cell]}};
    const int is_known = moves->links && moves->links[cell].bit >= 0;
    if (moves->banned[cell] || (is_known && (link = moves->links[cell]).bit != bit))
        return;
    for (int value = 0; value < 2; value++) {
        at->scratch.values[bit].value = value;
        if (!narrow_range(at, &link.low[value], &link.high[value]))
            return;
    }
    if (!moves->links && (moves->links = setup->allocate(setup, moves->cells, sizeof link)))
        for (size_t k = 0; k < moves->cells; k++)
            moves->links[k].bit = moves->links[k].next = -1;
    if (!moves->links)
        return;
    if (!is_known) {
        link.next = moves->links[bit].next;
        moves->links[bit].next = (int32_t)cell;
    }
    moves->links[cell] = link;
}

static int can_change_alone(const model_moves *moves, int32_t cell) {
    return cell >= 0 && moves->block_of[cell] >= 0 && !moves->is_permuted[moves->block_of[cell]];
}

static void narrow_domain(model_moves *moves, probe at, const int32_t cells[2]) {
    if (!can_change_alone(moves, cells[0]) || cells[1] != NO_CELL)
        return;
    const model_program *program = at.program;
    at.cell = (size_t)cells[0];
    if (program->whole[at.cell] && program->high[at.cell] - program->low[at.cell] < 64)
        ban_values(moves, &at);
    else
        narrow_bounds(moves, &at);
}

static void find_link(model_moves *moves, probe at, const int32_t cells[2], lam_setup *setup) {
    if (!can_change_alone(moves, cells[0]) || !can_change_alone(moves, cells[1]) ||
        is_bit(moves, cells[0]) == is_bit(moves, cells[1]))
        return;
    at.cell = (size_t)cells[is_bit(moves, cells[0])];
    if (moves->blocks[moves->block_of[at.cell]].is_amount && LAM_RULE(links))
        add_link(moves, &at, cells[!is_bit(moves, cells[0])], setup);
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
    probe at = {.program = program, .scratch = model_evaluation_place(program, &arena, 1)};
    dependence *of = model_take(&arena, program->count, sizeof *of);
    for (size_t id = 0; id < program->count; id++)
        of[id] = dependence_of(program, of, id);
    for (int are_narrowed = 0; are_narrowed < 2; are_narrowed++)
        for (size_t k = 0; k < constraints->count; k++) {
            at.node = program->count - constraints->count + k;
            at.below = -(double)constraints->is_equality[k];
            at.tolerance = constraints->tolerances[k];
            if (are_narrowed)
                find_link(moves, at, of[at.node].cells, setup);
            else
                narrow_domain(moves, at, of[at.node].cells);
        }
    free(arena.block);
}

/* A recurrence's values from scratch, and their slopes. */
#include "arithmetic.h"
#include "derivatives.h"
#include "recurrence.h"

/* numpy adds fewer terms than this one after another. */
enum { LONG_SUM = 8 };
enum { UNSEEN = -1, DONE = -2 }; /* in place of the read that a vertex has got to */

recurrence_values recurrence_values_at(const recurrence *self, model_arena *arena) {
    recurrence_values values;
    values.of = model_take(arena, (size_t)self->size, sizeof *values.of);
    values.reads = model_take(arena, (size_t)self->read_count + 1, sizeof *values.reads);
    values.order = model_take(arena, (size_t)self->size, sizeof *values.order);
    values.stack = model_take(arena, (size_t)self->size, sizeof *values.stack);
    values.cursor = model_take(arena, (size_t)self->size, sizeof *values.cursor);
    return values;
}

static double sum_of(const double *values, const network_read *read, int32_t count) {
    compensated_sum careful = {0};
    double plain = 0;
    for (const network_read *end = read + count; read < end; read++)
        if (count < LONG_SUM)
            plain += read->first * values[read->source];
        else
            compensated_add(&careful, read->first * values[read->source], 1);
    return count < LONG_SUM ? plain : compensated_value(&careful);
}

double recurrence_step(const recurrence *self, const recurrence_values *values, int32_t vertex) {
    const network_read *read = values->reads + self->read_starts[vertex];
    const int32_t count = self->read_starts[vertex + 1] - self->read_starts[vertex];
    if (self->op[vertex] == OP_SUM)
        return sum_of(values->of, read, count);
    if (!count)
        return self->numbers[vertex];
    const double a = values->of[read->source], b = values->of[read[count > 1].source];
    switch (self->op[vertex]) {
    case OP_UNKNOWN:
    case OP_WHERE:
    case OP_GATHER:
        return b;
    case OP_CHECKED:
        return a;
    case OP_LOOKUP:
        return self->tables[model_place(a - self->numbers[vertex], self->last_in_tables)];
    case OP_ABS:
        return fabs(a);
    case OP_SQUARE:
        return a * a;
    case OP_NOT_EQUAL:
        return a != b;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_NOT:
        return a == 0;
    case OP_ALL:
        return a == b;
    case OP_ANY:
        return a > 0;
    default:
        return compute(self->op[vertex], a, b, 0) + 0.0;
    }
}

int32_t recurrence_choose(const recurrence *self, const recurrence_values *values, int32_t vertex) {
    const double choice = values->of[values->reads[self->read_starts[vertex]].source];
    const int32_t *span = self->option_spans + 2 * (size_t)vertex;
    const size_t option =
        self->op[vertex] == OP_WHERE ? choice == 0 : model_place(choice, span[1] - 1);
    return self->options[(size_t)span[0] + option];
}

static void take_inputs(const recurrence *self, const model_value *nodes, recurrence_values into) {
    for (int32_t vertex = 0; vertex < self->size; vertex++) {
        into.of[vertex] = 0, into.cursor[vertex] = UNSEEN;
        for (int32_t read = self->read_starts[vertex]; read < self->read_starts[vertex + 1]; read++)
            into.reads[read] =
                self->op ? (network_read){self->weights[read], 0, self->sources[read], vertex}
                         : recurrence_read(self, nodes, read, vertex);
    }
    for (size_t input = 0; self->op && input < self->input_count; input++)
        into.of[input] = nodes[self->inputs[input]].value;
}

/* Depth first. A read that closes a cycle finds the value 0. */
int32_t recurrence_solve(const recurrence *self, const model_value *nodes, recurrence_values into) {
    int32_t done = 0, cycles = 0;
    take_inputs(self, nodes, into);
    into.cursor[into.order[done++] = self->origin] = DONE;
    for (int32_t root = 0; root < self->size; root++) {
        int32_t height = 0;
        if (into.cursor[root] == UNSEEN)
            into.cursor[into.stack[height++] = root] = self->read_starts[root];
        while (height) {
            const int32_t vertex = into.stack[height - 1], read = into.cursor[vertex]++;
            if (read == self->read_starts[vertex + 1]) {
                if (!self->op)
                    into.of[vertex] = recurrence_longest(self, &into, vertex);
                else if ((size_t)vertex >= self->input_count)
                    into.of[vertex] = recurrence_step(self, &into, vertex);
                into.cursor[into.order[done++] = vertex] = DONE;
                height--;
                continue;
            }
            if (self->op && read > self->read_starts[vertex] && recurrence_is_choice(self, vertex))
                into.reads[read].source = recurrence_choose(self, &into, vertex);
            const int32_t source = into.reads[read].source;
            cycles += into.cursor[source] >= 0;
            if (into.cursor[source] == UNSEEN)
                into.cursor[into.stack[height++] = source] = self->read_starts[source];
        }
    }
    return cycles;
}

static void reverse_longest(const recurrence *self, recurrence_values at, int32_t vertex,
                            model_slopes *slopes) {
    for (int32_t read = self->read_starts[vertex]; read < self->read_starts[vertex + 1]; read++) {
        if (network_arrival(at.of, &at.reads[read]) != at.of[vertex])
            continue;
        const int32_t *terms = self->inputs + TERMS_A_READ * (size_t)read;
        slopes->room[at.reads[read].source] += slopes->room[vertex];
        slopes->of[terms[1]] += slopes->room[vertex];
        slopes->of[terms[2]] += slopes->room[vertex];
        return;
    }
}

static void reverse_step(const recurrence *self, recurrence_values at, int32_t vertex,
                         double *slopes) {
    const network_read *reads = at.reads + self->read_starts[vertex];
    const int32_t count = self->read_starts[vertex + 1] - self->read_starts[vertex];
    const int op = self->op[vertex];
    for (int32_t k = 0; k < count; k++) {
        const partials own =
            partials_of(op, at.of[reads->source], at.of[reads[count > 1].source], at.of[vertex]);
        const int is_copied = recurrence_is_choice(self, vertex) ? k : op == OP_UNKNOWN;
        const double slope = op == OP_SUM || is_copied ? reads[k].first : k ? own.b : own.a;
        slopes[reads[k].source] += model_chain(slopes[vertex], slope);
    }
}

void recurrence_reverse(const recurrence *self, recurrence_values at, model_slopes *slopes) {
    memset(slopes->room, 0, (size_t)self->size * sizeof *slopes->room);
    for (size_t entry = 0; entry < self->output_count; entry++)
        slopes->room[self->outputs[entry]] = slopes->of[self->first_entry + entry];
    for (int32_t rank = self->size; rank--;)
        if (self->op)
            reverse_step(self, at, at.order[rank], slopes->room);
        else
            reverse_longest(self, at, at.order[rank], slopes);
    for (size_t input = 0; self->op && input < self->input_count; input++)
        slopes->of[self->inputs[input]] += slopes->room[input];
    slopes->work += 4 * (uint64_t)self->read_count;
}

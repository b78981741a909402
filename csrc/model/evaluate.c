/* Works out all of a program's values from the cells. */
#include "evaluator.h"

model_sheet model_sheet_place(const model_program *program, model_arena *arena) {
    /* An operand that is missing is -1, so there is a value there too. */
    model_value *values = model_take(arena, program->count + 2, sizeof *values);
    compensated_sum *sums = model_take(arena, program->compensated, sizeof *sums);
    return (model_sheet){values ? values + 2 : NULL, sums};
}

static compensated_sum sum_of_terms(const model_program *program, const model_value *values,
                                    size_t id, double rounder) {
    compensated_sum sum = {0};
    compensated_add(&sum, model_on_grid(program->offset[id], rounder), 1);
    for (int64_t k = program->term_starts[id]; k < program->term_starts[id + 1]; k++) {
        double weight = model_on_grid(program->term_weights[k], rounder);
        compensated_add(&sum, weight * values[program->term_nodes[k]].value, 1);
    }
    return sum;
}

void model_add_up(const model_program *program, model_sheet sheet, size_t id) {
    const model_node *node = &program->nodes[id];
    const model_value *values = sheet.values;
    compensated_sum sum = {0};
    if (node->op == OP_SUM) {
        sum = sum_of_terms(program, values, id, 0);
    } else if (node->op == OP_BIN) {
        const int64_t *starts = program->term_starts + node->b;
        for (int64_t k = starts[0]; k < starts[1]; k++)
            if (values[program->term_nodes[k]].total == (double)id)
                compensated_add(&sum, values[program->term_nodes[k]].value, 1);
    } else {
        const model_path *path = &program->paths[node->a];
        const model_value *x = values + path->first_cell;
        for (int64_t i = 1; i < path->length; i++)
            compensated_add(&sum, model_step(program, path, x[i - 1].value, x[i].value), 1);
    }
    sum.lost = 0;
    sheet.sums[node->c] = sum;
}

static void fill_bins(const model_program *program, model_sheet sheet, size_t group) {
    const model_node *nodes = program->nodes;
    for (int32_t bin = nodes[group].a; bin < nodes[group].a + nodes[group].b; bin++) {
        sheet.values[bin].total = 0;
        if (nodes[bin].total == TOTAL_COMPENSATED)
            sheet.sums[nodes[bin].c] = (compensated_sum){0};
    }
    for (int64_t k = program->term_starts[group]; k < program->term_starts[group + 1]; k++) {
        const model_value *item = &sheet.values[program->term_nodes[k]];
        size_t bin = (size_t)item->total;
        if (nodes[bin].total == TOTAL_COMPENSATED)
            compensated_add(&sheet.sums[nodes[bin].c], item->value, 1);
        else
            sheet.values[bin].total += item->value;
    }
}

static double total_of(const model_program *program, model_sheet sheet, size_t id, int on_grid) {
    const model_node *node = &program->nodes[id];
    if (node->total == TOTAL_COMPENSATED) {
        if (node->op != OP_BIN)
            model_add_up(program, sheet, id);
        return compensated_value(&sheet.sums[node->c]);
    }
    if (node->op == OP_BIN)
        return sheet.values[id].total;
    if (node->op == OP_PAIRS)
        return model_pairs_value(program, sheet.values, node, on_grid);
    if (program->rounder[id] == 0)
        return model_short_sum(program, sheet.values, id);
    compensated_sum sum = sum_of_terms(program, sheet.values, id, on_grid * program->rounder[id]);
    return compensated_value(&sum);
}

static double value_of(const model_program *program, model_sheet sheet, size_t id, int on_grid) {
    const model_node *node = &program->nodes[id];
    model_value *values = sheet.values;
    if (node->total != TOTAL_NONE) {
        values[id].total = total_of(program, sheet, id, on_grid);
        return model_finished(program, node->finish, id, values[id].total);
    }
    switch (node->op) {
    case OP_CONSTANT:
        return program->offset[id];
    case OP_GROUP:
        if (node->b)
            fill_bins(program, sheet, id);
        return 0;
    case OP_GATHER:
        values[id].total = (double)model_gathered(program, node, values[node->a].value);
        return values[(size_t)values[id].total].value;
    case OP_ITEM:
        values[id].total = (double)model_bin(program, node, values[node->a].value);
        return values[node->b].value;
    case OP_INDICATOR:
        return values[node->a].value == program->offset[id];
    case OP_RUNNING_SUM:
    case OP_RUNNING_MAXIMUM:
    case OP_RUNNING_MINIMUM:
        if (id == (size_t)program->bucket_starts[program->bucket_of[id]])
            return values[node->a].value;
        return model_compute(node->op, values[id - 1].value, values[node->a].value, 0);
    default:
        return model_compute(node->op, values[node->a].value, values[node->b].value,
                             values[node->c].value);
    }
}

double model_evaluate(const model_program *program, model_sheet sheet, const double *x,
                      int on_grid) {
    compensated_sum objective = {0};
    compensated_add(&objective, program->constant, 1);
    for (size_t id = 0; id < program->count; id++) {
        double value = id < program->cells ? x[id] : value_of(program, sheet, id, on_grid);
        sheet.values[id].value = value;
        if (program->nodes[id].gain != 0)
            compensated_add(&objective, program->nodes[id].gain * value, 1);
    }
    return compensated_value(&objective);
}

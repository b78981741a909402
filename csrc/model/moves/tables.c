/* Moves along the rows and columns of a table. */
#include "families.h"

/* Two runs of this length are swapped, and each repair then adds up to two changes. */
enum { LONGEST_RUN = (MOST_CHANGES - 2 * MOST_REPAIRS) / 2 };

/* One line of a table, along the kind's axis. */
typedef struct line {
    size_t start, stride;
    uint32_t length;
} line;

static line line_through(const move_source *from, size_t cell, int64_t axis) {
    const model_block *block = from->block;
    const size_t stride = (size_t)block->strides[axis], length = (size_t)block->lengths[axis];
    const uint32_t within = (uint32_t)(cell - (size_t)block->first_cell);
    return (line){cell - within / (uint32_t)stride % (uint32_t)length * stride, stride,
                  (uint32_t)length};
}

/* The start of a parallel line that differs from this one along one other axis. */
static size_t beside(const move_source *from, lam_rng *rng, line along) {
    int64_t axis = lam_below(rng, (uint32_t)from->block->axes - 1);
    line across = line_through(from, along.start, axis + (axis >= from->kind->parameter));
    size_t other = across.start + across.stride * lam_below(rng, across.length - 1);
    return other + (other >= along.start ? across.stride : 0);
}

/* Short runs are the likelier. */
static uint32_t run_length(lam_rng *rng, uint32_t longest) {
    longest = longest < LONGEST_RUN ? longest : LONGEST_RUN;
    uint32_t a = lam_below(rng, longest), b = lam_below(rng, longest);
    return 1 + (a < b ? a : b);
}

static int swap_runs(const move_source *from, model_move *move, size_t a, size_t b, size_t stride,
                     uint32_t length) {
    int valid = 1;
    for (uint32_t k = 0; k < length && valid; k++)
        valid = move_swap(from, move, a + k * stride, b + k * stride);
    return valid;
}

int move_on_table(const move_source *from, lam_rng *rng, model_move *move) {
    const size_t cell = from->focus ? from->focus - 1 : move_any_cell(from, rng);
    const line along = line_through(from, cell, from->kind->parameter);
    const move_type type = (move_type)from->kind->type;
    const int is_run = type != MOVE_SWAP_IN_LINE && type != MOVE_SWAP_IN_TWO_LINES;
    const int is_double = type != MOVE_SWAP_RUNS_ACROSS && type != MOVE_FILL_RUN;
    const uint32_t length = is_run ? run_length(rng, along.length / (1 + is_double)) : 1;
    uint32_t first = lam_below(rng, along.length - length + 1), second = 0;
    if (is_double) { /* two runs that do not overlap */
        const uint32_t places = along.length - 2 * length + 2;
        const uint32_t a = lam_below(rng, places), b = lam_below(rng, places - 1);
        first = b < a ? b : a;
        second = (b < a ? a : b + 1) + length - 1;
    }
    if (from->focus) { /* the first run slides over it, and may then overlap the second */
        const uint32_t place = (uint32_t)((cell - along.start) / along.stride);
        const uint32_t before = lam_below(rng, length), last = along.length - length;
        first = before > place ? 0 : place - before < last ? place - before : last;
        if (is_double && first < (second = lam_below(rng, last + 1)) + length &&
            second < first + length)
            return 0;
    }
    const size_t a = along.start + first * along.stride, b = along.start + second * along.stride;
    if (type == MOVE_FILL_RUN) {
        const double low = from->moves->low[a], count = from->moves->high[a] - low + 1;
        const double value = low + floor(lam_uniform(rng) * count);
        int valid = 1;
        for (uint32_t k = 0; k < length && valid; k++)
            valid = move_put(from, move, a + k * along.stride, value);
        return valid;
    }
    if (type == MOVE_SWAP_IN_LINE || type == MOVE_SWAP_RUNS_ALONG)
        return swap_runs(from, move, a, b, along.stride, length);
    const size_t other = beside(from, rng, along) - along.start;
    if (type == MOVE_SWAP_RUNS_ACROSS)
        return swap_runs(from, move, a, a + other, along.stride, length);
    return move_swap(from, move, a, b) && move_swap(from, move, a + other, b + other);
}

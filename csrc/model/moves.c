/* Draws and makes moves. */
#include "moves.h"

/* A draw that would change nothing is repeated this often. */
enum { TRIES = 4 };
/* Each kind of step covers this many octaves of a variable's range. */
enum { OCTAVES_A_KIND = 3 };

static size_t any_cell(const move_source *from, lam_rng *rng) {
    return (size_t)from->members[lam_below(rng, from->member_count)];
}

/* Returns whether the value is within the cell's domain. */
static int put(const move_source *from, model_move *move, size_t cell, double value) {
    move->changes[move->count] = (model_change){cell, value};
    move->count += value != from->x[cell];
    return value == from->x[cell] || model_is_allowed(from->moves, cell, value);
}

static int swap(const move_source *from, model_move *move, size_t a, size_t b) {
    return put(from, move, a, from->x[b]) && put(from, move, b, from->x[a]);
}

/* Retrying keeps the move symmetric, since a swap leaves the number of unlike pairs as it is. */
static int swap_any(const move_source *from, lam_rng *rng, model_move *move) {
    size_t a, b;
    int tries = TRIES;
    do
        a = any_cell(from, rng), b = any_cell(from, rng);
    while (from->x[a] == from->x[b] && --tries);
    return swap(from, move, a, b);
}

static int flip_any_with(const move_source *from, lam_rng *rng, model_move *move, int value) {
    const uint32_t ones = (uint32_t)from->tallies->ones[from->block - from->moves->blocks];
    const uint32_t count = value ? ones : (uint32_t)from->block->count - ones;
    const int32_t *order = from->tallies->order + from->block->first + (value ? 0 : ones);
    return count && put(from, move, (size_t)order[lam_below(rng, count)], !value);
}

/* Of some cells with this value, the one whose flip costs least. When few flips are likely, two
 * that are drawn blindly almost never both are. */
static int flip_likely_with(const move_source *from, lam_rng *rng, model_move *move, int value) {
    const uint32_t ones = (uint32_t)from->tallies->ones[from->block - from->moves->blocks];
    const uint32_t count = value ? ones : (uint32_t)from->block->count - ones;
    const int32_t *order = from->tallies->order + from->block->first + (value ? 0 : ones);
    if (!count)
        return 0;
    uint32_t at = lam_below(rng, count), best = at;
    double least = INFINITY;
    for (int64_t k = 0; k < from->kind->parameter; k++, at = at + 1 == count ? 0 : at + 1) {
        const double delta = model_preview_of(from, (model_change){(size_t)order[at], !value});
        best = delta < least ? at : best;
        least = lam__min(delta, least);
    }
    return put(from, move, (size_t)order[best], !value);
}

static double step_length(const move_source *from, lam_rng *rng, size_t cell) {
    double octaves =
        OCTAVES_A_KIND * (double)from->kind->parameter + lam_below(rng, OCTAVES_A_KIND);
    double size = ldexp(from->moves->high[cell] - from->moves->low[cell], -1 - (int)octaves);
    double length = size * lam_normal(rng);
    return from->block->is_real ? length : copysign(floor(fabs(length)) + 1, length);
}

/* A step past a bound stops there, where optima often lie; but that is not symmetric. */
static double shortened(const move_source *from, size_t cell, double length) {
    if (from->symmetric)
        return length;
    const double x = from->x[cell];
    return lam__min(lam__max(length, from->moves->low[cell] - x), from->moves->high[cell] - x);
}

static int put_step(const move_source *from, model_move *move, size_t cell, double length) {
    double value = from->x[cell] + length;
    if (!from->symmetric) /* the sum may round past the bound */
        value = lam__min(lam__max(value, from->moves->low[cell]), from->moves->high[cell]);
    return put(from, move, cell, value);
}

static int transfer(const move_source *from, lam_rng *rng, model_move *move) {
    size_t to = any_cell(from, rng), away = any_cell(from, rng);
    double length = shortened(from, to, step_length(from, rng, lam_bits(rng) >> 63 ? to : away));
    length = -shortened(from, away, -length);
    return to != away && put_step(from, move, to, length) && put_step(from, move, away, -length);
}

/* One line of a table, along the kind's axis. */
typedef struct line {
    size_t start, stride;
    uint32_t length;
} line;

static line line_through(const move_source *from, size_t cell, int64_t axis) {
    const model_block *block = from->block;
    const size_t stride = (size_t)block->strides[axis], length = (size_t)block->lengths[axis];
    const uint32_t within = (uint32_t)(cell - (size_t)from->moves->members[block->first]);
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
        valid = swap(from, move, a + k * stride, b + k * stride);
    return valid;
}

static int draw_on_table(const move_source *from, lam_rng *rng, model_move *move) {
    const size_t cell = from->focus ? from->focus - 1 : any_cell(from, rng);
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
            valid = put(from, move, a + k * along.stride, value);
        return valid;
    }
    if (type == MOVE_SWAP_IN_LINE || type == MOVE_SWAP_RUNS_ALONG)
        return swap_runs(from, move, a, b, along.stride, length);
    const size_t other = beside(from, rng, along) - along.start;
    if (type == MOVE_SWAP_RUNS_ACROSS)
        return swap_runs(from, move, a, a + other, along.stride, length);
    return swap(from, move, a, b) && swap(from, move, a + other, b + other);
}

/* The kind's parameter is the longest stretch. */
static int draw_stretch(const move_source *from, lam_rng *rng, model_move *move) {
    const uint32_t n = (uint32_t)from->block->count;
    const uint32_t longest = from->kind->parameter < n ? (uint32_t)from->kind->parameter : n;
    uint32_t first;
    do {
        move->length = 2 + lam_below(rng, longest - 1);
        first = lam_below(rng, n - 1);
    } while (first + move->length > n);
    move->first = (uint32_t)from->moves->members[from->block->first] + first;
    if (from->kind->type == MOVE_SWAP_PLACES || from->kind->type == MOVE_REVERSE) {
        move->shift = from->kind->type == MOVE_REVERSE ? STRETCH_REVERSED : STRETCH_ENDS_SWAPPED;
        return 1;
    }
    const uint64_t bits = lam_bits(rng);
    uint32_t block = from->kind->type == MOVE_INSERT ? 1 : 2 + (bits & 1);
    block = block < move->length ? block : 1;
    move->shift = (int32_t)(bits & 2 ? block : move->length - block);
    return 1;
}

int model_draw_move(const move_source *from, lam_rng *rng, model_move *move) {
    int valid, tries = from->symmetric ? 1 : TRIES;
    size_t cell;
    uint64_t bits;
    move->length = 0;
    do {
        move->count = 0;
        switch (from->kind->type) {
        case MOVE_CHANGE:
            bits = lam_bits(rng);
            move->changes[0] = model_any_change(from, model_next_cell(from, bits), bits);
            valid = put(from, move, move->changes[0].cell, move->changes[0].value);
            break;
        case MOVE_SWAP:
            valid = swap_any(from, rng, move);
            break;
        case MOVE_FLIP_EVENLY:
            valid = flip_any_with(from, rng, move, (int)(lam_bits(rng) >> 63));
            break;
        case MOVE_EXCHANGE:
            valid = flip_any_with(from, rng, move, 1) && flip_any_with(from, rng, move, 0);
            break;
        case MOVE_EXCHANGE_LIKELY:
            valid = flip_likely_with(from, rng, move, 1) && flip_likely_with(from, rng, move, 0);
            break;
        case MOVE_STEP:
            cell = any_cell(from, rng);
            valid = put_step(from, move, cell, step_length(from, rng, cell));
            break;
        case MOVE_TRANSFER:
            valid = transfer(from, rng, move);
            break;
        default:
            if (from->kind->type >= MOVE_SWAP_PLACES)
                return draw_stretch(from, rng, move);
            valid = draw_on_table(from, rng, move);
        }
    } while (!(valid && move->count) && --tries);
    move->count *= (uint32_t)valid;
    return move->count > 0;
}

static int is_changed(const model_move *move, size_t cell) {
    for (uint32_t k = 0; k < move->count; k++)
        if (move->changes[k].cell == cell)
            return 1;
    return 0;
}

static model_change within_bounds(const model_moves *moves, model_change change) {
    change.value =
        lam__min(lam__max(change.value, moves->low[change.cell]), moves->high[change.cell]);
    return change;
}

int model_extend_move(const move_source *from, lam_rng *rng, model_change change,
                      model_move *move) {
    const model_moves *moves = from->moves;
    const int32_t number = moves->block_of[change.cell];
    const uint32_t made = move->count;
    if (number < 0 || moves->is_permuted[number])
        return 0;
    change = within_bounds(moves, change);
    int valid = put(from, move, change.cell, change.value) && move->count > made;
    if (valid && moves->subset_sizes[number] >= 0) {
        move_source own = *from;
        own.block = &moves->blocks[number];
        valid = flip_any_with(&own, rng, move, change.value != 0);
        move->count -= (uint32_t)valid;
        valid = valid && !is_changed(move, move->changes[move->count].cell);
        move->count++;
    }
    move->count = valid ? move->count : made;
    return valid;
}

/* The wanted item comes from wherever it is, by a swap. */
static int fetch_item(const move_source *from, model_change change, model_move *move) {
    const model_block *block = &from->moves->blocks[from->moves->block_of[change.cell]];
    size_t other = (size_t)from->moves->members[block->first];
    const size_t last = other + (size_t)block->count - 1;
    while (other < last && from->x[other] != change.value)
        other++;
    move->first = (uint32_t)(other < change.cell ? other : change.cell);
    move->length = (uint32_t)(other + change.cell - 2 * move->first + 1);
    move->shift = STRETCH_ENDS_SWAPPED;
    return other != change.cell;
}

int model_draw_move_for(const move_source *from, lam_rng *rng, model_change change,
                        model_move *move) {
    const int32_t number = from->moves->block_of[change.cell];
    const int64_t type = from->kind->type;
    if (number >= 0 && from->moves->is_permuted[number])
        return fetch_item(from, within_bounds(from->moves, change), move);
    if (type < MOVE_SWAP_IN_LINE || type > MOVE_FILL_RUN ||
        number != from->block - from->moves->blocks)
        return model_extend_move(from, rng, change, move);
    move_source focused = *from;
    focused.focus = change.cell + 1;
    return model_draw_move(&focused, rng, move);
}

static void reverse(double *first, size_t length) {
    for (size_t k = 0; k < length / 2; k++) {
        double kept = first[k];
        first[k] = first[length - 1 - k];
        first[length - 1 - k] = kept;
    }
}

void model_apply_move(const model_move *move, double *x) {
    for (uint32_t k = 0; k < move->count; k++)
        x[move->changes[k].cell] = move->changes[k].value;
    if (!move->length)
        return;
    double *stretch = x + move->first, few[3];
    const size_t length = move->length, left = (size_t)move->shift, right = length - left;
    if (move->shift == STRETCH_REVERSED) {
        reverse(stretch, length);
    } else if (move->shift == STRETCH_ENDS_SWAPPED) {
        few[0] = stretch[0];
        stretch[0] = stretch[length - 1];
        stretch[length - 1] = few[0];
    } else if (left <= right) {
        memcpy(few, stretch, left * sizeof *x);
        memmove(stretch, stretch + left, right * sizeof *x);
        memcpy(stretch + right, few, left * sizeof *x);
    } else {
        memcpy(few, stretch + left, right * sizeof *x);
        memmove(stretch + right, stretch, left * sizeof *x);
        memcpy(stretch, few, right * sizeof *x);
    }
}

/* An order statistic: the term of the group b that has the rank a, a constant, once they are
 * sorted. c is the number of its line, which keeps the group's values in order. A changed term
 * slides to its new place there, and only the ranks that it passes and that have a node are looked
 * at. */
#include "sort_keys.h"
#include "table.h"

/* A slide past this many keys takes about as long as the search for its ends. */
enum { KEYS_A_SEARCH = 1024 };
/* And a step of work is about this many keys that are moved, or steps of a search or a sort. */
enum { KEYS_A_STEP = 64, COMPARISONS_A_STEP = 2 };

typedef struct line {
    const int32_t *terms;
    uint32_t length, levels; /* of a search */
    uint32_t most_slides;    /* in a round; for more changes, it is quicker to sort anew */
    uint32_t leader;         /* the node that is woken for all */
    size_t start;            /* of its keys, among those of all lines */
    uint32_t *node_at;       /* by rank, or 0 */
    uint32_t *next_rank;     /* by rank: the first from there on that has a node */
} line;

/* An evaluation's arrays hold the keys of all lines from `offset` on, and then room to sort one. */
typedef struct lines {
    line *each;
    uint32_t count;
    size_t keys, offset;
} lines;

/* The ranks from `first` up to `end` may have changed in the proposal, if `end` is not 0. */
typedef struct line_change {
    uint32_t first, end, slides;
} line_change;

typedef struct memory {
    sort_key *kept; /* as of the last move that was kept */
    line_change *changes;
    uint32_t *changed, changed_count;
} memory;

LAM__INLINE sort_key *keys_in(const lines *self, model_evaluation of) {
    return (sort_key *)(void *)(of.arrays + self->offset);
}

LAM__INLINE size_t rank_of(const model_program *program, const line *own, size_t id) {
    return model_place(program->offset[program->nodes[id].a], own->length - 1);
}

static line line_of_group(const model_program *program, int32_t group) {
    const int64_t *starts = program->term_starts + group;
    line made = {.terms = program->term_nodes + starts[0]};
    made.length = (uint32_t)(starts[1] - starts[0]);
    for (uint32_t left = made.length; left; left /= 2)
        made.levels++;
    made.most_slides = 2 + made.length / (8 + 8 * made.length / KEYS_A_SEARCH);
    return made;
}

static void list_ranks(model_program *program, lines *self, lam_setup *setup) {
    uint32_t *room = setup->allocate(setup, 2 * self->keys + self->count, sizeof *room);
    if (!room)
        return;
    for (line *own = self->each; own < self->each + self->count; own++) {
        own->node_at = room, own->next_rank = room + own->length;
        room += 2 * (size_t)own->length + 1;
    }
    for (uint32_t id = 0; id < program->count; id++)
        if (program->nodes[id].op == OP_RANKED) {
            line *own = &self->each[program->nodes[id].c];
            own->node_at[rank_of(program, own, id)] = id;
        }
    for (line *own = self->each; own < self->each + self->count; own++) {
        own->next_rank[own->length] = own->length;
        for (uint32_t rank = own->length; rank--;)
            own->next_rank[rank] = own->node_at[rank] ? rank : own->next_rank[rank + 1];
    }
}

/* A group has the number of its line in c too. */
static void *create(model_program *program, lam_setup *setup) {
    lines *self = program->ops >> OP_RANKED & 1 ? setup->allocate(setup, 1, sizeof *self) : NULL;
    if (!self)
        return NULL;
    model_node *nodes = program->nodes;
    for (model_node *node = nodes; node < nodes + program->count; node++)
        if (node->op == OP_RANKED) {
            if (nodes[node->b].c < 0)
                nodes[node->b].c = (int32_t)self->count++;
            node->c = nodes[node->b].c;
        }
    if (!(self->each = setup->allocate(setup, self->count, sizeof *self->each)))
        return NULL;
    size_t longest = 0;
    for (uint32_t id = 0; id < program->count; id++) {
        if (nodes[id].op != OP_RANKED || self->each[nodes[id].c].terms)
            continue;
        line *own = &self->each[nodes[id].c];
        *own = line_of_group(program, nodes[id].b);
        own->leader = id, own->start = self->keys;
        self->keys += own->length;
        longest = own->length > longest ? own->length : longest;
    }
    self->offset = program->array_bytes;
    program->array_bytes += ((self->keys + longest) * sizeof(sort_key) + 63) / 64 * 64;
    program->reverse_room = longest > program->reverse_room ? longest : program->reverse_room;
    list_ranks(program, self, setup);
    return self;
}

/* NULL unless the node is its leader, which comes first of its nodes. They share a bucket. */
LAM__INLINE const line *line_led_by(const model_program *program, size_t id) {
    const line *own = &((const lines *)program->data[OP_RANKED])->each[program->nodes[id].c];
    return own->leader == id ? own : NULL;
}

static void connect(model_program *program, size_t id) {
    const line *own = line_led_by(program, id);
    for (uint32_t k = 0; own && k < own->length; k++)
        model_listen(program, own->terms[k], OP_RANKED, (uint32_t)program->nodes[id].c, 0);
}

static void sort_line(const lines *self, const line *own, model_evaluation of) {
    sort_key *keys = keys_in(self, of);
    for (uint32_t k = 0; k < own->length; k++)
        keys[own->start + k] = sort_key_of(of.values[own->terms[k]].value);
    sort_keys(keys + own->start, own->length, keys + self->keys);
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    const lines *self = program->data[OP_RANKED];
    for (; id < end; id++) {
        const line *own = &self->each[program->nodes[id].c];
        if (own->leader == id)
            sort_line(self, own, into);
        into.values[id].value =
            sort_key_value(keys_in(self, into)[own->start + rank_of(program, own, id)]);
    }
}

/* Terms that are equal take their ranks in turn. */
static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    for (; id < end; id++) {
        const line *own = line_led_by(program, id);
        if (!own)
            continue;
        const sort_key *keys = keys_in(program->data[OP_RANKED], at) + own->start;
        memset(slopes->room, 0, own->length * sizeof *slopes->room);
        for (const int32_t *term = own->terms; term < own->terms + own->length; term++) {
            size_t rank =
                sort_keys_below(keys, own->length - 1, sort_key_of(at.values[*term].value));
            rank += (size_t)slopes->room[rank]++;
            if (rank < own->length && own->node_at[rank])
                slopes->of[*term] += slopes->of[own->node_at[rank]];
        }
        slopes->work += 2 * (uint64_t)own->length * own->levels / COMPARISONS_A_STEP;
    }
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)rounds;
    const lines *all = program->data[OP_RANKED];
    memory *self = model_take(arena, 1, sizeof *self), placed = {0};
    placed.kept = model_take(arena, all->keys, sizeof *placed.kept);
    placed.changes = model_take(arena, all->count, sizeof *placed.changes);
    placed.changed = model_take(arena, all->count, sizeof *placed.changed);
    if (self)
        *self = placed;
    return self;
}

static void reset(model_evaluator *evaluator) {
    const lines *all = evaluator->program->data[OP_RANKED];
    memory *self = evaluator->memory[OP_RANKED];
    memcpy(self->kept, keys_in(all, evaluator->present), all->keys * sizeof *self->kept);
    memset(self->changes, 0, all->count * sizeof *self->changes);
    self->changed_count = 0;
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    const lines *all = evaluator->program->data[OP_RANKED];
    memory *self = evaluator->memory[OP_RANKED];
    const line *own = &all->each[edge->target];
    line_change *change = &self->changes[edge->target];
    if (change->slides++ > own->most_slides)
        return;
    if (!change->end) {
        self->changed[self->changed_count++] = edge->target;
        change->first = own->length;
        model_enlist(evaluator, OP_RANKED);
    }
    const sort_span passed = sort_keys_replace(keys_in(all, evaluator->present) + own->start,
                                               own->length, sort_key_of(old), sort_key_of(value));
    change->first = passed.first < change->first ? (uint32_t)passed.first : change->first;
    change->end = passed.end > change->end ? (uint32_t)passed.end : change->end;
    evaluator->work +=
        2 * own->levels / COMPARISONS_A_STEP + (passed.end - passed.first) / KEYS_A_STEP;
    model_wake(evaluator, own->leader);
}

static void update_line(model_evaluator *evaluator, size_t leader) {
    const model_program *program = evaluator->program;
    const lines *all = program->data[OP_RANKED];
    const int32_t number = program->nodes[leader].c;
    const line *own = &all->each[number];
    line_change *change = &((memory *)evaluator->memory[OP_RANKED])->changes[number];
    if (change->slides > own->most_slides + 1) {
        sort_line(all, own, evaluator->present);
        change->first = 0, change->end = own->length;
        evaluator->work += (uint64_t)own->length * own->levels / COMPARISONS_A_STEP;
    }
    change->slides = 0;
    const sort_key *keys = keys_in(all, evaluator->present) + own->start;
    model_update(evaluator, leader, sort_key_value(keys[rank_of(program, own, leader)]), 0);
    for (uint32_t rank = own->next_rank[change->first]; rank < change->end;
         rank = own->next_rank[rank + 1]) {
        const double value = sort_key_value(keys[rank]);
        if (lam__bits(value) != lam__bits(evaluator->present.values[own->node_at[rank]].value))
            model_update(evaluator, own->node_at[rank], value, 0);
        evaluator->work++;
    }
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (; at < end; at++)
        update_line(evaluator, *at);
}

static void end_proposal(model_evaluator *evaluator, int is_kept) {
    const lines *all = evaluator->program->data[OP_RANKED];
    for (memory *self = evaluator->memory[OP_RANKED]; self->changed_count;) {
        const uint32_t number = self->changed[--self->changed_count];
        const line_change change = self->changes[number];
        const size_t first = all->each[number].start + change.first;
        sort_key *kept = self->kept + first, *present = keys_in(all, evaluator->present) + first;
        memcpy(is_kept ? kept : present, is_kept ? present : kept,
               (change.end - change.first) * sizeof *kept);
        self->changes[number] = (line_change){0};
    }
}

static void keep(model_evaluator *evaluator) {
    end_proposal(evaluator, 1);
}

static void undo(model_evaluator *evaluator) {
    end_proposal(evaluator, 0);
}

/* Takes a term across the value that is wanted: of those looked at, the nearest to the node's. */
static model_wish aim(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const line *own = &((const lines *)program->data[OP_RANKED])->each[program->nodes[id].c];
    const double now = aim_value_of(self, (int32_t)id);
    const uint32_t stride = aim_any_stride(self, own->length);
    model_wish best = AIM_NOWHERE;
    double least = INFINITY;
    for (uint32_t at = lam_below(self->rng, own->length), looks = 0;
         looks < own->length && looks < LOOKS_A_CONTESTANT; looks++) {
        at = (at + stride) % own->length;
        const int32_t term = own->terms[at];
        const double value = aim_value_of(self, term), way = now + amount - value;
        const double room = (amount > 0 ? program->high : program->low)[term] - value;
        if (way * amount > 0 && room != 0 && fabs(value - now) < least && !aim_is_taken(self, term))
            best = (model_wish){term, way}, least = fabs(value - now);
        self->evaluator->work++;
    }
    return best;
}

/* Against the terms' present values, since the true ones may differ from those in the last digit.
 */
static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    (void)truth;
    const lines *all = evaluator->program->data[OP_RANKED];
    const memory *self = evaluator->memory[OP_RANKED];
    for (const line *own = all->each; own < all->each + all->count; own++) {
        const sort_key *keys = keys_in(all, evaluator->present) + own->start;
        sort_key surplus = 0;
        size_t misplaced = 0;
        for (uint32_t k = 0; k < own->length; k++) {
            surplus += keys[k] - sort_key_of(evaluator->present.values[own->terms[k]].value);
            misplaced += (k && keys[k - 1] > keys[k]) || keys[k] != self->kept[own->start + k];
        }
        model_compare(flaw, "the checksum of the keys of node", own->leader, (double)surplus, 0, 0);
        model_compare(flaw, "the misplaced keys of node", own->leader, (double)misplaced, 0, 0);
    }
}

const node_kind ranked_kind = {
    .create = create,
    .connect = connect,
    .evaluate = evaluate,
    .reverse = reverse,
    .place = place,
    .reset = reset,
    .follow = follow,
    .propagate = propagate,
    .keep = keep,
    .undo = undo,
    .aim = aim,
    .validate = validate,
};

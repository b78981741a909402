/* For la.connected: the vertices of a graph that lie outside the largest piece of their label. That
 * piece can then grow at no cost, where a count of pairs would deadlock with a rule on sizes. A
 * piece is a component of the graph that is left of the edges within labels.
 *
 * A node has the labels as its terms, a group of constants with the edges' ends in a, and a
 * constant in b that says whether the label 0 is left out. */
#include "table.h"

enum { NO_PIECE = -1 };

typedef struct network {
    size_t node, place;                 /* the latter in an evaluation's arrays */
    int32_t vertices, labels, left_out; /* labels count from `lowest` */
    double lowest;
    const int32_t *label_nodes;
    size_t *starts; /* by vertex, in `neighbors` */
    int32_t *neighbors;
} network;

typedef struct networks {
    network *all;
    size_t count;
} networks;

/* One side of a search: it has reached `queue` up to `tail`, and gone on from those before `head`.
 */
typedef struct frontier {
    int32_t *queue, head, tail;
    uint64_t mark;
} frontier;

/* Each of the numbers from `label` on is a slot. Those that a proposal writes are listed. */
typedef struct partition {
    int32_t *label, *piece, *piece_size, *label_size, *largest, *spare_pieces, *spare_count;
    int32_t *kept, *written, written_count;
    uint8_t *is_written;
    frontier sides[2];
    uint64_t *marks, latest_mark;
} partition;

/* What a change works on, and adds up. */
typedef struct change {
    const network *net;
    partition *of;
    double strays;
    uint64_t work;
} change;

static void list_neighbors(network *self, const model_program *program, lam_setup *setup) {
    const int64_t *range = program->term_starts + program->nodes[self->node].a;
    const int32_t *ends = program->term_nodes + range[0];
    const size_t count = (size_t)(range[1] - range[0]);
    self->starts = setup->allocate(setup, (size_t)self->vertices + 2, sizeof *self->starts);
    self->neighbors = setup->allocate(setup, count + 1, sizeof *self->neighbors);
    if (setup->error)
        return;
    for (size_t k = 0; k < count; k++)
        self->starts[model_place(program->offset[ends[k]], self->vertices - 1) + 2]++;
    for (int32_t vertex = 0; vertex < self->vertices; vertex++)
        self->starts[vertex + 2] += self->starts[vertex + 1];
    for (size_t k = 0; k < count; k++) {
        const size_t from = model_place(program->offset[ends[k]], self->vertices - 1);
        self->neighbors[self->starts[from + 1]++] =
            (int32_t)model_place(program->offset[ends[k ^ 1]], self->vertices - 1);
    }
}

static void read_network(network *self, model_program *program, size_t id, lam_setup *setup) {
    *self = (network){.node = id, .place = program->array_bytes, .lowest = INFINITY};
    self->vertices = (int32_t)model_input_count(program, id);
    self->label_nodes = program->term_nodes + program->term_starts[id];
    double highest = -INFINITY;
    for (int32_t vertex = 0; vertex < self->vertices; vertex++) {
        self->lowest = lam__min(program->low[self->label_nodes[vertex]], self->lowest);
        highest = lam__max(program->high[self->label_nodes[vertex]], highest);
    }
    if (!(highest >= self->lowest &&
          2 * (highest - self->lowest) + 6.0 * self->vertices < INT32_MAX)) {
        setup->error = "connected has too many vertices or labels";
        return;
    }
    self->labels = (int32_t)(highest - self->lowest) + 1;
    self->left_out = program->offset[program->nodes[id].b] != 0 && self->lowest == 0 ? 0 : -1;
    model_arena size = {0};
    model_take(&size, 2 * ((size_t)self->vertices + (size_t)self->labels), sizeof(int32_t));
    program->array_bytes += size.size;
    list_neighbors(self, program, setup);
}

static void *create(model_program *program, lam_setup *setup) {
    networks *self = setup->allocate(setup, 1, sizeof *self);
    if (self)
        self->all = model_number_nodes(program, OP_STRAYS, &self->count, sizeof(network), setup);
    for (size_t id = 0; id < program->count && !setup->error; id++)
        if (program->nodes[id].op == OP_STRAYS)
            read_network(&self->all[program->nodes[id].c], program, id, setup);
    return self;
}

static const networks *networks_of(const model_program *program) {
    return program->data[OP_STRAYS];
}

static const network *network_of(const model_program *program, size_t id) {
    return &networks_of(program)->all[program->nodes[id].c];
}

static void connect(model_program *program, size_t id) {
    const network *net = network_of(program, id);
    for (int32_t vertex = 0; vertex < net->vertices; vertex++)
        model_listen(program, net->label_nodes[vertex], OP_STRAYS, (uint32_t)id, vertex);
}

#define FOR_EACH_NEIGHBOR(other, net, vertex)                                                      \
    for (const int32_t *other = (net)->neighbors + (net)->starts[vertex];                          \
         other < (net)->neighbors + (net)->starts[(vertex) + 1]; other++)

static int32_t as_label(const network *net, double value) {
    return (int32_t)model_place(value - net->lowest, net->labels - 1);
}

static int32_t label_in(const network *net, model_evaluation at, int32_t vertex) {
    return as_label(net, at.values[net->label_nodes[vertex]].value);
}

/* From scratch, by union and find. The arrays are left with each vertex's root, each root's size
 * and each label's size and that of its largest piece. */

static int32_t root_of(int32_t *parent, int32_t vertex) {
    while (parent[vertex] != vertex)
        vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
}

static double count_strays(const network *net, model_evaluation into) {
    int32_t *parent = (int32_t *)(into.arrays + net->place), *size = parent + net->vertices;
    int32_t *label_size = size + net->vertices, *largest = label_size + net->labels;
    memset(size, 0, ((size_t)net->vertices + 2 * (size_t)net->labels) * sizeof *size);
    for (int32_t vertex = 0; vertex < net->vertices; vertex++) {
        parent[vertex] = vertex;
        FOR_EACH_NEIGHBOR(other, net, vertex) {
            if (*other < vertex && label_in(net, into, *other) == label_in(net, into, vertex))
                parent[root_of(parent, *other)] = vertex;
        }
    }
    double strays = 0;
    for (int32_t vertex = 0; vertex < net->vertices; vertex++) {
        const int32_t label = label_in(net, into, vertex), root = root_of(parent, vertex);
        parent[vertex] = root;
        if (label == net->left_out)
            continue;
        label_size[label]++;
        if (++size[root] > largest[label])
            largest[label]++;
        else
            strays++;
    }
    return strays;
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++)
        into.values[id].value = into.values[id].total = count_strays(network_of(program, id), into);
}

/* Move by move. */

static size_t slot_count(const network *net) {
    return 4 * (size_t)net->vertices + 2 * (size_t)net->labels + 1;
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)rounds;
    const networks *nets = networks_of(program);
    partition *all = model_take(arena, nets->count, sizeof *all);
    for (size_t k = 0; k < nets->count; k++) {
        const size_t vertices = (size_t)nets->all[k].vertices, slots = slot_count(&nets->all[k]);
        partition self = {.label = model_take(arena, slots, sizeof(int32_t))};
        self.kept = model_take(arena, slots, sizeof *self.kept);
        self.written = model_take(arena, slots, sizeof *self.written);
        self.is_written = model_take(arena, slots, sizeof *self.is_written);
        self.sides[0].queue = model_take(arena, vertices, sizeof(int32_t));
        self.sides[1].queue = model_take(arena, vertices, sizeof(int32_t));
        self.marks = model_take(arena, vertices, sizeof *self.marks);
        if (!all)
            continue;
        self.piece = self.label + vertices, self.piece_size = self.piece + vertices;
        self.label_size = self.piece_size + vertices;
        self.largest = self.label_size + nets->all[k].labels;
        self.spare_pieces = self.largest + nets->all[k].labels;
        self.spare_count = self.spare_pieces + vertices;
        all[k] = self;
    }
    return all;
}

static partition *partition_of(const model_evaluator *evaluator, const network *net) {
    return (partition *)evaluator->memory[OP_STRAYS] + evaluator->program->nodes[net->node].c;
}

static void reset(model_evaluator *evaluator) {
    const networks *nets = networks_of(evaluator->program);
    for (const network *net = nets->all; net < nets->all + nets->count; net++) {
        partition *self = partition_of(evaluator, net);
        const size_t vertices = (size_t)net->vertices;
        memcpy(self->piece, evaluator->present.arrays + net->place,
               2 * (vertices + (size_t)net->labels) * sizeof(int32_t));
        *self->spare_count = self->written_count = 0;
        for (int32_t vertex = 0; vertex < net->vertices; vertex++) {
            if ((self->label[vertex] = label_in(net, evaluator->present, vertex)) == net->left_out)
                self->piece[vertex] = NO_PIECE;
            if (!self->piece_size[vertex])
                self->spare_pieces[(*self->spare_count)++] = vertex;
        }
        memcpy(self->kept, self->label, slot_count(net) * sizeof(int32_t));
        memset(self->is_written, 0, slot_count(net));
        memset(self->marks, 0, vertices * sizeof *self->marks);
    }
}

static void put(partition *self, int32_t *slot, int32_t value) {
    const int32_t number = (int32_t)(slot - self->label);
    if (!self->is_written[number])
        self->is_written[self->written[self->written_count++] = number] = 1;
    *slot = value;
}

static void resize_label(change *self, int32_t label, int32_t by, int32_t largest) {
    partition *of = self->of;
    self->strays += by - (largest - of->largest[label]);
    put(of, &of->label_size[label], of->label_size[label] + by);
    put(of, &of->largest[label], largest);
}

static void resize_piece(change *self, int32_t piece, int32_t by) {
    partition *of = self->of;
    int32_t *size = &of->piece_size[piece];
    put(of, size, *size + by);
    if (*size)
        return;
    put(of, &of->spare_pieces[*of->spare_count], piece);
    put(of, of->spare_count, *of->spare_count + 1);
}

static int32_t new_piece(partition *self) {
    put(self, self->spare_count, *self->spare_count - 1);
    return self->spare_pieces[*self->spare_count];
}

static void set_out(partition *of, frontier *side, int32_t vertex) {
    side->head = 0, side->tail = 1, side->queue[0] = vertex;
    of->marks[vertex] = side->mark = ++of->latest_mark;
}

/* Goes on from one vertex, within its piece. Returns whether it meets the mark `sought`. */
static int advance(change *self, frontier *side, uint64_t sought) {
    partition *of = self->of;
    const int32_t vertex = side->queue[side->head++];
    int has_met = 0;
    FOR_EACH_NEIGHBOR(other, self->net, vertex) {
        self->work++;
        if (of->piece[*other] != of->piece[vertex] || of->marks[*other] == side->mark)
            continue;
        if (of->marks[*other] == sought)
            has_met = 1;
        else
            of->marks[side->queue[side->tail++] = *other] = side->mark;
    }
    return has_met;
}

static void move_to_piece(change *self, const frontier *side, int32_t piece) {
    resize_piece(self, self->of->piece[side->queue[0]], -side->tail);
    resize_piece(self, piece, side->tail);
    for (int32_t k = 0; k < side->tail; k++)
        put(self->of, &self->of->piece[side->queue[k]], piece);
}

/* Searches from both sides by turns, so the work is that of a short way round or of the smaller
 * part. Afterwards the first side lies in what is left of the piece. */
static void join_or_split(change *self, frontier *first, frontier *second) {
    for (frontier *side = second, *other = first, *swap;; swap = side, side = other, other = swap) {
        if (side->head == side->tail) {
            move_to_piece(self, side, new_piece(self->of));
            const frontier remaining = *other, spent = *side;
            *first = remaining, *second = spent;
            return;
        }
        if (advance(self, side, other->mark))
            break;
    }
    for (int32_t k = 0; k < second->tail; k++)
        self->of->marks[first->queue[first->tail++] = second->queue[k]] = first->mark;
}

static int32_t at_least_piece_of(const partition *of, int32_t vertex, int32_t label, int32_t size) {
    const int32_t piece = of->piece[vertex];
    const int counts = of->label[vertex] == label && piece != NO_PIECE;
    return counts && of->piece_size[piece] > size ? of->piece_size[piece] : size;
}

/* After a largest piece has lost this vertex. Mostly a part of that still holds half the label. */
static int32_t largest_without(change *self, int32_t vertex) {
    const partition *of = self->of;
    const int32_t label = of->label[vertex];
    int32_t largest = 0;
    FOR_EACH_NEIGHBOR(other, self->net, vertex) {
        largest = at_least_piece_of(of, *other, label, largest);
    }
    if (2 * largest >= of->label_size[label] - 1)
        return largest;
    for (int32_t other = 0; other < self->net->vertices; other++)
        largest = at_least_piece_of(of, other, label, largest);
    self->work += (uint64_t)self->net->vertices / 4;
    return largest;
}

static void take_out(change *self, int32_t vertex) {
    partition *of = self->of;
    const int32_t piece = of->piece[vertex];
    const int32_t label = of->label[vertex], largest = of->largest[label];
    const int was_largest = of->piece_size[piece] == largest;
    frontier *first = NULL;
    resize_piece(self, piece, -1);
    put(of, &of->piece[vertex], NO_PIECE);
    FOR_EACH_NEIGHBOR(other, self->net, vertex) {
        if (of->piece[*other] != piece || (first && of->marks[*other] == first->mark))
            continue;
        set_out(of, &of->sides[first != NULL], *other);
        if (first)
            join_or_split(self, first, &of->sides[1]);
        first = &of->sides[0];
    }
    resize_label(self, label, -1, was_largest ? largest_without(self, vertex) : largest);
}

/* The largest piece beside it takes in the vertex, and the other pieces beside it. */
static void put_in(change *self, int32_t vertex) {
    partition *of = self->of;
    const int32_t label = of->label[vertex];
    int32_t piece = NO_PIECE;
    FOR_EACH_NEIGHBOR(other, self->net, vertex) {
        const int32_t beside = of->piece[*other];
        if (of->label[*other] == label && beside != NO_PIECE &&
            (piece == NO_PIECE || of->piece_size[beside] > of->piece_size[piece]))
            piece = beside;
    }
    piece = piece == NO_PIECE ? new_piece(of) : piece;
    resize_piece(self, piece, 1);
    put(of, &of->piece[vertex], piece);
    FOR_EACH_NEIGHBOR(other, self->net, vertex) {
        self->work++;
        if (of->label[*other] != label || of->piece[*other] == piece)
            continue;
        for (set_out(of, of->sides, *other); of->sides->head < of->sides->tail;)
            advance(self, of->sides, of->sides->mark);
        move_to_piece(self, of->sides, piece);
    }
    resize_label(self, label, 1, at_least_piece_of(of, vertex, label, of->largest[label]));
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    (void)old;
    const network *net = network_of(evaluator->program, edge->target);
    const int32_t vertex = (int32_t)edge->weight, label = as_label(net, value);
    change self = {net, partition_of(evaluator, net), 0, 0};
    if (label == self.of->label[vertex])
        return;
    model_enlist(evaluator, OP_STRAYS);
    if (self.of->label[vertex] != net->left_out)
        take_out(&self, vertex);
    put(self.of, &self.of->label[vertex], label);
    if (label != net->left_out)
        put_in(&self, vertex);
    evaluator->work += self.work;
    if (self.strays != 0)
        model_add_to_total(evaluator, net->node, self.strays);
}

static void end_proposal(model_evaluator *evaluator, int is_kept) {
    partition *self = evaluator->memory[OP_STRAYS];
    for (size_t left = networks_of(evaluator->program)->count; left--; self++)
        while (self->written_count) {
            const int32_t slot = self->written[--self->written_count];
            self->kept[slot] = self->label[slot] = (is_kept ? self->label : self->kept)[slot];
            self->is_written[slot] = 0;
        }
}

static void keep(model_evaluator *evaluator) {
    end_proposal(evaluator, 1);
}

static void undo(model_evaluator *evaluator) {
    end_proposal(evaluator, 0);
}

static int32_t any_neighbor(const network *net, int32_t vertex, lam_rng *rng) {
    const size_t first = net->starts[vertex], count = net->starts[vertex + 1] - first;
    return count ? net->neighbors[first + lam_below(rng, (uint32_t)count)] : vertex;
}

/* A vertex of a lesser piece takes the label of a neighbour. */
static model_wish aim(const model_aim *self, size_t id, double amount) {
    const network *net = network_of(self->evaluator->program, id);
    const partition *of = partition_of(self->evaluator, net);
    int32_t vertex = (int32_t)lam_below(self->rng, (uint32_t)net->vertices);
    for (int32_t left = amount < 0 ? net->vertices : 0; left--;) {
        vertex = vertex + 1 < net->vertices ? vertex + 1 : 0;
        const int32_t label = of->label[vertex];
        self->evaluator->work += left % 4 == 0;
        if (label == net->left_out || 2 * of->piece_size[of->piece[vertex]] > of->label_size[label])
            continue;
        const int32_t beside = any_neighbor(net, vertex, self->rng),
                      node = net->label_nodes[vertex];
        if (beside == vertex)
            return aim_at_any_other_value(self, node);
        if (of->label[beside] != label && !aim_is_taken(self, node))
            return (model_wish){node, of->label[beside] - label};
    }
    return AIM_NOWHERE;
}

static int32_t partner(const model_program *program, const model_edge *edge, lam_rng *rng) {
    const network *net = network_of(program, edge->target);
    return net->label_nodes[any_neighbor(net, (int32_t)edge->weight, rng)];
}

static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    const networks *nets = networks_of(evaluator->program);
    for (const network *net = nets->all; net < nets->all + nets->count; net++) {
        const partition *of = partition_of(evaluator, net);
        const int32_t *root = (const int32_t *)(truth.arrays + net->place);
        const int32_t *size = root + net->vertices, *label_size = size + net->vertices;
        for (int32_t vertex = 0; vertex < net->vertices; vertex++) {
            const int32_t label = label_in(net, truth, vertex), piece = of->piece[vertex];
            const size_t at = (size_t)vertex;
            model_compare(flaw, "label of vertex", at, of->label[vertex], label, 0);
            model_compare(flaw, "size of label", at, of->label_size[label], label_size[label], 0);
            model_compare(flaw, "largest piece of label", at, of->largest[label],
                          label_size[net->labels + label], 0);
            model_compare(flaw, "piece of vertex", at, piece, of->piece[root[vertex]], 0);
            model_compare(flaw, "size of piece", at, piece == NO_PIECE ? 0 : of->piece_size[piece],
                          size[root[vertex]], 0);
        }
    }
}

const node_kind strays_kind = {
    .has_terms = 1,
    .create = create,
    .connect = connect,
    .evaluate = evaluate,
    .place = place,
    .reset = reset,
    .follow = follow,
    .propagate = model_propagate_totals,
    .keep = keep,
    .undo = undo,
    .aim = aim,
    .partner = partner,
    .validate = validate,
};

/* Reads the guides, and completes them by probes. */
#include "guide.h"

#include <stdio.h>
#include <stdlib.h>

#include "run/seed.h"

/* Lists are told apart by about this many probes in all, but by at least so many each. */
enum { CLASS_PROBES = 20000, FEWEST_CLASS_PROBES = 4 };
/* Arcs take up to so many bytes, but each item keeps at least so many. */
enum { MOST_ARC_BYTES = 160 << 20, FEWEST_ARCS_A_ROW = 16 };

static const void *argument(lam_setup *setup, const list_guide *of, const char *name, lam_type type,
                            size_t *length) {
    char key[64];
    snprintf(key, sizeof key, "lists%ld.%s", (long)of->shape.first_cell, name);
    return setup->array(setup, key, type, length);
}

static void read_guide(list_guide *self, const model_moves *moves, const model_block *block,
                       lam_setup *setup) {
    self->shape = model_list_shape(block);
    self->near = moves->near + block->near_lists, self->near_length = (int32_t)block->near_length;
    self->barred = model_barred(moves, block), self->chains = model_chains(moves, block);
    const size_t n = (size_t)self->shape.n, k = (size_t)self->shape.k;
    const int32_t *numbers = argument(setup, self, "numbers", LAM_INT32, NULL);
    self->numbers = numbers ? numbers + 1 : NULL;
    self->partners = argument(setup, self, "partners", LAM_INT32, NULL);
    self->load_residuals = argument(setup, self, "load_residuals", LAM_INT32, &self->load_count);
    self->load_slopes = argument(setup, self, "load_slopes", LAM_FLOAT64, NULL);
    self->load_sizes = argument(setup, self, "load_sizes", LAM_FLOAT64, NULL);
    self->timelines = argument(setup, self, "timelines", LAM_INT64, NULL);
    self->deadlines = argument(setup, self, "deadlines", LAM_INT32, &self->timeline_count);
    self->load_count /= k, self->timeline_count /= n;
    self->by_number = setup->allocate(setup, n, sizeof *self->by_number);
    for (int32_t item = 0; !setup->error && item < self->shape.n; item++)
        self->by_number[self->numbers[item] - 1] = item;
    self->goes_second = setup->allocate(setup, n, 1);
    self->bases = setup->allocate(setup, MOST_TIMELINES * n, sizeof *self->bases);
    self->class_of = setup->allocate(setup, k, sizeof *self->class_of);
    self->list_of_class = setup->allocate(setup, k, sizeof *self->list_of_class);
    self->arc_floats = 2 + 2 * self->timeline_count;
}

static uint64_t mixed(uint64_t mark, const list_arc *arc, size_t timelines) {
    mark = lam_scramble(mark ^ lam__bits(arc->cost));
    for (size_t t = 0; t < timelines; t++)
        mark = lam_scramble(mark ^ lam__bits(arc->along[t].lag)) + lam__bits(arc->along[t].floor);
    return mark;
}

static uint64_t mark_of_list(list_prober *prober, const list_guides *guides, const list_guide *self,
                             int32_t list) {
    const int32_t n = self->shape.n, wanted = CLASS_PROBES / 3 / self->shape.k;
    const int32_t stride = 1 + n / (wanted > FEWEST_CLASS_PROBES ? wanted : FEWEST_CLASS_PROBES);
    uint64_t mark = 0;
    for (int32_t item = 0, due = 0, earlier = NO_ITEM; item < n; item++) {
        if (item < due || (self->barred && model_is_barred(self->barred, self->shape, item, list)))
            continue;
        list_arc arc;
        list_probe_arc(prober, guides, self, list, item, NO_ITEM, &arc);
        mark = mixed(mark + (uint64_t)item, &arc, self->timeline_count);
        list_probe_arc(prober, guides, self, list, item % 2 ? earlier : NO_ITEM, item, &arc);
        mark = mixed(mark, &arc, self->timeline_count);
        earlier = item, due = item + stride;
    }
    return mark;
}

typedef struct marked_list {
    uint64_t mark;
    int32_t list;
} marked_list;

static int by_mark(const void *first, const void *second) {
    const marked_list *a = first, *b = second;
    return a->mark != b->mark ? (a->mark > b->mark) - (a->mark < b->mark) : a->list - b->list;
}

static void find_classes(list_prober *prober, const list_guides *guides, list_guide *self,
                         marked_list *lists) {
    for (int32_t list = 0; list < self->shape.k; list++)
        lists[list] = (marked_list){mark_of_list(prober, guides, self, list), list};
    qsort(lists, (size_t)self->shape.k, sizeof *lists, by_mark);
    for (int32_t at = 0, first = 0; at < self->shape.k; at++) {
        first = lists[at].mark == lists[first].mark ? first : at;
        self->class_of[lists[at].list] = lists[first].list;
    }
    /* The arcs of further classes could not be told apart by their keys. */
    const uint32_t most = (UINT32_MAX / 2 - 1) / ((uint32_t)self->shape.n + 1);
    for (int32_t list = 0, *list_class = self->class_of; list < self->shape.k;
         list++, list_class++) {
        if (*list_class < list || (uint32_t)self->class_count == most)
            *list_class = self->class_of[*list_class < list ? *list_class : 0];
        else
            self->list_of_class[ *list_class = self->class_count++] = list;
    }
}

/* How much more a list of the two violates than none. */
static double violation_of_pair(list_prober *prober, const list_guides *guides,
                                const list_guide *self, const lam_constraints *constraints,
                                int32_t first, int32_t second) {
    const model_evaluator *evaluator = &prober->evaluator;
    const size_t first_residual = evaluator->program->count - constraints->count;
    double sum = list_probe(prober, guides, self, 0, first, second) ? 0 : INFINITY;
    for (const model_entry *entry = evaluator->log; entry < evaluator->log_end; entry++) {
        if (entry->id < first_residual)
            continue;
        const size_t k = entry->id - first_residual;
        const double below = -(double)constraints->is_equality[k],
                     most = constraints->tolerances[k];
        sum += lam_violation(evaluator->present.values[entry->id].value, below, most) -
               lam_violation(entry->value, below, most);
    }
    list_probe_end(prober);
    return sum;
}

static void complete_guide(list_prober *prober, const list_guides *guides, list_guide *self,
                           const lam_constraints *constraints, marked_list *room) {
    const int32_t n = self->shape.n;
    list_probe(prober, guides, self, 0, 0, NO_ITEM); /* which makes the prober ready */
    list_probe_end(prober);
    for (size_t t = 0; t < self->timeline_count; t++) {
        const model_network *network = timeline_network(&self->timelines[t], &prober->evaluator, 0);
        for (int32_t item = 0; network && item < n; item++) {
            self->bases[t * (size_t)n + (size_t)item] = network->heads[item];
            self->has_windows |=
                !t && self->timelines->is_rising && network->ends[item] != network->ends[0];
        }
    }
    find_classes(prober, guides, self, room);
    for (int32_t item = 0; item < n; item++) {
        const int32_t partner = self->partners[item];
        if (partner <= item || self->partners[partner] != item)
            continue;
        const double first = violation_of_pair(prober, guides, self, constraints, item, partner);
        const double second = violation_of_pair(prober, guides, self, constraints, partner, item);
        self->goes_second[item] = second < first, self->goes_second[partner] = first < second;
    }
}

static size_t lay_out_probes(list_prober *prober, const list_guides *self,
                             const model_program *program, marked_list **room, char *block) {
    model_arena arena = {block, 0};
    list_prober_place(prober, self, program, &arena);
    *room = model_take(&arena, self->places, sizeof **room);
    return arena.size;
}

static void size_arcs(list_guides *self, size_t blocks) {
    for (list_guide *each = self->of; each < self->of + blocks; each++) {
        const size_t n = (size_t)each->shape.n, wanted = 2 * (n + 1) * (size_t)each->class_count;
        const size_t fitting = MOST_ARC_BYTES / (sizeof(float) * (n * each->arc_floats + 1));
        for (each->arcs_a_row = FEWEST_ARCS_A_ROW;
             each->arcs_a_row < wanted && 2 * each->arcs_a_row <= fitting;)
            each->arcs_a_row *= 2;
        each->first_arc = self->arc_floats;
        self->arc_floats += n * each->arcs_a_row * each->arc_floats;
    }
}

static void add_sizes(list_guides *self, list_guide *each, const model_program *program) {
    const list_shape shape = each->shape;
    for (int32_t item = 0; item < shape.n; item++)
        self->keeps_positions |=
            !(program->nodes[list_cell(shape, LIST_POSITION, item)].traits & NODE_UNTRACKED);
    each->first_place = self->places;
    self->places += (size_t)shape.n + (size_t)shape.k;
    const size_t log_size =
        lists_log_size(shape, 3 * MOST_SPLICES + 2, 3 * (size_t)shape.n + 3 * MOST_SPLICES);
    self->log_size = log_size > self->log_size ? log_size : self->log_size;
    lists_clear(shape, self->reference);
}

list_guides list_guides_create(const model_program *program, const model_moves *moves,
                               const lam_constraints *constraints, lam_setup *setup) {
    list_guides self = {0};
    for (size_t block = 0; block < moves->block_count && !setup->error; block++) {
        if (!moves->blocks[block].list_count)
            continue;
        if (!self.of) {
            self.residual_items = setup->array(setup, "residual_items", LAM_INT32, NULL);
            const double *reference = setup->array(setup, "reference", LAM_FLOAT64, NULL);
            self.reference = setup->allocate(setup, program->cells, sizeof *reference);
            self.of = setup->allocate(setup, moves->block_count, sizeof *self.of);
            if (setup->error)
                break;
            memcpy(self.reference, reference, program->cells * sizeof *reference);
        }
        read_guide(&self.of[block], moves, &moves->blocks[block], setup);
        add_sizes(&self, &self.of[block], program);
    }
    if (!self.of || setup->error)
        return self;
    list_prober prober;
    marked_list *room;
    char *memory = calloc(lay_out_probes(&prober, &self, program, &room, NULL), 1);
    if (!memory) {
        setup->error = "there is no memory to probe the lists";
        return self;
    }
    lay_out_probes(&prober, &self, program, &room, memory);
    for (size_t block = 0; block < moves->block_count; block++)
        if (moves->blocks[block].list_count)
            complete_guide(&prober, &self, &self.of[block], constraints, room);
    free(memory);
    size_arcs(&self, moves->block_count);
    return self;
}

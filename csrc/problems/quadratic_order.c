/* The order in which walks and lanes visit the variables: in groups that share no coupling. */
#include "quadratic.h"

enum { COLOURS = 64, DEGREES = 64 };

/* A counting sort, which keeps the order among equal keys. Keys are at most COLOURS or DEGREES. */
static void sort_by(const uint8_t *keys, const uint16_t *from, uint16_t *to, uint32_t count) {
    uint16_t places[COLOURS + DEGREES] = {0};
    for (uint32_t i = 0; i < count; i++)
        places[keys[i] + 1]++;
    for (size_t key = 1; key < sizeof places / sizeof *places; key++)
        places[key] = (uint16_t)(places[key] + places[key - 1]);
    for (uint32_t i = 0; i < count; i++)
        to[places[keys[from[i]]]++] = from[i];
}

/* Colours the variables first..first+count-1 greedily; COLOURS stands for "a group of its own".
 * Within a group like degrees follow each other, which makes the loops over them predictable. */
static void order_window(const quadratic *self, uint32_t first, uint32_t count, uint32_t *visits) {
    uint8_t colour[QUADRATIC_WINDOW] = {0}, degree[QUADRATIC_WINDOW] = {0};
    uint16_t order[QUADRATIC_WINDOW] = {0}, by_degree[QUADRATIC_WINDOW] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const int64_t start = self->starts[first + i], end = self->starts[first + i + 1];
        uint64_t taken = 0;
        for (int64_t k = start; k < end; k++) {
            uint32_t other = (uint32_t)self->columns[k] - first;
            if (other < i && colour[other] < COLOURS)
                taken |= (uint64_t)1 << colour[other];
        }
        for (colour[i] = 0; taken & 1; taken >>= 1)
            colour[i]++;
        degree[i] = (uint8_t)(end - start < DEGREES ? end - start : DEGREES);
        order[i] = (uint16_t)i;
    }
    sort_by(degree, order, by_degree, count);
    sort_by(colour, by_degree, order, count);
    for (uint32_t k = 0; k < count; k++) {
        const uint8_t group = colour[order[k]];
        int last = k + 1 == count || group == COLOURS || group != colour[order[k + 1]];
        visits[k] = (first + order[k]) << 1 | (uint32_t)last;
    }
}

void quadratic_order(const quadratic *self, uint32_t *visits) {
    for (uint32_t first = 0; first < self->n; first += QUADRATIC_WINDOW) {
        uint32_t left = self->n - first;
        order_window(self, first, left < QUADRATIC_WINDOW ? left : QUADRATIC_WINDOW,
                     visits + first);
    }
}

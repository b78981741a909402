/* A tour that knows each city's position, and the reconnections of up to three of its edges. */
#ifndef LAM_TSP_TOUR_H
#define LAM_TSP_TOUR_H

#include "tsp.h"

/* The state is the n cities in order, then the position of each city. */
LAM__INLINE void tour_index(int32_t *tour, int32_t n) {
    for (int32_t at = 0; at < n; at++)
        tour[n + tour[at]] = at;
}

/* For -n <= at < 2 n. */
LAM__INLINE int32_t tour_wrap(int32_t at, int32_t n) {
    return at + (n & -(at < 0)) - (n & -(at >= n));
}

LAM__INLINE void tour_reverse(int32_t *tour, int32_t n, int32_t first, int32_t length) {
    int32_t *position = tour + n, last = tour_wrap(first + length - 1, n);
    for (int32_t swaps = length / 2; swaps > 0;) {
        int32_t unwrapped = n - first < last + 1 ? n - first : last + 1;
        int32_t count = swaps < unwrapped ? swaps : unwrapped;
        int32_t i = 0;
        for (; i + 4 <= count; i += 4) { /* loads first, for the reason given in cpu.h */
            int32_t left[4], right[4];
            for (int32_t k = 0; k < 4; k++)
                left[k] = tour[first + i + k], right[k] = tour[last - i - k];
            for (int32_t k = 0; k < 4; k++) {
                tour[first + i + k] = right[k];
                tour[last - i - k] = left[k];
                position[right[k]] = first + i + k;
                position[left[k]] = last - i - k;
            }
        }
        for (; i < count; i++) {
            int32_t left = tour[first + i], right = tour[last - i];
            tour[first + i] = right;
            tour[last - i] = left;
            position[right] = first + i;
            position[left] = last - i;
        }
        swaps -= count;
        first = tour_wrap(first + count, n);
        last = tour_wrap(last - count, n);
    }
}

/* Cuts the tour into three paths, and reverses some of them where they lie. Every 2-change and
 * 3-change is one of these; reversing all three moves a path elsewhere, facing as it did. */
typedef struct reconnection {
    int32_t origin;    /* the position at which path 0 begins */
    int32_t length[2]; /* of paths 0 and 1; path 2 is the rest */
    int16_t direction; /* 1 or -1: the way in which the paths follow each other from `origin` */
    int16_t reversed;  /* bit k is set if path k is to be reversed */
} reconnection;

/* How many cities a move displaces: the longest path stays where it is. */
LAM__INLINE int32_t tour_rewritten(const reconnection *move, int32_t n) {
    int32_t first = move->length[0], second = move->length[1], third = n - first - second;
    int32_t longest = first > second ? first : second;
    return n - (longest > third ? longest : third);
}

LAM__INLINE void tour_reverse_path(int32_t *tour, int32_t n, const reconnection *move,
                                   int32_t offset, int32_t length) {
    int32_t shift = move->direction > 0 ? offset : -tour_wrap(offset + length - 1, n);
    tour_reverse(tour, n, tour_wrap(move->origin + shift, n), length);
}

LAM__INLINE void tour_reconnect(int32_t *tour, int32_t n, const reconnection *move) {
    const int32_t offset[3] = {0, move->length[0], move->length[0] + move->length[1]};
    const int32_t length[3] = {move->length[0], move->length[1], n - offset[2]};
    int longest = length[1] > length[0];
    longest = length[2] > length[longest] ? 2 : longest;
    for (int path = 0; path < 3; path++)
        if (path != longest && (move->reversed >> path & 1))
            tour_reverse_path(tour, n, move, tour_wrap(offset[path], n), length[path]);
    /* Reversing all but the longest path gives the same cycle as reversing it. */
    if (move->reversed >> longest & 1)
        tour_reverse_path(tour, n, move, tour_wrap(offset[longest] + length[longest], n),
                          n - length[longest]);
}

#endif

"""The passes over a model's graph that numpy cannot make in linear time."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

import numpy as np


cdef enum:
    NONE = -1
    MANY = -2


@cython.wraparound(False)
@cython.boundscheck(False)
def depths(
    const int32_t[:, ::1] operands, const int32_t[::1] rows, const int32_t[::1] columns, roots
):
    """Each node's longest path down to a leaf, or -1 if no root leads to it.

    A node leads to its operands that are not negative, and each row to its column.
    """
    cdef Py_ssize_t count = operands.shape[0], height = 0, k
    cdef int32_t node, child, term, deepest, side
    result = np.full(count, -1, np.int32)
    cdef int32_t[::1] depth = result, stack = np.empty(count, np.int32)
    cdef int32_t[::1] following = np.empty(rows.shape[0], np.int32)
    cdef int32_t[::1] next_term = np.zeros(count, np.int32)  # counted from 1
    cdef const int32_t[::1] starts = np.ascontiguousarray(roots, np.int32)
    for k in range(rows.shape[0]):
        following[k], next_term[rows[k]] = next_term[rows[k]], k + 1
    for k in range(starts.shape[0]):
        if depth[starts[k]] < 0:
            stack[0], height, depth[starts[k]] = starts[k], 1, 0
        while height:
            # Goes on until a child is new, and comes back to that child once it is done.
            node = stack[height - 1]
            deepest, term, child = depth[node], next_term[node], -1
            while term and depth[columns[term - 1]] >= 0:
                deepest = max(deepest, depth[columns[term - 1]] + 1)
                term = following[term - 1]
            if term:
                child = columns[term - 1]
            if term != next_term[node]:
                next_term[node] = term
            for side in range(3 * (child < 0)):
                if operands[node, side] < 0:
                    continue
                if depth[operands[node, side]] < 0:
                    child = operands[node, side]
                deepest = max(deepest, depth[operands[node, side]] + 1)
            depth[node] = deepest
            if child < 0:
                height -= 1
            else:
                stack[height], depth[child] = child, 0
                height += 1
    return result


@cython.wraparound(False)
@cython.boundscheck(False)
def first_of_equals(const int64_t[::1] keys):
    """For each key, the place of the first that equals it."""
    cdef int bits = (2 * keys.shape[0] + 1).bit_length()
    cdef int32_t[::1] table = np.zeros(1 << <object>bits, np.int32)  # places, counted from 1
    cdef uint64_t at, last = table.shape[0] - 1
    result = np.empty(keys.shape[0], np.int32)
    cdef int32_t[::1] first = result
    cdef Py_ssize_t k
    for k in range(keys.shape[0]):
        at = <uint64_t>keys[k] * 0x9E3779B97F4A7C15ULL
        at = (at ^ at >> 32) * 0x9E3779B97F4A7C15ULL >> (64 - bits)
        while table[at] and keys[table[at] - 1] != keys[k]:
            at = (at + 1) & last
        if not table[at]:
            table[at] = k + 1
        first[k] = table[at] - 1
    return result


cdef inline void add_origin(int32_t *first, int32_t *second, int32_t origin) noexcept:
    if origin == NONE or first[0] == MANY or origin == first[0] or origin == second[0]:
        return
    if origin == MANY or second[0] != NONE:
        first[0] = second[0] = MANY
    elif first[0] == NONE:
        first[0] = origin
    else:
        second[0] = origin


@cython.wraparound(False)
@cython.boundscheck(False)
def inherit(
    const int32_t[:, ::1] operands,
    const int32_t[::1] rows,
    const int32_t[::1] columns,
    Py_ssize_t since,
    int32_t[::1] first,
    int32_t[::1] second,
    uint8_t[::1] marks,
):
    """What `Dependence.passed_on` describes. Operands and terms come before their nodes."""
    cdef Py_ssize_t count = operands.shape[0], node, k, side
    cdef int32_t term, read
    cdef bint has_own
    cdef int32_t[::1] following = np.empty(rows.shape[0], np.int32)
    cdef int32_t[::1] next_term = np.zeros(count, np.int32)  # counted from 1
    for k in range(rows.shape[0]):
        following[k], next_term[rows[k]] = next_term[rows[k]], k + 1
    for node in range(since, count):
        has_own, term, side = first[node] != NONE, next_term[node], 0
        while side < 3 or term:
            if side < 3:
                read, side = operands[node, side], side + 1
            else:
                read, term = columns[term - 1], following[term - 1]
            if read < 0:
                continue
            marks[node] |= marks[read]
            if not has_own:
                add_origin(&first[node], &second[node], first[read])
                add_origin(&first[node], &second[node], second[read])


@cython.wraparound(False)
@cython.boundscheck(False)
def satisfiable(const int32_t[::1] users, const int32_t[::1] read, needs):
    """Whether each node reads as many satisfiable ones as it needs."""
    cdef int32_t[::1] left = np.array(needs, np.int32), stack = np.empty(len(needs), np.int32)
    cdef int32_t[::1] following = np.empty(users.shape[0], np.int32)
    cdef int32_t[::1] next_use = np.zeros(left.shape[0], np.int32)  # counted from 1
    cdef Py_ssize_t height = 0, k
    cdef int32_t use, user
    for k in range(users.shape[0]):
        following[k], next_use[read[k]] = next_use[read[k]], k + 1
    for k in range(left.shape[0]):
        if not left[k]:
            stack[height], height = k, height + 1
    while height:
        height -= 1
        use = next_use[stack[height]]
        while use:
            user, use = users[use - 1], following[use - 1]
            left[user] -= 1
            if not left[user]:
                stack[height], height = user, height + 1
    return np.asarray(left) <= 0

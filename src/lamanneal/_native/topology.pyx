"""The one pass over a model's graph that numpy cannot make."""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np


@cython.wraparound(False)
def depths(
    const int32_t[:, ::1] operands, const int32_t[::1] rows, const int32_t[::1] columns, roots
):
    """Each node's longest path down to a leaf, or -1 if no root leads to it.

    A node leads to its operands that are not negative, and each row to its column.
    """
    cdef Py_ssize_t count = operands.shape[0], height = 0, k
    cdef int32_t node, child
    result = np.full(count, -1, np.int32)
    cdef int32_t[::1] depth = result, stack = np.empty(count, np.int32)
    cdef int64_t[::1] following = np.empty(rows.shape[0], np.int64)
    cdef int64_t[::1] next_term = np.full(count, -1, np.int64)
    cdef const int32_t[::1] starts = np.ascontiguousarray(roots, np.int32)
    cdef unsigned char[::1] operands_seen = np.zeros(count, np.uint8)
    for k in range(rows.shape[0]):
        following[k], next_term[rows[k]] = next_term[rows[k]], k
    for k in range(starts.shape[0]):
        if depth[starts[k]] < 0:
            stack[0], height, depth[starts[k]] = starts[k], 1, 0
        while height:
            node = stack[height - 1]
            if operands_seen[node] < 3:
                child = operands[node, operands_seen[node]]
            elif next_term[node] >= 0:
                child = columns[next_term[node]]
            else:
                height -= 1
                continue
            if child >= 0 and depth[child] < 0:  # come back to it once it is done
                stack[height], depth[child] = child, 0
                height += 1
                continue
            if child >= 0:
                depth[node] = max(depth[node], depth[child] + 1)
            if operands_seen[node] < 3:
                operands_seen[node] += 1
            else:
                next_term[node] = following[next_term[node]]
    return result

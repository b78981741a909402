"""The inner loops of a tour's set-up: lengths of edges, and the greedy tour's paths."""

cimport numpy as cnp
from libc.stdint cimport int32_t

from lamanneal._native.kernel cimport Kernel

import numpy as np

cnp.import_array()

cdef extern from "tsp/tsp.h" nogil:
    ctypedef struct tsp:
        int32_t n

    double tsp_length(const tsp *, int32_t a, int32_t b)


cdef int32_t *values(cnp.ndarray array) noexcept:
    return <int32_t *>cnp.PyArray_DATA(array)


def edge_lengths(Kernel kernel not None, edges):
    """For pairs of the kernel's cities."""
    assert kernel.name.startswith("tsp")
    cdef const tsp *cities = <const tsp *>kernel.services.setup.data
    cdef cnp.ndarray pairs = np.ascontiguousarray(edges, np.int32).ravel()
    cdef cnp.ndarray found = np.empty(pairs.size // 2)
    assert 0 <= pairs.min() <= pairs.max() < cities.n
    cdef double *lengths = <double *>cnp.PyArray_DATA(found)
    cdef Py_ssize_t k
    for k in range(found.size):
        lengths[k] = tsp_length(cities, values(pairs)[2 * k], values(pairs)[2 * k + 1])
    return found


cdef class Paths:
    """At first each city is a path. If `directed`, an edge leads from a path's last city."""

    cdef cnp.ndarray links  # two slots a city, -1 if free; if directed, next then previous
    cdef cnp.ndarray far_end  # for a path's end, its other end
    cdef bint directed
    cdef readonly Py_ssize_t count

    def __cinit__(self, int32_t n, bint directed):
        self.links = np.full((n, 2), -1, np.int32)
        self.far_end = np.arange(n, dtype=np.int32)
        self.directed, self.count = directed, n

    def join(self, edges):
        """Takes each edge, in order, that joins the ends of two paths."""
        cdef cnp.ndarray pairs = np.ascontiguousarray(edges, np.int32).ravel()
        assert not pairs.size or 0 <= pairs.min() <= pairs.max() < len(self.far_end)
        cdef int32_t *links = values(self.links)
        cdef int32_t *far_end = values(self.far_end)
        cdef int32_t a, b, far_a, far_b
        cdef Py_ssize_t k, slot_a, slot_b
        for k in range(pairs.size // 2):
            a, b = values(pairs)[2 * k], values(pairs)[2 * k + 1]
            slot_a = 2 * <Py_ssize_t>a + (not self.directed and links[2 * <Py_ssize_t>a] >= 0)
            slot_b = 2 * <Py_ssize_t>b + (self.directed or links[2 * <Py_ssize_t>b] >= 0)
            if a == b or links[slot_a] >= 0 or links[slot_b] >= 0 or far_end[a] == b:
                continue
            links[slot_a], links[slot_b] = b, a
            far_a, far_b = far_end[a], far_end[b]
            far_end[far_a], far_end[far_b] = far_b, far_a
            self.count -= 1

    def ends(self):
        """The cities that an edge may leave, and those that it may enter."""
        entering = np.flatnonzero(self.links[:, 1] < 0)
        return np.flatnonzero(self.links[:, 0] < 0) if self.directed else entering, entering

    def tour(self):
        """The cities in order, once there is one path."""
        assert self.count == 1
        cdef cnp.ndarray order = np.empty(len(self.far_end), np.int32)
        cdef int32_t *links = values(self.links)
        cdef Py_ssize_t k, previous = -1, city = self.ends()[1][0]
        for k in range(len(order)):
            values(order)[k] = city
            previous, city = city, links[2 * city + (links[2 * city] == previous)]
        return order

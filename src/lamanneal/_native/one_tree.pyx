"""Held and Karp's penalties, and the edges that they suggest: see csrc/tsp/one_tree.h."""

cimport numpy as cnp
from libc.stdint cimport int32_t

import numpy as np

cnp.import_array()

cdef extern from "tsp/one_tree.h" nogil:
    ctypedef struct lam_sparse_graph:
        int32_t n
        size_t edges
        const int32_t *ends
        const double *lengths
        unsigned forced

    ctypedef struct lam_one_tree:
        pass

    lam_one_tree *lam_one_tree_create(const lam_sparse_graph *, double *penalties)
    void lam_one_tree_destroy(lam_one_tree *)
    double lam_one_tree_ascend(lam_one_tree *, double step)
    void lam_one_tree_groups(lam_one_tree *, double ratio, int32_t most, int32_t *groups)
    void lam_one_tree_options(lam_one_tree *, int32_t count, int32_t *options, float *)


cdef void *data(cnp.ndarray array) noexcept:
    return cnp.PyArray_DATA(array)


cdef class OneTree:
    """`edges` are distinct pairs of cities, and include those of some tour."""

    cdef lam_one_tree *tree
    cdef cnp.ndarray ends, lengths
    cdef readonly cnp.ndarray penalties

    def __cinit__(self, int32_t n, edges, lengths, unsigned forced=0):
        self.ends = np.ascontiguousarray(edges, np.int32)
        self.lengths, self.penalties = np.ascontiguousarray(lengths, np.float64), np.zeros(n)
        assert forced <= 2 and not self.ends[:forced].min(axis=1, initial=n).any()
        assert 3 <= n <= self.lengths.size < 2**31 and self.ends.size == 2 * self.lengths.size
        assert 0 <= self.ends.min() <= self.ends.max() < n and 0 < self.lengths.min()
        cdef lam_sparse_graph graph = lam_sparse_graph(
            n, self.lengths.size, <int32_t *>data(self.ends), <double *>data(self.lengths), forced
        )
        self.tree = lam_one_tree_create(&graph, <double *>data(self.penalties))
        if not self.tree:
            raise MemoryError("no memory for a spanning tree")

    def __dealloc__(self):
        if self.tree:
            lam_one_tree_destroy(self.tree)

    def ascend(self, double step):
        return lam_one_tree_ascend(self.tree, step)

    def groups(self, double ratio, int32_t most):
        found = np.empty(len(self.penalties), np.int32)
        lam_one_tree_groups(self.tree, ratio, most, <int32_t *>data(found))
        return found

    def options(self, int32_t count):
        shape = len(self.penalties), count
        options, keys = np.zeros(shape, np.int32), np.empty(shape, np.float32)
        lam_one_tree_options(self.tree, count, <int32_t *>data(options), <float *>data(keys))
        return options

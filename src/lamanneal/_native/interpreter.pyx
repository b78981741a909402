"""Evaluates a model's graph node by node, as it was written.

This checks the compiler and csrc/model/, so it shares no code with them. Elementwise operations
are done by numpy's own inner loops.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

cnp.import_array()

cdef extern from "numpy/ufuncobject.h":
    ctypedef void (*InnerLoop "PyUFuncGenericFunction")(
        char **, const cnp.npy_intp *, const cnp.npy_intp *, void *
    ) noexcept nogil
    ctypedef struct Ufunc "PyUFuncObject":
        InnerLoop *functions
        void **data


cpdef enum Step:
    UFUNC
    CONSTANT
    VARIABLE
    WHERE
    NOT
    ALL
    ANY
    SUM
    LOOKUP
    GROUP
    GATHER
    ITEM
    BIN
    RUNNING
    CHECKED
    FUSED
    REDUCED
    UNKNOWN
    RANKED


cdef enum:
    BATCH = 256
    # numpy adds fewer terms than this one after another. The order of more is left open.
    LONG_SUM = 8


cdef struct Rule:
    Step step
    InnerLoop loop
    void *data
    int inputs
    bint of_integers, gives_truth


cdef struct Sum:
    double total, error


cdef inline void add(Sum *sum, double term) noexcept nogil:
    """Keeps the rounding errors, so that the order of the terms hardly matters."""
    cdef double total = sum.total + term
    if abs(sum.total) >= abs(term):
        sum.error += (sum.total - total) + term
    else:
        sum.error += (term - total) + sum.total
    sum.total = total


cdef inline double rounded(Sum sum) noexcept nogil:
    return sum.total + sum.error if isfinite(sum.total) else sum.total


cdef inline Py_ssize_t place(double index, Py_ssize_t length) noexcept nogil:
    return <Py_ssize_t>index if 0 <= index < length else 0


@cython.final
cdef class Rules:
    """How each operation is evaluated: by its step, and by its ufunc on the type with that code."""

    cdef Rule of[256]

    def __init__(self, dict steps, dict ufuncs):
        cdef Rule *rule
        cdef Ufunc *loops
        for op, step in steps.items():
            self.of[<uint8_t>op].step = step
        for op, (ufunc, code) in ufuncs.items():
            rule, loops = &self.of[<uint8_t>op], <Ufunc *><void *>ufunc
            number = [each[: ufunc.nin] for each in ufunc.types].index(code * ufunc.nin)
            rule.loop = loops.functions[<int>number]
            rule.data = loops.data[<int>number] if loops.data else NULL
            rule.inputs, rule.of_integers = ufunc.nin, code != "d"
            rule.gives_truth = ufunc.types[number][-1] == "?"


cdef union Cell:
    double real
    int64_t integer


@cython.final
@cython.wraparound(False)
@cython.boundscheck(False)
@cython.initializedcheck(False)
cdef class Interpreter:
    """Of the nodes that `roots` need. A node's operands and terms come before it."""

    cdef Rules rules
    cdef const uint8_t[::1] op
    cdef const int32_t[:, ::1] operands
    cdef const double[::1] constants, tables, shifts
    cdef int64_t[::1] starts
    cdef int32_t[::1] terms, order
    cdef double[::1] weights
    cdef readonly object nodes

    def __init__(
        self, Rules rules not None, op, operands, constants, tables, list terms, roots, shifts=None
    ):
        """`terms` has batches of them: their nodes, their operands and their weights. `shifts`
        are taken off the places at which nodes look up."""
        self.rules, self.op, self.operands = rules, op, operands
        self.constants, self.tables, self.shifts = constants, tables, shifts
        self.sort_terms(terms)
        self.order = self.nodes = self.needed_by(roots)

    cdef int sort_terms(self, list batches) except -1:
        cdef const int32_t[:] rows, columns
        cdef const double[:] weights
        cdef Py_ssize_t k, at
        self.starts = np.zeros(self.op.shape[0] + 2, np.int64)
        for rows, _, _ in batches:
            for k in range(rows.shape[0]):
                self.starts[rows[k] + 2] += 1
        for k in range(1, self.starts.shape[0]):
            self.starts[k] += self.starts[k - 1]
        count = self.starts[self.op.shape[0] + 1]
        self.terms, self.weights = np.empty(count, np.int32), np.empty(count)
        for rows, columns, weights in batches:
            for k in range(rows.shape[0]):
                at = self.starts[rows[k] + 1]
                self.terms[at], self.weights[at] = columns[k], weights[k]
                self.starts[rows[k] + 1] += 1
        return 0

    cdef inline Step step(self, Py_ssize_t node) noexcept nogil:
        return self.rules.of[self.op[node]].step

    cdef inline double shift(self, Py_ssize_t node) noexcept:
        return 0 if self.shifts is None else self.shifts[node]

    cdef inline bint follows_on(self, Py_ssize_t node) noexcept nogil:
        """Whether a running value, or a bin, is of the same group as the node before it."""
        return (
            self.op[node - 1] == self.op[node]
            and self.operands[node - 1, 1] == self.operands[node, 1]
        )

    def needed_by(self, roots, const uint8_t[::1] through=None):
        """The roots and what lies below them, in order; if given, only below nodes `through`."""
        found = np.zeros(self.op.shape[0], np.uint8)
        found[roots] = True
        cdef uint8_t[::1] needed = found
        cdef Py_ssize_t node, k
        for node in reversed(range(self.op.shape[0])):
            if not needed[node] or (through is not None and not through[node]):
                continue
            if self.step(node) == RUNNING:
                needed[self.operands[node, 0]] = True
                needed[node - 1] |= self.follows_on(node)
                continue
            for k in range(3):
                if self.operands[node, k] >= 0:
                    needed[self.operands[node, k]] = True
            for k in range(self.starts[node], self.starts[node + 1]):
                needed[self.terms[k]] = True
        return np.flatnonzero(found).astype(np.int32)

    def terms_of(self, Py_ssize_t node):
        """Their operands and weights."""
        span = slice(self.starts[node], self.starts[node + 1])
        return np.asarray(self.terms)[span], np.asarray(self.weights)[span]

    def run(self, const int32_t[::1] variables, const double[::1] cells, reduce):
        """The values by node, and whether numpy would raise.

        `reduce(node, values)` fills in a fused node and those that follow it, and returns whether
        numpy would raise.
        """
        if variables.shape[0] != cells.shape[0]:
            raise ValueError(f"a state has {variables.shape[0]} cells, not {cells.shape[0]}")
        found = np.zeros(self.op.shape[0])
        cdef double[::1] values = found
        cdef Py_ssize_t at = 0, node
        cdef bint raises = False
        cdef dict in_order = {}
        for node in range(cells.shape[0]):
            values[variables[node]] = cells[node] + 0.0
        while at < self.order.shape[0]:
            node = self.order[at]
            if self.step(node) == UFUNC:
                at += self.call_ufunc(at, BATCH, &values[0])
                continue
            if self.step(node) == GROUP:
                self.fill_bins(node, &values[0])
            elif self.step(node) == FUSED:
                raises |= <bint>reduce(node, found)
            elif self.step(node) == CHECKED:
                raises |= values[self.operands[node, 1]] != 0
            elif self.step(node) == RANKED:
                values[node] = self.ranked(node, found, in_order)
            values[node] = self.value_of(node, &values[0]) + 0.0  # no zero has a sign
            at += 1
        return found, raises

    def solve(self, const double[::1] inputs):
        """Of a recurrence's body, all of whose nodes are roots: the values, whether numpy would
        raise, and an unknown that depends on itself, or -1."""
        cdef Py_ssize_t count = self.op.shape[0], height, root, node, read
        found = np.zeros(count)
        found[: inputs.shape[0]] = inputs
        cdef double[::1] values = found
        cdef int32_t[::1] stack = np.empty(count, np.int32), reads = np.zeros(count, np.int32)
        cdef uint8_t[::1] is_done = np.zeros(count, np.uint8)
        cdef bint raises = False
        for root in range(count):
            stack[0], height = root, not is_done[root]
            while height:
                node = stack[height - 1]
                read = self.next_read(node, reads[node], &values[0])
                reads[node] += 1
                if read < 0:
                    raises |= self.settle(node, &values[0])
                    is_done[node], height = True, height - 1
                elif not reads[read]:
                    stack[height], height = read, height + 1
                elif not is_done[read]:
                    while self.step(stack[height - 1]) != UNKNOWN:
                        height -= 1
                    return found, True, stack[height - 1]
        return found, raises, -1

    cdef Py_ssize_t next_read(self, Py_ssize_t node, Py_ssize_t k, const double *values) noexcept:
        """The node that is read after k others, or -1. A choice reads only what it takes."""
        cdef Step step = self.step(node)
        cdef int32_t a = self.operands[node, 0], b = self.operands[node, 1]
        if step == SUM:
            k += self.starts[node]
            return self.terms[k] if k < self.starts[node + 1] else -1
        if k != 1:
            return -1 if k else a
        if step == GATHER:
            return self.member(b, values[a])
        return self.operands[node, 2] if step == WHERE and not values[a] else b

    cdef bint settle(self, Py_ssize_t node, double *values) noexcept:
        """Returns whether numpy would raise."""
        if self.step(node) == UFUNC:
            self.call_ufunc(node, 1, values)
        elif self.step(node) == UNKNOWN:
            values[node] = values[self.operands[node, 0]]
        else:
            values[node] = self.value_of(node, values) + 0.0
        return self.step(node) == CHECKED and values[self.operands[node, 1]] != 0

    cdef double ranked(self, Py_ssize_t node, values, dict in_order) except? -1:
        """`in_order` has the values of the groups that have been sorted so far."""
        group = self.operands[node, 1]
        if group not in in_order:
            in_order[group] = np.sort(values[self.terms_of(group)[0]])
        return in_order[group][<Py_ssize_t>self.constants[self.operands[node, 0]]]

    cdef inline int32_t member(self, int32_t group, double index) noexcept:
        cdef int64_t first = self.starts[group]
        return self.terms[first + place(index, self.starts[group + 1] - first)]

    cdef Py_ssize_t call_ufunc(self, Py_ssize_t at, Py_ssize_t most, double *values) noexcept:
        """For as many nodes from `at` on as can go together. Returns their number."""
        cdef int32_t first = self.order[at], node
        cdef Rule *rule = &self.rules.of[self.op[first]]
        # The spare cells keep numpy from taking the arrays to overlap, which changes its method.
        cdef Cell[3][BATCH + 16] cells
        cdef char *arrays[3]
        cdef cnp.npy_intp[3] strides
        cdef cnp.npy_intp count = 0, k
        while count < most and at + count < self.order.shape[0]:
            node = self.order[at + count]
            if self.op[node] != self.op[first]:
                break
            if max(self.operands[node, 0], self.operands[node, 1]) >= first:
                break
            for k in range(rule.inputs):
                if rule.of_integers:
                    cells[k][count].integer = <int64_t>values[self.operands[node, k]]
                else:
                    cells[k][count].real = values[self.operands[node, k]]
            count += 1
        for k in range(3):
            arrays[k], strides[k] = <char *>cells[k], sizeof(Cell)
        if rule.gives_truth:
            strides[rule.inputs] = 1
        rule.loop(arrays, &count, strides, rule.data)
        for k in range(count):
            if rule.gives_truth:
                values[self.order[at + k]] = (<uint8_t *>cells[rule.inputs])[k]
            elif rule.of_integers:
                values[self.order[at + k]] = cells[rule.inputs][k].integer
            else:
                values[self.order[at + k]] = cells[rule.inputs][k].real + 0.0
        return max(count, 1)

    cdef double value_of(self, Py_ssize_t node, const double *values) noexcept:
        cdef Step step = self.step(node)
        cdef int32_t a = self.operands[node, 0], b = self.operands[node, 1]
        if step == CONSTANT:
            return self.constants[node]
        if step == WHERE:
            return values[b if values[a] else self.operands[node, 2]]
        if step == NOT:
            return not values[a]
        if step == ALL:
            return values[a] == values[b]
        if step == ANY:
            return values[a] > 0
        if step == SUM:
            return self.sum_of(node, values)
        if step == LOOKUP:
            return self.tables[place(values[a] - self.shift(node), self.tables.shape[0])]
        if step == GATHER:
            return values[self.member(b, values[a])]
        if step == RUNNING and self.follows_on(node):
            return self.of_two(self.op[node], values[node - 1], values[a])
        if step == RUNNING or step == CHECKED:
            return values[a]
        return values[node]

    cdef double of_two(self, uint8_t op, double a, double b) noexcept:
        cdef double[3] cells = [a, b, 0]
        cdef char *arrays[3]
        cdef cnp.npy_intp[3] strides = [sizeof(double), sizeof(double), sizeof(double)]
        cdef cnp.npy_intp count = 1
        arrays[0], arrays[1], arrays[2] = <char *>&cells[0], <char *>&cells[1], <char *>&cells[2]
        self.rules.of[op].loop(arrays, &count, strides, self.rules.of[op].data)
        return cells[2]

    cdef double sum_of(self, Py_ssize_t node, const double *values) noexcept:
        cdef Sum sum = Sum(0, 0)
        cdef Py_ssize_t k, count = 0
        for k in range(self.starts[node], self.starts[node + 1]):
            count += self.weights[k] != 0
            add(&sum, self.weights[k] * values[self.terms[k]])
        return sum.total if count < LONG_SUM else rounded(sum)

    cdef int fill_bins(self, Py_ssize_t group, double *values) except -1:
        """A group of items is followed by its bins."""
        cdef Py_ssize_t first = group + 1, end = first, k
        while end < self.op.shape[0] and self.step(end) == BIN and self.operands[end, 1] == group:
            end += 1
        if end == first:
            return 0
        cdef double[:, ::1] room = np.zeros((end - first, 2))
        cdef Sum *sums = <Sum *>&room[0, 0]
        for k in range(self.starts[group], self.starts[group + 1]):
            add(
                &sums[place(values[self.operands[self.terms[k], 0]], end - first)],
                values[self.operands[self.terms[k], 1]],
            )
        for k in range(first, end):
            values[k] = rounded(sums[k - first])
        return 0

    def fold_logic(
        self, const int32_t[::1] nodes, const uint8_t[::1] is_and, double[:, ::1] misses
    ):
        """Fills in by how much these connectives miss being true, and being false.

        Where all parts must comply, that is the sum of their misses, and else the least.
        """
        cdef Py_ssize_t at, k, count
        cdef int32_t node, a
        cdef const int32_t *parts
        cdef int of_all
        cdef double total, least
        for at in range(nodes.shape[0]):
            node, of_all = nodes[at], not is_and[at]
            a, parts, count = self.operands[node, 0], &self.operands[node, 0], 2
            if self.step(node) == NOT:
                misses[node, 0], misses[node, 1] = misses[a, 1], misses[a, 0]
                continue
            if self.step(node) == ALL or self.step(node) == ANY:
                parts, count = &self.terms[self.starts[a]], self.starts[a + 1] - self.starts[a]
            total, least = 0, misses[parts[0], 1 - of_all] if count else 1
            for k in range(count):
                total += misses[parts[k], of_all]
                least = min(least, misses[parts[k], 1 - of_all])
            misses[node, of_all], misses[node, 1 - of_all] = total, least

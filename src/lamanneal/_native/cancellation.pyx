"""Bounds what multiplying sums out would lose. lamanneal/_model/compiler/precision.py has the rule.

This is one pass in the order of the nodes, which numpy cannot make in linear time.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor, isfinite
from libc.stdint cimport int32_t, uint8_t

import numpy as np


cpdef enum Role:
    # How a node passes on an error of its operands.
    AS_IT_IS
    SCALES  # in proportion to its own size
    SHRINKS  # the same, but for a small result no more than as it is
    CANCELS  # its result is small beside its operand, whose last digit so matters
    PRODUCT  # scales, and may be multiplied out
    # And these have no error to pass on.
    AS_WRITTEN
    SKIPPED


cpdef enum Mark:
    APART = 1  # it is not merged into its users
    UNMERGED = 2  # nor is anything merged into it
    UNTOUCHED = 4  # nor is any real below it rewritten


cdef double LARGEST_WHOLE = 2.0**53


cdef struct Limits:
    double widest_cancellation, few_parts, few_unbounded, extreme


# A node as the parts that it adds up, once it is multiplied out.
cdef struct Parts:
    double up, down, reach  # the most that positive parts, negative ones, and all can make
    double largest, finest, count
    double doubt  # the size of what cancels in it, so that its error is the last digit of this
    uint8_t unbounded  # how many parts are, counted up to 2
    bint is_exact, is_of_whole


cdef inline Parts one_part(double low, double high, bint whole) noexcept nogil:
    cdef double size = max(-low, high), step = 1 if whole else min(high - low, 1)
    if low == high or low != low:
        step = fabs(low) if low else INFINITY
    elif not isfinite(size):
        return Parts(1, 1, 1, 1, 1, 1, 0, 1, False, False)
    return Parts(max(high, 0), max(-low, 0), size, size, step, size != 0, 0, 0, whole, whole)


cdef inline void add_term(Parts *sum, const Parts *term, double weight) noexcept nogil:
    cdef double size = fabs(weight)
    if weight == 0:
        return
    sum.up += size * (term.up if weight > 0 else term.down)
    sum.down += size * (term.down if weight > 0 else term.up)
    sum.reach += size * term.reach
    sum.largest = max(sum.largest, size * term.largest)
    sum.finest = min(sum.finest, size * term.finest)
    sum.count += term.count
    sum.doubt = max(sum.doubt, size * term.doubt)
    sum.unbounded = min(sum.unbounded + term.unbounded, 2)
    sum.is_exact &= term.is_exact and weight == floor(weight)
    sum.is_of_whole &= term.is_of_whole


cdef inline Parts product(const Parts *a, const Parts *b) noexcept nogil:
    return Parts(
        a.up * b.up + a.down * b.down,
        a.up * b.down + a.down * b.up,
        a.reach * b.reach,
        a.largest * b.largest,
        a.finest * b.finest,
        a.count * b.count,
        max(a.doubt * b.finest, b.doubt * a.finest),
        0,
        a.is_exact and b.is_exact,
        True,
    )


@cython.final
@cython.wraparound(False)
@cython.boundscheck(False)
@cython.initializedcheck(False)
@cython.cdivision(True)
cdef class Survey:
    cdef const uint8_t[::1] role, is_sum, is_finished, whole, must_be_exact
    cdef const int32_t[:, ::1] operands
    cdef const int32_t[::1] columns
    cdef const double[::1] low, high, offset, weights, most_reach
    cdef int32_t[::1] first_term, next_term
    cdef uint8_t[::1] marks, memory
    cdef Parts *parts
    cdef Limits limits

    def __init__(self, nodes, terms, role, is_sum, must_be_exact, most_reach, limits):
        """`terms` are the rows, columns and weights of sums and of groups."""
        cdef const int32_t[::1] rows
        cdef Py_ssize_t k
        rows, self.columns, self.weights = terms
        self.role, self.is_sum, self.must_be_exact = role, is_sum, must_be_exact
        self.is_finished, self.whole = nodes.finish, nodes.whole.view(np.uint8)
        self.operands, self.offset = nodes.operands, nodes.offset
        self.low, self.high = nodes.low, nodes.high
        self.most_reach, self.limits = most_reach, limits
        self.first_term = np.full(nodes.count, -1, np.int32)
        self.next_term = np.empty(rows.shape[0], np.int32)
        for k in range(rows.shape[0]):
            self.next_term[k], self.first_term[rows[k]] = self.first_term[rows[k]], k
        self.marks = np.zeros(nodes.count, np.uint8)
        self.memory = np.empty((nodes.count + 1) * sizeof(Parts), np.uint8)
        self.parts = <Parts *>&self.memory[0]

    def run(self):
        """Each node's marks. Operands come before their users, or else count as single parts."""
        cdef Py_ssize_t node
        for node in range(self.marks.shape[0]):
            self.parts[node] = self.as_one(node)
        for node in range(self.marks.shape[0]):
            if self.role[node] < AS_WRITTEN:
                self.visit(node)
        return np.asarray(self.marks)

    cdef inline Parts as_one(self, Py_ssize_t node) noexcept nogil:
        return one_part(self.low[node], self.high[node], self.whole[node])

    cdef void visit(self, Py_ssize_t node) noexcept nogil:
        cdef int32_t a = self.operands[node, 0], b = self.operands[node, 1]
        cdef Parts found
        cdef double limit
        if not self.is_sum[node] and not (
            self.role[node] == PRODUCT and self.parts[a].is_of_whole and self.parts[b].is_of_whole
        ):
            self.pass_on_errors(node)
            return
        found = self.opened(node)
        if self.whole[node] and not found.is_of_whole:
            return  # a real that has been checked to be whole
        if not self.is_safe(node, &found, &limit):
            self.close_large_parts(node, limit)
            found = self.opened(node)
            if not self.is_safe(node, &found, &limit):
                self.parts[node].count, self.parts[node].finest = found.count, found.finest
                self.marks[node] |= UNMERGED
                return
        if not self.is_finished[node]:
            self.parts[node] = found
        elif not self.whole[node]:
            self.inherit(node, found.doubt, found.reach)

    cdef Parts opened(self, Py_ssize_t node) noexcept nogil:
        cdef double offset = self.offset[node]
        cdef int32_t term = self.first_term[node]
        cdef const Parts *part
        if not self.is_sum[node]:
            return product(&self.parts[self.operands[node, 0]], &self.parts[self.operands[node, 1]])
        cdef Parts sum = one_part(offset, offset, offset == floor(offset))
        sum.is_of_whole = True
        while term >= 0:
            part = &self.parts[self.columns[term]]
            add_term(&sum, part, self.weights[term])
            if not part.is_exact and self.is_extreme(part.reach, fabs(self.weights[term])):
                sum.doubt = INFINITY
            term = self.next_term[term]
        return sum

    cdef inline bint is_extreme(self, double size, double weight) noexcept nogil:
        """Whether a weight that brings this size back in could overflow or underflow if merged."""
        return size > self.limits.extreme or (weight > 1 and size * self.limits.extreme < 1)

    cdef bint is_safe(self, Py_ssize_t node, Parts *sum, double *limit) noexcept nogil:
        """Completes `sum`. If it is not safe, parts beyond `limit` are the cause."""
        cdef double cancelling = min(sum.up, sum.down, sum.reach - sum.largest), step = sum.finest
        if sum.reach - sum.largest == 0 and sum.count > 1:  # the rest is lost beside the largest
            cancelling = min(sum.up, sum.down, sum.finest)
        limit[0] = 0
        sum.is_exact &= sum.reach < LARGEST_WHOLE
        if sum.is_exact:
            sum.finest = min(sum.finest, 1) if cancelling else sum.finest
            return True
        if sum.unbounded:
            cancelling = sum.reach
            if sum.unbounded > 1 and sum.count <= self.limits.few_unbounded:
                return False
        if sum.count > self.limits.few_parts:
            step = max(step, min(sum.reach / sum.count, 1))
        elif cancelling or sum.doubt:
            step = min(step, 1)
        sum.doubt = max(sum.doubt, cancelling / max(sum.count, 1))
        if self.must_be_exact[node] or not max(sum.reach, sum.doubt) <= self.most_reach[node]:
            return False
        if not sum.reach <= self.limits.extreme or step * self.limits.extreme < 1:
            return False
        limit[0] = self.limits.widest_cancellation * step
        return sum.doubt <= limit[0]

    cdef void close_large_parts(self, Py_ssize_t node, double limit) noexcept nogil:
        cdef int32_t term = self.first_term[node]
        if not self.is_sum[node]:
            self.close(self.operands[node, 0], 0)
            self.close(self.operands[node, 1], 0)
        while term >= 0:
            self.close(self.columns[term], limit / fabs(self.weights[term]))
            term = self.next_term[term]

    cdef void close(self, Py_ssize_t node, double limit) noexcept nogil:
        cdef Parts old = self.parts[node]
        if max(old.largest, old.doubt) <= limit and not old.unbounded:
            return
        if self.role[node] != SKIPPED:
            self.marks[node] |= APART if old.is_exact else UNTOUCHED
        self.parts[node] = self.as_one(node)
        self.parts[node].count, self.parts[node].finest = old.count, old.finest

    cdef void pass_on_errors(self, Py_ssize_t node) noexcept nogil:
        cdef int32_t term = self.first_term[node], operand
        cdef int side
        if self.whole[node]:
            return
        for side in range(3):
            operand = self.operands[node, side]
            if operand >= 0 and not self.parts[operand].is_exact:
                self.inherit(node, self.parts[operand].doubt, self.as_one(operand).reach)
        while term >= 0:
            self.inherit(node, self.parts[self.columns[term]].doubt, 1)
            term = self.next_term[term]

    cdef void inherit(self, Py_ssize_t node, double doubt, double operand_size) noexcept nogil:
        cdef Parts *own = &self.parts[node]
        cdef uint8_t role = self.role[node]
        if role == CANCELS:
            doubt = max(doubt, operand_size)
        elif role != AS_IT_IS and doubt:
            doubt *= min(own.reach / operand_size, 1 if role == SHRINKS else INFINITY)
        own.doubt = max(own.doubt, doubt)
        if self.marks[node] or not own.doubt <= self.limits.widest_cancellation * own.finest:
            self.marks[node], own.doubt = UNTOUCHED, 0

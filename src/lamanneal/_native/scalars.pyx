"""The quick way to add one node to a model's graph, for loops over single elements.

Whatever is unusual returns None, and is left to the general way in lamanneal/_model.
"""

cimport numpy as cnp
from cpython.pythread cimport PyThread_get_thread_ident
from cpython.ref cimport PyObject
from libc.math cimport INFINITY, fabs, floor, fmax, fmin, hypot, isfinite, sqrt

from lamanneal._native.frames cimport FrameFinder

from threading import RLock

import numpy as np

cnp.import_array()

cdef extern from "Python.h":
    Py_ssize_t references "Py_REFCNT"(PyObject *)

cdef extern from "model/nodes/table.h":
    enum:
        OP_CONSTANT
        OP_ADD
        OP_SUBTRACT
        OP_MULTIPLY
        OP_DIVIDE
        OP_MINIMUM
        OP_MAXIMUM
        OP_HYPOT
        OP_LESS
        OP_LESS_EQUAL
        OP_EQUAL
        OP_SQRT
        OP_WHERE
        OP_ABS
        OP_SQUARE
        OP_NOT_EQUAL
        OP_AND
        OP_OR
        OP_NOT

cdef enum:
    BOOL, INT, FLOAT, OTHER
    MOST_WAITING = 4096
    RECENT_LINES = 61  # a prime, since they are placed by their addresses

cdef tuple DTYPES = (np.dtype(bool), np.dtype(np.int64), np.dtype(np.float64))
cdef dict KINDS = {bool: BOOL, np.bool_: BOOL, int: INT, np.int64: INT}
KINDS |= {float: FLOAT, np.float64: FLOAT}
cdef double LARGEST_WHOLE = 2.0**53


cdef struct Operand:
    Py_ssize_t node  # -1 for a number that has none yet
    double low, high
    bint whole
    int kind


cdef inline bint is_tame(Operand a) noexcept:
    return isfinite(a.low) and isfinite(a.high)


# A ring of the expressions that live, which costs far less than weak references to them.
cdef struct Link:
    Link *before
    Link *after
    PyObject *holder


cdef inline void leave_ring(Link *link) noexcept:
    if link.after:
        link.before.after, link.after.before = link.after, link.before
        link.before = link.after = NULL


cdef class Tape:
    """The nodes that wait to be written to a graph's arrays, as rows of: the operation, three
    operands, the range, whether the node is whole, and the number of its source line."""

    cdef public Py_ssize_t count, waiting
    cdef readonly object rows
    cdef double[:, ::1] view
    # For lamanneal/_model/hints.py: each variable's slip, and an error that the user did not see.
    cdef readonly dict slips
    cdef public tuple swallowed
    # For lamanneal/_model/collection.py.
    cdef Link ring
    cdef long claimant  # a thread, or 0 once another has made an expression
    cdef readonly object lock
    cdef public Py_ssize_t size_when_collected
    # For lamanneal/_model/lines.py: each line's number, and a function that finds the running one.
    cdef public dict lines
    cdef public FrameFinder running_line
    cdef list recent_lines  # which saves hashing them
    cdef Py_ssize_t[RECENT_LINES] recent_numbers

    def __cinit__(self):
        self.ring.before = self.ring.after = &self.ring
        self.slips, self.lock, self.claimant = {}, RLock(), PyThread_get_thread_ident()
        self.view = self.rows = np.empty((MOST_WAITING, 8))
        self.lines, self.recent_lines = {None: 0}, [None] * RECENT_LINES

    def __dealloc__(self):
        leave_ring(&self.ring)

    def claim(self):
        """Whether only this thread has made expressions or claims, since its own last claim."""
        earlier, self.claimant = self.claimant, PyThread_get_thread_ident()
        return earlier == self.claimant

    def expressions(self):
        """Those that hold nodes of this graph."""
        found = []
        cdef Link *link = self.ring.after
        while link != &self.ring:
            if references(link.holder):  # or else it is being freed
                found.append(<object>link.holder)
            link = link.after
        return found

    def number_of(self, line):
        return self.lines.setdefault(line, len(self.lines))

    cdef Py_ssize_t running_number(self) except -1:
        line = self.running_line.find()
        cdef size_t at = <size_t><PyObject *>line % RECENT_LINES
        if self.recent_lines[at] is not line:
            self.recent_numbers[at] = self.number_of(line)
            self.recent_lines[at] = line
        return self.recent_numbers[at]

    cdef Py_ssize_t write(self, int op, Py_ssize_t *operands, Operand made) except -1:
        # A number that is an operand takes no time in a move, so it needs no line.
        cdef Py_ssize_t line = 0 if op == OP_CONSTANT else self.running_number()
        if self.waiting == MOST_WAITING:
            self.flush()
        cdef double *row = &self.view[self.waiting, 0]
        row[0], row[1], row[2], row[3] = op, operands[0], operands[1], operands[2]
        row[4], row[5], row[6], row[7] = made.low, made.high, made.whole, line
        self.waiting += 1
        self.count += 1
        return self.count - 1


cdef class Holder:
    """An expression that holds nodes, and that its graph can find to renumber them."""

    cdef Tape graph
    cdef Link link

    cdef inline void join(self, Tape graph) noexcept:
        leave_ring(&self.link)
        self.link = Link(&graph.ring, graph.ring.after, <PyObject *>self)
        graph.ring.after.before = &self.link
        graph.ring.after = &self.link
        self.graph = graph
        if graph.claimant != PyThread_get_thread_ident():
            graph.claimant = 0

    def __dealloc__(self):
        leave_ring(&self.link)

    @property
    def _graph(self):
        return self.graph

    @_graph.setter
    def _graph(self, Tape graph not None):
        self.join(graph)


cdef class Node(Holder):
    """One node, which carries its own range."""

    cdef readonly object dtype
    cdef Operand fields

    def __init__(self, Tape graph not None, node, dtype, double low, double high, bint whole):
        kind = DTYPES.index(dtype) if dtype in DTYPES else OTHER
        self.dtype, self.fields = dtype, Operand(node, low, high, whole, kind)
        self.join(graph)

    def _held_nodes(self):
        return [self.fields.node]

    def _renumbering(self, number):
        return [(self._renumber, int(number[self.fields.node]))]

    def _renumber(self, Py_ssize_t node):
        self.fields.node = node

    @property
    def _node(self):
        return self.fields.node

    @property
    def _range(self):
        return self.fields.low, self.fields.high, self.fields.whole

    @property
    def _is_ordinary(self):
        """Whether it is always a finite int64 or float64."""
        return self.fields.kind in (INT, FLOAT) and is_tame(self.fields)

    @property
    def __class__(self):
        """`isinstance` asks for this, which is the only sign that pandas is taking a node in."""
        if not is_tame(self.fields):
            self._warn_of_hidden_nan()
        return type(self)

    def __reduce__(self):
        return type(self), (self._graph, self._node, self.dtype, *self._range)


cdef bint read(value, Node like, Operand *operand) except -1:
    if isinstance(value, Node):
        operand[0] = (<Node>value).fields
        return (<Node>value).graph is like.graph is not None and operand.kind != OTHER
    kind = KINDS.get(type(value))
    if kind is None or (kind == INT and not -(2**53) < value < 2**53):
        return False
    cdef double real = value
    operand[0] = Operand(-1, real, real, fabs(real) <= LARGEST_WHOLE and real == floor(real), kind)
    return isfinite(real)


cdef Operand sizes(Operand a) noexcept:
    a.low, a.high = fmax(fmax(a.low, -a.high), 0), fmax(-a.low, a.high)
    return a


cdef Operand corners(Operand made, double p, double q, double r, double s) noexcept:
    made.low, made.high = fmin(fmin(p, q), fmin(r, s)), fmax(fmax(p, q), fmax(r, s))
    return made


cdef Operand result(int op, Operand a, Operand b, Operand c) noexcept:
    """The ranges are those of lamanneal/_model/ops.py. The kind is OTHER if there is none here."""
    cdef Operand made = Operand(-1, 0, 1, a.whole and b.whole, max(a.kind, b.kind))
    if op == OP_ADD:
        made.low, made.high = a.low + b.low, a.high + b.high
    elif op == OP_SUBTRACT and made.kind != BOOL:
        made.low, made.high = a.low - b.high, a.high - b.low
    elif op == OP_MULTIPLY:
        made = corners(made, a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
    elif op == OP_DIVIDE and (b.low > 0 or b.high < 0):
        made = corners(made, a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high)
        made.whole, made.kind = False, FLOAT
    elif op == OP_MINIMUM or (op == OP_AND and made.kind == BOOL):
        made.low, made.high = fmin(a.low, b.low), fmin(a.high, b.high)
    elif op == OP_MAXIMUM or (op == OP_OR and made.kind == BOOL):
        made.low, made.high = fmax(a.low, b.low), fmax(a.high, b.high)
    elif op == OP_LESS:
        made = Operand(-1, a.high < b.low, a.low < b.high, True, BOOL)
    elif op == OP_LESS_EQUAL:
        made = Operand(-1, a.high <= b.low, a.low <= b.high, True, BOOL)
    elif op == OP_EQUAL or op == OP_NOT_EQUAL:
        made = Operand(-1, a.low == b.high and a.high == b.low, 0, True, BOOL)
        made.high = a.low <= b.high and b.low <= a.high
        if op == OP_NOT_EQUAL:
            made.low, made.high = 1 - made.high, 1 - made.low
    elif op == OP_NOT and a.kind == BOOL:
        made.low, made.high = 1 - a.high, 1 - a.low
    elif op == OP_ABS:
        made = sizes(a)
    elif op == OP_SQUARE and a.kind != BOOL:
        made = sizes(a)
        made.low, made.high = made.low * made.low, made.high * made.high
    elif op == OP_SQRT and a.kind != BOOL and a.low >= 0:
        made = Operand(-1, sqrt(a.low), sqrt(a.high), False, FLOAT)
    elif op == OP_HYPOT and made.kind != BOOL:
        made = Operand(-1, 0, 1.001 * hypot(sizes(a).high, sizes(b).high), False, FLOAT)
    elif op == OP_WHERE and a.kind == BOOL:
        made = corners(made, b.low, b.high, c.low, c.high)
        made.whole, made.kind = b.whole and c.whole, max(b.kind, c.kind)
    else:
        made.kind = OTHER
    return made


def quick(int op, *values):
    """`op` of nodes and numbers, with numpy's rules for the types."""
    cdef Operand[3] operands
    cdef Py_ssize_t[3] nodes = [-1, -1, -1]
    cdef Py_ssize_t k
    cdef Node like = None
    cdef bint tame = True
    for value in values:
        if isinstance(value, Node):
            like = value
    if like is None:
        return None
    operands[1] = operands[2] = Operand(-1, 0, 0, True, BOOL)
    for k in range(min(len(values), 3)):
        if not read(values[k], like, &operands[k]):
            return None
        tame = tame and is_tame(operands[k])
    if operands[0].kind == BOOL == operands[1].kind:
        if op in (OP_ADD, OP_MAXIMUM):
            op = OP_OR
        elif op in (OP_MULTIPLY, OP_MINIMUM):
            op = OP_AND
    cdef Operand made = result(op, operands[0], operands[1], operands[2])
    cdef bint exact = -LARGEST_WHOLE < made.low and made.high < LARGEST_WHOLE
    if made.kind == OTHER or (made.kind != FLOAT and not (exact and tame)):
        return None
    made.whole = made.whole and exact and tame
    if not (tame and is_tame(made)):
        made.low, made.high = -INFINITY, INFINITY
    cdef Py_ssize_t[3] nothing = [-1, -1, -1]
    for k in range(min(len(values), 3)):
        nodes[k] = operands[k].node
        if nodes[k] < 0:
            nodes[k] = like.graph.write(OP_CONSTANT, nothing, operands[k])
    made.node = like.graph.write(op, nodes, made)
    cdef Node answer = Node.__new__(type(like))
    answer.dtype, answer.fields = DTYPES[made.kind], made
    answer.join(like.graph)
    return answer


def derived(Node position not None, int op, Py_ssize_t group, dtype, low, high, bint whole):
    """A node that reads a table at `position`."""
    cdef Py_ssize_t[3] nodes = [position.fields.node, group, -1]
    cdef Operand made = Operand(-1, low, high, whole, OTHER)
    if not is_tame(made):
        made = Operand(-1, -INFINITY, INFINITY, False, OTHER)
    made.whole = made.whole and -LARGEST_WHOLE <= made.low and made.high <= LARGEST_WHOLE
    node = position.graph.write(op, nodes, made)
    return type(position)(position.graph, node, dtype, made.low, made.high, made.whole)

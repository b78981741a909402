"""A walk up the stack that is quick enough to make for each node of a model."""

from cpython.object cimport PyObject
from libc.string cimport memset

cdef extern from "Python.h":
    ctypedef struct PyFrameObject
    PyFrameObject *PyEval_GetFrame()
    int PyFrame_GetLasti(PyFrameObject *)
    PyObject *code_of "(PyObject *)PyFrame_GetCode"(PyFrameObject *)
    PyObject *caller_of "(PyObject *)PyFrame_GetBack"(PyFrameObject *)
    void Py_XDECREF(PyObject *)


cdef inline Slot *slot_of(FrameFinder self, PyObject *code, int instruction) noexcept:
    cdef size_t at = ((<size_t>code >> 4) + <size_t>instruction) % SLOTS
    while self.slots[at].code:
        if self.slots[at].code == code and self.slots[at].instruction == instruction:
            break
        at = (at + 1) % SLOTS
    return &self.slots[at]


cdef inline object description_of(FrameFinder self, PyFrameObject *frame):
    cdef PyObject *code = code_of(frame)
    Py_XDECREF(code)  # the frame holds it
    cdef int instruction = PyFrame_GetLasti(frame)
    cdef Slot *slot = slot_of(self, code, instruction)
    if slot.code:
        return <object>slot.description
    description = self.describe(<object><PyObject *>frame)
    if len(self.held) >= SLOTS // 2:
        memset(self.slots, 0, sizeof(self.slots))
        self.held = []
    self.held.append((<object>code, description))
    slot_of(self, code, instruction)[0] = Slot(code, instruction, <PyObject *>description)
    return description


cdef class FrameFinder:
    """Calling it gives `describe(frame)` of the innermost frame for which that is not None.

    The answer for each instruction is remembered.
    """

    def __init__(self, describe):
        self.describe, self.held = describe, []

    cdef object find(self):
        cdef PyFrameObject *frame = PyEval_GetFrame()
        while frame:
            description = description_of(self, frame)
            if description is not None:
                return description
            frame = <PyFrameObject *>caller_of(frame)
            Py_XDECREF(<PyObject *>frame)  # it is running, so the interpreter holds it
        return None

    def __call__(self):
        return self.find()

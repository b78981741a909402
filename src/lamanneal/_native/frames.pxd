from cpython.object cimport PyObject

cdef enum:
    SLOTS = 4096  # at most half are used, so that a look-up takes a step or two


cdef struct Slot:
    PyObject *code
    int instruction
    PyObject *description


cdef class FrameFinder:
    cdef object describe
    cdef list held  # what the slots point to
    cdef Slot[SLOTS] slots

    cdef object find(self)

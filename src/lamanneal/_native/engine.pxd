cimport numpy as cnp

from lamanneal._native cimport core


cdef class Engine:
    cdef core.lam_course *course
    cdef cnp.ndarray samples

    cdef core.lam_plan plan(self, settings, size_t lanes) except *
    cdef object stop_reason(self)

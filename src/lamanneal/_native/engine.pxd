cimport numpy as cnp
from libc.string cimport memcpy

cimport lamanneal._native.core as core


cdef class Engine:
    cdef core.lam_course *course
    cdef cnp.ndarray samples

    cdef core.lam_plan plan(self, settings, size_t lanes) except *
    cdef object stop_reason(self)
    cdef dict save_course(self)
    cdef int load_course(self, dict saved) except -1
    cdef int load_schedule(
        self, core.lam_schedule *schedule, core.lam__control *control, saved
    ) except -1


cdef inline bytes saved_bytes(const void *memory, size_t size):
    return (<const char *>memory)[:size]


cdef inline int load_bytes(void *memory, size_t size, bytes saved) except -1:
    if saved is None or <size_t>len(saved) != size:
        raise ValueError(f"a block of memory does not have {size} bytes")
    memcpy(memory, <const char *>saved, size)
    return 0

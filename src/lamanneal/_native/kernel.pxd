from lamanneal cimport lam_problem, lam_setup
from lamanneal._native.core cimport lam_plan


cdef struct Services:
    lam_setup setup  # first, so that a lam_setup pointer leads back here
    void *kernel


cdef class Kernel:
    cdef lam_problem problem
    cdef Services services
    cdef readonly bint calls_python
    cdef bint created
    cdef int x_typenum
    cdef readonly dict arguments
    cdef set unread
    cdef list kept
    cdef object failure

    cdef int create(self, dict arguments) except -1
    cdef void adapt(self, lam_plan *plan) noexcept
    cdef int write(self, void *state, x) except -1
    cdef object read(self, const void *state)
    cdef dict save(self, const void *state)
    cdef int load(self, void *state, dict saved) except -1
    cdef str describe(self, const void *move)
    cdef void release(self, void *memory, size_t size) noexcept
    cdef int raise_error(self, const char *error) except -1

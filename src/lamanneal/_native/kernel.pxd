from libc.string cimport memcpy

from lamanneal cimport lam_problem, lam_setup
from lamanneal._native.core cimport lam_plan


cdef struct Services:
    lam_setup setup  # first, so that a lam_setup pointer leads back here
    void *kernel


cdef class Kernel:
    cdef lam_problem problem
    cdef Services services
    cdef str name  # of a built-in kernel, and else empty
    cdef readonly bint calls_python, calls_compiled  # code of the user's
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
    cdef size_t solution_size(self) except? 0
    cdef size_t kept_scratch(self) noexcept
    cdef str layout(self, str build)
    cdef bytes drifted_caches(self, const void *state, const void *scratch)
    cdef int load_caches(self, void *state, bytes caches) except -1
    cdef str describe(self, const void *move)
    cdef void release(self, void *memory, size_t size) noexcept
    cdef int raise_error(self, const char *error) except -1


cdef inline int load_bytes(void *memory, size_t size, bytes saved) except -1:
    if saved is None or <size_t>len(saved) != size:
        raise ValueError(f"a block of memory does not have {size} bytes")
    memcpy(memory, <const char *>saved, size)
    return 0

# lamanneal.h for Cython. The header documents every name.

from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef extern from "lamanneal.h" nogil:
    enum:
        LAM_VERSION
        LAM_WHOLE_COST

    ctypedef enum lam_type:
        LAM_INT8
        LAM_UINT8
        LAM_INT32
        LAM_INT64
        LAM_FLOAT64

    ctypedef struct lam_rng:
        pass

    uint64_t lam_bits(lam_rng *rng)
    double lam_uniform(lam_rng *rng)
    uint32_t lam_below(lam_rng *rng, uint32_t n)
    double lam_exponential(lam_rng *rng)
    double lam_normal(lam_rng *rng)

    ctypedef struct lam_setup:
        const void *data
        size_t state_size
        size_t move_size
        size_t x_length
        lam_type x_type
        size_t scratch_size
        const char *error
        const void *(*array)(lam_setup *, const char *, lam_type, size_t *) noexcept nogil
        double (*number)(lam_setup *, const char *) noexcept nogil
        void *(*allocate)(lam_setup *, size_t, size_t) noexcept nogil

    ctypedef struct lam_context:
        const void *data
        void *scratch
        lam_rng rng
        double allowance
        const char *error

    ctypedef struct lam_problem:
        uint32_t version
        uint32_t size
        uint32_t flags
        void (*create)(lam_setup *) noexcept nogil
        void (*initial)(lam_context *, void *) noexcept nogil
        void (*prepare)(lam_context *, void *) noexcept nogil
        double (*cost)(lam_context *, const void *) noexcept nogil
        double (*propose)(lam_context *, const void *, void *) noexcept nogil
        void (*apply)(lam_context *, void *, const void *) noexcept nogil
        void (*apply_if)(lam_context *, void *, const void *, int64_t) noexcept nogil
        void (*destroy)(void *) noexcept nogil

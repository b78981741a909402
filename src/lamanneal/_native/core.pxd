# The private part of the C core.

from libc.math cimport NAN
from libc.stdint cimport int64_t, uint64_t

from lamanneal cimport lam_context, lam_problem, lam_rng, lam_setup


cdef extern from "seed.h" nogil:
    lam_rng lam_seeded(uint64_t low, uint64_t high, uint64_t stream)

cdef extern from "schedules/schedule.h" nogil:
    const uint64_t LAM_ENDLESS

    ctypedef enum lam_schedule_kind:
        LAM_SCHEDULE_KINDS

    ctypedef struct lam_recipe:
        lam_schedule_kind kind
        double parameters[4]

    ctypedef struct lam_tuning:
        double initial_temperature, beta, alpha, mean_delta, gamma

    ctypedef struct lam_reading:
        double temperature, acceptance_rate, target_rate

    ctypedef struct lam__control:
        pass

    ctypedef struct lam_schedule:
        uint64_t length
        int tuned
        lam_tuning tuning

    void lam_schedule_begin(lam_schedule *, lam__control *, const lam_recipe *, uint64_t length)
    lam_reading lam_schedule_read(const lam_schedule *, const lam__control *)
    int lam_schedule_decide(lam_schedule *, lam__control *, lam_rng *, double delta)

cdef extern from "run.h" nogil:
    ctypedef int (*lam_copier)(lam_context *, void *, const void *) noexcept

    ctypedef enum lam_status:
        LAM_RUNNING
        LAM_FAILED

    ctypedef struct lam_sample:
        int64_t iteration

    ctypedef struct lam_plan:
        lam_recipe recipe
        uint64_t iterations
        double seconds, target_cost
        lam_rng rng
        lam_sample *trace
        size_t trace_length
        bint check
        lam_copier copy
        size_t page_moves
        bint unpredictable

    ctypedef struct lam_course:
        lam_status status
        uint64_t iterations
        size_t traced

    double lam_course_fraction(const lam_course *)

    ctypedef struct lam__walk:
        lam_context context
        lam__control control
        void *state
        char *next_move
        double cost, best_cost

    ctypedef struct lam_run:
        lam__walk walk
        lam_schedule schedule
        lam_course course
        double drift, reported, actual
        void *memory
        size_t memory_size

    const char *lam_wrong_difference

    int lam_run_create(lam_run *, const lam_problem *, const lam_setup *, const lam_plan *)
    void lam_run_destroy(lam_run *)
    lam_status lam_run_begin(lam_run *, int given)
    lam_status lam_run_advance(lam_run *, double seconds, uint64_t count)
    const void *lam_run_best(lam_run *, double *cost, const char **error)
    void lam_run_audit(lam_run *)

cdef extern from "problems/problems.h" nogil:
    const lam_problem *lam_builtin(const char *name)

cdef extern from "spaces/space.h" nogil:
    ctypedef double (*lam_objective)(lam_context *, const void *) noexcept

    ctypedef struct lam_space:
        lam_objective objective
        void *owner
        size_t n

    ctypedef struct lam_compiled:
        void (*function)() noexcept nogil
        void *data
        unsigned form

    double lam_compiled_objective(lam_context *, const void *)


cdef inline lam_rng seeded(seed, uint64_t stream) except *:
    return lam_seeded(seed & 0xFFFFFFFFFFFFFFFF, seed >> 64, stream)


cdef inline lam_recipe to_recipe(tuple recipe) except *:
    cdef lam_recipe converted
    if not 0 <= recipe[0] < <int>LAM_SCHEDULE_KINDS:
        raise ValueError(f"no schedule is of kind {recipe[0]}")
    converted.kind = <lam_schedule_kind><int>recipe[0]
    for i in range(4):
        converted.parameters[i] = recipe[i + 1] if i + 1 < len(recipe) else NAN
    return converted


cdef inline object tuned_values(const lam_schedule *schedule):
    cdef const lam_tuning *tuning = &schedule.tuning
    if not schedule.tuned:
        return None
    return tuning.initial_temperature, tuning.beta, tuning.alpha, tuning.mean_delta, tuning.gamma

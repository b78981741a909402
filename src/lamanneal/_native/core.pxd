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
        int kind
        double parameters[4]

    ctypedef struct lam_tuning:
        double initial_temperature, beta, alpha, mean_delta, gamma

    ctypedef struct lam_reading:
        double temperature, acceptance_rate, target_rate

    # Checkpoints hold these two structs by their fields' names, so every field is listed.
    ctypedef struct lam__control:
        int law
        double temperature, rate, alpha, beta, inverse_beta
        double target_base, target_excess, target_decay, smallest, largest, coldest, hottest
        uint64_t below, above, uphill, uphill_accepted, samples, changed, not_uphill
        double mean_size, factor, step, numerator, position

    ctypedef struct lam_uphill:
        double temperature, proposed, expected, accepted, streak
        double lowest, time_at_lowest, cycle_begun, frozen_rate
        double short_share, descents, record, agreeing

    ctypedef struct lam_schedule:
        lam_recipe recipe
        uint64_t position, length, phase_end, left_in_phase
        double cost, share
        int tuned
        lam_tuning tuning
        lam_uphill uphill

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
        lam_plan plan
        lam_status status
        uint64_t iterations
        size_t traced

    double lam_course_fraction(const lam_course *)
    void lam_course_resume(lam_course *, double spent)

    ctypedef struct lam_page:
        char *base

    ctypedef struct lam_journal:
        lam_page kept

    ctypedef struct lam__walk:
        lam_context context
        lam__control control
        void *state
        char *next_move
        double cost, best_cost, stop_cost
        int accepted

    ctypedef struct lam_run:
        lam__walk walk
        lam_schedule schedule
        lam_course course
        lam_journal journal
        void *audited
        uint64_t next_audit
        double audited_cost, largest_cost, drift, reported, actual
        void *memory
        size_t memory_size

    const char *lam_wrong_difference

    int lam_run_create(lam_run *, const lam_problem *, const lam_setup *, const lam_plan *)
    void lam_run_destroy(lam_run *)
    lam_status lam_run_begin(lam_run *, int given)
    lam_status lam_run_advance(lam_run *, double seconds, uint64_t count)
    const void *lam_run_best(lam_run *, double *cost, const char **error)
    void lam_run_audit(lam_run *)
    const void *lam_run_candidate(lam_run *, const char **error)
    void lam_run_resume(lam_run *, int has_candidate, int keep_caches, double spent)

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
    converted.kind = recipe[0]
    for i in range(4):
        converted.parameters[i] = recipe[i + 1] if i + 1 < len(recipe) else NAN
    return converted


cdef inline object tuned_values(const lam_schedule *schedule):
    cdef const lam_tuning *tuning = &schedule.tuning
    if not schedule.tuned:
        return None
    return tuning.initial_temperature, tuning.beta, tuning.alpha, tuning.mean_delta, tuning.gamma

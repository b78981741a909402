# The private part of the C core.

from libc.math cimport NAN
from libc.stdint cimport uint32_t, uint64_t

from lamanneal cimport lam_context, lam_problem, lam_rng, lam_setup


cdef extern from "run/seed.h" nogil:
    lam_rng lam_seeded(uint64_t low, uint64_t high, uint64_t stream)

cdef extern from "schedules/schedule.h" nogil:
    const uint64_t LAM_ENDLESS

    ctypedef enum lam_schedule_kind:
        LAM_SCHEDULE_KINDS

    ctypedef struct lam_schedule_spec:
        int kind
        double parameters[7]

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

    enum:
        LAM_KNOTS

    # Checkpoints hold these three structs by their fields' names, so every field is listed.
    ctypedef struct lam_descent:
        double start, share, frozen_rate

    ctypedef struct lam_cooling:
        double temperatures[LAM_KNOTS]
        double rates[LAM_KNOTS]

    ctypedef struct lam_place:
        uint64_t position, length
        double temperature, acceptance_rate
        bint measuring
        uint64_t samples, nonzero, not_uphill
        double mean_size, smallest, largest
        lam_descent descent
        lam_cooling cooling

    lam_place lam_schedule_place(const lam_schedule *, const lam__control *)
    bint lam_schedule_seek(
        lam_schedule *, lam__control *, const lam_schedule_spec *, const lam_place *
    )
    void lam_schedule_begin(lam_schedule *, lam__control *, const lam_schedule_spec *, uint64_t)
    lam_reading lam_schedule_read(const lam_schedule *, const lam__control *)
    int lam_schedule_decide(lam_schedule *, lam__control *, lam_rng *, double delta)

cdef extern from "run/engine.h" nogil:
    ctypedef int (*lam_copier)(lam_context *, void *, const void *) noexcept

    enum:
        LAM_MOST_REGIONS

    ctypedef enum lam_status:
        LAM_FAILED

    ctypedef enum lam_role:
        LAM_PRESENT

    ctypedef struct lam_ranking:
        double (*objective)(lam_context *, const void *)

    ctypedef struct lam_checker:
        pass

    ctypedef struct lam_plan:
        const lam_ranking *ranking
        void (*forget)(lam_context *) noexcept nogil
        const lam_checker *checker
        lam_schedule_spec spec
        uint64_t iterations
        double target_cost, largest_term
        double *trace
        size_t trace_length, page_moves
        lam_copier copy
        const uint32_t *heartbeat
        bint check, slow, moves_stay_valid

    ctypedef struct lam_chain:
        lam_schedule *schedule
        lam__control *control
        double cost, best_cost

    ctypedef struct lam_region:
        void *memory
        size_t size

    ctypedef struct lam_engine

    ctypedef struct lam_engine_type:
        lam_chain (*chain)(lam_engine *, size_t)
        const void *(*best)(lam_engine *, size_t, double *, const char **) noexcept nogil
        const void *(*get)(lam_engine *, size_t, lam_role, const char **)
        void *(*slot)(lam_engine *, lam_role)
        void (*put)(lam_engine *, size_t, lam_role)
        lam_rng (*generator)(const lam_engine *, size_t)
        void (*set_generator)(lam_engine *, size_t, lam_rng)
        size_t (*regions)(lam_engine *, lam_region *)
        void (*destroy)(lam_engine *)

    ctypedef struct lam_engine:
        const lam_engine_type *type
        size_t runs, traced
        lam_plan plan
        lam_status status
        const char *error
        uint64_t iterations

    void lam_engine_begin(lam_engine *, int given)
    void lam_engine_resume(lam_engine *, int exact)
    void lam_engine_limit_time(lam_engine *, double spent, double left)
    void lam_engine_advance(lam_engine *, double seconds, uint64_t count)
    double lam_engine_fraction(const lam_engine *)

cdef extern from "run/run.h" nogil:
    ctypedef struct lam__walk:
        lam_context context
        void *state
        char *next_move

    ctypedef struct lam_audits:
        double drift
        uint64_t forbidden_moves

    ctypedef struct lam_run:
        lam__walk walk
        void *start
        lam_audits audits
        double reported, actual
        void *memory
        size_t memory_size

    const char *lam_wrong_difference

    lam_engine *lam_run_create(const lam_problem *, const lam_setup *, const lam_plan *, lam_rng)
    void lam_run_audit(lam_run *)

cdef extern from "lanes/lanes.h" nogil:
    enum:
        LAM_LANES

    ctypedef struct quadratic:
        pass

    ctypedef struct lam_lane_type:
        size_t size

    lam_lane_type lam_lane_type_of(const quadratic *)
    lam_engine *lam_lanes_create(const quadratic *, const lam_plan *, lam_rng, size_t runs)

cdef extern from "population/population.h" nogil:
    lam_engine *lam_population_create(const quadratic *, const lam_plan *, lam_rng)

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


cdef struct rng_words:  # a lam_rng, whose fields are private to its header
    uint64_t words[4]


cdef inline lam_rng seeded(seed, uint64_t stream) except *:
    return lam_seeded(seed & 0xFFFFFFFFFFFFFFFF, seed >> 64, stream)


cdef inline lam_schedule_spec to_spec(tuple spec) except *:
    cdef lam_schedule_spec converted
    if not 0 <= spec[0] < <int>LAM_SCHEDULE_KINDS:
        raise ValueError(f"no schedule is of kind {spec[0]}")
    converted.kind = spec[0]
    for i in range(7):
        converted.parameters[i] = spec[i + 1] if i + 1 < len(spec) else NAN
    return converted


cdef inline object tuned_values(const lam_schedule *schedule):
    cdef const lam_tuning *tuning = &schedule.tuning
    if not schedule.tuned:
        return None
    return tuning.initial_temperature, tuning.beta, tuning.alpha, tuning.mean_delta, tuning.gamma

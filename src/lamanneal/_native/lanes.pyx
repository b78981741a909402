"""Runs of a quadratic problem under UphillLam, side by side."""

from libc.stdint cimport int8_t, uint8_t, uint32_t, uint64_t

from lamanneal cimport lam_rng
cimport lamanneal._native.core as core
from lamanneal._native.engine cimport Engine, load_bytes, saved_bytes
from lamanneal._native.kernel cimport Kernel


cdef extern from "lanes/lanes.h" nogil:
    enum:
        LAM_LANES

    ctypedef struct quadratic:
        pass

    ctypedef struct lam_lane_type:
        size_t size

    ctypedef struct lam_lanes_state:
        core.lam_schedule schedule[LAM_LANES]
        core.lam__control control[LAM_LANES]
        double first_cost[LAM_LANES]
        double best_cost[LAM_LANES]
        double stop_cost
        uint32_t cursor

    ctypedef struct lam_sweep:
        void *rises
        uint32_t a[LAM_LANES]
        uint32_t b[LAM_LANES]
        uint32_t c[LAM_LANES]
        uint32_t counter
        double change[LAM_LANES]
        int8_t accepted[LAM_LANES]

    ctypedef struct lam_lanes:
        core.lam_course course
        lam_lanes_state state
        lam_sweep sweep
        size_t count, arrays_size
        uint8_t *start

    lam_lane_type lam_lane_type_of(const quadratic *)
    int lam_lanes_create(lam_lanes *, const quadratic *, const core.lam_plan *, size_t count)
    void lam_lanes_destroy(lam_lanes *)
    void lam_lanes_begin(lam_lanes *, const lam_rng *streams, int given)
    void lam_lanes_advance(lam_lanes *, double seconds, uint64_t count)
    const uint8_t *lam_lanes_best(lam_lanes *, size_t lane, double *cost)
    double lam_lanes_cost(const lam_lanes *, size_t lane)


WIDTH = LAM_LANES


def lane_bytes(Kernel kernel not None):
    return lam_lane_type_of(<const quadratic *>kernel.services.setup.data).size


cdef class Lanes(Engine):
    cdef lam_lanes lanes
    cdef lam_rng streams[LAM_LANES]
    cdef Kernel kernel

    def __cinit__(self, Kernel kernel not None, settings, seed, streams):
        cdef size_t count = len(streams)
        assert 0 < count <= LAM_LANES
        cdef core.lam_plan plan = self.plan(settings, count)
        cdef const quadratic *problem = <const quadratic *>kernel.services.setup.data
        for lane, stream in enumerate(streams):
            self.streams[lane] = core.seeded(seed, stream)
        self.kernel, self.course = kernel, &self.lanes.course
        cdef bint created
        with nogil:
            created = lam_lanes_create(&self.lanes, problem, &plan, count)
        if not created:
            raise MemoryError(f"no memory for {count} runs side by side")

    def __dealloc__(self):
        lam_lanes_destroy(&self.lanes)

    def begin(self, tuple start):
        cdef bint given = len(start)
        if given:
            self.kernel.write(self.lanes.start, start[0])
        with nogil:
            lam_lanes_begin(&self.lanes, self.streams, given)
        return self.stop_reason()

    def advance(self, double seconds, uint64_t count):
        with nogil:
            lam_lanes_advance(&self.lanes, seconds, count)
        return self.stop_reason()

    def best(self, size_t lane, bint _salvage):
        cdef double cost
        cdef const uint8_t *state
        if not self.lanes.state.schedule[0].length:
            return None  # not begun
        with nogil:
            state = lam_lanes_best(&self.lanes, lane, &cost)
        return self.kernel.read(state), cost

    def save(self):
        cdef lam_lanes_state *state = &self.lanes.state
        cdef lam_sweep *sweep = &self.lanes.sweep
        return self.save_course() | {
            "states": {},
            "arrays": saved_bytes(sweep.rises, self.lanes.arrays_size),
            "rng": [<object>sweep.a, <object>sweep.b, <object>sweep.c, sweep.counter],
            "schedules": [
                [<object>state.schedule[lane], <object>state.control[lane]]
                for lane in range(LAM_LANES)
            ],
            "costs": [<object>state.first_cost, <object>sweep.change, <object>state.best_cost],
            "stop_cost": state.stop_cost,
            "cursor": state.cursor,
            "accepted": saved_bytes(sweep.accepted, LAM_LANES),
        }

    def resume(self, dict saved, bint _keep_caches, double spent):
        """Follows `begin`."""
        cdef lam_lanes_state *state = &self.lanes.state
        cdef lam_sweep *sweep = &self.lanes.sweep
        self.load_course(saved)
        for lane in range(LAM_LANES):
            schedule = saved["schedules"][lane]
            self.load_schedule(&state.schedule[lane], &state.control[lane], schedule)
        load_bytes(sweep.rises, self.lanes.arrays_size, saved["arrays"])
        load_bytes(sweep.accepted, LAM_LANES, saved["accepted"])
        a, b, c, sweep.counter = saved["rng"]
        first, change, best = saved["costs"]
        for lane in range(LAM_LANES):
            sweep.a[lane], sweep.b[lane], sweep.c[lane] = a[lane], b[lane], c[lane]
            state.first_cost[lane], state.best_cost[lane] = first[lane], best[lane]
            sweep.change[lane] = change[lane]
        state.stop_cost = saved["stop_cost"]
        state.cursor = saved["cursor"] % self.kernel.services.setup.x_length
        core.lam_course_resume(self.course, spent)
        return self.stop_reason()

    def best_lane(self):
        costs = [self.lanes.state.best_cost[lane] for lane in range(self.lanes.count)]
        return costs.index(min(costs))

    def reading(self, size_t lane):
        cdef lam_lanes_state *state = &self.lanes.state
        cdef core.lam_reading now = core.lam_schedule_read(
            &state.schedule[lane], &state.control[lane]
        )
        cost = lam_lanes_cost(&self.lanes, lane)
        return cost, now.temperature, now.acceptance_rate, now.target_rate

    def tuning(self):
        return None

    def audit(self):
        return 0.0

    @property
    def best_cost(self):
        return self.lanes.state.best_cost[self.best_lane()]

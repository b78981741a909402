"""One run, one population, or several runs side by side in lanes, advanced in slices."""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lamanneal cimport LAM_WHOLE_COST, lam_rng
cimport lamanneal._native.core as core
from lamanneal._native.kernel cimport Kernel, load_bytes

import sys

import numpy as np

cnp.import_array()

cdef extern from *:
    """
    static volatile uint32_t heartbeat;
    static void raise_heartbeat(void) {
    #if defined(__GNUC__) || defined(__clang__)
        __atomic_fetch_add(&heartbeat, 1, __ATOMIC_RELAXED);
    #else
        heartbeat++;
    #endif
    }
    #define AS_TEXT(name) #name
    #define TEXT_OF(name) AS_TEXT(name)
    #define SOURCE_DIGEST TEXT_OF(LAM_SOURCE_DIGEST)
    """
    uint32_t heartbeat
    void raise_heartbeat()
    const char *SOURCE_DIGEST

cdef extern from "run/clock.h" nogil:
    double lam_now(uint64_t iterations)
    double (*lam_stand_in_clock)(uint64_t iterations) noexcept nogil

cdef object stand_in_clock = None

LANES = core.LAM_LANES
# Raw memory means something only to the code that wrote it.
BUILD = f"{SOURCE_DIGEST.decode()} {sys.byteorder} {sizeof(size_t)}"
# In the order of lam_status, of lam_role and of the trace's columns.
cdef tuple STOP_REASONS = (None, "iterations", "time_limit", "target_cost", None)
cdef tuple ROLES = ("present", "best", "candidate")
cdef tuple COLUMNS = (
    "iteration", "accepted", "acceptance_rate", "target_rate", "temperature", "cost", "best_cost",
    "objective",
)


def beat():
    """Makes every loop that runs a user's compiled code look at the clock."""
    raise_heartbeat()


def perf_counter():
    """Seconds on the clock that the engines read."""
    return lam_now(0)


def replace_clock(clock):
    """`clock(iterations)` then gives the time, as in run/clock.h. None restores the system's."""
    global stand_in_clock, lam_stand_in_clock
    stand_in_clock = clock
    lam_stand_in_clock = NULL if clock is None else &read_stand_in_clock


cdef double read_stand_in_clock(uint64_t iterations) noexcept with gil:
    return stand_in_clock(iterations)


def lane_bytes(Kernel kernel not None):
    return core.lam_lane_type_of(quadratic_of(kernel)).size


cdef const core.quadratic *quadratic_of(Kernel kernel) except NULL:
    if not kernel.name.startswith("quadratic"):
        raise ValueError("only quadratic problems run in lanes")
    return <const core.quadratic *>kernel.services.setup.data


@cython.no_gc_clear  # __dealloc__ needs the kernel
cdef class Engine:
    cdef core.lam_engine *engine
    cdef core.lam_run *run  # the same, if it is a plain single run
    cdef Kernel kernel
    cdef cnp.ndarray samples

    def __cinit__(self, Kernel kernel not None, settings, seed, streams, str kind):
        cdef core.lam_plan plan
        cdef size_t count = len(streams)
        cdef const core.quadratic *problem
        if not 0 < count <= (LANES if kind == "lanes" else 1):
            raise ValueError(f"{count} runs cannot go side by side")
        cdef lam_rng rng = core.seeded(seed, streams[0])
        memset(&plan, 0, sizeof(plan))
        spec, iterations, trace, plan.target_cost, largest_term = settings
        plan.spec = core.to_spec(spec)
        plan.iterations = core.LAM_ENDLESS if iterations is None else iterations
        plan.check, plan.largest_term = largest_term is not None, largest_term or 0
        if trace:
            plan.trace_length = min(trace, plan.iterations)
            self.samples = np.zeros((count, len(COLUMNS), plan.trace_length))
            plan.trace = <double *>cnp.PyArray_DATA(self.samples)
        if kernel.calls_compiled:
            plan.heartbeat = &heartbeat
        kernel.adapt(&plan)
        self.kernel = kernel
        if kind == "lanes":
            problem = quadratic_of(kernel)
            with nogil:
                self.engine = core.lam_lanes_create(problem, &plan, rng, count)
        elif kind == "population":
            problem = quadratic_of(kernel)
            with nogil:
                self.engine = core.lam_population_create(problem, &plan, rng)
        else:
            self.engine = core.lam_run_create(&kernel.problem, &kernel.services.setup, &plan, rng)
            self.run = <core.lam_run *>self.engine
        if not self.engine:
            raise MemoryError(f"no memory for states of {kernel.services.setup.state_size} bytes")

    def __dealloc__(self):
        if self.run:
            self.kernel.release(self.run.memory, self.run.memory_size)
        if self.engine:
            self.engine.type.destroy(self.engine)

    cdef object outcome(self):
        if self.engine.error == core.lam_wrong_difference:
            raise ValueError(
                f"wrong difference in iteration {self.engine.iterations + 1}: the move "
                f"{self.kernel.describe(self.run.walk.next_move)} was said to change the cost by "
                f"{self.run.reported!r}, but changes it by {self.run.actual!r}"
            )
        if self.engine.status == core.LAM_FAILED:
            self.kernel.raise_error(self.engine.error)
        return STOP_REASONS[<int>self.engine.status]

    def keep_start(self, tuple start):
        """For a schedule that comes back to it. This precedes `begin` and `resume`."""
        if self.run and self.run.start:
            self.kernel.write(self.run.start, start[0])

    def begin(self, tuple start):
        """Starts from the one state in `start`, or from the kernel's own if it is empty."""
        cdef bint given = len(start)
        if given:
            self.kernel.write(self.engine.type.slot(self.engine, core.LAM_PRESENT), start[0])
        if self.kernel.calls_python:
            core.lam_engine_begin(self.engine, given)
        else:
            with nogil:
                core.lam_engine_begin(self.engine, given)
        return self.outcome()

    def limit_time(self, double spent, double left):
        core.lam_engine_limit_time(self.engine, spent, left)
        return self.outcome()

    def advance(self, double seconds, uint64_t count):
        """Returns why the runs have ended, or None."""
        if self.kernel.calls_python:
            core.lam_engine_advance(self.engine, seconds, count)
        else:
            with nogil:
                core.lam_engine_advance(self.engine, seconds, count)
        return self.outcome()

    cdef core.lam_chain chain(self, size_t lane) except *:
        if lane >= self.engine.runs:
            raise IndexError(f"there is no lane {lane}")
        return self.engine.type.chain(self.engine, lane)

    def best(self, size_t lane, bint salvage):
        """The best state and its cost, or None if none has been finite.

        With `salvage`, a problem that fails again gives the best state at the last audit.
        """
        cdef double cost
        cdef const char *error
        cdef const void *state
        if not self.chain(lane).schedule.length:
            return None  # not begun
        if self.kernel.calls_python:
            state = self.engine.type.best(self.engine, lane, &cost, &error)
        else:
            with nogil:
                state = self.engine.type.best(self.engine, lane, &cost, &error)
        if error:
            try:
                self.kernel.raise_error(error)
            except Exception:
                if not salvage:
                    raise
        return None if cost == INFINITY else (self.kernel.read(state), cost)

    def best_lane(self):
        costs = [self.chain(lane).best_cost for lane in range(self.engine.runs)]
        return costs.index(min(costs))

    def audit(self):
        """Returns how far the summed differences ever strayed from the true cost."""
        if not self.run:
            return 0.0
        core.lam_run_audit(self.run)
        if self.run.walk.context.error:
            self.kernel.raise_error(self.run.walk.context.error)
        return self.run.audits.drift

    def reading(self, size_t lane):
        cdef core.lam_chain chain = self.chain(lane)
        cdef core.lam_reading now = core.lam_schedule_read(chain.schedule, chain.control)
        cdef const core.lam_ranking *ranking = self.engine.plan.ranking
        if ranking and chain.cost < INFINITY:
            chain.cost = ranking.objective(&self.run.walk.context, self.run.walk.state)
        return chain.cost, now.temperature, now.acceptance_rate, now.target_rate

    def tuning(self, size_t lane):
        return core.tuned_values(self.chain(lane).schedule)

    cdef tuple columns(self):
        return COLUMNS if self.engine.plan.ranking else COLUMNS[:-1]

    def trace(self, size_t lane):
        """Arrays by name. A long trace is not copied, which would take as long as making it."""
        if self.samples is None:
            return None
        taken = self.samples[lane, :, : self.engine.traced]
        if 10 * taken.size < self.samples[lane].size:
            taken = taken.copy()
        special = {"iteration": taken[0].view(np.int64), "accepted": taken[1] != 0}
        return dict(zip(self.columns(), taken)) | special

    @property
    def best_cost(self):
        return self.chain(self.best_lane()).best_cost

    @property
    def failed(self):
        return self.engine.status == core.LAM_FAILED

    @property
    def iterations(self):
        return self.engine.iterations

    @property
    def fraction(self):
        return core.lam_engine_fraction(self.engine)

    @property
    def sums_differences(self):
        return not self.kernel.problem.flags & LAM_WHOLE_COST

    @property
    def only_forbidden_moves(self):
        """How many moves were made, if every one was forbidden; and else 0."""
        return self.run.audits.forbidden_moves if self.run else 0

    cdef list regions(self):
        cdef core.lam_region regions[core.LAM_MOST_REGIONS]
        cdef size_t count = self.engine.type.regions(self.engine, regions)
        return [(<size_t>regions[k].memory, regions[k].size) for k in range(count)]

    cdef str version(self):
        return f"{BUILD} {self.kernel.layout(BUILD)}"

    def save(self, bint keep_caches):
        """The `saved` of the checkpoint format. `keep_caches` if rebuilding may change them."""
        cdef core.lam_engine *engine = self.engine
        cdef core.lam_chain chain
        cdef lam_rng rng
        cdef const char *error
        cdef const void *state
        runs, caches = [], {}
        for lane in range(engine.runs):
            solutions = {}
            for role, name in enumerate(ROLES):
                state = engine.type.get(engine, lane, <core.lam_role>role, &error)
                if error:
                    self.kernel.raise_error(error)
                if state:
                    solutions[name] = self.kernel.read(state)
                if state and self.run and keep_caches:
                    caches[name] = self.kernel.drifted_caches(state, self.run.walk.context.scratch)
            chain, rng = self.chain(lane), engine.type.generator(engine, lane)
            runs.append({
                "solutions": solutions,
                "generator": <object>(<core.rng_words *>&rng).words,
                "schedule": core.lam_schedule_place(chain.schedule, chain.control),
                "trace": self.trace(lane),
            })
        regions = [(<char *><size_t>at)[:size] for at, size in self.regions()]
        exact = {"engine": {"version": self.version(), "regions": regions}}
        if self.run:
            scratch = (<char *>self.run.walk.context.scratch)[: self.kernel.kept_scratch()]
            exact["kernel"] = {
                "version": self.kernel.layout(BUILD), "scratch": scratch, "caches": caches
            }
        return {"iterations": engine.iterations, "runs": runs, "exact": exact}

    def fits_exactly(self, dict saved):
        return saved["exact"].get("engine", {}).get("version") == self.version()

    def resume(self, dict saved, bint keep_caches):
        """Takes the place of `begin`."""
        cdef bint exact = self.fits_exactly(saved)
        memory, caches = saved["exact"].get("kernel", {}), {}
        if self.run != NULL and (exact or memory.get("version") == self.kernel.layout(BUILD)):
            load_bytes(self.run.walk.context.scratch, self.kernel.kept_scratch(), memory["scratch"])
            caches = memory["caches"] if keep_caches else {}
        if len(saved["runs"]) != self.engine.runs:
            raise ValueError("the job has another number of runs")
        self.engine.iterations = saved["iterations"]
        for lane, run in enumerate(saved["runs"]):
            self.load_run(lane, run, caches)
        if exact:
            regions = saved["exact"]["engine"]["regions"]
            for (at, size), region in zip(self.regions(), regions, strict=True):
                load_bytes(<void *><size_t>at, size, region)
        core.lam_engine_resume(self.engine, exact)
        return self.outcome()

    cdef int load_run(self, size_t lane, dict saved, dict caches) except -1:
        cdef core.lam_engine *engine = self.engine
        cdef core.lam_chain chain = self.chain(lane)
        cdef core.lam_place place = saved["schedule"]
        cdef core.rng_words words = {"words": saved["generator"]}
        cdef lam_rng rng
        cdef void *slot
        memcpy(&rng, &words, sizeof(rng))
        engine.type.set_generator(engine, lane, rng)
        if not core.lam_schedule_seek(chain.schedule, chain.control, &engine.plan.spec, &place):
            raise ValueError("the schedule does not fit the budget")
        for role, name in enumerate(ROLES):
            if name in saved["solutions"] or role == core.LAM_PRESENT:
                slot = engine.type.slot(engine, <core.lam_role>role)
                self.kernel.write(slot, saved["solutions"][name])
                self.kernel.load_caches(slot, caches.get(name))  # so that `prepare` can vet them
                engine.type.put(engine, lane, <core.lam_role>role)
                self.outcome()
                self.kernel.load_caches(slot, caches.get(name))
        if self.samples is not None:
            trace = saved["trace"]
            trace = trace | {"iteration": trace["iteration"].astype(np.int64).view(np.float64)}
            engine.traced = len(trace["cost"])
            for column, name in enumerate(self.columns()):
                self.samples[lane, column, : engine.traced] = trace[name]
        return 0

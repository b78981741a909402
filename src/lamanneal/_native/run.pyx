"""One run, advanced in slices."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

cimport lamanneal._native.core as core
from lamanneal._native.engine cimport Engine, load_bytes, saved_bytes
from lamanneal._native.kernel cimport Kernel


@cython.no_gc_clear  # __dealloc__ needs the kernel
cdef class Run(Engine):
    cdef core.lam_run run
    cdef Kernel kernel

    def __cinit__(self, Kernel kernel not None, settings, seed, uint64_t stream):
        cdef core.lam_plan plan = self.plan(settings, 1)
        plan.rng = core.seeded(seed, stream)
        kernel.adapt(&plan)
        self.kernel, self.course = kernel, &self.run.course
        if not core.lam_run_create(&self.run, &kernel.problem, &kernel.services.setup, &plan):
            raise MemoryError(f"no memory for states of {kernel.services.setup.state_size} bytes")

    def __dealloc__(self):
        if self.run.memory:
            self.kernel.release(self.run.memory, self.run.memory_size)
            core.lam_run_destroy(&self.run)

    cdef object outcome(self):
        if self.run.walk.context.error == core.lam_wrong_difference:
            raise ValueError(
                f"wrong difference in iteration {self.course.iterations + 1}: the move "
                f"{self.kernel.describe(self.run.walk.next_move)} was said to change the cost by "
                f"{self.run.reported!r}, but changes it by {self.run.actual!r}"
            )
        if self.course.status == core.LAM_FAILED:
            self.kernel.raise_error(self.run.walk.context.error)
        return self.stop_reason()

    def begin(self, tuple start):
        """Starts from the one state in `start`, or from the kernel's own if it is empty."""
        cdef bint given = len(start)
        if given:
            self.kernel.write(self.run.walk.state, start[0])
        if self.kernel.calls_python:
            core.lam_run_begin(&self.run, given)
        else:
            with nogil:
                core.lam_run_begin(&self.run, given)
        return self.outcome()

    def advance(self, double seconds, uint64_t count):
        """Returns why the run has ended, or None."""
        if self.kernel.calls_python:
            core.lam_run_advance(&self.run, seconds, count)
        else:
            with nogil:
                core.lam_run_advance(&self.run, seconds, count)
        return self.outcome()

    def best(self, size_t _lane, bint salvage):
        """The best state and its cost, or None if none has been finite.

        With `salvage`, a problem that fails again gives the best state at the last audit.
        """
        cdef double cost
        cdef const char *error
        cdef const void *state = core.lam_run_best(&self.run, &cost, &error)
        if error:
            try:
                self.kernel.raise_error(error)
            except Exception:
                if not salvage:
                    raise
        return None if cost == INFINITY else (self.kernel.read(state), cost)

    def audit(self):
        """Returns how far the summed differences ever strayed from the true cost."""
        core.lam_run_audit(&self.run)
        if self.run.walk.context.error:
            self.kernel.raise_error(self.run.walk.context.error)
        return self.run.drift

    def reading(self, size_t _lane):
        cdef core.lam_reading now = core.lam_schedule_read(
            &self.run.schedule, &self.run.walk.control
        )
        return self.run.walk.cost, now.temperature, now.acceptance_rate, now.target_rate

    def save(self):
        cdef core.lam_run *run = &self.run
        cdef const char *error
        cdef const void *candidate = core.lam_run_candidate(run, &error)
        if error:
            self.kernel.raise_error(error)
        states = {"present": self.kernel.save(run.walk.state)}
        if run.audited_cost < INFINITY:
            states["audited"] = self.kernel.save(run.audited)
        if candidate:
            states["candidate"] = self.kernel.save(candidate)
        scratch_size = self.kernel.services.setup.scratch_size
        return self.save_course() | {
            "states": states,
            "scratch": saved_bytes(run.walk.context.scratch, scratch_size),
            "rng": saved_bytes(&run.walk.context.rng, sizeof(run.walk.context.rng)),
            "schedule": [<object>run.schedule, <object>run.walk.control],
            "costs": [run.walk.cost, run.walk.best_cost, run.walk.stop_cost, run.audited_cost],
            "audit": [run.next_audit, run.largest_cost, run.drift],
            "accepted": run.walk.accepted,
        }

    def resume(self, dict saved, bint keep_caches, double spent):
        cdef core.lam_run *run = &self.run
        self.load_course(saved)
        self.load_schedule(&run.schedule, &run.walk.control, saved["schedule"])
        states = saved["states"]
        self.kernel.load(run.walk.state, states["present"])
        run.walk.cost, run.walk.best_cost, run.walk.stop_cost, audited_cost = saved["costs"]
        if audited_cost < INFINITY:
            self.kernel.load(run.audited, states["audited"])
            run.audited_cost = audited_cost
        if "candidate" in states:
            self.kernel.load(run.journal.kept.base, states["candidate"])
        scratch_size = self.kernel.services.setup.scratch_size
        load_bytes(run.walk.context.scratch, scratch_size, saved["scratch"])
        load_bytes(&run.walk.context.rng, sizeof(run.walk.context.rng), saved["rng"])
        run.next_audit, run.largest_cost, run.drift = saved["audit"]
        run.next_audit = max(run.next_audit, run.course.iterations + 1)
        run.walk.accepted = saved["accepted"]
        core.lam_run_resume(run, "candidate" in states, keep_caches, spent)
        return self.outcome()

    def best_lane(self):
        return 0

    def tuning(self):
        return core.tuned_values(&self.run.schedule)

    @property
    def best_cost(self):
        return self.run.walk.best_cost

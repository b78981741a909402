"""What one run and runs side by side have in common. Methods that take a lane describe one run."""

from libc.string cimport memset

import numpy as np

cnp.import_array()

# In the order of lam_status and of lam_sample.
cdef tuple STOP_REASONS = (None, "iterations", "time_limit", "target_cost", None)
# No run that is fitted into a time counts further, and sums of such counts cannot overflow.
cdef object MOST_TIMED = 2**62
cdef int LAWS = 6  # in lam__law
SAMPLE = np.dtype(
    [(name, np.int64) for name in ("iteration", "accepted")]
    + [
        (name, np.float64)
        for name in ("acceptance_rate", "target_rate", "temperature", "cost", "best_cost")
    ]
)


cdef class Engine:
    cdef core.lam_plan plan(self, settings, size_t lanes) except *:
        cdef core.lam_plan plan
        recipe, iterations, seconds, target_cost, trace, check = settings
        memset(&plan, 0, sizeof(plan))
        plan.recipe = core.to_recipe(recipe)
        plan.iterations = core.LAM_ENDLESS if iterations is None else iterations
        plan.seconds, plan.target_cost, plan.check = seconds, target_cost, check
        if trace:
            plan.trace_length = min(trace, plan.iterations)
            self.samples = np.zeros((lanes, plan.trace_length), SAMPLE)
            plan.trace = <core.lam_sample *>cnp.PyArray_DATA(self.samples)
        return plan

    cdef object stop_reason(self):
        return STOP_REASONS[<int>self.course.status]

    cdef dict save_course(self):
        traced = self.course.traced
        trace = b"" if self.samples is None else self.samples[:, :traced].tobytes()
        return {"iterations": self.course.iterations, "traced": traced, "trace": trace}

    cdef int load_course(self, dict saved) except -1:
        iterations, traced = saved["iterations"], saved["traced"]
        length, planned = self.course.plan.trace_length, self.course.plan.iterations
        timed = planned == core.LAM_ENDLESS
        due = length if timed or not length else ((iterations + 1) * length - 1) // planned
        due = min(due, length)
        if iterations > (MOST_TIMED if timed else planned) or not (
            traced <= due if timed else traced == due
        ):
            raise ValueError("the counters do not fit the budget")
        self.course.iterations, self.course.traced = iterations, traced
        if traced:
            self.samples[:, :traced] = np.frombuffer(saved["trace"], SAMPLE).reshape(-1, traced)
        return 0

    cdef int load_schedule(
        self, core.lam_schedule *schedule, core.lam__control *control, saved
    ) except -1:
        schedule[0], control[0] = saved[0], saved[1]
        schedule.recipe = self.course.plan.recipe
        if schedule.position >= schedule.phase_end or not schedule.length:
            raise ValueError("the schedule is past the end of its phase")
        longest, furthest = self.course.plan.iterations or 1, self.course.iterations
        if longest == core.LAM_ENDLESS:
            longest = furthest = MOST_TIMED
        if schedule.length > longest or schedule.position > furthest:
            raise ValueError("the schedule does not fit the budget")
        if not 0 <= <int>control.law < LAWS:
            raise ValueError("the schedule follows an unknown law")
        return 0

    @property
    def failed(self):
        return self.course.status == core.LAM_FAILED

    @property
    def iterations(self):
        return self.course.iterations

    @property
    def fraction(self):
        return core.lam_course_fraction(self.course)

    def trace(self, size_t lane):
        return None if self.samples is None else self.samples[lane, : self.course.traced]

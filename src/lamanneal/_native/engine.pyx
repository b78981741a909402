"""What one run and runs side by side have in common. Methods that take a lane describe one run."""

from libc.string cimport memset

import numpy as np

cnp.import_array()

# In the order of lam_status and of lam_sample.
cdef tuple STOP_REASONS = (None, "iterations", "time_limit", "target_cost", None)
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

    @property
    def iterations(self):
        return self.course.iterations

    @property
    def fraction(self):
        return core.lam_course_fraction(self.course)

    def trace(self, size_t lane):
        return None if self.samples is None else self.samples[lane, : self.course.traced]

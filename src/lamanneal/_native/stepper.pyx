"""A schedule for a loop of the user's own."""

from libc.stdint cimport uint64_t

from lamanneal cimport lam_rng
cimport lamanneal._native.core as core


cdef class Stepper:
    """Decides one move at a time. Made by `schedule.start`."""

    cdef core.lam_schedule schedule
    cdef core.lam__control control
    cdef lam_rng rng
    cdef object tuning_type

    def __cinit__(self, tuple spec not None, uint64_t iterations, seed, tuning_type):
        cdef core.lam_schedule_spec converted = core.to_spec(spec)
        self.tuning_type = tuning_type
        self.rng = core.seeded(seed, 0)
        core.lam_schedule_begin(&self.schedule, &self.control, &converted, iterations)

    def accept(self, double delta):
        """Whether to take a move that adds `delta` to the cost. Counts as one iteration."""
        return <bint>core.lam_schedule_decide(&self.schedule, &self.control, &self.rng, delta)

    @property
    def temperature(self):
        """The temperature of the next decision."""
        return core.lam_schedule_read(&self.schedule, &self.control).temperature

    @property
    def acceptance_rate(self):
        """The recent share of accepted moves; under UphillLam, of the uphill ones."""
        return core.lam_schedule_read(&self.schedule, &self.control).acceptance_rate

    @property
    def target_rate(self):
        """The rate that the latest decision was steered to; NaN if the schedule has none."""
        return core.lam_schedule_read(&self.schedule, &self.control).target_rate

    @property
    def tuning(self):
        """What the tuning phase learned; None before its end, or if the schedule has none."""
        values = core.tuned_values(&self.schedule)
        return None if values is None else self.tuning_type(*values)

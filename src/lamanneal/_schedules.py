"""The schedules, as immutable values. Their arithmetic is in csrc/schedules."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from math import nan
from typing import NamedTuple, TypeAlias

from lamanneal._native.stepper import Stepper
from lamanneal._util import checks
from lamanneal._util.seeds import Seed, resolve_seed

Spec: TypeAlias = tuple[float, ...]  # a Kind, then its parameters


class Kind(IntEnum):
    """lam_schedule_kind."""

    SELF_TUNING_LAM = 0
    MODIFIED_LAM = 1
    EXPONENTIAL = 2
    LINEAR = 3
    LOGARITHMIC = 4
    SCALED_COOLING = 5
    UPHILL_LAM = 6


@dataclass(frozen=True)
class Tuning:
    """What the Self-Tuning Lam learned from the first moves of a run.

    Attributes:
        initial_temperature: The temperature that it then started from.
        beta: The factor by which each iteration lowers or raises the temperature.
        alpha: The weight of the latest move in the moving average of acceptances.
        mean_delta: The mean size of the nonzero cost differences, or 1 if there was none.
        gamma: The share of the moves that did not raise the cost.
    """

    initial_temperature: float
    beta: float
    alpha: float
    mean_delta: float
    gamma: float


class Search(IntEnum):
    """csrc/schedules/uphill_lam.c repeats these."""

    PLAIN = 0
    OF_A_MODEL = 1
    CONSTRAINED = 2
    GUIDED = 3


class UphillHints(NamedTuple):
    """What a problem knows that helps `UphillLam`; NaN leaves it to feedback."""

    first_rate: float = nan
    last_rate: float = nan
    period: float = nan  # of a problem that proposes its moves in turn
    short_descent: float = nan  # its iterations
    search: Search = Search.PLAIN
    has_start: bool = False  # of a model


# A band begins at the first rate, and only the refining of a start heeds the last one. Changing
# weights stir the walk, so it needs less heat under constraints.
MODEL_HINTS = UphillHints(0.3, 1e-4, search=Search.OF_A_MODEL)
CONSTRAINED_HINTS = MODEL_HINTS._replace(first_rate=0.05, search=Search.CONSTRAINED)
# The rates of guided moves on lists, which do follow the temperature.
GUIDED_HINTS = UphillHints(0.25, 0.008, search=Search.GUIDED)


class Schedule:
    """The type of every schedule, for annotations. It is not meant to be subclassed."""

    def _spec(self) -> Spec:
        raise NotImplementedError

    def _spec_for(self, hints: Callable[[], UphillHints]) -> Spec:
        return self._spec()

    def start(self, iterations: int, seed: Seed = None) -> "Stepper[Tuning]":
        """Make a stepper, which takes the decisions in a loop of your own.

        Call `stepper.accept(delta)` once for every move, downhill ones included, since each call
        counts as one of the `iterations`. It returns whether to take a move that adds `delta` to
        the cost. The stepper also has `temperature`, `acceptance_rate`, `target_rate` and `tuning`.
        """
        length = checks.whole_number(iterations, "iterations")
        return Stepper(self._spec(), length, resolve_seed(seed), Tuning)


@dataclass(frozen=True)
class SelfTuningLam(Schedule):
    """Cicirello's Self-Tuning Lam: learns the cost's scale, then follows Lam's target rate.

    It learns from the first 0.1% of a run, or 1% under 10,000 iterations, and accepts every move
    meanwhile. `result.tuning` has what it learned.

    Attributes:
        prior: The `tuning` of an earlier run on a like problem, which replaces the learning. It
            helps runs of under 300 iterations. Take it from a run of 300 or more: one of under
            100 learns nothing. A run that was given a prior hands it on.
    """

    prior: Tuning | None = None

    def __post_init__(self) -> None:
        if self.prior is None:
            return
        if not isinstance(self.prior, Tuning):
            raise TypeError(f"prior must be a result's tuning, not {self.prior!r:.60}")
        checks.positive_number(self.prior.mean_delta, "prior.mean_delta")
        if not 0 <= checks.real_number(self.prior.gamma, "prior.gamma") <= 1:
            raise ValueError(f"prior.gamma must be between 0 and 1, not {self.prior.gamma}")

    def _spec(self) -> Spec:
        if self.prior is None:
            return (Kind.SELF_TUNING_LAM,)
        return Kind.SELF_TUNING_LAM, self.prior.mean_delta, self.prior.gamma


@dataclass(frozen=True)
class ModifiedLam(Schedule):
    """Boyan's Modified Lam: follows Lam's target rate from T = 0.5, whatever the cost's scale."""

    def _spec(self) -> Spec:
        return (Kind.MODIFIED_LAM,)


@dataclass(frozen=True)
class UphillLam(Schedule):
    """Our extension of Lam's feedback: steers the acceptance rate of uphill moves down a curve.

    An uphill move is one that raises the cost. The curve runs much colder than the paper's, which
    suits large discrete problems. A run that has frozen with time to spare heats up again.

    Attributes:
        refine: Start cool, to improve a given `start` without scrambling it.
    """

    _: KW_ONLY
    refine: bool = False

    def __post_init__(self) -> None:
        if self.refine not in (True, False):
            raise TypeError(f"refine must be True or False, not {self.refine!r:.60}")

    def _spec(self) -> Spec:
        return self._spec_for(UphillHints)[:5]  # checkpoints store this

    def _spec_for(self, hints: Callable[[], UphillHints]) -> Spec:
        first_rate, last_rate, period, *further = hints()
        return Kind.UPHILL_LAM, first_rate, last_rate, period, self.refine, *further


def _check_cooling(initial: float, pace: float | None, pace_name: str, final: float | None) -> None:
    checks.positive_number(initial, "initial_temperature")
    if (pace is None) == (final is None):
        raise TypeError(f"give either {pace_name} or final_temperature")
    if final is not None and not 0 <= checks.real_number(final, "final_temperature") <= initial:
        raise ValueError(f"final_temperature must be between 0 and {initial}, not {final}")


def _or_nan(value: float | None) -> float:
    return nan if value is None else value


@dataclass(frozen=True)
class Exponential(Schedule):
    """`T = rate * T` after each iteration.

    In place of `rate`, `final_temperature` fits the curve to the run, also under a time limit.
    """

    initial_temperature: float
    rate: float | None = None
    _: KW_ONLY
    final_temperature: float | None = None

    def __post_init__(self) -> None:
        _check_cooling(self.initial_temperature, self.rate, "rate", self.final_temperature)
        if self.rate is None:
            checks.positive_number(self.final_temperature, "final_temperature")
        elif checks.positive_number(self.rate, "rate") > 1:
            raise ValueError(f"rate must be at most 1, not {self.rate}")

    def _spec(self) -> Spec:
        final = _or_nan(self.final_temperature)
        return Kind.EXPONENTIAL, self.initial_temperature, _or_nan(self.rate), final


@dataclass(frozen=True)
class Linear(Schedule):
    """`T = T - step` after each iteration, down to zero.

    In place of `step`, `final_temperature` fits the line to the run, also under a time limit.
    """

    initial_temperature: float
    step: float | None = None
    _: KW_ONLY
    final_temperature: float | None = None

    def __post_init__(self) -> None:
        _check_cooling(self.initial_temperature, self.step, "step", self.final_temperature)
        if self.step is not None and checks.real_number(self.step, "step") < 0:
            raise ValueError(f"step must not be negative, but is {self.step}")

    def _spec(self) -> Spec:
        final = _or_nan(self.final_temperature)
        return Kind.LINEAR, self.initial_temperature, _or_nan(self.step), final


@dataclass(frozen=True)
class Logarithmic(Schedule):
    """`T = c / ln(i + d)` in iteration i = 1, 2, ..."""

    c: float
    d: float = 1.0

    def __post_init__(self) -> None:
        checks.positive_number(self.c, "c")
        checks.positive_number(self.d, "d")

    def _spec(self) -> Spec:
        return Kind.LOGARITHMIC, self.c, self.d

"""The tables and their summaries, as Markdown."""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, geometric_mean, median

from common import print_table

from wide.measure import Measured, Run
from wide.noise import Estimate, average, counts_differ, difference, estimate
from wide.problems import FAULTS_A_WHOLE, Problem

# In the mean over problems no run counts for more than this gap, and an infeasible one for this.
WORST_GAP = 1.0
# A process keeps its luck with memory for all seeds, so their spread does not show all noise.
# Smaller changes of time than this get no mark.
LEAST_CHANGE_OF_TIME = 0.02
# References are recorded to this share of their size.
ROUNDING = 1e-6


def gaps(problem: Problem, runs: Sequence[Run], most: float = math.inf) -> list[float]:
    return [min(problem.gap(run.cost), most) for run in runs]


def log_times(runs: Sequence[Run]) -> list[float]:
    return [math.log(run.nanoseconds) for run in runs]


def infeasible(runs: Sequence[Run]) -> int:
    return sum(run.cost == math.inf for run in runs)


def feasible_gap(problem: Problem, runs: Sequence[Run]) -> Estimate:
    return estimate([gap for gap in gaps(problem, runs) if gap < math.inf])


def with_error(mean: float, error: float, digits: int, unit: str = "", sign: str = "") -> str:
    if math.isnan(mean):
        return "none"
    spread = "" if math.isnan(error) else f" ± {error:,.{digits}f}"
    return f"{mean:{sign},.{digits}f}{spread}{unit}"


def shown_gap(gap: Estimate, is_count: bool = False, sign: str = "") -> str:
    scale, unit = (FAULTS_A_WHOLE, " faults") if is_count else (100, "%")
    return with_error(scale * gap.mean, scale * gap.error, 1 if is_count else 2, unit, sign)


def shown_log(log: Estimate, digits: int = 0, unit: str = "") -> str:
    return with_error(math.exp(log.mean), math.exp(log.mean) * log.error, digits, unit)


def change_of_gap(change: Estimate, is_count: bool = False) -> str:
    mark = " **worse**" if change.mean > 0 else " **better**"
    is_real = change.is_beyond_noise() and abs(change.mean) > ROUNDING
    return shown_gap(change, is_count, "+") + mark * is_real


def change_of_time(log_ratio: Estimate) -> str:
    mark = " **slower**" if log_ratio.mean > 0 else " **faster**"
    is_real = log_ratio.is_beyond_noise() and abs(log_ratio.mean) > LEAST_CHANGE_OF_TIME
    return shown_log(log_ratio, 3, "x") + mark * is_real


def change_of_infeasible(before: int, after: int, runs: int) -> str:
    mark = " **worse**" if after > before else " **better**"
    return f"{before} → {after}" + mark * counts_differ(before, after, runs)


def row_of_one(measured: Measured) -> dict[str, str]:
    problem, (sample,), _ = measured
    costs = [run.cost for run in sample.runs if run.cost < math.inf]
    return {
        "Mean cost": f"{fmean(costs):,.6g}" if costs else "none",
        "Gap": shown_gap(feasible_gap(problem, sample.runs), problem.reference == 0),
        "Infeasible": str(infeasible(sample.runs)),
        "ns a move": shown_log(estimate(log_times(sample.runs))),
        "Build, s": f"{sample.build_seconds:.2f}",
        "MB": f"{sample.megabytes:,.0f}",
    }


def row_of_two(measured: Measured) -> dict[str, str]:
    problem, (before, after), _ = measured
    is_count, runs = problem.reference == 0, (before.runs, after.runs)
    means = (feasible_gap(problem, each)._replace(error=math.nan) for each in runs)
    change = difference(gaps(problem, after.runs), gaps(problem, before.runs))
    return {
        "Gap": " → ".join(shown_gap(each, is_count) for each in means),
        "Change": change_of_gap(change, is_count),
        "Infeasible": change_of_infeasible(*map(infeasible, runs), len(after.runs)),
        "ns a move": " → ".join(f"{math.exp(fmean(log_times(each))):,.0f}" for each in runs),
        "Ratio": change_of_time(difference(log_times(after.runs), log_times(before.runs))),
        "Build, s": f"{before.build_seconds:.2f} → {after.build_seconds:.2f}",
        "MB": f"{before.megabytes:,.0f} → {after.megabytes:,.0f}",
    }


def summary_of_side(done: Sequence[Measured], side: int, quality: bool) -> Iterator[str]:
    every = [(each.problem, each.samples[side].runs) for each in done]
    if quality:
        capped = [estimate(gaps(problem, runs, WORST_GAP)) for problem, runs in every]
        yield f"mean gap {shown_gap(average(capped))}"
        yield f"median gap {median(each.mean for each in capped):.2%}"
        counts = [(infeasible(runs), len(runs)) for _, runs in every]
        yield "{} of {} runs infeasible".format(*map(sum, zip(*counts, strict=True)))
    times = average([estimate(log_times(runs)) for _, runs in every])
    yield f"{shown_log(times)} ns a move in the geometric mean"
    builds = geometric_mean(each.samples[side].build_seconds for each in done)
    yield f"{builds:.3f} s to build in the geometric mean"


def summary_of_change(done: Sequence[Measured], quality: bool) -> Iterator[str]:
    changes, ratios = [], []
    for problem, (before, after), _ in done:
        changes.append(difference(*(gaps(problem, s.runs, WORST_GAP) for s in (after, before))))
        ratios.append(difference(log_times(after.runs), log_times(before.runs)))
    if quality:
        yield f"mean gap {change_of_gap(average(changes))}"
    yield f"time a move {change_of_time(average(ratios))} in the geometric mean"


def print_hand_written(done: Sequence[Measured]) -> None:
    ratios = [
        [difference(log_times(s.runs), log_times(each.hand_written)) for s in each.samples]
        for each in done
    ]

    def shown(by_side: Iterable[Estimate]) -> str:
        return " → ".join(shown_log(ratio, 1, "x") for ratio in by_side)

    rows = [
        [f"`{each.problem.name}`", shown_log(estimate(log_times(each.hand_written))), shown(ratio)]
        for each, ratio in zip(done, ratios, strict=True)
    ]
    rows.append(["Geometric mean", "", shown(map(average, zip(*ratios, strict=True)))])
    print_table(["Problem", "Hand-written, ns a move", "The model's time against that"], rows)


def report(results: Iterable[Measured], labels: Sequence[str], quality: bool) -> None:
    """Prints each row as soon as it is known. With two sides, the first is the baseline."""
    compares, done = len(labels) == 2, []
    header = ["Gap", "Change", "Infeasible"] if compares else ["Mean cost", "Gap", "Infeasible"]
    header = [*header * quality, "ns a move", *["Ratio"] * compares, "Build, s", "MB"]

    def rows() -> Iterator[list[str]]:
        for measured in results:
            done.append(measured)
            cells = (row_of_two if compares else row_of_one)(measured)
            yield [f"`{measured.problem.name}`", *(cells[title] for title in header)]

    print_table(["Problem", *header], rows())
    if not done:
        return
    print(f"Over {len(done)} problem{'s' * (len(done) > 1)}:\n")
    for side, label in enumerate(labels):
        print(f"- {label}: {'; '.join(summary_of_side(done, side, quality))}.")
    if compares:
        print(f"- The change: {'; '.join(summary_of_change(done, quality))}.")
    for problem, samples, _ in done:
        least = min(run.cost for sample in samples for run in sample.runs)
        if problem.gap(least) < -ROUNDING:
            print(f"- A run of `{problem.name}` beat the reference, with {least:.10g}.")
    print()
    if timed := [each for each in done if each.hand_written]:
        print_hand_written(timed)

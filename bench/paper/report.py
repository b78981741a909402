"""Our figures beside the published ones, as Markdown and CSV."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from paper import published
from paper.comparison import Outcome, cost_p, tracking_p, welch_p
from paper.experiment import SCHEDULES, TITLES
from paper.timing import Timing


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _p(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{value:.2g}"


def _pairs(outcomes: Sequence[Outcome]) -> Iterator[tuple[Outcome, Outcome]]:
    found = {(each.row.table, each.row.iterations, each.row.schedule): each for each in outcomes}
    for table, iterations in sorted({key[:2] for key in found}):
        modified, self_tuning = (found[table, iterations, name] for name in SCHEDULES)
        yield modified, self_tuning


def summary(outcomes: Sequence[Outcome], seconds: float) -> str:
    reproduced = sum(not outcome.faults() for outcome in outcomes)
    ratios = [each.tracking_ratio for each in outcomes if each.tracking_ratio is not None]
    widest = max(outcome.cost_gap for outcome in outcomes)
    better = [
        (a.tracking_error > b.tracking_error, tracking_p(a, b))
        for a, b in _pairs(outcomes)
        if not (a.row.stops_early or b.row.stops_early)
    ]
    verdicts = [self_tuning_wins for self_tuning_wins, p in better if p < 0.05]
    lines = [
        ["Rows reproduced", f"{reproduced} of {len(outcomes)}"],
        ["Largest difference of mean costs", f"{widest:.0%} of what the rule allows"],
        [
            f"Tracking error over the published one, in the {len(ratios)} comparable rows",
            f"{min(ratios):.2f} to {max(ratios):.2f}",
        ],
        [
            f"Tracks better at p < 0.05, in the {len(better)} comparable pairs",
            f"Self-Tuning Lam {sum(verdicts)}, Modified Lam {len(verdicts) - sum(verdicts)}",
        ],
        ["Time for the whole command", f"{seconds:.0f} s"],
    ]
    return _table(["Measure", "Result"], lines)


def _cost_cell(outcome: Outcome) -> str:
    mark = " **not reproduced**" if outcome.faults() else ""
    return f"{outcome.mean_cost:.5g} ({outcome.row.mean_cost:.5g}){mark}"


def _tracking_cell(outcome: Outcome) -> str:
    if outcome.row.stops_early:
        return "-"
    return f"{outcome.tracking_error:.4f} ({outcome.row.tracking_error:.4f})"


def tables(outcomes: Sequence[Outcome]) -> str:
    p_values = published.p_values()
    lines: dict[str, list[list[str]]] = {}
    for pair in _pairs(outcomes):
        row = pair[0].row
        comparable = not any(outcome.row.stops_early for outcome in pair)
        lines.setdefault(row.problem, []).append(
            [
                str(row.table),
                str(row.scale),
                f"1e{math.log10(row.iterations):.0f}",
                *map(_cost_cell, pair),
                f"{_p(cost_p(*pair))} ({p_values[row.table, row.iterations]})",
                *map(_tracking_cell, pair),
                _p(tracking_p(*pair)) if comparable else "-",
            ]
        )
    header = ["Table", "Scale", "N", "Cost, ML", "Cost, STL", "p", "Error, ML", "Error, STL", "p"]
    return "\n\n".join(f"### {TITLES[name]}\n\n{_table(header, lines[name])}" for name in lines)


def _timing_line(timing: Timing) -> list[str]:
    modified, self_tuning = (timing.seconds[name] for name in SCHEDULES)
    return [
        f"{int(timing.published['iterations']):,}",
        *(
            f"{1e3 * timing.seconds[name].mean():.2f} ({1e3 * float(timing.published[name]):.2f})"
            for name in SCHEDULES
        ),
        f"{self_tuning.mean() / modified.mean():.3f}",
        f"{_p(welch_p(modified, self_tuning))} ({timing.published['p_value']})",
    ]


def timing_table(timings: Sequence[Timing]) -> str:
    return _table(["N", "ML, ms", "STL, ms", "STL / ML, ours", "p"], map(_timing_line, timings))


def write_csv(outcomes: Sequence[Outcome], path: Path) -> None:
    identity = ["table", "problem", "scale", "iterations", "schedule"]
    measures = ["mean_cost", "sd_cost", "tracking_error"]
    with open(path, "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*identity, *measures, *(f"published_{m}" for m in measures), "reproduced"])
        for outcome in outcomes:
            writer.writerow(
                [
                    *(getattr(outcome.row, name) for name in identity),
                    *(
                        getattr(source, name)
                        for source in (outcome, outcome.row)
                        for name in measures
                    ),
                    "no" if outcome.faults() else "yes",
                ]
            )


def fill(page: str, sections: dict[str, str]) -> str:
    """Puts each section between the page's `<!-- name -->` and `<!-- /name -->`."""
    for name, text in sections.items():
        place = re.search(f"<!-- {name} -->(.*?)<!-- /{name} -->", page, re.DOTALL)
        if place is None:
            raise ValueError(f"the page has no <!-- {name} --> ... <!-- /{name} --> to fill")
        page = f"{page[: place.start(1)]}\n\n{text}\n\n{page[place.end(1) :]}"
    return page

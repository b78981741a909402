"""Quality and time a move on many problems, of one build of lamanneal or of two, as Markdown.

A BUILD is a revision, a folder that holds the built package, or an interpreter that has it.
"""

import argparse
import math
import sys
from concurrent.futures import ThreadPoolExecutor

from common import data_folder, processor

from wide.check import Failure
from wide.measure import Measured, Plan, measure
from wide.problems import names_of, problem, recorded
from wide.report import report
from wide.sides import side

FULL = Plan(seconds=5, seeds=6, equal_iterations=False, hand_written=True)
SPEED = Plan(seconds=0.2, seeds=8, equal_iterations=True, hand_written=False)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python bench/wide", description=__doc__)
    add, switch = parser.add_argument, argparse.BooleanOptionalAction
    add(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"all that are not set aside, or some of: {', '.join(recorded())}",
    )
    add("--of", metavar="BUILD", help="what to measure; by default what this interpreter imports")
    add("--against", metavar="BUILD", help="the baseline to compare it with")
    add("--seconds", type=float, help=f"of a run; {FULL.seconds}")
    add("--seeds", type=int, help=f"runs of a problem; {FULL.seeds}")
    add("--jobs", type=int, default=1, help="problems at once, each on one core; 1")
    add(
        "--equal-iterations",
        action=switch,
        help="give each run as many moves as the baseline makes in those seconds",
    )
    add("--hand-written", action=switch, help="time the numba annealers too")
    add(
        "--speed",
        action="store_true",
        help=f"time alone: {SPEED.seeds} seeds of {SPEED.seconds} s, with equal iterations",
    )
    add("--aside", action="store_true", help="the ten problems that are set aside")
    add("--grid", action="store_true", help="compare with hand-set schedules, and nothing else")
    add("--peers", action="store_true", help="run CP-SAT and HiGHS, and nothing else")
    add("--references", action="store_true", help="find the references again, and nothing else")
    found = parser.parse_args()
    if unknown := [name for name in found.names if name not in recorded()]:
        parser.error(f"there is no problem {unknown[0]!r}: choose from {', '.join(recorded())}")
    for option in "seconds", "seeds", "jobs":
        if (value := getattr(found, option)) is not None and not 0 < value < math.inf:
            parser.error(f"--{option} must be positive and finite, not {value}")
    return found


def main() -> None:
    options = arguments()
    names, failures = options.names or names_of("aside" if options.aside else "wide"), []
    data_folder()  # ends the command here, and not after a build, if there is none
    if options.references:
        from wide.references import find_again  # needs numba

        return find_again(names)
    given = {key: value for key in Plan._fields if (value := getattr(options, key)) is not None}
    plan = (SPEED if options.speed else FULL)._replace(**given)
    if options.grid:
        from wide.grid import compare

        return compare(names, plan.seconds, plan.seeds, options.jobs)
    if options.peers:
        from wide.peers import race  # needs OR-Tools

        return race(names, plan.seconds)
    sides = [*map(side, [options.against, options.of] if options.against else [options.of])]
    places = " → ".join(f"{each.label} (`{each.package()}`)" for each in sides)
    budget = f"the moves that {sides[0].label} makes in " * plan.equal_iterations
    print(f"{places}, on {processor()}.")
    print(f"{plan.seeds} seeds of {budget}{plan.seconds:g} s; problems at once: {options.jobs}.\n")

    def attempt(name: str) -> Measured | None:
        try:
            return measure(problem(name), sides, plan)
        except Failure as failure:
            failures.append(f"FAILED, and left out: `{name}`: {failure}")
            return None

    with ThreadPoolExecutor(options.jobs) as pool:
        results = filter(None, pool.map(attempt, names))
        try:
            report(results, [each.label for each in sides], quality=not options.speed)
        finally:
            pool.shutdown(cancel_futures=True)
    if failures:
        print("\n\n".join(failures))
        sys.exit(1)

"""Races the built-in problems against the best known values and the peers, in Markdown."""

import argparse
import time

from common import processor

from race import gset, lanes, large, qap, qubo, tsp
from race.measure import warm_up

SECTIONS = {
    "gset-race": gset.race,
    "gset-best": gset.best,
    "lanes": lanes.report,
    "qubo": qubo.report,
    "qap": qap.report,
    "tsp": tsp.report,
    "large-tsp": large.tsp,
    "large-ising": large.ising,
}


def main() -> None:
    parser = argparse.ArgumentParser("python bench/race", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; by default all"
    )
    parser.add_argument("--quick", action="store_true", help="a smoke test, with tiny budgets")
    options = parser.parse_args()
    for name in options.sections:
        if name not in SECTIONS:
            parser.error(f"no section {name!r}: choose from {', '.join(SECTIONS)}")
    if options.quick:
        print("A smoke test: the figures mean little at these budgets.\n")
    print(f"On {processor()}.\n")
    warm_up()
    for name in options.sections or SECTIONS:
        print(f"## {name}\n", flush=True)
        begun = time.perf_counter()
        SECTIONS[name](options.quick)
        print(f"This section took {time.perf_counter() - begun:.0f} s.\n", flush=True)

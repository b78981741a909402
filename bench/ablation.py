"""What each rule of a model's search is worth: the wide benchmark with that one rule switched off.

usage: python bench/ablation.py [RULE...]
It compiles the package with the switches of csrc/rules.h, into build/ablation.
"""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build" / "ablation"
SECONDS, SEEDS, SEEDS_WITH_ALL_RULES, JOBS = 1.0, 2, 6, 2
# Gaps are compared by their ratios, after this is added: so one of 0 has a logarithm, and tiny ones
# count for little. An infeasible run counts as the worst gap.
LEAST_GAP, WORST_GAP = 0.003, 1.0
# A rule is tried on the problems that have one of the traits that it needs. Those in csrc/penalties
# need constraints.
LARGE_MOVES = {"Choices", "Integers", "Box"}
NEEDS = {
    **{rule: {"constraints"} for rule in ("aims", "repairs", "contests", "floor", "ceiling")},
    **{rule: {"Box"} for rule in ("hops", "hops_from_best", "polish", "links")},
    **dict.fromkeys(("doubt", "large_temperature"), LARGE_MOVES),
    **{rule: {"Choices"} for rule in ("groups", "neighbors")},
    "recent_swaps": {"constraints"},
    "near_values": {"Choices", "Permutations"},
    "switches": {"facilities_with_bits"},
}


def rules_in(folder: Path) -> set[str]:
    return set(re.findall(r"LAM_RULE\((\w+)\)", "".join(map(Path.read_text, folder.rglob("*.c")))))


def compile_with_switches() -> None:
    source = BUILD / "source"  # a copy, which keeps its objects apart
    for name in "csrc", "src":
        shutil.rmtree(source / name, ignore_errors=True)
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("*.so"))
    for name in "setup.py", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    environment = os.environ | {"CPPFLAGS": "-DLAM_ABLATION"}
    subprocess.run(command, cwd=source, env=environment, stdout=sys.stderr, check=True)
    sys.path.insert(0, str(source / "src"))


def traits_of(problem: Any) -> set[str]:
    from wide.check import Arrays, probe

    traits = {problem.name}

    def value_of(name: str, space: Any) -> Any:
        traits.add(type(space).__name__)
        return probe(name, space)

    is_constrained = Arrays(problem.statement, value_of).conditions > 0
    return traits | ({"constraints"} if is_constrained else set())


def measure(rules: list[str]) -> dict[str, dict[str, tuple[float, float]]]:
    """By rule and problem: the mean logarithm of the gap with the rule, and without it."""
    from wide.forked import Trial, gaps  # only now, so that the new build is imported
    from wide.problems import names_of, problem

    needs = NEEDS | {rule: {"constraints"} for rule in rules_in(ROOT / "csrc/penalties")}
    found: dict[str, dict[str, tuple[float, float]]] = {rule: {} for rule in rules}
    for each in map(problem, names_of("wide")):
        traits = traits_of(each)
        acting = [rule for rule in rules if traits & needs.get(rule, traits)]
        trials = [Trial(SECONDS, seed) for seed in range(SEEDS_WITH_ALL_RULES)]
        for rule in acting:
            trials += [Trial(SECONDS, k, None, f"LAMANNEAL_WITHOUT_{rule}") for k in range(SEEDS)]
        logs = [math.log(min(max(g, 0), WORST_GAP) + LEAST_GAP) for g in gaps(each, trials, JOBS)]
        with_all, without = fmean(logs[:SEEDS_WITH_ALL_RULES]), logs[SEEDS_WITH_ALL_RULES:]
        for number, rule in enumerate(acting):
            found[rule][each.name] = with_all, fmean(without[SEEDS * number :][:SEEDS])
        print(each.name, file=sys.stderr)
    return found


def row(rule: str, logs: dict[str, tuple[float, float]]) -> list[str]:
    changes = {name: without - with_all for name, (with_all, without) in logs.items()}
    ratio, count = math.exp(fmean(changes.values())), len(changes)
    error = f" ± {ratio * stdev(changes.values()) / count**0.5:.2f}" if count > 1 else ""
    worst = [
        "`{}` {:.1%} to {:.1%}".format(name, *(math.exp(log) - LEAST_GAP for log in logs[name]))
        for name in sorted(changes, key=changes.__getitem__, reverse=True)[:2]
    ]
    return [f"`{rule}`", str(count), f"{ratio:.2f}{error}", "; ".join(worst)]


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from common import print_table

    known = sorted(rules_in(ROOT / "csrc"))
    if unknown := set(sys.argv[1:]).difference(known):
        sys.exit(f"There is no rule {unknown.pop()!r}: choose from {', '.join(known)}")
    compile_with_switches()
    rows = [row(*each) for each in measure(sys.argv[1:] or known).items()]
    rows.sort(key=lambda cells: -float(cells[2].split()[0]))
    print_table(["Without", "Problems", "The gaps grow by a factor of", "Most on"], rows)

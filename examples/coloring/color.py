"""Colours a graph with coloring.c: `python color.py [COLORS [FILE.col]]`."""

import argparse
import os
import subprocess
import tempfile
from itertools import combinations
from pathlib import Path

import lamanneal as la

Graph = tuple[int, list[tuple[int, int]]]


def build(folder: str) -> Path:
    source, library = Path(__file__).with_name("coloring.c"), Path(folder, "coloring.so")
    compiler = [os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", "-I", la.get_include()]
    subprocess.run([*compiler, source, "-o", library, "-lm"], check=True)
    return library


def read_dimacs(path: Path) -> Graph:
    vertices, edges = 0, set()
    for line in path.read_text().splitlines():
        match line.split():
            case ["p", _, count, _]:
                vertices = int(count)
            case ["e", *ends]:  # some files list an edge in both directions
                u, v = sorted(int(end) - 1 for end in ends)
                edges.add((u, v))
    return vertices, sorted(edges)


def queens(side: int) -> Graph:
    """Joins the squares between which a queen can move."""
    edges = []
    for u, v in combinations(range(side * side), 2):
        down, across = v // side - u // side, v % side - u % side
        if down == 0 or across == 0 or down == abs(across):
            edges.append((u, v))
    return side * side, edges


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("colors", type=int, nargs="?", default=9)
    parser.add_argument("file", type=Path, nargs="?", help="default: the 8 by 8 queen graph")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    vertices, edges = read_dimacs(options.file) if options.file else queens(8)
    with tempfile.TemporaryDirectory() as folder:
        problem = la.CProblem(
            build(folder), "inlined", edges=edges, vertices=vertices, colors=options.colors
        )
    result = la.anneal(problem, 50_000_000, target_cost=0, seed=options.seed)
    print(f"{result.cost:.0f} conflicts after {result.elapsed:.2f} s")
    print(result.x.tolist())

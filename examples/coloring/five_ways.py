"""One graph colouring as five problems, from the least work to the most speed. Needs numba."""

import os
import subprocess
import tempfile
from pathlib import Path

import numba
import numpy as np

import lamanneal as la

VERTICES, COLORS = 1000, 8
edges = np.argwhere(np.triu(np.random.default_rng(0).random((VERTICES, VERTICES)) < 0.02, 1))
u, v = edges.T.copy()
neighbors = [v[u == i].tolist() + u[v == i].tolist() for i in range(VERTICES)]


def conflicts(x):
    return np.count_nonzero(x[u] == x[v])


@numba.cfunc("float64(CPointer(int64), intc)")
def compiled_conflicts(x, n):
    count = 0
    for i in range(len(u)):
        count += x[u[i]] == x[v[i]]
    return count


class Coloring(la.IncrementalProblem):
    """The state also holds how many neighbours of each colour every vertex sees."""

    def initial(self, rng):
        x = [rng.randrange(COLORS) for _ in range(VERTICES)]
        seen = [[sum(x[j] == c for j in near) for c in range(COLORS)] for near in neighbors]
        return x, seen

    def cost(self, state):
        return conflicts(np.array(state[0]))

    def propose(self, state, rng):
        x, seen = state
        i = rng.randrange(VERTICES)
        color = (x[i] + rng.randrange(1, COLORS)) % COLORS
        return (i, color), seen[i][color] - seen[i][x[i]]

    def apply(self, state, move):
        x, seen = state
        i, color = move
        old, x[i] = x[i], color
        for j in neighbors[i]:
            seen[j][old] -= 1
            seen[j][color] += 1


def five_problems():
    space, graph = la.Integers(0, [COLORS - 1] * VERTICES), {"vertices": VERTICES, "colors": COLORS}
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("coloring.c"), f"{folder}/coloring.so"
        compiler = [os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", "-I", la.get_include()]
        subprocess.run([*compiler, source, "-o", library, "-lm"], check=True)
        return {
            "A Python cost, with numpy": la.Problem(conflicts, space),
            "A numba cost": la.Problem(compiled_conflicts, space),
            "`IncrementalProblem`": Coloring(),
            "C, through pointers": la.CProblem(library, edges=edges, **graph),
            "C, inlined": la.CProblem(library, "inlined", edges=edges, **graph),
        }


if __name__ == "__main__":
    for name, problem in five_problems().items():
        print(name, la.anneal(problem, 20_000, seed=1))

"""Gset: a graph whose cut is to be maximised."""

from __future__ import annotations

from functools import partial

from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.triples import assignment_text, read_only_list
from lamanneal.problems import MaxCut


def parse(source: Source, options: Options) -> Instance:
    edges = read_only_list(source)
    weights = edges.upper_triangle()
    with edges.block.blamed():
        problem = MaxCut(weights)
    return Instance(
        problem=problem,
        name=source.stem,
        format="gset",
        description=f"{counted(edges.n, 'vertex', 'vertices')}, {counted(weights.nnz, 'edge')}",
        sense="maximize",
        objective="cut",
        solution_text=partial(assignment_text, 1),
    )

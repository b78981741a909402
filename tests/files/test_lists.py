"""Edge lists, DIMACS, MatrixMarket, COO and plain points, against plain models."""

import itertools
import random

import numpy as np
import pytest

import lamanneal as la
from lamanneal._files import FileError, load

EDGES = [(0, 1, 2.5), (1, 2, -1), (2, 3, 4), (3, 0, 1), (0, 2, 3), (4, 1, 7)]
NAMES = ["Ann", "Bö", "007", "Di", "=E"]
POINTS = [[0.5, 2], [-3, 1200.25], [7, 7], [1, -4.5]]


def edges(first=0, weighted=True, prefix=()):
    return [[*prefix, u + first, v + first, *[w] * weighted] for u, v, w in EDGES]


def by_name(weighted=True):
    return [[NAMES[u], NAMES[v], *[w] * weighted] for u, v, w in EDGES]


GRAPHS = {
    "from 0": ([], edges(), True),
    "from 1": ([], edges(1), True),
    "unweighted": ([], edges(1, False), False),
    "sizes first": ([], [[5, 6], *edges(0, False)], False),
    "sizes first, weighted": ([], [[5, 6], *edges()], True),
    "both ways": ([], edges() + [[v, u, w] for u, v, w in EDGES], True),
    "headed": ([], [["Source", "Target", "Weight"], *edges(1)], True),
    "more columns": (
        [],
        [["Id", "Weight", "Target", "Source"], *([7, *e[::-1]] for e in edges())],
        True,
    ),
    "named": ([], by_name(), True),
    "named, unweighted": ([], by_name(False), False),
    "named, headed": ([], [["from", "to"], *by_name(False)], False),
    "snap": (["# A graph", "# FromNodeId\tToNodeId"], edges(0, False), False),
    "dimacs": (["c a, remark", "p edge 5 6"], edges(1, False, "e"), False),
    "dimacs, weighted": (["p col 5 12"], edges(1, True, "e"), True),
    "mtx": (["%%MatrixMarket matrix coordinate real general", "%"], [[5, 5, 6], *edges(1)], True),
}
each_spelling = pytest.mark.parametrize(
    ("delimiter", "mark"), [" .", " ,", ",.", ";,", "\t,"], ids=str
)
each_title = pytest.mark.parametrize("title", ["", "Exported on a Monday in May\n\n"])


def as_text(rows, delimiter=" ", mark="."):
    return "".join(delimiter.join(map(str, row)).replace(".", mark) + "\n" for row in rows)


@each_spelling
@each_title
@pytest.mark.parametrize("kind", GRAPHS)
def test_every_spelling_is_the_same_graph(saved, kind, title, delimiter, mark):
    top, rows, weighted = GRAPHS[kind]
    text = title + "".join(line + "\n" for line in top) + as_text(rows, delimiter, mark)
    problem = la.read(saved(text.replace("\n", "\r\n\r\n").encode("utf-16" if title else "cp1252")))
    assert problem.labels == (tuple(NAMES) if "named" in kind else None)
    for x in itertools.product([0, 1], repeat=5):
        assert -problem.cost(x) == sum(w if weighted else 1 for u, v, w in EDGES if x[u] != x[v])


def test_what_networkx_and_scipy_write(tmp_path):
    nx, path = pytest.importorskip("networkx"), tmp_path / "graph.mtx"
    from scipy.io import mmwrite

    graph = nx.Graph([(u, v, {"weight": w}) for u, v, w in EDGES])
    matrix = nx.to_scipy_sparse_array(graph, range(5))
    for write in nx.write_edgelist, nx.write_weighted_edgelist, lambda _, to: mmwrite(to, matrix):
        write(graph, path)
        assert -la.read(path).cost([1, 0, 0, 0, 1]) == nx.cut_size(graph, {0, 4}, weight="weight")


def test_names_that_are_nearly_alike(saved):
    found = load(saved("u,v\nBö,Cy\nBo\N{COMBINING DIAERESIS},cy\n"))
    assert found.problem.labels == ("Bö", "Cy", "cy")
    assert "'Cy' and 'cy' are taken for two" in found.notes[0]


def test_solutions_use_the_files_names_and_numbers(saved):
    sides = np.array([1, 0, 0, 1, 1])
    found = load(saved(as_text(by_name(), ";")))
    assert found.solution_text(sides, 3) == '# value 3\nAnn;1\nBö;0\n"007";0\nDi;1\n\'=E;1\n'
    assert load(saved(as_text(edges()))).solution_text(sides, 3).startswith("# value 3\n0 1\n1 0")
    assert la.read(saved("u v\n5 9000000000\n"), "edges").labels == ("5", "9000000000")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_coo_has_dimods_energies(saved, vartype):
    dimod = pytest.importorskip("dimod")
    from dimod.serialization import coo

    model = dimod.BQM({0: 1.5, 3: -2}, {(u, v): w for u, v, w in EDGES}, 0, vartype)
    problem = la.read(saved(coo.dumps(model, vartype_header=True)))
    for x in itertools.product(model.vartype.value, repeat=5):
        assert problem.cost(x) == model.energy(dict(enumerate(x)))


@each_spelling
@each_title
@pytest.mark.parametrize("before", [[], [1, 2, 3, 4], NAMES[:4]], ids=["bare", "numbered", "named"])
def test_every_spelling_is_the_same_points(saved, before, title, delimiter, mark):
    rows = [[*before[at : at + 1], *point] for at, point in enumerate(POINTS)]
    found = load(saved(title + as_text(rows, delimiter, mark)))
    assert found.problem.points.tolist() == POINTS
    assert found.problem.labels == (tuple(map(str, before)) or None)
    again = la.read(saved(found.solution_text(np.array([0, 3, 2, 1]), 0)), "points")
    assert len(before) == 4 or again.points.tolist() == [POINTS[at] for at in (0, 3, 2, 1)]


def test_whole_numbers_are_points_edges_or_a_question(saved):
    rng = np.random.default_rng(0)
    assert load(saved(as_text(rng.integers(10_000, size=(50, 2))))).format == "points"
    numbered = np.c_[1:51, rng.integers(100, size=(50, 2))]
    assert la.read(saved(as_text(numbered))).points.tolist() == numbered[:, 1:].tolist()
    assert la.read(saved(as_text(rng.random((9, 3))))).points.shape == (9, 3)
    with pytest.raises(FileError, match="--format points, --format edges"):
        la.read(saved(as_text(rng.integers(30, size=(300, 2)))))


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [
        ('"51°20\'24""N"', 51.34),
        ("51° 20′ 24″ S", -51.34),  # noqa: RUF001
        ("N 51° 20.4'", 51.34),
        ("S51°20,4'", -51.34),
        ("-0°30'", -0.5),
        ("51 20 24 N", 51.34),
        ("51:20:24", 51.34),
    ],
)
def test_degrees_and_minutes(saved, cell, degrees):
    assert la.read(saved(f"lat;lon\n{cell};3\n")).points[0, 0] == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        ("Location", "(51.5, -0.25)", {}),
        ("GPS", "51,5 -0,25", {}),
        ("lat/lng", "51.5,-0.25", {}),
        ("lon_lat", "-0.25 51.5", {}),
        ("geometry", "POINT (-0.25 51.5)", {}),
        ("Position", "51°30'N 0°15'W", {}),
        ("where", "51.5, -0.25", {"lat_lon": ("where", "where")}),
        ("GPS", "-0.25, 51.5", {"lat_lon": ("2:2", "2:1")}),
    ],
)
def test_both_coordinates_in_one_cell(saved, heading, cell, options):
    problem = la.read(saved(f"name;{heading}\nA;{cell}\n"), **options)
    assert (problem.points.tolist(), problem.labels) == ([[51.5, -0.25]], ("A",))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a b 1\nb c 1\nb a 2\n", {}, ":3: this edge is on line 1 too"),
        ("0 1\n1 2\n2 3 4\n3 0\n", {}, ":3: this row has 3 cells, but line 1 has 2"),
        ("u,v,w\n0,1,2\n1,2,x\n2,3,1\n", {}, ":3: expected a number for a weight"),
        ("u,v,w\na,b,n/a\nb,c,1\nc,a,1\n", {}, ":2: expected a number for a weight"),
        ("#DIV/0!,0\n0.5,1\n1,1\n1,0\n", {}, ":1: expected a number for a coordinate"),
        ('" " " "\n', {}, "not in a known format"),
        ("u,v\na,b\n,a\n", {}, ":3: this row lacks one of its two ends"),
        ("p edge 3 2\ne 1 2\ne 2 4\n", {}, ":3: vertex '4' is not a whole number from 1 to 3"),
        ("p edge 3 5\ne 1 2\ne 2 3\n", {}, ":1: the header says 5 edges, but 2 follow"),
        ("p edge 99999999999 1\ne 1 2\n", {}, "limit"),
        ("%%MatrixMarket matrix array real general\n1 1\n3\n", {}, ":1: expected coordinate"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1\n", {}, "square"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n", {}, "but 1 follow"),
        ("# vartype=INTEGER\n0 1 1\n", {}, ":1: the vartype"),
        ("# vartype=SPIN\n0 99999999999 1\n", {}, ":2: vertex"),
        ("5\n0.5 1\n2 3\n4 4\n", {}, "says 5, but 3 points follow"),
        ("lat,lon\n51°70',3\n", {}, ":2: expected a number for latitude"),
        ("a_lat,a_lon,b_lat,b_lon\n1,2,3,4\n", {}, "several pairs"),
        ("0 1\n1 2\n2 0\n", {"ends": (0, 1)}, "--open, --from or --to does not apply"),
        ("n,x,y\nA,0,0\nA,1,1\n", {"ends": ("a", None)}, "stops 1, 2 are all named 'a'"),
        ("n,x,y\nA,0,0\nB,1,1\n", {"ends": ("3", None)}, "no stop '3': give a name such as 'A'"),
    ],
)
def test_faults_are_placed(saved, text, options, message):
    with pytest.raises(FileError, match=message):
        la.read(saved(text), **options)


def test_damage_gives_a_problem_or_one_line(saved):
    rng, messages = random.Random(0), []
    pieces = ["", "\n", " ", "-", "e", "9", "0", "1e300", "é", "#", '"', ",", ";", "\t", "²", "inf"]
    texts = ["\n".join(top) + "\n" + as_text(rows) for top, rows, _ in GRAPHS.values()]
    texts += [as_text(POINTS), "# vartype=SPIN\n0 1 2\n1 1 3\n", 'n,gps\na,"1, 2"\nb,"3, 4"\n']
    texts += [
        ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
        "a\n1,b\n2,3,c\n4,5,6,d\n",
        "0 1 2\n1 0 3\n2 3 0",
    ]
    texts += ["from,to,km\na,b,1\nb,c,2\nc,a,3\n", ",b,c,d\na,1,2,3\nb,,4,5\nc,,,6\n"]
    formats = [None] * 6 + ["points", "table", "edges", "dimacs", "mtx", "coo", "csv"]
    for _ in range(1500):
        text = rng.choice(texts)
        for _ in range(rng.choice([1, 1, 2, 4])):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 1, 5, 99]) :]
        try:
            load(saved(text), rng.choice(formats))
        except FileError as error:
            messages.append(str(error))
    assert len(messages) > 400
    assert all(message.isprintable() for message in messages)

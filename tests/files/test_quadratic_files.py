"""Gset, QAPLIB, ATSP and the QUBO layouts, against plain models and published values."""

import csv
import gzip
import itertools
import random
import tracemalloc

import pytest

import lamanneal as la
from lamanneal._files import FileError, Options, load

ENTRIES = [(1, 1, -3), (1, 2, 5), (4, 2, -7), (3, 3, 2.5), (3, 4, -1)]
GRAPH = "4 3\n1 2 1\n2 3 -1\n1 3 1\n"
QAP = "3\n\n1 2 0\n0 0 5\n3 1 0\n\n0 7 1\n2 4 0\n9 0 6\n"


def lines(entries, shift=0):
    return "".join(f"{i + shift} {j + shift} {q}\n" for i, j, q in entries)


BIQMAC = "4 5\n" + lines(ENTRIES)
ORLIB = "2\n" + BIQMAC + "2 1\n1 2 4\n"
QBSOLV = "c a remark\np qubo 0 4 2 3\nc another\n" + lines(ENTRIES, -1)


def published(data):
    with open(data / "best_known.csv") as file:
        return {row["name"]: float(row["value"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("text", "format", "sense", "times"),
    [
        (ORLIB, "orlib", "maximize", 2),
        (BIQMAC, "biqmac", "minimize", 2),
        (QBSOLV, "qbsolv", "minimize", 1),
    ],
)
def test_qubo_layouts(saved, text, format, sense, times, pack):
    path = saved(pack(text.encode()))
    found = load(path)
    assert (found.format, found.sense) == (format, sense)
    low, high = la.read(path, sense="minimize"), la.read(path, sense="maximize")
    for x in itertools.product([0, 1], repeat=4):
        value = sum(q * x[i - 1] * x[j - 1] * (1 if i == j else times) for i, j, q in ENTRIES)
        assert found.value(found.problem.cost(x)) == low.cost(x) == -high.cost(x) == value


def test_instances_count_from_one(saved):
    assert "instance 1 of 2; --instance" in load(saved(ORLIB)).notes[0]
    assert la.read(saved(ORLIB), instance=2).cost([1, 1]) == -8


@pytest.mark.parametrize("text", [GRAPH, "# a remark\n" + GRAPH.replace("4 3", "4 4") + "2 1 1"])
def test_graph(saved, text):
    problem = la.read(saved(text))
    for x in itertools.product([0, 1], repeat=4):
        assert -problem.cost(x) == (x[0] != x[1]) - (x[1] != x[2]) + (x[0] != x[2])


@pytest.mark.parametrize("text", [QAP, " ".join(QAP.split()), "\n".join(QAP.split())])
def test_qap_in_free_form(saved, text):
    problem = la.read(saved(text))
    a, b = [[1, 2, 0], [0, 0, 5], [3, 1, 0]], [[0, 7, 1], [2, 4, 0], [9, 0, 6]]
    for p in itertools.permutations(range(3)):
        assert problem.cost(p) == sum(a[i][j] * b[p[i]][p[j]] for i in range(3) for j in range(3))


def test_atsp_rows_are_where_a_leg_starts(saved):
    text = "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    problem = la.read(saved(text + "EDGE_WEIGHT_SECTION\n999 1 20\n30 999 2\n4 50 999\n"))
    assert (problem.cost([0, 1, 2]), problem.cost([0, 2, 1])) == (7, 100)


def test_graph_or_qubo_needs_the_flag(saved):
    text = "3 2\n1 2 5\n3 3 4\n"
    with pytest.raises(FileError, match="--format gset or --format biqmac"):
        la.read(saved(text))
    assert la.read(saved(text), "gset").cost([1, 0, 0]) == -5
    assert la.read(saved(text), "biqmac").cost([1, 1, 0]) == 10


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (GRAPH.replace("2 3", "2 5"), {}, ":3: index 5 is not a whole number from 1 to 4"),
        (GRAPH.replace("2 3", "0 3"), {"format": "gset"}, ":3: index 0 is not"),
        (GRAPH.replace("2 3", "2 1"), {}, ":3: the pair 1 2 is on line 2 too"),
        (GRAPH.replace("1 3", "1 2"), {}, ":4: the pair 1 2 is on line 2 too"),
        (GRAPH + "1 4 1\n", {}, ":5: .* more than the 9"),
        (GRAPH, {"instance": 2}, "--instance does not apply to a gset file"),
        (QAP[:-4], {}, ":9: .* ends after 16 of the 18"),
        (ORLIB, {"instance": 3}, "no instance 3: the file holds 2"),
        (ORLIB[:-6], {}, "instance 2 ends after 0 of the 3"),
        (BIQMAC.replace("-7", "1e308"), {}, "must be finite"),
        (QBSOLV.replace("2 3\n", "2\n"), {}, ":2: .* ends before the number of couplers"),
        (GRAPH, {"format": "qbsolv"}, ":1: expected 'p qubo"),
        (GRAPH, {"instance": 0}, "instance must be"),
        (GRAPH, {"sense": "max"}, "sense must be"),
        (GRAPH, {"xy": "xy"}, "xy must be"),
        (GRAPH, {"encoding": "hex"}, "unknown encoding"),
    ],
)
def test_faults_are_named(saved, text, options, message):
    with pytest.raises(ValueError, match=message):
        la.read(saved(text), **options)


@pytest.mark.parametrize("size", ["99999999", "9" * 12, pytest.param("9" * 5000, id="long")])
@pytest.mark.parametrize(
    "text",
    [
        "{} 1\n1 2 1",
        "3 {}\n1 2 1",
        "{}\n2 1\n1 2 1",
        "1\n{} 1\n1 2 1",
        "p qubo 0 {} 0 1\n0 1 1",
        "{}\n1 2 3",
        "5000\n{} 2 3",
    ],
)
def test_a_claimed_size_allocates_nothing(saved, text, size):
    la.read(saved(GRAPH))  # Does the imports.
    tracemalloc.start()
    try:
        with pytest.raises(FileError, match=r"limit|ends|finite|follow"):
            la.read(saved(text.format(size)))
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_damage_gives_a_problem_or_one_line(saved):
    rng = random.Random(0)
    pieces = ["", "\n", " ", "-", "e", "9", "0", "1e300", "é", "#", '"', ",", ";", "\t"]
    table = 'name;lat;lon\n"a";1,5;2\nb;3;4 W\n'
    messages = []
    for _ in range(600):
        text = rng.choice([GRAPH, QAP, ORLIB, BIQMAC, QBSOLV, table])
        at = rng.randrange(len(text))
        try:
            la.read(saved(text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 5, 99]) :]))
        except FileError as error:
            messages.append(str(error))
    assert len(messages) > 200
    assert all(message.isprintable() for message in messages)


def test_every_public_file_is_recognised(data):
    formats = {"gset/*": "gset", "qaplib/*.dat": "qaplib", "tsplib/*.atsp": "tsplib"}
    formats |= {"qubo/*.txt": "orlib", "qubo/*.gz": "orlib"}
    formats |= {"qubo/*.sparse": "biqmac", "qubo/*.qubo": "qbsolv"}
    for pattern, format in formats.items():
        assert {load(path).format for path in data.glob(pattern)} == {format}


@pytest.mark.parametrize("name", ["bur26a", "nug12", "nug30", "tai50b", "tai64c"])
def test_published_assignments(data, name):
    _, cost, *places = map(int, (data / f"qaplib/{name}.sln").read_text().split())
    problem, x = la.read(data / f"qaplib/{name}.dat"), [place - 1 for place in places]
    assert problem.cost(x) == cost == published(data)[name]


@pytest.mark.parametrize(
    ("file", "options", "name"),
    [
        ("qubo/bqp100.txt", {}, "bqp100-1"),
        ("qubo/bqp100.txt", {"instance": 10}, "bqp100-10"),
        ("qubo/bqp100_1.qubo", {"sense": "maximize"}, "bqp100-1"),
        ("qubo/bqp250-1.sparse", {}, "bqp250-1"),
        ("tsplib/br17.atsp", {}, "br17"),
    ],
)
def test_published_optima_are_reached(data, file, options, name):
    problem = load(data / file, None, Options(**options)).problem
    assert abs(la.anneal(problem, 100_000, runs=8, seed=1).cost) == published(data)[name]


def test_public_graph_against_its_own_lines(data):
    (n, _), *edges = (
        map(int, line.split()) for line in (data / "gset/G11").read_text().splitlines()
    )
    x = random.Random(0).choices([0, 1], k=n)
    assert la.read(data / "gset/G11").cost(x) == -sum(
        w for u, v, w in edges if x[u - 1] != x[v - 1]
    )

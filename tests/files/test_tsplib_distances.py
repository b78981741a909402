"""Distances from files, against TSPLIB's formulas and its published tours."""

import csv
import itertools
import math
import random

import pytest

import lamanneal as la


def nint(x):
    return int(x + 0.5)


def gaps(p, q):
    return [abs(a - b) for a, b in zip(p, q, strict=True)]


def att(p, q):
    r = math.sqrt(sum(d * d for d in gaps(p, q)) / 10)
    return nint(r) + (nint(r) < r)


def geo(p, q):
    lat1, lon1, lat2, lon2 = (3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*p, *q))
    q1, q2, q3 = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    return int(6378.388 * math.acos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)


def xray(*speeds):
    def distance(p, q):
        phi, chi, theta = gaps(p, q)
        turns = min(phi, abs(phi - 360)), chi, theta
        return nint(100 * max(turn / speed for turn, speed in zip(turns, speeds, strict=True)))

    return distance


METRICS = {
    "EUC_2D": (2, lambda p, q: nint(math.dist(p, q))),
    "EUC_3D": (3, lambda p, q: nint(math.dist(p, q))),
    "MAN_2D": (2, lambda p, q: nint(sum(gaps(p, q)))),
    "MAN_3D": (3, lambda p, q: nint(sum(gaps(p, q)))),
    "MAX_2D": (2, lambda p, q: max(map(nint, gaps(p, q)))),
    "MAX_3D": (3, lambda p, q: max(map(nint, gaps(p, q)))),
    "CEIL_2D": (2, lambda p, q: math.ceil(math.dist(p, q))),
    "ATT": (2, att),
    "GEO": (2, geo),
    "XRAY1": (3, xray(1, 1, 1)),
    "XRAY2": (3, xray(1.25, 1.5, 1.15)),
}
# Which (row, column) cells each layout holds.
CELLS = {
    "FULL_MATRIX": lambda i, j: True,
    **{f"UPPER_{by}": lambda i, j: i < j for by in ("ROW", "COL")},
    **{f"LOWER_{by}": lambda i, j: i > j for by in ("ROW", "COL")},
    **{f"UPPER_DIAG_{by}": lambda i, j: i <= j for by in ("ROW", "COL")},
    **{f"LOWER_DIAG_{by}": lambda i, j: i >= j for by in ("ROW", "COL")},
}


def assert_same_lengths(problem, distance, rng):
    for _ in range(30):
        tour = rng.sample(range(problem.n), problem.n)
        edges = [(a, b) for a, b in itertools.pairwise([*tour, tour[0]]) if a != b]
        assert problem.cost(tour) == sum(distance(a, b) for a, b in edges)


@pytest.mark.parametrize("metric", METRICS)
def test_metric_follows_its_formula(saved, metric):
    rng = random.Random(metric)
    axes, formula = METRICS[metric]
    points = [[rng.uniform(-half, half) for half in (90, 180, 50)[:axes]] for _ in range(25)]
    if metric.startswith("XRAY"):
        points = [[2 * phi + 180, chi, theta] for phi, chi, theta in points]
    rows = [" ".join(map(repr, [city, *point])) for city, point in enumerate(points, 1)]
    rng.shuffle(rows)
    head = f"TYPE: TSP\nDIMENSION: 25\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n"
    problem = la.read(saved(head + "\n".join(rows)))
    assert problem.n == 25
    assert_same_lengths(problem, lambda a, b: formula(points[a], points[b]), rng)


@pytest.mark.parametrize("n", [1, 2, 3, 11])
@pytest.mark.parametrize("layout", CELLS)
def test_layout_puts_each_weight_in_its_cell(saved, layout, n):
    rng = random.Random(layout)
    d = [[9999] * n for _ in range(n)]
    for i, j in itertools.combinations(range(n), 2):
        d[i][j] = d[j][i] = rng.randrange(10**6)
    cells = list(itertools.product(range(n), repeat=2))
    if layout.endswith("COL"):
        cells = [(i, j) for j, i in cells]
    body = "".join(f"{d[i][j]}" + rng.choice(" \t\n") for i, j in cells if CELLS[layout](i, j))
    head = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    problem = la.read(saved(f"{head}EDGE_WEIGHT_SECTION\n{body}\nEOF\n"))
    assert problem.n == n
    assert_same_lengths(problem, lambda a, b: d[a][b], rng)


def test_published_tours_cost_their_listed_values(data):
    with open(data / "best_known.csv", newline="") as file:
        listed = {row["name"]: float(row["value"]) for row in csv.DictReader(file)}
    costs = {}
    for path in (data / "tsplib").glob("*.opt.tour"):
        name = path.name.removesuffix(".opt.tour")
        words = path.read_text().split("TOUR_SECTION")[1].split()
        tour = [int(word) - 1 for word in itertools.takewhile(lambda word: word != "-1", words)]
        costs[name] = la.read(path.with_name(f"{name}.tsp")).cost(tour)
    assert costs
    assert costs == {name: listed[name] for name in costs}


def test_every_published_file_is_read_or_refused_by_name(data):
    paths = list((data / "tsplib").glob("*tsp"))
    assert paths
    for path in paths:
        if path.stem == "linhp318":
            with pytest.raises(ValueError, match="FIXED_EDGES_SECTION is not supported"):
                la.read(path)
        else:
            misnamed = {"ftv70": 71, "kro124p": 100}
            n = misnamed.get(path.stem) or int("".join(filter(str.isdigit, path.stem)))
            assert la.read(path).n == n

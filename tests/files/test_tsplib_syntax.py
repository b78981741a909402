"""What a TSPLIB file may do, and how each fault is reported."""

import pickle
import random
import tracemalloc

import pytest

import lamanneal as la
from lamanneal._files import FileError, load

CORNERS = [[0, 0], [30, 0], [30, 40], [0, 40]]
MATRIX = (
    "TYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n0 1 2\n1 0 4\n2 4 0\nEOF\n"
)


def refusal(path, **options):
    with pytest.raises(FileError) as caught:
        la.read(path, **options)
    return caught.value


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("EOF\n", ""),
        ("\nEOF\n", ""),
        ("EOF", "  EOF \n\n"),
        (" : ", ":"),
        (" : ", " "),
        (" ", "\t"),
        ("\n", "  \n\n "),
        ("TSP", "TSP (a remark)"),
        ("TYPE : TSP\n", ""),
        ("NAME : box", "COMMENT : EOF\nCOMMENT : DIMENSION : 7\nBEST_KNOWN : 140"),
        ("EUC_2D", "euc_2d\nedge_weight_format : function"),
        ("SECTION", "SECTION :"),
        ("2 30 0", "0002 3.0e+01 -0."),
        ("0\n3 30 40", "0 3\n30\n40"),
        ("1 0 0\n2 30 0", "2 30 0\n1 0 0"),
    ],
)
def test_harmless_differences(saved, box, old, new):
    assert old in box
    assert la.read(saved(box.replace(old, new))).points.tolist() == CORNERS


def test_points_may_coincide(saved, box):
    assert la.read(saved(box.replace("2 30 0", "2 0 0"))).cost([0, 1, 2, 3]) == 120


@pytest.mark.parametrize("section", ["DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"])
def test_coordinates_beside_a_matrix_are_for_drawing_only(saved, section):
    instance = load(saved(MATRIX.replace("EOF", f"{section}\n1 0 0\n2 50 0\n3 0 70")))
    assert instance.problem.cost([0, 1, 2]) == 7
    assert instance.display_points.tolist() == [[0, 0], [50, 0], [0, 70]]
    assert instance.name == "sample"


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (": TSP", ": ATSP", 4, "'EUC_2D' is not supported, only EXPLICIT"),
        (": TSP", ": SOP\nDEMAND_SECTION\n1 0", 2, "TYPE 'SOP' is not supported"),
        (": TSP", ": TOUR", 2, "TYPE 'TOUR' is not supported"),
        ("EUC_2D", "SPECIAL", 4, "EDGE_WEIGHT_TYPE 'SPECIAL' is not supported"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", 10, "FIXED_EDGES_SECTION is not supported"),
        ("EOF", "EDGE_WEIGHT_SECTION\n1", 10, "needs EDGE_WEIGHT_TYPE EXPLICIT"),
        ("EOF", "NODE_COORD_SECTION", 10, "appears twice"),
        ("EOF", "EOF\n5 1 1", 11, "goes on after EOF"),
        ("EOF", "5 1 1", 10, "more than the 12 numbers"),
        ("4 0 40\nEOF\n", "", 8, "ends after 9 of the 12 numbers"),
        ("DIMENSION : 4\n", "", 4, "DIMENSION is missing"),
        ("EDGE_WEIGHT_TYPE : EUC_2D\n", "", 4, "EDGE_WEIGHT_TYPE is missing"),
        ("NODE_COORD_SECTION\n", "", 5, "found '1 0 0'"),
        ("NODE_COORD", "DISPLAY_DATA", 10, "no NODE_COORD_SECTION"),
        (": 4", ": 4\nDIMENSION : 5", 4, "'5' here but '4' on line 3"),
        (": 4", ": 0", 3, "positive whole number"),
        (": 4", ": -4", 3, "positive whole number"),
        (": 4", ": four", 3, "positive whole number"),
        (": 4", ": 10000001", 3, "limit of 10,000,000"),
        pytest.param(": 4", ": " + "9" * 5000, 3, "limit of 10,000,000", id="long dimension"),
        ("3 30 40", "2 30 40", 8, "city 2 is listed twice, and city 3 is missing"),
        ("1 0 0", "0 0 0", 6, "city id 0 is not"),
        ("3 30 40", "7 30 40", 8, "city id 7 is not"),
        ("3 30 40", "2.5 30 40", 8, "city id 2.5 is not"),
        ("2 30 0", "2 30", 7, "too few numbers"),
        ("2 30 0", "2 30 0 5", 7, "too many numbers"),
        ("2 30 0", "2 nan 0", 7, "found 'nan'"),
        ("2 30 0", "nan 30 0", 7, "found 'nan'"),
        ("2 30 0", "2 1e999 0", 7, "found '1e999'"),
        ("2 30 0", "2 3_0 0", 7, "found '3_0'"),
        ("2 30 0", "2 1e300 0", 5, "must lie within"),
        ("2 30 0", "2 30,5 0", 7, "a point before decimals"),
        ("2 30 0", "2 \x1b[2J 0", 7, r"found '\x1b[2J'"),
    ],
)
def test_bad_coordinates_file(saved, box, old, new, line, cause):
    path = saved(box.replace(old, new))
    message = str(refusal(path))
    assert message.startswith(f"{path}:{line}: ")
    assert cause in message
    assert message.isprintable()


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("1 0 4", "1 0 5", 7, "from city 2 to 3 is 5, but the way back is 4"),
        ("2 4 0", "2 4", 8, "ends after 8 of the 9"),
        ("2 4 0", "2 NaN 0", 8, "found 'NaN'"),
        ("FULL_MATRIX", "UPPER_ROW", 7, "more than the 3 numbers of 3 cities as UPPER_ROW"),
        ("FULL_MATRIX", "FUNCTION", 4, "'FUNCTION' is not supported"),
        ("EDGE_WEIGHT_FORMAT : FULL_MATRIX\n", "", 4, "EDGE_WEIGHT_FORMAT is missing"),
        (": 3", ": 20001", 2, "limit of 20,000"),
    ],
)
def test_bad_matrix_file(saved, old, new, line, cause):
    error = refusal(saved(MATRIX.replace(old, new)))
    assert error.line == line
    assert cause in error.cause


def test_a_claimed_size_allocates_nothing(saved, box):
    la.read(saved(box))  # Does the imports.
    for text in (box.replace(": 4", ": 10000000"), MATRIX.replace(": 3", ": 20000")):
        tracemalloc.start()
        try:
            error = refusal(saved(text))
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        assert "ends after" in error.cause
        assert peak < 5e6


def test_a_long_file_is_read_whole_and_its_faults_placed(saved):
    points = [[city * 1.25, city % 97] for city in range(1, 40_001)]
    text = "DIMENSION: 40000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    text += "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points, 1))
    assert la.read(saved(text)).points.tolist() == points
    assert refusal(saved(text.replace("\n39000 ", "\n39000 x"))).line == 39_003


def test_damage_gives_a_problem_or_one_line(saved, box):
    rng = random.Random(0)
    pieces = ["", "\n", " ", ":", "-", "e", "9", "EOF", "1e300", "\0", "é", "_SECTION"]
    messages = []
    for _ in range(600):
        text = rng.choice([box, MATRIX])
        at = rng.randrange(len(text))
        try:
            la.read(saved(text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 5, 99]) :]))
        except FileError as error:
            messages.append(str(error))
    assert len(messages) > 200
    assert all(message.isprintable() for message in messages)


def test_format_is_recognised_or_named(saved, box):
    assert la.read(str(saved(box, "box.txt")), format="tsplib").n == 4
    assert "not in a known format (tsplib, " in refusal(saved("hello\n")).cause
    assert "expected 'KEY : value'" in refusal(saved("3 2\n"), format="tsplib").cause
    with pytest.raises(ValueError, match="unknown format 'tsp'; the formats are: tsplib"):
        la.read(saved(box), format="tsp")


def test_error_is_a_value_error_that_survives_pickling(saved):
    error = refusal(saved("\n\nhello"))
    copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, ValueError)
    assert (str(copy), copy.line) == (str(error), 3)

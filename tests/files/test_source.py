"""From bytes to text."""

import gzip

import pytest

import lamanneal as la
from lamanneal._files import FileError, load, source

WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("\ufeff", encoding) for encoding in ["utf-8", *WIDE]]
    + [("", encoding) for encoding in ["utf-8", "cp1252", *WIDE[:2]]],
)
def test_any_encoding_gives_the_same_problem_and_lines(saved, box, mark, encoding, newline, pack):
    text = mark + box.replace("box", "Zürich").replace("\n", newline)
    instance = load(saved(pack(text.encode(encoding))))
    assert instance.name == "Zürich"
    assert instance.problem.cost([0, 2, 1, 3]) == 180
    with pytest.raises(FileError, match=r"sample\.tsp:8: "):
        load(saved(pack(text.replace("30 40", "30 x").encode(encoding))))


def test_typographic_signs_and_a_dos_end_mark(saved, box):
    text = box.replace("1 0 0", "1 \N{MINUS SIGN}5 0").replace(" ", "\N{NO-BREAK SPACE}") + "\x1a"
    assert la.read(saved(text)).points[0].tolist() == [-5, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", ":1: the file is empty"),
        (b" \r\n", ":1: the file is empty"),
        (b"NAME : a\n\0\0\0", ":2: not a text file"),
        (b"PK\x03\x04", ":1: this is a zip archive"),
        ("NAME : a\nTYPE".encode("utf-16")[:-1], ":2: not valid UTF-16"),
        (gzip.compress(b"NAME : a\n", mtime=0)[:-6], ":1: the gzip data is damaged"),
        (gzip.compress(b"", mtime=0)[:10] + b"\xff" * 20, ":1: the gzip data is damaged"),
        (b"\x1f\x8b" + b"x" * 20, ":1: the gzip data is damaged"),
    ],
)
def test_unreadable_content(saved, content, message):
    with pytest.raises(FileError, match=message):
        la.read(saved(content))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit_holds_after_unpacking_too(saved, box, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    assert la.read(saved(pack(box.encode().ljust(2**20)))).n == 4
    with pytest.raises(FileError, match="larger than the limit of 1 MiB"):
        la.read(saved(pack(box.encode().ljust(2**20 + 1))))


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        la.read(tmp_path / "absent.tsp")
    with pytest.raises(TypeError, match="PathLike"):
        la.read(0)

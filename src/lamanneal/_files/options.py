"""What the user says about a file, where its content cannot tell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

from lamanneal._files.instance import Sense

Columns: TypeAlias = Sequence[str | int]
SENSES = ("minimize", "maximize")
FLEET_OPTIONS = "vehicles", "capacity", "speed", "depot"
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Options:
    instance: int | None = None
    sense: Sense | None = None
    xy: Columns | None = None
    lat_lon: Columns | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_incomplete: bool | None = None
    ends: Sequence[str | int | None] | None = None
    weight: str | int | None = None
    vehicles: int | None = None
    capacity: float | None = None
    speed: float | None = None
    depot: str | None = None

    def __post_init__(self) -> None:
        if self.instance is not None and not (_is_whole(self.instance) and self.instance >= 1):
            raise ValueError(f"instance must be a whole number from 1, not {self.instance!r:.60}")
        _check_choice("sense", self.sense, SENSES)
        _check_choice("decimal", self.decimal, tuple(DECIMAL_MARKS))
        _check_columns("xy", self.xy)
        _check_columns("lat_lon", self.lat_lon)
        if self.xy is not None and self.lat_lon is not None:
            raise ValueError("give xy or lat_lon, not both")
        if self.sheet is not None and not isinstance(self.sheet, str):
            raise ValueError(f"sheet must be a name, not {self.sheet!r:.60}")
        if self.ends is not None and not (
            isinstance(self.ends, tuple | list) and len(self.ends) == 2
        ):
            raise ValueError(
                f"ends must be (first, last), with None for any, not {self.ends!r:.60}"
            )
        if self.weight is not None and not (isinstance(self.weight, str) or _is_whole(self.weight)):
            raise ValueError(
                f"weight must be a heading or a column number, not {self.weight!r:.60}"
            )
        if self.encoding is not None and not is_text_encoding(self.encoding):
            raise ValueError(f"unknown encoding {self.encoding!r:.60}")

    @property
    def wants_fleet(self) -> bool:
        return any(name in FLEET_OPTIONS for name in self.given())

    def given(self) -> list[str]:
        return [
            name for name, value in vars(self).items() if value is not None and value is not False
        ]


def is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name, "surrogateescape")
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r:.60}")


def _check_columns(name: str, columns: object) -> None:
    if columns is not None and not (
        isinstance(columns, tuple | list)
        and len(columns) == 2
        and all(isinstance(column, str) or _is_whole(column) for column in columns)
    ):
        raise ValueError(f"{name} must be two headings or column numbers, not {columns!r:.60}")

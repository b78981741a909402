"""The layout that all reports share, as text and in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

_CELL = '<td style="text-align: left; white-space: pre-wrap">'


class Section(NamedTuple):
    heading: str
    code: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()  # of a table, and all of one length

    def as_text(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        padded = (map(str.ljust, row, widths) for row in self.rows)
        body = [*self.code, *("  ".join(filter(None, row)).rstrip() for row in padded)]
        return "\n  ".join([self.heading, *body])

    def as_html(self) -> str:
        heading = escape(self.heading).replace("\n", "<br>")
        code = escape("\n".join(self.code))
        cells = ("".join(f"{_CELL}{escape(cell)}</td>" for cell in row) for row in self.rows)
        rows = "".join(f"<tr>{each}</tr>" for each in cells)
        body = (code and f"<pre>{code}</pre>") + (rows and f"<table>{rows}</table>")
        return f"<p><b>{heading}</b></p>{body}"


class Report:
    """Print it, or leave it as the last line of a notebook's cell."""

    def __init__(self, sections: Sequence[Section]) -> None:
        self._sections = sections

    def __repr__(self) -> str:
        return "\n\n".join(each.as_text() for each in self._sections)

    def _repr_html_(self) -> str:
        # Jupyter would set what lies between two dollar signs as a formula.
        body = "".join(each.as_html() for each in self._sections)
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

"""Short tables for a terminal or a notebook."""

import unicodedata
from collections.abc import Sequence
from html import escape

Rows = Sequence[Sequence[str]]


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def as_text(title: str, rows: Rows, left_columns: int = 1) -> str:
    """The first row is the header. Control characters in names do not reach the terminal."""
    cells = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = [title] if title else []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (c + gaps[i] if i < left_columns else gaps[i] + c for i, c in enumerate(row))
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def as_html(title: str, rows: Rows) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<p>{escape(title)}</p><table><thead>{line(rows[0], 'th')}</thead>{body}</table>"


class Shown:
    """Prints as a short table, in a terminal or a notebook."""

    _left_columns = 1

    def _overview(self) -> tuple[str, Rows]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._overview(), self._left_columns)

    def _repr_html_(self) -> str:
        return as_html(*self._overview())

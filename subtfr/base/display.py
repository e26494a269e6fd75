"""Short tables for a terminal or a notebook."""

import unicodedata
from collections.abc import Sequence
from html import escape

Rows = Sequence[Sequence[str]]


def _width(text: str) -> int:
    """Return the columns that a text takes: two for a Chinese character, none for an accent."""
    wide_letters = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    accents = sum(unicodedata.combining(letter) > 0 for letter in text)
    return len(text) + wide_letters - accents


def printable(text: str) -> str:
    """Replace control characters by spaces, so that they do not reach the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def as_text(title: str, rows: Rows, left_columns: int = 1) -> str:
    """Return a table in which the first `left_columns` are aligned left, and the others right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = [title] if title else []
    for row in cells:
        padded = []
        for column, cell in enumerate(row):
            gap = " " * (widths[column] - _width(cell))
            padded.append(cell + gap if column < left_columns else gap + cell)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def as_html(title: str, rows: Rows) -> str:
    """Return a table in HTML. The first row is the header."""

    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<p>{escape(title)}</p><table><thead>{line(rows[0], 'th')}</thead>{body}</table>"


class Shown:
    """Prints as a short table, in a terminal or a notebook."""

    _left_columns = 1

    def _overview(self) -> tuple[str, Rows]:
        """Return the title and the rows of the table, of which the first is the header."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._overview(), self._left_columns)

    def _repr_html_(self) -> str:
        return as_html(*self._overview())

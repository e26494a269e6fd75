"""Fills A4 pages from top to bottom with text, tables and charts. Lengths are in points."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from subtfr.reporting.plots.style import BLUE, GREY, one_axes, plain

PAGE_WIDTH, PAGE_HEIGHT = 595.28, 841.89
MARGIN = 56
WIDTH, _BOTTOM = PAGE_WIDTH - 2 * MARGIN, PAGE_HEIGHT - 62
BODY, SMALL = 10, 8  # sizes of letters
_LINE = 1.42  # the height of a line, for letters of size 1


class Pages:
    """`y` is the distance from the top of the page to where the next thing goes.

    Without a `pdf` nothing is drawn. Such a trial only finds the page of each part.
    """

    def __init__(self, pdf: PdfPages | None, footer: str) -> None:
        self._pdf, self._footer, self.number = pdf, footer, 1
        self.figure, self.y = _blank_page(), float(MARGIN)
        self.parts: dict[str, int] = {}  # each with its first page
        # Measuring is slow, and which fonts are in use may differ from document to document.
        self._letter_width: Callable[[str, bool], float] = cache(_letter_width)

    def finish_page(self) -> None:
        if self.y == MARGIN:
            return
        if self._pdf is not None:
            self.y = PAGE_HEIGHT - 44
            self.put(self.shortened(self._footer, WIDTH - 40, SMALL - 1), 0, SMALL - 1, color=GREY)
            self.put(str(self.number), WIDTH, SMALL - 1, color=GREY, ha="right")
            self.figure.savefig(self._pdf, format="pdf")  # type: ignore[arg-type]
            self.figure = _blank_page()
        self.y, self.number = MARGIN, self.number + 1

    @property
    def room(self) -> float:
        return _BOTTOM - self.y

    def needs(self, height: float) -> bool:
        """Start a new page unless that much is left. Say whether one was started."""
        is_full = self.y + height > _BOTTOM
        if is_full:
            self.finish_page()
        return is_full

    def put(self, text: str, x: float, size: float, **style: Any) -> None:
        """Write one line at the current height, and stay there."""
        place = ((MARGIN + x) / PAGE_WIDTH, 1 - (self.y + size) / PAGE_HEIGHT)
        if self._pdf is not None:
            self.figure.text(*place, plain(text), fontsize=size, **style)

    def width_of(self, text: str, size: float, bold: bool = False) -> float:
        return size * sum(self._letter_width(letter, bold) for letter in text)

    def shortened(self, text: str, width: float, size: float, bold: bool = False) -> str:
        if self.width_of(text, size, bold) <= width:
            return text
        while text and self.width_of(f"{text}…", size, bold) > width:
            text = text[:-1]
        return f"{text}…"

    def lines_of(self, text: str, width: float, size: float, bold: bool = False) -> list[str]:
        """Break between words. A word that is wider than a line, as in Chinese, is broken too."""
        lines = [""]
        for word in text.split():
            if self.width_of(f"{lines[-1]} {word}".strip(), size, bold) <= width:
                lines[-1] = f"{lines[-1]} {word}".strip()
                continue
            lines += [""] * bool(lines[-1])
            for letter in word:
                lines += [""] * (self.width_of(lines[-1] + letter, size, bold) > width)
                lines[-1] += letter
        return lines

    def paragraph(
        self, text: str, size: float = BODY, *, label: str = "", indent: float = 0, **style: Any
    ) -> None:
        """Any `label` stands to the left of the text."""
        lines = self.lines_of(text, WIDTH - indent, size, style.get("weight") == "bold")
        labels = self.lines_of(label, indent - 6, size) if label else []
        self.needs(min(len(lines), 3) * _LINE * size)
        for line, beside in zip_longest(lines, labels, fillvalue=""):
            self.needs(_LINE * size)
            if beside:
                self.put(beside, 0, size, color=GREY)
            self.put(line, indent, size, **style)
            self.y += _LINE * size
        self.y += (0.25 if label else 0.6) * size

    def heading(self, text: str, size: float = 13, *, followed_by: float = 45) -> None:
        """`followed_by` is the height of what must be on the same page."""
        self.needs(3 * size + followed_by)
        self.y += 0.7 * size * (self.y > MARGIN)
        self.paragraph(text, size, weight="bold", color=BLUE if size > BODY else "black")

    def part(self, title: str, explanation: str = "", *, followed_by: float = 45) -> None:
        """Begin one of the parts that the list of contents names."""
        self.heading(title, followed_by=followed_by + 25 * bool(explanation))
        self.parts[title] = self.number
        if explanation:
            self.paragraph(explanation, SMALL, color=GREY)

    def rule(self, colour: str = "0.8") -> None:
        x, y = [MARGIN / PAGE_WIDTH, 1 - MARGIN / PAGE_WIDTH], [1 - self.y / PAGE_HEIGHT] * 2
        if self._pdf is not None:
            self.figure.add_artist(Line2D(x, y, color=colour, linewidth=0.5))

    def shade(self, height: float) -> None:
        corner = (MARGIN / PAGE_WIDTH, 1 - (self.y + height) / PAGE_HEIGHT)
        size = (WIDTH / PAGE_WIDTH, height / PAGE_HEIGHT)
        if self._pdf is not None:
            self.figure.add_artist(Rectangle(corner, *size, color="0.95", linewidth=0, zorder=0))

    def row_of_axes(
        self, count: int, columns: int, height: float, margins: Sequence[float]
    ) -> list[Axes]:
        """Return `count` axes side by side, or none in a trial.

        The margins of each are left, top, right and bottom.
        """
        self.needs(height)
        (left, top, right, bottom), width = margins, WIDTH / columns
        lower = 1 - (self.y + height - bottom) / PAGE_HEIGHT
        size = ((width - left - right) / PAGE_WIDTH, (height - top - bottom) / PAGE_HEIGHT)
        self.y += height
        count = 0 if self._pdf is None else count
        corners = ((MARGIN + column * width + left) / PAGE_WIDTH for column in range(count))
        return [one_axes(self.figure.add_axes((x, lower, *size))) for x in corners]


def _blank_page() -> Figure:
    return Figure((PAGE_WIDTH / 72, PAGE_HEIGHT / 72))


def _letter_width(letter: str, bold: bool) -> float:
    """Return it for letters of size 1."""
    font = FontProperties(size=100, weight="bold" if bold else "normal")
    letter = letter if letter.isprintable() else " "
    between, without = (
        text_to_path.get_text_width_height_descent(text, font, False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(between - without) / 100

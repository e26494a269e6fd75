"""Draws a chart or a map as SVG. Lengths are in points.

A document has four small charts for each region. matplotlib would take a hundred times as long.
"""

import math
from collections.abc import Sequence
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import ArrayLike

from bayestfr_bridge.values import Floats
from subtfr.reporting.language.wording import number
from subtfr.reporting.maps.outlines import Outlines, svg_path
from subtfr.reporting.maps.themes import Classes

FONT = "DejaVu Sans"
GREY = "#595959"
Limits = tuple[float, float]
_LETTER_WIDTH = 0.62  # of a digit, for letters of size 1
_MARGIN = 4


class Chart:
    """Axes with a grid, in which lines and bands are drawn one over the other."""

    def __init__(self, size: tuple[float, float], x_limits: Limits, y_limits: Limits) -> None:
        self._size, self._x_limits, self._y_limits = size, x_limits, y_limits
        width, height = size
        self._font_size = 7.5 if width > 200 else 6
        levels, decimals = round_values(y_limits, most=int(height / 16))
        labels = [number(level, decimals) for level in levels]
        self._left = _MARGIN + _LETTER_WIDTH * self._font_size * max(map(len, labels))
        self._right = width - 2.2 * _LETTER_WIDTH * self._font_size  # room for half a year's label
        self._bottom = height - self._font_size - _MARGIN
        self._marks: list[str] = []

        # Each kind of line is one path, since every path takes memory until the PDF is done.
        grid = "".join(
            f"M{self._left:.1f} {self._y(level):.1f}H{self._right:.1f}" for level in levels
        )
        self._path(grid, "#e6e6e6", 0.4)
        for level, label in zip(levels, labels, strict=True):
            self._text(label, self._left - 2, self._y(level) + self._font_size / 3, "end")
        room_for_years = (self._right - self._left) / (3.8 * self._font_size)
        x_values, _ = round_values(x_limits, most=max(int(room_for_years), 2), smallest_step=1)
        for value in x_values:
            self._text(f"{value:.0f}", self._x(value), height - 2, "middle")
        ticks = "".join(f"M{self._x(value):.1f} {self._bottom}v2" for value in x_values)
        self._path(f"M{self._left:.1f} {self._bottom}H{self._right:.1f}{ticks}", GREY, 0.4)

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, *, width: float = 1, dashes: str = ""
    ) -> None:
        """Join the points. A missing value leaves a gap."""
        steps, is_joined = [], False
        for point in self._points(x, y):
            if point:
                steps.append(f"{'L' if is_joined else 'M'}{point}")
            is_joined = bool(point)
        self._path("".join(steps), colour, width, f' stroke-dasharray="{dashes}"' if dashes else "")

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        steps = "".join(f"M{point}h.01" for point in self._points(x, y) if point)
        self._path(steps, colour, self._font_size / 3.5, ' stroke-linecap="round"')

    def bars(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: str) -> None:
        ends = zip(self._points(x, lower), self._points(x, upper), strict=True)
        self._path("".join(f"M{start}L{end}" for start, end in ends if start and end), colour, 0.6)

    def band(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: str) -> None:
        outline = [*self._points(x, lower), *reversed(self._points(x, upper))]
        steps = "L".join(point for point in outline if point)
        if steps:
            self._marks.append(f'<path d="M{steps}z" fill="{colour}" fill-opacity=".18"/>')

    def svg(self) -> str:
        font = f'font-family="{FONT}" font-size="{self._font_size}" fill="{GREY}"'
        return _svg(self._size, f"<g {font}>{''.join(self._marks)}</g>")

    def _x(self, value: ArrayLike) -> Floats:
        first, last = self._x_limits
        return self._left + (np.asarray(value, np.float64) - first) / (last - first) * (
            self._right - self._left
        )

    def _y(self, value: ArrayLike) -> Floats:
        low, high = self._y_limits
        return self._bottom - (np.asarray(value, np.float64) - low) / (high - low) * (
            self._bottom - _MARGIN
        )

    def _points(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        """Return each point's place on the page, or "" where its value is missing."""
        places = zip(self._x(x).tolist(), self._y(y).tolist(), strict=True)
        return ["" if math.isnan(down) else f"{across:.1f} {down:.1f}" for across, down in places]

    def _path(self, steps: str, colour: str, width: float, more: str = "") -> None:
        if steps:
            look = f'fill="none" stroke="{colour}" stroke-width="{width:.1f}"{more}'
            self._marks.append(f'<path d="{steps}" {look}/>')

    def _text(self, text: str, x: float | Floats, y: float | Floats, anchor: str) -> None:
        self._marks.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
        )


def round_values(limits: Limits, most: int, smallest_step: float = 0) -> tuple[list[float], int]:
    """Return about `most` round values within the limits, and the decimals that they need."""
    low, high = limits
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= most)
    step = max(step, smallest_step)
    values = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return values.tolist() or [low], max(0, -math.floor(math.log10(step) + 1e-9))


def map_svg(outlines: Outlines, values: Sequence[float], classes: Classes, width: float) -> str:
    """Colour each region by its class. `values` are in the order of the outlines' regions."""
    map_width, map_height = outlines.size
    class_of = np.searchsorted(classes.breaks, values).tolist()
    paths = [f'<path d="{svg_path(outlines.others)}" fill="#d9d9d9"/>'] if outlines.others else []
    for rings, index in zip(outlines.regions.values(), class_of, strict=True):
        paths.append(f'<path d="{svg_path(rings)}" fill="{classes.colours[index]}"/>')
    scale = width / map_width
    border = (0.3 if len(values) < 500 else 0.05) / scale
    look = f'stroke="{GREY}" stroke-width="{border:.2f}" stroke-linejoin="round"'
    shapes = f'<g transform="scale({scale:.6f})" {look}>{"".join(paths)}</g>'
    return _svg((width, scale * map_height), shapes)


def _svg(size: tuple[float, float], marks: str) -> str:
    frame = f"0 0 {size[0]:.1f} {size[1]:.1f}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{frame}">{marks}</svg>'

"""Colours and axes that all pictures share."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter
from numpy.typing import NDArray

from subtfr.base.errors import InputError
from subtfr.reporting.colours import COLOURS as COLOURS
from subtfr.reporting.language.wording import NumberMarks, number_marks

BLUE, VERMILION = COLOURS[:2]
GREY = "#666666"
LINE_STYLES = ("-", "-.", ":")


def plain(text: str) -> str:
    """Keeps matplotlib from reading a name as mathematics, or hiding it from a legend."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


class TickLabels(ScalarFormatter):
    """Writes an axis's numbers in the language that was in use when the chart was made."""

    def __init__(self, *, has_thousands: bool = False) -> None:
        super().__init__(useOffset=False)
        self._has_thousands = has_thousands
        self._marks = number_marks()

    def __call__(self, value: float, position: int | None = None) -> str:
        english = f"{value:,.0f}" if self._has_thousands else super().__call__(value, position)
        return english.translate({ord("."): self._marks.decimal, ord(","): self._marks.thousands})


def _tidied(ax: Axes) -> Axes:
    if number_marks() != NumberMarks():
        ax.yaxis.set_major_formatter(TickLabels())
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    return ax


def one_axes(ax: Axes | None, size: tuple[float, float] = (7, 4.2)) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=size, layout="constrained")[1]
    return _tidied(ax)


def several_axes(
    axes: Any, count: int, columns: int, size: tuple[float, float], *, shared: bool
) -> NDArray[np.object_]:
    """At least `count` axes as a flat array; those left over are hidden."""
    if axes is None:
        import matplotlib.pyplot as plt

        rows = math.ceil(count / columns)
        figure = plt.figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
        axes = figure.subplots(rows, columns, sharey=shared, squeeze=False)
    flat: NDArray[np.object_] = np.ravel(axes)
    if len(flat) < count:
        raise InputError(f"This plot needs {count} axes, and was given {len(flat)}.")
    for index, ax in enumerate(flat):
        _tidied(ax).set_visible(index < count)
    return flat[:count]

"""Colours and axes that all pictures share."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from subtfr.base.errors import InputError
from subtfr.reporting.colours import COLOURS as COLOURS

BLUE, VERMILION = COLOURS[:2]
GREY = "#666666"
LINE_STYLES = ("-", "-.", ":")


def plain(text: str) -> str:
    """Keeps matplotlib from reading a name as mathematics, or hiding it from a legend."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def _tidied(ax: Axes) -> Axes:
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

"""Pictures of estimation and validation."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from bayestfr_bridge.values import Floats
from subtfr.reporting.plots.style import BLUE, COLOURS, GREY, VERMILION, one_axes, several_axes

_MARKERS = "osD^v<>PX*"
_SCORE_LABELS = {
    "mae": "Mean absolute error",
    "bias": "Observed minus forecast",
    "crps": "CRPS (lower is better)",
    "cover80": "Inside the 80% interval (%)",
    "cover95": "Inside the 95% interval (%)",
}
_IDEALS = {"bias": 0, "cover80": 80, "cover95": 95}


def loess_curves(points: pd.DataFrame, lowest: float, axis: str, axes: Any) -> NDArray[np.object_]:
    panels = several_axes(axes, 2, 2, (5, 3.8), shared=False)
    labels = {"distance": "|ratio − 1|", "change": "|change in the ratio|"}
    alpha = min(0.6, 12 / np.sqrt(len(points)))
    for ax, (column, label) in zip(panels, labels.items(), strict=True):
        curve = points[f"{column}_curve"]
        value = np.interp(lowest, points["tfr"], curve)
        ax.plot(points["tfr"], points[column], ".", color=BLUE, alpha=alpha, markersize=3)
        ax.plot(points["tfr"], curve, color=VERMILION, linewidth=2, label="Loess curve")
        ax.axvline(
            lowest, color="k", linestyle=":", linewidth=1, label=f"{value:.4f} at TFR {lowest:.2f}"
        )
        ax.axhline(value, color="k", linestyle=":", linewidth=1)
        top = 1.05 * max(points[column].quantile(0.99), curve.max())
        ax.set(xlabel=f"{axis.capitalize()} TFR", ylabel=label, ylim=(0, top))
        ax.legend(fontsize="small", loc="upper right")
    return panels


def score_by_horizon(table: pd.DataFrame, score: str, ax: Axes | None) -> Axes:
    ax = one_axes(ax)
    for index, (method, scores) in enumerate(table.groupby("method", sort=False)):
        if scores[score].notna().any():
            style = {
                "color": COLOURS[index % len(COLOURS)],
                "marker": _MARKERS[index % len(_MARKERS)],
            }
            ax.plot(scores["horizon"], scores[score], markersize=4, label=method, **style)  # type: ignore[arg-type]
    if score in _IDEALS:
        ax.axhline(_IDEALS[score], color=GREY, linestyle="--", linewidth=1, label="Ideal")
    else:
        ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Years after the cut", ylabel=_SCORE_LABELS[score])
    ax.legend(frameon=False, fontsize="small")
    return ax


def pit_histogram(pit: Floats, method: str, ax: Axes | None) -> Axes:
    ax = one_axes(ax)
    ax.hist(pit, bins=10, range=(0, 1), density=True, color=BLUE, edgecolor="white")
    ax.axhline(1, color="k", linestyle="--", linewidth=1, label="Calibrated")
    ax.set(
        title=method,
        xlabel="Share of trajectories below the observed value (PIT)",
        ylabel="Density",
    )
    ax.margins(y=0.15)
    ax.legend(frameon=False, fontsize="small")
    return ax

"""Pictures of what the BHM has learnt."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from subtfr.base.errors import InputError
from subtfr.reporting.plots.style import BLUE, VERMILION, one_axes, plain
from subtfr.results.data import ResultData
from subtfr.transition.parameters import SAMPLED, Parameters

_MOST_LABELS = 55


def _table(data: ResultData, name: str) -> pd.DataFrame:
    if name not in data.tables:
        raise InputError("This plot is for a projection made with the method 'bhm'.")
    return data.tables[name]


def decline_curves(data: ResultData, region: int, ax: Axes | None) -> Axes:
    """Draw the expected decline at each TFR, with the declines that the region was fitted to."""
    code = data.regions[region].code
    parameters = data.record.parameters
    draws = _table(data, "draws").loc[[code], list(SAMPLED)].to_numpy()
    k1, k2 = (np.log(parameters[name] ** 2) for name in ("dl.p1", "dl.p2"))
    theta = Parameters.from_draws(draws, data.step, k1, k2)
    tfr = np.linspace(1.001, theta.U.max(), 200)
    curves = theta.decrement(tfr[:, None])  # (TFR, draw)
    lower, median, upper = np.quantile(curves, [0.1, 0.5, 0.9], axis=1)
    ax = one_axes(ax)
    ax.plot(tfr, curves[:, :30], color=BLUE, linewidth=0.5, alpha=0.25)[0].set_label("Single draws")
    ax.fill_between(tfr, lower, upper, color=BLUE, alpha=0.2, linewidth=0, label="80% interval")
    ax.plot(tfr, median, color=BLUE, linewidth=2, label="Median")
    start, end = _table(data, "phases").loc[[code]].to_numpy()[0]
    years = data.history_years[:-1]
    observed = data.observed[region]
    # A start or an end that is NaN sets no limit.
    used = ~(years < start) & ~(years >= end) & (years >= parameters["first_year"])
    ax.plot(
        observed[:-1][used],
        -np.diff(observed)[used],
        "o",
        color=VERMILION,
        label="Observed in Phase II",
    )
    ax.set(xlabel="TFR", ylabel=f"Decline in {'a year' if data.step == 1 else 'five years'}")
    ax.set_title(plain(f"{data.regions[region].name}: decline curves"))
    ax.xaxis.set_inverted(True)
    ax.legend(frameon=False, fontsize="small")
    return ax


def correlation_matrix(data: ResultData, level: str, ax: Axes | None) -> Axes:
    if level not in ("low", "high"):
        raise InputError(f"level must be 'low' or 'high', not '{level}'.")
    matrix = _table(data, f"correlation_{level}").to_numpy()
    side = min(11, 5 + len(matrix) / 8)
    ax = one_axes(ax, (side + 1.2, side))
    image = ax.imshow(matrix, cmap="cividis", vmin=min(0, matrix.min()), vmax=1)
    names = []
    if len(matrix) <= _MOST_LABELS:
        names = [plain(region.name[:24]) for region in data.regions]
    ax.set_xticks(range(len(names)), names, rotation=90, fontsize="small")
    ax.set_yticks(range(len(names)), names, fontsize="small")
    ax.grid(False)
    ax.set_title(
        plain(f"{data.country}: national TFR {'below 5' if level == 'low' else 'of 5 or more'}")
    )
    ax.figure.colorbar(image, ax=ax, shrink=0.7, label="Correlation of errors")
    return ax

"""`estimate_ar1`: Scale-AR(1)'s parameters from the user's own table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from subtfr.api.public_function import public
from subtfr.api.readers import (
    NationalSource,
    RegionalSource,
)
from subtfr.api.types import (
    InputArguments,
    Place,
    Places,
    SeveralAxes,
)
from subtfr.base.display import Rows, Shown
from subtfr.base.limits import LAST_YEAR
from subtfr.base.notes import Notes, announce
from subtfr.base.periods import step_name
from subtfr.evidence.options import DEFAULT_RESAMPLES, ESTIMATE
from subtfr.methods.scale_ar1 import by_loess
from subtfr.methods.scale_ar1.estimator import Estimate, estimate
from subtfr.methods.scale_ar1.model import default_parameters
from subtfr.methods.scale_ar1.options import DEFAULT_AXIS
from subtfr.methods.scale_ar1.ratios import observed_ratios
from subtfr.pipeline.inputs import read_inputs
from subtfr.pipeline.nation import national_paths
from subtfr.pipeline.options import ProjectOptions

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True, repr=False, eq=False)
class AR1Estimate(Shown):
    """phi and sigma for steps of `step` years, with 95% intervals. `estimate_ar1` returns one.

    `points` has a row for each data point: tfr, distance (|ratio - 1|), change (|change of the
    ratio|), and the two loess curves distance_curve and change_curve.

    Example:
        >>> estimate = subtfr.estimate_ar1(subtfr.example_path("regions.tsv"), bootstrap=0)
        >>> estimate.to_frame()["parameter"].tolist()
        ['phi', 'sigma']
    """

    phi: float
    sigma: float
    phi_interval: tuple[float, float]
    sigma_interval: tuple[float, float]
    tfr_at_minimum: float
    step: int
    axis: str
    seed: int
    points: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with the columns parameter, estimate, lower95, upper95 and default."""
        phi, sigma = default_parameters(self.step)
        rows = [("phi", self.phi, *self.phi_interval, phi)]
        rows += [("sigma", self.sigma, *self.sigma_interval, sigma)]
        return pd.DataFrame(
            rows, columns=["parameter", "estimate", "lower95", "upper95", "default"]
        )

    def plot(self, *, axes: SeveralAxes | None = None) -> NDArray[np.object_]:
        """Draw the two loess curves over their points. Return an array of the two axes."""
        from subtfr.reporting.plots.evidence import loess_curves

        return loess_curves(self.points, self.tfr_at_minimum, self.axis, axes)

    def _overview(self) -> tuple[str, Rows]:
        rows = [
            [name, *(f"{number:.5f}" for number in numbers)]
            for name, *numbers in self.to_frame().to_numpy()
        ]
        title = f"Scale-AR(1), {step_name(self.step)} steps, from {len(self.points):,} values"
        if self.step == 5:
            title += f", read off at a {self.axis} TFR of {self.tfr_at_minimum:.2f}"
        return title, [["", "Estimate", "2.5%", "97.5%", "Default"], *rows]


@public(ESTIMATE)
def estimate_ar1(
    regional: RegionalSource,
    national: NationalSource | None = None,
    *,
    countries: Places | None = None,
    through: int | None = None,
    axis: str = DEFAULT_AXIS,
    bootstrap: int = DEFAULT_RESAMPLES,
    seed: int | None = None,
    parent: Place | None = None,
    **options: Unpack[InputArguments],
) -> AR1Estimate:
    """Estimate phi and sigma from the ratios of regional to national TFR.

    Five-year data take the paper's estimator. Loess curves of |ratio - 1| and |change of the ratio|
    against TFR are read off where the first is lowest. With V and D the variances that those two
    means imply under normality, phi = 1 - D / (2 V) and sigma^2 = D - (1 - phi)^2 V.

    Sampling noise would bias that on annual data. There phi^5 is the share of their distance from
    1 that the ratios kept over five years, and the curves are only shown.

    Args:
        regional: The table of regions: what `read_regional` returns, or anything that it reads.
        <options>

    Returns:
        An `AR1Estimate`, whose phi and sigma `project` takes.

    Example:
        >>> table, run = map(subtfr.example_path, ["regions.tsv", "national"])
        >>> 0.8 < subtfr.estimate_ar1(table, run, bootstrap=0).phi < 1
        True
    """
    arguments = ESTIMATE.checked(locals() | options)
    given = ProjectOptions.from_arguments(arguments)
    axis = given.axis or DEFAULT_AXIS
    seed = given.seed
    notes = Notes()

    inputs = read_inputs(regional, replace(given, through=None))
    inputs = inputs.under(inputs.national)
    countries_and_paths = [(table, national_paths(inputs, table, given)) for table in inputs.tables]
    ratios = observed_ratios(countries_and_paths, given.through or LAST_YEAR)
    step = inputs.tables[0].step

    fitted = estimate(ratios, step, axis, notes)
    phi_interval, sigma_interval = _intervals(fitted, arguments["bootstrap"], seed, notes)
    announce(notes)
    points, tfr_at_minimum = _curves(by_loess.ratio_points(ratios, axis))
    return AR1Estimate(
        phi=fitted.phi,
        sigma=fitted.sigma,
        phi_interval=phi_interval,
        sigma_interval=sigma_interval,
        tfr_at_minimum=tfr_at_minimum,
        step=step,
        axis=axis,
        seed=seed,
        points=points,
    )


def _intervals(
    fitted: Estimate, resamples: int, seed: int, notes: Notes
) -> list[tuple[float, float]]:
    """Return the 95% intervals of phi and of sigma: the percentiles of a bootstrap."""
    estimates = fitted.resampled(resamples, seed)  # (resample, 2)
    if fitted.clusters > 1 and len(estimates) < 0.95 * resamples:
        notes.warn(
            f"Only {len(estimates)} of {resamples} resamples gave an estimate, so the intervals "
            "are too narrow."
        )
    if not len(estimates):
        return [(np.nan, np.nan), (np.nan, np.nan)]
    bounds = np.quantile(estimates, [0.025, 0.975], axis=0)
    return [(lower, upper) for lower, upper in bounds.T.tolist()]


def _curves(points: by_loess.Points) -> tuple[pd.DataFrame, float]:
    """Return the points with their loess curves, and the TFR at which the first curve is lowest."""
    fit = by_loess.fit_curves(points)
    columns = dict(zip(("tfr", "distance", "change"), points, strict=False))
    frame = pd.DataFrame(columns).assign(
        distance_curve=fit.distance if fit else np.nan, change_curve=fit.change if fit else np.nan
    )
    return frame.sort_values("tfr", ignore_index=True), fit.tfr if fit else np.nan

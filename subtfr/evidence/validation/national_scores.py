"""Scores the national models side by side, on the nations' own series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from subtfr.base.errors import InputError
from subtfr.base.notes import collected
from subtfr.base.periods import last_year_of, on_years, period_name
from subtfr.evidence.validation.national_runs import fitted_up_to
from subtfr.evidence.validation.scores import score
from subtfr.national import NATIONAL_MODELS, UN_MODEL
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.series import national_series
from subtfr.national.settings import FitSettings
from subtfr.pipeline.inputs import Inputs

# docs/evidence.md has these figures, and says where the model loses.
EVIDENCE = (
    "One table has too few independent misses to choose a national model by. Over 105 countries\n"
    "with a TFR below 2.1, 'both' had a CRPS 9% below that of 'un', and its 80% intervals covered\n"
    "79% against 70%. On series that the UN has not smoothed, it gained 4 to 9%."
)


def score_nations(
    inputs: Inputs, settings: FitSettings, fitted: NationalData, cut: int, end: int
) -> list[pd.DataFrame]:
    """Return the scored forecasts of each nation that all models serve, under each model.

    `fitted` is the run under `settings`, which need not be made again.
    """
    runs = {}
    try:
        with collected():
            for name in NATIONAL_MODELS:
                if name == settings.national_model:
                    runs[name] = fitted
                else:
                    runs[name] = fitted_up_to(inputs, cut, replace(settings, national_model=name))
    except InputError:  # The model of trends does not serve this nation.
        return []
    frames = []
    for table in inputs.tables:
        if not fitted.lookup(table.country) or table.errors is not None:  # A survey is no truth.
            continue
        by_model = {name: run.load(table.country) for name, run in runs.items()}
        if all(paths.origin.model for name, paths in by_model.items() if name != UN_MODEL):
            with collected():
                series = national_series(table.through(end), inputs.weights)
            for name, paths in by_model.items():
                truth = on_years(series.observed, series.years, paths.years)
                frames.append(_scored(paths, truth, cut).assign(model=name))
    return frames


def _scored(paths: NationalPaths, truth: np.ndarray, cut: int) -> pd.DataFrame:
    """Return a row for each observed period after the cut. `truth` has one value for each year."""
    horizons = paths.years + last_year_of(0, paths.step) - cut
    times = np.flatnonzero(np.isfinite(truth) & (horizons >= paths.step))
    labels = {
        "country": str(paths.country),
        "cut": cut,
        "period": [period_name(year, paths.step) for year in paths.years[times].tolist()],
        "horizon": horizons[times],
    }
    return pd.DataFrame(labels | score(paths.trajectories[times], truth[times]))

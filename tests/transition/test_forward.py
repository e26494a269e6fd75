"""The switch to Phase III in the forward simulation, by its rule and against bayesTFR's own."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.transition.forward import project_units
from subtfr.transition.parameters import Parameters, WorldErrors
from subtfr.transition.phases import find_phases
from subtfr.transition.priors import ErrorDraws, constants_of
from subtfr.transition.series import make_series
from subtfr.transition.world.priors import SETTINGS

from ..support import WORLD, needs_bayestfr, needs_data, rscript

END_LEVEL, MEAN_OF_PHASE_THREE = 2.0, 7.0  # So far apart that a switch cannot be missed.


def switches(history, normals):
    """Whether one path, driven by these errors, is drawn to Phase III's mean."""
    constants, tfr = constants_of(SETTINGS, 5), np.array(history)
    years = 1983 + 5 * np.arange(len(tfr) + len(normals))
    series = make_series(tfr, years[: len(tfr)], find_phases(tfr, years[: len(tfr)], 5), constants)
    draws = np.array([[[0, 0, 0, 0.001, END_LEVEL, 8, MEAN_OF_PHASE_THREE, 0.0]]])
    errors = ErrorDraws(*np.zeros((len(ErrorDraws._fields), 1)))._replace(first_sd=np.ones(1))
    paths, _ = project_units(
        [series],
        years,
        Parameters.from_draws(draws, *constants[:3]),
        WorldErrors(errors, 0.2, np.array([1e-6])),
        lambda time: np.array([[normals[time - len(tfr) + 1]]], float),
        0,
    )
    return paths[0, -1, 0] == pytest.approx(MEAN_OF_PHASE_THREE, abs=0.01)


@pytest.mark.parametrize(
    ("history", "normals", "expected"),
    [
        ([4, 3, 1.9, 2.6, 2.9], [0], True),  # It was low once, and its last step was a rise.
        ([4, 3, 1.9, 2.9, 2.8], [1, 1, 0], False),  # A later rise does not look that far back.
        ([4, 3, 1.9, 2.9, 2.3], [-2, 1, 0], True),  # It falls below the end level again, and rises.
        ([4, 3.5, 3, 2.5, 2.3], [-2, -1, -1], False),  # It falls below it, and does not rise.
    ],
)
def test_the_switch_to_phase_three(history, normals, expected):
    assert switches(history, normals) == expected


@needs_bayestfr
@needs_data
@pytest.mark.parametrize("names", [["Kazakhstan", "Uzbekistan", "Algeria", "Norway"], ["Norway"]])
def test_bayestfr_projects_the_same_from_our_draws(tmp_path, names):
    """The first three dipped and rose again. Only the draws of the errors differ."""
    options = {"countries": names, "end_year": 2050, "trajectories": 2000, "seed": 1}
    ours = subtfr.fit_national(WORLD / "wpp2024-annual.tsv", out=tmp_path / "ours", **options)
    rscript("predict_again.R", tmp_path / "ours", tmp_path / "theirs")
    theirs = subtfr.read_national(tmp_path / "theirs")
    for name in names:
        own, other = (run.trajectories(name).loc[2050] for run in (ours, theirs))
        levels = [0.1, 0.5, 0.9]
        # Four standard errors of the difference between two samples' quantiles, for a normal.
        allowed = 4 * np.sqrt(2 / len(own)) * own.std() * pd.Series([1.71, 1.25, 1.71], levels)
        assert ((own.quantile(levels) - other.quantile(levels)).abs() < allowed).all(), name

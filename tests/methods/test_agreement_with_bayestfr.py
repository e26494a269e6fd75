"""Against what bayesTFR's tfr.predict.subnat wrote into r_fixtures/expected."""

import numpy as np
import pytest
from scipy import stats

import subtfr

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    ENGINES,
    FIXTURES,
    HOLDOUT_RUN,
    RUN,
    TABLE,
    may_warn,
    national,
    needs_r,
    project,
    rscript,
)

EXPECTED = FIXTURES / "expected"
CASES = {
    "five-on-five": (TABLE, RUN, {}),
    "annual-on-five": (ANNUAL_TABLE, RUN, {"end_year": 2050}),
    "five-on-annual": (TABLE, ANNUAL_RUN, {}),
    "annual-on-annual": (ANNUAL_TABLE, ANNUAL_RUN, {}),
    "early-start": (TABLE, RUN, {"start_year": 2005}),
    "late-start": (TABLE, HOLDOUT_RUN, {"start_year": 2021}),
    "annual-early-start": (ANNUAL_TABLE, ANNUAL_RUN, {"start_year": 2012, "end_year": 2040}),
    "annual-late-start": (ANNUAL_TABLE, HOLDOUT_RUN, {"start_year": 2018}),
    "own-parameters": (TABLE, RUN, {"min_tfr": 1.7, "mu": 1.05, "phi": 0.8}),
}


def without_noise(case):
    table, run, options = CASES[case]
    return project(table, run, 9002, sigma=0, trajectories=7, **options)


def theirs(case):
    return next(iter(subtfr.read_projection(EXPECTED / case, engine="rdata").values()))


@may_warn(
    "forbids any TFR",
    "lower bound of .* lifts",
    "noise of a small area",
    "values after .* are not used",
)
@pytest.mark.parametrize("case", CASES)
def test_without_noise_the_numbers_are_equal(case):
    ours, expected = without_noise(case), theirs(case)
    assert ours.regions == expected.regions
    assert ours.years.tolist() == expected.years.tolist()
    np.testing.assert_allclose(ours.values, expected.values, rtol=0, atol=1e-10)
    np.testing.assert_allclose(ours.history(), expected.history(), rtol=0, atol=1e-10)


def test_the_cases_do_hold_a_shift_an_early_end_and_a_bound():
    assert national(ANNUAL_RUN)._data.prediction.shifts[9002].min() == -0.15
    assert np.ptp(theirs("five-on-five").trajectories("Salt Flats").iloc[0]) == 0
    assert np.isnan(theirs("five-on-five")._data.observed[4, -1])
    assert (theirs("own-parameters").values == 1.7).any()


@may_warn(
    "bayesPop takes it to end",
    "forbids any TFR",
    "lower bound of .* lifts",
    "noise of a small area",
    "values after .* are not used",
)
@needs_r
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("case", CASES)
def test_r_finds_the_structure_and_quantiles_of_bayestfr(case, engine, tmp_path):
    without_noise(case).write(tmp_path, engine=engine)
    folders = (folder / "subnat" / "c9002" for folder in (tmp_path, EXPECTED / case))
    assert rscript("same_structure.R", *folders) == "same"


@pytest.mark.parametrize(
    ("case", "table", "run"), [("noisy", TABLE, RUN), ("noisy-annual", ANNUAL_TABLE, ANNUAL_RUN)]
)
def test_with_noise_sigma_and_the_distribution_are_the_same(case, table, run):
    expected = theirs(case)
    ours = project(table, run, expected.country_code, end_year=int(expected.years[-1]))
    sigmas = [each.record["parameters"]["sigma_used"] for each in (ours, expected)]
    assert sigmas[0] == pytest.approx(sigmas[1], abs=1e-10)
    parent = national(run).trajectories(ours.country_code).loc[ours.years[1:]].to_numpy()
    tests = stats.ks_2samp(ours.values[:, 1:] / parent, expected.values[:, 1:] / parent, axis=2)
    assert tests.pvalue.min() > 0.001 / tests.pvalue.size

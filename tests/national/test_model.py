"""`fit_national`, against bayesTFR's runs and the UN's projection."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.countries import Country
from subtfr.national.world import BUILT_IN_YEARS, built_in_world

from ..support import (
    ANNUAL_RUN,
    DATA,
    RUN,
    WORLD,
    may_warn,
    national,
    needs_data,
    own_table,
    refused,
    warned,
)


def countries_of(run):
    """The made-up world that a run was fitted to."""
    prediction = national(run)._data.prediction
    labels = [y if prediction.step == 1 else f"{y - 3}-{y + 2}" for y in prediction.history_years]
    return pd.DataFrame(prediction.observed, columns=labels).assign(
        country_code=prediction.codes, name=prediction.names
    )


@pytest.mark.parametrize("run", [RUN, ANNUAL_RUN])
def test_under_a_runs_world_a_country_gets_that_runs_projection(run):
    ours = subtfr.fit_national(countries_of(run), world=run, countries=[9001, 9003], seed=1)
    for code in (9001, 9003):
        theirs = national(run).trajectories(code)
        own = ours.trajectories(code).loc[theirs.index].iloc[1:]
        spread = theirs.iloc[1:].std(axis=1)
        # The run has 200 trajectories from short chains, so its median errs by about 0.1 sd.
        assert ((own.median(axis=1) - theirs.median(axis=1)).abs() / spread).mean() < 0.25
        assert (own.std(axis=1) / spread).mean() == pytest.approx(1, abs=0.15)


@may_warn("lower bound of .* lifts")
@needs_data
def test_the_world_fit_gives_the_uns_projection():
    fit = subtfr.fit_national(WORLD / "wpp2019.tsv", fit_world=True, seed=1)
    assert fit.convergence["rhat"].max() <= 1.05
    assert fit.convergence["ess"].min() >= 400
    un = pd.read_csv(WORLD / "wpp2019-published.csv")
    both = fit.summary().merge(un, on=["country_code", "period"], suffixes=("", "_un"))
    assert len(both) == len(un) > 3000
    assert (both["median"] - both["median_un"]).abs().mean() < 0.02
    ours, theirs = ((both[f"upper80{x}"] - both[f"lower80{x}"]).mean() for x in ("", "_un"))
    assert ours / theirs == pytest.approx(1, abs=0.05)


@needs_data
def test_the_built_in_annual_world_is_bayestfrs():
    draws = built_in_world(1).draws
    for name, mean, sd, *_ in pd.read_csv(DATA / "reference" / "world-annual.csv").to_numpy():
        assert draws[name].mean() == pytest.approx(mean, abs=sd), name


@pytest.mark.parametrize("step", [1, 5])
def test_a_built_in_world_has_seen_nothing_after_the_year_asked_for(step):
    assert [built_in_world(step, year).last_seen for year in BUILT_IN_YEARS] == list(BUILT_IN_YEARS)
    assert [built_in_world(step, year).last_seen for year in (1994, 2022, None)] == [
        1990,
        2020,
        2023,
    ]


def small_world(table=None, **options):
    options = {"iterations": 200, "trajectories": 50, "seed": 1} | options
    return subtfr.fit_national(
        countries_of(RUN) if table is None else table, fit_world=True, **options
    )


@may_warn("have not converged", "largely the prior's")
def test_a_world_fit_does_not_depend_on_threads_or_rows_and_says_what_it_lacks():
    with warned("not converged.*--iterations 800"), warned("largely the prior's"):
        first = small_world(threads=1)
    assert first.summary().equals(small_world(countries_of(RUN)[::-1], threads=2).summary())


@may_warn("have not converged", "largely the prior's")
def test_through_hides_later_values_and_ragged_series_share_a_present():
    table = countries_of(RUN)
    table.iloc[0, :3] = table.iloc[1, 9:14] = table.iloc[2, 5] = np.nan
    changed = table.assign(**{"2010-2015": 1.0, "2015-2020": 7.0})
    fit = small_world(table, through=2012)
    assert fit.summary().equals(small_world(changed, through=2012).summary())
    assert fit.trajectories(9001).loc[2008].std() == pytest.approx(0)
    assert fit.trajectories(9002).loc[2008].std() > 0.1


@may_warn("have not converged", "largely the prior's", "lower bound of .* lifts", "the UN puts")
def test_a_country_with_include_code_1_does_not_inform_the_worlds_means():
    table = countries_of(RUN).assign(include_code=2)
    odd = pd.DataFrame(np.resize([1.3, 1.4, 1.9, 0.8], (8, 14)), columns=table.columns[:14])
    odd = odd.assign(country_code=range(1, 9), name=list("abcdefgh"))
    sds = [
        small_world(pd.concat([table, odd.assign(include_code=code)]))
        ._data.posterior(Country())
        .world["sigma.eps"]
        .mean()
        for code in (1, 2)
    ]
    assert sds[0] < 0.15 < 0.3 < sds[1]


@may_warn("national series has only")
@pytest.mark.parametrize(
    "table",
    [
        {"year": [2018, 2019, 2020], "tfr": [1.5, 1.45, 1.4]},
        {"country": ["Norway"] * 3, "year": [2018, 2019, 2020], "tfr": [1.5, 1.45, 1.4]},
        {"name": ["Norway", "Sweden"], "2018": [1.5, 1.7], "2019": [1.45, 1.7], "2020": [1.4, 1.6]},
        {"year": [2018, 2019, 2020], "Norway": [1.5, 1.45, 1.4], "Sweden": [1.7, 1.7, 1.6]},
    ],
)
def test_national_tables_need_no_column_of_regions(table):
    fit = subtfr.fit_national(table, countries="Norway", end_year=2030, trajectories=10)
    assert fit.countries == {578: "Norway"}
    assert fit.history(578).tolist() == [1.5, 1.45, 1.4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit_world": True}, "needs many countries"),
        ({"fit_world": True, "world": RUN}, "either --world or --fit-world"),
        ({"iterations": 100}, "belongs to --fit-world"),
        ({"through": 1980}, "no value up to --through 1980"),
        ({"world": RUN, "annual": True}, "step asked for"),
        ({"world": {"Year": [2020, 2021], "TF": [1.5, 1.5]}}, "needs a simulation with its chains"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with refused(message):
        subtfr.fit_national(own_table(), **options)


def test_a_world_that_has_seen_later_years_draws_a_warning():
    with warned("has seen years up to 2020"):
        subtfr.fit_national(own_table(), world=RUN, through=2010, trajectories=10)

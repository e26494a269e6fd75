"""National trajectories that are not a bayesTFR folder."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    FIXTURES,
    TABLE,
    cli,
    example_frame,
    may_warn,
    national,
    project,
    refused,
    warned,
)

ASCII = FIXTURES / "ascii_trajectories.csv"
COUNTIES = pd.DataFrame(
    {"name": ["Upper", "Lower"], "2010-2015": [1.5, 1.7], "2015-2020": [1.4, 1.8]}
)


def test_bayestfrs_csv_has_the_folders_trajectories():
    every_twentieth = national().trajectories(9001).iloc[:, 19::20]
    from_csv = subtfr.read_national(ASCII).trajectories(9001)
    assert from_csv.index.equals(every_twentieth.index)
    np.testing.assert_allclose(from_csv, every_twentieth, atol=1e-5)


def test_arrays_and_frames_give_what_the_folder_gives():
    frame = national().trajectories(9001)
    long = frame.stack().rename("TF").reset_index().sample(frac=1, random_state=0)
    array = subtfr.read_national(frame.to_numpy(), years=frame.index)
    for source in (frame, long, long.assign(LocID=9001), array):
        assert np.array_equal(project(run=source).values, project().values)


@may_warn("draws at random")
def test_a_series_that_ends_before_a_scenario_starts_goes_on_under_the_tables_own_nation():
    assert "Salt Flats" in project(run=subtfr.read_national(ASCII), country=9002).regions.values()


def test_a_csv_of_trajectories_may_pass_the_limits_of_other_tables(monkeypatch):
    expected = subtfr.read_national(ASCII).trajectories(9002)
    monkeypatch.setattr("subtfr.base.limits.MAX_FILE_BYTES", 10)
    monkeypatch.setattr("subtfr.base.limits.MAX_ROWS", 10)
    assert subtfr.read_national(ASCII).trajectories(9002).equals(expected)
    with refused("more than 10 bytes"):
        subtfr.read_regional(TABLE)


@pytest.mark.parametrize(
    ("values", "years", "message"),
    [
        ([1.5, 1.6], None, "needs its `years`"),
        ([1.5, 1.6], [2020, 2025], "2018 for 2015-2020"),
        ([1.5, np.nan], [2020, 2021], "2021.*missing"),
        ([1.5, 1.6, 1.7], [2020, 2021], "years by trajectories"),
    ],
)
def test_a_bad_array_is_refused(values, years, message):
    with refused(message):
        subtfr.read_national(np.array(values), years=years)


def test_a_csv_with_a_lost_row_or_of_another_kind_is_refused(tmp_path):
    pd.read_csv(ASCII).drop(index=5).to_csv(tmp_path / "lost.csv", index=False)
    with refused(r"lost\.csv.*missing"):
        subtfr.read_national(tmp_path / "lost.csv")
    with refused(r"regions\.tsv is neither"):
        subtfr.read_national(TABLE)


def test_counties_hang_under_a_region(tmp_path):
    state = project()
    state.write(tmp_path)
    parent = state.trajectories("Lakeland").to_numpy()
    for source in (state, tmp_path, tmp_path / "subnat" / "c9001"):
        counties = subtfr.project(COUNTIES, source, parent="Lakeland", method="scale", min_tfr=0)[
            103
        ]
        np.testing.assert_allclose(counties.trajectories("Upper"), parent * 1.4 / parent[0])


def test_the_parents_own_row_is_its_total(tmp_path):
    project().write(tmp_path / "states")
    total = pd.DataFrame({"name": ["Lakeland"], "2015-2020": [1.6]})
    table = pd.concat([COUNTIES, total]).assign(country_code=9001, reg_code=[1031, 1032, 103])
    table.to_csv(tmp_path / "counties.csv", index=False)
    cli(
        "project",
        tmp_path / "counties.csv",
        "--national",
        tmp_path / "states",
        "--parent",
        103,
        "--out",
        tmp_path / "o",
    )
    assert list(subtfr.read_projection(tmp_path / "o")["Lakeland"].regions) == [1031, 1032]


def test_a_scenario_without_a_country_does_not_serve_several():
    with refused("name no country.*--country"):
        subtfr.project(TABLE, national().trajectories(9001))


@may_warn("Reconciling moves every region")
def test_a_parent_with_a_gap_weights_by_country_and_a_namesake():
    state = project(example_frame().assign(**{"2005-2010": np.nan}))
    counties = COUNTIES.assign(country_code=9001, name=["Upper", "Lakeland"], **{"2000-2005": 1.6})
    weights = counties[["country_code", "name"]].assign(women=[1, 3])
    with warned("'Lakeland' is also the name of a row"):
        result = subtfr.project(counties, state, parent=103, weights=weights, reconcile=True)[103]
    np.testing.assert_allclose(result.aggregate().values[0, 1:], state.values[2, 1:])


@may_warn("bayesPop takes it to end", "values after .* are not used")
def test_validation_knows_what_the_parents_own_national_run_has_seen(tmp_path):
    state = project(start_year=2011)
    state.write(tmp_path)
    for source in (state, tmp_path):
        with refused("fitted to data up to 2020"):
            subtfr.validate(COUNTIES.assign(**{"2005-2010": 1.6}), source, parent=103)


def test_scenarios_that_share_their_first_few_years_still_start_with_the_first():
    rows = [
        (9001, year, number, 1.8 + 0.001 * number * max(year - 2023, 0))
        for number in range(1, 51)
        for year in range(2020, 2030)
    ]
    table = pd.DataFrame(rows, columns=["LocID", "Year", "Trajectory", "TF"])
    assert subtfr.read_national(table).trajectories(9001).index[0] == 2020

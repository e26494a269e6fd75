"""--world, --through and --end-year."""

import re

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import collected
from subtfr.methods import METHODS

from ..support import CASES, RUN, TABLE, alone, cli, may_warn, nation_of, notes, own_table, refused


def test_a_built_in_world_is_chosen_by_its_year_as_in_the_national_command():
    result = alone(own_table(), world=2020)
    fitted = subtfr.fit_national(own_table(), world="2020", end_year=2040, seed=1)
    assert np.array_equal(nation_of(result).loc[2020:], fitted.trajectories(578))
    assert "2020" in result.record["inputs"]["national_origin"]["world"]
    assert not np.array_equal(result.values, alone(own_table()).values)


def test_a_run_can_be_the_world(tmp_path):
    own_table().to_csv(tmp_path / "t.csv", index=False)
    cli("project", tmp_path / "t.csv", "--five-year", "--world", RUN, "--out", tmp_path / "out")
    record = subtfr.read_projection(tmp_path / "out")[578].record
    assert RUN.name in record["inputs"]["national_origin"]["world"]


def test_a_world_that_cannot_serve_is_refused():
    with refused("built-in worlds are those of 1990"):
        alone(own_table(), world=2019)
    with refused("--world is for a nation that is fitted"):
        subtfr.project(TABLE, RUN, world=2020)
    with refused("five-year steps"):
        alone(own_table(), world=RUN)


def test_validation_takes_a_world_that_saw_nothing_after_the_cut():
    def scores(world):
        options = {"cuts": 2010, "methods": "scale", "seed": 1}
        return subtfr.validate(own_table(), world=world, **options).table()["crps"].tolist()

    assert scores(2010) == scores(None) != scores(2000)
    with refused("2020"):
        scores(2020)


@may_warn("only three or four years")
@pytest.mark.parametrize("annual", [True, False])
def test_through_gives_what_the_table_without_the_later_years_gives(annual):
    whole, shorter = own_table(), own_table().drop(columns=range(2014, 2021))
    expected = alone(shorter, annual=annual).values
    for table in (whole, subtfr.read_regional(whole)):
        assert np.array_equal(alone(table, through=2013, annual=annual).values, expected)


@may_warn("does not follow the", "stray from the nation")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "options", [{}, {"annual": False}, {"match": CASES / "nation" / "every-20-years.csv"}]
)
def test_no_projected_value_depends_on_the_end_year(method, options):
    short, long = (
        alone(own_table(), method=method, end_year=end, trajectories=200, **options).values
        for end in (2035, 2060)
    )
    assert np.array_equal(short, long[:, : short.shape[1]])


def test_the_bhm_says_that_it_keeps_the_five_year_model():
    assert "five-year national model" in notes(alone(own_table(), method="bhm", annual=False))
    assert "five-year national model" not in notes(alone(own_table(), annual=False))


def test_a_national_fit_says_nothing_of_the_countries_that_were_not_chosen(tmp_path):
    sweden = own_table().assign(country_code=752, name=[*"abcd", "Sweden"])
    pd.concat([own_table(), sweden]).to_csv(tmp_path / "t.csv", index=False)
    options = ("--five-year", "--country", 578, "--out", tmp_path / "out")
    said = cli("national", tmp_path / "t.csv", *options).stderr
    assert "averaged the years" in said
    assert not re.search("752|Sweden", said)


@may_warn("single years stand for")
def test_an_annual_nation_is_fitted_annually_though_its_regions_have_only_censuses():
    table = own_table()
    table.loc[:3, [year for year in range(1995, 2021) if year % 10]] = np.nan
    expected = nation_of(alone(own_table(), annual=False)).loc[2023:]
    assert nation_of(alone(table, annual=False)).loc[2023:].equals(expected)


def test_a_national_fit_does_not_call_the_row_of_the_named_country_a_subtotal():
    table = own_table(national_row=False).drop(columns=["country_code", "reg_code"])
    nation = pd.DataFrame([{"name": "Kingdom of Norway", **table.drop(columns="name").mean()}])
    with collected() as said:
        subtfr.fit_national(pd.concat([nation, table]), countries="Norway", seed=1, end_year=2030)
    assert [note.text for note in said if note.warning] == []
    assert any("'Kingdom of Norway' is the nation" in note.text for note in said)

"""Each check of a table's figures, both ways, and in each command that runs it."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import Topic, collected

from ..support import (
    CASES,
    DATA,
    FINLAND,
    alone,
    cli,
    flat_nation,
    may_warn,
    needs_data,
    own_table,
    warnings_of,
)

NATION = CASES / "nation"
FINDINGS = {
    "swapped-digits.csv": r"slip in Eastwick's 1.36 in 2023 \(after 1.64",
    "nine-months.csv": "2023, the regions are about 26% lower.*--through 2022",
    "nation-outside.csv": "nation's 1.75 in 2023 is above every region",
    "future-years.csv": "goes on to 2048, which cannot have been observed.*--through",
    "crude-rates.csv": "about 6.3, but the UN puts this country's TFR at 1.1 to 1.3",
}
COMMANDS = {
    "check": lambda table: subtfr.read_regional(table, country="Italy"),
    "project": lambda table: subtfr.project(table, countries="Italy", end_year=2050, seed=1),
    "national": lambda table: subtfr.fit_national(table, countries="Italy", end_year=2050, seed=1),
}


def screening(work, *arguments, **options):
    with collected() as said:
        work(*arguments, **options)
    return [note.text for note in said if note.topic is Topic.SCREENING]


def found_in(table, **options):
    return " ".join(screening(subtfr.read_regional, table, **options))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("file", FINDINGS)
def test_each_case_draws_its_warning_once(file, command):
    said = screening(COMMANDS[command], NATION / file)
    assert sum(bool(re.search(FINDINGS[file], text)) for text in said) == 1


@pytest.mark.parametrize("command", COMMANDS)
def test_the_sound_table_draws_none(command):
    assert screening(COMMANDS[command], NATION / "regions.csv") == []


def test_check_prints_the_warning():
    assert "warning: There may be a slip" in cli("check", NATION / "swapped-digits.csv").stderr


@may_warn("may be a slip", "national series has only")
def test_a_table_that_was_read_before_is_warned_of_once_and_recorded_once():
    table = subtfr.read_regional(NATION / "swapped-digits.csv")
    assert screening(alone, table, countries="Italy") == []
    assert warnings_of(alone(table, countries="Italy")).count("may be a slip") == 1
    assert "may be a slip" not in warnings_of(alone(table, countries="Italy", through=2022))


@may_warn("may be a slip", "only three or four years")
def test_a_slip_is_seen_behind_five_year_means():
    assert "may be a slip" in warnings_of(alone(NATION / "swapped-digits.csv", annual=False))


def test_a_large_change_is_no_slip_in_a_noisy_area_and_an_earlier_slip_hides_nothing():
    years, table = list(range(1995, 2020)), own_table()
    table.loc[0, 2020] *= 1.2
    table.loc[0, 2010] *= 3
    assert "North's" in found_in(table)
    table.loc[0, years] *= np.exp(np.random.default_rng(1).normal(0, 0.15, len(years)))
    assert "slip" not in found_in(table)


@pytest.mark.parametrize(
    ("missing", "slipped", "factor", "expected"),
    [
        (([0, 1, 2, 3], 2020), (0, 2019), 1.3, "slip in North's .* in 2019"),
        (([0], 2020), (0, 2019), 1.3, "slip in North's .* in 2019"),
        (([0], 2019), (0, 2020), 1.3, "slip in North's .* in 2020"),
        (([0, 1, 2, 3], 2020), (4, 2020), 1.3, "slip in Norway's .* in 2020"),
        (([4], 2020), (4, 2019), 1.4, "nation's .* in 2019 is above every region"),
        (([0, 1, 2, 3], 2020), ([0, 1, 2, 3], 2019), 0.75, "2019, the regions are about 2.% lower"),
    ],
)
def test_each_series_is_screened_at_its_own_last_value(missing, slipped, factor, expected):
    table = own_table()
    table.loc[missing] = np.nan
    assert found_in(table) == ""
    table.loc[slipped] *= factor
    assert re.search(expected, found_in(table))


@may_warn("may be a slip", "values after .* are not used")
def test_the_year_that_is_screened_is_the_one_that_the_projection_starts_from():
    run = flat_nation(range(1995, 2041), 2018, 1.5)
    for year, is_used in ((2018, True), (2020, False)):
        table = own_table()
        table.loc[0, year] *= 1.3
        assert ("may be a slip" in warnings_of(alone(table, national=run))) == is_used


def test_the_national_row_is_screened_for_its_years_and_its_level():
    table = own_table(range(2010, 2061))
    table.loc[:3, list(range(2021, 2061))] = np.nan
    assert "goes on to 2060" in found_in(table)
    table = own_table()
    table.loc[4, list(range(1995, 2021))] *= 4
    assert "national row ends at about" in found_in(table)


def test_years_that_have_not_happened_are_not_scored_without_a_warning():
    table, options = own_table(range(2000, 2061)), {"methods": "scale", "cuts": 2010, "seed": 1}
    assert "cannot have been" in screening(subtfr.validate, table, **options)[0]
    assert screening(subtfr.validate, table, through=2020, **options) == []


def test_a_nation_that_was_always_outside_has_other_regions_too():
    assert found_in(own_table().drop(index=[0, 1])) == ""


def test_this_year_is_not_over():
    for last, is_future in ((date.today().year, True), (date.today().year - 1, False)):
        assert ("cannot have been" in found_in(own_table(range(2000, last + 1)))) == is_future


def test_a_level_is_compared_with_its_own_decade():
    def korea(years):
        return own_table(years, 6.0, national_row=False).assign(country_code=410)

    assert found_in(korea(range(1950, 1961))) == ""
    assert "the UN puts" in found_in(korea(range(2000, 2011)))


@needs_data
def test_real_tables():
    assert "goes on to 2050" in found_in(DATA / "offices/mexico.csv", value_column="TGF")
    ghana = found_in(DATA / "offices/ghana.csv", where="Indicator=Total fertility rate 15-49")
    assert re.search("as with surveys.*--five-year", ghana)
    finland = subtfr.read_regional(FINLAND).to_frame()
    assert found_in(finland) == ""
    is_uusimaa = finland["name"].str.startswith("Uusimaa")
    finland.loc[finland.index[is_uusimaa][-1], "tfr"] = 1.728
    assert re.search("Uusimaa.*1.728 in", found_in(finland))


@needs_data
def test_the_shipped_ranges_hold_every_estimate_of_the_un():
    from subtfr.screening.level import _ranges

    table = pd.read_csv(DATA / "world/wpp2024-annual.tsv", sep="\t", index_col="country_code")
    for (code, year), tfr in table.filter(regex=r"^\d{4}$").stack().dropna().items():
        lowest, highest = _ranges()[code][int(year) // 10 * 10]
        assert lowest <= tfr <= highest


@pytest.mark.parametrize(("last_year", "is_slip"), [(2020, True), (2012, False)])
def test_a_slip_is_looked_for_only_in_a_series_that_goes_on(last_year, is_slip):
    table = own_table()
    table.loc[0, last_year] *= 0.7
    table.loc[0, list(range(last_year + 1, 2021))] = np.nan
    assert (f"in {last_year} (after" in found_in(table)) == is_slip

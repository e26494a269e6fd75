"""A table that could mislead is read rightly, or gets a message with its true cause.

All tables are made up. Their births are drawn at random, as real ones are.
"""

import calendar

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import may_warn, refused, warned
from .support import tfr_of
from .test_sums_property import AGES, PATTERN, YEARS, with_sum
from .test_time import written

pytestmark = may_warn("but the UN puts")
SIZES = {"Aldmoor": 12_000, "Brenwick": 7000, "Corvale": 15_000, "Dunmere": 5000}
WOMEN = pd.DataFrame(
    [
        (name, year, age, size + 100 * (year - 2019))
        for name, size in SIZES.items()
        for year in YEARS
        for age in AGES
    ],
    columns=["name", "year", "age", "women"],
)
BIRTHS = WOMEN.drop(columns="women").assign(
    births=np.random.default_rng(0).poisson(WOMEN["women"] * WOMEN["age"].map(AGES))
)
TOTALS = BIRTHS.groupby(["name", "year"], as_index=False)["births"].sum()
with_and_without_ages = pytest.mark.parametrize("births", [BIRTHS, TOTALS], ids=["ages", "totals"])


def split(births, **shares):
    """Draw each birth's part. The shares may sum to less than 1."""
    rest = max(1 - sum(shares.values()), 0)
    counts = np.random.default_rng(len(shares)).multinomial(
        births["births"], [*shares.values(), rest]
    )
    parts = [births.assign(part=name, births=counts[:, i]) for i, name in enumerate(shares)]
    return pd.concat(parts, ignore_index=True)


def tfr(*tables, **options):
    table = pd.concat(tables, ignore_index=True)
    usual = {"population": WOMEN}
    if "part" in table:
        usual["sum_over"] = "part"
    if "age" not in table:
        usual["ages"] = PATTERN
    return tfr_of(table, **usual | options).tolist()


@with_and_without_ages
@pytest.mark.parametrize("shares", [{"a": 0.6, "b": 0.33}, {"a": 0.5, "b": 0.3}, {"a": 0.98}])
def test_a_total_that_lacks_a_part_is_not_added_silently(births, shares):
    tables = births.assign(part="Registered"), split(births, **shares)
    with warned("'Registered' was added as a part, but it may be a total.*'part=Registered'"):
        tfr(*tables)
    assert tfr(*tables, where="part=Registered") == tfr(births)


@with_and_without_ages
@pytest.mark.parametrize(
    "shares", [{"a": 0.513, "b": 0.487}, {"a": 0.9, "b": 0.1}, {"a": 0.55, "b": 0.3, "c": 0.15}]
)
def test_a_large_part_draws_no_warning(births, shares):
    assert tfr(split(births, **shares)) == tfr(births)


@pytest.mark.parametrize("label", ["-", "..", "x", "NA", "0"])
def test_a_total_over_the_ages_may_have_a_mark_for_its_label(label):
    assert tfr(BIRTHS, TOTALS.assign(age=label)) == tfr(BIRTHS)


def test_a_few_births_under_such_a_mark_are_still_shared_out():
    unknown = TOTALS.assign(age="..", births=TOTALS["births"] / 10)
    assert tfr(BIRTHS, unknown) == pytest.approx(1.1 * np.array(tfr(BIRTHS)))


@with_and_without_ages
def test_a_nation_above_the_sum_of_its_regions_is_named(births):
    births = with_sum(births, "name", "Gormland", SIZES)
    births.loc[births["name"] == "Gormland", "births"] += births["births"] // 12
    with warned("'Gormland' has more births than all the other.*--national-row 'Gormland'"):
        tfr(births, population=with_sum(WOMEN, "name", "Gormland", SIZES))


@with_and_without_ages
@pytest.mark.parametrize("are_mixed", [False, True])
def test_two_breakdowns_without_a_total_are_named(births, are_mixed):
    sexes = split(births, boys=0.51, girls=0.49)
    table = pd.concat([sexes, split(births, alone=0.3, divorced=0.1, married=0.6)])
    if are_mixed:
        table = table.sort_values("part", kind="stable")
    with warned(
        "have the same sum as.*part=(boys' --where 'part=girls|divorced' --where 'part=married)'"
    ):
        tfr(table)
    assert tfr(table, where=["part=boys", "part=girls"]) == tfr(births)


@pytest.mark.parametrize("december", [0, np.nan, "no row"])
def test_a_total_of_the_year_so_far_is_named(december):
    months = split(TOTALS, **dict.fromkeys(calendar.month_abbr[1:], 1 / 12))
    is_to_come = (months["part"] == "Dec") & (months["year"] == 2024)
    table = with_sum(months[~is_to_come], "part", "Total", months["part"])
    if december != "no row":
        table = pd.concat([table, months[is_to_come].assign(births=december)])
    with warned("2024 has nothing for 'Dec'.*--through 2023"):
        tfr(table)
    assert tfr(table, through=2023) == tfr(TOTALS, through=2023)


@with_and_without_ages
@pytest.mark.parametrize("years", ["year > 2022", "year < 2021"])
def test_a_total_serves_the_years_that_have_no_parts(births, years):
    parts = split(births, a=0.6, b=0.4).query(years)
    assert tfr(births.assign(part="Overall"), parts) == tfr(births)


@pytest.mark.parametrize("divisor", [1, 10])
def test_a_total_is_known_despite_noise_that_protects_persons(divisor):
    births = BIRTHS.assign(births=BIRTHS["births"] // divisor)
    table = pd.concat([births.assign(part="Overall"), split(births, a=0.6, b=0.4)])
    table["births"] = (table["births"] + np.random.default_rng(0).integers(-2, 3, len(table))).clip(
        0
    )
    women = WOMEN.assign(women=WOMEN["women"] // divisor)
    assert tfr(table, population=women) == tfr(table, population=women, where="part=Overall")


def test_a_label_of_two_breakdowns_is_named():
    sexes = split(BIRTHS, boys=0.51, girls=0.48, unknown=0.01)
    states = split(BIRTHS, married=0.6, single=0.38, unknown=0.02)
    tables = BIRTHS.assign(part="Total"), sexes, states
    with refused("the label 'unknown'. If it belongs to two breakdowns.*--where 'part=VALUE'"):
        tfr(*tables)
    assert tfr(*tables, where="part=Total") == tfr(BIRTHS)


def test_a_region_without_rows_in_one_year_is_named():
    births = with_sum(BIRTHS, "name", "Total", SIZES).query("name != 'Dunmere' or year != 2022")
    lacking = TOTALS.query("name == 'Dunmere' and year == 2022")["births"].item()
    with warned(f"in 2022 the regions have {lacking:,} fewer births.*none for Dunmere"):
        tfr(births, population=with_sum(WOMEN, "name", "Total", SIZES))


@pytest.mark.parametrize(
    ("title", "date"),
    [
        ("Stand: 31.12.2024", "middle"),
        ("Boundaries as of 1 January 2024", "middle"),
        ("Women, based on the census of 1 December 2019", "middle"),
        ("Average population (mean of 1 January and the next 1 January)", "middle"),
        ("Year-end population", "end"),
        ("Women on 1 January 2019-2024", "start"),
        ("Frauen, 31.12.2019 bis 31.12.2024", "end"),
    ],
)
def test_a_title_gives_the_day_only_if_it_speaks_of_all_counts(title, date, tmp_path):
    women = written(tmp_path / "women.csv", title, WOMEN)
    assert tfr(BIRTHS, population=women) == tfr(BIRTHS, population={"file": WOMEN, "date": date})


def test_financial_years_must_say_when_they_end(tmp_path):
    women = written(tmp_path / "women.csv", "Women on 30 June", WOMEN)
    for title in ("By financial year", "Year beginning 1 July", "From mid-year to mid-year"):
        with warned("speaks of financial years.*'Year ended 30 June'"):
            tfr_of(written(tmp_path / "b.csv", title, BIRTHS), population=women)
    tfr_of(written(tmp_path / "b.csv", "Year beginning 1 January", BIRTHS), population=women)
    tfr_of(written(tmp_path / "b.csv", "Financial year ended 30 June", BIRTHS), population=women)


def test_women_that_are_all_zero_are_refused():
    with refused("only zeros for the women"):
        tfr(BIRTHS, population=WOMEN.assign(women=0))
    with refused("lacks the women of some age from 20 to 39, or has zero"):
        subtfr.read_regional(BIRTHS.assign(women=0))


@may_warn("left out for want of values")
def test_empty_women_are_blamed_on_their_own_file(tmp_path):
    is_empty = (WOMEN["name"] == "Aldmoor") & (WOMEN["age"] == "25-29")
    women = written(tmp_path / "women.csv", "", WOMEN.assign(women=WOMEN["women"].mask(is_empty)))
    with warned("because .*women.csv has no women at an age") as said:
        tfr(BIRTHS, population=women, missing_ages="zero")
    assert not any("--missing-ages" in str(warning.message) for warning in said)


@pytest.mark.parametrize(
    "women", [10 * WOMEN["women"], WOMEN["women"].mask(WOMEN.index == 2, 100)], ids=["low", "high"]
)
@may_warn("such jump")
def test_an_impossible_tfr_gets_no_advice_that_cannot_help(women, tmp_path):
    women = written(tmp_path / "women.csv", "", WOMEN.assign(women=women))
    with refused("women.csv") as error:
        tfr(BIRTHS, population=women, decimal_mark=".")
    assert "decimal" not in str(error.value)
    assert "hundreds" not in str(error.value)


def test_parts_of_years_get_a_way_that_works():
    quarters = split(BIRTHS, Q1=0.25, Q2=0.25, Q3=0.25, Q4=0.25).rename(columns={"part": "quarter"})
    with refused("Add up the parts of each year with --sum-over 'quarter'.$"):
        tfr(quarters)
    assert tfr(quarters, sum_over="quarter") == tfr(BIRTHS)
    in_one_column = quarters.assign(year=quarters["year"].astype(str) + quarters["quarter"])
    with refused("'2019Q1', '2019Q2' are read as the same period"):
        tfr(in_one_column.drop(columns="quarter"))
    with refused("'2018/19' is neither.*the year in which they end"):
        tfr(BIRTHS.assign(year=[f"{year - 1}/{year % 100}" for year in BIRTHS["year"]]))

"""The sums decide what a row means. All tables are made up, and most have a TFR of 1.6."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import CASES, cli, may_warn, warned
from .support import case, projected, tfr_of
from .test_properties import in_groups, made_up

SUMS = CASES / "sums"
pytestmark = may_warn("the national series has only 4 values")
WOMEN, AGES = SUMS / "women.csv", SUMS / "ages.csv"


def tfr_of_case(name, **options):
    return tfr_of(SUMS / f"{name}.csv", **{"population": WOMEN} | options)


def projected_case(name, **options):
    options = {"population": WOMEN, "by_age": True, "end_year": 2026, "method": "scale"} | options
    return projected(SUMS / f"{name}.csv", **options)


def births_of(result, name, year=2024):
    births = result.births()
    return births.loc[(births["name"] == name) & (births["year"] == year), "median"].item()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("both-parents", {"sum_over": "parents"}),
        ("all-other", {"sum_over": "origin"}),
        ("overall", {"sum_over": "group", "ages": AGES}),
        ("empty-part", {"sum_over": "group"}),
        ("sex-both", {"where": {"sex": "both"}}),
        ("sex-both", {"sum_over": "sex"}),
        ("common-suffix", {}),
    ],
)
def test_every_region_and_year_has_its_right_tfr_and_no_warning(name, options):
    assert tfr_of_case(name, **options).tolist() == pytest.approx([1.6] * 12)


def test_a_total_that_slightly_exceeds_its_parts_gives_the_births():
    result = projected_case("overall", sum_over="group", ages=AGES)
    assert births_of(result, "Aldmoor") == 3840
    assert any("'overall' is taken for the total" in x for x in result.record["cautions"])


def test_a_year_of_eleven_months_is_left_out():
    with warned("left out 2024, because there is no row for 'December'"):
        tfr = tfr_of_case("eleven-months", sum_over="month", ages=AGES)
    assert tfr.tolist() == pytest.approx([1.6] * 9)
    with warned("no row for 'December'. Unless that is zero"):
        tfr = tfr_of_case("eleven-months", sum_over="month", ages=AGES, missing_ages="zero")
    assert tfr["Aldmoor", "2024"] == pytest.approx(1.6 * 11 / 12)


def test_an_empty_part_without_a_total_is_named():
    births = pd.read_csv(SUMS / "empty-part.csv").query("group != 'overall'")
    with warned("no count for 'shore', so their sum is not known"):
        assert len(tfr_of(births, population=WOMEN, sum_over="group")) == 9


def test_a_total_is_a_check_of_its_parts():
    births = pd.read_csv(SUMS / "sex-both.csv")
    births.loc[births.query("sex == 'both' and age == '25-29'").index[0], "births"] = 120
    with warned("the total is 120, but its parts in the column 'sex' add up to 1,200"):
        tfr_of(births, population=WOMEN, sum_over="sex")


def test_a_total_with_only_some_of_its_parts_is_taken_with_a_warning():
    births = pd.read_csv(SUMS / "sex-both.csv").query("sex != 'male'")
    with warned("'both' is taken for the total, and the other rows add up to 50% of it"):
        tfr = tfr_of(births, population=WOMEN, sum_over="sex")
    assert tfr.tolist() == pytest.approx([1.6] * 12)


def test_the_whole_is_found_whatever_it_is_called():
    population = SUMS / "named-whole-women.csv"
    result = projected_case("named-whole", population=population, ages=AGES)
    assert "Gormland" not in set(result.births()["name"])
    assert births_of(result, "All regions") == 216_879


def test_a_capital_with_half_of_the_births_is_a_region():
    tfr = tfr_of_case("large-capital", population=SUMS / "large-capital-women.csv")
    assert tfr.tolist() == pytest.approx([1.6] * 16, abs=0.02)
    projected_case("large-capital", population=SUMS / "large-capital-women.csv")


def test_a_last_year_with_only_its_total_is_indirect():
    tfr = tfr_of_case("last-year-total").unstack()
    assert tfr.to_numpy() == pytest.approx(np.array([[1.6, 1.6, 1.6, 1.5]] * 3))
    result = projected_case("last-year-total")
    assert any(x.startswith("The TFR of 2024 is indirect") for x in result.record["cautions"])
    assert births_of(result, "Aldmoor") == 3600
    by_age = subtfr.read_regional(SUMS / "last-year-total.csv", population=WOMEN).by_age()
    assert by_age.query("period == '2024'")["rate"].isna().all()


@may_warn("29% lower than in 2023")
def test_an_indirect_year_weighs_the_last_rates_by_its_own_women():
    births = pd.read_csv(SUMS / "last-year-total.csv")
    women = pd.read_csv(WOMEN)
    women.loc[(women["year"] == 2024) & (women["age"] == "25-29"), "women"] *= 2
    # At the rates of 2023, Aldmoor's women would have 3,840 + 1,200 births, and they had 3,600.
    assert tfr_of(births, population=women)["Aldmoor", "2024"] == pytest.approx(1.6 * 3600 / 5040)


def test_subtotals_are_named_though_their_codes_have_a_prefix():
    subtotals = "'AREA-XA1', 'AREA-XA11', 'AREA-XA12', 'AREA-XA2', 'AREA-XA21', 'AREA-XA22' may"
    with warned(subtotals):
        subtfr.read_regional(SUMS / "prefixed-codes.csv", national_row="AREA-XA0")


def test_a_merger_into_another_region_of_the_table_is_not_silent():
    with warned("has 'Aldmoor' beside its old regions.*Only its own row is used"):
        tfr_of(SUMS / "three-tfr.csv", merge="Aldmoor=Brenwick,Corvale")


def test_the_advice_on_another_name_keeps_the_region():
    command = ["check", SUMS / "other-name.csv", "--population", WOMEN]
    said = cli(*command, check=False).stderr
    advice = shlex.split(said[said.index("--merge") :].split(". ")[0].strip(".\n"))
    rows = cli(*command, *advice).stdout.splitlines()[1:]
    assert [float(row.split(",")[4]) for row in rows] == pytest.approx([1.6] * 12)


@may_warn("are sums of other", "than the total row", "no girls")
@pytest.mark.parametrize("has_total_row", [True, False])
def test_regions_that_overlap_have_no_total_of_births(has_total_row, tmp_path):
    table = in_groups(made_up(0))
    zone = table[table["name"].isin(["Aldmoor", "Birkby"])].groupby(["year", "age"], as_index=False)
    table = pd.concat([table, zone[["women", "births"]].sum().assign(name="Zone")])
    if not has_total_row:
        table = table.query("name != 'Total'")
    projected(table, project_women=True, method="scale", end_year=2022, out=tmp_path)
    stored = subtfr.read_projection(tmp_path)["Finland"]
    assert 0 not in set(stored.births()["reg_code"])
    assert 0 not in set(pd.read_csv(tmp_path / "subnat/births.csv")["reg_code"])
    assert json.loads((tmp_path / "subnat/c246/subtfr.json").read_text())["format_version"] == 4
    assert any("no total of their births" in caution for caution in stored.record["cautions"])


@may_warn("fewer births", "has women for South")
def test_the_sum_of_too_few_regions_is_not_reported_as_the_nation(tmp_path):
    pages = {}
    for name in ("clean", "lacks-a-region"):
        result = projected(case(name), women=case("women"))
        result.report(tmp_path / f"{name}.html")
        pages[name] = (tmp_path / f"{name}.html").read_text()
    assert births_of(result, "All regions") == 9543
    assert "births in Finland is 12,410" in pages["clean"]
    assert "births in Finland is" not in pages["lacks-a-region"]


@may_warn("more births than the total row")
def test_a_stated_total_replaces_a_sum_that_exceeds_it():
    table = in_groups(made_up(0))
    is_total = table["name"] == "Total"
    table.loc[is_total, "births"] = (table.loc[is_total, "births"] * 0.99).round()
    stated = table[is_total & (table["year"] == 2020)]["births"].sum()
    assert births_of(projected(table, by_age=True, method="scale"), "All regions", 2020) == stated


def test_a_region_that_is_called_total_stays_a_region():
    table = in_groups(made_up(0)).query("name != 'Total'").replace("Birkby", "National")
    with warned("'National' was read as a region, because it has fewer births"):
        assert "National" in tfr_of(table).index


def test_only_the_births_of_one_sex_are_still_warned_of():
    with warned("keeps only the births of 'female'"):
        tfr_of_case("sex-both", where={"sex": "female"})

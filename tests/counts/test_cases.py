"""Small tables of births and women, each in the shape of a real one that gave wrong births."""

import pandas as pd
import pytest

import subtfr

from ..support import DATA, cli, may_warn, needs_data, notes, refused, warned
from .support import (
    BIRTHS,
    CLEAN,
    COUNTS,
    POPULATION,
    WOMEN,
    all_births,
    case,
    national_tfr,
    projected,
    tfr_of,
)

SHEETS = pd.ExcelFile(COUNTS / "two-sheets.xlsx", engine="openpyxl").sheet_names
THE_SAME_COUNTRY = {
    "one table": (CLEAN, {"women": WOMEN}),
    "two files": (BIRTHS, {"population": POPULATION}),
    "two data frames": (case("births"), {"population": case("population")}),
    "the population given as women": (BIRTHS, {"women": POPULATION, "end_year": 2025}),
    "two sheets": (
        COUNTS / "two-sheets.xlsx",
        {
            "sheet": SHEETS[0],
            "population": {"file": COUNTS / "two-sheets.xlsx", "sheet": SHEETS[1]},
        },
    ),
    "by sex of the child": (
        COUNTS / "births-by-sex-of-child.csv",
        {"population": POPULATION, "sum_over": "child"},
    ),
    "no total row": (COUNTS / "no-total.csv", {}),
    "the women of last year's round": (CLEAN, {"women": COUNTS / "women-of-last-round.csv"}),
}


@pytest.mark.parametrize(("table", "options"), THE_SAME_COUNTRY.values(), ids=THE_SAME_COUNTRY)
def test_every_form_gives_the_same_figures_and_no_warning(table, options):
    result = projected(table, by_age=True, **options)
    assert all_births(result, 2024) == pytest.approx(12_410)
    assert national_tfr(result, 2024) == pytest.approx(1.4991, abs=2e-4)
    assert result.trajectories("North").loc[2024].mean() == pytest.approx(1.7997, abs=2e-4)


def test_the_result_says_that_it_took_the_women_and_on_which_day():
    said = notes(projected(BIRTHS, population=POPULATION))
    assert "women" in said
    assert "counted at the end of each year" in said
    assert "middle of each year is assumed" in notes(projected(women=WOMEN))


def test_total_births_give_an_indirect_tfr():
    options = {"population": POPULATION, "ages": COUNTS / "nation-ages.csv"}
    result = projected(COUNTS / "total-births.csv", **options)
    assert result.trajectories("North").loc[2024].mean() == pytest.approx(1.7997, rel=0.05)
    assert all_births(result, 2024) == pytest.approx(12_410)
    assert any("the TFR is indirect" in caution for caution in result.record["cautions"])
    with refused("total births, and no ages"):
        projected(COUNTS / "total-births.csv", population=POPULATION)


FAULTS = {
    "few-births": ({"per": 1000}, "births.*rates"),
    "zones-after-regions": ({}, "'Coast', 'Upland' are sums"),
    "lacks-a-region": ({"women": WOMEN}, "23% fewer births than the total"),
    "west-joins-east": ({}, "series of West"),
    "open-groups": ({}, "all the younger women"),
    "both-sexes": ({}, "Both sexes"),
    "women-15-49": ({}, "same number of women at every age"),
    "ages-shifted": ({}, "mean age.*2024"),
}


@may_warn(
    "has no national row",
    "more births than the total row",
    "has women for South",
    "are taken as aged 40-44",
)
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_the_counts_is_named(name):
    options, message = FAULTS[name]
    with warned(message):
        projected(COUNTS / f"{name}.csv", by_age=True, **options)


@may_warn("fewer births")
def test_a_region_that_has_only_women_is_named():
    with warned("has women for South, which the table lacks"):
        projected(COUNTS / "lacks-a-region.csv", women=WOMEN)


def test_the_end_of_one_year_is_the_start_of_the_next():
    december, january = (
        projected(women=COUNTS / f"women-{day}.csv").births().drop(columns="conditional_on_women")
        for day in ("31-december", "1-january")
    )
    pd.testing.assert_frame_equal(december, january)


def test_a_stated_day_counts_like_one_in_the_header():
    undated = case("population").rename(columns=lambda header: header.removesuffix("-12-31"))
    stated = tfr_of(BIRTHS, population={"file": undated, "date": "end"})
    pd.testing.assert_series_equal(stated, tfr_of(BIRTHS, population=POPULATION))
    assert (tfr_of(BIRTHS, population=undated) / stated).mean() > 1.005


def test_the_counts_are_the_weights():
    weights = projected().tables["weights"][2024]
    women = case("no-total").query("year == 2024").groupby("region")["women"].sum()
    assert sorted(weights) == pytest.approx(sorted(women))


def test_rates_are_not_summed():
    rates = pd.concat([case("ages-shifted").assign(origin=x) for x in ("native", "foreign")])
    with refused("rates"):
        tfr_of(rates, sum_over="origin")


def test_a_total_of_the_summed_column_is_not_counted_twice():
    both = pd.concat([case("births-by-sex-of-child"), case("births").assign(child="Total")])
    pd.testing.assert_series_equal(
        tfr_of(both, population=POPULATION, sum_over="child"), tfr_of(BIRTHS, population=POPULATION)
    )


@may_warn("the UN puts")
def test_births_of_unknown_age_are_shared_out():
    births = case("births")
    unknown = (
        births.groupby(["region", "year"], as_index=False)["births"].sum().assign(age="unknown")
    )
    # With all the births, that row would be their total.
    more = tfr_of(pd.concat([births, unknown.eval("births = births / 2")]), population=POPULATION)
    pd.testing.assert_series_equal(more, 1.5 * tfr_of(BIRTHS, population=POPULATION))


@may_warn("than the total row")
def test_births_that_enter_no_rate_are_reported():
    births = case("births")
    too_old = births.query("age == '45-49' and region == 'City'").assign(age="60-64", births=100)
    with warned("1,500 births enter no rate"):
        tfr_of(pd.concat([births, too_old]), population=POPULATION)


def test_nothing_is_written_if_a_region_has_no_women(tmp_path):
    with refused("has no women for West"):
        projected(
            BIRTHS, population=case("population").query("region != 'West'"), out=tmp_path / "o"
        )
    assert not list(tmp_path.iterdir())


def test_a_job_file_and_its_stored_copy_do_what_the_command_does(tmp_path):
    case("births-by-sex-of-child").to_csv(tmp_path / "births.csv", index=False)
    undated = case("population").rename(columns=lambda header: header.removesuffix("-12-31"))
    undated.to_csv(tmp_path / "people.csv", index=False)
    command = "project births.csv --sum-over child --country Finland --population people.csv"
    command += " --population.date end --by-age --out out --seed 1 --end-year 2030"
    cli(*command.split(), cwd=tmp_path)
    job = (tmp_path / "out/subnat/c246/job.toml").read_text()
    assert 'date = "end"' in job
    (tmp_path / "job.toml").write_text(job)
    subtfr.run(tmp_path / "job.toml")
    for name in ("summary.csv", "births.csv"):
        first, again = ((tmp_path / x / "subnat" / name).read_text() for x in ("out", "repeated"))
        assert first == again


@may_warn("too little to judge the methods by")
def test_validate_takes_two_files():
    options = {"countries": "Finland", "methods": "scale", "given_national": True, "seed": 1}
    apart = subtfr.validate(BIRTHS, population=POPULATION, **options).table()
    joined = subtfr.validate(COUNTS / "no-total.csv", **options).table()
    pd.testing.assert_frame_equal(apart, joined, atol=1e-3)


@needs_data
def test_sweden_from_two_files():
    population = {"file": DATA / "counts/sweden-population.csv.gz", "date": "end"}
    options = {"country": "Sweden", "sum_over": "sex of child", "population": population}
    tfr = tfr_of(DATA / "counts/sweden-births.csv", **options)
    assert tfr["Stockholm", "2015"] == pytest.approx(1.804, abs=5e-4)


@needs_data
@pytest.mark.parametrize(("only", "expected"), [("*", 1.288), ("Finland", 1.299)])
def test_finland_from_total_births(only, expected):
    options = {
        "population": {"file": DATA / "counts/finland-popF.txt", "date": "end"},
        "ages": {"file": DATA / "by-age/finland.csv", "where": {"name": only}},
    }
    tfr = tfr_of(DATA / "counts/finland-births.csv", **options)
    assert tfr["Uusimaa", "2025"] == pytest.approx(expected, abs=5e-4)

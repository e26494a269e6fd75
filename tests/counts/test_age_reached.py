"""Some offices give the age that a mother reaches in the year, so its women are one cohort.

Each made-up cohort keeps its size, and the sizes are uneven. So only the right cohort gives the
true rate, which is 0.08 at each of the ages 20 to 39.
"""

import json
import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import DATA, cli, may_warn, needs_data, refused
from .support import all_births, projected, tfr_of

REGIONS, YEARS, AGES = {"Aldmoor": 1, "Brenwick": 2}, range(2011, 2021), range(15, 50)


def cohort(born):
    return 10_000 + 1_000 * (born * born % 7)


def rate(age):
    return 0.08 * (20 <= age < 40)


def population(years=range(2010, 2021), date="end"):
    """On 31 December, those born in a year are all of one age."""
    rows = [
        (region, year + (date == "start"), age, size * cohort(year - age))
        for region, size in REGIONS.items()
        for year in years
        for age in range(60)
    ]
    return {"file": pd.DataFrame(rows, columns=["region", "year", "age", "women"]), "date": date}


def with_women(years=YEARS):
    rows = [
        (region, year, age, rate(age) * size * cohort(year - age), size * cohort(year - age))
        for region, size in REGIONS.items()
        for year in years
        for age in AGES
    ]
    return pd.DataFrame(rows, columns=["region", "year", "age", "births", "women"])


def births():
    return with_women().drop(columns="women")


def true_births(year):
    return 3 * sum(rate(age) * cohort(year - age) for age in AGES)


def run(table, **options):
    usual = {"age_reached": True, "by_age": True, "method": "persistence", "end_year": 2030}
    return projected(table, **usual | options)


@pytest.mark.parametrize("date", ["start", "end"])
@pytest.mark.parametrize("years", [range(2010, 2021), range(2011, 2020)])
def test_the_women_are_the_cohort_also_with_a_count_at_only_one_end(years, date):
    women = population(years, date)
    assert tfr_of(births(), population=women, age_reached=True).tolist() == pytest.approx(
        [1.6] * 20
    )
    assert np.abs(tfr_of(births(), population=women) - 1.6).max() > 0.005


@may_warn("the UN puts this country's TFR at")
def test_a_cohort_that_grows_has_the_mean_of_its_two_ends():
    women = population()
    women["file"]["women"] *= 1.1 ** (women["file"]["year"] - 2010)
    tfr = tfr_of(births(), population=women, age_reached=True)
    assert tfr["Aldmoor", "2011"] == pytest.approx(1.6 / 1.05)


def test_a_group_of_ages_has_the_sum_of_its_cohorts():
    grouped = births().assign(age=lambda x: [f"{a - a % 5}-{a - a % 5 + 4}" for a in x["age"]])
    grouped = grouped.groupby(["region", "year", "age"], as_index=False).sum()
    tfr = tfr_of(grouped, population=population(), age_reached=True)
    assert tfr.tolist() == pytest.approx([1.6] * 20)


def test_five_calendar_years_are_read_and_years_from_july_are_refused():
    sums = births().query("year > 2015").groupby(["region", "age"], as_index=False)["births"].sum()
    tfr = tfr_of(sums.assign(period="2016-2020"), population=population(), age_reached=True)
    assert tfr.tolist() == pytest.approx([1.6] * 2)
    with refused("in a calendar year.*end in June.*write 2016-2020 for 2015-2020"):
        tfr_of(sums.assign(period="2015-2020"), population=population(), age_reached=True)


def test_total_births_are_standardised_on_the_cohorts():
    totals = births().groupby(["region", "year"], as_index=False)["births"].sum()
    tfr = tfr_of(totals, population=population(), ages=with_women(), age_reached=True)
    assert tfr.tolist() == pytest.approx([1.6] * 20)


def test_a_table_without_ages_is_refused():
    with refused("has no ages"):
        tfr_of(pd.DataFrame({"region": ["A", "B"], "2020": [1.5, 1.6]}), age_reached=True)


@pytest.mark.parametrize("future", ["given", "projected"])
@pytest.mark.parametrize("past", ["population", "in the table"])
@may_warn("has no girls under 15")
def test_projected_births_are_those_of_the_cohorts(past, future):
    options = {"women": population(range(2021, 2031))}
    options = options if future == "given" else {"project_women": True}
    if past == "population":
        result = run(births(), population=population(), **options)
    else:
        result = run(with_women(), **options)
    women = result._data.women.central[0, -10:-7, 5:25]
    expected = [[cohort(year - age) for age in range(20, 40)] for year in (2021, 2022, 2023)]
    np.testing.assert_allclose(women, expected, rtol=1e-5)
    assert all_births(result, 2020) == pytest.approx(true_births(2020))
    assert all_births(result, 2021) == pytest.approx(true_births(2021), rel=0.02)


def test_the_mean_age_is_half_a_year_lower_and_the_rates_stay():
    reached, completed = run(with_women()), run(with_women(), age_reached=False)
    assert reached.mean_age()["median"][0] == pytest.approx(29.5)
    for name in ("mean_age", "nation_mean_age"):
        lower, usual = (getattr(result, name)()["median"] for result in (reached, completed))
        np.testing.assert_allclose(usual - lower, 0.5, atol=1e-4)
    pd.testing.assert_frame_equal(reached.by_age(), completed.by_age())


def test_what_is_stored(tmp_path):
    table = subtfr.read_regional(with_women(), country="Finland", age_reached=True)
    result = run(table, age_reached=False, out=tmp_path)
    folder = tmp_path / "subnat/c246"
    opened = subtfr.read_projection(tmp_path)
    pd.testing.assert_frame_equal(opened.mean_age(), result.mean_age())
    assert opened.mean_age()["median"][0] == pytest.approx(29.5)
    assert tomllib.loads((folder / "job.toml").read_text())["age_reached"] is True
    assert json.loads((folder / "subtfr.json").read_text())["format_version"] == 4

    # bayesPop gets the ages at the birth: half of those who reach 20 are still 19.
    pasfr = pd.read_csv(folder / "pasfr.txt", sep="\t").groupby("age")["2020"].first()
    assert pasfr[[18, 19, 20, 38, 39, 40]].tolist() == pytest.approx([0, 2.5, 5, 5, 2.5, 0])


def test_a_table_that_was_read_without_it_is_refused():
    with refused("already been read.*age.reached"):
        run(subtfr.read_regional(births(), population=population(), country="Finland"))


@may_warn("has no national row")
def test_ages_may_be_added_to_a_table_of_tfr_that_was_read_before():
    tfr = tfr_of(with_women()).reset_index()
    result = run(subtfr.read_regional(tfr, country="Finland"), ages=with_women())
    assert result.mean_age()["median"][0] == pytest.approx(29.5)


@may_warn("the national series has only 8 values", "too little to judge the methods by")
def test_validation_scores_the_cohorts():
    scores = subtfr.validate(
        births(),
        population=population(),
        countries="Finland",
        age_reached=True,
        by_age=True,
        methods="persistence",
        cuts=2018,
        seed=1,
        trajectories=50,
    )
    assert scores.forecasts["observed"].tolist() == pytest.approx([1.6] * 6)


@needs_data
@pytest.mark.parametrize(("age_reached", "expected"), [(False, 1.803662), (True, 1.806468)])
def test_stockholm(age_reached, expected):
    """The figures are sums by hand over the 29,380 births of known age. One more is shared out."""
    population = {"file": DATA / "counts/sweden-population.csv.gz", "date": "end"}
    options = {"country": "Sweden", "sum_over": "sex of child", "population": population}
    tfr = tfr_of(DATA / "counts/sweden-births.csv", age_reached=age_reached, **options)
    assert tfr["Stockholm", "2015"] == pytest.approx(expected * 29_381 / 29_380, abs=1e-6)


def test_the_command_line_and_the_stored_job(tmp_path):
    births().to_csv(tmp_path / "births.csv", index=False)
    population()["file"].to_csv(tmp_path / "women.csv", index=False)
    files = (
        "births.csv --country Finland --population women.csv --population.date end --age-reached"
    )
    rows = cli("check", *files.split(), cwd=tmp_path).stdout.splitlines()[1:]
    assert {row.split(",")[-1] for row in rows} == {"1.6"}
    more = "--by-age --method persistence --trajectories 20 --end-year 2025 --out first"
    cli("project", *files.split(), *more.split(), cwd=tmp_path)
    job = (tmp_path / "first/subnat/c246/job.toml").read_text()
    (tmp_path / "job.toml").write_text(re.sub(r"(?m)^out = .*", 'out = "again"', job))
    cli("run", "job.toml", cwd=tmp_path)
    assert subtfr.read_projection(tmp_path / "again").mean_age()["median"][0] == pytest.approx(29.5)

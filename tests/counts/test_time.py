"""Births cover an interval, and women are counted on a day.

The made-up women grow along a straight line, so their mean over an interval is that in its middle.
"""

import calendar

import pandas as pd
import pytest

import subtfr
from subtfr.tables.text.days import dates_in, year_end_in

from ..support import CASES, may_warn, refused, warned
from .support import all_births, projected, tfr_of

SUMS = CASES / "sums"
RATES = {"15-19": 0.01, "20-24": 0.05, "25-29": 0.1, "30-34": 0.1, "35-39": 0.05, "40-44": 0.01}
REGIONS = {"Aldmoor": 1, "Brenwick": 2}


def women_at(time):
    return 20_000 + 400 * (time - 2000)


def written(path, title, frame):
    path.write_text(f"{title}\n{frame.to_csv(index=False)}".lstrip(), encoding="utf-8")
    return path


def counts(day, years=range(1999, 2041)):
    rows = [
        (region, year, age, size * women_at(year + day))
        for region, size in REGIONS.items()
        for year in years
        for age in RATES
    ]
    return pd.DataFrame(rows, columns=["region", "year", "age", "women"])


def births(intervals):
    """`intervals` has the start and the end of each period. The TFR is 1.6."""
    rows = [
        (region, label, age, rate * size * (end - start) * women_at((start + end) / 2))
        for region, size in REGIONS.items()
        for label, (start, end) in intervals.items()
        for age, rate in RATES.items()
    ]
    return pd.DataFrame(rows, columns=["region", "period", "age", "births"])


def years_ending(day):
    return {year: (year + day - 1, year + day) for year in range(2011, 2021)}


def periods(first, last, start):
    return {
        f"{year + first}-{year + last}": (year + start, year + start + 5)
        for year in (2005, 2010, 2015)
    }


# Each has its title, its periods, and the middle of the first period that is projected.
KINDS_OF_BIRTHS = {
    "calendar years": ("", years_ending(1), 2021.5),
    "June years": ("Births in the year ended 30 June", years_ending(0.5), 2021.0),
    "March years": ("Births from April to March", years_ending(0.25), 2020.75),
    "2016-2020": ("", periods(1, 5, 1), 2023.5),
    "2015-2019": ("", periods(0, 4, 0), 2022.5),
    "2015-2020": ("", periods(0, 5, 0.5), 2023.0),
}
DAYS = {"1 January": 0, "31 March": 0.25, "30 June": 0.5, "31 December": 1}


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("kind", KINDS_OF_BIRTHS)
def test_any_interval_with_counts_of_any_day_gives_the_true_tfr(kind, day, tmp_path):
    title, intervals, _ = KINDS_OF_BIRTHS[kind]
    table = written(tmp_path / "births.csv", title, births(intervals))
    women = written(tmp_path / "women.csv", f"Women on {day}", counts(DAYS[day]))
    tfr = tfr_of(table, population=women)
    assert tfr.tolist() == pytest.approx([1.6] * 2 * len(intervals), rel=1e-9)


@pytest.mark.parametrize("kind", KINDS_OF_BIRTHS)
def test_projected_births_get_the_women_of_the_same_interval(kind, tmp_path):
    title, intervals, middle = KINDS_OF_BIRTHS[kind]
    table = written(tmp_path / "births.csv", title, births(intervals))
    past = written(tmp_path / "past.csv", "Women on 30 June", counts(0.5, range(1999, 2021)))
    future = written(tmp_path / "future.csv", "Women on 1 January", counts(0, range(2021, 2041)))
    result = projected(table, population=past, women=future, method="persistence", end_year=2030)
    first_projected = int(result.summary()["year"].unique()[1])
    assert all_births(result, first_projected) == pytest.approx(
        3 * women_at(middle) * 1.6 / 5, rel=1e-5
    )


def test_a_stated_day_is_relative_to_the_year_of_the_births(tmp_path):
    table = written(tmp_path / "births.csv", "Year ended June", births(years_ending(0.5)))
    tfr = tfr_of(table, population={"file": counts(0.5), "date": "end"})
    assert tfr.tolist() == pytest.approx([1.6] * 20)
    with warned("For the day on which such a year ends, give .*end"):
        tfr_of(table, population=counts(0.5))


def test_a_cut_keeps_no_women_of_later_births(tmp_path):

    frame = births(years_ending(0.5)).assign(women=40_000)
    table = subtfr.read_regional(written(tmp_path / "b.csv", "Year ended June", frame))
    assert table._data.through(2015).countries[0].women.years[-1] == 2015


@pytest.mark.parametrize(
    ("title", "day"),
    [
        ("Downloaded on 30/12/2026\nWomen on 1 January", 0),
        ("Women on 31 December\nLast updated 1 July 2020", 1),
        ("Letöltve: 2026-07-01\nNők, január 1.", 0),
        ("Abgerufen am 01.07.2020 / 10:15\nBevölkerung am 31.12.", 1),
        ("Mid-year women, in the boundaries of 1 January", 0.5),
        ("Población a 1 de julio de 2020", 0.5),
        ("2020年10月1日現在, 各年10月1日", 0.75),
    ],
)
def test_the_day_of_the_count_is_told_from_other_dates(title, day, tmp_path):
    women = written(tmp_path / "women.csv", title, counts(day, range(2009, 2021)))
    table = births({year: (year, year + 1) for year in (2015, 2016)})
    assert tfr_of(table, population=women).tolist() == pytest.approx([1.6] * 4)


@pytest.mark.parametrize(
    "title",
    [
        "Published 31 December 2020",
        "Mis à jour le 1er janvier 2020",
        "Letöltve: 2026-01-01",
        "Dibuat 2020-12-31 09:30",
    ],
)
def test_the_date_of_a_file_is_not_the_day_of_a_count(title, tmp_path, caplog):
    caplog.set_level("INFO")
    women = written(tmp_path / "women.csv", title, counts(0.5, range(2009, 2021)))
    assert tfr_of(births(years_ending(1)), population=women).tolist() == pytest.approx([1.6] * 20)
    assert "No day of the count was recognised" in caplog.text


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("2020-12-31", [1]),
        ("7/1/2020", [0.5]),
        ("1.7.2020", [0.5]),
        ("January 1, 2020", [0]),
        ("01-Jul-2020", [0.5]),
        ("на 1 января 2020 года", [0]),
        ("Table 2 January 1", [0]),
        ("Table 1 Married women, 15 May 2020", []),
    ],
)
def test_dates(text, days):
    assert [date.day for date in dates_in(text)] == days


@pytest.mark.parametrize(
    ("title", "month"),
    [
        ("Live births, years ending 31 March", 3),
        ("Births (Annual-Jun), June years", 6),
        ("Births, 1 July to 30 June", 6),
        ("Naissances, du 1er juillet au 30 juin", 6),
        ("Nacimientos, año terminado el 30 de junio", 6),
        ("Geburten, Oktober bis September", 9),
        ("Születések, 1.7.2010-30.6.2020", 6),
        ("出生数 10月1日~9月30日", 9),
        ("Births, 1.1.2010-31.12.2020", None),
        ("Rates on the women of 1.7.2010 to 1.7.2020", None),
        ("Births by year, updated 30 June 2024", None),
        ("Births, January to June", None),
        ("Births per year to married women", None),
        ("Figures for recent years may be revised", None),
    ],
)
def test_the_month_in_which_years_end(title, month):
    assert year_end_in(title) == (month and month / 12)


@pytest.mark.parametrize(
    ("table", "women", "date"),
    [
        ("growing-births", "download-date", None),
        ("june-births", "june-women", None),
        ("calendar-periods", "calendar-women", "middle"),
    ],
)
def test_cases(table, women, date):
    population = {"file": SUMS / f"{women}.csv", "date": date}
    tfr = tfr_of(SUMS / f"{table}.csv", population=population)
    assert len(tfr) >= 9
    assert tfr.tolist() == pytest.approx([1.6] * len(tfr), abs=0.002)


@pytest.mark.parametrize("regions", [["Aldmoor"], list(REGIONS)])
def test_a_population_that_starts_after_the_cut_is_named(regions, tmp_path):
    table = births(years_ending(1)).query("region in @regions")
    women = written(tmp_path / "late.csv", "", counts(0.5, range(2018, 2021)))
    with refused("late.csv has no women up to 2015.*first count is of 2018"):
        tfr_of(table, population=women, through=2015)


@may_warn("has births and no women")
@pytest.mark.parametrize(
    ("table", "women", "years"),
    [("year-suffix", "women", 4), ("births", "year-in-title", 2), ("births", "years-old", 2)],
)
def test_years_are_found_in_headers_and_titles(table, women, years):
    tfr = tfr_of(SUMS / f"{table}.csv", population=SUMS / f"{women}.csv")
    assert tfr.tolist() == pytest.approx([1.6] * 3 * years, abs=1e-9)


@pytest.mark.parametrize("unit", ["год", "年", "m."])
def test_years_may_have_a_unit_in_any_language(unit):
    table = pd.read_csv(SUMS / "year-suffix.csv").rename(columns=lambda x: x.replace("Year", unit))
    assert tfr_of(table, population=SUMS / "women.csv").tolist() == pytest.approx([1.6] * 12)


def test_the_year_of_a_download_is_not_the_year_of_the_count(tmp_path):
    women = counts(0.5, [2015]).drop(columns="year")
    women = written(tmp_path / "women.csv", "Downloaded on 1 July 2016", women)
    with refused("women.csv does not say in which year.*--population.year"):
        tfr_of(births(years_ending(1)), population=women)


@pytest.mark.parametrize("header", ["{year}M{month:02}", "{year}-{month:02}", "{name} {year}"])
def test_columns_of_months_are_refused_with_a_way_that_works(header):
    table = pd.read_csv(SUMS / "month-columns.csv", index_col=0).rename_axis("region")
    months = [(int(title[:4]), int(title[5:])) for title in table.columns]
    table.columns = [header.format(year=y, month=m, name=calendar.month_abbr[m]) for y, m in months]
    options = {"population": SUMS / "women.csv", "ages": SUMS / "ages.csv"}
    for source in (table.reset_index(), SUMS / "month-columns.csv"):
        with refused("columns for months.*'year' and 'month'.*--sum-over 'month'"):
            tfr_of(source, **options)
    table.columns = pd.MultiIndex.from_tuples(months, names=["year", "month"])
    in_rows = table.melt(ignore_index=False, value_name="births").reset_index()
    assert tfr_of(in_rows, sum_over="month", **options).tolist() == pytest.approx([1.6] * 6)


def test_ages_by_regions_are_read_once_their_year_is_given():
    table, women = SUMS / "ages-by-regions.csv", {"file": SUMS / "ages-by-regions-women.csv"}
    with refused("ages-by-regions-women.csv does not say in which year.*--population.year"):
        tfr_of(table, population=women)
    women["year"] = 2024
    with refused("ages-by-regions.csv.*of one year, give --year"):
        tfr_of(table, population=women)
    tfr = tfr_of(table, population=women, year=2024)
    assert tfr.xs("2024", level=1).to_dict() == pytest.approx(
        {"Aldmoor": 1.6, "Brenwick": 1.6, "Corvale": 1.6}
    )


def test_bayespops_women_are_those_at_the_ends_of_the_periods():
    stocks = counts(0.5, range(2020, 2040, 5)).pivot_table("women", ["region", "age"], "year")
    summary = stocks.reset_index().rename(columns={"region": "country_name"})
    summary.insert(1, "country_code", summary["country_name"].map(REGIONS))
    summary.insert(2, "variant", "median")
    summary.insert(3, "sex", "female")
    past = {"file": counts(0.5, range(1999, 2021)), "date": "middle"}
    options = {"population": past, "women": summary, "method": "persistence", "end_year": 2030}
    result = projected(births(periods(0, 5, 0.5)), **options)
    assert all_births(result, 2028) == pytest.approx(3 * women_at(2028) * 1.6 / 5, rel=1e-5)


@pytest.mark.parametrize(
    ("title", "years"),
    [
        ("Average annual births", 1),
        ("Live births (annual average)", 1),
        ("Births, annual average population", 5),
        ("Births", 5),
    ],
)
def test_five_year_births_may_be_those_of_a_mean_year(title, years, tmp_path):
    table = births(periods(1, 5, 1)).eval(f"births = births * {years} / 5")
    tfr = tfr_of(written(tmp_path / "b.csv", title, table), population=counts(0.5))
    assert tfr.tolist() == pytest.approx([1.6] * 6)

"""Files as offices publish them, and small made-up ones of the same kinds."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import CASES, DATA, REGIONAL, needs_data, refused

pytestmark = needs_data
OFFICES, BY_AGE = DATA / "offices", DATA / "by-age"


@pytest.mark.parametrize(
    ("path", "options", "regions", "name", "period", "value"),
    [
        (CASES / "total-by-official-name.csv", {"country": "Mexico"}, 3, "México", 2022, 1.78),
        (CASES / "total-in-danish.csv", {"country": "Denmark"}, 2, "Northia", 2022, 1.61),
        (CASES / "total-in-korean.csv", {"country": "Korea"}, 2, "북도", 2022, 0.88),
        (
            CASES / "subtotals.csv",
            {"country": "Brazil", "exclude": "Região*"},
            4,
            "Pedralva",
            2010,
            2.35,
        ),
        (CASES / "code-and-label-headers.csv", {}, 2, "Northia", 2022, 1.37),
        (CASES / "one-year.csv", {"year": 2014}, 3, "Northia", 2014, 1.74),
        (CASES / "sheet-per-year.xlsx", {"sheet": "*"}, 2, "Nordie", 2017, 1.91),
        (CASES / "sheet-per-year.xlsx", {"sheet": [2017, 2018]}, 2, "Nordie", 2018, 1.88),
        (
            CASES / "sheet-per-region.xlsx",
            {"sheet": "*", "value_column": "TFT (6)"},
            2,
            "PE",
            2010,
            2.41,
        ),
        (
            CASES / "years-over-measures.xlsx",
            {"value_column": "Total fertility rate"},
            2,
            "Southia",
            2022,
            2.04,
        ),
        (CASES / "years-over-measures.xlsx", {}, 2, "Southia", 2021, 1.99),
        *(
            (CASES / x, {}, 2, "Northia", 2022, 1.47)
            for x in ("strict.xlsx", "old.xls", "stata.dta", "matrix.rda")
        ),
        (CASES / "merged-cells.xlsx", {}, 8, "Capital District", "1955-1960", 2.489),
        (CASES / "readr-tibble.rds", {}, 18, "Capital District", "2015-2020", 1.625),
        (
            CASES / "no-header.csv",
            {"header_row": 0, "region_column": 1, "year_column": 2, "value_column": 3},
            2,
            "Northia",
            2008,
            2.03,
        ),
        (CASES / "packed-first-column.tsv", {"value_column": "TOTFERRT"}, 2, "SE91", 2022, 1.52),
        (CASES / "many-measures.csv", {"where": "MEASURE=FERT_RATIO"}, 2, "Northia", 2021, 1.41),
        (
            CASES / "region-in-two-columns.csv",
            {"region_column": ["state", "region"]},
            4,
            "NORTHIA, Remote",
            2022,
            2.25,
        ),
        (CASES / "pxweb.json", {}, 2, "91", 2022, 1.58),
        (
            OFFICES / "mexico.csv",
            {"value_column": "TGF", "country": "Mexico"},
            32,
            "Aguascalientes",
            1970,
            7.01,
        ),
        (OFFICES / "brazil.csv", {"exclude": "Região*"}, 27, "Acre", 1991, 4.46),
        (
            OFFICES / "oecd.csv",
            {"where": ["MEASURE=FERT_RATIO", "AGE=_T"]},
            None,
            "Burgenland",
            2021,
            1.40,
        ),
        (OFFICES / "oecd.csv", {"where": "MEASURE=FERT_RATIO"}, None, "Burgenland", 2021, 1.40),
        (
            OFFICES / "australia.xlsx",
            {"value_column": "Total fertility rate"},
            None,
            "Total New South Wales",
            2022,
            1.72,
        ),
        (OFFICES / "france.xlsx", {"sheet": "*"}, None, "Paris", 2018, 1.52),
        (
            OFFICES / "france.xlsx",
            {"sheet": ["19*", "20*"], "value_column": "Indicateur conjoncturel"},
            None,
            "Paris",
            1990,
            1.57,
        ),
        (
            OFFICES / "england.csv",
            {"year": 2014, "value_column": "TFR2"},
            None,
            "Darlington UA",
            2014,
            1.92,
        ),
        (OFFICES / "usa-by-age.txt", {}, 51, "Alabama", 2015, 1.83),
        (OFFICES / "germany.rda", {"country": "Germany"}, 16, "Berlin", 1990, 1.34),
        (BY_AGE / "usa.csv", {}, 51, "AL", 2015, 1.8369),
        (BY_AGE / "usa.csv", {"value_column": "births"}, 51, "AL", 2015, 1.837),
        (BY_AGE / "australia.csv", {}, 8, "New South Wales", 2015, 1.8572),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_right_value(path, options, regions, name, period, value):
    frame = subtfr.read_regional(path, **options).to_frame()
    assert regions in (None, frame["reg_code"].nunique())
    found = frame.loc[(frame["name"] == name) & (frame["period"] == str(period)), "tfr"].item()
    assert round(found, max(len(str(value)) - 2, 2)) == value


def test_codes_of_64_bits():
    frame = subtfr.read_regional(CASES / "integer64-codes.rds").to_frame()
    assert set(frame.loc[frame["name"] == "Capital District", "reg_code"]) == {101}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("two-ages-only.txt", {}, "rates by age, and most ages are missing"),
        ("two-ages-only.txt", {"where": "Age of Mother Year=44 years"}, "most ages are missing"),
        ("formulas-without-values.xlsx", {}, "a formula has no stored value"),
        ("blank-repeats-region.csv", {}, "births by age without women"),
        ("one-year.csv", {}, "--year 2014"),
        ("no-header.csv", {}, "--header-row 0"),
        ("sheet-per-year.xlsx", {}, r"--sheet '\*'"),
        ("packed-first-column.tsv", {}, "--where 'indic_de=TOTFERRT'"),
        ("many-measures.csv", {}, "--where 'MEASURE=FERT_RATIO'"),
        ("../data/offices/oecd.csv", {}, "--where 'MEASURE=FERT_RATIO'"),
        ("region-in-two-columns.csv", {}, "--region-column 'state' --region-column 'region'"),
    ],
)
def test_the_refusal_says_what_to_do(name, options, message):
    with refused(message):
        subtfr.read_regional(CASES / name, **options)


def test_a_row_of_counts_like_years_is_no_header():
    weights = CASES / "weights-like-years.csv"
    result = subtfr.project(
        CASES / "three-regions.csv", countries="Norway", weights=weights, end_year=2025
    )[578]
    midia = next(code for code, name in result.regions.items() if name == "Midia")
    assert result.tables["weights"].loc[midia, 2023] == 2054


def test_women_by_age_serve_as_weights():
    result = subtfr.project(BY_AGE / "usa.csv", weights=BY_AGE / "usa.csv", end_year=2021)[840]
    women = (
        pd.read_csv(BY_AGE / "usa.csv")
        .query("year == 2015 and reg_code > 0")
        .groupby("reg_code")["women"]
        .sum()
    )
    np.testing.assert_allclose(result.tables["weights"][2015], women)


@pytest.mark.parametrize(
    ("file", "options", "regions", "name", "period", "value"),
    [
        ("eurostat.xlsx", {"sheet": "Data", "where": "geo=SE*"}, 8, "Stockholm", "1990", 1.98),
        ("eurostat-long.csv", {"where": "geo=SE*", "country": "SE"}, 8, "SE11", "2019", 1.61),
        (
            "spain.csv",
            {"where": "nacionalidad=ambas", "region_column": "ccaa_2"},
            19,
            "Galicia",
            "2019",
            1.02,
        ),
        (
            "canada.csv",
            {"where": "Characteristics=Total*", "country": 124},
            14,
            "Alberta",
            "2019",
            1.59,
        ),
        (
            "ghana.csv",
            {"where": "Indicator=Total fertility rate 15-49"},
            21,
            "Ashanti",
            "2014",
            4.2,
        ),
        ("poland.csv", {}, 1, "OPOLSKIE", "2002", 1.053),
    ],
)
def test_files_from_statistics_offices(file, options, regions, name, period, value):
    frame = subtfr.read_regional(DATA / "offices" / file, **options).to_frame()
    assert frame["reg_code"].nunique() == regions
    assert (
        frame.loc[frame["name"].str.startswith(name) & (frame["period"] == period), "tfr"].item()
        == value
    )


@pytest.mark.parametrize(
    ("file", "regions"),
    [
        ("panel-5yr.tsv", 484),
        ("holdout-2010.tsv", 446),
        ("brazil-municipalities.csv", 5565),
        ("us-counties.csv", 580),
    ],
)
def test_real_panels_lose_no_region(file, regions):
    assert (
        subtfr.read_regional(REGIONAL / file)
        .to_frame()
        .groupby(["country_code", "reg_code"])
        .ngroups
        == regions
    )

"""Files as offices publish them."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import DATA, REGIONAL, may_warn, needs_data, refused

pytestmark = needs_data
OFFICES, BY_AGE = DATA / "offices", DATA / "by-age"


@may_warn(
    "Left out a sheet",
    "cannot have been observed",
    "for want of values",
    "is not UTF-8",
    "may contain other regions",
    "plain sums",
    "share no period",
    "was read as a region",
)
@pytest.mark.parametrize(
    ("path", "options", "regions", "name", "period", "value"),
    [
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


def test_the_refusal_of_several_measures_names_the_one_that_is_tfr():
    with refused("--where 'MEASURE=FERT_RATIO'"):
        subtfr.read_regional(OFFICES / "oecd.csv")


@may_warn("it lacks an age", "share no period")
@pytest.mark.parametrize("path", sorted(BY_AGE.glob("*.csv")), ids=lambda path: path.name)
def test_rates_births_and_women_by_age_are_offered_as_the_file_has_them(path):
    table, keys = subtfr.read_regional(path), ["reg_code", "period", "age"]
    found = pd.concat([table.by_age(), table.by_age(national=True)]).set_index(keys).sort_index()
    found = found.dropna(subset="rate")  # A period without a TFR keeps only its women.
    given = pd.read_csv(path, dtype={"year": str}).rename(
        columns={"year": "period", "asfr": "rate"}
    )
    given = given.set_index(keys).reindex(index=found.index, columns=found.columns[2:])
    assert len(found) > 0.97 * len(pd.read_csv(path))
    np.testing.assert_allclose(
        found[["rate", "births", "women"]], given[["rate", "births", "women"]]
    )
    summed = found.eval("rate * age_width").groupby(keys[:2]).sum()
    tfr = table.to_frame().set_index(keys[:2])["tfr"]
    np.testing.assert_allclose(summed[tfr.index], tfr, rtol=1e-9)


@may_warn("it lacks an age", "share no period")
def test_no_cell_of_a_real_table_is_unaccounted_for():
    for path in (*DATA.glob("areas/*.csv"), *REGIONAL.glob("*.tsv"), *BY_AGE.glob("*.csv")):
        assert "no rule of the reader" not in subtfr.read_regional(path).explain(), path


def test_women_by_age_serve_as_weights():
    result = subtfr.project(BY_AGE / "usa.csv", weights=BY_AGE / "usa.csv", end_year=2021)[840]
    women = (
        pd.read_csv(BY_AGE / "usa.csv")
        .query("year == 2015 and reg_code > 0")
        .groupby("reg_code")["women"]
        .sum()
    )
    np.testing.assert_allclose(result.tables["weights"][2015], women)


@may_warn("as with surveys", "beside their successors")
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


@may_warn("as with surveys")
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

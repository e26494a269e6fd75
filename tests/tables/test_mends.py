"""Files that were once misread or refused, each with its right value. All are made up."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from bayestfr_bridge.rfiles import unpack
from subtfr.base.notes import collected
from subtfr.base.public_object import data_of
from subtfr.tables.formats.r_files import read_r_file

from ..support import CASES, DATA, alone, cli, needs_data, refused, warned

MENDS = CASES / "mends"


def read(source, **options):
    frame = subtfr.read_regional(source, **options).to_frame()
    return frame.set_index(["name", "period"]).sort_index()


@pytest.fixture
def text(tmp_path):
    def read_text(*lines, **options):
        (tmp_path / "t.csv").write_text("\n".join(lines))
        return subtfr.read_regional(tmp_path / "t.csv", **options)

    return read_text


@pytest.mark.parametrize(
    ("name", "options", "region", "year", "tfr"),
    [
        ("ages-german.csv", {}, "North", 2019, 1.53),
        ("ages-japanese.csv", {}, "North", 2019, 1.53),
        ("ages-russian.csv", {}, "North", 2019, 1.53),
        ("oder-aelter.csv", {}, "Aldmoor", 2009, 1.35),
        ("time-series.rds", {}, "North", 2019, 1.51),
        ("line-break.xlsx", {}, "North Coast", 2019, None),
        ("age-unknown.csv", {}, "North", 2019, None),
        (
            "measures-with-sources.csv",
            {"births_column": "partos", "women_column": "residentes"},
            "Aldmoor",
            2023,
            1.234,
        ),
        ("birth-orders.csv", {"births_column": "B", "women_column": "P"}, "Aldmoor", 2023, 1.234),
    ],
)
def test_a_right_value(name, options, region, year, tfr):
    value = read(MENDS / name, **options)["tfr"][region, str(year)]
    assert value == pytest.approx(tfr, abs=0.001) if tfr else 1 < value < 2


@pytest.mark.parametrize(
    ("name", "region", "code"),
    [("code-5e05.txt", "Chongqing", 500_000), ("state-code.csv", "Aldmoor", 11)],
)
def test_a_right_code(name, region, code):
    assert set(read(MENDS / name)["reg_code"][region]) == {code}


@pytest.mark.parametrize(
    ("name", "region"), [("declared-missing.rds", "North"), ("flag-at-c.tsv", "SE11")]
)
def test_a_missing_value(name, region):
    assert read(MENDS / name).loc[region].index.tolist() == ["2019", "2021"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("formula-stored-as-0.xlsx", "cell AE4: a formula has no stored value"),
        ("saved-in-auckland.rds", "without their time zone"),
        ("solar-hijri-years.csv", "1397 to 1402 are not Gregorian years"),
    ],
)
def test_a_refusal_that_names_the_cause(name, message):
    with refused(message):
        read(MENDS / name)


def test_a_raised_footnote_mark_is_no_digit():
    with warned("have the same births"):
        assert read(MENDS / "superscript.xlsx")["tfr"]["North", "2021"] == pytest.approx(1.53)


def test_a_row_counter_is_no_code():
    assert read(MENDS / "row-counter.csv")["reg_code"].nunique() == 3


def test_a_title_of_another_measure_draws_a_warning():
    with warned("its title names another measure"):
        read(MENDS / "reproduction-rate.csv")


def test_an_array_is_a_long_table():
    (sheet,) = read_r_file(unpack(MENDS / "array.rda"), "array.rda", None, [])
    grid = sheet.read()
    assert grid.row(0).cells == ["region", "age", "year", "value"]
    assert (len(grid.cells), grid.row(6).cells[:3]) == (17, ["Corvale", "15-29", "2021"])


def test_percentages_by_single_age_serve_as_ages_and_never_as_tfr():
    percentages = MENDS / "single-age-percentages.txt"
    result = alone(
        MENDS / "two-regions.csv",
        ages=percentages,
        trajectories=100,
        countries="Norway",
        weights={11: 1, 12: 1},
    )
    given = pd.read_csv(percentages, sep="\t").query("reg_code == 11")
    expected = np.average(given["age"] + 0.5, weights=given["2023"])
    assert result.mean_age("Aldmoor")["median"][0] == pytest.approx(expected, abs=0.01)
    with refused("not clear what its rates by age are per"):
        read(percentages)


def test_a_last_column_of_text_under_a_period_is_not_dropped(text):
    with refused("column 'Rate 2021': '~1.36' is not a number"):
        text("region,Rate 2019,Rate 2020,Rate 2021", "A,1.4,1.5,~1.36", "B,1.6,1.5,~1.46")


def test_beside_a_column_of_years_r2000_is_a_region(text):
    frame = text("year,R2000,R2001", "2019,1.4,1.5", "2020,1.42,1.53").to_frame()
    assert frame.set_index(["name", "period"])["tfr"]["R2001", "2020"] == 1.53


NORTH, SOUTH = ["North,A,1.4,1.5", "North,B,1.6,1.5"], ["South,C,1.8,1.9", "South,D,2.0,2.1"]


@pytest.mark.parametrize("joined", [False, True])
@pytest.mark.parametrize(
    ("rows", "nation"),
    [
        ([*NORTH, "North,Total,1.5,1.5", *SOUTH], None),
        ([*NORTH, "North,Total,1.5,1.5", *SOUTH, "South,Total,1.9,2.0"], None),
        ([*NORTH, "North,Total,1.5,1.5", *SOUTH, "South,Total,1.9,2.0", ",Total,1.7,1.75"], 1.75),
        ([*NORTH, ",Total,1.5,1.5", *SOUTH], None),
        ([*NORTH, ",Total,1.5,1.5", *SOUTH, ",Total,1.9,2.0", ",Total,1.7,1.75"], 1.75),
        ([*NORTH, *SOUTH, ",Total,1.7,1.75"], 1.75),
        ([",Total,1.7,1.75", *NORTH, *SOUTH], 1.75),
    ],
)
def test_the_total_of_one_province_is_neither_the_nation_nor_a_region(text, rows, nation, joined):
    options = {"region_column": ["province", "district"]} if joined else {}
    (table,) = data_of(text("province,district,2019,2020", *rows, **options)).countries
    assert [region.name[-1] for region in table.regions] == [*"ABCD"]
    assert (table.total and table.total.observed[0, -1]) == nation


def test_a_tiny_negative_rate_at_the_oldest_age_is_a_warning(text):
    header = "region,year,15-19,20-24,25-29,30-34,35-39,40-44,45-49"
    with warned("-0.02 is negative. Took 1 tiny negative rate"):
        table = text(header, "A,2020,6,40,90,100,50,14,-0.02", "B,2020,6,40,90,100,50,13,1")
    assert table.to_frame()["tfr"].tolist() == [1.5, 1.5]
    with refused("-40 is negative"):
        text(header, "A,2020,6,-40,90,100,50,14,0", "B,2020,6,40,90,100,50,13,1")


@needs_data
@pytest.mark.parametrize("year", [1990, 2000, 2010, 2024])
def test_mexicos_smooth_series_are_no_subtotals(year):
    with collected() as said:
        subtfr.read_regional(DATA / "offices/mexico.csv", country="Mexico", through=year)
    assert not [note.text for note in said if "may contain other regions" in note.text]


def test_what_was_read_is_one_note_that_names_the_country(tmp_path):
    table = pd.read_csv(subtfr.example_path("births.csv"), comment="#").drop(columns="country")
    table.assign(country_code=246).to_csv(tmp_path / "births.csv", index=False)
    said = cli(
        "project", tmp_path / "births.csv", "--out", tmp_path / "o", "--end-year", 2025
    ).stderr
    assert said.splitlines()[0] == (
        "note: Read births.csv: 8 regions in Finland, annual, 2000 to 2020. Took the values from "
        "'births', 'women'. Summed the births over women to TFR, over the ages 15 to 49. The row "
        "'Avalonia' is the nation."
    )
    assert "country 246" not in said


def test_counts_of_about_two_thousand_do_not_hide_the_header(text):
    rows = [f"A,{age},births,100,100,100" for age in range(15, 50, 5)]
    women = [f"A,{age},women,2000,2000,2000" for age in range(15, 50, 5)]
    table = text("region,age,measure,2019,2020,2021", *women, *rows)
    assert table.to_frame()["tfr"].tolist() == pytest.approx([1.75] * 3)

"""Small made-up files, each in the shape of a real one that is easily misread."""

import numpy as np
import pytest

import subtfr
from subtfr.base.notes import collected

from ..support import CASES, alone, may_warn, nation_of, refused, warned
from .test_forms import values

READING, NATION = CASES / "reading", CASES / "nation"


@may_warn("was read as a region")
@pytest.mark.parametrize(
    ("file", "options", "regions", "name", "period", "value"),
    [
        ("total-by-official-name.csv", {"country": "Mexico"}, 3, "México", 2022, 1.78),
        ("total-in-danish.csv", {"country": "Denmark"}, 2, "Northia", 2022, 1.61),
        ("total-in-korean.csv", {"country": "Korea"}, 2, "북도", 2022, 0.88),
        (
            "subtotals.csv",
            {"country": "Brazil", "exclude": "Região*"},
            4,
            "Pedralva",
            2010,
            2.35,
        ),
        ("code-and-label-headers.csv", {}, 2, "Northia", 2022, 1.37),
        ("one-year.csv", {"year": 2014}, 3, "Northia", 2014, 1.74),
        ("sheet-per-year.xlsx", {"sheet": "*"}, 2, "Nordie", 2017, 1.91),
        ("sheet-per-year.xlsx", {"sheet": [2017, 2018]}, 2, "Nordie", 2018, 1.88),
        (
            "sheet-per-region.xlsx",
            {"sheet": "*", "value_column": "TFT (6)"},
            2,
            "PE",
            2010,
            2.41,
        ),
        (
            "years-over-measures.xlsx",
            {"value_column": "Total fertility rate"},
            2,
            "Southia",
            2022,
            2.04,
        ),
        ("years-over-measures.xlsx", {}, 2, "Southia", 2021, 1.99),
        *(
            (x, {}, 2, "Northia", 2022, 1.47)
            for x in ("strict.xlsx", "old.xls", "stata.dta", "matrix.rda")
        ),
        ("merged-cells.xlsx", {}, 8, "Capital District", "1955-1960", 2.489),
        ("readr-tibble.rds", {}, 18, "Capital District", "2015-2020", 1.625),
        (
            "no-header.csv",
            {"header_row": 0, "region_column": 1, "year_column": 2, "value_column": 3},
            2,
            "Northia",
            2008,
            2.03,
        ),
        ("packed-first-column.tsv", {"value_column": "TOTFERRT"}, 2, "SE91", 2022, 1.52),
        ("many-measures.csv", {"where": "MEASURE=FERT_RATIO"}, 2, "Northia", 2021, 1.41),
        (
            "region-in-two-columns.csv",
            {"region_column": ["state", "region"]},
            4,
            "NORTHIA, Remote",
            2022,
            2.25,
        ),
        ("pxweb.json", {}, 2, "91", 2022, 1.58),
        ("reading/provisional-last-year.csv", {}, 3, "North", 2021, 1.52),
        (
            "reading/state-with-country-code.csv",
            {"country": "Mexico"},
            6,
            "Estado de México",
            2020,
            1.8,
        ),
        ("reading/include-code-sheets.xlsx", {"sheet": "*"}, 3, "North", 2021, 1.6),
        ("reading/include-code-sheets.xlsx", {"sheet": "*"}, 3, "East", 2020, 1.5),
        ("reading/bundle.json", {"sheet": "tfr"}, 2, "North", 2019, 1.5),
        ("reading/row-numbers.rds", {"year": 2023}, 2, "South", 2023, 1.7),
        ("reading/contvariable.px", {"where": "Tiedot=Kokonais*"}, 2, "Uusimaa", 2019, 1.5),
        ("reading/pxweb-time-type.json", {}, 3, "1804", 2019, 1.5),
        ("reading/ages-with-prefix.csv", {}, 3, "Northmere", 2021, 1.70),
        (
            "reading/one-year-over-measures.csv",
            {"value_column": "M2 Fertility rate"},
            3,
            "11 Northmere",
            2022,
            1.52,
        ),
        ("reading/oldest-age-missing.csv", {"missing_ages": "zero"}, 3, "Southfold", 2015, 4.95),
        *((f"reading/{x}.px", {}, 3, "South", 2020, 1.55) for x in ("nil-dash", "keys-zero-row")),
        *(
            (f"reading/{x}.px", {}, 4, "Northmere", 2023, 1.70)
            for x in ("datasymbol", "first-keyword")
        ),
        *(
            (f"reading/{file}", {}, 2, "North", 2019, 1.5)
            for file in (
                "end-of-year.rds",
                "time-zone.rds",
                "timeval.px",
                "equals-in-subkey.px",
                "collection.json",
                "repeated-labels.dta",
            )
        ),
    ],
)
def test_the_right_value(file, options, regions, name, period, value):
    table = subtfr.read_regional(CASES / file, **options)
    assert table.to_frame()["reg_code"].nunique() == regions
    assert round(values(table)[name, str(period)], max(len(str(value)) - 2, 2)) == value
    assert "no rule of the reader" not in table.explain()


@pytest.mark.parametrize(
    ("file", "options", "value"),
    [
        ("side-columns.csv", {}, 1.40),
        ("women-as-popn.csv", {"women_column": "popn"}, 1.40),
        ("dot-thousands.csv", {}, 1.54),
    ],
)
def test_births_and_women_give_the_same_tfr_everywhere_without_a_warning(file, options, value):
    with collected() as said:
        tfr = subtfr.read_regional(READING / file, **options).to_frame()["tfr"]
    assert tfr.round(2).tolist() == [value] * 6
    assert not any(note.warning for note in said)


def test_codes_of_64_bits():
    frame = subtfr.read_regional(CASES / "integer64-codes.rds").to_frame()
    assert set(frame.loc[frame["name"] == "Capital District", "reg_code"]) == {101}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("two-ages-only.txt", {}, "rates by age, and most ages are missing"),
        ("two-ages-only.txt", {"where": "Age of Mother Year=44 years"}, "most ages are missing"),
        ("formulas-without-values.xlsx", {}, "a formula has no stored value"),
        ("blank-repeats-region.csv", {}, "births without women"),
        ("one-year.csv", {}, "--year 2014"),
        ("no-header.csv", {}, "--header-row 0"),
        ("sheet-per-year.xlsx", {}, r"--sheet '\*'"),
        ("packed-first-column.tsv", {}, "--where 'indic_de=TOTFERRT'"),
        ("many-measures.csv", {}, "--where 'MEASURE=FERT_RATIO'"),
        ("reading/women-as-popn.csv", {}, "--women-column 'popn'"),
        ("reading/bundle.json", {}, "--sheet 'tfr'"),
        ("reading/row-numbers.rds", {}, "give --year"),
        ("reading/contvariable.px", {}, "--where 'Tiedot=Kokonaishedelmällisyysluku'"),
        ("reading/remark-column.csv", {}, "Eastwick in 2023 is given twice(?!.*--where)"),
        ("region-in-two-columns.csv", {}, "--region-column 'state' --region-column 'region'"),
    ],
)
def test_the_refusal_says_what_to_do(name, options, message):
    with refused(message):
        subtfr.read_regional(CASES / name, **options)


@may_warn("national series has only")
def test_a_row_of_counts_like_years_is_no_header():
    weights = CASES / "weights-like-years.csv"
    result = subtfr.project(
        CASES / "three-regions.csv", countries="Norway", weights=weights, end_year=2025
    )[578]
    midia = next(code for code, name in result.regions.items() if name == "Midia")
    assert result.tables["weights"].loc[midia, 2023] == 2054


def test_a_declared_place_has_its_codes_though_they_look_like_years():
    frame = subtfr.read_regional(READING / "codes-like-years.px").to_frame()
    assert set(frame.loc[frame["name"] == "2021 Vansbro", "reg_code"]) == {2021}


@may_warn("for want of values")
@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("subtotals-code-in-name.csv", {}, "'01 Upland county', '03 Lowland county' may contain"),
        ("oldest-age-missing.csv", {}, "Southfold in 2015.*--missing-ages zero"),
        ("state-with-country-code.csv", {"country": "Mexico"}, "'Estado de México' was read as a"),
    ],
)
def test_the_warning_names_the_place(file, options, message):
    with warned(message):
        subtfr.read_regional(READING / file, **options)


def test_weights_with_points_between_the_thousands():
    result = alone(READING / "three-regions.csv", weights=READING / "weights-dot-thousands.csv")
    weights = result.tables["weights"][2020].rename(result.regions)
    assert weights["North"] / weights["Isle"] == pytest.approx(45_123 / 850)


def test_codes_before_names_serve_maps_and_locations_and_leave_the_stored_codes(tmp_path):
    table = READING / "code-before-name.csv"
    result = alone(table)
    assert result.regions[380615593] == "01 Northmere"  # as in the release 02a2b7a
    with collected() as said:
        result.report(tmp_path / "r.html", map=READING / "code-before-name.geojson")
    assert not [note for note in said if "shape" in note.text.lower()]
    names = ["Northmere", "Eastwick", "Southfold", "Vestholm"]  # The last matches by its code.
    located = alone(table, locations={"reg_code": [1, 2, 3, 4], "name": names})
    assert located.regions[4] == "04 Westholm"


@pytest.mark.parametrize(
    "options",
    [
        {"national": NATION / "blank-headers.xlsx", "variant": "Main path"},
        {"national": NATION / "variants-by-age.xlsx", "variant": "central"},
        {"match": NATION / "two-sheets.xlsx"},
    ],
    ids=["blank headers", "by age", "two sheets"],
)
def test_national_figures_in_workbooks(options):
    with collected() as said:
        nation = nation_of(alone(NATION / "regions.csv", **options))
    np.testing.assert_allclose(nation.loc[2040].median(), 1.60, atol=0.002)
    assert not [
        note for note in said if note.warning and ".xlsx" in note.text and "ft out" in note.text
    ]


def test_national_figures_with_a_cell_too_many_are_refused():
    with refused("extra-cell.csv, row 4, column 3: the row has more cells"):
        alone(NATION / "regions.csv", match=NATION / "extra-cell.csv")

"""Headers of several rows, labels that stand by their place, and several sheets."""

import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subtfr

from ..support import may_warn, refused, warned
from .test_forms import CLEAN, values


@pytest.mark.parametrize(
    "text",
    [
        ",2018,,2019,\nArea,NRR,TFR,NRR,TFR\nNorth,0.7,1.53,0.8,1.6\nSüd,1,2,1,Not Available\n",
        "Area,2018,2018,2019,2019\n,Births,TFR,Births,TFR\nNorth,70,1.53,80,1.6\nSüd,10,2,10,..\n",
        ",Births,,TFR,\n,no.,,rate,\nArea,2018,2019,2018,2019\nNorth,70,80,1.53,1.6\nSüd,10,10,2,\n",
        "name,year,tfr\nNorth,2018,1.53\n,2019,1.6\nSüd,2018,2\n",
        "year,name,tfr\n2018,North,1.53\n,Süd,2\n2019,North,1.6\n",
        "year,births,tfr\nNorth\n2018,70,1.53\n2019,80,1.6\nSüd\n2018,10,2\n",
        "name,tfr\n2018\nNorth,1.53\nSüd,2\n2019\nNorth,1.6\n",
        "Place of,Calendar,Total,Mean\nresidence,year,fertility "
        "rate,age\nNorth,2018,1.53,30.1\nNorth,2019,1.6,30.2\nSüd,2018,2,29.5\n",
    ],
)
def test_shapes(read, text):
    assert values(read(text)) == CLEAN


def test_what_cannot_be_guessed_can_be_said(read):
    assert values(read("North,2018,1.53\nNorth,2019,1.6\nSüd,2018,2\n", header_row=0)) == CLEAN
    assert (
        values(read("x,2001,2002,2003\nname,2018,2019\nNorth,1.53,1.6\nSüd,2\n", header_row=2))
        == CLEAN
    )
    text = 'name,2018,2019\nNorth,"1,530",1600\nSüd,2000.0,\n'
    with refused("births without women"):
        read(text)
    assert values(read(text, per=1000)) == CLEAN
    with refused("--year is for a table of one year"):
        read(text, year=2018)


def test_headings_that_may_be_measures_are_left_to_the_user(read):
    text = "name,2018,2019\nLow\nNorth,1.53,1.6\nSüd,2,..\nHigh\nNorth,1.7,1.8\nSüd,2.2,..\n"
    with refused("--where 'heading=VALUE'.*--region-column 'heading' --region-column 'name'"):
        read(text)
    assert values(read(text, where="heading=Low")) == CLEAN
    assert values(read(text, region_column=["heading", "name"]))["High, Süd", "2018"] == 2.2


def test_a_missing_code_is_not_filled_from_above(read):
    assert values(read("code,name,2018,2019\n1,North,1.53,1.6\n,Süd,2,\n")) == CLEAN


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(str(name))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_sheet_that_is_unlike_the_others_is_named(tmp_path):
    sheets = {year: [["Area", "TFR"], ["North", 1.5], ["Süd", 1.6]] for year in (2017, 2018, 2019)}
    sheets[2017][1][1] = "n/k"
    with refused("sheet '2017', row 2, column 'TFR': 'n/k' is not a number"):
        subtfr.read_regional(workbook(tmp_path / "b.xlsx", sheets), sheet="*")
    sheets[2017] = [["Area", "a", "b"], ["North", 1.5, 1.6]]
    with warned("Left out a sheet.*'2017'"):
        subtfr.read_regional(workbook(tmp_path / "b.xlsx", sheets), sheet="*")


def as_text(rows):
    file = io.StringIO()
    csv.writer(file).writerows(rows)
    return file.getvalue()


@may_warn(".")  # Random values may draw any warning.
@settings(max_examples=100)
@given(st.data())
def test_a_random_table_in_a_random_shape_reads_back_the_same(read, tmp_path, data):
    def some(items, least):
        return data.draw(st.lists(st.sampled_from(items), min_size=least, max_size=4, unique=True))

    names, years = (
        some(["North", "Süd", "東京", "Saint-Père", "Upper Lake"], 2),
        sorted(some(range(1990, 2020), 2)),
    )
    # 1.2015 could also be a month.
    numbers = st.integers(9000, 69_999) | st.integers(11_990, 12_020)
    tfr = {(n, y): data.draw(numbers) / 10_000 for n in names for y in years}
    measures = data.draw(st.permutations(["Births", "Total fertility rate", "Mean age"]))

    def cells(name, year):
        return [{"Births": 412, "Mean age": 30.5}.get(m, tfr[name, year]) for m in measures]

    title = data.draw(st.sampled_from([[], [["Table 3"], []]]))
    shapes = {
        "years over measures": [
            ["", *(x for y in years for x in (y, "", ""))],
            ["Area", *measures * len(years)],
            *([n, *(x for y in years for x in cells(n, y))] for n in names),
        ],
        "measures over years": [
            ["", *(x for m in measures for x in (m, *[""] * (len(years) - 1)))],
            ["Area", *years * 3],
            *([n, *(cells(n, y)[i] for i in range(3) for y in years)] for n in names),
        ],
        "blank repeats": [
            ["Area", "Year", *measures],
            *([n * (y == years[0]), y, *cells(n, y)] for n in names for y in years),
        ],
        "headings": [
            ["Year", *measures],
            *(row for n in names for row in ([n], *([y, *cells(n, y)] for y in years))),
        ],
        "sheet for each year": {
            y: [*title, ["Area", *measures], *([n, *cells(n, y)] for n in names)] for y in years
        },
        "sheet for each region": {
            n: [*title, ["Year", *measures], *([y, *cells(n, y)] for y in years)] for n in names
        },
    }
    shape = shapes[data.draw(st.sampled_from(list(shapes)))]
    if isinstance(shape, dict):
        table = subtfr.read_regional(workbook(tmp_path / "b.xlsx", shape), sheet="*")
    else:
        table = read(as_text(title + shape))
    assert values(table) == pytest.approx({(n, str(y)): x for (n, y), x in tfr.items()})


@pytest.mark.parametrize(
    "text",
    [
        "name,1.2018,1.2019\nNorth,1.53,1.6\nSüd,2,\n",
        "name,date,tfr\nNorth,7.2018,1.53\nNorth,7.2019,1.6\nSüd,7.2018,2\n",
    ],
)
def test_a_month_and_year_that_look_like_a_tfr_are_periods_in_their_place(read, text):
    assert values(read(text)) == CLEAN

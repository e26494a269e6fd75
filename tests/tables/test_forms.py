"""Made-up tables in the forms that people have: each must read as the clean one does."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pyreadr
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subtfr

from ..support import may_warn, needs_r, refused, rscript, warned

CLEAN = {("North", "2018"): 1.53, ("North", "2019"): 1.6, ("Süd", "2018"): 2.0}


def values(table):
    return {(row.name, row.period): row.tfr for row in table.to_frame().itertuples()}


@may_warn("no header says", "separators than")
@pytest.mark.parametrize(
    "text",
    [
        "name,2018,2019\nNorth,1.53,1.6\nSüd,2,\n",
        " NAME ; 2019.0 ; X2018 \r\nSüd ; : ; 2,0\r\nNorth ; 1,6 ; 1,53 p\r\n",
        "sep=|\nRegion|Year|TFR\nNorth|2018|1.53*\nNorth|2019|1.6 (e)\nSüd|2018|2\nSüd|2019|..\n",
        "Table 3: TFR, by region, sex, age, 2019\n\n,,,\n,Area,2018,,2019,\n"
        ",North,1.53,b,1.6,p\n\n,Süd,2,,-\n\nSource: x, y, 2020\np,provisional\n",
        "Updated,2021\nTIME,2018,2019\nGEO (Labels),,\nNorth,1.53,1.6\nSüd,2,NA\n",
        "Region,TFR,\n,2018,2019\nNorth,1.53,1.6\nSüd,2\n",
        "name,2018,2019\n,per woman,per woman\nNorth,1.53,1.6\nname,2018,2019\nSüd,2\n",
        "# a, b, c, d, e\nLoc,SurveyYear,Value\n#loc,#date,#num\n"
        "North,2018,1.53\nNorth,2019,1.6\n# East,2018,1\nSüd,2018,2\n",
        '"Kod";"Nazwa";"dz;2018;[-]";"dz;2019;[-]";\n1;"North";1,530;1,600;\n2;"Süd";2,000;;\n',
        "gebiet;stichtag;alter;ziffer\nNorth;31.12.2018;30,1;1,53\nNorth;31.12.2019;30,2;1,6\nSüd;31.12.2018;29,5;2\n",
        "name,TFR 2018,Births 2018,TFR 2019 (p),Births 2019\nNorth,1.53,900,1.6,950\nSüd,2,40,,\n",
        "Region,TFR,,Births,\n,2018,2019,2018,2019\nNorth,1.53,1.6,900,950\nSüd,2,[x],40,np\n",
        '"2018" "2019"\n"North" 1.53 1.6\n"Süd" 2 NA\n',
        "freq,geo\\TIME_PERIOD\t2018 \t2019 \nA,North\t1.53 \t1.6 p\nA,Süd\t2 \t: \n",
        "name,year,TFR,Since 2010\nNorth,2018,1.53,0.5\nNorth,2019,1.6,0.6\nSüd,2018,2,1\n",
        "name,2018,2019,Change 18-19\nNorth,1.53,1.6,0.07\nSüd,2,,\n",
        "year,North,Süd\r2018,1.53,2\r2019,1.6,\r",
        '"name" "X2018" "X2019"\n"1" "North" 1.53 1.6\n"2" "Süd" 2 NA\n',
        ",name,year,tfr\n0,North,2018,1.53\n1,North,2019,1.6\n2,Süd,2018,2.0\n3,Süd,2018,2.00\n",
        "name,2018,2019\nTotal,1.7,1.7\nNorth,1.53,1.6\nSüd,2\n",
        "reg_code,name,2018,2019,last_observed,include_code\n1,North,1.53,1.6,2019,2\n2,Süd,2,9,2018,1\n3,Out,x?,1,2019,0\n",
    ],
)
def test_text_forms(read, text):
    assert values(read(text)) == CLEAN


@pytest.mark.parametrize(
    "header",
    ["1990-1995", "1990–1995", "1990-94", "X1990.1995", "1991-95", "1990 - 1995", "TFR 1990_1995"],
)
def test_five_year_periods(read, header):
    assert values(read(f"name,{header}\nA,1.5\n")) == {("A", "1990-1995"): 1.5}


@pytest.mark.parametrize(
    "year",
    [
        "1990",
        "1990.0",
        "X1990",
        "1990-07-01",
        "07/01/1990",
        "1 Jul 1990",
        "1990*",
        "1990¹",
        "1990年",
    ],
)
def test_years(read, year):
    expected = {("A", "1990"): 1.5}
    assert (
        values(read(f"name,{year}\nA,1.5\n"))
        == values(read(f"name,year,tfr\nA,{year},1.5\n"))
        == expected
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Québec", "Åland"]),
        ("cp1251", ["Московская область", "Республика Татарстан"]),
        ("cp932", ["東京都", "北海道", "さいたま市"]),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud_or_given(read, encoding, names):
    content = ("name,2018\n" + "".join(f"{name},1.5\n" for name in names)).encode(encoding)
    with warned("not UTF-8.*--encoding"):
        guessed = read(content)
    assert (
        values(guessed)
        == values(read(content, encoding=encoding))
        == {(n, "2018"): 1.5 for n in names}
    )


@may_warn("for want of values")
def test_a_workbook_with_dates_notes_and_several_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["About this file"])
    sheet = book.create_sheet("Data")
    dates = [datetime.datetime(year, 1, 1) for year in (2018, 2019)]
    for row in (
        ["Title"],
        [],
        ["Region", *dates],
        ["North", 1.53, "1.6"],
        ["Süd", 2, ":"],
        [],
        [":", "none"],
    ):
        sheet.append(row)
    book.save(path)
    assert values(subtfr.read_regional(path)) == CLEAN
    book.copy_worksheet(sheet)["B4"] = 1.1
    book.save(path)
    with refused("'Data', 'Data Copy': name one with --sheet"):
        subtfr.read_regional(path)
    assert values(subtfr.read_regional(path, sheet="data")) == CLEAN
    sheet["B4"] = "=1+1"
    book.save(path)
    with refused("B4: a formula has no stored value"):
        subtfr.read_regional(path, sheet="Data")


def test_data_frames_and_their_r_files(tmp_path):
    frame = pd.DataFrame({"name": ["North", "Süd"], "2018": [1.53, 2], "2019": [1.6, np.nan]})
    pyreadr.write_rds(tmp_path / "t.rds", frame, compress="gzip")
    pyreadr.write_rdata(tmp_path / "t.RData", frame, df_name="tfr")
    indexed = frame.set_index("name")
    sources = [
        frame,
        indexed,
        indexed.astype("Float32"),
        indexed.T,
        frame.melt("name", var_name="year"),
    ]
    for source in (*sources, frame.to_dict("list"), tmp_path / "t.rds", tmp_path / "t.RData"):
        assert values(subtfr.read_regional(source)) == CLEAN


@needs_r
def test_files_that_r_saved(tmp_path):
    code = """setwd(commandArgs(TRUE)); south <- intToUtf8(c(83, 252, 100)); f <- function() 1; \
        a <- data.frame(reg_code = 1:2, name = factor(c("North", south)), \
          X2018 = c(1.53, 2), X2019 = c(1.6, NA)); \
        b <- a[1, ]; saveRDS(a, "a.rds"); save(a, b, f, file = "ab.RData", compress = "xz"); \
        write.table(a, "a.txt"); write.csv2(a, "a.csv"); saveRDS(f, "f.rds"); \
        m <- matrix(unlist(a[3:4]), 2, dimnames = list(a$name, 2018:2019)); \
        saveRDS(as.data.frame(m), "m.rds")"""
    rscript(code, tmp_path)
    for name in ("a.rds", "a.txt", "a.csv", "m.rds"):
        assert values(subtfr.read_regional(tmp_path / name)) == CLEAN
    assert values(subtfr.read_regional(tmp_path / "ab.RData", sheet="a")) == CLEAN
    with refused("'a', 'b': name one with --sheet"):
        subtfr.read_regional(tmp_path / "ab.RData")
    with refused(r"f\.rds"):
        subtfr.read_regional(tmp_path / "f.rds")


def test_where_takes_several_values_and_a_star(read):
    text = 'geo,kind,year,value\nSE11,"a, b",2018,1.1\n'
    text += 'SE12,"a, b",2018,1.2\nNO01,"a, b",2018,1.3\nSE11,c,2018,9\n'
    for geo in (["geo=se*"], ["geo=SE11", "geo=SE12"], ["geo=SE11,SE12"]):
        assert values(read(text, where=["kind=a, b", *geo])) == {
            ("SE11", "2018"): 1.1,
            ("SE12", "2018"): 1.2,
        }
    with refused("has no 'DK'.*'SE11'"):
        read(text, where={"geo": "DK"})
    with refused(r"not all in Sweden.*--where 'geo=SE\*'"):
        read(text, where="kind=a, b", country="Sweden")


@pytest.mark.parametrize("country", [410, "410", "KR", "kor", "South Korea", "Republic of Korea"])
def test_a_country_by_code_name_or_iso(read, country):
    for text in ("name,2018\nA,1\n", "iso3,name,2018\nKOR,A,1\nJPN,B,1.3\n"):
        assert read(text, country=country).to_frame()["country_code"].tolist() == [410]


def test_made_codes_do_not_depend_on_the_other_regions(read):
    one, two = (
        read(f"code,name,2018\n{rows}FR10,NA,1.9\n").to_frame() for rows in ("", "FR05,B,2\n")
    )
    assert one.iloc[-1].equals(two.iloc[-1])
    assert one["name"].item() == "NA"
    assert 0 < one["reg_code"].item() < 2**31


def test_regions_that_share_a_name_are_told_apart_by_code(read):
    assert read("reg_code,name,2018\n1,Lake,1.5\n2,Lake,1.7\n").to_frame()["tfr"].tolist() == [
        1.5,
        1.7,
    ]


@may_warn("share no period", "was read as a region")
def test_nested_codes_and_two_spellings_draw_warnings(read):
    with warned("'State' may contain other regions"):
        read("reg_code,name,2018\n53,State,1.5\n53001,A,1.4\n53003,B,1.6\n53005,C,1.7\n")
    with warned("differ only in accents"):
        read("name,year,tfr\nQuebec,2018,1.5\nQuébec,2019,1.6\n")


@may_warn("as with surveys", "seldom happens to a nation")
def test_doubtful_readings_draw_warnings(read):
    with warned("differ in 'measure', and were read as one series"):
        read("name,measure,year,value\nA,TFR,2019,1.5\nA,TFR,2020,..\nA,NRR,2020,0.7\n")
    with warned("five apart"):
        read("name,2008,2013,2018\nA,1.5,1.6,1.7\n")


def test_a_span_outranks_its_label_and_a_state_is_no_id(read):
    assert values(read("name,year,period,tfr\nA,2013,2010-2015,1.5\n")) == {("A", "2010-2015"): 1.5}
    assert values(read("year,CA,ID\n2018,1.5,1.9\n")) == {("CA", "2018"): 1.5, ("ID", "2018"): 1.9}


def test_pandas_pivots_and_merged_cells(tmp_path):
    long = pd.DataFrame(
        [(*key, tfr) for key, tfr in CLEAN.items()], columns=["name", "year", "tfr"]
    )
    long.set_index(["name", "year"]).to_excel(tmp_path / "t.xlsx")
    for source in (tmp_path / "t.xlsx", long.pivot(index="year", columns="name")):
        assert values(subtfr.read_regional(source)) == CLEAN


@may_warn("only three or four years")
def test_years_become_five_year_periods(read):
    years = ",".join(map(str, range(1990, 1998)))
    table = read(f"name,{years}\nA,9,1,2,3,4,5,9,9\nB,9,1,,,4,1,,\n", annual=False)
    assert values(table) == {("A", "1990-1995"): 3, ("B", "1990-1995"): 2}
    with warned("single years stand for"):
        census = read("name,1991,2000\nA,3.5,2.5\n", annual=False)
    assert values(census) == {("A", "1990-1995"): 3.5, ("A", "1995-2000"): 2.5}


NAMES = st.text("abzÄé東京Жא#,;'\" .()|", min_size=1, max_size=8).map(lambda text: f"R{text}x")
PERIOD_FORMS = {
    1: ["{0}", "{0}.0", "X{0}", "{0}-01-01"],
    5: ["{0}-{1}", "{0}–{1}", "X{0}.{1}", "{0}-{2:02d}"],
}


@may_warn(".")  # Random values may draw any warning.
@settings(max_examples=150)
@given(st.data())
def test_a_random_table_in_a_random_form_reads_back_the_same(read, data):
    def choose(*choices):
        return data.draw(st.sampled_from(choices))

    names = data.draw(st.lists(NAMES, min_size=1, max_size=5, unique_by=str.casefold))
    step = choose(1, 5)
    starts = data.draw(
        st.lists(
            st.integers(0, 12).map(lambda i: 1950 + step * i), min_size=1, max_size=5, unique=True
        )
    )
    tfr = st.integers(400, 9000).map(lambda x: x / 1000)
    truth = {
        (n, s): data.draw(tfr if s == starts[0] else st.none() | tfr) for n in names for s in starts
    }
    mark, missing, flag = choose(".", ","), choose("", "NA", ":", "..", "-"), choose("", " p")
    form = choose(*PERIOD_FORMS[step])
    period = {s: form.format(s, s + 5, (s + 4) % 100) for s in starts}
    cell = {
        key: missing if x is None else str(x).replace(".", mark) + flag for key, x in truth.items()
    }
    if choose("wide", "long") == "wide":
        rows = [["name", *period.values()], *([n, *(cell[n, s] for s in starts)] for n in names)]
    else:
        rows = [["name", "year", "tfr"], *([n, period[s], text] for (n, s), text in cell.items())]
    case = choose(str, str.upper, " {} ".format)
    rows = [list(map(case, rows[0])), *data.draw(st.permutations(rows[1:]))]
    rows = [
        *choose([], [["Fertility, by region"], []]),
        *rows,
        *choose([], [[], ["Source: made up"]]),
    ]
    file = io.StringIO()
    style = {"delimiter": choose(",", ";", "\t", "|"), "lineterminator": choose("\n", "\r\n", "\r")}
    csv.writer(file, quoting=choose(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), **style).writerows(rows)
    content = file.getvalue().encode(choose("utf-8", "utf-8-sig", "utf-16", "utf-16-le"))
    expected = {(n, str(s) if step == 1 else f"{s}-{s + 5}"): x for (n, s), x in truth.items() if x}
    assert values(read(content)) == expected


PIECES = st.sampled_from(
    [
        *',;\t\n\n\n"#: -',
        "name",
        "year",
        "tfr",
        "reg_code",
        "country",
        "include_code",
        "last.observed",
        "1990",
        "1991",
        "1990-1995",
        "1.5",
        "2",
        "0",
        "1e999",
        "A",
        "Total",
        "NA",
    ]
)
STARTS = st.sampled_from(
    [b"", b"PK\x03\x04", b"\x1f\x8b", b"X\n\0\0\0\2", b"RDX3\nX\n", b"\xff\xfe", b"BZh"]
)


@settings(max_examples=600)
@given(
    st.builds(bytes.__add__, STARTS, st.binary(max_size=100))
    | st.lists(PIECES, max_size=40).map("".join)
    | st.lists(st.lists(PIECES, max_size=5).map(",".join), max_size=5).map("\n".join)
)
def test_arbitrary_bytes_give_a_table_or_our_error(read, content):
    try:
        assert read(content).to_frame()["tfr"].between(0, 15).all()
    except subtfr.InputError as error:
        assert str(error)

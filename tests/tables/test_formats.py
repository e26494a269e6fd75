"""Files other than plain text and .xlsx, what is said of those that are not read, and limits."""

import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

import subtfr
from subtfr.tables.formats.other_workbooks import read_other_workbook

from ..support import may_warn, needs_r, refused, rscript, warned
from .test_forms import CLEAN, values

PX = """CHARSET="ANSI";CODEPAGE="iso-8859-15";LANGUAGE="en";
NOTE="One; two"
"three";STUB="Alue";STUB[fi]="Muu";HEADING="Vuosi";
VALUES("Alue")="WHOLE COUNTRY","North",
"Süd";VALUES[fi]("Muu")="a","b","c";CODES("Alue")="SSS","MK01","MK02";
VALUES("Vuosi")="2018","2019";TIMEVAL("Vuosi")=TLIST(A1),"2018","2019";
"""
STAT = {
    "id": ["Tid", "Omr", "ContentsCode"],
    "size": [2, 2, 1],
    "dimension": {
        "Tid": {"label": "år", "category": {"index": ["2018", "2019"]}},
        "Omr": {
            "label": "område",
            "category": {"index": {"02": 1, "01": 0}, "label": {"01": "North", "02": "Süd"}},
        },
        "ContentsCode": {"category": {"label": {"X": "Antal"}}},
    },
}
FRAME = pd.DataFrame({"name": ["North", "Süd"], "y2018": [1.53, 2], "y2019": [1.6, None]})


def ods(rows):
    office = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{office}:{name}:1.0"' for name in ("office", "table", "text"))
    table = f'<table:table table:name="Data">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:document-content>"
        )
    return file.getvalue()


def ods_row(*cells, repeat=""):
    def cell(x):
        kind = (
            'office:value-type="string"'
            if isinstance(x, str)
            else f'office:value-type="float" office:value="{x}"'
        )
        times = f'table:number-columns-repeated="{repeat}"' if repeat else ""
        return f"<table:table-cell {kind} {times}><text:p>{x}</text:p></table:table-cell>"

    times = f'table:number-rows-repeated="{repeat}"' if repeat else ""
    return f"<table:table-row {times}>{''.join(map(cell, cells))}</table:table-row>"


def stata(version):
    file = io.BytesIO()
    frame = FRAME.melt("name", var_name="year", value_name="tfr").replace(
        {"y2018": "2018", "y2019": "2019"}
    )
    frame.astype({"tfr": "float32", "name": "category"}).to_stata(
        file, version=version, write_index=False
    )
    return file.getvalue()


def saved(tmp_path, content):
    (tmp_path / "t").write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / "t"


FILES = {
    "px": (PX + 'DATA=\n1.7 1.7\n1.53 1.6\n2 ".." ;').encode("iso-8859-15"),
    "px with keys": (PX + 'KEYS("Alue")=CODES;DATA=\n"MK02",2 ".."\n"MK01",1.53 1.6;').encode(
        "iso-8859-15"
    ),
    "px with a range of years and a stray quotation mark": (
        'NOTE="A 5" disk";\nSTUB="a";HEADING="b";VALUES("a")="North","S"\n"üd";\n'
        'TIMEVAL("b")=TLIST(A1, "2018"-"2019");DATASYMBOL2="n.k.";DATA=1.53,1.6;\n2,"n.k.";'
    ),
    "json-stat": json.dumps(STAT | {"value": [1.53, 2, 1.6, None]}),
    "sparse json-stat": json.dumps(STAT | {"value": {"2": 1.6, "0": 1.53, "1": 2}}),
    "json-stat 1": json.dumps(
        {
            "dataset": {
                "dimension": STAT["dimension"] | {"id": STAT["id"]},
                "value": [1.53, 2, 1.6, None],
            }
        }
    ),
    "ods": ods(ods_row("name", 2018, 2019) + ods_row("North", 1.53, 1.6) + ods_row("Süd", 2)),
    "old stata": stata(114),
    "stata": stata(118),
}


@may_warn("for want of values")
@pytest.mark.parametrize("form", FILES)
def test_each_format(tmp_path, form):
    assert values(subtfr.read_regional(saved(tmp_path, FILES[form]))) == CLEAN


def test_calamine_repeats_a_name_that_is_merged_down_its_column(tmp_path):
    long = pd.DataFrame(
        [(*key, tfr) for key, tfr in CLEAN.items()], columns=["name", "year", "tfr"]
    )
    long.set_index(["name", "year"]).to_excel(tmp_path / "t.xlsx")  # merges the names
    (sheet,) = read_other_workbook((tmp_path / "t.xlsx").read_bytes(), "t.xlsx")
    grid = sheet.read()
    assert [grid.row(i)[0] for i in (1, 2)] == ["North", "North"]


@may_warn("cut short", "for want of values")
@pytest.mark.parametrize("form", FILES)
def test_a_file_that_is_cut_short_gives_our_error_or_no_wrong_value(tmp_path, form):
    content = FILES[form]
    for length in range(len(content) - 1, 0, -len(content) // 12):
        try:
            found = values(subtfr.read_regional(saved(tmp_path, content[:length])))
        except subtfr.InputError:
            continue
        assert found.items() <= CLEAN.items()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PAR1" + bytes(20) + b"PAR1", "Parquet"),
        (b"RDA3\nA\n3\n", "ASCII"),
        (b"A\n3\n262658\n", "ASCII"),
        (b"\x28\xb5\x2f\xfd" + bytes(9), "zstd"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "HTML"),
        (b'{"a": 1}', "is JSON, but neither"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, message):
    with refused(message):
        subtfr.read_regional(saved(tmp_path, content))


def test_small_files_that_ask_for_much_are_refused(tmp_path):
    many = [str(i) for i in range(2000)]
    wide = {name: {"category": {"index": many}} for name in "abc"}
    listed = ",".join(f'"{label}"' for label in many)
    for content, message in (
        (ods(ods_row(1.5, repeat=16_000)), "limit|cannot be read"),
        (
            f'MATRIX="x";STUB="a","b";VALUES("a")={listed};VALUES("b")={listed};DATA=1;',
            "2,000,000 rows",
        ),
        (json.dumps({"id": list(wide), "dimension": wide, "value": [1.5]}), "do not fit"),
        ('{"a":' * 100_000, "is JSON"),
    ):
        with refused(message):
            subtfr.read_regional(saved(tmp_path, content))


def test_what_a_cube_declares_comes_before_any_guess(tmp_path):
    """The places have names like years, and the longest dimension is the measure."""
    categories = {"p": ["2018 Ward", "2019 Ward"], "t": ["2020"], "m": ["tfr", "nrr", "grr"]}
    cube = {
        "id": list(categories),
        "role": {"geo": ["p"], "time": ["t"], "metric": ["m"]},
        "dimension": {name: {"category": {"index": own}} for name, own in categories.items()},
        "value": [1.5, 0.7, 0.8, 1.7, 0.8, 0.9],
    }
    table = subtfr.read_regional(saved(tmp_path, json.dumps(cube)), where="m=tfr")
    assert values(table) == {("2018 Ward", "2020"): 1.5, ("2019 Ward", "2020"): 1.7}


@may_warn("for want of values", "seldom happens to a nation", "TFR is zero")
def test_a_tfr_that_pc_axis_gives_as_nil_is_zero_with_a_warning(tmp_path):
    content = (PX + 'DATA=\n"-" "-"\n1.53 1.6\n2 "-";').encode("iso-8859-15")
    with warned("1 TFR as zero, the first for Süd in 2019"):
        assert values(subtfr.read_regional(saved(tmp_path, content))) == CLEAN | {
            ("Süd", "2019"): 0
        }


def test_a_workbook_that_takes_too_long_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("subtfr.tables.formats.other_workbooks.MAX_WORKBOOK_SECONDS", 0)
    with refused("takes more than 0 s"):
        subtfr.read_regional(saved(tmp_path, FILES["ods"]))


def test_a_formula_without_a_value_matters_only_where_it_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", 2018, 2019, "change"], ["North", 1.53, 1.6, "=C2-B2"], ["Süd", 2]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert values(subtfr.read_regional(tmp_path / "t.xlsx")) == CLEAN


@needs_r
def test_rs_matrices_dates_and_old_code_pages(tmp_path):
    code = """setwd(commandArgs(TRUE)); south <- intToUtf8(c(83, 252, 100)); \
        m <- matrix(c(1.53, 2, 1.6, NA), 2, dimnames = list(c("North", south), 2018:2019)); \
        saveRDS(m, "m.rds"); saveRDS(t(m), "t.rds"); saveRDS(m, "ascii.rds", ascii = TRUE); \
        day <- as.Date(rep(c("2018-01-01", "2019-01-01"), each = 2)); \
        long <- data.frame(name = rownames(m), day, tfr = c(m)); saveRDS(long, "dates.rds"); \
        long$day <- as.POSIXct(format(long$day), "Europe/Oslo"); saveRDS(long, "times.rds"); \
        name <- rawToChar(as.raw(c(163, 243, 100, 159))); \
        saveRDS(data.frame(name, X2018 = 1.2), "old.rds", version = 2); \
        saveRDS(data.frame(a = 1:1e7, b = 1:1e7, c = 1:1e7), "huge.rds")"""
    rscript(code, tmp_path)
    for name in ("m.rds", "t.rds", "dates.rds", "times.rds"):
        assert values(subtfr.read_regional(tmp_path / name)) == CLEAN
    assert values(subtfr.read_regional(tmp_path / "old.rds", encoding="cp1250")) == {
        ("Łódź", "2018"): 1.2
    }
    with warned("--encoding"):
        subtfr.read_regional(tmp_path / "old.rds")
    with refused("ASCII"):
        subtfr.read_regional(tmp_path / "ascii.rds")
    with refused("limit"):
        subtfr.read_regional(tmp_path / "huge.rds")

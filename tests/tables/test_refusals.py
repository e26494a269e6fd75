"""Made-up tables that cannot be read in just one way, and the real files of statistics offices."""

import gzip
import zipfile

import pytest

import subtfr
from subtfr.base import limits

from ..support import project, refused


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "name,sex,year,tfr\nA,f,2018,1.5\nA,m,2018,1.4\n",
            "row 3, column 'tfr': A in 2018 is given twice.*row 2.*'sex'.*--where",
        ),
        ("Region,TFR 2018,Region,TFR 2019\nA,1.6,B,1.7\nB,1.5,A,1.4\n", "lists the regions twice"),
        ("name,2018,Ranking,2019\nA,1.6,B,1.7\nB,1.5,A,1.4\n", "lists the regions twice"),
        (
            "Region,Year,Total fertility rate,,\n,,Urban,Rural,All\nA,2021,1.1,1.9,1.2\n"
            "B,2021,1.2,2.2,1.3\n",
            "which column holds the TFR.*'Total fertility rate All'",
        ),
        ("name,2018,2018\nA,1.5,1.4\n", "row 2, column '2018'.*given twice"),
        (
            "name,2018,2019\nA,1.5,about 2\nB,1,1\n",
            "row 2, column '2019': 'about 2' is not a number",
        ),
        ("name,year,tfr\nA,2018,1.5\nA,2019,high\n", "row 3, column 'tfr': 'high' is not a number"),
        ("name,2018,2019\nA,1.5,1.4\nB,low,high\n", "row 3, column '2018': 'low' is not a number"),
        ("name,2018\nA,1.5\nB,-1.5\n", "row 3, column '2018'.*negative"),
        ("name,2018\nA,1530\n", "row 2, column '2018'.*per 1,000 women"),
        ("name,2018\nA,30.4\n", "row 2, column '2018'.*mean age"),
        ("name,2018\nA,0.09\nB,0.11\n", "rates for one age"),
        ("name,2018,2019\nA,1,5,1,6\n", "row 2, column 5.*more cells"),
        ("name,2018,2019\nA,1.5,1.6\nB, C,1.5,1.6\n", "row 3, column 4.*more cells"),
        ('name,2018\n"A,1.5\nB,1.6\n"C",1.7\n', "row 2: a quotation mark is never closed"),
        (
            "name,year,tfr\nA,2017,1.4\nA,2018,1.5\n,2019,1.6\n",
            "row 4, column 'name': values without a region",
        ),
        ("name,year,tfr\nA,2018,1.5\nA,19,1.6\n", "row 3, column 'year': '19' is neither"),
        ("name,1992-1997\nA,1.5\n", "'1992-1997' is neither a year nor"),
        ("name,2019-20\nA,1.5\n", "'2019-20' is neither a year nor"),
        ("name,2018,2010-2015\nA,1.5,1.6\n", "--annual or --five-year"),
        ("name,year,low,high\nA,2018,1.5,1.7\n", "--value-column.*'low', 'high'"),
        ("name,low 2018,high 2018\nA,1.5,1.7\n", "'low', 'high'.*--value-column"),
        ("name,year,tfr,TFR\nA,2018,1.5,1.7\n", "two different columns"),
        ("name,2001-03,2002-04\nA,1.5,1.6\n", "'2001-03' is neither a year nor"),
        ("name,2019,2020\nA,F,F\nB,1.6,1.5\n", "row 2, column '2019': 'F' is not a number"),
        ("name,2018,2019,2020\nA,1.6,1.5,1.4\nB,,,1.4a\n", "row 3, column '2020'"),
        ("name,year,tfr\nA,2019,1.5\nB;2019;1.7\nC,2019,1.6\n", "row 3.*same separator"),
        ("name 2018 2019\nA    1.5  1.6\nB         1.7\n", "row 3: the row has fewer cells"),
        ("name,from,to,tfr\nA,2010,2015,1.5\n", "--year-column.*'from', 'to'"),
        ("A,1.5,1.6\nB,1.4,1.5\n", "no header row"),
        ("", "is empty"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with refused(rf"t\.csv.*{message}"):
        subtfr.read_regional(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "Nrth"}, "has no region 'Nrth'"),
        ({"value_column": "rate"}, "--value-column.*no column 'rate'.*'tfr'"),
        ({"where": "sex"}, "COLUMN=VALUE"),
        ({"encoding": "klingon"}, "not a known text encoding"),
        ({"country": [36, 124]}, "only one --country"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, options, message):
    (tmp_path / "t.csv").write_text("name,year,tfr\nNorth,2018,1.5\n")
    with refused(message):
        subtfr.read_regional(tmp_path / "t.csv", **options)


def test_files_past_the_limits_are_refused(tmp_path):
    path = tmp_path / "t"
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with refused("more than 100,000,000 bytes"):
        subtfr.read_regional(path)
    path.write_bytes(gzip.compress(bytes(10**6)) * 201)
    with refused("200 MB after unpacking"):
        subtfr.read_regional(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(limits.MAX_UNPACKED_TABLE_BYTES + 1))
    with refused("bytes after unpacking"):
        subtfr.read_regional(path)


def test_jobs_past_the_limits_are_refused():
    count = limits.MAX_REGIONS + 1
    with refused("more than 20,000 regions"):
        subtfr.read_regional({"reg_code": range(count), "2018": [1.5] * count})
    with refused("more than 400 periods"):
        subtfr.read_regional({"name": ["A"], "1750": [5.5], "2250": [1.5]})
    with refused("GB of memory"):
        project({"reg_code": range(1, 9000), "2018": [1.5] * 8999}, trajectories=1_000_000)

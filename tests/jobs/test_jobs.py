"""Job files: the same bytes as the command, checked before writing, and kept with each result."""

import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import RUN, cli, contents, may_warn, process, refused

pytestmark = pytest.mark.translated
EXAMPLE = RUN.parent
SMALL = 'out = "out"\nseed = 1\nend_year = 2030\ntrajectories = 20\n'
TABLE = '[table]\nfile = "office.csv"\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The made-up inputs, and a workbook whose three sheets each need their own options."""
    folder = shutil.copytree(
        EXAMPLE, tmp_path / "an office", ignore=shutil.ignore_patterns("*.py*")
    )
    monkeypatch.chdir(folder)
    variants = pd.read_csv("variants.csv", comment="#")
    women = pd.read_csv("women.tsv", sep="\t", comment="#")
    with pd.ExcelWriter("all.xlsx") as book:
        pd.read_csv("office.csv", comment="#").to_excel(book, sheet_name="Regions", index=False)
        variants.to_excel(book, sheet_name="TFR", index=False, startrow=2)
        variants.assign(low=1.1, high=2.5).to_excel(book, sheet_name="Last year's", index=False)
        both = pd.concat([women.assign(sex="F"), women.assign(sex="M", women=7)])
        both.to_excel(book, sheet_name="People", index=False)
    return folder


def job(text, name="my.toml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def stored_job(out="out", code=9001):
    return Path(out, "subnat", f"c{code}", "job.toml")


WHOLE_JOB = (
    SMALL
    + """
variant = ["low", "high"]
reconcile = true
intervals = [50, 90]
[table]
file = "all.xlsx"
sheet = "Regions"
country = 9001
exclude = ["Lakeland"]
[national]
file = "all.xlsx"
sheet = "TFR"
header_row = 3
[weights]
file = "all.xlsx"
sheet = "People"
where = { sex = "F" }
[report]
title = "Made-up <regions>"
map = "borders.geojson"
years = [2028]
files = ["out/report.html", "out/results.xlsx", "out/results.pdf"]
"""
)
EQUAL_COMMAND = """project all.xlsx --out out --seed 1 --end-year 2030 --trajectories 20
--variant low --variant high --reconcile --interval 50 --interval 90 --sheet Regions --country 9001
--exclude Lakeland --national all.xlsx --national.sheet TFR --national.header-row 3
--weights all.xlsx --weights.sheet People --weights.where sex=F"""


def test_a_job_gives_the_same_bytes_as_the_equal_commands():
    process("run", job(WHOLE_JOB))
    from_the_job = contents(Path("out"))
    shutil.rmtree("out")
    cli(*EQUAL_COMMAND.split())
    report = ("report", "out", "--title", "Made-up <regions>", "--year", 2028)
    cli(*report, "--map", "borders.geojson")
    cli(*report, "--out", "out/results.xlsx")
    cli(*report, "--out", "out/results.pdf", "--map", "borders.geojson")
    assert contents(Path("out")) == from_the_job
    assert {"report.html", "results.xlsx", "results.pdf", "nation.csv", "job.toml"} <= {
        path.name for path in from_the_job
    }


@may_warn("weights but no projection")
def test_python_gives_the_same_bytes_and_the_stored_job_repeats_them():
    subtfr.run(job(WHOLE_JOB.partition("[report]")[0]))
    from_the_job = contents(Path("out"))
    shutil.rmtree("out")
    subtfr.project(
        "all.xlsx",
        {"file": "all.xlsx", "sheet": "TFR", "header_row": 3.0},
        weights={"file": "all.xlsx", "sheet": "People", "where": "sex=F"},
        variant=["low", "high"], reconcile=True, intervals=[50, 90], countries=9001, out="out",
        sheet="Regions", exclude="Lakeland", seed=1, end_year=2030, trajectories=20,
    )  # fmt: skip
    assert contents(Path("out")) == from_the_job
    subtfr.run(shutil.copy(stored_job("out/low"), "again.toml"))
    texts = {path: x for path, x in from_the_job.items() if path.suffix != ".rda"}
    assert texts.items() <= contents(Path("repeated")).items()


RUNS = {
    "a drawn seed": lambda at: subtfr.project(at / "office.csv", world=2020, through=2020),
    "objects that were read first": lambda at: subtfr.project(
        subtfr.read_regional(at / "all.xlsx", sheet="Regions", through=2021, annual=False),
        subtfr.read_national(at / "all.xlsx", sheet="TFR", variant="high"),
        through=2022,
    ),
    "periods that are cut later": lambda at: subtfr.project(
        subtfr.read_regional(at / "office.csv", annual=False), through=2013
    ),
    "a simulation": lambda at: subtfr.project(
        subtfr.read_regional(at / "regions.tsv", country="Avalonia"),
        subtfr.read_national(at / "national"),
        method="bhm", correlation="none", trajectories=20, end_year=2030,
    ),
    "published figures": lambda at: subtfr.project(
        at / "office.csv", match=subtfr.read_national(at / "official.csv"), phi=0.9, min_tfr=0
    ),
}  # fmt: skip


@may_warn("bayesPop takes it to end")
@pytest.mark.parametrize("case", RUNS)
def test_a_result_holds_the_job_that_repeats_it_without_any_folder(case, folder):
    first = RUNS[case](folder)
    first.write("out", rds=True)
    text = stored_job().read_text(encoding="utf-8")
    assert "/" not in text
    assert tomllib.loads(text)["seed"] == first[9001].record["seed"]
    again = subtfr.run(job(text))
    np.testing.assert_array_equal(again[9001].values, first[9001].values)
    assert stored_job("repeated").read_text(encoding="utf-8") == text
    assert stored_job("repeated").with_name("summary.rds").exists()


def test_two_files_of_one_name_stay_apart_and_an_object_in_memory_is_not_guessed():
    Path("women").mkdir()
    shutil.copy("women.tsv", "women/office.csv")
    subtfr.project("office.csv", weights="women/office.csv", end_year=2025, out="out")
    assert tomllib.loads(stored_job().read_text())["weights"]["file"] == "weights/office.csv"
    subtfr.project(pd.read_csv("office.csv", comment="#"), end_year=2025, out="frame")
    assert "was an object in Python or R" in stored_job("frame").read_text()
    with refused(r"\[table\] needs the name of its file"):
        subtfr.run(stored_job("frame"))


def test_groups_of_regions_have_no_job():
    subtfr.project("office.csv", end_year=2025)[9001].aggregate(weights="equal").write("out")
    assert stored_job().parent.exists()
    assert not stored_job().exists()


def test_paths_are_relative_to_the_job_file(folder, tmp_path, monkeypatch):
    job(SMALL + "[table]\nfile = '..\\office.csv'\n[report]\n", "jobs/my.toml")
    monkeypatch.chdir(tmp_path)
    subtfr.run(folder / "jobs" / "my.toml")
    assert (folder / "jobs" / "out" / "report.html").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_job_as_windows_saves_it(encoding):
    text = f"# Åland\n{SMALL}{TABLE}"
    Path("windows.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    expected = subtfr.project("office.csv", seed=1, end_year=2030, trajectories=20)[9001].values
    np.testing.assert_array_equal(subtfr.run("windows.toml")[9001].values, expected)


REFUSALS = {
    "Did you mean `start_year`": SMALL + "start-year = 2020\n" + TABLE,
    "Did you mean `national`": SMALL + TABLE + "[nation]\nfile = 'variants.csv'",
    r"\[weights\] does not take `shet`. Did you mean `sheet`": SMALL + "[weights]\nshet = 1",
    "`method`. It belongs at the top of the file": SMALL + TABLE + "method = 'scale'",
    r"`title`. It belongs under \[report\]": SMALL + "title = 'A'\n" + TABLE,
    "`reconcile` must be true or false": SMALL + "reconcile = 'no'\n" + TABLE,
    "`phi` must be a number": SMALL + "phi = [0.9]\n" + TABLE,
    "`mu` must be a number": SMALL + "mu = '1'\n" + TABLE,
    "`year` must be a text": SMALL + TABLE + "year = 2020-01-01",
    "`through` both at its top": SMALL + "through = 2020\n" + TABLE + "through = 2021",
    r"`reconcile = true` needs \[weights\]": SMALL + "reconcile = true\n" + TABLE,
    r"needs a section \[table\]": SMALL,
    "needs a line such as out": TABLE,
    "not a valid TOML file.*line 5": SMALL + "method = adaptive\n" + TABLE,
    "Write / between folders": SMALL + '[table]\nfile = "data\\table.csv"',
    r"`sheet = \"\*\"` under \[table\]": SMALL + "[table]\nfile = 'all.xlsx'",
    r"with `sheet.*` under \[weights\]": SMALL + TABLE + "[weights]\nfile = 'all.xlsx'",
    "has no variant 'x'": SMALL + "variant = ['low', 'x']\nnational = 'variants.csv'\n" + TABLE,
    r"`years = 2040` under \[report\] is outside": SMALL + TABLE + "[report]\nyears = 2040",
    "must end in .html": SMALL + TABLE + "[report]\nfiles = ['a.html', 'b.rtf']",
    "is not an earlier report": SMALL + TABLE + "[report]\nfiles = 'all.xlsx'",
    "office.csv is a file": SMALL + TABLE + "[report]\nfiles = 'office.csv/a.html'",
    "a.html will be a folder": SMALL + TABLE + "[report]\nfiles = ['a.html', 'a.html/b.pdf']",
    "own folder subnat": SMALL + TABLE + "[report]\ncharts = 'out/subnat/c9001/job.toml'",
    "~.office.xlsx is missing": SMALL + "[table]\nfile = '~$office.xlsx'",
    "no value for the column 'name'": SMALL + TABLE + "where = { name = [] }",
    "give `annual = false`": SMALL + TABLE + "five_year = true",
    "out will be a folder": SMALL + TABLE + "[report]\nfiles = 'out'",
    "nowhere.geojson": SMALL + TABLE + "[report]\nmap = 'nowhere.geojson'",
}  # fmt: skip


@pytest.mark.parametrize("message", REFUSALS)
def test_a_bad_job_is_refused_in_its_own_words_before_anything_is_written(message, folder):
    name = job(REFUSALS[message])
    before = sorted(folder.iterdir())
    with refused(message):
        subtfr.run(name)
    assert sorted(folder.iterdir()) == before


def test_a_second_run_needs_overwrite():
    subtfr.run(name := job(SMALL + TABLE))
    done = cli("run", name, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert "Give `overwrite = true`" in done.stderr
    with refused("neither true nor false"):
        subtfr.run(name, overwrite="no")
    assert "Written to out" in cli("run", name, "--overwrite").stdout


def test_the_demos_job_runs_also_with_its_commented_lines_and_keeps_its_result():
    text = Path("job.toml").read_text()
    assert subtfr.run("job.toml")[9001]._data.record.origin.model == "both"
    with refused("overwrite"):
        subtfr.run("job.toml")
    assert list(subtfr.run("variants.toml").variants) == ["low", "medium", "high"]
    for start in ("country", "merge", "[assume]", "file"):
        text = text.replace(f"\n# {start}", f"\n{start}")
    record = subtfr.run(job(text.replace("round-2020", "next")))[9001].record
    assert (len(record["merged"]), len(record["assumed"])) == (1, 1)

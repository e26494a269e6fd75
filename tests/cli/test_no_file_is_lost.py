"""No command replaces a file that we did not write. All the data here are made up."""

import ast
import io
import os
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import subtfr
from subtfr.base.guard import new_file
from subtfr.cli import commands
from subtfr.jobs import reading as job_files
from subtfr.national import fitting
from subtfr.pipeline import national_fit
from subtfr.pipeline.options import PROJECT
from subtfr.storage.saved_tables import is_our_table, table_file

from ..support import HOLDOUT_RUN, RUN, TABLE, cli, contents, may_warn, process, refused

pytestmark = may_warn("draws at random")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and limits")

SMALL = ["--trajectories", 20, "--seed", 1]
VALIDATE = ["validate", TABLE, "--national", HOLDOUT_RUN, *SMALL]
VALIDATE += ["--method", "scale", "--method", "scale-ar1"]
ESTIMATE = ["estimate", TABLE, "--bootstrap", 0]
PROJECT_AGAIN = ["project", "office.csv", *SMALL, "--end-year", 2025, "--overwrite"]
NATIONAL = ["national", "office.csv", *SMALL, "--end-year", 2025, "--overwrite"]
COMPARE = ["compare", "old", "old"]

# Each option that writes: a command, the option's value, and where a user's file may lie then.
WRITERS = {
    ("demo", "--out"): (["demo"], "x", ["x", "x/report.html", "x/projection.png", "x/job.toml"]),
    ("project", "--out"): (
        PROJECT_AGAIN,
        "x",
        [
            "x",
            "x/subnat",
            "x/subnat/c9001",
            "x/subnat/c9001/summary.csv",
            "x/subnat/c9001/job.toml",
        ],
    ),
    ("national", "--out"): (NATIONAL, "x", ["x", "x/summary.csv"]),
    ("report", "--out"): (["report", "old"], "x.pdf", ["x.pdf"]),
    ("report", "--charts"): (["report", "old"], "x", ["x", "x/lakeland-103.png"]),
    ("phrases", "--out"): (["phrases", "fi"], "x.po", ["x.po"]),
    ("compare", "--csv"): (COMPARE, "x.csv", ["x.csv"]),
    ("compare", "--out"): (COMPARE, "x.docx", ["x.docx"]),
    ("validate", "--csv"): (VALIDATE, "x.csv", ["x.csv"]),
    ("validate", "--forecasts"): (VALIDATE, "x.csv", ["x.csv"]),
    ("validate", "--differences"): (VALIDATE, "x/y.csv", ["x", "x/y.csv"]),
    ("validate", "--rerun"): ([*VALIDATE, "--cut", 1995, "--cut", 2000], "x", ["x", "x/to-2000"]),
    ("estimate", "--curves"): (ESTIMATE, "x.csv", ["x.csv"]),
}
JOB_WRITERS = {
    "out": ('out = "x"', "", "x/subnat/c9001/regions.csv"),
    "files": ('out = "x"', '[report]\nfiles = ["a.html", "b.xlsx"]', "b.xlsx"),
    "charts": ('out = "x"', '[report]\ncharts = "c"', "c/lakeland-103.png"),
}
# Only these modules write by themselves: the guard, and those that fill a new, hidden folder.
MAY_WRITE = {
    "base/guard.py", "base/atomic.py", "storage/ages_npz.py", "storage/pasfr.py",
    "storage/csv_files.py",
    "storage/job_file.py", "storage/national.py", "storage/variants.py", "storage/writing.py",
    "evidence/crosscheck/verdict.py",  # into a temporary folder
    "evidence/validation/national_runs.py",  # clears away its own unfinished folder
    "example/demo.py",  # copies only inputs that are missing
    # These write into a file that the guard has opened.
    "reporting/plots/pages.py", "reporting/workbook/book.py",
}  # fmt: skip
WRITING_CALLS = {
    "write_text", "write_bytes", "to_csv", "to_excel", "savefig", "savez", "savez_compressed",
    "savetxt", "copyfile", "copytree", "copy2", "rmtree", "unlink", "write_rda", "write_rds",
}  # fmt: skip


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    shutil.copy(subtfr.example_path("office.csv"), folder)
    cli(*PROJECT_AGAIN, "--out", "old", cwd=folder)
    return folder


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_result(prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "work"))


@pytest.fixture
def no_work(monkeypatch):
    def too_late(*_, **__):
        pytest.fail("The work began before the refusal.")

    monkeypatch.setattr(fitting, "fit_nations", too_late)
    monkeypatch.setattr(national_fit, "fit_nations", too_late)
    monkeypatch.setattr("subtfr.pipeline.steps.simulate", too_late)
    monkeypatch.setattr(subtfr, "estimate_ar1", too_late)
    monkeypatch.setattr(subtfr, "compare", too_late)


def users_file(name, content=b"name,2020\nMine,1.5\n"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)


def assert_refused(*arguments, saying):
    before = contents(Path())
    done = cli(*arguments, check=False)
    assert done.returncode == 2
    assert saying in done.stderr
    assert contents(Path()) == before


def job(top, sections, table="office.csv"):
    small = "overwrite = true\ntrajectories = 20\nend_year = 2025"
    Path("job.toml").write_text(f'{top}\n{small}\n[table]\nfile = "{table}"\n{sections}\n')
    return "job.toml"


def test_every_option_that_writes_is_tried_here():
    """An option that takes a path is either an input that is named here, or in `WRITERS`."""
    inputs = {name for name, option in PROJECT.options.items() if option.file_options}
    inputs |= {"world", "map", "result", "groups", "language"}
    flags = {
        (name, option.typed)
        for name, command in commands.commands.items()
        for option in command._interface.options.values()
        if option.kind.is_output or (option.kind.is_path and option.name not in inputs)
    }
    assert flags == set(WRITERS)
    keys = [*PROJECT.options.values(), *job_files.REPORT_SECTION.options.values()]
    assert {key.name for key in keys if key.kind.is_path} - inputs == set(JOB_WRITERS)


def test_no_other_module_writes_by_itself():
    def writes(node):
        if not isinstance(node, ast.Call):
            return False
        name = getattr(node.func, "attr", getattr(node.func, "id", ""))
        arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
        modes = {x.value for x in arguments if isinstance(x, ast.Constant)}
        if name == "open":
            return bool(modes & {"w", "wb", "a", "ab", "x", "xb", "r+", "r+b", "w+", "w+b"})
        is_help = ast.unparse(node.func) == "formatter.write_text"
        return name in WRITING_CALLS and not is_help

    package = Path(subtfr.__file__).parent
    writers = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if "tests" not in path.relative_to(package).parts
        and any(map(writes, ast.walk(ast.parse(path.read_bytes()))))
    }
    assert writers == MAY_WRITE


@pytest.mark.parametrize(
    ("option", "place"),
    [(option, place) for option, (_, _, places) in WRITERS.items() for place in places],
    ids=lambda value: " ".join(value) if isinstance(value, tuple) else value,
)
def test_a_users_file_is_refused_before_the_work_and_stays(option, place, no_work):
    command, value, _ = WRITERS[option]
    users_file(place)
    assert_refused(*command, option[1], value, saying=Path(value).parts[0])


@pytest.mark.parametrize("key", JOB_WRITERS)
def test_a_job_refuses_a_users_file_before_the_work(key, no_work):
    top, sections, place = JOB_WRITERS[key]
    users_file(place)
    assert_refused("run", job(top, sections), saying=Path(place).name)


def test_python_refuses_a_users_file():
    result, comparison = subtfr.read_projection("old"), subtfr.compare("old", "old")
    users_file("mine.html")
    users_file("x/subnat/c9001/summary.csv")
    before = contents(Path())
    for owner in (result, result[9001], comparison):
        with refused("not an earlier report"):
            owner.report("mine.html")
    for owner in (result, result[9001], subtfr.read_national(RUN)):
        with refused("in the way|is no national projection"):
            owner.write("x", overwrite=True)
    assert contents(Path()) == before


@pytest.mark.parametrize("option", [x for x in WRITERS if WRITERS[x][1].endswith(".csv")], ids=str)
def test_our_own_table_is_replaced(option):
    for _ in range(2):
        cli(*WRITERS[option][0], option[1], "ours.csv")
    assert len(pd.read_csv("ours.csv")) > 0


def test_our_tables_of_variants_and_of_single_years_are_known_again():
    variants = ["--national", subtfr.example_path("variants.csv")]
    cli(*PROJECT_AGAIN, *variants, "--variant", "low", "--variant", "high", "--out", "both")
    cli("compare", "both", "both", "--csv", "a.csv")
    annual = ["validate", "office.csv", "--given-national", "--method", "persistence", *SMALL]
    cli(*annual, "--csv", "b.csv", "--forecasts", "c.csv", "--differences", "d.csv")
    assert all(is_our_table(Path(f"{name}.csv")) for name in "abcd")


# As every release has written it.
SCORES = (
    "method,scope,n,mae,bias,crps,cover80,cover95\n"
    "scale,averages,9,0.13130621748679983,0.026534498972430345,0.09160495344811587,"
    "55.55555555555556,100.0\n"
)


@pytest.mark.parametrize(
    "text",
    [
        SCORES.replace("\n", "\r\n"),
        "\ufeff" + SCORES,
        SCORES.replace("cover95", "cover95,remark").replace("100.0", "100.0,good"),
        SCORES + "Checked in March\n",
        SCORES.replace("100.0", "see my notes"),
        SCORES.replace("100.0", "100.00"),
        SCORES.splitlines()[0] + "\nmine,regions,9,0.13,0.02,0.09,55.6,100\n",
    ],
)
def test_a_table_that_only_resembles_ours_is_refused(text):
    users_file("x.csv", SCORES.encode())
    assert is_our_table(Path("x.csv"))
    users_file("x.csv", text.encode())
    assert_refused(*ESTIMATE, "--curves", "x.csv", saying="not an earlier table")


def test_a_report_that_was_edited_or_only_holds_ours_is_refused():
    for _ in range(2):
        for name in ("x.html", "x.xlsx", "x.pdf"):
            cli("report", "old", "--out", name)
    users_file("x.html", b"<h1>My notes</h1>" + Path("x.html").read_bytes())
    users_file("x.pdf", Path("x.pdf").read_bytes() + b"% a comment\nstartxref\n0\n%%EOF\n")
    book = openpyxl.load_workbook("x.xlsx")
    book.create_sheet("Mine")
    book.save("x.xlsx")
    for name in ("x.html", "x.xlsx", "x.pdf"):
        assert_refused("report", "old", "--out", name, saying="not an earlier report")


def other_name(kind, path):
    if kind == "relative":
        return f"old/../{path}"
    link = Path("link" + Path(path).suffix)
    link.symlink_to(path) if kind == "symbolic link" else link.hardlink_to(path)
    return link


@posix_only
@pytest.mark.parametrize("kind", ["relative", "symbolic link", "hard link"])
def test_an_input_or_another_output_is_known_under_any_name(kind, no_work):
    users_file("x.csv", SCORES.encode())  # Even a file of ours must stay if it is being read.
    name = other_name(kind, "x.csv")
    assert_refused("validate", "x.csv", "--csv", name, saying="is an input")
    assert_refused(*VALIDATE, "--weights", "x.csv", "--csv", name, saying="is an input")
    assert_refused(*ESTIMATE, "--national", "x.csv", "--curves", name, saying="is an input")
    assert_refused(*VALIDATE, "--csv", "x.csv", "--forecasts", name, saying="Two outputs")


def test_two_outputs_that_do_not_exist_yet_may_not_share_a_path(no_work):
    assert_refused(*VALIDATE, "--csv", "x", "--differences", "old/../x", saying="Two outputs")
    assert_refused(*VALIDATE, "--csv", "x", "--forecasts", "x/y", saying="will be a folder")
    assert_refused(*COMPARE, "--csv", "x.html", "--out", "x.html", saying="Two outputs")
    assert_refused("report", "old", "--out", "x", "--charts", "x", saying="will be a folder")
    files = '[report]\nfiles = ["a.html", "old/../a.html"]'
    assert_refused("run", job('out = "x"', files), saying="Two outputs")


def test_a_result_or_a_report_does_not_replace_an_input():
    cli("report", "old", "--out", "book.xlsx")
    writes_its_table = job('out = "x"', '[report]\nfiles = ["book.xlsx"]', "book.xlsx")
    assert_refused("run", writes_its_table, saying="is an input")
    shutil.copy(subtfr.example_path("official.csv"), "old/subnat/c9001/nation.csv")
    match = ["--match", "old/subnat/c9001/nation.csv"]
    assert_refused(*PROJECT_AGAIN, *match, "--out", "old", saying="is an input")
    cli(*NATIONAL, "--out", "nation")
    assert_refused(*NATIONAL, "--world", "nation", "--out", "nation", saying="is an input")


def test_notes_among_a_nations_draws_stay():
    cli(*NATIONAL, "--out", "nation")
    users_file("nation/mc1/notes.txt", b"mine")
    cli(*NATIONAL, "--out", "nation")
    assert Path("nation/mc1/notes.txt").read_bytes() == b"mine"


def test_the_demo_replaces_only_an_earlier_demo():
    assert_refused("demo", "--out", "old", saying="already has a result")
    cli("demo", "--out", "x")
    Figure((13, 3.9)).savefig("x/projection.png", dpi=100)  # as earlier releases saved it
    users_file("x/job.toml")
    cli("demo", "--out", "x")
    assert Path("x/job.toml").read_bytes().startswith(b"name,2020")
    picture = io.BytesIO()
    Figure().savefig(picture)
    users_file("x/projection.png", picture.getvalue())
    assert_refused("demo", "--out", "x", saying="projection.png")


def test_a_file_that_is_saved_during_the_work_stays():
    def write():
        with new_file(table_file("x.csv")) as file:
            file.write(SCORES.encode())
            users_file("x.csv", b"mine")

    with refused("not an earlier table"):
        write()
    assert Path("x.csv").read_bytes() == b"mine"


@posix_only
def test_several_outputs_may_go_to_a_stream():
    cli(*VALIDATE, "--csv", os.devnull, "--forecasts", os.devnull)
    assert Path(os.devnull).is_char_device()


@posix_only
@pytest.mark.parametrize("name", ["x.pdf", "x.xlsx"])
def test_a_full_disk_during_a_report_is_one_line_and_loses_nothing(name):
    import resource

    cli("report", "old", "--out", name)
    before, limit = contents(Path()), Path(name).stat().st_size // 3
    done = process(
        *("report", "old", "--out", name),
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert line.startswith(f"error: {name} could not be written")
    assert contents(Path()) == before

"""Runs the examples of the README and the docs: every block marked sh, python, r or toml."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from .support import (
    ROOT,
    RUN,
    cli,
    may_warn,
    needs_bayespop,
    needs_bayestfr,
    needs_checkout,
    needs_reticulate,
    needs_rpy2,
    run,
)

pytestmark = needs_checkout
PAGES = [path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if path.exists()]


def blocks(page, languages):
    return re.findall(
        rf"^```({languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M
    )


@pytest.fixture
def demo_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RUN.parent, tmp_path / "demo"))


def page_case(page):
    marks = [needs_rpy2, needs_bayestfr] if "importr" in str(blocks(page, "python")) else []
    return pytest.param(page, marks=marks, id=page.name)


@may_warn("lowest at the edge")
@pytest.mark.parametrize("page", [page_case(page) for page in PAGES if blocks(page, "sh|python")])
def test_shell_and_python_examples_run(page, demo_folder):
    names, printed = {}, []
    for language, code in blocks(page, r"sh|python|output|[\w-]+\.csv"):
        if language == "output" or language.endswith(".csv"):  # The page shows some true lines.
            whole = printed if language == "output" else Path(language).read_text().splitlines()
            assert [line for line in code.splitlines() if line not in ("...", *whole)] == []
            continue
        if language == "python":
            exec(code, names)
            plt.close("all")
            continue
        for program, *arguments in map(shlex.split, code.splitlines()):
            assert program == "subtfr"
            done = cli(*arguments)
            assert done.stdout
            printed = (done.stdout + done.stderr).splitlines()


@pytest.mark.parametrize("table", [text for page in PAGES for _, text in blocks(page, "csv")])
def test_example_tables_are_read_without_a_warning(table, tmp_path):
    (tmp_path / "t.csv").write_text(table)
    done = cli("check", tmp_path / "t.csv")
    assert ",North,2021,1.53\n" in done.stdout
    assert "warning" not in done.stderr


@needs_reticulate
@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, marks=[needs_bayespop] * ("bayesPop" in code), id=page.name)
        for page in PAGES
        for _, code in blocks(page, "r")
    ],
)
def test_r_examples_run(code, demo_folder, r_library):
    assert run("Rscript", "-", input=code, env=r_library).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w-]", "", text.lower().replace(" ", "-")) for text in headings
            ]


@pytest.mark.parametrize("job", [text for page in PAGES for _, text in blocks(page, "toml")])
def test_example_jobs_run(job, demo_folder):
    Path("example.toml").write_text(job, encoding="utf-8")
    assert "Written to" in cli("run", "example.toml").stdout

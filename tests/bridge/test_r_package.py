"""The R package, through a real Rscript."""

import shutil
import sys

import pytest

from subtfr.methods import METHODS

from ..support import ROOT, RUN, TABLE, needs_checkout, needs_reticulate, project, rscript, run

pytestmark = [needs_reticulate, needs_checkout]


def test_r_cmd_check_finds_nothing(tmp_path):
    # An empty local repository keeps the check off the network.
    (tmp_path / "src" / "contrib").mkdir(parents=True)
    (tmp_path / "src" / "contrib" / "PACKAGES").touch()
    (tmp_path / "profile").write_text('options(repos = c(CRAN = Sys.getenv("EMPTY_REPOSITORY")))\n')
    env = {"R_PROFILE_USER": str(tmp_path / "profile"), "EMPTY_REPOSITORY": tmp_path.as_uri()}
    env |= {"_R_CHECK_FORCE_SUGGESTS_": "false", "CI": "true"}
    run("R", "CMD", "build", ROOT / "bridge" / "rpackage", cwd=tmp_path)
    done = run(
        "R", "CMD", "check", "--no-manual", *tmp_path.glob("*.tar.gz"), cwd=tmp_path, env=env
    )
    assert "WARNING" not in done.stdout
    assert (
        "FAIL 0 | WARN 0 | SKIP 0" in (tmp_path / "subtfr.Rcheck/tests/testthat.Rout").read_text()
    )


def test_every_method_from_a_path_with_a_space_and_an_accent(r_library, tmp_path):
    folder = tmp_path / "my données"
    shutil.copytree(RUN, folder / "national")
    table = shutil.copy(TABLE, folder / "régions.tsv")
    printed = rscript("every_method.R", table, folder / "national", folder / "out", env=r_library)
    medians = dict(line.split() for line in printed.splitlines())
    assert set(medians) == set(METHODS)
    for method, median in medians.items():
        expected = project(method=method).trajectories(101).loc[2048].median()
        assert float(median) == pytest.approx(expected, abs=1e-12)


def test_a_python_without_the_package_is_named(r_library, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare")
    env = r_library | {"RETICULATE_PYTHON": str(tmp_path / "bare/bin/python")}
    done = run("Rscript", "-e", "cat(subtfr::subtfr_available())", env=env, cwd=tmp_path)
    assert done.stdout == "FALSE"
    assert "cannot import subtfr" in done.stderr
    assert "subtfr_install()" in done.stderr

"""The R package, through a real Rscript."""

import os
import re
import shutil
import sys

import pytest

from subtfr.methods import METHODS

from ..support import (
    ROOT,
    RUN,
    TABLE,
    needs_bayespop,
    needs_checkout,
    needs_reticulate,
    needs_vignettes,
    project,
    rscript,
    run,
)

pytestmark = [needs_reticulate, needs_checkout]


@needs_vignettes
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
    vignette = (tmp_path / "subtfr.Rcheck/subtfr/doc/subtfr.html").read_text(encoding="utf-8")
    assert "median TFR (80% interval)" in vignette  # Its code has run.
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
    env = r_library | {
        "RETICULATE_PYTHON": str(tmp_path / "bare/bin/python"),
        "WORKON_HOME": str(tmp_path),
    }
    done = run("Rscript", "-e", "cat(subtfr::subtfr_available())", env=env, cwd=tmp_path)
    assert done.stdout == "FALSE"
    assert "cannot import subtfr" in done.stderr
    assert "subtfr_install()" in done.stderr


def test_a_venv_in_the_working_folder_does_not_hide_the_installed_one(r_library, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv")
    (tmp_path / "envs").mkdir()
    (tmp_path / "envs" / "r-subtfr").symlink_to(sys.prefix)
    env = r_library | {"WORKON_HOME": str(tmp_path / "envs")}

    def available(first=""):
        code = f'Sys.unsetenv("RETICULATE_PYTHON"); {first} cat(subtfr::subtfr_available())'
        return run("Rscript", "-e", code, env=env, cwd=tmp_path)

    # RStudio and newer reticulates choose the .venv in this way.
    assert (
        available('Sys.setenv(RETICULATE_PYTHON_FALLBACK = ".venv/bin/python");').stdout == "TRUE"
    )
    done = available('reticulate::use_virtualenv("./.venv", required = TRUE);')
    assert done.stdout == "FALSE"
    assert re.search("Sys.setenv.RETICULATE_PYTHON = .*r-subtfr", done.stderr)
    assert "subtfr_install" not in done.stderr


def test_the_installer_passes_over_pythons_that_do_not_suit(r_library, tmp_path):
    """With stand-ins for Windows: the Store's python3, an old python, and the launcher."""
    (tmp_path / "Program Files").mkdir()
    good = tmp_path / "Program Files" / "python.exe"
    good.symlink_to(sys.executable)
    programs = {
        "python3": "exit 49",
        "python": "echo False",
        "py": f"echo ' -V:3.9 *   {tmp_path}/python'; echo ' -V:3.11     {good}'",
    }
    for name, script in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    env = r_library | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert rscript("cat(subtfr:::first_suitable(subtfr:::python_candidates()))", env=env) == str(
        good
    )
    code = "subtfr::subtfr_install('.', python = commandArgs(TRUE))"
    done = run("Rscript", "-e", code, tmp_path / "python", env=env, check=False)
    assert "Python 3.11 or later is needed" in done.stderr


def without_a_chosen_python(r_library, tmp_path, python, code):
    """Run R as on a new machine, where `python` is on the PATH. A stand-in for uv keeps a log."""
    programs = tmp_path / "programs"
    programs.mkdir(exist_ok=True)
    scripts = {"python3": f'exec "{python}" "$@"', "python": f'exec "{python}" "$@"'}
    scripts["uv"] = f'echo "$@" >> {tmp_path}/uv.log; exit 1'
    for name, script in scripts.items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    env = r_library | {
        "PATH": f"{programs}:{os.environ['PATH']}",
        "RETICULATE_UV": str(programs / "uv"),
        "WORKON_HOME": str(tmp_path),
    }
    unset = 'Sys.unsetenv(c("RETICULATE_PYTHON", "VIRTUAL_ENV"));'
    return run("Rscript", "-e", unset + code, env=env, cwd=tmp_path)


def test_uv_is_not_asked_for_a_python_that_would_lack_subtfr(r_library, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare")
    code = """cat(subtfr::subtfr_available(), reticulate::py_available(),
        Sys.getenv("RETICULATE_USE_MANAGED_VENV", "unset"))"""
    env = r_library | {"PYTHONPATH": ""}
    done = without_a_chosen_python(env, tmp_path, tmp_path / "bare/bin/python", code)
    assert done.stdout == "FALSE FALSE unset"
    assert "Run subtfr_install()" in done.stderr
    assert not (tmp_path / "uv.log").exists()

    done = without_a_chosen_python(r_library, tmp_path, sys.executable, code)
    assert done.stdout == "TRUE TRUE unset"
    assert not (tmp_path / "uv.log").exists()


@pytest.mark.parametrize("requirement", ["subtfr", "subtfr @ file:///somewhere"])
def test_uv_is_used_only_if_the_user_declared_a_source(r_library, tmp_path, requirement):
    code = f"""has_uv <- "py_require" %in% getNamespaceExports("reticulate")
        if (has_uv) reticulate::py_require("{requirement}")
        invisible(subtfr::subtfr_available())
        cat(has_uv)"""
    done = without_a_chosen_python(r_library, tmp_path, sys.executable, code)
    is_asked = (tmp_path / "uv.log").exists()
    assert is_asked == (done.stdout.endswith("TRUE") and "file:" in requirement)


def test_an_older_python_package_is_named(r_library, tmp_path):
    (tmp_path / "subtfr").mkdir()
    for name in ("__init__.py", "from_r.py"):
        (tmp_path / "subtfr" / name).touch()
    env = r_library | {"PYTHONPATH": str(tmp_path)}
    done = run("Rscript", "-e", "cat(subtfr::subtfr_available())", env=env, cwd=tmp_path)
    assert done.stdout == "FALSE"
    assert "older than this R package" in done.stderr


@needs_bayespop
def test_bayestfr_takes_the_elements_and_its_own_result_is_taken_back(r_library, tmp_path):
    assert rscript("result_object.R", tmp_path, env=r_library).endswith("all work")

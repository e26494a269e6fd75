"""Paths, requirements and small tools that the tests share. All tables built here are made up."""

import contextlib
import functools
import importlib.util
import io
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import logger
from subtfr.cli import main, terminal

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "r_fixtures"
DATA = Path(os.environ.get("SUBTFR_DATA", ROOT.parent / "shared" / "data"))
REGIONAL, NATIONAL, WORLD = DATA / "regional", DATA / "national", DATA / "world"
CASES = Path(__file__).with_name("cases")
FINLAND, UN_RUN = REGIONAL / "finland-annual.txt", NATIONAL / "wpp2024-annual"

TABLE = Path(subtfr.example_path("regions.tsv"))
ANNUAL_TABLE = Path(subtfr.example_path("regions-annual.tsv"))
BORDERS = Path(subtfr.example_path("borders.geojson"))
WOMEN = Path(subtfr.example_path("women.tsv"))
RUN = Path(subtfr.example_path("national"))
HOLDOUT_RUN = Path(subtfr.example_path("national-to-2005"))
ANNUAL_RUN = FIXTURES / "national-annual"


def _needs(present, reason):
    """CI sets SUBTFR_NO_SKIPS, so that there a missing requirement fails its tests."""
    return pytest.mark.skipif(not present and not os.environ.get("SUBTFR_NO_SKIPS"), reason=reason)


def _installed_in_r(*packages):
    if not shutil.which("Rscript"):
        return False
    code = "quit(status = length(find.package(commandArgs(TRUE), quiet = TRUE)))"
    done = subprocess.run(["Rscript", "-e", code, *packages], capture_output=True, check=False)
    return done.returncode == len(packages)


needs_data = _needs(DATA.is_dir(), "the real data are not in ../shared/data or SUBTFR_DATA")
needs_r = _needs(shutil.which("Rscript"), "R is not installed")
needs_rpy2 = _needs(shutil.which("R") and importlib.util.find_spec("rpy2"), "no R with rpy2")
needs_reticulate = _needs(_installed_in_r("reticulate", "testthat"), "no reticulate and testthat")
needs_vignettes = _needs(
    _installed_in_r("rmarkdown", "dplyr", "ggplot2") and shutil.which("pandoc"),
    "no rmarkdown, dplyr, ggplot2 and pandoc",
)
needs_checkout = _needs((ROOT / "pyproject.toml").exists(), "this is an installed copy")
needs_browser = _needs(shutil.which("chromium"), "chromium is not on the PATH")
needs_bayestfr = pytest.mark.skipif(not _installed_in_r("bayesTFR"), reason="no bayesTFR")
needs_bayespop = pytest.mark.skipif(not _installed_in_r("bayesPop"), reason="no bayesPop")
ENGINES = ["rdata", pytest.param("rpy2", marks=needs_rpy2)]


def run(*command, check=True, env=None, **options):
    environment = os.environ | {"LC_ALL": "C.UTF-8", "RETICULATE_PYTHON": sys.executable}
    done = subprocess.run(
        [str(part) for part in command],
        capture_output=True,
        encoding="utf-8",
        env=environment | (env or {}),
        check=False,
        **options,
    )
    return _checked(done, check)


def _checked(done, check):
    assert "\ufdd0" not in done.stdout + done.stderr, "an option was not spelled out"
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def rscript(script, *arguments, **options):
    """Runs a file of tests/r, or a piece of R code, and returns what it printed."""
    source = [Path(__file__).with_name("r") / script] if script.endswith(".R") else ["-e", script]
    return run("Rscript", *source, *arguments, **options).stdout


def process(*arguments, **options):
    """Runs the command as a process of its own, which takes a second or more."""
    return run(sys.executable, "-m", "subtfr", *arguments, **options)


def cli(*arguments, check=True, cwd="."):
    """Runs the command in this process, and returns what `process` would."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["subtfr", *map(str, arguments)]),
        mock.patch.object(terminal, "_tune_the_process"),
        mock.patch.multiple(logger, handlers=[], level=logger.level),
        warnings.catch_warnings(action="default", category=subtfr.SubtfrWarning),
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as end,
    ):
        main()
    logger.setLevel(logger.level)  # This clears what the logger remembers of its level.
    done = subprocess.CompletedProcess(arguments, end.value.code, out.getvalue(), err.getvalue())
    return _checked(done, check)


@functools.cache
def national(path=RUN):
    return subtfr.read_national(path, engine="rdata")


def example_frame(path=TABLE):
    return pd.read_csv(path, sep="\t", comment="#")


def project(table=TABLE, run=RUN, country=9001, **options):
    """One country's projection."""
    run = national(run) if isinstance(run, Path) else run
    return subtfr.project(table, run, countries=country, **{"seed": 1} | options)[country]


def wide(values, years, country=1):
    frame = pd.DataFrame(values, columns=years)
    return frame.assign(country_code=country, reg_code=np.arange(1, len(frame) + 1))


def flat_nation(years, present, level=2.0, trajectories=1000):
    values = np.broadcast_to(np.reshape(level, (-1, 1)), (len(years), trajectories))
    return subtfr.read_national(values, years=years, present_year=present)


def simulate_ar1(rng, regions, periods, phi, sigma):
    """Stationary ratios, region by period."""
    ratios = np.empty((regions, periods))
    ratios[:, 0] = rng.normal(0, sigma / np.sqrt(1 - phi**2), regions)
    for time in range(1, periods):
        ratios[:, time] = phi * ratios[:, time - 1] + rng.normal(0, sigma, regions)
    return 1 + ratios


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def refused(match):
    return pytest.raises(subtfr.InputError, match=match)


def warned(match):
    return pytest.warns(subtfr.SubtfrWarning, match=match)


def may_warn(*patterns):
    """Marks a test whose inputs rightly draw these warnings. Any other warning fails it."""
    return pytest.mark.filterwarnings(f"ignore:.*({'|'.join(patterns)}):subtfr.SubtfrWarning")


def notes(projection):
    return " ".join(projection.record["notes"])


def own_table(years=range(1995, 2021), level=1.7, change=-0.008, national_row=True, seed=0):
    """An office's table: four regions of Norway around a wandering nation."""
    rng = np.random.default_rng(seed)
    nation = level + change * np.arange(len(years)) + rng.normal(0, 0.02, len(years)).cumsum()
    ratios = np.array([[0.85], [0.95], [1.05], [1.15]]) + rng.normal(
        0, 0.012, (4, len(years))
    ).cumsum(1)
    frame = wide(np.vstack([nation * ratios, nation]), list(years), 578)
    frame = frame.assign(
        name=["North", "East", "South", "West", "Norway"], reg_code=[1, 2, 3, 4, 0]
    )
    return frame if national_row else frame.head(4)


def alone(table, **options):
    """The one country of a table, projected without a national run."""
    (result,) = subtfr.project(table, **{"seed": 1, "end_year": 2040} | options).values()
    return result


def nation_of(projection):
    """Year by trajectory, history included."""
    return pd.DataFrame(projection._data.national, projection._data.all_years)


def warnings_of(projection):
    return " ".join(projection.record["warnings"])

"""The commands, as a user types them."""

import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    HOLDOUT_RUN,
    NATIONAL,
    REGIONAL,
    RUN,
    TABLE,
    cli,
    may_warn,
    needs_data,
    process,
    project,
    run,
)


def test_demo_runs_twice_and_ends_by_naming_its_report(tmp_path):
    cli("demo", cwd=tmp_path)
    lines = cli("demo", cwd=tmp_path).stdout.splitlines()
    assert "Made-up" in lines[0]
    assert sum(line.startswith("Capital District") for line in lines) == 2  # both ways
    assert (tmp_path / lines[-1].removeprefix("Report: ")).is_file()
    assert (tmp_path / "subtfr-demo" / "projection.png").read_bytes().startswith(b"\x89PNG")


def test_check_prints_tidy_csv_that_reads_back_the_same(tmp_path):
    (tmp_path / "t.csv").write_text(
        'name,2018\n=cmd(),1.5\n"Ζ, #2",1.25\nTotal,1.4\n', encoding="utf-8"
    )
    done = process("check", tmp_path / "t.csv", "--country", "Greece", env={"LC_ALL": "C"})
    frame = pd.read_csv(io.StringIO(done.stdout))
    assert list(frame) == ["country_code", "reg_code", "name", "period", "tfr"]
    assert frame.drop(columns="reg_code").to_numpy().tolist() == [
        [300, "'=cmd()", 2018, 1.5],
        [300, "Ζ, #2", 2018, 1.25],
    ]
    assert "The row 'Total' is the nation" in done.stderr
    (tmp_path / "again.csv").write_text(done.stdout, encoding="utf-8")
    assert cli("check", tmp_path / "again.csv").stdout == done.stdout


def test_project_gives_what_the_library_gives_and_no_progress_in_a_pipe(tmp_path):
    options = (
        "--country",
        "borealia",
        "--seed",
        1,
        "--phi",
        0.8,
        "--end-year",
        2050,
        "--exclude",
        "Frontier",
    )
    done = process("project", TABLE, "--national", RUN, "--out", tmp_path, *options)
    expected = project(
        subtfr.read_regional(TABLE, exclude=206), country=9002, phi=0.8, end_year=2050
    )
    assert np.array_equal(subtfr.read_projection(tmp_path)[9002].values, expected.values)
    assert "seed 1" in done.stdout
    assert all(line.startswith(("note: ", "warning: ")) for line in done.stderr.splitlines())


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal(tmp_path):
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    command = [
        "-m",
        "subtfr",
        "project",
        TABLE,
        "--national",
        RUN,
        "--out",
        tmp_path,
        "--method",
        "bhm",
    ]
    subprocess.run(
        [sys.executable, *command, "--country", "9001", "--sweeps", "60"], stderr=theirs, check=True
    )
    assert b"Sampling Avalonia" in os.read(ours, 100_000)


@may_warn("lowest at the edge")
def test_validate_and_estimate_print_tables_and_save_csv(tmp_path):
    methods = ("--method", "scale", "--method", "persistence")
    done = cli(
        "validate",
        TABLE,
        "--national",
        HOLDOUT_RUN,
        *methods,
        "--by",
        "horizon",
        "--csv",
        tmp_path / "s.csv",
    )
    assert "standard error" in done.stdout
    assert "Regions, by horizon" in done.stdout
    assert (tmp_path / "s.csv").read_text().splitlines()[
        0
    ] == "method,scope,n,mae,bias,crps,cover80,cover95"
    phi = subtfr.estimate_ar1(TABLE, RUN, bootstrap=0).phi
    assert f"{phi:.5f}" in cli("estimate", TABLE, "--national", RUN, "--bootstrap", 10).stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ("check", "missing.csv"),
        ("project", TABLE, "--national", "missing", "--out", "o"),
        ("project", TABLE, "--national", RUN, "--out", TABLE),
        ("project", TABLE, "--national", RUN, "--out", "o", "--interval", 0.8),
        ("validate", TABLE, "--national", RUN, "--cut", 2000),
        ("report", "."),
    ],
)
def test_bad_input_exits_2_with_one_message_and_leaves_nothing(tmp_path, arguments):
    done = process(*arguments, check=False, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert [line[:7] for line in done.stderr.splitlines() if not line.startswith("note")] == [
        "error: "
    ]
    assert not any(tmp_path.iterdir())


def test_help_has_examples_and_imports_nothing_heavy():
    code = """
import sys, click
from subtfr.cli import commands
for command in (commands, *commands.commands.values()):
    assert "Example" in command.get_help(click.Context(command))
print(sorted({"numpy", "pandas"} & set(sys.modules)))
"""
    assert run(sys.executable, "-c", code).stdout.strip() == "[]"


@needs_data
def test_the_real_panel(tmp_path):
    cli(
        "project",
        REGIONAL / "panel-5yr.tsv",
        "--national",
        NATIONAL / "wpp2019-to-2020",
        "--out",
        tmp_path,
        "--seed",
        1,
    )
    result = subtfr.read_projection(tmp_path)
    assert len(result) == 32
    assert result["AUS"].trajectories("Queensland").shape == (17, 1000)
    assert pd.read_csv(tmp_path / "subnat" / "summary.csv").notna().all(axis=None)


def test_the_command_has_no_default_output_folder():
    done = cli("project", TABLE, "--national", RUN, check=False)
    assert done.returncode == 2
    assert "--out" in done.stderr

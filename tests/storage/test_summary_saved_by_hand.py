"""A joined summary that a user has saved is kept, and must not pass for the new result."""

import pandas as pd
import pytest

import subtfr

from ..support import cli, own_table, warned

PROJECT = ("project", "table.csv", "--out", "out", "--end-year", 2030)


def save_as_a_spreadsheet_does(path):
    pd.read_csv(path).to_csv(path, sep=";", decimal=",", encoding="utf-8-sig", index=False)
    return path.read_bytes()


def project(out, seed):
    subtfr.project(own_table(), end_year=2030, seed=seed, out=out, overwrite=True)


def test_the_command_says_that_the_saved_summary_is_of_the_earlier_result(tmp_path):
    own_table().to_csv(tmp_path / "table.csv", index=False)
    assert "with summary.csv" in cli(*PROJECT, "--seed", 1, cwd=tmp_path).stdout
    summary = tmp_path / "out/subnat/summary.csv"
    saved = save_as_a_spreadsheet_does(summary)

    done = cli(*PROJECT, "--seed", 2, "--overwrite", cwd=tmp_path)
    assert summary.read_bytes() == saved
    assert "with summary.csv" not in done.stdout
    warning = " ".join(done.stderr.replace("\\", "/").split())
    assert "out/subnat/summary.csv is of the earlier result" in warning
    assert "The new numbers are in out/subnat/c578/summary.csv" in warning


@pytest.mark.parametrize("name", ["summary.csv", "nation.csv"])
def test_the_warning_comes_until_the_saved_file_is_moved(tmp_path, name):
    project(tmp_path, seed=1)
    joined = tmp_path / "subnat" / name
    save_as_a_spreadsheet_does(joined)
    for seed in (2, 3):
        with warned(f"{name} is of the earlier result.*c578.{name}"):
            project(tmp_path, seed)

    joined.rename(tmp_path / "mine.csv")
    project(tmp_path, seed=4)  # Any warning would fail the test.
    assert joined.read_bytes() == (tmp_path / "subnat/c578" / name).read_bytes()


def test_a_file_that_was_never_ours_is_not_called_an_earlier_result(tmp_path):
    (tmp_path / "subnat").mkdir()
    (tmp_path / "subnat/summary.csv").write_text("my notes")
    (tmp_path / "subnat/births.csv").write_text("This result has no births, so nothing is said.")
    with warned("summary.csv is no part of this result.*c578") as warnings:
        project(tmp_path, seed=1)
    assert len(warnings) == 1

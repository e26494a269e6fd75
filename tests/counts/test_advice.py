"""A message names the file that is at fault, and does not advise an option that was given."""

import re
import shutil

import pandas as pd
import pytest

from ..support import CASES, cli

SUMS = CASES / "sums"
WOMEN, BIRTHS = pd.read_csv(SUMS / "women.csv"), pd.read_csv(SUMS / "births.csv")
TOTALS = BIRTHS.groupby(["region", "year"], as_index=False)["births"].sum()
OF_2024 = WOMEN.query("year == 2024").drop(columns="year")

# Each has the table, the faulty file, the options that end with that file, and what is said.
FAULTS = {
    "other years": (BIRTHS, WOMEN.eval("year = year - 20"), "--population", "Add the women"),
    "other years in --women": (BIRTHS, WOMEN.eval("year = year + 20"), "--women", "Add the women"),
    "no year": (BIRTHS, OF_2024, "--population", "--population.year"),
    "no year in --women": (BIRTHS, OF_2024, "--women", "--women.year"),
    "no future": (BIRTHS, WOMEN, "--population women.csv --women", "no projected period"),
    "no girls": (BIRTHS, WOMEN, "--project-women --population", "in place of"),
    "too few": (BIRTHS, WOMEN.eval("women = women / 100"), "--population", "--population.per 100"),
    "too few in a stated unit": (
        BIRTHS, WOMEN.eval("women = women / 10000"), "--population.per 100 --population", "a TFR of"
    ),
    "a year without women": (
        TOTALS, WOMEN.query("year > 2022"), "--ages ages.csv --women", "has no women"
    ),
    "ages without women": (
        TOTALS, BIRTHS, "--population women.csv --ages", "must have rates by age"
    ),
}  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
def test_the_file_is_named_and_no_given_option_is_advised(fault, tmp_path):
    table, faulty, options, expected = FAULTS[fault]
    for name in ("women.csv", "ages.csv"):
        shutil.copy(SUMS / name, tmp_path)
    table.to_csv(tmp_path / "table.csv", index=False)
    faulty.to_csv(tmp_path / "faulty.csv", index=False)
    command = "project table.csv --country Finland --method persistence --trajectories 20 --seed 1"
    command += f" --end-year 2030 --out out {options} faulty.csv"
    said = cli(*command.split(), check=False, cwd=tmp_path).stderr
    message = next(line for line in said.splitlines() if expected in line)
    assert "faulty.csv" in message
    advised = re.findall(r"(?:as|[Gg]ive|with|[Uu]se) (--[a-z.-]*[a-z])", message)
    assert not set(advised) & set(command.split())

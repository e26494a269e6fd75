"""Results on disk. docs/result-files.md describes the format."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# A result has the oldest format that can hold it, so that older releases can open it.
FORMAT_VERSION = 4
FORMAT_VERSION_WITH_AGES = 3
FORMAT_VERSION_WITHOUT_AGES = 1
NATIONAL_FORMAT_VERSION = 1

# The table of measures names the files of the summaries.
RECORD_FILE = "subtfr.json"
NATIONAL_RECORD_FILE = "subtfr-national.json"
PASFR_FILE = "pasfr.txt"
AGE_PATTERN_FILE = "ages.npz"
JOB_FILE = "job.toml"
VARIANTS_FILE = "subtfr-variants.json"
REGIONS_FILE = "regions.csv"
NATIONAL_FILE = "national.rda"
TRAJECTORY_FILE = "trajectories.csv"
SUMMARY_RDS_FILE = "summary.rds"


def stored_record(folder: Path) -> Mapping[str, Any]:
    """Return the folder's record. It is empty if the folder has no readable record of ours."""
    try:
        record = json.loads((folder / RECORD_FILE).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def stored_present(path: Path) -> int | None:
    """Return the year that ends the history, if this is the CSV of trajectories in our result."""
    if path.name != TRAJECTORY_FILE:
        return None
    first_period = stored_record(path.parent).get("first_period")
    if not isinstance(first_period, str):
        return None
    if "-" in first_period:  # Before 2020-2025 comes 2015-2020, whose label is 2018.
        return int(first_period.split("-")[0]) - 2
    return int(first_period) - 1

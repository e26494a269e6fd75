"""Results on disk. docs/result-files.md describes the format."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# A result has the oldest format that can hold it, so that older releases can open it.
FORMAT_VERSION = 4
FORMAT_VERSION_WITH_AGES, FORMAT_VERSION_WITHOUT_AGES = 3, 1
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
    """Empty where the folder has no readable record of ours."""
    try:
        record = json.loads((folder / RECORD_FILE).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def stored_present(path: Path) -> int | None:
    """Where the history ends, if this is the CSV of trajectories in a result of ours."""
    record = stored_record(path.parent) if path.name == TRAJECTORY_FILE else {}
    if not isinstance(first := record.get("first_period"), str):
        return None
    start, is_five_year, _ = first.partition("-")
    return int(start) - (2 if is_five_year else 1)

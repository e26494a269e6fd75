"""The largest inputs and jobs that are taken on. docs/input-tables.md lists them."""

from pathlib import Path

import psutil

from subtfr.base.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_TABLE_BYTES = 200_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 25_000
MAX_CELLS = 20_000_000  # of formats whose size does not show in their bytes
MAX_WORKBOOK_BYTES, MAX_WORKBOOK_SECONDS = 2_000_000_000, 60
MAX_REGIONS = 20_000
MAX_PERIODS = 400
MAX_TRAJECTORIES = 1_000_000
FIRST_YEAR, LAST_YEAR = 1700, 2399


def check_limit(count: int, limit: int, what: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source} has more than {limit:,} {what}, which is the limit.")


def check_size(rows: int, columns: int, source: str) -> None:
    check_limit(rows, MAX_ROWS, "rows", source)
    check_limit(columns, MAX_COLUMNS, "columns", source)
    check_limit(rows * columns, MAX_CELLS, "cells", source)


def available_memory() -> int:
    free = int(psutil.virtual_memory().available)
    try:  # A container may be allowed less than its host has.
        return min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return free


def check_memory(doubles: float, job: str) -> None:
    needed, available = 8 * doubles, available_memory()
    if needed > 0.9 * available:
        raise InputError(
            f"{job} would need {needed / 1e9:,.1f} GB of memory, and {available / 1e9:.1f} GB "
            "are free. Lower --trajectories or --end-year, or project fewer countries at a time."
        )

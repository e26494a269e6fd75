"""The largest inputs and jobs that are taken on. docs/input-tables.md lists them."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.base.paths import as_path

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_TABLE_BYTES = 200_000_000
MAX_ROWS = 2_000_000
MAX_TRAJECTORY_BYTES = 1_000_000_000  # of bayesTFR's CSV file
MAX_TRAJECTORY_ROWS = 50_000_000  # of the same file
MAX_COLUMNS = 25_000
MAX_CELLS = 20_000_000  # of formats whose size does not show in their bytes
MAX_WORKBOOK_BYTES = 2_000_000_000
MAX_WORKBOOK_SECONDS = 60
MAX_REGIONS = 20_000
MAX_PERIODS = 400
MAX_TRAJECTORIES = 1_000_000
FIRST_YEAR, LAST_YEAR = 1700, 2399

BYTES_PER_NUMBER = 8  # a double
_USABLE_SHARE = 0.9  # of the free memory. The rest is left for all that we do not count.
_ALWAYS_FITS = 50_000_000  # bytes, less than Python itself has taken
# For each version of Linux's control groups: their folder, the files with a group's limit and
# usage, and the prefix of the names in its memory.stat.
_CGROUP_V1 = ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
_CGROUP_V2 = ("sys/fs/cgroup", "memory.max", "memory.current", "")


def check_limit(count: int, limit: int, what: str, source: str) -> None:
    """Refuse a `source` that has more than `limit` of `what`, such as "rows"."""
    if count > limit:
        raise InputError(f"{source} has more than {limit:,} {what}, which is the limit.")


def check_size(rows: int, columns: int, source: str) -> None:
    """Refuse a table with too many rows, columns or cells."""
    check_limit(rows, MAX_ROWS, "rows", source)
    check_limit(columns, MAX_COLUMNS, "columns", source)
    check_limit(rows * columns, MAX_CELLS, "cells", source)


def available_memory() -> int:
    """Return how many more bytes this process can use."""
    import psutil

    return min([int(psutil.virtual_memory().available), *left_in_cgroups()])


def left_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """Yield the bytes that are left in each control group of Linux that limits this process.

    A container or a cluster's job may be limited by its group, or by any group above that.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group_name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit_file, usage_file, prefix = _CGROUP_V1 if controllers else _CGROUP_V2
        group = Path(group_name.lstrip("/"))
        for level in (group, *group.parents):
            folder = root / mount / level
            with suppress(OSError, ValueError):  # An unlimited group says "max", or has no file.
                limit = int((folder / limit_file).read_text())
                yield max(limit - _used_in_cgroup(folder, usage_file, prefix), 0)


def _used_in_cgroup(folder: Path, usage_file: str, prefix: str) -> int:
    """Return the bytes that a group uses and cannot give up, or 0 if that is not known."""
    try:
        lines = (folder / "memory.stat").read_text().splitlines()
        counts = dict(line.split() for line in lines)
        # Cached files are given up when memory is needed.
        cached = int(counts[f"{prefix}active_file"]) + int(counts[f"{prefix}inactive_file"])
        return int((folder / usage_file).read_text()) - cached
    except (OSError, ValueError, KeyError):
        return 0


def doubles_for_ages(years: int, groups: int, trajectories: int) -> int:
    """Return how many numbers the model of ages holds in memory at its peak."""
    return 12 * years * groups * trajectories


def doubles_for_the_bhm(regions: int, periods: int, trajectories: int) -> int:
    """Return how many numbers the BHM holds in memory, in paths, draws and correlations."""
    return regions * (trajectories * (periods + 50) + 12 * regions)


def check_memory(doubles: float, job: str, remedy: str = "Lower") -> None:
    """Refuse a job that would hold more numbers than fit into the free memory."""
    needed = BYTES_PER_NUMBER * doubles
    if needed <= _ALWAYS_FITS:
        return
    available = available_memory()
    if needed > _USABLE_SHARE * available:
        raise InputError(
            f"{job} would need {needed / 1e9:,.1f} GB of memory, and {available / 1e9:.1f} GB "
            f"are free. {remedy} {flags.trajectories} or {flags.end_year}."
        )


def check_disk(doubles: float, out: Path) -> None:
    """Refuse a result with more numbers than fit on the disk of `out`."""
    out = as_path(out).resolve()
    nearest_folder = next(path for path in (out, *out.parents) if path.exists())
    free = shutil.disk_usage(nearest_folder).free
    needed = BYTES_PER_NUMBER * doubles
    if 0 < free < needed:  # Some network drives say 0.
        raise InputError(
            f"The result would take {needed / 1e9:,.1f} GB, and the disk of {out} has "
            f"{free / 1e9:,.1f} GB free. Lower {flags.trajectories} or {flags.end_year}, or give "
            f"another {flags.out}."
        )

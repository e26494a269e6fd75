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
MAX_TRAJECTORY_BYTES, MAX_TRAJECTORY_ROWS = 1_000_000_000, 50_000_000  # of bayesTFR's CSV
MAX_COLUMNS = 25_000
MAX_CELLS = 20_000_000  # of formats whose size does not show in their bytes
MAX_WORKBOOK_BYTES, MAX_WORKBOOK_SECONDS = 2_000_000_000, 60
MAX_REGIONS = 20_000
MAX_PERIODS = 400
MAX_TRAJECTORIES = 1_000_000
FIRST_YEAR, LAST_YEAR = 1700, 2399

_ALWAYS_FITS = 50_000_000  # bytes, less than Python itself has taken
# Where a group is, the files of its limit and usage, and the prefix of its counts.
_CGROUP_V1 = ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
_CGROUP_V2 = ("sys/fs/cgroup", "memory.max", "memory.current", "")


def check_limit(count: int, limit: int, what: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source} has more than {limit:,} {what}, which is the limit.")


def check_size(rows: int, columns: int, source: str) -> None:
    check_limit(rows, MAX_ROWS, "rows", source)
    check_limit(columns, MAX_COLUMNS, "columns", source)
    check_limit(rows * columns, MAX_CELLS, "cells", source)


def available_memory() -> int:
    import psutil

    return min([int(psutil.virtual_memory().available), *left_in_cgroups()])


def left_in_cgroups(root: Path = Path("/")) -> Iterator[int]:
    """A container or a cluster's job may be limited by its own group, or by any above it."""
    try:
        entries = [
            line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()
        ]
    except OSError:
        return
    for _, controllers, group in entries:
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, usage, cache = _CGROUP_V1 if controllers else _CGROUP_V2
        own = Path(group.lstrip("/"))
        for folder in (root / mount / part for part in (own, *own.parents)):
            with suppress(OSError, ValueError):  # An unlimited group says "max", or has no file.
                left = int((folder / limit).read_text())
                with suppress(OSError, ValueError, KeyError):
                    counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                    # Cached files are given up when memory is needed.
                    cached = int(counts[f"{cache}active_file"]) + int(
                        counts[f"{cache}inactive_file"]
                    )
                    left -= int((folder / usage).read_text()) - cached
                yield max(left, 0)


def doubles_for_ages(years: int, groups: int, trajectories: int) -> int:
    """Return how many numbers the model of ages holds in memory at its peak."""
    return 12 * years * groups * trajectories


def doubles_for_the_bhm(regions: int, periods: int, trajectories: int) -> int:
    """Return how many numbers its paths, its draws and its correlations hold in memory."""
    return regions * (trajectories * (periods + 50) + 12 * regions)


def check_memory(doubles: float, job: str, remedy: str = "Lower") -> None:
    needed = 8 * doubles
    if needed > _ALWAYS_FITS and needed > 0.9 * (available := available_memory()):
        raise InputError(
            f"{job} would need {needed / 1e9:,.1f} GB of memory, and {available / 1e9:.1f} GB "
            f"are free. {remedy} {flags.trajectories} or {flags.end_year}."
        )


def check_disk(doubles: float, out: Path) -> None:
    out = as_path(out).resolve()
    free = shutil.disk_usage(next(path for path in (out, *out.parents) if path.exists())).free
    if 0 < free < 8 * doubles:  # Some network drives say 0.
        raise InputError(
            f"The result would take {8 * doubles / 1e9:,.1f} GB, and the disk of {out} has "
            f"{free / 1e9:,.1f} GB free. Lower {flags.trajectories} or {flags.end_year}, or give "
            f"another {flags.out}."
        )

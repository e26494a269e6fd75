"""Writes the job file that repeats a result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from subtfr.storage.options import WriteOptions

_HEADER = """\
# This job repeats the result that it came with. Put it in one folder with the files that it names,
# and run: subtfr run job.toml
"""
_IN_MEMORY = """\
# Where a file's name is empty, the input was an object in Python or R. Save it, and name it here.
"""


def write_job(path: Path, job: Mapping[str, Any], options: WriteOptions) -> None:
    """Write the job, with the options of writing that differ from their defaults."""
    keys = {"out": "repeated", **job}
    for option in WriteOptions.declared("intervals", "trajectory_csv", "rds"):
        value = getattr(options, option.name)
        if value != option.default:
            keys[option.name] = value
    file_names = [section.get("file") for section in job.values() if isinstance(section, dict)]
    file_names.append(job.get("world"))
    header = _HEADER
    if "" in file_names:
        header += _IN_MEMORY
    text = header + "\n" + tomli_w.dumps(keys)
    path.write_text(text, encoding="utf-8", errors="replace", newline="")

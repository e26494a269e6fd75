"""Data frames in R's .rds and .RData files, through pyreadr."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from bayestfr_bridge.errors import InputError
from bayestfr_bridge.rfiles import naming_faults, unpack
from bayestfr_bridge.screen import plain_lists

if TYPE_CHECKING:
    import pandas as pd


def read_frames(path: Path, limit: int) -> "dict[str, pd.DataFrame]":
    """The data frames of a file by name; the one in an .rds file is called ""."""
    import pyreadr

    content = unpack(path, limit)
    with naming_faults(str(path)):
        lists = plain_lists(content[5:] if content[:5] in (b"RDX2\n", b"RDX3\n") else content)
    frames = {}
    # pyreadr's parser is C and misses some compact vectors, so it gets plain copies.
    with tempfile.TemporaryDirectory() as folder:
        for name, stream in lists.items():
            if b"data.frame" not in stream:
                continue
            (copy := Path(folder) / "table.rds").write_bytes(stream)
            try:
                frames[name] = pyreadr.read_r(str(copy))[None]
            except Exception as error:  # pyreadr lets errors of many types through.
                if len(lists) == 1:
                    raise InputError(
                        f"{path} cannot be read as a data frame ({error}). Save a plain data "
                        "frame with saveRDS(), or write a CSV file."
                    ) from None
    return frames


def write_rds(frame: "pd.DataFrame", path: Path) -> None:
    import pyreadr

    pyreadr.write_rds(str(path), frame)
    # pyreadr does not report a failed write.
    try:
        with naming_faults(str(path)):
            plain_lists(path.read_bytes())
    except InputError:
        raise OSError(f"{path.name} could not be written whole") from None

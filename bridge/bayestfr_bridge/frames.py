"""Data frames in R's .rds and .RData files, through pyreadr."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from bayestfr_bridge.errors import InputError
from bayestfr_bridge.rfiles import check_stream, unpack

if TYPE_CHECKING:
    import pandas as pd


def read_frames(path: Path, limit: int) -> "dict[str, pd.DataFrame]":
    """The data frames of a file by name; the one in an .rds file is called ""."""
    import pyreadr

    content = unpack(path, limit)
    is_workspace = content[:5] in (b"RDX2\n", b"RDX3\n")
    # pyreadr's parser is C: it gets only a file that is known to be whole.
    check_stream(content[5:] if is_workspace else content, str(path))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "table"
        copy.write_bytes(content)
        try:
            frames = pyreadr.read_r(str(copy))
        except Exception as error:  # pyreadr lets errors of many types through.
            raise InputError(
                f"{path} cannot be read as a data frame ({error}). Save a plain data frame "
                "with saveRDS(), or write a CSV file."
            ) from None
    return {name or "": frame for name, frame in frames.items()}


def write_rds(frame: "pd.DataFrame", path: Path) -> None:
    import pyreadr

    pyreadr.write_rds(str(path), frame)
    # pyreadr does not report a failed write.
    try:
        check_stream(path.read_bytes(), str(path))
    except InputError:
        raise OSError(f"{path.name} could not be written whole") from None

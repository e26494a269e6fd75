"""Paths as users give them."""

import os
from pathlib import Path


def as_path(given: str | os.PathLike[str]) -> Path:
    """Put the home folder for ~. A name such as ~$book.xlsx stays, where `Path` would fail."""
    return Path(os.path.expanduser(given))  # noqa: PTH111

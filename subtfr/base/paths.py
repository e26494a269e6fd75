"""Paths as users give them."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

_FOLDER = re.compile(r"(?:the .*? of )?(.*[/\\])(?=.)")
_ANY_ABSOLUTE_FOLDER = r"(?:[A-Za-z]:)?[/\\](?:[^\s/\\]+[/\\])+"


def as_path(given: str | os.PathLike[str]) -> Path:
    """Put the home folder for ~. A name such as ~$book.xlsx stays, where `Path` would fail."""
    return Path(os.path.expanduser(given))  # noqa: PTH111


def without_folders(value: Any, sources: Iterable[object]) -> Any:
    """Return a text, or lists and dicts of texts, with each file's name in the place of its path.

    The folders of `sources` may be relative, or have spaces. Others are found if they are absolute.
    """
    folders = {found[1] for source in sources if (found := _FOLDER.match(str(source or "")))}
    choices = [*map(re.escape, sorted(folders, key=len, reverse=True)), _ANY_ABSOLUTE_FOLDER]
    pattern = re.compile(rf"(?<![^\s'(])(?:{'|'.join(choices)})(?=\S)")

    def plain(own: Any) -> Any:
        if isinstance(own, Mapping):
            return {name: plain(item) for name, item in own.items()}
        if isinstance(own, list | tuple):
            return list(map(plain, own))
        return pattern.sub("", own) if isinstance(own, str) else own

    return plain(value)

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
    matches = (_FOLDER.match(str(source or "")) for source in sources)
    folders = {match[1] for match in matches if match}
    choices = [*map(re.escape, sorted(folders, key=len, reverse=True)), _ANY_ABSOLUTE_FOLDER]
    # A path starts the text, or follows a space, a quote or a bracket.
    pattern = re.compile(rf"(?<![^\s'(])(?:{'|'.join(choices)})(?=\S)")

    def shortened(content: Any) -> Any:
        if isinstance(content, Mapping):
            return {name: shortened(item) for name, item in content.items()}
        if isinstance(content, list | tuple):
            return list(map(shortened, content))
        return pattern.sub("", content) if isinstance(content, str) else content

    return shortened(value)

"""Warns where an old region stands beside those that it was split into."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from subtfr.base.countries import fold
from subtfr.base.notes import Notes, flags, quoted
from subtfr.observed.country_table import CountryTable

_REMARK = re.compile(r"\(.*?\)")
_MOST_NAMED = 8


def warn_of_successors(table: CountryTable, file_order: Sequence[int], notes: Notes) -> None:
    """Warn of regions that begin after the first survey, or that are listed as parts of another.

    Surveys have no counts whose sums could show an overlap. So the warning names the likely old
    regions: those that have parts, that end early, or that share their name with a new one.
    """
    names = [region.name for region in table.regions]
    has_value = np.isfinite(table.observed)
    has_value = has_value[:, has_value.any(axis=0)]  # (region, survey)
    first = has_value.argmax(axis=1)
    last = has_value.shape[1] - 1 - has_value[:, ::-1].argmax(axis=1)
    new_rows = np.flatnonzero(first > 0).tolist()

    old_rows = set()
    for row, following in pairwise(file_order):
        is_new_too = first[row] > 0 and first[row] == first[following]
        if _depth(names[following]) > _depth(names[row]) and not is_new_too:
            old_rows.add(row)
    words = [_words(name) for name in names]
    for row in range(len(names)):
        for new in new_rows:
            share_a_name = words[row] <= words[new] or words[new] <= words[row]
            if first[new] > last[row] or (first[new] > first[row] and share_a_name):
                old_rows.add(row)
        listed_parts = [_words(part) for part in names[row].split(",")]
        if len(listed_parts) > 1 and all(part in words for part in listed_parts):
            old_rows.add(row)

    new_names = quoted(names[row] for row in new_rows)
    if old_rows:
        old_names = quoted((names[row] for row in sorted(old_rows)), _MOST_NAMED)
        message = (
            f"{table.country}: {old_names} may be old regions that stand beside their successors"
        )
        if new_rows:
            message += f", such as {new_names}"
        notes.warn(
            f"{message}. Their women would then count twice. Leave out the old or the new ones "
            f"with {flags.exclude}."
        )
    elif new_rows:
        notes.warn(
            f"{table.country}: the first survey lacks {new_names}. If an older region was split "
            f"into them, leave it out with {flags.exclude}, or remove its values before the split."
        )


def _depth(name: str) -> int:
    """Return the number of dots before a name. The DHS Program marks a region's parts so."""
    return len(name) - len(name.lstrip("."))


def _words(name: str) -> set[str]:
    """Return the words of a name, without a remark such as "(pre 2022)"."""
    return set(fold(_REMARK.sub(" ", name) or name).split())

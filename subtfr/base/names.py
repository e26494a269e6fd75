"""Pairs the names of places in two lists."""

from collections import Counter
from collections.abc import Sequence

from subtfr.base.countries import fold


def pair_names(ours: Sequence[str], theirs: Sequence[str]) -> dict[int, int]:
    """Positions in `theirs` by position in `ours`, for names that each list has once.

    Case, accents and signs do not count. Nor, for what is then left, does a word that most names
    of a list share, as in "King County".
    """
    folded = [[fold(name) for name in names] for names in (ours, theirs)]
    pairs = _pair_unique(*folded)
    taken = set(pairs.values())
    loose = _pair_unique(*map(_without_common_words, folded))
    return {one: other for one, other in loose.items() if other not in taken} | pairs


def _pair_unique(ours: list[str], theirs: list[str]) -> dict[int, int]:
    counts = Counter(ours) | Counter(theirs)
    places = {name: index for index, name in enumerate(theirs) if name and counts[name] == 1}
    return {index: places[name] for index, name in enumerate(ours) if name in places}


def _without_common_words(names: list[str]) -> list[str]:
    counts = Counter(word for name in names for word in set(name.split()))
    common = {word for word, count in counts.items() if count > max(len(names) / 2, 2)}
    kept = ("".join(word for word in name.split() if word not in common) for name in names)
    return ["" if name.isdigit() else name for name in kept]  # A number alone is no name.

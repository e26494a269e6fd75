"""Pairs the names of places in two lists."""

from collections import Counter
from collections.abc import Sequence

from subtfr.base.countries import fold


def pair_names(ours: Sequence[str], theirs: Sequence[str]) -> dict[int, int]:
    """Map positions in `ours` to positions in `theirs`, for the names that each list has once.

    Case, accents and signs do not count. Names that are then left are compared without any word
    that most names of a list share, such as "County" in "King County".
    """
    our_names = [fold(name) for name in ours]
    their_names = [fold(name) for name in theirs]
    exact = _pair_unique(our_names, their_names)
    taken = set(exact.values())
    loose = _pair_unique(_without_common_words(our_names), _without_common_words(their_names))
    return {our: their for our, their in loose.items() if their not in taken} | exact


def _pair_unique(ours: list[str], theirs: list[str]) -> dict[int, int]:
    """Pair the positions of equal names, unless a list has that name twice."""
    counts = Counter(ours) | Counter(theirs)  # the larger of a name's two counts
    places = {name: index for index, name in enumerate(theirs) if name and counts[name] == 1}
    return {index: places[name] for index, name in enumerate(ours) if name in places}


def _without_common_words(names: list[str]) -> list[str]:
    """Drop the words that more than half of the names have, and at least three."""
    counts = Counter(word for name in names for word in set(name.split()))
    common = {word for word, count in counts.items() if count > max(len(names) / 2, 2)}
    kept = ("".join(word for word in name.split() if word not in common) for name in names)
    return ["" if name.isdigit() else name for name in kept]  # A number alone is no name.

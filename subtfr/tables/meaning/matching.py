"""Finds the regions of the table of TFR in another table, such as the weights."""

from collections import Counter
from collections.abc import Sequence

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.names import pair_names
from subtfr.base.notes import Notes, flags, listing
from subtfr.observed.regions import Region


def matching_regions(
    regions: Sequence[Region], others: Sequence[Region], source: str, notes: Notes
) -> list[Region | None]:
    """Return for each of the `regions` its match among the `others`, or None.

    A unique name decides. The rest are matched by code, unless the names show that the two tables
    have different codes.
    """
    by_name = _by_unique_name(
        [region.name for region in regions], {other: other.name for other in others}
    )
    if all(by_name):
        return by_name
    by_bare_name = _by_unique_name(
        [region.bare_name for region in regions], {other: other.bare_name for other in others}
    )
    by_name = [match or bare for match, bare in zip(by_name, by_bare_name, strict=True)]

    named_pairs = [(region, match) for region, match in zip(regions, by_name, strict=True) if match]
    codes_agree = all(region.code == match.code for region, match in named_pairs)
    other_by_code = {other.code: other for other in others} if codes_agree else {}
    if named_pairs:
        matches = [
            match or other_by_code.get(region.code)
            for region, match in zip(regions, by_name, strict=True)
        ]
    else:
        matches = _by_either_code(regions, other_by_code, source)

    unlike_names = [
        f"'{region.name}' with '{match.name}'"
        for region, match, named_match in zip(regions, matches, by_name, strict=True)
        if match and not named_match and _has_name(region) and _has_name(match)
    ]
    # A few names that agree do not show that the two files number all regions alike.
    if len(unlike_names) > len(named_pairs):
        notes.warn(
            f"Most names in {source} are not those of the regions, so they are matched by code: "
            f"{listing(unlike_names, 3)}. If those are not the same places, the numbers are wrong. "
            "Give both files the same names."
        )
    return _with_loose_matches(matches, regions, others, source, notes)


def written_number(region: Region) -> int:
    """Return the code that the office gave a region if it is a number, and else the present one."""
    number = as_code(region.written_code)
    return region.code if number is None else number


def _with_loose_matches(
    matches: list[Region | None],
    regions: Sequence[Region],
    others: Sequence[Region],
    source: str,
    notes: Notes,
) -> list[Region | None]:
    """Match the rest without the words that most names of one file share, as in "King County"."""
    if all(matches):
        return matches
    pairs = pair_names(
        [region.bare_name for region in regions], [other.bare_name for other in others]
    )
    taken = set(matches)
    loose = {}
    for row, other_row in pairs.items():
        other = others[other_row]
        if matches[row] is None and other not in taken and _has_name(other):
            loose[row] = other
    if loose:
        examples = (f"'{regions[row].name}' with '{match.name}'" for row, match in loose.items())
        notes.add(f"In {source}, matched {listing(examples, 3)}.")
    return [loose.get(row, match) for row, match in enumerate(matches)]


def _by_either_code(
    regions: Sequence[Region], other_by_code: dict[int, Region], source: str
) -> list[Region | None]:
    """Match by the codes that the table was written with, or by those that --locations gave."""
    by_new_code = [other_by_code.get(region.code) for region in regions]
    by_old_code = [other_by_code.get(written_number(region)) for region in regions]
    if all(by_old_code) and all(by_new_code) and by_old_code != by_new_code:
        raise InputError(
            f"The codes of {source} fit both the table's and those of {flags.locations}, which "
            "number the regions differently. Give that file a column of names."
        )
    return by_old_code if all(by_old_code) else by_new_code


def _has_name(region: Region) -> bool:
    """Say whether a region's name is more than its code."""
    return region.name not in ("", str(region.code), region.written_code)


def _by_unique_name(names: list[str], others: dict[Region, str]) -> list[Region | None]:
    """Return for each name the other region that has it, unless either table has it twice."""
    folded_names = [fold(name) for name in names]
    other_names = [fold(name) for name in others.values()]
    larger_count = Counter(folded_names) | Counter(other_names)
    other_by_name = {
        name: other
        for name, other in zip(other_names, others, strict=True)
        if larger_count[name] == 1
    }
    return [other_by_name.get(name) for name in folded_names]

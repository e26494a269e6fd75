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
    """Match by a unique name. Else match by code, unless names show that the codes differ."""
    named = _by_unique_name([r.name for r in regions], {r: r.name for r in others})
    if all(named):
        return named
    bare = _by_unique_name([r.bare_name for r in regions], {r: r.bare_name for r in others})
    named = [match or by_bare_name for match, by_bare_name in zip(named, bare, strict=True)]
    pairs = [(region, match) for region, match in zip(regions, named, strict=True) if match]
    same_codes = all(region.code == match.code for region, match in pairs)
    by_code = {region.code: region for region in others} if same_codes else {}
    matches = [match or by_code.get(r.code) for r, match in zip(regions, named, strict=True)]
    if not pairs:
        matches = _by_either_code(regions, by_code, source)
    unlike = [
        f"'{region.name}' with '{match.name}'"
        for region, match, by_name in zip(regions, matches, named, strict=True)
        if match and not by_name and _has_name(region) and _has_name(match)
    ]
    # A few names that agree do not show that the two files number all regions alike.
    if len(unlike) > len(pairs):
        notes.warn(
            f"Most names in {source} are not those of the regions, so they are matched by code: "
            f"{listing(unlike, 3)}. If those are not the same places, the numbers are wrong. Give "
            "both files the same names."
        )
    return _with_loose_matches(matches, regions, others, source, notes)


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
    pairs = pair_names([x.bare_name for x in regions], [x.bare_name for x in others])
    taken = set(matches)
    loose = {
        row: others[other]
        for row, other in pairs.items()
        if matches[row] is None and others[other] not in taken
    }
    loose = {row: match for row, match in loose.items() if _has_name(match)}
    if loose:
        examples = (f"'{regions[row].name}' with '{match.name}'" for row, match in loose.items())
        notes.add(f"In {source}, matched {listing(examples, 3)}.")
    return [loose.get(row, match) for row, match in enumerate(matches)]


def _by_either_code(
    regions: Sequence[Region], by_code: dict[int, Region], source: str
) -> list[Region | None]:
    """A table without names may have the table's own codes, or those that --locations gave."""
    new = [by_code.get(region.code) for region in regions]
    old = [by_code.get(r.code if (c := as_code(r.written_code)) is None else c) for r in regions]
    if all(old) and all(new) and old != new:
        raise InputError(
            f"The codes of {source} fit both the table's and those of {flags.locations}, which "
            "number the regions differently. Give that file a column of names."
        )
    return old if all(old) else new


def _has_name(region: Region) -> bool:
    return region.name not in ("", str(region.code), region.written_code)


def _by_unique_name(ours: list[str], theirs: dict[Region, str]) -> list[Region | None]:
    our_names, their_names = list(map(fold, ours)), list(map(fold, theirs.values()))
    counts = Counter(our_names) | Counter(their_names)
    unique = {x: region for x, region in zip(their_names, theirs, strict=True) if counts[x] == 1}
    return [unique.get(name) for name in our_names]

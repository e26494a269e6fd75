"""Finds the regions of the table of TFR in another table, such as the weights."""

from collections import Counter
from collections.abc import Sequence

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing
from subtfr.tables.meaning.regions import Region


def matching_regions(
    regions: Sequence[Region], others: Sequence[Region], source: str, notes: Notes
) -> list[Region | None]:
    """Match by a unique name. Else match by code, unless names show that the codes differ."""
    named = _by_unique_name([r.name for r in regions], {r: r.name for r in others})
    bare = _by_unique_name([r.bare_name for r in regions], {r: r.bare_name for r in others})
    named = [match or by_bare_name for match, by_bare_name in zip(named, bare, strict=True)]
    pairs = [(region, match) for region, match in zip(regions, named, strict=True) if match]
    same_codes = all(region.code == match.code for region, match in pairs)
    by_code = {region.code: region for region in others} if same_codes else {}
    new = [match or by_code.get(r.code) for r, match in zip(regions, named, strict=True)]
    if pairs:
        return new
    # A table without names may have the table's own codes, or those that --locations gave.
    old = [by_code.get(r.code if (c := as_code(r.written_code)) is None else c) for r in regions]
    if all(old) and all(new) and old != new:
        raise InputError(
            f"The codes of {source} fit both the table's and those of --locations, which number "
            "the regions differently. Give that file a column of names."
        )
    matches = old if all(old) else new
    pairs = [(region, match) for region, match in zip(regions, matches, strict=True) if match]
    if unlike := [f"'{a.name}' with '{b.name}'" for a, b in pairs if _has_name(a) and _has_name(b)]:
        notes.warn(
            f"No name in {source} is that of a region, so they are matched by code: "
            f"{listing(unlike, 3)}. If those are not the same places, the numbers are wrong. Give "
            "both files the same names."
        )
    return matches


def _has_name(region: Region) -> bool:
    return region.name not in ("", str(region.code), region.written_code)


def _by_unique_name(ours: list[str], theirs: dict[Region, str]) -> list[Region | None]:
    counts = Counter(map(fold, ours)) | Counter(map(fold, theirs.values()))
    unique = {fold(name): region for region, name in theirs.items() if counts[fold(name)] == 1}
    return [unique.get(fold(name)) for name in ours]

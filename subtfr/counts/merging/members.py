"""Finds the regions that --merge names, and says which of them count in each year.

A member whose series ends early, or starts late, is taken to lie within the others meanwhile. The
sum must then go on without a leap, which shows that nothing is counted twice or only in part.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.countries import as_code
from subtfr.base.notes import Notes, flags, listing
from subtfr.base.sums import balance_of
from subtfr.observed.regions import Region
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.regions import is_named, stable_code

Merger = tuple[str, tuple[str, ...]]  # the new name, and the old ones
_USUAL_CHANGES = 4  # A leap is larger than so many usual changes from one period to the next.
_SDS_OF_CHANCE = 4  # It is also larger than so many standard deviations of a Poisson count.
_IN_NO_MEMBER = 0.01  # A total may exceed the sum of its members by this share.


def regions_named(
    names: Sequence[str], regions: Sequence[Region]
) -> tuple[list[Region], list[str]]:
    """Return the regions with these names, and the names that no region has.

    A name such as "West, Town of" arrives split at its comma. So the longest run of names is tried
    first, and then ever shorter ones.
    """
    named: list[Region] = []
    unknown: list[str] = []
    remaining = list(names)
    while remaining:
        for count in range(len(remaining), 0, -1):
            spellings = [comma.join(remaining[:count]) for comma in (", ", ",")]
            matches = [region for region in regions if is_named(region, spellings)]
            if matches:
                break
        if matches:
            named += matches
        else:
            unknown.append(remaining[0])
        remaining = remaining[count:]
    return list(dict.fromkeys(named)), unknown


def merged_region(new: str, members: Sequence[Region], regions: Sequence[Region]) -> Region:
    """Return the region named `new`. If the table has it already, it keeps its code."""
    same = [region for region in (*regions, *members) if is_named(region, [new])]
    if same:
        return same[-1]._replace(members=tuple(members))
    code = as_code(new)
    if code is not None:
        return Region(code, new, members=tuple(members))
    code = stable_code(new.casefold(), {region.code for region in regions})
    return Region(code, new, new, tuple(members))


def parts_of(region: Region) -> list[Region]:
    """Return a merged region's members, and last the region itself if it is none of them."""
    parts = list(region.members)
    if all(member.name != region.name for member in region.members):
        parts.append(region._replace(members=()))
    return parts


def sizes_of_parts(values: Floats) -> Floats:
    """Sum (part, period, age) over the ages. The sum is NaN where no age is known."""
    return np.where(np.isnan(values).all(axis=2), np.nan, np.nansum(values, axis=2))


def parts_in(
    others: Sequence[Region], regions: Sequence[Region], source: str
) -> dict[Region, list[Region | None]]:
    """Find the `parts_of` each merged region among the regions of another file."""
    merged = {region: parts_of(region) for region in regions if region.members}
    if not merged:
        return {}
    wanted = [part for region in regions for part in merged.get(region, [region])]
    # A code that was made up for a new name says nothing on how the two files number their regions.
    new = [
        part
        for region, parts in merged.items()
        for part in parts[len(region.members) :]
        if part.table_code
    ]
    old = [part for part in wanted if part not in new]
    match_of = dict(zip(old, matching_regions(old, others, source, Notes()), strict=True))
    match_of |= zip(new, matching_regions(new, others, source, Notes()), strict=True)
    return {region: [match_of[part] for part in parts] for region, parts in merged.items()}


def warn_of_absent_members(
    region: Region, matches: Sequence[Region | None], source: str, notes: Notes
) -> None:
    """Warn if a file has only some of the old regions, and not the new one.

    `matches` has the file's match for each of the `parts_of` the region.
    """
    pairs = list(zip(parts_of(region), matches, strict=True))
    absent = [part.name for part, match in pairs[: len(region.members)] if not match]
    if absent and not any(match for part, match in pairs if part.name == region.name):
        notes.warn(
            f"{flags.merge}: {source} lacks {listing(absent)}, so it has only a part of "
            f"'{region.name}'."
        )
    elif absent and len(pairs) == len(region.members):
        notes.add(
            f"{source} lacks {listing(absent)}, so its '{region.name}' is taken as merged already."
        )


def counted_parts(
    region: Region,
    sizes: Floats,
    periods: Sequence[str],
    source: str,
    notes: Notes,
    *,
    are_counts: bool = True,
) -> Bools:
    """Say which `parts_of` the region count in each period. In one that is left out, none does.

    `sizes` and the result have the shape (part, period). A size is NaN where a part has no value.
    """
    # A part exists from its first size above 0 to its last. Offices write zeros before and after.
    has_begun = np.logical_or.accumulate(sizes > 0, axis=1)
    goes_on = np.logical_or.accumulate(sizes[:, ::-1] > 0, axis=1)[:, ::-1]
    exists = has_begun & goes_on
    is_counted: Bools = exists & np.isfinite(sizes)
    members = len(region.members)
    opening = f"{flags.merge}: {source}"

    if len(sizes) > members:  # Beside all the old ones, the new region is their total.
        is_twice = np.asarray(is_counted.all(axis=0))
        is_counted[:members, is_twice] = False
        exists[:members, is_twice] = False
        # Only counts can show that it is their total, and not one more region of that name.
        if are_counts:
            balance = balance_of(sizes[-1], sizes[:members])
            differs = balance.parts_are_too_many | balance.parts_are_too_few(_IN_NO_MEMBER)
            is_doubtful = is_twice & differs
            evidence = "but not as their sum"
        else:
            is_doubtful = is_twice
            evidence = "and may be another region"
        if is_doubtful.any():
            notes.warn(
                f"{opening} has '{region.name}' beside its old regions in "
                f"{_listed(periods, is_doubtful)}, {evidence}. Only its own row is used there. If "
                "it is one of the old regions too, name it among them. If it is their total, leave "
                f"the old ones out with {flags.exclude} instead."
            )

    lacks_a_part = (exists & ~is_counted).any(axis=0) & is_counted.any(axis=0)
    if lacks_a_part.any():
        is_counted[:, lacks_a_part] = False
        notes.warn(
            f"{opening} lacks a part of '{region.name}' in {_listed(periods, lacks_a_part)}, so "
            "that is left out."
        )

    if are_counts:
        is_odd = _leaps(np.where(is_counted, sizes, np.nan))
        sign = "its sum leaps"
    else:  # Without counts, only the region's own row shows that it holds the others.
        is_new = [part.name == region.name for part in parts_of(region)]
        is_partial = is_counted.any(axis=0) & ~is_counted[:members].all(axis=0)
        is_odd = np.asarray(is_partial & ~is_counted[is_new].any(axis=0))
        sign = "a member is missing"
    if is_odd.any():
        notes.warn(
            f"{opening} may count a part of '{region.name}' twice, or not at all. Check "
            f"{_listed(periods, is_odd)}, where {sign}."
        )
    return is_counted


def _leaps(sizes: Floats) -> Bools:
    """Find the periods in which the sum changes by about the size of a part."""
    times = np.flatnonzero(np.isfinite(sizes).any(axis=0))
    leaps = np.zeros(sizes.shape[1], np.bool_)
    if len(times) > 1 and np.isfinite(sizes).any(axis=1).sum() > 1:
        sums = np.nansum(sizes[:, times], axis=0)
        changes = np.abs(np.diff(sums))
        smallest_part = np.nanmin(sizes[:, times], axis=0)
        usual_change = np.median(np.sort(changes)[:-1]) if len(changes) > 1 else 0
        beyond_chance = np.maximum(
            _USUAL_CHANGES * usual_change, _SDS_OF_CHANCE * np.sqrt(sums[1:])
        )
        half_a_part = np.minimum(smallest_part[1:], smallest_part[:-1]) / 2
        leaps[times[1:]] = changes > np.maximum(beyond_chance, half_a_part)
    return leaps


def _listed(periods: Sequence[str], chosen: ArrayLike) -> str:
    """Name the chosen periods, for a message."""
    return listing(periods[time] for time in np.flatnonzero(chosen).tolist())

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
_USUAL_CHANGES, _SDS_OF_CHANCE = 4, 4  # A leap is larger than so many of both.


def named(names: Sequence[str], regions: Sequence[Region]) -> tuple[list[Region], list[str]]:
    """Return the regions, and the names that none has. A name may have been split at its commas."""
    found, unknown, rest = [], [], list(names)
    while rest:
        for count in range(len(rest), 0, -1):
            spellings = [comma.join(rest[:count]) for comma in (", ", ",")]
            if own := [region for region in regions if is_named(region, spellings)]:
                break
        found += own
        unknown += rest[:1] * (not own)
        rest = rest[count:]
    return list(dict.fromkeys(found)), unknown


def merged_region(new: str, members: Sequence[Region], regions: Sequence[Region]) -> Region:
    """The new region keeps its code, if it is one of the table's regions already."""
    if same := [region for region in (*regions, *members) if is_named(region, [new])]:
        return same[-1]._replace(members=tuple(members))
    if (code := as_code(new)) is not None:
        return Region(code, new, members=tuple(members))
    code = stable_code(new.casefold(), {region.code for region in regions})
    return Region(code, new, new, tuple(members))


def parts_of(region: Region) -> list[Region]:
    """Return a merged region's members, and last the region itself if it is none of them."""
    is_old = any(member.name == region.name for member in region.members)
    return [*region.members, *[region._replace(members=())] * (not is_old)]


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
        x for region, parts in merged.items() for x in parts[len(region.members) :] if x.table_code
    ]
    old = [part for part in wanted if part not in new]
    found = dict(zip(old, matching_regions(old, others, source, Notes()), strict=True))
    found |= zip(new, matching_regions(new, others, source, Notes()), strict=True)
    return {region: [found[part] for part in parts] for region, parts in merged.items()}


def warn_of_absent_members(
    region: Region, found: Sequence[Region | None], source: str, notes: Notes
) -> None:
    """A file may have only the new region. It may not have only some of the old ones."""
    pairs = list(zip(parts_of(region), found, strict=True))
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

    `sizes` is by part and period, with NaN where a part has no value.
    """
    # Offices write zeros for the years in which a region did not exist.
    has_begun, goes_on = (np.logical_or.accumulate(x > 0, axis=1) for x in (sizes, sizes[:, ::-1]))
    exists = has_begun & goes_on[:, ::-1]
    counts: Bools = exists & np.isfinite(sizes)
    members, said = len(region.members), f"{flags.merge}: {source}"
    if len(sizes) > members:  # Beside all the old ones, the new region is their total.
        is_twice = counts.all(axis=0)
        counts[:members, is_twice] = exists[:members, is_twice] = False
        # Only counts can show that it is their total, and not one more region of that name.
        is_doubtful = is_twice
        if are_counts:
            balance = balance_of(sizes[-1], sizes[:members])
            is_doubtful = is_twice & (balance.parts_are_too_many | balance.parts_are_too_few(0.01))
        if is_doubtful.any():
            evidence = "but not as their sum" if are_counts else "and may be another region"
            notes.warn(
                f"{said} has '{region.name}' beside its old regions in "
                f"{_of(periods, is_doubtful)}, {evidence}. Only its own row is used there. If it "
                "is one of the old regions too, name it among them. If it is their total, leave "
                f"the old ones out with {flags.exclude} instead."
            )
    if (is_lacking := (exists & ~counts).any(axis=0) & counts.any(axis=0)).any():
        counts[:, is_lacking] = False
        notes.warn(
            f"{said} lacks a part of '{region.name}' in {_of(periods, is_lacking)}, so that is "
            "left out."
        )
    if are_counts:
        is_odd = _leaps(np.where(counts, sizes, np.nan))
    else:  # Without counts, only the region's own row shows that it holds the others.
        is_new = [part.name == region.name for part in parts_of(region)]
        is_partial = counts.any(axis=0) & ~counts[:members].all(axis=0)
        is_odd = np.asarray(is_partial & ~counts[is_new].any(axis=0))
    if is_odd.any():
        notes.warn(
            f"{said} may count a part of '{region.name}' twice, or not at all. Check "
            f"{_of(periods, is_odd)}, where "
            f"{'its sum leaps' if are_counts else 'a member is missing'}."
        )
    return counts


def _leaps(sizes: Floats) -> Bools:
    """Find the periods in which the sum changes by about the size of a part."""
    times = np.flatnonzero(np.isfinite(sizes).any(axis=0))
    leaps = np.zeros(sizes.shape[1], np.bool_)
    if len(times) > 1 and np.isfinite(sizes).any(axis=1).sum() > 1:
        sums = np.nansum(sizes[:, times], axis=0)
        changes = np.abs(np.diff(sums))
        smallest = np.nanmin(sizes[:, times], axis=0)
        usual = np.median(np.sort(changes)[:-1]) if len(changes) > 1 else 0
        least = np.maximum(_USUAL_CHANGES * usual, _SDS_OF_CHANCE * np.sqrt(sums[1:]))
        leaps[times[1:]] = changes > np.maximum(least, np.minimum(smallest[1:], smallest[:-1]) / 2)
    return leaps


def _of(periods: Sequence[str], chosen: ArrayLike) -> str:
    return listing(periods[time] for time in np.flatnonzero(chosen).tolist())

"""Finds what two results have in common: countries, variants and regions."""

from dataclasses import dataclass, replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing, quoted
from subtfr.base.periods import step_name
from subtfr.reporting.digest import Digest, whole_digest
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.result_set import Entry, ResultSet
from subtfr.tables.meaning.matching import matching_regions

_OTHER_AREA = 0.1  # Births of the same past year that differ by this much are no mere revision.


@dataclass(frozen=True)
class Round:
    """A result, with only the regions that the other has too, in the order of the new one."""

    data: ResultData
    digest: Digest
    rows: list[int]  # those regions' positions in `data`
    others: list[str]  # the names of the rest


@dataclass(frozen=True)
class Pair:
    old: Round
    new: Round
    variant: str  # "" unless there are several


def pairs_of(old: ResultSet, new: ResultSet, notes: Notes) -> list[Pair]:
    """Variants are paired by name. A result without any is compared with each of the other's."""
    names = [name for name in new.variants if name in old.variants]
    if old.variants and new.variants:
        if not names:
            raise InputError(
                f"The old result has the variants {quoted(old.variants)}, and the new one "
                f"{quoted(new.variants)}. Give the folder of one variant of each."
            )
        if lone := [name for name in (*old.variants, *new.variants) if name not in names]:
            notes.add(f"Only one of the results has the variants {quoted(lone)}.")
    codes = [code for code in new.codes if code in old.codes]
    if not codes:
        raise InputError(
            f"The old result is of {listing(old.countries)}, and the new one of "
            f"{listing(new.countries)}. They have no country in common."
        )
    if lone := [str(x) for x in (*old.countries, *new.countries) if x.code not in codes]:
        notes.add(f"Only one of the results has {listing(lone)}.")

    def entry(results: ResultSet, variant: str, code: int) -> Entry:
        entries = results.by_variant[variant] if results.variants else results.entries()
        return entries[results.codes.index(code)]

    return [
        _pair(entry(old, name, code).load(), entry(new, name, code).load(), name, notes)
        for code in codes
        for name in names or old.variants or new.variants or [""]
    ]


def _pair(old: ResultData, new: ResultData, variant: str, notes: Notes) -> Pair:
    if old.step != new.step:
        raise InputError(
            f"The old result has {step_name(old.step)} steps, and the new one "
            f"{step_name(new.step)} ones. Project the new round with the old one's step."
        )
    if old.years[0] > new.years[0]:
        raise InputError(
            f"The first result starts from {old.periods()[0]}, and the second from "
            f"{new.periods()[0]}. Give the old one first."
        )
    matches = matching_regions(new.regions, old.regions, "the old result", notes)
    digests = [whole_digest(data, DEFAULT_INTERVALS) for data in (old, new)]
    position = {region: index for index, region in enumerate(old.regions)}
    both = [(position[match], row) for row, match in enumerate(matches) if match]
    if changed := [rows for rows in both if _is_another_area(digests[0], digests[1], *rows)]:
        notes.warn(
            f"{new.country}: left out {listing(new.regions[row].name for _, row in changed)}. "
            "Their merged regions or their past births differ, so they are not the same areas in "
            "both results."
        )
    if not (both := [rows for rows in both if rows not in changed]):
        raise InputError(f"{new.country}: the two results have no region in common.")
    rounds = []
    for data, digest, rows in zip((old, new), digests, zip(*both, strict=True), strict=True):
        kept = set(rows)
        others = [region.name for row, region in enumerate(data.regions) if row not in kept]
        digest = replace(digest, regions=[digest.regions[row] for row in rows])
        rounds.append(Round(data, digest, list(rows), others))
    return Pair(rounds[0], rounds[1], variant)


def _is_another_area(old: Digest, new: Digest, old_row: int, new_row: int) -> bool:
    before, now = old.regions[old_row], new.regions[new_row]
    # A merger in one round may join regions that the other round has apart.
    for merged, line, other in ((now, before, old), (before, now, new)):
        added = {x.name for x in merged.region.members} - {x.name for x in line.region.members}
        if any(own.region.name in added for own in other.regions if own is not line):
            return True
    if before.births and now.births:
        then = [int(old.years[0])]
        counts = np.array(
            [x.at(line, "median", then)[0] for x, line in ((old, before.births), (new, now.births))]
        )
        if np.isfinite(counts).all() and np.isfinite(before.births.observed[-1]):
            return bool(np.ptp(counts) > _OTHER_AREA * counts.max() + 5)
    return False

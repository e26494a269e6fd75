"""Finds what two results have in common: countries, variants and regions."""

from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing, quoted
from subtfr.base.periods import step_name
from subtfr.measures.table import BIRTHS
from subtfr.reporting.digest import Digest
from subtfr.reporting.digesting import whole_digest
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.tables.meaning.matching import matching_regions


@dataclass(frozen=True)
class Round:
    """The old or the new result for one country."""

    data: ResultData
    digest: Digest  # It has only the regions of both rounds, in the order of the new one.
    rows: list[int]  # the positions of those regions in `data`
    unpaired_names: list[str]  # the names of the other regions


@dataclass(frozen=True)
class Pair:
    """The two rounds of one country and variant."""

    old: Round
    new: Round
    variant: str  # "" unless there are several

    @property
    def has_nation(self) -> bool:
        """Whether both rounds hold their nation. A result of bayesTFR's does not."""
        return bool(self.old.digest.nation and self.new.digest.nation)

    @property
    def has_births(self) -> bool:
        return BIRTHS in self.old.digest.measures and BIRTHS in self.new.digest.measures

    @property
    def has_total_of_births(self) -> bool:
        """Whether both rounds have one, and it is that of the same regions."""
        nations = (self.old.digest.nation, self.new.digest.nation)
        have_same_regions = not self.old.unpaired_names and not self.new.unpaired_names
        return have_same_regions and all(nation and BIRTHS in nation.lines for nation in nations)

    @property
    def years(self) -> Ints:
        """The years that the old round projected, and that the new one has too."""
        return np.intersect1d(self.old.digest.years[1:], self.new.digest.all_years)


def pairs_of(old: ResultSet, new: ResultSet, notes: Notes) -> list[Pair]:
    """Return a pair for each country and variant that can be compared."""
    variants = _variants_to_compare(old, new, notes)
    return [
        _pair(_load(old, variant, code), _load(new, variant, code), variant, notes)
        for code in _common_country_codes(old, new, notes)
        for variant in variants
    ]


def _variants_to_compare(old: ResultSet, new: ResultSet, notes: Notes) -> list[str]:
    """Pair the variants by name. A result without variants is compared with each of the other's."""
    if not (old.variants and new.variants):
        return old.variants or new.variants or [ONLY_VARIANT]
    common = [name for name in new.variants if name in old.variants]
    if not common:
        raise InputError(
            f"The old result has the variants {quoted(old.variants)}, and the new one "
            f"{quoted(new.variants)}. Give the folder of one variant of each."
        )
    unpaired = [name for name in (*old.variants, *new.variants) if name not in common]
    if unpaired:
        notes.add(f"Only one of the results has the variants {quoted(unpaired)}.")
    return common


def _common_country_codes(old: ResultSet, new: ResultSet, notes: Notes) -> list[int]:
    common = [code for code in new.codes if code in old.codes]
    if not common:
        raise InputError(
            f"The old result is of {listing(old.countries)}, and the new one of "
            f"{listing(new.countries)}. They have no country in common."
        )
    countries = [*old.countries, *new.countries]
    unpaired = [str(country) for country in countries if country.code not in common]
    if unpaired:
        notes.add(f"Only one of the results has {listing(unpaired)}.")
    return common


def _load(results: ResultSet, variant: str, country_code: int) -> ResultData:
    """Load one country. If the results have no variants, `variant` does not matter."""
    countries = results.by_variant[variant if results.variants else ONLY_VARIANT]
    return countries[results.codes.index(country_code)].load()


def _pair(old: ResultData, new: ResultData, variant: str, notes: Notes) -> Pair:
    """Summarise both rounds, and keep the regions that are the same areas in both."""
    _check_times(old, new)
    matches = matching_regions(new.regions, old.regions, "the old result", notes)
    old_digest = whole_digest(old, DEFAULT_INTERVALS)
    new_digest = whole_digest(new, DEFAULT_INTERVALS)
    row_in_old = {region: row for row, region in enumerate(old.regions)}

    old_rows, new_rows, changed_names = [], [], []
    for new_row, match in enumerate(matches):
        if not match:
            continue
        old_row = row_in_old[match]
        if _is_another_area(old, new, old_row, new_row):
            changed_names.append(new.regions[new_row].name)
        else:
            old_rows.append(old_row)
            new_rows.append(new_row)

    if changed_names:
        notes.warn(
            f"{new.country}: left out {listing(changed_names)}. Their members differ, so they are "
            "not the same areas in both results."
        )
    if not new_rows:
        reason = f" The members of {listing(changed_names)} differ." if changed_names else ""
        raise InputError(f"{new.country}: the two results have no region in common.{reason}")
    return Pair(_round(old, old_digest, old_rows), _round(new, new_digest, new_rows), variant)


def _check_times(old: ResultData, new: ResultData) -> None:
    """Refuse rounds with different steps, and rounds that were given in the wrong order."""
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
    if not np.isin(old.years[1:], new.all_years).any():
        raise InputError("The old result ends before the new one begins, so they share no year.")


def _round(data: ResultData, digest: Digest, rows: list[int]) -> Round:
    """Return a round whose digest has only the regions at `rows`."""
    paired = set(rows)
    unpaired_names = [region.name for row, region in enumerate(data.regions) if row not in paired]
    digest = replace(digest, regions=[digest.regions[row] for row in rows])
    return Round(data, digest, rows, unpaired_names)


def _is_another_area(old: ResultData, new: ResultData, old_row: int, new_row: int) -> bool:
    """Return whether the records show that a group or a merged region has other members now."""
    old_members, new_members = _members(old, old_row), _members(new, new_row)
    if old_members and new_members:
        # Earlier releases recorded only the codes of a group's members.
        if all(old_members.values()) and all(new_members.values()):
            return set(old_members.values()) != set(new_members.values())
        return old_members.keys() != new_members.keys()

    # One round may have merged what the other's table has as one region already. It is another
    # area if a member stands beside it there.
    members, other, other_row = (
        (old_members, new, new_row) if old_members else (new_members, old, old_row)
    )
    beside = {fold(region.name) for row, region in enumerate(other.regions) if row != other_row}
    return not beside.isdisjoint(members.values())


def _members(data: ResultData, row: int) -> dict[int, str]:
    """Return the names of an area's recorded members by their codes. A plain region has none."""
    region, record = data.regions[row], data.record
    if record.groups:
        codes = record.groups[region.name]
        return {code: fold(record.member_names.get(str(code), "")) for code in codes}
    return {member.code: fold(member.name) for member in region.members}

"""Finds what two results have in common: countries, variants and regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing, quoted
from subtfr.base.periods import step_name
from subtfr.measures.table import BIRTHS
from subtfr.reporting.digest import Digest
from subtfr.reporting.digesting import whole_digest
from subtfr.reporting.lines import Profile
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.tables.meaning.matching import matching_regions

# A revision may change the births of a past year by this share, plus this many births. If they
# differ by more, the region's borders have changed.
_LARGEST_REVISED_SHARE = 0.1
_LARGEST_REVISED_COUNT = 5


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
        if _is_another_area(old_digest, new_digest, old_row, new_row):
            changed_names.append(new.regions[new_row].name)
        else:
            old_rows.append(old_row)
            new_rows.append(new_row)

    if changed_names:
        notes.warn(
            f"{new.country}: left out {listing(changed_names)}. Their merged regions or their past "
            "births differ, so they are not the same areas in both results."
        )
    if not new_rows:
        raise InputError(f"{new.country}: the two results have no region in common.")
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


def _round(data: ResultData, digest: Digest, rows: list[int]) -> Round:
    """Return a round whose digest has only the regions at `rows`."""
    paired = set(rows)
    unpaired_names = [region.name for row, region in enumerate(data.regions) if row not in paired]
    digest = replace(digest, regions=[digest.regions[row] for row in rows])
    return Round(data, digest, rows, unpaired_names)


def _is_another_area(old: Digest, new: Digest, old_row: int, new_row: int) -> bool:
    """Return whether a region has other borders in the new round than in the old one."""
    old_line, new_line = old.regions[old_row], new.regions[new_row]
    if _has_absorbed_a_region(new_line, old_line, old.regions):
        return True
    if _has_absorbed_a_region(old_line, new_line, new.regions):
        return True
    if not (BIRTHS in old_line.lines and BIRTHS in new_line.lines):
        return False

    old_present = [int(old.years[0])]
    (old_births,) = old_line.lines[BIRTHS].at("median", old_present)
    (new_births,) = new_line.lines[BIRTHS].at("median", old_present)
    last_observed_births = old_line.lines[BIRTHS].observed[-1]
    if not np.isfinite([old_births, new_births, last_observed_births]).all():
        return False
    largest_revision = _LARGEST_REVISED_SHARE * max(old_births, new_births) + _LARGEST_REVISED_COUNT
    return bool(abs(new_births - old_births) > largest_revision)


def _has_absorbed_a_region(
    line: Profile, counterpart: Profile, other_round: Sequence[Profile]
) -> bool:
    """Return whether `line` was merged with a region that stands alone in the other round.

    `counterpart` is the same region in the other round.
    """
    members = {member.name for member in line.region.members}
    members_of_counterpart = {member.name for member in counterpart.region.members}
    added = members - members_of_counterpart
    return any(other.region.name in added for other in other_round if other is not counterpart)

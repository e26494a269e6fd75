"""Gives a TFR to regions that have only their total births, by indirect standardisation.

    TFR = births / (sum over the age groups of women * share / width)

The divisor is the births that the region's women would have with a TFR of 1. The shares are a known
pattern of TFR by age: the region's own, or else the nation's.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError
from subtfr.base.gaps import interpolated
from subtfr.base.notes import Note, NoteKind, Notes, listing
from subtfr.base.periods import period_name
from subtfr.counts.other_ages import with_ages_from
from subtfr.counts.thousands import THOUSAND, women_are_in_thousands
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import ByAge
from subtfr.observed.country_table import CountryTable
from subtfr.observed.mean_women import mean_women
from subtfr.observed.on_groups import as_shares, groups_of, has_main_ages, parts_on
from subtfr.observed.population import HALF_A_YEAR
from subtfr.tables.layout.other_kinds import HIGHEST_TFR

_OLD_PATTERN = 10  # A pattern that is more years away from the last births draws a warning.


def standardised(
    table: CountryTable, ages: CountryTable, source: str, notes: Notes
) -> CountryTable:
    """Return the table with its TFR.

    `table` has births in the place of TFR, and its women. `ages` was read from `source`.
    """
    women = table.women
    name = Path(source).name
    assert women is not None
    groups, shares, last_year = _patterns(table, ages, source)
    women_by_age = mean_women(women, groups, table.years, table.step, HALF_A_YEAR)
    expected = (women_by_age * shares / groups.width).sum(axis=2)  # (region, period)
    expected[expected <= 0] = np.nan
    if not women.unit_is_known and women_are_in_thousands(table.listed / expected):
        notes.add(f"{table.country}: {women.source} is in thousands, as the births show.")
        women = women.multiplied(THOUSAND)
        expected = THOUSAND * expected
    observed = table.observed / expected
    listed = table.listed / expected
    _check(table, observed, women.source, notes)

    message = (
        f"{table.country}: the TFR is indirect. The table has only total births, so the mothers' "
        f"ages are taken from {name}. That can be several per cent off where they are unusual, "
        "as in a university town."
    )
    notes.append(Note(message, NoteKind.CAUTION))
    if abs(table.years[-1] - last_year) > _OLD_PATTERN:
        notes.warn(
            f"{table.country}: the ages of {name} end in {last_year}, and the births in "
            f"{table.years[-1]}. The age pattern has probably changed in between."
        )
    women = replace(women, unit_is_known=True)
    return replace(table, observed=observed, listed=listed, women=women, indirect_by=source)


def _patterns(
    table: CountryTable, ages: CountryTable, source: str
) -> tuple[AgeGroups, Floats, int]:
    """Return the age groups, the shares of TFR by region, year and group, and their last year."""
    table = with_ages_from(table, ages, source, Notes())
    nation = table.total.by_age if table.total else None
    tables = [
        by_age for by_age in (table.by_age, nation) if by_age and len(by_age.years_with_rates)
    ]
    groups = groups_of(tables)
    years = np.unique(np.concatenate([by_age.years_with_rates for by_age in tables]))

    def shares_of(by_age: ByAge | None, areas: int) -> Floats:
        """Return the shares by area, period of the births and group. Unknown ones are NaN."""
        if by_age is None:
            return np.full((areas, len(table.years), len(groups)), np.nan)
        parts = parts_on(by_age, areas, years, groups)
        is_whole = has_main_ages(parts, groups)[..., None]
        shares = np.where(is_whole, as_shares(np.nan_to_num(parts)), np.nan)
        return interpolated(shares, years.astype(float), table.years.astype(float), np.inf)

    regional = shares_of(table.by_age, len(table.regions))
    (national,) = shares_of(nation, 1)
    if np.isnan(national).any():
        national = as_shares(np.nansum(regional, axis=0))
    return groups, np.where(np.isnan(regional), national, regional), int(years[-1])


def _check(births: CountryTable, tfr: Floats, source_of_women: str, notes: Notes) -> None:
    """Refuse an impossible TFR, and warn of births that give none."""

    def cells(chosen: np.ndarray) -> str:
        """Name the first three of the chosen regions and periods."""
        return listing(
            (
                f"{births.regions[region].name} in {period_name(births.years[time], births.step)}"
                for region, time in np.argwhere(chosen)[:1000]
            ),
            3,
        )

    is_wrong = (tfr < 0) | (tfr > HIGHEST_TFR)
    if is_wrong.any():
        raise InputError(
            f"{births.country}: the births and the women of {cells(is_wrong)} give a TFR of "
            f"{tfr[is_wrong][0]:.4g}. Check both, and that the regions are the same in each file."
        )
    is_lost = (births.observed > 0) & np.isnan(tfr)
    if is_lost.any():
        notes.warn(
            f"{births.country}: left out the births of {cells(is_lost)}, because "
            f"{source_of_women} has no women for them."
        )

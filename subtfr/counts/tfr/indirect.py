"""Gives a TFR to regions that have only their total births, by indirect standardisation.

    TFR = births / (the births that the region's women would have with a TFR of 1)

Those women are given a known pattern of fertility by age: the region's own, or else the nation's.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats, Ints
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

_OLD_PATTERN = 10  # years


def standardised(
    table: CountryTable, ages: CountryTable, source: str, notes: Notes
) -> CountryTable:
    """`table` has births in the place of TFR, and its women. `ages` was read from `source`."""
    women, name = table.women, Path(source).name
    assert women is not None
    groups, shares, last_year = _patterns(table, ages, source)
    by_age = mean_women(women, groups, table.years, table.step, HALF_A_YEAR)
    expected = (by_age * shares / groups.width).sum(axis=2)
    expected[expected <= 0] = np.nan
    if not women.unit_is_known and women_are_in_thousands(table.listed / expected):
        notes.add(f"{table.country}: {women.source} is in thousands, as the births show.")
        women, expected = women.multiplied(THOUSAND), THOUSAND * expected
    observed, listed = table.observed / expected, table.listed / expected
    _check(table, observed, women.source, notes)

    said = (
        f"{table.country}: the TFR is indirect. The table has only total births, so the mothers' "
        f"ages are taken from {name}. That can be several per cent off where they are unusual, "
        "as in a university town."
    )
    notes.append(Note(said, NoteKind.CAUTION))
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
    tables = [own for own in (table.by_age, nation) if own and len(own.years_with_rates)]
    groups = groups_of(tables)
    years = np.unique(np.concatenate([own.years_with_rates for own in tables]))

    def shares_of(own: ByAge | None, areas: int) -> Floats:
        parts = parts_on(own or replace(tables[0], data=tables[0].data[:0]), areas, years, groups)
        is_whole = has_main_ages(parts, groups)[..., None]
        return _on_years(
            np.where(is_whole, as_shares(np.nan_to_num(parts)), np.nan), years, table.years
        )

    regional, national = shares_of(table.by_age, len(table.regions)), shares_of(nation, 1)[0]
    if np.isnan(national).any():
        national = as_shares(np.nansum(regional, axis=0))
    return groups, np.where(np.isnan(regional), national, regional), int(years[-1])


def _on_years(shares: Floats, years: Ints, wanted: Ints) -> Floats:
    return interpolated(shares, years.astype(np.float64), wanted.astype(np.float64), np.inf)


def _check(births: CountryTable, tfr: Floats, source_of_women: str, notes: Notes) -> None:
    def cells(chosen: np.ndarray) -> str:
        return listing(
            (
                f"{births.regions[region].name} in {period_name(births.years[time], births.step)}"
                for region, time in np.argwhere(chosen)[:1000]
            ),
            3,
        )

    if (is_wrong := (tfr < 0) | (tfr > HIGHEST_TFR)).any():
        raise InputError(
            f"{births.country}: the births and the women of {cells(is_wrong)} give a TFR of "
            f"{tfr[is_wrong][0]:.4g}. Check both, and that the regions are the same in each file."
        )
    if (is_lost := (births.observed > 0) & np.isnan(tfr)).any():
        notes.warn(
            f"{births.country}: left out the births of {cells(is_lost)}, because "
            f"{source_of_women} has no women for them."
        )

"""Checks women, wherever they come from. Wrong women give wrong births without any other sign."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.countries import fold
from subtfr.base.notes import Notes, counted, flags, listing
from subtfr.counts.thousands import THOUSAND, Evidence, are_in_thousands, could_be_thousands
from subtfr.observed.population import CHILDBEARING_AGES, NEEDED_AGES, Population
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.records.records import Records
from subtfr.tables.text.sexes import is_sex_header, says_everybody, says_men, says_women
from subtfr.tables.text.vocabulary import PERSON_YEARS

_CLEARLY_DIFFERENT = 1.15
_JUMP = 3  # times as many women as in the count before
_CHANCE = 100  # Among so few women, a group may jump by chance.
_TOO_MANY = 1.7  # times as many women as in the next age group


def warn_unless_women(records: Records, notes: Notes) -> None:
    """Look in the headers and the labels for men, or for both sexes together."""
    layout, title = records.layout(0), records.name_of(Quantity.WOMEN)
    of_sex = [column for column in layout.table.columns if is_sex_header(column.title)]
    sexes = [label for column in of_sex for label in column.labels if label]
    if layout.main_values[0].measure is Quantity.WOMEN:
        titles = [title, *(layout.table.title(value.column) for value in layout.main_values)]
        signs = list(filter(says_men, [*sexes, Path(records.source).name, *titles]))
        if not any(map(says_women, [*sexes, *titles])):
            signs += [*sexes, *filter(says_everybody, titles)]
    else:  # Beside births, a column of sex may be the child's.
        is_sure = any(map(says_women, [*sexes, title])) or PERSON_YEARS.search(fold(title))
        has_births = any(value.measure is Quantity.BIRTHS for value in layout.values)
        signs = [] if is_sure else [*sexes, *[title] * (not has_births or says_everybody(title))]
    if signs:
        what = records.source if layout.main_values[0].measure is Quantity.WOMEN else f"'{title}'"
        notes.warn(
            f"{what} is taken for women, but it says '{signs[0]}'. If it has men, or both sexes, "
            "the results are wrong."
        )


def warn_of_missing_ages(
    women: Population, regions: Sequence[Region], birth_years: Ints, notes: Notes
) -> None:
    """Name an age that one count lacks. The rates take it from the counts before and after."""
    groups = np.flatnonzero(np.isin(women.ages.first, NEEDED_AGES))
    is_known = np.isfinite(women.women[..., groups])  # (region, count, age)
    is_missing = ~is_known & is_known.any(axis=2, keepdims=True) & is_known.any(1, keepdims=True)
    is_missing &= np.isin(women.years, [birth_years - 1, birth_years, birth_years + 1])[:, None]
    if is_missing.any():
        region, count, age = np.argwhere(is_missing)[0]
        notes.warn(
            f"{Path(women.source).name} has {counted(int(is_missing.sum()), 'empty cell')} at the "
            f"mothers' ages, such as {regions[region].name} aged {women.ages.labels[groups[age]]} "
            f"in {women.years[count]}. Where it can, the TFR takes those women from other years. "
            "Add the true numbers."
        )


def warn_of_jumps(
    women: Population,
    regions: Sequence[Region],
    whose: str,
    notes: Notes,
    ages: range = CHILDBEARING_AGES,
) -> None:
    """A zero for a missing value, a lost digit or a change of unit would go into the births."""
    groups = np.flatnonzero(np.isin(women.ages.first, ages))
    counts, years = women.women[..., groups], women.years
    steps = np.abs(np.diff(np.log(counts + _CHANCE), axis=1))
    jumps = np.argwhere(steps > np.log(_JUMP) + 0.02 * np.diff(women.times)[:, None])
    if len(jumps):
        region, time, age = jumps[0]
        notes.warn(
            f"{whose}: the women of {regions[region].name} aged {women.ages.labels[groups[age]]} "
            f"go from {counts[region, time, age]:,.0f} in {years[time]} to "
            f"{counts[region, time + 1, age]:,.0f} in {years[time + 1]}. The file has "
            f"{counted(len(jumps), 'such jump')}. Check it, since the births follow its numbers."
        )


def warn_of_open_groups(women: Population, whose: str, notes: Notes) -> None:
    """Beside the births "under 20", a table may have all girls and not those aged 15 to 19."""
    per_age = women.women / women.ages.width
    for group, beside in ((0, 1), (-1, -2)) if len(women.ages) > 2 else ():
        both = np.isfinite(per_age[..., group] + per_age[..., beside])
        own, usual = (per_age[..., x][both].sum() for x in (group, beside))
        if own > _TOO_MANY * usual > 0:
            labels = women.ages.labels
            notes.warn(
                f"{whose}: the women who are taken as aged {labels[group]} are {own / usual:.1f} "
                f"times as many as those aged {labels[beside]}. If they are all the "
                f"{'older' if group else 'younger'} women, that group's rate is far too low. Give "
                f"women in closed age groups {women.way_to_replace}."
            )


def warn_if_unconfirmed(women: Population, whose: str, notes: Notes) -> None:
    """These checks are for women that no births and no other women vouch for."""
    option = women.option
    if women.unit_is_known:
        return
    counts = women.women[np.isfinite(women.women).all(axis=2)]
    if len(counts) and np.mean(counts.min(axis=1) == counts.max(axis=1)) > 0.9:
        notes.warn(
            f"{whose} has the same number of women at every age. If that is their total, the "
            f"births are far too many. Give the women by age {women.way_to_replace}."
        )
    is_few = could_be_thousands(np.nansum(women.of_childbearing_age(), axis=0).max())
    if is_few and (option or np.any(np.nan_to_num(women.women) % 0.5)):
        remedy = (
            f"Say which with {flags.per(1000).of(option)} or {flags.per(1).of(option)}."
            if option
            else "If they are, multiply them by 1,000."
        )
        notes.warn(
            f"{whose} has so few women that they may be in thousands, and then so are the births. "
            f"{remedy}"
        )


def in_the_unit_of(
    other: Population, women: Population, regions: Sequence[Region], country: str, notes: Notes
) -> Population:
    """Compare projected women with observed ones. bayesPop's are often in thousands."""
    ours, theirs = women.of_childbearing_age(), other.of_childbearing_age()
    apart = np.abs(women.times[:, None] - other.times) - 1e-6 * other.times  # The later wins a tie.
    apart[np.isnan(ours).all(axis=0)] = apart[:, np.isnan(theirs).all(axis=0)] = np.inf
    if not np.isfinite(apart).any():
        return women
    time, other_time = np.unravel_index(apart.argmin(), apart.shape)
    ratios = ours[:, time] / np.where(theirs[:, other_time] > 0, theirs[:, other_time], np.nan)
    if not np.isfinite(ratios).any():
        return women
    name, other_name = Path(women.source).name, Path(other.source).name
    if not women.unit_is_known and are_in_thousands(1 / ratios[ratios > 0], Evidence.OTHER_WOMEN):
        women, ratios = women.multiplied(THOUSAND), THOUSAND * ratios
        notes.add(f"{country}: {name} is in thousands, as the women of {other_name} show.")
    year, other_year = women.years[time], other.years[other_time]
    allowed = _CLEARLY_DIFFERENT * 1.02 ** abs(year - other_year)
    if len(differs := np.flatnonzero((ratios > allowed) | (ratios < 1 / allowed))):
        names = (f"{regions[x].name} ({ratios[x]:.3g} times)" for x in differs.tolist())
        notes.warn(
            f"{country}: the women of {name} in {year} are unlike those of {other_name} in "
            f"{other_year}, for {listing(names)}. The births differ as much. Check that the file "
            "has only women, and the same regions."
        )
    return replace(women, unit_is_known=True)

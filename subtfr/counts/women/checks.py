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

_CLEARLY_DIFFERENT = 1.15  # times as many women in one file as in another, in the same year
_YEARLY_GROWTH = 0.02  # So much more difference is allowed for each year between two counts.
_JUMP = 3  # times as many women as in the count before
_CHANCE = 100  # Among so few women, a group may jump by chance.
_TOO_MANY = 1.7  # times as many women as in the next age group


def warn_unless_women(records: Records, notes: Notes) -> None:
    """Look in the headers and the labels for men, or for both sexes together."""
    layout = records.layout(0)
    title = records.name_of(Quantity.WOMEN)
    sex_columns = [column for column in layout.table.columns if is_sex_header(column.title)]
    sexes = [label for column in sex_columns for label in column.labels if label]
    if layout.main_values[0].measure is Quantity.WOMEN:
        subject = records.source
        titles = [title, *(layout.table.title(value.column) for value in layout.main_values)]
        signs = list(filter(says_men, [*sexes, Path(records.source).name, *titles]))
        if not any(map(says_women, [*sexes, *titles])):
            signs += [*sexes, *filter(says_everybody, titles)]
    else:  # Beside births, a column of sex may be the child's.
        subject = f"'{title}'"
        if any(map(says_women, [*sexes, title])) or PERSON_YEARS.search(fold(title)):
            return
        signs = list(sexes)
        has_births = any(value.measure is Quantity.BIRTHS for value in layout.values)
        if not has_births or says_everybody(title):
            signs.append(title)
    if signs:
        notes.warn(
            f"{subject} is taken for women, but it says '{signs[0]}'. If it has men, or both "
            "sexes, the results are wrong."
        )


def warn_of_unstated_sex(records: Records, notes: Notes) -> None:
    """Warn if a file speaks of the population, and nowhere of women."""
    layout = records.layout(0)
    table = layout.table
    titles = [table.caption, *(column.title for column in table.columns)]
    labels = [column.labels[0] for column in table.columns if column.is_constant]
    texts = [Path(records.source).name, *titles, *labels]
    # Any men, and any column of sexes, have been judged by `warn_unless_women`.
    names_a_sex = any(says_women(text) or says_men(text) or is_sex_header(text) for text in texts)
    if not names_a_sex and "population" in fold(records.name_of(Quantity.WOMEN)):
        notes.warn(
            f"{records.source} has the 'population', and does not say of which sex. It is taken "
            "for women. If it has both sexes, the TFR is half of what it should be. If it has "
            "only women, call that column 'women'."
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
    """Warn if an age group grows or shrinks threefold from one count to the next.

    The cause may be a zero for a missing value, a lost digit or a change of unit.
    """
    groups = np.flatnonzero(np.isin(women.ages.first, ages))
    counts = women.women[..., groups]  # (region, count, age)
    years = women.years
    log_changes = np.abs(np.diff(np.log(counts + _CHANCE), axis=1))
    allowed = np.log(_JUMP) + _YEARLY_GROWTH * np.diff(women.times)[:, None]
    jumps = np.argwhere(log_changes > allowed)
    if len(jumps):
        region, time, age = jumps[0]
        notes.warn(
            f"{whose}: the women of {regions[region].name} aged {women.ages.labels[groups[age]]} "
            f"go from {counts[region, time, age]:,.0f} in {years[time]} to "
            f"{counts[region, time + 1, age]:,.0f} in {years[time + 1]}. The file has "
            f"{counted(len(jumps), 'such jump')}. Check it, since the births follow its numbers."
        )


def warn_of_open_groups(women: Population, whose: str, notes: Notes) -> None:
    """Warn if the first or the last age group has far more women per age than its neighbour.

    Beside the births "under 20", a table may have all girls, and not those aged 15 to 19.
    """
    if len(women.ages) <= 2:
        return
    per_age = women.women / women.ages.width
    labels = women.ages.labels
    for group, neighbour, direction in ((0, 1, "younger"), (-1, -2, "older")):
        both_known = np.isfinite(per_age[..., group] + per_age[..., neighbour])
        in_group = per_age[..., group][both_known].sum()
        in_neighbour = per_age[..., neighbour][both_known].sum()
        if in_group > _TOO_MANY * in_neighbour > 0:
            notes.warn(
                f"{whose}: the women who are taken as aged {labels[group]} are "
                f"{in_group / in_neighbour:.1f} times as many as those aged {labels[neighbour]}. "
                f"If they are all the {direction} women, that group's rate is far too low. Give "
                f"women in closed age groups {women.way_to_replace}."
            )


def warn_if_unconfirmed(women: Population, whose: str, notes: Notes) -> None:
    """Check women whose unit no births and no other women have confirmed."""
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
    # A mean of two counts is a whole number or ends in .5. Other decimals suggest a unit.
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
    """Return the projected `women` in the unit of the `other`, observed ones.

    The two counts that are nearest in time are compared, and a region where they differ draws a
    warning. bayesPop's women are often in thousands.
    """
    projected = women.of_childbearing_age()  # (region, count)
    observed = other.of_childbearing_age()
    apart = np.abs(women.times[:, None] - other.times) - 1e-6 * other.times  # The later wins a tie.
    apart[np.isnan(projected).all(axis=0)] = np.inf
    apart[:, np.isnan(observed).all(axis=0)] = np.inf
    if not np.isfinite(apart).any():
        return women
    time, other_time = np.unravel_index(apart.argmin(), apart.shape)
    ratios = projected[:, time] / np.where(
        observed[:, other_time] > 0, observed[:, other_time], np.nan
    )
    if not np.isfinite(ratios).any():
        return women
    name, other_name = Path(women.source).name, Path(other.source).name
    if not women.unit_is_known and are_in_thousands(1 / ratios[ratios > 0], Evidence.OTHER_WOMEN):
        women = women.multiplied(THOUSAND)
        ratios = THOUSAND * ratios
        notes.add(f"{country}: {name} is in thousands, as the women of {other_name} show.")
    year = women.years[time]
    other_year = other.years[other_time]
    allowed = _CLEARLY_DIFFERENT * (1 + _YEARLY_GROWTH) ** abs(year - other_year)
    differing = np.flatnonzero((ratios > allowed) | (ratios < 1 / allowed)).tolist()
    if differing:
        names = (f"{regions[row].name} ({ratios[row]:.3g} times)" for row in differing)
        notes.warn(
            f"{country}: the women of {name} in {year} are unlike those of {other_name} in "
            f"{other_year}, for {listing(names)}. The births differ as much. Check that the file "
            "has only women, and the same regions."
        )
    return replace(women, unit_is_known=True)

"""Tells in a few paragraphs how the old round did, and why the later numbers changed."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtri

from subtfr.base.notes import counted, listing
from subtfr.base.periods import period_name, round_years
from subtfr.comparison.pairing import Pair

Row: TypeAlias = Mapping[Any, Any]  # one row of the changes, by column

_MEASURE_NAMES = {"tfr": "TFR", "births": "births"}
_TOTAL_NAMES = {"tfr": "national TFR", "births": "total of births"}
_NUMBER_FORMATS = {"tfr": ".2f", "births": ",.0f"}
_REGIONS_NAMED = 3  # for the largest surprises, and for the largest changes
_UNPAIRED_REGIONS_NAMED = 30

_FALSE_ALARM_RATE = 0.01
# The years of a series move together. They count as this many independent values.
_VALUES_IN_A_SERIES = 10
_ROUNDING_ERROR = 1e-6  # as a share of the old value


def account(pair: Pair, changes: pd.DataFrame) -> list[str]:
    """Return the paragraphs for one pair of results. `changes` comes from `changes_of`."""
    new = pair.new.digest
    present = new.years[0]
    rows = changes.assign(
        change=changes["new"] - changes["old"],
        period=[period_name(year, new.step) for year in changes["year"]],
        limit=_limits_of_chance(changes),
    )

    paragraphs: list[str] = []
    for measure, observed in rows[rows["observed"]].groupby("measure", sort=False):
        paragraphs += _how_the_old_round_did(str(measure), observed)
    if not paragraphs:
        paragraphs.append("The new result has observed nothing that the old one projected.")

    for measure, projected in rows[rows["year"] > present].groupby("measure", sort=False):
        years = np.unique([present, *projected["year"]])
        # The first round year is the present. The account tells of the next two.
        headline_years = round_years(years, new.step)[1:3]
        paragraphs.append(_what_changed(str(measure), projected, headline_years))

    if not pair.has_nation:
        paragraphs.append(
            "One result does not hold its nation, so the regions' plain mean stands for it."
        )
    for label, one_round in (("old", pair.old), ("new", pair.new)):
        if one_round.unpaired_names:
            names = listing(one_round.unpaired_names, _UNPAIRED_REGIONS_NAMED)
            paragraphs.append(f"Only in the {label} result: {names}.")
    return paragraphs


def _limits_of_chance(changes: pd.DataFrame) -> "pd.Series[float]":
    """Return for each row the largest change that other random numbers could have made.

    The limit is z simulation errors. Chance alone should exceed it anywhere in only one comparison
    of a hundred. So z is the normal quantile of 1 - 0.01 / (2 * n), where n is the number of
    independent values (Bonferroni's correction).
    """
    series_count = max(changes.groupby(["measure", "reg_code", "is_total"]).ngroups, 1)
    z = -ndtri(_FALSE_ALARM_RATE / 2 / series_count / _VALUES_IN_A_SERIES)
    limits: pd.Series[float] = z * changes["simulation_error"] + _ROUNDING_ERROR * changes["old"]
    return limits


def _how_the_old_round_did(measure: str, rows: pd.DataFrame) -> list[str]:
    """Return the paragraphs on the years that the old round projected and the new one observed."""
    regions = rows[~rows["is_total"]]
    totals = rows[rows["is_total"]]
    if regions.empty:
        return []

    sentences = [_size_of_misses(measure, regions)]
    if (regions["old_upper80"] > regions["old_lower80"]).any():
        held = regions["new"].between(regions["old_lower80"], regions["old_upper80"])
        sentences.append(
            f"Its 80% intervals held {held.sum():,} of {len(held):,} values ({held.mean():.0%})."
        )
    sentences.append(_sources_of_misses(measure, regions))
    if not totals.empty:
        latest = totals.to_dict("records")[-1]
        values = _observed_against_projected(latest, measure)
        sentences.append(f"In {latest['period']}, the {_TOTAL_NAMES[measure]} was {values}.")
    if measure == "tfr":
        sentences.append("Regions miss together, so these are not independent tests.")
    return [" ".join(sentences), _largest_surprises(measure, regions)]


def _size_of_misses(measure: str, regions: pd.DataFrame) -> str:
    """Tell the mean absolute error and the bias. For births, they are shares of the mean births."""
    first_period, last_period = regions["period"].min(), regions["period"].max()
    periods = first_period if first_period == last_period else f"{first_period} to {last_period}"

    def formatted(error: float) -> str:
        if measure == "tfr":
            return f"{error:.3f}"
        return f"{100 / regions['new'].mean() * error:.1f}%"

    errors = regions["change"]  # observed minus projected
    direction = "too high" if errors.mean() < 0 else "too low"
    return (
        f"The old projection missed the regions' {_MEASURE_NAMES[measure]} of {periods} by "
        f"{formatted(errors.abs().mean())} on average, and was {direction} by "
        f"{formatted(abs(errors.mean()))}."
    )


def _sources_of_misses(measure: str, regions: pd.DataFrame) -> str:
    """Tell each part's share of the misses. The parts are summed without their signs."""
    sizes = regions[["from_nation", "from_region", "from_women"]].abs().sum()
    nation, region, women = sizes / max(sizes.sum(), 1e-12)
    if measure == "births":
        return (
            f"Of the misses, {nation:.0%} was the nation's, {women:.0%} the women's and "
            f"{region:.0%} the regions' own."
        )
    return f"Of the misses, {nation:.0%} was the nation's and {region:.0%} the regions' own."


def _largest_surprises(measure: str, regions: pd.DataFrame) -> str:
    """Name the regions whose errors were largest, relative to the widths of their intervals."""
    widths = regions["old_upper80"] - regions["old_lower80"]
    surprises = regions["change"].abs() / widths.where(widths > 0, 1)
    largest_first = regions.loc[surprises.sort_values(ascending=False).index]
    largest = largest_first.drop_duplicates("reg_code").head(_REGIONS_NAMED)
    phrases = [
        f"{row['name']} in {row['period']} had {_observed_against_projected(row, measure)}"
        for row in largest.to_dict("records")
    ]
    return f"The largest surprises in {_MEASURE_NAMES[measure]}: {'; '.join(phrases)}."


def _observed_against_projected(row: Row, measure: str) -> str:
    """Return a phrase such as "1.26 against 1.41 (1.30–1.52)"."""
    digits = _NUMBER_FORMATS[measure]
    values = f"{row['new']:{digits}} against {row['old']:{digits}}"
    lower = format(row["old_lower80"], digits)
    upper = format(row["old_upper80"], digits)
    if lower == upper:
        return values
    return f"{values} ({lower}–{upper})"


def _what_changed(measure: str, rows: pd.DataFrame, headline_years: list[int]) -> str:
    """Return the paragraph on the years that both rounds project.

    It tells of the total in the `headline_years`, and of the regions in the last of them.
    """
    name = _MEASURE_NAMES[measure]
    is_beyond_chance = rows["change"].abs() > rows["limit"]
    regions = rows[(rows["year"] == headline_years[-1]) & ~rows["is_total"]]
    period = regions["period"].max()
    if not is_beyond_chance.any():
        typical_limit = format(regions["limit"].median(), _NUMBER_FORMATS[measure])
        return (
            f"No change in the projected {name} is beyond the simulation error, which for a "
            f"typical region is up to {typical_limit} in {period}."
        )

    totals = rows[rows["is_total"] & rows["year"].isin(headline_years)]
    sentences = [
        _one_change(f"The {_TOTAL_NAMES[measure]}", row, measure)
        for row in totals.to_dict("records")
    ]
    changed = regions[is_beyond_chance[regions.index]]
    sentences.append(
        f"In {period}, the change in {name} is beyond the simulation error in "
        f"{len(changed):,} of {counted(len(regions), 'region')}."
    )
    relative_sizes = changed["change"].abs() / (changed["old"] + 1)  # The old births may be 0.
    largest = changed.loc[relative_sizes.nlargest(_REGIONS_NAMED).index]
    sentences += [_one_change(row["name"], row, measure) for row in largest.to_dict("records")]
    return " ".join(sentences)


def _one_change(subject: str, row: Row, measure: str) -> str:
    """Return a sentence with the old and the new median, and the parts of their difference."""
    digits = _NUMBER_FORMATS[measure]
    change = (
        f"{subject} in {row['period']} goes from {row['old']:{digits}} to {row['new']:{digits}}"
    )
    if abs(row["change"]) <= row["limit"]:
        return f"{change}, which is within the simulation error."
    if row["is_total"] and measure == "tfr":  # All of this change is the nation's.
        return f"{change}."

    regional_source = "the regions" if row["is_total"] else "the region"
    parts = {"the nation": row["from_nation"], regional_source: row["from_region"]}
    if measure == "births":
        parts["the women"] = row["from_women"]
    phrases = [f"{part:+z{digits}} from {source}" for source, part in parts.items()]
    return f"{change}: {', '.join(phrases)}."

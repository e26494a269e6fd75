"""Merges regions in the table of fertility: it sums their counts, and averages their rates."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags, listing, quoted
from subtfr.base.periods import period_name
from subtfr.counts.merging.members import Merger, counted_parts, merged_region, named, parts_of
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.regions import in_order
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.text.ages import Age

Groups = dict[Region, list[int]]  # the places of each region
Weigher = Callable[[Country, Sequence[Region], Ints], Floats]  # gives weights by region and year
_COUNTS = (Quantity.BIRTHS, Quantity.WOMEN)
_OUTER_BELOW, _OUTER_FROM = 17, 44  # Offices leave out such ages where there are no births.


def with_mergers(
    countries: dict[Country, Groups], mergers: Sequence[Merger], source: str, *, must_find: bool
) -> dict[Country, Groups]:
    """Return the countries with each merged region in the place of its members."""
    merged: dict[Country, list[Region]] = {country: [] for country in countries}
    for new, olds in mergers:
        found = {country: named(olds, list(groups)) for country, groups in countries.items()}
        whole = {country: members for country, (members, unknown) in found.items() if not unknown}
        if must_find and not whole:
            unknown = min((own for _, own in found.values()), key=len)
            raise InputError(f"{flags.merge}: {source} has no region {quoted(unknown)}.")
        for country, members in whole.items():
            merged[country].append(
                merged_region(new, members, [*countries[country], *merged[country]])
            )
    return {country: _regrouped(groups, merged[country]) for country, groups in countries.items()}


def _regrouped(groups: Groups, merged: Sequence[Region]) -> Groups:
    parts = Counter(part for region in merged for part in parts_of(region))
    if twice := [part.name for part, count in parts.items() if count > 1]:
        raise InputError(
            f"{flags.merge} names {quoted(twice)} in two mergers. Give one, with all the regions "
            "that are together today."
        )
    places = {
        region: [x for part in parts_of(region) for x in groups.get(part, [])] for region in merged
    }
    return in_order({x: own for x, own in groups.items() if x not in parts} | places)


def merged_series(
    series: RegionRows,
    old: dict[Country, Groups],
    new: dict[Country, Groups],
    weigh: Weigher | None,
    missing_is_zero: bool,
    notes: Notes,
) -> RegionRows:
    """The units of `series` are the regions of `old`, and those of the result the ones of `new`."""
    before, after = (
        [(c, region) for c, groups in own.items() for region in groups] for own in (old, new)
    )
    old_unit = {key: unit for unit, key in enumerate(before)}
    new_unit = {
        (c, part): unit for unit, (c, region) in enumerate(after) for part in parts_of(region)
    }
    units = np.array([new_unit[key] for key in before])[series.units]
    keys, first_rows, rows = np.unique(
        [units, series.periods, series.steps], return_index=True, return_inverse=True, axis=1
    )
    values = {measure: own[first_rows] for measure, own in series.values.items()}
    for unit, (country, region) in enumerate(after):
        if region.members:
            own, times = np.flatnonzero(units == unit), np.flatnonzero(keys[0] == unit)
            parts = [old_unit.get((country, part), -1) for part in parts_of(region)]
            cells = ([parts.index(x) for x in series.units[own]], rows.ravel()[own] - times[0])
            by_part = {}
            for measure, of_rows in series.values.items():
                by_part[measure] = np.full((len(parts), len(times), of_rows.shape[1]), np.nan)
                by_part[measure][cells] = of_rows[own]
            joining = _Joining(series, country, region, keys[1:, times], weigh, missing_is_zero)
            for measure, joined in joining.joined(by_part, notes).items():
                values[measure][times] = joined
            notes.add(f"Merged {listing(x.name for x in region.members)} into '{region.name}'.")
    return replace(
        series,
        row_of_record=rows.ravel()[series.row_of_record],
        units=keys[0],
        periods=keys[1],
        steps=keys[2],
        values=values,
        name_of=lambda unit: after[unit][1].name,
    )


class _Joining:
    """Joins the parts of one region. Their values are by part, period and age."""

    def __init__(
        self,
        series: RegionRows,
        country: Country,
        region: Region,
        times: Ints,
        weigh: Weigher | None,
        missing_is_zero: bool,
    ) -> None:
        self._series, self._country, self._region, self._weigh = series, country, region, weigh
        self._years = times[0]
        self._periods = [period_name(year, step) for year, step in times.T.tolist()]
        self._may_lack = np.array([_may_lack(x, missing_is_zero) for x in series.records.ages])

    def joined(self, parts: dict[Quantity, Floats], notes: Notes) -> dict[Quantity, Floats]:
        main = self._series.records.layouts[0].main_values[0].measure
        sizes, women = _row_sums(parts[main]), parts.get(Quantity.WOMEN)
        has_women = women is not None and bool(np.all(_row_sums(women)[sizes > 0] > 0))
        if women is not None and has_women:  # They also show a region without births to exist.
            sizes = np.where(
                np.isnan(sizes) & ~np.isnan(sizes).all(axis=0), np.nan, _row_sums(women)
            )
        source, are_counts = self._series.records.source, has_women or main in _COUNTS
        counts = counted_parts(
            self._region, sizes, self._periods, source, notes, are_counts=are_counts
        )
        joined = {
            measure: self._sum(own, counts) for measure, own in parts.items() if measure in _COUNTS
        }
        if rates := [measure for measure in parts if measure not in _COUNTS]:
            weights = self._weights(women if has_women else None, sizes, counts)
            if not has_women and (counts.sum(axis=0) > 1).any():
                said = (
                    f"'{self._region.name}' is a weighted mean of the rates of "
                    f"{Path(source).name}. That is too high or too low where the old regions "
                    "differ in the ages of their women. Births and women by age give an exact "
                    "value."
                )
                notes.append(Note(said, NoteKind.CAUTION))
            for measure in rates:
                joined[measure] = self._mean(parts[measure], weights, counts)
            if has_women:
                self._keep_totals_true(joined, parts, weights, counts)
        return joined

    def _sum(self, values: Floats, counts: np.ndarray) -> Floats:
        values = np.where(counts[..., None], values, 0)
        is_known = ~np.isnan(np.where(counts[..., None], values, np.nan)).all(axis=0)
        sums = np.where(self._may_lack, np.nansum(values, axis=0), values.sum(axis=0))
        return np.where(is_known, sums, np.nan)

    def _mean(self, rates: Floats, weights: Floats, counts: np.ndarray) -> Floats:
        all_weights = np.where(counts[..., None], weights, 0).sum(axis=0)
        return self._sum(rates * weights, counts) / np.where(all_weights > 0, all_weights, np.nan)

    def _weights(self, women: Floats | None, sizes: Floats, counts: np.ndarray) -> Floats:
        """Each age has its own women. Where it has none, as for TFR, those of all ages serve."""
        if women is not None:
            is_known = (np.isfinite(women) | ~counts[..., None]).all(axis=0)
            return np.where(is_known, women, sizes[..., None])
        weights = np.ones((*counts.shape, 1))
        if (is_shared := counts.sum(axis=0) > 1).any():
            if self._weigh is None:
                raise InputError(
                    f"{flags.merge}: {self._series.records.source} has rates without women, and "
                    f"rates cannot be added. Give the sizes of the old regions as {flags.weights}."
                )
            needed = np.flatnonzero(counts[:, is_shared].any(axis=1))
            regions = [parts_of(self._region)[part] for part in needed]
            weights[needed, :, 0] = self._weigh(self._country, regions, self._years)
        return weights

    def _keep_totals_true(
        self,
        joined: dict[Quantity, Floats],
        parts: dict[Quantity, Floats],
        weights: Floats,
        counts: np.ndarray,
    ) -> None:
        """A TFR beside rates by age must be their new sum, which is no mean of the old TFRs."""
        if Quantity.RATE not in parts:
            return
        ages, rates = self._series.records.ages, parts[Quantity.RATE]
        overall = np.nansum(weights, axis=2, keepdims=True)
        exact, rough = (
            Schedules(x, ages).rate_sum()
            for x in (joined[Quantity.RATE], self._mean(rates, overall, counts))
        )
        factors = np.divide(exact, rough, out=np.ones(len(exact)), where=rough > 0)
        is_total = [bool(age and age.is_total) for age in ages]
        for measure in (own for own in parts if own not in _COUNTS):
            joined[measure][:, is_total] = (
                self._mean(parts[measure], overall, counts) * factors[:, None]
            )[:, is_total]


def _may_lack(age: Age | None, missing_is_zero: bool) -> bool:
    """Say whether a member without a value at this age still leaves the sum known."""
    if age is None or age.is_total:
        return age is None
    return missing_is_zero or age.last < _OUTER_BELOW or age.first >= _OUTER_FROM


def _row_sums(values: Floats) -> Floats:
    return np.where(np.isnan(values).all(axis=2), np.nan, np.nansum(values, axis=2))

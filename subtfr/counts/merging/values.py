"""Gives a merged region its values: the sums of its parts' counts, and the means of their rates.

The values of the parts have the shape (part, period, age), and the merged ones (period, age).
`is_counted` has the shape (part, period), and says which parts make up the region in each period.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags
from subtfr.base.periods import period_name
from subtfr.counts.merging.members import counted_parts, parts_of, sizes_of_parts
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.text.ages import Age

Weigher = Callable[[Country, Sequence[Region], Ints], Floats]  # gives weights by region and year
_COUNTS = (Quantity.BIRTHS, Quantity.WOMEN)
_RATES = (Quantity.TFR, Quantity.RATE)
_USUAL_AGES = range(17, 44)  # Offices leave out the other ages where they have no births.


class RegionMerger:
    """Merges the parts of one region, in the periods with these `years` and `steps`."""

    def __init__(
        self,
        series: RegionRows,
        country: Country,
        region: Region,
        years: Ints,
        steps: Ints,
        weigh: Weigher | None,
        missing_is_zero: bool,
    ) -> None:
        self._records = series.records
        self._country = country
        self._region = region
        self._weigh = weigh
        self._years = years
        self._periods = list(map(period_name, years.tolist(), steps.tolist()))
        self._may_lack = np.array([_may_lack(age, missing_is_zero) for age in series.records.ages])

    def merged_values(self, parts: dict[Quantity, Floats], notes: Notes) -> dict[Quantity, Floats]:
        """Return the region's value of each measure that its parts have."""
        main_measure = self._records.layouts[0].main_values[0].measure
        sizes = sizes_of_parts(parts[main_measure])  # (part, period)
        women = parts.get(Quantity.WOMEN)
        if women is not None and not np.all(sizes_of_parts(women)[sizes > 0] > 0):
            women = None  # They cannot serve as weights, since some part has none.
        if women is not None:
            # The women are the better sizes, since they show that a region without births exists.
            only_others_have_values = np.isnan(sizes) & ~np.isnan(sizes).all(axis=0)
            sizes = np.where(only_others_have_values, np.nan, sizes_of_parts(women))
        are_counts = women is not None or main_measure in _COUNTS
        is_counted = counted_parts(
            self._region, sizes, self._periods, self._records.source, notes, are_counts=are_counts
        )

        merged = {
            measure: self._sum(values, is_counted)
            for measure, values in parts.items()
            if measure in _COUNTS
        }
        rates = {measure: values for measure, values in parts.items() if measure in _RATES}
        if Quantity.ERROR in parts:  # Unless the table states them, the region gets the default.
            merged[Quantity.ERROR] = np.full(parts[Quantity.ERROR].shape[1:], np.nan)
        if not rates:
            return merged
        if women is None:
            weights = self._given_weights(is_counted, notes)
        else:
            # Where an age has no women, as a TFR has none, those of all ages serve.
            has_women = (np.isfinite(women) | ~is_counted[..., None]).all(axis=0)
            weights = np.where(has_women, women, sizes[..., None])
        for measure, values in rates.items():
            merged[measure] = self._mean(values, weights, is_counted)
        if Quantity.ERROR in parts:
            merged[Quantity.ERROR] = _error_of_mean(parts[Quantity.ERROR], weights, is_counted)
        if women is not None and Quantity.RATE in rates:
            self._correct_totals(merged, rates, weights, is_counted)
        return merged

    def _sum(self, values: Floats, is_counted: Bools) -> Floats:
        """Sum the parts that count. A missing value makes the sum NaN, unless its age may lack."""
        values = np.where(is_counted[..., None], values, 0)
        is_known = ~np.isnan(np.where(is_counted[..., None], values, np.nan)).all(axis=0)
        sums = np.where(self._may_lack, np.nansum(values, axis=0), values.sum(axis=0))
        return np.where(is_known, sums, np.nan)

    def _mean(self, rates: Floats, weights: Floats, is_counted: Bools) -> Floats:
        """Return sum(rate * weight) / sum(weight), over the parts that count."""
        all_weights = np.where(is_counted[..., None], weights, 0).sum(axis=0)
        weighted_sums = self._sum(rates * weights, is_counted)
        return weighted_sums / np.where(all_weights > 0, all_weights, np.nan)

    def _given_weights(self, is_counted: Bools, notes: Notes) -> Floats:
        """Return the weights of --weights, with the shape (part, period, 1)."""
        source = self._records.source
        weights = np.ones((*is_counted.shape, 1))
        has_several_parts = is_counted.sum(axis=0) > 1
        if not has_several_parts.any():
            return weights
        if self._weigh is None:
            raise InputError(
                f"{flags.merge}: {source} has rates without women, and rates cannot be added. Give "
                f"the sizes of the old regions as {flags.weights}."
            )
        needed = np.flatnonzero(is_counted[:, has_several_parts].any(axis=1))
        regions = [parts_of(self._region)[part] for part in needed]
        weights[needed, :, 0] = self._weigh(self._country, regions, self._years)
        message = (
            f"'{self._region.name}' is a weighted mean of the rates of {Path(source).name}. That "
            "is too high or too low where the old regions differ in the ages of their women. "
            "Births and women by age give an exact value."
        )
        notes.append(Note(message, NoteKind.CAUTION))
        return weights

    def _correct_totals(
        self,
        merged: dict[Quantity, Floats],
        rates: dict[Quantity, Floats],
        weights: Floats,
        is_counted: Bools,
    ) -> None:
        """Make a TFR that stands beside rates by age agree with the merged rates, in place.

        The mean of the parts' TFRs is wrong where their women differ in age. The rates show by how
        much, because they can be averaged in both ways:

            exact = sum over the ages of the mean rate, weighted by the women of that age
            rough = sum over the ages of the mean rate, weighted by the women of all ages
            TFR   = (mean of the TFRs, weighted by the women of all ages) * exact / rough

        The result is `exact` itself if each part's TFR is the sum of its rates.
        """
        ages = self._records.ages
        all_women = np.nansum(weights, axis=2, keepdims=True)
        rough_rates = self._mean(rates[Quantity.RATE], all_women, is_counted)
        exact = Schedules(merged[Quantity.RATE], ages).rate_sum()
        rough = Schedules(rough_rates, ages).rate_sum()
        factors = np.divide(exact, rough, out=np.ones(len(exact)), where=rough > 0)  # (period,)
        is_total = [bool(age and age.is_total) for age in ages]
        for measure, values in rates.items():
            corrected = self._mean(values, all_women, is_counted) * factors[:, None]
            merged[measure][:, is_total] = corrected[:, is_total]


def _error_of_mean(errors: Floats, weights: Floats, is_counted: Bools) -> Floats:
    """Return sqrt(sum((error * weight)^2)) / sum(weight), since each part has its own sample."""
    counts = is_counted[..., None]
    all_weights = np.where(counts, weights, 0).sum(axis=0)
    variances = np.where(counts, (errors * weights) ** 2, 0).sum(axis=0)
    return np.asarray(np.sqrt(variances) / np.where(all_weights > 0, all_weights, np.nan))


def _may_lack(age: Age | None, missing_is_zero: bool) -> bool:
    """Say whether a member without a value at this age still leaves the sum known."""
    if age is None:  # the unknown age
        return True
    if age.is_total:
        return False
    return missing_is_zero or age.last < _USUAL_AGES.start or age.first >= _USUAL_AGES.stop

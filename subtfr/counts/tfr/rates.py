"""Gives each row its TFR: as the table has it, or summed from rates or from births and women.

    rate = births / women
    TFR  = (sum over the age groups of rate * width) / base

A row is one region in one period. The base is the number of women that a rate is for.
"""

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, counted, flags
from subtfr.counts.births import report_births_without_rate
from subtfr.counts.tfr.base_of_rates import BASES_BESIDE_A_TFR, BASES_BESIDE_A_TOTAL, SummedRates
from subtfr.counts.tfr.lost_rows import too_few_ages, warn_of_lost_rows
from subtfr.counts.thousands import THOUSAND
from subtfr.observed.by_age import BY_AGE, FERTILE_AGES, MAIN_AGES
from subtfr.observed.population import Population
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.options import TableOptions
from subtfr.tables.text.ages import ALL_AGES

_SLIGHT = 0.01  # a share of TFR, or of the largest rate, that does not matter
_USUAL_AGES = range(17, 44)  # Hardly anybody gives birth at the other ages.
_AGES_OF_A_FULL_SUM = range(18, 43)
_RATES_MAY_DIFFER = 0.1  # by this share, from the births over the women beside them


class Fertility:
    """The TFR of each row of a series, and the rates by age behind it or beside it."""

    def __init__(
        self,
        series: RegionRows,
        options: TableOptions,
        notes: Notes,
        *,
        may_be_shares: bool = False,
        women: Population | None = None,
    ) -> None:
        """Compute `tfr`, which has the shape (row,).

        With `may_be_shares`, only the age pattern is wanted, and the rates may be percentages.
        `women` serves only the messages, where the series' women are from another file.
        """
        records = series.records
        self.series = series
        self._notes = notes
        self.women = women
        self._women_source = women.source if women else records.source
        has_tfr = Quantity.TFR in series.values
        self._is_from_counts = not has_tfr and Quantity.RATE not in series.values
        self._rates = SummedRates(
            series,
            self._rates_as_given(options),
            is_from_counts=self._is_from_counts,
            may_be_shares=may_be_shares,
        )
        self._base: float | None = None  # None if the table has no rates by age that can be used

        self.tfr = np.full(len(series.units), np.nan)
        if has_tfr:
            self.tfr = series.values[Quantity.TFR][:, records.ages.index(ALL_AGES)]
            if options.per:
                self.tfr = _rounded(self.tfr / options.per, 12)
            self._base = self._rates.base_that_gives(self.tfr, BASES_BESIDE_A_TFR)
        must_be_summed = (records["measure"] != Quantity.TFR) & ~records["is_optional"]
        if must_be_summed.any():
            summed = _rounded(self._summed_tfr(options), 13)
            self.tfr = np.where(np.isnan(self.tfr), summed, self.tfr)
        if self._base and not self._is_from_counts:
            self._warn_of_figures_beside()

    def _rates_as_given(self, options: TableOptions) -> Floats:
        """Return the table's rates, or else its births over its women, by (row, age)."""
        series = self.series
        records = series.records
        rates = series.of(Quantity.RATE)
        births = series.of(Quantity.BIRTHS)
        is_negative = (records["value"] < 0) & (records["measure"] != Quantity.TFR)
        if is_negative.any():
            self._refuse_unless_slight(is_negative, np.nanmax(rates, initial=0))
            rates = rates.clip(0)
        if self._is_from_counts:
            women = series.of(Quantity.WOMEN)
            rates = births / np.where(women > 0, women, np.nan)
        if options.missing_ages == "zero":
            return self._with_gaps_as_zero(rates, births)
        return rates

    def _with_gaps_as_zero(self, rates: Floats, births: Floats) -> Floats:
        """Give the rate 0 to each age that a row lacks, unless it has births there."""
        series = self.series
        is_filled = Schedules(rates, series.records.ages).gaps() & ~(births > 0)
        self._notes.add(f"Took {counted(int(is_filled.sum()), 'missing age')} as zero.")
        filled = Schedules(np.where(is_filled, 0.0, np.nan), series.records.ages)
        lacks_a_main_age = filled.years_within(MAIN_AGES).sum(axis=1) > 0
        if lacks_a_main_age.any():
            self._notes.warn(
                f"{flags.missing_ages(choice='zero')} also took ages between 20 and 39 as zero, "
                f"the first for {series.describe(series.first_record(lacks_a_main_age))}. If they "
                "were withheld, and are not zero, that TFR is too low."
            )
        return np.where(is_filled, 0, rates)

    def _refuse_unless_slight(self, is_negative: Bools, largest_rate: float) -> None:
        """Refuse the negative records, unless all are tiny rates of the outer ages.

        Rates that an office has smoothed may dip below zero where nobody gives birth.
        """
        records = self.series.records
        is_outer_age = np.array(
            [
                bool(age and (age.last < _USUAL_AGES.start or age.first >= _USUAL_AGES.stop))
                for age in records.ages
            ]
        )
        is_outer_rate = (records["measure"] == Quantity.RATE) & is_outer_age[records["age"]]
        is_tiny = records["value"] > -_SLIGHT * largest_rate
        is_wrong = is_negative & ~(is_outer_rate & is_tiny)
        if is_wrong.any():
            first = int(is_wrong.argmax())
            raise InputError(f"{records.address(first)}: {records.text(first)} is negative.")
        first = int(is_negative.argmax())
        count = counted(int(is_negative.sum()), "tiny negative rate")
        self._notes.warn(
            f"{records.address(first)}: {records.text(first)} is negative. Took {count} of the "
            "youngest or oldest mothers as zero."
        )

    def _summed_tfr(self, options: TableOptions) -> Floats:
        """Find the base, and return each row's TFR from its values by age."""
        rates = self._rates
        totals = rates.schedules.totals()
        base_is_unknown = options.per is None and not self._is_from_counts
        totals_are_tfr = base_is_unknown and rates.totals_are_tfr(totals, self._notes)
        if totals_are_tfr:
            self._base = rates.base_that_gives(totals, BASES_BESIDE_A_TOTAL)
            self._notes.add("Took the totals over all ages as TFR.")
        else:
            if base_is_unknown:
                rates.refuse_counts()
            if not rates.has_main_ages.any():
                raise too_few_ages(self.series, self._women_source)
            self._base = options.per or rates.base_by_level(self.women, options.decimal_mark)
            self._note_the_sum(self._base)

        needed = self._ages_that_matter()
        tfr = np.where(rates.schedules.covers(needed), rates.sums / (self._base or np.nan), np.nan)
        if totals_are_tfr:
            tfr = np.where(np.isnan(totals), tfr, totals)

        has_no_tfr = np.isnan(tfr)
        warn_of_lost_rows(
            self.series,
            has_no_tfr,
            needed,
            self._notes,
            is_from_counts=self._is_from_counts,
            missing_is_zero=options.missing_ages == "zero",
            women_source=self._women_source,
        )
        if self._is_from_counts:
            has_rate = rates.schedules.is_fertile
            report_births_without_rate(self.series, has_rate, ~has_no_tfr, self._notes)
        self._mark_unused_ages(totals_are_tfr)
        return tfr

    def _mark_unused_ages(self, totals_are_tfr: bool) -> None:
        """Tell the ledger why some cells enter no TFR."""
        series = self.series
        is_used = self._rates.schedules.is_fertile | self._all_groups().is_fertile  # (row, age)
        is_total = np.array([bool(age and age.is_total) for age in series.records.ages])
        if totals_are_tfr:
            is_used |= is_total
        elif any(np.isfinite(values[:, is_total]).any() for values in series.values.values()):
            series.mark_ages(~is_used & is_total, Reason("they are totals over the ages"))
        series.mark_ages(~is_used, Reason("they overlap other ages, or lie outside 10 to 59"))

    def _ages_that_matter(self) -> range:
        """Return the ages that a row needs for its TFR.

        They are all but the youngest and the oldest 1% of a typical TFR, whose small counts offices
        often withhold.
        """
        rates = self._rates.sample_by_single_age()
        ages = np.flatnonzero(~np.isnan(rates).all(axis=0))
        typical = np.nanmedian(rates[:, ages], axis=0) if len(ages) else np.zeros(0)
        up_to_age = np.cumsum(typical)
        from_age_on = np.cumsum(typical[::-1])[::-1]
        matters = np.minimum(up_to_age, from_age_on) > _SLIGHT * typical.sum()
        needed = [*ages[matters].tolist(), *MAIN_AGES]
        return range(min(needed), max(needed) + 1)

    def _note_the_sum(self, base: float) -> None:
        """Say what was summed over which ages, and warn if those are too few."""
        schedules = self._rates.schedules
        is_summed = schedules.is_fertile & self._rates.has_main_ages[:, None]
        first_ages = schedules.first_ages[is_summed]
        ends = first_ages + schedules.widths[is_summed]
        last_age = min(ends.max(), FERTILE_AGES.stop) - 1
        is_per_woman = base <= 5  # The base 5 means parts of TFR, which are per woman too.
        if self._is_from_counts and is_per_woman:
            summed = "births over women"
        elif self._is_from_counts:
            summed = f"births over women, taken to be in units of {base:,.0f},"
        elif is_per_woman:
            summed = "rates per woman"
        else:
            summed = f"rates per {base:,.0f} women"
        self._notes.add(
            f"Summed the {summed} to TFR, over the ages {first_ages.min()} to {last_age}.",
            Topic.HOW_IT_WAS_READ,
        )
        if not np.any(schedules.covers(_AGES_OF_A_FULL_SUM)):
            self._notes.warn(
                f"{self.series.records.source} lacks the youngest or the oldest mothers, so its "
                "sums are a few per cent below TFR."
            )

    def _warn_of_figures_beside(self) -> None:
        """Warn if rates beside a TFR, or counts beside rates, fill a gap or contradict them."""
        series = self.series
        source = series.records.source
        columns = self._columns()
        women = columns["women"]
        counted_rates = columns["births"] / np.where(women > 0, women, np.nan)  # (row, age)

        has_counts = Schedules(counted_rates, series.records.ages).covers(MAIN_AGES)
        has_rates = self._rates.has_main_ages
        has_rates_beside = has_rates & (Quantity.TFR in series.values)
        could_have_tfr = np.where(has_counts, ~has_rates, has_rates_beside)
        is_lost = np.isnan(self.tfr) & could_have_tfr
        if is_lost.any():
            self._notes.warn(
                f"{source} has no value for {series.describe(series.first_record(is_lost))}, "
                "though the figures by age beside it would give one. Fill it in, or choose those "
                f"figures with {flags.births_column} or {flags.value_column}."
            )

        has_both = (counted_rates > 0) & (columns["rate"] > 0)
        if not has_both.any():
            return
        factor = np.median(columns["rate"][has_both] / counted_rates[has_both])
        # The births or the women may be in thousands.
        if min(abs(factor / unit - 1) for unit in (1e-3, 1, 1e3)) > _RATES_MAY_DIFFER:
            self._notes.warn(
                f"The rates of {source} are {factor:.2g} times its births over women. To use the "
                f"counts, name the births with {flags.births_column}."
            )

    @property
    def women_unit(self) -> float:
        """How many women each one in the table stands for, as the level of TFR shows."""
        if self._is_from_counts and self._base and self._base >= THOUSAND:
            return self._base
        return 1

    def _columns(self) -> dict[str, Floats]:
        """Return the rates per woman, the births and the women, each by (row, age)."""
        return {
            "rate": self._rates.schedules.values / (self._base or np.nan),
            "births": self.series.of(Quantity.BIRTHS),
            "women": self.series.of(Quantity.WOMEN) * self.women_unit,
        }

    def _all_groups(self) -> Schedules:
        """Return the age groups of each row that have a rate, births or women."""
        is_given = ~np.isnan(list(self._columns().values())).all(axis=0)
        return Schedules(np.where(is_given, 0.0, np.nan), self.series.records.ages)

    def by_age(self) -> np.ndarray | None:
        """Return the figures by age as `BY_AGE`, or None if the table has none that can be used.

        The field "region" holds the row of the series, and not yet a region.
        """
        if self._base is None:
            records = self.series.records
            is_rate_beside = (records["measure"] == Quantity.RATE) & records["is_optional"]
            reason = Reason("they do not sum to the TFR beside them")
            records.ledger.mark(records["cell"][is_rate_beside], reason)
            return None
        groups = self._all_groups()
        rows, ages = np.nonzero(groups.is_fertile)
        data = np.zeros(len(rows), BY_AGE)
        data["region"] = rows
        data["period"] = self.series.periods[rows]
        data["age"] = groups.first_ages[rows, ages]
        data["age_width"] = groups.widths[rows, ages]
        for name, values in self._columns().items():
            data[name] = values[rows, ages]
        return data[np.lexsort((data["age"], rows))]


def _rounded(values: Floats, digits: int) -> Floats:
    """Round to so many significant digits, so that a sum prints as 1.4 and not 1.4000000001."""
    is_plain = (values > 1e-9) & (values < 1e9)
    exponents = np.floor(np.log10(np.where(is_plain, values, 1)))
    scale = 10.0 ** (digits - 1 - exponents)
    rounded = np.round(np.where(is_plain, values, 0) * scale) / scale
    return np.where(is_plain, rounded, values)

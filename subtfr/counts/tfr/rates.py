"""Gives each row its TFR: as the table has it, or summed from rates or from births and women."""

import re

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, counted, flags, quoted
from subtfr.counts.births import report_births_without_rate, women_needed
from subtfr.counts.thousands import THOUSAND, women_are_in_thousands
from subtfr.observed.by_age import BY_AGE, MAIN_AGES
from subtfr.observed.population import Population
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.options import TableOptions
from subtfr.tables.text.ages import ALL_AGES, CALLED_TFR
from subtfr.tables.text.vocabulary import measure_named

_USUAL_BASES = (1, 1000, 1_000_000)  # how many women a rate is for
_LOWEST, _HIGHEST = 0.4, 10  # of a typical TFR
_SLIGHT = 0.01  # of TFR, at each end of the ages
_PER_HUNDRED = re.compile(r"%|(?<![0-9.,])100(?![ .,]?[0-9])")


class Fertility:
    """TFR for each row of a series, and the rates by age behind it or beside it."""

    def __init__(
        self,
        series: RegionRows,
        options: TableOptions,
        notes: Notes,
        *,
        may_be_shares: bool = False,
        women: Population | None = None,
    ) -> None:
        """`women` is only for messages, where the series' women are from another file."""
        self._women = women
        self._may_be_shares = may_be_shares  # Only the pattern is wanted, and no TFR.
        self.series, self.notes, self.source = series, notes, series.records.source
        records, values = series.records, series.values
        self.is_from_counts = Quantity.TFR not in values and Quantity.RATE not in values
        self.schedules = Schedules(self._rates(options), records.ages)
        self.sums, self.is_whole = self.schedules.rate_sum(), self.schedules.covers(MAIN_AGES)
        self.base: float | None = None  # None where the table has no rates by age that can be used
        self.tfr = np.full(len(series.units), np.nan)
        if Quantity.TFR in values:
            self.tfr = values[Quantity.TFR][:, records.ages.index(ALL_AGES)]
            self.tfr = _rounded(self.tfr / options.per, 12) if options.per else self.tfr
            self.base = self._base_that_gives(self.tfr, (*_USUAL_BASES, 10_000))
        if np.any((records["measure"] != Quantity.TFR) & ~records["is_optional"]):
            self.tfr = np.where(np.isnan(self.tfr), _rounded(self._summed(options), 13), self.tfr)

        if self.base and not self.is_from_counts:
            self._warn_of_figures_beside()

    def _warn_of_figures_beside(self) -> None:
        """Rates beside a TFR, and counts beside rates, may fill a gap or contradict the values."""
        series, columns = self.series, self._columns()
        ratios = columns["births"] / np.where(columns["women"] > 0, columns["women"], np.nan)
        could_give = Schedules(ratios, series.records.ages).covers(MAIN_AGES)
        has_rates = self.is_whole & (Quantity.TFR in series.values)
        lost = np.isnan(self.tfr) & np.where(could_give, ~self.is_whole, has_rates)
        if lost.any():
            self.notes.warn(
                f"{self.source} has no value for {series.describe(series.first_record(lost))}, "
                "though the figures by age beside it would give one. Fill it in, or choose those "
                f"figures with {flags.births_column} or {flags.value_column}."
            )
        both = (ratios > 0) & (columns["rate"] > 0)
        factor = np.median(columns["rate"][both] / ratios[both]) if both.any() else 1
        if min(abs(factor / unit - 1) for unit in (1e-3, 1, 1e3)) > 0.1:
            self.notes.warn(
                f"The rates of {self.source} are {factor:.2g} times its births over women. To use "
                f"the counts, name the births with {flags.births_column}."
            )

    def _rates(self, options: TableOptions) -> Floats:
        series, records = self.series, self.series.records
        rates, births, women = map(series.of, (Quantity.RATE, Quantity.BIRTHS, Quantity.WOMEN))
        if (is_negative := (records["value"] < 0) & (records["measure"] != Quantity.TFR)).any():
            self._refuse_unless_slight(is_negative, np.nanmax(rates, initial=0))
            rates = rates.clip(0)
        if self.is_from_counts:
            rates = births / np.where(women > 0, women, np.nan)
        if options.missing_ages != "zero":
            return rates
        is_filled = Schedules(rates, records.ages).gaps() & ~(births > 0)
        self.notes.add(f"Took {counted(int(is_filled.sum()), 'missing age')} as zero.")
        filled = Schedules(np.where(is_filled, 0.0, np.nan), records.ages)
        if (is_main := filled.years_within(MAIN_AGES).sum(axis=1) > 0).any():
            self.notes.warn(
                f"{flags.missing_ages(choice='zero')} also took ages between 20 and 39 as zero, "
                f"the first for {series.describe(series.first_record(is_main))}. If they were "
                "withheld, and are not zero, that TFR is too low."
            )
        return np.where(is_filled, 0, rates)

    def _refuse_unless_slight(self, is_negative: Bools, largest_rate: float) -> None:
        """Rates that an office has smoothed may dip below zero where nobody gives birth."""
        records = self.series.records
        is_outer = np.array([bool(x and (x.last < 17 or x.first > 43)) for x in records.ages])
        is_slight = (records["measure"] == Quantity.RATE) & is_outer[records["age"]]
        is_wrong = is_negative & ~(is_slight & (records["value"] > -_SLIGHT * largest_rate))
        first = int((is_wrong if is_wrong.any() else is_negative).argmax())
        said = f"{records.address(first)}: {records.text(first)} is negative."
        if is_wrong.any():
            raise InputError(said)
        count = counted(int(is_negative.sum()), "tiny negative rate")
        self.notes.warn(f"{said} Took {count} of the youngest or oldest mothers as zero.")

    def _summed(self, options: TableOptions) -> Floats:
        totals = self.schedules.totals()
        is_open = options.per is None and not self.is_from_counts
        has_tfr = is_open and self._totals_are_tfr(totals)
        if is_open and not has_tfr:
            self._refuse_counts()
        if not self.is_whole.any() and not has_tfr:
            raise self._too_few_ages()
        if has_tfr:
            self.base = self._base_that_gives(totals, (*_USUAL_BASES, 10_000, 100, 5, 5000))
            self.notes.add("Took the totals over all ages as TFR.")
        else:
            self.base = options.per or self._base_by_level()
            self._note_the_sum(self.base)
        needed = self._ages_that_matter()
        tfr = np.where(self.schedules.covers(needed), self.sums / (self.base or np.nan), np.nan)
        tfr = np.where(np.isnan(totals), tfr, totals) if has_tfr else tfr
        self._warn_of_lost_rows(np.isnan(tfr), needed)
        if self.is_from_counts:
            report_births_without_rate(
                self.series, self.schedules.is_fertile, ~np.isnan(tfr), self.notes
            )
        is_kept = self.schedules.is_fertile | self._all_groups().is_fertile
        is_total = np.array([bool(age and age.is_total) for age in self.schedules.ages])
        if has_tfr:
            is_kept |= is_total
        elif any(np.isfinite(values[:, is_total]).any() for values in self.series.values.values()):
            self.series.mark_ages(~is_kept & is_total, Reason("they are totals over the ages"))
        self.series.mark_ages(~is_kept, Reason("they overlap other ages, or lie outside 10 to 59"))
        return np.asarray(tfr)

    def _base_that_gives(self, tfr: Floats, bases: tuple[int, ...]) -> float | None:
        known = self.is_whole & (tfr > 0)
        ratio = np.median(self.sums[known] / tfr[known]) if known.any() else 0
        return next((base for base in bases if abs(ratio / base - 1) < 0.15), None)

    def _totals_are_tfr(self, totals: Floats) -> bool:
        """A total may also be a general or crude rate, or a plain sum of five-year groups."""
        given = totals[~np.isnan(totals)]
        if not len(given) or not _LOWEST < (typical := np.median(given)) < _HIGHEST:
            return False
        if CALLED_TFR in self.schedules.ages or not np.any(self.is_whole & (totals > 0)):
            return True
        base = self._base_that_gives(totals, (*_USUAL_BASES, 10_000, 5))
        if base == 5 and 5 * typical < _HIGHEST:  # as the OECD has them
            self.notes.warn(
                f"The totals, typically {typical:.2f}, are plain sums of five-year groups. If "
                "those are yearly rates per woman, TFR is five times as high: give "
                f"{flags.per(1)}. If they are parts of TFR, {flags.per(5)} says so."
            )
        return base is not None

    def _impossible_level(self, level: float) -> InputError:
        women, whose, per = self._women, "the women", flags.per(100)
        if women and women.option:
            whose, per = f"the women of {women.source}", per.of(women.option)
        said = (
            f"{self.source}: the births over {whose} sum to a TFR of {level:,.4g}. Check that the "
            "women are those of each age, and that the births are not in thousands."
        )
        if not (women and women.unit_is_known):
            said += f" If the women are in hundreds, give {per}."
        return InputError(f"{said} A number like 1.234 may need {flags.decimal_mark}.")

    def _refuse_counts(self) -> None:
        """By what the table calls them, or by whole numbers that differ as populations do."""
        layout, sums = self.series.records.layout(0), self.sums[self.is_whole]
        titles = [layout.table.columns[value.column].title for value in layout.main_values]
        called = measure_named(fold(" ".join([layout.table.caption, *titles])))
        are_whole = not np.any(np.nan_to_num(self.schedules.values, posinf=0) % 1)
        differ = len(sums) and sums.max() > 4 * sums.min() and are_whole
        if called in ("births", "women") or (differ and not called):
            error = women_needed(self.series, is_for_ages=self._may_be_shares)
            may_be_rates = f" If the values are rates, say what they are per with {flags.per}."
            raise type(error)(error.message + may_be_rates * (not (called and are_whole)))

    def _too_few_ages(self) -> InputError:
        layout = self.series.records.layout(0)
        labels = [label for label, age in layout.ages.items() if age]
        labels.sort(key=lambda label: layout.ages[label] or ALL_AGES)
        labels = labels or [layout.table.title(value.column) for value in layout.main_values]
        return InputError(
            f"{self.source} has rates by age, and most ages are missing: it has {quoted(labels)}. "
            "One age's rate is no TFR. Keep all ages, at least 20 to 39, and they are summed."
        )

    def _some_whole_rows(self) -> Floats:
        rows = np.flatnonzero(self.is_whole)
        return self.schedules.by_single_age(rows[:: len(rows) // 500 + 1])

    def _base_by_level(self) -> float:
        level = np.median(self.sums[self.is_whole])
        if self._may_be_shares and np.allclose(self.sums[self.is_whole], 100, atol=1):
            return 100
        # Rates are for some number of women. Births over women have a base only from their unit.
        bases = (1, 1_000_000) if self.is_from_counts else _USUAL_BASES
        base = next((x for x in bases if _LOWEST < level / x < 2 * _HIGHEST), None)
        if self.is_from_counts and women_are_in_thousands(level):
            base = THOUSAND
        single = np.nan_to_num(self._some_whole_rows())
        fullest = np.max([single[:, age : age + 5].sum(axis=1) for age in range(15, 40)], axis=0)
        peak_share = np.median(fullest / np.maximum(single[:, 10:60].sum(axis=1), 1e-300))
        # Where women have many children, they have them over many years.
        highest = 3.5 if peak_share > 0.34 else 5 if peak_share > 0.29 else _HIGHEST
        if self.is_from_counts and (base is None or level / base > highest):
            raise self._impossible_level(level)
        if base is None or level / base > highest or self._may_be_per_hundred(level, highest):
            raise InputError(
                f"{self.source}: it is not clear what its rates by age are per, since they sum to "
                f"{level:,.4g}. Say with {flags.per}: 1, 100, 1000, 10000, or 5 if each five-year "
                "group has been multiplied by five."
            )
        return base

    def _may_be_per_hundred(self, level: float, highest: float) -> bool:
        """Rates that sum to 500 are a TFR of 0.5 per 1,000 women, and one of 5 per 100.

        `highest` is the highest TFR that their spread over the ages allows.
        """
        if self.is_from_counts or self._may_be_shares:
            return False
        layout = self.series.records.layout(0)
        headings = f"{layout.table.caption} {layout.main_values[0].called}"
        limit = _HIGHEST if _PER_HUNDRED.search(headings) else highest
        return 1000 * _LOWEST < level <= 100 * limit

    def _ages_that_matter(self) -> range:
        """All but the youngest and the oldest, whose small counts offices often withhold."""
        single = self._some_whole_rows()
        ages = np.flatnonzero(~np.isnan(single).all(axis=0))
        typical = np.nanmedian(single[:, ages], axis=0) if len(ages) else np.zeros(0)
        from_an_end = np.minimum(np.cumsum(typical), np.cumsum(typical[::-1])[::-1])
        needed = [*ages[from_an_end > _SLIGHT * typical.sum()].tolist(), *MAIN_AGES]
        return range(min(needed), max(needed) + 1)

    def _note_the_sum(self, base: float) -> None:
        schedules = self.schedules
        counts = schedules.is_fertile & self.is_whole[:, None]
        first, widths = schedules.first_ages[counts], schedules.widths[counts]
        last = min((first + widths).max() - 1, 59)
        what = f"rates per {base:,.0f} women" if base > 5 else "rates per woman"
        if self.is_from_counts:
            what = "births over women" + f", taken to be in units of {base:,.0f}," * (base > 5)
        self.notes.add(
            f"Summed the {what} to TFR, over the ages {first.min()} to {last}.",
            Topic.HOW_IT_WAS_READ,
        )
        if not np.any(schedules.covers(range(18, 43))):
            self.notes.warn(
                f"{self.source} lacks the youngest or the oldest mothers, so its sums are a few "
                "per cent below TFR."
            )

    def _warn_of_lost_rows(self, has_no_tfr: Bools, needed: range) -> None:
        series, records = self.series, self.series.records
        is_value = (records["measure"] != Quantity.WOMEN) & (records["value"] >= 0)
        is_value &= ~records["is_optional"] & ((records["value"] > 0) | (not self.is_from_counts))
        lost = has_no_tfr & (np.bincount(series.row_of_record, is_value, len(has_no_tfr)) > 0)
        lacks_women = lost & self.is_from_counts & ~(series.of(Quantity.WOMEN) > 0).any(axis=1)
        series.mark(lacks_women, Reason("their region has no women in that period"))
        series.mark(has_no_tfr, Reason("their region lacks some age in that period"))
        lost &= ~lacks_women
        self._warn_of_rows(lacks_women, "it has births and no women")
        main = series.of(records.layouts[0].main_values[0].measure)
        is_of_an_age = [bool(age and not age.is_total) for age in records.ages]
        has_no_ages = lost & np.isnan(main[:, is_of_an_age]).all(axis=1)
        values = "births" if self.is_from_counts else "rates"
        self._warn_of_rows(has_no_ages, f"its {values} have no ages")
        self._warn_of_rows(
            lost & ~has_no_ages,
            f"it lacks an age from {needed[0]} to {needed[-1]}",
            f"If nobody gave birth at a missing age, give {flags.missing_ages(choice='zero')}.",
        )

    def _warn_of_rows(self, is_left_out: Bools, cause: str, advice: str = "") -> None:
        if not is_left_out.any():
            return
        first, others = self.series.first_record(is_left_out), int(is_left_out.sum()) - 1
        sentences = [
            f"Left out {self.series.describe(first)}, because {cause} "
            f"({self.series.records.address(first)})."
        ]
        if others:
            sentences.append(f"The same goes for {counted(others, 'other value')} of TFR.")
        self.notes.warn(" ".join([*sentences, advice]).strip())

    @property
    def women_unit(self) -> float:
        """How many women each one in the table stands for, as the level of TFR shows."""
        return self.base if self.is_from_counts and self.base and self.base >= 1000 else 1

    def _columns(self) -> dict[str, Floats]:
        return {
            "rate": self.schedules.values / (self.base or np.nan),
            "births": self.series.of(Quantity.BIRTHS),
            "women": self.series.of(Quantity.WOMEN) * self.women_unit,
        }

    def _all_groups(self) -> Schedules:
        """Also those whose rate is withheld, while their births or women are known."""
        is_given = ~np.isnan(list(self._columns().values())).all(axis=0)
        return Schedules(np.where(is_given, 0.0, np.nan), self.schedules.ages)

    def by_age(self) -> np.ndarray | None:
        """Of `BY_AGE`, with the series' rows in the place of regions."""
        if self.base is None:
            records = self.series.records
            unfit = (records["measure"] == Quantity.RATE) & records["is_optional"]
            records.ledger.mark(
                records["cell"][unfit], Reason("they do not sum to the TFR beside them")
            )
            return None
        groups = self._all_groups()
        rows, ages = np.nonzero(groups.is_fertile)
        data = np.zeros(len(rows), BY_AGE)
        data["region"], data["period"] = rows, self.series.periods[rows]
        data["age"], data["age_width"] = groups.first_ages[rows, ages], groups.widths[rows, ages]
        for name, values in self._columns().items():
            data[name] = values[rows, ages]
        return data[np.lexsort((data["age"], rows))]


def _rounded(values: Floats, digits: int) -> Floats:
    """To so many significant digits, so that a sum of rates prints as 1.4 and not 1.4000000001."""
    is_plain = (values > 1e-9) & (values < 1e9)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(is_plain, values, 1))))
    return np.where(is_plain, np.round(np.where(is_plain, values, 0) * scale) / scale, values)

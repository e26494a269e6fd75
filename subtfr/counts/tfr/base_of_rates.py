"""Finds the base of a table's rates by age: the number of women that each rate is for.

    TFR = (sum over the age groups of rate * width) / base

The base is 1 for rates per woman, and 1,000 for rates per 1,000 women. It is 5 where each five-year
group has been multiplied by five already. Births over women have the base 1,000 if the women are in
thousands.
"""

import re

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.counts.births import WomenNeededError, women_needed
from subtfr.counts.thousands import THOUSAND, women_are_in_thousands
from subtfr.observed.by_age import FERTILE_AGES, MAIN_AGES
from subtfr.observed.population import Population
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.text.ages import CALLED_TFR
from subtfr.tables.text.vocabulary import measure_named

_USUAL_BASES = (1, 1000, 1_000_000)
# A TFR that stands beside the rates can also show a rarer base.
BASES_BESIDE_A_TFR = (*_USUAL_BASES, 10_000)
BASES_BESIDE_A_TOTAL = (*BASES_BESIDE_A_TFR, 100, 5, 5000)
_NEAR_A_BASE = 0.15  # The ratio of the sums to a stated TFR may miss the base by this share.
_LOWEST_TFR = 0.4  # of a table's typical TFR
_HIGHEST_TFR = 10
_UNEQUAL_COUNTS = 4  # The largest sum of counts is more than so many times the smallest.
_SAMPLED_ROWS = 500
_PER_HUNDRED = re.compile(r"%|(?<![0-9.,])100(?![ .,]?[0-9])")


class SummedRates:
    """The rates by age of each row as the table has them, their sums, and what those are per."""

    def __init__(
        self, series: RegionRows, rates: Floats, *, is_from_counts: bool, may_be_shares: bool
    ) -> None:
        """`rates` has the shape (row, age). With `may_be_shares`, they may be percentages."""
        self._series = series
        self._is_from_counts = is_from_counts
        self._may_be_shares = may_be_shares
        self.schedules = Schedules(rates, series.records.ages)
        self.sums = self.schedules.rate_sum()  # (row,)
        self.has_main_ages = self.schedules.covers(MAIN_AGES)  # (row,)

    def sample_by_single_age(self) -> Floats:
        """Return the rates of some rows that have all the main ages, by (row, year of age)."""
        rows = np.flatnonzero(self.has_main_ages)
        stride = len(rows) // _SAMPLED_ROWS + 1
        return self.schedules.by_single_age(rows[::stride])

    def base_that_gives(self, tfr: Floats, bases: tuple[int, ...]) -> float | None:
        """Return the first of these bases that turns the sums into about this TFR, if any does."""
        is_known = self.has_main_ages & (tfr > 0)
        if not is_known.any():
            return None
        ratio = np.median(self.sums[is_known] / tfr[is_known])
        return next((base for base in bases if abs(ratio / base - 1) < _NEAR_A_BASE), None)

    def totals_are_tfr(self, totals: Floats, notes: Notes) -> bool:
        """Say whether the table's totals over all ages are TFRs.

        A total may also be a general or a crude rate, or a plain sum of five-year groups.
        """
        given = totals[~np.isnan(totals)]
        if not len(given):
            return False
        typical = np.median(given)
        if not _LOWEST_TFR < typical < _HIGHEST_TFR:
            return False
        can_be_checked = np.any(self.has_main_ages & (totals > 0))
        if CALLED_TFR in self.schedules.ages or not can_be_checked:
            return True
        base = self.base_that_gives(totals, (*BASES_BESIDE_A_TFR, 5))
        if base == 5 and 5 * typical < _HIGHEST_TFR:  # as the OECD has them
            notes.warn(
                f"The totals, typically {typical:.2f}, are plain sums of five-year groups. If "
                "those are yearly rates per woman, TFR is five times as high: give "
                f"{flags.per(1)}. If they are parts of TFR, {flags.per(5)} says so."
            )
        return base is not None

    def refuse_counts(self) -> None:
        """Refuse values that are births or women, and no rates.

        They are known by what the table calls them, or as whole numbers that differ as much as
        populations do.
        """
        layout = self._series.records.layout(0)
        titles = [layout.table.columns[value.column].title for value in layout.main_values]
        called = measure_named(fold(" ".join([layout.table.caption, *titles])))
        are_integers = not np.any(np.nan_to_num(self.schedules.values, posinf=0) % 1)
        sums = self.sums[self.has_main_ages]
        are_unequal = len(sums) > 0 and sums.max() > _UNEQUAL_COUNTS * sums.min()
        look_like_counts = are_integers and are_unequal
        if called in ("births", "women") or (look_like_counts and not called):
            message = women_needed(self._series, is_for_ages=self._may_be_shares).message
            if not (called and are_integers):
                message += f" If the values are rates, say what they are per with {flags.per}."
            raise WomenNeededError(message)

    def base_by_level(self, women: Population | None, decimal_mark: str | None) -> float:
        """Return the base that gives a possible TFR, and refuse the table if that is not clear.

        The women of another file, and any stated `decimal_mark`, serve only the message.
        """
        sums = self.sums[self.has_main_ages]
        level = np.median(sums)
        if self._may_be_shares and np.allclose(sums, 100, atol=1):
            return 100
        base = self._first_possible_base(level)
        highest_tfr = self._highest_possible_tfr()
        if base is not None and level / base <= highest_tfr:
            if not self._may_be_per_hundred(level, highest_tfr):
                return base
        elif self._is_from_counts:
            raise self._impossible_level(level, women, decimal_mark)
        raise InputError(
            f"{self._series.records.source}: it is not clear what its rates by age are per, since "
            f"they sum to {level:,.4g}. Say with {flags.per}: 1, 100, 1000, 10000, or 5 if each "
            "five-year group has been multiplied by five."
        )

    def _first_possible_base(self, level: float) -> int | None:
        """Return the base that brings the typical sum into the range of TFR, if there is one."""
        if self._is_from_counts and women_are_in_thousands(level):
            return THOUSAND
        # Rates are for some number of women. Births over women have a base only from their unit.
        bases = (1, 1_000_000) if self._is_from_counts else _USUAL_BASES
        return next((base for base in bases if _LOWEST_TFR < level / base < 2 * _HIGHEST_TFR), None)

    def _highest_possible_tfr(self) -> float:
        """Return the highest TFR that the spread of the rates over the ages allows.

        Where women have many children, they have them over many years. So TFR is low if the five
        most fertile years of age have a large share of it.
        """
        rates = np.nan_to_num(self.sample_by_single_age())
        five_year_sums = [rates[:, age : age + 5].sum(axis=1) for age in range(15, 40)]
        all_ages = rates[:, FERTILE_AGES.start : FERTILE_AGES.stop].sum(axis=1)
        peak_share = np.median(np.max(five_year_sums, axis=0) / np.maximum(all_ages, 1e-300))
        if peak_share > 0.34:
            return 3.5
        if peak_share > 0.29:
            return 5
        return _HIGHEST_TFR

    def _may_be_per_hundred(self, level: float, highest_tfr: float) -> bool:
        """Say whether the rates could as well be per 100 women as per 1,000.

        Rates that sum to 500 are a TFR of 0.5 per 1,000 women, and one of 5 per 100.
        """
        if self._is_from_counts or self._may_be_shares:
            return False
        layout = self._series.records.layout(0)
        headings = f"{layout.table.caption} {layout.main_values[0].called}"
        limit = _HIGHEST_TFR if _PER_HUNDRED.search(headings) else highest_tfr
        return 1000 * _LOWEST_TFR < level <= 100 * limit

    def _impossible_level(
        self, level: float, women: Population | None, decimal_mark: str | None
    ) -> InputError:
        """Return the error for births and women that sum to no possible TFR."""
        which_women = "the women"
        per_hundred = flags.per(100)
        if women and women.option:
            which_women = f"the women of {women.source}"
            per_hundred = per_hundred.of(women.option)
        message = (
            f"{self._series.records.source}: the births over {which_women} sum to a TFR of "
            f"{level:,.4g}."
        )
        if level <= _LOWEST_TFR:
            message += (
                " Check that the women are those of each age, and that the births are all there "
                "and not in thousands."
            )
        else:
            message += " Check that the women are all there, and that no births count twice."
            may_be_hundreds = _LOWEST_TFR < level / 100 < _HIGHEST_TFR
            if may_be_hundreds and not (women and women.unit_is_known):
                message += f" If the women are in hundreds, give {per_hundred}."
        if decimal_mark is None:
            message += f" A number like 1.234 may need {flags.decimal_mark}."
        return InputError(message)

"""Sums over ages: rates to TFR, and women to those aged 15 to 49."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from statistics import median

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, quoted
from subtfr.tables.ages import ALL_AGES, OLDEST, Age, AgeColumn
from subtfr.tables.cells import Period, parse_count, parse_number
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.long_form import labels_of, long_row, long_table
from subtfr.tables.records import Record, cells_of, given_twice, number_in
from subtfr.tables.vocabulary import BIRTHS, RATES, WOMEN, names_tfr

_MAIN, _CHILDBEARING = range(20, 40), range(15, 50)
_PER = (1, 1000, 1_000_000)
_LOWEST, _HIGHEST = 0.4, 10
_SLIGHT = 0.01  # of TFR, at each end of the ages


@dataclass(frozen=True)
class Schedule:
    """Of one region in one period."""

    labels: tuple[str, ...]
    period: Period
    row: Row
    values: dict[Age, float]

    def total(self) -> float | None:
        return next((value for age, value in self.values.items() if age.is_total), None)

    def parts(self) -> tuple[tuple[Age, range], ...]:
        return _without_overlaps(tuple(age for age in self.values if not age.is_total))

    def covers(self, ages: range) -> bool:
        return set(ages) <= {year for _, span in self.parts() for year in span}

    def rate_sum(self) -> float:
        return sum(self.values[age] * len(span) for age, span in self.parts() if 10 <= span[0] < 60)


@cache
def _without_overlaps(ages: tuple[Age, ...]) -> tuple[tuple[Age, range], ...]:
    """The finest groups that together cover most, each with its years of age.

    An open-ended group counts as wide as the others, whose women it is usually related to.
    """
    closed = [age.last - age.first + 1 for age in ages if age.first and age.last < OLDEST]
    width = min(int(median(closed)), 5) if closed else 5

    def span(age: Age) -> range:
        if not age.first and age.last >= 9:
            return range(age.last + 1 - (width if age.last <= 15 else age.last - 14), age.last + 1)
        return range(age.first, age.first + width if age.last == OLDEST else age.last + 1)

    best: dict[int, tuple[int, int, tuple[Age, ...]]] = {-1: (0, 0, ())}  # by the last age used
    for age in sorted(ages, key=lambda age: age.last):
        covered, count, chosen = max(found for last, found in best.items() if last < age.first)
        own = (covered + len(span(age)), count + 1, (*chosen, age))
        best[age.last] = max(best.get(age.last, own), own)
    return tuple((age, span(age)) for age in max(best.values())[2])


def _schedules(
    sheet: Sheet, columns: Columns, ages: AgeColumn, value_of: Callable[[Row, int], float | None]
) -> list[Schedule]:
    found: dict[tuple[tuple[str, ...], int, int], Schedule] = {}
    records: dict[tuple[object, Age], Record] = {}
    for row, column, period in cells_of(sheet, columns, sheet.rows):
        age, value, labels = (
            ages.ages.get(row[ages.column]),
            value_of(row, column),
            labels_of(row, columns),
        )
        when = (
            (row[columns.code] or labels[0].casefold(), *labels[2:4]),
            period.step,
            period.label,
        )
        schedule = found.setdefault(when, Schedule(labels, period, row, {}))
        if age and value is not None:
            if value < 0:
                raise InputError(f"{sheet.place(row, column)}: {row[column]} is negative.")
            earlier = records.setdefault((when, age), record := Record(value, row, column))
            if earlier.value != value:
                raise given_twice(
                    sheet, columns, row[columns.name] or row[columns.code], period, earlier, record
                )
            schedule.values[age] = value
    return list(found.values())


def _summed(
    sheet: Sheet, columns: Columns, values: Iterable[tuple[Schedule, float | None]]
) -> tuple[Sheet, Columns]:
    rows = [
        long_row(s.row, s.labels, s.period, "" if value is None else f"{value:.12e}")
        for s, value in values
    ]
    return long_table(sheet, columns, rows)


def women_by_age(
    sheet: Sheet, columns: Columns, ages: AgeColumn, parse: Callable[[str], float | None]
) -> tuple[Sheet, Columns]:
    def women(schedule: Schedule) -> float | None:
        if not schedule.covers(_MAIN):
            return schedule.total()
        shares = (
            (age, len(set(span) & set(_CHILDBEARING)) / len(span)) for age, span in schedule.parts()
        )
        return sum(schedule.values[age] * share for age, share in shares)

    schedules = _schedules(
        sheet, columns, ages, lambda row, column: number_in(sheet, row, column, parse)
    )
    return _summed(sheet, columns, ((schedule, women(schedule)) for schedule in schedules))


def tfr_by_age(
    sheet: Sheet, columns: Columns, ages: AgeColumn, per: float | None, notes: Notes
) -> tuple[Sheet, Columns]:
    def rate(row: Row, column: int) -> float | None:
        value = number_in(
            sheet, row, column, parse_count if columns.women is not None else parse_number
        )
        if columns.women is None or value is None:
            return value
        women = number_in(sheet, row, columns.women, parse_count)
        return value / women if women else None

    schedules = _schedules(sheet, columns, ages, rate)
    whole = [schedule for schedule in schedules if schedule.covers(_MAIN)]
    needed = _ages_that_matter(whole)
    has_tfr = per is None and columns.women is None and _totals_are_tfr(schedules, ages, notes)
    if per is None and columns.women is None and not has_tfr:
        _refuse_counts(sheet, columns, schedules)
    if not whole and not has_tfr:
        labels = sorted(
            (label for label, age in ages.ages.items() if age),
            key=lambda label: ages.ages[label] or ALL_AGES,
        )
        raise InputError(
            f"{sheet.source} has rates by age, and most ages are missing: it has {quoted(labels)}. "
            "One age's rate is no TFR. Keep all ages, at least 20 to 39, and they are summed."
        )
    per = per or (_matching_divisor(whole) if has_tfr else _divisor(whole, sheet.source))

    def tfr(schedule: Schedule) -> float | None:
        if has_tfr and (total := schedule.total()) is not None:
            return total
        return schedule.rate_sum() / per if schedule.covers(needed) else None

    values = [(schedule, tfr(schedule)) for schedule in schedules]
    notes.add("Took the totals over all ages as TFR." if has_tfr else _summary(whole, columns, per))
    if lost := [s for s, value in values if value is None and s.values]:
        first = lost[0].row
        notes.warn(
            f"Left out {counted(len(lost), 'value')} for want of some age from {needed[0]} to "
            f"{needed[-1]}, the first for {first[columns.name] or first[columns.code]} in row "
            f"{first.number}."
        )
    if not has_tfr and not any(schedule.covers(range(18, 43)) for schedule in whole):
        notes.warn(
            f"{sheet.source} lacks the youngest or the oldest mothers, so its sums are a few per "
            "cent below TFR."
        )
    return _summed(sheet, columns, values)


def _totals_are_tfr(schedules: list[Schedule], ages: AgeColumn, notes: Notes) -> bool:
    """A total may also be a general or crude rate, or a plain sum of five-year groups."""
    totals = [total for schedule in schedules if (total := schedule.total()) is not None]
    if not totals or not _LOWEST < median(totals) < _HIGHEST:
        return False
    ratios = [s.rate_sum() / total for s in schedules if s.covers(_MAIN) and (total := s.total())]
    if not ratios or any(map(names_tfr, ages.ages)):
        return True
    is_plain_sum = abs(median(ratios) - 5) < 0.1  # as the OECD has them
    if is_plain_sum and 5 * median(totals) < _HIGHEST:
        notes.warn(
            f"The totals, typically {median(totals):.2f}, are plain sums of five-year groups. If "
            "those are yearly rates per woman, TFR is five times as high: give --per 1. If they "
            "are parts of TFR, --per 5 says so."
        )
    return is_plain_sum or any(abs(median(ratios) / per - 1) < 0.15 for per in _PER)


def _ages_that_matter(whole: list[Schedule]) -> range:
    """All but the youngest and the oldest, whose small counts offices often withhold."""
    rates: dict[int, list[float]] = {}
    for schedule in whole[:: len(whole) // 500 + 1]:
        for age, span in schedule.parts():
            for year in span:
                rates.setdefault(year, []).append(schedule.values[age])
    typical = {year: median(rates[year]) for year in sorted(rates)}
    total = sum(typical.values())
    ages = [
        year
        for (year, rate), up_to in zip(typical.items(), accumulate(typical.values()), strict=True)
        if min(up_to, total - up_to + rate) > _SLIGHT * total
    ]
    return range(min([*ages, _MAIN[0]]), max([*ages, _MAIN[-1]]) + 1)


def _summary(whole: list[Schedule], columns: Columns, per: float) -> str:
    years = [
        year
        for parts in {s.parts() for s in whole}
        for _, span in parts
        for year in span
        if 10 <= year < 60
    ]
    what = (
        "births over women"
        if columns.women is not None
        else f"rates per {per:,.0f} women"
        if per > 5
        else "rates per woman"
    )
    return f"Summed the {what} to TFR, over the ages {min(years)} to {max(years)}."


def _refuse_counts(sheet: Sheet, columns: Columns, schedules: list[Schedule]) -> None:
    """By what the table calls them, or by whole numbers that differ as populations do."""
    values = [value for schedule in schedules for value in schedule.values.values()]
    words = fold(" ".join([sheet.caption, *(sheet.headers[column] for column in columns.values)]))
    sums = sorted(schedule.rate_sum() for schedule in schedules if schedule.covers(_MAIN))
    differ = bool(sums) and sums[-1] > 4 * sums[0] and all(value.is_integer() for value in values)
    if not RATES.search(words) and (BIRTHS.search(words) or WOMEN.search(words) or differ):
        raise InputError(
            f"{sheet.source} seems to have births by age without women, which give no TFR. Add a "
            "column 'women' beside one called 'births'. If these are rates, give --per 1 or --per "
            "1000."
        )


def _matching_divisor(whole: list[Schedule]) -> float:
    ratios = [s.rate_sum() / total for s in whole if (total := s.total())]
    return min((*_PER, 5, 5000), key=lambda per: abs(per / median(ratios or [1]) - 1))


def _divisor(whole: list[Schedule], source: str) -> float:
    level = median(schedule.rate_sum() for schedule in whole)
    per = next((per for per in _PER if _LOWEST < level / per < 2 * _HIGHEST), None)
    peak = median(_peak_share(schedule) for schedule in whole)
    # Where women have many children, they have them over many years.
    highest = 3.5 if peak > 0.34 else 5 if peak > 0.29 else _HIGHEST
    if per is None or level / per > highest:
        raise InputError(
            f"{source}: it is not clear what its rates by age are per, since they sum to "
            f"{level:,.4g}. Say with --per: 1, 100, 1000, 10000, or 5 if each five-year group has "
            "been multiplied by five."
        )
    return per


def _peak_share(schedule: Schedule) -> float:
    """Of the fullest five years of age."""
    by_age = {year: schedule.values[age] for age, span in schedule.parts() for year in span}
    return max(sum(by_age.get(first + i, 0) for i in range(5)) for first in range(15, 40)) / (
        schedule.rate_sum() or 1
    )

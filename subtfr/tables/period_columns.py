"""Picks, in a wide table, the columns that are periods of the wanted measure."""

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, quoted
from subtfr.tables.cells import Period, parse_period
from subtfr.tables.grid import Sheet
from subtfr.tables.vocabulary import HEADERS, REMARKS, names_tfr

UNUSABLE_SPAN = "is neither a year nor one of the UN's five-year periods, such as 1990-1995"


def period_columns(
    sheet: Sheet, candidates: list[int], measure: str | None, notes: Notes
) -> dict[int, Period]:
    """Empty where the table is not wide. `measure` tells "TFR 1990" from "Births 1990"."""
    found = {c: period for c in candidates if (period := parse_period(sheet.headers[c]))}
    if not found or (measure is not None and _names_a_plain_column(sheet, measure, found)):
        return {}
    stem = _wanted_stem(sheet, found, measure)
    kept = {c: period for c, period in found.items() if _stem(period) == stem and period.step}
    left = [sheet.headers[column] for column in found if column not in kept]
    if not kept:
        raise InputError(f"{sheet.source}: the header '{left[0]}' {UNUSABLE_SPAN}.")
    if left:
        report = notes.warn if measure is None else notes.add
        report(f"Left out columns of another measure or span of years: {quoted(left)}.")
    return kept


def _stem(period: Period) -> str:
    """Without remarks and footnote numbers."""
    return " ".join(
        w
        for w in period.stem.split()
        if (w not in REMARKS and not w.isdigit()) or (len(w) > 1 and w.isdigit())
    )


def _names_a_plain_column(sheet: Sheet, measure: str, periods: dict[int, Period]) -> bool:
    others = (header for column, header in enumerate(sheet.headers) if column not in periods)
    return fold(measure) in map(fold, others)


def _wanted_stem(sheet: Sheet, periods: dict[int, Period], measure: str | None) -> str:
    stems = list(dict.fromkeys(map(_stem, periods.values())))
    if measure is None:
        known = [stem for stem in stems if stem.replace(" ", "") in ("", *HEADERS["value"])]
        fitting = known or [stem for stem in stems if names_tfr(stem)] or stems
    else:
        fitting = [stem for stem in stems if stem == fold(measure)]
        fitting = fitting or [stem for stem in stems if fold(measure) in stem]
    if len(fitting) != 1:
        raise InputError(
            f"{sheet.source} has columns for the measures {quoted(stems, 12)}. "
            "Choose one with --value-column."
        )
    return fitting[0]

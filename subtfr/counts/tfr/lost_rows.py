"""Says which regions and periods have values by age and yet no TFR, and why."""

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, quoted
from subtfr.counts.births import are_births
from subtfr.observed.by_age import MAIN_AGES
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.text.ages import ALL_AGES


def too_few_ages(series: RegionRows, women_source: str) -> InputError:
    """Return the error for a table in which no row has all the main ages."""
    records = series.records
    if (
        are_births(series)
        and Schedules(series.of(Quantity.BIRTHS), records.ages).covers(MAIN_AGES).any()
    ):
        return InputError(
            f"{women_source} lacks the women of some age from 20 to 39, or has zero for them, in "
            "every region and year of the births. Add those women."
        )
    layout = records.layout(0)
    labels = [label for label, age in layout.ages.items() if age]
    labels.sort(key=lambda label: layout.ages[label] or ALL_AGES)
    if not labels:
        labels = [layout.table.title(value.column) for value in layout.main_values]
    return InputError(
        f"{records.source} has rates by age, and most ages are missing: it has {quoted(labels)}. "
        "One age's rate is no TFR. Keep all ages, at least 20 to 39, and they are summed."
    )


def warn_of_lost_rows(
    series: RegionRows,
    has_no_tfr: Bools,
    needed: range,
    notes: Notes,
    *,
    is_from_counts: bool,
    missing_is_zero: bool,
    women_source: str,
) -> None:
    """Give one warning for each cause. A row must have all the `needed` ages to give a TFR."""
    records = series.records
    # A row is lost only if it had something to lose: some births, or any rate.
    is_value = records["value"] > 0 if is_from_counts else records["value"] >= 0
    is_value &= (records["measure"] != Quantity.WOMEN) & ~records["is_optional"]
    has_values = np.bincount(series.row_of_record, is_value, len(has_no_tfr)) > 0
    is_lost = has_no_tfr & has_values

    has_women = (series.of(Quantity.WOMEN) > 0).any(axis=1)
    lacks_women = is_lost & is_from_counts & ~has_women
    series.mark(lacks_women, Reason("their region has no women in that period"))
    series.mark(has_no_tfr, Reason("their region lacks some age in that period"))
    _warn_of_rows(series, lacks_women, "it has births and no women", notes)
    is_lost &= ~lacks_women

    main_values = series.of(records.layouts[0].main_values[0].measure)  # (row, age)
    is_age_group = [bool(age and not age.is_total) for age in records.ages]
    has_no_ages = is_lost & np.isnan(main_values[:, is_age_group]).all(axis=1)
    cause = "its births have no ages" if is_from_counts else "its rates have no ages"
    _warn_of_rows(series, has_no_ages, cause, notes)

    is_lost &= ~has_no_ages

    ages = f"an age from {needed[0]} to {needed[-1]}"
    if is_from_counts and is_lost.any():
        births = series.of(Quantity.BIRTHS)
        without_women = np.where(series.of(Quantity.WOMEN) > 0, np.nan, births)  # (row, age)
        # With no births at such an age, the rate may well be zero.
        unmatched = Schedules(np.where(births > 0, without_women, np.nan), records.ages)
        lacks_some_women = is_lost & (unmatched.years_within(needed).sum(axis=1) > 0)
        cause = f"{women_source} has no women at {ages}, at which it has births"
        _warn_of_rows(series, lacks_some_women, cause, notes, "Add those women.")
        is_lost &= ~lacks_some_women

    advice = f"If nobody gave birth at a missing age, give {flags.missing_ages(choice='zero')}."
    _warn_of_rows(series, is_lost, f"it lacks {ages}", notes, "" if missing_is_zero else advice)


def _warn_of_rows(
    series: RegionRows, is_left_out: Bools, cause: str, notes: Notes, advice: str = ""
) -> None:
    """Name the first of these rows, and count the others."""
    if not is_left_out.any():
        return
    first = series.first_record(is_left_out)
    others = int(is_left_out.sum()) - 1
    sentences = [
        f"Left out {series.describe(first)}, because {cause} ({series.records.address(first)})."
    ]
    if others:
        sentences.append(f"The same goes for {counted(others, 'other value')} of TFR.")
    if advice:
        sentences.append(advice)
    notes.warn(" ".join(sentences))

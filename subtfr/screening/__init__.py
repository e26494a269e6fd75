"""Looks over a table's figures for slips, before anything is projected from them.

A check takes one country's table and yields warnings, each with what to do about it. Adding one
means one function and one line in `CHECKS`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from subtfr.base.countries import Country
from subtfr.base.notes import Note, NoteKind, Notes, Topic
from subtfr.base.periods import has_values
from subtfr.counts import account
from subtfr.observed.country_table import CountryTable
from subtfr.screening import last_values, level, whole_series, years

Check = Callable[[CountryTable], Iterator[str]]
CHECKS_OF_THE_WHOLE_TABLE = (
    account.gaps_in_the_account,
    whole_series.zeros_for_missing_values,
    whole_series.leaps,
    whole_series.leaps_of_the_mean_age,
    years.not_yet_happened,
    years.surveys_read_as_annual,
)
CHECKS: Sequence[Check] = (
    last_values.probable_slips,
    last_values.all_move_together,
    last_values.nation_outside_its_regions,
    account.series_that_stop,
    *CHECKS_OF_THE_WHOLE_TABLE,
    level.far_from_the_country,
)


def screen(table: CountryTable, checks: Iterable[Check] = CHECKS) -> Notes:
    """Run the checks on one country's table, and return their warnings."""
    if not has_values(table.observed).any():
        return Notes()
    place = "" if table.country == Country() else str(table.country)
    findings = (finding for check in checks for finding in check(table))
    return Notes(Note(finding, NoteKind.WARNING, Topic.SCREENING, place) for finding in findings)

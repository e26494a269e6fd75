"""Checks a count that was chosen by its header against the sums among the table's other measures.

A header alone can mislead. "First births" speaks of births, and the "Total" beside it does not.
Only the user knows what such a total holds, so the choice stays, and a warning names the other one.
"""

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import flags, quoted
from subtfr.base.sum_search import find_sums
from subtfr.base.sums import SLIGHT_EXCESS, Verdict, balance_of
from subtfr.tables.layout.measures import Measures
from subtfr.tables.text.sexes import says_women
from subtfr.tables.text.vocabulary import TOTALS, key

# Births that are a smaller share of a "Total" are no part of it. That is the population.
_SMALLEST_PART = 0.05


def warn_if_births_are_a_part(measures: Measures, births: str) -> None:
    """Warn if another measure holds these births, and clearly more."""
    counts = _counts_beside(measures, births)
    parts_of = _parts_of_sums(counts)
    for name, numbers in counts.items():
        if name == births:
            continue
        balance = balance_of(numbers, counts[births][None])
        is_called_their_total = key(name) in TOTALS and balance.verdict is Verdict.FAR_ABOVE
        holds_them = births in parts_of.get(name, ()) or is_called_their_total
        # A total that is only slightly larger has the stillbirths too.
        if holds_them and _SMALLEST_PART < balance.share_of_parts < 1 - SLIGHT_EXCESS:
            measures.finder.notes.warn(
                f"{measures.table.source}: '{births}' was taken for the births, but seems to be "
                f"only a part of '{name}', with {balance.share_of_parts:.0%} of it. If that has "
                f"all the births, the TFR is too low: give {flags.births_column(name)}. If not, "
                f"confirm the choice with {flags.births_column(births)}."
            )
            return


def warn_if_women_are_a_sum(measures: Measures, women: str) -> None:
    """Warn if a measure that does not speak of women is the sum of two, as both sexes are."""
    if says_women(women):
        return
    parts = _parts_of_sums(_counts_beside(measures, women)).get(women, [])
    if len(parts) == 2:
        measures.finder.notes.warn(
            f"{measures.table.source}: '{women}' was taken for the women, but is the sum of "
            f"{quoted(parts)}. If those are men and women, the results are wrong. Name the women "
            f"with {flags.value_column}."
        )


def _counts_beside(measures: Measures, chosen: str) -> dict[str, Floats]:
    """Return the numbers of this measure and of those with the same cells, if there are any."""
    if len(measures.columns) == 1:
        return {}
    numbers = {name: measures.numbers(name) for name in measures.columns}
    return {
        name: values
        for name, values in numbers.items()
        if len(values) == len(numbers[chosen]) and _could_be_counts(values)
    } | {chosen: numbers[chosen]}


def _could_be_counts(numbers: Floats) -> bool:
    return bool(np.any(numbers > 0) and not np.any((numbers < 0) | np.isinf(numbers)))


def _parts_of_sums(counts: dict[str, Floats]) -> dict[str, list[str]]:
    """Return each measure that is the sum of others, with those others."""
    names = [name for name, numbers in counts.items() if _could_be_counts(numbers)]
    if len(names) < 3:
        return {}
    sums = find_sums(np.array([counts[name] for name in names]))
    return {names[row]: [names[part] for part in parts] for row, parts in sums.parts_of.items()}

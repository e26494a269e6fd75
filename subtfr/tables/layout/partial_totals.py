"""Finds a row called 'Total' that another column places within one part of the country."""

import numpy as np

from subtfr.base.notes import flags, quoted
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.table import Column, combinations
from subtfr.tables.options import TableOptions, as_texts, matches
from subtfr.tables.text.vocabulary import ATTRIBUTES, TOTALS, key


def warn_of_partial_totals(finder: ColumnFinder, options: TableOptions) -> None:
    """Such a row would be taken for the nation, since only its name is read."""
    if "name" not in finder.roles or options.national_row is not None:
        return
    names, excluded = finder.columns[finder.roles["name"]], as_texts(options.exclude)
    is_total = names.each(lambda name: key(name) in TOTALS)
    country_roles = finder.roles.keys() & {"country_code", "country_name"}
    _, country = combinations(
        (finder.columns[finder.roles[role]] for role in country_roles), len(is_total)
    )
    for grouping in _groupings(finder) if is_total.any() else ():
        first_rows, _ = combinations([names, grouping], len(is_total))
        names_a_part = grouping.each(lambda label: len(key(label)) > 1) & ~grouping.is_missing
        for row in first_rows[(is_total & names_a_part)[first_rows]].tolist():
            others = grouping.cells[~is_total & (country == country[row])]
            is_beside = others == grouping.cells[row]
            is_left_out = any(matches(names[row], pattern) for pattern in excluded)
            if np.any(is_beside) and not np.all(is_beside) and not is_left_out:
                finder.notes.warn(
                    f"{finder.table.source}: '{names[row]}' is taken for the whole country, but "
                    f"the column '{grouping.title}' puts it in {quoted([grouping[row]])}. If it is "
                    f"the total of that part, give {flags.exclude(names[row])}. If it is the "
                    f"nation, give {flags.national_row(names[row])}."
                )
                return


def _groupings(finder: ColumnFinder) -> list[Column]:
    """Return the unused columns that give each region one label, as a column of provinces does."""
    roles = finder.roles.keys() & {"country_code", "country_name", "code", "name"}
    region = [finder.roles[role] for role in roles]
    return [
        finder.columns[column]
        for column in finder.text_columns()
        if finder.columns[column].key not in ATTRIBUTES
        and finder.distinct(*region, column) == finder.distinct(*region)
    ]

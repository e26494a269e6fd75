"""Finds rows that are subtotals of others by their values or their codes, as tables of rates need.

They are only named in a warning, since a table that is read must not change with a guess.
"""

import re
from collections.abc import Sequence

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import Mention, Notes, flags, quoted
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.tables.meaning.totals import NUTS_CODE
from subtfr.tables.meaning.weighted_means import means_of_neighbours
from subtfr.tables.options import matches

_MOST_LEVELS = 4  # of subtotals within subtotals
_ROUNDING = 0.01  # of a TFR
_CODE_UNITS = (100, 1000, 10_000, 100_000)  # A code may add two to five digits to its parent's.
# Numeric codes are believed if more than these parts of the rows fit the scheme, and of the parents
# lie among their children.
_SHARE_IN_SCHEME = 0.8
_SHARE_AMONG_CHILDREN = 0.7
_ENDS_IN_A_SIGN = re.compile(r".*[-_.:]")


def warn_of_subtotals(
    table: CountryTable,
    orders: Sequence[Sequence[int]],
    sizes: Floats,
    notes: Notes,
) -> None:
    """Warn of the rows that seem to contain other rows, and say how to leave them out.

    Each of the `orders` has the rows as they stand in the file, or in one of its sheets. `sizes`
    has each region's births or women, or 0.
    """
    rows_by_sign = _subtotals_by_sign(table, orders, sizes)
    subtotal_rows = set().union(*rows_by_sign.values())
    if not subtotal_rows:
        return
    subtotals = [table.regions[row] for row in sorted(subtotal_rows)]
    other_names = [
        region.name for row, region in enumerate(table.regions) if row not in subtotal_rows
    ]
    signs = " and ".join(sign for sign, rows in rows_by_sign.items() if rows)
    message = (
        f"{table.country}: going by the {signs}, {quoted(region.name for region in subtotals)} may "
        "contain other regions of the table, as may rows that were not found. If they do, give "
        f"{_exclusions(subtotals, other_names)}."
    )
    if table.total is None:
        message += f" If one is the whole, name it with {flags.national_row} instead."
    if rows_by_sign["counts"]:
        names = quoted(table.regions[row].name for row in rows_by_sign["counts"])
        message += f" The counts of {names} are sums of other rows, and so are counted twice."
    notes.warn(message)


def _subtotals_by_sign(
    table: CountryTable, orders: Sequence[Sequence[int]], sizes: Floats
) -> dict[str, list[int]]:
    """Return the rows that are subtotals by their "codes", their "values" and their "counts"."""
    by_counts = [row for row, region in enumerate(table.regions) if region in table.subtotals]
    by_codes: list[int] = []
    by_values: list[int] = []
    rows = list(range(len(table.regions)))
    for _ in range(_MOST_LEVELS):  # With some subtotals out of the way, others can be seen.
        parents = _parents_by_codes([table.regions[row] for row in rows], table.observed[rows])
        by_codes += [rows[position] for position in parents]
        remaining = set(rows)
        for whole_order in orders:
            order = [row for row in whole_order if row in remaining]
            means = means_of_neighbours(table.observed[order], sizes[order])
            by_values += [order[position] for position in means]
        plain_rows = sorted(remaining.difference(by_codes, by_values, by_counts))
        if not plain_rows or len(plain_rows) == len(rows):
            break
        rows = plain_rows
    return {"codes": by_codes, "values": by_values, "counts": by_counts}


def _exclusions(regions: Sequence[Region], other_names: Sequence[str]) -> Mention:
    """Return the --exclude that leaves out these regions and none of the others."""
    first_word, _, _ = regions[0].name.partition(" ")
    pattern = first_word + "*"
    fits_all = len(regions) > 1 and all(matches(region.name, pattern) for region in regions)
    if fits_all and not any(matches(name, pattern) for name in other_names):
        return flags.exclude(pattern)
    ambiguous_names = set(other_names)
    labels = []
    for region in regions:
        if region.name in ambiguous_names:
            labels.append(region.table_code or str(region.code))
        else:
            labels.append(region.name)
    return flags.exclude(*labels)


def _parents_by_codes(regions: Sequence[Region], values: Floats) -> list[int]:
    """Return the positions of the regions whose code is above others, as SE1 is above SE11.

    `values` has the shape (region, period).
    """
    codes = _without_common_prefix([region.written_code for region in regions])
    nuts_codes = [code for code in codes if NUTS_CODE.fullmatch(code)]
    countries = {code[:2] for code in nuts_codes}
    if len(countries) == 1 and any(len(code) > 3 for code in nuts_codes):
        parents = {code[:-1] for code in nuts_codes} | {code[:-2] for code in nuts_codes}
        return [position for position, code in enumerate(codes) if code in parents]

    numbers = [int(code) for code in codes if code.isascii() and code.isdigit()]
    if len(numbers) < len(regions):
        return []
    are_serial_numbers = max(numbers) - min(numbers) < 3 * len(numbers)
    return [] if are_serial_numbers else _parents_by_numbers(numbers, values)


def _parents_by_numbers(codes: list[int], values: Floats) -> list[int]:
    """Return the positions of the codes that are above others, as 53 is above 53001.

    Plain numbers count only if nearly all have a place in the scheme, and the values agree.
    """
    position_of_code = {code: position for position, code in enumerate(codes)}
    children: dict[int, list[int]] = {}
    for position, code in enumerate(codes):
        for parent_code in _codes_above(code):
            if parent_code in position_of_code:
                children.setdefault(position_of_code[parent_code], []).append(position)
                break
    in_scheme = set(children).union(*children.values())
    parents = [
        parent
        for parent, rows in children.items()
        if len(rows) > 1 and _lies_among(values[parent], values[rows])
    ]
    codes_fit = len(in_scheme) > _SHARE_IN_SCHEME * len(codes)
    values_fit = len(parents) > _SHARE_AMONG_CHILDREN * len(children)
    return parents if codes_fit and values_fit else []


def _codes_above(code: int) -> list[int]:
    """Return the codes that a parent may have, nearest first. For 1101: 1100, 11 and so on."""
    candidates = []
    for unit in _CODE_UNITS:
        first_digits = code // unit
        candidates += [first_digits * unit, first_digits]
    return [candidate for candidate in candidates if candidate > 0 and candidate != code]


def _without_common_prefix(codes: list[str]) -> list[str]:
    """Remove the name of the column, which some offices put before each code: "AREA-SE11"."""
    match = _ENDS_IN_A_SIGN.match(codes[0]) if codes else None
    if match and all(code.startswith(match[0]) for code in codes):
        return [code.removeprefix(match[0]) for code in codes]
    return codes


def _lies_among(series: Floats, others: Floats) -> bool:
    """Say whether a series always lies within the range of the `others`, (region, period)."""
    is_comparable = np.isfinite(series) & (np.isfinite(others).sum(axis=0) > 1)
    if not is_comparable.any():
        return False
    series = series[is_comparable]
    lowest = np.nanmin(others[:, is_comparable], axis=0) - _ROUNDING
    highest = np.nanmax(others[:, is_comparable], axis=0) + _ROUNDING
    return bool(np.all((lowest <= series) & (series <= highest)))

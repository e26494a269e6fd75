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

_MOST_LEVELS = 4
_ENDS_IN_A_SIGN = re.compile(r".*[-_.:]")


def warn_of_subtotals(
    table: CountryTable,
    orders: Sequence[Sequence[int]],
    sizes: Floats,
    notes: Notes,
) -> None:
    """`orders` has the rows as they stand in the file, or in some of its sheets.

    `sizes` has each region's births or women, or 0.
    """
    by_counts = [row for row, region in enumerate(table.regions) if region in table.subtotals]
    found: dict[str, list[int]] = {"codes": [], "values": [], "counts": by_counts}
    rest = list(range(len(table.regions)))
    for _ in range(_MOST_LEVELS):  # With some subtotals out of the way, others can be seen.
        by_codes = _by_codes([table.regions[row] for row in rest], table.observed[rest])
        found["codes"] += [rest[position] for position in by_codes]
        remaining = set(rest)
        for whole_order in orders:
            order = [row for row in whole_order if row in remaining]
            by_values = means_of_neighbours(table.observed[order], sizes[order])
            found["values"] += [order[position] for position in by_values]
        plain = sorted(remaining.difference(*found.values()))
        if len(plain) in (0, len(rest)):
            break
        rest = plain

    rows = set().union(*found.values())
    subtotals = [table.regions[row] for row in sorted(rows)]
    if not subtotals:
        return
    others = [region.name for row, region in enumerate(table.regions) if row not in rows]
    signs = " and ".join(sign for sign, rows_of_sign in found.items() if rows_of_sign)
    message = (
        f"{table.country}: going by the {signs}, {quoted(region.name for region in subtotals)} may "
        "contain other regions of the table, as may rows that were not found. If they do, give "
        f"{_exclusions(subtotals, others)}."
    )
    if table.total is None:
        message += f" If one is the whole, name it with {flags.national_row} instead."
    if by_counts:
        names = quoted(table.regions[row].name for row in by_counts)
        message += f" The counts of {names} are sums of other rows, and so are counted twice."
    notes.warn(message)


def _exclusions(regions: Sequence[Region], others: Sequence[str]) -> Mention:
    pattern = regions[0].name.partition(" ")[0] + "*"
    is_shared = len(regions) > 1 and all(matches(region.name, pattern) for region in regions)
    if is_shared and not any(matches(name, pattern) for name in others):
        return flags.exclude(pattern)
    shared = set(others)
    labels = (r.table_code or str(r.code) if r.name in shared else r.name for r in regions)
    return flags.exclude(*labels)


def _by_codes(regions: Sequence[Region], values: Floats) -> list[int]:
    """As SE1 is above SE11, 53 above 53001, and 1100 above 1101.

    Plain numbers count only if nearly all have a place in the scheme, and the values agree.
    """
    written = _without_common_prefix([region.written_code for region in regions])
    texts = [code for code in written if NUTS_CODE.fullmatch(code)]
    if len({code[:2] for code in texts}) == 1 and max(map(len, texts)) > 3:
        parents = {code[:-1] for code in texts} | {code[:-2] for code in texts}
        return [i for i, code in enumerate(written) if code in parents]
    numbers = [int(code) for code in written if code.isascii() and code.isdigit()]
    if len(numbers) < len(regions) or max(numbers) - min(numbers) < 3 * len(numbers):
        return []
    position = {code: i for i, code in enumerate(numbers)}
    children: dict[int, list[int]] = {}
    for i, code in enumerate(numbers):
        above = (
            x for unit in (100, 1000, 10_000, 100_000) for x in (code // unit * unit, code // unit)
        )
        parent = next((position[x] for x in above if 0 < x != code and x in position), None)
        if parent is not None:
            children.setdefault(parent, []).append(i)
    placed = set(children).union(*children.values())
    inside = [
        p for p, own in children.items() if len(own) > 1 and _lies_among(values[p], values[own])
    ]
    return inside if len(placed) > 0.8 * len(numbers) and len(inside) > 0.7 * len(children) else []


def _without_common_prefix(codes: list[str]) -> list[str]:
    """Some offices put the name of the column before each code, as in "AREA-SE11"."""
    prefix = _ENDS_IN_A_SIGN.match(codes[0]) if codes else None
    if prefix and all(code.startswith(prefix[0]) for code in codes):
        return [code.removeprefix(prefix[0]) for code in codes]
    return codes


def _lies_among(own: Floats, others: Floats) -> bool:
    seen = np.isfinite(own) & (np.isfinite(others).sum(axis=0) > 1)
    own, others = own[seen], others[:, seen]
    return bool(
        seen.any()
        and np.all(
            (np.nanmin(others, axis=0) - 0.01 <= own) & (own <= np.nanmax(others, axis=0) + 0.01)
        )
    )

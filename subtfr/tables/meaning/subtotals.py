"""Finds rows that are subtotals of others: by their values, their counts or their codes.

They are only named in a warning, since a table that is read must not change with a guess.
"""

from collections.abc import Sequence

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.notes import Mention, Notes, flags, quoted
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.tables.meaning.totals import NUTS_CODE
from subtfr.tables.meaning.weighted_means import means_of_neighbours
from subtfr.tables.options import matches

_MOST_LEVELS = 4


def warn_of_subtotals(
    table: CountryTable, orders: Sequence[Sequence[int]], counts: Floats | None, notes: Notes
) -> None:
    """`orders` has the rows as they stand in the file, or in some of its sheets.

    `counts` is some column of births or people.
    """
    found: dict[str, list[int]] = {"codes": [], "values": [], "counts": []}
    known = np.zeros(len(table.regions)) if counts is None else counts
    rest = list(range(len(table.regions)))
    for _ in range(_MOST_LEVELS):  # With some subtotals out of the way, others can be seen.
        by_codes = _by_codes([table.regions[row] for row in rest], table.observed[rest])
        found["codes"] += [rest[i] for i in by_codes]
        remaining = set(rest)
        for order in ([row for row in own if row in remaining] for own in orders):
            values = table.observed[order]
            found["values"] += [order[i] for i in means_of_neighbours(values, known[order])]
            found["counts"] += [order[i] for i in _by_counts(known[order], values)]
        plain = sorted(remaining.difference(*found.values()))
        if len(plain) in (0, len(rest)):
            break
        rest = plain
    rows = sorted({row for own in found.values() for row in own})
    if rows:
        chosen = set(rows)
        names = [table.regions[row].name for row in rows]
        others = [region.name for i, region in enumerate(table.regions) if i not in chosen]
        whole = f" If one is the whole, name it with {flags.national_row} instead." * (
            table.total is None
        )
        notes.warn(
            f"{table.country}: going by the "
            f"{' and '.join(kind for kind, own in found.items() if own)}, {quoted(names)} may "
            "contain other regions of the table, as may rows that were not found. If they do, "
            f"give {_exclusions([table.regions[row] for row in rows], others)}.{whole}"
        )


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
    written = [region.written_code for region in regions]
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


def _lies_among(own: Floats, others: Floats) -> bool:
    seen = np.isfinite(own) & (np.isfinite(others).sum(axis=0) > 1)
    own, others = own[seen], others[:, seen]
    return bool(
        seen.any()
        and np.all(
            (np.nanmin(others, axis=0) - 0.01 <= own) & (own <= np.nanmax(others, axis=0) + 0.01)
        )
    )


def _by_counts(counts: Floats, values: Floats) -> list[int]:
    """Rows whose count is the sum of those below, or above, and whose TFR is about their mean."""
    if not len(rows := np.flatnonzero(counts > 0)):
        return []
    latest = np.array([own[np.isfinite(own)][-1] for own in values])
    found = max((_sums_of_earlier(rows[::way], counts, latest) for way in (1, -1)), key=len)
    # Among many rows, one may be such a sum by chance.
    return found if sum(counts[found]) > 0.2 * counts[rows].sum() else []


def _sums_of_earlier(rows: Ints, counts: Floats, tfr: Floats) -> list[int]:
    found, total, births, length = [], 0.0, 0.0, 0
    earlier = {0.0: (0.0, 0)}  # by the running total of plain rows
    for row in rows.tolist():
        before, then = earlier.get(total - counts[row], (0.0, length))
        if length - then > 1 and abs((births - before) / counts[row] - tfr[row]) < 0.15:
            found.append(row)
        else:
            total, births, length = total + counts[row], births + counts[row] * tfr[row], length + 1
            earlier[total] = (births, length)
    return found

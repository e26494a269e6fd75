"""The sheets of a workbook or the objects of an R file, and the choice among them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, quoted
from subtfr.tables.cells import parse_period
from subtfr.tables.grid import Row
from subtfr.tables.header import header_strength


@dataclass(frozen=True)
class Part:
    source: str  # what to call it in messages
    rows: list[Row]
    name: str = ""


def chosen_names(wanted: list[str], names: list[str], source: str) -> list[str]:
    """Each by its name, its number, or its start and a *."""
    chosen = []
    for pattern in wanted:
        plain = pattern.strip().casefold()
        found = [name for name in names if name == pattern]
        found = found or [name for name in names if name.strip().casefold() == plain][:1]
        found = found or [name for number, name in enumerate(names, 1) if str(number) == pattern]
        if not found and plain.endswith("*"):
            found = [name for name in names if name.strip().casefold().startswith(plain[:-1])]
        if not found:
            raise InputError(f"--sheet: {source} has no '{pattern}'. It has {quoted(names, 20)}.")
        chosen += found
    return list(dict.fromkeys(chosen))


def chosen_sheets(
    wanted: list[str],
    names: list[str],
    start_of: Callable[[str], list[Row]],
    source: str,
    notes: Notes,
) -> list[str]:
    """A * takes only sheets with a table, and only those named by a year if most are."""
    chosen = chosen_names(wanted, names, source) if wanted else names
    if wanted and not any(pattern.endswith("*") for pattern in wanted):
        return chosen
    tables = [name for name in chosen if header_strength(start_of(name))] or chosen[:1]
    if len(tables) > 1 and not wanted:
        raise InputError(
            f"{source} has tables in the sheets {quoted(tables, 20)}: give --sheet. "
            "With a sheet for each year or region, --sheet '*' reads them all."
        )
    years = [name for name in tables if parse_period(name)]
    tables = years if 2 * len(years) > len(tables) else tables
    if not wanted and len(names) > 1:
        notes.add(f"Read the sheet '{tables[0]}', the only one that holds a table.")
    elif left := [name for name in chosen if name not in tables]:
        notes.add(f"Left out the sheets {quoted(left)}, which are not like the others.")
    return tables


def unmerged(
    rows: Iterable[tuple[int, list[str]]], merges: Iterable[tuple[int, int, int]]
) -> Iterator[tuple[int, list[str]]]:
    """A cell that is merged down a column, as a region's name often is, counts in all its rows.

    A merge is its column, and its first and last row.
    """
    starting: dict[int, dict[int, int]] = {}
    for column, first, last in merges:
        starting.setdefault(first, {})[column] = last
    running: dict[int, tuple[int, str]] = {}
    for number, cells in rows:
        for column, last in starting.get(number, {}).items():
            running[column] = (last, "".join(cells[column : column + 1]))
        running = {column: merge for column, merge in running.items() if merge[0] >= number}
        for column, (_, text) in running.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        yield number, cells

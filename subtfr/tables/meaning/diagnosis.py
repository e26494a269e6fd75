"""Says in a few lines how a table was read, and on request what became of every cell."""

from collections.abc import Iterator, Sequence
from itertools import compress
from pathlib import PurePath

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.notes import Note, Topic, counted, listing, quoted
from subtfr.base.periods import period_name, step_name
from subtfr.tables.layout.layout import Layout
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.records.ledger import LedgerEntry, by_reason

_ROUTINE = (Topic.CHOICE_OF_MEASURE, Topic.HOW_IT_WAS_READ, Topic.NATIONAL_ROW)
_ROLES = {
    "name": "regions",
    "code": "their codes",
    "country_code": "countries",
    "country_name": "countries' names",
    "year": "periods",
    "age": "ages",
    "age_width": "their widths",
    "measure": "measures",
}


def describe_layout(layouts: Sequence[Layout]) -> str:
    layout, table = layouts[-1], layouts[-1].table
    rows = table.grid.row_numbers[table.header_rows].tolist()
    parts = [f"{counted(len(layouts), 'sheet')}, of which the last has"] if layouts[1:] else []
    parts = [" ".join([*parts, f"the header in row {listing(rows)}" if rows else "no header"])]
    parts += [
        f"{what} in '{table.title(layout.roles[r])}'"
        for r, what in _ROLES.items()
        if r in layout.roles
    ]
    for what in ("region", "period", "age"):
        if any(getattr(value, what) for value in layout.main_values):
            parts.append(f"a column for each {what}")
    for measure in sorted({value.measure for value in layout.values}):
        own = [value for value in layout.values if value.measure == measure]
        own = [value for value in own if not (value.age and value.age.label)]
        titles = [v.only_where[1] if v.only_where else table.title(v.column) for v in own]
        columns = (
            f"'{titles[0]}'" if titles[0] == titles[-1] else f"'{titles[0]}' to '{titles[-1]}'"
        )
        marks = {value.decimal_mark for value in own} - {""}
        name = "TFR" if measure.name == "TFR" else measure.name.lower().replace("rate", "rates")
        parts.append(f"{name} in {columns}" + f" (decimal mark {quoted(marks)})" * bool(marks))
    return "; ".join(parts)


def regions_and_years(data: TableData, where: str = "") -> str:
    tables, step = data.countries, data.countries[0].step
    years = np.concatenate([t.years[np.isfinite(t.observed).any(axis=0)] for t in tables])
    first, last = period_name(years.min(), step), period_name(years.max(), step)
    regions = counted(sum(len(table.regions) for table in tables), "region")
    return (
        f"{regions} in {where or counted(len(tables), 'country')}, {step_name(step)}, {first} to "
        f"{last}"
    )


def what_was_read(data: TableData) -> list[Note]:
    """Return the notes of a reading, with those that every table draws joined into one."""
    tables = data.countries
    said = [*data.notes, *(note for table in tables for note in table.notes)]
    is_routine = [not note.warning and note.topic in _ROUTINE for note in said]
    of_values = [
        note.message for note in compress(said, is_routine) if note.topic is not Topic.NATIONAL_ROW
    ]
    of_rows = [
        note.message for note in compress(said, is_routine) if note.topic is Topic.NATIONAL_ROW
    ]
    if len(of_rows) > 1 and len(tables) > 1:
        count = sum(table.total is not None for table in tables)
        of_rows = [f"Left out a row as the national total in {counted(count, 'country')}."]
    elif of_rows:
        of_rows = (
            [f"The row '{tables[0].total.regions[0].name}' is the nation."]
            if len(tables) == 1 and tables[0].total
            else of_rows
        )
    name = PurePath(data.source).name if "'" not in data.source else data.source
    where = str(tables[0].country) if len(tables) == 1 and tables[0].country != Country() else ""
    block = " ".join([f"Read {name}: {regions_and_years(data, where)}.", *of_values, *of_rows])
    return [
        Note(block),
        *(note for note, routine in zip(said, is_routine, strict=True) if not routine),
    ]


def diagnosis(data: TableData) -> dict[str, str]:
    totals = [table.total.regions[0].name for table in data.countries if table.total]
    if len(data.countries) == 1:
        instead = ", so the regions' counts give it" * (data.countries[0].women is not None)
        nation = f"the row '{totals[0]}'" if totals else f"no row was taken for it{instead}"
    else:
        nation = f"{len(totals)} of {len(data.countries)} countries have a row for it"
    left_out = by_reason(
        entry for entry in data.ledger if entry.is_left_out and entry.reason.is_notable
    )
    amounts = [f"{_amount(own)}, because {reason.text}" for reason, own in left_out.items()]
    return {
        "layout": data.layout,
        "regions": regions_and_years(data),
        "nation": nation,
        "left out": "; ".join(amounts) or "nothing",
    }


def _amount(entries: Sequence[LedgerEntry]) -> str:
    cells = sum(entry.count for entry in entries)
    return counted(cells, "cell") if cells else counted(len(entries), "sheet")


def ledger_lines(data: TableData) -> Iterator[str]:
    yield f"Of the {counted(sum(entry.count for entry in data.ledger), 'cell')} that hold a digit:"
    for reason, own in by_reason(data.ledger).items():
        verb = f"left out, because {reason.text}" if own[0].is_left_out else reason.text
        yield f"  {_amount(own)} {verb}"
        for entry in own:
            yield f"      {entry.where}" + f", such as '{entry.example}'" * bool(entry.example)

"""Says in a few lines how a table was read, and on request what became of every cell."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.notes import Note, Topic, counted, listing, quoted
from subtfr.base.periods import period_name, step_name
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.layout import Layout, Quantity
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.records.ledger import LedgerEntry, by_reason

# Nearly every table gets notes on these topics.
_ROUTINE_TOPICS = (Topic.CHOICE_OF_MEASURE, Topic.HOW_IT_WAS_READ, Topic.NATIONAL_ROW)
_WORDS_FOR_ROLES = {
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
    """Say in one line where the header is, and what each column of the last sheet holds."""
    layout = layouts[-1]
    table = layout.table
    header_rows = table.grid.row_numbers[table.header_rows].tolist()
    header = f"the header in row {listing(header_rows)}" if header_rows else "no header"
    if len(layouts) > 1:
        header = f"{counted(len(layouts), 'sheet')}, of which the last has {header}"

    phrases = [header]
    for role, words in _WORDS_FOR_ROLES.items():
        if role in layout.roles:
            phrases.append(f"{words} in '{table.title(layout.roles[role])}'")
    for dimension in ("region", "period", "age"):
        if any(getattr(value, dimension) for value in layout.main_values):
            phrases.append(f"a column for each {dimension}")
    for measure in sorted({value.measure for value in layout.values}):
        phrases.append(_describe_values(layout, measure))
    if layout.error_columns:
        titles = quoted(table.title(index) for index in sorted(layout.error_columns))
        phrases.append(f"standard errors from {titles}")
    return "; ".join(phrases)


def _describe_values(layout: Layout, measure: Quantity) -> str:
    """Name the columns of one measure, as in "births in '15-19' to '45-49'"."""
    titles = []
    decimal_marks = set()
    for value in layout.values:
        names_no_age = value.age and value.age.label
        if value.measure != measure or names_no_age:
            continue
        titles.append(value.only_where[1] if value.only_where else layout.table.title(value.column))
        if value.decimal_mark:
            decimal_marks.add(value.decimal_mark)

    name = "TFR" if measure is Quantity.TFR else measure.name.lower().replace("rate", "rates")
    phrase = f"{name} in '{titles[0]}'"
    if titles[-1] != titles[0]:
        phrase += f" to '{titles[-1]}'"
    if decimal_marks:
        phrase += f" (decimal mark {quoted(decimal_marks)})"
    return phrase


def regions_and_years(data: TableData, where: str = "") -> str:
    """Return a phrase such as "19 regions in Finland, annual, 1990 to 2024".

    Without `where`, the phrase has the number of countries.
    """
    tables = data.countries
    step = tables[0].step
    years = np.concatenate(
        [table.years[np.isfinite(table.observed).any(axis=0)] for table in tables]
    )
    first = period_name(years.min(), step)
    last = period_name(years.max(), step)
    regions = counted(sum(len(table.regions) for table in tables), "region")
    where = where or counted(len(tables), "country")
    return f"{regions} in {where}, {step_name(step)}, {first} to {last}"


def what_was_read(data: TableData) -> list[Note]:
    """Return the notes of a reading. The routine ones are joined into one, which comes first."""
    tables = data.countries
    notes = list(data.notes)
    for table in tables:
        notes += table.notes

    about_values = []
    about_national_rows = []
    other_notes = []
    for note in notes:
        if note.warning or note.topic not in _ROUTINE_TOPICS:
            other_notes.append(note)
        elif note.topic is Topic.NATIONAL_ROW:
            about_national_rows.append(note.message)
        else:
            about_values.append(note.message)

    # A source with quotation marks names a sheet too, and so is no plain path.
    name = data.source if "'" in data.source else PurePath(data.source).name
    is_one_known_country = len(tables) == 1 and tables[0].country != Country()
    where = str(tables[0].country) if is_one_known_country else ""
    sentences = [
        f"Read {name}: {regions_and_years(data, where)}.",
        *about_values,
        *_shortened(about_national_rows, tables),
    ]
    return [Note(" ".join(sentences)), *other_notes]


def _shortened(about_national_rows: list[str], tables: Sequence[CountryTable]) -> list[str]:
    """Replace the messages about national rows by one short sentence, where that is enough."""
    if len(about_national_rows) > 1 and len(tables) > 1:
        count = sum(table.total is not None for table in tables)
        return [f"Left out a row as the national total in {counted(count, 'country')}."]
    if about_national_rows and len(tables) == 1 and tables[0].total:
        return [f"The row '{tables[0].total.regions[0].name}' is the nation."]
    return about_national_rows


def diagnosis(data: TableData) -> dict[str, str]:
    """Return the few lines that say how the table was read, each under its heading."""
    notable = (entry for entry in data.ledger if entry.is_left_out and entry.reason.is_notable)
    left_out = [
        f"{_amount(entries)}, because {reason.text}"
        for reason, entries in by_reason(notable).items()
    ]
    return {
        "layout": data.layout,
        "regions": regions_and_years(data),
        "nation": _describe_nation(data.countries),
        "left out": "; ".join(left_out) or "nothing",
    }


def _describe_nation(tables: Sequence[CountryTable]) -> str:
    national_rows = [table.total.regions[0].name for table in tables if table.total]
    if len(tables) != 1:
        return f"{len(national_rows)} of {len(tables)} countries have a row for it"
    if national_rows:
        return f"the row '{national_rows[0]}'"
    if tables[0].women is not None:
        return "no row was taken for it, so the regions' counts give it"
    return "no row was taken for it"


def _amount(entries: Sequence[LedgerEntry]) -> str:
    """Count the cells of these entries. An entry without cells is a sheet that was not read."""
    cells = sum(entry.count for entry in entries)
    return counted(cells, "cell") if cells else counted(len(entries), "sheet")


def ledger_lines(data: TableData) -> Iterator[str]:
    """Yield the lines that say what became of every cell with a digit."""
    cell_count = sum(entry.count for entry in data.ledger)
    yield f"Of the {counted(cell_count, 'cell')} that hold a digit:"
    for reason, entries in by_reason(data.ledger).items():
        if entries[0].is_left_out:
            yield f"  {_amount(entries)} left out, because {reason.text}"
        else:
            yield f"  {_amount(entries)} {reason.text}"
        for entry in entries:
            if entry.example:
                yield f"      {entry.where}, such as '{entry.example}'"
            else:
                yield f"      {entry.where}"

"""Takes any table through the first three stages: from a file, by its layout, to its records."""

from dataclasses import replace

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, quoted
from subtfr.tables.formats.grid import Grid
from subtfr.tables.formats.sources import Opening, name_of, open_sheets
from subtfr.tables.layout.header_search import header_strength
from subtfr.tables.layout.layout import Layout, TableKind
from subtfr.tables.layout.other_kinds import NoFiguresError
from subtfr.tables.layout.sheet_choice import choose_sheets
from subtfr.tables.layout.steps import find_layout
from subtfr.tables.layout.table import Reason
from subtfr.tables.options import UnreadTable, as_texts
from subtfr.tables.records.extract import extract
from subtfr.tables.records.records import Records


def read_records(unread: UnreadTable, kind: TableKind, notes: Notes) -> Records:
    """Open a file or a data frame, choose its sheets, and return the records of all of them."""
    options = unread.options
    source = name_of(unread.source)
    are_figures = kind is TableKind.FIGURES
    opening = Opening(options.encoding, header_strength, may_be_trajectories=are_figures)
    patterns = as_texts(options.sheet)
    if not patterns and are_figures:  # They often have a sheet for each variant or bound.
        patterns = ["*"]
    chosen, left_out = choose_sheets(open_sheets(unread.source, opening, notes), patterns, source)
    grids = [replace(sheet.read(), name=sheet.name) for sheet in chosen]

    if len(grids) > 1:
        may_skip_faults = not are_figures and any(pattern.endswith("*") for pattern in patterns)
        layouts, unreadable = _several_layouts(grids, unread, kind, may_skip_faults, notes)
        left_out |= unreadable
        grids = [layout.table.grid for layout in layouts]
    if len(grids) == 1:  # If only one of several is left, its name is no label. So read it again.
        layouts = [find_layout(grids[0], unread, kind, notes, is_one_of_many=False)]
        source = grids[0].source

    if left_out and not options.sheet:
        notes.add(f"Read {quoted(grid.name for grid in grids)}, and not {quoted(left_out)}.")
    notes[:] = dict.fromkeys(notes)  # Each note is kept once.
    return extract(source, layouts, left_out)


def _several_layouts(
    grids: list[Grid], unread: UnreadTable, kind: TableKind, may_skip_faults: bool, notes: Notes
) -> tuple[list[Layout], dict[str, Reason]]:
    """Return the layouts of the sheets that can be read, and why each of the others cannot.

    A sheet without national figures is always skipped. One with a fault is skipped only with
    `may_skip_faults`, and only if at least as many sheets can be read as have faults.
    """
    layouts: list[Layout] = []
    errors: dict[str, InputError] = {}
    for grid in grids:
        sheet_notes = Notes()
        try:
            layouts.append(find_layout(grid, unread, kind, sheet_notes, is_one_of_many=True))
        except InputError as error:
            errors[grid.name] = error
            continue
        # The sheets are alike, so only the first one's plain notes are kept.
        is_first = len(layouts) == 1
        notes += [note for note in sheet_notes if note.warning or is_first]

    faults = [error for error in errors.values() if not isinstance(error, NoFiguresError)]
    most_faults = len(layouts) if may_skip_faults else 0
    if len(faults) > most_faults:
        raise faults[0]
    if not layouts:
        raise next(iter(errors.values()))
    return layouts, {name: _why_not_read(error) for name, error in errors.items()}


def _why_not_read(error: InputError) -> Reason:
    if isinstance(error, NoFiguresError):
        return Reason("no TFR was found there")
    return Reason("the table there cannot be read", error.message)

"""Takes any table through the first three stages."""

from dataclasses import replace

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, quoted
from subtfr.tables.formats.grid import Grid
from subtfr.tables.formats.sources import Opening, name_of, open_sheets
from subtfr.tables.layout.header import header_strength
from subtfr.tables.layout.layout import Layout, TableKind
from subtfr.tables.layout.other_kinds import NoFiguresError
from subtfr.tables.layout.sheet_choice import choose_sheets
from subtfr.tables.layout.steps import find_layout
from subtfr.tables.layout.table import Reason
from subtfr.tables.options import UnreadTable, as_texts
from subtfr.tables.records.extract import extract
from subtfr.tables.records.records import Records


def read_records(unread: UnreadTable, kind: TableKind, notes: Notes) -> Records:
    options, source = unread.options, name_of(unread.source)
    opening = Opening(
        options.encoding, header_strength, may_be_trajectories=kind is TableKind.FIGURES
    )
    # National figures often have a sheet for each variant or bound.
    patterns = as_texts(options.sheet) or (["*"] if kind is TableKind.FIGURES else [])
    chosen, left_out = choose_sheets(open_sheets(unread.source, opening, notes), patterns, source)
    grids = [replace(sheet.read(), name=sheet.name) for sheet in chosen]
    if len(grids) > 1:
        is_lenient = any(pattern.endswith("*") for pattern in patterns)
        layouts = _several_layouts(grids, unread, kind, is_lenient, left_out, notes)
        grids = [layout.table.grid for layout in layouts]
    if len(grids) == 1:
        layouts = [find_layout(grids[0], unread, kind, notes, is_one_of_many=False)]
        source = grids[0].source
    if left_out and not options.sheet:
        notes.add(f"Read {quoted(grid.name for grid in grids)}, and not {quoted(left_out)}.")
    notes[:] = dict.fromkeys(notes)
    return extract(source, layouts, left_out)


def _several_layouts(
    grids: list[Grid],
    unread: UnreadTable,
    kind: TableKind,
    is_lenient: bool,
    left_out: dict[str, Reason],
    notes: Notes,
) -> list[Layout]:
    """Under a *, a sheet that is unlike most is added to those that are left out."""
    layouts: list[Layout] = []
    errors: dict[str, InputError] = {}
    for grid in grids:
        own = Notes()
        try:
            layouts.append(find_layout(grid, unread, kind, own, is_one_of_many=True))
            notes += [note for note in own if note.warning or len(layouts) == 1]
        except InputError as error:
            errors[grid.name] = error
    faults = [error for error in errors.values() if not isinstance(error, NoFiguresError)]
    may_be_lost = len(layouts) if is_lenient and kind is not TableKind.FIGURES else 0
    if not layouts or len(faults) > may_be_lost:
        raise (faults or list(errors.values()))[0]
    for name, problem in errors.items():
        is_fault = problem in faults
        left_out[name] = (
            Reason("the table there cannot be read", problem.message)
            if is_fault
            else Reason("no TFR was found there")
        )
    return layouts

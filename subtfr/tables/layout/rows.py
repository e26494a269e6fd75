"""Separates the rows of data from the rows that --where leaves out, comments and footnotes."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, quoted
from subtfr.tables.layout.table import Column, Reason, Table
from subtfr.tables.options import matches
from subtfr.tables.text.numbers import is_missing, is_number
from subtfr.tables.text.periods import is_measurement, parse_period
from subtfr.tables.text.vocabulary import FOOTNOTE_STARTS, TOTALS, key, without_remarks

_DECIMAL = re.compile(r"[0-9]+[.,][0-9]")
_ENDS_IN_VALUES = re.compile(r"(?:[;|\t]|[;|, ][0-9.,]+[;|, ]+)[0-9]+[.,][0-9]+$")
_PART_OF_A_YEAR = re.compile(
    r"(?i)(?<![a-z])(?:[qhk][1-4]|m[01][0-9])\b|jan\w*\.? ?(?:[-–]|to) ?(?!de[cz])[a-z]|half|months"
)
_QUOTE = "Put quotes around names and numbers that contain the separator."
_NEARLY_WANTED = Reason(
    f"their label differs from that of {flags.where} only by a remark",
    f"If they belong to the same series, give that label to {flags.where} too.",
)
_SHIFTED = Reason(
    f"their row has more cells than the header, so {flags.where} may have missed it", _QUOTE
)
_DOUBTFUL_NOTE = Reason(
    "they stand in what seems to be a note", "If the row holds data, correct its cells."
)


def selected_rows(table: Table, conditions: Sequence[tuple[int, str]], notes: Notes) -> Table:
    """Keeps the rows that have one of the wanted values in each column of a condition."""
    wanted: dict[int, set[str]] = {}
    for index, pattern in conditions:
        wanted.setdefault(index, set()).update(_matching_labels(table, index, pattern))
    if not wanted:
        return table
    kept, nearly_kept = np.ones((2, len(table.rows)), np.bool_)
    for index, labels in wanted.items():
        kept &= table.columns[index].each(labels.__contains__)
        nearly_kept &= _has_label_with_remark(table.columns[index], labels)
    if not kept.any():
        raise InputError(f"{flags.where}: no row of {table.source} meets all the conditions.")
    notes.add(f"{flags.where} kept {kept.sum():,} of {counted(len(kept), 'row')}.")
    is_shifted = _has_numbers_beyond_header(table) & ~table.is_comment
    reasons = np.select([kept, nearly_kept, is_shifted], [0, 1, 2], 3)
    for number, reason in enumerate(
        (_NEARLY_WANTED, _SHIFTED, Reason(f"{flags.where} leaves them out")), 1
    ):
        table, reasons = table.without(reasons == number, reason), reasons[reasons != number]
    return table


def _matching_labels(table: Table, index: int, pattern: str) -> set[str]:
    present = table.columns[index].labels
    # A comma separates values only if the text as a whole is not a value.
    for patterns in ([pattern], pattern.split(",")):
        found = [{label for label in present if matches(label, each)} for each in patterns]
        if all(found):
            return set().union(*found)
    raise InputError(
        f"{flags.where}: the column '{table.title(index)}' of {table.source} has no '{pattern}'. "
        f"It has {quoted(present, 12)}."
    )


def _has_label_with_remark(column: Column, labels: set[str]) -> Bools:
    plain = set(map(fold, labels)) - {""}
    has_remark = re.compile(r"[*(\[]|prov|prel").search
    return column.each(
        lambda x: x in labels or (has_remark(x) and without_remarks(fold(x)) in plain)
    )


def data_rows(table: Table, roles: Mapping[str, int], values: Sequence[int], notes: Notes) -> Table:
    """`values` are the columns of values."""
    table = _without_comments(table, roles, values, notes)
    _refuse_unsplit_rows(table)
    table = _without_end_notes(table, roles, values, notes)
    if "year" in roles:
        is_alone = np.count_nonzero(table.grid.cells[table.rows], axis=1) == 1
        is_value = is_alone & table.grid.texts.is_measurement[table.grid.cells[table.rows]].any(1)
        table = table.without(is_value, _DOUBTFUL_NOTE)
        table = table.without(is_alone[~is_value], Reason("they stand alone in their row"))
    refuse_long_rows(table, max(values))
    _warn_of_odd_rows(table, values, notes)
    return table


def _has_number(table: Table, values: Sequence[int]) -> Bools:
    return np.asarray(np.any([~np.isnan(table.columns[value].numbers) for value in values], 0))


def _without_comments(
    table: Table, roles: Mapping[str, int], values: Sequence[int], notes: Notes
) -> Table:
    is_comment = table.is_comment
    if not is_comment.any():
        return table
    has_numbers = is_comment & _has_number(table, values)
    is_region = has_numbers & table.columns[0].each(lambda name: name[1:2].strip())
    is_region &= roles.get("name") == 0
    if is_region.any():
        notes.warn(
            f"Row {table.row_number(int(is_region.argmax()))} starts with # and has values, so it "
            "was read as a region. If it is a comment, put a space after the # or use "
            f"{flags.exclude}."
        )
    if skipped := np.count_nonzero(has_numbers & ~is_region):
        notes.add(f"Left out {counted(int(skipped), 'row')} of numbers that # makes a comment.")
    return table.without(is_comment & ~is_region, Reason("# makes them a comment"))


def _refuse_unsplit_rows(table: Table) -> None:
    for index in table.rows[table.has_one_cell].tolist():
        row = table.grid.row(index)
        if not row[0].casefold().startswith(FOOTNOTE_STARTS) and _ENDS_IN_VALUES.search(
            row[0][-60:]
        ):
            raise InputError(
                f"{table.source}, row {row.number}, column 1: '{row[0][:60]}' does not use the "
                "same separator as the header."
            )


def _without_end_notes(
    table: Table, roles: Mapping[str, int], values: Sequence[int], notes: Notes
) -> Table:
    reasons: list[Reason] = []  # from the last row upwards
    while (row := len(table.rows) - len(reasons) - 1) >= 0:
        if not (reason := _why_end_note(table, row, roles, values)):
            break
        reasons.append(reason)
    if reasons:
        count = counted(len(reasons), "row")
        notes.add(
            f"Left out {count} without data at the end, from row {table.row_number(row + 1)}."
        )
    for reason in dict.fromkeys(reasons):
        is_left = [own == reason for own in reversed(reasons)]
        table = table.without(np.pad(is_left, (len(table.rows) - len(reasons), 0)), reason)
        reasons = [own for own in reasons if own != reason]
    return table


def _why_end_note(
    table: Table, row: int, roles: Mapping[str, int], values: Sequence[int]
) -> Reason | None:
    """None for a row of data."""
    first = next(cell for cell in table.grid.row(table.rows[row]).cells if cell)
    cells = [cell for value in values if (cell := table.columns[value][row])]
    year = table.columns[roles["year"]] if "year" in roles else None
    has_region = any(table.columns[roles[role]][row] for role in ("code", "name") if role in roles)
    if key(first) in TOTALS and not (has_region and (year is None or year[row])):
        return Reason("they are in a last row of totals, which has no region or no period")
    if any(map(_DECIMAL.match, cells)) or any(map(is_measurement, cells)):
        return None
    if first.casefold().startswith(FOOTNOTE_STARTS):
        return Reason("they stand in a footnote")
    if year is None:  # A region whose values are all missing, or all text, is no note.
        is_note = not (cells and all(map(is_missing, cells))) and 2 * len(cells) <= len(values)
    elif year.position is None:
        is_note = not any(map(is_missing, cells))
    else:
        period = parse_period(year[row])
        is_note = period is None or (bool(period.stem) and not cells)
    if any(map(is_number, cells)) or not is_note:
        return None
    return (
        _DOUBTFUL_NOTE if re.search(r"\d", "".join(cells)) else Reason("they stand in a footnote")
    )


def _has_numbers_beyond_header(table: Table) -> Bools:
    """A mark for a missing value counts as a number here."""
    beyond, texts = table.grid.cells[table.rows, table.width :], table.grid.texts
    is_value = (beyond > 0) & (texts.is_missing[beyond] | ~np.isnan(texts.numbers[beyond]))
    return np.asarray(is_value.any(axis=1))


def refuse_long_rows(table: Table, last_value: int | None = None) -> None:
    """A separator inside a cell moves every value after it. A remark at the end does no harm."""
    lengths, is_wrong = table.grid.lengths[table.rows], _has_numbers_beyond_header(table)
    if last_value is not None:
        is_wrong |= (lengths > table.width) & np.isnan(table.columns[last_value].numbers)
    if is_wrong.any():
        row = int(is_wrong.argmax())
        raise InputError(
            f"{table.source}, row {table.row_number(row)}, column {lengths[row]}: the row has more "
            f"cells than the header's {table.width}. {_QUOTE}"
        ) from None


def _warn_of_odd_rows(table: Table, values: Sequence[int], notes: Notes) -> None:
    """Where a row ends in empty cells, only its separators show that the values have moved."""
    grid, last = table.grid, table.columns[max(values)]
    has_number = _has_number(table, values)
    if not grid.declared.separator or not has_number.any():
        return
    written = grid.written[table.rows]
    usual = max(np.median(written[has_number]), table.width)
    is_short = (written <= (last.position or 0)) & (np.median(written[has_number]) >= usual)
    for is_odd, amount in ((written > usual, "more"), (is_short, "fewer")):
        if (is_odd := is_odd & has_number).any():
            notes.warn(
                f"{table.source}, row {table.row_number(int(is_odd.argmax()))}: the row has "
                f"{amount} separators than the others, so its values may be in the wrong columns."
            )


def warn_of_parts_of_years(table: Table, year: int, notes: Notes) -> None:
    is_part = table.columns[year].each(_PART_OF_A_YEAR.search)
    if is_part.any():
        row = int(is_part.argmax())
        notes.warn(
            f"{table.address(row, year)}: '{table.columns[year][row]}' was read as a whole year. "
            "If it is only a part of one, leave it out."
        )

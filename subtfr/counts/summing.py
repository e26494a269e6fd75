"""Adds up counts over a column, such as the child's sex, and never counts a total twice."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, Notes, Topic, flags, quoted
from subtfr.counts.identities import MOST_ROWS, rounding_of, sums_of_others
from subtfr.tables.layout.layout import Measure
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.series import REPEATED_COUNT, given_twice
from subtfr.tables.options import TableOptions
from subtfr.tables.records.records import Records
from subtfr.tables.text.sexes import is_sex_header, says_women

# "National" is no total here, since it may be a nationality.
_TOTAL = re.compile(
    r"^(?:t|tot|all|alle|both|beide|amb[oa]s|bada|begge|tou(?:s|tes)|tod[oa]s|i ?alt)\b|^total|"
    r"^(?:insgesamt|gesamt|zusammen|ensemble|yhteensa|ogołem|celkem|spolu|osszesen|всего|итого)|"
    r"^[总總総合]?[计計数數]$"
)
_OF_WHICH = re.compile(
    r"^(?:of which|darunter|davon|dont|de l[oa]s cuales|d[oa]s quais|di cui|waarvan|varav|heraf|"
    r"joista|w tym|z toho|в том числе|из них)\b"
)
_ADDED = Reason(f"{flags.sum_over} added them to the first cell of their sum", is_notable=False)
_IN_A_TOTAL = Reason("their total stands beside them", is_notable=False)
_SUBTOTAL = Reason("they are sums or parts of other rows")
_LARGE_PART, _NEARLY_HALF, _MANY = 0.25, 0.44, 30


@dataclass(frozen=True)
class _Parts:
    """The labels of one column that is summed over."""

    title: str
    names: list[str]
    of_record: Ints

    def keeping(self, kept: Bools) -> "_Parts":
        return replace(self, of_record=self.of_record[kept])


def summed_over(records: Records, options: TableOptions, notes: Notes) -> Records:
    """Return one record for each region, period, age and measure."""
    if not options.sum_over:
        return records
    records = _only_counts(records)
    columns = [_parts(records, position) for position in range(len(options.sum_over))]
    records, columns = _keeping(records, columns, _is_first_of_twins(records, columns))
    while columns:
        records, columns = _keeping(records, columns, _counts_once(records, columns, notes))
        _warn_of_absent_parts(records, columns[0], notes)
        records, is_first = _with_sums(records, columns[1:], options, notes)
        records, columns = _keeping(records, columns[1:], is_first)
    return records


def _only_counts(records: Records) -> Records:
    is_count = np.isin(records["measure"], (Measure.BIRTHS, Measure.WOMEN))
    if np.any(~is_count & ~records["is_optional"]):
        raise InputError(
            f"{flags.sum_over} adds up counts, but {records.source} has rates, which cannot be "
            f"added. Keep the rows of the total with {flags.where}. If the values are births, name "
            f"their column with {flags.births_column}."
        )
    records = records.keeping(records.is_readable(is_count))
    if (is_negative := records["value"] < 0).any():
        first = int(is_negative.argmax())
        raise InputError(f"{records.address(first)}: {records.text(first)} is negative.")
    return records


def _parts(records: Records, position: int) -> _Parts:
    numbers: dict[str, int] = {}
    of_record = np.zeros(len(records.data), np.int64)
    for sheet, layout in enumerate(records.layouts):
        labels, of_row = layout.table.columns[layout.labels[position]].grouped
        own = np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.int64)
        in_sheet = records["sheet"] == sheet
        of_record[in_sheet] = own[of_row[records["row"][in_sheet]]]
    first = records.layouts[0]
    return _Parts(first.table.name_in_option(first.labels[position]), list(numbers), of_record)


def _keeping(records: Records, columns: list[_Parts], kept: Bools) -> tuple[Records, list[_Parts]]:
    return records.keeping(kept), [column.keeping(kept) for column in columns]


def _groups(fields: Iterable[np.ndarray]) -> tuple[Ints, Ints]:
    """Return the first record of each combination of these fields, and each record's group."""
    keys = np.zeros(1, np.int64)
    for field in fields:
        if int(keys.max()) > 2**40:  # so that the keys do not overflow
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (int(field.max(initial=0)) + 1) + field
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _cells(records: Records, columns: Iterable[_Parts] = ()) -> tuple[Ints, Ints]:
    own = (records[field] for field in ("place", "period", "step", "age", "measure"))
    return _groups([*own, *(column.of_record for column in columns)])


def _is_first_of_twins(records: Records, columns: list[_Parts]) -> Bools:
    """Rows that no summed column tells apart would be added up without the user's knowledge."""
    firsts, cells = _cells(records, columns)
    first, values = firsts[cells], records["value"]
    if (differs := np.nan_to_num(values) != np.nan_to_num(values[first])).any():
        raise given_twice(records, int(first[differs.argmax()]), int(differs.argmax()), "a count")
    is_first: Bools = first == np.arange(len(first))
    records.ledger.mark(records["cell"][~is_first & (values > 0)], REPEATED_COUNT)
    records.ledger.mark(records["cell"][~is_first], _ADDED)
    return is_first


def _counts_once(records: Records, columns: list[_Parts], notes: Notes) -> Bools:
    """Choose the records to add: a total where it has a value, and else the plain parts."""
    column, values = columns[0], records["value"]
    sizes = np.bincount(column.of_record, np.nan_to_num(values), len(column.names))
    largest = int(sizes.argmax())
    total = largest if _TOTAL.search(fold(column.names[largest])) else -1
    within = _parts_of_other_rows(column, sizes, total)
    if within:
        names = quoted(column.names[x] for x in within)
        notes.add(f"{records.source}: left out {names}, as a part of another row.")
    subtotals = within + _subtotals(records, columns, total, within, notes)
    plain = [x for x in range(len(sizes)) if x != total and x not in subtotals]
    _warn_of_two_sexes(records, column, {column.names[x]: sizes[x] for x in plain}, notes)

    _, cells = _cells(records)
    is_total, is_subtotal = column.of_record == total, np.isin(column.of_record, subtotals)
    has_parts = np.bincount(cells, ~is_total & ~is_subtotal)[cells] > 0
    takes_total = (np.bincount(cells, is_total & np.isfinite(values))[cells] > 0) | ~has_parts
    is_kept: Bools = np.where(takes_total, is_total, ~is_total & ~is_subtotal)
    records.ledger.mark(records["cell"][~is_kept & takes_total], _IN_A_TOTAL)
    records.ledger.mark(records["cell"][~is_kept], _SUBTOTAL)

    added = [column.names[x] for x in np.unique(column.of_record[is_kept & ~is_total])]
    what = [f"took the total '{column.names[total]}'"] * (total >= 0)
    what += [f"added up {quoted(added)}"] * bool(added)
    said = f"{records.source}: in the column '{column.title}', {', or else '.join(what)}."
    notes.append(Note(said, topic=Topic.CHOICE_OF_MEASURE))
    return is_kept


def _parts_of_other_rows(column: _Parts, sizes: np.ndarray, total: int) -> list[int]:
    """Find the labels like "of which EU", if the other rows are large enough to hold them."""
    labels = [x for x in range(len(sizes)) if x != total]
    within = [x for x in labels if _OF_WHICH.search(fold(column.names[x]))]
    return within if 2 * sizes[within].sum() <= sizes[labels].sum() else []


def _warn_of_two_sexes(
    records: Records, column: _Parts, sizes: dict[str, float], notes: Notes
) -> None:
    """In any language, a population that falls into two equal halves may be men and women."""
    halves = [name for name, size in sizes.items() if size > _NEARLY_HALF * sum(sizes.values())]
    titles = [own.title for own in records.layout(0).table.columns if own.title != column.title]
    are_women = any(is_sex_header(title) or says_women(title) for title in titles)
    if len(halves) == 2 and np.all(records["measure"] == Measure.WOMEN) and not are_women:
        notes.warn(
            f"{records.source}: {quoted(halves)} are about equally many, as men and women are. If "
            "they are the sexes, all rates are half of what they should be. Then keep the women "
            f"with {flags.where(f'{column.title}=VALUE')}."
        )


def _subtotals(
    records: Records, columns: list[_Parts], total: int, ignored: list[int], notes: Notes
) -> list[int]:
    """Find the labels whose counts are the sums of other labels' counts."""
    column, is_main = columns[0], records["measure"] == records["measure"].min(initial=9)
    if not 2 < len(column.names) <= MOST_ROWS:
        return []
    firsts, cells = _cells(records, columns[1:])
    stride = len(firsts) // 20_000 + 1  # A sample of the cells is enough.
    is_used = is_main & (cells % stride == 0) & ~np.isin(column.of_record, ignored)
    counts = np.zeros((len(column.names), len(firsts) // stride + 1))
    counts[column.of_record[is_used], cells[is_used] // stride] = records["value"][is_used]
    exact, rounded = (
        {x: parts for x, parts in sums_of_others(counts, rounding).items() if parts[1:]}
        for rounding in (0, rounding_of(counts))
    )
    for label in rounded.keys() - exact.keys() if total < 0 else ():
        parts = quoted(column.names[part] for part in rounded[label])
        notes.warn(
            f"{records.source}: '{column.names[label]}' is nearly the sum of {parts}, and was "
            f"added to them. If it is their total, keep only the plain parts with {flags.where}."
        )
    return [label for label in exact if label != total]


def _warn_of_absent_parts(records: Records, column: _Parts, notes: Notes) -> None:
    """Offices leave out rows of zeros. But a large part is not zero where the others are many."""
    is_main = records["measure"] == records["measure"].min(initial=9)
    values = np.where(is_main, np.nan_to_num(records["value"]), 0)
    is_a_total = np.array([bool(_TOTAL.search(fold(name))) for name in column.names])
    levels = {
        "region and year": np.zeros_like(records["age"]),
        "region, year and age": records["age"],
    }
    for what, ages in levels.items():
        firsts, rows = _groups([records["place"], records["period"], ages])
        has_total = np.bincount(rows, is_a_total[column.of_record]) > 0
        are_many = (np.bincount(rows, values) > _MANY) & ~has_total
        for label in np.flatnonzero(~is_a_total):
            is_own = column.of_record == label
            is_large = np.bincount(ages, values * is_own) > _LARGE_PART * np.bincount(ages, values)
            is_odd = are_many & is_large[ages[firsts]] & (np.bincount(rows, is_own) == 0)
            if is_odd.any():
                notes.warn(
                    f"{records.address(int(firsts[is_odd.argmax()]))}: this {what} have no "
                    f"row for '{column.names[label]}'. Unless that is zero, their sum is too low."
                )
                return


def _with_sums(
    records: Records, other_columns: list[_Parts], options: TableOptions, notes: Notes
) -> tuple[Records, Bools]:
    """Put each sum in the first of its records, and say which those are."""
    firsts, cells = _cells(records, other_columns)
    values, is_women = records["value"], records["measure"][firsts] == Measure.WOMEN
    known, parts = np.bincount(cells, np.isfinite(values)), np.bincount(cells)
    sums = np.bincount(cells, np.nan_to_num(values)).astype(np.float64)
    # Beside births, each part may have all the women, as the rows of boys and of girls do.
    largest = np.zeros(len(firsts))
    np.fmax.at(largest, cells, values)
    is_repeated = np.isclose(sums, known * largest)[is_women & (parts > 1) & (largest > 0)]
    is_whole = (known == parts) | ((known > 0) & (options.missing_ages == "zero") & ~is_women)
    if not is_women.all() and len(is_repeated) and is_repeated.mean() > 0.9:
        notes.add(f"{records.source} has the same women on each row of a sum, so they count once.")
        sums, is_whole = np.where(is_women, largest, sums), np.where(is_women, known > 0, is_whole)

    data, is_first = records.data.copy(), np.zeros(len(cells), np.bool_)
    data["value"][firsts], data["is_missing"][firsts] = np.where(is_whole, sums, np.nan), ~is_whole
    is_first[firsts] = True
    records.ledger.mark(records["cell"][~is_first], _ADDED)
    return replace(records, data=data), is_first

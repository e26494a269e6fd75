"""The tables of a comparison: each region's changes with their parts, and the revisions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from subtfr.comparison.changes import Changes, is_column
from subtfr.comparison.findings import years_told
from subtfr.comparison.pairing import Pair
from subtfr.comparison.parts import Cause
from subtfr.measures.table import BIRTHS, TFR, Measure, measure_named
from subtfr.reporting.language.wording import country_name, phrase, say
from subtfr.reporting.table import Cell, Column, Row, Table

_HEADINGS = {
    Cause.NATION: phrase("From the nation"),
    Cause.REGION: phrase("From the region"),
    Cause.WOMEN: phrase("From the women"),
    Cause.ASSUMPTION: phrase("From an assumption"),
}
_DECIMALS = {TFR: 3, BIRTHS: 0}


class Compared(NamedTuple):
    """All that was computed for one country and variant."""

    pair: Pair
    changes: Changes
    revisions: pd.DataFrame


def tables_of(results: Sequence[Compared], wanted_years: Sequence[int]) -> list[Table]:
    tables = [_changes_table(results, measure, wanted_years) for measure in (TFR, BIRTHS)]
    tables += [_revisions_table(results, measure) for measure in (TFR, BIRTHS)]
    return [table for table in tables if table.rows]


def _label_headings(results: Sequence[Compared]) -> list[str]:
    headings = [say("Region")]
    if len({result.pair.new.digest.country for result in results}) > 1:
        headings.append(say("Country"))
    if results[0].pair.variant:
        headings.append(say("Variant"))
    return [*headings, say("Period")]


def _row(headings: Sequence[str], pair: Pair, row: Mapping[Any, Any], cells: Sequence[Cell]) -> Row:
    name, nation = row["name"], pair.new.digest.nation
    if row["is_total"] and nation:
        name = nation.name_for(measure_named(row["measure"]))
    labels = {
        say("Region"): name,
        say("Country"): country_name(pair.new.digest.country),
        say("Variant"): pair.variant,
        say("Period"): row["period"],
    }
    area = (row["country_code"], row["reg_code"])
    return Row([labels[heading] for heading in headings], cells, area, row["is_total"])


def _changes_table(results: Sequence[Compared], measure: Measure, wanted: Sequence[int]) -> Table:
    """Each area has a row for the last observed year, the years told of, and its largest change."""
    headings = _label_headings(results)
    shown = [(result.pair, _rows_shown(result, measure, wanted)) for result in results]
    causes = [
        cause
        for cause in Cause
        if cause <= Cause.REGION or any(rows[is_column(cause)].any() for _, rows in shown)
    ]
    table_rows = []
    for pair, rows in shown:
        for row in rows.to_dict("records"):
            parts = [row[cause.column] if row[is_column(cause)] else math.nan for cause in causes]
            rest = row["change"] - math.fsum(part for part in parts if not math.isnan(part))
            cells = [row["old"], row["new"], row["change"], *parts, rest, row["limit"]]
            table_rows.append(_row(headings, pair, row, cells))

    decimals = _DECIMALS[measure]
    signed = [say("Change"), *(say(_HEADINGS[cause]) for cause in causes), say("Not assigned")]
    columns = [Column(say("Old"), decimals), Column(say("New"), decimals)]
    columns += [Column(heading, decimals, is_signed=True) for heading in signed]
    columns.append(Column(say("Limit of chance"), decimals))
    title = say("Changes in TFR") if measure is TFR else say("Changes in births")
    explanation = say(
        "The old and the new median, or the value that has since been observed. Each region's "
        "largest change is among its rows. Other random numbers could make a change up to the "
        "limit. A part is not assigned if it is small, or within its own simulation error."
    )
    return Table(title, explanation, title, headings, columns, table_rows)


def _rows_shown(result: Compared, measure: Measure, wanted: Sequence[int]) -> pd.DataFrame:
    rows: pd.DataFrame = result.changes.rows
    rows = rows[rows["measure"] == measure.name]
    present = result.pair.new.digest.present
    later = rows[rows["year"] > present]
    if later.empty:
        return rows.query("year == year.max()")
    is_shown = rows["year"].isin([present, *years_told(result.pair, later["year"], wanted)])
    real = later[later["is_real"]]
    sizes = real["change"].abs() / (real["old"] + 10.0**-measure.decimals)
    is_shown[sizes.groupby([real["reg_code"], real["is_total"]]).idxmax()] = True
    shown: pd.DataFrame = rows[is_shown]
    return shown


def _revisions_table(results: Sequence[Compared], measure: Measure) -> Table:
    headings = _label_headings(results)
    rows = []
    for pair, _, revisions in results:
        for row in revisions[revisions["measure"] == measure.name].to_dict("records"):
            rows.append(
                _row(headings, pair, row, [row["old"], row["new"], row["new"] - row["old"]])
            )
    decimals = _DECIMALS[measure]
    columns = [
        Column(say("Old"), decimals),
        Column(say("New"), decimals),
        Column(say("Change"), decimals, is_signed=True),
    ]
    title = say("Revised TFR") if measure is TFR else say("Revised births")
    explanation = say("Past values that both rounds have observed, and that differ.")
    return Table(title, explanation, title, headings, columns, rows)

"""The options of a report."""

from dataclasses import dataclass
from typing import Any

from subtfr.base.options import kinds
from subtfr.base.options.declaring import Options, option
from subtfr.base.options.year_range import YEAR_RANGE, YearRange


@dataclass(frozen=True, kw_only=True)
class ReportOptions(Options):
    path: Any = option(
        kinds.output_path("FILE"),
        "The file to write: a page (.html), a workbook (.xlsx) or a document (.pdf or .docx).",
        flag="--out",
    )
    charts: Any = option(kinds.output_path("FOLDER"), "A folder that gets a PNG for each region.")
    map: Any = option(
        kinds.path_or_object("FILE"),
        "The regions' borders as GeoJSON or TopoJSON, matched by code or name.",
    )
    measures: tuple[str, ...] | None = option(
        kinds.choice("median", "ratio", "change", "width"),
        "What the printed maps show: the median (the default), its ratio to the nation's, its "
        "change since the present, or the width of the interval.",
        flag="--measure",
        is_repeatable=True,
    )
    years: tuple[int, ...] | None = option(
        kinds.whole_number(placeholder="YEAR"),
        "A year for the table, the findings and the maps. By default round years are shown.",
        flag="--year",
        is_repeatable=True,
    )
    regions: tuple[str, ...] | None = option(
        kinds.text("NAME"),
        "Report on this region alone, by its name or code. With groups, name a group.",
        flag="--region",
        is_repeatable=True,
    )
    groups: Any = option(
        kinds.path_or_object("FILE"),
        "Report on groups of regions. The file has a column of regions and a column of groups.",
    )
    weights: Any = option(
        kinds.path_or_object("FILE"),
        "The regions' weights within their groups, or 'equal'. A result with women or weights of "
        "its own needs none.",
    )
    sum_years: tuple[YearRange, ...] | None = option(
        YEAR_RANGE, "Add up the births of these years, such as 2026-2030.", is_repeatable=True
    )
    title: str | None = option(kinds.text("TEXT"), "The title, in the place of the standard one.")
    source: str | None = option(kinds.text("TEXT"), "Whom to credit, such as your office.")
    language: Any = option(
        kinds.path("LANGUAGE"),
        "The language of the report: en, es, fr, de, or a .po file. With a country, as in de-CH, "
        "numbers are written as there.",
    )
    same_axis: bool = option(kinds.SWITCH, "Give all charts the same y axis.", False)
    replacement: bool = option(kinds.SWITCH, "Show the replacement level in the charts.", False)

"""Short tables for a terminal or a notebook."""

import unicodedata
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from subtfr.notes import counted
from subtfr.result_data import ResultData

Rows = Sequence[Sequence[str]]
_SHOWN_REGIONS = 12


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def as_text(title: str, rows: Rows, left_columns: int = 1) -> str:
    """The first row is the header. Control characters in names do not reach the terminal."""
    cells = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = [title] if title else []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (c + gaps[i] if i < left_columns else gaps[i] + c for i, c in enumerate(row))
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def as_html(title: str, rows: Rows) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<p>{escape(title)}</p><table><thead>{line(rows[0], 'th')}</thead>{body}</table>"


def shown_times(years: Sequence[int], step: int) -> list[int]:
    """The present, about 30 years on, and the end."""
    return sorted({0, min(30 // step, len(years) - 1), len(years) - 1})


def overview(data: ResultData) -> tuple[str, Rows]:
    times, periods = shown_times(data.years.tolist(), data.step), data.periods()
    values = data.trajectories[:_SHOWN_REGIONS, times]
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9], axis=2)
    rows = [["Region", *(periods[time] for time in times)]]
    for r, region in enumerate(data.regions[:_SHOWN_REGIONS]):
        later = [
            f"{median[r, t]:.2f} ({low[r, t]:.2f}-{high[r, t]:.2f})" for t in range(1, len(times))
        ]
        rows.append([region.name, f"{median[r, 0]:.2f}", *later])
    if len(data.regions) > _SHOWN_REGIONS:
        rows.append([f"and {len(data.regions) - _SHOWN_REGIONS:,} more", *[""] * len(times)])
    title = (
        f"{data.country}: median TFR (80% interval), {data.record['method']}, "
        f"{counted(data.trajectories.shape[2], 'trajectory')}"
    )
    return title, rows


def run_overview(records: Sequence[Mapping[str, Any]]) -> tuple[str, Rows]:
    rows = [["Country", "Code", "Regions", "From", "To", "Trajectories", "Sigma"]]
    for record in records:
        sigma = record["parameters"].get("sigma_used")
        fields = (
            "country",
            "country_code",
            "regions",
            "first_period",
            "last_period",
            "trajectories",
        )
        rows.append([*(str(record[field]) for field in fields), f"{sigma:.5f}" if sigma else "-"])
    methods = ", ".join(dict.fromkeys(record["method"] for record in records))
    seeds = {record["seed"] for record in records} - {None}
    return f"Regional TFR by {methods}" + (f", seed {seeds.pop()}" if len(seeds) == 1 else ""), rows

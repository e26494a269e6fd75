"""Fills the report's template. Charts are drawn in the browser, only as they come into view."""

import base64
import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.atomic import write_text
from subtfr.base.errors import InputError
from subtfr.base.notes import counted, listing
from subtfr.base.periods import step_name
from subtfr.base.version import __version__
from subtfr.reporting.overview import conditional, shown_times
from subtfr.results.data import ResultData
from subtfr.results.summaries import describe, interval_probabilities
from subtfr.tables.cells import quoted_cell

_INTERVALS = (80, 95)
_SIGNATURE = '<meta name="generator" content="subtfr'


def write_report(countries: Sequence[Callable[[], ResultData]], path: Path) -> None:
    path = path.expanduser()
    _refuse_to_replace(path)
    payload, records = [], []
    for load in countries:
        data = load()
        payload.append(_country(data))
        records.append({**data.record, "step": step_name(data.step)})
    script = _asset("report.js")
    page = Template(_asset("report.html")).substitute(
        version=__version__,
        title=escape(f"Regional TFR: {listing((record['country'] for record in records), 3)}"),
        lead=escape(_lead(records)),
        warnings=_messages(records, "warnings", is_open=True) or "<p>There were no warnings.</p>",
        notes=_messages(records, "notes", is_open=False),
        runs="".join(_run(record, is_open=len(records) == 1) for record in records),
        style=_asset("report.css"),
        data=json.dumps(payload, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_text(path, page)


def _refuse_to_replace(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the report's file name.")
    if path.is_file():
        with path.open(errors="replace") as file:
            start = file.read(1000)
        if start and _SIGNATURE not in start:
            raise InputError(f"{path} exists and is not an earlier report. Choose another name.")


def _asset(name: str) -> str:
    return (files("subtfr.reporting.html") / name).read_text(encoding="utf-8")


def _packed(values: Floats) -> str:
    """Ten-thousandths in one text, which the browser need not parse until it draws that region."""
    numbers = np.rint(values.ravel() * 10_000).tolist()
    return (" ".join(["%.0f"] * len(numbers)) % tuple(numbers)).replace("nan", "x")


def _country(data: ResultData) -> dict[str, Any]:
    columns = describe(data.trajectories, interval_probabilities(_INTERVALS)).summary_columns(
        _INTERVALS
    )
    summary, times = (
        np.stack(list(columns.values()), axis=1),
        shown_times(data.years.tolist(), data.step),
    )
    first = int(np.argmax(np.isfinite(data.observed).any(axis=0)))
    national = (
        None
        if data.national is None
        else np.quantile(data.national[first:], [0.5, 0.1, 0.9], axis=1)
    )
    regions = [
        {
            "code": region.code,
            "shownCode": region.table_code or str(region.code),
            "name": region.name,
            "csvName": quoted_cell(region.name),
            "key": summary[index][[0, 2, 3]][:, times].round(4).tolist(),
            "past": _packed(np.stack([data.observed[index, first:], data.history[index, first:]])),
            "future": _packed(summary[index]),
        }
        for index, region in enumerate(data.regions)
    ]
    return {
        "code": data.country.code,
        "name": str(data.country),
        "csvName": quoted_cell(data.country.name),
        "pastYears": data.history_years[first:].tolist(),
        "years": data.years.tolist(),
        "periods": data.periods(),
        "keyPeriods": [data.periods()[time] for time in times],
        "national": None if national is None else _packed(national),
        "regions": regions,
    }


def _lead(records: Sequence[Mapping[str, Any]]) -> str:
    regions = counted(sum(record["regions"] for record in records), "region")
    methods = listing(dict.fromkeys(record["method"] for record in records))
    return (
        f"{regions} in {counted(len(records), 'country')}, projected by "
        f"{methods}{conditional(records)}."
    )


def _details(summary: str, content: str, *, is_open: bool, kind: str = "") -> str:
    opened = " open" if is_open else ""
    return (
        f'<details class="{kind}"{opened}><summary>{escape(summary)}</summary>{content}</details>'
    )


def _messages(records: Sequence[Mapping[str, Any]], kind: str, *, is_open: bool) -> str:
    texts = dict.fromkeys(text for record in records for text in record[kind])
    items = "".join(f"<li>{escape(str(text))}</li>" for text in texts)
    summary = counted(len(texts), kind.removesuffix("s"))
    return _details(summary, f"<ul>{items}</ul>", is_open=is_open, kind=kind) if texts else ""


def _run(record: Mapping[str, Any], *, is_open: bool) -> str:
    parameters = {
        k: f"{v:.5g}" if isinstance(v, float) else v for k, v in record["parameters"].items()
    }
    facts = {
        "Made by": record.get("made_by"),
        "Method": record["method"],
        "Parameters": ", ".join(f"{k} = {v}" for k, v in parameters.items() if v is not None),
        "Periods": f"{record['first_period']} to {record['last_period']}, {record['step']}",
        "Trajectories": record["trajectories"],
        "Seed": record["seed"],
        "Table": record["inputs"].get("table"),
        "National run": record["inputs"].get("national"),
        **{f"Nation: {k}": v for k, v in record["inputs"].get("national_origin", {}).items()},
        "Weights": record["inputs"].get("weights"),
    }
    items = "".join(
        f"<dt>{escape(k)}</dt><dd>{escape(str(v))}</dd>" for k, v in facts.items() if v is not None
    )
    return _details(
        f"{record['country']} ({record['country_code']})", f"<dl>{items}</dl>", is_open=is_open
    )

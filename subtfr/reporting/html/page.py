"""Fills the report's template. Charts are drawn in the browser, only as they come into view."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

from subtfr.base.notes import counted
from subtfr.base.version import __version__
from subtfr.reporting.about import NO_WARNINGS, Fact, how_exact, how_it_was_made, technical_notes
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.findings.sentences import MEAN_AGE_OF_RATES
from subtfr.reporting.html.payload import payload
from subtfr.reporting.table import Table

_SCRIPTS = ("data.js", "charts.js", "table.js", "map.js", "ages.js", "start.js")
_MOST_OPEN_COUNTRIES = 3


def html_page(content: Content) -> str:
    script = "\n".join(_asset(name) for name in _SCRIPTS)
    data = json.dumps(payload(content), separators=(",", ":"))
    return Template(_asset("report.html")).substitute(
        version=__version__,
        title=escape(content.title),
        lead=_lead(content),
        credit=_hint(content.credit),
        findings="".join(_findings(content, variants) for variants in content.countries),
        level=f"{content.level:g}",
        surveys=_key_to_surveys(content),
        bands=_keys_to_bands(content.digests[0].intervals),
        tables="".join(_table(table) for table in content.tables),
        mean_age_of_rates=escape(MEAN_AGE_OF_RATES),
        warnings=_warnings(content),
        method=_definitions(how_it_was_made(content)),
        runs=_runs(content),
        notes=_notes(content.other_notes),
        style=_asset("report.css"),
        data=data.replace("<", "\\u003c"),  # so that no name can end the script
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("subtfr.reporting.html") / name).read_text(encoding="utf-8")


def _lead(content: Content) -> str:
    lead = escape(content.lead)
    if content.warnings:
        count = counted(len(content.warnings), "warning")
        lead += f' <a class="alert" href="#warnings">See {count}.</a>'
    return lead


def _findings(content: Content, variants: Sequence[Digest]) -> str:
    """Return one country's findings. The script puts its chart beside them."""
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in content.paragraphs(variants))
    paragraphs += _hint(how_exact(content, variants))
    code = variants[0].country.code
    block = f'<div class="finding" id="nation-{code:d}"><div>{paragraphs}</div></div>'
    if len(content.countries) == 1:
        return block
    is_open = len(content.countries) <= _MOST_OPEN_COUNTRIES
    return _details(variants[-1].place, block, is_open=is_open)


def _key_to_surveys(content: Content) -> str:
    if not any(digest.record.from_surveys for digest in content.digests):
        return ""
    return '<span class="key survey">survey, with 95% interval</span>'


def _keys_to_bands(intervals: Sequence[float]) -> str:
    return "".join(
        f'<span class="key band" data-level="{level:g}">{level:g}% interval</span>'
        for level in sorted(intervals)
    )


def _table(table: Table) -> str:
    head = "".join(f"<th>{escape(text)}</th>" for text in table.label_headings)
    head += "".join(f'<th class="number">{escape(column.heading)}</th>' for column in table.columns)
    rows = []
    for row in table.rows:
        cells = [f"<td>{escape(text)}</td>" for text in row.labels]
        for column, cell in zip(table.columns, row.cells, strict=True):
            value, interval = column.texts(cell)
            cells.append(f'<td class="number">{escape(value)} <small>{interval}</small></td>')
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return (
        f'<h2>{escape(table.title)}</h2>{_hint(table.explanation)}<div class="scroller answers">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _warnings(content: Content) -> str:
    warnings = _items(content.warnings, "warnings") if content.warnings else f"<p>{NO_WARNINGS}</p>"
    return warnings + "".join(f"<p>Caution: {escape(text)}</p>" for text in content.cautions)


def _runs(content: Content) -> str:
    is_open = len(content.countries) == 1
    return "".join(
        _details(heading, _definitions(facts), is_open=is_open)
        for heading, facts in technical_notes(content)
    )


def _notes(notes: Sequence[str]) -> str:
    if not notes:
        return ""
    return _details(counted(len(notes), "note"), _items(notes, "notes"), is_open=False)


def _hint(text: str) -> str:
    return f'<p class="hint">{escape(text)}</p>' if text else ""


def _details(summary: str, markup: str, *, is_open: bool) -> str:
    start = "<details open>" if is_open else "<details>"
    return f"{start}<summary>{escape(summary)}</summary>{markup}</details>"


def _items(texts: Sequence[str], kind: str) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="{kind}">{items}</ul>'


def _definitions(facts: Iterable[Fact]) -> str:
    items = "".join(f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in facts)
    return f"<dl>{items}</dl>"

"""Fills the report's template. Charts are drawn in the browser, only as they come into view."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

from subtfr.base.version import __version__
from subtfr.reporting.about import NO_WARNINGS, Fact, how_exact, how_it_was_made, technical_notes
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.html import phrases
from subtfr.reporting.html.payload import payload
from subtfr.reporting.language.wording import is_right_to_left, language_code, say, say_counted
from subtfr.reporting.legends import interval_name, names_of_the_past, replacement_name
from subtfr.reporting.table import Table

_SCRIPTS = ("data.js", "charts.js", "table.js", "map.js", "chosen.js", "start.js")
_MOST_OPEN_COUNTRIES = 3


def html_page(content: Content) -> str:
    script = "\n".join(_asset(name) for name in _SCRIPTS)
    data = json.dumps(payload(content), separators=(",", ":"))
    return Template(_asset("report.html")).substitute(
        {name: escape(text) for name, text in phrases.of_template(content).items()},
        language=escape(language_code()),
        direction="rtl" if is_right_to_left() else "ltr",
        version=__version__,
        title=escape(content.title),
        lead=_lead(content),
        credit=_hint(content.credit),
        findings="".join(_findings(content, variants) for variants in content.countries),
        legend=_legend(content),
        tables="".join(_table(table) for table in content.tables),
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
    """Return the opening paragraph, with links to any warnings and cautions."""
    links = {}
    if content.warnings:
        count = len(content.warnings)
        links["warnings"] = say_counted("See {count} warning.", "See {count} warnings.", count)
    if content.cautions:
        count = len(content.cautions)
        links["cautions"] = say_counted("See {count} caution.", "See {count} cautions.", count)
    anchors = [
        f'<a class="alert" href="#{name}">{escape(text)}</a>' for name, text in links.items()
    ]
    return " ".join([escape(content.lead), *anchors])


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


def _legend(content: Content) -> str:
    """Return the keys to a fan. With variants, the script adds their colours."""
    keys = list(names_of_the_past([profile.tfr for _, profile in content.profiles()]).items())
    if content.has_several_variants:
        keys.append(("band", interval_name(content.level)))
    else:
        keys.append(("median", say("Median")))
        keys += [("band", interval_name(level)) for level in sorted(content.digests[0].intervals)]
        if any(digest.nation for digest in content.digests):
            keys.append(("national", say("National median")))
    keys.append(("replacement", replacement_name()))
    return " ".join(f'<span class="key {kind}">{escape(text)}</span>' for kind, text in keys)


def _table(table: Table) -> str:
    """Each row says whose it is, so that the script can filter it and mark it."""
    head = "".join(f"<th>{escape(text)}</th>" for text in table.label_headings)
    head += "".join(f'<th class="number">{escape(column.heading)}</th>' for column in table.columns)
    rows = []
    for row in table.rows:
        cells = [f"<td>{escape(text)}</td>" for text in row.labels]
        for column, cell in zip(table.columns, row.cells, strict=True):
            value, interval = map(escape, column.texts(cell))
            small = f" <small>{interval}</small>" if interval else ""
            cells.append(f'<td class="number">{value}{small}</td>')
        country, region = row.area
        kind = ' class="nation"' if row.is_nation else ""
        rows.append(f'<tr data-area="{country:d}-{region:d}"{kind}>{"".join(cells)}</tr>')
    return (
        f'<h2>{escape(table.title)}</h2><p class="hint before">{escape(table.explanation)}</p>'
        f'<div class="scroller"><table class="answers"><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _warnings(content: Content) -> str:
    warnings = f"<p>{escape(say(NO_WARNINGS))}</p>"
    if content.warnings:
        warnings = _items(content.warnings, "warnings")
    cautions = "".join(
        f"<p><strong>{escape(say('Caution'))}:</strong> {escape(text)}</p>"
        for text in content.cautions
    )
    return f'{warnings}<div id="cautions">{cautions}</div>'


def _runs(content: Content) -> str:
    is_open = len(content.countries) == 1
    return "".join(
        _details(heading, _definitions(facts), is_open=is_open)
        for heading, facts in technical_notes(content)
    )


def _notes(notes: Sequence[str]) -> str:
    if not notes:
        return ""
    return _details(
        say_counted("{count} note", "{count} notes", len(notes)),
        _items(notes, "notes"),
        is_open=False,
    )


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

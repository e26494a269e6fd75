"""Fills the report's template. Charts are drawn in the browser, only as they come into view."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subtfr.base.notes import counted
from subtfr.base.version import __version__
from subtfr.reporting import settings
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, Line
from subtfr.reporting.findings import findings
from subtfr.reporting.maps.measures import MEASURES
from subtfr.reporting.maps.outlines import Outlines, Rings
from subtfr.tables.text.cleaning import quoted_cell

_SCRIPTS = ("data.js", "charts.js", "table.js", "map.js", "start.js")
_MOST_OPEN_COUNTRIES = 3


def html_page(
    digests: Sequence[Digest],
    years: Sequence[int],
    outlines: Outlines | None,
    warnings: Sequence[str],
    switches: Mapping[str, bool],
) -> str:
    payload = {
        "countries": [_country(digest, digest.key_years(years)) for digest in digests],
        "map": outlines and _map(digests, outlines),
        "replacementLevel": REPLACEMENT_LEVEL,
        "switches": switches,
    }
    script = "\n".join(map(_asset, _SCRIPTS))
    alert = f' <a class="alert" href="#warnings">See {counted(len(warnings), "warning")}.</a>'
    notes = settings.messages(digests, "notes")
    return Template(_asset("report.html")).substitute(
        version=__version__,
        title=escape(settings.title(digests)),
        lead=escape(settings.lead(digests)) + alert * bool(warnings),
        findings="".join(_findings(digest, years, len(digests)) for digest in digests),
        warnings=_items(warnings, "warnings") if warnings else "<p>There were no warnings.</p>",
        runs="".join(_run(digest, is_open=len(digests) == 1) for digest in digests),
        notes=_details(counted(len(notes), "note"), _items(notes, "notes"), False) * bool(notes),
        style=_asset("report.css"),
        data=json.dumps(payload, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("subtfr.reporting.html") / name).read_text(encoding="utf-8")


def _packed(values: ArrayLike) -> str:
    """Ten-thousandths in one text, which the browser need not parse until it draws that region."""
    numbers = np.rint(np.ravel(values) * 10_000).tolist()
    return (" ".join(["%.0f"] * len(numbers)) % tuple(numbers)).replace("nan", "x")


def _country(digest: Digest, key_years: Sequence[int]) -> dict[str, Any]:
    times = np.searchsorted(digest.all_years, key_years)

    def row(line: Line) -> dict[str, Any]:
        key = np.array([line.whole(column)[times] for column in ("median", "lower80", "upper80")])
        return {
            "code": line.region.code,
            "shownCode": "" if line is digest.nation else line.shown_code,
            "name": line.name,
            "csvName": quoted_cell(line.name),
            # Rounded once, so that the table agrees with the findings and the workbook.
            "key": [[f"{x:.2f}" if x == x else None for x in own] for own in key.tolist()],
            "order": np.nan_to_num(key[0], nan=99).round(6).tolist(),
            "past": _packed([line.observed, line.history]),
            "future": _packed(list(line.summary.values())),
        }

    return {
        "code": digest.country.code,
        "name": str(digest.country),
        "csvName": quoted_cell(digest.country.name),
        "csvVariant": digest.variant and quoted_cell(digest.variant),
        "pastYears": digest.past_years.tolist(),
        "years": digest.years.tolist(),
        "periods": digest.periods(digest.years),
        "keyPeriods": digest.periods(key_years),
        "nation": digest.nation and row(digest.nation),
        "regions": [row(line) for line in digest.regions],
    }


def _map(digests: Sequence[Digest], outlines: Outlines) -> dict[str, Any]:
    lines = [line for digest in digests for line in digest.regions]
    shown = [lines[index] for index in outlines.regions]
    return {
        "size": outlines.size,
        "regions": [(index, _svg_path(rings)) for index, rings in outlines.regions.items()],
        "others": _svg_path(outlines.others),
        "measures": {
            name: {"title": own.title, "colours": own.colours, "limits": own.limits(shown)}
            for name, own in MEASURES.items()
        },
    }


def _svg_path(rings: Rings) -> str:
    def outline(steps: list[int]) -> str:
        return f"M{steps[0]} {steps[1]}l{' '.join(map(str, steps[2:])) or '1 1'}z"

    steps = (np.diff(ring, axis=0, prepend=0).ravel().tolist() for ring in rings)
    return "".join(map(outline, steps)).replace(" -", "-")


def _details(summary: str, content: str, is_open: bool) -> str:
    return f"<details{' open' * is_open}><summary>{escape(summary)}</summary>{content}</details>"


def _items(texts: Sequence[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>'


def _findings(digest: Digest, years: Sequence[int], countries: int) -> str:
    text = "".join(f"<p>{escape(own)}</p>" for own in findings(digest, digest.key_years(years)))
    content = f'<div class="finding" id="nation-{digest.country.code:d}"><div>{text}</div></div>'
    if countries == 1:
        return content
    return _details(str(digest.country), content, countries <= _MOST_OPEN_COUNTRIES)


def _run(digest: Digest, *, is_open: bool) -> str:
    facts = settings.settings(digest).items()
    items = "".join(f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in facts)
    return _details(f"{digest.country} ({digest.country.code})", f"<dl>{items}</dl>", is_open)

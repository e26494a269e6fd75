"""Fills the report's template. Charts are drawn in the browser, only as they come into view."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subtfr.base.notes import counted
from subtfr.base.version import __version__
from subtfr.reporting.about import NO_WARNINGS, how_exact, how_it_was_made, technical_notes
from subtfr.reporting.colours import COLOURS
from subtfr.reporting.content import Content
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Area, Digest, Line
from subtfr.reporting.findings import what_births_rest_on
from subtfr.reporting.maps.measures import MEASURES, Measure
from subtfr.reporting.maps.outlines import Outlines, Rings
from subtfr.results.summaries import CONDITION_COLUMN
from subtfr.tables.text.cleaning import quoted_cell

_SCRIPTS = ("data.js", "charts.js", "table.js", "map.js", "ages.js", "start.js")
_MOST_OPEN_COUNTRIES = 3


def html_page(content: Content) -> str:
    digests, warnings, options = content.digests, content.warnings, content.options
    payload = {
        "results": [_country(content, digest) for digest in digests],
        "map": content.outlines and _map(content, content.outlines),
        "colours": COLOURS[:-1],
        "labelColumn": "result" if content.changes else CONDITION_COLUMN,
        "replacementLevel": REPLACEMENT_LEVEL,
        "switches": {"sameAxis": options.same_axis, "replacement": options.replacement},
    }
    script = "\n".join(map(_asset, _SCRIPTS))
    alert = f' <a class="alert" href="#warnings">See {counted(len(warnings), "warning")}.</a>'
    notes = content.other_notes
    cautions = "".join(f"<p>Caution: {escape(text)}</p>" for text in content.cautions)
    return Template(_asset("report.html")).substitute(
        version=__version__,
        title=escape(content.title),
        lead=escape(content.lead) + alert * bool(warnings),
        credit=f'<p class="hint">{escape(content.credit)}</p>' * bool(content.credit),
        findings="".join(_findings(content, variants) for variants in content.countries),
        warnings=(_items(warnings, "warnings") if warnings else f"<p>{NO_WARNINGS}</p>") + cautions,
        method=_definitions(how_it_was_made(content)),
        runs="".join(
            _details(heading, _definitions(facts), len(content.countries) == 1)
            for heading, facts in technical_notes(content)
        ),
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


def _series(line: Line) -> dict[str, str]:
    past, future = [line.observed, line.history], list(line.summary.values())
    return {"past": _packed(past), "future": _packed(future)}


def _ages(digest: Digest, line: Line, key_years: Sequence[int]) -> dict[str, Any]:
    if line.rates is None or line.mean_age is None:
        return {}
    years = digest.years_of_schedules(line, key_years)
    per_thousand = 1000 * line.rates[np.searchsorted(digest.all_years, years)]
    return {
        "schedules": {"periods": digest.periods(years), "rates": _packed(per_thousand)},
        "meanAge": _series(line.mean_age),
        "births": line.births and _series(line.births),
    }


def _key_values(digest: Digest, line: Line, years: Sequence[int], digits: str) -> dict[str, Any]:
    """They are rounded here, so that the table agrees with the findings and the workbook."""
    values = zip(
        *(digest.at(line, x, years).tolist() for x in ("median", "lower80", "upper80")), strict=True
    )
    return {
        period: [round(own[0], 6), *(f"{x:{digits}}" for x in own if x == x)]
        for period, own in zip(digest.periods(years), values, strict=True)
        if own[0] == own[0]
    }


def _country(content: Content, digest: Digest) -> dict[str, Any]:
    key_years, has_births = content.key_years(digest), digest.has_projected_births
    shown = {measure: content.years_shown(digest, measure) for measure in ("tfr", "births")}

    def row(line: Line) -> dict[str, Any]:
        births = line.births if has_births else None
        return {
            "code": line.region.code,
            "shownCode": "" if line is digest.nation else line.shown_code,
            "name": line.name,
            "csvName": quoted_cell(line.region.name),
            "key": {
                "tfr": _key_values(digest, line, shown["tfr"], ".2f"),
                "births": _key_values(digest, births, shown["births"], ",.0f") if births else {},
            },
            **_series(line),
            **_ages(digest, line, [year for year in key_years if year in digest.all_years]),
        }

    return {
        "code": digest.country.code,
        "variant": digest.variant,
        "label": digest.label,
        "name": digest.place,
        "csvName": quoted_cell(digest.country.name),
        "csvVariant": digest.label and quoted_cell(digest.label),
        "pastYears": digest.past_years.tolist(),
        "years": digest.years.tolist(),
        "periods": digest.periods(digest.years),
        "ages": digest.ages and digest.ages.middle.tolist(),
        "birthsRestOn": what_births_rest_on(digest),
        "nation": digest.nation and row(digest.nation),
        "regions": [row(line) for line in digest.regions],
    }


def _map(content: Content, outlines: Outlines) -> dict[str, Any]:
    by_variant = zip(*content.countries, strict=True)
    areas = [[(digest, line) for digest in own for line in digest.regions] for own in by_variant]
    shown = [own[index] for own in areas for index in outlines.regions]
    has_nation = all(digest.nation for digest in content.digests)
    return {
        "size": outlines.size,
        "regions": [(index, _svg_path(rings)) for index, rings in outlines.regions.items()],
        "others": _svg_path(outlines.others),
        "firstMeasure": (content.options.measures or ["median"])[0],
        "measures": {
            name: {"title": measure.title, **_classes(measure, shown)}
            for name, measure in MEASURES.items()
            if has_nation or name != "ratio"
        },
    }


def _classes(measure: Measure, shown: Area) -> dict[str, Any]:
    """All years and variants share them, so that a change of level shows as one of colour."""
    first = 0 if measure.has_a_present else 1
    values = np.concatenate([measure.of(digest, line)[first:] for digest, line in shown])
    return asdict(measure.classes(np.array([values, values])))


def _svg_path(rings: Rings) -> str:
    def outline(steps: list[int]) -> str:
        return f"M{steps[0]} {steps[1]}l{' '.join(map(str, steps[2:])) or '1 1'}z"

    steps = (np.diff(ring, axis=0, prepend=0).ravel().tolist() for ring in rings)
    return "".join(map(outline, steps)).replace(" -", "-")


def _details(summary: str, content: str, is_open: bool) -> str:
    return f"<details{' open' * is_open}><summary>{escape(summary)}</summary>{content}</details>"


def _items(texts: Sequence[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>'


def _findings(content: Content, variants: Sequence[Digest]) -> str:
    text = "".join(f"<p>{escape(sentence)}</p>" for sentence in content.findings(variants))
    if error := how_exact(content, variants):
        text += f'<p class="hint">{escape(error)}</p>'
    blocks = (
        f'<div class="finding" id="nation-{variants[0].country.code:d}"><div>{text}</div></div>'
    )
    if (countries := len(content.countries)) == 1:
        return blocks
    return _details(variants[-1].place, blocks, countries <= _MOST_OPEN_COUNTRIES)


def _definitions(facts: Iterable[tuple[str, str]]) -> str:
    return (
        "<dl>"
        + "".join(f"<dt>{escape(x)}</dt><dd>{escape(text)}</dd>" for x, text in facts)
        + "</dl>"
    )

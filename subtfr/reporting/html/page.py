"""Fills the report's template. Charts are drawn in the browser, only as they come into view."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from html import escape
from importlib.resources import files
from itertools import groupby
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayestfr_bridge.values import Floats
from subtfr.base.notes import counted
from subtfr.base.version import __version__
from subtfr.reporting import settings
from subtfr.reporting.about import NO_WARNINGS, how_it_was_made
from subtfr.reporting.content import Content
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, Line
from subtfr.reporting.findings import findings, what_births_rest_on
from subtfr.reporting.maps.measures import MEASURES, Measure
from subtfr.reporting.maps.outlines import Outlines, Rings
from subtfr.reporting.simulation_error import simulation_error
from subtfr.tables.text.cleaning import quoted_cell

_SCRIPTS = ("data.js", "charts.js", "table.js", "map.js", "ages.js", "start.js")
_MOST_OPEN_COUNTRIES = 3


def html_page(content: Content) -> str:
    digests, warnings, options = content.digests, content.warnings, content.options
    payload = {
        "results": [
            _country(digest, content.key_years(digest), _identifier(content, digest))
            for digest in digests
        ],
        "map": content.outlines and _map(content, content.outlines),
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
        runs="".join(_run(content, digest) for digest in digests),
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


def _country(digest: Digest, key_years: Sequence[int], identifier: str) -> dict[str, Any]:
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
            **_series(line),
            **_ages(digest, line, key_years),
        }

    return {
        "id": identifier,
        "code": digest.country.code,
        "variant": digest.variant,
        "name": str(digest.country),
        "csvName": quoted_cell(digest.country.name),
        "csvVariant": digest.variant and quoted_cell(digest.variant),
        "pastYears": digest.past_years.tolist(),
        "years": digest.years.tolist(),
        "periods": digest.periods(digest.years),
        "keyPeriods": digest.periods(key_years),
        "ages": digest.ages and digest.ages.middle.tolist(),
        "birthsRestOn": what_births_rest_on(digest),
        "nation": digest.nation and row(digest.nation),
        "regions": [row(line) for line in digest.regions],
    }


def _identifier(content: Content, digest: Digest) -> str:
    """The country's code, and after its first variant also the variant's number."""
    variants = [own.variant for own in content.digests if own.country == digest.country]
    number = variants.index(digest.variant)
    return f"{digest.country.code:d}" + f"v{number}" * (number > 0)


def _map(content: Content, outlines: Outlines) -> dict[str, Any]:
    by_variant = zip(*content.countries, strict=True)
    areas = [[(digest, line) for digest in own for line in digest.regions] for own in by_variant]
    shown = [[own[index] for index in outlines.regions] for own in areas]
    return {
        "size": outlines.size,
        "regions": [(index, _svg_path(rings)) for index, rings in outlines.regions.items()],
        "others": _svg_path(outlines.others),
        "firstMeasure": (content.options.measures or ["median"])[0],
        "measures": {
            name: {"title": measure.title, "classes": [_classes(measure, own) for own in shown]}
            for name, measure in MEASURES.items()
        },
    }


def _classes(measure: Measure, areas: Sequence[tuple[Digest, Line]]) -> dict[str, Any]:
    """Return them for each period. Countries may differ in their periods."""
    values: dict[str, list[Floats]] = {}
    for _, own in groupby(areas, lambda area: area[0].country):
        digests, lines = zip(*own, strict=True)
        by_time = np.transpose([measure.of(line) for line in lines])
        for period, of_period in zip(digests[0].periods(digests[0].years), by_time, strict=True):
            values.setdefault(period, []).append(of_period)
    return {period: asdict(measure.classes(np.concatenate(own))) for period, own in values.items()}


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
    blocks = ""
    for digest in variants:
        sentences = findings(digest, content.key_years(digest))
        text = f"<h3>{escape(content.heading(digest))}</h3>" * content.has_several_variants
        text += "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
        if error := simulation_error(digest, content.key_years(digest)):
            text += f'<p class="hint">{escape(error)}</p>'
        anchor = f"nation-{_identifier(content, digest)}"
        blocks += f'<div class="finding" id="{anchor}"><div>{text}</div></div>'
    blocks = f'<div class="variants">{blocks}</div>' if content.has_several_variants else blocks
    if (countries := len(content.countries)) == 1:
        return blocks
    return _details(str(variants[0].country), blocks, countries <= _MOST_OPEN_COUNTRIES)


def _definitions(facts: Iterable[tuple[str, str]]) -> str:
    return (
        "<dl>"
        + "".join(f"<dt>{escape(x)}</dt><dd>{escape(text)}</dd>" for x, text in facts)
        + "</dl>"
    )


def _run(content: Content, digest: Digest) -> str:
    summary = f"{content.heading(digest)} ({digest.country.code})"
    facts = _definitions(settings.settings(digest).items())
    return _details(summary, facts, len(content.digests) == 1)

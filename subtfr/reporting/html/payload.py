"""The data that the page's scripts draw from. `data.js` reads them."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from subtfr.measures.table import BIRTHS, MEASURES, TFR, Measure
from subtfr.reporting.colours import COLOURS
from subtfr.reporting.content import Content
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest
from subtfr.reporting.lines import Line, Profile
from subtfr.reporting.maps.outlines import Outlines, Rings
from subtfr.reporting.maps.themes import THEMES, Theme
from subtfr.results.summaries import CONDITION_COLUMN, column_names
from subtfr.tables.text.cleaning import quoted_cell


def payload(content: Content) -> dict[str, Any]:
    options = content.options
    return {
        "results": [_result(content, digest) for digest in content.digests],
        "measures": {
            measure.name: {"title": measure.title, "isCount": measure.is_count}
            for measure in MEASURES
        },
        "statistics": column_names(content.digests[0].intervals),
        "levels": [f"{level:g}" for level in sorted(content.digests[0].intervals, reverse=True)],
        "mainLevel": f"{content.level:g}",
        "map": content.outlines and _map(content, content.outlines),
        "colours": COLOURS[:-1],
        "labelColumn": "result" if content.comparison else CONDITION_COLUMN,
        "replacementLevel": REPLACEMENT_LEVEL,
        "switches": {"sameAxis": options.same_axis, "replacement": options.replacement},
    }


def _result(content: Content, digest: Digest) -> dict[str, Any]:
    """Return one country under one variant."""
    key_years = [year for year in content.key_years(digest) if year in digest.all_years]
    in_tables = [TFR, BIRTHS] if digest.has_projected_births else [TFR]
    years_in_tables = {measure: content.years_shown(digest, measure) for measure in in_tables}

    main_area = content.main_area(content.variants_of(digest))

    def row(profile: Profile) -> dict[str, Any]:
        return {
            "code": profile.region.code,
            "shownCode": profile.shown_code,
            "name": profile.name,
            "csvName": quoted_cell(profile.region.name),
            "key": {
                measure.name: _key_values(digest, profile.lines[measure], years, measure)
                for measure, years in years_in_tables.items()
                if measure in profile.lines
            },
            "lines": {measure.name: _line(digest, line) for measure, line in profile.lines.items()},
            "schedules": digest.ages and _schedules(digest, profile, key_years),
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
        "birthsRestOn": content.about_births(content.variants_of(digest)),
        "mainCode": main_area and main_area.profile.region.code,
        "nation": digest.nation and row(digest.nation),
        "regions": [row(profile) for profile in digest.regions],
    }


def _packed(values: ArrayLike) -> str:
    """Ten-thousandths in one text, which the browser need not parse until it draws that region."""
    numbers = np.rint(np.ravel(values) * 10_000).tolist()
    template = " ".join(["%.0f"] * len(numbers))
    return (template % tuple(numbers)).replace("nan", "x")


def _line(digest: Digest, line: Line) -> dict[str, str]:
    future = [line.summary[name] for name in column_names(digest.intervals)]
    packed = {"past": _packed([line.observed, line.history]), "future": _packed(future)}
    if line.surveys:
        tfr, half_widths = line.surveys.tfr, line.surveys.half_widths
        packed["surveys"] = _packed([tfr, tfr - half_widths, tfr + half_widths])
    return packed


def _schedules(digest: Digest, profile: Profile, key_years: Sequence[int]) -> dict[str, Any]:
    years = profile.years_of_schedules(key_years)
    return {"periods": digest.periods(years), "rates": _packed(1000 * profile.rates_in(years))}


def _key_values(
    digest: Digest, line: Line, years: Sequence[int], measure: Measure
) -> dict[str, list[float | str]]:
    """Return by period the median to sort by, and then the texts of the median and its bounds.

    They are rounded here, so that the table agrees with the findings and the workbook.
    """
    by_period: dict[str, list[float | str]] = {}
    for year, values in zip(years, line.with_bounds(years, digest.level), strict=True):
        median = values[0]
        if not math.isnan(median):
            texts = [
                f"{value:{measure.number_format}}" for value in values if not math.isnan(value)
            ]
            by_period[digest.period(year)] = [round(median, 6), *texts]
    return by_period


def _map(content: Content, outlines: Outlines) -> dict[str, Any]:
    on_the_map = []
    for countries in zip(*content.countries, strict=True):  # one variant of every country
        regions = [(digest, profile) for digest in countries for profile in digest.regions]
        on_the_map += [regions[index] for index in outlines.regions]
    has_nation = all(digest.nation for digest in content.digests)
    return {
        "size": outlines.size,
        "regions": [(index, _svg_path(rings)) for index, rings in outlines.regions.items()],
        "others": _svg_path(outlines.others),
        "firstTheme": (content.options.measures or ["median"])[0],
        "themes": {
            name: {"title": theme.title_for(content.digests[0]), **_classes(theme, on_the_map)}
            for name, theme in THEMES.items()
            if has_nation or name != "ratio"
        },
    }


def _classes(theme: Theme, shown: Sequence[tuple[Digest, Profile]]) -> dict[str, Any]:
    """All years and variants share them, so that a change of level shows as one of colour."""
    first_time = 0 if theme.has_a_present else 1
    values = np.concatenate([theme.values(*region)[first_time:] for region in shown])
    as_of_several_maps = np.array([values, values])
    return asdict(theme.classes(as_of_several_maps))


def _svg_path(rings: Rings) -> str:
    """Each ring moves to its first point, and goes on in steps. A single point becomes a dot."""
    outlines = []
    for ring in rings:
        x, y, *steps = np.diff(ring, axis=0, prepend=0).ravel().tolist()
        outlines.append(f"M{x} {y}l{' '.join(map(str, steps)) or '1 1'}z")
    return "".join(outlines).replace(" -", "-")

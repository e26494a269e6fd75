"""The data that the page's scripts draw from. `data.js` reads them."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayestfr_bridge.values import Floats
from subtfr.measures.table import BIRTHS, MEASURES, TFR, Measure
from subtfr.reporting.colours import COLOURS
from subtfr.reporting.content import Content
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest
from subtfr.reporting.estimate import as_shown
from subtfr.reporting.html import phrases
from subtfr.reporting.language.wording import number_marks, say
from subtfr.reporting.lines import Line, Profile
from subtfr.reporting.maps.outlines import Outlines, svg_path
from subtfr.reporting.maps.themes import THEMES, Theme
from subtfr.results.summaries import CONDITION_COLUMN, column_names
from subtfr.tables.text.cleaning import quoted_cell

_SCALE = 10_000  # Values are sent in ten-thousandths.


def payload(content: Content) -> dict[str, Any]:
    options, intervals = content.options, content.digests[0].intervals
    return {
        "results": [_result(content, digest) for digest in content.digests],
        "measures": {
            measure.name: {
                "title": say(measure.title),
                "decimals": measure.decimals,
                "isCount": measure.is_count,
            }
            for measure in MEASURES
            if any(measure in digest.measures for digest in content.digests)
        },
        "keyPeriods": _key_periods(content),
        "statistics": column_names(intervals),
        "levels": [f"{level:g}" for level in sorted(intervals, reverse=True)],
        "mainLevel": f"{content.level:g}",
        "map": content.outlines and _map(content, content.outlines),
        "colours": COLOURS[:-1],
        "labelColumn": "result" if content.comparison else CONDITION_COLUMN,
        "replacementLevel": REPLACEMENT_LEVEL,
        "switches": {"sameAxis": options.same_axis, "replacement": options.replacement},
        "phrases": phrases.of_scripts(),
        "marks": number_marks()._asdict(),
    }


def _key_periods(content: Content) -> dict[str, list[str]]:
    """Return the periods of each table, by its measure."""
    by_measure: dict[str, set[str]] = {}
    for digest in content.digests:
        for measure in [TFR, BIRTHS] if digest.has_projected_births else [TFR]:
            periods = digest.periods(content.years_shown(digest, measure))
            by_measure.setdefault(measure.name, set()).update(periods)
    return {name: sorted(periods) for name, periods in by_measure.items()}


def _result(content: Content, digest: Digest) -> dict[str, Any]:
    """Return one country under one variant."""
    key_years = [year for year in content.key_years(digest) if year in digest.all_years]
    variants = content.variants_of(digest)
    main_area = content.main_area(variants)
    cautioned = _regions_named_in([*digest.record.warnings, *digest.record.cautions], digest)

    def row(profile: Profile) -> dict[str, Any]:
        lines = profile.lines.items()
        return {
            "code": profile.region.code,
            "shownCode": profile.shown_code,
            "name": profile.name,
            "plainName": profile.region.name,
            "csvName": quoted_cell(profile.region.name),
            "isCautioned": not profile.is_nation and profile.region.name in cautioned,
            "lines": {measure.name: _line(digest, line, measure) for measure, line in lines},
            "schedules": digest.ages and _schedules(digest, profile, key_years),
        }

    return {
        "code": digest.country.code or 0,
        "variant": digest.variant,
        "label": digest.label,
        "name": digest.place,
        "csvName": quoted_cell(digest.country.name),
        "csvVariant": digest.label and quoted_cell(digest.label),
        "pastYears": digest.past_years.tolist(),
        "pastPeriods": digest.periods(digest.past_years),
        "years": digest.years.tolist(),
        "periods": digest.periods(digest.years),
        "ages": digest.ages and digest.ages.middle.tolist(),
        "aboutBirths": content.about_births(variants),
        "mainCode": main_area and main_area.profile.region.code,
        "nation": digest.nation and row(digest.nation),
        "regions": [row(profile) for profile in digest.regions],
    }


def _regions_named_in(messages: Sequence[str], digest: Digest) -> set[str]:
    """Stored messages are only texts. The longest name wins, so "North Savo" is not "North"."""
    names = sorted((profile.region.name for profile in digest.regions), key=len, reverse=True)
    text = "\n".join(message.removeprefix(f"{digest.country}: ") for message in messages)
    candidates = "|".join(re.escape(name) for name in names if name in text)
    return (
        set(re.findall(rf"(?<![\w.,-])(?:{candidates})(?![\w%-]|[.,]\d)", text))
        if candidates
        else set()
    )


def _packed(values: Floats) -> str:
    """Return numbers in one text, which the browser need not parse until it draws that region."""
    numbers = np.ravel(values).tolist()
    template = " ".join(["%.12g"] * len(numbers))
    return (template % tuple(numbers)).replace("nan", "x")


def _for_rounding(values: ArrayLike, decimals: int) -> Floats:
    """Return ten-thousandths that the page will round to what the other files print.

    1.71496 is 1.7150 to four decimals, and that would be rounded once more, to 1.72. So a value
    that lands on a half is moved a little, towards the side that it came from.
    """
    exact = np.asarray(values)
    last_digit = _SCALE / 10**decimals
    shown = as_shown(exact, decimals) * last_digit
    reach = last_digit / 2 - 0.1
    scaled: Floats = np.rint(exact * _SCALE).clip(shown - reach, shown + reach)
    return scaled


def _line(digest: Digest, line: Line, measure: Measure) -> dict[str, str]:
    future = [line.summary[name] for name in column_names(digest.intervals)]
    parts = {"past": [line.observed, line.history], "future": future}
    if line.surveys:
        parts["surveys"] = [line.surveys.tfr, *line.bounds_of_surveys]
    return {name: _packed(_for_rounding(rows, measure.decimals)) for name, rows in parts.items()}


def _schedules(digest: Digest, profile: Profile, key_years: Sequence[int]) -> dict[str, Any]:
    years = profile.years_of_schedules(key_years)
    per_thousand = 1000 * profile.rates_in(years)
    return {"periods": digest.periods(years), "rates": _packed(np.rint(_SCALE * per_thousand))}


def _map(content: Content, outlines: Outlines) -> dict[str, Any]:
    on_the_map = []  # by variant, and then in the order of the outlines
    for countries in zip(*content.countries, strict=True):  # one variant of every country
        regions = [(digest, profile) for digest in countries for profile in digest.regions]
        on_the_map += [regions[index] for index in outlines.regions]
    has_nation = all(digest.nation for digest in content.digests)
    return {
        "size": outlines.size,
        "regions": [(index, svg_path(rings)) for index, rings in outlines.regions.items()],
        "others": svg_path(outlines.others),
        "firstTheme": (content.options.measures or ["median"])[0],
        "themes": {
            name: _theme(theme, on_the_map)
            for name, theme in THEMES.items()
            if has_nation or name != "ratio"
        },
    }


def _theme(theme: Theme, shown: Sequence[tuple[Digest, Profile]]) -> dict[str, Any]:
    """All years and variants share the classes, so a change of level shows as one of colour."""
    by_region = [theme.values(*region) for region in shown]
    first_time = 0 if theme.has_a_present else 1
    values = np.concatenate([of_region[first_time:] for of_region in by_region])
    as_of_several_maps = np.array([values, values])
    return {
        "title": theme.title_for(shown[0][0]),
        "hasPresent": theme.has_a_present,
        "isChange": theme.centre == 0,
        "hundredths": [_packed(as_shown(of_region, 2)) for of_region in by_region],
        **asdict(theme.classes(as_of_several_maps)),
    }

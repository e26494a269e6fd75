"""The document's charts and maps, with their legends."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from subtfr.base.threads import with_progress
from subtfr.measures.table import BIRTHS, TFR, Measure, Whole
from subtfr.reporting.colours import COLOURS
from subtfr.reporting.content import Content, PrintedMap
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Area, headline_year
from subtfr.reporting.document.blocks import (
    TEXT_WIDTH,
    Block,
    Figure,
    Heading,
    Key,
    Legend,
    Paragraph,
    Picture,
)
from subtfr.reporting.document.drawing import GREY, Chart, Limits, map_svg
from subtfr.reporting.estimate import as_shown
from subtfr.reporting.language.wording import country_name, say
from subtfr.reporting.legends import RATES_TITLE, interval_name, names_of_the_past, replacement_name
from subtfr.reporting.lines import Line
from subtfr.reporting.maps.themes import THEMES

_BLUE, _VERMILION = COLOURS[:2]
_BLACK = "#1a1a1a"
_OVERLAPPING_BANDS = ("#d1e6f1", "#abd0e5", "#8cbfdc", "#73b1d4")  # one band, two, and so on
_LATER_AND_LATER = ("#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154")
_KEYS_TO_THE_PAST = {"observed": ("●", _BLACK), "survey": ("●", _BLACK), "imputed": ("┄", _BLUE)}
_GAP = 6  # points, between two pictures
_TALLEST_MAP = 330
_HEIGHT_OF_ALL_MAPS = 560  # Up to four rows fit on one page with their legend.
_Size = tuple[float, float]


def main_charts(content: Content, area: Area) -> Iterator[Block]:
    """Yield the large charts that stand under the findings."""
    measures = [TFR]
    if any(line.is_projected for _, line in area.lines(BIRTHS)):
        measures.append(BIRTHS)
    place = area.digest.place if area.profile.is_nation else area.profile.name
    size = (_width_of_one(len(measures)), 150)
    pictures = [_fan(content, area, measure, size, None) for measure in measures]
    yield _legend(content, [area])
    yield Figure([picture._replace(title=f"{picture.title}, {place}") for picture in pictures])


def each_region(content: Content) -> Iterator[Block]:
    """With ages an area has a row of charts, and without them three areas share one."""
    has_ages = any(digest.ages for digest in content.digests)
    areas = [area for area in content.areas if has_ages or not area.profile.is_nation]
    common_limits = None
    if content.options.same_axis:
        lows, highs = zip(*(_y_limits(content, area, TFR) for area in content.areas), strict=True)
        common_limits = (min(lows), max(highs))

    yield Heading(say("Each region"))
    yield _legend(content, areas)
    if not has_ages:
        size = (_width_of_one(3), 100)
        pictures = [
            _fan(content, area, TFR, size, common_limits)._replace(title=_name(content, area))
            for area in with_progress(areas, len(areas), "Charts")
        ]
        yield from (Figure(pictures[start : start + 3]) for start in range(0, len(pictures), 3))
        return

    last_keys: Sequence[Key] = ()
    for area in with_progress(areas, len(areas), "Charts"):
        measures = list(area.profile.lines)
        size = (_width_of_one(len(area.digest.measures) + 1), 82)
        pictures = [_fan(content, area, measure, size, common_limits) for measure in measures]
        if area.digest.ages:
            picture, keys = _schedules(content, area, size)
            pictures.append(picture)
            if keys != last_keys:
                yield Legend([Key("", GREY, f"{say(RATES_TITLE)}:"), *keys])
            last_keys = keys
        yield Heading(_name(content, area), 2)
        yield Figure(pictures)


def _name(content: Content, area: Area) -> str:
    if len(content.countries) > 1 and not area.profile.is_nation:
        return f"{area.profile.name}, {country_name(area.digest.country)}"
    return area.profile.name


def _width_of_one(count: int) -> float:
    return (TEXT_WIDTH - _GAP * (count - 1)) / count


def _colour_of_variant(index: int) -> str:
    return COLOURS[index % (len(COLOURS) - 1)]  # The last is black.


def _legend(content: Content, areas: Sequence[Area]) -> Legend:
    """Return the keys to what the fans of these areas show."""
    digest = areas[0].digest
    past = names_of_the_past([area.profile.tfr for area in areas])
    keys = [Key(*_KEYS_TO_THE_PAST[kind], name) for kind, name in past.items()]
    if areas[0].has_variants:
        for index, (variant, _) in enumerate(areas[0].variants):
            keys.append(Key("━", _colour_of_variant(index), variant.label))
        keys.append(Key("■", "#d9d9d9", interval_name(digest.level)))
    else:
        keys.append(Key("━", _BLUE, say("Median")))
        widest_first = sorted(digest.intervals, reverse=True)
        bands = zip(widest_first, _OVERLAPPING_BANDS, strict=False)
        keys += reversed([Key("■", colour, interval_name(level)) for level, colour in bands])
        if any(_national_line(area, TFR) for area in areas):
            keys.append(Key("╌", GREY, say("National median")))
    if content.options.replacement:
        keys.append(Key("─", _VERMILION, replacement_name()))
    return Legend(keys)


def _national_line(area: Area, measure: Measure) -> Line | None:
    """Return the line that stands behind a region's fan, if there is one."""
    nation = area.digest.nation
    if nation is None or area.profile.is_nation or area.has_variants:
        return None
    return nation.lines[measure] if measure.whole is Whole.NATION else None


def _levels_drawn(area: Area) -> Sequence[float]:
    return [area.digest.level] if area.has_variants else area.digest.intervals


def _y_limits(content: Content, area: Area, measure: Measure) -> Limits:
    parts = []
    for _, line in area.lines(measure):
        parts += [line.in_all_years("median"), *line.bounds_of_surveys]
        parts += [bound for level in _levels_drawn(area) for bound in line.bounds(level)]
    national = _national_line(area, measure)
    if national:
        parts.append(national.in_all_years("median"))
    if content.options.replacement and measure is TFR:
        parts.append(np.array([REPLACEMENT_LEVEL]))
    values = np.concatenate(parts)
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    if measure.is_count:
        return 0, max(1.05 * values.max(), 1)
    margin = 5 * 10.0**-measure.decimals
    return values.min() - margin, values.max() + margin


def _fan(
    content: Content, area: Area, measure: Measure, size: _Size, tfr_limits: Limits | None
) -> Picture:
    """Draw the past once, and each variant's median with its intervals."""
    lines = area.lines(measure)
    _, longest = lines[-1]  # Of two rounds, the later one has the longer past.
    first_year = int(longest.past_years[0])
    last_year = max(first_year + 1, *(line.last_year for _, line in lines))
    y_limits = tfr_limits if tfr_limits and measure is TFR else _y_limits(content, area, measure)
    chart = Chart(size, (first_year, last_year), y_limits)

    labels = [digest.label for digest, _ in area.variants]
    for digest, line in lines:
        colour = _colour_of_variant(labels.index(digest.label))
        for level in _levels_drawn(area):
            chart.band(line.years, *line.bounds(level), colour)
        chart.line(line.years, line.summary["median"], colour, width=1.2)
    national = _national_line(area, measure)
    if national:
        chart.line(
            national.all_years, national.in_all_years("median"), GREY, width=0.7, dashes="3 2"
        )
    if content.options.replacement and measure is TFR:
        chart.line([first_year, last_year], [REPLACEMENT_LEVEL] * 2, _VERMILION, width=0.6)

    imputed = slice(max(np.flatnonzero(np.isfinite(longest.in_table)), default=0), None)
    chart.line(longest.past_years[imputed], longest.history[imputed], _BLUE, dashes="1 1.5")
    chart.line(longest.past_years, longest.observed, _BLACK, width=0.5)
    chart.dots(longest.past_years, longest.in_table, _BLACK)
    if longest.surveys:
        lower, upper = longest.bounds_of_surveys
        chart.bars(longest.past_years, lower, upper, _BLACK)
    title = say(measure.title)
    return Picture(chart.svg(), title, _description(title, area), *size)


def _description(title: str, area: Area) -> str:
    return say("Chart: {title}, {place}", title=title, place=area.profile.name)


def _schedules(content: Content, area: Area, size: _Size) -> tuple[Picture, list[Key]]:
    """One result shows its key years. Several show the present, and each one's headline year."""
    last, key_years = area.digest, content.key_years(area.digest)
    if area.has_variants:
        later = headline_year(last.projected_among(key_years))
        curves = [(last, area.profile, last.present, Key("━", _BLACK, last.period(last.present)))]
        for index, (digest, profile) in enumerate(area.variants):
            if later in digest.years:
                key = Key("━", _colour_of_variant(index), f"{digest.period(later)} {digest.label}")
                curves.append((digest, profile, later, key))
    else:
        years = area.profile.years_of_schedules(key_years)
        places = np.linspace(0, len(_LATER_AND_LATER) - 1, len(years)).round().astype(int)
        curves = [
            (last, area.profile, year, Key("━", _LATER_AND_LATER[place], last.period(year)))
            for year, place in zip(years, places, strict=True)
        ]

    assert last.ages is not None
    per_thousand = [1000 * profile.rates_in(year) for _, profile, year, _ in curves]
    highest = np.nan_to_num(np.concatenate(per_thousand)).max()
    chart = Chart(size, (last.ages.first[0], last.ages.end[-1]), (0, max(1.05 * highest, 1)))
    for (digest, _, _, key), rates in zip(curves, per_thousand, strict=True):
        assert digest.ages is not None
        chart.line(digest.ages.middle, rates, key.colour)
    picture = Picture(chart.svg(), say("Rates by age"), _description(say(RATES_TITLE), area), *size)
    return picture, [key for *_, key in curves]


def maps(content: Content) -> Iterator[Block]:
    for theme_name, group in groupby(content.maps(), lambda shown: shown.theme):
        shown = list(group)
        title = THEMES[theme_name].title_for(content.digests[0])
        classes = content.map_classes(theme_name)
        yield Heading(say("Maps: {title}", title=title))
        if len(shown) > 1:
            same = say("All these maps have the same classes, so their colours can be compared.")
            yield Paragraph(same, "explanation")
        keys = zip(classes.colours, classes.labels, strict=True)
        yield Legend([Key("■", colour, label) for colour, label in keys])
        yield from _rows_of_maps(content, shown, title)


def _rows_of_maps(content: Content, maps: Sequence[PrintedMap], title: str) -> Iterator[Figure]:
    outlines = content.outlines
    assert outlines is not None
    theme, classes = THEMES[maps[0].theme], content.map_classes(maps[0].theme)
    tallness = outlines.size[1] / outlines.size[0]
    variant_count = len(content.digests)
    in_a_row = min(len(maps), 4 if tallness > 1.4 else 2)
    if variant_count > 1:
        in_a_row = min(variant_count, 4)
    rows = []  # With variants, each year starts one.
    for _, group in groupby(maps, lambda shown: shown.time if variant_count > 1 else 0):
        of_year = list(group)
        rows += [of_year[start : start + in_a_row] for start in range(0, len(of_year), in_a_row)]
    height = min(_TALLEST_MAP, _HEIGHT_OF_ALL_MAPS / min(len(rows), 4))
    width = min(_width_of_one(in_a_row), height / tallness)

    def picture(shown: PrintedMap) -> Picture:
        values = theme.on_map(shown.digest, list(outlines.regions))[:, shown.time]
        svg = map_svg(outlines, (as_shown(values, 2) / 100).tolist(), classes, width)
        caption = theme.caption(shown.digest, shown.time)
        description = say("Map: {title}, {period}", title=title, period=caption)
        return Picture(svg, caption, description, width, width * tallness)

    for row in rows:
        yield Figure([picture(shown) for shown in row])

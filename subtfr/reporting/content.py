"""All that a report shows, whatever its kind of file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from subtfr.base.countries import Country
from subtfr.measures.table import BIRTHS, Measure
from subtfr.reporting import settings
from subtfr.reporting.digest import Area, Digest, areas_of
from subtfr.reporting.estimate import Estimate
from subtfr.reporting.findings.kinds import Finding
from subtfr.reporting.findings.sentences import paragraph, what_births_rest_on
from subtfr.reporting.language.wording import in_a_row, in_quotes, say, some_of, translated_phrases
from subtfr.reporting.lines import Profile
from subtfr.reporting.maps.outlines import Outlines
from subtfr.reporting.maps.themes import THEMES, Classes
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.table import Table

if TYPE_CHECKING:
    import pandas as pd

KeyValues = dict[str, Estimate]  # by period


class PrintedMap(NamedTuple):
    digest: Digest
    theme: str  # a key of `THEMES`
    time: int  # a position in the digest's years


@dataclass(frozen=True)
class OfComparison:
    """What a comparison of two rounds adds. Their digests stand side by side, as variants do."""

    rows: "pd.DataFrame"  # as in its CSV file
    warnings: Sequence[str]


@dataclass(frozen=True)
class Content:
    digests: Sequence[Digest]  # by country, and within a country by variant
    options: ReportOptions
    outlines: Outlines | None
    findings: Mapping[Country, Sequence[Finding]] = field(default_factory=dict)
    tables: Sequence[Table] = ()  # beside those of the key years, which every report has
    comparison: OfComparison | None = None

    @cached_property
    def countries(self) -> list[list[Digest]]:
        """For each country, the digests of its variants."""
        by_country = groupby(self.digests, lambda digest: digest.country)
        return [list(variants) for _, variants in by_country]

    @cached_property
    def areas(self) -> list[Area]:
        """Each nation and then its regions."""
        return [area for variants in self.countries for area in areas_of(variants)]

    @property
    def level(self) -> float:
        return self.digests[0].level

    @property
    def has_several_variants(self) -> bool:
        return len(self.digests) > len(self.countries)

    @property
    def title(self) -> str:
        if self.options.title:
            return self.options.title
        places = some_of([variants[-1].place for variants in self.countries], 3)
        if self.comparison:
            return say("Regional TFR, the old and the new projection: {places}", places=places)
        if self.options.regions:
            names = [area.profile.region.name for area in self.areas if not area.profile.is_nation]
            return say("Fertility in {names} ({places})", names=some_of(names, 3), places=places)
        if self.digests[0].record.groups:
            return say("TFR of groups of regions: {places}", places=places)
        return say("Regional TFR: {places}", places=places)

    @property
    def credit(self) -> str:
        return say("Source: {source}", source=self.options.source) if self.options.source else ""

    @property
    def byline(self) -> str:
        """What stands under every picture and page."""
        return f"{self.title} · {self.credit}" if self.credit else self.title

    @property
    def lead(self) -> str:
        return (
            settings.lead_of_comparison(self.digests)
            if self.comparison
            else settings.lead(self.countries, bool(self.options.regions))
        )

    @property
    def warnings(self) -> list[str]:
        of_the_map = self.outlines.warnings if self.outlines else []
        of_the_comparison = self.comparison.warnings if self.comparison else []
        return [*of_the_comparison, *settings.messages(self.digests, "warnings"), *of_the_map]

    @property
    def cautions(self) -> list[str]:
        """The notes that bear on the projected numbers."""
        return settings.messages(self.digests, "cautions")

    @property
    def other_notes(self) -> list[str]:
        cautions = set(self.cautions)
        return [text for text in settings.messages(self.digests, "notes") if text not in cautions]

    def paragraphs(self, variants: Sequence[Digest]) -> list[str]:
        """Return one country's findings in words."""
        return [paragraph(finding) for finding in self.findings[variants[0].country]]

    def about_births(self, variants: Sequence[Digest]) -> str:
        """Say what the births rest on. Where rounds or variants differ, each is described."""
        labels_by_text: dict[str, list[str]] = {}
        for digest in variants:
            if BIRTHS in digest.measures:
                labels_by_text.setdefault(what_births_rest_on(digest), []).append(digest.label)
        if list(map(len, labels_by_text.values())) in ([], [len(variants)]):
            return "".join(labels_by_text)
        return " ".join(
            say("For {labels}: {text}", labels=in_a_row([*map(in_quotes, labels)]), text=text)
            for text, labels in labels_by_text.items()
        )

    def main_area(self, variants: Sequence[Digest]) -> Area | None:
        """Return the area that is drawn beside the findings: the nation, or one chosen region."""
        areas = areas_of(variants)
        if self.options.regions and len(variants[0].regions) == 1:
            return areas[-1]
        return areas[0] if variants[0].nation else None

    def profiles(self) -> list[tuple[Digest, Profile]]:
        """Return each area in each of its variants."""
        return [variant for area in self.areas for variant in area.variants]

    def variants_of(self, digest: Digest) -> list[Digest]:
        """Return all digests of the same country."""
        return next(found for found in self.countries if found[0].country == digest.country)

    def key_years(self, digest: Digest) -> list[int]:
        """A comparison has the same ones for both rounds: from the new present on."""
        return self.variants_of(digest)[-1].key_years(self.options.years or ())

    def years_shown(self, digest: Digest, measure: Measure) -> list[int]:
        """Return the key years of one measure. They are the same for all areas of a country."""
        first_region = Area([(shown, shown.regions[0]) for shown in self.variants_of(digest)])
        return first_region.years_with_values(measure, self.key_years(digest))

    def key_values(self, area: Area, measure: Measure) -> dict[str, KeyValues]:
        """Return the values by each variant's label. What all have observed has the label ""."""
        years = self.years_shown(area.digest, measure)
        earliest_present = min(digest.present for digest, _ in area.variants)
        by_label: dict[str, KeyValues] = {"": {}}
        for digest, line in area.lines(measure):
            for year, values in zip(years, line.with_bounds(years, digest.level), strict=True):
                variants_differ = area.has_variants and year > earliest_present
                label = digest.label if variants_differ else ""
                if np.isfinite(values.median):
                    by_label.setdefault(label, {})[digest.period(year)] = values
        return by_label

    def maps(self) -> list[PrintedMap]:
        """Return the maps of the document and of the charts. Several countries get none."""
        if self.outlines is None or len(self.countries) > 1:
            return []
        first_digest = self.digests[0]
        maps = []
        for theme in self.options.measures or ["median"]:
            for year in self.key_years(first_digest):
                if year > first_digest.present:
                    time = int(np.searchsorted(first_digest.years, year))
                    maps += [PrintedMap(digest, theme, time) for digest in self.digests]
                elif year == first_digest.present and THEMES[theme].has_a_present:
                    maps.append(PrintedMap(first_digest, theme, 0))  # It is the same in all.
        return maps

    def map_classes(self, theme: str) -> Classes:
        """All printed maps of a theme share their classes, so that their colours compare."""
        assert self.outlines is not None
        regions = list(self.outlines.regions)
        values = [
            THEMES[theme].on_map(shown.digest, regions)[:, shown.time]
            for shown in self.maps()
            if shown.theme == theme
        ]
        return THEMES[theme].classes(np.array(values))

    def users_texts(self) -> list[str]:
        """Return the texts of the charts that may be in any script, and so need fonts."""
        labels = [digest.label for digest in self.digests]
        names = [profile.name for _, profile in self.profiles()]
        return [self.title, self.credit, *labels, *names, *translated_phrases()]

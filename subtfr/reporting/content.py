"""All that a report shows, whatever its kind of file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.notes import listing
from subtfr.reporting import settings
from subtfr.reporting.digest import Area, Digest, Line, of_measure, up_to_the_last
from subtfr.reporting.findings import findings
from subtfr.reporting.maps.measures import MEASURES, Classes
from subtfr.reporting.maps.outlines import Outlines
from subtfr.reporting.options import ReportOptions

if TYPE_CHECKING:
    import pandas as pd

_KEY_VALUES = ("median", "lower80", "upper80")
KeyValues = dict[str, tuple[float, float, float]]  # the median and the 80% bounds, by period


@dataclass(frozen=True)
class Changes:
    """What a comparison of two rounds adds. Their digests stand side by side, as variants do."""

    lead: str
    findings: Mapping[Country, list[str]]
    rows: "pd.DataFrame"
    warnings: Sequence[str]


@dataclass(frozen=True)
class Content:
    digests: Sequence[Digest]  # by country, and within a country by variant
    options: ReportOptions
    outlines: Outlines | None
    changes: Changes | None = None

    @cached_property
    def countries(self) -> list[list[Digest]]:
        """For each country, the digests of its variants."""
        return [list(own) for _, own in groupby(self.digests, lambda digest: digest.country)]

    @property
    def has_several_variants(self) -> bool:
        return len(self.digests) > len(self.countries)

    @property
    def title(self) -> str:
        names = listing((variants[-1].place for variants in self.countries), 3)
        what = "Regional TFR, the old and the new projection" if self.changes else "Regional TFR"
        return self.options.title or f"{what}: {names}"

    @property
    def credit(self) -> str:
        return f"Source: {self.options.source}" if self.options.source else ""

    @property
    def byline(self) -> str:
        """What stands under every picture and page."""
        return " · ".join(filter(None, [self.title, self.credit]))

    @property
    def lead(self) -> str:
        return self.changes.lead if self.changes else settings.lead(self.countries)

    @property
    def warnings(self) -> list[str]:
        of_the_map = self.outlines.warnings if self.outlines else []
        of_the_comparison = self.changes.warnings if self.changes else []
        return [*of_the_comparison, *settings.messages(self.digests, "warnings"), *of_the_map]

    @property
    def cautions(self) -> list[str]:
        """The notes that bear on the projected numbers."""
        return settings.messages(self.digests, "cautions")

    @property
    def other_notes(self) -> list[str]:
        cautions = set(self.cautions)
        return [text for text in settings.messages(self.digests, "notes") if text not in cautions]

    def heading(self, digest: Digest) -> str:
        kind = "" if self.changes else "variant "
        return digest.place + f", {kind}'{digest.label}'" * self.has_several_variants

    def key_years(self, digest: Digest) -> list[int]:
        """A comparison has the same ones for both rounds: from the new present on."""
        latest = next(own[-1] for own in self.countries if own[0].country == digest.country)
        return latest.key_years(self.options.years or ())

    def findings(self, variants: Sequence[Digest]) -> list[str]:
        if self.changes:
            return self.changes.findings[variants[0].country]
        return findings(variants, self.key_years(variants[0]))

    @cached_property
    def areas(self) -> list[Area]:
        """Each nation and then its regions."""
        return [
            list(zip(variants, lines, strict=True))
            for variants in self.countries
            for lines in zip(*(digest.lines for digest in variants), strict=True)
        ]

    def lines(self) -> list[tuple[Digest, Line]]:
        return [pair for area in self.areas for pair in area]

    def years_shown(self, digest: Digest, measure: str) -> list[int]:
        """Births end with the women, so their last year stands for the later key years."""
        variants = next(own for own in self.countries if own[0].country == digest.country)
        area = [(own, own.regions[0]) for own in variants]
        return up_to_the_last(self.key_years(digest), of_measure(area, measure))

    def key_values(self, area: Area, measure: str) -> list[tuple[str, KeyValues]]:
        """Return each variant's label and values. What all have observed stands under no label."""
        own = of_measure(area, measure)
        shown = self.years_shown(area[0][0], measure)
        shared_until = min(digest.years[0] for digest, _ in area) if len(area) > 1 else np.inf
        found: dict[str, KeyValues] = {"": {}}
        for digest, line in own:
            values = zip(*(digest.at(line, x, shown).tolist() for x in _KEY_VALUES), strict=True)
            for year, period, value in zip(shown, digest.periods(shown), values, strict=True):
                if np.isfinite(value[0]):
                    found.setdefault(digest.label if year > shared_until else "", {})[period] = (
                        value
                    )
        return list(found.items())

    def maps(self) -> list[tuple[Digest, str, int]]:
        """Return the result, measure and time of each printed map. Several countries get none."""
        if self.outlines is None or len(self.countries) > 1:
            return []
        return [
            (digest, measure, time)
            for measure in self.options.measures or ["median"]
            for year in self.key_years(self.digests[0])
            for digest in self.digests
            for time in np.flatnonzero(digest.years == year).tolist()
            # The present has no change and no interval, and is the same in all variants.
            if time or (MEASURES[measure].has_a_present and digest is self.digests[0])
        ]

    def map_classes(self, name: str) -> Classes:
        """All printed maps of a measure share their classes, so that their colours compare."""
        assert self.outlines is not None
        shown = [(digest, time) for digest, measure, time in self.maps() if measure == name]
        values = [
            MEASURES[name].on_map(x, list(self.outlines.regions))[:, time] for x, time in shown
        ]
        return MEASURES[name].classes(np.array(values))

    def users_texts(self) -> list[str]:
        """Return the texts that may be in any script, and so need fonts."""
        names = [line.name for _, line in self.lines()]
        return [
            self.title,
            self.credit,
            *self.warnings,
            *self.cautions,
            *(own.label for own in self.digests),
            *names,
        ]

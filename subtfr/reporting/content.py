"""All that a report shows, whatever its kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from subtfr.base.notes import listing
from subtfr.reporting import settings
from subtfr.reporting.digest import Digest, Line
from subtfr.reporting.maps.outlines import Outlines
from subtfr.reporting.options import ReportOptions

_KEY_VALUES = ("median", "lower80", "upper80")
# An area, with those values by period and variant.
KeyRow = tuple[Digest, Line, dict[tuple[str, str], tuple[float, float, float]]]


@dataclass(frozen=True)
class Content:
    digests: Sequence[Digest]  # by country, and within a country by variant
    options: ReportOptions
    outlines: Outlines | None

    @cached_property
    def countries(self) -> list[list[Digest]]:
        """For each country, the digests of its variants."""
        return [list(own) for _, own in groupby(self.digests, lambda digest: digest.country)]

    @property
    def has_several_variants(self) -> bool:
        return len(self.digests) > len(self.countries)

    @property
    def title(self) -> str:
        names = listing((variants[0].country for variants in self.countries), 3)
        return self.options.title or f"Regional TFR: {names}"

    @property
    def credit(self) -> str:
        return f"Source: {self.options.source}" if self.options.source else ""

    @property
    def byline(self) -> str:
        """What stands under every picture and page."""
        return " · ".join(filter(None, [self.title, self.credit]))

    @property
    def lead(self) -> str:
        return settings.lead(self.countries)

    @property
    def warnings(self) -> list[str]:
        of_the_map = self.outlines.warnings if self.outlines else []
        return [*settings.messages(self.digests, "warnings"), *of_the_map]

    @property
    def cautions(self) -> list[str]:
        """The notes that bear on the projected numbers."""
        return settings.messages(self.digests, "cautions")

    @property
    def other_notes(self) -> list[str]:
        cautions = set(self.cautions)
        return [text for text in settings.messages(self.digests, "notes") if text not in cautions]

    def heading(self, digest: Digest) -> str:
        return f"{digest.country}" + f", variant '{digest.variant}'" * self.has_several_variants

    def key_years(self, digest: Digest) -> list[int]:
        return digest.key_years(self.options.years or ())

    def lines(self) -> list[tuple[Digest, Line]]:
        """Return each nation and then its regions, with the variants of each next to each other."""
        return [
            pair
            for variants in self.countries
            for same_region in zip(*(digest.lines for digest in variants), strict=True)
            for pair in zip(variants, same_region, strict=True)
        ]

    def key_values(self) -> list[KeyRow]:
        """Return a row for each nation and region, with all its key years and variants."""
        rows: dict[tuple[object, ...], KeyRow] = {}
        for digest, line in self.lines():
            years = self.key_years(digest)
            times = np.searchsorted(digest.all_years, years)
            values = zip(*(line.whole(x)[times].tolist() for x in _KEY_VALUES), strict=True)
            _, _, row = rows.setdefault((digest.country, line.region), (digest, line, {}))
            for year, period, own in zip(years, digest.periods(years), values, strict=True):
                differs = self.has_several_variants and year > digest.years[0]
                if np.isfinite(own[0]):
                    row[period, (digest.variant or "") * bool(differs)] = own
        return list(rows.values())

    @staticmethod
    def key_columns(rows: Sequence[KeyRow]) -> list[tuple[str, str]]:
        """Return the periods in order, each with the variants that differ in it."""
        return sorted(dict.fromkeys(x for _, _, row in rows for x in row), key=lambda x: x[0])

    def maps(self) -> list[tuple[Digest, str, int]]:
        """Return the result, measure and time of each printed map. Several countries get none."""
        if self.outlines is None or len(self.countries) > 1:
            return []
        years = sorted({year for digest in self.digests for year in self.key_years(digest)})
        return [
            (digest, measure, time)
            for measure in self.options.measures or ["median"]
            for year in years
            for digest in self.digests
            for time in np.flatnonzero(digest.years == year).tolist()
            # The present has no change and no interval, and is the same in all variants.
            if time or (measure == "median" and digest is self.digests[0])
        ]

    def users_texts(self) -> list[str]:
        """Return the texts that may be in any script, and so need fonts."""
        names = [line.name for _, line in self.lines()]
        return [
            self.title,
            self.credit,
            *self.warnings,
            *self.cautions,
            *(own.variant or "" for own in self.digests),
            *names,
        ]

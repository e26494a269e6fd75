"""All that a report shows, whatever its kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from subtfr.base.notes import listing
from subtfr.reporting import settings
from subtfr.reporting.digest import Digest, Line
from subtfr.reporting.maps.outlines import Outlines
from subtfr.reporting.options import ReportOptions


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
    def lead(self) -> str:
        return settings.lead(self.countries)

    @property
    def warnings(self) -> list[str]:
        of_the_map = self.outlines.warnings if self.outlines else []
        return [*settings.messages(self.digests, "warnings"), *of_the_map]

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

    def users_texts(self) -> list[str]:
        """Return the texts that may be in any script, and so need fonts."""
        names = [line.name for _, line in self.lines()]
        return [self.title, self.credit, *(own.variant or "" for own in self.digests), *names]

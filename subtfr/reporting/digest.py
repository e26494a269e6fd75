"""What is published of one country's projection: its past and its summaries, without draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.countries import Country
from subtfr.base.periods import label_holding, period_name, round_years
from subtfr.measures.table import BIRTHS, Measure
from subtfr.observed.age_groups import AgeGroups
from subtfr.reporting.estimate import main_level
from subtfr.reporting.language.wording import country_name
from subtfr.reporting.lines import Line, Profile
from subtfr.results.record import Record

REPLACEMENT_LEVEL = 2.1


@dataclass(frozen=True)
class Digest:
    """One country under one variant. `digesting.py` makes it."""

    country: Country
    step: int
    past_years: Ints  # from the first observation to the present
    years: Ints  # from the present on
    intervals: Sequence[float]
    regions: Sequence[Profile]
    nation: Profile | None
    record: Record
    variant: str | None
    distinct_trajectories: int  # fewer than all, if national ones were reused
    label: str  # tells it from those that are shown beside it: its variant, or "old" and "new"
    ages: AgeGroups | None = None
    women_source: str = ""  # the file that the women of any births come from
    women_are_projected: bool = False  # from that file, by cohort

    @property
    def all_years(self) -> Ints:
        return np.concatenate([self.past_years[:-1], self.years])

    @property
    def present(self) -> int:
        return int(self.years[0])

    @property
    def level(self) -> float:
        """The interval of the sentences and the tables, in per cent."""
        return main_level(self.intervals)

    @property
    def place(self) -> str:
        """The country, or the smaller area that the regions make up."""
        return self.record.area or self.record.origin.area or country_name(self.country)

    @property
    def profiles(self) -> list[Profile]:
        """The nation, if the result holds it, and then the regions."""
        return [self.nation, *self.regions] if self.nation else list(self.regions)

    @property
    def measures(self) -> list[Measure]:
        return list(self.regions[0].lines)

    @property
    def has_projected_births(self) -> bool:
        return BIRTHS in self.measures and self.regions[0].lines[BIRTHS].is_projected

    @property
    def total_is_assumed(self) -> bool:
        """Whether the national TFR and the women are both given, which nearly fixes all births."""
        return bool(self.variant) and self.record.is_reconciled and not self.women_are_projected

    @property
    def tfr_is_certain(self) -> bool:
        """Whether no region's projected TFR has an interval, as under persistence."""
        return all(np.allclose(*region.tfr.bounds(self.level)) for region in self.regions)

    def is_observed(self, time: int) -> bool:
        """Whether this position in `years` is the present, and every region was observed then."""
        return time == 0 and all(np.isfinite(region.tfr.observed[-1]) for region in self.regions)

    def period(self, year: int) -> str:
        return period_name(int(year), self.step)

    def periods(self, years: Ints | Sequence[int]) -> list[str]:
        return [self.period(year) for year in years]

    def key_years(self, wanted: Sequence[int] = ()) -> list[int]:
        """Return the labels of the present and of the years wanted; by default, of round years."""
        if not wanted:
            return round_years(self.years, self.step)
        labels = {label_holding(year, self.step) for year in wanted}
        return sorted({self.present, *labels})

    def projected_among(self, key_years: Sequence[int]) -> list[int]:
        """Return the key years after the present. If there is none, return the last year."""
        return [year for year in key_years if year > self.present] or [int(self.years[-1])]


def headline_year(projected_years: Sequence[int]) -> int:
    """Return the year to tell of, where there is room for only one.

    It is the second of the key years, as a rule 2050. If there is only one, it is that one.
    """
    return projected_years[1] if len(projected_years) > 1 else projected_years[0]


@dataclass(frozen=True)
class Area:
    """One region or nation, as each of the variants that are shown together has it."""

    variants: Sequence[tuple[Digest, Profile]]

    @property
    def digest(self) -> Digest:
        """That of the last variant. Of two rounds, it is the new one, with the longer past."""
        return self.variants[-1][0]

    @property
    def profile(self) -> Profile:
        return self.variants[-1][1]

    @property
    def has_variants(self) -> bool:
        return len(self.variants) > 1

    def lines(self, measure: Measure) -> list[tuple[Digest, Line]]:
        """Return the line of each variant that has this measure."""
        return [
            (digest, profile.lines[measure])
            for digest, profile in self.variants
            if measure in profile.lines
        ]

    def years_with_values(self, measure: Measure, years: Sequence[int]) -> list[int]:
        """Return the years to show. Births end with the women, and that end stands for the rest."""
        last_year = min((line.last_year for _, line in self.lines(measure)), default=0)
        if last_year <= years[0]:
            return list(years)
        return sorted({min(year, last_year) for year in years})


def areas_of(variants: Sequence[Digest]) -> list[Area]:
    """Return the nation, if the result holds it, and then the regions of one country."""
    profiles_by_area = zip(*(digest.profiles for digest in variants), strict=True)
    return [Area(list(zip(variants, profiles, strict=True))) for profiles in profiles_by_area]

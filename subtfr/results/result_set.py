"""All results of one run: a country's projection, for each variant and country."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from subtfr.base.countries import Country, as_country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import quoted
from subtfr.results.data import ResultData
from subtfr.results.record import Record

ONLY_VARIANT = ""  # the name of a run's only result, which goes in DIR/subnat


@dataclass(frozen=True)
class LazyResult:
    """One country's result. The record is at hand, and the arrays are loaded on demand."""

    record: Record
    load: Callable[[], ResultData]

    @classmethod
    def in_memory(cls, data: ResultData) -> "LazyResult":
        return cls(data.record, lambda: data)

    def __reduce__(self) -> tuple[Callable[[ResultData], "LazyResult"], tuple[ResultData]]:
        """A pickle cannot hold the function `load`, so it holds what that returns."""
        return LazyResult.in_memory, (self.load(),)


@dataclass(frozen=True)
class ResultSet:
    """The results of one run, by variant and country."""

    by_variant: Mapping[str, Sequence[LazyResult]]  # Each variant has the same countries.

    @classmethod
    def of(cls, results: Mapping[str, Iterable[ResultData]]) -> "ResultSet":
        """Return the set of results that are in memory. They are given by variant."""
        by_variant = {}
        for variant, countries in results.items():
            by_variant[variant] = [LazyResult.in_memory(data) for data in countries]
        return cls(by_variant)

    @property
    def variants(self) -> list[str]:
        """The names of the variants. The list is empty for a run with a single result."""
        return [name for name in self.by_variant if name != ONLY_VARIANT]

    @property
    def countries(self) -> list[Country]:
        entries = next(iter(self.by_variant.values()))
        return [Country(entry.record.country_code, entry.record.country) for entry in entries]

    @property
    def codes(self) -> list[int]:
        return [country.code or 0 for country in self.countries]

    def code_of(self, country: object) -> int | None:
        """Return the code of a country, or None if the set lacks it. Nothing is loaded."""
        match = find_country(as_country(country), self.countries)
        return match.code if match else None

    def entries(self) -> list[LazyResult]:
        """Return all results by country, and within a country by variant."""
        entries: list[LazyResult] = []
        for variants_of_a_country in zip(*self.by_variant.values(), strict=True):
            entries += variants_of_a_country
        return entries

    def loaded(self) -> list[ResultData]:
        """Load all results, in the order of `entries`."""
        return [entry.load() for entry in self.entries()]

    def refuse_several_variants(self) -> None:
        """Raise an error if there are variants, for a caller that can take only one."""
        names = self.variants
        if names:
            raise InputError(
                f"The result has the variants {quoted(names)}. Choose one first, as in "
                f"`result.variants[{names[0]!r}]`, or open its own folder."
            )

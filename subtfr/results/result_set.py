"""All results of one run: a country's projection, for each variant and country."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from subtfr.base.countries import Country, as_country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import quoted
from subtfr.results.data import ResultData
from subtfr.results.record import Record

ONLY_VARIANT = ""  # the name of a run's only result, which goes in DIR/subnat


@dataclass(frozen=True)
class Entry:
    """One country, which is loaded only when it is used."""

    record: Record
    load: Callable[[], ResultData]


@dataclass(frozen=True)
class ResultSet:
    by_variant: Mapping[str, Sequence[Entry]]  # Each variant has the same countries.

    @classmethod
    def of(cls, results: Mapping[str, Iterable[ResultData]]) -> "ResultSet":
        """Take results that are in memory."""
        return cls({
            name: [Entry(data.record, partial(lambda kept: kept, data)) for data in own]
            for name, own in results.items()
        })  # fmt: skip

    @property
    def variants(self) -> list[str]:
        """Their names, if there are several."""
        return [name for name in self.by_variant if name != ONLY_VARIANT]

    @property
    def countries(self) -> list[Country]:
        entries = next(iter(self.by_variant.values()))
        return [Country(entry.record.country_code, entry.record.country) for entry in entries]

    @property
    def codes(self) -> list[int]:
        return [country.code or 0 for country in self.countries]

    def code_of(self, country: object) -> int | None:
        """Find a country without loading it."""
        found = find_country(as_country(country), self.countries)
        return found.code if found else None

    def entries(self) -> list[Entry]:
        """Return them by country, and within a country by variant."""
        return [x for country in zip(*self.by_variant.values(), strict=True) for x in country]

    def loaded(self) -> list[ResultData]:
        return [entry.load() for entry in self.entries()]

    def refuse_several_variants(self) -> None:
        if names := self.variants:
            raise InputError(
                f"The result has the variants {quoted(names)}. Choose one first, as in "
                f"`result.variants[{names[0]!r}]`, or open its own folder."
            )

"""`compare`: the old round of a projection beside the new one."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

import pandas as pd

from subtfr.api.by_country import Projections
from subtfr.api.options import REPORT
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.readers import read_projection
from subtfr.api.types import FilePath
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce
from subtfr.base.public_object import data_of
from subtfr.comparison.account import account, what_differs
from subtfr.comparison.changes import COLUMNS, changes_of
from subtfr.comparison.pairing import Pair, Round, pairs_of
from subtfr.reporting.content import Changes, Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.overview import conditional
from subtfr.reporting.publishing import write_content
from subtfr.reporting.request import checked_request
from subtfr.reporting.settings import HOW_TO_READ
from subtfr.results.result_set import ONLY_VARIANT, ResultSet


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """How an old projection did, and why the numbers changed. `compare` returns one.

    Printing it gives a short account.

    Example:
        >>> table = subtfr.example_path("office.csv")
        >>> old, new = (subtfr.project(table, through=year, seed=1) for year in (2018, 2020))
        >>> rows = subtfr.compare(old, new).to_frame()
        >>> rows.query("observed")["year"].unique().tolist()
        [2019, 2020]
    """

    _pairs: Sequence[Pair]
    _changes: Sequence[pd.DataFrame]
    _warnings: Sequence[str]

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each region, year and measure that both results have.

        `old` and `new` are medians, unless `observed` says that `new` is an observation.
        `from_nation`, `from_region` and `from_women` sum to `new` minus `old`. The nation has the
        code 0. With several variants, a last column names them.
        """
        frames = [
            own[list(COLUMNS)].assign(**({"variant": pair.variant} if pair.variant else {}))
            for pair, own in zip(self._pairs, self._changes, strict=True)
        ]
        return pd.concat(frames, ignore_index=True)

    @public(REPORT)
    def report(
        self, path: FilePath, *, title: str | None = None, source: str | None = None
    ) -> None:
        """Write a page, a workbook or a PDF with the old and the new fans. Nothing is returned.

        Args:
            path: A file that ends in .html, .xlsx or .pdf.
            title: The title, in the place of the standard one.
            source: Whom to credit, such as your office.
        """
        options = ReportOptions.from_arguments(REPORT.checked(locals()))
        results = [own.data for pair in self._pairs for own in (pair.old, pair.new)]
        request = checked_request(options, [path], results, [own.ages for own in results])
        findings: dict[Country, list[str]] = {}
        for pair, changes in zip(self._pairs, self._changes, strict=True):
            start = f"Variant '{pair.variant}': " * bool(pair.variant)
            own = findings.setdefault(pair.new.digest.country, [])
            own += [start + text for text in account(pair, changes)]
        lead = (
            "The old and the new projection of the total fertility rate (TFR), in children per "
            f"woman{conditional([result.record for result in results])}. {HOW_TO_READ}"
        )
        digests = _side_by_side(self._pairs)
        write_content(
            Content(
                digests, options, None, Changes(lead, findings, self.to_frame(), self._warnings)
            ),
            request,
        )

    def _sections(self) -> list[tuple[str, list[str], list[str]]]:
        sections = []
        for pair, changes in zip(self._pairs, self._changes, strict=True):
            old, new = (own.data.periods()[0] for own in (pair.old, pair.new))
            variant = f", variant '{pair.variant}'" * bool(pair.variant)
            title = (
                f"{pair.new.digest.place}{variant}: the old result starts from {old}, and the new "
                f"one from {new}."
            )
            sections.append((title, account(pair, changes), what_differs(pair) or ["nothing"]))
        return sections

    def __repr__(self) -> str:
        paragraphs = []
        for title, texts, differences in self._sections():
            paragraphs += [textwrap.fill(text, 100) for text in (title, *texts)]
            paragraphs.append(
                "\n  ".join(["What differs in the options and the inputs:", *differences])
            )
        text = "\n\n".join(paragraphs)
        return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _side_by_side(pairs: Sequence[Pair]) -> list[Digest]:
    """Label the rounds as the reports label variants. They show only what both of them have."""

    def shown(own: Round, other: Round, which: str, pair: Pair) -> Digest:
        label = f"{which}, {own.digest.variant}" if pair.variant and own.digest.variant else which
        digest = replace(own.digest, label=label, country=pair.new.digest.country)
        regions = [
            replace(x, region=new.region)
            for x, new in zip(digest.regions, pair.new.digest.regions, strict=True)
        ]
        nation = digest.nation if other.digest.nation else None
        if other.digest.ages is None:
            regions = [replace(line, rates=None, mean_age=None, births=None) for line in regions]
            nation = nation and replace(nation, rates=None, mean_age=None, births=None)
        return replace(
            digest, regions=regions, nation=nation, ages=other.digest.ages and digest.ages
        )

    digests = [shown(pair.old, pair.new, "old", pair) for pair in pairs]
    digests += [shown(pair.new, pair.old, "new", pair) for pair in pairs]
    unique = {(digest.country, digest.label): digest for digest in digests}
    order = list(dict.fromkeys(country for country, _ in unique))
    return sorted(unique.values(), key=lambda digest: order.index(digest.country))


@public()
def compare(
    old: FilePath | Projections | Projection, new: FilePath | Projections | Projection
) -> Comparison:
    """Say how an old projection did, and why the numbers of a new one differ.

    Args:
        old: A result, or its folder. It may be of any release, have variants, or be bayesTFR's.
        new: The same for the new round.

    Returns:
        A `Comparison`.

    Example:
        >>> table = subtfr.example_path("office.csv")
        >>> old, new = (subtfr.project(table, seed=seed, end_year=2040) for seed in (1, 2))
        >>> "No change in the projected TFR" in str(subtfr.compare(old, new))
        True
    """
    notes = Notes()
    pairs = pairs_of(_results(old), _results(new), notes)
    announce(dict.fromkeys(notes))
    changes = [changes_of(pair) for pair in pairs]
    if all(own.empty for own in changes):
        raise InputError("The old result ends before the new one begins, so they share no year.")
    return Comparison(pairs, changes, list(dict.fromkeys(x.text for x in notes if x.warning)))


def _results(source: FilePath | Projections | Projection) -> ResultSet:
    if isinstance(source, Projection):
        return ResultSet.of({ONLY_VARIANT: [data_of(source)]})
    return data_of(source if isinstance(source, Projections) else read_projection(source))

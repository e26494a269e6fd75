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
from subtfr.comparison.account import account
from subtfr.comparison.changes import COLUMNS, changes_of
from subtfr.comparison.differences import what_differs
from subtfr.comparison.pairing import Pair, Round, pairs_of
from subtfr.measures.table import TFR
from subtfr.reporting.content import Changes, Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.lines import Profile
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.overview import conditional
from subtfr.reporting.publishing import write_content
from subtfr.reporting.request import Subject, checked_request
from subtfr.reporting.settings import how_to_read
from subtfr.results.result_set import ONLY_VARIANT, ResultSet

_LINE_WIDTH = 100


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
        frames = []
        for pair, changes in zip(self._pairs, self._changes, strict=True):
            frame = changes[list(COLUMNS)]
            if pair.variant:
                frame = frame.assign(variant=pair.variant)
            frames.append(frame)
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
        results = []
        for pair in self._pairs:
            results += [pair.old.data, pair.new.data]
        request = checked_request(options, [path], [Subject.of(data) for data in results])
        lead = (
            "The old and the new projection of the total fertility rate (TFR), in children per "
            f"woman{conditional([result.record for result in results])}. {how_to_read(80)}"
        )
        changes = Changes(lead, self._findings(), self.to_frame(), self._warnings)
        write_content(Content(_side_by_side(self._pairs), options, None, changes=changes), request)

    def _findings(self) -> dict[Country, list[str]]:
        """Return the paragraphs of each country's account, for a report."""
        findings: dict[Country, list[str]] = {}
        for pair, changes in zip(self._pairs, self._changes, strict=True):
            paragraphs = account(pair, changes)
            if pair.variant:
                paragraphs = [f"Variant '{pair.variant}': {text}" for text in paragraphs]
            findings.setdefault(pair.new.digest.country, []).extend(paragraphs)
        return findings

    def __repr__(self) -> str:
        paragraphs = []
        for pair, changes in zip(self._pairs, self._changes, strict=True):
            for paragraph in (_heading(pair), *account(pair, changes)):
                paragraphs.append(textwrap.fill(paragraph, _LINE_WIDTH))
            differences = what_differs(pair) or ["nothing"]
            paragraphs.append(
                "\n  ".join(["What differs in the options and the inputs:", *differences])
            )
        text = "\n\n".join(paragraphs)
        # A region's name may hold control characters, which a terminal would obey.
        return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _heading(pair: Pair) -> str:
    """Return the sentence that opens the printed account of one country and variant."""
    place = pair.new.digest.place
    if pair.variant:
        place = f"{place}, variant '{pair.variant}'"
    old_start = pair.old.data.periods()[0]
    new_start = pair.new.data.periods()[0]
    return f"{place}: the old result starts from {old_start}, and the new one from {new_start}."


def _side_by_side(pairs: Sequence[Pair]) -> list[Digest]:
    """Return the digests that a report shows: by country, and within it the old ones first."""
    digests = [_shown_digest(pair, pair.old, pair.new, "old") for pair in pairs]
    digests += [_shown_digest(pair, pair.new, pair.old, "new") for pair in pairs]
    # A round without variants is in several pairs, and is shown once.
    unique = {(digest.country, digest.label): digest for digest in digests}
    countries = list(dict.fromkeys(digest.country for digest in digests))
    return sorted(unique.values(), key=lambda digest: countries.index(digest.country))


def _shown_digest(pair: Pair, shown: Round, other: Round, label: str) -> Digest:
    """Return the digest of the round `shown`, with only what the `other` round has too.

    It gets a label, as a variant does, and the new round's names for the country and the regions.
    """
    digest = shown.digest
    if pair.variant and digest.variant:
        label = f"{label}, {digest.variant}"
    regions = [
        replace(line, region=new_line.region)
        for line, new_line in zip(digest.regions, pair.new.digest.regions, strict=True)
    ]
    nation = digest.nation if pair.has_nation else None
    digest = replace(
        digest, label=label, country=pair.new.digest.country, regions=regions, nation=nation
    )
    return _without_ages(digest) if other.digest.ages is None else digest


def _without_ages(digest: Digest) -> Digest:
    """Return the digest with the TFR alone."""

    def tfr_alone(profile: Profile) -> Profile:
        return replace(profile, rates=None, lines={TFR: profile.tfr})

    regions = [tfr_alone(profile) for profile in digest.regions]
    nation = tfr_alone(digest.nation) if digest.nation else None
    return replace(digest, regions=regions, nation=nation, ages=None)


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
    if all(frame.empty for frame in changes):
        raise InputError("The old result ends before the new one begins, so they share no year.")
    warnings = [note.text for note in notes if note.warning]
    return Comparison(pairs, changes, list(dict.fromkeys(warnings)))


def _results(source: FilePath | Projections | Projection) -> ResultSet:
    """Return the results of one round, and read them if `source` is a folder."""
    if isinstance(source, Projection):
        return ResultSet.of({ONLY_VARIANT: [data_of(source)]})
    if isinstance(source, Projections):
        return data_of(source)
    return data_of(read_projection(source))

"""`compare`: the old round of a projection beside the new one."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

import pandas as pd

from subtfr.api.by_country import Projections
from subtfr.api.options import COMPARE, REPORT
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.readers import read_projection
from subtfr.api.types import FilePath, Years
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, flags, listing
from subtfr.base.periods import label_holding
from subtfr.base.public_object import data_of
from subtfr.comparison.account import paragraph
from subtfr.comparison.changes import changes_of
from subtfr.comparison.findings import findings_of
from subtfr.comparison.pairing import Pair, Round, pairs_of
from subtfr.comparison.revisions import revisions_of, warn_of_new_borders
from subtfr.comparison.tables import Compared, tables_of
from subtfr.measures.table import TFR
from subtfr.reporting.content import Content, OfComparison
from subtfr.reporting.digest import Digest
from subtfr.reporting.findings.kinds import Finding
from subtfr.reporting.language.wording import MINUS, in_language, say
from subtfr.reporting.lines import Profile
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.publishing import write_content
from subtfr.reporting.request import Subject, checked_request
from subtfr.results.result_set import ONLY_VARIANT, ResultSet

_LINE_WIDTH = 100
# Any column of the variants stands between these two, where released programs expect it.
_FIRST_COLUMNS = (
    "country_code", "reg_code", "name", "year", "measure", "old", "old_lower80", "old_upper80",
    "new", "observed", "from_nation", "from_region", "from_women",
)  # fmt: skip
_LAST_COLUMNS = ("explained_by_revision", "from_assumption")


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

    _results: Sequence[Compared]
    _years: Sequence[int]
    _warnings: Sequence[str]

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each region, year and measure that both results have.

        `old` and `new` are medians, unless `observed` says that `new` is an observation. The four
        columns `from_...` sum to `new` minus `old`. The nation has the code 0. A past value that
        was revised has the measure "revised_tfr" or "revised_births". With several variants, a
        further column names them.
        """
        frames = []
        for pair, changes, revisions in self._results:
            rows = changes.rows
            if len(revisions):
                rows = pd.concat([rows, _as_changes(revisions)], ignore_index=True)
            variant = ["variant"] if pair.variant else []
            columns = [*_FIRST_COLUMNS, *variant, *_LAST_COLUMNS]
            frames.append(rows.assign(variant=pair.variant)[columns])
        return pd.concat(frames, ignore_index=True)

    @public(REPORT)
    def report(
        self,
        path: FilePath,
        *,
        title: str | None = None,
        source: str | None = None,
        language: FilePath | None = None,
    ) -> None:
        """Write a report with the account, the fans and each region's changes. Nothing is returned.

        Args:
            path: A file that ends in .html, .xlsx, .pdf or .docx.
            title: The title, in the place of the standard one.
            source: Whom to credit, such as your office.
            language: "es", "fr", "de" or a .po file.
        """
        options = ReportOptions.from_arguments(REPORT.checked(locals()))
        pairs = [result.pair for result in self._results]
        rounds = [one_round.data for pair in pairs for one_round in (pair.old, pair.new)]
        request = checked_request(options, [path], [Subject.of(data) for data in rounds])
        options = replace(options, years=tuple(self._years) or None)
        findings: dict[Country, list[Finding]] = {}
        for result in self._results:
            of_country = findings.setdefault(result.pair.new.digest.country, [])
            of_country += findings_of(*result, self._years)
        comparison = OfComparison(self.to_frame(), self._warnings)
        with in_language(request.catalogue):
            tables = tables_of(self._results, self._years)
            content = Content(_side_by_side(pairs), options, None, findings, tables, comparison)
            write_content(content, request)

    def __repr__(self) -> str:
        findings = [
            found for result in self._results for found in findings_of(*result, self._years)
        ]
        text = "\n\n".join(textwrap.fill(paragraph(found), _LINE_WIDTH) for found in findings)
        # Not every console has a minus sign.
        text = text.replace(MINUS, "-")
        # A region's name may hold control characters, which a terminal would obey.
        return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _as_changes(revisions: pd.DataFrame) -> pd.DataFrame:
    """Give revised values the columns of the changes. A revision is all the area's own part."""
    change = revisions["new"] - revisions["old"]
    is_national_tfr = revisions["is_total"] & (revisions["measure"] == TFR.name)
    return revisions.assign(
        measure="revised_" + revisions["measure"],
        old_lower80=revisions["old"],
        old_upper80=revisions["old"],
        observed=False,  # Programs take the observed rows for the old round's misses.
        from_nation=change.where(is_national_tfr, 0.0),
        from_region=change.where(~is_national_tfr, 0.0),
        from_women=0.0,
        explained_by_revision=0.0,
        from_assumption=0.0,
    )


def _side_by_side(pairs: Sequence[Pair]) -> list[Digest]:
    """Return the digests that a report shows: by country, and within it the old ones first."""
    digests = [_shown_digest(pair, pair.old, pair.new, say("old")) for pair in pairs]
    digests += [_shown_digest(pair, pair.new, pair.old, say("new")) for pair in pairs]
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


@public(COMPARE)
def compare(
    old: FilePath | Projections | Projection,
    new: FilePath | Projections | Projection,
    *,
    years: Years | None = None,
) -> Comparison:
    """Say how an old projection did, and why the numbers of a new one differ.

    Args:
        old: A result, or its folder. It may be of any release, have variants, or be bayesTFR's.
        new: The same for the new round.
        <options>

    Returns:
        A `Comparison`.

    Example:
        >>> table = subtfr.example_path("office.csv")
        >>> old, new = (subtfr.project(table, seed=seed, end_year=2040) for seed in (1, 2))
        >>> "No change in the projected TFR" in str(subtfr.compare(old, new))
        True
    """
    wanted_years = COMPARE.options["years"].checked(years) or ()
    notes = Notes()
    results = []
    for pair in pairs_of(_results(old), _results(new), notes):
        _check_years(wanted_years, pair)
        changes, revisions = changes_of(pair), revisions_of(pair)
        warn_of_new_borders(pair, revisions, notes)
        if changes.assumptions.unseparated:
            notes.warn(
                f"{pair.new.data.country}: the part of the assumed TFR cannot be set apart for "
                f"{listing(changes.assumptions.unseparated)}, so all or some of it counts as the "
                "area's own. That needs the regions themselves, and both rounds must reach the "
                "assumed years. If both have assumptions, both or neither must be reconciled, and "
                "an old round that is of an earlier release must be made again."
            )
        results.append(Compared(pair, changes, revisions))
    announce(dict.fromkeys(notes))
    warnings = [note.text for note in notes if note.warning]
    return Comparison(results, wanted_years, list(dict.fromkeys(warnings)))


def _check_years(wanted: Sequence[int], pair: Pair) -> None:
    new = pair.new.digest
    projected = pair.years[pair.years > new.present]
    for year in wanted:
        if label_holding(year, new.step) not in projected:
            shared = " to ".join(new.periods(projected[[0, -1]])) if len(projected) else "none"
            raise InputError(
                f"{flags.year(year)} is not among the years that both rounds project: {shared}."
            )


def _results(source: FilePath | Projections | Projection) -> ResultSet:
    """Return the results of one round, and read them if `source` is a folder."""
    if isinstance(source, Projection):
        return ResultSet.of({ONLY_VARIANT: [data_of(source)]})
    if isinstance(source, Projections):
        return data_of(source)
    return data_of(read_projection(source))

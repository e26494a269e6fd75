"""Chooses the findings of one country, with all its variants together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.options.year_range import YearRange
from subtfr.measures.table import BIRTHS, MEAN_AGE, TFR, Measure
from subtfr.reporting.digest import Area, Digest, areas_of, headline_year
from subtfr.reporting.estimate import Estimate
from subtfr.reporting.findings import kinds
from subtfr.reporting.findings.kinds import Basis, Candidate, Finding, Step
from subtfr.reporting.findings.outlook import Extremes, Outlook
from subtfr.results.record import OTHERS_MOVED


class Variant(NamedTuple):
    """One result, with all its regions."""

    digest: Digest
    outlook: Outlook
    label: str  # "" if it is the only one


def findings_of_country(variants: Sequence[Variant], key_years: Sequence[int]) -> list[Finding]:
    """Return the findings on the nation, and on all regions together."""
    digests = [variant.digest for variant in variants]
    first = digests[0]
    years = first.projected_among(key_years)
    nation = areas_of(digests)[0] if first.nation else Area([])
    middle = _middle_variant(variants)

    findings: list[Finding] = [*_course(nation, TFR, years), *_assumptions(middle)]
    if len(first.regions) > 1:
        now = middle.outlook.now
        # What is certain at the present is the same in all variants.
        findings.append(_spread(middle, now, first.present, "" if now.is_certain else middle.label))
        findings.append(_spread(middle, middle.outlook.later, middle.outlook.year, middle.label))
    findings += _course(nation, MEAN_AGE, years[-1:])
    if first.has_projected_births:
        findings += _course(nation, BIRTHS, years)
        findings += _birth_sums(variants, None)
        findings.append(kinds.BirthsRestOn(basis_of_births(first), first.tfr_is_certain))
    return findings


def findings_of_regions(
    variants: Sequence[Variant], key_years: Sequence[int], rows: Sequence[int]
) -> list[Finding]:
    """Return the findings on each of the regions at these positions, and then on their nation."""
    digests = [variant.digest for variant in variants]
    first = digests[0]
    years = first.projected_among(key_years)
    middle = _middle_variant(variants)

    findings: list[Finding] = []
    for row in rows:
        region = Area([(digest, digest.regions[row]) for digest in digests])
        findings += _course(region, TFR, years)
        if not middle.outlook.later.is_certain:
            findings.append(_standing(middle, row))
        if first.has_projected_births:
            findings += _course(region, BIRTHS, years)
            findings += _birth_sums(variants, row)
            findings += _fall_of_births(middle, row)
        findings += _course(region, MEAN_AGE, years[-1:])
    if first.has_projected_births:
        basis = Basis.PROJECTED_WOMEN if first.women_are_projected else Basis.GIVEN_WOMEN
        findings.append(kinds.BirthsRestOn(basis, first.tfr_is_certain))
    if first.nation:
        findings += _course(areas_of(digests)[0], TFR, years)
    # A reader must learn of any assumption with the first numbers.
    return [findings[0], *_assumptions(middle), *findings[1:]]


def basis_of_births(digest: Digest) -> Basis:
    if digest.total_is_assumed:
        return Basis.GIVEN_TFR_AND_WOMEN
    if not digest.women_are_projected:
        return Basis.GIVEN_WOMEN
    if digest.variant and digest.record.is_reconciled:
        return Basis.GIVEN_TFR
    return Basis.PROJECTED_WOMEN


def _middle_variant(variants: Sequence[Variant]) -> Variant:
    """Return the variant to tell of, where there is room for only one."""

    def level(variant: Variant) -> float:
        extremes = variant.outlook.later
        return extremes.lowest.median + extremes.highest.median

    return sorted(variants, key=level)[len(variants) // 2]


def _course(area: Area, measure: Measure, years: Sequence[int]) -> Iterator[Finding]:
    """Yield the measure's course, if the area has that measure."""
    lines = area.lines(measure)
    if not lines:
        return
    digest, first_line = lines[0]
    _, *years = area.years_with_values(measure, [digest.present, *years])
    if area.has_variants:
        years = [headline_year(years)]  # One year says enough, and the tables have the others.
    steps = [
        Step(digest.period(year), variant.label if area.has_variants else "", value)
        for variant, line in lines
        for year, value in zip(years, line.with_bounds(years, digest.level), strict=True)
        if np.isfinite(value.median)
    ]
    lower, upper = first_line.bounds(digest.level)
    is_nation = area.profile.is_nation
    yield kinds.Course(
        measure=measure,
        place=digest.place if is_nation else area.profile.region.name,
        present=digest.period(digest.present),
        now=float(first_line.summary["median"][0]),
        now_is_observed=bool(np.isfinite(first_line.observed[-1])),
        steps=steps,
        is_given=is_nation and measure is TFR and np.array_equal(lower[1:], upper[1:]),
        is_mean_of_regions=is_nation and digest.record.origin.is_mean_of_regions,
    )


def _spread(variant: Variant, extremes: Extremes, year: int, label: str) -> Finding:
    regions = variant.digest.regions

    def likeliest(probabilities: Floats) -> Candidate:
        row = int(probabilities.argmax())
        return Candidate(regions[row].region.name, float(probabilities[row]))

    return kinds.Spread(
        period=variant.digest.period(year),
        variant=label,
        count=len(regions),
        are_groups=bool(variant.digest.record.groups),
        is_certain=extremes.is_certain,
        lowest=extremes.lowest,
        highest=extremes.highest,
        likeliest_lowest=likeliest(extremes.ranks.probability_lowest),
        likeliest_highest=likeliest(extremes.ranks.probability_highest),
        count_below_replacement=extremes.count_below_replacement,
        any_below_replacement=extremes.any_below_replacement,
    )


def _standing(variant: Variant, row: int) -> Finding:
    digest, outlook, label = variant
    ranks = outlook.later.ranks
    return kinds.Standing(
        place=digest.regions[row].region.name,
        period=digest.period(outlook.year),
        present=digest.period(digest.present),
        variant=label,
        count=len(digest.regions),
        rank=Estimate(ranks.median[row], ranks.lower[row], ranks.upper[row]),
        fall=outlook.fall[row],
        below_replacement=outlook.below_replacement[row],
        above_nation=None if outlook.above_nation is None else outlook.above_nation[row],
    )


def _fall_of_births(variant: Variant, row: int) -> Iterator[Finding]:
    digest, outlook, label = variant
    if outlook.births and not digest.tfr_is_certain:
        yield kinds.FallOfBirths(
            place=digest.regions[row].region.name,
            period=digest.period(outlook.births.year),
            present=digest.period(digest.present),
            variant=label,
            fall=outlook.births.fall[row],
            large_fall=outlook.births.large_fall[row],
        )


def _birth_sums(variants: Sequence[Variant], row: int | None) -> Iterator[Finding]:
    """Yield each sum that was asked for: that of one region, or without a `row` the total."""
    digest = variants[0].digest
    place = digest.place if row is None else digest.regions[row].region.name

    def steps(years: YearRange) -> Iterator[Step]:
        for variant in variants:
            sums = variant.outlook.birth_sums[years]
            value = sums.total if row is None else sums.regions[row]
            if value:
                yield Step(str(years), variant.label, value)

    for years in variants[0].outlook.birth_sums:
        found = list(steps(years))
        if found:
            yield kinds.BirthsOfYears(place, years.first, years.last, found)


def _assumptions(variant: Variant) -> Iterator[Finding]:
    record = variant.digest.record
    for place, tfr in record.origin.assumed.items():
        yield kinds.Assumption(place, tfr)
    for profile in variant.digest.regions:
        if profile.is_assumed:
            yield kinds.Assumption(profile.region.name, record.assumed[str(profile.region.code)])
    changes = record.parameters.get(OTHERS_MOVED)
    if changes or (changes is None and record.assumed and record.is_reconciled):
        yield kinds.OthersMakeUp(variant.label, changes)

"""A country's projection in a few sentences, with all its variants together."""

from collections.abc import Sequence

import numpy as np

from subtfr.measures.table import BIRTHS, MEAN_AGE, TFR, Measure
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Area, Digest, areas_of, headline_year
from subtfr.reporting.lines import Line, Profile


def findings(variants: Sequence[Digest], key_years: Sequence[int]) -> list[str]:
    first = variants[0]
    years = first.projected_among(key_years)
    nation = areas_of(variants)[0] if first.nation else Area([])
    sentences = [_nation(nation, years)] if first.nation else []
    if len(first.regions) > 1:
        sentences += [_spread([first], first.present), _spread(variants, headline_year(years))]
    sentences += [_assumption(first, region) for region in first.regions if region.is_assumed]
    if nation.lines(MEAN_AGE):
        course = _course(nation, MEAN_AGE, years[-1:])
        sentences.append(f"The mean age of mothers is {_now(nation, MEAN_AGE)}. {course}")
    if nation.lines(BIRTHS) and first.has_projected_births:
        birth_years = nation.years_with_values(BIRTHS, [first.present, *years])[1:]
        course = _course(nation, BIRTHS, birth_years, "the yearly number of births")
        if np.isfinite(nation.profile.lines[BIRTHS].summary["median"][0]):
            course = f"There were {_now(nation, BIRTHS, ' births')}. {course}"
        sentences.append(f"{course} {what_births_rest_on(first)}")
    return sentences


def _nation(nation: Area, years: Sequence[int]) -> str:
    digest, line = nation.lines(TFR)[0]
    subject = "The total fertility rate (TFR)"
    if digest.record.origin.is_mean_of_regions:
        subject = "The regions' mean TFR"
    start = f"{subject} of {digest.place} is {_now(nation, TFR, ' children per woman')}."
    is_known = np.array_equal(line.summary["lower80"][1:], line.summary["upper80"][1:])
    return f"{start} {_course(nation, TFR, years, verb='assumed' if is_known else 'expected')}"


def _now(area: Area, measure: Measure, unit: str = "") -> str:
    digest, line = area.lines(measure)[0]
    value = format(line.summary["median"][0], measure.number_format)
    return f"{value}{unit} in {digest.period(digest.present)}"


def _course(
    area: Area, measure: Measure, years: Sequence[int], subject: str = "it", verb: str = "expected"
) -> str:
    """Give the medians in those years, and their 80% intervals."""

    def value(line: Line, year: int) -> str:
        (values,) = line.with_bounds([year], 80)
        median, low, high = (format(number, measure.number_format) for number in values)
        return median if low == high else f"{median} ({low}–{high})"

    if not area.has_variants:
        line = area.profile.lines[measure]
        steps = [f"{value(line, year)} in {area.digest.period(year)}" for year in years]
        return f"{subject.capitalize()} is {verb} to be {_in_a_row(steps)}."
    year = headline_year(years)  # With several variants, one year says enough.
    values = {digest.label: value(line, year) for digest, line in area.lines(measure)}
    each = _in_a_row([f"{text} in the variant '{label}'" for label, text in values.items()])
    if len(set(values.values())) == 1:
        each = f"{values.popitem()[1]} in every variant"
    return f"In {area.digest.period(year)} {subject} is {verb} to be {each}."


def what_births_rest_on(digest: Digest) -> str:
    if digest.total_is_assumed:
        return (
            "The total of births follows from the assumed national TFR and the given number of "
            "women, so it has no interval. It is no more certain than they are."
        )
    if not digest.women_are_projected:
        return "The births are conditional on the women that were given."
    if digest.variant and digest.record.is_reconciled:
        return (
            "The total of births follows from the assumed national TFR, so its interval shows only "
            "how uncertain the number of women is."
        )
    return "The births' intervals include the uncertain number of women."


def _assumption(digest: Digest, line: Profile) -> str:
    assumed = digest.record.assumed[str(line.region.code)]
    if not assumed:
        return f"{line.region.name} includes a region whose TFR is an assumption."
    values = _in_a_row([f"{tfr:.2f} in {period}" for period, tfr in assumed.items()])
    return f"The TFR of {line.region.name} is an assumption, and no forecast: {values}."


def _in_a_row(texts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def _spread(variants: Sequence[Digest], year: int) -> str:
    """Describe the middle variant, since the regions keep their order in all."""
    time = int(np.searchsorted(variants[0].years, year))
    by_variant = np.array(
        [[x.tfr.summary["median"][time] for x in own.regions] for own in variants]
    )
    middle = int(np.argsort(by_variant.mean(axis=1), kind="stable")[len(variants) // 2])
    digest, medians = variants[middle], by_variant[middle]
    lowest, highest = (
        digest.regions[int(x)].region.name for x in (medians.argmin(), medians.argmax())
    )
    below = np.count_nonzero(medians < REPLACEMENT_LEVEL)
    share = {0: "None is", 1: "One is", len(medians): "All are"}.get(int(below), f"{below:,} are")
    under = f", in the variant '{digest.label}'," * (len(variants) > 1)
    return (
        f"In {digest.periods([year])[0]}{under} the {len(medians):,} regions "
        f"{'are expected to range' if time else 'range'} from {medians.min():.2f} ({lowest}) to "
        f"{medians.max():.2f} ({highest}). {share} below the replacement level of "
        f"{REPLACEMENT_LEVEL}."
    )

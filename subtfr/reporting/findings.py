"""A country's projection in a few sentences, with all its variants together."""

from collections.abc import Sequence

import numpy as np

from subtfr.reporting.digest import (
    REPLACEMENT_LEVEL,
    Area,
    Digest,
    Line,
    of_measure,
    up_to_the_last,
)  # fmt: skip


def findings(variants: Sequence[Digest], key_years: Sequence[int]) -> list[str]:
    first = variants[0]
    years = [year for year in key_years if year > first.years[0]] or [int(first.years[-1])]
    nation = [(digest, digest.nation) for digest in variants if digest.nation]
    sentences = [_nation(nation, years)] if nation else []
    if len(first.regions) > 1:
        later = years[:2][-1]  # As a rule this is 2050, or the end if that comes earlier.
        sentences += [_spread([first], int(first.years[0])), _spread(variants, later)]
    sentences += [_assumption(first, line) for line in first.regions if line.is_assumed]
    if ages := of_measure(nation, "mean_age"):
        sentences.append(
            f"The mean age of mothers is {_now(ages, '.1f')}. {_course(ages, years[-1:], '.1f')}"
        )
    if (births := of_measure(nation, "births")) and first.has_projected_births:
        now = f"There were {_now(births, ',.0f', ' births')}. " * bool(
            np.isfinite(births[0][1].summary["median"][0])
        )
        course = _course(
            births,
            up_to_the_last([int(first.years[0]), *years], births)[1:],
            ",.0f",
            "the yearly number of births",
        )
        sentences.append(f"{now}{course} {what_births_rest_on(first)}")
    return sentences


def _nation(nation: Area, years: Sequence[int]) -> str:
    digest, line = nation[0]
    whose = (
        "The regions' mean TFR"
        if digest.record.origin.is_mean_of_regions
        else "The total fertility rate (TFR)"
    )
    start = f"{whose} of {digest.place} is {_now(nation, '.2f', ' children per woman')}."
    is_known = np.array_equal(line.summary["lower80"][1:], line.summary["upper80"][1:])
    return f"{start} {_course(nation, years, '.2f', verb='assumed' if is_known else 'expected')}"


def _now(area: Area, digits: str, unit: str = "") -> str:
    digest, line = area[0]
    return f"{line.summary['median'][0]:{digits}}{unit} in {digest.periods(digest.years)[0]}"


def _course(
    area: Area, years: Sequence[int], digits: str, subject: str = "it", verb: str = "expected"
) -> str:
    """Give the medians in those years, and their 80% intervals."""

    def value(digest: Digest, line: Line, year: int) -> str:
        columns = ("median", "lower80", "upper80")
        median, low, high = (f"{digest.at(line, x, [year])[0]:{digits}}" for x in columns)
        return median + f" ({low}–{high})" * (low != high)

    if len(area) == 1:
        periods = area[0][0].periods(years)
        steps = [f"{value(*area[0], year)} in {x}" for year, x in zip(years, periods, strict=True)]
        return f"{subject.capitalize()} is {verb} to be {_in_a_row(steps)}."
    year = years[:2][-1]  # With several variants, one year says enough. The table has the others.
    values = {digest.label: value(digest, line, year) for digest, line in area}
    each = _in_a_row([f"{own} in the variant '{label}'" for label, own in values.items()])
    if len(set(values.values())) == 1:
        each = f"{values.popitem()[1]} in every variant"
    return f"In {area[0][0].periods([year])[0]} {subject} is {verb} to be {each}."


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


def _assumption(digest: Digest, line: Line) -> str:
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
    by_variant = np.array([[x.summary["median"][time] for x in own.regions] for own in variants])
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

"""The words for each kind of finding."""

import math
from collections.abc import Iterator, Sequence
from functools import singledispatch

from subtfr.measures.table import BIRTHS, MEAN_AGE, TFR, Measure
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest
from subtfr.reporting.estimate import chance
from subtfr.reporting.findings import kinds
from subtfr.reporting.findings.choosing import basis_of_births
from subtfr.reporting.findings.kinds import Basis, Finding, Step
from subtfr.reporting.findings.outlook import LARGE_FALL
from subtfr.reporting.language.wording import (
    in_a_row,
    in_period,
    number,
    percent,
    phrase,
    say,
    say_counted,
)

MEAN_AGE_OF_RATES = phrase(
    "This is the mean age of the rates, as if there were equally many women at every age. It is "
    "not the mean age of the actual mothers."
)
# For each measure: the sentence on an observed present, and that on an estimated one.
_PRESENT = {
    TFR: (
        phrase(
            "The total fertility rate (TFR) of {place} is {value} children per woman in {period}."
        ),
        phrase(
            "The total fertility rate (TFR) of {place} is estimated at {value} children per woman "
            "in {period}."
        ),
    ),
    MEAN_AGE: (
        phrase("The mean age at childbearing in {place} is {value} in {period}."),
        phrase("The mean age at childbearing in {place} is estimated at {value} in {period}."),
    ),
    BIRTHS: (
        phrase("The yearly number of births in {place} is {value} in {period}."),
        phrase("The yearly number of births in {place} is estimated at {value} in {period}."),
    ),
}
_BASES = {
    Basis.GIVEN_WOMEN: phrase("The births are conditional on the women that were given."),
    Basis.PROJECTED_WOMEN: phrase("The births' intervals include the uncertain number of women."),
    Basis.GIVEN_TFR: phrase(
        "The total of births follows from the assumed national TFR, so its interval shows only how "
        "uncertain the number of women is."
    ),
    Basis.GIVEN_TFR_AND_WOMEN: phrase(
        "The total of births follows from the assumed national TFR and the given number of women, "
        "so it has no interval. It is no more certain than they are."
    ),
}


def paragraph(finding: Finding) -> str:
    return " ".join(sentences(finding))


def what_births_rest_on(digest: Digest) -> str:
    if not digest.has_projected_births:
        return say("Births are not projected, because no future women were given.")
    return paragraph(kinds.BirthsRestOn(basis_of_births(digest), digest.tfr_is_certain))


@singledispatch
def sentences(finding: Finding) -> Iterator[str]:
    raise NotImplementedError(f"{type(finding).__name__} has no words.")


def when(period: str, variant: str) -> str:
    """Name a period, and the variant if there are several."""
    if variant:
        return say("{period} (variant '{variant}')", period=period, variant=variant)
    return period


def _by_variant(steps: Sequence[Step], measure: Measure) -> str:
    values = {step.variant: step.value.text(measure.decimals) for step in steps}
    if not steps[0].variant:
        return values[""]
    if len(set(values.values())) == 1:
        return say("{value} in every variant", value=values[steps[0].variant])
    return in_a_row(
        [
            say("{value} in the variant '{variant}'", value=value, variant=variant)
            for variant, value in values.items()
        ]
    )


@sentences.register
def _course(finding: kinds.Course) -> Iterator[str]:
    measure = finding.measure
    now = {
        "place": finding.place,
        "value": number(finding.now, measure.decimals),
        "period": finding.present,
    }
    if math.isnan(finding.now):
        yield say("The births in {place} are not known for {period}.", **now)
    elif finding.is_mean_of_regions and measure is TFR and not finding.now_is_observed:
        yield say(
            "The regions' mean TFR of {place} is estimated at {value} children per woman in "
            "{period}.",
            **now,
        )
    elif finding.is_mean_of_regions and measure is TFR:
        yield say(
            "The regions' mean TFR of {place} is {value} children per woman in {period}.", **now
        )
    else:
        observed, estimated = _PRESENT[measure]
        yield say(observed if finding.now_is_observed else estimated, **now)
    if finding.steps:
        yield _future(finding)
    if measure is MEAN_AGE:
        yield say(MEAN_AGE_OF_RATES)


def _future(finding: kinds.Course) -> str:
    steps, measure = finding.steps, finding.measure
    if steps[0].variant:
        fields = {"period": steps[0].period, "values": _by_variant(steps, measure)}
        if finding.is_given:
            return say("For {period} it is assumed to be {values}.", **fields)
        return say("The projected median for {period} is {values}.", **fields)
    values = in_a_row([in_period(step.value.text(measure.decimals), step.period) for step in steps])
    if finding.is_given:
        return say("It is assumed to be {values}.", values=values)
    return say("The projected median is {values}.", values=values)


@sentences.register
def _births_rest_on(finding: kinds.BirthsRestOn) -> Iterator[str]:
    yield say(_BASES[finding.basis])
    if finding.tfr_is_certain:
        yield say(
            "This projection takes each region's TFR as certain, so the births' intervals are far "
            "too narrow."
        )


@sentences.register
def _births_of_years(finding: kinds.BirthsOfYears) -> Iterator[str]:
    yield say(
        "For all births in {place} from {first} to {last} together, the median is {values}.",
        place=finding.place,
        first=finding.first,
        last=finding.last,
        values=_by_variant(finding.steps, BIRTHS),
    )


@sentences.register
def _spread(finding: kinds.Spread) -> Iterator[str]:
    if finding.are_groups:
        areas = say_counted("{count} group", "{count} groups", finding.count)
    else:
        areas = say_counted("{count} region", "{count} regions", finding.count)
    fields = {
        "period": when(finding.period, finding.variant),
        "areas": areas,
        "lowest": finding.lowest.text(TFR.decimals),
        "highest": finding.highest.text(TFR.decimals),
        "low_name": finding.likeliest_lowest.name,
        "high_name": finding.likeliest_highest.name,
        "below": finding.count_below_replacement.text(0),
        "level": number(REPLACEMENT_LEVEL, 1),
    }
    if finding.is_certain:
        yield say(
            "In {period} the TFR of the {areas} ranges from {lowest} ({low_name}) to {highest} "
            "({high_name}). The number of them below the replacement level of {level} is {below}.",
            **fields,
        )
        return
    yield say(
        "In {period} the lowest TFR among the {areas} is typically {lowest}, and the highest "
        "{highest}.",
        **fields,
    )
    yield say(
        "The most likely to be lowest is {low_name}, with a chance of {low_chance}. The most "
        "likely to be highest is {high_name}, with a chance of {high_chance}.",
        low_chance=chance(finding.likeliest_lowest.probability),
        high_chance=chance(finding.likeliest_highest.probability),
        **fields,
    )
    yield say(
        "The number of them below the replacement level of {level} is typically {below}.", **fields
    )
    if finding.count_below_replacement.lower == 0:
        any_below = chance(finding.any_below_replacement)
        yield say("The chance that at least one is below it is {chance}.", chance=any_below)


@sentences.register
def _standing(finding: kinds.Standing) -> Iterator[str]:
    yield say(
        "In {period} the chance that the TFR of {place} is lower than in {present} is {fall}. The "
        "chance that it is below the replacement level of {level} is {below}.",
        period=when(finding.period, finding.variant),
        place=finding.place,
        present=finding.present,
        fall=chance(finding.fall),
        level=number(REPLACEMENT_LEVEL, 1),
        below=chance(finding.below_replacement),
    )
    if finding.above_nation is not None:
        above = chance(finding.above_nation)
        yield say("The chance that it is above the nation's is {chance}.", chance=above)
    if finding.count > 1:
        yield say(
            "Its rank among all {count} is typically {rank}, where rank 1 has the lowest TFR.",
            count=number(finding.count),
            rank=finding.rank.text(None),
        )


@sentences.register
def _fall_of_births(finding: kinds.FallOfBirths) -> Iterator[str]:
    yield say(
        "The chance that {place} has fewer births in {period} than in {present} is {fall}. The "
        "chance that they fall by more than {size} is {large_fall}.",
        place=finding.place,
        period=when(finding.period, finding.variant),
        present=finding.present,
        fall=chance(finding.fall),
        size=percent(LARGE_FALL),
        large_fall=chance(finding.large_fall),
    )


@sentences.register
def _assumption(finding: kinds.Assumption) -> Iterator[str]:
    if not finding.tfr:
        yield say("{place} includes a region whose TFR is an assumption.", place=finding.place)
        return
    values = [in_period(number(tfr, TFR.decimals), period) for period, tfr in finding.tfr.items()]
    yield say(
        "The median TFR of {place} is an assumption, and no forecast: {values}.",
        place=finding.place,
        values=in_a_row(values),
    )


@sentences.register
def _others_make_up(finding: kinds.OthersMakeUp) -> Iterator[str]:
    yield say("The regions add up to the nation, so the others make up for an assumed TFR.")
    if finding.changes is None:
        yield say("Where it is above that region's own forecast, they are lowered.")
        return
    for period, change in finding.changes.items():
        fields = {"size": percent(abs(change), 1), "period": when(period, finding.variant)}
        if change < 0:
            yield say(
                "That lowers their TFR, most of all in {period}: typically by {size}.", **fields
            )
        else:
            yield say(
                "That raises their TFR, most of all in {period}: typically by {size}.", **fields
            )

"""The words for each finding of a comparison. Importing this module makes them known."""

from collections.abc import Iterator

from subtfr.comparison import findings
from subtfr.comparison.differences import what_differs
from subtfr.comparison.findings import Change
from subtfr.comparison.parts import Cause
from subtfr.measures.table import BIRTHS, TFR, Measure
from subtfr.reporting.findings.sentences import paragraph as paragraph
from subtfr.reporting.findings.sentences import sentences
from subtfr.reporting.language.wording import (
    in_a_row,
    in_period,
    number,
    percent,
    phrase,
    say,
    say_counted,
    some_of,
    with_variant,
)

_UNPAIRED_REGIONS_NAMED = 30
_PARTS = {
    Cause.NATION: phrase("{part} from the nation"),
    Cause.REGION: phrase("{part} from the region"),
    Cause.WOMEN: phrase("{part} from the women"),
    Cause.ASSUMPTION: phrase("{part} from an assumption"),
}
_PARTS_OF_ALL_REGIONS = _PARTS | {Cause.REGION: phrase("{part} from the regions")}
_NO_CHANGE = {
    TFR: phrase(
        "No change in the projected TFR is beyond the simulation error, in any year of {periods}."
    ),
    BIRTHS: phrase(
        "No change in the projected births is beyond the simulation error, in any year of "
        "{periods}."
    ),
}
_SOME_CHANGE = {
    TFR: phrase(
        "In at least one year of {periods}, the change in TFR is beyond the simulation error in "
        "{changed} of {regions}."
    ),
    BIRTHS: phrase(
        "In at least one year of {periods}, the change in births is beyond the simulation error in "
        "{changed} of {regions}."
    ),
}


@sentences.register
def _rounds(finding: findings.Rounds) -> Iterator[str]:
    pair = finding.pair
    old, new = pair.old.digest, pair.new.digest
    yield say(
        "{place}: the old result starts from {old}, and the new one from {new}.",
        place=with_variant(new.place, pair.variant),
        old=old.period(old.present),
        new=new.period(new.present),
    )
    yield from what_differs(pair)


@sentences.register
def _revised(finding: findings.Revised) -> Iterator[str]:
    regions = say_counted("{count} region", "{count} regions", finding.region_count)
    if finding.measure is TFR:
        yield say_counted(
            "The past TFR has been revised: {count} value of {regions}.",
            "The past TFR has been revised: {count} values of {regions}.",
            finding.count,
            regions=regions,
        )
    else:
        yield say_counted(
            "The past births have been revised: {count} value of {regions}.",
            "The past births have been revised: {count} values of {regions}.",
            finding.count,
            regions=regions,
        )
    decimals = 3 if finding.measure is TFR else 0
    yield say(
        "The largest revision is that of {name} in {period}, from {old} to {new}.",
        **_fields(finding.largest, decimals),
    )
    if finding.total:
        yield say(
            "For all regions together, {period} was revised from {old} to {new}.",
            **_fields(finding.total, decimals),
        )


def _fields(change: Change, decimals: int) -> dict[str, str]:
    return {
        "name": change.name,
        "period": change.period,
        "old": number(change.old.median, decimals),
        "new": number(change.new, decimals),
        "projected": change.old.text(decimals),
    }


@sentences.register
def _misses(finding: findings.Misses) -> Iterator[str]:
    measure = finding.measure

    def size(error: float) -> str:
        """An error of the births is a share of the mean births."""
        return number(error, 3) if measure is TFR else percent(error / finding.mean_observed, 1)

    fields = {
        "periods": _periods(finding.first_period, finding.last_period),
        "error": size(finding.mean_absolute_error),
        "bias": size(abs(finding.mean_error)),
    }
    if measure is TFR:
        yield say(
            "The old medians missed the regions' TFR of {periods} by {error} on average.", **fields
        )
    else:
        yield say(
            "The old medians missed the regions' births of {periods} by {error} on average, where "
            "each region weighs as its births.",
            **fields,
        )
    if finding.mean_error < 0:
        yield say("On the whole they were too high by {bias}.", **fields)
    elif finding.mean_error > 0:
        yield say("On the whole they were too low by {bias}.", **fields)
    if finding.error_after_revision is not None:
        yield _what_the_revision_explains(finding, size(finding.error_after_revision))
    if finding.held is not None:
        yield say(
            "The 80% intervals held {held} of {count} values ({share}).",
            held=number(finding.held),
            count=number(finding.count),
            share=percent(finding.held / finding.count),
        )
    if finding.shares:
        yield _where_the_misses_came_from(finding)
    yield from _observed_against_projected(finding)


def _where_the_misses_came_from(finding: findings.Misses) -> str:
    shares = [
        say(_PARTS_OF_ALL_REGIONS[cause], part=percent(share))
        for cause, share in finding.shares.items()
    ]
    rest = 1 - sum(finding.shares.values())
    if round(rest, 2) == 0:
        return say("The misses came {shares}.", shares=in_a_row(shares))
    return say(
        "The misses came {shares}; the other {rest} is too small or too uncertain to assign.",
        shares=in_a_row(shares),
        rest=percent(rest),
    )


def _what_the_revision_explains(finding: findings.Misses, error: str) -> str:
    assert finding.error_after_revision is not None
    share = 1 - finding.error_after_revision / finding.mean_absolute_error
    if share <= 0:
        return say(
            "The revision explains none of that: scaled to the revised last values, they would "
            "have missed by {error}.",
            error=error,
        )
    return say(
        "The revision explains {share} of the miss: scaled to the revised last values, they would "
        "have missed by {error}.",
        share=percent(share),
        error=error,
    )


def _observed_against_projected(finding: findings.Misses) -> Iterator[str]:
    decimals = finding.measure.decimals
    if finding.total and finding.measure is TFR:
        total = _fields(finding.total, decimals)
        yield say("In {period}, the national TFR was {new} against {projected}.", **total)
    elif finding.total:
        total = _fields(finding.total, decimals)
        yield say("In {period}, the total of births was {new} against {projected}.", **total)
    if finding.measure is TFR:
        yield say("Regions miss together, so these are not independent tests.")
    surprises = [
        say("{name} in {period} had {new} against {projected}", **_fields(change, decimals))
        for change in finding.surprises
    ]
    yield say("The largest surprises: {surprises}.", surprises="; ".join(surprises))


def _periods(first: str, last: str) -> str:
    return first if first == last else say("{first} to {last}", first=first, last=last)


@sentences.register
def _new_surveys(finding: findings.NewSurveys) -> Iterator[str]:
    yield say(
        "The new result has surveys for {periods}, which the old one projected. A survey has a "
        "sampling error, so the old projection is not scored against it here.",
        periods=in_a_row(finding.periods),
    )


@sentences.register
def _nothing_observed(_: findings.NothingObserved) -> Iterator[str]:
    yield say("The new result has observed nothing that the old one projected.")


@sentences.register
def _later_changes(finding: findings.LaterChanges) -> Iterator[str]:
    measure = finding.measure
    fields = {
        "periods": _periods(finding.first_period, finding.last_period),
        "changed": number(finding.changed),
        "regions": say_counted("{count} region", "{count} regions", finding.region_count),
    }
    yield say((_SOME_CHANGE if finding.has_any else _NO_CHANGE)[measure], **fields)
    yield from _limits(finding)
    if not finding.has_any:
        return

    for total in finding.totals:
        yield from _one_change(total, measure)
    for year in finding.by_year:
        if year.largest:
            yield say_counted(
                "In {period}, {count} region has such a change.",
                "In {period}, {count} regions have such a change.",
                year.changed,
                period=year.period,
            )
        for change in year.largest:
            yield from _one_change(change, measure)
    told = [change for year in finding.by_year for change in year.largest]
    others = [change for change in finding.largest if change not in told]
    if others:
        yield say("The largest changes of any year follow.")
    for change in others:
        yield from _one_change(change, measure)


def _limits(finding: findings.LaterChanges) -> Iterator[str]:
    decimals = 3 if finding.measure is TFR else 0
    limits = [
        in_period(number(year.typical_limit, decimals), year.period) for year in finding.by_year
    ]
    if limits:
        yield say(
            "The limit is {errors} standard errors, which for a typical region is {limits}.",
            errors=number(finding.standard_errors, 1),
            limits=in_a_row(limits),
        )


def _one_change(change: Change, measure: Measure) -> Iterator[str]:
    """Tell the old and the new median, and the causes of their difference."""
    decimals = measure.decimals
    # A real change must not be printed as two equal numbers.
    is_small = abs(change.new - change.old.median) < 0.01
    if measure is TFR and is_small and (change.is_real or change.causes):
        decimals = 3
    fields = _fields(change, decimals)
    if change.is_total and measure is TFR:
        yield say("The national median TFR in {period} goes from {old} to {new}.", **fields)
    elif change.is_total:
        yield say("The median total of births in {period} goes from {old} to {new}.", **fields)
    else:
        yield say("The median of {name} in {period} goes from {old} to {new}.", **fields)

    is_the_nations_own = change.is_total and measure is not BIRTHS
    if not (change.is_real or change.causes):
        yield say("That is within the simulation error.")
    elif not is_the_nations_own or Cause.ASSUMPTION in change.causes:
        yield _causes(change, decimals)


def _causes(change: Change, decimals: int) -> str:
    if not change.causes:
        return say("No single part of that is beyond its own simulation error.")
    phrases = _PARTS_OF_ALL_REGIONS if change.is_total else _PARTS
    parts = [
        say(phrases[cause], part=number(part, decimals, signed=True))
        for cause, part in change.causes.items()
    ]
    rest = change.new - change.old.median - sum(change.causes.values())
    if round(rest, decimals) == 0:
        return say("That is {parts}.", parts=in_a_row(parts))
    return say(
        "That is {parts}; the other {rest} is too small or too uncertain to assign.",
        parts=in_a_row(parts),
        rest=number(rest, decimals, signed=True),
    )


@sentences.register
def _unpaired(finding: findings.Unpaired) -> Iterator[str]:
    names = some_of(finding.names, _UNPAIRED_REGIONS_NAMED)
    if finding.is_old:
        yield say("Only in the old result: {names}.", names=names)
    else:
        yield say("Only in the new result: {names}.", names=names)


@sentences.register
def _without_nation(_: findings.WithoutNation) -> Iterator[str]:
    yield say("One result does not hold its nation, so the regions' plain mean stands for it.")

"""What was run, in words for a reader who is not at the user's computer."""

from collections.abc import Sequence
from dataclasses import replace

from subtfr.base.notes import listing
from subtfr.national import NATIONAL_MODELS, UN_MODEL
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import (
    in_a_row,
    in_quotes,
    phrase,
    say,
    say_counted,
    shortest,
)
from subtfr.results.record import ASSUMED_SHIFTS, OTHERS_MOVED, Record

_WHOLES_OF_REGIONS = ("all regions", "mean of the regions")
_SOURCES = {
    "table": phrase("Table"),
    "national": phrase("National source"),
    "weights": phrase("Weights"),
    "locations": phrase("Locations"),
    "population": phrase("Population"),
    "indirect_by": phrase("TFR is indirect, by the ages of"),
}
_ORIGINS = {
    "series": phrase("National series"),
    "area": phrase("That row is called"),
    "gaps": phrase("Its gaps, filled in"),
    "observed": phrase("Nation observed"),
    "model": phrase("National model"),
    "world": phrase("World parameters"),
    "updated": phrase("Nation continued from"),
    "history": phrase("National history"),
    "matched": phrase("Nation matched to"),
    "variant": phrase("National variant"),
    "shifted": phrase("National median shifted"),
}


def lead(countries: Sequence[Sequence[Digest]], of_chosen_regions: bool) -> str:
    """Say what the report is. `countries` has the digests of each country's variants."""
    records = [digest.record for variants in countries for digest in variants]
    count = sum(len(variants[0].regions) for variants in countries)
    if records[0].groups:
        areas = say_counted("{count} group of regions", "{count} groups of regions", count)
    else:
        areas = say_counted("{count} region", "{count} regions", count)
    sentences = [
        say(
            "A projection of the total fertility rate (TFR), in children per woman, for {areas}.",
            areas=areas,
        )
    ]
    if of_chosen_regions:
        sentences.append(say("Any warnings are about the larger projection that it is part of."))
    sentences += conditions(records)
    if any(record.origin.kind_of_whole in _WHOLES_OF_REGIONS for record in records):
        sentences.append(
            say(
                "The table has no values for the whole country, so its regions together stand for "
                "the country here. Any other regions are left out of that."
            )
        )
    sentences += dict.fromkeys(kind_of_nation(record) for record in records)
    return " ".join([*sentences, how_to_read(countries[0][0].level)])


def lead_of_comparison(digests: Sequence[Digest]) -> str:
    start = say(
        "The old and the new projection of the total fertility rate (TFR), in children per woman."
    )
    records = [digest.record for digest in digests]
    return " ".join([start, *conditions(records), how_to_read(digests[0].level)])


def conditions(records: Sequence[Record]) -> list[str]:
    """Say if the TFR is indirect, and if the national path was taken as known."""
    sentences = []
    if any(record.inputs.indirect_by for record in records):
        sentences.append(say("The TFR is indirect."))
    variants = dict.fromkeys(record.origin.variant for record in records if record.origin.variant)
    if variants:
        sentence = say_counted(
            "Intervals are conditional on the national variant {names}.",
            "Intervals are conditional on the national variants {names}.",
            len(variants),
            names=in_a_row([in_quotes(variant) for variant in variants]),
        )
        sentences.append(sentence)
    return sentences


def how_to_read(level: float) -> str:
    return say(
        "Many possible futures, called trajectories, were simulated. A median, or a typical value, "
        "has half of them below it. The range in brackets is the {level}% interval, which should "
        "hold the true value in {level} cases of 100.",
        level=shortest(level),
    )


def kind_of_nation(record: Record) -> str:
    """Say where the national trajectories came from, and whether they are official."""
    origin = record.origin
    if origin.region_of:
        inputs_of_parent = replace(record.inputs, national_origin=replace(origin, region_of=""))
        of_parent = kind_of_nation(replace(record, inputs=inputs_of_parent))
        of_region = say(
            "The total is a projection of {place} as a region of {country}, and not an official "
            "projection.",
            place=record.country,
            country=origin.region_of,
        )
        meaning = say(
            "In the rest of this report, the nation stands for {place}.", place=record.country
        )
        return f"{of_region} {of_parent} {meaning}"
    model = say(NATIONAL_MODELS[origin.model or UN_MODEL].in_words)
    if origin.matched:
        official = say(
            "The nation follows published figures for {periods}, which were given as the official "
            "projection.",
            periods=origin.matched_periods.replace(" to ", "–"),
        )
        later = say("Any later years are modelled.")
        if origin.world:
            later = say(
                "Any later years, and any bounds that were not published, follow {model}.",
                model=model,
            )
        return f"{official} {later}"
    if origin.variant:
        return say(
            "The nation is a path that was given, such as an official variant, and no model fit."
        )
    if origin.world:
        return say(
            "The nation is a model fit to its past, and not an official projection. It follows "
            "{model}.",
            model=model,
        )
    source = say("The nation follows trajectories that were given, and was not fitted here.")
    if origin.shifted:
        source = say("The nation is a model fit from a stored simulation, with shifted medians.")
    elif record.inputs.wpp_year or record.made_by == "bayesTFR":
        source = say("The nation is a model fit from a stored simulation.")
    status = say("It is an official projection only if its makers published it as one.")
    return f"{source} {status}"


def settings(digest: Digest) -> dict[str, str]:
    """Return the files and the options of a run, by their labels."""
    record = digest.record.without_folders()  # Earlier releases stored them.
    parameters = [
        f"{name} = {value:.5g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in record.parameters.items()
        # These three are no settings, but what the run found.
        if value is not None and not name.startswith(("gap_", OTHERS_MOVED, ASSUMED_SHIFTS))
    ]
    origin = record.origin.as_json()
    if record.origin.series:
        origin["series"] = say(record.origin.series.value)
    span = {"first": record.first_period, "last": record.last_period}
    periods = say("{first} to {last}, annual", **span)
    if digest.step == 5:
        periods = say("{first} to {last}, five-year", **span)
    facts = {
        say("Made by"): record.made_by,
        say("Method"): record.method,
        say("Parameters"): ", ".join(parameters),
        say("Periods"): periods,
        say("Trajectories"): record.trajectories,
        say("Seed"): record.seed,
        **{say(label): getattr(record.inputs, name) for name, label in _SOURCES.items()},
        say("Women from"): digest.women_source or None,
        **{say(label): _in_words(origin.get(name)) for name, label in _ORIGINS.items()},
    }
    if record.origin.survey_error:
        usual_label = _ORIGINS["observed"]
        facts[say("Nation surveyed")] = facts.pop(say(usual_label))
    return {label: str(value) for label, value in facts.items() if value is not None}


def _in_words(fact: object) -> object:
    if fact is True:
        return say("yes")
    return listing(fact, 12) if isinstance(fact, list) else fact


def messages(digests: Sequence[Digest], kind: str) -> list[str]:
    """Return the "warnings", the "cautions" or the "notes", each once."""
    texts: list[str] = []
    for digest in digests:
        texts += getattr(digest.record.without_folders(), kind)
    return list(dict.fromkeys(texts))

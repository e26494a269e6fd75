"""The method, the sources and the warnings, in words for a reader who did not make the run."""

from collections.abc import Iterator, Mapping, Sequence

from subtfr.reporting import settings
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import phrase, say, shortest
from subtfr.reporting.simulation_error import simulation_error

Fact = tuple[str, str]  # a label and its text
_PAPER = "Ševčíková, Raftery & Gerland (arXiv:1701.01787)"
_METHODS = {
    "scale-ar1": phrase(
        "Each region's TFR is the nation's, times a ratio. The ratio starts from its last "
        "value, moves at random, and slowly returns towards 1. This is Scale-AR(1) of "
        "{paper}."
    ),
    "scale": phrase(
        "Each region keeps its last ratio to the nation's TFR. This is Scale of {paper}."
    ),
    "persistence": phrase(
        "Each region keeps its last TFR. This is a baseline, which expects no change."
    ),
    "bhm": phrase(
        "Each region follows the UN's model of the fertility transition, with parameters that "
        "are drawn towards the nation's. This is the Bayesian hierarchical model of {paper}."
    ),
    "adaptive": phrase(
        "Each region's TFR is the nation's, times a ratio. The region's own past shows how "
        "much of that ratio is lasting, and how much is the noise of small numbers. This is "
        "subtfr's adaptive method."
    ),
}
NO_WARNINGS = phrase("There were no warnings. That alone does not show that the forecast is good.")
_INTERVALS = phrase(
    "If the model is right, the TFR lies within the {level}% interval in {level} cases of 100. "
    "Models are often too sure: the UN's model did not foresee the falls in many countries after "
    "2010."
)


def about(content: Content) -> list[tuple[str, list[Fact]]]:
    """Return sections, each with its heading. What all results share is said once."""
    errors = [(variants[-1].place, how_exact(content, variants)) for variants in content.countries]
    errors = [(place, text) for place, text in errors if text]
    warnings = [(say("Warning"), text) for text in content.warnings]
    cautions = [(say("Caution"), text) for text in content.cautions]
    sections = [
        (say("Warnings"), [*(warnings or [(say("Checks"), say(NO_WARNINGS))]), *cautions]),
        (say("How it was made"), how_it_was_made(content)),
        (say("How exact the medians are"), errors),
        *technical_notes(content),
    ]
    return [(heading, facts) for heading, facts in sections if facts]


def other_notes(content: Content) -> list[Fact]:
    """They are about the reading of the files, so a printed document leaves them out."""
    return [(say("Note"), text) for text in content.other_notes]


def how_exact(content: Content, variants: Sequence[Digest]) -> str:
    """Variants share their random numbers, so the middle one speaks for all."""
    digest = variants[len(variants) // 2]
    return simulation_error(digest, content.key_years(digest))


def technical_notes(content: Content) -> list[tuple[str, list[Fact]]]:
    """Return each country's files and options. Where its variants differ, each value is given."""
    sections = []
    for variants in content.countries:
        settings_by_label = {digest.label: settings.settings(digest) for digest in variants}
        names = dict.fromkeys(name for found in settings_by_label.values() for name in found)
        facts = [(name, _of_each_variant(name, settings_by_label)) for name in names]
        sections.append((say("Technical note: {place}", place=variants[-1].place), facts))
    return sections


def _of_each_variant(name: str, settings_by_label: Mapping[str, Mapping[str, str]]) -> str:
    """Return a setting once if all variants share it, and else with each variant's label."""
    values = {label: found.get(name, say("none")) for label, found in settings_by_label.items()}
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    texts = [value if value == label else f"{label}: {value}" for label, value in values.items()]
    return "; ".join(texts)


def how_it_was_made(content: Content) -> list[Fact]:
    """A comparison says which round a fact is about, unless it holds for both."""
    rounds_by_fact: dict[Fact, set[str]] = {}
    for digest in content.digests:
        round_name, _, _ = digest.label.partition(",")  # as in "old, medium"
        for fact in _facts_of(digest):
            rounds_by_fact.setdefault(fact, set()).add(round_name)
    facts = []
    for (label, text), rounds in rounds_by_fact.items():
        is_of_one_round = content.comparison is not None and len(rounds) == 1
        facts.append((f"{label} ({rounds.pop()})" if is_of_one_round else label, text))
    return facts


def _facts_of(digest: Digest) -> Iterator[Fact]:
    yield say("The nation"), settings.kind_of_nation(digest.record)
    yield say("The regions"), say(_METHODS[digest.record.method], paper=_PAPER)
    if digest.record.from_surveys:
        yield (
            say("The surveys"),
            say(
                "The past values come from surveys, and have sampling errors. A precise survey "
                "counts for more than an imprecise one. The present is uncertain too, so each "
                "trajectory starts from a draw. This method is subtfr's own."
            ),
        )
    if digest.record.is_reconciled_by_births:
        yield (
            say("Adding up"),
            say("In each trajectory, all births over all women give the nation's TFR."),
        )
    elif digest.record.is_reconciled:
        yield (
            say("Adding up"),
            say("In each trajectory, the regions' weighted mean equals the nation's TFR."),
        )
    yield say("The intervals"), say(_INTERVALS, level=shortest(digest.level))
    if digest.variant:
        yield (
            say("Variants"),
            say("The intervals take the national path as known, and leave out its uncertainty."),
        )
    if digest.ages:
        yield (
            say("The ages"),
            say(
                "Each TFR is shared out over the mothers' ages. The nation's pattern follows its "
                "trend, and moves to later ages where fertility is low. Each region keeps most "
                "of its difference from it. This method is subtfr's own."
            ),
        )
    if digest.has_projected_births and digest.women_are_projected:
        yield (
            say("The births"),
            say(
                "They are the rates by age, times the women. Today's girls and women are carried "
                "on for 15 years, in which each cohort grows or shrinks as those of the last ten "
                "years did. The intervals include the uncertainty of their number."
            ),
        )
    elif digest.has_projected_births:
        yield (
            say("The births"),
            say(
                "They are the rates by age, times the women that were given. Their intervals "
                "leave out the uncertainty of the number of women."
            ),
        )

"""Says which options and inputs are not the same in two rounds."""

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from subtfr.comparison.centres import published_medians
from subtfr.comparison.pairing import Pair
from subtfr.comparison.parts import exposure_of
from subtfr.measures.table import TFR
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import in_a_row, in_period, number, percent, say, some_of
from subtfr.reporting.lines import Profile
from subtfr.results.record import Record

# A smaller difference than these is not reported as a revision.
_REVISION_OF_MATCHED_TFR = 0.003  # Two runs meet the same published median this closely.
_REVISION_OF_A_VARIANT = 0.0005
_REVISION_OF_WOMEN = 0.005  # as a share of the old round's women
_LATE_REGIONS_NAMED = 10


def what_differs(pair: Pair) -> Iterator[str]:
    """Yield a sentence for each difference.

    A file may keep its name from round to round, so the numbers of the inputs are compared too.
    """
    old, new = pair.old.digest, pair.new.digest
    yield from _late_regions(old, new)
    yield from _revised_nation(old, new)
    yield from _changed_assumptions(pair)
    yield from _revised_women(pair)
    settings = list(_changed_settings(old.record, new.record))
    if settings:
        yield say("These settings differ: {settings}.", settings="; ".join(settings))
    else:
        yield say("Their settings are the same.")


def _changed_settings(old: Record, new: Record) -> Iterator[str]:
    # Early releases did not store their job. Then only the rest of the records can be compared.
    both_have_jobs = bool(old.job and new.job)
    old_settings = _settings(old, with_job=both_have_jobs)
    new_settings = _settings(new, with_job=both_have_jobs)
    for name in old_settings | new_settings:
        if old_settings.get(name) != new_settings.get(name):
            old_value = old_settings.get(name, say("not given"))
            new_value = new_settings.get(name, say("not given"))
            yield f"{name}: {old_value} → {new_value}"


def _late_regions(old: Digest, new: Digest) -> Iterator[str]:
    """Name the regions whose values end early in one round, and in another year in the other."""
    ends = []
    for old_area, new_area in zip(old.regions, new.regions, strict=True):
        old_end, new_end = _year_of_last_value(old_area), _year_of_last_value(new_area)
        is_late = old_end < old.present or new_end < new.present
        if is_late and old_end != new_end:
            ends.append(f"{new_area.region.name} ({old.period(old_end)} → {new.period(new_end)})")
    if ends:
        yield say(
            "The values of some regions end before a result starts. Their last values in the old "
            "and in the new result are those of: {ends}.",
            ends=some_of(ends, _LATE_REGIONS_NAMED),
        )


def _year_of_last_value(area: Profile) -> int:
    line = area.tfr
    return int(line.past_years[np.isfinite(line.in_table)].max(initial=line.past_years[0]))


def _changed_assumptions(pair: Pair) -> Iterator[str]:
    old, new = _assumed_by_name(pair, is_old=True), _assumed_by_name(pair, is_old=False)
    for name in old | new:
        fields = {
            "name": name,
            "old": _listed(old.get(name, {})),
            "new": _listed(new.get(name, {})),
        }
        if name not in old:
            yield say("Only the new round assumes the TFR of {name}: {new}.", **fields)
        elif name not in new:
            yield say("Only the old round assumed the TFR of {name}: {old}.", **fields)
        elif old[name] != new[name]:
            yield say("The assumed TFR of {name} was {old}, and is now {new}.", **fields)
        else:
            yield say("Both rounds assume the TFR of {name}: {new}.", **fields)


def _assumed_by_name(pair: Pair, *, is_old: bool) -> dict[str, Mapping[str, float]]:
    """Return a round's assumptions, with those that it inherits. Regions have their new names."""
    one_round = pair.old if is_old else pair.new
    record = one_round.data.record
    names = {region.code: region.name for region in one_round.data.regions}
    for area, new_area in zip(one_round.digest.regions, pair.new.digest.regions, strict=True):
        names[area.region.code] = new_area.region.name
    assumed = {names[int(code)]: values for code, values in record.assumed.items() if values}
    return {**record.origin.assumed, **assumed}


def _listed(tfr_by_period: Mapping[str, float]) -> str:
    return in_a_row(
        [in_period(number(tfr, TFR.decimals), period) for period, tfr in tfr_by_period.items()]
    )


def _revised_nation(old: Digest, new: Digest) -> Iterator[str]:
    """Compare any official figures that the national trajectories follow."""
    years = np.intersect1d(old.years[1:], new.years[1:])
    revisions = np.nan_to_num(np.abs(published_medians(new, years) - published_medians(old, years)))
    smallest = _REVISION_OF_A_VARIANT if old.variant and new.variant else _REVISION_OF_MATCHED_TFR
    if revisions.max(initial=0) > smallest:
        period = new.period(years[revisions.argmax()])
        fields = {"size": number(revisions.max(), 3), "period": period}
        if old.variant == new.variant:
            yield say(
                "The official national TFR has been revised, by up to {size} ({period}).", **fields
            )
        else:
            yield say("The official national TFR differs by up to {size} ({period}).", **fields)
        return
    # A nation that is fitted again has other trajectories, which is not worth saying.
    is_fitted = old.record.origin.world or new.record.origin.world or old.record.origin.matched
    checksums = {digest.record.inputs.national_values_sha256 for digest in (old, new)}
    if old.present == new.present and len(checksums - {None}) > 1 and not is_fitted:
        yield say("The national trajectories are not the same.")


def _revised_women(pair: Pair) -> Iterator[str]:
    """Compare the future women, if the user gave them in both rounds."""
    old, new = pair.old.digest, pair.new.digest
    years = np.intersect1d(old.years[1:], new.years[1:])
    if not (_has_given_women(old) and _has_given_women(new) and len(years)):
        return
    old_women, new_women = exposure_of(pair, years).women
    largest_revision = np.nan_to_num(np.abs(new_women / old_women - 1)).max()
    if largest_revision > _REVISION_OF_WOMEN:
        size = percent(largest_revision, 1)
        yield say(
            "The future women have been revised, by up to {size} in a region, where each age "
            "weighs as its fertility.",
            size=size,
        )


def _has_given_women(digest: Digest) -> bool:
    return digest.has_projected_births and not digest.women_are_projected


def _settings(record: Record, with_job: bool) -> dict[str, str]:
    """Return the settings of a run as texts, by name. Those that were not given are left out."""
    settings: dict[str, Any] = {
        say("made by"): record.made_by,
        say("last projected period"): record.last_period,
        # The others have the names that a job file gives them.
        "method": record.method,
        "trajectories": record.trajectories,
        "seed": record.seed,
        "world": record.origin.world or None,
    }
    if with_job:
        settings |= _settings_of_job(record.job)
    else:
        settings |= _files_and_parameters(record)
    return {name: _as_text(value) for name, value in settings.items() if value is not None}


def _settings_of_job(job: Mapping[str, Any]) -> dict[str, Any]:
    """Return the job's keys. A key within a section is named after both, as in "assume file"."""
    settings: dict[str, Any] = {}
    for key, value in job.items():
        if isinstance(value, Mapping):
            settings |= {f"{key} {inner_key}": value[inner_key] for inner_key in value}
        elif key not in ("end_year", "world"):  # The record itself tells these two.
            settings[key] = value
    return settings


def _files_and_parameters(record: Record) -> dict[str, Any]:
    """Return the names of the input files, without their folders, and the main parameters."""
    settings: dict[str, Any] = {}
    for name in ("table", "national", "weights"):
        path = getattr(record.inputs, name)
        # A Windows path may have either kind of slash, so this reads the paths of every system.
        settings[name] = PureWindowsPath(path).name if path else path
    for name in ("phi", "mu", "min_tfr", "reconciled"):
        settings[name] = record.parameters.get(name)
    return settings


def _as_text(value: object) -> str:
    if value == "":  # the name of a file, where the input was an object
        return say("a table in memory")
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    return f"{value:.5g}" if isinstance(value, float) else str(value)

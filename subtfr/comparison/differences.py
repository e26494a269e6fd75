"""Lists the options and the inputs that are not the same in two rounds."""

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from subtfr.base.notes import counted
from subtfr.base.periods import on_years
from subtfr.comparison.changes import published_medians, weighted_women
from subtfr.comparison.pairing import Pair
from subtfr.reporting.digest import Digest
from subtfr.results.record import Record

# A smaller difference than these is not reported as a revision.
_REVISION_OF_PAST_TFR = 0.0005
_REVISION_OF_OFFICIAL_TFR = 0.003  # Two runs meet the same published median this closely.
_REVISION_OF_WOMEN = 0.005  # as a share of the old round's women


def what_differs(pair: Pair) -> list[str]:
    """Return a line for each option or input that differs.

    A file may keep its name from round to round, so the numbers of the inputs are compared too.
    """
    old, new = pair.old.digest, pair.new.digest
    return [
        *_changed_settings(old.record, new.record),
        *_revised_past(old, new),
        *_revised_nation(old, new),
        *_revised_women(pair),
    ]


def _changed_settings(old: Record, new: Record) -> Iterator[str]:
    # Early releases did not store their job. Then only the rest of the records can be compared.
    both_have_jobs = bool(old.job and new.job)
    old_settings = _settings(old, with_job=both_have_jobs)
    new_settings = _settings(new, with_job=both_have_jobs)
    for name in old_settings | new_settings:
        if old_settings.get(name) != new_settings.get(name):
            old_value = old_settings.get(name, "not given")
            new_value = new_settings.get(name, "not given")
            yield f"{name}: {old_value} → {new_value}"


def _revised_past(old: Digest, new: Digest) -> Iterator[str]:
    """Compare the regions' observed TFR in the years that the old round had."""
    years = old.past_years
    old_tfr = np.array([line.tfr.observed for line in old.regions])
    new_tfr = np.array([on_years(line.tfr.observed, new.past_years, years) for line in new.regions])
    revisions = np.nan_to_num(np.abs(new_tfr - old_tfr))  # (region, year)
    count = int(np.count_nonzero(revisions > _REVISION_OF_PAST_TFR))
    if count:
        row, time = np.unravel_index(revisions.argmax(), revisions.shape)
        yield (
            f"past TFR: {counted(count, 'value')} revised, by up to {revisions.max():.3f} "
            f"({new.regions[int(row)].region.name}, {old.periods(years)[time]})"
        )


def _revised_nation(old: Digest, new: Digest) -> Iterator[str]:
    """Compare the national trajectories, and any official figures that they follow."""
    old_checksum = old.record.inputs.national_values_sha256
    new_checksum = new.record.inputs.national_values_sha256
    # If the present has moved on, the trajectories always differ, and that is not worth saying.
    if old.years[0] == new.years[0] and old_checksum != new_checksum:
        yield "national trajectories: not the same"

    years = np.intersect1d(old.years[1:], new.years[1:])
    revisions = np.nan_to_num(np.abs(published_medians(new, years) - published_medians(old, years)))
    if revisions.max(initial=0) > _REVISION_OF_OFFICIAL_TFR:
        period = new.periods(years)[revisions.argmax()]
        yield f"official national TFR: revised by up to {revisions.max():.3f} ({period})"


def _revised_women(pair: Pair) -> Iterator[str]:
    """Compare the future women, if the user gave them in both rounds."""
    old, new = pair.old.digest, pair.new.digest
    years = np.intersect1d(old.years[1:], new.years[1:])
    if not (_has_given_women(old) and _has_given_women(new) and len(years)):
        return
    old_women, new_women = weighted_women(pair, years)
    largest_revision = np.nan_to_num(np.abs(new_women / old_women - 1)).max()
    if largest_revision > _REVISION_OF_WOMEN:
        yield f"future women: revised by up to {largest_revision:.1%}"


def _has_given_women(digest: Digest) -> bool:
    return digest.has_projected_births and not digest.women_are_projected


def _settings(record: Record, with_job: bool) -> dict[str, str]:
    """Return the settings of a run as texts, by name. Those that were not given are left out."""
    assumptions = [f"{code} {dict(tfr)}" for code, tfr in record.assumed.items()]
    settings: dict[str, Any] = {
        "made by": record.made_by,
        "first projected period": record.first_period,
        "last projected period": record.last_period,
        "method": record.method,
        "trajectories": record.trajectories,
        "seed": record.seed,
        "world": record.origin.world or None,
        "assumed TFR": "; ".join(assumptions) or None,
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
    return f"{value:.5g}" if isinstance(value, float) else str(value)

"""The file ages.npz, which holds a result's age pattern, its women and the sums of its groups.

The keys are a released format, so they stay as they are when the code changes its names.
"""

import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from subtfr.base.errors import InputError
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import Coverage
from subtfr.results.age_pattern import AgePattern
from subtfr.results.data import ResultData
from subtfr.results.group_sums import GroupSums
from subtfr.results.women import Women, WomenErrors

# For each type, the key under which each of its fields is stored.
_PATTERN_KEYS = {
    "past": "past",
    "is_observed": "is_observed",
    "national_past": "national_past",
    "national_is_observed": "national_is_observed",
    "national_log_shares": "national",
    "terms": "terms",
    "start": "start",
    "start_error": "start_error",
    "fading": "fading",
    "births_of_a_period": "births",
    "start_pool": "start_pool",
    "drift_pool": "drift_pool",
    "noise_pool": "noise_pool",
    "offsets": "offsets",
    "usual_schedule": "usual_schedule",
    "wants_single_ages": "wants_single_ages",
    "age_reached": "age_reached",
}
_WOMEN_KEYS = {
    "central": "women",
    "source": "women_source",
    "counted_births": "counted_births",
    "counted_total": "counted_total",
    "coverage": "coverage",
}
_ERROR_KEYS = {"reach": "women_reach", "surprises": "women_surprises", "pool": "women_pool"}
_GROUP_KEYS = {"shares": "summed_shares", "births": "summed_births", "women": "summed_women"}
_KEYS_OF_FORMAT_4 = ("age_reached", "coverage")


def needs_format_4(data: ResultData) -> bool:
    """Whether the result has anything that format 3 cannot hold."""
    age_is_reached = data.ages is not None and data.ages.age_reached
    regions_are_not_the_nation = data.women is not None and data.women.coverage != Coverage.WHOLE
    groups_have_draws_of_women = data.group_sums is not None and data.group_sums.women is not None
    return age_is_reached or regions_are_not_the_nation or groups_have_draws_of_women


def write_ages(path: Path, data: ResultData) -> None:
    pattern = data.ages
    assert pattern is not None
    arrays: dict[str, Any] = {
        "groups": np.array([pattern.groups.first, pattern.groups.width]),
        "women_source": "",  # These two are stored even where there are no women.
        "coverage": Coverage.WHOLE,
    }
    arrays |= _by_key(pattern, _PATTERN_KEYS)
    if data.women:
        arrays |= _by_key(data.women, _WOMEN_KEYS)
    if data.women and data.women.errors:
        arrays |= _by_key(data.women.errors, _ERROR_KEYS)
    if data.group_sums:
        arrays |= _by_key(data.group_sums, _GROUP_KEYS)
    if not needs_format_4(data):
        for key in _KEYS_OF_FORMAT_4:
            arrays.pop(key, None)
    np.savez(path, **arrays)


def with_stored_ages(data: ResultData, path: Path) -> ResultData:
    """Return `data` with all that the file holds."""
    try:
        with np.load(path, allow_pickle=False) as file:
            arrays = {key: _scalar_or_array(array) for key, array in file.items()}
        pattern = AgePattern(AgeGroups(*arrays["groups"]), **_by_field(arrays, _PATTERN_KEYS))
        error_fields = _by_field(arrays, _ERROR_KEYS)
        errors = WomenErrors(**error_fields) if error_fields else None
        women_fields = _by_field(arrays, _WOMEN_KEYS)
        women = Women(errors=errors, **women_fields) if "central" in women_fields else None
        group_fields = _by_field(arrays, _GROUP_KEYS)
        group_sums = GroupSums(**group_fields) if group_fields else None
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path} is missing or corrupt.") from None

    time_count, _, trajectory_count = pattern.national_log_shares.shape
    if (len(pattern.start), time_count, trajectory_count) != data.trajectories.shape:
        raise InputError(f"{path} is of another result than the trajectories beside it.")
    return replace(data, ages=pattern, women=women, group_sums=group_sums)


def _by_key(source: object, keys: Mapping[str, str]) -> dict[str, Any]:
    """Return the fields of `source` under their keys. A field that is None is not stored."""
    values = {key: getattr(source, field) for field, key in keys.items()}
    return {key: value for key, value in values.items() if value is not None}


def _by_field(arrays: Mapping[str, Any], keys: Mapping[str, str]) -> dict[str, Any]:
    """Return those of the `keys` that were stored, under the names of their fields."""
    return {field: arrays[key] for field, key in keys.items() if key in arrays}


def _scalar_or_array(array: np.ndarray) -> Any:
    return array.item() if array.ndim == 0 else array

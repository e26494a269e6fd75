"""Joins regions into groups. In each trajectory, a group's TFR is a weighted sum of its members'.

The weights follow from the births and the women (`births/weights.py`), or else are the user's.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.base.deferred import Trajectories
from subtfr.base.errors import InputError, as_list
from subtfr.births.groups import ages_of_groups, every_region_has_women
from subtfr.births.weights import central_weights, weight_draws
from subtfr.counts.weights import read_weights
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.record import Record
from subtfr.tables.options import WEIGHTS

Members = dict[str, list[int]]  # the positions of each group's regions, by the group's name


def aggregate(data: ResultData, groups: Mapping[str, Any] | None, weights: Any) -> ResultData:
    """Return a result whose regions are the groups. Their codes are 1, 2, and so on."""
    members = _members(data, groups)
    # Women by age give the exact TFR of a group, unless the user has chosen weights.
    user_chose_weights = weights is not None or bool(data.record.inputs.weights)
    given_weights = None
    if user_chose_weights or not every_region_has_women(data):
        given_weights = _given_weights(data, weights, members)

    past_year_count = len(data.history_years)
    listed, observed, history = np.empty((3, len(members), past_year_count))
    trajectories = np.zeros((len(members), *data.trajectories.shape[1:]))
    for group, regions in enumerate(members.values()):
        by_year, by_trajectory = _weights_in_group(data, regions, given_weights)
        for region, weight in zip(regions, by_trajectory, strict=True):
            trajectories[group] += weight * data.trajectories[region]
        past_weights = by_year[:, :past_year_count]
        listed[group] = (data.listed[regions] * past_weights).sum(axis=0)
        observed[group] = (data.observed[regions] * past_weights).sum(axis=0)
        history[group] = (data.history[regions] * past_weights).sum(axis=0)

    ages = ages_of_groups(data, list(members.values()), given_weights)
    return replace(
        data,
        regions=tuple(Region(code, name) for code, name in enumerate(members, 1)),
        listed=listed,
        observed=observed,
        history=history,
        trajectories=trajectories,
        record=_record_of_groups(data, members),
        tables={},
        ages=ages.pattern,
        women=ages.women,
        group_sums=ages.sums,
    )


def _weights_in_group(
    data: ResultData, regions: list[int], given_weights: Floats | None
) -> tuple[Floats, Trajectories]:
    """Return the members' weights twice: by (member, year), and by (member, time, trajectory)."""
    if given_weights is None:
        rates = Rates(data)
        return central_weights(rates, regions), weight_draws(rates, regions)
    by_year = given_weights[regions] / given_weights[regions].sum(axis=0)
    return by_year, by_year[:, -len(data.years) :, None]


def _record_of_groups(data: ResultData, members: Members) -> Record:
    member_codes = {
        name: [data.regions[region].code for region in regions] for name, regions in members.items()
    }
    # A group with an assumed member is marked, but has no assumed values of its own.
    assumed: dict[str, dict[str, float]] = {}
    for group_code, codes in enumerate(member_codes.values(), 1):
        if any(str(code) in data.record.assumed for code in codes):
            assumed[str(group_code)] = {}
    rows_in_groups = sorted({region for regions in members.values() for region in regions})
    names = {str(data.regions[row].code): data.regions[row].name for row in rows_in_groups}
    # The job file would repeat the regions, and not these groups.
    return replace(
        data.record,
        job={},
        regions=len(members),
        groups=member_codes,
        member_names=names,
        assumed=assumed,
        merged={},
    )


def _members(data: ResultData, groups: Mapping[str, Any] | None) -> Members:
    if groups is None:
        return {"All regions": list(range(len(data.regions)))}
    if not isinstance(groups, Mapping) or not groups or not all(map(as_list, groups.values())):
        raise InputError("Give groups as {name: [region, ...]}, each with at least one region.")
    members = {}
    for name, regions in groups.items():
        try:
            members[str(name)] = sorted({data.region_index(region) for region in as_list(regions)})
        except InputError as error:
            raise InputError(f"The group '{name}' has an unknown member. {error}") from None
    return members


def _given_weights(data: ResultData, weights: Any, members: Members) -> Floats:
    """Return the user's weights for all years, with the shape (region, year)."""
    shape = (len(data.regions), len(data.all_years))
    if isinstance(weights, str) and weights == "equal":
        return np.ones(shape)
    if weights is not None:
        table = read_weights(WEIGHTS.checked(weights))
        used_rows = sorted({region for regions in members.values() for region in regions})
        used_regions = [data.regions[row] for row in used_rows]
        matrix = np.full(shape, np.nan)
        matrix[used_rows] = table.matrix(data.country, used_regions, data.all_years)
        return matrix
    if "weights" not in data.tables:
        raise InputError(
            "The projection was made without weights. Give `weights`: a table, a mapping from "
            'region to weight, or "equal".'
        )
    return data.tables["weights"].to_numpy(np.float64)

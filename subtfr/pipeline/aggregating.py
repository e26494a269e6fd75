"""Joins regions into groups, trajectory by trajectory."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.births import Births
from subtfr.ages.groups import has_women, pattern_of_groups
from subtfr.ages.rates import Rates
from subtfr.base.deferred import Trajectories
from subtfr.base.errors import InputError, as_list
from subtfr.counts.weights import read_weights
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.tables.options import WEIGHTS


def aggregate(data: ResultData, groups: Mapping[str, Any] | None, weights: Any) -> ResultData:
    members = _members(data, groups)
    # Women by age give the exact TFR of a group, unless the user has chosen weights.
    by_births = weights is None and not data.record.inputs.weights and has_women(data)
    matrix = None if by_births else _weight_matrix(data, weights, members)
    present = len(data.history_years) - 1
    past = np.empty((3, len(members), present + 1))
    trajectories = np.zeros((len(members), *data.trajectories.shape[1:]))
    future: Trajectories
    for index, regions in enumerate(members.values()):
        if matrix is None:
            births = Births(Rates(data))
            shares, future = births.central_weights(regions), births.weights(regions)
        else:
            shares = matrix[regions] / matrix[regions].sum(axis=0)
            future = shares[:, present:, None]
        for region, share in zip(regions, future, strict=True):
            trajectories[index] += share * data.trajectories[region]
        own = np.stack([data.listed[regions], data.observed[regions], data.history[regions]])
        past[:, index] = (own * shares[:, : present + 1]).sum(axis=1)
    codes = {name: [data.regions[r].code for r in regions] for name, regions in members.items()}
    assumed: dict[str, dict[str, float]] = {
        str(code): {}
        for code, own in enumerate(codes.values(), 1)
        if any(str(x) in data.record.assumed for x in own)
    }
    # The job file would repeat the regions, and not these groups.
    record = replace(
        data.record, job={}, regions=len(members), groups=codes, assumed=assumed, merged={}
    )
    return replace(
        data,
        regions=tuple(Region(code, name) for code, name in enumerate(members, 1)),
        listed=past[0],
        observed=past[1],
        history=past[2],
        trajectories=trajectories,
        record=record,
        tables={},
        ages=data.ages and pattern_of_groups(data, list(members.values()), matrix),
    )


def _members(data: ResultData, groups: Mapping[str, Any] | None) -> dict[str, list[int]]:
    if groups is None:
        return {"All regions": list(range(len(data.regions)))}
    if not isinstance(groups, Mapping) or not groups or not all(map(as_list, groups.values())):
        raise InputError("Give groups as {name: [region, ...]}, each with at least one region.")
    return {
        str(name): sorted({data.region_index(region) for region in as_list(regions)})
        for name, regions in groups.items()
    }


def _weight_matrix(data: ResultData, weights: Any, members: dict[str, list[int]]) -> Floats:
    if isinstance(weights, str) and weights == "equal":
        return np.ones((len(data.regions), len(data.all_years)))
    if weights is not None:
        table = read_weights(WEIGHTS.checked(weights))
        used = sorted({region for regions in members.values() for region in regions})
        matrix = np.full((len(data.regions), len(data.all_years)), np.nan)
        regions = [data.regions[region] for region in used]
        matrix[used] = table.matrix(data.country, regions, data.all_years)
        return matrix
    if "weights" not in data.tables:
        raise InputError(
            "The projection was made without weights. Give `weights`: a table, a mapping from "
            'region to weight, or "equal".'
        )
    return data.tables["weights"].to_numpy(np.float64)

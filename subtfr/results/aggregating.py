"""Weighted means of groups of regions, trajectory by trajectory."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError, as_list
from subtfr.counts.weights import read_weights
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.tables.options import WEIGHTS


def aggregate(data: ResultData, groups: Mapping[str, Any] | None, weights: Any) -> ResultData:
    members = _members(data, groups)
    matrix, present = _weight_matrix(data, weights, members), len(data.history_years) - 1
    past = np.empty((3, len(members), present + 1))
    trajectories = np.zeros((len(members), *data.trajectories.shape[1:]))
    for index, regions in enumerate(members.values()):
        for region, share in zip(
            regions, matrix[regions] / matrix[regions].sum(axis=0), strict=True
        ):
            trajectories[index] += share[present:, None] * data.trajectories[region]
        own = np.stack([data.listed[regions], data.observed[regions], data.history[regions]])
        shares = np.broadcast_to(matrix[regions, : present + 1], own.shape)
        past[:, index] = np.average(own, axis=1, weights=shares)
    codes = {name: [data.regions[r].code for r in regions] for name, regions in members.items()}
    # The job file would repeat the regions, and not these groups.
    record = replace(data.record, job={}, regions=len(members), groups=codes)
    return replace(
        data,
        regions=tuple(Region(code, name) for code, name in enumerate(members, 1)),
        listed=past[0],
        observed=past[1],
        history=past[2],
        trajectories=trajectories,
        record=record,
        tables={},
        ages=None,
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

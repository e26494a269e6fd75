"""Writes one country's regions in the layout of bayesTFR's `subnat/c<code>` folder."""

import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bayestfr_bridge.rfiles import MatrixWriter, write_rda
from bayestfr_bridge.values import (
    Floats,
    Ints,
    RValue,
    doubles,
    integers,
    logicals,
    named_list,
    strings,
)

PROBABILITIES = (
    0, 0.025, 0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 0.95, 0.975, 1,
)  # fmt: skip
# bayesTFR puts the true folder here when it loads a result, so the user's own is not stored.
NO_FOLDER = strings(["set when loaded"])
# The result's own files, and those that bayesTFR derives from them.
RESULT_FILES = re.compile(
    r"bayesTFR\.mcmc\.meta\.rda|predictions/"
    r"(prediction\.rda|traj_country[-+.e0-9]+\.rda|ascii_trajectories(_wide)?(_extra)?\.csv|"
    r"projection_summary(_user_friendly|_parameters)?(_adjusted)?\.csv)"
)


@dataclass(frozen=True)
class RegionalResult:
    """What bayesTFR's meta object and prediction object hold of a result."""

    codes: Sequence[int]
    names: Sequence[str]
    step: int
    history_years: Ints  # ends with the present
    listed: Floats  # (region, year), as in the table
    observed: Floats  # without what follows `last.observed`
    history: Floats  # with the medians of what was simulated up to the present
    years: Ints  # starts with the present
    quantiles: Floats  # (region, one of PROBABILITIES, year)
    mean_and_sd: Floats  # (region, 2, year)
    trajectory_count: int
    mu: float
    rho: float
    sigma: float
    min_tfr: float
    wpp_year: int
    # What a national prediction has besides, or otherwise.
    meta_fields: Mapping[str, RValue] = field(default_factory=dict)
    prediction_fields: Mapping[str, RValue] = field(default_factory=dict)
    chain: RValue | None = None


class TrajectoryFiles:
    """Writes the `traj_country<code>.rda` files of one result, from any thread."""

    def __init__(self, folder: Path, years: Ints, count: int) -> None:
        self._folder = folder / "predictions"
        self._folder.mkdir(parents=True, exist_ok=True)
        self._writer = MatrixWriter("trajectories", years.tolist(), count)

    def write(self, code: int, trajectories: Floats) -> None:
        path = self._folder / f"traj_country{code}.rda"
        self._writer.write(path, trajectories)
        # An R user who types 100000 makes bayesTFR look for traj_country1e+05.rda.
        scientific = np.format_float_scientific(float(code), trim="-", exp_digits=2)
        if len(scientific) < len(str(code)):
            shutil.copyfile(path, self._folder / f"traj_country{scientific}.rda")


def write_objects(result: RegionalResult, folder: Path) -> None:
    """Write the meta object and the prediction object."""
    meta = _meta(result)
    write_rda(folder / "bayesTFR.mcmc.meta.rda", "bayesTFR.mcmc.meta", meta)
    prediction = _prediction(result, meta)
    write_rda(folder / "predictions" / "prediction.rda", "bayesTFR.prediction", prediction)


def _by_year(result: RegionalResult, values: Floats) -> RValue:
    return doubles(values.T, [strings(result.history_years), strings(result.codes)])


def of_one_country(result: RegionalResult, values: Floats) -> RValue:
    """Return the matrix with a spare column, since bayesTFR's summaries fail on only one."""
    twice = np.repeat(values.T, 2, axis=1)
    return doubles(twice, [strings(result.history_years), strings([result.codes[0], "spare"])])


def _meta(result: RegionalResult) -> RValue:
    count, periods = result.observed.shape
    unknown = logicals(*[None] * count)
    regions = {"name": unknown, "code": unknown, "area_name": unknown, "area_code": None}
    regions |= {"country_name": strings(result.names), "country_code": integers(result.codes)}
    missing_at_the_end = np.argmax(np.isfinite(result.observed)[:, ::-1], axis=1)
    last_observed = periods - missing_at_the_end  # counted from 1
    fields = {
        "tfr_matrix": _by_year(result, result.observed),
        "tfr_matrix_all": _by_year(result, result.listed),
        "tfr_matrix_observed": _by_year(result, result.observed),
        "nr_countries": integers(count),
        "nr_countries_estimation": integers(count),
        "T_end": integers(periods),
        "regions": named_list(regions),
        "annual.simulation": logicals(result.step == 1),
        "output.dir": NO_FOLDER,
        "phase": doubles(2),
        "start.year": doubles(1750),
        "present.year": doubles(result.years[0]),
        "wpp.year": integers(result.wpp_year),
        "T_end_c": integers(last_observed),
    }
    return named_list({**fields, **result.meta_fields}, "bayesTFR.mcmc.meta")


def _chains(meta: RValue, chain: RValue | None) -> RValue:
    if chain is None:
        return named_list({"meta": meta, "mcmc.list": RValue("list", [])})
    whole = named_list({**chain.items(), "meta": meta}, "bayesTFR.mcmc")
    return named_list({"meta": meta, "mcmc.list": named_list({"1": whole})}, "bayesTFR.mcmc.set")


def _prediction(result: RegionalResult, meta: RValue) -> RValue:
    absent = logicals(None)
    present_index = integers(len(result.history_years))
    axes = [strings(result.codes), strings(PROBABILITIES), strings(result.years)]
    fields = {
        "quantiles": doubles(result.quantiles, axes),
        "traj.mean.sd": doubles(result.mean_and_sd),
        "nr.traj": integers(result.trajectory_count),
        "tfr_matrix_reconstructed": _by_year(result, result.history),
        "output.directory": NO_FOLDER,
        "na.index": integers([]),
        "mcmc.set": _chains(meta, result.chain),
        "nr.projections": doubles(len(result.years) - 1),
        "burnin": absent,
        "thin": absent,
        "end.year": integers(result.years[-1]),
        "use.tfr3": logicals(False),
        "burnin3": absent,
        "thin3": absent,
        "mu": doubles(result.mu).with_attribute("names", strings(["mu"])),
        "rho": doubles(result.rho).with_attribute("names", strings(["rho"])),
        "sigmaAR1": doubles(result.sigma),
        "mu.c": absent,
        "rho.c": absent,
        "min.tfr": doubles(result.min_tfr),
        "use.correlation": absent,
        "start.year": doubles(result.years[0] + result.step),
        "present.year.index": present_index,
        "present.year.index.all": present_index,
    }
    return named_list({**fields, **result.prediction_fields}, "bayesTFR.prediction")

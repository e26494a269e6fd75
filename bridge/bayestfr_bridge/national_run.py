"""What a national prediction has beyond a regional one: the draws behind it, and their settings."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from bayestfr_bridge.posterior import COUNTRY_PHASE3, WORLD_PHASE3, Posterior
from bayestfr_bridge.prediction import MODEL_SETTINGS
from bayestfr_bridge.regional_result import NO_FOLDER
from bayestfr_bridge.rfiles import write_rda
from bayestfr_bridge.values import Floats, RValue, doubles, integers, logicals, named_list, strings

PHASE3_META = "phaseIII/bayesTFR.mcmc.meta.rda"


def write_draws(
    folder: Path, posteriors: Mapping[int, Posterior], recoveries: Sequence[Floats]
) -> None:
    """Write one chain of each phase, without burn-in or thinning, with a row for each trajectory.

    `recoveries` has each country's TFR since its Phase III began.
    """
    observations = [
        doubles(tfr)
        for posterior, tfr in zip(posteriors.values(), recoveries, strict=True)
        if "mu.c" in posterior.country
    ]
    # With no country in Phase III, one value stands for no observed change.
    of_phase3 = {"observations": RValue("list", observations or [doubles(np.nan)])}
    world = next(iter(posteriors.values())).world
    traces = [(name, name, draws) for name, draws in world.items()]
    for code, posterior in posteriors.items():
        for name, draws in posterior.country.items():
            traces.append((name, f"{name}_country{code}", draws))
    for name, file_stem, draws in traces:
        is_phase3 = name in WORLD_PHASE3 + COUNTRY_PHASE3
        chain = folder / ("phaseIII/mc1" if is_phase3 else "mc1")
        if not chain.exists():
            chain.mkdir(parents=True)
            state = chain_object(len(draws), of_phase3 if is_phase3 else {})
            write_rda(chain / "bayesTFR.mcmc.rda", "bayesTFR.mcmc", state)
        _write_trace(chain / f"{file_stem}.txt", draws)
    if "mu" in world:  # Only by this file does bayesTFR know that a run has Phase III.
        meta = _phase3_meta(list(posteriors.values()))
        write_rda(folder / PHASE3_META, "bayesTFR.mcmc.meta", meta)


def _phase3_meta(posteriors: Sequence[Posterior]) -> RValue:
    recovering = 1 + np.flatnonzero(["mu.c" in posterior.country for posterior in posteriors])
    fields = {
        "phase": doubles(3),
        "id_phase3": integers(recovering),
        "nr.countries": integers(len(recovering)),
        "nr.chains": doubles(1),
        "compression.type": strings(["None"]),
        "output.dir": NO_FOLDER,
    }
    return named_list(fields, "bayesTFR.mcmc.meta")


def chains_in(subfolder: str) -> RValue:
    """Return the `output.dir` of a prediction whose chains lie in a folder within the run's.

    If that path does not exist, bayesTFR looks for its last part within the run's folder.
    """
    return strings([f"{NO_FOLDER.strings()[0]}/{subfolder}"])


def chain_object(length: int, more: Mapping[str, RValue]) -> RValue:
    """Return bayesTFR's description of a finished chain with so many draws."""
    fields = {
        "iter": doubles(length),
        "finished.iter": doubles(length),
        "length": doubles(length),
        "thin": doubles(1),
        "id": integers(1),
        "compression.type": strings(["None"]),
        "output.dir": strings(["mc1"]),
        "uncertainty": logicals(False),
        "traces": doubles(0),  # They stay on disk.
        "traces.burnin": doubles(0),
    }
    return named_list({**fields, **more}, "bayesTFR.mcmc")


def _write_trace(path: Path, draws: Floats) -> None:
    """Write a line for each draw. `draws` has the shape (draw,) or (draw, column)."""
    column_count = draws.size // len(draws)
    line = "\t".join(["%r"] * column_count) + "\n"
    template = line * len(draws)
    path.write_text(template % tuple(draws.ravel().tolist()), newline="")


def model_fields(posteriors: Sequence[Posterior]) -> tuple[dict[str, RValue], dict[str, RValue]]:
    """Return the model's fields of the meta object and of the prediction, for these countries."""
    world, settings = posteriors[0].world, posteriors[0].settings
    meta = {name: doubles(settings[name]) for name in MODEL_SETTINGS}
    meta["ar.phase2"] = logicals("rho_phase2" in world)
    is_declining = np.array(["gamma" in posterior.country for posterior in posteriors])
    meta["id_DL"] = integers(1 + np.flatnonzero(is_declining))
    meta["id_Tistau"] = integers(1 + np.flatnonzero(~is_declining))
    meta |= {"nr.chains": doubles(1), "compression.type": strings(["None"])}
    prediction = {
        "burnin": doubles(0),
        "thin": doubles(1),
        "burnin3": doubles(0),
        "thin3": doubles(1),
    }
    prediction["use.tfr3"] = logicals("mu" in world)
    for name, parameter in (("mu", "mu"), ("rho", "rho"), ("sigmaAR1", "sigma.eps")):
        prediction[name] = doubles(world[parameter].mean() if "mu" in world else settings[name])
    for name in COUNTRY_PHASE3:
        means = [np.mean(posterior.country.get(name, np.nan)) for posterior in posteriors]
        prediction[name] = doubles(means)
    return meta, prediction

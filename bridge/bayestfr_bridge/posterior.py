"""Reads the posterior draws behind a national run's trajectories: draw i made trajectory i."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bayestfr_bridge.errors import InputError
from bayestfr_bridge.prediction import Prediction
from bayestfr_bridge.rfiles import read_rda, unpack
from bayestfr_bridge.values import Floats, Ints

_WORLD_PHASE2 = (
    "alpha", "delta", "chi", "psi", "Triangle4", "delta4", "sigma0", "a_sd", "b_sd", "S_sd",
    "const_sd", "mean_eps_tau", "sd_eps_tau",
)  # fmt: skip
_COUNTRY_PHASE2 = ("gamma", "d", "Triangle_c4")
WORLD_PHASE3 = ("mu", "rho", "sigma.mu", "sigma.rho", "sigma.eps")
COUNTRY_PHASE3 = ("mu.c", "rho.c")
_THREE_COLUMNS = ("alpha", "delta", "gamma")


@dataclass(frozen=True)
class Posterior:
    """Draws under bayesTFR's parameter names.

    `country` lacks a phase that the country has not reached, and `world` lacks Phase III if
    the prediction used fixed parameters for it.
    """

    world: Mapping[str, Floats]
    country: Mapping[str, Floats]
    settings: Mapping[str, float]
    warnings: tuple[str, ...] = ()


def read_posterior(prediction: Prediction, code: int) -> Posterior:
    """Read the world's draws and those of the country with this code, one for each trajectory."""
    settings = prediction.settings
    world_names: list[str] = list(_WORLD_PHASE2)
    if settings.get("ar.phase2"):
        world_names.append("rho_phase2")
    country_names: list[str] = list(_COUNTRY_PHASE2) if code in prediction.declining else []
    if _has_draws_of_u(prediction, code):
        country_names.append("U")
    draws = _phase2(prediction, _stems(world_names, country_names, code))

    if settings.get("use.tfr3"):
        country_names_of_phase3 = COUNTRY_PHASE3 if code in prediction.recovering else ()
        draws |= _phase3(prediction, _stems(WORLD_PHASE3, country_names_of_phase3, code))
        world_names += WORLD_PHASE3
        country_names += country_names_of_phase3

    return Posterior(
        world={name: draws[name] for name in world_names},
        country={name: draws[name] for name in country_names},
        settings=settings,
        warnings=_changed_since(prediction, code, draws["mu.c"]) if "mu.c" in draws else (),
    )


def _has_draws_of_u(prediction: Prediction, code: int) -> bool:
    """No method needs them, but a folder of ours must keep them when it is written again."""
    chain = prediction.directory.parent / "mc1"
    is_thinned = prediction.thinned_folder.startswith("thinned_mcmc")
    return not is_thinned and _file(chain, f"U_country{code}").is_file()


def _changed_since(prediction: Prediction, code: int, mu: Floats) -> tuple[str, ...]:
    """Warn if the chains have changed since the prediction was made from them."""
    stored = prediction.recovering[code]
    if abs(mu.mean() - stored) < 1e-6:
        return ()
    return (
        f"the Phase III chains are not those that made the national prediction: their mu.c is "
        f"{mu.mean():.4f} on average, and the prediction's is {stored:.4f}. Run tfr.predict again.",
    )


def _folder_with(prediction: Prediction, part: str) -> Path:
    folders = prediction.chain_folders
    return next((folder for folder in folders if (folder / part).is_dir()), folders[0])


def _stems(world_names: Sequence[str], country_names: Sequence[str], code: int) -> dict[str, str]:
    """Return the name of each parameter's file, without its ending."""
    stems = {name: name for name in world_names}
    return stems | {name: f"{name}_country{code}" for name in country_names}


def _phase2(prediction: Prediction, stems: Mapping[str, str]) -> dict[str, Floats]:
    """Read the thinned chain that the prediction left. Without one, thin the whole chains alike."""
    count = prediction.trajectory_count
    thinned = prediction.directory.parent / prediction.thinned_folder / "mc1"
    is_thinned = prediction.thinned_folder.startswith("thinned_mcmc")
    missing = _missing([thinned], stems)
    if is_thinned and not missing:
        traces = {name: _trace(thinned, stem) for name, stem in stems.items()}
        return {
            name: _evenly_spaced(trace, count, thinned / stems[name])
            for name, trace in traces.items()
        }
    chains = _chains(_folder_with(prediction, "mc1"))
    _require(_missing(chains, stems), also=missing if is_thinned else [])
    chain_thin = _chain_thin(chains[0], prediction)
    burnin = int(prediction.settings.get("burnin", 0))
    stride = max(prediction.settings.get("thin", 1) / chain_thin, 1)
    draws = {}
    for name, stem in stems.items():
        trace = _after_burnin(chains, stem, burnin, chain_thin)
        rows = _rounded_rows(np.arange(1, len(trace) + 1e-9, stride))
        if len(rows) == count:
            trace = trace[rows]
        draws[name] = _evenly_spaced(trace, count, chains[0] / stem)
    return draws


def _phase3(prediction: Prediction, stems: Mapping[str, str]) -> dict[str, Floats]:
    chains = _chains(_folder_with(prediction, "phaseIII") / "phaseIII")
    _require(_missing(chains, stems), also=[])
    burnin = int(prediction.settings.get("burnin3", 0))
    thin = _chain_thin(chains[0], prediction)
    count = prediction.trajectory_count
    return {
        name: _evenly_spaced(_after_burnin(chains, stem, burnin, thin), count, chains[0] / stem)
        for name, stem in stems.items()
    }


def _chains(folder: Path) -> list[Path]:
    found = [path for path in folder.glob("mc*") if re.fullmatch(r"mc\d+", path.name)]
    return sorted(found, key=lambda path: int(path.name[2:])) or [folder / "mc1"]


def _chain_thin(chain: Path, prediction: Prediction) -> int:
    path = chain / "bayesTFR.mcmc.rda"
    thin = read_rda(path, ["bayesTFR.mcmc/thin"], prediction.engine)["bayesTFR.mcmc/thin"]
    if thin is None or thin.kind not in ("integer", "double") or not thin.numbers()[:1].sum() >= 1:
        raise InputError(f"{path} does not say how its chain was thinned.")
    return int(thin.numbers()[0])


def _file(chain: Path, stem: str) -> Path:
    paths = [chain / f"{stem}.txt{suffix}" for suffix in ("", ".gz", ".bz2", ".xz")]
    return next((path for path in paths if path.is_file()), paths[0])


def _missing(chains: Sequence[Path], stems: Mapping[str, str]) -> list[Path]:
    paths = [_file(chain, stem) for chain in chains for stem in stems.values()]
    return [path for path in paths if not path.is_file()]


def _require(missing: Sequence[Path], also: Sequence[Path]) -> None:
    """Stop if the chains lack files. `also` has those that the thinned chain lacks as well."""
    if not missing:
        return
    first = (also or missing)[0].parent
    names = [path.name for path in also or missing if path.parent == first]
    elsewhere = f", and they are not in {missing[0].parent} either" if also else ""
    raise InputError(
        f"The national run's chains are needed, but {first} lacks {', '.join(names)}{elsewhere}. "
        "Get the whole simulation, or choose a method that needs only its trajectories."
    )


def _trace(chain: Path, stem: str) -> Floats:
    """Return one parameter's draws in one chain, with the shape (draw,) or (draw, 3)."""
    path = _file(chain, stem)
    content = unpack(path)
    columns = 3 if stem.split("_country")[0] in _THREE_COLUMNS else 1
    try:
        values = np.loadtxt(io.BytesIO(content.strip() or b"empty"), ndmin=2)
    except ValueError:
        raise InputError(f"{path} is truncated or corrupt: it is no table of numbers.") from None
    if values.shape[1] != columns or not np.isfinite(values).all():
        raise InputError(f"{path} should hold {columns} column(s) without missing values.")
    return values if columns > 1 else values[:, 0]


def _after_burnin(chains: Sequence[Path], stem: str, burnin: int, thin: int) -> Floats:
    # Burn-in counts iterations. A thinned chain stores iteration 1, then every thin-th.
    rows = burnin if thin == 1 or burnin == 0 else 1 + burnin // thin
    return np.concatenate([_trace(chain, stem)[rows:] for chain in chains])


def _rounded_rows(positions: Floats) -> Ints:
    """Round positions that count from 1, as in R, to distinct rows that count from 0."""
    return np.unique(np.rint(positions).astype(np.int64)) - 1


def _evenly_spaced(trace: Floats, count: int, source: Path) -> Floats:
    """Return `count` draws that are evenly spaced over the trace."""
    if len(trace) < count:
        raise InputError(
            f"{source}.txt has {len(trace)} draws after burn-in, too few for the prediction's "
            f"{count} trajectories."
        )
    return trace[_rounded_rows(np.linspace(1, len(trace), count))]

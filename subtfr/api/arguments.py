"""Checks the arguments of a projection, once, before any file is read."""

import secrets
from collections.abc import Mapping
from typing import Any

from subtfr.base.errors import InputError, number, whole_number
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR, MAX_TRAJECTORIES
from subtfr.base.notes import listing
from subtfr.methods import METHODS
from subtfr.methods.align import Horizon
from subtfr.methods.base import Settings
from subtfr.methods.bhm import correlation_number


def optional_whole(value: Any, option: str, *bounds: float) -> int | None:
    return None if value is None else whole_number(value, option, *bounds)


def optional_year(value: Any, option: str) -> int | None:
    return optional_whole(value, option, FIRST_YEAR, LAST_YEAR)


def _optional_number(value: Any, option: str, *bounds: float) -> float | None:
    return None if value is None else number(value, option, *bounds)


def checked_seed(seed: Any) -> int:
    """Without one, a new one that fits an R integer."""
    return secrets.randbelow(2**31) if seed is None else whole_number(seed, "--seed")


def checked_threads(threads: Any) -> int | None:
    return optional_whole(threads, "--threads", 1, 1024)


def checked_axis(axis: str) -> str:
    if axis not in ("regional", "national"):
        raise InputError(f"--axis must be regional or national, not '{axis}'.")
    return axis


def checked_method(method: object) -> str:
    name = str(method).lower().replace("_", "-")
    if name not in METHODS:
        raise InputError(f"Unknown method '{method}': choose from {', '.join(METHODS)}.")
    return name


def checked_horizon(start_year: Any, end_year: Any, trajectories: Any) -> Horizon:
    return Horizon(
        optional_year(start_year, "--start-year"),
        optional_year(end_year, "--end-year"),
        optional_whole(trajectories, "--trajectories", 1, MAX_TRAJECTORIES),
    )


def refuse_unused_options(methods: list[str], options: Mapping[str, Any]) -> None:
    """An option that did nothing would let the user believe in a result that was not made."""
    for option, value in options.items():
        if value is not None and not any(option in METHODS[name].options for name in methods):
            owner = next(name for name, method in METHODS.items() if option in method.options)
            raise InputError(f"--{option} belongs to {owner}, not to {', '.join(methods)}.")


def check_reconcile(methods: list[str], weights: object) -> None:
    if weights is None:
        raise InputError("--reconcile needs --weights.")
    if not any(METHODS[name].scales_national for name in methods):
        raise InputError(
            f"--reconcile is for methods that scale a national trajectory, not {listing(methods)}."
        )


def checked_settings(method: str, min_tfr: object, options: Mapping[str, Any]) -> Settings:
    refuse_unused_options([method], options)
    phi, sigma, correlation = (options.get(name) for name in ("phi", "sigma", "correlation"))
    if options.get("estimate") and (phi, sigma) != (None, None):
        raise InputError("Give either --estimate or --phi and --sigma.")
    return Settings(
        min_tfr=number(min_tfr, "--min-tfr", 0, 5),
        phi=_optional_number(phi, "--phi", -1, 1),
        sigma=_optional_number(sigma, "--sigma", 0, 1),
        mu=_optional_number(options.get("mu"), "--mu", 0.1, 10),
        correlation=None if correlation is None else correlation_number(correlation),
        chains=optional_whole(options.get("chains"), "--chains", 2, 50),
        sweeps=optional_whole(options.get("sweeps"), "--sweeps", 1, 1000),
    )

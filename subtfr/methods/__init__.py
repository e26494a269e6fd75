"""The projection methods. Each is a module with `simulate(data, settings, run)`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    module: str  # imported only when used
    options: tuple[str, ...] = ()
    scales_national: bool = False
    needs_posterior: bool = False
    is_random: bool = True


METHODS = {
    "scale-ar1": Method(
        "scale_ar1.model", ("phi", "sigma", "mu", "estimate"), scales_national=True
    ),
    "scale": Method("scale", scales_national=True, is_random=False),
    "persistence": Method("persistence", is_random=False),
    "bhm": Method("bhm.model", ("correlation", "chains", "sweeps"), needs_posterior=True),
    "adaptive": Method("adaptive.model", scales_national=True),
}

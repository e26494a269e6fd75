"""Scale: a region keeps its last observed ratio to the nation.

Ševčíková, Raftery and Gerland, section 4.1.
"""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated, simulate_regions
from subtfr.methods.from_surveys import starting_from_draws
from subtfr.methods.options import MethodOptions
from subtfr.methods.scale_ar1.model import default_parameters
from subtfr.methods.scale_ar1.options import DEFAULT_MU
from subtfr.surveys.ratios import estimate_ratios


def simulate(data: Aligned, settings: MethodOptions, run: Run) -> Simulated:
    """Return each national trajectory times the region's last observed ratio to it."""

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        ratio = paths[:, :1] / data.national[start]
        national = data.national[start + 1 : start + paths.shape[1]]
        np.maximum(ratio * national, settings.min_tfr, out=paths[:, 1:])

    parameters = {"mu": 1.0, "phi": 1.0, "sigma_used": 0.0}
    if data.surveys:  # The ratio has moved between the surveys, so the older ones count for less.
        mean, sd, _ = estimate_ratios(data.surveys, DEFAULT_MU, *default_parameters(data.step))
        from_draws = starting_from_draws(kernel, mean, sd, data, run, settings.min_tfr)
        return Simulated(*simulate_regions(data, run, from_draws), parameters)
    return Simulated(*simulate_regions(data, run, kernel), parameters)

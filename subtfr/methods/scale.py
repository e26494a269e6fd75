"""Scale: a region keeps its last observed ratio to the nation.

Ševčíková, Raftery and Gerland, section 4.1.
"""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated, simulate_regions
from subtfr.methods.options import MethodOptions


def simulate(data: Aligned, settings: MethodOptions, run: Run) -> Simulated:
    """Return each national trajectory times the region's last observed ratio to it."""

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        ratio = paths[:, :1] / data.national[start]
        national = data.national[start + 1 : start + paths.shape[1]]
        np.maximum(ratio * national, settings.min_tfr, out=paths[:, 1:])

    parameters = {"mu": 1.0, "phi": 1.0, "sigma_used": 0.0}
    return Simulated(*simulate_regions(data, run, kernel), parameters)

"""The adaptive method's constants. docs/adaptive.md says how they were fixed."""

from typing import NamedTuple


class Constants(NamedTuple):
    step_sd: float
    noise_sd: float
    phi: float
    rho: float
    trend_share: float
    common_step_sd: float
    common_phi: float
    common_lasting_sd: float
    memory: float
    step_spread_of_countries: float  # the sd of log(step_sd) between countries
    step_spread_of_regions: float


# By step. benchmarks.tune_adaptive fixes them on half of the countries.
CONSTANTS = {
    1: Constants(0.00577, 0.00999, 0.974, 0.87, 0.0823, 0.00914, 0.882, 0.112, 0.9, 0.341, 0.712),
    5: Constants(0.00585, 0.00204, 0.72, 0.617, 3.65, 0.00727, 0.813, 0.0192, 0.917, 1.23, 0.296),
}

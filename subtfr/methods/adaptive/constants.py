"""The adaptive method's constants. docs/adaptive.md says how they were fixed."""

from typing import NamedTuple


class AdaptiveConstants(NamedTuple):
    """The constants for one step. `kalman` has the equations that they belong to."""

    # A region's departure from the common part:
    step_sd: float  # the centre of the candidates for q, the sd of a step of the swing
    noise_sd: float  # the centre of the candidates for h, the sd of the noise
    phi: float  # the share of the swing that is left after one step
    rho: float  # the share of the trend that is left after one step
    trend_share: float  # the variance of a step of the trend, over q^2
    # The part that is common to the country:
    common_step_sd: float
    common_phi: float
    common_lasting_sd: float
    # The weighing of the candidates:
    memory: float  # the weight of an error, over that of the next one
    step_spread_of_countries: float  # the sd of log(step_sd) between countries
    step_spread_of_regions: float  # the same between the regions of one country


# By step. benchmarks.tune_adaptive fixes them on half of the countries.
CONSTANTS = {
    1: AdaptiveConstants(
        0.00577, 0.00999, 0.974, 0.87, 0.0823, 0.00914, 0.882, 0.112, 0.9, 0.341, 0.712
    ),
    5: AdaptiveConstants(
        0.00585, 0.00204, 0.72, 0.617, 3.65, 0.00727, 0.813, 0.0192, 0.917, 1.23, 0.296
    ),
}

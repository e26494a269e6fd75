"""The steps that change the trajectories after the method has made them.

An adjustment is a module with `adjust(simulated, plan)`. It returns `simulated` unchanged unless
the plan's options ask for it. Adding one means one module and one line in `ADJUSTMENTS`.
"""

from subtfr.methods.base import Simulated
from subtfr.pipeline.adjustments import assuming, reconciling
from subtfr.pipeline.plans import Plan

ADJUSTMENTS = [
    reconciling.adjust,
    assuming.adjust,  # A step after reconciling must make the regions add up again, as this does.
]


def adjusted(simulated: Simulated, plan: Plan) -> Simulated:
    """Return the simulation after all the adjustments, in their order."""
    for adjust in ADJUSTMENTS:
        simulated = adjust(simulated, plan)
    return simulated

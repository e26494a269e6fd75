"""The steps that change the trajectories after the method has made them.

An adjustment is a module with `adjust(simulated, plan)`. It returns `simulated` unchanged unless
the plan's options ask for it. Adding one means one module and one line in `ADJUSTMENTS`.
"""

from subtfr.methods.base import Simulated
from subtfr.pipeline.adjustments import reconciling
from subtfr.pipeline.plans import Plan

ADJUSTMENTS = [
    reconciling.adjust,  # This must stay the last, or the regions would not add up.
]


def adjusted(simulated: Simulated, plan: Plan) -> Simulated:
    for adjust in ADJUSTMENTS:
        simulated = adjust(simulated, plan)
    return simulated

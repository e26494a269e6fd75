"""Finds a last survey that its own error cannot explain."""

from collections.abc import Iterator

import numpy as np

from subtfr.methods.scale_ar1.model import default_parameters
from subtfr.methods.scale_ar1.options import DEFAULT_MU
from subtfr.results.checks.facts import ProjectionFacts
from subtfr.surveys.ratios import estimate_ratios

_SLIP_IN_SDS = 5


def far_from_earlier_surveys(facts: ProjectionFacts) -> Iterator[str]:
    """Warn of a last value that is probably a slip, or whose error is stated too low."""
    data = facts.data
    if data.surveys is None:
        return
    surprises = estimate_ratios(data.surveys, DEFAULT_MU, *default_parameters(data.step)).surprises
    last_surprises = surprises[np.arange(len(data.regions)), data.last_observed()]
    is_far = np.abs(last_surprises) > _SLIP_IN_SDS
    if is_far.any():
        yield (
            f"the last survey of {facts.names(is_far)} is further from the earlier ones than their "
            "errors can explain, and the projection starts near it. Check its value and its error, "
            "and whether the region's borders have changed."
        )

"""Hands a finished projection to the checks, and records what they find."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.rates import Rates
from subtfr.base import bound
from subtfr.base.notes import announce
from subtfr.births.weights import central_weights
from subtfr.methods import METHODS
from subtfr.methods.base import Simulated
from subtfr.pipeline.adjustments import adjusted
from subtfr.pipeline.nation import would_be_updated
from subtfr.pipeline.parent import notes_on_parent
from subtfr.pipeline.plans import Plan
from subtfr.pipeline.simulating import simulate
from subtfr.results import checks
from subtfr.results.checks.facts import ProjectionFacts
from subtfr.results.data import ResultData
from subtfr.results.summaries import Description
from subtfr.women.draws import times_with_women


def reviewed(
    result: ResultData, description: Description, simulated: Simulated, plan: Plan
) -> ResultData:
    """Announce what the checks find, and return the result with that in its record."""
    options = plan.options

    def without_bound(regions: Ints) -> Floats:
        unbounded = replace(plan, options=replace(options, min_tfr=0))
        paths = adjusted(simulate(unbounded, in_memory=False), unbounded).trajectories
        return np.stack([bound.published(paths[int(region)]) for region in regions], axis=1)

    def implied_tfr() -> Floats:
        implied = np.full(len(result.years), np.nan)
        times = times_with_women(result)
        if np.any(times > 0):
            weights = central_weights(Rates(result), range(len(result.regions)))[:, -len(implied) :]
            implied[times] = (weights * description.mean).sum(axis=0)[times]
        return implied

    def can_update() -> bool:
        if not METHODS[options.method].scales_national:
            return False
        return would_be_updated(plan.inputs, plan.table, options, plan.nation, plan.data)

    lower95, *published = (description.quantiles[level] for level in checks.PROBABILITIES)
    facts = ProjectionFacts(
        table=plan.table,
        nation=plan.nation,
        data=plan.data,
        method=options.method,
        settings=options,
        parameters=simulated.parameters,
        published=np.array(published),
        lower95=lower95,
        past_errors=simulated.past_errors,
        chose_count=options.trajectories is not None,
        without_bound=without_bound,
        is_assumed=np.isin(np.arange(len(result.regions)), list(plan.assumed or ())),
        has_given_weights=options.weights is not None,
        implied_tfr=implied_tfr,
        can_update=can_update,
    )
    findings = [*checks.review(facts), *notes_on_parent(result, plan.inputs.national)]
    announce(findings)
    return replace(result, record=result.record.with_notes(findings))

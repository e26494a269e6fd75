"""Makes the regions add up to the national TFR: by their births and women, or by weights."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.base.deferred import SMALL_BYTES, Deferred, Trajectories, changed, whole
from subtfr.base.notes import Notes, flags, listing
from subtfr.base.periods import period_name
from subtfr.births.weights import weight_draws
from subtfr.methods.base import Simulated
from subtfr.pipeline.adjustments.scale_factors import TINY, scale_factors
from subtfr.pipeline.plans import Plan
from subtfr.pipeline.simulating import result_of

_NOTICEABLE_GAP, _LARGE_REST = 0.01, 0.1


def adjust(simulated: Simulated, plan: Plan) -> Simulated:
    """Scale the regions in each projected period.

    The present stays as observed, so its gap to the nation closes in the first step.
    """
    if not plan.options.reconcile:
        return simulated
    trajectories, notes = simulated.trajectories, Notes(simulated.notes)
    if trajectories.nbytes < SMALL_BYTES:
        trajectories = whole(trajectories, f"Projecting {plan.data.country}", plan.options.threads)
    national = plan.data.national[plan.data.present :]
    trajectories, factors = _scaled(trajectories, _shares(simulated, plan), national, [], plan)
    _warn_of_unprojected_regions(plan, notes)
    parameters = simulated.parameters | _report(1 / factors[0] - 1, plan, notes)
    return replace(simulated, trajectories=trajectories, parameters=parameters, notes=tuple(notes))


def around(fixed: list[int], simulated: Simulated, plan: Plan) -> Simulated:
    """Leave the `fixed` regions as they are, and let the others make up the rest."""
    trajectories, shares, notes = (
        simulated.trajectories,
        _shares(simulated, plan),
        Notes(simulated.notes),
    )
    rest = plan.data.national[plan.data.present :] - sum(shares[x] * trajectories[x] for x in fixed)
    is_free = ~np.isin(np.arange(trajectories.shape[0]), fixed)[:, None, None]
    of_others = Deferred(trajectories.shape, lambda block: shares[block] * is_free[block])
    trajectories, factors = _scaled(trajectories, of_others, rest, fixed, plan)
    if too_high := np.count_nonzero(factors[1:] <= 0):
        notes.warn(
            f"{plan.data.country}: {flags.assume} leaves too little for the other regions in "
            f"{too_high:,} of {factors[1:].size:,} national values. There they stay at "
            f"{flags.min_tfr(plan.options.min_tfr)}, and the regions add up to more than the "
            "nation."
        )
    elif (change := np.abs(np.median(factors[1:], axis=1) - 1).max()) > _LARGE_REST:
        notes.warn(
            f"{plan.data.country}: to make up for {flags.assume}, the other regions move by up to "
            f"{change:.0%}. Check that the assumptions fit the national TFR."
        )
    return replace(simulated, trajectories=trajectories, notes=tuple(notes))


def _scaled(
    trajectories: Trajectories, shares: Trajectories, target: Floats, fixed: list[int], plan: Plan
) -> tuple[Trajectories, Floats]:
    min_tfr, threads = plan.options.min_tfr, plan.options.threads
    factors = scale_factors(trajectories, shares, target, min_tfr, threads)

    def scale(block: slice, paths: Floats) -> None:
        for region, future in enumerate(paths[:, 1:], block.start):
            if region not in fixed:
                future.clip(TINY, np.inf, out=future)  # This is faster than np.maximum.
                future *= factors[1:]
                future.clip(min_tfr, np.inf, out=future)

    return changed(trajectories, scale, threads), factors


def _shares(simulated: Simulated, plan: Plan) -> Trajectories:
    """Return each region's weight in the national TFR, by time and trajectory."""
    data = plan.data
    if plan.options.reconciles_births:
        rates = Rates(result_of(plan, simulated), np.float32)
        return weight_draws(rates, range(len(data.regions)), plan.options.threads)
    assert data.weights is not None
    shares: Floats = (data.weights / data.weights.sum(axis=0))[:, data.present :, None]
    return shares


def _warn_of_unprojected_regions(plan: Plan, notes: Notes) -> None:
    country, weights, table = plan.data.country, plan.inputs.weights, plan.table
    if weights:
        totals = table.total.regions if table.total else ()
        rest = weights.unused(country, (*plan.data.regions, *totals))
    else:
        projected = set(plan.data.regions)
        rest = [region.name for region in table.regions if region not in projected]
        rest += table.women.unmatched if table.women else ()
    if rest:
        notes.warn(
            f"{country}: the regions are made to add up to the nation without {listing(rest)}, "
            f"which have {'weights' if weights else 'women'} but no projection."
        )


def _report(gaps: Floats, plan: Plan, notes: Notes) -> dict[str, object]:
    """Say how far the regions were from the nation, and return that for the record."""
    data, min_tfr, by_births = plan.data, plan.options.min_tfr, plan.options.reconciles_births
    national = data.national[data.present :]
    low, gap, high = np.quantile(gaps, [0.025, 0.5, 0.975]).tolist()
    spread = f" ({low:+.1%} to {high:+.1%} in 95% of the trajectories)" if high - low > 1e-3 else ""
    largest = max(-low, high)
    report = (
        notes.warn if largest > _NOTICEABLE_GAP else notes.add if largest > 5e-4 else notes.record
    )
    report(
        f"{data.country}: in {period_name(data.years[data.present], data.step)} the regions' "
        f"{'births imply a TFR that' if by_births else 'weighted mean'} is {abs(gap):.1%} "
        f"{'above' if gap > 0 else 'below'} the national TFR{spread}. Reconciling moves every "
        "region by that much in the first projected period."
    )
    if unreachable := np.count_nonzero(national[1:] < min_tfr):
        enough = np.floor(national[1:].min() * 10) / 10
        notes.warn(
            f"{data.country}: {unreachable:,} of {national[1:].size:,} national values are below "
            f"{flags.min_tfr(min_tfr)}. There the regions stay at that bound and do not add up. "
            f"To have them add up everywhere, give {flags.min_tfr(enough)}."
        )
    found = {"reconciled": True, "gap_at_start": gap, "gap_interval95": [low, high]}
    return found | ({"reconciled_by": "births"} if by_births else {})

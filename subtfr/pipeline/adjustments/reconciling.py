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
from subtfr.results.record import OTHERS_MOVED

# A gap between the regions and the nation at the present, as a share of the national TFR. The first
# draws a warning, and the second a note. A smaller gap is only recorded.
_NOTICEABLE_GAP = 0.01
_VISIBLE_GAP = 5e-4
_VISIBLE_SPREAD = 1e-3  # of that gap, between the trajectories
_LARGE_MOVE = 0.1  # of the other regions, when they make up for an assumption


def adjust(simulated: Simulated, plan: Plan) -> Simulated:
    """Scale the regions in each projected period.

    The present stays as observed, so its gap to the nation closes in the first step. The present
    of surveys is only estimated, and is scaled too.
    """
    if not plan.options.reconcile:
        return simulated
    notes = Notes(simulated.notes)
    trajectories = simulated.trajectories
    if trajectories.nbytes < SMALL_BYTES:
        trajectories = whole(trajectories, f"Projecting {plan.data.country}", plan.options.threads)
    national = plan.data.national[plan.data.present :]
    trajectories, factors = _scaled(trajectories, _shares(simulated, plan), national, [], plan)
    _warn_of_unprojected_regions(plan, notes)
    if plan.data.surveys:
        history = simulated.history.copy()
        history[:, -1] = [np.median(trajectories[row][0]) for row in range(len(history))]
        simulated = replace(simulated, history=history)
    gaps_at_present = 1 / factors[0] - 1
    parameters = simulated.parameters | _report_gap(gaps_at_present, plan, notes)
    _warn_of_nation_below_the_bound(plan, notes)
    return replace(simulated, trajectories=trajectories, parameters=parameters, notes=tuple(notes))


def around(fixed: list[int], simulated: Simulated, plan: Plan) -> Simulated:
    """Leave the `fixed` regions as they are, and let the others make up the rest."""
    notes = Notes(simulated.notes)
    trajectories = simulated.trajectories
    shares = _shares(simulated, plan)
    national = plan.data.national[plan.data.present :]
    rest = national - sum(shares[region] * trajectories[region] for region in fixed)
    is_fixed = np.isin(np.arange(trajectories.shape[0]), fixed)[:, None, None]
    shares_of_others = Deferred(
        trajectories.shape, lambda block: np.where(is_fixed[block], 0, shares[block])
    )
    trajectories, factors = _scaled(trajectories, shares_of_others, rest, fixed, plan)

    too_high = np.count_nonzero(factors[1:] <= 0)
    moves = np.median(factors[1:], axis=1) - 1
    largest_move = np.abs(moves).max()
    if too_high:
        notes.warn(
            f"{plan.data.country}: {flags.assume} leaves too little for the other regions in "
            f"{too_high:,} of {factors[1:].size:,} national values. There they stay at "
            f"{flags.min_tfr(plan.options.min_tfr)}, and the regions add up to more than the "
            "nation."
        )
    elif largest_move > _LARGE_MOVE:
        notes.warn(
            f"{plan.data.country}: to make up for {flags.assume}, the other regions move by up to "
            f"{largest_move:.0%}. Check that the assumptions fit the national TFR."
        )
    parameters = simulated.parameters | {OTHERS_MOVED: _extreme_moves(moves, plan)}
    return replace(simulated, trajectories=trajectories, parameters=parameters, notes=tuple(notes))


def _extreme_moves(moves: Floats, plan: Plan) -> dict[str, float]:
    """Return by period the other regions' largest fall and their largest rise, if they show.

    `moves` is their median change as a share, for each projected period.
    """
    years = plan.data.years[plan.data.present + 1 :]
    extreme_times = []
    if moves.min() < -_VISIBLE_GAP:
        extreme_times.append(moves.argmin())
    if moves.max() > _VISIBLE_GAP:
        extreme_times.append(moves.argmax())
    step = plan.data.step
    return {period_name(int(years[time]), step): float(moves[time]) for time in extreme_times}


def _scaled(
    trajectories: Trajectories, shares: Trajectories, target: Floats, fixed: list[int], plan: Plan
) -> tuple[Trajectories, Floats]:
    """Scale all regions but the `fixed` ones, so that their weighted sum is the target.

    Return the trajectories and the factors. `target` and the factors are (time, trajectory).
    """
    min_tfr, threads = plan.options.min_tfr, plan.options.threads
    factors = scale_factors(trajectories, shares, target, min_tfr, threads)

    first = 0 if plan.data.surveys and not fixed else 1  # the first time that is scaled

    def scale(block: slice, paths: Floats) -> None:
        for region, future in enumerate(paths[:, first:], block.start):
            if region not in fixed:
                future.clip(TINY, np.inf, out=future)  # This is faster than np.maximum.
                future *= factors[first:]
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
    """Warn of regions that have weights or women, but are no part of the sum."""
    weights, table = plan.inputs.weights, plan.table
    country = plan.data.country
    if weights:
        totals = table.total.regions if table.total else ()
        rest = weights.unused(country, (*plan.data.regions, *totals))
    else:
        projected = set(plan.data.regions)
        rest = [region.name for region in table.regions if region not in projected]
        if table.women:
            rest += table.women.unmatched
    if rest:
        notes.warn(
            f"{country}: the regions are made to add up to the nation without {listing(rest)}, "
            f"which have {'weights' if weights else 'women'} but no projection."
        )


def _report_gap(gaps: Floats, plan: Plan, notes: Notes) -> dict[str, object]:
    """Say how far the regions were from the nation at the present, and return that for the record.

    `gaps` has a value for each trajectory: the regions' TFR divided by the nation's, minus 1.
    """
    data, by_births = plan.data, plan.options.reconciles_births
    lower, gap, upper = np.quantile(gaps, [0.025, 0.5, 0.975]).tolist()
    subject = "the regions' births imply a TFR that" if by_births else "the regions' weighted mean"
    side = "above" if gap > 0 else "below"
    spread = ""
    if upper - lower > _VISIBLE_SPREAD:
        spread = f" ({lower:+.1%} to {upper:+.1%} in 95% of the trajectories)"
    if data.surveys:  # Their present is reconciled too, so the result no longer shows this gap.
        spread += " before it is reconciled"
    text = (
        f"{data.country}: in {period_name(data.years[data.present], data.step)} {subject} is "
        f"{abs(gap):.1%} {side} the national TFR{spread}. Reconciling moves every region by that "
        f"much {'from then on' if data.surveys else 'in the first projected period'}."
    )
    largest = abs(gap) if data.surveys else max(-lower, upper)  # Their draws always differ.
    if largest > _NOTICEABLE_GAP:
        notes.warn(text)
    elif largest > _VISIBLE_GAP:
        notes.add(text)
    else:
        notes.record(text)

    parameters = {"reconciled": True, "gap_at_start": gap, "gap_interval95": [lower, upper]}
    if by_births:
        parameters["reconciled_by"] = "births"
    return parameters


def _warn_of_nation_below_the_bound(plan: Plan, notes: Notes) -> None:
    """Warn if the nation goes below the regions' lower bound, where they cannot add up to it."""
    min_tfr = plan.options.min_tfr
    future = plan.data.national[plan.data.present + 1 :]
    unreachable = np.count_nonzero(future < min_tfr)
    if unreachable:
        low_enough = np.floor(future.min() * 10) / 10
        notes.warn(
            f"{plan.data.country}: {unreachable:,} of {future.size:,} national values are below "
            f"{flags.min_tfr(min_tfr)}. There the regions stay at that bound and do not add up. "
            f"To have them add up everywhere, give {flags.min_tfr(low_enough)}."
        )

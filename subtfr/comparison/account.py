"""Tells in a few paragraphs how the old round did, what changed, and what was done differently."""

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from subtfr.base.notes import counted, listing
from subtfr.base.periods import on_years, period_name, round_years
from subtfr.comparison.changes import published_medians, weighted_women
from subtfr.comparison.pairing import Pair
from subtfr.results.record import Record

_NAMES, _DIGITS = {"tfr": "TFR", "births": "births"}, {"tfr": ".2f", "births": ",.0f"}
_TOTALS = {"tfr": "the national TFR", "births": "the total of births"}
# Chance alone should exceed the limit anywhere in one comparison of a hundred. The years of a
# series move together, and count as this many independent values.
_FALSE_ALARMS, _VALUES_IN_A_SERIES = 0.01, 10
_NAMED = 3
_MATCHED_TO = 0.003  # Two runs meet the same published median so closely.


def account(pair: Pair, changes: pd.DataFrame) -> list[str]:
    old, new = pair.old.digest, pair.new.digest
    series = changes.groupby(["measure", "reg_code", "is_total"]).ngroups
    limit = -ndtri(_FALSE_ALARMS / 2 / max(series, 1) / _VALUES_IN_A_SERIES)
    rows = changes.assign(
        change=changes["new"] - changes["old"],
        period=[period_name(year, new.step) for year in changes["year"]],
        limit=limit * changes["simulation_error"] + 1e-6 * changes["old"],
    )
    paragraphs: list[str] = []
    for measure, own in rows[rows["observed"]].groupby("measure", sort=False):
        paragraphs += _how_it_did(str(measure), own)
    if not paragraphs:
        paragraphs.append("The new result has observed nothing that the old one projected.")
    for measure, own in rows[rows["year"] > new.years[0]].groupby("measure", sort=False):
        years = np.unique([new.years[0], *own["year"]])
        paragraphs.append(_what_changed(str(measure), own, round_years(years, new.step)[1:3]))
    if not (old.nation and new.nation):
        paragraphs.append(
            "One result does not hold its nation, so the regions' plain mean stands for it."
        )
    for which, names in (("old", pair.old.others), ("new", pair.new.others)):
        if names:
            paragraphs.append(f"Only in the {which} result: {listing(names, 30)}.")
    return paragraphs


def _how_it_did(measure: str, rows: pd.DataFrame) -> Iterator[str]:
    name, digits, regions = _NAMES[measure], _DIGITS[measure], rows[~rows["is_total"]]
    if regions.empty:
        return
    periods = " to ".join(dict.fromkeys([regions["period"].min(), regions["period"].max()]))
    errors, widths = regions["change"], regions["old_upper80"] - regions["old_lower80"]
    scale, unit, shown = (
        (1, "", ".3f") if measure == "tfr" else (100 / regions["new"].mean(), "%", ".1f")
    )
    held = regions["new"].between(regions["old_lower80"], regions["old_upper80"])
    said = (
        f"The old projection missed the regions' {name} of {periods} by "
        f"{scale * errors.abs().mean():{shown}}{unit} on average, and was too "
        f"{'high' if errors.mean() < 0 else 'low'} by {scale * abs(errors.mean()):{shown}}{unit}. "
    )
    if widths.max() > 0:
        said += (
            f"Its 80% intervals held {held.sum():,} of {len(held):,} values ({held.mean():.0%}). "
        )
    sizes = regions[["from_nation", "from_region", "from_women"]].abs().sum()
    shares = sizes / max(sizes.sum(), 1e-12)
    women = f", {shares['from_women']:.0%} the women's" * (measure == "births")
    said += (
        f"Of the misses, {shares['from_nation']:.0%} was the nation's{women} and "
        f"{shares['from_region']:.0%} the regions' own."
    )
    for total in rows[rows["is_total"]].tail(1).to_dict("records"):
        said += f" In {total['period']}, {_TOTALS[measure]} was {_against(total, digits)}."
    yield said + " Regions miss together, so these are not independent tests." * (measure == "tfr")

    surprise = errors.abs() / widths.where(widths > 0, 1)
    largest = regions.loc[surprise.sort_values(ascending=False).index].drop_duplicates("reg_code")
    told = (
        f"{x['name']} in {x['period']} had {_against(x, digits)}"
        for x in largest.head(_NAMED).to_dict("records")
    )
    yield f"The largest surprises in {name}: {'; '.join(told)}."


def _against(row: Mapping[Any, Any], digits: str) -> str:
    low, high = (f"{row[bound]:{digits}}" for bound in ("old_lower80", "old_upper80"))
    return f"{row['new']:{digits}} against {row['old']:{digits}}" + f" ({low}–{high})" * (
        low != high
    )


def _what_changed(measure: str, rows: pd.DataFrame, years: list[int]) -> str:
    name, is_clear = _NAMES[measure], rows["change"].abs() > rows["limit"]
    last = rows[(rows["year"] == years[-1]) & ~rows["is_total"]]
    if not is_clear.any():
        typical = format(last["limit"].median(), _DIGITS[measure])
        return (
            f"No change in the projected {name} is beyond the simulation error, which for a "
            f"typical region is up to {typical} in {last['period'].max()}."
        )
    beyond = last[is_clear[last.index]]
    sentences = [
        f"The{_TOTALS[measure].removeprefix('the')} in {_change(row, measure)}."
        for row in rows[rows["is_total"] & rows["year"].isin(years)].to_dict("records")
    ]
    sentences.append(
        f"In {last['period'].max()}, the change in {name} is beyond the simulation error in "
        f"{len(beyond):,} of {counted(len(last), 'region')}."
    )
    sizes = beyond["change"].abs() / (beyond["old"] + 1)
    for row in beyond.loc[sizes.nlargest(_NAMED).index].to_dict("records"):
        sentences.append(f"{row['name']} in {_change(row, measure)}.")
    return " ".join(sentences)


def _change(row: Mapping[Any, Any], measure: str) -> str:
    digits = _DIGITS[measure]
    said = f"{row['period']} goes from {row['old']:{digits}} to {row['new']:{digits}}"
    if abs(row["change"]) <= row["limit"]:
        return f"{said}, which is within the simulation error"
    parts = {
        "the nation": row["from_nation"],
        "the region" + "s" * row["is_total"]: row["from_region"],
    }
    parts |= {"the women": row["from_women"]} if measure == "births" else {}
    if row["is_total"] and measure == "tfr":
        return said
    return f"{said}: " + ", ".join(f"{x:+z{digits}} from {source}" for source, x in parts.items())


def what_differs(pair: Pair) -> list[str]:
    """List the options and inputs that are not the same in both rounds."""
    records = [own.digest.record for own in (pair.old, pair.new)]
    have_jobs = all(record.job for record in records)
    old, new = (_settings(record, have_jobs) for record in records)
    differences = [
        f"{name}: {old.get(name, 'not given')} → {new.get(name, 'not given')}"
        for name in dict.fromkeys([*old, *new])
        if old.get(name) != new.get(name)
    ]
    before, now = pair.old.digest, pair.new.digest
    past = np.array(
        [
            [on_years(x.observed, own.past_years, before.past_years) for x in own.regions]
            for own in (before, now)
        ]
    )
    revisions = np.nan_to_num(np.abs(past[1] - past[0]))
    if count := np.count_nonzero(revisions > 0.0005):
        region, time = np.unravel_index(revisions.argmax(), revisions.shape)
        differences.append(
            f"past TFR: {counted(int(count), 'value')} revised, by up to {revisions.max():.3f} "
            f"({now.regions[region].region.name}, {before.periods(before.past_years)[time]})"
        )
    if (
        before.years[0] == now.years[0]
        and len({x.inputs.national_values_sha256 for x in records}) > 1
    ):
        differences.append("national trajectories: not the same")
    return [*differences, *_revised_inputs(pair)]


def _revised_inputs(pair: Pair) -> Iterator[str]:
    """A file may keep its name from round to round, while its numbers change."""
    old, new = pair.old.digest, pair.new.digest
    years = np.intersect1d(old.years[1:], new.years[1:])
    gaps = np.nan_to_num(np.abs(published_medians(new, years) - published_medians(old, years)))
    if gaps.max(initial=0) > _MATCHED_TO:
        period = new.periods(years)[gaps.argmax()]
        yield f"official national TFR: revised by up to {gaps.max():.3f} ({period})"
    if all(x.has_projected_births and not x.women_are_projected for x in (old, new)) and len(years):
        before, now = weighted_women(pair, years)
        if (largest := np.nan_to_num(np.abs(now / before - 1)).max()) > 0.005:
            yield f"future women: revised by up to {largest:.1%}"


def _settings(record: Record, with_job: bool) -> dict[str, str]:
    """Only later releases store their job, so older results are compared by their records."""
    origin = record.origin
    found: dict[str, Any] = {
        "made by": record.made_by,
        "first projected period": record.first_period,
        "last projected period": record.last_period,
        "method": record.method,
        "trajectories": record.trajectories,
        "seed": record.seed,
        "world": origin.world or None,
        "assumed TFR": "; ".join(f"{x} {dict(own)}" for x, own in record.assumed.items()) or None,
    }
    if with_job:
        for key, value in record.job.items():
            own = (
                {f"{key} {x}": v for x, v in value.items()}
                if isinstance(value, Mapping)
                else {key: value}
            )
            found |= {name: x for name, x in own.items() if name not in ("end_year", "world")}
    else:
        files = {name: getattr(record.inputs, name) for name in ("table", "national", "weights")}
        found |= {name: path and PureWindowsPath(path).name for name, path in files.items()}
        found |= {
            name: record.parameters.get(name) for name in ("phi", "mu", "min_tfr", "reconciled")
        }
    return {
        name: f"{x:.5g}" if isinstance(x, float) else str(x)
        for name, x in found.items()
        if x is not None
    }

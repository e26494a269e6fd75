"""A projection, or a run of several, in a few lines."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from subtfr.base.display import Rows
from subtfr.base.notes import counted, quoted
from subtfr.base.periods import round_years
from subtfr.results.data import ResultData
from subtfr.results.record import Record

_SHOWN_REGIONS = 12


def overview(data: ResultData) -> tuple[str, Rows]:
    times = np.searchsorted(data.years, round_years(data.years, data.step))
    periods, values = data.periods(), data.trajectories[:_SHOWN_REGIONS][:, times]
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9], axis=2)
    rows = [["Region", *(periods[time] for time in times)]]
    for r, region in enumerate(data.regions[:_SHOWN_REGIONS]):
        later = [
            f"{median[r, t]:.2f} ({low[r, t]:.2f}-{high[r, t]:.2f})" for t in range(1, len(times))
        ]
        rows.append([region.name, f"{median[r, 0]:.2f}", *later])
    if len(data.regions) > _SHOWN_REGIONS:
        rows.append([f"and {len(data.regions) - _SHOWN_REGIONS:,} more", *[""] * len(times)])
    title = (
        f"{data.country}: median TFR (80% interval), {data.record.method}, "
        f"{counted(data.trajectories.shape[2], 'trajectory')}"
    )
    return title + conditional([data.record]), rows


def conditional(records: Sequence[Record]) -> str:
    """Further sentences, where TFR is indirect or the national path was taken as known."""
    variants = list(filter(None, dict.fromkeys(own.origin.variant for own in records)))
    which = "variant" if len(variants) == 1 else "variants"
    said = ". The TFR is indirect" * any(own.inputs.indirect_by for own in records)
    return said + f". Intervals are conditional on the national {which} {quoted(variants)}" * bool(
        variants
    )


def run_overview(records: Sequence[Record]) -> tuple[str, Rows]:
    rows = [["Country", "Code", "Regions", "From", "To", "Trajectories", "Sigma"]]
    for record in records:
        sigma = record.parameters.get("sigma_used")
        cells = [record.country, record.country_code, record.regions, record.first_period]
        cells += [record.last_period, record.trajectories, f"{sigma:.5f}" if sigma else "-"]
        rows.append(list(map(str, cells)))
    if len({record.country_code for record in records}) < len(records):
        variants = ["Variant", *(record.origin.variant for record in records)]
        rows = [[*row, variant] for row, variant in zip(rows, variants, strict=True)]
    methods = ", ".join(dict.fromkeys(record.method for record in records))
    seeds = {record.seed for record in records} - {None}
    seed = f", seed {seeds.pop()}" if len(seeds) == 1 else ""
    return f"Regional TFR by {methods}{seed}{conditional(records)}", rows


def fit_in_brief(record: Mapping[str, Any]) -> str:
    """A further line about a national fit of our own; empty for any other source."""
    if not record.get("convergence"):
        return ""
    rhat, ess = zip(*record["convergence"].values(), strict=True)
    length = (
        f", {record['chains']} chains of {record['iterations']:,}" if "chains" in record else ""
    )
    figures = f"R-hat at most {max(rhat):.3f}, ESS at least {min(ess):.0f}"
    return f"\nSeed {record['seed']}{length}, {figures}"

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
    """Return a title and a small table: the TFR of the first regions in round years."""
    times = np.searchsorted(data.years, round_years(data.years, data.step))
    tfr = data.trajectories[:_SHOWN_REGIONS][:, times]
    lower, median, upper = np.quantile(tfr, [0.1, 0.5, 0.9], axis=2)  # each (region, time)

    periods = data.periods()
    rows = [["Region", *(periods[time] for time in times)]]
    for row, region in enumerate(data.regions[:_SHOWN_REGIONS]):
        cells = [region.name]
        for time in range(len(times)):
            cells.append(f"{median[row, time]:.2f}")
            if time > 0 or data.record.from_surveys:  # A survey's present has an interval too.
                cells[-1] += f" ({lower[row, time]:.2f}-{upper[row, time]:.2f})"
        rows.append(cells)
    if len(data.regions) > _SHOWN_REGIONS:
        rows.append([f"and {len(data.regions) - _SHOWN_REGIONS:,} more", *[""] * len(times)])
    title = (
        f"{data.country}: median TFR (80% interval), {data.record.method}, "
        f"{counted(data.trajectories.shape[2], 'trajectory')}"
    )
    return title + conditional([data.record]), rows


def conditional(records: Sequence[Record]) -> str:
    """Return what to add to a title, if TFR is indirect or the national path was taken as known."""
    text = ""
    if any(record.inputs.indirect_by for record in records):
        text += ". The TFR is indirect"
    variants = dict.fromkeys(record.origin.variant for record in records if record.origin.variant)
    if variants:
        noun = "variant" if len(variants) == 1 else "variants"
        text += f". Intervals are conditional on the national {noun} {quoted(variants)}"
    return text


def run_overview(records: Sequence[Record]) -> tuple[str, Rows]:
    """Return a title and a table with a row for each country and variant."""
    rows = [["Country", "Code", "Regions", "From", "To", "Trajectories", "Sigma"]]
    for record in records:
        sigma = record.parameters.get("sigma_used")
        cells = [record.country, record.country_code, record.regions, record.first_period]
        cells += [record.last_period, record.trajectories, f"{sigma:.5f}" if sigma else "-"]
        rows.append([str(cell) for cell in cells])
    has_several_variants = len({record.country_code for record in records}) < len(records)
    if has_several_variants:
        variants = ["Variant", *(record.origin.variant for record in records)]
        rows = [[*row, variant] for row, variant in zip(rows, variants, strict=True)]
    methods = ", ".join(dict.fromkeys(record.method for record in records))
    seeds = {record.seed for record in records} - {None}
    seed = f", seed {seeds.pop()}" if len(seeds) == 1 else ""
    return f"Regional TFR by {methods}{seed}{conditional(records)}", rows


def fit_in_brief(record: Mapping[str, Any]) -> str:
    """Return a further line about a national fit of our own, or "" for any other source."""
    if not record.get("convergence"):
        return ""
    rhat, ess = zip(*record["convergence"].values(), strict=True)
    parts = [f"Seed {record['seed']}"]
    if "chains" in record:
        parts.append(f"{record['chains']} chains of {record['iterations']:,}")
    parts += [f"R-hat at most {max(rhat):.3f}", f"ESS at least {min(ess):.0f}"]
    return "\n" + ", ".join(parts)

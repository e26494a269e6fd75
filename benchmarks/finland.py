"""Finland draws no warning. How did its forecasts do, and how much does the seed matter?

python -m benchmarks.finland
"""

import numpy as np

import subtfr
from benchmarks.common import REGIONAL, print_table
from subtfr.base.public_object import data_of
from subtfr.reporting.digesting import tfr_digest
from subtfr.reporting.simulation_error import standard_error

TABLE, SEEDS = REGIONAL / "finland-annual.txt", range(1, 31)

scores = subtfr.validate(TABLE, methods=["scale-ar1", "adaptive"], seed=1)
rows = scores.table().query("scope == 'regions'")[["method", "n", "bias", "cover80"]].round(2)
cuts = ", ".join(map(str, scores.forecasts["cut"].unique()))
print_table(f"Real forecasts from {cuts}", list(rows), rows.to_numpy().tolist())

runs = [subtfr.project(TABLE, end_year=2050, seed=seed)[246] for seed in SEEDS]
nation = [run.nation_summary()["median"].iloc[-1] for run in runs]
regions = np.std([np.median(run.values[:, -1], axis=1) for run in runs], axis=0, ddof=1)
stated = standard_error(tfr_digest(data_of(runs[0]), [80]), -1)
print(f"\nWarnings: {len(runs[0].record['warnings'])}.")
print(f"Over {len(SEEDS)} seeds, the nation in 2050 is {min(nation):.2f} to {max(nation):.2f}.")
print(f"A typical region's has the sd {np.median(regions):.3f}. The report says {stated:.3f}.")

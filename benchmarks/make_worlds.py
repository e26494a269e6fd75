"""Makes the built-in world posteriors from the UN's annual estimates. It takes about ten minutes.

python -m benchmarks.make_worlds
"""

import time
import warnings
from pathlib import Path

import numpy as np

import subtfr
from benchmarks.common import WORLD
from subtfr.base.countries import Country
from subtfr.base.public_object import data_of
from subtfr.national import world
from subtfr.transition.world.priors import NAMES

FOLDER = Path(world.__file__).with_name("worlds")


def columns_of(national):
    """Draw by `NAMES`."""
    draws = dict(data_of(national).posterior(Country()).world)
    for name in ("alpha", "delta"):
        draws |= {f"{name}_{i + 1}": draws[name][:, i] for i in range(3)}
    return np.column_stack([draws.get(name, 0 * draws["chi"]) for name in NAMES])


def main():
    for annual in (True, False):
        for year in world.BUILT_IN_YEARS:
            start = time.perf_counter()
            fit = subtfr.fit_national(
                WORLD / "wpp2024-annual.tsv", fit_world=True, annual=annual, end_year=2030, seed=1,
                through=None if year == world.BUILT_IN_YEARS[-1] else year,
            )  # fmt: skip
            found, name = fit.convergence, world.built_in_file(1 if annual else 5, year)
            rhat, ess = found["rhat"].max(), found["ess"].min()
            print(
                f"{name}: R-hat {rhat:.3f}, ESS {ess:.0f}, {time.perf_counter() - start:.0f} s",
                flush=True,
            )
            assert rhat <= 1.05 and ess >= 400
            columns = columns_of(fit)
            rows = np.linspace(0, len(columns) - 1, 1000).round().astype(int)
            np.save(FOLDER / name, columns[rows].astype("<f4"))


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    main()

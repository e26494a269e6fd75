"""Compares the BHM with the quantiles that the authors' own program gave."""

from dataclasses import replace

import pandas as pd

import subtfr
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.rfiles import read_rda
from subtfr.methods.bhm.model import regional_series

TABLE, RUN = "regional/holdout-long.tsv", "national/wpp2012-to-1995"


def distance_from_authors(data, *, where_u_is_sampled=False):
    """The mean absolute and mean difference of medians, and the ratio of mean 80% widths."""
    result = subtfr.project(data / TABLE, data / RUN, method="bhm", correlation="none", seed=1)
    both = result.summary().merge(pd.read_csv(data / "reference" / "bhm-1995-quantiles.csv"))
    assert len(both) == 474
    if where_u_is_sampled:
        phases = pd.concat(
            {code: p.tables["phases"] for code, p in result.items()}, names=["country_code"]
        )
        both = both.join(phases, on=["country_code", "reg_code"]).query("phase2_start.isna()")
    gaps = both["median"] - both["q50"]
    widths = (both["upper80"] - both["lower80"]).mean() / (both["q90"] - both["q10"]).mean()
    return gaps.abs().mean(), gaps.mean(), widths


def with_the_authors_upper_levels(data):
    """A stand-in for `regional_series` that repeats an indexing fault of the authors' program.

    Where a region's start of decline is observed, that program leaves U as it found it in the
    world run's chain: the k-th region of a country gets the U of the world's k-th country.
    """
    field = "bayesTFR.mcmc/U_c"
    chain = data / RUN / "thinned_mcmc_3_1500" / "mc1" / "bayesTFR.mcmc.rda"
    levels = read_rda(chain, [field], get_engine("rdata"))[field].numbers()
    table = pd.read_csv(data / TABLE, sep="\t").set_index(["country_code", "reg_code"])
    positions = table.groupby("country_code").cumcount()

    def series(aligned, priors):
        own = [float(levels[positions[aligned.country.code, r.code]]) for r in aligned.regions]
        return [
            one if one.phases.decline is None else replace(one, U_range=(level, level))
            for one, level in zip(regional_series(aligned, priors), own, strict=True)
        ]

    return series

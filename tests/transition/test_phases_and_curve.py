"""The phases and the decline curve, against bayesTFR's."""

import numpy as np
import pandas as pd
import pytest

from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.rfiles import read_rda
from subtfr.transition import compiling, curve
from subtfr.transition.phases import find_phases

from ..support import (
    ANNUAL_RUN,
    FIXTURES,
    NATIONAL,
    RUN,
    needs_data,
)

REAL_RUNS = [
    "wpp2012-to-1990",
    "wpp2012-to-1995",
    "wpp2019-to-2005",
    "wpp2019-to-2020",
    "wpp2024-annual",
]


@pytest.mark.parametrize(
    "folder", [RUN, ANNUAL_RUN, *(pytest.param(NATIONAL / r, marks=needs_data) for r in REAL_RUNS)]
)
def test_phases_equal_bayestfrs_for_every_country(folder):
    names = [
        "tau_c",
        "lambda_c",
        "tfr_matrix_observed",
        "suppl.data/tfr_matrix_all",
        "suppl.data/index.from.all.countries",
    ]
    fields = [f"bayesTFR.mcmc.meta/{name}" for name in names]
    tau, recovery, recent, early, index = read_rda(
        folder / "bayesTFR.mcmc.meta.rda", fields, get_engine("rdata")
    ).values()
    years = np.array((early.row_names() if early else []) + recent.row_names(), dtype=int)
    for country, tfr in enumerate(recent.numbers().T):
        column = index.numbers()[country] if early else np.nan
        before = (
            np.full(len(years) - len(tfr), np.nan)
            if np.isnan(column)
            else early.numbers()[:, int(column) - 1]
        )
        series = np.append(before, tfr)
        found = find_phases(series, years, years[1] - years[0])
        end = np.flatnonzero(np.isfinite(series))[-1]
        assert (-1 if found.decline is None else found.decline + 1) == tau.numbers()[country]
        assert (end if found.recovery is None else found.recovery) + 1 == recovery.numbers()[
            country
        ]


@pytest.mark.parametrize("decrement", [curve.decrement, compiling.decrement])
def test_the_decline_curve_equals_bayestfrs(decrement):
    for r in pd.read_csv(FIXTURES / "decline-curve.csv").itertuples():
        pace, upper = r.d * (1 if r.annual else 5), r.D1 + r.D2 + r.D3 + r.D4
        ours = decrement(r.tfr, upper, r.D1, r.D3, r.D4, pace, np.log(r.p1**2), np.log(r.p2**2))
        assert ours == pytest.approx(r.decrement, abs=1e-12)

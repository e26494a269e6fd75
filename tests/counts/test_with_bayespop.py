"""With bayesPop's own projected women, our births are bayesPop's."""

import numpy as np
import pandas as pd
import pytest

from ..ages.support import BIRTHS, OFFICE
from ..support import alone, may_warn, needs_bayespop, rscript

pytestmark = [needs_bayespop, may_warn("")]


@pytest.mark.parametrize("step", [1, 5])
def test_our_births_equal_bayespops(step, tmp_path):
    options = {"ages": BIRTHS, "end_year": 2035, "annual": step == 1, "trajectories": 101}
    alone(OFFICE, out=tmp_path / "out", **options)
    rscript("births.R", tmp_path / "out/subnat/c9001", step, tmp_path)
    women = {"file": tmp_path / "projection_summary_popsexage.csv", "per": 1}
    result = alone(OFFICE, women=women, **options)
    theirs = pd.read_csv(tmp_path / "projection_summary_births.csv").query("variant == 'median'")
    periods = 15 // step
    theirs = (
        theirs.set_index("country_code")
        .loc[result.summary()["reg_code"].unique()]
        .iloc[:, -periods:]
    )

    # bayesPop has the central age pattern in every trajectory, so that is what must agree.
    women = result._data.ages.women[:, -periods:]
    rates = result.by_age().query("year > 2020")["central"].to_numpy().reshape(women.shape)
    ratios = step * (rates * women).sum(axis=2) / theirs
    np.testing.assert_allclose(ratios, 1, atol=0.002)
    medians = result.births().query("reg_code > 0 and year > 2020")["median"]
    assert step * medians.sum() == pytest.approx(theirs.to_numpy().sum(), rel=0.002)

"""With bayesPop's own projected women, our births are bayesPop's."""

import re

import numpy as np
import pandas as pd
import pytest

from ..ages.support import BIRTHS, OFFICE
from ..support import ROOT, alone, may_warn, needs_bayespop, needs_checkout, rscript

pytestmark = [needs_bayespop, may_warn("in 2020 are unlike those of births.csv")]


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
    women = result._data.women.central[:, -periods:]
    rates = result.by_age().query("year > 2020")["central"].to_numpy().reshape(women.shape)
    ratios = step * (rates * women).sum(axis=2) / theirs
    np.testing.assert_allclose(ratios, 1, atol=0.002)
    medians = result.births().query("reg_code > 0 and year > 2020")["median"]
    assert step * medians.sum() == pytest.approx(theirs.to_numpy().sum(), rel=0.002)


@needs_checkout
@pytest.mark.parametrize("step", [5, 1])
def test_bayespop_runs_the_guides_call_on_data_to_2025(step, tmp_path):
    section = (ROOT / "docs/guide.md").read_text(encoding="utf-8").split("Go on to bayesPop")[1]
    calls = re.findall(r"^pop\.predict\.subnat\(.*?\)\)$", section, re.S | re.M)
    births = pd.read_csv(BIRTHS, comment="#").drop(columns=["country_code", "country"])
    births = births.replace({"name": {"Avalonia": "Canada"}}).assign(year=births["year"] + 5)
    places = births[["reg_code", "name"]].drop_duplicates().replace({"reg_code": {0: 124}})
    places["location_type"] = np.where(places["name"] == "Canada", 0, 4)
    places.to_csv(tmp_path / "locations.txt", sep="\t", index=False)
    options = {"countries": "Canada", "locations": tmp_path / "locations.txt", "end_year": 2050}
    # bayesPop must get an assumed TFR too. This one is far above the region's own 1.7.
    options["assume"] = pd.DataFrame({"name": ["Capital District"], "year": 2026, "tfr": 2.2})
    out = tmp_path / "canada"
    result = alone(births, by_age=True, annual=step == 1, trajectories=11, out=out, **options)
    printed = rscript("guides_call.R", step, calls[step == 1], cwd=tmp_path)
    ours = result.summary(101)["median"][:2].tolist()
    assert ours[1] == pytest.approx(2.2)
    assert [float(tfr) for tfr in printed.split()] == pytest.approx(ours, abs=0.002)

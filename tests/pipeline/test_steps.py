"""The places where the pipeline can be extended, and what the usual job loads."""

import sys
from dataclasses import replace

import numpy as np

from subtfr.pipeline import adjustments

from ..support import RUN, TABLE, WOMEN, may_warn, national, project, run


@may_warn("Reconciling moves every region")
def test_a_new_adjustment_is_one_entry_and_the_regions_still_add_up(monkeypatch):
    def raise_the_first_region(simulated, plan):
        simulated.trajectories[0, 1:] *= 1.2
        return replace(simulated, parameters=simulated.parameters | {"raised": True})

    options = {"weights": WOMEN, "reconcile": True, "min_tfr": 0}
    before = project(**options)
    steps = [raise_the_first_region, *adjustments.ADJUSTMENTS]
    monkeypatch.setattr(adjustments, "ADJUSTMENTS", steps)
    after = project(**options)
    assert after.record["parameters"]["raised"]
    ratios = after.values[:, 1:] / before.values[:, 1:]
    np.testing.assert_allclose(ratios[0] / ratios[1], 1.2)
    np.testing.assert_allclose(after.aggregate().values[0, 1:], national().trajectories(9001)[1:])


def test_the_usual_job_loads_neither_pandas_nor_the_models_that_it_does_not_use(tmp_path):
    job = ("project", TABLE, "--national", RUN, "--out", tmp_path)
    imports = run(sys.executable, "-X", "importtime", "-m", "subtfr", *job).stderr
    assert " subtfr.pipeline.steps" in imports
    for unused in ("pandas", "numba", "subtfr.ages.model", "subtfr.national.un"):
        assert f" {unused}" not in imports

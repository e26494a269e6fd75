"""Regions and nation on one time axis."""

import numpy as np

from ..support import (
    ANNUAL_TABLE,
    HOLDOUT_RUN,
    example_frame,
    may_warn,
    project,
    warned,
)


def test_newer_regional_data_draw_a_warning_with_the_year_that_uses_them():
    with warned("after 2000-2005 are not used.*--start-year 2021"):
        project(run=HOLDOUT_RUN)
    assert project(run=HOLDOUT_RUN, start_year=2021).record["warnings"] == []


def test_reusing_national_trajectories_draws_a_warning():
    with warned("has 200 trajectories, so they are reused"):
        assert project(trajectories=500).values.shape[2] == 500


@may_warn("intervals are too narrow")
def test_annual_columns_on_a_five_year_run_give_either_step():
    assert project(ANNUAL_TABLE).years[:2].tolist() == [2022, 2023]
    averaged = project(ANNUAL_TABLE, annual=False)
    np.testing.assert_allclose(averaged.history().loc[1953:], project().history(), atol=1e-3)


def test_a_table_far_from_the_national_level_draws_a_warning():
    with warned("times the national TFR"):
        project(example_frame().query("country_code == 9003").assign(country_code=9001))

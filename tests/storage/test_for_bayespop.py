"""tests/bridge/test_with_bayestfr.py gives such results to the real bayesPop."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.prediction import read_prediction
from subtfr.base.notes import collected

from ..support import alone, own_table


def test_a_gap_is_filled_in_the_files_and_stays_a_gap_for_us(tmp_path):
    table = own_table()
    table.loc[0, [1995, 2010]] = np.nan
    result = alone(table, trajectories=3)
    result.write(tmp_path, trajectory_csv=True)
    folder, between = tmp_path / "subnat" / "c578", table.loc[0, [2009, 2011]].mean()
    history = read_prediction(folder, get_engine("rdata")).history[0]
    assert np.isnan(history[0])
    assert history[2010 - 1995] == pytest.approx(between)
    rows = pd.read_csv(folder / "trajectories.csv").query("LocID == 1 and Year == 2010")
    assert rows["TF"].tolist() == pytest.approx([between] * 3)
    assert subtfr.read_projection(folder)[578].history().equals(result.history())
    assert np.isnan(subtfr.read_national(folder).history(1).loc[2010])


def test_a_present_before_that_of_bayespop_draws_a_warning_whose_advice_serves(tmp_path):
    for name, options, count in (("early", {}, 1), ("advised", {"start_year": 2021}, 0)):
        with collected() as said:
            alone(own_table(range(1995, 2016)), out=tmp_path / name, **options)
        assert sum("--start-year 2021" in note.text for note in said if note.warning) == count

"""tests/bridge/test_with_bayestfr.py gives such results to the real bayesPop."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.prediction import read_prediction
from bayestfr_bridge.rfiles import unpack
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


@pytest.mark.parametrize(
    ("last", "options", "call"),
    [
        (2015, {}, "present.year = 2015, annual = TRUE."),
        (2025, {"annual": False}, "2025. With keep.vital.events, also give start.year = 1995"),
        (2020, {}, None),
    ],
)
def test_a_note_gives_bayespops_call_where_its_defaults_fail(last, options, call, tmp_path):
    with collected() as said:
        alone(own_table(range(1995, last + 1)), out=tmp_path, **options)
    notes = [note for note in said if "bayesPop" in note.text]
    assert [(call in note.text, note.warning) for note in notes] == [(True, False)] * bool(call)


def test_no_stored_file_has_the_users_folders(tmp_path):
    (folder := tmp_path / "private folder").mkdir()
    own_table().to_csv(folder / "table.csv", index=False)
    subtfr.fit_national(folder / "table.csv", trajectories=20, seed=1).write(folder / "nation")
    alone(folder / "table.csv", national=folder / "nation", out=folder / "out", trajectories=20)
    files = [path for path in folder.glob("*/**/*.*") if path.is_file()]
    assert {".rda", ".json", ".toml"} <= {path.suffix for path in files}
    assert [path.name for path in files if b"private folder" in unpack(path)] == []

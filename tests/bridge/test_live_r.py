"""Live R objects, through rpy2."""

import numpy as np

import subtfr
from bayestfr_bridge.live import columns_from_r

from ..support import RUN, TABLE, national, needs_rpy2, project, refused

pytestmark = needs_rpy2


def r(code):
    from rpy2 import robjects

    return robjects.r(code)


def test_a_live_prediction_is_read_with_its_changes_in_memory():
    load = r("""function(folder) {
        p <- get(load(file.path(folder, "prediction.rda")))
        p$output.directory <- folder
        p$median.shift <- list("9001" = rep(0.25, 17))
        p
    }""")
    live = subtfr.read_national(load(str(RUN / "predictions")))
    assert live.trajectories(9001).equals(national().trajectories(9001) + 0.25)
    assert (
        project(run=live, country=9003, method="bhm")
        .tables["draws"]
        .equals(project(country=9003, method="bhm").tables["draws"])
    )


def test_na_is_an_empty_cell_in_a_column_of_any_type():
    frame = r("""data.frame(whole = c(1L, NA), switch = c(TRUE, NA), text = c("NA", NA),
                            factor = factor(c("a", NA)), level = addNA(c("a", NA)))""")
    cells = [column.strings()[1:] for column in columns_from_r(frame)]
    assert cells == [["1", ""], ["TRUE", ""], ["NA", ""], ["a", ""], ["a", ""]]


def test_an_r_data_frame_with_factors_and_na():
    frame = r("function(f) read.delim(f, comment.char = '#', stringsAsFactors = TRUE)")(str(TABLE))
    assert subtfr.read_regional(frame).to_frame().equals(subtfr.read_regional(TABLE).to_frame())


def test_other_r_objects_are_refused():
    with refused("Expected an R bayesTFR.prediction, but this is a list"):
        subtfr.read_national(r("list(1)"))
    with refused("Expected an R data.frame"):
        subtfr.read_regional(r("1:3"))


def test_to_r_passes_paths_as_values(tmp_path):
    result, folder = project(), tmp_path / "é \"); stop('x'); (\""
    read = r(
        "function(p) as.vector(get(load(file.path(p$output.directory, 'traj_country103.rda'))))"
    )
    for live in (result.to_r(), result.to_r(out=folder)):
        assert list(live.rclass) == ["bayesTFR.prediction"]
        assert np.array_equal(np.array(read(live)), result.values[2].ravel(order="F"))
    assert list(subtfr.project(TABLE, national()).to_r().names) == ["9001", "9002", "9003"]

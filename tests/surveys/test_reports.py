"""Reports show the surveys with their errors, and call nothing of them observed."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

import subtfr

from ..support import alone, may_warn
from .made_up import known_nation, short_history, simulated

pytestmark = short_history
TABLE, _ = simulated()


def bars_and_legend(ax):
    (errorbar,) = ax.containers
    _, _, (bars,) = errorbar
    segments = np.array([segment for segment in bars.get_segments() if len(segment)])
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    plt.close("all")
    return segments, legend


def test_a_chart_has_each_survey_with_its_95_percent_interval(tmp_path):
    alone(TABLE, se_column="se", out=tmp_path)
    segments, legend = bars_and_legend(subtfr.read_projection(tmp_path)[288].plot("Area 2"))
    surveys = TABLE.query("name == 'Area 2'")
    np.testing.assert_allclose(segments[:, 0, 0], surveys["year"])
    np.testing.assert_allclose(segments[:, 0, 1], surveys["tfr"] - 1.96 * surveys["se"])
    np.testing.assert_allclose(segments[:, 1, 1], surveys["tfr"] + 1.96 * surveys["se"])
    assert "Observed" not in legend


@may_warn("no national row")
@pytest.mark.parametrize("table", [TABLE, TABLE.query("reg_code > 0")], ids=["row", "mean"])
def test_the_nation_has_its_surveys_too(table):
    segments, legend = bars_and_legend(alone(table, se_column="se").plot_nation())
    assert len(segments) == 5
    assert "Observed" not in legend


def test_a_nation_that_was_given_keeps_its_observed_past():
    _, legend = bars_and_legend(alone(TABLE, national=known_nation(), se_column="se").plot_nation())
    assert "Observed" in legend


def test_the_page_calls_the_present_an_estimate_and_the_method_our_own(tmp_path):
    alone(TABLE, se_column="se").report(tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text()
    assert "of Ghana is estimated at" in text
    assert "starts from a draw. This method is subtfr" in text


def test_the_printed_present_has_an_interval():
    first_region = repr(alone(TABLE, se_column="se")).splitlines()[2]
    assert re.match(r"Area 1 +[0-9.]+ \(", first_region)

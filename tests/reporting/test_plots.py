"""Each picture holds the numbers that it should, and can be drawn."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import subtfr

from ..support import (
    FIXTURES,
    HOLDOUT_RUN,
    RUN,
    TABLE,
    example_frame,
    may_warn,
    national,
    project,
    refused,
)


@pytest.fixture(autouse=True)
def _draw_and_close():
    yield
    for number in plt.get_fignums():
        plt.figure(number).savefig(io.BytesIO(), dpi=30)
    plt.close("all")


def line(ax, label):
    return next(each for each in ax.lines if each.get_label() == label).get_ydata()


def test_the_fan_chart_draws_on_the_axes_given():
    result, ax = project(country=9002), plt.subplots()[1]
    assert result.plot("Salt Flats", ax=ax) is ax
    np.testing.assert_allclose(line(ax, "Median"), result.summary("Salt Flats")["median"])
    np.testing.assert_allclose(
        line(ax, "National median")[-17:], national().trajectories(9002).median(axis=1)
    )
    assert len(line(ax, "Imputed")) == 3


def test_bayestfrs_result_gets_the_national_paths_on_request():
    ax = subtfr.read_projection(FIXTURES / "expected" / "noisy", national=RUN)[9001].plot(101)
    np.testing.assert_allclose(
        line(ax, "National median")[-17:], national().trajectories(9001).median(axis=1)
    )


def test_a_joint_trajectory_has_its_own_national_path():
    result = project()
    ax = result.plot_trajectory(3)
    assert np.array_equal(line(ax, "Lakeland")[-17:], result.values[2, :, 2])
    assert np.array_equal(line(ax, "National")[-17:], national().trajectories(9001)[3])


def test_names_are_not_read_as_mathematics_or_markup():
    result = project(example_frame().head(2).assign(name=[r"$\nonsense{$", "_<b>x"]))
    assert [ax.get_title().strip() for ax in result.plot_regions()] == [r"\$\nonsense{\$", "_<b>x"]
    assert len(result.plot_trajectory().get_legend().get_texts()) == 3
    assert "<b>" not in result._repr_html_()


def test_the_bhms_pictures():
    result = project(country=9003, method="bhm")
    assert np.array_equal(
        result.plot_correlation("high").images[0].get_array(), result.tables["correlation_high"]
    )
    assert (
        line(result.plot_decline("Oasis"), "Observed in Phase II")[-1]
        == -np.diff(result.history()[303])[-1]
    )
    with refused("method 'bhm'"):
        project().plot_decline(101)


@may_warn("lowest at the edge")
def test_the_pictures_of_evidence():
    scores = subtfr.validate(
        TABLE, national(HOLDOUT_RUN), methods=["scale-ar1", "persistence"], seed=1
    )
    expected = scores.table("horizon").query("method == 'scale-ar1' and scope == 'regions'")
    assert np.array_equal(line(scores.plot("cover80"), "scale-ar1"), expected["cover80"])
    assert np.mean([bar.get_height() for bar in scores.plot_pit().patches]) == pytest.approx(1)
    estimate = subtfr.estimate_ar1(TABLE, national(), bootstrap=0)
    assert np.array_equal(line(estimate.plot()[1], "Loess curve"), estimate.points["change_curve"])

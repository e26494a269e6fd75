"""Regions that flow to and from the disk give what regions in memory give, in little memory."""

import shutil
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base import limits, threads
from subtfr.pipeline.adjustments import reconciling, scale_factors
from subtfr.storage import reading

from ..support import TABLE, WOMEN, flat_nation, may_warn, national, project, refused, wide


@pytest.fixture(autouse=True)
def _all_results_are_large(monkeypatch):
    monkeypatch.setattr(reconciling, "SMALL_BYTES", 0)
    monkeypatch.setattr(reading, "SMALL_BYTES", 0)
    monkeypatch.setattr(threads, "_BLOCK_DOUBLES", 10_000)


@may_warn(
    "Reconciling moves every region",
    "forbids any TFR",
    "lower bound of .* lifts",
    "national values are below",
)
@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive"])
@pytest.mark.parametrize("gathered", [0, 100])
def test_reconciling_in_passes_gives_what_one_array_gives(tmp_path, monkeypatch, method, gathered):
    # Borealia's series end at different times, and this bound holds many of its values.
    options = {
        "country": 9002,
        "method": method,
        "weights": WOMEN,
        "reconcile": True,
        "min_tfr": 1.4,
    }
    held = project(**options)
    assert 0.02 < np.mean(held.values == 1.4) < 0.9
    monkeypatch.setattr(scale_factors, "_MOST_GATHERED", gathered)
    flowed = project(out=tmp_path, threads=3, **options)
    np.testing.assert_allclose(flowed.values, held.values, rtol=1e-13)
    assert flowed.record["warnings"] == held.record["warnings"]


def test_a_result_on_disk_answers_as_one_in_memory(tmp_path):
    held, flowed = (project(country=9002, weights=WOMEN, out=out) for out in (None, tmp_path))
    for question in (
        lambda p: p.summary(),
        lambda p: p.summary("Frontier"),
        lambda p: p.history(),
        lambda p: p.trajectories("Salt Flats"),
        lambda p: p.aggregate().summary(),
        lambda p: p.probability_below(1.5, by=2050).to_frame(),
    ):
        pd.testing.assert_frame_equal(question(flowed), question(held), check_exact=True)
    assert flowed.probability_above(201, 202, year=2050) == held.probability_above(
        201, 202, year=2050
    )
    assert (repr(flowed), flowed.record) == (repr(held), held.record)
    assert "values" not in vars(flowed._data)
    assert np.array_equal(flowed.values, held.values)


def test_a_result_that_changes_under_its_reader_is_not_mixed_up(tmp_path):
    opened = project(out=tmp_path)
    project(out=tmp_path, overwrite=True, seed=2)
    with refused("replaced since"):
        opened.summary()


@may_warn("intervals are too narrow")
@pytest.mark.parametrize("options", [{}, {"method": "adaptive"}, {"reconcile": True}])
def test_memory_does_not_grow_with_the_trajectories_of_all_regions(tmp_path, monkeypatch, options):
    table = wide(np.random.default_rng(0).uniform(1.5, 2.5, (200, 2)), [2019, 2020])
    nation = flat_nation(range(2019, 2040), 2020, trajectories=2000)
    weights = dict.fromkeys(range(1, 201), 1.0)
    size = 200 * 20 * 2000 * 8
    monkeypatch.setattr(limits, "available_memory", lambda: size // 2)
    with refused("GB of memory.*Give --out"):
        subtfr.project(table, nation, weights=weights, **options)
    tracemalloc.start()
    try:
        result = subtfr.project(table, nation, weights=weights, out=tmp_path, threads=2, **options)
        result.summary()
        result.report(tmp_path / "report.html")
        assert tracemalloc.get_traced_memory()[1] < size / 3
    finally:
        tracemalloc.stop()


def test_a_disk_that_is_too_small_is_refused_before_any_work(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with refused("the disk of .* has 0.0 GB free"):
        subtfr.project(TABLE, national(), out=tmp_path / "out")
    assert not list(tmp_path.iterdir())

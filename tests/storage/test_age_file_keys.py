"""The keys of ages.npz are a file format. They must not follow the names in the code."""

import json

import numpy as np
import pytest

import subtfr

from ..support import may_warn

# Each key, with its type and its number of axes.
OF_AGES = {
    "groups": "int64 2", "past": "float64 3", "is_observed": "bool 2",
    "national_past": "float64 2", "national_is_observed": "bool 1", "national": "float32 3",
    "terms": "float64 2", "start": "float64 2", "start_error": "float64 3", "fading": "float64 1",
    "births": "float64 1", "start_pool": "float64 2", "drift_pool": "float16 3",
    "noise_pool": "float16 3", "offsets": "int64 1", "usual_schedule": "float64 1",
    "wants_single_ages": "bool 0", "women_source": "text 0",
}  # fmt: skip
OF_WOMEN = {"women": "float32 3", "counted_births": "float64 2", "counted_total": "float64 1"}
OF_PROJECTED_WOMEN = {
    "women_reach": "float32 3", "women_surprises": "float32 3", "women_pool": "float32 2",
}  # fmt: skip
OF_GROUPS = {"summed_shares": "float32 4", "summed_births": "float64 3"}
OF_FORMAT_4 = {"age_reached": "bool 0", "coverage": "text 0"}


def projected(**options):
    table = subtfr.example_path("births.csv")
    return subtfr.project(table, seed=1, end_year=2024, trajectories=100, **options)[9001]


def stored(projection, folder):
    """Return the format's version and the keys."""
    projection.write(folder)
    country = folder / "subnat" / "c9001"
    with np.load(country / "ages.npz") as arrays:
        keys = {
            key: f"{'text' if array.dtype.kind == 'U' else array.dtype} {array.ndim}"
            for key, array in arrays.items()
        }
    return json.loads((country / "subtfr.json").read_text())["format_version"], keys


@pytest.fixture
def projected_women():
    return {"population": subtfr.example_path("population.csv"), "project_women": True}


@may_warn("trajectories")
def test_the_keys_of_rates_without_women(tmp_path):
    table = subtfr.example_path("office.csv")
    ages = subtfr.example_path("births.csv")
    projection = subtfr.project(table, ages=ages, seed=1, end_year=2024, trajectories=100)[9001]
    assert stored(projection, tmp_path) == (3, OF_AGES)


@may_warn("trajectories")
def test_the_keys_of_projected_women(projected_women, tmp_path):
    expected = OF_AGES | OF_WOMEN | OF_PROJECTED_WOMEN
    assert stored(projected(**projected_women), tmp_path) == (3, expected)


@may_warn("trajectories")
def test_the_keys_of_groups(tmp_path):
    groups = projected(women=subtfr.example_path("future-women.csv")).aggregate()
    expected = OF_AGES | OF_WOMEN | OF_GROUPS
    del expected["counted_total"]
    assert stored(groups, tmp_path) == (3, expected)


@may_warn("trajectories")
def test_the_keys_of_the_age_reached(projected_women, tmp_path):
    expected = OF_AGES | OF_WOMEN | OF_PROJECTED_WOMEN | OF_FORMAT_4
    assert stored(projected(**projected_women, age_reached=True), tmp_path) == (4, expected)

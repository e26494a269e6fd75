"""A job that is too large is refused before the nation is fitted."""

from types import SimpleNamespace

import pytest

import subtfr
from subtfr.ages import model
from subtfr.base import limits
from subtfr.evidence.validation import national_runs
from subtfr.methods import align
from subtfr.national import fitting
from subtfr.pipeline import room

from ..support import may_warn, refused

BIRTHS, POPULATION = subtfr.example_path("births.csv"), subtfr.example_path("population.csv")
OFFICE = subtfr.example_path("office.csv")


@pytest.mark.parametrize(
    ("table", "options", "what"),
    [
        (
            BIRTHS,
            {"population": POPULATION, "project_women": True, "end_year": 2030},
            "The ages of",
        ),
        (OFFICE, {"ages": BIRTHS, "end_year": 2025}, "The ages of"),
        (OFFICE, {"end_year": 2200}, "Avalonia"),
        (OFFICE, {"method": "bhm", "annual": False}, "The BHM"),
    ],
)
def test_a_million_trajectories_are_refused_before_the_fit(
    table, options, what, monkeypatch, tmp_path
):
    monkeypatch.setattr(limits, "available_memory", lambda: 4 * 10**9)
    monkeypatch.setattr(fitting, "fit_nations", lambda *_: pytest.fail("The fit began."))
    with refused(f"{what}.* would need .* --trajectories"):
        subtfr.project(table, trajectories=1_000_000, out=tmp_path / "out", **options)
    assert list(tmp_path.iterdir()) == []


@may_warn("draws at random", "values after 2015 are not used")
@pytest.mark.parametrize("options", [{}, {"annual": False}, {"start_year": 2016}])
def test_the_early_sizes_are_close_to_the_later_ones_and_never_larger(options, monkeypatch):
    """A larger one would refuse a job that fits."""
    asked = {}

    def record(doubles, job, *_):
        asked.setdefault(job, []).append(doubles)

    monkeypatch.setattr(room, "limits", SimpleNamespace(**vars(limits)))
    for module in (room.limits, align, model):
        monkeypatch.setattr(module, "check_memory", record)
    subtfr.project(BIRTHS, by_age=True, trajectories=20, end_year=2050, seed=1, **options)
    assert len(asked) == 3
    for early, late in asked.values():
        assert 0.85 * late <= early <= late


def test_a_validation_is_refused_before_its_first_fit(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 10**9)
    monkeypatch.setattr(national_runs, "fit_nations", lambda *_: pytest.fail("The fit began."))
    with refused("would need .* --trajectories"):
        subtfr.validate(OFFICE, trajectories=1_000_000)

"""Which method a validation recommends."""

import re

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import collected
from subtfr.evidence.validation.text import full_text

from ..support import flat_nation, may_warn, own_table, simulate_ar1, warned, wide

YEARS = range(1986, 2021)


def verdict(conditional=True, too_narrow=False, **methods):
    """Of made-up scores: for each method its mean CRPS, and how many of ten intervals held."""
    rng, parts = np.random.default_rng(0), []
    for method, (crps, held) in methods.items():
        inside = np.arange(200) % 10 < held
        own = {"crps": crps + rng.normal(0, 0.02, 200), "observed": np.where(inside, 1.0, 9.0)}
        same = {"country_code": 1, "reg_code": range(200), "cut": 2000, "horizon": 10, "error": 0.1}
        bounds = {"lower80": 0, "upper80": 2, "lower95": 0, "upper95": 2}
        parts += [
            pd.DataFrame(own | same | bounds).assign(method=method.replace("_", "-"), scope=s)
            for s in ("regions", "averages")
        ]
    forecasts = pd.concat(parts, ignore_index=True)
    return subtfr.Validation(
        forecasts, conditional, 0, 1, _default_is_too_narrow=too_narrow
    ).verdict


@pytest.mark.parametrize(
    ("methods", "expected"),
    [
        (
            {"scale_ar1": (0.12, 8), "adaptive": (0.10, 8)},
            "Use adaptive: its 80% intervals covered 80%, and it has the lowest",
        ),
        (
            {"scale_ar1": (0.10, 4), "adaptive": (0.12, 8)},
            "Use adaptive: its 80% intervals covered 80%. scale-ar1 has a lower CRPS, but",
        ),
        ({"scale_ar1": (0.1, 7), "adaptive": (0.1, 8)}, "cannot tell .* apart.*Use scale-ar1"),
        (
            {"scale_ar1": (0.1, 3), "adaptive": (0.2, 5)},
            "No method's intervals held.*adaptive.*too narrow",
        ),
    ],
)
def test_the_verdict_weighs_coverage_and_crps(methods, expected):
    assert re.search(expected, verdict(**methods))


def test_the_default_is_not_advised_where_project_warns_against_it():
    assert verdict(too_narrow=True, scale_ar1=(0.1, 7), adaptive=(0.1, 8)).startswith(
        "Use adaptive"
    )


def test_a_miss_of_the_nation_is_not_laid_on_the_regional_methods():
    assert "--given-national" in verdict(conditional=False, scale_ar1=(0.1, 4), adaptive=(0.1, 5))


def test_noisy_regions_are_sent_to_the_adaptive_method():
    rng = np.random.default_rng(0)
    ratios = simulate_ar1(rng, 60, len(YEARS), 0.98, 0.02) + rng.normal(0, 0.12, (60, len(YEARS)))
    result = subtfr.validate(
        wide(1.6 * ratios, YEARS), flat_nation(YEARS, 2020, 1.6), given_national=True, seed=1
    )
    assert result.verdict.startswith("Use adaptive")
    assert repr(result).endswith(result.verdict)


def test_two_years_are_too_little_to_judge_by():
    with warned("too little to judge.*2 years ahead"):
        result = subtfr.validate(own_table(), cuts=2018, methods=["scale-ar1", "adaptive"], seed=1)
    assert result.verdict.startswith("The data cannot tell")


@may_warn("too little to judge")
def test_the_bhm_is_left_out_where_it_would_take_minutes_unless_it_is_asked_for(monkeypatch):
    monkeypatch.setattr("subtfr.evidence.validation.candidates._SECONDS_A_FIT", 30)
    options = {"cuts": 2015, "seed": 1, "trajectories": 50}
    with collected() as said:
        assert "bhm" not in set(subtfr.validate(own_table(), **options).forecasts["method"])
    assert any("about 3 minutes. Ask for it with --method bhm" in note.text for note in said)
    assert "bhm" in set(subtfr.validate(own_table(), methods="bhm", **options).forecasts["method"])


def test_the_verdict_says_when_its_choice_cannot_follow_official_figures():
    assert "bhm cannot follow official" in verdict(scale_ar1=(0.2, 8), bhm=(0.1, 8))
    assert "cannot follow" not in verdict(scale_ar1=(0.1, 8), bhm=(0.2, 8))


def test_the_verdict_says_when_persistence_did_best():
    assert "Persistence, which" in verdict(scale_ar1=(0.2, 8), persistence=(0.1, 0))
    assert "Persistence" not in verdict(scale_ar1=(0.1, 8), persistence=(0.2, 0))


def test_the_printed_scores_are_explained():
    result = subtfr.validate(own_table(), cuts=2010, methods="scale", seed=1)
    assert re.search(r"CRPS is the error.*negative bias.*too high", full_text(result, None), re.S)

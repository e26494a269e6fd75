"""A result under --parent says what its parent rests on, and how far their births differ."""

import functools
import json

import pandas as pd
import pytest

import subtfr

from ..answers.results import BIRTHS, FUTURE_WOMEN, OFFICE
from ..comparison.test_comparison import words
from ..reporting.reading import text_of
from ..support import alone, may_warn, warned, warnings_of

pytestmark = may_warn("Reconciling moves", "medians jump", "have the same", "sigma is capped")
PARTS = {"name": ["Upper Lake", "Lower Lake"], "2020": [1.65, 1.9]}


def assuming(tfr, **options):
    return alone(OFFICE, assume={"name": ["Lakeland"], "year": [2030], "tfr": [tfr]}, **options)


@pytest.mark.parametrize("is_stored", [False, True])
def test_the_parents_assumption_is_in_every_file(tmp_path, is_stored):
    parent = assuming(1.8, out=tmp_path / "parent" if is_stored else None)
    national = tmp_path / "parent" if is_stored else parent
    child = subtfr.project(PARTS, national, parent="Lakeland", seed=1, out=tmp_path / "child")
    said = "median TFR of Lakeland is an assumption, and no forecast: 1.80 in 2030"
    record = json.loads((tmp_path / "child/subnat/c103/subtfr.json").read_text("utf-8"))
    assert any(said in text for text in record["cautions"])
    for kind in ("html", "xlsx", "pdf"):
        child.report(tmp_path / f"r.{kind}")
        assert f"The {said}" in text_of(tmp_path / f"r.{kind}")

    villages = {"name": ["Hill", "Shore"], "2020": [1.6, 1.7]}
    grandchild = alone(villages, national=child, parent="Upper Lake")
    assert any(said in text for text in grandchild.record["cautions"])


def test_a_parent_without_an_assumption_inherits_only_what_reconciling_did():
    def cautions(**options):
        child = alone(PARTS, national=assuming(1.8, **options), parent="Midlands")
        return " ".join(child.record.get("cautions", []))

    assert "assum" not in cautions()
    weights = subtfr.example_path("women.tsv")
    assert "moved to make up for the assumed TFR" in cautions(weights=weights, reconcile=True)


def test_a_comparison_gives_the_parents_assumption_as_the_cause():
    old, new = (alone(PARTS, national=assuming(tfr), parent="Lakeland") for tfr in (1.6, 1.8))
    said = words(subtfr.compare(old, new))
    assert "from an assumption" in said
    assert "from the nation" not in said


@functools.cache
def with_births():
    return alone(BIRTHS, women=FUTURE_WOMEN, reconcile=True)


def halves(path, columns, factor=0.5):
    lakeland = pd.read_csv(path, comment="#").query("name == 'Lakeland'")
    lakeland = lakeland.drop(columns=["country", "country_code", "reg_code"], errors="ignore")
    half = lakeland.assign(**{column: lakeland[column] * factor for column in columns})
    return pd.concat([half.assign(name=name) for name in PARTS["name"]])


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_gap_between_the_births_of_two_levels_is_stated(tmp_path, is_stored):
    parent = with_births()
    parent.write(tmp_path)
    options = {
        "national": tmp_path if is_stored else parent,
        "parent": "Lakeland",
        "reconcile": True,
    }
    table = halves(BIRTHS, ["births", "women"])
    women = halves(FUTURE_WOMEN, ["2020", "2025", "2030", "2035", "2040"])
    with warned("do not add up to its own births in the projection of Avalonia"):
        child = alone(table, women=women.assign(**{"2040": women["2040"] * 0.9}), **options)
    here = child.births().query("reg_code == 0 and year == 2040")["median"].item()
    there = parent.births("Lakeland").query("year == 2040")["median"].item()
    said = f"largest in 2040, with medians of {here:,.0f} here and {there:,.0f} there"
    assert said in warnings_of(child)
    child.report(tmp_path / "r.html")
    assert said in text_of(tmp_path / "r.html")

"""A result under --parent says what its parent rests on, and how far their births differ."""

import functools
import json

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.public_object import data_of
from subtfr.results.nations import nation_alone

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


def observed_years_of_the_total(result):
    total = nation_alone(data_of(result))
    return total.history_years[np.isfinite(total.observed[0])].tolist()


def test_a_year_that_the_parent_lacks_is_not_called_observed():
    table = pd.read_csv(OFFICE, comment="#")
    table.loc[table["name"] == "Lakeland", "2018"] = None
    parts = PARTS | dict.fromkeys(("2017", "2018", "2019"), PARTS["2020"])
    child = alone(parts, national=alone(table), parent="Lakeland")
    assert observed_years_of_the_total(child) == [2017, 2019, 2020]


@may_warn("the national series has only", "whole history is")
def test_a_parents_surveys_are_not_called_observed_and_an_old_survey_is_named(tmp_path):
    table = pd.read_csv(subtfr.example_path("surveys.csv"), comment="#")
    is_last_of_coast = (table["region"] == "Coast") & table["survey"].str.startswith("2021")
    parent = alone(table[~is_last_of_coast], se_column="se")
    assert any("from the last survey up to 2021: Coast" in x for x in parent.record["cautions"])

    parts = {"name": ["East", "West"], "2021": [5.5, 6.2]}
    child = alone(parts, national=parent, parent="Drylands")
    assert observed_years_of_the_total(child) == []
    child.report(tmp_path / "r.docx")
    text = text_of(tmp_path / "r.docx")
    assert "its projection rests on surveys" in text
    assert "In the rest of this report, the nation stands for Drylands." in text


def test_a_second_level_with_ages_says_that_its_mean_age_is_its_own():
    table = pd.read_csv(BIRTHS, comment="#").query("name == 'Lakeland'")
    parts = table[["year", "age", "births", "women"]].assign(name="Upper Lake")
    child = alone(parts, national=alone(BIRTHS, by_age=True), parent="Lakeland", by_age=True)
    assert any("are modelled anew here" in text for text in child.record["cautions"])

"""All births over all women, of the nation and of groups."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.public_object import data_of
from subtfr.measures import table as measures
from subtfr.pipeline.adjustments import reconciling
from subtfr.women.draws import WomenDraws

from ..counts.support import CLEAN, COUNTS, WOMEN, all_births, case
from ..counts.support import projected as with_counts
from ..support import TABLE, may_warn, project, refused, warned
from ..women.test_projected_women import projected
from .support import BIRTHS, OFFICE, by_age

MEDIUM = {"national": COUNTS / "variants.csv", "variant": "medium", "women": WOMEN}


def births_and_women(result, regions=None):
    """Each by region, time with births, age and trajectory, from the rates that a user gets."""
    model = WomenDraws(data_of(result))
    names = list(result.regions.values())
    women = np.array([model.of_region(names.index(name)) for name in regions or names], float)
    rates = [result.rates(name).to_numpy() for name in regions or names]
    rates = np.reshape(rates, (len(rates), len(result.years), women.shape[2], -1))
    return rates[:, model.times] * women, women


def implied_tfr(result, regions=None):
    births, women = births_and_women(result, regions)
    return 5 * (births.sum(axis=0) / women.sum(axis=0)).sum(axis=1)


@may_warn("lower bound", "forbids any TFR")
@pytest.mark.parametrize("min_tfr", [0.5, 1.35])
@pytest.mark.parametrize("flows", [False, True])
def test_reconciled_births_give_the_nation_in_every_trajectory(
    min_tfr, flows, monkeypatch, tmp_path
):
    if flows:
        monkeypatch.setattr(reconciling, "SMALL_BYTES", 0)
    options = {"min_tfr": min_tfr, "out": tmp_path if flows else None}
    result = with_counts(**MEDIUM, reconcile=True, **{k: v for k, v in options.items() if v})
    assert implied_tfr(result)[2:] == pytest.approx(
        result.nation_trajectories()[2:].to_numpy()[: len(implied_tfr(result)) - 2], 1e-6
    )
    assert result.values[:, 1:].min() >= min_tfr
    assert implied_tfr(result)[-1] == pytest.approx(1.5, 1e-6)


def test_they_do_so_with_each_trajectorys_own_women():
    result = projected(reconcile=True)
    assert implied_tfr(result)[1:] == pytest.approx(
        result.nation_trajectories()[1:16].to_numpy(), 1e-6
    )
    # That holds for the group of all regions too, and also after the last births.
    assert result.aggregate().values[0, 1:] == pytest.approx(
        result.nation_trajectories()[1:].to_numpy(), 1e-6
    )


def test_observed_women_are_enough_to_reconcile_and_no_women_are_not():
    result = with_counts(reconcile=True)
    assert result.aggregate().values[0, 1:] == pytest.approx(
        result.nation_trajectories()[1:].to_numpy(), 1e-6
    )
    with refused("needs .*weights.*, or women by age"):
        project(TABLE, reconcile=True)


@may_warn("weighted mean is")
def test_weights_do_what_they_did_and_warn_of_the_births():
    with warned(r"imply a national TFR of 1\.4.*leave out .*weights"):
        result = with_counts(**MEDIUM, reconcile=True, weights=CLEAN)
    assert result.aggregate().values[0, -1] == pytest.approx(1.5, 1e-9)


def test_without_reconciling_a_report_states_the_implied_tfr(tmp_path):
    result = with_counts(**MEDIUM, mu=0.9, phi=0.95)
    (said,) = (text for text in result.record["cautions"] if "imply" in text)
    stated, year = said.split("TFR of ")[1][:13].split(" in ")
    assert float(stated) == pytest.approx(implied_tfr(result)[int(year) - 2024].mean(), abs=0.003)
    result.report(tmp_path / "report.html")
    assert f"imply a national TFR of {stated}" in (tmp_path / "report.html").read_text("utf-8")
    assert not any(
        "imply a nat" in x for x in with_counts(**MEDIUM, reconcile=True).record["notes"]
    )


def test_a_total_that_follows_from_the_assumption_has_no_interval(tmp_path):
    def on_births(**options):
        with_counts(**MEDIUM, **options).report(tmp_path / "r.html", sum_years="2026-2030")
        page = (tmp_path / "r.html").read_text("utf-8")
        return page[page.index("The yearly number of births") : page.index("The medians come")]

    assert on_births().count("(") >= 2
    assert "(" not in on_births(reconcile=True)
    assert "follows from the assumed national TFR" in on_births(reconcile=True)


def test_a_group_has_its_members_births_and_their_rates(tmp_path):
    result, members = projected(), ["Town", "Farms"]
    groups = result.aggregate({"Inland": members, "Sea": ["Coast"]})
    births, women = births_and_women(result, members)
    rates = groups.rates("Inland").to_numpy().reshape(21, 7, -1)
    assert rates[:16] == pytest.approx(births.sum(axis=0) / women.sum(axis=0), 1e-5)
    total = np.quantile(births.sum(axis=(0, 2))[1:], [0.1, 0.5], axis=1).T
    assert groups.births("Inland")[["lower80", "median"]][1:].to_numpy() == pytest.approx(
        total, 1e-6
    )
    assert set(groups.births()["name"]) == {"Inland", "Sea"}
    for measure in ("mean_age", "births"):
        own, same = (
            getattr(x, measure)(name)["median"] for x, name in ((groups, "Sea"), (result, "Coast"))
        )
        assert own.tolist() == pytest.approx(same.tolist(), 1e-5)

    groups.write(tmp_path)
    groups.report(tmp_path / "groups.xlsx")
    pd.testing.assert_frame_equal(subtfr.read_projection(tmp_path)[578].by_age(), groups.by_age())


def test_a_groups_past_is_its_births_over_its_women():
    counts = case("clean").query("year == 2020 and region in ['North', 'West']").groupby("age")
    group = with_counts(by_age=True).aggregate({"Two": ["North", "West"]})
    assert group.history().loc[2020].item() == pytest.approx(
        5 * (counts["births"].sum() / counts["women"].sum()).sum()
    )


def test_groups_without_women_get_ages_by_their_weights():
    result = by_age(OFFICE, ages=BIRTHS)
    group = result.aggregate({"Two": ["Lakeland", "Midlands"]}, weights="equal")
    mean = (result.rates("Lakeland") + result.rates("Midlands")) / 2
    assert group.rates("Two").to_numpy() == pytest.approx(mean.to_numpy(), 1e-5)


@may_warn("Left out", "left out", "stops before")
@pytest.mark.parametrize("year", [2020, 2024])
def test_one_suppressed_cell_does_not_blank_the_total(year):
    from subtfr.reporting.digesting import whole_digest

    table = case("clean")
    true_total = table.query(f"year == {year} and region == 'Total'")["births"].sum()
    table.loc[table.eval(f"year == {year} and region == 'West' and age == '25-29'"), "births"] = (
        np.nan
    )
    result = with_counts(table, women=WOMEN)
    assert (
        whole_digest(data_of(result), [80]).nation.lines[measures.BIRTHS].observed[year - 2025]
        == true_total
    )
    assert all_births(result, 2024) == 12_410

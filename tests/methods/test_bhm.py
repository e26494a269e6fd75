"""The BHM's priors, errors and projection."""

import shutil
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import subtfr
from bayestfr_bridge.posterior import read_posterior
from subtfr.base.notes import collected
from subtfr.methods.base import Run
from subtfr.methods.bhm import model
from subtfr.transition.chains import make_schedule
from subtfr.transition.parameters import SAMPLED
from subtfr.transition.priors import priors_under

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    DATA,
    NATIONAL,
    REGIONAL,
    RUN,
    TABLE,
    example_frame,
    may_warn,
    national,
    needs_data,
    needs_r,
    project,
    refused,
    rscript,
    run,
    warned,
)
from ..transition.test_sampler import decline
from .authors_bhm import distance_from_authors, with_the_authors_upper_levels


def test_priors_come_from_the_country_or_else_the_world():
    posterior = read_posterior(national()._data.prediction, 9001)
    own, worlds = priors_under(posterior, 5), priors_under(replace(posterior, country={}), 5)
    d = posterior.country["d"]
    logits = np.log((d - 0.05) / (0.5 - d))
    np.testing.assert_allclose([own.mean[7, 3], own.sd[7, 3]], [logits.mean(), logits.std(ddof=1)])
    assert np.array_equal(own.recovery.mu, posterior.country["mu.c"])
    assert np.array_equal(worlds.mean[:, 3], posterior.world["chi"])
    assert np.array_equal(worlds.recovery.mu, posterior.world["mu"])


@may_warn("they are reused")
@pytest.mark.parametrize(
    ("table", "folder", "step"), [(TABLE, RUN, 5), (ANNUAL_TABLE, ANNUAL_RUN, 1)]
)
def test_errors_and_the_first_step_follow_phase_two(table, folder, step):
    result = project(
        table, folder, 9003, method="bhm", correlation="none", trajectories=2000, end_year=2025
    )
    world = read_posterior(national(folder)._data.prediction, 9003).world
    world = {
        name: draws[np.rint(np.linspace(0, 199, 2000)).astype(int)] for name, draws in world.items()
    }
    f, draws = (
        result.history()[301].to_numpy(),
        result.tables["draws"].loc[301, list(SAMPLED)].to_numpy(),
    )
    falls = np.array([decline(f[-3:], theta, step) for theta in draws]).T
    slope = np.where(f[-2:, None] > world["S_sd"], -world["a_sd"], world["b_sd"])
    sd = np.maximum(world["sigma0"] + slope * (f[-2:, None] - world["S_sd"]), 0.04)
    raw, rho = np.diff(f[-3:])[:, None] + falls[:2], world.get("rho_phase2", 0)
    assert result.tables["errors"][301].iloc[-1] == pytest.approx(
        np.mean((raw[1] - rho * raw[0]) / sd[0])
    )
    z = (result.values[0, 1] - (f[-1] - falls[2] + rho * raw[1])) / sd[1]
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=0.08)


@may_warn("they are reused")
def test_a_path_stays_in_phase_two_until_it_rises_from_below_its_floor():
    result = project(country=9002, method="bhm", correlation="none", trajectories=2000)
    paths, draws = result.values[0], result.tables["draws"].loc[201]
    assert np.isnan(result.tables["phases"].loc[201, "phase3_start"])
    past = result.history()[201].to_numpy()
    series = np.vstack([np.tile(past[:-1, None], 2000), paths])
    triggers = (np.minimum.accumulate(series)[1:] <= draws["Triangle_c4"].to_numpy()) & (
        np.diff(series, axis=0) > 0
    )
    recovering = np.logical_or.accumulate(triggers[len(past) - 2 :])[:-1]
    mu, rho = draws["mu"].to_numpy(), draws["rho"].to_numpy()
    sigma = read_posterior(national()._data.prediction, 9002).world["sigma.eps"]
    z = (paths[1:] - mu - rho * (paths[:-1] - mu)) / sigma[
        np.rint(np.linspace(0, 199, 2000)).astype(int)
    ]
    assert 0.2 < recovering.mean() < 0.95
    assert (z[recovering].mean(), z[recovering].std()) == pytest.approx((0, 1), abs=0.03)
    assert z[~recovering].std() > 1.5


@may_warn("they are reused")
def test_correlated_errors_have_the_estimated_matrix():
    result = project(method="bhm", trajectories=4000, end_year=2025)
    draws = result.tables["draws"]
    assert result.tables["phases"]["phase3_start"].notna().sum() >= 4
    mu, rho = (draws[name].to_numpy().reshape(8, -1) for name in ("mu", "rho"))
    errors = result.values[:, 1] - mu - rho * (result.values[:, 0] - mu)
    recovering = result.tables["phases"]["phase3_start"].notna().to_numpy()
    expected = result.tables["correlation_low"].to_numpy()[recovering][:, recovering]
    np.testing.assert_allclose(np.corrcoef(errors[recovering]), expected, atol=0.06)


def test_high_national_tfr_has_its_own_matrix():
    tables = project(country=9002, method="bhm").tables
    assert not np.allclose(tables["correlation_low"], tables["correlation_high"])


def test_each_trajectory_uses_the_matrix_of_its_national_level():
    regions = [SimpleNamespace(code=code) for code in (1, 2)]
    levels = np.repeat([[4.9, 5.0]], 2000, axis=1)
    data = SimpleNamespace(regions=regions, shape=(2, 2, 4000), national=levels)
    matrices = [np.array([[1, rho], [rho, 1]]) for rho in (0.1, 0.9)]
    z = model._correlated_normals(data, matrices, Run(seed=1, country=1))(0)
    found = [np.corrcoef(half)[0, 1] for half in np.hsplit(z, 2)]
    assert found == pytest.approx([0.1, 0.9], abs=0.07)


def test_errors_in_phase_three_are_observed_minus_predicted():
    result = project(method="bhm")
    code = result.tables["phases"]["phase3_start"].idxmin()
    before, after = result.history()[code].iloc[-2:]
    mu, rho = result.tables["draws"].loc[code, ["mu", "rho"]].to_numpy().T
    sigma = read_posterior(national()._data.prediction, 9001).world["sigma.eps"]
    expected = np.mean((after - mu - rho * (before - mu)) / sigma)
    assert result.tables["errors"][code].iloc[-1] == pytest.approx(expected)


@pytest.mark.parametrize(("trajectories", "chains"), [(7, 4), (1000, 3), (2501, 4)])
def test_each_trajectory_is_drawn_under_its_own_national_draw(trajectories, chains):
    parents = 3 * np.arange(trajectories)
    schedule = make_schedule(parents, chains, np.random.default_rng(0))
    assert np.array_equal(schedule.order.ravel()[schedule.rows], parents)


def test_regions_that_have_not_converged_are_named(monkeypatch):
    monkeypatch.setattr("subtfr.transition.chains.LOWEST_ESS", 10**6)
    with warned("not converged.*Central, Steppe, Oasis, Mountains.*--sweeps"):
        project(country=9003, method="bhm", sweeps=2)


def test_steps_are_converted_where_that_is_sound_and_else_refused():
    assert project(ANNUAL_TABLE, method="bhm", end_year=2030).years.tolist() == [2018, 2023, 2028]
    for table, folder, options in ((TABLE, ANNUAL_RUN, {}), (ANNUAL_TABLE, RUN, {"annual": True})):
        with refused("need the same step"):
            project(table, folder, method="bhm", **options)
    with refused("with its chains"):
        project(run=national().trajectories(9001), method="bhm")


@needs_r
def test_a_run_without_phase_three_uses_its_fixed_parameters(run_copy):
    shutil.rmtree(run_copy / "phaseIII")
    code = """f <- commandArgs(TRUE); load(f); \
        bayesTFR.prediction[c("use.tfr3", "mu", "rho")] <- list(FALSE, 2.1, 0.88); \
        save(bayesTFR.prediction, file = f)"""
    rscript(code, run_copy / "predictions" / "prediction.rda")
    draws = project(run=subtfr.read_national(run_copy), method="bhm").tables["draws"]
    assert draws[["mu", "rho"]].drop_duplicates().to_numpy().tolist() == [[2.1, 0.88]]


@may_warn("latest values are typically", "stray from the nation")
def test_a_region_whose_decline_has_not_begun_stays_below_its_last_value():
    frame = (
        example_frame()
        .query("reg_code == 301")[["name", "2005-2010"]]
        .assign(**{"2005-2010": 6.5, "2010-2015": 6.8, "2015-2020": 7.0})
    )
    paths = project(frame, country=9003, method="bhm").values[0]
    assert paths.max() <= 7
    assert np.median(paths[-1]) < 4


def test_other_commands_do_not_import_numba(tmp_path):
    code = f"""
import sys, subtfr
inputs = {str(TABLE)!r}, {str(RUN)!r}
for method in ("scale-ar1", "adaptive"):
    result = subtfr.project(*inputs, method=method, out=sys.argv[1], overwrite=True)
result.report(sys.argv[1] + "/r.html")
subtfr.validate(*inputs, given_national=True, cuts=2010)
assert "numba" not in sys.modules
"""
    assert run(sys.executable, "-c", code, tmp_path).returncode == 0


@may_warn("lower bound of .* lifts", "values after .* are not used")
@needs_data
def test_agreement_with_the_authors_program_where_it_has_the_right_upper_level():
    distance, _, _ = distance_from_authors(DATA, where_u_is_sampled=True)
    assert distance < 0.03
    assert distance_from_authors(DATA)[2] == pytest.approx(1, abs=0.1)


@may_warn("lower bound of .* lifts", "values after .* are not used")
@needs_data
def test_agreement_with_the_authors_program_given_its_upper_levels(monkeypatch):
    monkeypatch.setattr(model, "regional_series", with_the_authors_upper_levels(DATA))
    distance, _, widths = distance_from_authors(DATA)
    assert distance < 0.03
    assert widths == pytest.approx(1, abs=0.1)


@needs_data
def test_correlation_matters_for_averages_and_not_for_regions():
    options = {"methods": "bhm", "correlation": [8, "none"], "through": 2010, "seed": 1}
    with collected() as said:
        result = subtfr.validate(
            REGIONAL / "holdout-long.tsv", NATIONAL / "wpp2012-to-1995", **options
        )
    table = result.table().set_index(["scope", "method"])
    assert not [note for note in said if "converged" in note.text]
    assert np.ptp(table.loc["regions", "crps"]) < 0.003
    assert np.ptp(table.loc["regions", "cover80"]) < 2
    assert table.loc["averages", "cover80"].tolist() == pytest.approx([95, 57], abs=10)

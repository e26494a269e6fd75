"""The national model of recent trends, alone and mixed with the UN's."""

import pickle

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import collected
from subtfr.national.data import evenly
from subtfr.national.trend.equation import TrendConstants, simulated
from subtfr.national.trend.model import halves
from subtfr.national.world import BUILT_IN_YEARS

from ..support import (
    FINLAND,
    RUN,
    alone,
    cli,
    contents,
    may_warn,
    nation_of,
    needs_bayestfr,
    needs_data,
    notes,
    own_table,
    refused,
    rscript,
)  # fmt: skip


def paths(tfr, coefficients, errors=(0,), years=5, count=1, noise=1e-4):
    constants = TrendConstants(np.array([coefficients], float), np.array(errors, float), noise)
    return simulated(np.array(tfr, float), years, count, constants, np.random.default_rng(0), 0.5)


def test_the_pull_and_the_momentum_have_their_closed_forms():
    ahead = np.arange(1, 6)
    pulled = paths([1.2] * 12, [0, -0.1, 0, 0, 0, 0])[:, 0]
    assert pulled == pytest.approx(1.6 * (1.2 / 1.6) ** 0.9**ahead)
    falling = paths([1.5] * 11 + [1.4], [0, 0, 0, 0.5, 0, 0])[:, 0]
    assert falling == pytest.approx(1.4 * (1.4 / 1.5) ** (1 - 0.5**ahead))
    assert paths([2.5] * 12, [0, 0, -1, 0, 0, 0])[0, 0] == pytest.approx(1.9)


def test_a_countrys_own_noise_counts_half_and_fades():
    zigzag = 0.7 * np.exp(0.05 * (np.arange(20) % 2))
    logs = np.log(np.vstack([[zigzag[-1]], paths(zigzag, [0] * 6, errors=[1], years=60)]))
    steps = np.diff(logs[:, 0])
    assert steps[[0, -1]] == pytest.approx([np.sqrt((0.05**2 + 1e-4) / 2), 0.01], 0.02)


@pytest.mark.parametrize("year", BUILT_IN_YEARS)
def test_no_built_in_draw_runs_away(year):
    constants, rng = TrendConstants.built_in(year), np.random.default_rng(0)
    quiet = TrendConstants(constants.coefficients, np.zeros(1), constants.usual_noise)
    for start in (np.linspace(2.2, 2.99, 15), np.linspace(1.4, 0.7, 15)):
        calm = simulated(start, 400, 3000, quiet, rng, 0.01)
        assert 0.5 < calm.min() < calm.max() < 3.9
    noisy = simulated(2.5 * np.exp(rng.normal(0, 0.2, 15)), 80, 1000, constants, rng, 0.5)
    assert noisy.max() <= 4 + 1e-9
    assert np.quantile(noisy[-1], 0.95) < 3.2


@pytest.mark.parametrize("count", [1000, 501, 200])
def test_thinning_keeps_the_halves(count):
    chosen = halves(count)
    for kept in (2, 10, 50, 100, 200):
        assert abs(chosen[evenly(count, kept)].sum() - kept / 2) <= 1
        assert abs(chosen[:kept].sum() - kept / 2) <= 1
    assert all(0.35 < chosen[::step].mean() < 0.65 for step in (2, 3, 4))


def test_both_is_half_of_each_and_the_default_is_the_uns():
    un, trend, both = (
        nation_of(alone(own_table(), national_model=name)) for name in ("un", "trend", "both")
    )
    assert un.equals(nation_of(alone(own_table())))
    is_trend = (both == trend).all()
    assert is_trend.sum() == 500
    assert both.loc[:, ~is_trend].equals(un.loc[:, ~is_trend])


def test_a_recent_fall_goes_on_for_a_while():
    table = own_table(change=0)
    table[[2018, 2019, 2020]] *= [0.96, 0.92, 0.88]
    medians = nation_of(alone(table, national_model="trend")).median(axis=1)
    assert medians[2022] < 0.98 * medians[2020]


def test_the_world_picks_the_constants():
    results = [alone(own_table(), national_model="trend", world=year) for year in (2000, 2020)]
    assert "to 2000" in results[0].record["inputs"]["national_origin"]["world"]
    assert not nation_of(results[0]).equals(nation_of(results[1]))


@pytest.mark.parametrize("model", ["trend", "both"])
def test_five_year_results_are_the_means_of_annual_paths(model):
    annual = nation_of(alone(own_table(), national_model=model)).loc[2031:2035].mean()
    periods = alone(own_table(), national_model=model, annual=False)
    assert nation_of(periods).loc[2033].tolist() == pytest.approx(annual.tolist())
    nation = subtfr.fit_national(
        own_table(), national_model=model, annual=False, end_year=2040, seed=1
    )
    assert nation.trajectories(578).loc[2033].tolist() == pytest.approx(annual.tolist())


def test_what_it_does_not_serve_is_refused_with_the_reason():
    with refused("is for a TFR below 3, and this nation has 3"):
        alone(own_table(level=3.6), national_model="both")
    with refused("needs an annual national series"):
        alone(subtfr.example_path("regions.tsv"), countries=9001, national_model="trend")
    with refused("needs national values in 4 of the last 5 years"):
        alone(own_table().drop(columns=[2017, 2018]), national_model="trend")
    with refused("bhm takes its parameters from the UN's model"):
        alone(own_table(), national_model="both", method="bhm")
    with refused("--national-model is for a nation that is fitted"):
        subtfr.project(subtfr.example_path("regions.tsv"), RUN, national_model="both")


def three_countries():
    """One is too high for the model, and one ends early."""
    years = np.arange(1990, 2021)
    rows = {578: (1.9, 1.6), 404: (6, 3.5), 752: (2, 1.7)}
    table = pd.DataFrame([np.linspace(*x, len(years)) for x in rows.values()], list(rows), years)
    table.loc[752, 2014:] = np.nan
    return table.rename_axis("country_code").reset_index()


@may_warn("only three or four years")
@pytest.mark.parametrize("annual", [None, False])
def test_one_country_among_many_keeps_the_uns_model_with_a_note(annual, tmp_path):
    options = {"end_year": 2040, "seed": 1, "trajectories": 100, "annual": annual}
    mixed = subtfr.fit_national(
        three_countries(), national_model="both", out=tmp_path / "n", **options
    )
    if annual is None:
        un = subtfr.fit_national(three_countries(), **options)
        assert mixed.trajectories(404).equals(un.trajectories(404))
        assert (mixed.trajectories(752) == un.trajectories(752)).all().sum() == 50
    stored = subtfr.read_national(tmp_path / "n")
    assert stored.trajectories(752).index[0] == stored.trajectories(578).index[0]

    table = pd.concat(
        [own_table(), own_table(level=3.8).assign(country_code=404, name=[*"ABCD", "Kenya"])]
    )
    result = subtfr.project(table, national_model="trend", **options)
    assert "is for a TFR below 3" in notes(result[404]) + "".join(notes(result[578]))
    assert "model" not in result[404].record["inputs"]["national_origin"]


@pytest.mark.parametrize("match", [None, "official.csv"])
def test_every_report_names_the_model(match, tmp_path):
    options = {"match": match and subtfr.example_path(match), "by_age": True, "trajectories": 200}
    result = alone(
        subtfr.example_path("births.csv"), national_model="both", out=tmp_path, **options
    )
    result.report(tmp_path / "report.html")
    page = (
        (tmp_path / "report.html").read_text("utf-8").replace("&#39;", "'").replace("&#x27;", "'")
    )
    assert "subtfr's own model of recent trends, which is not the UN's" in page
    assert 'national_model = "both"' in (tmp_path / "subnat/c9001/job.toml").read_text()
    if match:
        assert nation_of(result).loc[2030].median() == pytest.approx(1.75, abs=1e-4)


def test_validate_gives_one_verdict_and_shows_the_models_side_by_side():
    options = {"methods": ["scale-ar1", "adaptive"], "seed": 1, "trajectories": 200}
    real = subtfr.validate(own_table(), national_model="both", **options)
    known = subtfr.validate(own_table(), given_national=True, **options)
    assert real.verdict.startswith(known.verdict)
    assert "In real forecasts" in real.verdict
    assert real.known_nation.forecasts.equals(known.forecasts)
    assert real.national_models()["model"].tolist() == ["un", "trend", "both"]
    assert not any(name in real.verdict for name in ("'both'", "trend"))

    later = own_table()
    later[list(range(2011, 2021))] *= 1.1
    first, second = (subtfr.validate(x, cuts=2010, **options) for x in (own_table(), later))
    assert first.national_forecasts["median"].equals(second.national_forecasts["median"])


@needs_data
def test_validate_does_not_advise_what_project_warns_against():
    bavaria = FINLAND.parents[1] / "by-age" / "bavaria.csv"
    methods = ("--method", "scale-ar1", "--method", "adaptive", "--trajectories", 100)
    said = cli("validate", bavaria, "--country", "Germany", "--seed", 1, *methods).stdout
    assert said.splitlines()[-1].startswith("Use adaptive")
    assert "too few independent misses" in said


@needs_bayestfr
def test_bayestfr_projects_regions_under_the_mixed_nation(tmp_path):
    nation = subtfr.fit_national(
        own_table(), national_model="both", out=tmp_path / "n", end_year=2040, seed=1
    )
    own_table(national_row=False).to_csv(tmp_path / "regions.txt", sep="\t", index=False)
    code = """suppressMessages(library(bayesTFR)); given <- commandArgs(TRUE)
        paths <- get.tfr.trajectories(get.tfr.prediction(given[1]), 578)
        invisible(capture.output(regions <- tfr.predict.subnat(578, given[2], given[1],
            output.dir = tempfile(), end.year = 2040, annual = TRUE)))
        cat(median(paths["2040", ]), dim(regions[["578"]]$quantiles)[1])"""
    median, regions = rscript(code, tmp_path / "n", tmp_path / "regions.txt").split()
    assert float(median) == pytest.approx(nation.trajectories(578).loc[2040].median(), 1e-6)
    assert regions == "4"


def test_validate_names_a_country_that_keeps_the_uns_model():
    table = subtfr.example_path("regions-annual.tsv")
    with collected() as said:
        subtfr.validate(table, national_model="trend", methods="scale", cuts=2010, trajectories=20)
    assert any(x.text.startswith("Cimmeria") and "has the UN's model" in x.text for x in said)


@needs_bayestfr
def test_bayestfr_summarises_the_mixture_but_does_not_project_it_again(tmp_path):
    options = {"end_year": 2040, "trajectories": 100, "seed": 1}
    mixed = subtfr.fit_national(own_table(), national_model="both", out=tmp_path / "n", **options)
    un_alone = subtfr.fit_national(own_table(), **options)
    code = """suppressMessages(library(bayesTFR)); folder <- commandArgs(TRUE); pdf(NULL)
        again <- function(sim.dir) tfr.predict(sim.dir = sim.dir, output.dir = tempfile(),
            burnin = 0, burnin3 = 0, end.year = 2040, seed = 1, verbose = FALSE)
        invisible(capture.output({
            write.projection.summary(folder, output.dir = file.path(folder, "written"))
            DLcurve.plot(get.tfr.prediction(folder), 578)
            refused <- try(suppressWarnings(again(folder)), silent = TRUE)
            of_un <- again(file.path(folder, "un_model"))
        }))
        cat(class(refused), of_un$quantiles[1, "0.5", "2040"])"""
    outcome, median_of_un = rscript(code, tmp_path / "n").split()
    assert outcome == "try-error"
    draws_of_un = un_alone.trajectories(578).loc[2040]
    assert draws_of_un.quantile(0.3) < float(median_of_un) < draws_of_un.quantile(0.7)
    written = pd.read_csv(tmp_path / "n/written/projection_summary_user_friendly.csv")
    median = written.set_index("variant").loc["median", "2040"]
    assert median == pytest.approx(mixed.trajectories(578).loc[2040].median(), abs=1e-4)


def test_the_draws_of_the_un_half_are_written_apart_and_serve_no_bhm(tmp_path):
    def fit(folder, model, **options):
        options |= {"end_year": 2030, "trajectories": 100, "seed": 1, "overwrite": True}
        with collected() as said:
            nation = subtfr.fit_national(own_table(), national_model=model, out=folder, **options)
        return nation, said[-1].text

    fit(tmp_path / "un", "un")
    fit(tmp_path / "n", "un")
    nation, note = fit(tmp_path / "n", "both")
    assert "tfr.predict cannot repeat the mixture" in note
    assert contents(tmp_path / "n/un_model/mc1") == contents(tmp_path / "un/mc1")
    assert not (tmp_path / "n/mc1").exists()
    with refused("bhm"):
        subtfr.project(own_table(), tmp_path / "n", method="bhm")
    pickle.loads(pickle.dumps(nation)).write(tmp_path / "copy")
    assert (tmp_path / "copy/un_model/mc1").exists()

    for model, options in (("trend", {}), ("both", {"annual": False})):
        _, note = fit(tmp_path / "n", model, **options)
        assert "no draws of the UN model's parameters" in note
        assert not (tmp_path / "n/un_model").exists()


@pytest.mark.parametrize("annual", [True, False])
def test_r_hat_is_given_only_for_chains_that_are_used(annual):
    def fit(table, model, annual=annual):
        options = {"end_year": 2030, "trajectories": 100, "seed": 1}
        with collected():
            return subtfr.fit_national(table, national_model=model, annual=annual, **options)

    of_trends = fit(own_table(), "trend")
    assert of_trends.convergence.empty
    assert str(of_trends).endswith("\nSeed 1")
    assert fit(own_table(), "both").convergence.equals(fit(own_table(), "un", True).convergence)
    assert fit(three_countries(), "trend").convergence.index.tolist() == ["Kenya"]

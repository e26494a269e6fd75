"""Opening bayesTFR's simulations, whole and damaged, with both engines."""

import gzip
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subtfr
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.posterior import read_posterior
from bayestfr_bridge.prediction import read_prediction
from bayestfr_bridge.rfiles import unpack, write_rda
from bayestfr_bridge.values import doubles, integers, logicals, named_list, strings

from ..support import (
    ANNUAL_RUN,
    ENGINES,
    FIXTURES,
    HOLDOUT_RUN,
    NATIONAL,
    RUN,
    TABLE,
    may_warn,
    national,
    needs_bayestfr,
    needs_data,
    needs_r,
    needs_rpy2,
    process,
    project,
    refused,
    rscript,
    warned,
)

PREDICTION, PATHS = "predictions/prediction.rda", "predictions/traj_country9001.rda"


def edit_in_r(run, code, options=""):
    script = f"""file <- commandArgs(TRUE); load(file); p <- bayesTFR.prediction; {code}
        bayesTFR.prediction <- p; save(bayesTFR.prediction, file = file {options})"""
    rscript(" ; ".join(script.splitlines()), run / PREDICTION)


@needs_r
@needs_data
@pytest.mark.parametrize("engine", ENGINES)
def test_a_run_like_the_uns_is_read_as_r_reads_it(engine):
    folder = NATIONAL / "wpp2024-annual"
    code = """setwd(commandArgs(TRUE)); load("prediction.rda"); load("traj_country410.rda"); \
        cat(sprintf("%.17g", trajectories + bayesTFR.prediction$median.shift[["410"]]))"""
    expected = np.array(rscript(code, folder / "predictions").split(), dtype=float)
    paths = subtfr.read_national(folder, engine=engine).trajectories("KOR")
    assert paths.index[[0, -1]].tolist() == [2023, 2100]
    assert paths.iloc[0].std() > 0
    assert np.array_equal(paths.to_numpy().ravel(order="F"), expected)


@needs_rpy2
@pytest.mark.parametrize("run", [RUN, ANNUAL_RUN])
def test_both_engines_give_identical_numbers(run):
    results = [
        project(run=subtfr.read_national(run, engine=e), country=9002) for e in ("rpy2", "rdata")
    ]
    assert np.array_equal(results[0].values, results[1].values)
    assert results[0].record == results[1].record


def test_an_rpy2_for_a_newer_r_is_in_the_way_only_when_asked_for(tmp_path):
    (tmp_path / "rpy2").mkdir()
    (tmp_path / "rpy2" / "__init__.py").write_text("raise AttributeError('R_getVar')")
    command = ("project", TABLE, "--national", RUN, "--out", tmp_path / "out")
    options = {"env": {"PYTHONPATH": str(tmp_path)}}
    assert "rpy2" not in process(*command, **options).stderr
    done = process(*command, "--overwrite", "--engine", "rpy2", check=False, **options)
    assert done.returncode == 2
    assert "pip install rpy2==3.6.6 rpy2-rinterface==3.6.5" in done.stderr


@needs_r
def test_what_is_written_is_what_r_saves(tmp_path):
    """Byte for byte, after the header's version of R."""
    matrix = doubles([[1.5, np.nan], [-0.0, 2e300]], [strings(["a", "Å"]), None])
    fields = {"m": matrix, "i": integers([]), "l": logicals(True, None), "n": None}
    write_rda(tmp_path / "ours.rda", "x", named_list(fields, "k"))
    rscript(
        """m <- matrix(c(1.5, -0, NA, 2e300), 2, dimnames = list(c("a", intToUtf8(197)), NULL))
        x <- structure(list(m = m, i = integer(), l = c(TRUE, NA), n = NULL), class = "k")
        save(x, file = commandArgs(TRUE), version = 2, compress = FALSE)""",
        tmp_path / "theirs.rda",
    )
    ours, theirs = (unpack(tmp_path / f"{name}.rda") for name in ("ours", "theirs"))
    assert ours[:11] + ours[15:] == theirs[:11] + theirs[15:]


def test_a_moved_run_with_another_subdir_is_found(run_copy):
    (run_copy / "predictions").rename(run_copy / "scenario")
    with refused("scenario.*--subdir"):
        subtfr.read_national(run_copy)
    moved = subtfr.read_national(run_copy, subdir="scenario")
    assert moved.trajectories(9001).equals(national().trajectories("avalonia"))


@needs_r
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "options", [", version = 2, compress = FALSE", ", compress = 'xz'", ", compress = 'bzip2'"]
)
def test_an_old_run_from_windows_with_fitted_models_opens(run_copy, engine, options):
    code = """p$mcmc.set$meta$annual.simulation <- NULL
        p$mcmc.set$meta$output.dir <- chartr("/", intToUtf8(92), "C:/Users/x/thinned_mcmc_10_500")
        name <- iconv(intToUtf8(c(67, 244, 116, 101)), "UTF-8", "latin1")
        p$mcmc.set$meta$regions$country_name[1] <- name
        fit <- compiler::cmpfun(function(d, unused) lm(dist ~ speed, d))
        p$mcmc.set$meta$bias_model <- list(fit(cars, stop()), fit, glm(dist ~ 1, poisson, cars))"""
    edit_in_r(run_copy, code, options)
    opened = subtfr.read_national(run_copy, engine=engine)
    assert opened.trajectories("Côte").equals(national().trajectories(9001))
    assert opened._data.prediction.thinned_folder == "thinned_mcmc_10_500"


@needs_r
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("file", "name"), [(PREDICTION, "bayesTFR.prediction"), (PATHS, "trajectories")]
)
def test_a_promise_is_refused_and_does_not_run(run_copy, engine, file, name):
    marker = run_copy / "ran"
    code = """given <- commandArgs(TRUE); \
        do.call(delayedAssign, list(given[2], call("file.create", given[3]), \
          baseenv(), globalenv())); \
        save(list = given[2], file = given[1], eval.promises = FALSE)"""
    rscript(code, run_copy / file, name, marker)
    with refused(f"{file} holds R code"):
        subtfr.read_national(run_copy, engine=engine).trajectories(9001)
    assert not marker.exists()
    rscript("load(commandArgs(TRUE)) |> get() |> try()", run_copy / file)
    assert marker.exists() or int(rscript("cat(as.integer(getRversion() >= '4.4'))"))


@needs_r
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("p$nr.traj <- quote(stop())", "holds R code"),
        ("p$quantiles <- function() 1", "holds R code"),
        ("attr(p$tfr_matrix_reconstructed, 'x') <- new.env()", "holds R code"),
        ("p$tfr_matrix_reconstructed <- p$tfr_matrix_reconstructed[, -1]", "unequal shapes"),
        ("p$median.shift <- list('9001' = 1:3)", "median shift"),
        ("p$mcmc.set <- NULL", "not a whole bayesTFR prediction"),
    ],
)
def test_a_spoilt_prediction_is_refused_by_name(run_copy, engine, code, message):
    edit_in_r(run_copy, code)
    with refused(f"prediction.rda .*{message}"):
        subtfr.read_national(run_copy, engine=engine)


def save(path, value):
    write_rda(path, "trajectories", value)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        (PREDICTION, lambda p: p.write_bytes(p.read_bytes()[:3000]), "truncated or corrupt"),
        (PREDICTION, lambda p: p.write_bytes(unpack(p)[:-9]), "truncated or corrupt"),
        (PREDICTION, lambda p: p.write_text("<html>"), "not a file from R"),
        (PREDICTION, lambda p: shutil.copy(RUN / PATHS, p), "holds trajectories"),
        (PREDICTION, lambda p: p.unlink(), "is missing"),
        (PATHS, lambda p: p.unlink(), "is missing"),
        (PATHS, lambda p: save(p, doubles(np.ones((16, 200)))), "16 x 200"),
        (PATHS, lambda p: save(p, doubles(np.full((17, 200), np.nan))), "missing values"),
        (PATHS, lambda p: save(p, strings("abc")), "matrix of numbers"),
    ],
)
def test_damage_is_refused_by_file_name(run_copy, engine, file, damage, message):
    damage(run_copy / file)
    with refused(f"{file}.*{message}"):
        project(run=subtfr.read_national(run_copy, engine=engine))


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=150)
@given(st.data())
def test_changed_bytes_give_a_run_or_our_error(run_copy, engine, data):
    content = bytearray(unpack(RUN / PREDICTION))
    # Most of the file is doubles; its structure is near the strings.
    words = [i for i in range(0, len(content), 50) if content[i : i + 2] == b"\0\0"]
    for place in data.draw(st.lists(st.sampled_from(words), min_size=1, max_size=8)):
        content[min(place + data.draw(st.integers(0, 7)), len(content) - 1)] = data.draw(
            st.integers(0, 255)
        )
    (run_copy / PREDICTION).write_bytes(content)
    try:
        assert subtfr.read_national(run_copy, engine=engine).countries
    except subtfr.InputError as error:
        assert "prediction.rda" in str(error)


def test_a_file_that_unpacks_too_large_is_refused(tmp_path):
    (tmp_path / "big.rda").write_bytes(gzip.compress(bytes(9_000_000)))
    with refused("over the limit of 2 MB after unpacking"):
        unpack(tmp_path / "big.rda", limit=2_000_000)


@may_warn("latest values are typically")
def test_trajectories_overwritten_by_hand_are_what_counts(run_copy):
    save(run_copy / PATHS, doubles(np.full((17, 200), 1.25)))
    assert np.ptp(project(run=subtfr.read_national(run_copy), method="scale").values[0]) < 1e-12


def posterior(run, code):
    return read_posterior(read_prediction(run, get_engine("rdata")), code)


@pytest.mark.parametrize(
    "run",
    [RUN, HOLDOUT_RUN, ANNUAL_RUN, pytest.param(NATIONAL / "wpp2019-to-2020", marks=needs_data)],
)
def test_phase3_draws_are_those_that_the_prediction_used(run):
    draws = posterior(run, 36 if NATIONAL in run.parents else 9001)
    for ours, stored in (("mu", "mu"), ("rho", "rho"), ("sigma.eps", "sigmaAR1")):
        assert draws.world[ours].mean() == pytest.approx(draws.settings[stored], abs=1e-12)


@pytest.mark.parametrize("run", [RUN, ANNUAL_RUN])
def test_raw_chains_give_the_draws_that_bayestfr_thinned(run, tmp_path):
    raw = shutil.copytree(run, tmp_path / "run", ignore=shutil.ignore_patterns("thinned*"))
    ours, expected = posterior(raw, 9002), posterior(run, 9002)
    assert ("rho_phase2" in ours.world) == (run == ANNUAL_RUN)
    for name, draws in (expected.world | expected.country).items():
        np.testing.assert_allclose((ours.world | ours.country)[name], draws, atol=1e-12)


def test_missing_chains_are_named_and_only_stop_the_bhm(run_copy):
    for path in run_copy.rglob("gamma_country9001.txt"):
        path.unlink()
    run = subtfr.read_national(run_copy)
    with refused(r"lacks gamma_country9001\.txt"):
        project(run=run, method="bhm")
    assert project(run=run).values.shape == (8, 17, 200)


def test_the_fixtures_hold_no_absolute_path():
    files = [*FIXTURES.rglob("*.rda"), *RUN.parent.rglob("*.rda")]
    starts = (b"/home/", b"/Users/", b"/tmp/", str(FIXTURES.parent).encode())
    assert files
    assert not [path for path in files if any(start in unpack(path) for start in starts)]


@may_warn("shifted in R")
@needs_r
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", ["median.shift", "traj.shift"])
def test_a_shift_is_read_under_either_name_in_runs_and_in_regional_results(
    run_copy, tmp_path, engine, name
):
    result = project()
    result.write(tmp_path)
    for folder, code in ((run_copy, 9001), (tmp_path / "subnat" / "c9001", 101)):
        edit_in_r(folder, f"p${name} <- list(`{code}` = c(0, rep(-0.5, 16)))")
    shifted = subtfr.read_national(run_copy, engine=engine).trajectories(9001)
    np.testing.assert_allclose(shifted[1:], national().trajectories(9001)[1:] - 0.5)
    shifted = subtfr.read_projection(tmp_path, engine=engine)[9001].trajectories(101)
    np.testing.assert_allclose(shifted[1:], result.trajectories(101)[1:] - 0.5)


@needs_r
def test_an_unknown_field_that_looks_like_a_shift_draws_a_warning(run_copy):
    edit_in_r(run_copy, "p$mcmc.set$meta$traj.shift.estimation <- list(`9001` = 0.1)")
    assert project(run=subtfr.read_national(run_copy)).record["warnings"] == []
    edit_in_r(run_copy, "p$mean.shift <- list(`9001` = rep(0.1, 17))")
    with warned("'mean.shift', which may shift"):
        project(run=subtfr.read_national(run_copy))


@needs_rpy2
@needs_bayestfr
def test_the_chains_of_a_prediction_that_was_written_elsewhere_are_found_after_a_move(tmp_path):
    subtfr.validate(
        TABLE, RUN, methods="scale", cuts=2010, rerun=tmp_path / "a", iterations=60, seed=1
    )
    first = tmp_path / "a" / "to-2010" / "run"
    code = """library(bayesTFR); given <- commandArgs(TRUE)
        short <- list(burnin = 20, burnin3 = 20, nr.traj = 20, end.year = 2030)
        do.call(tfr.predict, c(short, sim.dir = given[1], output.dir = given[2]))"""
    (tmp_path / "a" / "second").mkdir()
    rscript(" ; ".join(code.splitlines()), first, tmp_path / "a" / "second")
    moved = (tmp_path / "a").rename(tmp_path / "b") / "second"
    assert not (moved / "phaseIII").exists()
    draws = posterior(moved, 9001)
    assert (draws.world["mu"].mean(), draws.warnings) == (pytest.approx(draws.settings["mu"]), ())


def test_chains_that_no_longer_match_the_prediction_draw_a_warning(run_copy):
    assert posterior(run_copy, 9001).warnings == ()
    for path in run_copy.rglob("mu.c_country9001.txt"):
        np.savetxt(path, np.loadtxt(path) + 0.1)
    with warned("not those that made the national prediction"):
        project(run=subtfr.read_national(run_copy), method="bhm", end_year=2030)

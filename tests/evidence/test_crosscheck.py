"""The cross-check, on what bayesTFR wrote into r_fixtures/expected."""

import shutil

import subtfr

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    FIXTURES,
    RUN,
    TABLE,
    cli,
    may_warn,
    national,
)

EXPECTED = FIXTURES / "expected"


def crosscheck(result, **options):
    return subtfr.crosscheck(TABLE, national(), result, **{"seed": 1} | options)


def failed(check):
    return set(check.checks.loc[~check.checks["agrees"], "check"])


def test_the_crosscheck_passes_over_many_seeds():
    assert all(crosscheck(EXPECTED / "noisy", seed=seed).agrees for seed in range(30))
    annual = subtfr.crosscheck(
        ANNUAL_TABLE, national(ANNUAL_RUN), EXPECTED / "noisy-annual", seed=1
    )
    assert annual.agrees


@may_warn("values after .* are not used")
def test_the_crosscheck_compares_trajectories_exactly_without_noise():
    check = crosscheck(EXPECTED / "early-start", sigma=0)
    assert check.agrees
    assert "trajectories" in set(check.checks["check"])


def test_the_crosscheck_sees_a_wrong_phi_in_the_trajectories_too():
    assert {"phi", "pull to mu (phi)"} <= failed(crosscheck(EXPECTED / "noisy-phi"))


def test_the_crosscheck_sees_a_wrong_sigma_in_the_trajectories_too():
    assert {"sigma", "size of steps (sigma)"} <= failed(crosscheck(EXPECTED / "noisy-sigma"))


def test_the_crosscheck_names_a_swapped_region_and_exits_1(tmp_path):
    folder = shutil.copytree(EXPECTED / "noisy", tmp_path / "r") / "subnat/c9001/predictions"
    first, second = folder / "traj_country101.rda", folder / "traj_country102.rda"
    kept = first.read_bytes()
    first.write_bytes(second.read_bytes())
    second.write_bytes(kept)
    assert {"starting values", "ratios by period"} <= failed(crosscheck(tmp_path / "r"))
    command = ("crosscheck", TABLE, "--national", RUN, "--seed", 1, "--result")
    done = cli(*command, tmp_path / "r", check=False)
    assert done.returncode == 1
    assert "Capital District" in done.stdout or "Northern Fells" in done.stdout
    assert "bayesTFR agree" in cli(*command, EXPECTED / "noisy").stdout

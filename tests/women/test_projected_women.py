"""The women of --project-women, on made-up populations whose future is known."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..ages.support import AGES, true_shares
from ..support import DATA, alone, cli, may_warn, needs_data, refused, warned

YEARS, SINGLE = np.arange(1995, 2036), np.arange(60)
# Each region's yearly growth at the ages 18 to 27, and its girls born in a year.
REGIONS = {"Town": (0.03, 4000), "Farms": (-0.04, 3000), "Coast": (0.0, 2000)}


def true_women(growth, born):
    """By year and age, on 31 December. The cohorts come in waves."""
    cohorts = YEARS[:, None] - SINGLE
    moved = np.cumsum(np.where((SINGLE >= 18) & (SINGLE < 28), growth, 0))
    return pd.DataFrame(born * np.exp(0.15 * np.sin(cohorts / 5) + moved), YEARS, SINGLE)


def population(regions=REGIONS, width=1, years=slice(None, 2020)):
    frames = {name: true_women(*own).loc[years] for name, own in regions.items()}
    frame = pd.concat(frames, names=["name", "year"]).rename_axis(columns="age").stack()
    frame = frame.rename("women").reset_index()
    if width > 1:
        first = frame["age"] // width * width
        frame["age"] = first.astype(str) + "-" + (first + width - 1).astype(str)
    return frame.groupby(["name", "year", "age"], as_index=False, sort=False).sum()


def mean_women(growth, born, year):
    women = true_women(growth, born).loc[year - 1 : year].mean()
    return np.array([women.loc[age : age + 4].sum() for age in AGES])


def births(regions=REGIONS):
    rng = np.random.default_rng(0)
    return pd.concat(
        pd.DataFrame({"name": name, "year": year, "age": AGES}).assign(
            births=(mean_women(*own, year) * true_shares(30) * rng.normal(1.6, 0.02) / 5).round()
        )
        for name, own in regions.items()
        for year in range(2001, 2021)
    )


def projected(women=None, table=None, **options):
    women = {"file": population() if women is None else women, "date": "end"}
    usual = {
        "countries": "Norway",
        "method": "adaptive",
        "trajectories": 200,
        "project_women": True,
    }
    return alone(births() if table is None else table, population=women, **usual | options)


def women_in(result, region, year, column="median"):
    return result.women(region).query(f"year == {year}")[column].to_numpy()


@pytest.mark.parametrize(
    ("width", "years", "tolerance"),
    [(1, slice(None, 2020), 0.012), (5, slice(None, 2020), 0.02), (5, slice(None, 2020, 5), 0.04)],
)
def test_steady_migration_gives_the_true_women(width, years, tolerance, monkeypatch):
    from subtfr.women import cohorts

    whole_difference = cohorts.CohortConstants(kept_difference=1)
    monkeypatch.setattr(cohorts, "CohortConstants", lambda: whole_difference)
    result = projected(population(width=width, years=years))
    for name, own in REGIONS.items():
        for year in (2021, 2028, 2035):
            assert women_in(result, name, year) == pytest.approx(mean_women(*own, year), tolerance)


def test_births_end_after_fifteen_years_and_a_note_says_how_to_go_on():
    result = projected()
    assert result.births()["year"].agg(["min", "max"]).tolist() == [2020, 2035]
    assert result.summary()["year"].max() == 2040
    assert any("bayesPop" in note and "--women" in note for note in result.record["notes"])


def test_five_year_periods_have_the_mean_of_their_years():
    annual, periods = projected(), projected(annual=False)
    mean = np.mean([women_in(annual, "Town", year) for year in range(2026, 2031)], axis=0)
    assert women_in(periods, "Town", 2028) == pytest.approx(mean, 0.005)
    assert periods.births()["period"].max() == "2030-2035"


@pytest.mark.parametrize("year", [2015, 2020])
@pytest.mark.parametrize("names", [list(REGIONS), ["Coast"]])
def test_a_census_that_finds_more_young_women_does_not_set_the_trend(year, names):
    women = population()
    cohorts = women["year"] - women["age"]
    found = (women["year"] >= year) & cohorts.between(year - 35, year - 21) & women.name.isin(names)
    women.loc[found, "women"] *= 1.08
    usual, rebased = projected(), projected(women)
    # By 2035 those cohorts are over 34, and the younger ones were never touched.
    for column in ("median", "upper80"):
        younger = [women_in(own, "Coast", 2035, column)[:4] for own in (usual, rebased)]
        assert younger[1] == pytest.approx(younger[0], 0.004)


def test_a_tiny_area_borrows_from_the_nation():
    regions = REGIONS | {"Isle": (0, 2)}
    women = population(regions)
    is_isle = women["name"] == "Isle"
    women.loc[is_isle, "women"] = np.random.default_rng(0).poisson(women.loc[is_isle, "women"])
    result = projected(women, births(regions))
    truth = mean_women(0, 2, 2035).sum()
    assert women_in(result, "Isle", 2035).sum() == pytest.approx(truth, 0.35)


def test_the_births_include_the_womens_uncertainty_of_which_a_part_is_common():
    result = projected(method="persistence")  # So TFR has no uncertainty.
    rows = result.births().query("year == 2035")
    total, *regions = (rows["upper80"] - rows["lower80"]).tolist()
    assert 1.15 * np.linalg.norm(regions) < total < 0.97 * sum(regions)
    assert "conditional_on_women" not in rows
    assert np.ptp([women_in(result, "Town", 2020, x) for x in ("lower95", "upper95")], 0).max() == 0


def test_the_files_hold_what_python_gives_and_a_stored_result_gives_it_again(tmp_path):
    in_memory, stored = (
        projected(reconcile=True),
        projected(reconcile=True, out=tmp_path, threads=1),
    )
    for name in ("women", "births", "nation_by_age", "nation_mean_age"):
        expected = getattr(in_memory, name)()
        file = pd.read_csv(tmp_path / "subnat" / f"{name}.csv", dtype={"period": str})
        pd.testing.assert_frame_equal(file, expected, check_dtype=False, rtol=1e-6, atol=1e-8)
        pd.testing.assert_frame_equal(getattr(stored, name)(), expected)
    nation = in_memory.nation_by_age().eval("part = central * age_width").groupby("year")["part"]
    assert nation.sum().tolist() == pytest.approx(in_memory.nation_summary()["median"].tolist())


def test_women_without_girls_draw_a_warning():
    with warned("no girls under 15.*more than 5 years ahead"):
        result = projected(population().query("age >= 15"))
    assert women_in(result, "Coast", 2025)[1:] == pytest.approx(mean_women(0, 2000, 2025)[1:], 0.01)


@may_warn("left out", "Left out", "stops", "has no women", "lack")
def test_what_cannot_be_projected_is_refused(tmp_path):
    with refused("needs the observed girls and women"):
        alone(
            subtfr.example_path("office.csv"),
            ages=subtfr.example_path("births.csv"),
            project_women=True,
        )
    with refused("either --project-women or --women"):
        alone(births(), project_women=True, women=population())
    with refused("lacks some or all of Coast in 2020"):
        projected(
            population().query("not (name == 'Coast' and year == 2020)"), out=tmp_path / "out"
        )
    assert not (tmp_path / "out").exists()


@may_warn("too little to judge")
def test_validate_scores_births_beside_the_last_ones_and_sees_nothing_after_the_cut():
    def validated(women):
        options = {"countries": "Norway", "methods": "scale", "cuts": 2012, "trajectories": 50}
        women = {"file": women, "date": "end"}
        return subtfr.validate(births(), population=women, given_national=True, seed=1, **options)

    result, counted = validated(population()), births().groupby(["name", "year"])["births"].sum()
    town = result.birth_forecasts.query("name == 'Town'")
    assert town["observed"].tolist() == counted["Town"].loc[2013:].tolist()
    assert set(town["constant"]) == {counted["Town", 2012]}
    scores = result.births().set_index("scope").loc["totals"]
    total = counted.groupby("year").sum()
    misses = (total.loc[2013:] - total[2012]).abs().sum() / total.loc[2013:].sum()
    assert scores["error_constant"] == pytest.approx(100 * misses)
    assert scores["error"] < scores["error_constant"]

    # Other girls after the cut change no TFR, so they must change no forecast.
    later = population().eval("women = women * (1 + 0.002 * (year > 2012) * (age < 15))")
    assert validated(later).birth_forecasts["median"].equals(result.birth_forecasts["median"])


@needs_data
def test_finland_from_total_births_and_its_population(tmp_path):
    counts = DATA / "counts"
    cli(
        *("project", counts / "finland-births.csv", "--country", "Finland", "--seed", 1),
        *("--ages", DATA / "by-age" / "finland.csv", "--population", counts / "finland-popF.txt"),
        *("--population.date", "end", "--project-women", "--reconcile", "--out", tmp_path),
        *("--end-year", 2045, "--trajectories", 200),
    )
    total = pd.read_csv(tmp_path / "subnat" / "births.csv").query("reg_code == 0").set_index("year")
    assert total.index[[0, -1]].tolist() == [2025, 2040]
    assert total["median"][2026] == pytest.approx(total["median"][2025], 0.02)


def test_a_slip_among_the_girls_and_a_region_with_one_count_are_named():
    women = population(width=5)
    is_slip = (women["name"] == "Coast") & (women["year"] == 2020) & (women["age"] == "10-14")
    with warned("the women of Coast aged 10-14 go from"):
        projected(women.assign(women=women["women"].where(~is_slip, women["women"] / 10)))
    with warned("no two counts in a row for Farms"), warned("births and no women"):
        projected(women.query("name != 'Farms' or year == 2020"))


@may_warn("sigma is capped", "the intervals are too narrow")
def test_the_women_of_a_tiny_and_erratic_region_do_not_run_away():
    women = population()
    is_tiny = women["name"] == "Coast"
    women.loc[is_tiny, "women"] = np.random.default_rng(0).poisson(1.2, is_tiny.sum())
    few = births().assign(births=lambda x: x["births"].where(x["name"] != "Coast", 0.3))
    result = alone(
        few, countries="Norway", population={"file": women, "date": "end"}, project_women=True
    )
    future = result.women("Coast").query("age == 25")
    assert future["upper95"].max() < 10 * 5 * 1.2

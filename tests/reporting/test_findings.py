"""Every number of a finding against plain NumPy on the draws, and the reports that answer."""

import re
import shutil
from html import unescape

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

import subtfr
from subtfr.api.options import REPORT
from subtfr.base.public_object import data_of
from subtfr.reporting.composing import content_of
from subtfr.reporting.estimate import Estimate
from subtfr.reporting.findings import kinds
from subtfr.reporting.findings.sentences import paragraph
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.request import Subject, checked_request

from ..answers.results import (
    BIRTHS,
    FUTURE_WOMEN,
    OFFICE,
    USUAL,
    draws_in,
    with_given_women,
    with_projected_women,
    with_variants,
)
from ..support import (
    BORDERS,
    TABLE,
    alone,
    cli,
    contents,
    may_warn,
    national,
    own_table,
    refused,
    warned,
)
from .reading import read_excel, text_of

MIDDLE_AND_80 = [0.5, 0.1, 0.9]
GROUPS = "region,group\nLakeland,Inland\nMidlands,Inland\nEast Coast,Coast\nWest Coast,Coast\n"


def content(result, **options):
    data = data_of(result)
    results = data.loaded() if isinstance(result, subtfr.Projections) else [data]
    options = ReportOptions.from_arguments(REPORT.checked(options))
    request = checked_request(options, ["unused.html"], [Subject.of(one) for one in results])
    return content_of(results, request)


def findings(result, kind, **options):
    (found,) = content(result, **options).findings.values()
    return [finding for finding in found if isinstance(finding, kind)]


def test_the_extremes_and_the_count_below_replacement_are_those_of_the_trajectories():
    result = with_projected_women()
    now, later = findings(result, kinds.Spread, years=2035)
    tfr, names = draws_in(result, 2035), list(result.regions.values())
    assert later.lowest == pytest.approx(np.quantile(tfr.min(axis=0), MIDDLE_AND_80))
    assert later.highest == pytest.approx(np.quantile(tfr.max(axis=0), MIDDLE_AND_80))
    counts = np.sort((tfr < 2.1).sum(axis=0))
    assert later.count_below_replacement == tuple(counts[[99, 19, 179]])
    for candidate, winners in [
        (later.likeliest_lowest, tfr.argmin(axis=0)),
        (later.likeliest_highest, tfr.argmax(axis=0)),
    ]:
        wins = np.bincount(winners)
        assert candidate == (names[wins.argmax()], pytest.approx(wins.max() / 200))
    observed = result.history().loc[2020]
    assert (now.is_certain, later.is_certain) == (True, False)
    assert f"ranges from {observed.min():.2f} ({result.regions[observed.idxmin()]})" in paragraph(
        now
    )


@may_warn("the UN puts")
def test_no_median_is_below_replacement_but_a_region_often_is():
    result = alone(own_table(level=2.75, change=0), end_year=2030)
    tfr = draws_in(result, 2030)
    chance = (tfr < 2.1).any(axis=0).mean()
    assert np.median(tfr, axis=1).min() > 2.1
    assert chance > 0.2
    _, later = findings(result, kinds.Spread)
    assert f"The chance that at least one is below it is {chance:.0%}." in paragraph(later)


@pytest.mark.parametrize("region", [None, "Lakeland"])
def test_courses_and_sums_are_quantiles_of_the_draws(region):
    result = with_projected_women()
    options = {"regions": region, "years": [2025, 2030], "sum_years": (2026, 2030)}
    courses = findings(result, kinds.Course, **options)[:3]
    assert {course.measure.name for course in courses} == {"tfr", "births", "mean_age"}
    for course in courses:
        draws = result.trajectories(region or 0, course.measure.name)
        assert course.now == pytest.approx(draws.loc[2020].median())
        assert course.steps[-1].period == "2030"
        for step in course.steps:
            expected = np.quantile(draws.loc[int(step.period)], MIDDLE_AND_80)
            assert step.value == pytest.approx(expected)
        assert "median" in paragraph(course)
        assert ("not the mean age of the actual mothers" in paragraph(course)) == (
            course.measure.name == "mean_age"
        )
    (summed,) = findings(result, kinds.BirthsOfYears, **options)
    draws = result.trajectories(region or 0, "births").loc[2026:2030].sum()
    assert summed.steps[0].value == pytest.approx(np.quantile(draws, MIDDLE_AND_80))


def test_a_regions_rank_and_chances_are_shares_of_the_trajectories():
    result, options = with_projected_women(), {"regions": "Northern Fells", "years": 2030}
    row = list(result.regions.values()).index("Northern Fells")
    tfr, births = (result.trajectories("Northern Fells", measure) for measure in ("tfr", "births"))
    (standing,) = findings(result, kinds.Standing, **options)
    ranks = rankdata(draws_in(result, 2030), axis=0)[row]
    assert standing.rank == pytest.approx(np.quantile(ranks, MIDDLE_AND_80))
    assert standing.fall == (tfr.loc[2030] < tfr.loc[2020]).mean()
    assert standing.below_replacement == (tfr.loc[2030] < 2.1).mean()
    assert standing.above_nation == (tfr.loc[2030] > result.nation_trajectories().loc[2030]).mean()
    (fall,) = findings(result, kinds.FallOfBirths, **options)
    assert fall.fall == (births.loc[2030] < births.loc[2020]).mean()
    assert 0 < fall.large_fall == (births.loc[2030] < 0.9 * births.loc[2020]).mean() < fall.fall


def test_with_variants_each_number_names_its_variant():
    both = with_variants()
    _, later = findings(both, kinds.Spread)
    tfr = draws_in(both.variants[later.variant]["Avalonia"], 2040)
    assert later.lowest.median == pytest.approx(np.median(tfr.min(axis=0)))
    (summed,) = findings(both, kinds.BirthsOfYears, sum_years="2026-2030")
    for step in summed.steps:
        expected = both.variants[step.variant].births_between(2026, 2030)["median"][0]
        assert f"{expected:,.0f} (" in paragraph(summed).partition(f"'{step.variant}'")[0]


@may_warn("Reconciling moves")
@pytest.mark.parametrize(("tfr", "verb"), [(1.7, "lowers"), (1.2, "raises")])
def test_a_reconciled_assumption_is_said_to_move_the_other_regions(tfr, verb):
    options = {"weights": {1: 1, 2: 1, 3: 1, 4: 1}, "reconcile": True, "end_year": 2030}
    assume = {"name": ["East"], "year": [2030], "tfr": [tfr]}
    plain, assumed = alone(own_table(), **options), alone(own_table(), assume=assume, **options)
    change = (assumed.trajectories("West") / plain.trajectories("West") - 1).median(axis=1)
    largest = change.abs().idxmax()
    for shown in ({}, {"regions": "West"}):
        (finding,) = findings(assumed, kinds.OthersMakeUp, **shown)
        said = (
            f"{verb} their TFR, most of all in {largest}: typically by {abs(change[largest]):.1%}"
        )
        assert said in paragraph(finding)
    assert not findings(alone(own_table(), assume=assume), kinds.OthersMakeUp)


def test_the_workbook_has_the_sums_ranks_and_chances_of_the_api(tmp_path):
    result = with_projected_women()
    result.report(tmp_path / "r.xlsx", years=2030, sum_years=["2026-2030", (2021, 2025)])
    sheets = read_excel(tmp_path / "r.xlsx", sheet_name=None)
    sums, chances = sheets["Sums of births"], sheets["Ranks and chances"]
    np.testing.assert_allclose(
        sums["2021-2025: Lower 80"], result.births_between(2021, 2025)["lower80"]
    )
    ranks = result.ranks(2030)
    np.testing.assert_allclose(chances["Rank in 2030: Upper 80"], ranks["upper80"])
    np.testing.assert_allclose(chances["Lowest in 2030"], ranks["probability_lowest"])
    np.testing.assert_allclose(chances["Highest in 2030"], ranks["probability_highest"])
    np.testing.assert_allclose(
        chances["Below 2.1 in 2030"], result.probability_below(2.1, year=2030)
    )
    has_fallen = draws_in(result, 2030, "births") < 0.9 * draws_in(result, 2020, "births")
    np.testing.assert_allclose(chances["Births fall by over 10%, 2020 to 2030"], has_fallen.mean(1))


def test_a_result_of_one_region_has_chances_but_no_ranks(tmp_path):
    result = with_projected_women().aggregate({"Both": ["Lakeland", "Northern Fells"]})
    result.report(tmp_path / "r.xlsx", years=2030)
    chances = read_excel(tmp_path / "r.xlsx", sheet_name="Chances")
    assert not [name for name in chances if re.match("Rank|Lowest|Highest", name)]
    has_fallen = draws_in(result, 2030) < draws_in(result, 2020)
    np.testing.assert_allclose(chances["TFR falls, 2020 to 2030"], has_fallen.mean(1))


@pytest.mark.parametrize("kind", ["html", "xlsx", "pdf", "docx"])
def test_reports_show_the_intervals_that_the_run_asked_for(tmp_path, kind):
    fresh = subtfr.project(BIRTHS, women=FUTURE_WOMEN, intervals=[50, 90], out=tmp_path, **USUAL)
    nation = fresh.nation_summary(intervals=[90]).set_index("year").loc[2030]
    for result in (fresh, subtfr.read_projection(tmp_path)):
        result.report(tmp_path / f"r.{kind}")
        text = text_of(tmp_path / f"r.{kind}")
        assert f"({nation['lower90']:.2f}–{nation['upper90']:.2f}) in 2030" in text
        assert "50%" in text
        assert not re.search("(80|95)% int|Lower (80|95)", text)


@pytest.mark.parametrize("kind", ["html", "xlsx", "pdf", "docx"])
def test_the_command_reports_on_groups_and_lists_their_members(tmp_path, kind):
    result = with_given_women()
    result.write(tmp_path)
    (tmp_path / "groups.csv").write_text(GROUPS)
    options = ["--groups", "groups.csv", "--sum-years", "2026-2030", "--out", f"r.{kind}"]
    cli("report", ".", *options, *(["--map", BORDERS] if kind != "xlsx" else []), cwd=tmp_path)
    text = text_of(tmp_path / f"r.{kind}")
    assert "Lakeland, Midlands" in text
    assert "Northern Fells" not in text
    assert "the 2 groups" in text
    inland = sum(result.trajectories(name, "births") for name in ("Lakeland", "Midlands"))
    median = inland.loc[2026:2030].sum().median()
    assert (f"{median:,.0f}" if kind != "xlsx" else f"{int(median)}.") in text
    assert f"{result.births_between(2026, 2030)['median'][0]:,.0f}" in text  # all 8 regions


def test_stored_groups_still_name_their_members(tmp_path):
    with_given_women().aggregate({"Inland": ["Lakeland", "Midlands"]}).write(tmp_path)
    cli("report", tmp_path)
    assert "Lakeland, Midlands" in text_of(tmp_path / "report.html")


def test_a_group_is_drawn_as_its_members_and_overlaps_draw_a_warning():
    result = with_given_women()
    whole = content(result, map=BORDERS).outlines
    with warned("in several groups"):
        shown = content(result, map=BORDERS, groups={"A": [101], "B": [101, 103]}).outlines
    assert [ring.tolist() for ring in shown.regions[1]] == [
        ring.tolist() for ring in whole.regions[0] + whole.regions[2]
    ]
    assert (shown.size, len(shown.others)) == (
        whole.size,
        len(whole.others) + sum(len(whole.regions[row]) for row in (1, 3, 4, 5, 6, 7)),
    )


@pytest.mark.parametrize("kind", ["html", "xlsx", "pdf", "docx"])
def test_a_report_of_one_region_has_its_every_year_and_no_other_region(tmp_path, kind):
    result = with_projected_women()
    result.report(tmp_path / f"r.{kind}", regions="lakeland")
    text = text_of(tmp_path / f"r.{kind}")
    assert "Fertility in Lakeland (Avalonia)" in text
    assert "Its rank among all 8" in text
    assert "Northern Fells" not in text
    if kind != "xlsx":
        for row in result.births("Lakeland")[1:].itertuples():
            assert f"{row.median:,.0f} ({row.lower80:,.0f}–{row.upper80:,.0f})" in text


def test_a_region_is_found_among_several_countries():
    shown = content(subtfr.project(TABLE, national(), seed=1), regions="Salt Flats")
    assert [area.profile.name for area in shown.areas] == ["Borealia (national)", "Salt Flats"]


def job(folder, report):
    for path in (BIRTHS, FUTURE_WOMEN):
        shutil.copy(path, folder)
    (folder / "groups.csv").write_text(GROUPS)
    (folder / "job.toml").write_text(
        'out = "out"\nseed = 1\nend_year = 2040\ntrajectories = 200\ntable = "births.csv"\n'
        f'women = "future-women.csv"\n[report]\n{report}\n'
    )
    return folder / "job.toml"


def test_a_job_takes_groups_regions_and_sums(tmp_path):
    subtfr.run(job(tmp_path, 'groups = "groups.csv"\nregions = "Coast"\nsum_years = [2026, 2030]'))
    page = unescape((tmp_path / "out" / "report.html").read_text("utf-8"))
    assert "For all births in Coast from 2026 to 2030 together" in page


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ('regions = ["Lakeland", "Atlantis"]', "no region 'Atlantis'"),
        ('sum_years = "2026-2090"', "no draws of births for some of the years 2026-2090"),
        ('sum_years = "2026"', "takes a first and a last year"),
        ('groups = "births.csv"', "which column"),
    ],
)
def test_a_job_refuses_them_before_it_writes_anything(tmp_path, report, message):
    path = job(tmp_path, report)
    before = contents(tmp_path)
    with refused(message):
        subtfr.run(path)
    assert contents(tmp_path) == before


def test_a_result_without_births_or_sizes_says_what_it_needs(tmp_path):
    result, path = alone(OFFICE), tmp_path / "r.html"
    groups = pd.DataFrame({"region": ["Lakeland", "Midlands"], "group": "Inland"})
    with refused("--sum-years adds up births, .* Project with --women"):
        result.report(path, sum_years="2026-2030")
    with refused("--groups needs the regions' sizes, .* Give --weights"):
        result.report(path, groups=groups)
    result.report(path, groups=groups, weights="equal")
    assert "Lakeland, Midlands" in text_of(path)


@pytest.mark.parametrize("method", ["persistence", "scale-ar1"])
def test_births_under_a_tfr_without_uncertainty_say_so_and_get_no_chances(method, tmp_path):
    result = subtfr.project(BIRTHS, women=FUTURE_WOMEN, method=method, **USUAL)
    result.report(tmp_path / "r.html", regions="Lakeland")
    text = unescape((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert ("intervals are far too narrow" in text) == (method == "persistence")
    assert ("The chance that they fall" in text) == (method != "persistence")


@pytest.mark.parametrize("is_one_region", [True, False])
def test_the_lead_says_if_the_regions_stand_for_the_country(is_one_region, tmp_path):
    table = pd.read_csv(BIRTHS, comment="#")
    if is_one_region:
        table = table[table["name"] == "Lakeland"]
    subtfr.project(table, **USUAL).report(tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert ("its regions together stand for the country" in text) == is_one_region


def test_a_rank_is_printed_whole_or_as_the_half_of_a_tie():
    assert Estimate(4.5, 1.9, 6.1).text(None) == "4.5 (2–6)"

"""Published medians and bounds, and variants."""

import html

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.national.figures import probability_of

from ..support import (
    ANNUAL_RUN,
    CASES,
    FINLAND,
    RUN,
    WORLD,
    alone,
    cli,
    may_warn,
    nation_of,
    national,
    needs_data,
    notes,
    own_table,
    refused,
    warned,
    warnings_of,
)
from ..tables.test_shapes import workbook

YEARS = np.arange(2021, 2041)
LEVELS = {"lower95": 0.025, "lower80": 0.1, "median": 0.5, "upper80": 0.9, "upper95": 0.975}
VARIANTS = pd.DataFrame(
    {"year": YEARS}
    | {
        name: 1.45 + slope * (YEARS - 2020)
        for name, slope in (("low", -0.01), ("medium", 0), ("high", 0.01))
    }
)


def published(years=YEARS):
    """Skewed, and narrower than the model."""
    spread, median = 0.03 * np.sqrt(years - 2020), 1.45 + 0.01 * (years - 2020)
    offsets = dict(zip(LEVELS, (-1.8, -1, 0, 1.5, 2.6), strict=True))
    return pd.DataFrame(
        {"year": years} | {name: median + z * spread for name, z in offsets.items()}
    )


def assert_met(paths, figures):
    for name in set(figures) & set(LEVELS):
        found = paths.loc[figures["year"]].quantile(LEVELS[name], axis=1)
        np.testing.assert_allclose(found, figures[name], atol=0.002)


@pytest.mark.parametrize("columns", [list(LEVELS), ["lower80", "median", "upper80"], ["median"]])
@pytest.mark.parametrize("years", [YEARS, YEARS[4::5], YEARS[:8]], ids=["annual", "fifth", "short"])
def test_the_paths_meet_the_figures_keep_their_ranks_and_do_not_jump(years, columns):
    figures = published(years)[["year", *columns]]
    before, after = (nation_of(alone(own_table(), match=x)).loc[2020:] for x in (None, figures))
    assert_met(after, figures)
    last_bounds = years[-1] if len(columns) > 1 else None
    assert after.loc[:last_bounds].rank(axis=1).equals(before.loc[:last_bounds].rank(axis=1))
    assert after.loc[2020].equals(before.loc[2020])
    assert after.median(axis=1).diff().abs().max() < 0.035


@may_warn("where the national run has")
def test_the_trajectories_that_are_used_meet_the_figures_when_a_run_is_thinned_or_interpolated():
    for run in (ANNUAL_RUN, RUN):
        table, figures = own_table().assign(country_code=9001), published(YEARS[4::5])
        result = alone(table, national=national(run), match=figures, trajectories=81)
        assert_met(nation_of(result), figures)
        assert "80%, 95% bounds" in result.record["inputs"]["national_origin"]["matched"]


def test_five_year_periods_meet_the_mean_of_their_years_or_their_own_figure():
    paths = nation_of(alone(own_table(), annual=False, match=published()))
    assert paths.loc[2028].median() == pytest.approx(published()["median"][5:10].mean(), abs=0.002)
    by_period = {"period": ["2020-2025", "2025-2030"], "median": [1.4, 1.3]}
    assert nation_of(alone(own_table(), annual=False, match=by_period)).loc[
        2028
    ].median() == pytest.approx(1.3)


def forms(figures, folder):
    long = figures.melt("year", var_name="figure", value_name="TFR")
    wide = figures.set_index("year").T.rename_axis("Variant").reset_index()
    named = long.assign(country="Côte d'Ivoire", TFR=long["TFR"] + 2)
    pd.concat([named, long.assign(country="Norway")]).to_csv(
        folder / "long.csv", sep=";", decimal=",", encoding="cp1252", index=False
    )
    wide.to_excel(folder / "wide.xlsx", index=False, startrow=2)
    un = figures.set_axis(["year", "tfr_95l", "tfr_80l", "tfr", "tfr_80u", "tfr_95u"], axis=1)
    return [
        long,
        wide,
        figures.set_index("year"),
        un.assign(tfr_low=1.0, country_code=578),
        folder / "long.csv",
        folder / "wide.xlsx",
    ]


@may_warn("is not UTF-8")
def test_every_form_gives_the_same_as_match_and_as_the_nation(tmp_path):
    expected = alone(own_table(), match=published()).values
    for form in forms(published(), tmp_path):
        np.testing.assert_allclose(alone(own_table(), match=form).values, expected)
        np.testing.assert_allclose(alone(own_table(), national=form).values, expected)


@pytest.mark.parametrize(
    ("label", "probability"),
    [
        ("Median", 0.5),
        ("TFR", 0.5),
        ("Upper 95 PI", 0.975),
        ("tfr_80l", 0.1),
        ("q90", 0.9),
        ("2.5%", 0.025),
        ("0,1", 0.1),
        ("low", None),
        ("lower90", None),
        ("80", None),
    ],
)
def test_labels(label, probability):
    assert probability_of(label) == probability


@may_warn("does not follow the")
def test_a_national_folder_is_matched_too_and_remembers_it(tmp_path):
    subtfr.fit_national(own_table(), match=published(), out=tmp_path / "n", seed=1)
    assert_met(subtfr.read_national(tmp_path / "n").trajectories(578), published())
    result = alone(own_table(), national=tmp_path / "n", method="bhm")
    assert "does not follow the published figures" in warnings_of(result)


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        (published().assign(lower80=3.0), "2021.*should rise"),
        (published().assign(country="Sweden"), "no figures for Norway"),
        (published().assign(year=YEARS - 30), "no projected period"),
        (published().drop(columns="median"), "no median"),
        (published().assign(tfr=1.5), "same figure"),
        (
            published().astype(object).replace({published()["median"][3]: "soon"}),
            "'soon' is not a number",
        ),
    ],
)
def test_figures_that_cannot_be_met_are_refused(figures, message):
    with refused(message):
        alone(own_table(), match=figures)


@may_warn("draws at random", "is a single path")
def test_bounds_that_a_single_path_cannot_meet_draw_a_warning():
    with warned("miss the figures"):
        alone(own_table(), national=pd.Series(1.5, range(2020, 2041)), match=published())


@may_warn("medians jump")
@needs_data
def test_the_uns_table_as_the_nation_keeps_its_bounds_whatever_the_seed():
    un = pd.read_csv(WORLD / "wpp2024-published.csv").query("country_code == 246").set_index("year")
    results = [
        alone(FINLAND, national=WORLD / "wpp2024-published.csv", seed=s, end_year=2050)
        for s in (1, 2)
    ]
    found = nation_of(results[0]).loc[2050].quantile([0.025, 0.5, 0.9])
    np.testing.assert_allclose(
        found, un.loc[2050, ["tfr_95l", "tfr", "tfr_80u"]].astype(float), atol=0.01
    )
    assert np.ptp([r.trajectories("Uusimaa").loc[2050].median() for r in results]) < 0.03
    low = alone(FINLAND, national=WORLD / "wpp2024-published.csv", variant="low")
    np.testing.assert_allclose(nation_of(low).loc[2040], un.loc[2040, "tfr_low"])


@pytest.mark.parametrize(
    "form",
    [
        VARIANTS,
        VARIANTS[4::5],
        VARIANTS.melt("year", var_name="Trajectory", value_name="TF"),
        VARIANTS.set_index("year"),
    ],
)
def test_a_variant_is_a_known_path_and_variants_are_never_pooled(form):
    result = alone(own_table(), national=form, variant="Low")
    assert result.values.shape == (4, 21, 1000)
    np.testing.assert_allclose(nation_of(result).loc[2030], 1.35)
    assert nation_of(result).loc[2020, 0] == own_table().loc[4, 2020]
    with refused("'low', 'medium', 'high'.*--variant"):
        alone(own_table(), national=form)


def test_the_summary_and_the_report_say_that_the_intervals_are_conditional(tmp_path):
    result = subtfr.project(own_table(), VARIANTS, variant="high", out=tmp_path, seed=1)
    result.report(tmp_path / "r.html")
    for text in (
        repr(result),
        repr(result[578]),
        notes(result[578]),
        (tmp_path / "r.html").read_text(),
    ):
        assert "conditional on the national variant 'high'" in html.unescape(text)
    for summary in (result.summary(), pd.read_csv(tmp_path / "subnat" / "summary.csv")):
        assert set(summary["conditional_on_variant"]) == {"high"}


def test_a_variant_that_is_not_there_is_refused():
    for national_source, message in (
        (VARIANTS, "no variant 'middling'"),
        (RUN, "needs a table of variants"),
        (None, "needs a table of variants"),
    ):
        with refused(message):
            alone(own_table(), national=national_source, variant="middling")


@needs_data
def test_the_command_takes_a_variant(tmp_path):
    command = ("project", FINLAND, "--national", CASES / "variants.csv", "--out", tmp_path)
    assert "'low', 'medium', 'high'" in cli(*command, check=False).stderr
    assert "conditional" in cli(*command, "--variant", "low").stdout
    np.testing.assert_allclose(nation_of(subtfr.read_projection(tmp_path)[246]).loc[2030], 1.16)


def test_a_country_given_by_code_gets_its_name():
    assert subtfr.read_national(
        {"LocID": [578] * 2, "Year": [2020, 2021], "TF": [1.5, 1.5]}
    ).countries == {578: "Norway"}


@may_warn("are not met")
def test_a_lone_bound_is_no_median_and_bounds_of_unknown_level_draw_a_warning():
    with refused("has no median among 'lower80'"):
        alone(own_table(), match={"year": [2030], "lower80": [1.2]})
    figures = {"year": [2030], "median": [1.4], "lower": [1.3], "upper": [1.5]}
    assert "'lower', 'upper' of the data frame are not met" in warnings_of(
        alone(own_table(), match=figures)
    )


@may_warn("medians jump")
def test_low_figures_can_be_matched_without_a_lower_bound():
    result = alone(own_table(), match={"year": [2030], "median": [0.6]}, min_tfr=0, end_year=2100)
    assert nation_of(result).min().min() == pytest.approx(0.01)


@may_warn("medians jump")
def test_a_state_that_is_given_its_countrys_figures_is_warned_whatever_the_method():
    table, figures = own_table().replace("Norway", "Uplands"), {"year": [2021], "median": [1.9]}
    result = alone(table, match=figures, method="adaptive")
    assert "official figures are those of Uplands" in warnings_of(result)


def test_national_figures_take_the_table_options(tmp_path):
    rows = [["Assumptions"], ["Jahr", "Gebiet", "median"]]
    rows += [
        [year, area, x] for year in (2030, 2040) for area, x in (("Ost", 1400), ("West", 1600))
    ]
    path = workbook(tmp_path / "b.xlsx", {"old": [["year", "median"], [2030, 1.1]], "new": rows})
    figures = subtfr.read_national(path, sheet="new", header_row=2, where="Gebiet=West", per=1000)
    for arguments in ({"national": figures}, {"match": figures}):
        assert nation_of(alone(own_table(), **arguments)).loc[2040].median() == pytest.approx(1.6)
    with refused("is a simulation, and takes no table options"):
        subtfr.read_national(RUN, sheet="new")

"""The report, in a real browser."""

import codecs

import numpy as np
import pandas as pd

import subtfr

from ..support import (
    BORDERS,
    FIXTURES,
    HOLDOUT_RUN,
    TABLE,
    cli,
    example_frame,
    flat_nation,
    may_warn,
    national,
    needs_browser,
    project,
    wide,
)
from ..surveys.made_up import short_history, simulated

HOSTILE = '</script><img src=x onerror="document.title=1">'


def column(page, number):
    return page.locator(f"#regions tr.region td:nth-child({number})").all_inner_texts()


@may_warn("values after .* are not used")
@needs_browser
def test_the_table_sorts_and_filters_and_warnings_show(open_report):
    result = subtfr.project(TABLE, national(HOLDOUT_RUN), seed=7)
    page = open_report(result)
    assert (
        page.locator(".warnings li").count()
        == sum(len(p.record["warnings"]) for p in result.values())
        > 0
    )
    page.get_by_role("button", name="2020-2025").click()
    expected = result.summary().query("year == 2023").sort_values("median")["name"].tolist()
    assert column(page, 1) == expected
    page.get_by_role("button", name="2020-2025").click()
    assert column(page, 1) == expected[::-1]
    page.get_by_role("searchbox").fill("coast AVAL")
    assert sorted(column(page, 1)) == ["East Coast", "West Coast"]
    page.get_by_role("link", name="West Coast").click()
    assert "NaN" not in page.wait_for_selector("#chosen-chart path.band").get_attribute("d")


@needs_browser
def test_names_stay_text_and_the_download_is_the_summary(open_report):
    frame = example_frame().head(2).assign(name=[HOSTILE, "=1+1"])
    result = subtfr.project(frame, national(), seed=1)
    page = open_report(result)
    assert column(page, 1) == [HOSTILE, "=1+1"]
    assert page.locator("img").count() == 0
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    expected = pd.concat([result.nation_summary(), result.summary()], ignore_index=True)
    expected = expected.replace("=1+1", "'=1+1").assign(measure="tfr")
    assert download.value.path().read_bytes().startswith(codecs.BOM_UTF8)  # for Excel
    pd.testing.assert_frame_equal(pd.read_csv(download.value.path()), expected, atol=5.1e-5, rtol=0)


@may_warn("draws at random", "intervals are too narrow")
@needs_browser
def test_it_fits_a_phone_and_prints_every_chart(open_report):
    table = wide(np.random.default_rng(0).uniform(1.5, 2.5, (130, 2)), [2019, 2020])
    page = open_report(subtfr.project(table, flat_nation(range(2019, 2061), 2020, trajectories=20)))
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#charts figure").count() == 100
    assert page.locator("path.median").count() < 20
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#charts path.median").count() == 130


@needs_browser
def test_the_command_reports_on_bayestfrs_result(open_report, tmp_path):
    cli("report", FIXTURES / "expected" / "noisy", "--out", tmp_path / "report.html")
    page = open_report()
    assert "bayesTFR" in page.locator("details dl").inner_text()
    assert len(column(page, 1)) == 8


@needs_browser
def test_it_opens_with_the_findings_and_has_the_nation_in_round_years(open_report):
    result = project()
    page = open_report(result)
    headings = page.locator("h2:visible").all_inner_texts()
    assert (headings[0], headings[-1]) == ("Findings", "Files and options")
    assert page.locator("#regions th").all_inner_texts()[2:] == [
        "2015-2020",
        "2025-2030",
        "2045-2050",
        "2095-2100",
    ]
    low, median, high = national().trajectories(9001).loc[2048].quantile([0.1, 0.5, 0.9])
    expected = f"{median:.2f} ({low:.2f}–{high:.2f})"
    assert page.locator("tr.nation td").all_inner_texts()[4] == expected
    lowest = np.median(result.trajectories().xs(2048, level="year").min())
    findings = page.locator(".finding").inner_text()
    assert f"{expected} in 2045-2050" in findings
    assert f"lowest TFR among the 8 regions is typically {lowest:.2f} (" in findings


@needs_browser
def test_years_can_be_chosen_and_charts_can_share_an_axis(open_report):
    page = open_report(project(), years=[2000, 2041], replacement=True)
    assert page.locator("#regions th").all_inner_texts()[2:] == [
        "1995-2000",
        "2015-2020",
        "2040-2045",
    ]
    assert column(page, 3)[0] == f"{project().history().loc[1998, 101]:.2f}"
    page.evaluate("document.querySelectorAll('figure').forEach(node => node.draw())")

    def heights():
        return {line.get_attribute("d") for line in page.locator("path.replacement").all()}

    assert len(heights()) > 1
    page.get_by_label("One y axis").check()
    assert len(heights()) == 1
    page.get_by_label("Replacement level").uncheck()
    assert not heights()


@needs_browser
def test_the_map_shows_each_measure_and_leads_to_a_regions_chart(open_report):
    result = project(example_frame().head(8).replace({"name": {"Midlands": HOSTILE}}))
    page = open_report(result, map=BORDERS)
    own = result.summary("Lakeland").set_index("period")
    area = page.locator("#map .area", has_text="Lakeland")
    page.locator("#year").select_option("2060-2065")
    fills = set()
    for measure, value in {
        "median": f"{own['median']['2060-2065']:.2f}",
        "change": f"{own['median']['2060-2065'] - own['median'].iloc[0]:+.2f}",
        "width": f"{(own['upper80'] - own['lower80'])['2060-2065']:.2f}",
    }.items():
        page.get_by_label("Measure").select_option(measure)
        assert area.text_content() == f"Lakeland: {value}"
        fills.add(area.get_attribute("style"))
    assert len(fills) == 3
    area.click()
    assert page.locator("#chosen-chart figcaption").inner_text() == "Lakeland"
    assert page.locator("#chosen-chart path.median").count() == 1
    assert page.locator("img").count() == 0


@needs_browser
def test_variants_stand_side_by_side(open_report):
    table, variants = map(subtfr.example_path, ("office.csv", "variants.csv"))
    source = pd.read_csv(variants, comment="#").rename(columns={"high": HOSTILE})
    result = subtfr.project(table, source, variant=["low", HOSTILE], seed=1, trajectories=50)
    page = open_report(result, map=BORDERS, years=2050, title=HOSTILE, source=HOSTILE)
    assert (page.title(), page.locator("h1").inner_text()) == (HOSTILE, HOSTILE)
    assert page.locator("#regions th").all_inner_texts()[2:] == [
        "2020",
        "2050 low",
        f"2050 {HOSTILE}",
    ]
    for number, own in enumerate(result.variants.values()):
        medians = own.summary().query("year == 2050")["median"]
        assert [cell[:4] for cell in column(page, 4 + number)] == [f"{x:.2f}" for x in medians]
        page.select_option("#variant", index=number)
        assert (
            page.locator("#map .area", has_text="Capital")
            .text_content()
            .endswith(f"{medians.iloc[0]:.2f}")
        )
    page.locator("#charts figure").first.scroll_into_view_if_needed()
    page.wait_for_selector("#charts figure .variant")
    assert page.locator("#charts figure").count() == 8
    assert page.locator("#charts figure").first.locator("path.median").count() == 2


@needs_browser
def test_a_regions_ages_and_births_are_drawn(open_report):
    table, women = map(subtfr.example_path, ("births.csv", "future-women.csv"))
    page = open_report(subtfr.project(table, women=women, seed=1, trajectories=50))
    page.select_option("#region", "Lakeland")
    assert page.locator("#chosen-chart figcaption").inner_text() == "Lakeland"
    assert page.locator("#ages-charts figure").count() == 3
    assert page.locator("#ages-charts path.schedule").count() == 5
    assert "NaN" not in page.locator("#ages-charts").inner_html()
    assert "conditional on the women" in page.locator("#ages-hint").inner_text()


@needs_browser
def test_births_that_are_not_projected_have_no_empty_future(open_report):
    table = subtfr.example_path("births.csv")
    page = open_report(subtfr.project(table, by_age=True, seed=1, trajectories=50))
    chart = page.locator("#ages-charts figure").last
    assert chart.locator("text[text-anchor=middle]").all_text_contents()[-1] == "2020"
    assert "Births are not projected" in page.locator("#ages-hint").inner_text()


@needs_browser
def test_the_page_opens_with_a_chart_beside_the_map_and_legends(open_report):
    result = project()
    page = open_report(result, map=BORDERS, measures="change")
    assert page.locator("#chosen-chart path.median").count() == 1
    assert page.locator("#map-title").inner_text().startswith("Change in the median")
    assert "80% interval" in page.locator(".finding figure .legend").inner_text()
    page.select_option("#theme", "median")
    page.select_option("#year", "2095-2100")
    fills = [
        page.locator("#map .area", has_text=name).evaluate("path => path.style.fill")
        for name in result.regions.values()
    ]
    boxes = page.locator("#map-classes > span")
    colours = boxes.locator(".box").evaluate_all("boxes => boxes.map(box => box.style.background)")
    ranges = dict(zip(colours, boxes.all_inner_texts(), strict=True))
    for fill, median in zip(fills, result.summary().query("year == 2098")["median"], strict=True):
        assert float(ranges[fill][:4]) <= round(median, 2) <= float(ranges[fill][-4:])
    page.select_option("#year", "2025-2030")
    assert boxes.all_inner_texts() == list(ranges.values())


@needs_browser
def test_the_page_has_a_table_of_births_and_shows_a_comparison(open_report):
    table, women = map(subtfr.example_path, ("births.csv", "future-women.csv"))
    options = {"women": women, "end_year": 2030, "trajectories": 100, "seed": 1}
    old, new = (subtfr.project(table, through=year, **options) for year in (2018, 2020))
    cells = open_report(new).locator("#births tbody td:nth-child(4)").all_inner_texts()
    births = new.births().query("year == 2030").itertuples()
    assert cells == [f"{x.median:,.0f} ({x.lower80:,.0f}–{x.upper80:,.0f})" for x in births]
    page = open_report(subtfr.compare(old, new))
    assert page.locator("#regions th").all_inner_texts()[2:] == [
        "2020 old",
        "2020 new",
        "2030 old",
        "2030 new",
    ]
    assert page.locator(".finding figure path.median").count() == 2


@needs_browser
@short_history
def test_surveys_are_points_with_error_bars(open_report):
    table, _ = simulated()
    page = open_report(subtfr.project(table, se_column="se", end_year=2030, seed=1))
    page.evaluate("document.querySelectorAll('figure').forEach(node => node.draw())")
    bars = page.locator("#charts svg .survey").first.get_attribute("d")
    assert bars.count("V") == table["year"].nunique()
    assert "Survey, with 95% interval" in page.inner_text("#chart-legend")
    assert "observed" not in page.inner_text("body").lower()

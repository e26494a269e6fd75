"""What a reader does with the page, in Chromium."""

import functools

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..answers.results import with_given_women, with_variants
from ..support import (
    BORDERS,
    DATA,
    alone,
    flat_nation,
    may_warn,
    needs_browser,
    needs_data,
    project,
    wide,
)
from .reading import pages_of

pytestmark = [needs_browser, may_warn("France")]
FRENCH_MAP = DATA / "areas" / "france.geojson"


@functools.cache
def france():
    return alone(DATA / "areas" / "france.csv", end_year=2050)


def names(page):
    return page.locator("#regions tr.region td:first-child a:not(.mark)").all_inner_texts()


def with_bounds(row, digits):
    return f"{row['median']:{digits}} ({row['lower80']:{digits}}–{row['upper80']:{digits}})"


def test_any_year_can_be_read_with_its_bounds_for_every_measure(open_report):
    result = with_given_women()
    page = open_report(result, map=BORDERS)
    page.select_option("#year", "2033")
    page.locator("#map .area", has_text="Lakeland").click()
    tables = [(result.summary, ".2f"), (result.mean_age, ".1f"), (result.births, ",.0f")]
    expected = [
        with_bounds(table("Lakeland").set_index("year").loc[2033], digits)
        for table, digits in tables
    ]
    assert page.locator("#chosen-values td").all_inner_texts() == ["2033", *expected]
    assert expected[0] in page.locator("#regions tr.chosen").inner_text()
    assert expected[2] in page.locator("#births tr.chosen").inner_text()
    assert page.locator("#every-year tbody tr").count() == len(result.years)

    chart = page.locator("#ages-charts figure").last
    frame = chart.locator("svg").bounding_box()
    chart.locator("svg").hover(position={"x": 0.8 * frame["width"], "y": 50})
    year, _, numbers = chart.locator(".readout").inner_text().partition(": ")
    assert numbers == with_bounds(
        result.births("Lakeland").set_index("year").loc[int(year)], ",.0f"
    )


@may_warn("has no national row", "sigma")
def test_no_number_is_rounded_twice(open_report):
    values = [1.71496, 1.715, 1.725, 1.71504, 1.625]
    table = wide(np.transpose([values, values]), [2019, 2020], 9001).assign(
        reg_code=range(101, 106)
    )
    result = project(table, flat_nation(range(2019, 2031), 2020), method="persistence")
    with pytest.warns(subtfr.SubtfrWarning, match="map"):
        page = open_report(result, map=BORDERS)
    printed = [f"{value:.2f}" for value in values]
    assert page.locator("#regions tr.region td:last-child").all_inner_texts() == printed
    on_map = dict(text.split(": ") for text in page.locator("#map title").all_text_contents())
    assert [on_map[name] for name in result.regions.values()] == printed


@needs_data
def test_the_map_and_the_table_of_france_are_the_csv_file(open_report):
    page, summary = open_report(france(), map=FRENCH_MAP), france().summary()
    for year in (2030, 2040):
        page.select_option("#year", str(year))
        rows = summary.query(f"year == {year}").to_dict("records")
        on_map = set(page.locator("#map title").all_text_contents())
        assert on_map == {f"{row['name']}: {row['median']:.2f}" for row in rows}
        place = page.locator("#regions th").all_inner_texts().index(str(year)) + 1
        in_table = page.locator(f"#regions tr.region td:nth-child({place})").all_inner_texts()
        assert in_table == [with_bounds(row, ".2f") for row in rows]


def test_controls_and_content_agree_after_going_back(open_report, tmp_path):
    page = open_report(with_variants(), map=BORDERS)
    page.select_option("#variant", label="high")
    page.select_option("#year", "2033")
    page.get_by_role("searchbox").fill("coast")
    (tmp_path / "other.html").write_text("<p>Another page</p>")
    page.goto((tmp_path / "other.html").as_uri())
    page.go_back()
    assert page.locator("#variant option:checked").inner_text() == "high"
    assert page.locator("#map-title").inner_text() == "Median TFR, 2033, variant 'high'"
    assert (page.get_by_role("searchbox").input_value(), len(names(page))) == ("coast", 2)


@needs_data
def test_the_filter_finds_the_department_that_is_meant(open_report):
    page = open_report(france())
    for typed, found in {
        "Ain": ["Ain"],
        "Côte-d’Or": ["Côte-d'Or"],
        "cote d or": ["Côte-d'Or"],
        "01": ["Ain"],
        "savo": ["Savoie", "Haute-Savoie"],
    }.items():
        page.get_by_role("searchbox").fill(typed)
        assert names(page) == found
        assert page.locator(".answers tbody tr:visible").count() == len(found)


def test_the_names_stay_in_view_when_a_table_is_swiped(open_report):
    page = open_report(with_variants())
    page.set_viewport_size({"width": 390, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    for table in ("#births", ".answers"):
        scroller = page.locator(f".scroller:has({table})").first
        assert scroller.evaluate("node => (node.scrollLeft = 1000) && node.scrollLeft") > 20
        assert scroller.locator("tbody td").first.bounding_box()["x"] >= 0


def test_the_download_is_what_is_shown_with_the_nation_and_the_births(open_report):
    result = with_given_women()
    page = open_report(result)
    page.get_by_role("searchbox").fill("lakeland")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    rows = pd.read_csv(download.value.path())
    assert set(rows["name"]) == {"Avalonia (national)", "All regions", "Lakeland"}
    births = result.births().query("reg_code in (0, 103)")
    np.testing.assert_allclose(
        rows.query("measure == 'births'")["upper95"], births["upper95"], 1e-6
    )


@needs_data
def test_the_keyboard_reaches_the_filter_in_a_few_stops(open_report):
    page = open_report(france(), map=FRENCH_MAP)
    stops = []
    while "filter" not in stops and len(stops) < 10:
        page.keyboard.press("Tab")
        stops.append(page.evaluate("document.activeElement.id"))
    assert {"region", "year", "filter"} <= set(stops)


def test_the_top_links_to_the_cautions_and_their_regions_are_marked(open_report):
    years = np.arange(2000, 2021)
    noise = np.outer([0.01] * 5 + [0.25], (-1) ** years)
    table = wide(1.8 + noise, years, 9001).assign(name=["North", *"ABCD", "North Savo"])
    page = open_report(project(table, flat_nation(range(2000, 2031), 2020, 1.8)))
    page.get_by_role("link", name="See 1 caution").click()
    assert "North Savo are too narrow" in page.locator(":target").inner_text()
    assert page.locator("#regions tr:has(.mark) a:not(.mark)").all_inner_texts() == ["North Savo"]
    assert page.locator("#charts figure:has(.mark)").count() == 1


@pytest.mark.parametrize(
    "make", [with_variants, with_given_women, pytest.param(france, marks=needs_data)]
)
def test_printed_on_a4_no_page_is_empty_or_ends_with_a_heading(open_report, tmp_path, make):
    page = open_report(make(), map=FRENCH_MAP if make is france else BORDERS)
    leads_on = page.locator("h2, summary, .before").all_inner_texts()
    page.pdf(path=tmp_path / "printed.pdf", format="A4")
    pages = pages_of(tmp_path / "printed.pdf")
    assert "The total fertility rate (TFR) of" in pages[0]
    for text in pages:
        assert text
        assert not text.endswith(tuple(" ".join(lead.split()) for lead in leads_on if lead))


def test_a_region_is_chosen_everywhere_and_the_present_has_no_width(open_report):
    page = open_report(with_given_women(), map=BORDERS)
    for name, choose in {
        "Midlands": lambda: page.locator("#map .area", has_text="Midlands").click(),
        "Lakeland": lambda: page.select_option("#region", label="Lakeland"),
        "East Coast": lambda: (
            page.locator("#regions").get_by_role("link", name="East Coast").click()
        ),
    }.items():
        choose()
        chosen = page.locator(".chosen, #chosen-chart figcaption, #region option:checked")
        # the list, the map, its chart, three tables and its small chart
        assert [name in text for text in chosen.all_text_contents()] == [True] * 7

    page.select_option("#theme", "width")
    page.select_option("#year", "2020")
    assert page.locator("#theme option[value=width]").is_disabled()
    assert page.locator("#theme").input_value() == "median"
    assert page.locator("#map-title").inner_text().startswith("Median TFR")


def test_a_spanish_page_writes_numbers_as_the_document_does(open_report):
    result = with_given_women()
    page = open_report(result, language="es")
    row = result.births().query("reg_code == 0 and year == 2030").iloc[0]
    assert (
        with_bounds(row, ",.0f").replace(",", ".") in page.locator("#births tr.nation").inner_text()
    )
    assert "1,80" in page.locator("#regions tr.nation").inner_text()
    assert page.locator("html").get_attribute("lang") == "es"
    assert page.locator("#regions th").first.inner_text() == "Región"

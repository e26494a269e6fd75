"""The report, in a real browser."""

import shutil

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    FIXTURES,
    HOLDOUT_RUN,
    TABLE,
    cli,
    example_frame,
    flat_nation,
    national,
    needs_browser,
    project,
    refused,
    wide,
)

HOSTILE = '</script><img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def open_report(browser, tmp_path):
    """Fails the test on any script error, or any request beyond the file."""
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", trouble.append)
    page.on("console", trouble.append)
    page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or trouble.append(r.url))

    def open_report(result=None):
        if result is not None:
            result.report(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert not trouble


def column(page, number):
    return page.locator(f"tbody td:nth-child({number})").all_inner_texts()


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
    assert "NaN" not in page.wait_for_selector("figure:target path.band80").get_attribute("d")


@needs_browser
def test_names_stay_text_and_the_download_is_the_summary(open_report):
    frame = example_frame().head(2).assign(name=[HOSTILE, "=1+1"])
    result = subtfr.project(frame, national(), seed=1)
    page = open_report(result)
    assert column(page, 1) == [HOSTILE, "=1+1"]
    assert page.locator("img").count() == 0
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    expected = result.summary().replace("=1+1", "'=1+1")
    pd.testing.assert_frame_equal(pd.read_csv(download.value.path()), expected, atol=5.1e-5, rtol=0)


@needs_browser
def test_it_fits_a_phone_and_prints_every_chart(open_report):
    table = wide(np.random.default_rng(0).uniform(1.5, 2.5, (130, 2)), [2019, 2020])
    page = open_report(subtfr.project(table, flat_nation(range(2019, 2061), 2020, trajectories=20)))
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("figure").count() == 100
    assert page.locator("path.median").count() < 20
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("path.median").count() == 130


@needs_browser
def test_the_command_reports_on_bayestfrs_result(open_report, tmp_path):
    cli("report", FIXTURES / "expected" / "noisy", "--out", tmp_path / "report.html")
    page = open_report()
    assert "bayesTFR" in page.locator("dl").inner_text()
    assert len(column(page, 1)) == 8


def test_only_an_earlier_report_is_replaced(tmp_path):
    project().write(tmp_path)
    result = subtfr.read_projection(tmp_path)
    result.report(tmp_path / "r.html")
    result.report(tmp_path / "r.html")
    (tmp_path / "mine.html").write_text("mine")
    with refused("not an earlier report"):
        result.report(tmp_path / "mine.html")

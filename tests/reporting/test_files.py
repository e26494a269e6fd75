"""The workbook, the pictures and the document, opened by libraries that did not write them."""

import errno
import re
import shutil

import matplotlib.image
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

import subtfr
from subtfr.base import guard
from subtfr.reporting import publishing, simulation_error
from subtfr.reporting.content import Content
from subtfr.reporting.digesting import whole_digest
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.plots import fonts, pages
from subtfr.reporting.workbook import limits

from ..support import (
    BORDERS,
    CASES,
    HOLDOUT_RUN,
    RUN,
    TABLE,
    WOMEN,
    alone,
    cli,
    contents,
    example_frame,
    flat_nation,
    may_warn,
    national,
    own_table,
    project,
    refused,
    warned,
    wide,
)
from .reading import pages_of, read_excel, text_of

ODD_NAMES = ["=1+1", "{=A1}", "007", "../../CON", "Åland", "aland", "https://x", "$a_b$"]


def small(**options):
    return project(example_frame().head(2), end_year=2030, **options)


def test_the_workbook_has_the_numbers_of_the_result(tmp_path):
    result = project(country=9002)
    result.report(tmp_path / "r.xlsx")
    sheets = read_excel(tmp_path / "r.xlsx", sheet_name=None)
    assert list(sheets) == [
        "Median",
        "Lower 80",
        "Upper 80",
        "Lower 95",
        "Upper 95",
        "Table",
        "Ranks and chances",
        "About",
    ]
    tidy = pd.concat([result.nation_summary(), result.summary()], ignore_index=True)
    pd.testing.assert_frame_equal(sheets["Table"], tidy)
    nation = national().trajectories(9002)
    for name, probability in zip(sheets, (0.5, 0.1, 0.9, 0.025, 0.975), strict=False):
        own = sheets[name].set_index("Region").loc[:, "2015-2020":]
        assert list(own.index) == ["Borealia (national)", *result.regions.values()]
        np.testing.assert_allclose(own[1:], np.quantile(result.values, probability, axis=2))
        np.testing.assert_allclose(own.iloc[0], nation.quantile(probability, axis=1))
    past = sheets["Median"].set_index("Region").loc[:, "1950-1955":"2015-2020"]
    np.testing.assert_allclose(past[1:], result.history().T)

    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["Median"]
    assert (sheet.freeze_panes, sheet["C3"].number_format) == ("C2", "0.00")
    assert [cell.font.i for cell in sheet[7][13:17]] == [False, True, True, False]  # Salt Flats


def test_several_countries_share_sheets_and_a_long_table_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "_ROWS_IN_A_SHEET", 200)
    result = subtfr.project(TABLE, national(), seed=1)
    result.report(tmp_path / "r.xlsx")
    sheets = read_excel(tmp_path / "r.xlsx", sheet_name=None)
    assert sheets["Median"]["Country"].value_counts().tolist() == [9, 7, 5]
    tidy = pd.concat([sheets["Table"], sheets["Table 2"]], ignore_index=True)
    pd.testing.assert_frame_equal(
        tidy.query("reg_code > 0").reset_index(drop=True), result.summary()
    )


def test_names_stay_text_and_make_safe_file_names(tmp_path):
    result = project(example_frame().head(8).assign(name=ODD_NAMES), end_year=2030)
    result.report(tmp_path / "r.xlsx", charts=tmp_path / "charts")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    for cells in (book["Median"]["B"][2:], book["Table"]["D"][4::3]):
        assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [
            (n, "s", None) for n in ODD_NAMES
        ]
    names = {path.name for path in (tmp_path / "charts").iterdir()}
    assert len(names) == 9
    assert {"con-104.png", "aland-105.png", "aland-106.png", "avalonia-national.png"} < names
    assert matplotlib.image.imread(tmp_path / "charts" / "con-104.png").shape[:2] == (750, 1200)


@may_warn("values after .* are not used")
def test_the_document_has_its_parts_in_order_on_a4_pages(tmp_path):
    result = project(run=HOLDOUT_RUN)
    words = {"title": "Births & $rates$", "source": "A made-up office"}
    result.report(
        tmp_path / "r.pdf", map=BORDERS, years=2025, measures=["median", "width"], **words
    )
    sizes = {
        (round(x.mediabox.width), round(x.mediabox.height))
        for x in pypdf.PdfReader(tmp_path / "r.pdf").pages
    }
    assert sizes == {(595, 842)}
    texts = pages_of(tmp_path / "r.pdf")
    assert all("Births & $rates$ · Source: A made-up office" in text for text in texts)
    assert all(
        part in texts[0] for part in ("Findings", "warning", "TFR, Avalonia", "80% interval")
    )
    parts = [
        "Maps: Median",
        "Maps: Width",
        "The TFR of the regions",
        "Each region",
        "Method, sources",
    ]
    places = [[part in text for text in texts].index(True) for part in parts]
    assert places == sorted(places)
    for row in result.summary().query("year == 2023").itertuples():
        assert f"{row.median:.2f} ({row.lower80:.2f}–{row.upper80:.2f})" in " ".join(texts)
    assert all(
        part in " ".join(texts[-2:])
        for part in ("Warning", "Scale-AR(1)", "simulation error", "Seed")
    )


@may_warn("has no national row")
def test_a_long_table_goes_on_under_its_header_and_variants_are_named(tmp_path):
    table = wide(np.linspace([1.5, 1.5], [1.9, 1.9], 40), [2019, 2020], 9001)
    variants = subtfr.example_path("variants.csv")
    result = subtfr.project(table, variants, variant=["low", "high"], trajectories=20, seed=1)
    result.report(tmp_path / "r.pdf")
    texts = pages_of(tmp_path / "r.pdf")
    assert sum(text.count("Region Variant 2020 2030 2050") for text in texts) > 1
    assert " ".join(texts).count(" high 1.") + " ".join(texts).count(" high 2.") > 40


@may_warn("they are reused")
def test_the_stated_simulation_error_is_that_between_seeds():
    runs = [alone(own_table(), seed=seed, trajectories=200) for seed in range(30)]
    between_seeds = np.std([np.median(run.values[:, -1], axis=1) for run in runs], axis=0, ddof=1)
    digest = whole_digest(runs[0]._data, (80, 95))
    stated = simulation_error.standard_error(digest, -1)
    assert stated == pytest.approx(np.median(between_seeds), rel=0.35)  # 30 seeds give about 13%.
    needed = float(f"{200 * (stated / 0.0025) ** 2:.2g}")
    assert f"About {needed:,.0f} trajectories would" in simulation_error.simulation_error(
        digest, [2040]
    )
    reused = whole_digest(project(trajectories=2000)._data, (80, 95))
    assert "from 200 independent" in simulation_error.simulation_error(reused, [])


@pytest.mark.parametrize("same_axis", [False, True])
def test_each_chart_has_only_its_own_region_and_fits_it(same_axis):
    digest = whole_digest(project()._data, (80, 95))
    limits = set()
    options = ReportOptions(same_axis=same_axis, replacement=True)
    charts = pages.charts(Content([digest], options, None))
    for profile, figure in zip(digest.profiles, charts, strict=True):
        line = profile.tfr
        (ax,) = figure.axes
        (median,) = (own.get_ydata() for own in ax.lines if own.get_label() == "Median")
        assert np.array_equal(median, line.summary["median"])
        assert len(ax.collections) == 2  # The nation has no band.
        assert ax.get_ylim()[0] < line.bounds(95)[0].min() < line.history.max() < ax.get_ylim()[1]
        limits.add(ax.get_ylim())
    assert len(limits) == (1 if same_axis else 9)


def test_letters_that_no_font_has_are_named_once(tmp_path, monkeypatch):
    own = [font for font in fonts.font_manager.fontManager.ttflist if "DejaVu" in font.name]
    monkeypatch.setattr(fonts.font_manager.fontManager, "ttflist", own)
    result = project(example_frame().head(2).assign(name=["Åland", "서울"]), end_year=2030)
    with warned("letters of '서울', so") as caught:
        result.report(charts=tmp_path)
    assert len(caught) == 1
    assert (tmp_path / "서울-102.png").exists()


def test_no_folder_of_the_user_is_handed_over(tmp_path, monkeypatch):
    folder = tmp_path / "my secret" / "plans"
    shutil.copytree(RUN, folder / "run")
    table, women = (shutil.copy(path, folder) for path in (TABLE, WOMEN))
    (folder / "official.csv").write_text("period,median\n2020-2025,1.8\n")
    monkeypatch.chdir(tmp_path)
    result = project(
        table, str(folder / "run"), weights=women, match="my secret/plans/official.csv"
    )
    assert "secret" not in str(result.record)
    result.report("r.html")
    result.report("r.xlsx")
    about = read_excel("r.xlsx", sheet_name="About").to_csv()
    for text in (about, (tmp_path / "r.html").read_text()):
        assert "secret" not in text
        assert "median of official.csv" in text
        assert "women.tsv" in text


@may_warn("has no national row")
@pytest.mark.parametrize(
    ("table", "name"),
    [
        (own_table(), "Norway (national)"),
        (own_table().replace("Norway", "Uplands"), "Uplands (total)"),
        (own_table(national_row=False), "Norway (mean of the regions)"),
    ],
)
@pytest.mark.parametrize("source", ["table", "updated", "variant"])
def test_the_national_row_says_what_it_is(tmp_path, table, name, source):
    options = {
        "table": {},
        "updated": {"national": flat_nation(range(1995, 2041), 2015), "update_national": True},
        "variant": {"national": {"year": [2030, 2040], "low": [1.4, 1.3]}, "variant": "low"},
    }
    alone(table.drop(columns=2000), **options[source]).report(tmp_path / "r.xlsx")
    row = openpyxl.load_workbook(tmp_path / "r.xlsx")["Median"][2]
    assert row[1].value == name
    assert [cell.font.i for cell in row[6:9]] == [False, True, False]  # 2000 was filled in.


@pytest.mark.parametrize("name", ["r.html", "r.xlsx", "r.pdf", "r.docx", "northern-fells-102.png"])
def test_only_an_earlier_report_is_replaced(tmp_path, name):
    target = {"charts": tmp_path} if name.endswith("png") else {"path": tmp_path / name}
    small().report(**target)
    before = (tmp_path / name).read_bytes()
    small(seed=2).report(**target)
    assert (tmp_path / name).read_bytes() != before
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with refused("not an earlier report"):
        small().report(**target)
    assert contents(tmp_path) == before


def test_a_workbook_that_someone_has_saved_is_kept(tmp_path):
    small().report(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    book.properties.lastModifiedBy = "an editor"
    book.save(tmp_path / "r.xlsx")
    with refused("has been edited"):
        small().report(tmp_path / "r.xlsx")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "r.odt"}, "must end in .html, .xlsx, .pdf or .docx"),
        ({"path": "r.xlsx", "map": BORDERS}, "workbook has no map"),
        ({"path": "r.html", "years": 2200}, "--year 2200 is outside"),
        ({"path": "r.html", "map": "none.geojson"}, "is missing"),
        ({}, "Give the name of a file"),
    ],
)
def test_what_cannot_be_done_is_refused_before_anything_is_written(
    tmp_path, monkeypatch, options, message
):
    monkeypatch.chdir(tmp_path)
    with refused(message):
        small().report(**options)
    assert not contents(tmp_path)


def test_a_read_only_folder_is_explained(tmp_path, monkeypatch):
    def deny(output):
        raise PermissionError(errno.EACCES, "Permission denied", str(output.path))

    monkeypatch.setattr(guard, "_written_aside", deny)
    with refused(r"r.html could not be written: Permission denied. Choose another place"):
        small().report(tmp_path / "r.html")


def test_the_command_writes_what_it_is_asked_for(tmp_path):
    small().write(tmp_path)
    done = cli("report", ".", "--out", "r.XLSX", "--charts", "c", "--same-axis", cwd=tmp_path)
    assert done.stdout.split() == ["r.XLSX", "c"]
    assert openpyxl.load_workbook(tmp_path / "r.XLSX").sheetnames[0] == "Median"
    assert len(list(tmp_path.glob("c/*.png"))) == 3
    assert not (tmp_path / "report.html").exists()


@may_warn("draws at random", "is a single path")
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "a model fit to its past, and not an official"),
        ({"match": CASES / "nation" / "every-20-years.csv"}, "follows published figures"),
        ({"national": CASES / "nation" / "unlabelled-path.csv"}, "a path that was given"),
    ],
)
def test_every_report_says_what_kind_of_nation_it_has(tmp_path, options, expected):
    result = alone(own_table(), **options)
    for name in ("r.html", "r.xlsx", "r.pdf"):
        result.report(tmp_path / name)
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx")
    for text in (
        (tmp_path / "r.html").read_text(encoding="utf-8"),
        " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row),
        pypdf.PdfReader(tmp_path / "r.pdf").pages[0].extract_text(),
    ):
        assert expected in " ".join(text.split())


def test_the_first_page_compares_the_variants_at_the_end_and_projects_no_past_births(tmp_path):
    files = map(subtfr.example_path, ("births.csv", "variants.csv"))
    result = subtfr.project(*files, variant=["low", "high"], by_age=True, end_year=2040, seed=1)
    result.report(tmp_path / "r.pdf", map=BORDERS)
    first, *later = pages_of(tmp_path / "r.pdf")
    lowest = np.median(result.variants["high"].trajectories().xs(2040, level="year").min())
    assert f"'high') the lowest TFR among the 8 regions is typically {lowest:.2f}" in first
    assert first.count("In 2020 the TFR of the 8 regions") == 1
    assert "number of births" not in first
    assert "2040, variant 'high'" in later[0]


def test_the_pictures_of_one_regions_variants_share_their_axis():
    files = map(subtfr.example_path, ("office.csv", "variants.csv"))
    result = subtfr.project(*files, variant=["low", "high"], end_year=2040, seed=1)
    digests = [whole_digest(x["Avalonia"]._data, (80,)) for x in result.variants.values()]
    limits = [x.axes[0].get_ylim() for x in pages.charts(Content(digests, ReportOptions(), None))]
    assert limits[::2] == limits[1::2]
    assert len(set(limits)) == 9


def test_every_report_names_a_region_whose_intervals_are_too_narrow(tmp_path):
    years = np.arange(2000, 2021)
    noise = np.outer([0.01] * 5 + [0.25], (-1) ** years)
    result = project(wide(1.8 + noise, years, 9001), flat_nation(range(2000, 2031), 2020, 1.8))
    for name in ("r.html", "r.xlsx", "r.pdf"):
        result.report(tmp_path / name)
    about = read_excel(tmp_path / "r.xlsx", sheet_name="About").to_csv()
    page = text_of(tmp_path / "r.html")
    for text in (about, page, " ".join(pages_of(tmp_path / "r.pdf"))):
        assert re.search("Caution.{1,20} the intervals of .* are too narrow", text)
        assert text.count("are too narrow") == 1


def with_births(**options):
    table, variants, women = map(
        subtfr.example_path, ("births.csv", "variants.csv", "future-women.csv")
    )
    usual = {"variant": ["low", "medium", "high"], "women": women, "trajectories": 100, "seed": 1}
    return subtfr.project(table, variants, **usual | options)


def test_the_document_has_the_births_and_rates_of_the_csv_files_and_true_contents(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("subtfr.reporting.document.parts._MOST_ROWS_WITHOUT_CONTENTS", 2)
    with_births(out=tmp_path, end_year=2050).report(tmp_path / "r.pdf")
    texts = pages_of(tmp_path / "r.pdf")
    text, folder = " ".join(texts), tmp_path / "high" / "subnat"
    for row in pd.read_csv(folder / "births.csv").query("year == 2030").itertuples():
        assert f"{row.median:,.0f} ({row.lower80:,.0f}–{row.upper80:,.0f})" in text
    for _, rows in pd.read_csv(folder / "by_age.csv").query("year == 2050").groupby("name"):
        assert "2050 high " + " ".join(f"{1000 * x:.1f}" for x in rows["central"]) in text
    for part in ("The births", "The rates by age", "Each region", "Method, sources and warnings"):
        page = int(re.search(f"{part}[ .]+([0-9]+)", texts[0])[1])
        assert part in texts[page - 1]
    assert text.count("The total fertility rate (TFR) of Avalonia is") == 1
    assert not re.search(r"\.csv|--|= True", texts[0])


def test_the_variants_sheet_has_births_and_every_sheet_is_split_by_one_rule(tmp_path, monkeypatch):
    result = with_births(end_year=2030)
    result.report(tmp_path / "whole.xlsx")
    whole = read_excel(tmp_path / "whole.xlsx", sheet_name=None)
    births = result.variants["low"].births().query("year == 2030")["median"]
    assert whole["Variants"]["Births 2030 low"].tolist() == pytest.approx(births.tolist())
    assert (whole["Births"][2010] % 1 == 0).all()

    monkeypatch.setattr(limits, "_CELLS_IN_A_SHEET", 2000)
    result.report(tmp_path / "split.xlsx")
    split = read_excel(tmp_path / "split.xlsx", sheet_name=None)
    for name in ("Rates by age", "Births", "Table"):
        parts = [x for own, x in split.items() if re.fullmatch(f"{name}( [0-9]+)?", own)]
        assert len(parts) > 1
        columns = whole[name].columns[1:]
        assert (
            pd.concat(parts)[columns].to_numpy().tolist()
            == whole[name][columns].to_numpy().tolist()
        )

    monkeypatch.setattr(limits, "_CELLS_IN_A_BOOK", 1000)
    monkeypatch.setattr(publishing, "content_of", None)  # The refusal comes before any work.
    with refused("The workbook would have about .* million cells"):
        result.report(tmp_path / "large.xlsx")


def test_maps_that_stand_together_share_their_classes():
    from subtfr.reporting.maps.outlines import outlines_of

    results = with_births(end_year=2050)._data.loaded()
    options = ReportOptions(measures=("median", "ratio"), years=(2050,))
    digests = [whole_digest(own, [80]) for own in results]
    figures = pages.map_figures(Content(digests, options, outlines_of(results[0].regions, BORDERS)))

    def classes(name):
        drawn = figures[name]().axes[0].collections[1]
        return drawn.norm(drawn.get_array()).tolist()

    assert max(classes("map-2050-1-low.png")) < min(classes("map-2050-3-high.png"))
    low, high = classes("map-ratio-2050-1-low.png"), classes("map-ratio-2050-3-high.png")
    assert len(set(low)) > 2
    assert np.abs(np.subtract(low, high)).max() <= 1


def test_reports_name_the_area_and_mark_an_assumed_region(tmp_path):
    table = own_table().replace({"Norway": "Vestland"})
    assume = {"name": ["West"], "year": [2030], "tfr": [1.9]}
    result = alone(table, national_row="Vestland", assume=assume)
    for kind in ("pdf", "xlsx", "html"):
        result.report(tmp_path / f"r.{kind}")
    text = " ".join(pages_of(tmp_path / "r.pdf"))
    assert "Regional TFR: Vestland" in text
    assert "Regional TFR: Norway" not in text
    said = "West is an assumption, and no forecast: 1.90 in 2030"
    sheets = read_excel(tmp_path / "r.xlsx", sheet_name=None)
    for own in (
        text,
        (tmp_path / "r.html").read_text("utf-8"),
        sheets["Median"].to_csv() + sheets["About"].to_csv(),
    ):
        assert "West (assumed)" in own
        assert said in own
    assert "West" in set(sheets["Table"]["name"])


def test_a_report_on_the_parts_of_a_region_says_that_it_is_not_official(tmp_path):
    regions = alone(subtfr.example_path("office.csv"), match=subtfr.example_path("official.csv"))
    parts = {"name": ["Upper Lake", "Lower Lake"], "2020": [1.65, 1.9]}
    subtfr.project(parts, regions, parent="Lakeland", seed=1).report(tmp_path / "r.pdf")
    first = pages_of(tmp_path / "r.pdf")[0]
    assert "Lakeland as a region of Avalonia, and not an official projection" in first


def test_an_old_matplotlib_draws_a_warning_for_names_that_run_from_the_right(monkeypatch):
    monkeypatch.setattr(fonts, "_WRITES_RIGHT_TO_LEFT", (99, 0))
    with warned("draws 'עכו' backwards"), fonts.fonts_for(["Haifa", "עכו"]):
        pass


def test_a_font_that_was_installed_after_matplotlibs_list_is_found(monkeypatch):
    listed = fonts.font_manager.fontManager.ttflist
    paths = sorted({font.fname for font in listed if "STIXGeneral" in font.name})
    old = [font for font in listed if font.name == "DejaVu Sans"]
    monkeypatch.setattr(fonts.font_manager.fontManager, "ttflist", old)
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: paths)
    with fonts.fonts_for(["ℊ"]):  # DejaVu Sans lacks this letter.
        assert "STIXGeneral" in fonts.matplotlib.rcParams["font.family"]

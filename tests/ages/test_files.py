"""The files of a result with ages, what bayesPop makes of them, and the reports."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.storage.digits import as_text, joined, numbers_as_text

from ..support import DATA, cli, contents, may_warn, needs_bayespop, needs_data, refused, rscript
from .support import BIRTHS, FUTURE_WOMEN, by_age, central_shares, example

STORED = Path(__file__).parents[1] / "storage" / "stored" / "format-2"


def read(path):
    return pd.read_csv(path, dtype={"period": str})


@pytest.mark.parametrize("single_ages", [False, True])
def test_the_files_hold_the_summaries_and_open_with_the_same_rates(single_ages, tmp_path):
    table = example().replace({"Lakeland": '=Lake, "100%" Å'})
    women = example(FUTURE_WOMEN).replace({"Lakeland": '=Lake, "100%" Å'})
    result = by_age(table, women=women, single_ages=single_ages)
    result.write(tmp_path)
    stored = subtfr.read_projection(tmp_path)[9001]
    pd.testing.assert_frame_equal(stored.rates(103), result.rates(103), check_exact=True)
    for name in ("by_age", "mean_age", "births"):
        written = read(tmp_path / "subnat" / f"{name}.csv").replace(
            {'\'=Lake, "100%" Å': '=Lake, "100%" Å'}
        )
        expected = getattr(stored, name)()
        pd.testing.assert_frame_equal(written, expected, rtol=1e-6, atol=1e-8, check_dtype=False)
    central = read(tmp_path / "subnat" / "by_age.csv").eval("central * age_width")
    sums = central.to_numpy().reshape(8 * 16, -1).sum(axis=1)
    np.testing.assert_allclose(sums, read(tmp_path / "subnat" / "summary.csv")["median"], rtol=1e-9)


def test_a_result_without_ages_keeps_its_format_and_replaces_the_files_of_ages(tmp_path):
    def version():
        return json.loads((tmp_path / "subnat/c9001/subtfr.json").read_text())["format_version"]

    by_age(out=tmp_path)
    assert version() == 3
    by_age(by_age=False, out=tmp_path, overwrite=True)
    assert version() == 1
    assert not {"by_age.csv", "births.csv", "pasfr.txt", "ages.npz"} & {
        x.name for x in tmp_path.rglob("*")
    }


def test_a_stored_result_gives_the_rates_that_it_gave_when_it_was_made():
    result = subtfr.read_projection(STORED)[9001]
    expected = pd.read_csv(STORED / "rates-of-103.csv", index_col=["year", "age"])
    np.testing.assert_allclose(result.rates(103), expected, rtol=1e-9)
    for name in ("by_age", "mean_age", "births"):
        written = read(STORED / "subnat" / f"{name}.csv")
        pd.testing.assert_frame_equal(
            written, getattr(result, name)(), atol=1e-8, check_dtype=False
        )


def test_a_damaged_or_foreign_pattern_is_refused(tmp_path):
    by_age(out=tmp_path)
    path = tmp_path / "subnat" / "c9001" / "ages.npz"
    path.write_bytes(path.read_bytes()[:-200])
    with refused("ages.npz is missing or corrupt"):
        subtfr.read_projection(tmp_path)[9001]
    shutil.copy(STORED / "subnat" / "c9001" / "ages.npz", path)
    with refused("is of another result"):
        subtfr.read_projection(tmp_path)[9001]


def test_the_command_python_and_the_stored_job_give_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table, women = (Path(shutil.copy(own, ".")).name for own in (BIRTHS, FUTURE_WOMEN))
    options = ("--seed", 1, "--end-year", 2035, "--trajectories", 200, "--out", "repeated")
    cli("project", table, "--by-age", "--women", women, *options)
    expected = contents(Path("repeated"))
    by_age(table, women=women, out="repeated", overwrite=True, threads=1)
    assert contents(Path("repeated")) == expected
    subtfr.run(shutil.copy("repeated/subnat/c9001/job.toml", "."), overwrite=True)
    assert contents(Path("repeated")) == expected


@pytest.mark.parametrize("decimals", [4, 8, 12])
def test_the_quick_digits_are_pythons(decimals):
    values = np.vstack(
        [10.0 ** np.random.default_rng(0).uniform(-9, 2, (50, 3)), [0, 100, 0.99999999999999]]
    )
    text = joined(as_text(["Å"]), numbers_as_text(values, decimals, ";"), as_text(["\n"])).decode()
    found = np.array([line.split(";")[1:] for line in text.splitlines()], float)
    np.testing.assert_allclose(found, values, rtol=0, atol=0.51 * 10.0**-decimals)
    assert text.splitlines()[-1] == "Å" + "".join(f";{x:.{decimals}f}" for x in values[-1])


@may_warn("the table has none for Lakeland")
@pytest.mark.parametrize(("annual", "ages"), [(True, range(10, 55)), (False, range(15, 50, 5))])
def test_pasfr_has_bayespops_ages_for_every_period(annual, ages, tmp_path):
    result = by_age(example().query("reg_code != 103 or year > 2006"), annual=annual, out=tmp_path)
    pasfr = pd.read_csv(
        tmp_path / "subnat/c9001/pasfr.txt", sep="\t", index_col=["reg_code", "age"]
    )
    assert [int(str(age)[:2]) for age in pasfr.loc[103].index] == list(ages)
    np.testing.assert_allclose(pasfr.groupby("reg_code").sum(), 100, atol=0.003)
    last = pasfr.loc[103].iloc[:, -1].groupby(np.clip(ages, 15, 45) // 5).sum()
    np.testing.assert_allclose(
        last, 100 * central_shares(result, 103, result.years[-1]), atol=0.001
    )


@needs_bayespop
@needs_data
@pytest.mark.parametrize("step", [1, 5])
def test_bayespop_gives_each_region_our_rates(step, tmp_path):
    options = {"through": 2020, "end_year": 2030, "trajectories": 11, "annual": step == 1}
    result = by_age(DATA / "by-age" / "finland.csv", single_ages=step == 1, out=tmp_path, **options)
    rscript("pasfr.R", tmp_path / "subnat" / "c246", step, tmp_path / "used.csv")
    used = pd.read_csv(tmp_path / "used.csv")
    used = used[used["age"].between(6, 40)] if step == 1 else used
    ours = result.by_age().query("year == year.max()")
    np.testing.assert_allclose(used["rate"], ours["central"] * ours["age_width"], atol=2e-6)


def test_the_workbook_and_the_plots_show_the_summaries(tmp_path):
    result = by_age(women=FUTURE_WOMEN)
    result.report(tmp_path / "r.xlsx", charts=tmp_path / "charts")
    sheets = pd.read_excel(
        tmp_path / "r.xlsx", ["Rates by age", "Mean age", "Births"], engine="openpyxl"
    )
    rates, mean_age, births = (own.query("Region == 'Lakeland'") for own in sheets.values())
    central = result.by_age(103).query("year == 2030")["central"]
    np.testing.assert_allclose(rates[2030], central, atol=1e-9)
    for sheet, summary in ((mean_age, result.mean_age(103)), (births, result.births(103))):
        expected = summary.set_index("year").loc[2030, ["median", "lower80", "upper80"]]
        np.testing.assert_allclose(sheet[2030], expected.astype(float), rtol=1e-6)
    observed = example().query("year == 2005").groupby("name")["births"].sum()
    assert births[2005].iloc[0] == pytest.approx(observed["Lakeland"], rel=1e-6)
    assert sheets["Births"].query("Region == 'All regions'")[2005].iloc[0] == pytest.approx(
        observed["Avalonia"], rel=1e-6
    )
    assert (tmp_path / "charts" / "lakeland-103-ages.png").exists()

    def drawn(ax, label):
        return next(line.get_ydata() for line in ax.lines if line.get_label() == label)

    np.testing.assert_allclose(drawn(result.plot_ages(103, years=2030), "2030"), 1000 * central)
    np.testing.assert_allclose(
        drawn(result.plot_mean_age(103), "Median"), result.mean_age(103)["median"]
    )
    np.testing.assert_allclose(
        drawn(result.plot_births(), "Median"), result.births()["median"][:16]
    )
    np.testing.assert_allclose(
        drawn(result.plot_births(103), "Median"), result.births(103)["median"]
    )

"""The nation's interval in years without published bounds, on made-up paths of an AR(1)."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import CASES, alone, may_warn, nation_of, notes, own_table, warned

RHO, SD, Z80 = 0.9, 0.05, 1.2816


def variance(steps):
    """That of the AR(1), so many steps after a known value."""
    return SD**2 * (1 - RHO ** (2 * steps)) / (1 - RHO**2)


def figures(years, stretches, step=1, present=2020):
    """A median of 1.7, with the AR(1)'s own 80% bounds times these stretches."""
    half = Z80 * np.sqrt(variance((np.array(years) - present) / step)) * np.array(stretches)
    return pd.DataFrame(
        {"year": years, "median": 1.7, "lower80": 1.7 - half, "upper80": 1.7 + half}
    )


def matched(published, step=1, present=2020):
    """Return the result, on 8,000 paths of 20 steps."""
    shocks = np.random.default_rng(0).normal(0, SD, (20, 8000))
    paths = [np.zeros(8000)]
    for shock in shocks:
        paths.append(RHO * paths[-1] + shock)
    years = present + step * np.arange(21)
    nation = subtfr.read_national(1.6 + np.array(paths), years=years, present_year=present)
    table = own_table(level=1.6, change=0, national_row=False)
    options = {"method": "scale", "end_year": years[-1], "annual": step == 1}
    return alone(table, national=nation, match=published, **options)


def widths(result):
    paths = nation_of(result)
    return paths.quantile(0.9, axis=1) - paths.quantile(0.1, axis=1)


@pytest.mark.parametrize("stretch", [0.1, 1.8])
@pytest.mark.parametrize(("step", "present"), [(1, 2020), (5, 2018)])
def test_after_the_last_bounds_the_paths_go_on_as_the_ar1_does(stretch, step, present):
    last = present + 4 * step
    result = matched(figures([last], [stretch], step, present), step, present)
    for steps in (0, 1, 3, 15):
        expected = RHO ** (2 * steps) * stretch**2 * variance(4) + variance(steps)
        width = widths(result)[last + steps * step]
        assert width == pytest.approx(2 * Z80 * np.sqrt(expected), 0.04)
    assert "interval moves back towards that of the model" in notes(result)


def test_medians_after_the_last_bounds_are_met_and_their_shift_stays():
    later = pd.DataFrame({"year": [2030], "median": [1.9]})
    result = matched(pd.concat([figures([2022], [0.1]), later]))
    medians = nation_of(result).median(axis=1)
    assert medians[2030] == pytest.approx(1.9)
    assert medians[2040] == pytest.approx(1.9, abs=0.01)
    assert widths(result)[2030] == pytest.approx(2 * Z80 * np.sqrt(variance(8)), 0.04)


def test_narrow_bounds_do_not_narrow_the_years_up_to_the_next_bounds():
    width = widths(matched(figures([2022, 2040], [0.1, 1])))
    for steps in (0, 2, 8):
        expected = RHO ** (2 * steps) * 0.01 * variance(2) + variance(steps)
        assert width[2022 + steps] == pytest.approx(2 * Z80 * np.sqrt(expected), 0.04)


def test_bounds_that_are_all_alike_give_their_stretch_to_the_years_before_and_between():
    width = widths(matched(figures([2030, 2040], [0.5, 0.5])))
    for year in (2021, 2025, 2035):
        assert width[year] == pytest.approx(Z80 * np.sqrt(variance(year - 2020)), 0.04)


def test_outer_bounds_that_end_before_the_inner_ones_open_too():
    published = figures([2023, 2040], [1, 1])
    first = published.iloc[0]
    published["lower95"] = [first["lower80"] - 0.001, np.nan]
    published["upper95"] = [first["upper80"] + 0.001, np.nan]
    upper = nation_of(matched(published)).loc[2040].quantile(0.975)
    assert upper - 1.7 == pytest.approx(1.96 * np.sqrt(variance(20)), 0.04)


def test_five_year_periods_take_no_bounds_from_a_line_across_a_long_gap():
    published = pd.DataFrame({"year": [2021, 2060], "median": 1.7})
    half = np.array([0.001, Z80 * np.sqrt(variance(8))])
    published = published.assign(lower80=1.7 - half, upper80=1.7 + half)
    # The period 2020-2025 has bounds, and the next ones open from those.
    width = widths(matched(published, 5, 2018))
    assert width[2033] == pytest.approx(2 * Z80 * np.sqrt(variance(2)), 0.06)


def test_bounds_that_cover_no_period_are_not_said_to_be_met():
    published = pd.DataFrame({"year": [2021, 2040], "median": 1.7})
    published = published.assign(lower80=[1.69, np.nan], upper80=[1.71, np.nan])
    with warned("cover no whole projected period"):
        result = matched(published, 5, 2018)
    assert "80% bounds" not in notes(result)


def with_one_year_of_bounds(end_year=2039):
    sums = CASES / "sums"
    return alone(sums / "three-tfr.csv", match=sums / "one-year-bounds.csv", end_year=end_year)


@may_warn("has only 4 values", "mean of", "jump")
def test_one_year_of_bounds_says_little_about_2039_whatever_the_end_year():
    width = widths(with_one_year_of_bounds())
    assert width[2025] == pytest.approx(0.02, abs=0.001)
    assert width[2039] == pytest.approx(0.6, abs=0.1)
    assert widths(with_one_year_of_bounds(2027))[2027] == pytest.approx(width[2027])

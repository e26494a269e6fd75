"""Slips that move the forecast, although they are not in the last TFR."""

import pytest

from ..support import CASES, alone, may_warn, own_table, warned


@pytest.mark.parametrize(
    ("name", "options"),
    [("one-zero", {"annual": False}), ("zeros-for-missing", {"method": "adaptive"})],
)
def test_a_zero_that_stands_for_a_missing_value_is_named(name, options):
    with warned("Lakeland.*zero|zero.*Lakeland"):
        alone(CASES / f"mends/{name}.csv", **options)


def test_a_true_zero_in_a_tiny_area_is_no_fault():
    table = own_table()
    tiny = table.iloc[:1].assign(name="Islet", reg_code=9)
    tiny[list(range(1995, 2021))] = [
        [2.9, 0.8, 0, 1.7, 3.5, 1.1, 2.2, 0.6, 0, 2.5, 1.4, 3.1, 1] * 2
    ]
    table.loc[9] = tiny.iloc[0]
    assert "zero" not in " ".join(alone(table, method="adaptive").record["warnings"])


def test_a_change_of_unit_within_a_series_is_named():
    table = own_table()
    table.loc[1, list(range(1995, 2005))] /= 10
    with warned("East.*200[45]"):
        alone(table)


@may_warn("the regions' medians jump by .* from 2023 to 2024")
@pytest.mark.parametrize(("name", "option"), [("variant", "national"), ("median", "match")])
def test_a_slip_in_the_official_figures_is_named(name, option):
    variant = {"variant": "medium"} if option == "national" else {}
    with warned("2030"):
        alone(CASES / "nation/regions.csv", **{option: CASES / f"mends/{name}-slip.csv"}, **variant)

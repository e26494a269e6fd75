"""The arithmetic of `compare`, against formulas and examples that can be worked by hand."""

import math
from statistics import NormalDist

import numpy as np
import pytest

import subtfr
from subtfr.comparison.decomposition import parts_of_change

from ..support import wide
from .test_comparison import words


def scaled(national_tfr, ratios=(0.8, 1.2), present=2020, latest=None, trajectories=400):
    """Two made-up regions, which keep their ratios to a nation that had a TFR of 2 up to 2020.

    `national_tfr` is the nation's future: one value, or one for each trajectory. `latest` is its
    observed TFR after 2020.
    """
    years = np.arange(2010, 2031)
    nation = np.full((len(years), trajectories), 2.0)
    nation[years > 2020] = latest
    nation[years > present] = national_tfr
    past = years <= present
    table = wide(np.outer(ratios, nation[past, 0]), years[past].tolist())
    national = subtfr.read_national(nation, years=years, present_year=present)
    return subtfr.project(table, national, method="scale", seed=1)


@pytest.mark.parametrize(("observed", "direction"), [(1.9, "too high"), (2.1, "too low")])
def test_the_account_says_on_which_side_the_old_projection_missed(observed, direction):
    # The regions were projected at 1.6 and 2.4. They miss by 0.8 * 0.1 and 1.2 * 0.1.
    comparison = subtfr.compare(scaled(2.0), scaled(observed, present=2022, latest=observed))
    assert (
        f"missed the regions' TFR of 2021 to 2022 by 0.100 on average. On the whole they were "
        f"{direction} by 0.100"
    ) in words(comparison)


def test_three_factors_get_the_parts_of_das_guptas_formula():
    # The product goes from 2 * 10 * 1 = 20 to 3 * 16 * 4 = 192.
    parts = parts_of_change([np.array(factor) for factor in ([2, 3], [10, 16], [1, 4])])
    first = (3 - 2) * ((10 * 1 + 16 * 4) / 3 + (10 * 4 + 16 * 1) / 6)
    second = (16 - 10) * ((2 * 1 + 3 * 4) / 3 + (2 * 4 + 3 * 1) / 6)
    third = (4 - 1) * ((2 * 10 + 3 * 16) / 3 + (2 * 16 + 3 * 10) / 6)
    assert parts.tolist() == pytest.approx([first, second, third])
    assert parts.tolist() == pytest.approx([34, 39, 99])


def test_a_change_of_both_the_nation_and_the_ratio_is_shared_evenly():
    # The first region goes from 2.0 * 0.8 to 1.9 * 0.9.
    rows = subtfr.compare(scaled(2.0), scaled(1.9, ratios=(0.9, 1.1))).to_frame()
    (row,) = rows.query("reg_code == 1 and year == 2030").to_dict("records")
    assert row["from_nation"] == pytest.approx((1.9 - 2.0) * (0.8 + 0.9) / 2)
    assert row["from_region"] == pytest.approx((0.9 - 0.8) * (2.0 + 1.9) / 2)


@pytest.mark.parametrize(
    ("share_of_limit", "verdict"),
    [
        (0.97, "No change in the projected TFR is beyond the simulation error"),
        (1.03, "the change in TFR is beyond the simulation error in 2 of 2 regions"),
    ],
)
def test_a_change_counts_once_it_passes_the_limit_of_chance(share_of_limit, verdict):
    def normal_values(median, sd, count):
        return [NormalDist(median, sd).inv_cdf((rank + 0.5) / count) for rank in range(count)]

    # The median of n normal values has the variance pi / 2 * sd ** 2 / n.
    error = math.sqrt(math.pi / 2 * (0.1**2 / 400 + 0.2**2 / 900))
    # One false alarm in a hundred, on either side, among three series of ten values.
    limit = NormalDist().inv_cdf(1 - 0.01 / 2 / 30) * error

    old = scaled(normal_values(2.0, 0.1, 400))
    new = scaled(normal_values(2.0 + share_of_limit * limit, 0.2, 900), trajectories=900)
    assert verdict in words(subtfr.compare(old, new))

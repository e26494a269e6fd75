"""The test of sums, on made-up counts whose totals are known."""

import numpy as np
import pytest

from subtfr.base.sum_search import find_sums
from subtfr.base.sums import Verdict, balance_of, rounding_of


def plain_counts(seed, rows, cells, smallest=200, largest=5000):
    rng = np.random.default_rng(seed)
    return rng.poisson(rng.uniform(smallest, largest, (rows, 1)), (rows, cells)).astype(float)


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [
        (1, Verdict.EQUAL),
        (1.04, Verdict.SLIGHTLY_ABOVE),
        (0.995, Verdict.NEAR),
        (1.3, Verdict.FAR_ABOVE),
        (0.7, Verdict.UNRELATED),
    ],
)
def test_a_total_equals_its_parts_or_slightly_exceeds_them(factor, verdict):
    parts = plain_counts(0, 4, 12)
    assert balance_of(np.round(factor * parts.sum(axis=0)), parts).verdict is verdict


def test_a_slip_or_a_missing_part_does_not_hide_a_total():
    parts = plain_counts(0, 4, 4)
    total = parts.sum(axis=0)
    parts[0, 0], parts[1, 1] = 2 * parts[0, 0], np.nan
    balance = balance_of(total, parts)
    assert balance.verdict is Verdict.EQUAL
    assert balance.parts_are_too_many.tolist() == [True, False, False, False]
    assert balance.parts_are_too_few().tolist() == [False, True, False, False]


def test_a_part_with_just_over_half_varies_as_chance_does():
    rng = np.random.default_rng(0)
    parts = rng.poisson(50_000, (3, 20)).astype(float)
    large_part = balance_of(rng.poisson(1.03 * 150_000, 20).astype(float), parts)
    total = balance_of(parts.sum(axis=0) + rng.poisson(0.03 * 150_000, 20), parts)
    assert large_part.verdict is total.verdict is Verdict.SLIGHTLY_ABOVE
    assert total.is_steadier_than_chance
    assert not large_part.is_steadier_than_chance


def test_boys_are_not_the_total_of_girls_and_of_an_unknown_sex():
    girls = plain_counts(0, 1, 20, 40_000, 50_000)[0]
    assert find_sums(np.array([np.round(1.05 * girls), girls, np.full(20, 3)])).total is None
    assert find_sums(np.array([girls, girls])).total is None


@pytest.mark.parametrize("unit", [1000, 5, 3, 1, 0.1])
def test_the_counts_show_their_rounding(unit):
    assert rounding_of(unit * plain_counts(0, 3, 10)) == unit


@pytest.mark.parametrize(("rows", "cells"), [(6, 4), (12, 4), (24, 16), (60, 200)])
@pytest.mark.parametrize("seed", range(3))
def test_subtotals_are_found_in_any_order(rows, cells, seed):
    plain = plain_counts(seed, rows, cells)
    zones = [plain[zone::3].sum(axis=0) for zone in range(3)]
    sums = find_sums(np.vstack([plain, zones, plain.sum(axis=0)]))
    assert sums.total == rows + 3
    assert sums.subtotals == [rows, rows + 1, rows + 2]
    assert sums.parts_of[rows + 1] == list(range(1, rows, 3))


def test_subtotals_beside_their_parts_are_found_among_thousands_of_rows():
    groups = plain_counts(0, 3000, 3).reshape(300, 10, 3)
    counts = np.concatenate([groups.sum(axis=1, keepdims=True), groups], axis=1).reshape(-1, 3)
    assert find_sums(counts).subtotals == list(range(0, 3300, 11))


def test_a_total_of_only_some_years_is_found():
    plain = plain_counts(0, 3, 20)
    total = np.where(np.arange(20) > 17, plain.sum(axis=0), np.nan)
    assert find_sums(np.vstack([plain, total])).total == 3


@pytest.mark.parametrize(("rows", "cells"), [(5, 1), (15, 2), (15, 5), (40, 5), (400, 1)])
@pytest.mark.parametrize("sizes", [(5, 60), (200, 5000)])
def test_plain_rows_are_seldom_taken_for_sums(rows, cells, sizes):
    tables = (plain_counts(seed, rows, cells, *sizes) for seed in range(30))
    assert sum(bool(find_sums(table).parts_of) for table in tables) <= 1


def test_rounding_allows_its_unit_times_the_root_of_the_number_of_counts():
    """Three parts and their total are rounded to 100, so they may be 100 * sqrt(4) = 200 apart."""
    parts = np.repeat([[30_000.0], [20_000.0], [10_000.0]], 4, axis=1)
    totals = 60_000.0 + np.array([-201, -199, 199, 201])
    balance = balance_of(totals, parts, rounding=100)
    assert balance.parts_are_too_many.tolist() == [True, False, False, False]
    assert balance.parts_are_too_few(0).tolist() == [False, False, False, True]
    assert balance_of(totals[1:3], parts[:, 1:3], rounding=100).verdict is Verdict.EQUAL


def test_rounding_does_not_make_small_counts_equal():
    """A gap of 2 is within 1 * sqrt(4), but it is a fifth of this total."""
    assert not balance_of(np.array([10.0]), np.full((3, 1), 4.0)).verdict.shows_a_total


@pytest.mark.parametrize(("gap", "is_slight"), [(490, True), (510, False)])
def test_a_total_may_exceed_its_parts_by_five_per_cent_of_itself(gap, is_slight):
    parts = np.array([[4000.0], [3000.0], [3000.0 - gap]])
    balance = balance_of(np.array([10_000.0]), parts)
    assert balance.verdict is (Verdict.SLIGHTLY_ABOVE if is_slight else Verdict.FAR_ABOVE)
    assert balance.parts_are_too_few().tolist() == [not is_slight]

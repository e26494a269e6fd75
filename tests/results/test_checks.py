"""Each check of a finished projection, both ways."""

import re

import numpy as np
import pytest

import subtfr
from subtfr.base.notes import collected
from subtfr.methods import METHODS

from ..national.test_figures import VARIANTS
from ..national.test_updating import ar1_run
from ..support import (
    CASES,
    DATA,
    UN_RUN,
    WORLD,
    alone,
    flat_nation,
    may_warn,
    national,
    needs_data,
    notes,
    own_table,
    simulate_ar1,
    warnings_of,
    wide,
)

pytestmark = may_warn("intervals are too narrow", "lower bound of .* lifts")


@may_warn("values after .* are not used", "where the national run has")
def test_without_the_option_a_newer_or_different_national_row_draws_a_warning():
    table = own_table()
    last = table.loc[4, 2020]
    for options in ({}, {"start_year": 2021}):
        assert "--update-national" in warnings_of(
            alone(table, national=ar1_run(2017, 1.55), **options)
        )
    assert "--update-national" in warnings_of(
        alone(table, national=ar1_run(2020, 1.06 * last, last))
    )
    assert warnings_of(alone(table, national=ar1_run(2020, 1.01 * last, last))) == ""


@may_warn("draws at random")
def test_a_handful_of_scenarios_keeps_its_count_and_a_random_method_warns():
    paths = VARIANTS.set_index("year").set_axis([1, 2, 3], axis=1).rename(lambda year: year - 1)
    paths += own_table().loc[4, 2020] - 1.45
    result = alone(own_table(), national=paths, end_year=None)
    assert result.values.shape[2] == 3
    assert "--trajectories 1000" in warnings_of(result)
    for options in ({"method": "scale"}, {"trajectories": 1000}):
        assert warnings_of(alone(own_table(), national=paths, end_year=None, **options)) == ""


def noisy(table, sd):
    years = [column for column in table if isinstance(column, int)]
    table.loc[:3, years] *= np.exp(np.random.default_rng(1).normal(0, sd, (4, len(years))))
    return table


def under_flat_nation(table, level=1.5, **options):
    return alone(table, national=flat_nation(range(1995, 2041), 2020, level), **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_sound_run_draws_no_warning(method):
    assert warnings_of(alone(own_table(), method=method, end_year=2030)) == ""


@may_warn("medians jump")
@pytest.mark.parametrize("method", ["scale-ar1", "bhm"])
def test_intervals_that_the_past_contradicts(method):
    assert re.search(
        r"Only \d\d?% of the table's own 60 changes.*adaptive",
        warnings_of(alone(noisy(own_table(), 0.12), method=method)),
    )
    assert "too narrow" not in warnings_of(alone(noisy(own_table(), 0.12), method="adaptive"))


def test_one_noisy_region_among_quiet_ones_is_named():
    rng = np.random.default_rng(0)
    ratios = simulate_ar1(rng, 40, 26, 0.9, 0.02)
    ratios[0] += rng.normal(0, 0.12, 26)
    table = wide(1.5 * ratios, range(1995, 2021))
    result = under_flat_nation(table, phi=0.9, sigma=0.02, end_year=2022)
    (note,) = (text for text in result.record["notes"] if "too narrow" in text)
    assert f"the intervals of {next(iter(result.regions.values()))} are" in note


def test_the_share_of_changes_covered_is_four_in_five_where_the_method_is_right():
    ratios = simulate_ar1(np.random.default_rng(0), 400, 26, 0.9, 0.04)
    table = wide(1.5 * ratios, range(1995, 2021))
    assert warnings_of(under_flat_nation(table, phi=0.9, sigma=0.04, end_year=2022)) == ""
    # P(|z| < 1.2816 / 4) is 25%.
    assert re.search(
        "Only 2[4-6]%", warnings_of(under_flat_nation(table, phi=0.9, sigma=0.01, end_year=2022))
    )


@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive"])
def test_a_region_below_the_bound_is_named(method):
    table = wide(np.outer([0.55, 1, 1.45], np.linspace(0.9, 0.7, 26)), range(1995, 2021)).assign(
        name=["Ward", "City", "Farms"]
    )
    nation = subtfr.read_national(
        np.repeat(np.r_[np.linspace(0.9, 0.7, 26), [0.7] * 20][:, None], 500, 1),
        years=range(1995, 2041),
        present_year=2020,
    )
    said = warnings_of(alone(table, national=nation, method=method))
    assert re.search(r"in Ward, the lower bound of 0.5 lifts the median.*--min-tfr 0\.", said)


def test_the_bound_draws_a_warning_only_where_it_moves_a_median_or_an_80_percent_limit():
    table = wide(np.outer([0.52, 1, 1.48], np.full(26, 1.0)), range(1995, 2021))
    table["name"] = ["Ward", "City", "Farms"]
    options = {"level": 1.0, "phi": 0.999, "sigma": 0.01}
    free = under_flat_nation(table, **options, min_tfr=0).summary()
    for bound, is_visible in ((0.5, True), (0.445, False)):
        result = under_flat_nation(table, **options, min_tfr=bound)
        lift = result.summary()["lower80"] - free["lower80"]
        assert (lift.max() > 0.01) == is_visible
        assert ("lower bound" in warnings_of(result)) == is_visible
        assert ("cuts off the lowest trajectories of Ward" in notes(result)) != is_visible


@needs_data
@pytest.mark.parametrize(("country", "is_visible"), [("Japan", False), ("Republic of Korea", True)])
def test_the_same_holds_for_a_nation(country, is_visible):
    with collected() as said:
        subtfr.fit_national(WORLD / "wpp2024-annual.tsv", countries=country, seed=1)
    assert [note.warning for note in said if "lower bound" in note.text] == [is_visible]


@may_warn("may be a slip", "noise of a small area")
def test_one_noisy_year_in_a_tiny_area_has_another_remedy():
    table = own_table()
    table.loc[0, 2020] = 0.3
    said = warnings_of(alone(table))
    assert re.search("North meets the lower bound.*--method adaptive", said)
    assert "--min-tfr" not in said


@may_warn("Reconciling moves every region", "medians jump")
def test_a_jump_in_the_first_step():
    table, weights = own_table(national_row=False), dict.fromkeys(range(1, 5), 1)
    level = table[2020].mean()
    assert "jump" not in warnings_of(
        under_flat_nation(table, 1.02 * level, weights=weights, reconcile=True)
    )
    said = warnings_of(under_flat_nation(table, 1.1 * level, weights=weights, reconcile=True))
    assert "jump by +10% from 2020 to 2021. Reconciling" in said
    said = warnings_of(alone(own_table(), national=VARIANTS.assign(low=1.2), variant="low"))
    assert re.search(r"jump by -1\d%.*official figures", said)


@may_warn("jump by up to", "may be a slip", "of their differences")
def test_single_regions_that_jump():
    table = own_table()
    table.loc[3, 2020] = 3.0
    assert "medians of West jump" in warnings_of(alone(table, phi=0.6))
    assert "jump" not in warnings_of(alone(table))


@may_warn("stray from the nation")
def test_regions_that_together_stray_from_the_nation():
    assert "stray from the nation" in warnings_of(alone(own_table(), mu=1.4, phi=0.9))
    low = own_table()
    low.loc[:3, list(range(1995, 2021))] *= 0.8  # These only close their gap.
    assert "stray" not in warnings_of(alone(low, phi=0.9))


@may_warn("ended long before")
def test_a_series_that_ended_long_ago_is_named():
    for end, is_named in ((2008, True), (2018, False)):
        table = own_table()
        table.loc[1, list(range(end + 1, 2021))] = np.nan
        assert (f"East ({end}) ended long before" in warnings_of(alone(table))) == is_named


@may_warn(
    "are for five-year steps",
    "draws every region",
    "forbids any TFR",
    "moves a region by",
    "of their differences",
    "sigma is capped",
    "stray from the nation",
)
@pytest.mark.parametrize(
    ("slip", "sound", "message"),
    [
        ({"mu": 2.1}, {"mu": 1.05}, "It is a ratio"),
        ({"min_tfr": 2.1}, {"min_tfr": 0.8}, "It is a floor"),
        ({"phi": 0.92464}, {"phi": 0.98}, "are for five-year steps"),
        ({"phi": 0.092}, {"phi": 0.92}, "regions keep 0%"),
        ({"sigma": 0.45}, {"sigma": 0.045}, "moves a region by about 45%"),
    ],
)
def test_arguments_that_are_surely_a_slip(slip, sound, message):
    assert message in warnings_of(alone(own_table(), **slip))
    assert message not in warnings_of(alone(own_table(), **sound))


@may_warn("has no national row", "may contain other regions")
@needs_data
@pytest.mark.parametrize(
    ("table", "is_contradicted"),
    [
        ("areas/sweden-municipalities.csv", True),
        ("areas/portugal.csv", True),
        ("regional/washington-counties.txt", True),
        ("areas/france.csv", False),
        ("areas/spain.csv", False),
    ],
)
def test_real_tables(table, is_contradicted):
    assert ("too narrow" in warnings_of(alone(DATA / table, end_year=2030))) == is_contradicted


@needs_data
def test_a_real_sound_run_and_the_case_below_the_bound():
    assert warnings_of(alone(DATA / "areas/france.csv", end_year=None)) == ""
    said = warnings_of(alone(CASES / "below-the-bound.csv", national=national(UN_RUN)))
    assert re.search("in Capital Ward.*lifts the median.*--min-tfr 0", said)

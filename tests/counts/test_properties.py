"""The form of the counts changes nothing, and a region too many or too few is always noticed."""

import shlex

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import cli, may_warn, warned
from .support import COUNTS, POPULATION, tfr_of

KEYS = ["name", "year", "age"]
SEEDS = range(4)


def made_up(seed):
    """Births and women by single age, for a few regions of different sizes, and their total."""
    rng = np.random.default_rng(seed)
    names = ["Aldmoor", "Birkby", "Corfield", "Dunmere", "Eastwick", "Farlow"][: rng.integers(4, 7)]
    index = pd.MultiIndex.from_product([names, range(2010, 2021), range(15, 50)], names=KEYS)
    table = index.to_frame(index=False)
    sizes = table["name"].map(dict(zip(names, rng.uniform(1000, 9000, len(names)), strict=True)))
    table["women"] = np.round(sizes * rng.uniform(0.95, 1.05, len(table))).astype(int)
    rates = 0.125 * np.exp(-0.5 * ((table["age"] - 30) / 5) ** 2)
    table["births"] = rng.poisson(rates * table["women"])
    total = table.groupby(KEYS[1:], as_index=False)[["women", "births"]].sum()
    return pd.concat([total.assign(name="Total"), table])[table.columns].reset_index(drop=True)


def in_groups(table):
    first = table["age"] // 5 * 5
    grouped = table.assign(age=first.astype(str) + "-" + (first + 4).astype(str))
    return grouped.groupby(KEYS, as_index=False, sort=False).sum()


def people(table):
    return table[[*KEYS, "women"]].rename(columns={"women": "population"}).assign(sex="female")


def with_men(women):
    men = women.assign(sex="male", population=women["population"] + 77)
    both = women.assign(sex="total", population=men["population"] + women["population"])
    return pd.concat([both, men, women])


def by_sex_of_child(births, seed):
    girls = np.random.default_rng(seed).binomial(births["births"], 0.49)
    boys = births.assign(child="boys", births=births["births"] - girls)
    return pd.concat([boys, births.assign(child="girls", births=girls)])


def figures(table, **options):
    options |= {"countries": "Finland", "by_age": True, "seed": 1, "end_year": 2022}
    result = subtfr.project(table, method="scale", trajectories=100, **options)["Finland"]
    return np.concatenate([result.values.ravel(), result.births()["median"]])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_form_of_the_counts_changes_nothing(seed):
    single = made_up(seed)
    joined = in_groups(single)
    births, expected = joined.drop(columns="women"), figures(joined)
    forms = {
        "two files": (births, {"population": people(joined)}),
        "with the men": (births, {"population": with_men(people(joined))}),
        "by sex of the child": (
            by_sex_of_child(births, seed),
            {"population": people(joined), "sum_over": "child"},
        ),
        "the population by single age": (births, {"population": people(single)}),
    }
    for form, (table, options) in forms.items():
        np.testing.assert_allclose(figures(table, **options), expected, rtol=1e-6, err_msg=form)


def dropped(table, own):
    return table[~own]


def repeated(table, own):
    return pd.concat([table, table[own].assign(name="Newby")])


def doubled(table, own):
    return table.assign(**{x: table[x] * (1 + own) for x in ("births", "women")})


@may_warn("have the same births")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", [dropped, repeated, doubled])
def test_a_region_too_many_or_too_few_draws_a_warning(fault, seed):
    table = in_groups(made_up(seed))
    name = np.random.default_rng(seed).choice(table["name"].unique()[1:])
    likely = "may be lacking" if fault is dropped else name
    with warned(f"births than the total row.*{likely}"):
        figures(fault(table, table["name"] == name))


@pytest.mark.parametrize("seed", SEEDS)
def test_rounded_counts_raise_no_alarm(seed):
    table = in_groups(made_up(seed))
    table[["births", "women"]] = (table[["births", "women"]] / 5).round().astype(int) * 5
    assert np.isfinite(figures(table)).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_suppressed_counts_raise_no_alarm(seed):
    table = in_groups(made_up(seed))
    table["births"] = table["births"].astype(str).where(table["births"] >= 10, "..")
    assert (table["births"] == "..").any()
    assert np.isfinite(figures(table)).all()


@pytest.mark.parametrize(
    ("table", "given", "advice"),
    [
        ("births-by-sex-of-child", ["--population", POPULATION], "--sum-over"),
        ("zones-after-regions", [], "--exclude"),
    ],
)
def test_following_the_advice_gives_the_right_figures(table, given, advice):
    command = ["check", COUNTS / f"{table}.csv", "--country", "Finland", *given]
    said = cli(*command, check=False).stderr
    sentence = said[said.index(advice) :].splitlines()[0].split(". ")[0].rstrip(".")
    done = cli(*command, *shlex.split(sentence))
    assert "warning" not in done.stderr
    rows = [line.split(",") for line in done.stdout.splitlines()[1:]]
    read = pd.Series({(row[2], row[3]): float(row[4]) for row in rows}).sort_index()
    np.testing.assert_allclose(read, tfr_of(COUNTS / "clean.csv"), atol=3e-4)


def test_births_without_women_are_not_advised_to_become_rates():
    said = cli("check", COUNTS / "few-births.csv", check=False).stderr
    assert "--population" in said
    assert "--per" not in said

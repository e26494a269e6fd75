"""One change to a table of counts leaves the result as it was, or else draws a warning.

All tables are made up, and their seeds are fixed.
"""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.notes import collected

WORDS = [
    "Total", "All", "overall", "Both sexes", "All other origins", "Both parents local", "T",
    "National", "Yhteensä", "Jumlah", "合計", "Total foreign", "Other", "Unknown", "Gormland", "x",
]  # fmt: skip
AGES = {"15-19": 0.01, "20-24": 0.05, "25-29": 0.1, "30-34": 0.1, "35-39": 0.05, "40-44": 0.01}
PATTERN = pd.DataFrame([{"name": "Total", "year": 2022} | AGES])
YEARS = range(2019, 2025)


def made_up(rng, has_ages):
    """Return the births of some regions in some parts, and the regions' women."""
    regions = [f"{start}moor" for start in ("Ald", "Bren", "Cor", "Dun", "Esk", "Fal", "Glen")]
    sizes = pd.Series(rng.uniform(4000, 30_000, len(regions)), regions)[: rng.integers(4, 8)]
    women = pd.MultiIndex.from_product([sizes.index, YEARS, AGES], names=["name", "year", "age"])
    women = women.to_frame(index=False)
    women["women"] = rng.poisson(women["name"].map(sizes))
    expected = women["women"] * women["age"].map(AGES)
    shares = 0.05 + 0.75 * rng.dirichlet(np.ones(rng.integers(3, 6)))
    births = pd.concat(
        women.assign(part=f"part {'abcde'[part]}", births=rng.poisson(share * expected))
        for part, share in enumerate(shares / shares.sum())
    )
    keys = ["name", "year", "age", "part"] if has_ages else ["name", "year", "part"]
    return births.groupby(keys, as_index=False)["births"].sum(), women


def with_sum(table, column, label, members):
    count = "births" if "births" in table else "women"
    keys = [name for name in table if name not in (column, count)]
    sums = table[table[column].isin(members)].groupby(keys, as_index=False)[count].sum()
    return pd.concat([table, sums.assign(**{column: label})], ignore_index=True)


def read(births, women):
    """Return the regions' TFR in an order that no name changes, and the warnings."""
    options = {"population": women, "sum_over": "part", "country": "Finland"}
    if "age" not in births:
        options["ages"] = PATTERN
    with collected() as said:
        table = subtfr.read_regional(births, **options).to_frame()
    return np.sort(table["tfr"].to_numpy()), [note.text for note in said if note.warning]


def renamed_total(rng, births, women, column, labels):
    word = rng.choice(WORDS)
    return births.replace({column: {"Total": word}}), women.replace({column: {"Total": word}})


def renamed_part(rng, births, women, column, labels):
    names = {column: {rng.choice(labels): rng.choice(sorted(set(WORDS) - set(births[column])))}}
    return births.replace(names), women.replace(names)


def dropped_part(rng, births, women, column, labels):
    is_dropped = (births[column] == rng.choice(labels)) & (births["year"] == rng.choice(YEARS))
    return births[~is_dropped], women


def added_subtotals(rng, births, women, column, labels):
    for number, members in enumerate(np.array_split(rng.permutation(labels), len(labels) // 2)):
        members, label = members[: len(labels) - 1], f"Zone {'ABC'[number]}"
        births = with_sum(births, column, label, members)
        women = with_sum(women, column, label, members) if column in women else women
    return births, women


@pytest.mark.parametrize("change", [renamed_total, renamed_part, dropped_part, added_subtotals])
@pytest.mark.parametrize("column", ["part", "name"])
@pytest.mark.parametrize("seed", range(12))
def test_one_change_gives_the_same_result_or_a_warning(change, column, seed):
    rng = np.random.default_rng([seed, len(change.__name__)])
    births, women = made_up(rng, has_ages=seed % 2)
    labels = births[column].unique()
    if change is renamed_total or seed % 4 < 2:
        births = with_sum(births, column, "Total", labels)
        women = with_sum(women, column, "Total", labels) if column in women else women
    expected, warnings = read(births, women)
    assert not warnings

    found, warnings = read(*change(rng, births, women, column, labels))
    if change is dropped_part and column == "name":  # The other values must stay as they were.
        expected = expected[np.isin(expected, found)]
    is_the_same = len(found) == len(expected) and np.allclose(found, expected)
    assert is_the_same or (warnings and change is not renamed_total)

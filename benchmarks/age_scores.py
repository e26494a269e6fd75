"""Forecasts of the age pattern, beside the real bayesPop and the last pattern, frozen.

python -m benchmarks.age_scores [tuning]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import subtfr
from benchmarks import age_data
from benchmarks.age_data import HORIZONS, wrong_age
from benchmarks.common import print_table

GROUPS = range(15, 50, 5)  # bayesPop's seven, on which all forecasts are compared
KEYS = ["reg_code", "cut", "year"]


def on_seven_groups(rows, column):
    """The parts of TFR. Younger and older mothers go to the first and the last group."""
    group = (rows["age"] // 5 * 5).clip(GROUPS[0], GROUPS[-1])
    parts = (rows[column] * rows["age_width"]).groupby([rows["reg_code"], rows["year"], group])
    return parts.sum(min_count=1).unstack().dropna(how="all").reindex(columns=GROUPS).fillna(0)


def observed(table):
    rows = table.by_age()
    return on_seven_groups(rows.assign(year=rows["period"].astype(int)), "rate")


def as_shares(parts):
    return parts.div(parts.sum(axis=1), axis=0)


def cases_of(seen, truth):
    """A region needs its ages at the cut, five years before it and five years after it."""
    years = truth.index.unique("year")
    return [
        (region, cut)
        for region in seen.index.unique("reg_code")
        for cut in age_data.cuts_of(years)
        if all((region, cut + step) in seen.index for step in (-5, 0))
        and (region, cut + 5) in truth.index
    ]


def by_bayespop(seen, truth):
    """It gets each region's own past at every fifth year, and its true later TFR."""
    cases, rows = cases_of(seen, truth), []
    for number, (region, cut) in enumerate(cases):
        tfr = truth.loc[region].sum(axis=1)
        years = np.arange(cut - 15, cut + 16, 5)
        past = 100 * as_shares(seen.loc[region]).loc[cut - 10 : cut]
        past = past.reindex(years, method="bfill", tolerance=1)
        labels = {
            "case": number,
            "cut": cut,
            "year": years,
            "tfr": np.interp(years, tfr.index, tfr),
        }
        rows.append(pd.concat([pd.DataFrame(labels, years), past], axis=1))
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("in.csv", "out.csv")]
        pd.concat(rows).to_csv(files[0], index=False)
        subprocess.run(
            ["Rscript", Path(__file__).with_name("bayespop_ages.R"), *files],
            check=True,
            capture_output=True,
        )
        found = pd.read_csv(files[1])
    index = [(*cases[case], year) for case, year in zip(found["case"], found["year"], strict=True)]
    return (
        found.iloc[:, 2:]
        .set_axis(pd.MultiIndex.from_tuples(index, names=KEYS))
        .set_axis(GROUPS, axis=1)
    )


def by_subtfr(table, cuts):
    """Like bayesPop, it gets the true later TFR, but only the nation's."""
    nation = table.by_age(national=True)
    tfr = (nation["rate"] * nation["age_width"]).groupby(nation["period"].astype(int)).sum()
    path = pd.DataFrame({"year": tfr.index, "known": tfr.to_numpy()})
    forecasts = {}
    for cut in cuts:
        options = {"through": cut, "end_year": min(cut + 15, tfr.index[-1]), "seed": 1}
        result = subtfr.project(
            table, path, variant="known", method="adaptive", by_age=True, **options
        )
        forecasts[cut] = result.by_age()
    return forecasts


def on_its_own_ages(table, full_table):
    rows = full_table.by_age()
    truth = as_shares(
        rows.assign(year=rows["period"].astype(int)).pivot(
            index=["reg_code", "year"], columns="age", values="rate"
        )
    )
    scores = []
    for cut, own in by_subtfr(table, age_data.cuts_of(truth.index.unique("year"))).items():
        own = own[(own["year"] - cut).isin(HORIZONS)]
        shares = as_shares(own.pivot(index=["reg_code", "year"], columns="age", values="central"))
        scores += list(wrong_age(shares.to_numpy(), truth.loc[shares.index].to_numpy()))
    return np.mean(scores)


def compared(table, full_table):
    seen, truth = observed(table), observed(full_table)
    peer = by_bayespop(seen, truth)
    peer = peer[peer.index.droplevel("cut").isin(truth.index)]
    by_cut = by_subtfr(table, peer.index.unique("cut"))
    ours = {cut: as_shares(on_seven_groups(rows, "central")) for cut, rows in by_cut.items()}
    forecasts = {
        "frozen": as_shares(seen).loc[peer.index.droplevel("year")],
        "bayesPop": peer,
        "subtfr": pd.concat(ours, names=["cut"]).reorder_levels(KEYS).loc[peer.index],
    }
    later = as_shares(truth).loc[peer.index.droplevel("cut")].to_numpy()
    return {name: wrong_age(own.to_numpy(), later).mean() for name, own in forecasts.items()}


def validated(table, given_national):
    """The error of the mean age, and the coverage of the mean age and of the rates."""
    cuts = age_data.cuts_of(observed(table).index.unique("year"))
    cuts = cuts if given_national else [cut for cut in cuts if cut >= 1990]
    options = {"methods": "adaptive", "by_age": True, "horizon": 15, "seed": 1}
    scores = subtfr.validate(
        table, cuts=cuts, given_national=given_national, **options
    ).age_forecasts
    scores = scores[scores["horizon"].isin(HORIZONS)]
    return (
        scores[["wrong_age", "mean_age_mae", "mean_age_cover80", "rates_cover80"]].mean().tolist()
    )


def main(names):
    tables = {name: age_data.panel(name) for name in names}
    scores = pd.DataFrame({name: compared(table, table) for name, table in tables.items()}).T
    held_out = scores.index.isin(age_data.HELD_OUT)
    means = {"Geometric mean": scores, "The same, held out only": scores[held_out]}
    rows = dict(scores.iterrows()) | {
        name: np.exp(np.log(own).mean()) for name, own in means.items()
    }
    if "sweden" in tables:
        thin = age_data.thinned("sweden")
        rows["sweden, thinned"] = pd.Series(compared(thin, tables["sweden"]))
        print(f"Sweden, thinned, by single age: {on_its_own_ages(thin, tables['sweden']):.2f}")
    print_table(
        "Per cent of TFR at the wrong age, 5, 10 and 15 years ahead",
        ["Panel", *scores.columns, "subtfr / bayesPop", "subtfr / frozen"],
        [
            [name, *(f"{x:.2f}" for x in (*own, *(own["subtfr"] / own[["bayesPop", "frozen"]])))]
            for name, own in rows.items()
        ],
    )
    for given_national, title in {
        True: "With the nation's TFR known",
        False: "Real forecasts",
    }.items():
        found = pd.DataFrame(
            {name: validated(table, given_national) for name, table in tables.items()}
        ).T
        found.loc["Mean"], found.loc["Mean, held out only"] = found.mean(), found[held_out].mean()
        print_table(
            title,
            [
                "Panel",
                "Wrong age, own groups",
                "Error of the mean age",
                "80%, mean age",
                "80%, rates",
            ],
            [
                [name, f"{x[0]:.2f}", f"{x[1]:.2f}", f"{x[2]:.0f}", f"{x[3]:.0f}"]
                for name, x in found.iterrows()
            ],
        )


if __name__ == "__main__":
    main(age_data.TUNING + age_data.HELD_OUT * ("tuning" not in sys.argv))

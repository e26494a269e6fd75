"""The schedules to 2100 of all the UN's countries, and the splitting into single ages.

    python -m benchmarks.age_long_run [PICTURE.png]

Each country is one region that follows the UN's median TFR.
"""

import sys

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.interpolate import PchipInterpolator

import subtfr
from benchmarks import age_data
from benchmarks.age_data import wrong_age
from benchmarks.common import WORLD, print_table

SHOWN = (
    562,
    180,
    4,
    586,
    818,
    356,
    50,
    484,
    76,
    156,
    410,
    392,
    724,
    246,
    840,
    376,
    100,
    860,
    710,
    608,
)
YEARS = (2050, 2100)


def projected():
    """By country: the central shares by year and age, and the mean age's summary."""
    shares = pd.read_csv(WORLD / "wpp2024-age-shares.csv").query("year > 2000")
    tfr = pd.read_csv(WORLD / "wpp2024-annual.tsv", sep="\t", index_col="country_code")
    medians = pd.read_csv(WORLD / "wpp2024-published.csv")[["country_code", "year", "tfr"]]
    for code, own in shares.groupby("country_code"):
        rates = own.set_index("year").iloc[:, 2:]
        rates = rates.mul(tfr.loc[code, rates.index.astype(str)].to_numpy(float) / 500, axis=0)
        table = (
            rates.stack()
            .rename_axis(["year", "age"])
            .reset_index(name="rate")
            .assign(name="All of it", country_code=code)
        )
        path = medians[medians["country_code"] == code]
        options = {"variant": "tfr", "method": "scale", "trajectories": 200, "seed": 1, "per": 1}
        result = subtfr.project(table, path, by_age=True, **options)[code]
        central = result.by_age().pivot(index="year", columns="age", values="central")
        yield code, central.div(central.sum(axis=1), axis=0), result.mean_age().set_index("year")


def peaks(shares):
    """A rise of less than half a per cent of TFR is no peak of its own."""
    rises = np.diff(shares, prepend=0) > 0.005
    falls_before = np.maximum.accumulate(np.diff(shares, prepend=0) < -0.005)
    return 1 + int(np.any(rises & falls_before))


def long_run(picture):
    found = {code: own for code, *own in projected()}
    un = pd.read_csv(WORLD / "wpp2024-age-shares-projected.csv", index_col=["country_code", "year"])
    names, un, middle, rows = (
        un["name"].droplevel(1),
        un.iloc[:, 1:] / 100,
        np.arange(12.5, 55, 5),
        [],
    )
    for year in YEARS:
        ours = np.array([shares.loc[year] for shares, _ in found.values()])
        ages = pd.DataFrame([own.loc[year] for _, own in found.values()])
        theirs = un.xs(year, level="year").loc[list(found)].to_numpy()
        gap = ages["median"].to_numpy() - theirs @ middle
        inside = (ages["lower80"] <= theirs @ middle) & (theirs @ middle <= ages["upper80"])
        rows.append([
            year, len(found), f"{ages['median'].min():.1f} to {ages['median'].max():.1f}",
            f"{(theirs @ middle).min():.1f} to {(theirs @ middle).max():.1f}", f"{gap.mean():+.1f}",
            f"{np.abs(gap).mean():.1f}", f"{inside.mean():.0%}",
            f"{wrong_age(ours, theirs).mean():.1f}",
            sum(peaks(own) > 1 for own in ours),
        ])  # fmt: skip
    header = ["Year", "Countries", "Median mean ages", "The UN's", "Mean difference", "Absolute"]
    print_table("To 2100", [*header, "UN within 80%", "Wrong age", "With two peaks"], rows)
    medians = pd.DataFrame({code: own["median"] for code, (_, own) in found.items()})
    print(f"\nIn any year: {medians.min(axis=None):.1f} to {medians.max(axis=None):.1f}.")
    figure = Figure(figsize=(15, 10), layout="constrained")
    for ax, code in zip(figure.subplots(4, 5).flat, SHOWN, strict=True):
        for year, colour in zip((2023, *YEARS), ("0.5", "C0", "C1"), strict=True):
            ax.plot(middle, found[code][0].loc[year], color=colour, label=year)
            ax.plot(
                middle, un.loc[code, year] if year in YEARS else middle * np.nan, "--", color=colour
            )
        ax.set_title(names.loc[code].iloc[0][:24])
    ax.legend(title="Dashed: the UN")
    figure.savefig(picture, dpi=80)


def splitting():
    """The last years of real single ages are grouped, and split again."""
    rows = []
    for name in ("australia", "sweden"):
        single = (
            age_data.panel(name)
            .by_age(national=True)
            .pivot(index="period", columns="age", values="rate")
        )
        grouped = single.T.groupby(single.columns // 5 * 5).mean().T
        long = grouped.stack().reset_index(name="rate").assign(name="All of it")
        split = [
            subtfr.project(
                long,
                through=int(year),
                end_year=int(year) + 1,
                single_ages=True,
                trajectories=5,
                seed=1,
            )
            .by_age()
            .query(f"year == {year}")["central"]
            for year in single.index[10::5]
        ]
        truth, parts = single[10::5].to_numpy(), 5 * grouped[10::5].to_numpy()
        cumulative = PchipInterpolator(
            range(15, 51, 5), np.pad(parts.cumsum(1), ((0, 0), (1, 0))), axis=1
        )
        ways = (
            np.repeat(parts / 5, 5, axis=1),
            np.diff(cumulative(range(15, 51))),
            np.array(split),
        )
        rows.append(
            [name, *(f"{(wrong_age(own, truth) / truth.sum(1)).mean():.1f}" for own in ways)]
        )
    print_table(
        "Single ages: per cent at the wrong age", ["", "Even", "Monotone spline", "subtfr"], rows
    )


if __name__ == "__main__":
    long_run(sys.argv[1] if len(sys.argv) > 1 else "schedules.png")
    splitting()

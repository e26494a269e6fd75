"""Scores the national models from every fifth year since 1990, for docs/evidence.md.

python -m benchmarks.national_trends [nations] [regions] [long_run]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import subtfr
from benchmarks.common import REGIONAL, WORLD, print_table
from benchmarks.fit_trend import larger_countries
from benchmarks.real_forecasts import TABLES
from subtfr.evidence.validation.scores import score

MODELS, CUTS = ("un", "trend", "both"), range(1990, 2021, 5)
PARTS = {
    "1 to 15 years": "start < 2.1 and ahead <= 15",
    "without 1990": "start < 2.1 and ahead <= 15 and cut > 1990",
    "1 year": "start < 2.1 and ahead == 1",
    "2 years": "start < 2.1 and ahead == 2",
    "16 to 30 years": "start < 2.1 and ahead > 15",
    "from 2.1 to 3, 1 to 15 years": "start >= 2.1 and ahead <= 15",
}


def series():
    """Annual TFR by country code and year. Only the first was used to choose or fit the model."""
    hfd = pd.read_csv(WORLD / "hfd-single-ages.csv", index_col=["country_code", "year"])
    panel = pd.read_csv(REGIONAL / "panel-annual.csv", index_col=["country_code", "year"])
    return {
        "The UN's": larger_countries(),
        "Human Fertility Database": hfd.drop(columns="name").sum(axis=1).unstack(),
        "Annual panel": panel.query("reg_code == 0")["tfr"].unstack(),
    }


def forecasts(table):
    for cut in (year for year in CUTS if year in table):
        past = table.loc[:, :cut]
        past = past[(past[cut] < 3) & (past.notna().sum(axis=1) >= 10)]
        for model in MODELS if len(past) else ():
            options = {"through": cut, "end_year": cut + 30, "seed": 1}
            fit = subtfr.fit_national(past.reset_index(), national_model=model, **options)
            for code in past.index:
                later = table.loc[code].loc[cut + 1 : cut + 30].dropna()
                scores = score(fit.trajectories(code).loc[later.index].to_numpy(), later.to_numpy())
                labels = {"model": model, "cut": cut, "code": code, "start": past.loc[code, cut]}
                yield pd.DataFrame(scores | labels | {"ahead": later.index - cut})


def cells(own):
    means = own.eval("held = 100 * (lower80 <= observed <= upper80)").groupby("model").mean()
    first = means["crps"]["un"]
    return [
        (f"{x.crps:.3f}" if name == "un" else f"{x.crps / first - 1:+.1%}")
        + f", {x.held:.0f}%, {x.error:+.2f}"
        for name, x in means.loc[list(MODELS)].iterrows()
    ]


def nations():
    rows, by_cut = [], []
    for name, table in series().items():
        scores = pd.concat(forecasts(table), ignore_index=True)
        for part, condition in PARTS.items():
            own = scores.query(condition)
            rows.append([name, part, own["code"].nunique(), *cells(own)])
        groups = scores.query(PARTS["1 to 15 years"]).groupby(["model", "cut"])
        crps, counts = groups["crps"].mean(), groups["code"].nunique()["un"]
        changes = crps["both"] / crps["un"] - 1
        by_cut.append(
            [name, *(f"{changes[x]:+.1%} ({counts[x]})" if x in changes else "" for x in CUTS)]
        )
    print_table("CRPS, 80% coverage and bias", ["Series", "", "Countries", *MODELS], rows)
    print_table("CRPS of both against un, by cut (countries)", ["Series", *CUTS], by_cut)


def regions():
    others = {
        "Annual panel": REGIONAL / "panel-annual.csv",
        "Finland's regions": REGIONAL / "finland-annual.txt",
    }
    rows = []
    for name, table in (TABLES | others).items():
        results = {
            model: subtfr.validate(
                table, methods="adaptive", horizon=15, national_model=model, seed=1
            )
            for model in MODELS
        }
        scores = [
            own.forecasts.query("scope == 'regions'").assign(model=x) for x, own in results.items()
        ]
        columns = ["model", "crps", "error", "lower80", "observed", "upper80"]
        rows.append([name, *cells(pd.concat(scores, ignore_index=True)[columns])])
    print_table("Regions by adaptive: CRPS, 80% coverage and bias", ["Data", *MODELS], rows)


def long_run():
    table = WORLD / "wpp2024-annual.tsv"
    fits = {model: subtfr.fit_national(table, national_model=model, seed=1) for model in MODELS}
    now = fits["un"].summary().query("year == 2023").set_index("country_code")
    served, rows = now.index[now["median"] < 3], []
    for model, fit in fits.items():
        last = fit.summary().query("year == 2100").set_index("country_code").loc[served]
        highest = max(fit.trajectories(code).to_numpy().max() for code in served)
        medians = f"{last['median'].min():.2f} to {last['median'].max():.2f}"
        bounds = f"{last['lower80'].median():.2f} to {last['upper80'].median():.2f}"
        rows.append([model, len(served), medians, bounds, f"{highest:.1f}"])
    header = [
        "",
        "Countries",
        "Medians in 2100",
        "A typical 80% interval",
        "Highest value of any path",
    ]
    print_table("To 2100, from a TFR below 3", header, rows)
    figure = Figure((26, 22), layout="constrained")
    for ax, code in zip(figure.subplots(13, 14).ravel(), served, strict=False):
        ax.plot(fits["un"].history(code).loc[1990:], color="k", linewidth=1)
        for model, colour in (("un", "C0"), ("trend", "C1")):
            paths = fits[model].trajectories(code)
            low, median, high = np.quantile(paths, [0.1, 0.5, 0.9], axis=1)
            ax.plot(paths.index, median, color=colour)
            ax.fill_between(paths.index, low, high, color=colour, alpha=0.2)
        ax.set(title=now.loc[code, "country"][:18], ylim=(0.5, 3.5), xticks=[])
    figure.savefig("national-trends.png", dpi=75)
    print(
        "\nnational-trends.png has every country: the UN's model in blue, and the trends in orange."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    for part in (nations, regions, long_run):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()

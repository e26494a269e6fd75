"""The national model against the UN's projections and bayesTFR's posteriors, for docs/national.md.

python -m benchmarks.national_model [published] [world] [speed] [paper]
"""

import sys
import tempfile
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import subtfr
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.rfiles import read_rda
from benchmarks.common import DATA, NATIONAL, REGIONAL, SUBTFR, WORLD, measure, print_table
from benchmarks.make_worlds import columns_of
from subtfr.base.public_object import data_of
from subtfr.transition.convergence import rhat_and_ess
from subtfr.transition.world.priors import NAMES, RECOVERY

RUN = NATIONAL / "wpp2019-to-2020"


@cache
def fit(table, **options):
    return subtfr.fit_national(WORLD / table, fit_world=True, seed=1, **options)


def _against(ours, theirs, label):
    both = ours.merge(theirs, on=["country_code", "period"], suffixes=("", "_un"))
    gap = both["median"] - both["median_un"]
    widths = [(both[f"upper80{x}"] - both[f"lower80{x}"]).mean() for x in ("", "_un")]
    figures = (f"{gap.abs().mean():.3f}", f"{gap.mean():+.3f}", f"{widths[0] / widths[1]:.3f}")
    return [label, both["country_code"].nunique(), *figures]


def published():
    un = pd.read_csv(WORLD / "wpp2019-published.csv")
    rows = [_against(fit("wpp2019.tsv").summary(), un, "Fitted to the 2019 estimates, all periods")]
    names = {"year": "period", "tfr": "median", "tfr_80l": "lower80", "tfr_80u": "upper80"}
    un = pd.read_csv(WORLD / "wpp2024-published.csv").rename(columns=names).astype({"period": str})
    for world in (2023, 2020):
        ours = subtfr.fit_national(WORLD / "wpp2024-annual.tsv", world=world, seed=1).summary()
        now = ours.query("year == 2023").set_index("country_code")["median"]
        groups = {"all": now >= 0, "TFR below 2.1": now < 2.1, "2.1 or more": now >= 2.1}
        for group, is_in in groups.items():
            for year in (2030, 2050, 2100):
                own = ours[ours["country_code"].isin(now.index[is_in]) & (ours["year"] == year)]
                rows.append(_against(own, un, f"World of {world}, {group}: {year}"))
    header = [
        "",
        "Countries",
        "Mean absolute difference",
        "Ours minus the UN's",
        "Ratio of 80% widths",
    ]
    print_table("Medians and widths against the UN's", header, rows)


def traces(folder, names, burnin):
    """Chain by row by parameter, of a run of bayesTFR's."""

    def trace(chain, name):
        stem, _, column = (
            name.partition("_") if name[:-1] in ("alpha_", "delta_") else (name, "", 1)
        )
        return np.loadtxt(next(chain.glob(f"{stem}.txt*")), ndmin=2)[burnin:, int(column) - 1]

    return np.array(
        [[trace(c, name) for name in names] for c in sorted(folder.glob("mc*"))]
    ).swapaxes(1, 2)


def with_early_history(run):
    """The table that the run was fitted to: some countries' series start before 1950."""
    fields = ["tfr_matrix_all", "suppl.data/tfr_matrix_all"]
    meta = read_rda(
        run / "bayesTFR.mcmc.meta.rda",
        [f"bayesTFR.mcmc.meta/{f}" for f in fields],
        get_engine("rdata"),
    )
    parts = [
        pd.DataFrame(
            m.numbers(), map(int, m.row_names()), m.attributes["dimnames"].data[1].strings()
        )
        for m in meta.values()
    ]
    table = pd.concat(parts).sort_index().rename(lambda label: f"{label - 3}-{label + 2}").T
    return table.rename_axis("country_code").reset_index()


def _moments(national):
    draws = pd.DataFrame(columns_of(national), columns=NAMES)
    return pd.DataFrame(
        {"mean": draws.mean(), "error": draws.std() / national.convergence["ess"] ** 0.5}
    ).dropna()


def _compared(ours, mean, error):
    return f"{ours['mean']:.4f} ({(ours['mean'] - mean) / np.hypot(ours['error'], error):+.1f})"


def world():
    settings = data_of(subtfr.read_national(RUN)).prediction.settings
    fits = [
        _moments(fit("wpp2019.tsv")),
        _moments(subtfr.fit_national(with_early_history(RUN), fit_world=True, seed=1)),
    ]
    rows = []
    for name in (name for name in NAMES if name != "rho_phase2"):
        folder, burnin = (RUN / "phaseIII", "burnin3") if name in RECOVERY else (RUN, "burnin")
        thin = read_rda(
            folder / "mc1/bayesTFR.mcmc.rda", ["bayesTFR.mcmc/thin"], get_engine("rdata")
        )
        draws = traces(
            folder, [name], int(settings[burnin] / thin["bayesTFR.mcmc/thin"].numbers()[0])
        )
        ess = rhat_and_ess(draws)[1][0]
        error = draws.std() / np.sqrt(ess)
        ours = (_compared(own.loc[name], draws.mean(), error) for own in fits)
        rows.append([name, f"{draws.mean():.4f}", f"{draws.std():.4f}", f"{ess:.0f}", *ours])
    header = ["", "bayesTFR", "sd", "ESS", "Ours, from 1950 (z)", "Ours, its own table (z)"]
    print_table(
        "Five-year: posterior means; z is the difference in Monte Carlo errors", header, rows
    )

    ours, rows = _moments(fit("wpp2024-annual.tsv")), []
    for name, mean, sd, first, second in pd.read_csv(
        DATA / "reference/world-annual.csv"
    ).to_numpy():
        gap = (ours.loc[name, "mean"] - mean) / sd
        rows.append(
            [name, mean, sd, f"{first}, {second}", f"{ours.loc[name, 'mean']:.4f}", f"{gap:+.2f}"]
        )
    print_table(
        "Annual", ["", "bayesTFR", "sd", "Its two chains", "Ours", "Difference in sds"], rows
    )


def speed(iterations=900):
    """bayesTFR's chain is short, which if anything flatters its ESS."""
    with tempfile.TemporaryDirectory() as folder:
        work, rows, rates = Path(folder), [], {}
        theirs = measure(
            "Rscript", Path(__file__).with_name("bayestfr_world.R"), iterations, work / "r"
        )
        names = [name for name in NAMES if name not in (*RECOVERY, "rho_phase2")]
        halves = traces(work / "r", names, iterations // 4)
        ess = rhat_and_ess(halves[:, : halves.shape[1] // 2 * 2].reshape(2, -1, len(names)))[
            1
        ].min()
        rates["bayesTFR, five-year"] = (theirs, np.nan, ess)
        for label, table in (("five-year", "wpp2019.tsv"), ("annual", "wpp2024-annual.tsv")):
            cost = measure(
                *SUBTFR,
                "national",
                WORLD / table,
                "--fit-world",
                "--seed",
                1,
                "--out",
                work / label,
            )
            found = subtfr.read_national(work / label).convergence
            rates[f"subtfr, {label}"] = (cost, found["rhat"].max(), found["ess"].min())
        for label, (cost, rhat, own) in rates.items():
            figures = (f"{rhat:.3f}", f"{own:.0f}", f"{own / cost.cpu_seconds:.3f}")
            rows.append([label, f"{cost.seconds:.0f}", f"{cost.cpu_seconds:.0f}", *figures])
        print_table(
            "Fitting the world",
            ["", "Seconds", "Core seconds", "R-hat", "Lowest ESS", "ESS a core second"],
            rows,
        )
        command = (
            *SUBTFR,
            "project",
            REGIONAL / "finland-annual.txt",
            "--out",
            work / "o",
            "--overwrite",
        )
        alone, under = (
            measure(*command, *x, repeats=5).seconds
            for x in ((), ("--national", NATIONAL / "wpp2024-annual"))
        )
        print(
            f"\nFinland from its table alone: {alone:.2f} s, or {alone / under:.2f} times the "
            f"{under:.2f} s with a run."
        )


def paper():
    rows, methods = [], ["scale-ar1", "bhm", "scale", "adaptive"]
    for cut in (1995, 1990):
        theirs, options = NATIONAL / f"wpp2012-to-{cut}", {"through": cut, "end_year": 2025}
        same_table = subtfr.fit_national(
            with_early_history(theirs), fit_world=True, seed=1, **options
        )
        table, scores = REGIONAL / f"holdout-{cut}.tsv", []
        for run in (theirs, same_table, fit("wpp2012.tsv", **options)):
            result = subtfr.validate(table, run, methods=methods, through=2010, seed=1)
            scores.append(result.table().set_index(["method", "scope"])["crps"])
        for method in methods:
            rows.append(
                [
                    cut,
                    method,
                    *(f"{s[method, 'regions']:.4f}, {s[method, 'averages']:.4f}" for s in scores),
                ]
            )
    header = ["Cut", "", "bayesTFR's run", "Ours, its own table", "Ours, from 1950"]
    print_table("CRPS of regions, and of averages", header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    for part in (published, world, speed, paper):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()

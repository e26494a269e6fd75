"""Scores on tables that nothing was tuned on: real forecasts, and with the national path known."""

import warnings

import subtfr
from benchmarks.adaptive_scores import HEADER, METHODS, comparison
from benchmarks.common import AREAS, REGIONAL, print_table

TABLES = {
    "France's départements": AREAS / "france.csv",
    "Spain's provinces": AREAS / "spain.csv",
    "Sweden's counties": AREAS / "sweden-counties.csv",
    "Sweden's municipalities": AREAS / "sweden-municipalities.csv",
    "Portugal's municipalities": AREAS / "portugal.csv",
}
OPTIONS = {"methods": METHODS, "horizon": 15, "seed": 1}


def row(name, result):
    cuts = result.forecasts["cut"]
    return [name, f"{cuts.min()}-{cuts.max()}", *comparison(result, "regions")]


def main():
    tables = TABLES | {"Annual panel": REGIONAL / "panel-annual.csv"}
    results = {name: subtfr.validate(table, **OPTIONS) for name, table in tables.items()}
    print_table(
        "Real forecasts", ["Data", "Cuts", *HEADER], [row(*each) for each in results.items()]
    )
    by_cut = (
        results["Annual panel"].table("cut").query("method == 'scale-ar1' and scope == 'regions'")
    )
    rows = [
        [r.cut, r.n, f"{r.bias:+.3f}", f"{r.crps:.3f}", f"{r.cover80:.0f}", f"{r.cover95:.0f}"]
        for r in by_cut.itertuples()
    ]
    print_table("Annual panel, Scale-AR(1)", ["Cut", "n", "Bias", "CRPS", "80%", "95%"], rows)
    rows = [
        row(name, subtfr.validate(table, given_national=True, **OPTIONS))
        for name, table in TABLES.items()
    ]
    print_table("National path known", ["Data", "Cuts", *HEADER], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    main()

"""The tables of docs/adaptive.md and docs/adding-up.md."""

import warnings

import subtfr
from benchmarks.adaptive_cases import CASES, inputs, validate
from benchmarks.common import NATIONAL, REGIONAL, print_table

METHODS = ["scale-ar1", "adaptive"]
KNOWN_PATH = [
    ("Annual panel", "other"),
    ("Five-year panel", "other"),
    ("US counties", "all"),
    ("Annual panel", "tuning"),
    ("Five-year panel", "tuning"),
    ("Washington's counties", "all"),
    ("Surveys", "all"),
    ("Annual panel", "all"),
    ("Five-year panel", "all"),
]
HEADER = ["n", "CRPS", "Change (se)", "80%", "95%"]


def comparison(result, scope):
    table = result.table().query("scope == @scope")
    old, new = (row for _, row in table.iterrows())
    error = result.differences().query("scope == @scope and score == 'crps'")["se"].item()
    change = f"{new.crps / old.crps - 1:+.1%}" + (f" ({error / old.crps:.1%})" if error > 0 else "")
    covers = (f"{old[level]:.1f} → {new[level]:.1f}" for level in ("cover80", "cover95"))
    return [old.n, f"{old.crps:.4f} → {new.crps:.4f}", change, *covers]


def known_path():
    rows = []
    for name, part in KNOWN_PATH:
        result = validate(name, part, METHODS)
        cover = result.table("horizon").query("method == 'adaptive' and scope == 'regions'")[
            "cover80"
        ]
        rows.append(
            [name, part, *comparison(result, "regions"), f"{cover.min():.0f} to {cover.max():.0f}"]
        )
    print_table("National path known", ["Data", "Part", *HEADER, "80% by horizon"], rows)


def hold_outs():
    rows = []
    for name in (name for name in CASES if "hold-out" in name):
        result = validate(name, "all", METHODS)
        rows += [[name, scope, *comparison(result, scope)] for scope in ("regions", "averages")]
    print_table("Real hold-outs", ["Data", "Scope", *HEADER], rows)


def weights():
    women, rows = REGIONAL / "women-15-49.csv", []
    regional, national = inputs("Annual panel")
    ways = {
        "plain": {},
        "weights": {"weights": women},
        "reconciled": {"weights": women, "reconcile": True},
    }
    for country in ("Finland", "Mexico"):
        options = CASES["Annual panel"].options | {
            "countries": country,
            "methods": METHODS,
            "seed": 1,
        }
        for way, extra in ways.items():
            table = subtfr.validate(regional, national, **options, **extra).table()
            own = table.query("scope == 'regions'").itertuples()
            rows.append([country, way, *(f"{r.crps:.4f}, {r.cover80:.0f}%" for r in own)])
        start = subtfr.project(
            regional, NATIONAL / "wpp2024-annual", countries=country, weights=women, reconcile=True,
            start_year=2016, end_year=2020, seed=1,
        )  # fmt: skip
        print(f"{country}: gap in 2015 {start[country].record['parameters']['gap_at_start']:+.1%}")
    print_table("Weights: CRPS and 80% coverage for regions", ["Country", "", *METHODS], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    known_path()
    hold_outs()
    weights()

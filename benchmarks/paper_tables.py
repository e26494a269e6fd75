"""Our versions of the paper's four result tables, for docs/validation.md.

    python -m benchmarks.paper_tables [TABLE]

TABLE, such as the paper's own, takes the place of both hold-out tables.
"""

import sys
import time
import warnings

import subtfr
from benchmarks.common import NATIONAL, REGIONAL, print_table

SCORES = ["mae", "bias", "crps", "cover80", "cover95"]
HEADER = ["MAE", "bias", "CRPS", "80%", "95%"]
MAIN_ROWS = ["scale-ar1", "bhm (8)", "bhm (none)", "scale", "persistence"]
# Ševčíková, Raftery and Gerland, arXiv:1701.01787, tables 1 to 4, with CRPS as a positive loss.
PAPER_REGIONS = {
    1995: {
        "scale-ar1": "0.205 -0.088 0.147 82.0 96.3",
        "bhm (8)": "0.228 -0.067 0.167 75.1 90.1",
        "bhm (none)": "0.228 -0.071 0.167 75.2 89.8",
        "scale": "0.220 -0.106 0.156 76.2 92.2",
        "persistence": "0.365 -0.305 0.365 - -",
    },
    1990: {
        "scale-ar1": "0.323 -0.209 0.234 70.0 84.8",
        "bhm (8)": "0.344 -0.207 0.260 64.5 79.1",
        "bhm (none)": "0.344 -0.209 0.260 64.6 79.6",
        "scale": "0.333 -0.230 0.245 65.6 82.0",
        "persistence": "0.590 -0.538 0.590 - -",
    },
}
PAPER_AVERAGES = {  # 1995, 1990
    "bhm (none)": ("0.169 -0.103 0.142 38.7 50.4", "0.284 -0.190 0.242 26.7 41.7"),
    "bhm (1)": ("0.170 -0.101 0.124 69.3 89.1", "0.284 -0.187 0.213 60.0 77.2"),
    "bhm (2)": ("0.167 -0.102 0.122 74.5 89.8", "0.279 -0.190 0.210 63.3 78.3"),
    "bhm (3)": ("0.168 -0.104 0.127 62.0 80.3", "0.284 -0.192 0.217 55.6 71.1"),
    "bhm (4)": ("0.167 -0.105 0.127 62.8 81.0", "0.283 -0.192 0.216 55.6 70.0"),
    "bhm (5)": ("0.167 -0.106 0.124 69.3 84.7", "0.284 -0.194 0.215 57.8 76.1"),
    "bhm (6)": ("0.167 -0.106 0.125 68.6 83.9", "0.284 -0.194 0.216 57.8 74.4"),
    "bhm (7)": ("0.168 -0.104 0.125 65.7 83.2", "0.284 -0.191 0.214 56.7 72.2"),
    "bhm (8)": ("0.169 -0.101 0.123 71.5 89.1", "0.284 -0.187 0.214 60.0 76.1"),
    "bhm (9)": ("0.169 -0.100 0.123 70.1 89.1", "0.284 -0.187 0.213 60.0 76.1"),
    "bhm (10)": ("0.168 -0.102 0.123 70.8 89.1", "0.285 -0.188 0.215 60.0 76.7"),
    "bhm (11)": ("0.167 -0.103 0.122 71.5 89.8", "0.284 -0.189 0.214 61.1 77.2"),
    "scale-ar1": ("0.172 -0.117 0.127 82.5 95.6", "0.278 -0.192 0.202 73.3 87.2"),
    "scale": ("0.182 -0.136 0.133 78.8 95.6", "0.291 -0.215 0.210 72.2 87.2"),
    "persistence": ("0.334 -0.303 0.334 - -", "0.519 -0.476 0.522 - -"),
}


def row(table, method, scope, paper):
    ours = table.loc[(method, scope), SCORES]
    cells = [
        f"{x:.{1 if name.startswith('cover') else 3}f}".replace("nan", "-")
        for name, x in ours.items()
    ]
    return [
        method,
        *(
            f"{own} ({theirs})" if own != "-" else "-"
            for own, theirs in zip(cells, paper.split(), strict=True)
        ),
    ]


def experiment(cut, source):
    start = time.perf_counter()
    result = subtfr.validate(
        source or REGIONAL / f"holdout-{cut}.tsv",
        NATIONAL / f"wpp2012-to-{cut}",
        methods=["scale-ar1", "bhm", "scale", "persistence"],
        correlation="all",
        through=2010,
        seed=1,
    )
    print(f"\nAll 15 rows for {cut} took {time.perf_counter() - start:.0f} s.")
    table = result.table().set_index(["method", "scope"])
    counts = table.loc["scale", "n"]
    regions = [row(table, method, "regions", PAPER_REGIONS[cut][method]) for method in MAIN_ROWS]
    print_table(f"{cut}-2010, {counts['regions']} regional values", ["", *HEADER], regions)
    averages = [
        row(table, m, "averages", paper[cut == 1990]) for m, paper in PAPER_AVERAGES.items()
    ]
    print_table(f"{cut}-2010, {counts['averages']} country averages", ["", *HEADER], averages)
    pairs = result.differences().query(
        "score == 'crps' and method == 'scale-ar1' and other in @MAIN_ROWS"
    )
    print(f"\n{pairs.round(4).to_string(index=False)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    for year in (1995, 1990):
        experiment(year, sys.argv[1] if len(sys.argv) > 1 else None)

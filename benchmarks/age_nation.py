"""How often the 80% interval of a nation's mean age held, by its TFR and its pace of postponement.

Each forecast knows the later TFR, starts in a fifth year since 1980, and goes 5, 10 and 15 years.

python -m benchmarks.age_nation
"""

import numpy as np
import pandas as pd

from benchmarks import age_data
from benchmarks.common import print_table
from benchmarks.fit_ages import AHEAD, Cases
from subtfr.ages import nation
from subtfr.ages.constants import NATIONAL
from subtfr.ages.shapes import shares_of

SCORED = np.isin(AHEAD, (5, 10, 15))
LEVELS = {"below 1.5": 1.5, "1.5 to 2.1": 2.1, "2.1 to 3": 3, "above 3": np.inf}
PACES = {"under 0.05": 0.05, "0.05 to 0.15": 0.15, "over 0.15": np.inf}


def forecasts(cases, constants=NATIONAL):
    cases.start(constants)
    middle, rng, rows = cases.groups.middle, np.random.default_rng(1), []
    for index, (_, past, _) in enumerate(cases.pasts):
        start = nation.Start(cases.starts.log_shares[index], cases.starts.trend[index])
        tfr = cases.tfr[:16, [index] * 400]
        logs = np.array(list(nation.simulated_log_shares(cases.groups, start, tfr, rng, constants)))
        low, median, high = np.quantile(shares_of(logs[AHEAD[SCORED]]) @ middle, [0.1, 0.5, 0.9], 1)
        pace = (past[-1] - past[-6]) @ middle / 5
        for own in zip(cases.later[SCORED, index] @ middle, low, median, high, strict=True):
            rows.append([tfr[0, 0], pace, *own])
    frame = pd.DataFrame(
        rows, columns=["tfr", "pace", "observed", "low", "median", "high"]
    ).dropna()
    return frame.assign(
        level=pd.cut(frame["tfr"], [0, *LEVELS.values()], labels=list(LEVELS)),
        speed=pd.cut(frame["pace"], [-np.inf, *PACES.values()], labels=list(PACES)),
        held=100 * frame["observed"].between(frame["low"], frame["high"]),
        bias=frame["observed"] - frame["median"],
    )


def show(title, frame):
    def cell(own):
        return (
            f"{own['held'].mean():.0f}%, {own['bias'].mean():+.2f} ({len(own)})" if len(own) else ""
        )

    rows = [
        [level, *(cell(own[own["speed"] == pace]) for pace in PACES), cell(own)]
        for level, own in [*frame.groupby("level", observed=True), ("All", frame)]
    ]
    print_table(f"{title}: coverage, bias in years (forecasts)", ["TFR", *PACES, "All"], rows)


if __name__ == "__main__":
    show("The UN's series", forecasts(Cases(*age_data.un_series())))
    show("The Human Fertility Database", forecasts(Cases(*age_data.hfd_series())))

"""Scores of the model of surveys, for docs/surveys.md: python -m benchmarks.surveys

The regions are scored against later surveys, and the nation against the UN's later estimates.
"""

import warnings
from unittest import mock

import numpy as np
import pandas as pd

import subtfr
from subtfr.base.public_object import data_of
from subtfr.evidence.validation.scores import score
from subtfr.national.world import BUILT_IN_YEARS
from subtfr.surveys import nation

from .common import DATA, REGIONAL, WORLD, print_table

SEED, TRAJECTORIES = 1, 2000
DEFAULT_ERROR = 0.06
OTHER_COUNTRIES = ["Ghana", "Kenya", "Namibia", "Zambia"]  # They are not in africa.csv.
WITH_ERRORS = {"se_column": "se"}
UN = pd.read_csv(WORLD / "wpp2024-annual.tsv", sep="\t").set_index("country_code")


def other_countries():
    """Return their surveys in the form of africa.csv. `year` is the end of a five-year period."""
    wide = pd.read_csv(REGIONAL / "noisy-5yr.tsv", sep="\t")
    wide = wide[wide["country"].isin(OTHER_COUNTRIES)]
    labels = ["country_code", "country", "reg_code", "name"]
    table = wide.melt(labels, wide.filter(like="-").columns, "year", "tfr").dropna()
    return table.assign(year=table["year"].str[-4:].astype(int), se=np.nan)


def as_periods(table, step):
    if step == 1:
        return table
    return table.assign(year=[f"{year - 5}-{year}" for year in table["year"]])


def regional_scores(table, step, options):
    """Forecast each survey from each one three or more years before it, given its regions' mean."""
    rng = np.random.default_rng(SEED)
    rows = []
    for country, surveys in table[table["reg_code"] > 0].groupby("country"):
        means = surveys.groupby("year")["tfr"].mean()
        years = np.arange(means.index[0], means.index[-1] + 1, step)
        known_path = np.tile(np.interp(years, means.index, means)[:, None], TRAJECTORIES)
        to_label = step // 2
        for cut in means.index[:-1]:
            later = surveys[surveys["year"] >= cut + 3]
            past = surveys[surveys["year"] <= cut]
            later = later[later["reg_code"].isin(past["reg_code"])]
            if later.empty:
                continue
            national = subtfr.read_national(
                known_path, years=years - to_label, present_year=cut - to_label
            )
            (result,) = subtfr.project(
                as_periods(past, step), national, seed=SEED, **options
            ).values()
            draws = np.array(
                [
                    result.trajectories(code).loc[year - to_label]
                    for code, year in zip(later["reg_code"], later["year"], strict=True)
                ]
            )
            errors = later["se"].fillna(DEFAULT_ERROR * later["tfr"]).to_numpy()
            surveyed = draws + errors[:, None] * rng.standard_normal(draws.shape)
            truth = later["tfr"].to_numpy()
            for is_added, forecast in ((False, draws), (True, surveyed)):
                rows.append(
                    pd.DataFrame(score(forecast, truth)).assign(country=country, is_added=is_added)
                )
    return pd.concat(rows)


def national_scores(table, step, options):
    """Fit the nation up to each survey but the first, under a world that saw nothing later."""
    rows = []
    for (code, country), surveys in table.groupby(["country_code", "country"]):
        for cut in sorted(set(surveys["year"]))[1:]:
            aheads = (3, 6, 9) if step == 1 else (5, 10)
            ends = [cut + ahead for ahead in aheads if cut + ahead <= 2023]
            if not ends:
                continue
            (result,) = subtfr.project(
                as_periods(surveys[surveys["year"] <= cut], step),
                world=max(year for year in BUILT_IN_YEARS if year <= cut),
                end_year=cut + 10,
                trajectories=TRAJECTORIES,
                seed=SEED,
                **options,
            ).values()
            data = data_of(result)
            paths = pd.DataFrame(data.national, data.all_years + step // 2)
            truth = [
                UN.loc[code, [str(year) for year in range(end - step + 1, end + 1)]].mean()
                for end in ends
            ]
            scores = score(paths.loc[ends].to_numpy(), np.array(truth))
            rows.append(pd.DataFrame(scores).assign(country=country))
    return pd.concat(rows)


def cells(scores):
    covered = [
        100 * scores["observed"].between(scores[f"lower{level}"], scores[f"upper{level}"]).mean()
        for level in (80, 95)
    ]
    means = [scores["error"].abs().mean(), scores["crps"].mean()]
    return [len(scores), *(f"{mean:.3f}" for mean in means), *(f"{share:.1f}" for share in covered)]


def report(title, table, step):
    header = ["", "n", "MAE", "CRPS", "80% covers", "95% covers"]
    exact = regional_scores(table, step, {})
    rows = [
        ["Scale-AR(1), exact values, no error added", *cells(exact[~exact["is_added"]])],
        ["Scale-AR(1), exact values", *cells(exact[exact["is_added"]])],
    ]
    for method in ("scale", "adaptive", "scale-ar1"):
        scores = regional_scores(table, step, WITH_ERRORS | {"method": method})
        scores = scores[scores["is_added"]]
        rows.append([f"{method}, with the errors", *cells(scores)])
    rows += [[f"  {country}", *cells(part)] for country, part in scores.groupby("country")]
    print_table(f"{title}: the regions", header, rows)

    scores = national_scores(table, step, WITH_ERRORS)
    rows = [["Exact values", *cells(national_scores(table, step, {}))]]
    with mock.patch.object(nation, "_LASTING_ERROR", 0):
        rows.append(["The sampling error alone", *cells(national_scores(table, step, WITH_ERRORS))])
    rows.append(["The lasting error", *cells(scores)])
    rows += [[f"  {country}", *cells(part)] for country, part in scores.groupby("country")]
    without_row = national_scores(table[table["reg_code"] > 0], step, WITH_ERRORS)
    rows.append(["The lasting error, fitted to the regions' mean", *cells(without_row)])
    print_table(f"{title}: the nation", header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    report("africa.csv", pd.read_csv(DATA / "surveys" / "africa.csv"), 1)
    report("Four other countries, in five-year periods", other_countries(), 5)

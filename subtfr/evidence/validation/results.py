"""The scores of a validation, by method, horizon or country."""

from dataclasses import dataclass
from html import escape
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from subtfr.api.public_function import for_the_caller, public
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, flags, listing
from subtfr.base.randomness import resampled_counts
from subtfr.evidence.options import BY, VALIDATE, WITH_BY
from subtfr.evidence.validation.age_scores import AGE_SCORES
from subtfr.evidence.validation.birth_scores import mean_scores
from subtfr.evidence.validation.verdict import verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SCORES = ("mae", "bias", "crps", "cover80", "cover95")
SCOPES = ("regions", "averages")
HEADINGS = dict(zip(SCORES, ("MAE", "bias", "CRPS", "80%", "95%"), strict=True))
_RESAMPLES = 2000


def _one_of(value: str, allowed: tuple[str, ...], argument: str) -> str:
    if value not in allowed:
        raise InputError(f"{argument} must be one of {listing(allowed, 20)}, not '{value}'.")
    return value


def _with_scores(frame: pd.DataFrame, forecaster: str) -> pd.DataFrame:
    """Add the columns whose means are the scores. `forecaster` is "method" or "model"."""
    width = frame["upper95"] - frame["lower95"]
    gives_intervals = width.groupby(frame[forecaster]).transform("max") > 1e-12
    scores = {"mae": frame["error"].abs(), "bias": frame["error"]}
    for level in (80, 95):
        is_covered = frame["observed"].between(frame[f"lower{level}"], frame[f"upper{level}"])
        scores[f"cover{level}"] = is_covered.map({True: 100.0, False: 0.0}).where(gives_intervals)
    return frame.assign(**scores)


def _grouping(keys: list[str], by: str | None) -> list[str]:
    """Return the columns to group by: these keys, and any that the user asked for."""
    return [*keys, BY.checked(by)] if by else keys


def formatted_scores(row: "pd.Series[Any]") -> list[str]:
    """Return the scores of one row of a table as text, with "-" for a missing one."""
    cells = []
    for score in SCORES:
        decimals = 1 if score.startswith("cover") else 3
        cells.append("-" if np.isnan(row[score]) else f"{row[score]:.{decimals}f}")
    return cells


def _paired_differences(scores: pd.DataFrame, cluster: str, seed: int) -> list[tuple[Any, ...]]:
    """Return the rows (method, other, score, difference, standard error) for each pair of methods.

    The errors within one cluster, a country or a region, are not independent. So the bootstrap
    draws whole clusters. With g the difference of two methods' sums in a cluster, n its number of
    forecasts, and k the number of times that it is drawn:

        difference = sum of g / sum of n
        standard error = sd over the resamples of (sum of k * g / sum of k * n)
    """
    clusters_by_method = {
        method: of_method.groupby(cluster, dropna=False)
        for method, of_method in scores.groupby("method", observed=True)
    }
    sums = {  # Each has the shape (cluster, score).
        method: clusters[list(SCORES)].sum(min_count=1).to_numpy()
        for method, clusters in clusters_by_method.items()
    }
    sizes = next(iter(clusters_by_method.values())).size().to_numpy()  # the same for all methods
    times_drawn = resampled_counts(len(sizes), _RESAMPLES, seed)  # (resample, cluster)
    rows = []
    for method, other in combinations(sums, 2):
        gaps = sums[method] - sums[other]
        differences = gaps.sum(axis=0) / sizes.sum()
        resampled = times_drawn @ gaps / (times_drawn @ sizes)[:, None]  # (resample, score)
        standard_errors = resampled.std(axis=0, ddof=1)
        if len(sizes) == 1:
            standard_errors[:] = np.nan
        for score, difference, error in zip(SCORES, differences, standard_errors, strict=True):
            rows.append((method, other, score, difference, error))
    return rows


@dataclass(frozen=True, repr=False, eq=False)
class Validation(Shown):
    """The scores of forecasts on values that were held out. `validate` returns one.

    `forecasts` has a row for each method and held-out value. `conditional` says that the national
    path was taken as known. `left_out` counts the regions without data before a cut, once a cut.
    With `by_age`, `age_forecasts` has a row for each method and held-out schedule. Where
    births were scored, `birth_forecasts` has one for each method and held-out count.

    Beside real forecasts, `known_nation` is the same validation with the national path known, and
    `national_forecasts` has a row for each national model and held-out national value.

    Example:
        >>> scores = subtfr.validate(subtfr.example_path("office.csv"), given_national=True, seed=1)
        >>> list(scores.table(by="horizon").columns)
        ['method', 'scope', 'horizon', 'n', 'mae', 'bias', 'crps', 'cover80', 'cover95']
    """

    forecasts: pd.DataFrame
    conditional: bool
    left_out: int
    seed: int
    age_forecasts: pd.DataFrame | None = None
    birth_forecasts: pd.DataFrame | None = None
    national_forecasts: pd.DataFrame | None = None
    known_nation: "Validation | None" = None
    _default_is_too_narrow: bool = False  # as `project` would warn
    against_surveys: bool = False  # Each forecast then has the later survey's error added.

    def _scores(self) -> pd.DataFrame:
        frame = _with_scores(self.forecasts, "method")
        order = {"method": frame["method"].unique(), "scope": SCOPES}
        ordered = {name: pd.Categorical(frame[name], list(order[name])) for name in order}
        return frame.assign(**ordered)

    @public(WITH_BY)
    def table(self, by: str | None = None) -> pd.DataFrame:
        """Return a DataFrame of the scores by method and scope.

        `by` divides them further, by "horizon", "country" or "cut".
        Bias is observed minus forecast. Coverage is in per cent, and missing for a method that
        gives no intervals.
        """
        keys = _grouping(["method", "scope"], by)
        groups = self._scores().groupby(keys, observed=True)
        table = groups[list(SCORES)].mean()
        table.insert(0, "n", groups.size())
        return table.reset_index().astype({"method": str, "scope": str})

    @public(WITH_BY)
    def by_age(self, by: str | None = None) -> pd.DataFrame:
        """Return a DataFrame of the scores of the ages by method, and further as in `table`.

        `wrong_age` is the per cent of TFR that is put at the wrong age, and `mean_age_mae` is the
        error of the mean age in years. Beside each is that of the last observed pattern, frozen.
        The last two columns say how often the 80% intervals held, for the mean age and for the
        rates at the ages 20 to 39. Only that of the rates depends much on the method of TFR.
        """
        if self.age_forecasts is None:
            raise InputError(f"The ages were not scored. Validate with {flags.by_age}.")
        groups = self.age_forecasts.groupby(_grouping(["method"], by), sort=False)
        table = groups[list(AGE_SCORES)].mean()
        table.insert(0, "n", groups.size())
        return table.reset_index()

    @public(WITH_BY)
    def births(self, by: str | None = None) -> pd.DataFrame:
        """Return a DataFrame of the births' scores by method and scope, and further as in `table`.

        The scopes are the regions and their totals. `error` and `bias` are in per cent of the
        births. `error_constant` is the error of keeping the births of the last observed year.
        """
        if self.birth_forecasts is None:
            raise InputError(f"The births were not scored. Validate with {flags.project_women}.")
        return mean_scores(self.birth_forecasts, _grouping(["method", "scope"], by))

    @public(WITH_BY)
    def national_models(self, by: str | None = None) -> pd.DataFrame:
        """Return a DataFrame of each national model's scores for the nation, further as in `table`.

        One country has too few independent misses to choose a model by.
        """
        if self.national_forecasts is None:
            raise InputError(
                "The national models were not scored. That needs a nation that is fitted to an "
                "annual table, with a TFR below 3."
            )
        keys = _grouping(["model"], by)
        groups = _with_scores(self.national_forecasts, "model").groupby(keys, sort=False)
        table = groups[list(SCORES)].mean()
        table.insert(0, "n", groups.size())
        return table.reset_index()

    def differences(self) -> pd.DataFrame:
        """Return a DataFrame of each score of `method` minus that of `other`.

        The standard error comes from resampling the countries, or regions if there is one country.
        """
        scores = self._scores()
        cluster = "country_code" if scores["country_code"].nunique() > 1 else "reg_code"
        rows = []
        for scope in SCOPES:
            of_scope = scores[scores["scope"] == scope]
            for method, other, *difference in _paired_differences(of_scope, cluster, self.seed):
                rows.append((method, other, scope, *difference))
        return pd.DataFrame(rows, columns=["method", "other", "scope", "score", "difference", "se"])

    @property
    def verdict(self) -> str:
        """Which method to use, by its coverage and CRPS with the national path known."""
        judged = self.known_nation or self
        real = self.table() if self.known_nation else None
        text = verdict(
            judged.forecasts,
            judged.table(),
            judged.differences(),
            conditional=judged.conditional,
            real=real,
            default_is_too_narrow=self._default_is_too_narrow,
        )
        return for_the_caller(Note(text), VALIDATE)

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n\n{self.verdict}"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}<p>{escape(self.verdict)}</p>"

    def plot(
        self, score: str = "crps", *, scope: str = "regions", ax: "Axes | None" = None
    ) -> "Axes":
        """Draw "crps", "cover80", "cover95", "mae" or "bias" by horizon. Return the axes."""
        from subtfr.reporting.plots.evidence import score_by_horizon

        table = self.table("horizon")
        of_scope = table[table["scope"] == _one_of(scope, SCOPES, "scope")]
        return score_by_horizon(of_scope, _one_of(score, SCORES, "score"), ax)

    def plot_pit(
        self, method: str | None = None, *, scope: str = "regions", ax: "Axes | None" = None
    ) -> "Axes":
        """Draw where the observed values fell in a method's forecasts. Return the axes.

        The histogram of a well-calibrated method is flat.
        """
        from subtfr.reporting.plots.evidence import pit_histogram

        frame = self.forecasts
        methods = tuple(frame["method"].unique())
        method = _one_of(method or methods[0], methods, "method")
        scope = _one_of(scope, SCOPES, "scope")
        chosen = frame[(frame["method"] == method) & (frame["scope"] == scope)]
        return pit_histogram(chosen["pit"].to_numpy(), method, ax)

    def _overview(self) -> tuple[str, Rows]:
        table = self.table()
        headings = [*HEADINGS.values()]
        rows = [["", *headings, "|", *headings]]
        for method, by_scope in table.groupby("method", sort=False):
            of_regions, of_averages = (formatted_scores(row) for _, row in by_scope.iterrows())
            rows.append([str(method), *of_regions, "|", *of_averages])
        regions, averages = table["n"][:2]
        title = (
            f"Forecasts from {listing(self.forecasts['cut'].unique(), 10)}, seed {self.seed}. "
            f"Left: {regions:,} regional values. Right: {averages:,} country averages."
        )
        if self.conditional:
            title += "\nConditional on the observed national path: real forecasts err more."
        if self.against_surveys:
            title += (
                "\nThe later values are surveys, so each forecast has that survey's own error "
                "added.\nA published interval is for the true TFR, and is narrower."
            )
        return title, rows

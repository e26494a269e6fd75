"""Which method to use, in a sentence or two."""

from collections.abc import Iterator

import pandas as pd

from subtfr.base.notes import counted, flags
from subtfr.methods import METHODS

_FEWEST_YEARS = 5
_FEWEST_VALUES = 30
# The per cent of values that honest 80% intervals cover. The range is wide, because a few national
# errors, which all regions share, move the coverage. Too narrow is the worse fault.
_LOWEST_HONEST_COVERAGE = 68
_HIGHEST_HONEST_COVERAGE = 95
# Where the data cannot choose: the default, which is also bayesTFR's, and then the quicker.
_PREFERRED = ("scale-ar1", "adaptive")


def what_is_lacking(forecasts: pd.DataFrame) -> str:
    """Say why these forecasts are too few or too short to judge by, or return an empty text."""
    of_one_method = forecasts[forecasts["method"] == forecasts["method"].iloc[0]]
    regions = of_one_method[of_one_method["scope"] == "regions"]
    years = int(regions["horizon"].max())
    if years < _FEWEST_YEARS:
        return f"no forecast is more than {counted(years, 'year')} ahead"
    if len(regions) < _FEWEST_VALUES:
        return f"only {counted(len(regions), 'regional value')} could be scored"
    return ""


def verdict(
    forecasts: pd.DataFrame,
    table: pd.DataFrame,
    differences: pd.DataFrame,
    conditional: bool,
    real: pd.DataFrame | None,
    default_is_too_narrow: bool,
) -> str:
    """Choose the lowest CRPS among honest intervals, unless another is within the noise.

    `real` has the scores of any real forecasts, which are reported beside the choice.
    """
    lack = what_is_lacking(forecasts)
    if lack:
        return f"The data cannot tell the methods apart: {lack}."
    scores = _of_regions(table)
    choice, reasons = _choose(scores, table, differences, conditional)
    if choice == _PREFERRED[0] and default_is_too_narrow:
        reasons = (
            f"Use adaptive, whose 80% intervals covered {scores['cover80']['adaptive']:.0f}%. Over "
            f"many years {choice} does as well or better, but its intervals are too narrow for "
            "this table's changes from one period to the next."
        )
        choice = "adaptive"
    sentences = [reasons, *_cautions(choice, scores)]
    if real is not None and choice:
        real_scores = _of_regions(real).loc[choice]
        direction = "high" if real_scores["bias"] < 0 else "low"
        sentences.append(
            "That is with the national path known. In real forecasts, its 80% intervals covered "
            f"{real_scores['cover80']:.0f}%, and its medians were too {direction} by "
            f"{abs(real_scores['bias']):.2f} on average."
        )
    return " ".join(sentences)


def _of_regions(table: pd.DataFrame) -> pd.DataFrame:
    """Return the regions' scores by method, from the lowest CRPS."""
    return table[table["scope"] == "regions"].set_index("method").sort_values("crps", kind="stable")


def _cautions(choice: str | None, scores: pd.DataFrame) -> Iterator[str]:
    if choice and not METHODS[choice].scales_national:
        yield (
            f"But {choice} cannot follow official national figures. Under {flags.match} or "
            f"{flags.variant}, use scale-ar1 or adaptive."
        )
    if scores.index[0] == "persistence" and len(scores) > 1:
        yield (
            "Persistence, which only keeps each region's last value, had the lowest CRPS of all. "
            "So no method's medians foresaw the changes of these years."
        )


def _choose(
    scores: pd.DataFrame, table: pd.DataFrame, differences: pd.DataFrame, conditional: bool
) -> tuple[str | None, str]:
    """Return the method and the reasons. `scores` are those of regions, from the lowest CRPS."""
    cover = scores["cover80"].dropna()
    if cover.empty:
        return None, "None of these methods gives intervals, so none can be recommended."
    honest = list(cover.index[cover.between(_LOWEST_HONEST_COVERAGE, _HIGHEST_HONEST_COVERAGE)])
    if not honest:
        closest = str((cover - 80).abs().idxmin())
        return closest, _none_held(closest, cover, table, conditional)
    best, *others = honest
    ties = [other for other in others if not _clearly_differ(best, other, differences)]
    if ties:
        choice = next((name for name in _PREFERRED if name in (best, *ties)), best)
        *first, last = (best, *ties)
        return choice, (
            f"The data cannot tell {', '.join(first)} and {last} apart: their CRPS differ by less "
            f"than twice the standard error. Use {choice}, whose 80% intervals covered "
            f"{cover[choice]:.0f}%."
        )
    lowest = cover.index[0]
    reason = f"Use {best}: its 80% intervals covered {cover[best]:.0f}%"
    if len(scores) == 1:
        return best, (
            f"The 80% intervals of {best} covered {cover[best]:.0f}%. No other method was tried."
        )
    if lowest == best:
        return best, f"{reason}, and it has the lowest CRPS of the methods that give intervals."
    return best, (
        f"{reason}. {lowest} has a lower CRPS, but its 80% intervals covered {cover[lowest]:.0f}%."
    )


def _none_held(
    closest: str, cover: "pd.Series[float]", table: pd.DataFrame, conditional: bool
) -> str:
    finding = (
        f"No method's intervals held: the closest were those of {closest}, whose 80% intervals "
        f"covered {cover[closest]:.0f}%."
    )
    of_averages = table[(table["scope"] == "averages") & (table["method"] == closest)]
    cover_of_averages = of_averages["cover80"].iloc[0]
    averages_held = _LOWEST_HONEST_COVERAGE <= cover_of_averages <= _HIGHEST_HONEST_COVERAGE
    if not conditional and not averages_held:
        return (
            f"{finding} The national forecast is much of the cause, so choose with "
            f"{flags.given_national}."
        )
    fault = "narrow" if cover[closest] < 80 else "wide"
    return f"{finding} Use it, and take them as too {fault}."


def _clearly_differ(one: str, other: str, differences: pd.DataFrame) -> bool:
    """Say whether two methods' CRPS for regions differ by more than twice the standard error."""
    is_pair = differences["method"].isin([one, other]) & differences["other"].isin([one, other])
    is_crps_of_regions = (differences["scope"] == "regions") & (differences["score"] == "crps")
    row = differences[is_pair & is_crps_of_regions].iloc[0]
    return bool(abs(row["difference"]) > 2 * row["se"])

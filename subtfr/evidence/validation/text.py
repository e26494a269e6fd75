"""A validation as the command line prints it."""

import math

from subtfr.base.display import Shown, as_text
from subtfr.evidence.validation.age_scores import AGE_SCORES
from subtfr.evidence.validation.birth_scores import BIRTH_SCORES
from subtfr.evidence.validation.national_scores import EVIDENCE
from subtfr.evidence.validation.results import HEADINGS, SCOPES, Validation, formatted_scores

_HOW_TO_READ = (
    "CRPS is the error of the whole forecast, with its intervals, in children per woman. Lower is\n"
    "better. For a forecast without intervals, it equals the mean absolute error (MAE).\n"
    "Bias is observed minus forecast, so a negative bias means that the forecasts were too high."
)


def full_text(result: Validation, by: str | None) -> str:
    """Return every table that the validation has, and then its verdict."""
    known = result.known_nation
    parts = [
        Shown.__repr__(result),
        _grouped(result, by) if by else "",
        Shown.__repr__(known) if known else "",
        _against_best(known or result),
        _HOW_TO_READ,
        _of_nations(result),
        _of_ages(result, by),
        _of_births(result, by),
        result.verdict,
    ]
    return "\n\n".join(filter(None, parts))


def _of_nations(result: Validation) -> str:
    if result.national_forecasts is None:
        return ""
    rows = [["", "n", *HEADINGS.values()]]
    for _, row in result.national_models().iterrows():
        rows.append([row["model"], str(row["n"]), *formatted_scores(row)])
    return f"{as_text('The national TFR, under each national model', rows)}\n\n{EVIDENCE}"


def _of_ages(result: Validation, by: str | None) -> str:
    if result.age_forecasts is None:
        return ""
    keys = ["method", by, "n"] if by else ["method", "n"]
    rows = [["", *keys[1:], *AGE_SCORES.values()]]
    for _, row in result.by_age(by).iterrows():
        scores = [format(row[name], ".1f" if "cover" in name else ".2f") for name in AGE_SCORES]
        rows.append([*(str(row[key]) for key in keys), *scores])
    return (
        f"{as_text('The rates by age', rows)}\n\n"
        "Wrong age is the per cent of TFR that was put at the wrong age. Mean age is the error of "
        "the\nmean age at childbearing, in years. Frozen keeps each region's last observed pattern."
    )


def _of_births(result: Validation, by: str | None) -> str:
    if result.birth_forecasts is None:
        return ""
    keys = ["method", "scope", by, "n"] if by else ["method", "scope", "n"]
    rows = [["", "", *keys[2:], *BIRTH_SCORES.values()]]
    for _, row in result.births(by).iterrows():
        scores = [f"{row[name]:.1f}" for name in BIRTH_SCORES]
        rows.append([*(str(row[key]) for key in keys), *scores])
    return (
        f"{as_text('The births, with the women projected by cohort', rows, left_columns=2)}\n\n"
        "Errors are in per cent of the births. Constant keeps those of the last observed year."
    )


def _against_best(result: Validation) -> str:
    """Show by how much each method's CRPS exceeds that of the best, in each scope."""
    differences = result.differences()
    if differences.empty:
        return ""
    table = result.table()
    of_regions = table[table["scope"] == "regions"]
    best = of_regions.sort_values("crps", kind="stable")["method"].iloc[0]
    cells_by_method: dict[str, list[str]] = {}
    crps = differences[differences["score"] == "crps"]
    for method, other, _, _, difference, standard_error in crps.to_numpy():
        if other == best:
            name, excess = method, difference
        elif method == best:
            name, excess = other, -difference
        else:
            continue
        cell = f"{excess:+.4f}"
        if not math.isnan(standard_error):
            cell += f" ({standard_error:.4f})"
        cells_by_method.setdefault(name, []).append(cell)
    rows = [["", *SCOPES]]
    rows += [[name, *cells] for name, cells in cells_by_method.items()]
    title = f"CRPS above that of {best}, the lowest for regions"
    if result.conditional:
        title += ", with the nation known"
    return as_text(f"{title} (standard error)", rows)


def _grouped(result: Validation, by: str) -> str:
    table = result.table(by)
    rows = [[by, "", "n", *HEADINGS.values()]]
    for _, row in table[table["scope"] == "regions"].sort_values(by, kind="stable").iterrows():
        rows.append([str(row[by]), row["method"], str(row["n"]), *formatted_scores(row)])
    return as_text(f"Regions, by {by}", rows, left_columns=2)

"""A validation as the command line prints it."""

from subtfr.base.display import Shown, as_text
from subtfr.evidence.validation.age_scores import AGE_SCORES
from subtfr.evidence.validation.birth_scores import BIRTH_SCORES
from subtfr.evidence.validation.national_scores import EVIDENCE
from subtfr.evidence.validation.results import HEADINGS, SCOPES, SCORES, Validation, formatted

_HOW_TO_READ = (
    "CRPS is the error of the whole forecast, with its intervals, in children per woman. Lower is\n"
    "better. For a forecast without intervals, it equals the mean absolute error (MAE).\n"
    "Bias is observed minus forecast, so a negative bias means that the forecasts were too high."
)


def full_text(result: Validation, by: str | None) -> str:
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
        rows.append([row["model"], str(row["n"]), *(formatted(row[x], x) for x in SCORES)])
    return f"{as_text('The national TFR, under each national model', rows)}\n\n{EVIDENCE}"


def _of_ages(result: Validation, by: str | None) -> str:
    if result.age_forecasts is None:
        return ""
    keys = ["method", *([by] if by else []), "n"]
    rows = [["", *keys[1:], *AGE_SCORES.values()]]
    for _, row in result.by_age(by).iterrows():
        scores = [f"{row[name]:.{1 if 'cover' in name else 2}f}" for name in AGE_SCORES]
        rows.append([*(str(row[key]) for key in keys), *scores])
    return (
        f"{as_text('The rates by age', rows)}\n\n"
        "Wrong age is the per cent of TFR that was put at the wrong age. Mean age is the error of "
        "the\nmean age at childbearing, in years. Frozen keeps each region's last observed pattern."
    )


def _of_births(result: Validation, by: str | None) -> str:
    if result.birth_forecasts is None:
        return ""
    keys = ["method", "scope", *([by] if by else []), "n"]
    rows = [["", "", *keys[2:], *BIRTH_SCORES.values()]]
    for _, row in result.births(by).iterrows():
        rows.append([*(str(row[x]) for x in keys), *(f"{row[x]:.1f}" for x in BIRTH_SCORES)])
    return (
        f"{as_text('The births, with the women projected by cohort', rows, left_columns=2)}\n\n"
        "Errors are in per cent of the births. Constant keeps those of the last observed year."
    )


def _against_best(result: Validation) -> str:
    table, differences = result.table(), result.differences()
    if differences.empty:
        return ""
    best = table[table["scope"] == "regions"].sort_values("crps", kind="stable")["method"].iloc[0]
    cells: dict[str, list[str]] = {}
    crps = differences[differences["score"] == "crps"]
    for method, other, _, _, difference, error in crps.to_numpy():
        if best in (method, other):
            name, sign = (method, 1) if other == best else (other, -1)
            spread = "" if error != error else f" ({error:.4f})"
            cells.setdefault(name, []).append(f"{sign * difference:+.4f}{spread}")
    rows = [["", *SCOPES], *([name, *own] for name, own in cells.items())]
    known = ", with the nation known" * result.conditional
    return as_text(
        f"CRPS above that of {best}, the lowest for regions{known} (standard error)", rows
    )


def _grouped(result: Validation, by: str) -> str:
    table = result.table(by)
    rows = [[by, "", "n", *HEADINGS.values()]]
    for _, row in table[table["scope"] == "regions"].sort_values(by, kind="stable").iterrows():
        rows.append(
            [str(row[by]), row["method"], str(row["n"]), *(formatted(row[s], s) for s in SCORES)]
        )
    return as_text(f"Regions, by {by}", rows, left_columns=2)

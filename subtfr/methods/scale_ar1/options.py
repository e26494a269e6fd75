"""The options of Scale-AR(1). None leaves the choice to the model."""

from dataclasses import dataclass

from subtfr.base.options import kinds
from subtfr.base.options.declaring import option
from subtfr.methods.options import MethodOptions

DEFAULT_MU = 1.0
DEFAULT_AXIS = "regional"


@dataclass(frozen=True, kw_only=True)
class ScaleAR1Options(MethodOptions):
    phi: float | None = option(kinds.number(-1, 1), "Scale-AR(1)'s autocorrelation in one step.")
    sigma: float | None = option(
        kinds.number(0, 1), "Scale-AR(1)'s standard deviation in one step, before it is capped."
    )
    mu: float | None = option(
        kinds.number(0.1, 10),
        f"Scale-AR(1)'s long-run ratio of a region to the nation. The default is {DEFAULT_MU:g}.",
    )
    estimate: bool = option(kinds.SWITCH, "Estimate phi and sigma from the table.", False)
    axis: str | None = option(
        kinds.choice(DEFAULT_AXIS, "national"),
        "Whose TFR the loess curves of a five-year estimate run along: by default the regions'.",
    )

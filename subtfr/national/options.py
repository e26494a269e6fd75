"""The options of a national fit."""

from dataclasses import dataclass

from subtfr.base.limits import MAX_TRAJECTORIES
from subtfr.base.options import kinds
from subtfr.base.options.common import CHAINS, MIN_TFR, SEED, THREADS
from subtfr.base.options.declaring import Option, Options, option
from subtfr.national import NATIONAL_MODELS, UN_MODEL

END_YEAR = 2100
TRAJECTORIES = 1000
NATIONAL_MODEL = Option(
    kinds.choice(*NATIONAL_MODELS),
    "The model that the nation is fitted with: the UN's, subtfr's own model of recent trends, or "
    "half of each.",
    UN_MODEL,
)


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    """The options that a user can give to a national fit."""

    end_year: int = option(kinds.YEAR, "The last year of the projection.", END_YEAR)
    national_model: str = NATIONAL_MODEL.field()
    seed: int = SEED.field()
    trajectories: int = option(
        kinds.whole_number(1, MAX_TRAJECTORIES), "How many trajectories.", TRAJECTORIES
    )
    min_tfr: float = MIN_TFR.field()
    fit_world: bool = option(
        kinds.SWITCH, "Fit the world's parameters too. That needs a table of many countries.", False
    )
    chains: int | None = CHAINS.field()
    iterations: int | None = option(
        kinds.whole_number(20, 10**8),
        "The length of each chain of the world's fit. By default they go on until they converge.",
    )
    threads: int | None = THREADS.field()

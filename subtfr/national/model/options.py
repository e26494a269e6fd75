"""What can be said about a fit. This needs no Numba."""

from dataclasses import dataclass, replace

from subtfr.national.figures import Figures

END_YEAR, TRAJECTORIES, MIN_TFR = 2100, 1000, 0.5


@dataclass(frozen=True)
class FitOptions:
    seed: int
    end_year: int
    trajectories: int
    min_tfr: float
    threads: int | None = None
    chains: int | None = None
    iterations: int | None = None


def options_under_regions(
    seed: int, end_year: int | None, trajectories: int | None, min_tfr: float
) -> FitOptions:
    """A lower bound that is raised is meant for the regions alone."""
    return FitOptions(
        seed, end_year or END_YEAR, trajectories or TRAJECTORIES, min(min_tfr, MIN_TFR)
    )


def reaching(options: FitOptions, figures: Figures | None) -> FitOptions:
    """A fit goes on to the last published year, so that no value depends on the end year."""
    return replace(options, end_year=max(options.end_year, figures.last_year if figures else 0))
